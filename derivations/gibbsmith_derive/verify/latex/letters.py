"""Divide a run of letters, such as ``RT_c``, into the names of its claim."""

import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import sympy as sp

from gibbsmith_derive.verify.latex.factors import Factor
from gibbsmith_derive.verify.latex.names import Call, Name, Vocabulary, pieces
from gibbsmith_derive.verify.latex.syntax import Unreadable, end_of, start_of

_LONGEST_NAME, _MOST_NAMES_SHOWN = 24, 40
# A meaning, and what is left of its factor: a power, if it has one.
Meaning = tuple[Any, Factor]


class Letters(ABC):
    """The half of a reader that knows names. ``scope`` has the indices of the sums around."""

    def __init__(self, text: str, names: Vocabulary, scope: Mapping[str, Any]) -> None:
        self.text, self.names, self.scope = text, names, dict(scope)

    @abstractmethod
    def value(self, node: Any) -> sp.Expr:
        """Of a sum, of a group in braces, or of the one token that stands for such a group."""

    @abstractmethod
    def part(self, start: int, end: int) -> sp.Expr:
        """Of a stretch of a subscript."""

    @abstractmethod
    def factors(self, queue: deque[Factor]) -> list[sp.Expr]:
        """Of all that is left of a product."""

    @abstractmethod
    def operand(self, queue: deque[Factor]) -> list[sp.Expr]:
        """The next factor, or all those of a run of letters."""

    def error(self, position: int, problem: str) -> Unreadable:
        return Unreadable(self.text, position, problem)

    def source(self, node: Any) -> str:
        return self.text[start_of(node) : end_of(node)]

    def is_known(self, stem: str) -> bool:
        return bool(self.names.meanings(Name(stem), self.scope))

    @contextmanager
    def within(self, indices: Mapping[str, Any]) -> Iterator[None]:
        outer, self.scope = self.scope, self.scope | dict(indices)
        yield
        self.scope = outer

    def counting(self, letters: Sequence[str], count: sp.Expr | None) -> Any:
        """Above a sum, N is the number of components, unless the claim has an N of its own."""
        unknown = [each for each in letters if count is not None and not self.is_known(each)]
        return self.within(dict.fromkeys(unknown, count))

    def listed(self, subscript: Any) -> Iterator[Any]:
        """The quantities that a subscript lists. A whole table, such as x, is passed over."""
        for piece in re.split(r"(?<!\\),", subscript):
            stem = "".join(pieces(piece))
            found = self.names.meanings(Name(stem[:1], list(stem[1:])), {}) if stem else []
            if len(found) == 1 and not isinstance(found[0], Call):
                yield found[0]
            elif not self.names.is_table(stem):
                raise self.error(start_of(subscript), f"{stem} is unknown")

    def run_of_letters(self, queue: deque[Factor]) -> list[Meaning]:
        """Take the letters that touch, and read them in the only way that is possible."""
        run = [queue.popleft()]
        while queue and self._touch(run[-1], queue[0]):
            run.append(queue.popleft())
        # Up to two readings of the first so many letters.
        readings: list[list[list[Meaning]]] = [[[]]]
        for end in range(1, len(run) + 1):
            found = [
                [*before, meaning]
                for start in range(max(0, end - _LONGEST_NAME), end)
                if readings[start]
                for meaning in self._meanings(run[start:end])
                for before in readings[start]
            ]
            readings.append(found[:2])
        if not readings[-1]:
            stuck = run[max(place for place, found in enumerate(readings) if found)]
            raise self._unknown(stuck, run[-1])
        if len(readings[-1]) > 1:
            first, second = ("·".join(map(self._described, each)) for each in readings[-1])
            problem = f"{self.text[run[0].start : run[-1].end]} may be {first} or {second}"
            raise self.error(run[0].start, problem)
        return readings[-1][0]

    def _touch(self, left: Factor, right: Factor) -> bool:
        """A space ends a name, except the one that LaTeX needs in ``\\Delta H``."""
        if not (left.kind == right.kind == "LETTER" and left.is_bare):
            return False
        gap = self.text[left.end : right.start]
        return not gap or (gap.isspace() and left.atom in (r"\Delta", r"\delta"))

    def _meanings(self, letters: Sequence[Factor]) -> list[Meaning]:
        last = letters[-1]
        stem = "".join(piece for each in letters for piece in pieces(each.atom))
        name = Name(stem, pieces(last.below or ""), last.marks)
        rest = replace(last, below=None, marks="")
        if not stem:
            return []
        found = self.names.meanings(name, self.scope)
        if not found and "".join([stem, *name.below]) in self.scope:
            found = [self.scope["".join([stem, *name.below])]]
        if not found and {"+", "-"} & set(name.below):  # as in c_{k+1}
            shifted = self.part(start_of(last.below) + 1, end_of(last.below))
            found = list(self.names.indexed(stem, [shifted]))
        if last.above is None:
            is_pi = name == Name("π", []) and not found
            return [(value, rest) for value in ([sp.pi] if is_pi else found)]
        above = "".join(pieces(self.source(last.above)))
        labelled = self.names.meanings(name._replace(above=name.above + above), self.scope)
        if name in (Name("e", []), Name("π", [])):
            constant = sp.E if stem == "e" else sp.pi
            found = (
                [constant, *found * (last.kind == "LETTER")] if stem == "e" else found or [constant]
            )
        # No one prints a power of 0 or of (2), and an unknown letter above is part of a name.
        is_label = re.fullmatch(r"0|\(\d+\)", above) or (
            labelled and above.isalpha() and not all(map(self.is_known, above))
        )
        powers = [] if is_label and found != [sp.E] else [(value, rest) for value in found]
        return powers + [(value, replace(rest, above=None)) for value in labelled]

    def _described(self, meaning: Meaning) -> str:
        value, factor = meaning
        text = str(value.places[0] if isinstance(value, Call) else value)
        return text if factor.above is None else f"{text} to a power"

    def _unknown(self, first: Factor, last: Factor) -> Unreadable:
        known = self.names.known()
        listed = ", ".join(known[:_MOST_NAMES_SHOWN]) + ", …" * (len(known) > _MOST_NAMES_SHOWN)
        return self.error(
            first.start,
            f"{self.text[first.start : last.end][:60]} is not a name of this claim "
            f"(it has {listed or 'none'}; add others to domain= or where=)",
        )
