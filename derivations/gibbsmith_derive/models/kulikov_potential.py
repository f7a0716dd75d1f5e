"""From the pressure potential of a near-critical binary mixture to its isopleres.

V. D. Kulikov and M. Yu. Belyakov (2018), doi:10.29222/ipng.2078-5712.2018-23.art21. Numbers in
brackets are its equations. Everything here is plain SymPy; ``derivation()`` holds each step.

The potential is P(T, μ1, μ), with μ = μ2 − μ1. Each μ picks a point of the critical locus, whose
composition exceeds the mixture's own by ``shift``. The isopleres are of first order in the
scaling densities φ1 and φ2, in t = −τ(μ) and in that shift.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp
from sympy.core.random import rng

# Where on which isoplere: ω = 2 f − 1 for a liquid volume fraction f.
omega = sp.Symbol("omega", real=True)
t = sp.Symbol("t", positive=True)

# The mixture's critical point, the slopes of the locus there, and the amplitudes.
Tc, pc, rhoc_molar, R = sp.symbols("Tc pc rhoc_molar R", positive=True)
x, dTc_dx, dpc_dx, drhoc_molar_dx = sp.symbols("x dTc_dx dpc_dx drhoc_molar_dx", real=True)
dpdT_cxc, A0, B0, d1, D, a21, A1, B1, B2 = sp.symbols("dpdT_cxc A0 B0 d1 D a21 A1 B1 B2", real=True)
alpha, beta, Delta = sp.symbols("alpha beta Delta", positive=True)
# 1 keeps the term −a21 X_B φ2 of (7), and 0 drops it as the paper does.
asymmetry_term = sp.Symbol("asymmetry_term", real=True)

# Stand-ins for the small quantities, until their dependence on t is put in.
phi1, phi2, shift, P_s = sp.symbols("phi1 phi2 shift P_s", real=True)

# The fields, the mixing coefficients that cancel in the end, and the critical locus.
T, mu1, mu, h1, h2, a, a11 = sp.symbols("T mu1 mu h1 h2 a a11", real=True)
Tc_mu, pc_mu, rhoc_mu, xc_mu, sc_mu, mu1c_mu = (
    sp.Function(name)(mu) for name in ("T_c", "P_c", "rho_c", "x_c", "s_c", "mu_1c")
)
_c_mm, _c_mt, _c_tt, _dsc_dmu = sp.symbols("c_mm c_mt c_tt dsc_dmu", real=True)

# As in (3) and (4), the amplitudes absorb the factor by which h2 exceeds τ(μ) on coexistence.
# The same goes for a21, so that it is the coefficient of φ2 in the density.
h2_per_tau = 1 / (1 + a * a21 / a11)
a21_unscaled = a21 * h2_per_tau


@dataclass(frozen=True)
class Derivation:
    """Every step. Those from ``tau_x`` on are functions of ``omega``, ``t`` and the parameters."""

    fields: tuple[sp.Expr, sp.Expr]  # h1 and h2 of T, mu1 and mu: (1), (2)
    singular: sp.Expr  # the symbol P_s, in units of ρc R Tc, as a function of h1 and h2: (4)
    potential: sp.Expr  # P of T, mu1, mu and the symbol P_s
    phi1: sp.Expr  # |φ1| and φ2 of t: (8)
    phi2: sp.Expr
    # The next five are linear in t and in the symbols phi1, phi2 and shift.
    linear_T: sp.Expr
    linear_p: sp.Expr  # (5)
    linear_rho: sp.Expr  # ∂P/∂μ1, of which (11) is the regular part
    linear_rho2: sp.Expr  # ∂P/∂μ, of which (13) is the regular part
    linear_x: sp.Expr  # their ratio
    shift: sp.Expr  # where linear_x = x, in t and the symbols phi1 and phi2
    tau_x: sp.Expr  # (7)
    T: sp.Expr
    p: sp.Expr  # (6)
    rho_molar: sp.Expr  # (23)
    dp_dT: sp.Expr  # (18)
    drho_molar_dT: sp.Expr  # (25)
    cricondenbar: sp.Expr  # dp/dt, which vanishes there: (21)
    cricondentherm: sp.Expr  # dT/dt: (22)
    psi: sp.Expr  # (28)


def scaling_fields() -> tuple[sp.Expr, sp.Expr]:
    """The ordering field and the thermal field, each a mix of τ(μ) and μ1."""
    m, tau = _distances()
    return a11 * m + a * tau, tau + a21_unscaled * m


def singular_pressure() -> sp.Expr:
    """P_s beside coexistence. One phase has ω = ±1; the lever rule puts any ω between them."""
    below = -h2 / h2_per_tau
    ordering = B0 * below**beta * (1 + B1 * below**Delta + B2 * below ** (2 * Delta))
    leading, wegner = 2 - alpha, 2 - alpha + Delta
    thermal = A0 / (1 - alpha) * (below**leading / leading + A1 * below**wegner / wegner)
    return omega * ordering * h1 / a11 + thermal


def pressure_potential() -> sp.Expr:
    """The singular part, and a regular part of second order about the critical locus."""
    m, tau = _distances()
    curvature = _c_mm * m**2 / 2 + _c_mt * m * tau + _c_tt * tau**2 / 2
    return pc_mu + rhoc_mu * R * Tc_mu * (m + sc_mu / R * tau + curvature + P_s)


def _distances() -> tuple[sp.Expr, sp.Expr]:
    return (mu1 - mu1c_mu) / (R * Tc_mu), T / Tc_mu - 1


def _scaling_densities() -> tuple[sp.Expr, sp.Expr]:
    """|φ1| and φ2 on coexistence, scaled as the amplitudes are."""
    coexistence = {h1: 0, h2: -h2_per_tau * t}
    ordering = (a11 * singular_pressure().diff(h1) / omega).subs(coexistence)
    thermal = (h2_per_tau * singular_pressure().diff(h2)).subs(coexistence)
    return ordering, sp.factor_terms(sp.powsimp(thermal))


def _density(field: sp.Symbol) -> sp.Expr:
    """∂P/∂field, with dP_s = φ1 dh1 + φ2 dh2 and Gibbs-Duhem along the critical locus."""
    potential = pressure_potential()
    ordering, thermal = (each.diff(field) for each in scaling_fields())
    dP_s = omega * phi1 / a11 * ordering + phi2 / h2_per_tau * thermal
    gibbs_duhem = pc_mu.diff(mu) / rhoc_mu - sc_mu * Tc_mu.diff(mu) - xc_mu
    density = potential.diff(field) + potential.diff(P_s) * dP_s
    return density.xreplace({mu1c_mu.diff(mu): gibbs_duhem})


def _on_coexistence(expression: sp.Expr) -> sp.Expr:
    """At h1 = 0 and τ(μ) = −t, to first order. P_s itself is of higher order."""
    mu1_coexisting = sp.solve(scaling_fields()[0], mu1)[0]
    expression = expression.xreplace({mu1: mu1_coexisting}).xreplace({T: Tc_mu * (1 - t), P_s: 0})
    # The paper leaves this closure unstated: the locus is an ideal solution in the field μ.
    dx_dmu = x * (1 - x) / (R * Tc)
    locus = {Tc_mu: (Tc, dTc_dx), pc_mu: (pc, dpc_dx), rhoc_mu: (rhoc_molar, drhoc_molar_dx)}
    slopes = {line.diff(mu): slope * dx_dmu for line, (_, slope) in locus.items()}
    values = {line: value + slope * shift for line, (value, slope) in locus.items()}
    # dpdT_cxc is by definition ∂P/∂T at h1 = 0, which fixes the critical entropy.
    entropy = {sc_mu: dpdT_cxc / rhoc_molar + a * R / a11, sc_mu.diff(mu): _dsc_dmu}
    return _first_order(expression.xreplace(slopes | values | entropy | {xc_mu: x + shift}))


def _factor(expression: sp.Expr) -> sp.Expr:
    """SymPy factors by a random method, which a few draws stall for good. This one does not."""
    state = rng.getstate()
    rng.seed(0)
    try:
        return sp.factor(expression)
    finally:
        rng.setstate(state)


def _first_order(expression: sp.Expr) -> sp.Expr:
    small = (phi1, phi2, shift, t)
    origin = dict.fromkeys(small, sp.S.Zero)
    terms = (_factor(expression.diff(each).xreplace(origin)) * each for each in small)
    return _factor(expression.xreplace(origin)) + sp.Add(*terms)


def _densities() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """ρ, ρx and x, with the regular part's unknown coefficients gathered into d1 and D."""
    rho, rho2 = _on_coexistence(_density(mu1)), _on_coexistence(_density(mu))
    fraction = _first_order(rho2 / rho)
    gathered = {_c_mt: sp.solve(rho.diff(t) + rhoc_molar * d1, _c_mt)[0]}
    gathered[_dsc_dmu] = sp.solve(fraction.diff(t).xreplace(gathered) + D, _dsc_dmu)[0]
    rho, rho2, fraction = (_first_order(each.xreplace(gathered)) for each in (rho, rho2, fraction))
    return rho, rho2, fraction


