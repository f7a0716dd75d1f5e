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
from gibbsmith._results import parameter_table
from gibbsmith.errors import InputError, ModelError, RangeWarning, SolveError
from gibbsmith.fluid import lines, pairs, plots, published
from gibbsmith.fluid.caveats import Caveats
from gibbsmith.fluid.description import describe
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.pairs import extremes
from gibbsmith.fluid.results import Branches, FluidCriticalPoint, Saturation
from gibbsmith.fluid.single import NUMBERS, Single
from gibbsmith.fluid.state import State

_KIND = "fluid"


class Fluid:
    """A Helmholtz energy with its parameters. Make one with ``load``, ``from_model`` or a fit.

    Its attributes are ``name``, ``model``, ``parameters``, ``molar_mass`` (kg/mol, or None),
    ``range`` (of T, rho or p, where it is known to hold), ``sources``, ``notes``, and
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
                    f"{source} was made from your own model {document['model']}: give --model "
                    f"FILE.py, or in Python Fluid.load(path, model={document['model']})"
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
        fluid._equation = Equation(bound, about.limits, about.molar_mass)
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

    def state(
        self,
        T: Any = None,
        rho: Any = None,
        *,
        p: Any = None,
        phase: str | None = None,
        on_error: str = "raise",
        **other: Any,
    ) -> State:
        """The equilibrium state from two inputs, in SI units per kg.

        Give T with ``rho``, ``p`` or ``vapor_fraction``; or p with ``rho``, ``enthalpy``,
        ``entropy`` or ``vapor_fraction``. ``rho_molar`` may stand for ``rho``. With ``phase``,
        "liquid" or "vapor", it is that phase's state even where metastable, up to the spinodal.
        """
        if type(T) in NUMBERS and phase is None and on_error == "raise" and not other:
            if p is None and type(rho) in NUMBERS:
                if (state := self._single.at_density(T, rho)) is not None:
                    return state
            elif rho is None and type(p) in NUMBERS:
                if self._caveats.keys:
                    self._caveats.check("p")
                if (state := self._single.at_pressure(T, p)) is not None:
                    return state
        given = {"T": T, "rho": rho, "p": p, **other}
        given = {name: value for name, value in given.items() if value is not None}
        pairs.check_names(given, phase)
        self._require_known(given)
        plain = phase is None and on_error == "raise" and (other or T is None)
        single = plain and NUMBERS.issuperset(map(type, given.values()))
        return (single and self._single.of_pair(given)) or self._states(given, phase, on_error)

    def saturation(self, T: Any = None, *, p: Any = None, on_error: str = "raise") -> Saturation:
        """The coexisting liquid and vapour at either T (K) or p (Pa)."""
        equation = self._equation
        if (T is None) == (p is None):
            raise InputError("saturation needs either T or p")
        if p is not None:
            self._caveats.check("saturation.p")
        # One plain number within the range needs no arrays.
        if type(T if p is None else p) in NUMBERS and on_error == "raise":
            boiling = T if p is None else equation.one_boiling_point(p)[0]
            vapor, liquid, pressure = equation.one_saturation(boiling)
            cold, hot, thin, dense = self._saturation_box
            if cold <= boiling <= hot and thin <= vapor and liquid <= dense:
                fields = {
                    "T": float(boiling),
                    "p": pressure if p is None else float(p),
                    "rho_liquid": liquid,
                    "rho_vapor": vapor,
                    "valid": True,
                    "_equation": equation,
                }
                return Saturation(self._caveats, fields)
        index = _index_of(T, p)
        if p is None:
            failures, T = self._inputs(on_error, T=T)
            vapor, liquid, p = self._saturated(T, failures)
        else:
            failures, p = self._inputs(on_error, p=p)
            T = lines.saturation_temperature(equation, p, failures)
            vapor, liquid, _ = self._saturated(T, failures)
        fields = _fields(failures, T=T, p=p, rho_liquid=liquid, rho_vapor=vapor)
        return Saturation(self._caveats, fields | {"_equation": equation, "_index": index})

    def spinodal(self, T: Any, *, on_error: str = "raise") -> Branches:
        """The limits of the metastable liquid and vapour at T (K), where dp/drho vanishes."""
        return self._branches(lines.spinodal, T, on_error)

    def pseudocritical(self, T: Any, *, on_error: str = "raise") -> Branches:
        """Where cv of a scaling equation diverges at T (K), inside the spinodal."""
        return self._branches(lines.pseudocritical, T, on_error)

    def critical_point(self) -> FluidCriticalPoint:
        """T, rho and p at the top of the dome: the model's own, or found by search."""
        top = self._equation.require_critical()
        return FluidCriticalPoint(self._caveats, {"T": top.T, "rho": top.rho, "p": top.p})

    def plot_isotherms(self, T: Any = None, ax: Any = None) -> Any:
        """Draw p against rho at each T (K), with the dome and the spinodal. Returns the axes."""
        return plots.isotherms(self, T, ax)

    def plot_isochores(self, rho: Any = None, ax: Any = None) -> Any:
        """Draw cv against T at each rho (kg/m3). Returns the axes."""
        return plots.isochores(self, rho, ax)

    def __repr__(self) -> str:
        limits = "".join(
            f", {name} {low:g} to {high:g} {State.units[name]}"
            for name, (low, high) in self.range.items()
            if name in State.units
        )
        return f"<Fluid {self.name}: model {self.model}{limits}>"

    def _repr_html_(self) -> str:
        return parameter_table(repr(self).strip("<>"), self.parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._from_document, (self._document, self._equation.bound.kernels)

    @cached_property
    def _single(self) -> Single:
        return Single(self._equation, self._caveats)

    @cached_property
    def _saturation_box(self) -> tuple[float, ...]:
        """The least and greatest T and rho of saturated states that need no warning."""
        if "saturation_T" in self.range:
            return *self.range["saturation_T"], 0.0, inf
        return self._equation.box[:4]

    def _require_same_potential(self, source: PathLike) -> None:
        """By its values, as the same potential may be written, or generated, another way."""
        for T, rho, saved in self._document.get("checks", ()):
            (found,) = self._equation.survey.call("helmholtz_energy", T, rho)
            if not abs(found - saved) <= 1e-9 * abs(saved):
                raise ModelError(
                    f"{source} was saved from another potential than this {self.model}, which "
                    f"gives {found:.10g} J/kg at {T:.6g} K and {rho:.6g} kg/m3, not {saved:.10g}"
                )

    def _require_known(self, given: Mapping[str, Any]) -> None:
        """An input must be a property that the fluid's data determined."""
        if self._caveats.keys:
            saturated = ["saturation.p"] if given.keys() == {"p", "vapor_fraction"} else []
            for key in (*given, *saturated):
                self._caveats.check(key)

    def _states(self, given: dict[str, Any], phase: str | None, on_error: str) -> State:
        failures, *arrays = self._inputs(on_error, copy=False, **given)
        flat = dict(zip(given, arrays, strict=True))
        many = pairs.evaluate(self._equation, flat, phase, failures, self._check_range)
        state = State._of(self._equation, self._caveats, many)
        state._index = _index_of(*given.values(), shape=failures.shape)
        if "vapor_fraction" in flat:
            fraction = np.where(np.isnan(many.values[0]), np.nan, flat["vapor_fraction"])
            state._fraction = unwrap(fraction.reshape(failures.shape))
        return state

    @staticmethod
    def _inputs(on_error: str, *, copy: bool = True, **given: Any) -> tuple[Any, ...]:
        """A record of failures, and then the inputs as flat arrays."""
        arrays = {name: as_array(name, x, pairs.UNITS[name]) for name, x in given.items()}
        shaped = broadcast(**arrays)
        units = (pairs.UNITS[name].replace("^", "") for name in given)
        named = dict(zip(given, zip(shaped, units, strict=True), strict=True))
        flat = (array.flatten() if copy else array.reshape(-1) for array in shaped)
        return Failures(on_error, **named), *flat

    def _saturated(self, T: Array, failures: Failures) -> Array:
        solved = lines.saturation_at(self._equation, T, failures)
        temperatures = extremes(T if failures.failed is None else T[~failures.failed])
        if "saturation_T" in self.range:
            self._check_range(saturation_T=temperatures)
        else:
            self._check_range(T=temperatures, rho=(extremes(solved[0])[0], extremes(solved[1])[1]))
        return solved

    def _branches(self, line: Callable[..., Array], T: Any, on_error: str) -> Branches:
        self._caveats.check("p")
        index = _index_of(T)
        failures, T = self._inputs(on_error, T=T)
        rho = line(self._equation, T, self._saturated(T, failures)[:2])
        missing = np.flatnonzero(np.isnan(rho).any(axis=0))
        failures.add(missing, f"the model has no {line.__name__} line there", SolveError)
        p = lines.pressure_on(self._equation, T, rho)
        sides = {"rho_liquid": rho[1], "rho_vapor": rho[0], "p_liquid": p[1], "p_vapor": p[0]}
        return Branches(self._caveats, _fields(failures, T=T, **sides) | {"_index": index})

    def _check_range(self, **extents: tuple[float, float]) -> None:
        box = self._equation.box
        # Any tension is within the range of pressure, as it is metastable by the caller's wish.
        limits = {"T": box[:2], "rho": box[2:4], "p": (0.0, inf), **self.range}
        for key, (least, most) in extents.items():
            least = max(least, limits["p"][0]) if key == "p" else least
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


def _index_of(*inputs: Any, shape: tuple[int, ...] | None = None) -> Any:
    """The index of the Series among the inputs, if they agree on it and it fits the result."""
    indexes = [x.index for x in inputs if hasattr(getattr(x, "index", None), "equals")]
    shape = shape or (np.shape(next(x for x in inputs if x is not None)) if indexes else None)
    fit = all(index.equals(indexes[0]) and index.shape == shape for index in indexes)
    return indexes[0] if indexes and fit else None


def _fields(failures: Failures, **arrays: Array) -> dict[str, Any]:
    shaped = {name: unwrap(array.reshape(failures.shape)) for name, array in arrays.items()}
    return shaped | {"valid": failures.valid()}
