"""From the pressure potential of a binary mixture to its phases, along the whole critical locus.

The model is of the Leung-Griffiths kind. Its hidden field ζ = K f2/(f1 + K f2) runs from 0 to 1,
and each surface of constant ζ is a pure fluid with the true exponents. On it, t = 1 − T/Tc(ζ), and
the ordering field h is 0 where two phases coexist:

    μ1/RT = ln(1 − ζ) + g(ζ, T) + h,      μ2/RT = ln(ζ/K) + g(ζ, T) + h

Everything here is plain SymPy, in coefficients that are any functions of ζ.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from gibbsmith_derive.models.kulikov_potential import Delta, R, alpha, beta, h1, omega

zeta, h = sp.Symbol("zeta", real=True), h1
t = sp.Symbol("t", nonnegative=True)


def _of_zeta(names: str) -> tuple[sp.Expr, ...]:
    return tuple(sp.Function(name)(zeta) for name in names.split())


LOCUS = Tc, pc, rhoc = _of_zeta("Tc pc rhoc")
SATURATION = c1, c2, c3, c4, b1, b2, b3, b4, d1, d2, d3 = _of_zeta(
    "c1 c2 c3 c4 b1 b2 b3 b4 d1 d2 d3"
)
# How ∂g/∂ζ changes below the locus. No pure fluid shows it.
MIXING = H, G = _of_zeta("H G")

temperature = Tc * (1 - t)
# ln(p/pc) of the saturated fluid. The factor Tc/T keeps it close to Clausius and Clapeyron's law.
ln_reduced_pressure = (c1 * t + c2 * t ** (2 - alpha) + c3 * t**2 + c4 * t**3) / (1 - t)
asymmetry = d2 * t ** (1 - alpha)  # which both phases share
diameter = 1 + d1 * t + asymmetry + d3 * t**2
# How far the vapour's 1/Z has gone from its critical value to the ideal gas's. A series for its
# density itself would miss that limit, since a mixture's Zc is not that of its components.
ideality = b1 * t**beta + b2 * t ** (beta + Delta) + b3 * t + b4 * t**2


def potential() -> sp.Expr:
    """p/RT beside coexistence. One phase has ω = ±1; the lever rule puts any ω between them."""
    saturated = pc * sp.exp(ln_reduced_pressure) / (R * temperature)
    Zc = pc / (rhoc * R * Tc)
    vapor = saturated * ((1 + asymmetry) / Zc + (1 - 1 / Zc) * ideality)
    return saturated + (rhoc * diameter + omega * (rhoc * diameter - vapor)) * h


# Stand-ins, which keep the composition short.
Q, Q_critical, rho, g_slope = sp.symbols("Q Q_critical rho g_slope", real=True)


@dataclass(frozen=True)
class Derivation:
    """The mean state of coexisting phases, in ``zeta``, ``t`` and ``omega``."""

    T: sp.Expr
    p: sp.Expr
    rho_molar: sp.Expr
    Q: sp.Expr  # ∂(p/RT)/∂ζ at constant T
    g_slope: sp.Expr  # ∂g/∂ζ at constant T, in the symbol ``Q_critical``
    enrichment: sp.Expr  # (x − ζ)/(ζ(1 − ζ)), in the symbols ``Q``, ``rho`` and ``g_slope``

    @property
    def x(self) -> sp.Expr:
        """The mole fraction of component 2, without stand-ins."""
        parts = {Q: self.Q, Q_critical: on_locus(self.Q), rho: self.rho_molar}
        return composition(self.enrichment.xreplace({g_slope: self.g_slope}).xreplace(parts))


def composition(enrichment: sp.Expr) -> sp.Expr:
    """The mole fraction of component 2."""
    return zeta + zeta * (1 - zeta) * enrichment


def _at_constant_temperature(expression: sp.Expr) -> sp.Expr:
    """The derivative by ζ, in which t changes with Tc(ζ)."""
    t_slope = -temperature.diff(zeta) / temperature.diff(t)
    return expression.diff(zeta) + sp.powsimp(expression.diff(t), deep=True) * t_slope


def on_locus(expression: sp.Expr) -> sp.Expr:
    """The limit at t = 0, where every power of t has a positive exponent."""
    powers = {power: sp.S.Zero for power in expression.atoms(sp.Pow) if power.base == t}
    return expression.xreplace(powers | {t: sp.S.Zero})


def amplitude(expression: sp.Expr, power: sp.Expr) -> sp.Expr:
    """The coefficient of one of the powers of t that ``expression`` holds, or of t itself."""
    term = sp.Dummy()
    others = {each: sp.S.Zero for each in expression.atoms(sp.Pow) if each.base == t}
    marked = expression.xreplace(others | {power: term})
    return marked.xreplace({t: sp.S.Zero}).diff(term).xreplace({term: sp.S.Zero})


def _enrichment() -> sp.Expr:
    """Gibbs-Duhem at constant T, d(p/RT) = ρ1 d(μ1/RT) + ρ2 d(μ2/RT), along ζ and along h."""
    g, (rho1, rho2, K) = sp.Function("g")(zeta), sp.symbols("rho1 rho2 K")
    first, second = sp.log(1 - zeta) + g + h, sp.log(zeta / K) + g + h
    equations = [
        slope - (rho1 * first.diff(field) + rho2 * second.diff(field))
        for field, slope in ((zeta, Q), (h, rho))
    ]
    matrix, right = sp.linear_eq_to_matrix(equations, (rho1, rho2))
    fraction = matrix.LUsolve(right)[1].subs(g.diff(zeta), g_slope) / rho
    return sp.expand(sp.cancel((fraction - zeta) / (zeta * (1 - zeta))))


@cache
def derivation() -> Derivation:
    """Carry out the whole derivation, once."""
    enrichment, coexisting = _enrichment(), potential().xreplace({h: sp.S.Zero})
    # K is chosen so that x = ζ on the critical locus, which fixes ∂g/∂ζ there.
    critical = enrichment.xreplace({Q: Q_critical, rho: rhoc})
    critical_slope = -critical.xreplace({g_slope: sp.S.Zero}) / critical.diff(g_slope)
    return Derivation(
        T=temperature,
        p=R * temperature * coexisting,
        rho_molar=potential().diff(h),
        Q=_at_constant_temperature(coexisting),
        g_slope=critical_slope - H * t - G * t**2,
        enrichment=enrichment,
    )


@cache
def linearised() -> dict[str, sp.Expr]:
    """The parameters of the paper's model that has the same leading terms at x = ζ."""
    steps = derivation()
    mean_rho, mean_x = (each.xreplace({omega: 0}) for each in (steps.rho_molar, steps.x))
    width = steps.rho_molar.diff(omega)
    # The paper's (4) has ρc R Tc A0 t^(2−α)/((1−α)(2−α)), and its φ2 is −A0 t^(1−α)/(1−α).
    A0 = amplitude(steps.p, t ** (2 - alpha)) / (rhoc * R * Tc) * (1 - alpha) * (2 - alpha)
    return {
        **{"Tc": Tc, "pc": pc, "rhoc_molar": rhoc},
        **{"dTc_dx": Tc.diff(zeta), "dpc_dx": pc.diff(zeta), "drhoc_molar_dx": rhoc.diff(zeta)},
        "dpdT_cxc": amplitude(steps.p, t) / amplitude(steps.T, t),
        "A0": A0,
        "B0": amplitude(width, t**beta) / rhoc,
        "B1": amplitude(width, t ** (beta + Delta)) / amplitude(width, t**beta),
        "d1": -amplitude(mean_rho, t) / rhoc,
        "D": -amplitude(mean_x, t),
        "a21": -amplitude(mean_rho, t ** (1 - alpha)) / rhoc * (1 - alpha) / A0,
    }
