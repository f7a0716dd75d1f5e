"""Excess Gibbs energies of liquids with any number of components. Each b is in K."""

from typing import Any

import sympy as sp

from gibbsmith_derive.components import PerComponent, PerPair, total
from gibbsmith_derive.excess_gibbs import excess_gibbs
from gibbsmith_derive.notation import named


@excess_gibbs(zero_diagonal=["a", "b"])
def multicomponent_nrtl(x: Any, T: Any, *, b: PerPair, a: PerPair = 0, alpha: PerPair = 0.3) -> Any:
    """NRTL, with tau_ij = a_ij + b_ij/T and G_ij = exp(-alpha_ij tau_ij).

    Renon and Prausnitz (1968), doi:10.1002/aic.690140124.
    """

    def tau(i: Any, j: Any) -> sp.Expr:
        return named("tau", a[i, j] + b[i, j] / T)

    def G(i: Any, j: Any) -> sp.Expr:
        return named("G", sp.exp(-alpha[i, j] * tau(i, j)))

    def mean_tau(i: Any) -> sp.Expr:
        weights = named("weights", total(lambda j: x[j] * G(j, i)))
        return named("weighted", total(lambda j: x[j] * G(j, i) * tau(j, i))) / weights

    return total(lambda i: x[i] * mean_tau(i))


multicomponent_nrtl.facts = {**multicomponent_nrtl.facts, "usually_symmetric": ["alpha"]}


@excess_gibbs(zero_diagonal=["a", "b"])
def multicomponent_wilson(x: Any, T: Any, *, b: PerPair, a: PerPair = 0) -> Any:
    """Wilson's equation, with Lambda_ij = exp(a_ij + b_ij/T).

    Wilson (1964), doi:10.1021/ja01056a002.
    """

    def around(i: Any) -> sp.Expr:
        return named(
            "around", total(lambda j: x[j] * named("Lambda", sp.exp(a[i, j] + b[i, j] / T)))
        )

    return -total(lambda i: x[i] * sp.log(around(i)))


@excess_gibbs(zero_diagonal=["a", "b"], positive=["r", "q"], fitted=["b"])
def uniquac(x: Any, T: Any, *, r: PerComponent, q: PerComponent, b: PerPair, a: PerPair = 0) -> Any:
    """UNIQUAC, with volumes r, areas q, ten neighbours, and tau_ij = exp(a_ij + b_ij/T).

    Abrams and Prausnitz (1975), doi:10.1002/aic.690210115.
    """
    volume = named("volume", total(lambda i: x[i] * r[i]))
    area = named("area", total(lambda i: x[i] * q[i]))

    def around(i: Any) -> sp.Expr:
        return named(
            "around", total(lambda j: x[j] * q[j] * named("tau", sp.exp(a[j, i] + b[j, i] / T)))
        )

    # The fractions inside the logarithms are divided out, so that any of them may be zero.
    of_pure = total(lambda i: x[i] * named("pure", sp.log(r[i]) + 5 * q[i] * sp.log(q[i] / r[i])))
    combinatorial = of_pure - sp.log(volume) + 5 * area * sp.log(volume / area)
    return combinatorial + area * sp.log(area) - total(lambda i: x[i] * q[i] * sp.log(around(i)))


@excess_gibbs(symmetric=["a", "b"], zero_diagonal=["a", "b"], fitted=["b"])
def regular_solution(x: Any, T: Any, *, a: PerPair = 0, b: PerPair = 0) -> Any:
    """The regular solution: the sum of x_i x_j (a_ij + b_ij/T) over all unordered pairs."""
    return total(lambda i, j: x[i] * x[j] * named("alpha", a[i, j] + b[i, j] / T)) / 2
