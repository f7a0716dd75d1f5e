"""The two Python targets: a readable NumPy module, and vectorised Numba kernels."""

import builtins
import keyword
import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gibbsmith.errors import ModelError
from gibbsmith_derive.codegen.loops import Workspace
from gibbsmith_derive.codegen.operations import Routine
from gibbsmith_derive.codegen.statements import INFIX, Listing, Names, Syntax
from gibbsmith_derive.specification import Specification

_WIDTH = 100


def _literal(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return "np.nan" if math.isnan(value) else "np.inf" if value > 0 else "-np.inf"


_KEYWORDS = (*keyword.kwlist, "np")
_NUMPY = Syntax(
    forms=INFIX
    | {
        "and": "{0} & {1}",
        "or": "{0} | {1}",
        "not": "np.logical_not({0})",
        "select": "np.where({0}, {1}, {2})",
        "fixed": "np.float64({0})",
        "pow": "np.power({0}, {1})",
        "log_base": "np.log({0})",
        "power": "_power({0}, {1}, {2})",
        "raised": "_raised({0}, {1}, {2})",
    },
    call="np.{name}({0})",
    literal=_literal,
    reserved=(*_KEYWORDS, "equation"),
    # Python reads two spellings with one normal form as one name.
    spell=lambda name: unicodedata.normalize("NFKC", name),
)
_NUMBA = replace(
    _NUMPY,
    forms={
        **_NUMPY.forms,
        "not": "not {0}",
        "select": "_select({0}, {1}, {2})",
        "abs": "abs({0})",
        "sign": "_sign({0})",
        "exp": "{0}",
        "log": "{0}",
        "log_base": "abs({0})",
    },
    call="math.{name}({0})",
    sweeps={"exp": "exp", "log": "log", "log_base": "log"},
    reserved=(
        *_KEYWORDS,
        *("math", "abs", "min", "range", "BLOCK", "MAX_STEPS", "work", "out", "constants"),
        *("first", "last", "start", "count", "i", "low", "high", "guess", "done", "trial"),
    ),
)


def call(
    head: str,
    items: Iterable[str],
    tail: str = ")",
    indent: int = 0,
    as_tuple: bool = False,
    trailing_comma: bool = True,
) -> str:
    """``head`` + items + ``tail``, on one line if it fits and else filled between the two."""
    listed = list(items)
    joined = ", ".join(listed) + ("," if as_tuple and len(listed) == 1 else "")
    if indent + len(head + joined + tail) <= _WIDTH:
        return head + joined + tail
    lines = [""]
    for item in listed:
        if lines[-1] and indent + 4 + len(lines[-1]) + len(item) + 1 > _WIDTH:
            lines.append("")
        lines[-1] += f"{item}, "
    if not trailing_comma:
        lines[-1] = lines[-1].removesuffix(", ")
    margin = " " * indent
    return head + "".join(f"\n{margin}    {line.rstrip()}" for line in lines) + f"\n{margin}{tail}"


def docstring(text: str, indent: int = 0) -> str:
    """Any text as a docstring, which nothing in the text can end early."""
    escaped = "".join(
        letter
        if letter == "\n" or (letter.isprintable() and letter != "\\")
        else repr(letter)[1:-1]
        for letter in text.strip()
    ).replace('"', '\\"')
    lines = [
        part
        for line in escaped.split("\n")
        for part in textwrap.wrap(
            line, _WIDTH - indent - 3, break_long_words=False, break_on_hyphens=False
        )
        or [""]
    ]
    if len(lines) == 1 and indent + len(lines[0]) + 6 <= _WIDTH:
        return f'"""{lines[0]}"""'
    return textwrap.indent('"""' + "\n".join(lines) + '\n"""', " " * indent).lstrip()


@dataclass(frozen=True)
class _PublicFunction:
    """A NumPy function as its user calls it, and the listing that does its work."""

    listing: Listing
    states: list[str]
    keywords: list[str]


def numpy_context(model: Specification, routines: Sequence[Routine]) -> dict[str, Any]:
    parameters = _parameter_names(model)
    functions = []
    for routine in routines:
        names = Names(_NUMPY, taken=parameters)
        own = model.functions[routine.name].states
        # A parameter that this function takes as a state is no keyword of it.
        shadowed = {symbol.name for symbol in own if symbol in model.parameters}
        states = [s.name if s in model.parameters else names.claim(s.name) for s in own]
        used = {leaf.value for leaf in routine.parameters}
        keywords = [
            name if name in used and name not in model.defaults else f"{name}={default!r}"
            for name in parameters
            if name not in shadowed
            for default in [model.defaults.get(name)]
        ]
        functions.append(_PublicFunction(Listing(routine, _NUMPY, reuse=True), states, keywords))
    return {"functions": functions, "parameters": parameters}


def numba_context(model: Specification, routines: Sequence[Routine]) -> dict[str, Any]:
    # The constants run in plain NumPy: compiling them would cost more than it ever saves.
    listings = (Listing(routine, _NUMBA, constant_syntax=_NUMPY) for routine in routines)
    return {"kernels": [Workspace(listing) for listing in listings]}


def _parameter_names(model: Specification) -> list[str]:
    names = [symbol.name for symbol in model.parameters]
    for name in names:
        if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("_"):
            raise ModelError(f"{name!r} cannot name a parameter: start it with a letter")
        if names.count(name) > 1:
            raise ModelError(f"two parameters are named {name}")
    for name in model.functions:
        if not name.isidentifier() or name in _KEYWORDS or hasattr(builtins, name):
            raise ModelError(f"{name!r} cannot name a generated function")
    return names
