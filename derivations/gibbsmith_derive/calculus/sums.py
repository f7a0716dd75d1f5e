"""Differentiate sums over components as sums.

An entry of an array, and a whole sum, are each one symbol on the graph: an atom. The chain rule
then runs through the atoms. So the second derivatives by the amounts cost a few products per pair
of components, however long the potential is.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, permutations, product
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.calculus.chain_rule import Calculus
from gibbsmith_derive.calculus.graph import Factor, Node
from gibbsmith_derive.components import (
    AMOUNT,
    COLUMN,
    ROW,
    Along,
    Checked,
    Element,
    FirstEnd,
    Total,
)
from gibbsmith_derive.notation import At, Implicit, LazyDerivative, Named
from gibbsmith_derive.specification import ComponentSpecification


@dataclass(eq=False)
class Sum:
    """The sum of ``term`` over the index numbered ``rank``. The lower indices are free."""

    term: Node
    rank: int
    number: int
    label: str = ""

    @property
    def name(self) -> str:
        return self.label or f"sum{self.number}"


@dataclass(frozen=True)
class Atom:
    """An array's entry, a sum, or one of "index" and "delta" (Kronecker's), at some indices."""

    source: Any
    indices: tuple[int, ...]
    is_positive: bool = False
    is_nonnegative: bool = False

    @property
    def name(self) -> str:
        return self.source if isinstance(self.source, str) else self.source.name

    def __str__(self) -> str:
        return f"{getattr(self.source, 'number', self.source)}{list(self.indices)}"


class SumCalculus(Calculus):
    """The calculus of one model of any number of components."""

    def __init__(self, model: ComponentSpecification) -> None:
        self._symmetric, self._fractions = model.symmetric, model.x
        self._atoms: dict[Node, Atom] = {}
        self._having_index: dict[int, int] = {}  # the bits of the atoms that have each index
        self._numbers: dict[sp.Basic, int] = {ROW: 0, COLUMN: 1}
        self._sums: dict[Node, Sum] = {}
        self._mapped: dict[Any, dict[Node, Node]] = {}
        self._directions: dict[Node, dict[sp.Basic, sp.Basic]] = {}
        self._by_entry: dict[tuple[Node, Node], Node] = {}
        self._partial_of: dict[Node, tuple[Node, Node]] = {}
        super().__init__()
        # Factors are sorted by age, which should not depend on their indices.
        for symbol, rank in model.ranks.items():
            for indices in product(range(3), repeat=rank):
                self._atom(symbol, *indices) if rank else self.convert(symbol)

    def indices(self, node: Node) -> list[int]:
        """The free indices of a node, in order."""
        return sorted(i for i, bits in self._having_index.items() if bits & node.depends_on)

    def atoms(self, node: Node) -> list[Node]:
        """The atoms of a node, without those inside its sums."""
        return [atom for atom in self._atoms if atom.depends_on & node.depends_on]

    def _term_of(self, atom: Atom, *avoid: int) -> tuple[Node, int]:
        """The term of a sum at its indices, and the index that runs."""
        index = next(i for i in count() if i not in (*atom.indices, *avoid))
        return self.renamed(atom.source.term, dict(enumerate((*atom.indices, index)))), index

    def renamed(self, node: Node, names: Mapping[int, int]) -> Node:
        def rename(leaf: Node) -> Node:
            atom = self._atoms.get(leaf)
            return (
                self._atom(atom.source, *(names.get(i, i) for i in atom.indices)) if atom else leaf
            )

        if all(names.get(i, i) == i for i in self.indices(node)):
            return node
        return self._map(node, tuple(sorted(names.items())), rename)

    def total(self, term: Node, index: int) -> Node:
        """The sum over ``index``, with deltas summed out and all that does not run taken out."""
        graph = self.graph
        for node in self.atoms(term):
            atom = self._atoms[node]
            if atom.source == "delta" and index in atom.indices:
                # Deltas come from derivatives alone, so the term is linear in each.
                other = sum(atom.indices) - index
                picked = self.renamed(self.derivative(term, node), {index: other})
                return graph.add(picked, self.total(self.substitute(term, node, graph.zero), index))
        runs = self._having_index.get(index, 0)
        groups: dict[Node, list[tuple[Fraction, Node]]] = {}
        for coefficient, part in [*term.terms, (term.constant, graph.one)]:
            if coefficient:
                factors = graph.factors(part)
                inside = [f for f in factors if (f[0].depends_on | f[1].depends_on) & runs]
                outside = graph.product(f for f in factors if f not in inside)
                groups.setdefault(outside, []).append((coefficient, graph.product(inside)))
        return graph.add(
            *(
                graph.multiply(outside, self._sum(graph.sum(parts), index))
                for outside, parts in groups.items()
            )
        )

    def _sum(self, term: Node, index: int) -> Node:
        """The atom, which is the same for all sums that differ only in their indices or scale."""
        graph = self.graph
        if term is graph.zero:
            return term
        scale = term.terms[0][0] if term.terms else term.constant
        term = graph.sum([(1 / scale, term)])
        free = [i for i in self.indices(term) if i != index]
        forms = {
            order: self.renamed(term, {i: n for n, i in enumerate((*order, index))})
            for order in permutations(free)
        }
        order = next((order for order in forms if forms[order] in self._sums), tuple(free))
        found = self._sums.setdefault(forms[order], Sum(forms[order], len(free), len(self._sums)))
        return graph.sum([(scale, self._atom(found, *order))])

    def _atom(self, source: Any, *indices: int) -> Node:
        graph = self.graph
        if source == "delta" and indices[0] == indices[1]:
            return graph.one
        if source == "delta" or source in self._symmetric:
            indices = tuple(sorted(indices))
        signs = False, False
        if isinstance(source, Sum):
            signs = graph.is_positive(source.term), graph.is_nonnegative(source.term)
        elif isinstance(source, sp.Symbol):
            signs = bool(source.is_positive), bool(source.is_nonnegative)
        node = graph.make("symbol", value=Atom(source, indices, *signs))
        self._atoms[node] = node.value
        for index in indices:
            self._having_index[index] = self._having_index.get(index, 0) | node.depends_on
        return node

    def _map(self, node: Node, key: Any, leaf: Callable[[Node], Node]) -> Node:
        """``node`` with ``leaf`` applied to each symbol. ``key`` names ``leaf`` in the memo."""
        done = self._mapped.setdefault(key, {})

        def visit(node: Node) -> Node:
            if node not in done:
                args = [visit(arg) for arg in node.args]
                if node.kind == "symbol":
                    done[node] = leaf(node)
                else:
                    same = tuple(args) == node.args
                    done[node] = node if same else self._rebuilt(node, args)
            return done[node]

        return visit(node)

    def _rebuilt(self, node: Node, args: list[Node]) -> Node:
        if node.kind == "named":
            return self._named(node.value, args[0])
        return self.graph.rebuild(node, args)

    def _replaced(self, node: Node, old: Node, new: Node) -> Node:
        """A substitution that reaches into the sums."""

        def replace(leaf: Node) -> Node:
            atom = self._atoms.get(leaf)
            if leaf is old or not atom or not isinstance(atom.source, Sum):
                return new if leaf is old else leaf
            term, index = self._term_of(atom, *self.indices(new))
            changed = self._replaced(term, old, new)
            if changed is term:
                return leaf
            return self._labelled(atom.source.label, self.total(changed, index))

        return self._map(node, (old, new), replace)

    def _labelled(self, label: str, node: Node) -> Node:
        """``node``, after giving the label to the one sum that it may hold."""
        source = self._source(node)
        if isinstance(source, Sum):
            source.label = source.label or label
        return node

    def _convert(self, expression: sp.Basic) -> Node:
        graph, args = self.graph, expression.args
        if expression in self._numbers:
            return self._atom("index", self._numbers[expression])
        if isinstance(expression, sp.KroneckerDelta):
            same = graph.function("eq", *map(self.convert, args[:2]))
            return graph.function("select", same, graph.one, graph.zero)
        if isinstance(expression, Element):
            return self._atom(args[0], *(self._numbers[index] for index in args[1:]))
        if isinstance(expression, Total):
            index = self._numbers.setdefault(args[1], len(self._numbers))
            return self.total(self.convert(args[0]), index)
        if isinstance(expression, LazyDerivative):
            if isinstance(args[1], Element):
                return self._entry_slope(*map(self.convert, args))
            if not args[1].is_Symbol:
                raise ModelError(f"a potential cannot hold its own derivative by {args[1]}")
            return self._along(self.convert(args[0]), {args[1]: sp.S.One}, args[1].name)
        if isinstance(expression, Along):
            moves = {pair[0]: pair[1] for pair in args[1]}
            return self._along(self.convert(args[0]), moves, "s" if len(moves) == 1 else "d")
        if isinstance(expression, At):
            return self._replaced(*map(self.convert, args))
        if isinstance(expression, Checked):
            return self.convert(args[1])
        if isinstance(expression, FirstEnd):
            return self._first_end(self.convert(args[0]), args[1])
        if isinstance(expression, Implicit):
            return self._checked(super()._convert(expression))
        if type(expression) is Named:
            return self._named(args[0].name, self.convert(args[1]))
        if isinstance(expression, sp.log):
            return self._logarithm(super()._convert(expression))
        return super()._convert(expression)

    def _logarithm(self, node: Node) -> Node:
        """A fraction gets a logarithm of its own, which can then cancel another."""
        graph = self.graph
        fractions = self._fractions_in(node.args[0]) if node.kind == "log" else []
        if not fractions:
            return node
        rest = graph.product([(node.args[0], graph.one), (graph.product(fractions), self._minus)])
        apart = (graph.multiply(power, graph.function("log", base)) for base, power in fractions)
        return graph.add(graph.function("log", rest), *apart)

    def _fractions_in(self, node: Node) -> list[Factor]:
        """The factors of a product that are whole powers of mole fractions."""
        factors = self._factors(node)
        return [f for f in factors if self._source(f[0]) == self._fractions and f[1].integer]

    def _factors(self, node: Node) -> list[Factor]:
        """Those of a single term, without its number. A true sum has none."""
        single = len(node.terms) == 1 and not node.constant
        return self.graph.factors(node.terms[0][1]) if single else []

    def _source(self, node: Node) -> Any:
        return self._atoms[node].source if node in self._atoms else None

    def _checked(self, root: Node) -> Node:
        unknown, residual = root.args[:2]
        if any(self._varies(atom, unknown.value) for atom in self.atoms(residual)):
            raise ModelError(
                f"the equation for {root.value} holds a sum whose terms depend on {root.value}, "
                "which cannot be generated: only factors common to all terms may"
            )
        return root

    def _named(self, name: str, node: Node) -> Node:
        """Powers of the total amount stay outside the name, where they can cancel."""
        graph = self.graph
        if self._fractions_in(node):
            return node  # whose fraction a name would keep from cancelling, and 0/0 would follow
        if node.constant or len(node.terms) != 1:
            return graph.named(name, node)
        scale, term = node.terms[0]
        outside = [factor for factor in graph.factors(term) if self._is_amount(factor[0])]
        inside = graph.product(factor for factor in graph.factors(term) if factor not in outside)
        inside = self._labelled(name, graph.sum([(scale, inside)]))
        if inside is graph.one:
            return self._labelled(name, node)
        return graph.product([*outside, (graph.named(name, inside), graph.one)])

    def _is_amount(self, node: Node) -> bool:
        source = self._source(node)
        return isinstance(source, Sum) and source.label == AMOUNT

    def _along(self, node: Node, moves: dict[sp.Basic, sp.Basic], name: str) -> Node:
        """The derivative as each symbol or array in ``moves`` changes at the rate given there."""
        variable = next((v for v, known in self._directions.items() if known == moves), None)
        if variable is None:
            variable = self.graph.make("symbol", value=sp.Dummy(name.removesuffix("_molar")))
            variable.depends_on = -1  # anything may move with it, as sums hide what they hold
            self._directions[variable] = moves
        return self.derivative(node, variable)

    def _derivative(self, node: Node, symbol: Node) -> Node:
        if node.kind == "symbol" and symbol in self._directions:
            return self._leaf_rate(node, symbol)
        if symbol not in self._atoms or node.kind != "named":
            return super()._derivative(node, symbol)
        # Mixed partial derivatives are always taken in one order, and so computed once.
        whole, first = self._partial_of.get(node, (node, symbol))
        if symbol.order < first.order:
            return self.derivative(self.derivative(whole, symbol), first)
        slope = super()._derivative(node, symbol)
        if slope.kind == "named" and slope.value == f"{node.value}_{symbol.value.name}":
            self._partial_of.setdefault(slope, (node, symbol))
        return slope

    def _leaf_rate(self, leaf: Node, variable: Node) -> Node:
        moves, atom = self._directions[variable], self._atoms.get(leaf)
        if atom is None:
            return self.convert(moves.get(leaf.value, sp.S.Zero))
        if isinstance(atom.source, Sum):
            term, index = self._term_of(atom)
            rate = self.total(self.derivative(term, variable), index)
            return self._slope_named(atom, variable.value.name, rate)
        if atom.source in moves:
            return self._atom(moves[atom.source], *atom.indices)
        return self.graph.zero

    def _slope_named(self, atom: Atom, by: str, slope: Node) -> Node:
        name = f"{atom.name}_{by}"
        return (
            self.graph.named(name, slope) if len(slope.terms) > 1 else self._labelled(name, slope)
        )

    def _entry_slope(self, node: Node, entry: Node) -> Node:
        """The derivative by one entry of a vector, at an index that ``node`` does not have."""
        if (node, entry) not in self._by_entry:
            graph, by, terms = self.graph, self._atoms[entry], []
            for leaf in self.atoms(node):
                atom = self._atoms[leaf]
                if atom.source == by.source:
                    slope = self._atom("delta", *atom.indices, *by.indices)
                elif not isinstance(atom.source, Sum):
                    continue
                elif leaf is node:
                    term, index = self._term_of(atom, *by.indices)
                    slope = self.total(self._entry_slope(term, entry), index)
                else:
                    slope = self._entry_slope(leaf, entry)
                if slope is not graph.zero:
                    terms.append(graph.multiply(self.derivative(node, leaf), slope))
            self._by_entry[node, entry] = graph.add(*terms)
        return self._by_entry[node, entry]

    def _first_end(self, node: Node, symbol: sp.Symbol) -> Node:
        """It is found for each argument of a logarithm or pole that is linear in the symbol."""
        graph, variable = self.graph, self.convert(symbol)
        ends = []
        for base in self._singular_bases(node, set()):
            line = self._cleared(self._unnamed(base), symbol)
            slope = self._along(line, {symbol: sp.S.One}, symbol.name)
            start = self._replaced(line, variable, graph.zero)
            if graph.zero not in (slope, start) and not self._varies(slope, symbol):
                ends.append(graph.product([(graph.negate(slope), graph.one), (start, self._minus)]))
        largest = graph.zero
        for end in dict.fromkeys(ends):
            if not graph.is_nonnegative(graph.negate(end)):
                largest = graph.function("select", graph.function("gt", end, largest), end, largest)
        return largest

    def _varies(self, node: Node, symbol: sp.Symbol) -> bool:
        return self._along(node, {symbol: sp.S.One}, symbol.name) is not self.graph.zero

    def _singular_bases(self, node: Node, seen: set[Node]) -> Iterator[Node]:
        if node in seen or node.kind in ("select", "root"):  # a branch may be unused
            return
        seen.add(node)
        graph, bases = self.graph, []
        if node.kind in ("log", "log1p"):
            argument = node.args[0] if node.kind == "log" else graph.add(node.args[0], graph.one)
            argument = self._unnamed(argument)
            bases = [base for base, _ in self._factors(argument)] or [argument]
        elif node.kind == "product":
            bases = [base for base, power in graph.factors(node) if (power.integer or -1) < 0]
        yield from (base for base in bases if not self.indices(base))
        source = self._source(node)
        for part in (source.term,) if isinstance(source, Sum) else node.args:
            yield from self._singular_bases(part, seen)

    def _unnamed(self, node: Node) -> Node:
        done = self._mapped.setdefault("unnamed", {})
        if node not in done and node.args:
            args = [self._unnamed(arg) for arg in node.args]
            done[node] = args[0] if node.kind == "named" else self.graph.rebuild(node, args)
        return done.get(node, node)

    def _cleared(self, node: Node, symbol: sp.Symbol) -> Node:
        """A sum times its denominators, so that 1/rho - b becomes 1 - b rho."""
        graph = self.graph
        for _ in range(3):  # as many as 1 - b/(1/rho + c) needs
            parts = [*node.terms, (node.constant, graph.one)]
            below = [
                base
                for _, term in node.terms
                for base, power in graph.factors(term)
                if power.integer == -1 and self._varies(base, symbol)
            ]
            if below:
                node = graph.sum((c, graph.multiply(term, below[0])) for c, term in parts)
        return node
