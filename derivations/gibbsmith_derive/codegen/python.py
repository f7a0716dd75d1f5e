"""The readable NumPy module, from which the Numba kernels are built in turn."""

import builtins
import keyword
import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.calculus.chain_rule import Calculus
from gibbsmith_derive.calculus.conversion import SMOOTH_FUNCTIONS
from gibbsmith_derive.codegen.sections import lower
from gibbsmith_derive.codegen.statements import Listing, Module
from gibbsmith_derive.codegen.syntax import INFIX, Syntax
from gibbsmith_derive.specification import Function, Specification

_WIDTH = 100


def _literal(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return "np.nan" if math.isnan(value) else "np.inf" if value > 0 else "-np.inf"


_KEYWORDS = (*keyword.kwlist, "np")
NUMPY = Syntax(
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
    reserved=(*_KEYWORDS, "equation", "parameters"),
    # Python reads two spellings with one normal form as one name.
    spell=lambda name: unicodedata.normalize("NFKC", name),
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
    function: Function
    listing: Listing
    outputs: list[str]  # as code
    by: list[str]  # as code: what its derivatives are taken by
    constants: str  # the argument of _constants


def numpy_context(model: Specification, calculus: Calculus) -> dict[str, Any]:
    parameters = parameter_names(model)
    # Derivatives by many symbols are left to the module, which takes them in reverse mode.
    values = [
        replace(each, outputs={"value": each.outputs["value"]}) if each.by else each
        for each in model.functions.values()
    ]
    sections = lower(calculus, model, values)
    # A kernel takes the logarithm of a negative base otherwise, so it has to tell it from others.
    syntax = replace(NUMPY, forms={**NUMPY.forms, "log_base": "_log_base({0})"})
    module = Module(sections, syntax, "_{name}({point}, k)")
    functions = [
        _public(model, function, listing)
        for function, listing in zip(model.functions.values(), module.functions, strict=True)
    ]
    context = {"module": module, "functions": functions, "parameters": parameters}
    return context | {"uses": sections.codes, "slopes": slopes}


def _public(model: Specification, function: Function, listing: Listing) -> _PublicFunction:
    state_names = dict(zip(function.states, listing.states, strict=True))
    outputs = [repr(name) for name in function.outputs]
    by = [state_names.get(symbol, f"parameters[{symbol.name!r}]") for symbol in function.by]
    # A parameter that this function takes as a state is no keyword of it.
    own = [f"{s.name!r}: {name}" for s, name in state_names.items() if s in model.parameters]
    count = len(model.parameters)
    if count and function.by[-count:] == tuple(model.parameters) and not own:
        outputs[-count:], by[-count:] = ["*_BY_PARAMETERS"], ["*parameters.values()"]
    constants = f"parameters | {{{', '.join(own)}}}" if own else "parameters"
    return _PublicFunction(function, listing, outputs, by, constants)


@cache
def slopes() -> dict[str, str]:
    """The derivative of each function y(x), as SymPy gives it."""
    x, y = sp.symbols("x y", real=True)
    found = {}
    for name, function in (SMOOTH_FUNCTIONS | {"sqrt": sp.sqrt, "abs": sp.Abs}).items():
        text = str(sp.diff(function(x), x).subs(function(x), y))
        found[name] = re.sub(r"\b(?=[a-z]+\()", "np.", text)
    return found


def parameter_names(model: Specification) -> list[str]:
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
