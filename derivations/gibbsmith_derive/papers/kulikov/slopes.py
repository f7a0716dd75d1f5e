"""Equations (14)-(30): the slopes of an isoplere, and its special points."""

from collections.abc import Iterator

import sympy as sp
from sympy import Abs

from gibbsmith_derive.models import kulikov_potential as k
from gibbsmith_derive.models.kulikov_potential import (
    A0,
    B0,
    D,
    R,
    a21,
    alpha,
    beta,
    d1,
    omega,
    t,
    x,
)
from gibbsmith_derive.notation import derivative
from gibbsmith_derive.papers.kulikov import derived as d
from gibbsmith_derive.papers.kulikov import symbols as s
from gibbsmith_derive.papers.kulikov.symbols import (
    ANY_MIXTURE,
    GENERIC,
    K2,
    K3,
    X_B,
    X_F,
    S,
    Tc,
    chi2,
    chi12,
    dPc_dTc,
    drhoc_dTc,
    renamed,
    rhoc,
)
from gibbsmith_derive.papers.shorthand import IN_A_FIGURE, called, magnitude
from gibbsmith_derive.verify import Claim
from gibbsmith_derive.verify.forms import plain

# Our copy uses these, and defines none of them.
X_A, K_F, X_R, X_E = sp.symbols("X_A K_F X_R X_E", positive=True)
DENOMINATOR = 1 - K2 * D + X_F * chi2 + omega * X_B * chi12
NEAR = {t: 0}


def claims() -> Iterator[Claim]:
    yield from _pressure_slope()
    yield from _pressure_slope_in_limits()
    yield from _special_points()
    yield from _density_slope()
    yield from _sign_criterion()


def _dt_dT() -> sp.Expr:
    return called("(dt/dT)", 1 / (Tc * d.rate("T")))


def _pressure_slope() -> Iterator[Claim]:
    steps = k.derivation()
    dp_dT = d.dP_dT()
    printed = dPc_dTc - Tc * magnitude(S - dPc_dTc) * _dt_dT()
    note = "The bars matter only where dPc/dTc exceeds (∂P/∂T)_cxc."
    yield Claim("14", printed, dp_dT, ANY_MIXTURE, about="dP/dT along an isoplere", note=note)
    yield Claim("15", -1 / (Tc * DENOMINATOR), 1 / (Tc * d.rate("T")), ANY_MIXTURE, about="dt/dT")
    yield Claim("16", s.PRINTED_16, steps.phi1.diff(t), ANY_MIXTURE, about="χ12 = ∂|φ1|/∂t")
    yield Claim("17", s.PRINTED_17, -steps.phi2.diff(t), ANY_MIXTURE, about="χ2 = ∂φ2/∂τ(μ)")
    line = renamed(steps.linear_T.xreplace({k.shift: steps.shift}) / k.Tc)
    yield Claim(
        "text after 17",
        [x * (1 - x) * K2**2, x * (1 - x) * s.K0 * K2**2],
        [line.diff(k.phi2), -line.diff(k.phi1) / omega],
        ANY_MIXTURE,
        about="X_F and X_B, the coefficients of φ2 and -ω φ1 in (7)",
    )
    printed = dPc_dTc + (S - dPc_dTc) / DENOMINATOR
    yield Claim("18", printed, dp_dT, ANY_MIXTURE, about="dP/dT along an isoplere")


