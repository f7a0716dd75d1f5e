"""Equations (1)-(13): from the pressure to the isoplere."""

from collections.abc import Iterator

import sympy as sp

from gibbsmith_derive.models import kulikov_potential as k
from gibbsmith_derive.models.kulikov import kulikov_composition
from gibbsmith_derive.models.kulikov_potential import (
    A0,
    D,
    R,
    T,
    a,
    a11,
    a21,
    alpha,
    d1,
    mu,
    mu1,
    omega,
    t,
    x,
)
from gibbsmith_derive.papers.kulikov import derived as d
from gibbsmith_derive.papers.kulikov import symbols as s
from gibbsmith_derive.papers.kulikov.symbols import (
    ANY_MIXTURE,
    GENERIC,
    K2,
    Pc,
    S,
    Tc,
    renamed,
    rhoc,
)
from gibbsmith_derive.papers.shorthand import called
from gibbsmith_derive.verify import Claim

tau, mu1c, xc, sc = sp.symbols("tau mu_1c x_c s_c", real=True)
# The critical values at one μ, and their slopes along the locus, as plain symbols.
_LOCUS = {k.Tc_mu: Tc, k.pc_mu: Pc, k.rhoc_mu: rhoc, k.xc_mu: xc, k.sc_mu: sc, k.mu1c_mu: mu1c}
_SLOPES = {line.diff(mu): sp.Symbol(f"(d{name}/dmu)", real=True) for line, name in _LOCUS.items()}
_FIELDS = ANY_MIXTURE | {T: (150, 600), tau: (-0.1, 0)}
# The model's a21 absorbs the factor that the paper's amplitudes do. This gives that of (2).
_AS_IN_2 = {a21: a21 / (1 - a * a21 / a11)}


def claims() -> Iterator[Claim]:
    yield from _singular_part()
    yield from _isoplere()
    yield from _regular_densities()


