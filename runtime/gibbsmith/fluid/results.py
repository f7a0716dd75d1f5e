"""The results of a fluid's phase equilibrium. ``valid`` is false where ``on_error`` gave NaN."""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from gibbsmith._failures import Failures
from gibbsmith._inputs import unwrap
from gibbsmith.fluid.caveats import Guarded
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.evaluation import finish, first_pass
from gibbsmith.fluid.state import State

_UNITS = {
    "T": "K",
    **dict.fromkeys(("rho", "rho_liquid", "rho_vapor"), "kg/m3"),
    **dict.fromkeys(("p", "p_liquid", "p_vapor"), "Pa"),
}


class FluidCriticalPoint(Guarded):
    """Where liquid and vapour become one."""

    units: ClassVar[Mapping[str, str]] = _UNITS
    _topic, _names = "critical_point", ("T", "rho", "p")
    T: float
    rho: float
    p: float


class Saturation(Guarded):
    """Coexisting liquid and vapour. Their states and the heat are computed on first use."""

    units: ClassVar[Mapping[str, str]] = _UNITS | {"heat_of_vaporization": "J/kg"}
    _topic, _names = "saturation", ("T", "p", "rho_liquid", "rho_vapor", "valid")
    _equation: Equation
    T: Any
    p: Any
    rho_liquid: Any
    rho_vapor: Any
    valid: Any

    @cached_property
    def liquid(self) -> State:
        """The saturated liquid, with every property."""
        return self._phase(self.rho_liquid, 0.0)

    @cached_property
    def vapor(self) -> State:
        """The saturated vapour, with every property."""
        return self._phase(self.rho_vapor, 1.0)

    @cached_property
    def heat_of_vaporization(self) -> Any:
        """The vapour's enthalpy less the liquid's, J/kg."""
        # By Clapeyron's equation, it is known wherever the vapour pressure is.
        self._caveats.check("saturation.p")
        T, enthalpy = self.T, partial(self._equation.bound.call, "enthalpy")
        return enthalpy(T, self.rho_vapor)[0] - enthalpy(T, self.rho_liquid)[0]

    def _phase(self, rho: Any, fraction: float) -> State:
        T, rho, unsolved = np.asarray(self.T), np.asarray(rho), ~np.ravel(self.valid)
        failures = Failures("nan" if unsolved.any() else "raise", T=(T, "K"), rho=(rho, "kg/m3"))
        failures.add(np.flatnonzero(unsolved), "")
        many = first_pass(self._equation, T.ravel(), rho.ravel(), failures, may_split=False)
        finish(self._equation, many)
        # A stiff liquid's own pressure has lost most of its digits.
        many.values[0] = np.ravel((vars(self) | vars(self).get("_guarded", {}))["p"])
        state = State._of(self._equation, self._caveats, many)
        state._index, state._fraction = self._index, unwrap(np.where(self.valid, fraction, np.nan))
        return state


class Branches(Guarded):
    """A line inside the dome, with the pressure that a single phase would have on each side."""

    units: ClassVar[Mapping[str, str]] = _UNITS
    _topic = "saturation"
    _names = ("T", "rho_liquid", "rho_vapor", "p_liquid", "p_vapor", "valid")
    T: Any
    rho_liquid: Any
    rho_vapor: Any
    p_liquid: Any
    p_vapor: Any
    valid: Any