def _pressure_slope_in_limits() -> Iterator[Claim]:
    steps = k.derivation()
    dp_dT, middle = d.dP_dT(), GENERIC | {omega: 0}
    singular = steps.singular.xreplace({k.h1: 0, k.h2: -k.h2_per_tau * t})
    about = "keeping Ps would add a term in φ2 to the numerator"
    yield Claim("text after 18", s.phi2, -singular.diff(t), GENERIC, about=about)
    printed = dPc_dTc + rhoc * R / (omega * beta * B0 * x * (1 - x) * K2**2) * t ** (1 - beta)
    yield Claim("19", printed, dp_dT, GENERIC, limit=NEAR, about="dP/dT where ω ≠ 0")
    about = "every isoplere reaches the critical point with the slope of the critical locus"
    domain = GENERIC | {omega: {-1, -0.5, 0, 0.5, 1}}
    yield Claim.tends_to("text after 19", dPc_dTc, dp_dT, domain, limit=NEAR, about=about)

    yield Claim(
        "20",
        S - s.dPc_dx * D / Tc,
        dp_dT.xreplace({omega: 0, A0: 0}),
        s.METHANE_ETHANE,
        limit={D: 0},
        hints=S + (S * K2 - s.dPc_dx / Tc) * D,
        about="first case: dP/dT where ω = 0 and the term in χ2 is negligible",
        note="It drops (∂P/∂T)_cxc K2 D, which is of the same order in D as the term it keeps.",
    )
    yield Claim(
        "20, second case",
        dPc_dTc + (S - dPc_dTc) * t**alpha / X_A,
        dp_dT.xreplace({omega: 0}),
        middle,
        limit=NEAR,
        hints=A0 * X_F,
        about="dP/dT where ω = 0, close to the critical point",
        note="X_A is never defined.",
    )
    rate = d.rate("T").xreplace({omega: 0, k.A1: 0})
    regular = d.line("T").diff(t)
    about = "the ratio of the two parts of dT/dt, which is 1 at the bound between the cases"
    printed = A0 * X_F / (1 - K2 * D) / t**alpha
    yield Claim("bound in 20", printed, (rate - regular) / regular, middle, about=about)
    about = "where ω = 0, the leading term of τ(x) is the one in φ2"
    derived = d.along("T").xreplace({omega: 0})
    yield Claim.scales_as("text on ω = 0", s.phi2, derived, middle, limit=NEAR, about=about)


def _isoplere_where(rate: sp.Expr, label: str) -> sp.Expr:
    """The ω at which ``rate``, which is linear in it, vanishes."""
    return called(label, -rate.xreplace({omega: 0}) / plain(derivative(rate, omega)))


def _special_points() -> Iterator[Claim]:
    printed = omega * X_B * chi12 + X_F * chi2 + S / dPc_dTc - K2 * D
    derived = -d.rate("P") / dPc_dTc
    about = "the cricondenbar: its left side is -(dP/dt)/(Tc dPc/dTc)"
    yield Claim("21", printed, derived, ANY_MIXTURE, about=about)
    at_bar = _isoplere_where(d.rate("P"), "omega_bar")
    at_therm = _isoplere_where(d.rate("T"), "omega_therm")
    yield Claim(
        "text after 21",
        dPc_dTc > 0,
        at_bar > 0,
        s.LIKE_METHANE_ETHANE,
        about="the cricondenbar has ω > 0 just where dPc/dTc > 0",
    )
    printed = omega * X_B * chi12 + X_F * chi2 + 1 - K2 * D
    about = "the cricondentherm: its left side is -(dT/dt)/Tc"
    yield Claim("22", printed, -d.rate("T"), ANY_MIXTURE, about=about)
    steep = s.LIKE_METHANE_ETHANE | {s.dPc_dx: (-3e7, 3e7)}
    yield Claim(
        "text before 22",
        at_therm < 0,
        domain=steep,
        about="the cricondentherm is always on the gas branch",
        note="It is on the liquid branch where K0 < 0, that is where dPc/dTc > (∂P/∂T)_cxc.",
    )
    about = "the same statement, with the condition that it lacks: just where K0 > 0"
    yield Claim("text before 22, for K0 > 0", s.K0 > 0, at_therm < 0, steep, about=about)
    yield Claim(
        "text on Fig. 1",
        at_bar < 0,
        domain=s.METHANE_ETHANE,
        about="in methane + ethane at x = 0.5, the isopleres with ω < 0 have the cricondenbars",
        note="The paper's critical locus is not printed. On a computed one dPc/dTc < 0 at "
        "x = 0.5, which puts the cricondenbar of the dew-bubble curve on its liquid branch.",
    )
    held = sp.Dummy("held", real=True)
    derived = []
    for name, special in (("T", at_therm), ("P", at_bar)):
        line = plain(d.along(name))
        along = (held - line.xreplace({omega: 0})) / plain(derivative(line, omega))
        slope = plain(derivative(along, t)).xreplace({held: line}).xreplace({omega: special})
        derived.append(called(f"(∂omega/∂t)_{name}", slope))
    about = "the liquid's volume is stationary along an isotherm or an isobar at these points"
    yield Claim("text after Fig. 1", [0, 0], derived, GENERIC, about=about)


