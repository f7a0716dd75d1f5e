"""Write sums out term by term, for a given number of components."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from gibbsmith_derive.components import COLUMN, ROW, Along, Checked, Element, Total
from gibbsmith_derive.notation import At, Named, derivative


@dataclass(frozen=True)
class WrittenOut:
    """A model for one number of components, in plain symbols. Arrays are nested tuples."""

    potential: sp.Expr
    symbols: dict[str, Any]
    properties: dict[str, Any]


class Writer:
    """Writes a model's expressions in symbols such as x1 and kij12.

    ``facts`` says which arrays are symmetric or have a zero diagonal.
    """

    def __init__(
        self, size: int, ranks: Mapping[sp.Symbol, int], facts: Mapping[str, Collection[str]]
    ) -> None:
        self._size, self._ranks, self._facts = size, ranks, facts
        self._written: dict[Any, sp.Basic] = {}
        self._free: dict[sp.Basic, set[sp.Basic]] = {}

    def symbols(self, array: sp.Symbol) -> Any:
        """The entries of a state or a parameter."""
        rank = self._ranks[array]
        return self.write(Element(array, *(ROW, COLUMN)[:rank])) if rank else array

    def write(self, expression: sp.Expr, *position: int) -> Any:
        """One expression, or a tuple of them for each index that it has."""
        indices = [index for index in (ROW, COLUMN) if index in self._symbols_in(expression)]
        if len(position) < len(indices):
            return tuple(self.write(expression, *position, i) for i in range(self._size))
        return self._at(expression, dict(zip(indices, position, strict=True)))

    def _at(self, node: sp.Basic, where: Mapping[sp.Basic, int]) -> sp.Basic:
        where = {index: i for index, i in where.items() if index in self._symbols_in(node)}
        key = node, frozenset(where.items())
        if key not in self._written:
            self._written[key] = self._write(node, where)
        return self._written[key]

    def _write(self, node: sp.Basic, where: Mapping[sp.Basic, int]) -> sp.Basic:
        if not node.args:
            return sp.Integer(where[node]) if node in where else node
        if isinstance(node, Element):
            return self._entry(node.args[0], [where[index] for index in node.args[1:]])
        if isinstance(node, Total):
            term, index = node.args
            return sp.Add(*(self._at(term, {**where, index: i}) for i in range(self._size)))
        if isinstance(node, At) and isinstance(node.args[1], Total):  # the fractions sum to 1
            return self._at(node.args[0], where)
        if isinstance(node, Checked):
            return self._at(node.args[0], where)
        if isinstance(node, Along):
            steps = {
                self._entry(array, at): self._entry(direction, at)
                for array, direction in node.args[1]
                for at in product(range(self._size), repeat=self._ranks[array])
            }
            moved = self._at(node.args[0], where)
            return sp.Add(*(step * derivative(moved, by) for by, step in steps.items() if by != 0))
        parts = [self._at(part, where) for part in node.args]
        if isinstance(parts[0], Str):
            parts[0] = Str(parts[0].name + self._suffix(list(where.values())))
        return node.func(*parts)

    def _entry(self, array: sp.Symbol, position: Sequence[int]) -> sp.Expr:
        if not position:
            return array
        if array.name in self._facts.get("zero_diagonal", ()) and position[0] == position[1]:
            return sp.S.Zero
        if array.name in self._facts.get("symmetric", ()):
            position = sorted(position)
        stem = array.name + "_" * array.name[-1].isdigit()  # or k1[1] would pass for k[1, 1]
        return sp.Symbol(stem + self._suffix(position), **array.assumptions0)

    def _suffix(self, position: Sequence[int]) -> str:
        return ("_" if self._size > 9 else "").join(str(i + 1) for i in position)

    def _symbols_in(self, node: sp.Basic) -> set[sp.Basic]:
        if node not in self._free:
            inside = set().union(*map(self._symbols_in, node.args)) if node.args else {node}
            self._free[node] = inside - {node.args[1]} if isinstance(node, Total) else inside
        return self._free[node]


def unordered_pairs(potential: sp.Expr, ranks: Mapping[sp.Symbol, int]) -> list[str]:
    """The PerPair parameters that a potential visibly does not tell from their transposes."""
    writer = Writer(2, ranks, {})
    binary = writer.write(potential.replace(lambda e: type(e) is Named, lambda e: e.args[1]))
    found = []
    for array in (array for array, rank in ranks.items() if rank == 2):
        (_, upper), (lower, _) = writer.symbols(array)
        if binary.has(upper) and binary.xreplace({upper: lower, lower: upper}) == binary:
            found.append(array.name)
    return found
