"""A pure fluid."""

import copy
from collections.abc import Callable, Mapping
from functools import cached_property
from math import inf
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from gibbsmith import _saved
from gibbsmith._failures import Failures
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, as_array, broadcast, unwrap
from gibbsmith._kernels import Kernels
from gibbsmith.errors import InputError, ModelError, RangeWarning, SolveError
from gibbsmith.fluid import density, lines, published
from gibbsmith.fluid.caveats import Caveats
from gibbsmith.fluid.description import describe
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.evaluation import evaluate
from gibbsmith.fluid.results import Branches, FluidCriticalPoint, Saturation
from gibbsmith.fluid.state import State

_KIND = "fluid"
_UNITS = {"T": "K", "rho": "kg/m^3", "p": "Pa"}
_NUMBERS = (float, int, np.float64)


class Fluid:
    """A Helmholtz energy with its parameters. Make one with ``load``, ``from_model`` or a fit.

    Its attributes are ``name``, ``model``, ``parameters``, ``molar_mass`` (kg/mol, or None),
    ``range`` (of T and rho, where it is known to hold), ``sources``, ``notes``, and
    ``undetermined``, which maps each property that its data did not fix to the reason.

    Inputs broadcast together, and may be numbers, lists, arrays, pandas Series or Pint
    quantities. A point with no answer raises an error that names it. With ``on_error="nan"`` it
    gives NaN instead, and the result's ``valid`` is false there.
    """

    name: str
    model: str
    molar_mass: float | None
    parameters: Mapping[str, float]
    range: Mapping[str, tuple[float, float]]
    sources: tuple[str, ...]
    notes: tuple[str, ...]
    undetermined: Mapping[str, str]
    _caveats: Caveats
    _document: dict[str, Any]
    _equation: Equation

    def __init__(self) -> None:
        raise InputError("make a Fluid with Fluid.load(name or path) or Fluid.from_model(model)")

    @classmethod
    def load(cls, source: PathLike, model: Any = None) -> "Fluid":
        """Open a built-in fluid by name, a reference equation as "coolprop:Nitrogen", or a path.

        The path is of a saved fluid, or of a fluid file in CoolProp's JSON format. A saved file
        holds no code, so one made from your own model needs that ``model`` again.
        """

        def build(document: dict[str, Any]) -> "Fluid":
            if model is not None:
                fluid = cls._from_document(document, Kernels.from_model(model))
                fluid._require_same_potential(source)
                return fluid
            if document.get("user_model"):
                raise ModelError(
                    f"{source} was made from your own model {document['model']}: open it in "
                    f"Python with Fluid.load(path, model={document['model']})"
                )
            return cls._from_document(document)

        if isinstance(source, str) and source.lower().startswith(published.PREFIX):
            return build(published.by_name(source[len(published.PREFIX) :].strip()))
        return _saved.load(source, _KIND, build, published.from_file)

    @classmethod
    def from_model(cls, model: Any, /, **parameters: Any) -> "Fluid":
        """A ``@helmholtz`` model with these parameters. It is derived once, and then cached."""
        kernels = Kernels.from_model(model)
        return cls._from_document({"model": kernels.name, "parameters": parameters}, kernels)

    @classmethod
    def _from_document(cls, document: Mapping[str, Any], kernels: Kernels | None = None) -> "Fluid":
        if kernels is None and "equation" in document:
            kernels = Kernels.from_model(published.model_of(document))
        kernels = kernels or Kernels.builtin(document["model"])
        if kernels.facts.get("kind") != "helmholtz":
            raise ModelError(f"{kernels.name} is not a Helmholtz energy: a fluid needs @helmholtz")
        bound = kernels.bind(document["parameters"])
        fluid = cls.__new__(cls)
        kept = {key: value for key, value in document.items() if key not in _saved.HEADER}
        kept |= {"model": kernels.name, "parameters": bound.parameters}
        if kernels.fingerprint and "equation" not in kept:
            kept["user_model"] = True
        fluid._document = copy.deepcopy(kept)
        about = describe(fluid._document)
        fluid._equation = Equation(bound, about.limits)
        fluid.name, fluid.model, fluid.molar_mass = about.name, kernels.name, about.molar_mass
        fluid.parameters = MappingProxyType(bound.parameters)
        fluid.range = MappingProxyType(about.limits)
        fluid.sources, fluid.notes = about.sources, about.notes
        fluid.undetermined = MappingProxyType(about.caveats.undetermined)
        fluid._caveats = about.caveats
        return fluid

    def save(self, path: PathLike) -> Path:
        """Write the fluid as JSON, which ``load`` opens exactly."""
        if not self._document.get("user_model"):
            return _saved.save(path, _KIND, self._document)
        return _saved.save(path, _KIND, self._document | {"checks": self._equation.samples()})

    def state(self, T: Any, rho: Any = None, *, p: Any = None, on_error: str = "raise") -> State:
        """The equilibrium state at T (K) and either rho (kg/m3) or p (Pa)."""
        # One plain state in one phase needs no arrays. Anything else takes the long way.
        if type(T) in _NUMBERS and on_error == "raise":
            equation = self._equation
            cold, hot, thin, dense = self._box
            found = rho
            if rho is None and type(p) in _NUMBERS and cold <= T <= hot and 0 < p < 1e300:
                self._caveats.check("p")
                found = density.one_density(equation, T, p)
            if (
                type(found) in _NUMBERS
                and (rho is None or p is None)
                and cold <= T <= hot
                and thin <= found <= dense
                and (equation.Tc <= T or rho is None or equation.dome.excludes(T, found))
            ):
                pressure, cv, cp, speed = values = self._one_state(T, found)
                if 0 < cv <= cp < inf and speed > 0 and -inf < pressure < inf:
                    if rho is None:
                        values = (float(p), cv, cp, speed)
                    return State(equation, self._caveats, float(T), float(found), values)
        return self._states(T, rho, p, on_error)

    def saturation(self, T: Any = None, *, p: Any = None, on_error: str = "raise") -> Saturation:
        """The coexisting liquid and vapour at either T (K) or p (Pa)."""
        if (T is None) == (p is None):
            raise InputError("saturation needs either T or p")
        if p is None:
            failures, T = self._inputs(on_error, T=T)
            vapor, liquid, p = self._saturated(T, failures)
        else:
            failures, p = self._inputs(on_error, p=p)
            self._caveats.check("saturation.p")
            T = lines.saturation_temperature(self._equation, p, failures)
            vapor, liquid, _ = self._saturated(T, failures)
        fields = _fields(failures, T=T, p=p, rho_liquid=liquid, rho_vapor=vapor)
        return Saturation(self._caveats, "saturation", **fields)

    def spinodal(self, T: Any, *, on_error: str = "raise") -> Branches:
        """The limits of the metastable liquid and vapour at T (K), where dp/drho vanishes."""
        return self._branches(lines.spinodal, T, on_error)

    def pseudocritical(self, T: Any, *, on_error: str = "raise") -> Branches:
        """Where cv of a scaling equation diverges at T (K), inside the spinodal."""
        return self._branches(lines.pseudocritical, T, on_error)

    def critical_point(self) -> FluidCriticalPoint:
        """T, rho and p at the top of the dome: the model's own, or found by search."""
        top = self._equation.require_critical()
        return FluidCriticalPoint(self._caveats, "critical_point", T=top.T, rho=top.rho, p=top.p)

    def plot_isotherms(self, T: Any = None, ax: Any = None) -> Any:
        """Draw p against rho at each T (K), with the dome and the spinodal. Returns the axes."""
        from gibbsmith.fluid.plots import isotherms

        return isotherms(self, T, ax)

    def plot_isochores(self, rho: Any = None, ax: Any = None) -> Any:
        """Draw cv against T at each rho (kg/m3). Returns the axes."""
        from gibbsmith.fluid.plots import isochores

        return isochores(self, rho, ax)

    def __repr__(self) -> str:
        limits = "".join(
            f", {name} {low:g} to {high:g} {State.units[name]}"
            for name, (low, high) in self.range.items()
            if name in State.units
        )
        return f"<Fluid {self.name}: model {self.model}{limits}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_document, (self._document, self._equation.bound.kernels)

    @cached_property
    def _box(self) -> tuple[float, float, float, float]:
        """The least and greatest T and rho that are possible, and need no warning."""
        cold, hot = self.range.get("T", (0.0, inf))
        thin, dense = self.range.get("rho") or self._equation.rising_span
        return max(cold, 5e-324), min(hot, 1e308), max(thin, 5e-324), min(dense, 1e308)

    @cached_property
    def _one_state(self) -> Callable[..., tuple[float, ...]]:
        return self._equation.bound.point("state")

    def _require_same_potential(self, source: PathLike) -> None:
        """By its values, as the same potential may be written, or generated, another way."""
        for T, rho, saved in self._document.get("checks", ()):
            (found,) = self._equation.survey.call("helmholtz_energy", T, rho)
            if not abs(found - saved) <= 1e-9 * abs(saved):
                raise ModelError(
                    f"{source} was saved from another potential than this {self.model}, which "
                    f"gives {found:.10g} J/kg at {T:.6g} K and {rho:.6g} kg/m3, not {saved:.10g}"
                )

    def _states(self, T: Any, rho: Any, p: Any, on_error: str) -> State:
        if (rho is None) == (p is None):
            raise InputError("a state needs T, and either rho or p")
        equation = self._equation
        if p is None:
            failures, T, rho = self._inputs(on_error, T=T, rho=rho)
            temperatures = failures.check_positive("T", T)
            self._check_range(T=temperatures, rho=failures.check_positive("rho", rho))
        else:
            self._caveats.check("p")
            failures, T, p = self._inputs(on_error, T=T, p=p)
            temperatures = failures.check_positive("T", T)
            failures.check_positive("p", p)
            self._check_range(T=temperatures)
            rho = density.densities(equation, T, p, failures, temperatures[0])
            self._check_range(rho=_extremes(rho))
        may_split = p is None and temperatures[0] < equation.Tc
        result = evaluate(equation, T, rho, failures, may_split=may_split)
        if p is not None:
            np.copyto(result.values[0], p, where=~np.isnan(result.values[0]))
        # The properties that are computed later must see the same states.
        T.flags.writeable = rho.flags.writeable = False
        T, rho, *values = _shaped(failures, T, rho, *result.values)
        return State(equation, self._caveats, T, rho, tuple(values), result)

    @staticmethod
    def _inputs(on_error: str, **given: Any) -> tuple[Any, ...]:
        """A record of failures, and then flat copies of the inputs."""
        arrays = {name: as_array(name, x, _UNITS[name]).copy() for name, x in given.items()}
        shaped = broadcast(**arrays)
        named = {name: (x, State.units[name]) for name, x in zip(given, shaped, strict=True)}
        return Failures(on_error, **named), *(array.reshape(-1) for array in shaped)

    def _saturated(self, T: Array, failures: Failures) -> Array:
        solved = lines.saturation_at(self._equation, T, failures)
        temperatures = _extremes(T[~np.isnan(solved[2])])
        if "saturation_T" in self.range:
            self._check_range(saturation_T=temperatures)
        else:
            self._check_range(T=temperatures, rho=_extremes(solved[:2]))
        return solved

    def _branches(self, line: Callable[..., Array], T: Any, on_error: str) -> Branches:
        self._caveats.check("p")
        failures, T = self._inputs(on_error, T=T)
        rho = line(self._equation, T, self._saturated(T, failures)[:2])
        missing = np.flatnonzero(np.isnan(rho).any(axis=0))
        failures.add(missing, f"the model has no {line.__name__} line there", SolveError)
        p = lines.pressure_on(self._equation, T, rho)
        sides = {"rho_liquid": rho[1], "rho_vapor": rho[0], "p_liquid": p[1], "p_vapor": p[0]}
        return Branches(self._caveats, "saturation", **_fields(failures, T=T, **sides))

    def _check_range(self, **extremes: tuple[float, float]) -> None:
        limits = {"T": self._box[:2], "rho": self._box[2:], **self.range}
        for key, (least, most) in extremes.items():
            (low, high), name = limits[key], key.removeprefix("saturation_")
            if least < low or most > high:
                unit, value = State.units[name], least if low - least > most - high else most
                where = (
                    f"the range of {self.name}, {low:.6g} to {high:.6g} {unit}"
                    if key in self.range
                    else f"the densities at which the critical isotherm of {self.name} rises"
                )
                # A harmless step outside must not use up the warning for a hopeless one.
                place, topics = f"outside {where}", ["range"]
                if max(low - least, most - high) > high - low:
                    place, topics = f"far {place}: expect meaningless results", ["far", "range"]
                message = f"{name} = {value:.7g} {unit} is {place}"
                self._caveats.warn_once(message, RangeWarning, *topics)


def _extremes(values: Array) -> tuple[float, float]:
    """The least and the greatest, passing over NaN."""
    return np.fmin.reduce(values, None, initial=inf), np.fmax.reduce(values, None, initial=-inf)


def _shaped(failures: Failures, *arrays: Array) -> list[Any]:
    return [unwrap(array.reshape(failures.shape)) for array in arrays]


def _fields(failures: Failures, **arrays: Array) -> dict[str, Any]:
    shaped = dict(zip(arrays, _shaped(failures, *arrays.values()), strict=True))
    return shaped | {"valid": failures.valid()}