def _density_slope() -> Iterator[Claim]:
    slope, tau_x = d.drho_dT(), called("τ(x)", d.along("T"))
    printed = omega * s.phi1 + a21 * R * Tc * s.phi2 + K3 / K2 * (tau_x + t) - d1 * t
    derived = d.along("rho")
    yield Claim("23", printed, derived, GENERIC, about="ρ/ρc - 1 on an isoplere")
    units = {R: "J/(mol K)", Tc: "K", **dict.fromkeys(("τ(x)", "K2", "K3"), "1")}
    yield Claim.dimensions("dimensions of 23", printed, "1", units, about="ρ/ρc - 1 is a number")

    bracket = omega * chi12 - a21 * chi2 + Tc / rhoc * drhoc_dTc - d1
    about = "dρ/dT along an isoplere"
    yield Claim("24", drhoc_dTc + rhoc * bracket * _dt_dT(), slope, ANY_MIXTURE, about=about)
    above = omega * chi12 - a21 * chi2 + K3 / K2 - d1
    printed = drhoc_dTc - rhoc / Tc * above / (omega * X_B * chi12 + K_F * chi2 + 1 - K2 * D)
    yield Claim("25", printed, slope, GENERIC, hints=X_F, about=about)
    yield Claim(
        "26",
        drhoc_dTc - rhoc / (Tc * X_R),
        slope,
        GENERIC,
        limit=NEAR,
        order=t ** (1 - beta - alpha),
        hints=X_B,
        about="dρ/dT at the critical point where ω ≠ 0, to O(t^(1-β-α))",
    )
    yield Claim(
        "27",
        drhoc_dTc + rhoc / Tc * a21 / X_E,
        slope.xreplace({omega: 0}),
        GENERIC,
        limit=NEAR,
        order=t**alpha,
        hints=X_F,
        about="dρ/dT at the critical point where ω = 0, to O(t^α)",
    )
    about = "the slopes that Figs. 2 and 3 draw for methane + ethane"
    yield Claim.unreadable("Figs. 2 and 3", IN_A_FIGURE, about=about)


def _sign_criterion() -> Iterator[Claim]:
    psi = renamed(k.derivation().psi)
    printed = (K3 + a21 / (x * (1 - x) * K2)) / K2
    yield Claim("28", printed, psi, ANY_MIXTURE, about="ψ, which is (Tc/ρc) dρ/dT of (27)")
    printed = drhoc_dTc + a21 * rhoc / (Tc * X_F) >= 0
    about = "the isoplere with ω = 0 leaves the critical point with dρ/dT ≥ 0"
    yield Claim("text before 28", printed, psi >= 0, ANY_MIXTURE, about=about)

    bound = -a21 / (x * (1 - x))
    printed = ((K2 > 0) & (bound <= K2 * K3)) | ((K2 < 0) & (bound >= K3 * K2))
    note = "Multiplying (28) by K2² turns nothing round. (30) follows from the repaired form."
    yield Claim("29", printed, psi >= 0, ANY_MIXTURE, about="the two cases of ψ ≥ 0", note=note)
    negative, bound = ANY_MIXTURE | {a21: (-0.1, 0)}, Abs(a21) / (x * (1 - x))
    printed = ((K2 > 0) & (bound <= K2 * K3)) | ((K2 < 0) & (Abs(K2) * K3 <= -bound))
    yield Claim("30", printed, psi >= 0, negative, about="the two cases where a21 < 0")
    printed = sp.Implies(called("psi", psi) >= 0, ((K2 > 0) & (K3 > 0)) | ((K2 < 0) & (K3 < 0)))
    about = "the first case needs K3 > 0, and the second K3 < 0"
    yield Claim("text after 30", printed, domain=negative, about=about)
    yield Claim.unreadable(
        "text on Fig. 4",
        "The critical loci are in the paper's references 7 and 8, and ψ is only in a figure.",
        about="ψ < 0 for methane + ethane, and ψ > 0 for 0.0008 ≤ x ≤ 0.05 of pentane in methane",
    )
