"""Liquid and vapour in equilibrium, for any Helmholtz energy.

No property goes beyond second derivatives, so each phase's potential is replaced by its Taylor
series about the saturated state. The mixture's potential is the common tangent of the two.
"""

from collections.abc import Iterator

import sympy as sp

from gibbsmith_derive.helmholtz import DESCRIPTIONS, FIRST_ORDER, gradients, properties
from gibbsmith_derive.model import Function, Model
from gibbsmith_derive.notation import at, named


def _gibbs_series(
    T0: sp.Symbol, phase: list[sp.Symbol], slope: sp.Symbol, curvature: sp.Symbol
) -> list[sp.Expr]:
    """The coefficients of dT and dT**2 in one phase's Gibbs energy, along a line p(T)."""
    rho, s, cv, dp_dT, dp_drho = phase
    dT, dv = sp.Dummy("dT"), sp.Dummy("dv")
    helmholtz = -s * dT - cv * dT**2 / (2 * T0) - dp_dT * dT * dv + rho**2 * dp_drho * dv**2 / 2
    gibbs = helmholtz + (slope * dT + curvature * dT**2) * (1 / rho + dv)
    series = sp.expand(gibbs.subs(dv, _root(gibbs.diff(dv), dv)))
    # Multiplied out, a square would lose its digits near the critical point.
    return [sp.collect(series.coeff(dT, order), 1 / dp_drho, sp.factor) for order in (1, 2)]


def _root(linear: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    return -linear.subs(unknown, 0) / linear.diff(unknown)


def _derive() -> Iterator[Function]:
    T0, rho = sp.symbols("T rho", positive=True)
    p, mu = sp.symbols("p mu", real=True)
    liquid, vapor = (
        sp.symbols([f"{name}_{side}" for name in ("rho", "s", "cv", "dp_dT", "dp_drho")], real=True)
        for side in ("liquid", "vapor")
    )
    T, slope, curvature = (sp.Dummy(name, real=True) for name in ("T", "p1", "p2"))
    g_liquid, g_vapor = (_gibbs_series(T0, phase, slope, curvature) for phase in (liquid, vapor))
    # The two Gibbs energies stay equal, order by order.
    clapeyron = named("dp_sat_dT", _root(g_liquid[0] - g_vapor[0], slope))
    bend = named("bend", _root(g_liquid[1] - g_vapor[1], curvature).xreplace({slope: clapeyron}))
    dT = T - T0
    gibbs = mu + g_liquid[0] * dT + g_liquid[1] * dT**2
    energy = gibbs - (p + slope * dT + curvature * dT**2) / rho
    mixed = properties(energy.xreplace({slope: clapeyron, curvature: bend}), T, rho)
    main = ("pressure", "cv", "cp", "speed_of_sound")
    for name, outputs, what in (
        ("mixture", {name: mixed[name] for name in DESCRIPTIONS}, "Every property"),
        ("state", {name: mixed[name] for name in main}, "The four main properties"),
        ("gradients", gradients(mixed, FIRST_ORDER, T, rho), "Slopes of p and the energies"),
    ):
        yield Function(
            name,
            (T0, rho, p, mu, *liquid, *vapor),
            {label: at(value, T, T0) for label, value in outputs.items()},
            f"{what} at the overall density rho, from those of the saturated phases.",
        )


two_phase = Model("two_phase", "Liquid and vapour of a pure fluid in equilibrium.", (), _derive)
