"""The isomorphic model as ``fit`` sees it: one set of parameters for every composition."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith.fitting import (
    LIQUID,
    VAPOR,
    Fit,
    Kind,
    Observations,
    Observed,
    Parameter,
    Points,
    Predicted,
    Prediction,
    Solution,
    declared,
    least_squares,
    observe,
)
from gibbsmith.fitting.quantities import quantity
from gibbsmith.isopleres.inverse import TieLine
from gibbsmith.isopleres.isomorphic import distances
from gibbsmith.isopleres.isomorphic.coefficients import KERNELS, Coefficients
from gibbsmith.isopleres.measurements import FRACTION, boundary_readings

_OUTPUT = {"p_sat": "p", "rho_sat": "rho_molar", "y": "y"}
# What the model can be expected to miss by. It is added to the stated uncertainties.
_MODEL_ERROR = {"p_sat": 1e-3, "rho_sat": 1e-2, "y": 3e-3, FRACTION: 1e-2}
_POOR_FIT = 15.0


class IsomorphicKind(Kind):
    """The start is a system, or one mixture, whose composition then holds for rows without one."""

    def __init__(self, start: Any) -> None:
        super().__init__(start)
        self._own: Coefficients = start._coefficients

    def parameters(self) -> list[Parameter]:
        adjustable = KERNELS.facts["adjustable"]
        return [each for each in declared(KERNELS, self._own.values) if each.name in adjustable]

    def observe(self, data: Any) -> Observed:
        return self.placed(
            observe(
                data,
                self.components or self._own.components,
                count=2,
                molar=True,
                molar_masses=self._own.molar_masses or None,
                readings=boundary_readings,
                quantities=_MODEL_ERROR,
            )
        )

    def placed(self, observed: Observed) -> Observed:
        """Only the points of a mixture that lie within the model's range."""
        x = getattr(self.start, "x", np.nan)
        points = {
            name: replace(each, x=np.where(np.isnan(each.x), [1 - x, x], each.x))
            for name, each in observed.points.items()
        }
        if "p_sat" in points and not observed.sources:  # arrays, whose densities are a column
            dense = points["p_sat"][points["p_sat"].rho > 0]
            points["rho_sat"] = dense.measuring("rho")
        observed = replace(observed, points=points)
        observed = observed.keeping(lambda _, each: each.x[:, 0] >= 0, "without a composition")
        observed = observed.keeping(lambda _, each: each.x.min(axis=1) > 0, "of a pure component")
        reason = f"further below the critical locus than t_max = {self._own.t_max:.3g}"
        return observed.keeping(lambda *each: self._depth(*each) <= self._own.t_max, reason)

    def _depth(self, name: str, points: Points) -> Array:
        bound, x = self._bound(self._own.values), points.x[:, 1]
        if name == FRACTION:
            return np.nan_to_num(TieLine(*bound.call("tie_line", x, points.T, points.p)).t)
        with np.errstate(all="ignore"):
            return self._nearest(bound, name, points).t

    def _bound(self, values: Mapping[str, float]) -> Bound:
        return KERNELS.bind({**self._own.values, **values}, "numpy")

    def _nearest(self, bound: Bound, name: str, points: Points) -> distances.Nearest:
        x, rho = points.x[:, 1], points.value if name == "rho_sat" else points.rho
        side = (points.phase == LIQUID) * 1.0 - (points.phase == VAPOR)
        if name != "y":
            side = np.where(rho > 0, np.sign(rho - self._own.linearised(x)["rhoc_molar"]), side)
        value = 1 - points.value if name == "y" else points.value  # which is component 1's
        return distances.nearest(bound, _OUTPUT[name], x, points.T, value, side)

    def predict(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Predicted]:
        with np.errstate(all="ignore"):
            bound = self._bound(values)
            return {name: self._predicted(bound, name, each) for name, each in points.items()}

    def _predicted(self, bound: Bound, name: str, points: Points) -> Predicted:
        x = points.x[:, 1]
        if name == FRACTION:
            return distances.fraction(bound, x, points.T, points.p)
        at = self._nearest(bound, name, points)
        if name != "y":
            return distances.across(bound, _OUTPUT[name], x, points.T, points.value, at)
        second = distances.across(bound, "y", x, points.T, 1 - points.value, at)
        return Predicted(1 - second.value, {key: -each for key, each in second.derivatives.items()})

    def solve(self, parameters: Sequence[Parameter], points: Mapping[str, Points]) -> Solution:
        """Each quantity is weighed by its own misfit, which is mostly the model's."""
        sizes = {
            name: each.value if quantity(name).relative else 1.0 for name, each in points.items()
        }
        free = [each.name for each in parameters if not each.fixed]

        def predict(values: dict[str, float]) -> list[Prediction]:
            return [
                (
                    (found.value - points[name].value) / sizes[name],
                    {key: found.derivatives[key] / sizes[name] for key in free},
                )
                for name, found in self.predict(values, points).items()
            ]

        groups = [
            Observations(name, np.zeros(len(each)), self._sigma(name, each.u_value / sizes[name]))
            for name, each in points.items()
        ]
        return least_squares(
            predict,
            parameters,
            groups,
            noise="by-group",
            robust=True,
            tolerance=1e-4,
            reweightings=3,
        )

    def _sigma(self, name: str, stated: Array) -> Array:
        usual = np.full(stated.size, _MODEL_ERROR[name])
        if self.weights == "relative":
            return usual
        return np.where(stated > 0, np.hypot(stated, usual * (self.weights == "auto")), usual)

    def model(self, values: Mapping[str, float]) -> Any:
        return self.start._with(replace(self._own.replace(values), fitted=True))

    def finish(self, fit: Fit, solution: Solution) -> Fit:
        # The terms overlap on purpose. Where the data leave one free, its prior holds it.
        held = [each for each in fit.warnings if "do not determine" in each]
        fit.warnings[:] = [each for each in fit.warnings if each not in held]
        fit.notes.extend(f"{each[0].upper()}{each[1:]}." for each in held)
        fit.warnings.extend(
            f"the {quantity(name).title} values lie {rms:.2g} rms from the fitted model: check "
            "which component is which, the critical locus, and that the points have two phases"
            for name, rms in fit.rms.items()
            if rms > _POOR_FIT * _MODEL_ERROR[name]
        )
        return fit
