"""Two potentials, for ``gibbsmith generate examples/my_models.py --out build``."""

from sympy import log

from gibbsmith_derive import excess_gibbs, helmholtz


@helmholtz
def vdw(T, rho, *, R, a, b, cv0):
    """The van der Waals fluid, with a constant ideal-gas heat capacity."""
    return R * T * log(rho / (1 - b * rho)) - a * rho - cv0 * T * log(T)


@excess_gibbs
def margules(x1, x2, T, *, A, B):
    """The Margules equation, with ln(gamma1) = A and ln(gamma2) = B at infinite dilution."""
    return x1 * x2 * (A * x2 + B * x1)
