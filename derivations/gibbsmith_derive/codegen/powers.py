"""Compute all the powers of a base with one logarithm and as few exponentials as possible.

Exponents that differ by a constant form a family, whose members follow from the lowest by
multiplication. A family whose exponent is the sum of two others follows from those. Powers are
only ever built upwards, because going down would divide by a base that may be zero.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from itertools import combinations_with_replacement

from gibbsmith_derive.calculus.graph import Factor, Graph, Node
from gibbsmith_derive.codegen.operations import Builder, Operation

# x^(k/q) comes from the root x^(1/q) by multiplication for denominators up to this one.
_LARGEST_ROOT = 10
# Exponents that differ by a multiple of this are one family.
_FAMILY_STEP = Fraction(1, 4)


@dataclass(eq=False)
class _Family:
    lowest: Node  # the exponent as the model wrote it
    expanded: Node  # and multiplied out, for comparison
    parts: tuple["_Family", ...] = ()


class Powers:
    """Lowers base**exponent, knowing beforehand every power that the function needs.

    Those that are ``seldom`` needed do not make the others start from a lower power.
    """

    def __init__(
        self,
        graph: Graph,
        build: Builder,
        lower: Callable[[Node], Operation],
        needed: Iterable[Factor],
        seldom: Iterable[Factor] = (),
    ) -> None:
        self._graph, self._build, self._lower = graph, build, lower
        self._families: dict[Node, dict[object, _Family]] = {}
        self._lower_families: dict[Node, dict[object, _Family]] = {}
        needed = list(needed)
        self._counts = Counter((base, _family_key(exponent)) for base, exponent in needed)
        for base, exponent in dict.fromkeys(needed):
            self._enter(self._families, base, exponent)
        for base, exponent in dict.fromkeys(seldom):
            if not self._usual_family(base, self._expand(exponent)):
                self._enter(self._lower_families, base, exponent)
        for families in (*self._families.values(), *self._lower_families.values()):
            self._find_parts(families)

    def _enter(self, into: dict[Node, dict[object, _Family]], base: Node, exponent: Node) -> None:
        expanded = self._expand(exponent)
        if not _is_simple(expanded):
            families = into.setdefault(base, {})
            known = families.get(_family_key(expanded))
            if known is None or expanded.constant < known.expanded.constant:
                families[_family_key(expanded)] = _Family(exponent, expanded)

    def _usual_family(self, base: Node, expanded: Node) -> _Family | None:
        family = self._families.get(base, {}).get(_family_key(expanded))
        return family if family and family.expanded.constant <= expanded.constant else None

    def product(self, factors: Sequence[Factor]) -> Operation | None:
        """x^a y^b as one exponential, where each would take one of its own."""
        if len(factors) < 2:
            return None
        parts = [
            self._build("mul", self._lower(e), self._build("log", self._lower(x)))
            for x, e in factors
        ]
        return self._build("exp", reduce(partial(self._build, "add"), parts))

    def stands_alone(self, factor: Factor) -> bool:
        """Whether it takes an exponential that nothing else could use."""
        base, exponent = factor
        if exponent.kind != "number" or not self._graph.is_nonnegative(base):
            return False
        return (
            exponent.value.denominator not in (1, 2, 4, 8)
            and self._counts[base, _family_key(exponent)] == 1
        )

    def power(self, base: Node, exponent: Node) -> Operation:
        return _marked(self._power(base, exponent), self._lower(base), self._lower(exponent))

    def _power(self, base: Node, exponent: Node) -> Operation:
        x, expanded = self._lower(base), self._expand(exponent)
        if expanded.integer is None and not x.varies and not self._lower(exponent).varies:
            return self._build("pow", x, self._lower(exponent))
        if _is_simple(expanded):
            return self._simple(base, expanded.value)
        family = self._usual_family(base, expanded)
        family = family or self._lower_families[base][_family_key(expanded)]
        value = self._raise(base, self._lowest(base, family), family.expanded, expanded)
        lowest = family.expanded
        finite = self._graph.is_positive(base) or (lowest.kind == "number" and lowest.value > 0)
        if finite or (expanded is lowest and not family.parts):
            return value
        return self._build("raised", x, value, self._lower(exponent))

    def _lowest(self, base: Node, family: _Family) -> Operation:
        if not family.parts:
            return self._exponential(base, self._lower(family.lowest))
        product = self._build("mul", *(self._lowest(base, part) for part in family.parts))
        reached = self._graph.add(*(part.expanded for part in family.parts))
        return self._raise(base, product, reached, family.expanded)

    def _raise(self, base: Node, value: Operation, reached: Node, wanted: Node) -> Operation:
        return self._build("mul", value, self._simple(base, wanted.constant - reached.constant))

    def _find_parts(self, families: dict[object, _Family]) -> None:
        symbolic = [family for family in families.values() if family.expanded.terms]
        for pair in combinations_with_replacement(symbolic, 2):
            total = self._graph.add(*(part.expanded for part in pair))
            whole = families.get(_family_key(total))
            if whole is None or whole.parts or whole.expanded.constant < total.constant:
                continue
            # Parts strictly smaller than their sum cannot form a cycle.
            if all(_size(part.expanded) < _size(total) for part in pair):
                whole.parts = pair

    def _expand(self, exponent: Node) -> Node:
        graph = self._graph
        if exponent.kind == "named":
            return self._expand(exponent.args[0])
        if exponent.kind == "sum":
            return graph.rebuild(exponent, [self._expand(term) for term in exponent.args])
        factors = graph.factors(exponent) if exponent.kind == "product" else []
        for index, (base, power) in enumerate(factors):
            inner = self._expand(base) if power is graph.one else base
            if power is graph.one and inner.kind == "sum":
                rest = factors[:index] + factors[index + 1 :]
                terms = [*inner.terms, (inner.constant, graph.one)]
                return graph.sum(
                    (coefficient, self._expand(graph.product([*rest, (term, graph.one)])))
                    for coefficient, term in terms
                )
        return exponent

    def _exponential(self, base: Node, exponent: Operation) -> Operation:
        graph, build, x = self._graph, self._build, self._lower(base)
        # A number here is never whole, so a negative base has no power, and 0**0 cannot occur.
        if graph.is_positive(base) or exponent.code == "literal":
            return _marked(build("exp", build("mul", exponent, build("log", x))), x, exponent)
        logarithm = build("log" if graph.is_nonnegative(base) else "log_base", x)
        value = build("exp", build("mul", exponent, logarithm))
        return _marked(build("power", x, value, exponent), x, exponent)

    def _simple(self, base: Node, exponent: Fraction) -> Operation:
        """x^(n + k/q), with both parts of one sign so that x = 0 gives 0 or ∞ and not 0·∞."""
        build, x = self._build, self._lower(base)
        whole, part = divmod(abs(exponent), 1)
        one = build.literal(1.0)
        value = self._whole(x if exponent > 0 else build("div", one, x), whole) if whole else one
        if not part:
            return value
        if part.denominator in (2, 4, 8):
            root = x
            if exponent < 0:  # adding 0.0 turns -0.0 into 0.0, whose inverse has a root
                positive = self._graph.is_positive(base)
                root = build("div", one, x if positive else build("add", x, build.literal(0.0)))
            for _ in range(part.denominator.bit_length() - 1):
                root = build("sqrt", root)
        else:
            order = build.literal((1 if exponent > 0 else -1) / part.denominator)
            root = self._exponential(base, order)
        return build("mul", value, self._whole(root, part.numerator))

    def _whole(self, x: Operation, count: int) -> Operation:
        """By squares, whatever other powers are known, so that no edit changes the way."""
        if count == 1:
            return x
        first = 1 << (count - 1).bit_length() - 1
        high = self._whole(x, first)
        low = high if count == 2 * first else self._whole(x, count - first)
        return _marked(self._build("mul", high, low), x, self._build.literal(float(count)))


def _marked(value: Operation, base: Operation, exponent: Operation) -> Operation:
    """Note what the value is, for its name."""
    if value is not base and value.code not in ("literal", "div", "sqrt"):
        value.power = value.power or (base, exponent)
    return value


def _is_simple(exponent: Node) -> bool:
    return exponent.kind == "number" and exponent.value.denominator <= _LARGEST_ROOT


def _family_key(exponent: Node) -> object:
    return tuple(exponent.terms), exponent.constant % _FAMILY_STEP


def _size(exponent: Node) -> Fraction:
    return sum((abs(coefficient) for coefficient, _ in exponent.terms), Fraction(0))
