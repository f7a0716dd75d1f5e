"""One factor of a product with its scripts, and the arithmetic that is safe to do on it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import sympy as sp

from gibbsmith_derive.verify.latex.names import pieces
from gibbsmith_derive.verify.latex.syntax import Unreadable, end_of, kind_of, start_of

_LARGEST_EXPONENT, _MOST_BITS, _MOST_DIGITS = 10_000, 50_000, 100
_PAIRS = {"(": ")", "[": "]", "{": "}", "|": "|", "vert": "|", "brack": "]", "brace": "}"}


@dataclass(frozen=True)
class Factor:
    """An atom or an operator. ``marks`` are its primes and stars, and ``above`` is a tree."""

    atom: Any
    start: int
    end: int
    below: Any = None
    above: Any = None
    marks: str = ""

    @classmethod
    def of(cls, node: Any, text: str) -> "Factor":
        atom, *scripts = node.children if kind_of(node) == "factor" else [node]
        factor = cls(atom, start_of(node), end_of(node))
        for script in scripts:
            kind = kind_of(script)
            if kind == "SUBSCRIPT" and factor.below is None:
                factor = replace(factor, below=script)
            elif kind == "power" and factor.above is None:
                factor = replace(factor, above=script.children[0])
            elif kind in ("MARK", "PRIMES") and factor.above is None:
                factor = replace(factor, marks=factor.marks + "".join(pieces(script)))
            else:
                raise Unreadable(text, start_of(script), "a second script needs brackets")
        return factor

    @property
    def kind(self) -> str:
        return kind_of(self.atom)

    @property
    def is_name(self) -> bool:
        return self.kind in ("LETTER", "WORD")

    @property
    def is_bare(self) -> bool:
        return self.below is None and self.above is None and not self.marks

    @property
    def is_barred(self) -> bool:
        return self.kind == "bars" or (self.kind == "brackets" and self.closer == "|")

    @property
    def closer(self) -> str:
        """The bracket that must close its opening one."""
        return _bracket(self.atom.children[0])

    @property
    def is_matched(self) -> bool:
        return self.closer == _bracket(self.atom.children[-1])


def _bracket(token: str) -> str:
    found = re.findall(r"(?:vert|brack|brace|.)$", token)[0]
    return _PAIRS.get(found, found)


def sole_term(total: Any, text: str) -> list[Factor]:
    """The factors of a sum that is one term with no sign, and else none."""
    if kind_of(total) == "group":
        total = total.children[0]
    if kind_of(total) != "total":
        return [Factor.of(total, text)]
    terms = total.children
    return [Factor.of(each, text) for each in terms[0].children] if len(terms) == 1 else []


def check_neighbours(row: Sequence[Factor], text: str) -> None:
    """Refuse factors that, side by side, may be something other than a product."""

    def are_numbers(parts: Sequence[Any]) -> bool:
        terms = [sole_term(part, text) for part in parts]
        return all(len(x) == 1 and x[0].kind in ("NUMBER", "DIGIT") and x[0].is_bare for x in terms)

    for left, right in pairwise(row):
        if right.kind == "NUMBER" and left.kind not in ("TIMES", "SLASH", "FUNCTION", "SERIES"):
            is_digits = left.kind == "NUMBER" and left.is_bare
            is_apart = left.end < right.start and not is_digits and right.above is not None
            if not is_apart and (left.is_name or left.kind == "NUMBER" or not left.is_bare):
                problem = r"this number is ambiguous: write a product with \cdot, a script in {}"
                raise Unreadable(text, right.start, problem)
        may_go_on = (
            left.kind == "NUMBER" and left.is_bare and right.kind in ("fraction", "brackets")
        )
        if may_go_on and are_numbers(right.atom.children[1:-1] or right.atom.children):
            problem = r"these digits may belong to the number before: write + or \cdot"
            raise Unreadable(text, right.start, problem)  # as in 2½, or 1.23(4)
    for first, second in pairwise(place for place, each in enumerate(row) if each.kind == "bars"):
        between = row[first + 1 : second]
        if between and row[first].is_bare and between[0].kind not in ("TIMES", "SLASH"):
            problem = r"these bars may be nested: write \left| and \right|"
            raise Unreadable(text, row[second].start, problem)


def number(text: str) -> sp.Expr | None:
    """A decimal becomes a float, as it would in Python. None if it is absurdly long or large."""
    text = re.sub(r"\\[,;:! ]|[\s~]", "", text).replace("{,}", ".").replace("−", "-")
    text = re.sub(r"(?:\\[a-z]+|[*·×⋅])10\^\{?([-+]?\d+)\}?", r"e\1", text).lower()
    digits, _, exponent = text.partition("e")
    if len(text) > _MOST_DIGITS or abs(int(exponent or 0)) > 200:
        return None
    if text.isdecimal():
        return sp.Integer(int(text))
    return sp.Float(float(text)) if len(digits) < 19 else sp.Float(text, len(digits))


def is_within_reach(base: sp.Expr, exponent: sp.Expr) -> bool:
    """SymPy works out a power of numbers at once, however much memory that takes."""
    sizes = [abs(each) for each in exponent.atoms(sp.Number) if each.is_finite]
    if exponent.is_number and not exponent.is_Number and sizes:
        sizes.append(abs(exponent.evalf(3)))
    size = max((each for each in sizes if each.is_finite), default=0)
    bits = (
        max(abs(each.p), each.q).bit_length() if each.is_Rational else abs(sum(each._mpf_[2:]))
        for each in base.atoms(sp.Rational, sp.Float)
    )
    is_odd_root = exponent.is_Rational and exponent.q > _LARGEST_EXPONENT
    return (
        size <= _LARGEST_EXPONENT and size * max(bits, default=0) <= _MOST_BITS and not is_odd_root
    )


def product(factors: Sequence[sp.Expr]) -> sp.Expr:
    """SymPy would multiply a number into a bracket, and so spread one slip over all its terms."""
    numbers = [factor for factor in factors if factor.is_Number]
    scale, rest = sp.Mul(*numbers), sp.Mul(*(each for each in factors if not each.is_Number))
    if rest.is_Add and scale.is_finite and scale not in (0, 1):
        return sp.Mul(scale, rest, evaluate=False)
    return scale * rest
