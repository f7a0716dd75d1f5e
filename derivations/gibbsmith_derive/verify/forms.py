"""Turn the sides of a claim into plain SymPy, and then into something that has a value."""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from gibbsmith_derive.notation import At, Implicit, LazyDerivative, Named
from gibbsmith_derive.unspecified import Partial, reopened
from gibbsmith_derive.verify.subscripted import Subscripted

_CACHED = 30_000


class Root(sp.Expr):
    """``Root(unknown, residual, guess, low, high)``: an implicit quantity that ``diff`` knows."""

    is_commutative = True

    def _eval_is_extended_real(self) -> bool:
        return True

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set(free_symbols(self))

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        unknown, residual = self.args[:2]
        slope = -differentiated(residual, symbol) / differentiated(residual, unknown)
        return substituted(slope, {unknown: self})


def nodes(*expressions: sp.Basic) -> Iterator[sp.Basic]:
    """Each distinct subexpression once, in a fixed order."""
    seen: set[sp.Basic] = set()
    stack = list(reversed(expressions))
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            yield node
            stack.extend(reversed(node.args))


def substituted(expression: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """``xreplace``, which visits a shared subexpression only once."""
    return rewritten(expression, lambda node: values.get(node, node), values.__contains__)


def tree_size(expression: sp.Basic) -> int:
    """The number of nodes when it is written out, with each repetition counted."""
    sizes: dict[sp.Basic, int] = {}

    def size(node: sp.Basic) -> int:
        if node not in sizes:
            sizes[node] = 1 + sum(map(size, node.args))
        return sizes[node]

    return size(expression)


def holds_any(expression: sp.Basic, *kinds: type) -> bool:
    """``has``, which visits a shared subexpression only once."""
    return any(isinstance(node, kinds) for node in nodes(expression))


def is_undefined(expression: sp.Basic) -> bool:
    """Whether SymPy has already met a division by zero in it."""
    return holds_any(expression, type(sp.nan), type(sp.zoo))


def _rebuilt(node: sp.Basic, parts: tuple[sp.Basic, ...]) -> sp.Basic:
    if parts == node.args:
        return node
    if isinstance(node, sp.Abs | sp.sign) and tree_size(parts[0]) > 40:
        return node.func(*parts, evaluate=False)  # SymPy would spend seconds on its sign
    if node.is_Pow and parts[1].is_Rational and max(abs(parts[1].p), parts[1].q) > 1000:
        number, rest = parts[0].as_coeff_Mul(rational=True)
        if abs(number) not in (0, 1):  # SymPy would work out a root of millions of digits
            return (sp.UnevaluatedExpr(abs(number)) * sp.sign(number) * rest) ** parts[1]
    return node.func(*parts)


def rewritten(
    expression: sp.Basic,
    rule: Callable[[sp.Basic], sp.Basic],
    is_leaf: Callable[[sp.Basic], bool] = lambda _: False,
) -> sp.Basic:
    """Apply ``rule`` from the leaves up, once to each distinct subexpression."""
    done: dict[sp.Basic, sp.Basic] = {}

    def visit(node: sp.Basic) -> sp.Basic:
        if node not in done:
            parts = node.args if is_leaf(node) else tuple(map(visit, node.args))
            done[node] = rule(_rebuilt(node, parts))
        return done[node]

    return visit(expression)


@lru_cache(maxsize=10 * _CACHED)
def free_symbols(node: sp.Basic) -> frozenset[sp.Symbol]:
    """SymPy's own walk would repeat every shared part."""
    if type(node).free_symbols is sp.Basic.free_symbols or isinstance(node, Subscripted):
        return frozenset().union(*map(free_symbols, node.args))
    if isinstance(node, Root):
        return frozenset().union(*map(free_symbols, node.args)) - {node.args[0]}
    return frozenset(symbol for symbol in node.free_symbols if isinstance(symbol, sp.Symbol))


def symbols_of(*expressions: sp.Basic) -> list[sp.Symbol]:
    """The free symbols, sorted by name."""
    return sorted(frozenset().union(*map(free_symbols, expressions)), key=sorting_name)


def sorting_name(symbol: sp.Symbol) -> str:
    """``str(symbol)``, without the cost of a printer."""
    return "_" * symbol.is_Dummy + symbol.name


def is_condition(expression: sp.Basic) -> bool:
    """Whether this is true or false, rather than a quantity."""
    return not isinstance(expression, sp.Expr)


@lru_cache(maxsize=_CACHED)
def plain(node: sp.Basic) -> sp.Basic:
    """With names opened and derivatives taken."""
    if str(type(node).__module__).startswith("sympy.physics.units"):  # one more positive factor
        return sp.Symbol(f"[{node.name}]", positive=True)
    if isinstance(node, sp.CRootOf):
        return node
    if isinstance(node, Partial):
        return node.func(*node.args[:2], *map(plain, node.arguments))
    parts = tuple(map(plain, node.args))
    if (opened := reopened(node, parts, differentiated)) is not None:
        return opened
    if isinstance(node, sp.UnevaluatedExpr):
        return parts[0]
    if isinstance(node, Implicit):
        return Root(*parts[1:])
    if isinstance(node, LazyDerivative):
        return differentiated(*parts)
    if isinstance(node, At):
        if holds_any(concrete(parts[0]), sp.Derivative, sp.Subs, ExprWithLimits):  # they bind
            return parts[0].subs(*parts[1:])
        return substituted(parts[0], {parts[1]: parts[2]})
    if isinstance(node, Named):
        return parts[1]
    node = _rebuilt(node, parts)
    if isinstance(node, sp.Derivative):
        return node.expr.diff(*node.variable_count)
    is_indefinite = isinstance(node, sp.Integral) and len(node.limits[-1]) == 1
    return node.doit(deep=False) if is_indefinite or isinstance(node, sp.Limit) else node


@lru_cache(maxsize=_CACHED)
def differentiated(node: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """``diff`` that takes each shared part once, and tries no simplification on the way."""
    if not node.args:
        return sp.Integer(node == symbol)
    if symbol not in free_symbols(node):
        return sp.S.Zero
    if node.is_Add:
        return sp.Add(*(differentiated(term, symbol) for term in node.args))
    if node.is_Mul:
        slopes = enumerate(differentiated(factor, symbol) for factor in node.args)
        parts = node.args
        return sp.Add(*(sp.Mul(*parts[:k], d, *parts[k + 1 :]) for k, d in slopes if d != 0))
    if isinstance(node, Partial):
        return node.chain_rule(lambda argument: differentiated(argument, symbol))
    if isinstance(node, sp.log | sp.exp):
        return node.fdiff() * differentiated(node.args[0], symbol)
    if node.is_Pow and symbol not in free_symbols(node.exp):
        return (
            node.exp * _rebuilt(node, (node.base, node.exp - 1)) * differentiated(node.base, symbol)
        )
    if isinstance(node, sp.Abs | sp.sign) and sp.I not in nodes(node):
        if isinstance(node, sp.sign):
            return sp.S.Zero
        return sp.sign(node.args[0], evaluate=False) * differentiated(node.args[0], symbol)
    return node.diff(symbol)


def with_partials(expression: sp.Basic) -> sp.Basic:
    """With each unspecified function and derivative of one as a ``Partial``, and all else kept."""
    kinds = (sp.Derivative, sp.Subs, LazyDerivative, At)

    def rule(node: sp.Basic) -> sp.Basic:
        if isinstance(node, AppliedUndef):
            return Partial.of_call(node)
        return plain(node) if isinstance(node, kinds) and holds_any(node, AppliedUndef) else node

    if not holds_any(expression, AppliedUndef):
        return expression
    return rewritten(
        expression, rule, lambda n: isinstance(n, (*kinds, Named, Partial, Subscripted))
    )


def concrete(expression: sp.Basic) -> sp.Basic:
    """``plain``, with a seeded smooth function standing in for each unspecified one."""
    return _with_stand_ins(plain(expression))


@lru_cache(maxsize=_CACHED)
def _with_stand_ins(node: sp.Basic) -> sp.Basic:
    if isinstance(node, Partial):
        is_positive = bool(node.with_orders([0] * len(node.orders)).is_positive)
        return _stand_in(node.function.__name__, node.orders, node.arguments, is_positive)
    if isinstance(node, sp.Indexed):
        orders = (0,) * len(node.indices)
        return _stand_in(str(node.base), orders, node.indices, bool(node.is_positive))
    if isinstance(node, sp.Subs):
        values = dict(zip(node.variables, map(_with_stand_ins, node.point), strict=True))
        return _with_stand_ins(node.expr).subs(values, simultaneous=True)
    return _rebuilt(node, tuple(map(_with_stand_ins, node.args)))


def _stand_in(
    name: str, orders: Sequence[int], arguments: Sequence[sp.Expr], is_positive: bool
) -> sp.Expr:
    """Three waves of unrelated lengths obey no simple relation, and change sign."""
    draw = random.Random(name)

    def number() -> sp.Rational:
        return sp.Rational(draw.randrange(300, 2000), 1009)

    total, order = sp.Integer(7 * (is_positive and not any(orders))), sum(orders)
    for _ in range(3):
        height, phase = number(), number()
        for count, argument in zip(orders, arguments, strict=True):
            rate = number()
            height, phase = height * rate**count, phase + rate * _with_stand_ins(argument)
        wave = (sp.cos if order % 2 else sp.sin)(phase, evaluate=False)
        total += (-1) ** (order // 2) * height * wave
    return total


def without_shared_terms(left: sp.Expr, right: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Drop what both sums hold, so that a tiny difference is not lost beside a huge term."""
    lefts, rights = sp.Add.make_args(left), sp.Add.make_args(right)
    shared = set(lefts) & set(rights)
    if not shared:
        return left, right
    return (
        sp.Add(*(term for term in lefts if term not in shared)),
        sp.Add(*(term for term in rights if term not in shared)),
    )
