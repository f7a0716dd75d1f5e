"""The mathematical content of a claim."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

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
    names: tuple[sp.Expr, ...] = ()  # further quantities that a repair may use
    readings: tuple[Any, ...] = ()  # of the lines that were given as LaTeX

    def checked(self) -> "Statement":
        """Itself, unless it is a statement that has no verdict."""
        sides = (*self.printed, *self.derived)
        parts = list(nodes(*sides))
        if any(isinstance(node, sp.Order) for node in parts):
            raise ModelError("leave O(...) out of its sides, and give limit=... and order=...")
        if self.limit and any(map(is_condition, sides)):
            raise ModelError("a condition cannot have a limit")
        if self.limit and self.limit[0] not in symbols_of(*sides):
            raise ModelError(f"its limit is in {self.limit[0]}, which neither side holds")
        return self

    def _require_own_symbols(self) -> None:
        """SymPy's ``diff`` can leave a symbol such as _Tc/T behind, and has then lost terms."""
        sides = (*self.printed, *self.derived, *self.hints, *self.names)
        parts = (node for node in nodes(*sides) if isinstance(node, sp.Derivative))
        variables = {each for node in parts for each, _ in node.variable_count}
        for symbol in variables.intersection(symbols_of(*sides)).difference(self.domain):
            is_sympys = symbol.name.startswith("xi") if symbol.is_Dummy else symbol.name[0] == "_"
            if is_sympys:
                raise ModelError(
                    f"SymPy's diff has left a symbol of its own, {symbol}, in a derivative of an "
                    "unspecified function: take it with gibbsmith_derive.derivative instead"
                )

    def unified(self) -> "Statement":
        """With one real symbol for each name.

        SymPy tells apart two symbols of one name and different assumptions, and takes a bare one
        for complex. An author means neither.
        """
        sides = (*self.printed, *self.derived)
        self._require_own_symbols()
        extras = [
            *self.domain,
            *self.hints,
            *self.names,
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
        return self._replace(
            printed=tuple(substituted(side, same) for side in self.printed),
            derived=tuple(substituted(side, same) for side in self.derived),
            domain={same.get(key, key): span.replaced(same) for key, span in self.domain.items()},
            limit=self.limit and (self.limit[0].xreplace(same), self.limit[1].xreplace(same)),
            order=self.order and self.order.xreplace(same),
            hints=tuple(substituted(hint, same) for hint in self.hints),
            names=tuple(substituted(name, same) for name in self.names),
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
