"""A scaling equation as the fit sees it: each measured property, with its derivatives."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.fitting import Prediction, prediction

# One-phase cv has a value only a little way into the dome, which moves during a fit. A point
# deeper than this share of (Tc - T_sat)/Tc is evaluated at that depth.
_METASTABLE_DEPTH = 0.1
# At Tc itself the derivatives by the parameters are 0 times infinity.
_CLEARANCE = 1e-10
# In T/Tc. Cv is evaluated no nearer to its peak, where one point would seem to fix Tc exactly.
_CLEAR_OF_PEAK = 1e-5


class Equation:
    """The generated functions at one set of parameter values."""

    def __init__(self, kernels: Kernels, values: Mapping[str, float]) -> None:
        # Compiling the Jacobians would take far longer than a whole fit in NumPy.
        self._bound = kernels.bind(values, backend="numpy")
        self._names, self.roles = kernels.parameters, kernels.facts["roles"]
        self.Tc, self.pc, self.rhoc = (values[self.roles[role]] for role in ("Tc", "pc", "rhoc"))

    def call(self, function: str, *states: Any) -> Any:
        """The outputs of one generated function."""
        return self._bound.call(function, *states)

    def jacobian(self, function: str, T: Array, *rho: Array) -> Prediction:
        """A generated value with its derivatives by the parameters."""
        if not T.size:
            return T, {}
        value, *slopes = self.call(f"{function}_jacobian", T, *rho)
        return prediction([value, *slopes[-len(self._names) :]], self._names)

    def _off_critical(self, T: Array) -> Array:
        return np.where(abs(T / self.Tc - 1) < _CLEARANCE, self.Tc * (1 + _CLEARANCE), T)

    def distance(self, T: Array, rho: Array) -> Array:
        """(T - T_sat(rho))/Tc, which is negative inside the dome."""
        return np.asarray(self.call("distance", T, rho)[0])

    def T_saturated(self, rho: Array) -> Array:
        """The temperature of the dome at these densities."""
        return self.Tc * (1 - self.distance(np.full(rho.shape, self.Tc), rho))

    def boundary(self, T: Array, rho: Array) -> Prediction:
        """``distance`` as a prediction."""
        return self.jacobian("distance", T, rho)

    def pressure(self, T: Array, rho: Array) -> Prediction:
        """The equilibrium pressure, which is continuous across the dome."""
        inside = self.distance(T, rho) < 0
        outside = self.jacobian("pressure", self._off_critical(T[~inside]), rho[~inside])
        return _merged(inside, self.vapor_pressure(T[inside]), outside)

    def vapor_pressure(self, T: Array, function: str = "two_phase_pressure") -> Prediction:
        """The saturation pressure, continued smoothly above Tc."""
        return self.jacobian(function, self._off_critical(T))

    def cv(self, T: Array, rho: Array) -> Prediction:
        """The heat capacity of one phase."""
        edge = self.T_saturated(rho)
        lowest = edge - _METASTABLE_DEPTH * (self.Tc - edge)
        lowest = np.where(
            self.Tc - edge < _CLEAR_OF_PEAK * self.Tc, self.Tc * (1 + _CLEAR_OF_PEAK), lowest
        )
        return self._moved(self.jacobian("cv", np.maximum(T, lowest), rho), lowest > T)

    def two_phase_cv(self, T: Array, rho: Array) -> Prediction:
        """The heat capacity of liquid and vapour together."""
        highest = self.Tc * (1 - _CLEAR_OF_PEAK)
        return self._moved(self.jacobian("two_phase_cv", np.minimum(T, highest), rho), highest < T)

    def _moved(self, found: Prediction, moved: Any) -> Prediction:
        """A state that was moved to a set place beside Tc follows Tc, and so says nothing of it."""
        name = self.roles["Tc"]
        return found[0], {**found[1], name: np.where(moved, 0.0, found[1].get(name, 0.0))}

    def saturation_density(self, T: Array, liquid: Any) -> Array:
        """The density on either branch: rhoc above Tc, and NaN where the branch has ended."""
        low, high = np.where(liquid, 1, 1e-3) * self.rhoc, np.where(liquid, 3.5, 1) * self.rhoc
        # From near the top, so that a branch that turns back further out is not followed there.
        guess = (1 + np.where(liquid, 1, -1) * np.cbrt(abs(1 - T / self.Tc))) * self.rhoc
        found = self.call("saturation_density", T, guess, low, high)[0]
        return np.where(self.Tc > T, found, self.rhoc)

    def density(self, T: Array, p: Array, near: Array) -> Array:
        """The density at this pressure on the side of ``near``, up to the edge of the dome."""
        liquid, cold = near > self.rhoc, self.Tc > T
        edge = self.saturation_density(T, liquid)
        low = np.where(cold & liquid, edge, np.minimum(0.5 * near, edge))
        high = np.where(cold & ~liquid, edge, np.maximum(1.5 * near, edge))
        found = self.call("density", T, p, near, low, high)[0]
        return np.where(np.isnan(found) & cold, edge, found)


def _merged(chosen: Any, where_chosen: Prediction, elsewhere: Prediction) -> Prediction:
    """One prediction from those of two complementary sets of points."""

    def fill(first: Any, second: Any) -> Array:
        result = np.empty(chosen.shape)
        result[chosen], result[~chosen] = first, second
        return result

    names = {**where_chosen[1], **elsewhere[1]}
    return fill(where_chosen[0], elsewhere[0]), {
        name: fill(where_chosen[1].get(name, 0.0), elsewhere[1].get(name, 0.0)) for name in names
    }
