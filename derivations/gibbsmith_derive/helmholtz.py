"""Every property of a pure fluid, from its Helmholtz energy."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive import dilute
from gibbsmith_derive.declarations import declared
from gibbsmith_derive.domain import where_defined
from gibbsmith_derive.model import Function, Model, checked_potential, jacobian, trace
from gibbsmith_derive.notation import at, derivative, implicit, named
from gibbsmith_derive.sensitivity import sensitivities
from gibbsmith_derive.table import Table

DESCRIPTIONS = {
    "helmholtz_energy": "Helmholtz energy, J/kg.",
    "pressure": "Pressure, Pa.",
    "chemical_potential": "Chemical potential, which is the Gibbs energy, J/kg.",
    "entropy": "Entropy, J/(kg K).",
    "internal_energy": "Internal energy, J/kg.",
    "enthalpy": "Enthalpy, J/kg.",
    "cv": "Isochoric heat capacity, J/(kg K).",
    "cp": "Isobaric heat capacity, J/(kg K).",
    "speed_of_sound": "Speed of sound, m/s.",
    "isothermal_compressibility": "Isothermal compressibility, 1/Pa.",
    "thermal_pressure_coefficient": "(dp/dT) at constant density, Pa/K.",
    "dp_drho": "(dp/drho) at constant temperature, Pa m3/kg.",
    "expansivity": "Isobaric expansivity, 1/K.",
    "joule_thomson": "Joule-Thomson coefficient, (dT/dp) at constant enthalpy, K/Pa.",
}
# The properties that hold no second derivative of the potential.
FIRST_ORDER = (
    *("helmholtz_energy", "pressure", "chemical_potential"),
    *("entropy", "internal_energy", "enthalpy"),
)
# Names that give away arguments in the wrong order, or of the wrong kind.
_DENSITY_NAMES = ("rho", "ρ", "d", "density", "delta", "v")
_NOT_DENSITY_NAMES = ("t", "temp", "temperature", "v", "volume", "p")
# Properties that are wanted together, and share their work.
_GROUPS = {
    "state": ("The four main properties.", ("pressure", "cv", "cp", "speed_of_sound")),
    "isotherm": (
        "What phase equilibrium needs.",
        ("pressure", "chemical_potential", "dp_drho", "dmu_drho"),
    ),
    "stability": ("What the critical point needs.", ("pressure", "dp_drho", "d2p_drho2")),
    "phase": (
        "What a mixture of phases needs of each.",
        (
            *("pressure", "chemical_potential", "entropy", "cv"),
            *("thermal_pressure_coefficient", "dp_drho"),
        ),
    ),
}


def properties(potential: sp.Expr, T: sp.Symbol, rho: sp.Symbol) -> dict[str, sp.Expr]:
    """The properties of one phase whose Helmholtz energy per kg is ``potential``."""
    table = Table(potential, (T, rho))
    entry, potential = table.entry, table.potential
    # Besides F, the table holds combinations in which something cancels exactly, and not digit by
    # digit: the ideal gas's infinities at zero density, and in p_rho all that is linear in density.
    work = rho * derivative(potential, rho)
    F = entry("F", potential)
    pv = entry("pv", work)
    u = entry("u", potential - T * derivative(potential, T))
    p_rho = entry("p_rho", rho * derivative(potential + work, rho))
    cv = named("cv", -T * derivative(F, T, T))
    thermal = named("thermal", T * derivative(pv, T) ** 2)
    p_T = rho * derivative(pv, T)
    h_T, h_rho = named("h_T", cv + derivative(pv, T)), named("h_rho", derivative(u + pv, rho))
    return {
        "helmholtz_energy": F,
        "pressure": rho * pv,
        "chemical_potential": F + pv,
        "entropy": -derivative(F, T),
        "internal_energy": u,
        "enthalpy": u + pv,
        "cv": cv,
        "cp": cv + thermal / p_rho,
        "speed_of_sound": sp.sqrt(p_rho + thermal / cv),
        "isothermal_compressibility": 1 / (rho * p_rho),
        "thermal_pressure_coefficient": p_T,
        "dp_drho": p_rho,
        "expansivity": derivative(pv, T) / p_rho,
        # In this form it stays finite where cp is not, as in two phases.
        "joule_thomson": h_rho / (p_T * h_rho - p_rho * h_T),
    }


def gradients(
    known: Mapping[str, sp.Expr], names: Iterable[str], T: sp.Symbol, rho: sp.Symbol
) -> dict[str, sp.Expr]:
    """Each named property's derivatives by T and by rho, of which all others are ratios."""
    slopes = {}
    for name in names:
        slopes[f"d_{name}_dT"] = derivative(known[name], T)
        slopes[f"d_{name}_drho"] = derivative(known[name], rho)
    # These two have forms in which no digits cancel.
    exact = {"pressure": known["dp_drho"], "chemical_potential": known["dp_drho"] / rho}
    return slopes | {f"d_{name}_drho": exact[name] for name in exact if f"d_{name}_dT" in slopes}


@dataclass(frozen=True)
class Coexistence:
    """A Helmholtz energy, and the lines that it has by construction."""

    energy: Any
    distance: Any
    critical_point: tuple[Any, Any]
    pseudocritical: Any = None


