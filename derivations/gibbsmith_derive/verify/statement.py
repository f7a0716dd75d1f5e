"""The mathematical content of a claim."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.verify.forms import is_condition, nodes, substituted, symbols_of
from gibbsmith_derive.verify.region import Range

_SIGNS = ("positive", "negative", "nonnegative", "nonpositive")


class Statement(NamedTuple):
    """``printed`` and ``derived`` have one entry for each line."""

    kind: str
    printed: tuple[sp.Basic, ...]
    derived: tuple[sp.Basic, ...]
    domain: Mapping[sp.Symbol, Range] = {}
    limit: tuple[sp.Symbol, sp.Expr] | None = None
    order: sp.Expr | None = None
    units: Mapping[str, sp.Expr] = {}
    reason: str = ""
    hints: tuple[sp.Basic, ...] = ()

    def unified(self) -> "Statement":
        """With one real symbol for each name.

        SymPy tells apart two symbols of one name and different assumptions, and takes a bare one
        for complex. An author means neither.
        """
        sides = (*self.printed, *self.derived)
        if any(isinstance(node, sp.Order) for node in nodes(*sides)):
            raise ModelError("leave O(...) out of its sides, and give limit=... and order=...")
        if self.limit and any(map(is_condition, sides)):
            raise ModelError("a condition cannot have a limit")
        extras = [
            *self.domain,
            *self.hints,
            *(self.limit or ()),
            *([self.order] if self.order else []),
        ]
        extras += [value for span in self.domain.values() for value in span.expressions]
        parts = list(nodes(*sides, *extras))
        arrays = {node.label for node in parts if isinstance(node, sp.IndexedBase)}
        groups = defaultdict(list)
        for node in parts:
            if isinstance(node, sp.Symbol) and node not in arrays:
                groups[node if node.is_Dummy else node.name].append(node)
        ranges = {key if key.is_Dummy else key.name: span for key, span in self.domain.items()}
        same = {
            symbol: merged
            for key, group in groups.items()
            for merged in [_merged(group, ranges.get(key))]
            for symbol in group
            if symbol != merged
        }
        if self.limit and str(self.limit[0]) not in map(str, symbols_of(*sides)):
            raise ModelError(f"its limit is in {self.limit[0]}, which neither side holds")
        return self._replace(
            printed=tuple(substituted(side, same) for side in self.printed),
            derived=tuple(substituted(side, same) for side in self.derived),
            domain={same.get(key, key): span.replaced(same) for key, span in self.domain.items()},
            limit=self.limit and (self.limit[0].xreplace(same), self.limit[1].xreplace(same)),
            order=self.order and self.order.xreplace(same),
            hints=tuple(substituted(hint, same) for hint in self.hints),
        )


def _merged(group: list[sp.Symbol], span: Range | None) -> sp.Symbol:
    """One symbol with all that is assumed of any, but no sign that the domain contradicts."""
    if group[0].is_Dummy:
        return group[0]
    facts = {
        fact: True
        for fact in ("integer", "even", "odd", *_SIGNS)
        if any(getattr(symbol, f"is_{fact}") for symbol in group)
    }
    ends = span.expressions if span else ()
    if any(end.is_extended_negative for end in ends):
        facts.pop("positive", None), facts.pop("nonnegative", None)
    if any(end.is_extended_positive for end in ends):
        facts.pop("negative", None), facts.pop("nonpositive", None)
    try:
        return sp.Symbol(group[0].name, real=True, **facts)
    except ValueError:
        raise ModelError(f"its symbols named {group[0]} have opposite assumptions") from None
