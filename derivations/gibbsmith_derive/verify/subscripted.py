"""A quantity with indices, such as x_j or τ_ij, whose entries are known expressions."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from gibbsmith.errors import ModelError

Key = tuple[int, ...]


class Subscripted(sp.Expr):
    """``Subscripted(label, table, *indices)``. With numbers for its indices it becomes that entry.

    Sums over entries stay as they are printed, so that one edit mends every term.
    """

    is_commutative = True

    def __new__(cls, label: Str, table: sp.Tuple, *indices: sp.Expr) -> sp.Expr:
        if not all(index.is_Integer for index in indices):
            return sp.Expr.__new__(cls, label, table, *indices)
        key = tuple(map(int, indices))
        if key not in rows(table):
            raise ModelError(f"{label} has no entry {', '.join(map(str, key))}")
        return rows(table)[key]

    @classmethod
    def of(cls, label: str, entries: Mapping[Key, sp.Expr], *indices: sp.Expr) -> sp.Expr:
        table = sp.Tuple(*(sp.Tuple(sp.Tuple(*key), value) for key, value in entries.items()))
        return cls(Str(label), table, *indices)

    @property
    def entries(self) -> dict[Key, sp.Expr]:
        return rows(self.args[1])

    @property
    def indices(self) -> tuple[sp.Expr, ...]:
        return self.args[2:]

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return _symbols(self.args[1]).union(*(index.free_symbols for index in self.indices))

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        slopes = {key: value.diff(symbol) for key, value in self.entries.items()}
        return self.of(f"(∂{self.args[0]}/∂{symbol})", slopes, *self.indices)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.args[0]}[{printer.stringify(self.indices, ', ')}]"


@lru_cache(maxsize=1024)
def rows(table: sp.Tuple) -> dict[Key, sp.Expr]:
    return {tuple(map(int, key)): value for key, value in table}


@lru_cache(maxsize=1024)
def _symbols(table: sp.Tuple) -> set[sp.Basic]:
    return table.free_symbols


def index(letter: str) -> sp.Symbol:
    return sp.Symbol(letter, integer=True, real=True)


def numbered(nested: Any, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    """The items of a list, or of a list of lists, numbered from 1 as papers do."""
    if isinstance(nested, sp.MatrixBase):
        nested = list(nested) if 1 in nested.shape else nested.tolist()
    if isinstance(nested, list | tuple | sp.Tuple) or getattr(nested, "ndim", 0) > 0:
        for number, item in enumerate(nested, 1):
            yield from numbered(item, (*key, number))
    else:
        yield key, nested
