"""What ``Fluid.state`` returns."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array, unwrap
from gibbsmith.errors import InputError, ModelError, SolveError
from gibbsmith.fluid.caveats import Caveats, Indexed
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.evaluation import Evaluation, main_values

_CALORIC = ("cv", "cp", "speed_of_sound")
_PHASES = np.array(["one-phase", "supercritical", "critical", "liquid", "vapor", "two-phase", ""])
# These compare the fluid with its ideal gas. In two phases they are the vapour's.
_DILUTE = ("fugacity_coefficient", "second_virial_coefficient", "third_virial_coefficient")
_FIRST_ORDER = (
    *("p", "helmholtz_energy", "chemical_potential"),
    *("entropy", "internal_energy", "enthalpy"),
)
# What a fit must have determined for each property that its caveats do not name.
_RESTS_ON = {
    "joule_thomson": ("cp", "thermal_pressure_coefficient"),
    "expansivity": ("dp_drho", "thermal_pressure_coefficient"),
    **dict.fromkeys(("compressibility_factor", *_DILUTE), ("p",)),
}


class _Main:
    """A property that was computed with the state."""

    def __init__(self, row: int) -> None:
        self._row = row

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, state: "State | None", owner: type | None = None) -> Any:
        if state is None:
            return self
        if state._many or state._caveats.keys:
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


class _Deferred:
    """A plain state that was found from its pressure gets its main values on first use."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, state: "State | None", owner: type | None = None) -> Any:
        if state is None:
            return self
        state._values, state._many = main_values(
            state._equation, state.T, state.rho, state._pressure, state._saturated
        )
        return vars(state)[self._name]


