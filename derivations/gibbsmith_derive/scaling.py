"""What fitting needs from a scaling equation of state, beyond what every Helmholtz model has."""

from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.helmholtz import HelmholtzModel, properties
from gibbsmith_derive.model import Function, jacobian
from gibbsmith_derive.notation import Named, at, derivative, expanded, named

# What is known of the parameters in these roles, unless the model says otherwise.
_OF_ROLES = {
    "Tc": {"unit": "K", "lower": 0.0},
    "pc": {"unit": "Pa", "lower": 0.0},
    "rhoc": {"unit": "kg/m^3", "lower": 0.0},
    "x0": {"typical": 0.2, "spread": 0.12, "lower": 0.02, "upper": 3.0},
}


def scaling_equation(function: Callable[..., Any]) -> HelmholtzModel:
    """``@helmholtz`` for a potential that ``fit_eos`` can fit without a starting guess.

    The function returns ``with_coexistence``, and is proportional to its critical pressure. Its
    order parameter is ``named("m", ...)``, and saturation is at T/Tc - 1 = -x0 |m|**(1/beta).
    Those parameters are known by their places in the formula, whatever they are called. An
    exponent that has a default is held, unless it is declared otherwise.
    """
    model = HelmholtzModel(function)
    if "saturation" not in model.lines or not _order_parameters(model):
        raise ModelError(
            f"scaling equation {model.name} must return with_coexistence(...), and hold an "
            'order parameter, named("m", ...)'
        )
    roles, declared = _roles(model), dict(model.facts["declared"])
    for role, known in _OF_ROLES.items():
        declared[roles[role].name] = known | declared.get(roles[role].name, {})
    exponents = set().union(*(power.exp.free_symbols for power in model.potential.atoms(sp.Pow)))
    for symbol in model.parameters:
        if symbol in exponents and symbol.name in model.defaults:
            declared[symbol.name] = {"held": True} | declared.get(symbol.name, {})
    model.facts = {
        **model.facts,
        "declared": {
            each.name: declared[each.name] for each in model.parameters if each.name in declared
        },
        "roles": {role: roles[role].name for role in _OF_ROLES},
    }
    model.extra.append(_fitting_functions)
    return model


def _order_parameters(model: HelmholtzModel) -> list[Named]:
    nodes = model.potential.atoms(Named)
    return [node for node in nodes if type(node) is Named and str(node) == "m"]


def _roles(model: HelmholtzModel) -> dict[str, sp.Symbol]:
    """Where the formula is too unusual to show a role, a unit or the customary name does."""
    m, (Tc, rhoc) = sp.Dummy("m", positive=True), model._critical_point
    distance = model.lines["saturation"].xreplace(dict.fromkeys(_order_parameters(model), m))
    at_top = sp.S.Zero if distance.has(model.rho) else expanded(distance).subs(model.T, Tc)
    x0 = at_top.subs(m, 1)
    found = {"Tc": Tc, "rhoc": rhoc, "x0": x0, "beta": x0 / at_top.diff(m).subs(m, 1)}
    found["pc"] = _factor(model)
    by_name, roles = {symbol.name: symbol for symbol in model.parameters}, {}
    for role, symbol in found.items():
        if symbol not in model.parameters and role not in by_name:
            raise ModelError(f"scaling equation {model.name} needs the parameter {role}")
        roles[role] = symbol if symbol in model.parameters else by_name[role]
    return roles


def _factor(model: HelmholtzModel) -> sp.Symbol | None:
    """The parameter that every term of the potential is multiplied by, or else the one in Pa."""
    terms = (sp.Mul.make_args(term) for term in sp.Add.make_args(model.potential))
    shared = set(model.parameters).intersection(*terms)
    units = model.facts.get("declared", {})
    found = shared or {
        each for each in model.parameters if units.get(each.name, {}).get("unit") == "Pa"
    }
    return found.pop() if len(found) == 1 else None


def _fitting_functions(model: HelmholtzModel) -> Iterator[Function]:
    T, rho, by = model.T, model.rho, model.parameters
    Tc, pc, rhoc, x0, beta = map(_roles(model).__getitem__, (*_OF_ROLES, "beta"))
    distance = model.lines["saturation"]
    outputs = {"distance": distance, "slope": derivative(distance, rho)}
    yield Function("distance", (T, rho), outputs, "(T - T_sat)/Tc, and its derivative by density.")
    yield jacobian("distance_jacobian", (T, rho), distance, by)
    name = "thermal_pressure_coefficient"
    yield jacobian(f"{name}_jacobian", (T, rho), model.properties[name], by)
    yield from _stability(model, distance, Tc, pc, rhoc)
    # Inside the dome each phase sits on the coexistence curve, so temperature alone sets m.
    coexisting = named("m", (abs(T / Tc - 1) / x0) ** beta)
    energy = model.potential.xreplace(dict.fromkeys(_order_parameters(model), coexisting))
    two_phase = properties(energy, T, rho)
    pressure = at(two_phase["pressure"], rho, rhoc)
    yield jacobian("two_phase_pressure_jacobian", (T,), pressure, by)
    yield jacobian("two_phase_cv_jacobian", (T, rho), two_phase["cv"], by)


def _stability(
    model: HelmholtzModel, distance: sp.Expr, Tc: sp.Symbol, pc: sp.Symbol, rhoc: sp.Symbol
) -> Iterator[Function]:
    """How steeply pressure rises with density and the dome falls away, and the least they may.

    Real fluids have (rhoc/pc) dp/drho near 10 t**1.25 at a reduced distance t from the critical
    point, and a dome that falls with a slope near 0.5 |rho/rhoc - 1|**2. The least is a tenth.
    """
    states = T, rho = model.T, model.rho
    fall = sp.sign(rho - rhoc) * rho * derivative(distance, rho)
    yield jacobian("stiffness_jacobian", states, model.properties["dp_drho"], model.parameters)
    yield jacobian("fall_jacobian", states, fall, model.parameters)
    reach = sp.Max(distance, distance - (T / Tc - 1))
    least = {"stiffness": reach**1.25 * pc / rhoc, "fall": (rho / rhoc - 1) ** 2 / 20}
    yield Function("least_stability", states, least, "The least that a fit accepts.", internal=True)
