"""Compute all the powers of a base with one logarithm and as few exponentials as possible."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from gibbsmith_derive.calculus.graph import Factor, Graph, Node
from gibbsmith_derive.codegen.operations import Builder, Operation

# x^(k/q) comes from the root x^(1/q) by multiplication for denominators up to this one.
_LARGEST_ROOT = 10
# Exponents that differ by a multiple of this share one exponential.
_FAMILY_STEP = Fraction(1, 4)


class Powers:
    """Lowers base**exponent, knowing beforehand every power that the function needs."""

    def __init__(
        self,
        graph: Graph,
        build: Builder,
        lower: Callable[[Node], Operation],
        needed: Iterable[Factor],
    ) -> None:
        self._graph, self._build, self._lower = graph, build, lower
        self._whole_powers: dict[Operation, dict[int, Operation]] = {}
        self._lowest: dict[tuple[object, ...], Node] = {}
        for base, exponent in needed:
            family = _family(base, exponent)
            if family not in self._lowest or exponent.constant < self._lowest[family].constant:
                self._lowest[family] = exponent

    def power(self, base: Node, exponent: Node) -> Operation:
        build, x = self._build, self._lower(base)
        if exponent.integer is None and not x.varies and not self._lower(exponent).varies:
            return build("pow", x, self._lower(exponent))
        if _is_simple(exponent):
            return self._simple(base, exponent.value)
        # Upwards from the lowest, because going down would divide by a base that may be zero.
        lowest = self._lowest.get(_family(base, exponent), exponent)
        if lowest.constant >= exponent.constant:
            return build("power", x, self._logarithm(base), self._lower(exponent))
        step = self._simple(base, exponent.constant - lowest.constant)
        value = build("mul", self.power(base, lowest), step)
        never_zero = base.kind == "exp" or (base.kind == "symbol" and base.value.is_positive)
        if never_zero or (lowest.kind == "number" and lowest.value > 0):
            return value
        return build("raised", x, value, self._lower(exponent))

    def _logarithm(self, base: Node) -> Operation:
        code = "log" if self._graph.is_nonnegative(base) else "log_base"
        return self._build(code, self._lower(base))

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
            for _ in range(part.denominator.bit_length() - 1):
                root = build("sqrt", root)
            if exponent < 0:
                root = build("div", one, build("abs", root))  # the root of -0.0 is -0.0
        else:
            order = build.literal((1 if exponent > 0 else -1) / part.denominator)
            root = build("power", x, self._logarithm(base), order)
        return build("mul", value, self._whole(root, part.numerator))

    def _whole(self, x: Operation, count: int) -> Operation:
        known = self._whole_powers.setdefault(x, {1: x})
        if count not in known:
            first = next((n for n in sorted(known) if count - n in known), count // 2)
            known[count] = self._build("mul", self._whole(x, first), self._whole(x, count - first))
        return known[count]


def _is_simple(exponent: Node) -> bool:
    return exponent.kind == "number" and exponent.value.denominator <= _LARGEST_ROOT


def _family(base: Node, exponent: Node) -> tuple[object, ...]:
    return (base, _is_simple(exponent), tuple(exponent.terms), exponent.constant % _FAMILY_STEP)
