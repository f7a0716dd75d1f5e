"""Read a sum or a product over indices."""

import re
from collections import deque
from typing import Any

import sympy as sp

from gibbsmith_derive.verify.forms import free_symbols, nodes
from gibbsmith_derive.verify.latex import syntax
from gibbsmith_derive.verify.latex.factors import (
    Factor,
    product,
)
from gibbsmith_derive.verify.latex.letters import Letters
from gibbsmith_derive.verify.latex.names import (
    pieces,
)
from gibbsmith_derive.verify.latex.syntax import start_of
from gibbsmith_derive.verify.subscripted import Subscripted, index

_COUNTS = ("N", "n", "Nc", "nc")


def series(reader: Letters, sign: Factor, queue: deque[Factor]) -> sp.Expr:
    """A sum or a product reaches to the end of its term."""
    if sign.below is None or not queue or queue[0].kind in ("TIMES", "SLASH"):
        raise reader.error(sign.start, f"{sign.atom} needs an index below it, and a term after it")
    pattern = r"_\s*\{?\s*([a-z](?:\s*,\s*[a-z])*)\s*(?:(=|<|>|≠|\\neq?\b)(.+?))?\s*\}?"
    match = re.fullmatch(pattern, sign.below, re.DOTALL)
    if not match or (match[3] and "," in match[1] and match[2] != "="):
        raise reader.error(start_of(sign.below), r"write i, i=1, j>i or j\ne i below a sum")
    bound: Any = match[3] and reader.part(*(start_of(sign.below) + at for at in match.span(3)))
    low, high = reader.names.index_range() or (None, None)
    above = "".join(pieces(reader.source(sign.above))) if sign.above is not None else ""
    if sign.marks == "inf":
        high = sp.oo
    elif above:
        with reader.counting(_COUNTS, high):
            high = reader.value(sign.above)
    low = {"=": bound, ">": match[3] and bound + 1}.get(match[2], low)
    high = bound - 1 if match[2] == "<" else high
    if low is None or high is None or sign.marks not in ("", "inf"):
        raise reader.error(sign.start, f"{sign.atom} needs both its limits")
    indices = {letter: index(letter) for letter in re.findall("[a-z]", match[1])}
    rest = queue[-1]
    with reader.within(indices):
        factors = reader.factors(queue)
    # A factor without the index may as well stand outside, but only of a sum that stands alone.
    is_alone = sign.atom == r"\sum" and not _is_argument(reader, sign)
    if not is_alone and len(factors) > 1 and free_symbols(factors[-1]).isdisjoint(indices.values()):
        raise reader.error(rest.start, f"where {sign.atom} ends is ambiguous: add brackets")
    body, kind = product(factors), sp.Sum if sign.atom == r"\sum" else sp.Product
    for symbol in reversed(indices.values()):
        if match[2] and match[2] not in "=<>":
            skip = sp.Ne(symbol, bound, evaluate=False)
            body = sp.Piecewise((body, skip), (int(kind is sp.Product), True), evaluate=False)
        body = kind(body, (symbol, low, high))
    _check_entries(reader, body, sign)
    return body


def _is_argument(reader: Letters, sign: Factor) -> bool:
    before = reader.text[: sign.start].rstrip(" \n\\,;!")
    return before.endswith(("/", *syntax.FUNCTIONS))


def _check_entries(reader: Letters, whole: sp.Expr, sign: Factor) -> None:
    symbol, low, high = whole.limits[-1]
    for node in nodes(whole.function) if low.is_Integer and high.is_Integer else ():
        if isinstance(node, Subscripted) and symbol in node.indices:
            keys = {key[node.indices.index(symbol)] for key in node.entries}
            if low < min(keys) or high > max(keys):
                raise reader.error(sign.start, f"{node} runs from {min(keys)} to {max(keys)} only")
