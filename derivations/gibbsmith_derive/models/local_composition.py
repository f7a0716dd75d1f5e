"""Excess Gibbs energies of binary liquids from local compositions."""

from typing import Any

import sympy as sp

from gibbsmith_derive.excess_gibbs import excess_gibbs
from gibbsmith_derive.notation import named


@excess_gibbs
def nrtl(
    x1: Any, x2: Any, T: Any, *, b12: Any, b21: Any, a12: Any = 0, a21: Any = 0, alpha: Any = 0.3
) -> sp.Expr:
    """Renon and Prausnitz's NRTL, with tau_ij = a_ij + b_ij/T and G_ij = exp(-alpha tau_ij)."""
    tau12, tau21 = named("tau12", a12 + b12 / T), named("tau21", a21 + b21 / T)
    G12, G21 = named("G12", sp.exp(-alpha * tau12)), named("G21", sp.exp(-alpha * tau21))
    return x1 * x2 * (tau21 * G21 / (x1 + x2 * G21) + tau12 * G12 / (x2 + x1 * G12))


@excess_gibbs
def wilson(x1: Any, x2: Any, T: Any, *, b12: Any, b21: Any, a12: Any = 0, a21: Any = 0) -> sp.Expr:
    """Wilson's equation, with Lambda_ij = exp(a_ij + b_ij/T)."""
    L12, L21 = named("Lambda12", sp.exp(a12 + b12 / T)), named("Lambda21", sp.exp(a21 + b21 / T))
    return -x1 * sp.log(x1 + L12 * x2) - x2 * sp.log(x2 + L21 * x1)
