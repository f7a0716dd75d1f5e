"""Prove that an expression is zero by polynomial arithmetic alone.

Whatever is not rational, such as ``log(x)`` or ``t**beta``, becomes one more variable. That can
miss an identity, but cannot invent one. The work is bounded by a count and not by time.
"""

from collections import Counter
from typing import Any

import sympy as sp

from gibbsmith_derive.verify.forms import nodes, rewritten

_MOST_PRODUCTS, _LARGEST_POWER = 60_000, 200

# A polynomial, and the factors of its denominator with their powers.
_Ratio = tuple[Any, Counter[Any]]


class _TooLarge(Exception):
    pass


def is_identically_zero(expression: sp.Expr) -> bool:
    """True is a proof, wherever the expression has a value. False says nothing."""
    if any(node in (sp.nan, sp.zoo, sp.oo, -sp.oo) for node in nodes(expression)):
        return False
    variables: dict[Any, sp.Dummy] = {}
    rational = rewritten(expression, lambda node: _as_rational(node, variables), _is_opaque)
    try:
        return not _Arithmetic(list(variables.values())).ratio(rational)[0]
    except (_TooLarge, ZeroDivisionError):
        return False


def _is_opaque(node: sp.Basic) -> bool:
    return not (node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer))


def _as_rational(node: sp.Basic, variables: dict[Any, sp.Dummy]) -> sp.Basic:
    def variable(*key: Any) -> sp.Dummy:
        return variables.setdefault(key, sp.Dummy())

    if node.is_Rational or not _is_opaque(node):
        return node
    base, exponent = node.as_base_exp()
    if exponent == 1:
        return variable(node)
    # x**(2*a + b - 1) is (x**a)**2 * x**b / x, on any branch.
    result = sp.S.One
    for term in sp.Add.make_args(sp.expand_mul(exponent)):
        number, rest = term.as_coeff_Mul(rational=True)
        if rest == 1:
            whole, number = divmod(number, 1)
            if abs(whole) > _LARGEST_POWER:
                return variable(node)
            result *= (
                rewritten(base, lambda each: _as_rational(each, variables), _is_opaque) ** whole
            )
        if abs(number.p) > 12:
            result *= variable(base, rest, abs(number)) ** sp.sign(number)
        elif number:
            result *= variable(base, rest, sp.Rational(1, number.q)) ** number.p
    return result


class _Arithmetic:
    """Ratios of polynomials, with no greatest common divisors, which are what takes the time."""

    def __init__(self, variables: list[sp.Dummy]) -> None:
        self.ring, *generators = sp.ring(variables or [sp.Dummy()], sp.QQ)
        self.known: dict[sp.Basic, _Ratio] = {
            each: (generator, Counter())
            for each, generator in zip(variables, generators, strict=False)
        }
        self.products = 0

    def ratio(self, node: sp.Expr) -> _Ratio:
        if node not in self.known:
            self.known[node] = self._convert(node)
        return self.known[node]

    def _times(self, first: Any, *others: Any) -> Any:
        for other in others:
            self.products += len(first) * len(other)
            if self.products > _MOST_PRODUCTS:
                raise _TooLarge
            first = first * other
        return first

    def _convert(self, node: sp.Expr) -> _Ratio:
        if node.is_Rational:
            return self.ring(node), Counter()
        if node.is_Pow:
            return self._power(*self.ratio(node.base), int(node.exp))
        if not (node.is_Add or node.is_Mul):  # a division by zero has come to light
            raise ZeroDivisionError
        parts = [self.ratio(part) for part in node.args]
        if node.is_Mul:
            return self._times(*(top for top, _ in parts)), sum((b for _, b in parts), Counter())
        common: Counter[Any] = Counter()
        for _, bottom in parts:
            common |= bottom
        tops = (self._times(top, *(common - bottom).elements()) for top, bottom in parts)
        return sum(tops, self.ring.zero), common

    def _power(self, top: Any, bottom: Counter[Any], power: int) -> _Ratio:
        if abs(power) > _LARGEST_POWER:
            raise _TooLarge
        if power < 0:
            if not top:
                raise ZeroDivisionError
            scale = self.ring(1 / top.LC)
            top, bottom = self._times(scale, *bottom.elements()), Counter([top.monic()])
        raised = Counter({factor: count * abs(power) for factor, count in bottom.items()})
        return self._times(*[top] * abs(power)), raised
