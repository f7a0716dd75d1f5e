"""Equations (12), (14)-(18), (20) and (21): the paper's own equation of state."""

from collections.abc import Iterator

import sympy as sp
from sympy import Abs

from gibbsmith_derive.models.rykov import liquid_order_parameter, rykov, scaling_field
from gibbsmith_derive.notation import at, derivative, named
from gibbsmith_derive.papers.rykov.symbols import (
    ARGON,
    PARAMETERS,
    A,
    T,
    Tc,
    alpha,
    beta,
    delta,
    energy,
    fluid,
    gamma,
    part,
    pc,
    renamed,
    rho,
    rhoc,
    scaling_function,
    x,
    x0,
    x1,
    x2,
    x3,
)
from gibbsmith_derive.papers.shorthand import IN_A_FIGURE, called
from gibbsmith_derive.verify import Claim
from gibbsmith_derive.verify.forms import plain

tau, delta_rho, omega = part("tau"), called("Δρ", rho / rhoc - 1), rho / rhoc
a_star, b_star, epsilon = map(part, ("a_star", "b_star", "epsilon"))
A_i = {1: called("A1", -PARAMETERS["a1"]), 2: PARAMETERS["A2"]}
B_i = {i: PARAMETERS[f"B{i}"] for i in range(2, 6)}
LIQUID = ARGON | {T: (151, 158), rho: (550, 750)}
ANY_SHAPE = {A: (1, 20), x0: (0.1, 0.4), x1: (0.45, 0.6), x2: (0.9, 1.3), x3: (0.6, 0.8)}
ANY_SHAPE |= {alpha: (0.1, 0.12), beta: (0.32, 0.33), x: (-0.4, 20)}


def claims() -> Iterator[Claim]:
    yield from _potential()
    yield from _pressure()
    yield from _amplitudes()


def _liquid_m() -> sp.Expr:
    """The model's order parameter above the critical density."""
    c = [PARAMETERS[f"c{i}"] for i in (1, 2, 3)]
    return named("m", liquid_order_parameter(delta_rho, alpha=alpha, beta=beta, x0=x0, c=c))


def _series(coefficients: dict[int, sp.Expr], variable: sp.Expr) -> sp.Expr:
    return sp.Add(*(value * variable**i for i, value in coefficients.items()))


def _potential() -> Iterator[Claim]:
    F = energy(delta_rho)
    mechanical = (rho * F / pc).xreplace({A: 0} | dict.fromkeys(B_i.values(), 0))
    caloric = (rhoc * F / pc).xreplace({A: 0, rho: sp.oo})
    a0 = called("a_0(x)", scaling_function(tau / Abs(delta_rho) ** (1 / beta)))
    printed = Abs(delta_rho) ** (delta + 1) * a0 + omega * called("F_0(T)", _series(B_i, tau))
    printed += called("A_0(T)", mechanical)
    both_sides = LIQUID | {rho: (350, 750)}
    derived = rho * called("F", F) / pc
    yield Claim("12", printed, derived, both_sides, about="ρF/pc of the symmetric equation")
    p = sp.Symbol("p", positive=True)
    literal, units = p / pc * sp.Symbol("F"), {p: "Pa", pc: "Pa", "F": "J/kg"}
    about = "its left side, with p for ρ as our copy has it, is a pure number"
    yield Claim.dimensions("letter p in 12", literal, "1", units, about=about)
    yield Claim(
        "sums after 12",
        [_series(A_i, tau), _series(B_i, tau)],
        [mechanical, caloric],
        LIQUID,
        about="A0(T) and F0(T), summed from i = 1",
        note="Without the constant -1, the pressure at the critical point would be zero.",
    )

    def shape(exponent: sp.Expr) -> sp.Expr:
        pair = called("A_01", A * a_star) * (x + x1) ** (2 - alpha)
        pair += called("A_02", -A * a_star * epsilon) * (x + x2) ** (2 - alpha)
        return (
            pair + called("B_03", A * b_star) * (x + x3) ** exponent + called("C0", A * part("c"))
        )

    a = scaling_function(x)
    yield Claim("14", shape(gamma), a, ANY_SHAPE, about="the scaling function")
    about = "the scaling function, with y for γ as our copy has it"
    literal = shape(sp.Symbol("y", positive=True))
    yield Claim("letter y in 14", literal, a, ARGON | {x: (0, 9)}, hints=gamma, about=about)


