"""Lower a model of any number of components to values: scalars, vectors and matrices.

The ordinary lowering does the arithmetic, with each atom as a leaf. Operations that differ only
in the names of their indices then become one value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from itertools import permutations
from typing import Any, NamedTuple

import sympy as sp

from gibbsmith_derive.calculus.graph import Factor, Node
from gibbsmith_derive.calculus.sums import Atom, Sum, SumCalculus
from gibbsmith_derive.codegen.lowering import Lowering
from gibbsmith_derive.codegen.operations import Builder, Operation, Routine, Scheduler


class Stage(IntEnum):
    """When a value changes. Solvers change each input more often than the one before."""

    CONSTANT = 0
    TEMPERATURE = 1
    COMPOSITION = 2
    DENSITY = 3
    DIRECTION = 4


class Use(NamedTuple):
    """A value at some of the indices of its user."""

    value: "Value"
    indices: tuple[int, ...] = ()


@dataclass(eq=False)
class Value:
    """An array with ``rank`` axes. Its codes are those of an Operation, and also:

    input: a state or parameter. index: 0, 1, 2, ... total(term): the sum over one more index.
    solve(...): the result of the routine ``value``.
    """

    code: str
    args: tuple[Use, ...] = ()
    rank: int = 0
    stage: Stage = Stage.CONSTANT
    name: str = ""
    value: Any = None

    @property
    def depth(self) -> int:
        """The number of loops around its operation."""
        return self.rank + (self.code == "total")


class Values:
    """Makes the values of ``outputs``, each only once. ``made`` lists them in a workable order."""

    def __init__(
        self, calculus: SumCalculus, inputs: Mapping[sp.Symbol, Value], outputs: Sequence[Node]
    ) -> None:
        self._calculus, self._graph, self._inputs = calculus, calculus.graph, inputs
        self._stages: dict[Node, Stage] = {}
        self._arranged: dict[Node, Node] = {}
        self._leaves: dict[Node, Operation] = {}
        self._uses: dict[Operation, Use] = {}
        self._known: dict[Any, Value] = {}
        self.made: list[Value] = []
        self._terms: dict[Sum, Node] = {}
        roots = [self._arrange(calculus.settled(node)) for node in outputs]
        states, constants = (
            {node: leaf for node, leaf in self._leaves.items() if leaf.varies == varies}
            for varies in (True, False)
        )
        self._lowering = Lowering(calculus, states, constants, [*roots, *self._terms.values()])
        self._atoms = {leaf: node.value for node, leaf in self._leaves.items()}
        self.results = [self._use(self._lowering.lower(root)) for root in roots]

    def _stage(self, node: Node) -> Stage:
        if node not in self._stages:
            source = getattr(node.value, "source", node.value) if node.kind == "symbol" else None
            if source in self._inputs:
                self._stages[node] = self._inputs[source].stage
            else:
                parts = (source.term,) if isinstance(source, Sum) else node.args
                self._stages[node] = max(map(self._stage, parts), default=Stage.CONSTANT)
        return self._stages[node]

    def _arrange(self, node: Node) -> Node:
        """The same node, with what changes less often gathered so that it is computed apart."""
        if node not in self._arranged:
            graph = self._graph
            if node.kind == "symbol":
                self._arranged[node] = self._leaf(node)
            elif node.kind in ("sum", "product") and self._calculus.indices(node):
                self._arranged[node] = self._gathered(node)
            elif node.kind == "root":  # its slope is still to be taken, so it keeps its form
                self._find_leaves(node)
                self._arranged[node] = node
            else:
                args = tuple(map(self._arrange, node.args))
                self._arranged[node] = graph.make(node.kind, args, node.value)
        return self._arranged[node]

    def _find_leaves(self, node: Node) -> None:
        for leaf in (*self._calculus.atoms(node), *map(self._calculus.convert, self._inputs)):
            if leaf.depends_on & node.depends_on:
                self._arrange(leaf)

    def _leaf(self, node: Node) -> Node:
        source = getattr(node.value, "source", node.value)
        if isinstance(source, Sum) and source not in self._terms:
            self._terms[source] = self._arrange(self._calculus.settled(source.term))
        varies = self._stage(node) > Stage.CONSTANT
        code = "state" if varies else "parameter"
        self._leaves[node] = Operation(code, value=node.value.name, varies=varies)
        return node

    def _gathered(self, node: Node) -> Node:
        graph, stage = self._graph, self._stage(node)
        groups: dict[tuple[Factor, ...], list[tuple[Fraction, Node]]] = {}
        for scale, term in [*node.terms, (node.constant, graph.one)]:
            if scale:
                factors = graph.factors(term)
                latest = tuple(f for f in factors if max(map(self._stage, f)) == stage)
                earlier = graph.product(f for f in factors if f not in latest)
                groups.setdefault(latest, []).append((scale, earlier))
        terms: list[tuple[Fraction, Node]] = []
        for latest, parts in groups.items():
            coefficient = graph.sum(parts)
            factors = [(self._arrange(base), self._arrange(power)) for base, power in latest]
            scale = coefficient.constant
            if coefficient.terms:
                scale = Fraction(1 if coefficient.terms[0][0] > 0 else -1)
                apart = self._arrange(graph.sum([(scale, coefficient)]))
                factors.insert(0, (graph.named("", apart), graph.one))
            # Scalars first, so that their product is taken outside the loop.
            factors.sort(key=lambda f: (len(at := self._calculus.indices(f[0])), at))
            flat = tuple(part for factor in factors for part in factor)
            if len(flat) == 2 and flat[1] is graph.one:
                terms.append((scale, flat[0]))
            else:
                terms.append((scale, graph.make("product", flat) if flat else graph.one))
        terms.sort(key=lambda term: len(self._calculus.indices(term[1])))
        constant = sum((scale for scale, term in terms if term is graph.one), Fraction(0))
        terms = [term for term in terms if term[1] is not graph.one]
        if len(terms) == 1 and terms[0][0] == 1 and not constant:
            return terms[0][1]
        scales, args = zip(*terms, strict=True)
        return graph.make("sum", args, (constant, scales))

    def _use(self, operation: Operation) -> Use:
        if operation not in self._uses:
            if operation.code == "literal":
                use = self._make("literal", value=operation.value)
            elif operation in self._atoms:
                use = self._of_atom(self._atoms[operation])
            elif operation.code == "solve":
                routine, given = _apart(operation)
                use = self._make("solve", *map(self._use, given), value=routine)
            else:
                use = self._make(operation.code, *map(self._use, operation.args))
            use.value.name = use.value.name or operation.name
            self._uses[operation] = use
        return self._uses[operation]

    def _of_atom(self, atom: Atom | sp.Symbol) -> Use:
        if not isinstance(atom, Atom):
            return Use(self._inputs[atom])
        source = atom.source
        if source in self._inputs:
            return Use(self._inputs[source], atom.indices)
        if isinstance(source, Sum):
            if source not in self._known:
                term = self._use(self._lowering.lower(self._terms[source]))
                if source.rank not in term.indices:  # a count of the components
                    term = self._make("select", self._same(source.rank, source.rank), term, term)
                self._add(
                    source, Value("total", (term,), source.rank, term.value.stage, source.label)
                )
            return Use(self._known[source], atom.indices)
        if source == "index":
            return self._index(*atom.indices)
        one, zero = (self._make("literal", value=number) for number in (1.0, 0.0))
        delta = self._make("select", self._same(*atom.indices), one, zero)
        delta.value.name = "identity"
        return delta

    def _index(self, index: int) -> Use:
        if "index" not in self._known:
            self._add("index", Value("index", rank=1, name="index"))
        return Use(self._known["index"], (index,))

    def _same(self, i: int, j: int) -> Use:
        return self._make("eq", self._index(i), self._index(j))

    def _make(self, code: str, *args: Use, value: Any = None) -> Use:
        def key(order: tuple[int, ...]) -> tuple[Any, ...]:
            local = tuple(Use(arg.value, tuple(map(order.index, arg.indices))) for arg in args)
            label = id(value) if code == "solve" else repr(value)
            return code, label, frozenset(local) if code in ("add", "mul") else local, local

        indices = tuple(sorted({index for arg in args for index in arg.indices}))
        for order in permutations(indices):
            if key(order)[:3] in self._known:
                return Use(self._known[key(order)[:3]], order)
        # It lies as its arguments do, if they agree, so that loops run along their memory.
        whole = {arg.indices for arg in args if sorted(arg.indices) == list(indices)}
        indices = whole.pop() if len(whole) == 1 else indices
        stage = max((arg.value.stage for arg in args), default=Stage.CONSTANT)
        made = Value(code, key(indices)[3], len(indices), stage, value=value)
        return Use(self._add(key(indices)[:3], made), indices)

    def _add(self, key: Any, value: Value) -> Value:
        self._known[key] = value
        self.made.append(value)
        return value


def _apart(solve: Operation) -> tuple[Routine, list[Operation]]:
    """A root as a function of single numbers, and the operations that give those."""
    build, given = Builder(), {}
    copies: dict[Operation, Operation] = {}

    def copy(step: Operation) -> Operation:
        if step.code in ("literal", "unknown"):
            return step
        if step not in copies:
            if step.unknowns or step is solve:
                copies[step] = build(step.code, *map(copy, step.args))
                copies[step].name = step.name
            else:
                name = step.name or step.value or "given"
                copies[step] = given[step] = Operation("state", value=name, varies=True)
        return copies[step]

    scheduler = Scheduler()
    results = {solve.name: scheduler.place(copy(solve))}
    states = list(given.values())
    routine = Routine(solve.name, states, [*scheduler.constants, *scheduler.steps], results)
    return routine, list(given)
