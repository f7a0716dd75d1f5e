"""Expressions as a graph in which equal subexpressions are one node.

SymPy's trees grow exponentially under repeated differentiation; this graph grows linearly. Its
normal form also puts powers of one base together, so that 0·∞ does not arise where a power of
|x| meets a power of x.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

Term = tuple[Fraction, "Node"]
Factor = tuple["Node", "Node"]
ONE = Fraction(1)
_RANKS = {"number": 0, "symbol": 1, "named": 2, "root": 2, "entry": 3, "product": 4, "sum": 5}
# Implicit quantities and tables are computed inside the loop over points, so they always vary.
SOLVED = 1


@dataclass(eq=False, slots=True)
class Node:
    """One subexpression. What ``args`` and ``value`` hold depends on ``kind``.

    number: a Fraction. special: infinity or NaN. symbol: the SymPy symbol. named: the name.
    sum: terms, and (constant, coefficients). product: base, exponent, base, exponent, ...
    root: unknown, residual, guess, low, high, and its name. entry: the point at which a table is
    read, and which entry. Any other kind is a function.
    """

    kind: str
    args: tuple["Node", ...]
    value: Any
    order: int  # of creation
    # Arguments are sorted by their content, so that an edit elsewhere does not reorder them.
    key: tuple[Any, ...]
    depends_on: int  # one bit per free symbol

    @property
    def terms(self) -> list[Term]:
        """The node as a sum, without its constant."""
        if self.kind == "sum":
            return list(zip(self.value[1], self.args, strict=True))
        return [] if self.kind == "number" else [(ONE, self)]

    @property
    def constant(self) -> Fraction:
        """The constant of the node as a sum."""
        if self.kind == "sum":
            return self.value[0]
        return self.value if self.kind == "number" else Fraction(0)

    @property
    def integer(self) -> int | None:
        """The node's value, if it is a whole number."""
        return int(self.value) if self.kind == "number" and self.value.denominator == 1 else None


