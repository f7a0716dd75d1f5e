"""Properties that compare a fluid with its own ideal gas, the limit of zero density."""

import sympy as sp

from gibbsmith_derive.notation import at, derivative, named

DESCRIPTIONS = {
    "gas_constant": "Gas constant of the limit of zero density, J/(kg K).",
    "compressibility_factor": "Compressibility factor, p/(rho R T).",
    "fugacity_coefficient": "Fugacity over pressure.",
    "second_virial_coefficient": "Second virial coefficient, m3/kg.",
    "third_virial_coefficient": "Third virial coefficient, m6/kg2.",
}
# The Helmholtz energy has no limit at zero density. Here it is the ideal gas's to every digit.
_RARE = sp.Float(1e-30)


def may_have_ideal_gas(node: sp.Basic, rho: sp.Symbol, seen: set[sp.Basic]) -> bool:
    """Without a logarithm of the density, a potential has none."""
    if node in seen:
        return False
    seen.add(node)
    if node.func is sp.log and node.has(rho):
        return True
    return any(may_have_ideal_gas(part, rho, seen) for part in node.args)


def properties(F: sp.Expr, pv: sp.Expr, T: sp.Symbol, rho: sp.Symbol) -> dict[str, sp.Expr]:
    """From the Helmholtz energy and p/rho."""
    RT = named("RT", at(pv, rho, 0))
    Z = named("Z", pv / RT)
    residual = (F - at(F, rho, _RARE)) / RT - sp.log(rho / _RARE)
    # The two logarithms cancel, but at zero density each is infinite.
    residual = sp.Piecewise((0, sp.Eq(rho, 0, evaluate=False)), (residual, True), evaluate=False)
    return {
        "gas_constant": RT / T,
        "compressibility_factor": Z,
        "fugacity_coefficient": sp.exp(residual + Z - 1) / Z,
        "second_virial_coefficient": at(derivative(pv, rho), rho, 0) / RT,
        "third_virial_coefficient": at(derivative(pv, rho, rho), rho, 0) / (2 * RT),
    }
