"""What a fit needs of any Helmholtz energy: how each property moves with the parameters."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from gibbsmith_derive.model import Function, jacobian
from gibbsmith_derive.notation import at, named

_FITTED = ("pressure", "chemical_potential", "enthalpy", "cv", "cp", "speed_of_sound")
_CRITICAL_CONDITIONS = ("dp_drho", "d2p_drho2")


def sensitivities(
    known: Mapping[str, sp.Expr],
    T: sp.Symbol,
    rho: sp.Symbol,
    parameters: Sequence[sp.Symbol],
    critical_point: Sequence[sp.Expr],
) -> Iterator[Function]:
    """Each gives a value, its derivatives by the states, and then those by the parameters."""

    def by_all(name: str, value: sp.Expr, *states: sp.Symbol) -> Function:
        doc = "The value, then its derivatives by the states and by the parameters."
        return jacobian(f"{name}_state_jacobian", states, value, [*states, *parameters], doc)

    for name in (*_FITTED, *(() if critical_point else _CRITICAL_CONDITIONS)):
        yield by_all(name, known[name], T, rho)
    for name, value in zip(("Tc", "rhoc"), critical_point, strict=False):
        yield by_all(name, value, T, rho)
    sides = [sp.Dummy(name, positive=True) for name in ("rho_vapor", "rho_liquid")]
    yield by_all("two_phase_cv", _two_phase_cv(known, T, rho, *sides), T, rho, *sides)


def _two_phase_cv(
    known: Mapping[str, sp.Expr], T: sp.Symbol, rho: sp.Symbol, vapor: sp.Symbol, liquid: sp.Symbol
) -> sp.Expr:
    """Each phase is heated along the saturation line, whose slope is Clapeyron's."""
    width = 1 / vapor - 1 / liquid
    slope = (at(known["entropy"], rho, vapor) - at(known["entropy"], rho, liquid)) / width
    share = named("vapor_fraction", (1 / rho - 1 / liquid) / width)

    def of_phase(side: sp.Symbol) -> sp.Expr:
        cv, dp_dT, dp_drho = (
            at(known[name], rho, side) for name in ("cv", "thermal_pressure_coefficient", "dp_drho")
        )
        return cv + T * (slope - dp_dT) ** 2 / (side**2 * dp_drho)

    return share * of_phase(vapor) + (1 - share) * of_phase(liquid)
