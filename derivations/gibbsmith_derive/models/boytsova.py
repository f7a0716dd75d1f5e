"""The virial series for G^ex (VD-AS) and its cases, and the refractive index of a mixture.

Boytsova, Kondrasheva and Charykov (2016), Phase equilibria of binary systems nonadecane-decalin
and heneicosane-decalin.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.excess_gibbs import ExcessGibbs, excess_gibbs
from gibbsmith_derive.model import Function, Model, jacobian


def virial_sum(x1: Any, x2: Any, coefficients: Mapping[tuple[Any, Any], Any]) -> sp.Expr:
    """G^ex/(nRT) = Σ λ_ij x1^i x2^j, the paper's (1), for the λ given by (i, j)."""
    return sp.Add(*(value * x1**i * x2**j for (i, j), value in coefficients.items()))


def vdas_series(order: int, name: str = "") -> ExcessGibbs:
    """The series with every ``lambda_i_j`` up to i + j = ``order``; each is 0 unless given.

    Since x1 + x2 = 1, the terms x1 x2^j alone span the series. Only those are fitted.
    """
    if type(order) is not int or order < 2:
        raise ModelError(f"the order of the series must be a whole number from 2 up, not {order!r}")
    powers = {
        f"lambda_{i}_{total - i}": (i, total - i)
        for total in range(2, order + 1)
        for i in range(1, total)
    }

    def series(x1: Any, x2: Any, T: Any, **lambdas: Any) -> sp.Expr:
        return virial_sum(x1, x2, {powers[key]: value for key, value in lambdas.items()})

    keyword = inspect.Parameter.KEYWORD_ONLY
    states = list(inspect.signature(series).parameters.values())[:3]
    lambdas = [inspect.Parameter(key, keyword, default=0.0) for key in powers]
    series.__signature__ = inspect.Signature(states + lambdas)  # type: ignore[attr-defined]
    series.__name__ = name or f"vdas{order}"
    series.__doc__ = f"The VD-AS series: the sum of lambda_i_j x1^i x2^j up to i + j = {order}."
    model = excess_gibbs(series)
    model.facts = {**model.facts, "fitted": [key for key, (i, _) in powers.items() if i == 1]}
    return model


vdas = vdas_series(4, "vdas")


def _regular(**parameters: str) -> Callable[[ExcessGibbs], ExcessGibbs]:
    """With more components the model is the regular solution, whose parameters it renames."""

    def declare(model: ExcessGibbs) -> ExcessGibbs:
        case = {"model": "regular-solution", "parameters": parameters}
        model.facts = {**model.facts, "case_of": case}
        return model

    return declare


@_regular()
@excess_gibbs
def ideal(x1: Any, x2: Any, T: Any) -> sp.Expr:
    """The ideal solution, whose liquidus is the Schröder-Le Chatelier equation."""
    return virial_sum(x1, x2, {})


@_regular(alpha="a")
@excess_gibbs
def rsm(x1: Any, x2: Any, T: Any, *, alpha: Any) -> sp.Expr:
    """The regular solution model of the paper: alpha x1 x2."""
    return virial_sum(x1, x2, {(1, 1): alpha})


@_regular(a="a", b="b")
@excess_gibbs
def qrsm(x1: Any, x2: Any, T: Any, *, a: Any, b: Any) -> sp.Expr:
    """The quasi-regular solution: (a + b/T) x1 x2, with b in K."""
    return rsm(x1, x2, T, alpha=a + b / T)


@excess_gibbs
def subregular(x1: Any, x2: Any, T: Any, *, A12: Any, A21: Any) -> sp.Expr:
    """The subregular solution: x1 x2 (A21 x1 + A12 x2). A12 is ln gamma1 at infinite dilution."""
    return virial_sum(x1, x2, {(2, 1): A21, (1, 2): A12})


@excess_gibbs
def eflcp(x1: Any, x2: Any, T: Any, *, alpha: Any, beta: Any) -> sp.Expr:
    """The paper's three-particle model: alpha x1 x2 + beta x1 x2^2."""
    return virial_sum(x1, x2, {(1, 1): alpha, (1, 2): beta})


_line = _intercept, _slope = sp.symbols("intercept slope", real=True)


def _derive_refractive_index() -> Iterator[Function]:
    x, n = sp.symbols("x n", real=True)
    index = _intercept + _slope * x
    (composition,) = sp.solve(index - n, x)
    yield jacobian("index_jacobian", [x], index, _line)
    yield jacobian("composition_jacobian", [n], composition, [*_line, n])


refractive_index = Model(
    "refractive_index",
    "The refractive index as a straight line in composition, as in the paper's Fig. 3.",
    _line,
    _derive_refractive_index,
)