def _pressure() -> Iterator[Claim]:
    m = _liquid_m()
    tau_s = scaling_field(m, beta)
    classical = called("x", tau / delta_rho ** (1 / beta))
    note = "The derived form is the only one that (16) and the powers of τs in (17) and (20) allow."
    about = "the generalised scaling variable"
    yield Claim("15", (classical - x0) / x0, tau / tau_s, LIQUID, about=about, note=note)
    distance = renamed(rykov.lines["saturation"]).xreplace({part("m"): m, tau: T / Tc - 1})
    derived = -distance.xreplace({T: 0}) / (distance.xreplace({T: 1}) - distance.xreplace({T: 0}))
    yield Claim("16", Tc * (1 - x0 * tau_s), derived, LIQUID, about="the saturation temperature")

    shape = plain(scaling_function(x))
    there = {x: tau / tau_s}
    a = called("a(x̃)", shape.xreplace(there))
    h = called("h(x̃)", ((2 - alpha) * shape - x * shape.diff(x)).xreplace(there))
    slope = called("(dtau_s/domega)", rhoc * derivative(tau_s, rho))
    yield Claim(
        "17",
        tau_s ** (1 - alpha) * (tau_s * h - tau_s * a) - _series(A_i, tau_s),
        called("p", fluid(m)["pressure"]) / pc,
        LIQUID,
        hints=tau_s ** (1 - alpha) * (omega * slope * h - tau_s * a) + 1 - _series(A_i, tau),
        about="p/pc, with h = (2 - α) a - x̃ a′ and ω = ρ/ρc",
    )


def _amplitudes() -> Iterator[Claim]:
    pair = (x + x1) ** (2 - alpha) - epsilon * (x + x2) ** (2 - alpha)
    printed = A * (a_star * pair + b_star * (x + x3) ** gamma + part("c"))
    yield Claim("18", printed, scaling_function(x), ANY_SHAPE, about="the scaling function")
    k, b2 = part("k"), called("b²", part("b_squared"))
    below = 2 * alpha * b2 * (2 - alpha) * (1 - alpha) * (1 - epsilon)
    printed = [-k * gamma * (gamma - 1) / below, 1 / (2 * k)]
    derived = [part(name).args[1] for name in ("a_star", "b_star")]
    yield Claim("text after 18", printed, derived, ANY_SHAPE, about="a* and b*")
    yield Claim.unreadable(
        "constants after 18",
        "Our copy has dots in their place. The model restores them from Schofield's linear model.",
        about="ε, b², k, and the value of x̃ on the pseudocritical line",
    )
    shape = scaling_function(x)
    h = (2 - alpha) * called("a", shape) - x * derivative(called("a", shape), x)
    about = "c makes the scaling function of the chemical potential vanish on saturation"
    yield Claim("text on c", 0, called("h(-x_0)", at(h, x, -x0)), ANY_SHAPE, about=about)


def heat_and_fit() -> Iterator[Claim]:
    printed = [beta * delta + beta, beta * delta - beta]
    about = "Griffiths's equalities for 2 - α and γ"
    yield Claim("text on the exponents", printed, [2 - alpha, gamma], ANY_SHAPE, about=about)
    yield Claim.number("exponents", ["1.24", "4.815"], [gamma, delta], ARGON, about="γ and δ")

    m = _liquid_m()
    tau_s, curvature = scaling_field(m, beta), derivative(scaling_function(x), x, x)
    singular = tau_s**-alpha * called("a″(x̃)", at(curvature, x, tau / tau_s))
    common = singular + sum(i * (i - 1) * value * tau ** (i - 2) for i, value in A_i.items())
    caloric = {i: i * (i - 1) * value for i, value in B_i.items()}
    yield Claim(
        "20",
        common + _series(caloric, tau),
        -rho * Tc**2 / (pc * T) * called("C_v", fluid(m)["cv"]),
        LIQUID,
        hints=common + omega * _series({i - 2: value for i, value in caloric.items()}, tau),
        about="the isochoric heat capacity, with the true a″",
    )
    pair = (x + x1) ** -alpha - epsilon * (x + x2) ** -alpha
    last = gamma * (gamma - 1) * b_star * (x + x3) ** (gamma - 2)
    printed = A * ((2 - alpha) * (1 - alpha) * a_star * pair - last)
    note = "Its a and b are read as a* and b*."
    yield Claim("line after 20", printed, curvature, ARGON | {x: (0, 9)}, about="a″", note=note)

    j = sp.Symbol("j", integer=True)
    squares = (
        sp.Sum(
            (sp.Symbol(f"Q_{name}j") * (sp.Symbol(f"{of}j^calc") - sp.Symbol(f"{of}j^exp"))) ** 2,
            (j, 1, sp.Symbol(f"N_{name}")),
        )
        for name, of in (("p", "p_"), ("pn", "p_n"), ("v", "C_v"))
    )
    printed = sp.Eq(sp.Symbol("Phi"), sp.Add(*squares))
    yield Claim.definition(
        "21", "It is the authors' choice of what to minimise.", printed, about="the fit"
    )
    reason = "Four values are all labelled B2, and A1 and B1 are missing. The model reads B2 to B5."
    yield Claim.unreadable("parameters after 21", reason, about="the fitted amplitudes")
    reason = "Our copy has dots in place of both ends."
    yield Claim.unreadable("working range", reason, about="the range of τ")
    yield Claim.unreadable("Figs. 1-3", IN_A_FIGURE, about="the deviations from measurements")
