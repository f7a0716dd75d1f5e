"""When a component has the same chemical potential in its pure solid and in a liquid mixture."""

from typing import Any

import sympy as sp

from gibbsmith_derive.notation import derivative

GAS_CONSTANT = sp.Float("8.31446261815324", 17)


def fusion_gibbs_energy(T: Any, T0: Any, H0: Any, dCp: Any = 0, G0: Any = 0) -> sp.Expr:
    """μ(pure liquid) − μ(pure solid) in J/mol, which is ``G0`` at ``T0``.

    The liquid's enthalpy exceeds the solid's by ``H0`` at ``T0``, and its heat capacity by the
    constant ``dCp``. For the form that melts, ``T0`` is the melting point and ``G0`` is zero.
    """
    enthalpy = H0 + dCp * (T - T0)
    entropy = (H0 - G0) / T0 + dCp * sp.log(T / T0)
    return enthalpy - T * entropy


def liquidus_condition(
    x: Any, ln_gamma: Any, T: Any, fusion: Any, R: Any = GAS_CONSTANT
) -> sp.Expr:
    """(μ in the mixture − μ in the solid)/RT, which is zero on the solid's liquidus branch.

    ``fusion`` is the solid's ``fusion_gibbs_energy`` at ``T``. Both potentials are counted from
    the pure liquid's.
    """
    in_mixture = sp.log(x) + ln_gamma
    in_solid = -fusion / (R * T)
    return in_mixture - in_solid


def enthalpy_of(reduced_gibbs: sp.Expr, T: sp.Symbol) -> sp.Expr:
    """The enthalpy in J/mol that belongs to G/RT, by the Gibbs-Helmholtz relation."""
    return -GAS_CONSTANT * T**2 * derivative(reduced_gibbs, T)
