"""What fitting needs from a scaling equation of state, beyond what every Helmholtz model has."""

from collections.abc import Callable, Iterator
from typing import Any

from gibbsmith.errors import ModelError
from gibbsmith_derive.helmholtz import HelmholtzModel, properties
from gibbsmith_derive.model import Function, jacobian
from gibbsmith_derive.notation import Named, at, derivative, named

_REQUIRED = ("Tc", "pc", "rhoc", "x0", "beta")


def scaling_equation(function: Callable[..., Any]) -> HelmholtzModel:
    """``@helmholtz`` for a potential that ``fit_eos`` can fit.

    The function has the parameters Tc, pc, rhoc, x0 and beta, and returns ``with_coexistence``.
    Its order parameter is ``named("m", ...)``, and saturation is at T/Tc - 1 = -x0 |m|**(1/beta).
    """
    model = HelmholtzModel(function)
    names = [symbol.name for symbol in model.parameters]
    if missing := [name for name in _REQUIRED if name not in names]:
        raise ModelError(f"scaling equation {model.name} needs the parameter {', '.join(missing)}")
    if "saturation" not in model.lines or not _order_parameters(model):
        raise ModelError(
            f"scaling equation {model.name} must return with_coexistence(...), and hold an "
            'order parameter, named("m", ...)'
        )
    model.extra.append(_fitting_functions)
    return model


def _order_parameters(model: HelmholtzModel) -> list[Named]:
    nodes = model.potential.atoms(Named)
    return [node for node in nodes if type(node) is Named and str(node) == "m"]


def _fitting_functions(model: HelmholtzModel) -> Iterator[Function]:
    T, rho, by = model.T, model.rho, model.parameters
    Tc, rhoc, x0, beta = (
        next(symbol for symbol in by if symbol.name == name)
        for name in ("Tc", "rhoc", "x0", "beta")
    )
    distance = model.lines["saturation"]
    outputs = {"distance": distance, "slope": derivative(distance, rho)}
    yield Function("distance", (T, rho), outputs, "(T - T_sat)/Tc, and its derivative by density.")
    yield jacobian("distance_jacobian", (T, rho), distance, by)
    # Inside the dome each phase sits on the coexistence curve, so temperature alone sets m.
    coexisting = named("m", (abs(T / Tc - 1) / x0) ** beta)
    energy = model.potential.xreplace(dict.fromkeys(_order_parameters(model), coexisting))
    two_phase = properties(energy, T, rho)
    pressure = at(two_phase["pressure"], rho, rhoc)
    yield jacobian("two_phase_pressure_jacobian", (T,), pressure, by)
    yield jacobian("two_phase_cv_jacobian", (T, rho), two_phase["cv"], by)
