"""The paper's notation, its abbreviations as it defines them, and ranges for its symbols."""

import sympy as sp
from sympy import Rational

from gibbsmith_derive.models import kulikov_potential as k
from gibbsmith_derive.models.kulikov_potential import (
    A0,
    A1,
    B0,
    B1,
    B2,
    D,
    Delta,
    R,
    a21,
    alpha,
    beta,
    d1,
    omega,
    t,
    x,
)
from gibbsmith_derive.papers.shorthand import called

Tc, Pc, rhoc = sp.symbols("T_c P_c rho_c", positive=True)
dTc_dx, dPc_dx, drhoc_dx, S = (
    sp.Symbol(name, real=True) for name in ("(dT_c/dx)", "(dP_c/dx)", "(drho_c/dx)", "(∂P/∂T)_cxc")
)
_NOTATION = {k.Tc: Tc, k.pc: Pc, k.rhoc_molar: rhoc, k.dpdT_cxc: S}
_NOTATION |= {k.dTc_dx: dTc_dx, k.dpc_dx: dPc_dx, k.drhoc_molar_dx: drhoc_dx}


def renamed(expression: sp.Expr, asymmetry: int = 0) -> sp.Expr:
    """An expression of the model in the paper's notation, by default without what (7) drops."""
    return expression.xreplace(_NOTATION | {k.asymmetry_term: sp.Integer(asymmetry)})


dx_dmu = x * (1 - x) / (R * Tc)
dTc_dmu, dPc_dmu = called("(dT_c/dmu)", dTc_dx * dx_dmu), called("(dP_c/dmu)", dPc_dx * dx_dmu)
dPc_dTc = called("(dP_c/dT_c)", dPc_dx / dTc_dx)
drhoc_dTc = called("(drho_c/dT_c)", drhoc_dx / dTc_dx)
K0 = called("K0", (S - dPc_dTc) / (rhoc * R))
K1 = called("K1", K0 * R * dTc_dmu)
K2, K3 = called("K2", dTc_dx / Tc), called("K3", drhoc_dx / rhoc)
X_F, X_B = called("X_F", x * (1 - x) * K2**2), called("X_B", x * (1 - x) * K0 * K2**2)

PRINTED_8 = (
    B0 * t**beta * (1 + B1 * t**Delta + B2 * t ** (2 * Delta)),
    -A0 / (1 - alpha) * t ** (1 - alpha) * (1 + A1 * t**Delta),
)
phi1, phi2 = called("phi1", PRINTED_8[0]), called("phi2", PRINTED_8[1])
_wegner = 1 + B1 * (1 + Delta / beta) * t**Delta + B2 * (1 + 2 * Delta / beta) * t ** (2 * Delta)
PRINTED_16 = beta * B0 * t ** (beta - 1) * _wegner
PRINTED_17 = A0 * t**-alpha * (1 + A1 * (1 + Delta / (1 - alpha)) * t**Delta)
chi12, chi2 = called("chi12", PRINTED_16), called("chi2", PRINTED_17)

_EXPONENTS = {alpha: Rational("0.11"), beta: Rational("0.325"), Delta: Rational("0.51")}
ANY_MIXTURE = {
    **{Tc: (150, 600), Pc: (2e6, 2e7), rhoc: (2000, 15000), S: (2e4, 2e5), R: Rational("8.314")},
    **{x: (0, 1), dTc_dx: (-400, 400), dPc_dx: (-5e7, 5e7), drhoc_dx: (-9000, 9000)},
    **{A0: (5, 15), B0: (1, 2), d1: (-1, 0), D: (-0.1, 0.1), a21: (-0.1, 0.1)},
    **{A1: (-1, 1), B1: (-1, 1), B2: (-1, 1), omega: (-1, 1), t: (0, 0.1)},
    **{alpha: (0.1, 0.12), beta: (0.32, 0.33), Delta: (0.5, 0.53)},
    **{k.a: (-0.5, 0.5), k.a11: (0.5, 2)},
}
# The amplitudes are the paper's at x = 0.5. It prints no critical locus, so that is rounded
# from a computed one. A limit is checked here, away from where an amplitude vanishes.
METHANE_ETHANE = {
    **{Tc: Rational("262.5"), Pc: 6_760_000, rhoc: 9000, S: 123_000, R: Rational("8.314")},
    **{x: Rational(1, 2), dTc_dx: 102, dPc_dx: -2_100_000, drhoc_dx: -4300},
    **{A0: 10.4, B0: 1.565, d1: -0.665, D: 0.0325, a21: -0.03, A1: 0, B1: 0, B2: 0},
    **{omega: (-1, 1), t: (1e-4, 0.03), k.a: (-0.5, 0.5), k.a11: (0.5, 2), **_EXPONENTS},
}
LIKE_METHANE_ETHANE = METHANE_ETHANE | {dTc_dx: (90, 115), dPc_dx: (-3e6, 3e6)}
GENERIC = LIKE_METHANE_ETHANE | {x: (0.1, 0.9), A1: (0.1, 1), B1: (0.1, 1), B2: (0.1, 1)}
