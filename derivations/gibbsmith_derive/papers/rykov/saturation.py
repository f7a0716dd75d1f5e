"""The system (19) for the saturation line, and its printed coefficients."""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Abs, Rational

from gibbsmith_derive.models import rykov as model
from gibbsmith_derive.notation import at, derivative
from gibbsmith_derive.papers.rykov.symbols import (
    ARGON,
    PARAMETERS,
    Delta,
    T,
    Tc,
    alpha,
    beta,
    delta,
    delta_rho,
    pc,
    rhoc,
    tau,
    x0,
)
from gibbsmith_derive.papers.shorthand import called, magnitude
from gibbsmith_derive.verify import Claim

a = [PARAMETERS[f"a{i}"] for i in range(8)]
c = [PARAMETERS[f"c{i}"] for i in (1, 2, 3)]
d = [called("d1", a[1]), called("d2", a[1] / x0**beta), *(PARAMETERS[f"d{i}"] for i in range(3, 8))]
EXPONENTS = {"alpha": alpha, "beta": beta}
PRINTED_A2_TO_A7 = (
    *("-15.08625255193", "-3.054965902264", "-3.740174488012"),
    *("4.537955958279", "30.71070895871", "-14.71922419157"),
)


def _pressure(below: sp.Expr, coefficients: Sequence[sp.Expr] = a) -> sp.Expr:
    return pc * model.vapor_pressure(below, alpha=alpha, Delta=Delta, a=coefficients)


def _heat(below: sp.Expr) -> sp.Expr:
    return pc / rhoc * model.apparent_heat(below, **EXPONENTS, Delta=Delta, d=d)


def claims() -> Iterator[Claim]:
    below, size = ARGON | {tau: (-0.3, 0)}, Abs(tau)
    series = 1 + a[1] * tau + a[2] * size ** (2 - alpha) + a[3] * size ** (2 - alpha + Delta)
    series += a[4] * tau**2 + a[5] * tau**3 + a[6] * tau**5 + a[7] * tau**7
    series = called("(1 + a1 τ + …)", series)  # by name, so that the exponent stays in view
    yield Claim(
        "19",
        pc * sp.exp(-a[0] / (called("T", Tc * (1 + tau)) * tau**2)) * series,
        _pressure(-tau),
        below,
        hints=pc * sp.exp(-a[0] * tau**2 / called("t", 1 + tau)) * series,
        about="first line: the vapour pressure, where t = T/Tc",
        note="As printed it tends to zero at the critical point, and not to pc.",
    )

    m = model.vapor_order_parameter(delta_rho, **EXPONENTS, Delta=Delta, x0=x0, a=a, d=d)
    t, saturated = sp.Symbol("t", positive=True), 1 - x0 * model.scaling_field(m, beta)
    slope = called("(dp_H/dt)", at(derivative(_pressure(1 - t), t), t, saturated))
    yield Claim(
        "19, second line",
        called("r_star", _heat(1 - saturated)) / (called("T", Tc * saturated) * slope),
        1 / (rhoc * (1 + delta_rho)),
        ARGON | {delta_rho: {Rational(-1, 10), Rational(-1, 2)}},
        hints=called("t", saturated),
        about="1/ρ of the vapour, by Clapeyron's equation",
    )
    series = d[0] + d[1] * size**beta + d[2] * size ** (beta + Delta) + d[3] * size ** (1 - alpha)
    series += d[4] * tau**2 + d[5] * tau**3 + d[6] * tau**4
    about = "the apparent heat of vaporisation"
    yield Claim("19, third line", pc / rhoc * series, _heat(-tau), below, about=about)
    size = Abs(delta_rho)
    printed = 1 - x0 * size ** (1 / beta) + c[0] * size**delta + c[1] * size ** (3 / (2 * beta))
    printed += c[2] * size ** (delta - alpha / beta)
    m = model.liquid_order_parameter(delta_rho, **EXPONENTS, x0=x0, c=c)
    derived = 1 - x0 * magnitude(m) ** (1 / beta)
    about = "T/Tc on the liquid branch"
    yield Claim("19, fourth line", printed, derived, ARGON | {delta_rho: (0, 0.6)}, about=about)
    reduced = called("p", _pressure(-tau)) / pc
    yield Claim(
        "text after 19", reduced, called("T", Tc * (1 + tau)) / Tc, below, about="t is p/pc"
    )

    yield Claim.number(
        "coefficients of 19",
        PRINTED_A2_TO_A7,
        a[2:],
        ARGON,
        about="a2 to a7, against the order that reproduces argon's vapour pressure",
    )
    as_printed = _pressure(1 - T / Tc, [*a[:2], *map(Rational, PRINTED_A2_TO_A7)])
    about = "in the printed order, they give a positive vapour pressure"
    domain = ARGON | {T: (85, 150)}
    yield Claim(
        "order of the coefficients", called("p_H", as_printed) > 0, domain=domain, about=about
    )
    yield Claim.number(
        "coefficient d2",
        "8.897242001560",
        d[1].args[1],
        ARGON,
        about="both branches have one amplitude, so d2 = a1/x0^β",
    )
    reason = "It is missing from the list. The vapour branch ends at ρc only if d1 = a1."
    yield Claim.unreadable("coefficient d1", reason, about="the first coefficient of r*")