def _at_one_mu(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace(_SLOPES).xreplace(_LOCUS)


def _coexisting(expression: sp.Expr) -> sp.Expr:
    """At h1 = 0, in terms of τ(μ)."""
    ordering = _at_one_mu(k.derivation().fields[0])
    return expression.xreplace({mu1: sp.solve(ordering, mu1)[0]}).xreplace({T: Tc * (1 + tau)})


def _singular_part() -> Iterator[Claim]:
    steps = k.derivation()
    m = (mu1 - mu1c) / (R * Tc)
    reason = "The hypothesis that a scaling field mixes τ(μ) and μ1 linearly."
    yield Claim.definition("1", reason, sp.Eq(k.h1, a11 * m + a * tau), about="the ordering field")
    yield Claim.definition("2", reason, sp.Eq(k.h2, tau + a21 * m), about="the thermal field")

    factor = 1 - a * a21 / a11
    h2 = sp.factor(_coexisting(_at_one_mu(steps.fields[1])).xreplace(_AS_IN_2))
    printed = [-a * R / a11 * (called("T", Tc * (1 + tau)) - Tc), factor * tau]
    about = "μ1 - μ1c and h2 where h1 = 0"
    yield Claim("text before 3", printed, [_coexisting(mu1 - mu1c), h2], _FIELDS, about=about)

    leading = steps.singular.xreplace({k.A1: 0, k.h1: 0}).xreplace(_AS_IN_2)
    in_tau = {k.h2: h2.xreplace({tau: -t})}
    singular = rhoc * R * Tc * sp.factor_terms(leading).xreplace(in_tau)
    singular = singular.replace(
        lambda node: node.is_Pow, lambda node: sp.cancel(node.base) ** node.exp
    )
    bare, shape = (
        sp.Symbol("A_0_star", positive=True),
        t ** (2 - alpha) / ((1 - alpha) * (2 - alpha)),
    )
    derived = singular.xreplace({A0: bare * sp.cancel(h2 / tau) ** (2 - alpha)})
    printed = rhoc * R * Tc * factor ** (2 - alpha) * bare * shape
    yield Claim("3", printed, derived, _FIELDS, about="the singular pressure")
    about = "the singular pressure, with the factor absorbed in A0"
    yield Claim("4", rhoc * R * Tc * A0 * shape, singular, _FIELDS, about=about)

    regular = _coexisting(_at_one_mu(steps.potential)).xreplace({k.P_s: 0})
    yield Claim(
        "text after 4",
        Pc + rhoc * (sc - a * R / a11) * Tc * tau,
        regular,
        GENERIC | {tau: (-0.1, 0)},
        limit={tau: 0},
        about="the regular pressure where h1 = 0",
    )

    delta_mu = sp.Symbol("Δμ", real=True)
    linear = renamed(steps.linear_p).xreplace({k.shift: s.dx_dmu * delta_mu})
    yield Claim(
        "5",
        Pc + s.dPc_dmu * delta_mu - Tc * S * t,
        linear + singular,
        GENERIC,
        limit={t: 0},
        about="the pressure, without its singular part",
        note="Both sides are of first order in Δμ. The subscript cyc is read as cxc.",
    )
    printed = Pc + s.dPc_dmu * delta_mu - Tc * sp.Symbol("(∂P/∂T)_cyc", real=True) * t
    about = "(5) with the subscript that our copy has"
    yield Claim("subscript in 5", printed, linear, GENERIC, about=about)
    tau_x = called(
        "τ(x)", renamed(steps.linear_T).xreplace({k.shift: s.dx_dmu * delta_mu}) / Tc - 1
    )
    printed = Tc * (tau_x + t) / s.dTc_dmu
    yield Claim("text after 5", printed, delta_mu, ANY_MIXTURE, about="Δμ, from the temperature")
    yield Claim(
        "text before 8",
        s.phi2.xreplace({k.A1: 0}),
        called("(∂P_s/∂h2)", leading.diff(k.h2).xreplace(in_tau)),
        GENERIC,
        hints=factor,
        about="φ2 of (8) is the derivative of Ps by h2",
        note="It is the derivative by τ(μ). The model absorbs the factor in a21 of (23).",
    )


def _isoplere() -> Iterator[Claim]:
    steps = k.derivation()
    tau_x = called("τ(x)", d.along("T"))
    printed = Tc * s.dPc_dTc * tau_x + Tc * (s.dPc_dTc - S) * t
    yield Claim("6", printed, Tc * d.along("P"), ANY_MIXTURE, about="P - Pc on an isoplere")

    sizes = {k.phi1: (0, 0.5), k.phi2: (-0.5, 0)}
    yield Claim(
        "7",
        -omega * s.K1 * K2 * k.phi1 + K2 * R * s.dTc_dmu * k.phi2 - (1 - D * K2) * t,
        d.line("T", asymmetry=1),
        GENERIC | sizes | {a21: (-0.1, 0.1)},
        limit={a21: 0},
        about="τ(x) on an isoplere",
        note="The term dropped is -a21 X_B φ2, of the same order in t as the term in φ2 that is "
        "kept. Terms in φ1², which are larger than either, are left out on both sides.",
    )
    ratio = sp.Symbol("lambda", positive=True)
    liquid, gas = (steps.linear_rho.xreplace({omega: side}) for side in (1, -1))
    mean = sp.solve(steps.linear_rho - (ratio * liquid + gas) / (ratio + 1), omega)[0]
    about = "ω by the lever rule, where λ is the ratio of the liquid's volume to the gas's"
    yield Claim("text after 7", (ratio - 1) / (ratio + 1), mean, about=about)
    derived = [steps.phi1, steps.phi2]
    yield Claim("8", s.PRINTED_8, derived, ANY_MIXTURE, about="|φ1| and φ2, from Ps")

    first = renamed(-steps.shift.diff(k.phi1) / omega)
    yield Claim(
        "9",
        [
            (S * s.dTc_dmu - s.dPc_dmu) / rhoc,
            (S - s.dPc_dTc) * s.dTc_dmu / rhoc,
            s.K0 * R * s.dTc_dmu,
            s.dTc_dx / Tc,
        ],
        [first, first, first, renamed(steps.linear_T.diff(k.shift) / k.Tc)],
        ANY_MIXTURE,
        about="the three forms of K1, and K2",
    )


def _regular_densities() -> Iterator[Claim]:
    steps = k.derivation()
    gibbs_duhem = k.pc_mu.diff(mu) / k.rhoc_mu - k.sc_mu * k.Tc_mu.diff(mu) - k.xc_mu
    regular = steps.potential.xreplace({k.P_s: 0})
    rho, rho2 = (
        _at_one_mu(regular.diff(field).xreplace({k.mu1c_mu.diff(mu): gibbs_duhem}))
        for field in (mu1, mu)
    )

    def slopes(density: sp.Expr, name: str) -> list[sp.Expr]:
        critical = {T: Tc, mu1: mu1c}
        return [called(f"(∂{name}/∂{by})", density.diff(by).xreplace(critical)) for by in (T, mu1)]

    by_T, by_mu1 = slopes(rho, "rho_r")
    printed = rhoc + by_mu1 * (mu1 - mu1c) + by_T * (T - Tc)
    note = "Exact here, because the model's regular pressure is quadratic."
    yield Claim("10", printed, rho, _FIELDS, about="the regular density", note=note)
    bracket = by_T - a * R / a11 * by_mu1
    yield Claim(
        "11",
        [rhoc + bracket * Tc * tau, rhoc * (1 + d1 * tau)],
        [_coexisting(rho), _regular(steps.linear_rho)],
        _FIELDS,
        about="the regular density where h1 = 0",
    )
    derived = _coexisting(rho).diff(tau) / rhoc
    yield Claim("12", Tc / rhoc * bracket, derived, _FIELDS, about="d1, the slope of (11)")
    by_T, by_mu1 = slopes(rho2, "rho_2r")
    yield Claim(
        "13",
        rhoc * (xc + Tc / rhoc * (by_T - a * R / a11 * by_mu1) * tau),
        called("rho_2r", _coexisting(rho2)),
        GENERIC | {tau: (-0.1, 0)},
        limit={tau: 0},
        about="the regular density of component 2, with d2 written out",
    )
    d2 = called("d2", _regular(steps.linear_rho2).diff(tau) / rhoc)
    derived = _regular(steps.linear_x).diff(tau)
    yield Claim("text after 9", d2 - x * d1, derived, _FIELDS, about="D, the slope of x in τ(μ)")
    gap = kulikov_composition.functions["diameter_gap"]
    first, second = sp.symbols("d_1^(1) d_1^(2)", real=True)
    derived = gap.outputs["D"].xreplace(dict(zip(gap.states[1:], (first, second), strict=True)))
    about = "D where d1 is linear in x"
    yield Claim("text after 13", (second - first) * x * (1 - x), derived, {x: (0, 1)}, about=about)


def _regular(line: sp.Expr) -> sp.Expr:
    """The regular part of one of the model's linear forms, at one μ."""
    return renamed(line).xreplace({k.phi1: 0, k.phi2: 0, k.shift: 0, t: -tau})