class State(Indexed):
    """Properties per kg in SI units: floats for one state, and else arrays in the inputs' shape.

    ``T``, ``rho``, ``p``, ``cv``, ``cp`` and ``speed_of_sound`` are computed together. So that
    they stay fast, these wait until they are used: ``phase``, ``vapor_fraction``, ``enthalpy``,
    ``entropy``, ``internal_energy``, ``helmholtz_energy``, ``chemical_potential``,
    ``isothermal_compressibility``, ``thermal_pressure_coefficient``, ``dp_drho``, ``expansivity``
    and ``joule_thomson``. With a molar mass or an ideal gas there are also ``rho_molar`` and
    ``compressibility_factor``, and with an ideal gas ``fugacity_coefficient``,
    ``second_virial_coefficient`` and ``third_virial_coefficient``.

    Inside the dome they belong to the two phases together, in full equilibrium. So cp, the
    compressibility and the expansivity are infinite there, and the speed of sound is that of a
    homogeneous mixture in the limit of low frequency.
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
        "expansivity": "1/K",
        "joule_thomson": "K/Pa",
    }
    # Of the properties that not every fluid has.
    further_units: ClassVar[Mapping[str, str]] = {
        "rho_molar": "mol/m3",
        "compressibility_factor": "",
        "fugacity_coefficient": "",
        "second_virial_coefficient": "m3/kg",
        "third_virial_coefficient": "m6/kg2",
    }
    p, cv, cp, speed_of_sound = _Main(0), _Main(1), _Main(2), _Main(3)
    enthalpy, entropy, internal_energy = _OnDemand(), _OnDemand(), _OnDemand()
    helmholtz_energy, chemical_potential, dp_drho = _OnDemand(), _OnDemand(), _OnDemand()
    isothermal_compressibility, thermal_pressure_coefficient = _OnDemand(), _OnDemand()
    expansivity, joule_thomson, fugacity_coefficient = _OnDemand(), _OnDemand(), _OnDemand()
    second_virial_coefficient, third_virial_coefficient = _OnDemand(), _OnDemand()
    # For one plain state: its coexisting densities if it has two phases, and a given fraction.
    _saturated: tuple[float, float] | None = None
    _fraction: Any = None
    _pressure: float
    _values: Any = _Deferred()
    _many: Any = _Deferred()

    def __init__(
        self,
        equation: Equation,
        caveats: Caveats,
        T: Any,
        rho: Any,
        values: tuple[Any, ...],
        many: Evaluation | None = None,
    ) -> None:
        """``many`` is None for one plain state."""
        self._equation, self._caveats, self._many = equation, caveats, many
        self.T, self.rho, self._values = T, rho, values
        if not (many or caveats.keys):  # with nothing to check, plain attributes are faster
            self.p, self.cv, self.cp, self.speed_of_sound = values

    @classmethod
    def _found(
        cls, equation: Equation, caveats: Caveats, T: float, rho: float, p: float
    ) -> "State":
        """One state that is known to be stable."""
        state = object.__new__(cls)
        state._equation, state._caveats = equation, caveats
        state.T, state.rho, state._pressure = T, rho, p
        if not caveats.keys:
            state.p = p
        return state

    @classmethod
    def _of(cls, equation: Equation, caveats: Caveats, many: Evaluation) -> "State":
        # The properties that are computed later must see the same states.
        many.T.flags.writeable = many.rho.flags.writeable = False
        shape = many.failures.shape
        T, rho, *values = (unwrap(x.reshape(shape)) for x in (many.T, many.rho, *many.values))
        return cls(equation, caveats, T, rho, tuple(values), many)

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
        return unwrap(self._equation.in_range(self.T, self.rho, self._values[0]))

    @property
    def phase(self) -> Any:
        """One of "liquid", "vapor", "two-phase", "critical" and, from Tc up, "supercritical".

        A model with no critical point gives "one-phase". A state that has no answer gives "".
        """
        self._require("phase")
        if self._saturated:
            return "two-phase"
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
        """The vapour's share of the mass: as given, or where there are two phases; else NaN."""
        if self._fraction is not None:
            return self._fraction
        if self._caveats.keys and np.any(self._equation.Tc > self.T):
            self._require("vapor_fraction")
        if self._saturated:
            return _lever(self.rho, *self._saturated)
        if self._many is None:
            return np.nan
        fraction = np.full(np.size(self.T), np.nan)
        for points, saturated in self._many.two_phase:
            fraction[points] = _lever(self._many.rho[points], *saturated)
        return unwrap(fraction.reshape(np.shape(self.T)))

    @property
    def rho_molar(self) -> Any:
        """The density in mol/m3."""
        return self.rho / self._equation.molar_mass("rho_molar")

    @property
    def compressibility_factor(self) -> Any:
        """p/(rho R T), with the equation's own gas constant if it has an ideal gas."""
        R = self._equation.specific_gas_constant("compressibility_factor")
        return self.p / (self.rho * R * self.T)

    def derivative(self, of: str, by: str, at_constant: str) -> Any:
        """Any first partial derivative, by the attributes' names.

        ``derivative("entropy", "rho", "enthalpy")`` is (ds/drho) at constant h. In two phases it
        is that of the mixture in equilibrium, and not given for properties like cv, which are
        second derivatives of the potential already.
        """
        names = (of, by, at_constant)
        for name in names:
            if not isinstance(name, str) or name not in (*self.units, *self.further_units):
                known = ", ".join((*self.units, *self.further_units))
                raise InputError(f"there is no derivative with {name!r}: choose from {known}")
        if by == at_constant or {by, at_constant} == {"rho", "rho_molar"}:
            raise InputError(f"{by} cannot vary at constant {at_constant}")
        (f_T, f_rho), (x_T, x_rho), (c_T, c_rho) = map(self._gradient, names)
        with np.errstate(all="ignore"):
            if at_constant == "T":  # apart, so that a flat isotherm gives infinity its right sign
                slope = np.divide(f_rho, x_rho)
            else:
                slope = np.divide(f_T * c_rho - f_rho * c_T, x_T * c_rho - x_rho * c_T)
        return unwrap(np.where(np.isnan(self._values[0]), np.nan, slope))

    def __repr__(self) -> str:
        outside = not np.all(self.in_range | np.isnan(self._values[0]))
        return super().__repr__() + " outside the fluid's range" * outside

    def _field_names(self) -> list[str]:
        many = self._many
        caloric = () if many and many.caloric_error else _CALORIC
        masked = ["valid"] if many and not many.failures.raises else []
        names = ("T", "rho", "p", *caloric, "phase", *masked)
        unknown = set(self._caveats.undetermined)
        if self._has_two_phases() and "two_phase.cv" in unknown:
            unknown |= {"cv", "speed_of_sound"}
        return [name for name in names if name not in unknown]

    def _has_two_phases(self) -> bool:
        return bool(self._many.two_phase if self._many else self._saturated)

    def _require(self, name: str) -> None:
        if self._caveats.keys:
            for key in _RESTS_ON.get(name, (name,)):
                self._caveats.check(key)
            if name in ("cv", "speed_of_sound") and self._has_two_phases():
                self._caveats.check("two_phase.cv")
        if self._many and self._many.caloric_error and name in (*_CALORIC, "joule_thomson"):
            raise self._many.caloric_error
        if name in _DILUTE and not self._equation.gas_constant:
            raise ModelError(
                f"{name} needs the limit of zero density, where this fluid's equation does not "
                "hold or is not an ideal gas"
            )

    def _compute(self, name: str) -> Any:
        return self._outputs(name, [0], None if name in _DILUTE else "mixture", [name])[0]

    def _gradient(self, name: str) -> list[Any]:
        """The slopes by T and by rho."""
        if name in ("T", "rho", "rho_molar"):
            unit = 1 / self._equation.molar_mass(name) if name == "rho_molar" else 1.0
            return [unit * (name == "T"), unit * (name != "T")]
        self._require(name)
        if name == "compressibility_factor":
            (p_T, p_rho), p = self._gradient("p"), self._values[0]
            ideal = self.rho * self._equation.specific_gas_constant(name) * self.T
            return [(p_T - p / self.T) / ideal, (p_rho - p / self.rho) / ideal]
        function = "gradients" if name in _FIRST_ORDER else "further_gradients"
        raises = self._many is None or self._many.failures.raises
        if name not in _FIRST_ORDER and self._has_two_phases() and raises:
            raise SolveError(f"derivatives of {name} are not given where there are two phases")
        # A slope by T is a heat capacity, or rests on one.
        for slope in ("dp_drho", "thermal_pressure_coefficient", *["cv"] * (name != "p")):
            self._require(slope)
        labels = [f"d_{'pressure' if name == 'p' else name}_d{by}" for by in ("T", "rho")]
        outputs = self._equation.bound.kernels.functions[function][1]
        return self._outputs(function, list(map(outputs.index, labels)), function, labels)

    def _outputs(
        self, function: str, rows: list[int], mixed: str | None, labels: list[str]
    ) -> list[Any]:
        """Some outputs of a function. ``mixed`` names its two-phase twin; None takes the vapour."""
        equation, many = self._equation, self._many

        def one_phase(T: Any, rho: Any) -> list[Any]:
            # The longest function is asked for too seldom to be worth compiling.
            bound = equation.survey if function == "further_gradients" else equation.bound
            values = bound.call(function, T, rho)
            return [values[row] for row in rows]

        def two_phases(T: Any, rho: Any, saturated: Any) -> list[Any]:
            if mixed is None:
                return one_phase(T, saturated[0])
            if mixed == "further_gradients":
                return [np.nan] * len(rows)
            values = equation.two_phase(T, rho, saturated, mixed)
            return [values[label] for label in labels]

        if many is None:
            if self._saturated:
                return two_phases(self.T, self.rho, self._saturated)
            return one_phase(self.T, self.rho)
        columns: list[Array] = one_phase(many.T, many.rho)
        for points, saturated in many.two_phase:
            mixture = two_phases(many.T[points], many.rho[points], saturated)
            for column, values in zip(columns, mixture, strict=True):
                column[points] = values
        for column in columns if many.failures.failed is not None else ():
            column[many.failures.failed] = np.nan
        return [unwrap(column.reshape(many.failures.shape)) for column in columns]


def _lever(rho: Any, vapor: Any, liquid: Any) -> Any:
    return vapor * (liquid - rho) / (rho * (liquid - vapor))
