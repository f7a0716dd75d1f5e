"""The model's isoplere and its slopes, abbreviated so that they can be read beside the paper's."""

from functools import cache

import sympy as sp

from gibbsmith_derive.models import kulikov_potential as k
from gibbsmith_derive.papers.kulikov import symbols as s
from gibbsmith_derive.papers.shorthand import called

_SMALL = (k.phi1, k.phi2, k.t)


def _abbreviated(coefficient: sp.Expr) -> sp.Expr:
    """The same quantity, with the slopes of the critical locus gathered into K0, K2 and K3."""
    names = (s.K0, s.K2, s.K3, s.dPc_dTc, s.X_F)
    K0, K2, K3, slope, X_F = dummies = sp.symbols("K0 K2 K3 slope X_F", cls=sp.Dummy)
    raw = {s.dTc_dx: K2 * s.Tc, s.dPc_dx: slope * K2 * s.Tc, s.drhoc_dx: K3 * s.rhoc}
    short = sp.factor(coefficient.xreplace(raw | {s.S: slope + K0 * s.rhoc * k.R}))
    short = short.xreplace({k.x - 1: -X_F / (k.x * K2**2)})
    return short.xreplace(dict(zip(dummies, names, strict=True)))


@cache
def _coefficients(quantity: str, asymmetry: int) -> list[sp.Expr]:
    steps = k.derivation()
    reduced = {
        "T": steps.linear_T / k.Tc,
        "P": steps.linear_p / k.Tc,
        "rho": steps.linear_rho / k.rhoc_molar,
    }
    form = s.renamed(reduced[quantity].xreplace({k.shift: steps.shift}), asymmetry)
    return [_abbreviated(form.diff(each)) for each in _SMALL]


def line(quantity: str, asymmetry: int = 0) -> sp.Expr:
    """ΔT/Tc, ΔP/Tc or Δρ/ρc on an isoplere, in t and the symbols φ1 and φ2."""
    terms = zip(_coefficients(quantity, asymmetry), _SMALL, strict=True)
    return sp.Add(*(coefficient * small for coefficient, small in terms))


def along(quantity: str) -> sp.Expr:
    """``line``, with φ1 and φ2 as functions of t."""
    steps = k.derivation()
    densities = {k.phi1: called("phi1", steps.phi1), k.phi2: called("phi2", steps.phi2)}
    return line(quantity).xreplace(densities)


@cache
def rate(quantity: str) -> sp.Expr:
    """The derivative of ``along`` by t."""
    steps = k.derivation()
    growth = called("chi12", steps.phi1.diff(k.t)), -called("chi2", -steps.phi2.diff(k.t)), 1
    terms = zip(_coefficients(quantity, 0), growth, strict=True)
    return sp.Add(*(coefficient * each for coefficient, each in terms))


def dP_dT() -> sp.Expr:
    return rate("P") / rate("T")


def drho_dT() -> sp.Expr:
    return s.rhoc / s.Tc * rate("rho") / rate("T")
