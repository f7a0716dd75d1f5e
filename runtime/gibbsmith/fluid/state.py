"""What ``Fluid.state`` returns."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array, unwrap
from gibbsmith._results import Result
from gibbsmith.fluid.caveats import Caveats
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.evaluation import Evaluation

_CALORIC = ("cv", "cp", "speed_of_sound")
_PHASES = np.array(["one-phase", "supercritical", "critical", "liquid", "vapor", "two-phase", ""])


class _Main:
    """A property that was computed with the state."""

    def __init__(self, row: int) -> None:
        self._row = row

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, state: "State | None", owner: type | None = None) -> Any:
        if state is None:
            return self
        if state._many or self._name in state._caveats.keys:
            state._require(self._name)
        return state._values[self._row]


class _OnDemand:
    """A property that is computed when it is first asked for."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, state: "State | None", owner: type | None = None) -> Any:
        if state is None:
            return self
        state._require(self._name)
        value = state.__dict__[self._name] = state._compute(self._name)
        return value


class State(Result):
    """Properties per kg in SI units: floats for one state, and else arrays in the inputs' shape.

    ``T``, ``rho``, ``p``, ``cv``, ``cp`` and ``speed_of_sound`` are computed at once. So that
    they stay fast, these wait until they are used: ``phase``, ``vapor_fraction``, ``enthalpy``,
    ``entropy``, ``internal_energy``, ``helmholtz_energy``, ``chemical_potential``,
    ``isothermal_compressibility``, ``thermal_pressure_coefficient`` and ``dp_drho``.

    Inside the dome they belong to the two phases together, in full equilibrium. So cp and the
    compressibility are infinite there, and the speed of sound is that of a homogeneous mixture
    in the limit of low frequency.
    """

    units: ClassVar[Mapping[str, str]] = {
        "T": "K",
        "rho": "kg/m3",
        "p": "Pa",
        "cv": "J/(kg K)",
        "cp": "J/(kg K)",
        "speed_of_sound": "m/s",
        "enthalpy": "J/kg",
        "entropy": "J/(kg K)",
        "internal_energy": "J/kg",
        "helmholtz_energy": "J/kg",
        "chemical_potential": "J/kg",
        "isothermal_compressibility": "1/Pa",
        "thermal_pressure_coefficient": "Pa/K",
        "dp_drho": "Pa m3/kg",
    }
    p, cv, cp, speed_of_sound = _Main(0), _Main(1), _Main(2), _Main(3)
    enthalpy, entropy, internal_energy = _OnDemand(), _OnDemand(), _OnDemand()
    helmholtz_energy, chemical_potential, dp_drho = _OnDemand(), _OnDemand(), _OnDemand()
    isothermal_compressibility, thermal_pressure_coefficient = _OnDemand(), _OnDemand()

    def __init__(
        self,
        equation: Equation,
        caveats: Caveats,
        T: Any,
        rho: Any,
        values: tuple[Any, ...],
        many: Evaluation | None = None,
    ) -> None:
        """``many`` is None for one plain state in one phase."""
        self._equation, self._caveats, self._many = equation, caveats, many
        self.T, self.rho, self._values = T, rho, values
        if not (many or caveats.keys):  # with nothing to check, plain attributes are faster
            self.p, self.cv, self.cp, self.speed_of_sound = values

    @property
    def valid(self) -> Any:
        """False where ``on_error="nan"`` put NaN in place of an error."""
        if self._many is None:
            return True
        needed = self._values[0 if "cv" in self._caveats.undetermined else 1]
        return unwrap(~np.isnan(needed))

    @property
    def in_range(self) -> Any:
        """False outside the fluid's range, of which it warns only once."""
        inside = np.ones(np.shape(self.T), dtype=bool)
        for name, values in (("T", self.T), ("rho", self.rho)):
            low, high = self._equation.limits.get(name, (0, np.inf))
            inside &= (low <= values) & (values <= high)
        return unwrap(inside)

    @property
    def phase(self) -> Any:
        """One of "liquid", "vapor", "two-phase", "critical" and, from Tc up, "supercritical".

        A model with no critical point gives "one-phase". A state that has no answer gives "".
        """
        self._require("phase")
        T, rho, top = np.ravel(self.T), np.ravel(self.rho), self._equation.critical
        codes = np.zeros(T.size, dtype=np.int8)
        if top:
            codes[:] = np.where(top.T > T, 3 + (rho < top.rho), 1 + (top.T == T) * (rho == top.rho))
        for points, _ in self._many.two_phase if self._many else ():
            codes[points] = 5
        codes[np.isnan(np.ravel(self._values[0]))] = 6
        return unwrap(_PHASES[codes].reshape(np.shape(self.T)))

    @property
    def vapor_fraction(self) -> Any:
        """The vapour's share of the mass where there are two phases, and NaN where there is one."""
        if np.any(self._equation.Tc > self.T):
            self._require("vapor_fraction")
        fraction = np.full(np.size(self.T), np.nan)
        for points, (vapor, liquid) in self._many.two_phase if self._many else ():
            rho = np.ravel(self.rho)[points]
            fraction[points] = vapor * (liquid - rho) / (rho * (liquid - vapor))
        return unwrap(fraction.reshape(np.shape(self.T)))

    def __repr__(self) -> str:
        outside = not np.all(self.in_range | np.isnan(self._values[0]))
        return super().__repr__() + " outside the fluid's range" * outside

    def _field_names(self) -> list[str]:
        many = self._many
        caloric = () if many and many.caloric_error else _CALORIC
        masked = ["valid"] if many and not many.failures.raises else []
        names = ("T", "rho", "p", *caloric, "phase", *masked)
        unknown = set(self._caveats.undetermined)
        if many and many.two_phase and "two_phase.cv" in unknown:
            unknown |= {"cv", "speed_of_sound"}
        return [name for name in names if name not in unknown]

    def _require(self, name: str) -> None:
        self._caveats.check(name)
        if name in ("cv", "speed_of_sound") and self._many and self._many.two_phase:
            self._caveats.check("two_phase.cv")
        if self._many and self._many.caloric_error and name in _CALORIC:
            raise self._many.caloric_error

    def _compute(self, name: str) -> Any:
        many = self._many
        if many is None:
            return self._equation.bound.call(name, self.T, self.rho)[0]
        values: Array = self._equation.bound.call(name, many.T, many.rho)[0]
        for points, saturated in many.two_phase:
            mixed = self._equation.two_phase(many.T[points], many.rho[points], saturated)
            values[points] = mixed[name]
        if many.failures.failed is not None:
            values[many.failures.failed] = np.nan
        return unwrap(values.reshape(many.failures.shape))
