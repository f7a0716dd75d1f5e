"""The paper's isopleres beside the first order of the isomorphic model, which is not linear."""

from collections.abc import Iterator

import sympy as sp

from gibbsmith_derive.models import isomorphic_potential as m
from gibbsmith_derive.models import kulikov_potential as k
from gibbsmith_derive.models.kulikov_potential import A0, B0, D, a21, alpha, beta, d1, omega, t, x
from gibbsmith_derive.papers.kulikov import symbols as s
from gibbsmith_derive.papers.kulikov.symbols import GENERIC, K2, K3, X_B, X_F, S, Tc, renamed
from gibbsmith_derive.papers.shorthand import called
from gibbsmith_derive.verify.claim import Claim

_LOCUS = ("Tc", "pc", "rhoc_molar", "dTc_dx", "dpc_dx", "drhoc_molar_dx")
# Each of the paper's amplitudes is linear in one coefficient of the model, given those before it.
_AMPLITUDES = {k.dpdT_cxc: m.c1, A0: m.c2, B0: m.b1, d1: m.d1, a21: m.d2, D: m.H}


def _in_the_papers_terms(expressions: list[sp.Expr]) -> list[sp.Expr]:
    """Functions of ζ at ζ = x, in the parameters that ``linearised`` says are the paper's."""
    same = m.linearised()
    known = {same[name]: getattr(k, name) for name in _LOCUS} | {m.zeta: x}
    for each in (*m.SATURATION, *m.MIXING):
        known |= {each: sp.Dummy(), each.diff(m.zeta): sp.Dummy()}
    solved: dict[sp.Expr, sp.Expr] = {}
    for amplitude, coefficient in _AMPLITUDES.items():
        unknown, excess = known[coefficient], same[amplitude.name].xreplace(known).xreplace(solved)
        solved[unknown] = (amplitude - excess.xreplace({unknown: 0})) / excess.diff(unknown)
    return [renamed(sp.cancel(each.xreplace(known).xreplace(solved))) for each in expressions]


def _lines() -> list[sp.Expr]:
    """ΔT, Δp and Δρ at the mixture's own x, to first order in the symbols φ1 and φ2 and in t."""
    steps = m.derivation()
    width = steps.rho_molar.diff(omega)

    def slopes(value: sp.Expr) -> list[sp.Expr]:
        """By φ1, φ2 and t at constant ζ. φ1 is the whole half-width, with its term in t."""
        by_width = m.amplitude(value, m.t**beta) / m.amplitude(width, m.t**beta)
        by_phi2 = -m.amplitude(value, m.t ** (1 - alpha)) * (1 - alpha) / A0
        by_t = m.amplitude(value, m.t) - by_width * m.amplitude(width, m.t)
        return [by_width * m.rhoc, by_phi2, by_t]

    of_x, small = slopes(steps.x), (k.phi1, k.phi2, t)
    terms = [
        # ζ makes up for the change of x, which on the locus is ζ itself.
        own - m.on_locus(value).diff(m.zeta) * shift
        for value in (steps.T, steps.p, steps.rho_molar)
        for own, shift in zip(slopes(value), of_x, strict=True)
    ]
    return list(sp.Matrix(3, 3, _in_the_papers_terms(terms)) * sp.Matrix(small))


def claims() -> Iterator[Claim]:
    T, p, rho = _lines()
    tau = called("τ(x)", T / Tc)
    domain = GENERIC | {k.phi1: (0, 0.5), k.phi2: (-0.5, 0), a21: (-0.1, 0.1)}
    about = "to first order, by the isomorphic model"
    printed = Tc * s.dPc_dTc * tau + Tc * (s.dPc_dTc - S) * t
    yield Claim("6, on the curved locus", printed, p, domain, about=f"P - Pc {about}")
    yield Claim(
        "7, on the curved locus",
        -omega * X_B * k.phi1 + X_F * k.phi2 - (1 - D * K2) * t,
        T / Tc,
        domain,
        limit={a21: 0},
        about=f"τ(x) {about}",
        note="The term dropped is again -a21 X_B φ2. The model's second order starts with ω² φ1², "
        "from the 1/ρ in its compositions and the bend of the locus. That grows as t^2β, and so "
        "outweighs the terms in φ2 and t that the paper keeps, on every isoplere but ω = 0.",
    )
    yield Claim(
        "23, on the curved locus",
        omega * k.phi1 + a21 * k.phi2 + K3 / K2 * (tau + t) - d1 * t,
        rho / s.rhoc,
        domain,
        about=f"ρ/ρc - 1 {about}",
        note="(23) is read without its stray factor R Tc.",
    )