class Graph:
    """Makes nodes in normal form, and each only once."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[Any, ...], Node] = {}
        self._next_bit = SOLVED << 1
        self.may_vanish = 0  # the bits of the positive symbols that are to be allowed a zero
        self.zero, self.one = self.number(0), self.number(1)

    def make(self, kind: str, args: tuple[Node, ...] = (), value: Any = None) -> Node:
        """The node exactly as given, with no simplification."""
        key = (kind, args, value)
        node = self._nodes.get(key)
        if node is None:
            depends_on = 0
            for arg in args:
                depends_on |= arg.depends_on
            if kind == "symbol":
                depends_on, self._next_bit = self._next_bit, self._next_bit << 1
            elif kind == "root":
                depends_on = depends_on & ~args[0].depends_on | SOLVED
            elif kind == "entry":
                depends_on |= value.depends_on | SOLVED
            order = len(self._nodes)
            content = _content(kind, args, value, order)
            node = self._nodes[key] = Node(kind, args, value, order, content, depends_on)
        return node

    def number(self, value: int | Fraction) -> Node:
        return self.make("number", value=Fraction(value))

    def named(self, name: str, node: Node) -> Node:
        return self.make("named", (node,), name) if node.args else node

    def factors(self, node: Node) -> list[Factor]:
        """The node as a product."""
        if node.kind == "product":
            return list(zip(node.args[::2], node.args[1::2], strict=True))
        return [] if node is self.one else [(node, self.one)]

    def sum(self, terms: Iterable[tuple[Fraction | int, Node]]) -> Node:
        constant = Fraction(0)
        collected: dict[Node, Fraction] = {}
        for scale, node in terms:
            if node.kind in ("number", "sum"):
                constant += scale * node.constant
            for coefficient, term in node.terms:
                collected[term] = collected.get(term, 0) + scale * coefficient
        kept = sorted((term for term in collected if collected[term]), key=_order)
        if not kept:
            return self.number(constant)
        if len(kept) == 1 and collected[kept[0]] == 1 and not constant:
            return kept[0]
        return self.make("sum", tuple(kept), (constant, tuple(collected[term] for term in kept)))

    def add(self, *nodes: Node) -> Node:
        return self.sum((1, node) for node in nodes)

    def negate(self, node: Node) -> Node:
        return self.sum([(-1, node)])

    def multiply(self, *nodes: Node) -> Node:
        return self.product((node, self.one) for node in nodes)

    def product(self, factors: Iterable[Factor]) -> Node:
        powers: dict[Node, Node] = {}
        scale = ONE
        for base, exponent in factors:
            scale *= self._collect(powers, base, exponent)
        if not scale:
            return self.zero
        scale *= self._merge_opposites(powers)
        self._merge_signs(powers)
        powers = {base: power for base, power in powers.items() if power is not self.zero}
        distributed = self._distribute(powers)
        if distributed is not None:
            return self.sum([(scale, distributed)])
        flat = tuple(node for base in sorted(powers, key=_order) for node in (base, powers[base]))
        if not flat:
            return self.number(scale)
        single = len(flat) == 2 and flat[1] is self.one
        node = flat[0] if single else self.make("product", flat)
        return node if scale == 1 else self.sum([(scale, node)])

    def function(self, kind: str, *args: Node) -> Node:
        """A function, a comparison or a choice, with the simplifications that derivatives need."""
        if kind == "select" and args[1] is args[2]:
            return args[1]
        if kind in ("abs", "sign"):
            return self._abs_or_sign(kind, args[0])
        if (kind, args[0]) == ("exp", self.zero):
            return self.one
        if (kind, args[0]) == ("log", self.one):
            return self.zero
        if (kind, args[0]) == ("log", self.zero):  # which Fortran would not compile
            return self.make("special", value="-inf")
        return self.make(kind, args)

    def rebuild(self, node: Node, args: list[Node]) -> Node:
        """A node like ``node`` on other arguments."""
        if node.kind == "sum":
            return self.sum([*zip(node.value[1], args, strict=True), (node.constant, self.one)])
        if node.kind == "product":
            return self.product(zip(args[::2], args[1::2], strict=True))
        if node.kind == "named":
            return self.named(node.value, args[0])
        if node.kind in ("root", "entry"):
            return self.make(node.kind, tuple(args), node.value)
        return self.function(node.kind, *args)

    def is_nonnegative(self, node: Node) -> bool:
        """True only where the form of the node proves it."""
        if node.kind == "symbol":
            return bool(node.value.is_nonnegative)
        if node.kind in ("number", "sum"):
            terms = node.terms
            return node.constant >= 0 and all(c > 0 and self.is_nonnegative(t) for c, t in terms)
        if node.kind == "product":
            return all(
                _is_even(power) or self.is_nonnegative(base) for base, power in self.factors(node)
            )
        if node.kind in ("named", "root"):  # a root has the sign of its unknown
            return self.is_nonnegative(node.args[0])
        return node.kind in ("abs", "exp", "cosh")

    def is_positive(self, node: Node) -> bool:
        """True only where the form of the node proves it."""
        if node.kind == "symbol":
            return bool(node.value.is_positive) and not node.depends_on & self.may_vanish
        if node.kind in ("number", "sum"):
            some = node.constant > 0 or any(self.is_positive(term) for term in node.args)
            return some and self.is_nonnegative(node)
        if node.kind in ("product", "named"):
            return all(self.is_positive(base) for base in node.args[::2])
        return node.kind in ("exp", "cosh")

    def _abs_or_sign(self, kind: str, node: Node) -> Node:
        if node.kind == "number":
            value = node.value
            return self.number(abs(value) if kind == "abs" else (value > 0) - (value < 0))
        if node.kind == "sum" and node.value[1][0] < 0:
            flipped = self._abs_or_sign(kind, self.negate(node))
            return flipped if kind == "abs" else self.negate(flipped)
        if kind == "abs" and self.is_nonnegative(node):
            return node
        return self.make(kind, (node,))

    def _collect(self, powers: dict[Node, Node], base: Node, exponent: Node) -> Fraction:
        """Multiply ``powers`` by base**exponent, and return the numeric factor left over."""
        whole = exponent.integer
        if base is self.one or whole == 0:
            return ONE
        if base is self.zero and exponent.kind == "number" and exponent.value > 0:
            return Fraction(0)
        if base is self.zero and exponent.kind == "number":
            powers[self.make("special", value="inf")] = self.one
            return ONE
        if whole is not None:
            if base.kind == "number" and base.value:
                return base.value**whole
            if base.kind == "product":
                scale = ONE
                for inner, power in self.factors(base):
                    scale *= self._collect(powers, inner, self.sum([(whole, power)]))
                return scale
            if base.kind == "sum":
                leading, first = base.terms[0]
                if len(base.args) == 1 and not base.constant:
                    return leading**whole * self._collect(powers, first, exponent)
                if leading < 0:
                    sign = -1 if whole % 2 else 1
                    return sign * self._collect(powers, self.negate(base), exponent)
        elif base.kind == "product" and len(base.args) == 2:
            inner, power = base.args
            if _is_even(power) or self.is_nonnegative(inner):  # (x²)^a is |x|^(2a)
                inner = self.function("abs", inner)
                return self._collect(powers, inner, self.multiply(power, exponent))
        powers[base] = self.add(powers[base], exponent) if base in powers else exponent
        return ONE

    def _merge_opposites(self, powers: dict[Node, Node]) -> int:
        """Write (x - 1)^n (1 - x)^e as one power, and return the sign left over."""
        sign = 1
        for base in [b for b in powers if b.kind == "sum" and b.value[1][0] < 0]:
            opposite = self.negate(base)
            whole = powers.get(opposite, self.zero).integer
            if whole:
                powers[base] = self.add(powers[base], powers.pop(opposite))
                sign *= -1 if whole % 2 else 1
        return sign

    def _merge_signs(self, powers: dict[Node, Node]) -> None:
        """Write x^n |x|^e sign(x)^k with one power of x or of |x|, and at most one sign."""
        for inner in dict.fromkeys(b.args[0] for b in powers if b.kind in ("abs", "sign")):
            size, sign = self.make("abs", (inner,)), self.make("sign", (inner,))
            plain, signs = powers.get(inner, self.zero), powers.get(sign, self.zero)
            if plain.integer is None or signs.integer is None:
                continue
            total = self.add(plain, powers.get(size, self.zero))
            odd = (plain.integer + signs.integer) % 2
            for base in (inner, size, sign):
                powers.pop(base, None)
            if total.integer is not None and total.integer % 2 == odd:
                powers[inner] = total
            else:
                powers[size], powers[sign] = total, self.number(odd)

    def _distribute(self, powers: dict[Node, Node]) -> Node | None:
        """Multiply a power into a sum beside it, if it cancels powers that may be infinite."""
        for total, power in powers.items():
            if total.kind != "sum" or power is not self.one:
                continue
            for base, exponent in powers.items():
                if base is not total and self._cancels_in(total, base, exponent):
                    parts = [*total.terms, (total.constant, self.one)]
                    inside = self.sum(
                        (c, self.product([(base, exponent), (term, self.one)])) for c, term in parts
                    )
                    rest = [(b, e) for b, e in powers.items() if b not in (base, total)]
                    return self.product([*rest, (inside, self.one)])
        return None

    def _cancels_in(self, total: Node, base: Node, exponent: Node) -> bool:
        whole = exponent.integer
        if (whole is None and base.kind != "abs") or (whole is not None and whole < 0):
            return False
        size = base if base.kind == "abs" else self._nodes.get(("abs", (base,), None))
        terms = [dict(self.factors(term)) for term in total.args]
        if any(size in term and term[size].integer is None for term in terms):
            return True
        return not total.constant and all(
            (term.get(base, self.zero).integer or 0) < 0 for term in terms
        )


def _content(kind: str, args: tuple[Node, ...], value: Any, order: int) -> tuple[Any, ...]:
    rank = _RANKS.get(kind, len(_RANKS))
    if kind == "number":
        return rank, value
    if kind == "symbol":
        return rank, order
    if kind == "sum":
        return rank, tuple(arg.key for arg in args), value
    return rank, str(value), kind, tuple(arg.key for arg in args)


def _order(node: Node) -> tuple[Any, ...]:
    return node.key


def _is_even(node: Node) -> bool:
    return node.integer is not None and node.integer % 2 == 0
