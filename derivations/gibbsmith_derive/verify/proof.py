"""Prove two forms equal: by bounded arithmetic before any number is tried, or by SymPy after."""

import operator
from collections.abc import Callable

import sympy as sp

from gibbsmith_derive.unspecified import Partial
from gibbsmith_derive.verify.balls import decimal_text
from gibbsmith_derive.verify.forms import (
    Root,
    holds_any,
    is_condition,
    nodes,
    plain,
    rewritten,
    substituted,
    tree_size,
)
from gibbsmith_derive.verify.identities import is_identically_zero
from gibbsmith_derive.verify.region import Region

# What SymPy raises when an expression is beyond one of its algorithms.
BEYOND_SYMPY = (
    ArithmeticError,
    AttributeError,
    MemoryError,
    NotImplementedError,
    RecursionError,
    TypeError,
    ValueError,
    sp.PoleError,
    sp.polys.polyerrors.BasePolynomialError,
)

_LARGEST_TO_SIMPLIFY, _LARGEST_TREE, _LARGEST_EXPONENT = 600, 3000, 5000

# Cheapest first.
_STRATEGIES: tuple[Callable[[sp.Expr], sp.Expr], ...] = (
    lambda gap: sp.powsimp(sp.expand(sp.factor_terms(gap))),
    sp.simplify,
)


def is_identity(printed: sp.Basic, derived: sp.Basic, region: Region) -> bool:
    """Whether polynomial arithmetic shows the two to be equal. This always ends soon."""
    try:
        gap = _gap(printed, derived, region, with_fixed_numbers=False)
        return all(map(is_identically_zero, _by_sign(gap)))
    except BEYOND_SYMPY:
        return False


def _by_sign(gap: sp.Expr) -> list[sp.Expr]:
    """Both cases of a symbol that stands between bars, unless zero may be a case of its own."""
    barred = {node.args[0] for node in nodes(gap) if isinstance(node, sp.Abs)}
    symbols = [each for each in barred if each.is_Symbol]
    if len(symbols) != 1 or symbols[0].is_integer or holds_any(gap, sp.Piecewise):
        return [gap]
    size = sp.Dummy(positive=True)
    return [substituted(gap, {symbols[0]: sign * size}) for sign in (1, -1)]


def is_proved(printed: sp.Basic, derived: sp.Basic, region: Region) -> bool:
    """Whether SymPy reduces the difference to zero. It may take any time: set a deadline."""
    if is_condition(printed) or tree_size(plain(printed) - plain(derived)) > _LARGEST_TO_SIMPLIFY:
        return False
    try:
        gap = _gap(printed, derived, region, with_fixed_numbers=len(region.fixed) < 5)
        if gap.has(Root) or not is_within_reach(gap):
            return bool(gap == 0)
        return any(strategy(gap) == 0 for strategy in _STRATEGIES)
    except BEYOND_SYMPY:
        return False


def is_within_reach(expression: sp.Basic) -> bool:
    """A huge power or number would fill the memory in one step, which no deadline can stop."""
    return tree_size(expression) <= _LARGEST_TREE and not any(
        abs(number.p) > _LARGEST_EXPONENT
        for node in nodes(expression)
        if node.is_Pow or isinstance(node, sp.exp)
        for number in node.exp.atoms(sp.Rational)
    )


def _gap(printed: sp.Expr, derived: sp.Expr, region: Region, with_fixed_numbers: bool) -> sp.Expr:
    """The difference, with floats as the decimals typed, and what the region says of symbols."""
    known: dict[sp.Basic, sp.Basic] = {}
    for symbol in region.symbols:
        span = region.ranges[symbol].replaced(known)
        values = span.expressions
        if len(values) == 1 and (with_fixed_numbers or symbol not in region.fixed or not values[0]):
            known[symbol] = _exact(values[0])
        elif symbol.is_integer or symbol.is_positive:
            continue
        elif all(each.is_positive for each in values) or (
            not span.choices and span.low.is_nonnegative
        ):
            known[symbol] = sp.Dummy(symbol.name, positive=True)
        elif not span.choices and span.high.is_nonpositive:
            known[symbol] = -sp.Dummy(symbol.name, positive=True)
    sides = (substituted(_exact(plain(side)), known) for side in (printed, derived))
    return operator.sub(*sides)


def _exact(expression: sp.Expr) -> sp.Expr:
    def as_typed(node: sp.Basic) -> sp.Basic:
        if isinstance(node, Partial):  # what its arguments are called makes no difference
            return Partial.of(node.function, node.orders, node.arguments, [""] * len(node.orders))
        # A long decimal is a rounded result, and as an exponent it would stall SymPy.
        is_short = node.is_Float and len(decimal_text(node)) < 16
        return sp.Rational(decimal_text(node)) if is_short else node

    return rewritten(expression, as_typed)
