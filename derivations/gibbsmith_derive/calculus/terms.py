"""Arrange a potential so that each of its terms is computed, and printed, once."""

import re
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from gibbsmith_derive.calculus.graph import Factor, Graph, Node

_SHORTEST_SERIES = 2


class Terms:
    """``varying`` has the bits of all symbols but the parameters."""

    def __init__(self, graph: Graph, varying: int) -> None:
        self._graph, self._varying = graph, varying
        self._terms: set[Node] = set()
        # The parameters that a term divides by or takes a root of, such as Tc. None can be zero.
        self.scales: set[Node] = set()
        self.gathered = cache(self._gathered)
        self.is_singular = cache(self._is_singular)
        self.holds_series = cache(self._holds_series)
        self._holds_logarithm = cache(self._find_logarithm)

    def _gathered(self, node: Node) -> Node:
        """With a name on each term like n δ^d τ^t, and a shared exponential taken out.

        Every derivative of such a term is a multiple of it, so a change to it stays local.
        """
        graph = self._graph
        if node.kind not in ("sum", "product", "named") or self._is_power_law(node):
            return node
        if (
            node.kind != "sum"
            or sum(map(self._has_the_form_of_a_term, node.args)) < _SHORTEST_SERIES
        ):
            return graph.rebuild(node, [self.gathered(arg) for arg in node.args])
        groups: dict[tuple[Factor, ...], list[tuple[Fraction, Node]]] = {}
        rest, parts = [graph.number(node.constant)], []
        shared = Counter(base for term in node.args for base, _ in graph.factors(term))
        for coefficient, term in node.terms:
            if self._has_the_form_of_a_term(term):
                damping = tuple(factor for factor in graph.factors(term) if factor[0].kind == "exp")
                groups.setdefault(damping, []).append((coefficient, term))
            else:
                rest.append(graph.sum([(coefficient, self.gathered(term))]))
        for damping, members in groups.items():
            # A bell shape belongs to its own term, but exp(-δ^l) may soon have company.
            if len(members) > 1 or all(self._is_power_law(x.args[0]) for x, _ in damping):
                inverse = [(base, graph.negate(power)) for base, power in damping]
                bare = [(c, graph.product([(term, graph.one), *inverse])) for c, term in members]
                series = graph.add(*(self._named(*member, shared) for member in bare))
                words = self._words(graph.product(damping)) if damping else ["powers"]
                label = "_".join(["series", *words])
                parts.append(graph.product([*damping, (graph.named(label, series), graph.one)]))
            else:
                parts += [self._named(*member, shared) for member in members]
        whole = graph.add(*parts)
        return graph.add(*rest, graph.named("series", whole) if len(parts) > 1 else whole)

    def term(self, name: str, value: Node) -> Node:
        self._terms.add(named := self._graph.named(name, value))
        return named

    def is_term(self, node: Node) -> bool:
        return node in self._terms and node.kind == "named"

    def _note_scales(self, node: Node, is_divisor: bool = False) -> None:
        if node.kind == "symbol" and is_divisor and not self._varies(node):
            self.scales.add(node)
        elif node.kind == "product":
            for base, power in self._graph.factors(node):
                is_fixed = power.kind == "number"
                self._note_scales(base, is_divisor or (is_fixed and (power.integer or -1) < 0))
        elif node.kind == "named" or (len(node.terms) == 1 and node.kind == "sum"):
            self._note_scales(node.args[0], is_divisor and not node.constant)

    def _named(self, coefficient: Fraction, term: Node, uses: Counter[Node]) -> Node:
        """After its own parameter if it has one, and else after its powers."""
        graph = self._graph
        own = [
            base.value.name
            for base, power in graph.factors(term)
            if base.kind == "symbol" and power is graph.one and not self._varies(base)
            if uses[base] == 1
        ]
        words = own[:1] if len(own) == 1 else self._words(term)
        self._note_scales(term)
        return self.term("_".join(["term", *words]), graph.sum([(coefficient, term)]))

    def _words(self, node: Node) -> Iterator[str]:
        if node.kind in ("symbol", "named"):
            yield str(getattr(node.value, "name", node.value))
        elif node.kind == "product":
            for base, power in self._graph.factors(node):
                if self._varies(base):
                    stem = "_".join(self._words(base))
                    if power.kind == "number":
                        digits = f"{float(power.value):.6g}".replace("-", "m")
                        yield stem if power.value == 1 else stem + re.sub(r"\W", "_", digits)
                    else:
                        yield "_".join([stem, *self._words(power)])
        elif node.kind == "exp" and len(node.args[0].terms) > 1:
            yield "exp"
        else:
            yield from [node.kind] * (node.kind not in ("sum", "number"))
            for arg in node.args:
                yield from self._words(arg)

    def _varies(self, node: Node) -> bool:
        return bool(node.depends_on & self._varying)

    def _has_the_form_of_a_term(self, node: Node) -> bool:
        """Powers of the states and exponentials, and more than one plain polynomial term."""
        factors = [factor for factor in self._graph.factors(node) if self._varies(factor[0])]
        if not all(base.kind == "exp" or self._is_power_law(base) for base, _ in factors):
            return False
        if any(self._varies(power) for _, power in factors):
            return False
        return len(factors) > 1 or any(power.integer is None for _, power in factors)

    def _is_power_law(self, node: Node) -> bool:
        if node.kind == "symbol" or not self._varies(node):
            return True
        if node.kind == "named" or (node.kind == "sum" and len(node.args) == 1):
            return not node.constant and self._is_power_law(node.args[0])
        return node.kind == "product" and all(
            self._is_power_law(base) and not self._varies(power)
            for base, power in self._graph.factors(node)
        )

    def _vanishes(self, node: Node) -> bool:
        """Whether a factor of the node is a power of a state that may be zero."""
        if not node.depends_on & self._graph.may_vanish:
            return False
        if node.kind in ("named", "abs") or (len(node.terms) == 1 and node.kind == "sum"):
            return not node.constant and self._vanishes(node.args[0])
        if node.kind == "product":
            return any(map(self._vanishes, node.args[::2]))
        return node.kind == "symbol"

    def _is_singular(self, node: Node) -> bool:
        """Whether it holds a logarithm or a power of such a state, or a term of a series."""
        if not node.depends_on & self._graph.may_vanish:
            return False
        if node.kind == "log" and self._vanishes(node.args[0]):
            return True
        if node in self._terms:
            return True
        if node.kind == "product" and any(
            self._vanishes(base) and (power.integer or -1) < 0
            for base, power in self._graph.factors(node)
        ):
            return True
        return node.kind != "root" and any(map(self.is_singular, node.args))

    def _holds_series(self, node: Node) -> bool:
        return node in self._terms or any(map(self.holds_series, node.args))

    def _find_logarithm(self, node: Node) -> bool:
        if node.kind == "log":
            return self._vanishes(node.args[0])
        linear = node.kind in ("sum", "product", "named")
        return linear and any(map(self._holds_logarithm, node.args))

    def with_logarithms_cancelled(self, node: Node) -> Node:
        """Multiplied out, if that removes log(rho): ∞ - ∞ would hide the limit at rho = 0."""
        if node.kind != "sum" or sum(map(self._holds_logarithm, node.args)) < 2:
            return node
        # A level at a time, so that the sums inside stay whole if they can.
        flat, before = node, None
        while flat is not before and self._holds_logarithm(flat):
            before = flat
            parts = [(c, self._multiplied_out(term)) for c, term in flat.terms]
            flat = self._graph.sum([*parts, (flat.constant, self._graph.one)])
        return node if self._holds_logarithm(flat) else flat

    def _multiplied_out(self, term: Node) -> Node:
        graph, factors = self._graph, self._graph.factors(term)
        for base, power in factors:
            if power is graph.one and base.kind != "log" and self._holds_logarithm(base):
                others = [factor for factor in factors if factor[0] is not base]
                inside = base.args[0] if base.kind == "named" else base
                pieces = [*inside.terms, (inside.constant, graph.one)]
                return graph.sum((c, graph.product([*others, (x, power)])) for c, x in pieces)
        return term
