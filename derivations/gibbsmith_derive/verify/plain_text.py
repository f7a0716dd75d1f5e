"""Show the sides of a claim as plain text."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from gibbsmith_derive.notation import At, LazyDerivative
from gibbsmith_derive.verify.balls import decimal_text
from gibbsmith_derive.verify.edits import sites
from gibbsmith_derive.verify.forms import Root, holds_any, plain, with_partials

_MOST_NODES_WRITTEN_OUT, _MOST_NODES_SHOWN = 120, 4000
TOO_LONG = "(too long to show)"


def shown(expression: sp.Basic) -> sp.Basic:
    """With derivatives written out, unless that makes it too long to read."""
    if is_too_long(expression):
        return expression
    if not any(isinstance(node, LazyDerivative | At) for _, node in sites(expression)):
        return with_partials(expression)
    opened = plain(expression)
    is_short = not is_too_long(opened, _MOST_NODES_WRITTEN_OUT)
    return opened if is_short and not holds_any(opened, Root) else expression


def is_too_long(expression: sp.Basic, most: int = _MOST_NODES_SHOWN) -> bool:
    """Counting a named quantity as one symbol."""
    return any(count >= most for count, _ in enumerate(sites(expression)))


def as_plain_text(lines: Sequence[sp.Basic]) -> str | None:
    """The lines in SymPy's notation, or None if there are none."""
    texts = (TOO_LONG if is_too_long(line) else _Printer().doprint(line) for line in lines)
    return "; ".join(texts) or None


class _Printer(StrPrinter):
    def _print_Float(self, number: Any) -> str:
        return decimal_text(number)  # all its digits, since the last may be the one that differs