def with_coexistence(
    energy: Any, *, distance: Any, critical_point: tuple[Any, Any], pseudocritical: Any = None
) -> Coexistence:
    """What a model returns when its coexistence curve is built in, as in a scaling equation.

    ``distance`` is zero on that curve, and negative inside it. ``critical_point`` is the
    temperature and density at its top, and ``pseudocritical`` is zero where cv diverges. The
    runtime then takes these instead of searching, and checks Maxwell's rule on the curve.
    """
    return Coexistence(energy, distance, critical_point, pseudocritical)


class HelmholtzModel(Model):
    """What ``@helmholtz`` makes. Calling it calls the original function.

    ``extra`` may hold functions that yield further ``Function``s to generate from the model.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        traced = trace(function, positive=(True, True))
        names = [symbol.name.lower() for symbol in traced.states]
        if len(names) != 2 or names[0] in _DENSITY_NAMES or names[1] in _NOT_DENSITY_NAMES:
            raise ModelError(
                f"model {traced.name} must take the temperature, then the density, and then its "
                f"parameters after a *, as in def {traced.name}(T, rho, *, R, a)"
            )
        super().__init__(traced.name, traced.doc, traced.parameters, self._derive, traced.defaults)
        self._function = self.__wrapped__ = function
        self.__doc__, self.__name__ = function.__doc__, function.__name__
        self.facts = {"kind": "helmholtz", "declared": declared(function)}
        self.extra: list[Callable[[HelmholtzModel], Iterable[Function]]] = []
        self.T, self.rho = traced.states
        self.may_vanish = (self.rho,)
        result = traced.result
        self.lines: dict[str, sp.Expr] = {}
        self._critical_point: list[sp.Expr] = []
        if isinstance(result, Coexistence):
            self.lines["saturation"] = checked_potential(traced, result.distance)
            if result.pseudocritical is not None:
                self.lines["pseudocritical"] = checked_potential(traced, result.pseudocritical)
            self._critical_point = [checked_potential(traced, x) for x in result.critical_point]
            result = result.energy
        self.potential = checked_potential(traced, result)
        self.properties = properties(self.potential, self.T, self.rho)

    def __call__(self, *states: Any, **parameters: Any) -> Any:
        return self._function(*states, **parameters)

    def __repr__(self) -> str:
        names = ", ".join(symbol.name for symbol in self.parameters)
        return f"<Helmholtz model {self.name}({self.T}, {self.rho}, *, {names})>"

    def _derive(self) -> Iterator[Function]:
        states, known = (self.T, self.rho), self.properties
        described = DESCRIPTIONS
        if dilute.may_have_ideal_gas(self.potential, self.rho, set()):
            pv = known["pressure"] / self.rho
            known = known | dilute.properties(known["helmholtz_energy"], pv, *states)
            described = DESCRIPTIONS | dilute.DESCRIPTIONS
        for name, description in described.items():
            yield Function(name, states, {name: known[name]}, description)
        yield from self._for_the_runtime(known, [n for n in described if n not in FIRST_ORDER])
        # The runtime's functions mark by their pressure where the potential does not exist.
        table = Table(self.potential, states)
        nan_outside = table.entry("nan_outside", where_defined(sp.S.Zero, self.potential))
        known = known | {
            "pressure": known["pressure"] + nan_outside,
            "dmu_drho": known["dp_drho"] / self.rho,  # Gibbs-Duhem
            "d2p_drho2": derivative(known["dp_drho"], self.rho),
        }
        for name, (description, outputs) in _GROUPS.items():
            group = {output: known[output] for output in outputs}
            yield Function(name, states, group, description, internal=True)
        pressure = sp.Dummy("p", real=True)
        yield self._density_at("density", known["pressure"] - pressure, "the pressure p", pressure)
        for name, line in self.lines.items():
            yield self._density_at(f"{name}_density", line, f"the {name} line")
        if self._critical_point:
            point = dict(zip(("T", "rho"), self._critical_point, strict=True))
            yield Function("critical_point", (), point, "Critical temperature and density.")
        for name in ("helmholtz_energy", "pressure", "cv"):
            value = self.properties[name]
            yield jacobian(f"{name}_jacobian", states, value, self.parameters, exported=True)
        yield from sensitivities(known, *states, self.parameters, self._critical_point)
        for more in self.extra:
            yield from more(self)

    def _for_the_runtime(self, known: dict[str, sp.Expr], others: list[str]) -> Iterator[Function]:
        states, held = (self.T, self.rho), ("pressure", "enthalpy", "entropy")
        flash = {name: known[name] for name in held} | gradients(known, held, *states)
        for name, outputs, description in (
            ("flash", flash, "What finding a state from p and h or s needs."),
            ("gradients", gradients(known, FIRST_ORDER, *states), "Slopes of p and the energies."),
            ("further_gradients", gradients(known, others, *states), "Slopes of the rest."),
        ):
            yield Function(name, states, outputs, description, internal=True, exported=False)

    def _density_at(self, name: str, residual: sp.Expr, where: str, *given: sp.Symbol) -> Function:
        guess, low, high = (sp.Dummy(label, real=True) for label in ("guess", "low", "high"))
        root = implicit(
            "rho", lambda rho: at(residual, self.rho, rho), guess=guess, bounds=(low, high)
        )
        doc = f"The density at {where}, kg/m3, between two bounds; NaN if there is none."
        return Function(name, (self.T, *given, guess, low, high), {"rho": root}, doc, internal=True)


def helmholtz(function: Callable[..., Any]) -> HelmholtzModel:
    """Make a model of ``function(T, rho, *, parameters...)``, the Helmholtz energy in J/kg."""
    return HelmholtzModel(function)