def _shift_at_fixed_composition(fraction: sp.Expr) -> sp.Expr:
    full = -(fraction.xreplace({shift: 0}) - x) / fraction.diff(shift)
    paper = _first_order(full.xreplace({a21: 0}))
    return paper + asymmetry_term * _first_order(full - paper)


@cache
def derivation() -> Derivation:
    """Carry out the whole derivation, once."""
    ordering, thermal = _scaling_densities()
    linear_T, linear_p = _on_coexistence(T), _on_coexistence(pressure_potential())
    rho, rho2, fraction = _densities()
    shifted = _shift_at_fixed_composition(fraction)
    lines = [each.xreplace({shift: shifted}) for each in (linear_T, linear_p, rho)]
    T_line, p_line, rho_line = (each.xreplace({phi1: ordering, phi2: thermal}) for each in lines)
    # At ω = 0 the terms in φ2 lead, so their ratio is the slope at the critical point.
    critical_slope = (lines[2].diff(phi2) / lines[0].diff(phi2)).xreplace({asymmetry_term: 0})
    return Derivation(
        fields=scaling_fields(),
        singular=singular_pressure(),
        potential=pressure_potential(),
        phi1=ordering,
        phi2=thermal,
        linear_T=linear_T,
        linear_p=linear_p,
        linear_rho=rho,
        linear_rho2=rho2,
        linear_x=fraction,
        shift=shifted,
        tau_x=(T_line - Tc) / Tc,
        T=T_line,
        p=p_line,
        rho_molar=rho_line,
        dp_dT=p_line.diff(t) / T_line.diff(t),
        drho_molar_dT=rho_line.diff(t) / T_line.diff(t),
        cricondenbar=p_line.diff(t),
        cricondentherm=T_line.diff(t),
        psi=_factor(Tc / rhoc_molar * critical_slope),
    )
