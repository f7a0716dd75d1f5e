"""The two compiled targets: C99 and Fortran 2008."""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gibbsmith_derive.calculus.chain_rule import SMOOTH_FUNCTIONS
from gibbsmith_derive.codegen.operations import Operation, Routine
from gibbsmith_derive.codegen.plain_text import ascii_lines, ascii_name
from gibbsmith_derive.codegen.statements import INFIX, Listing, Names, Statement, Syntax
from gibbsmith_derive.specification import Specification

_SHARED_FORMS = INFIX | {
    "fixed": "{0}",
    "sign": "signum({0})",
    "power": "power({0}, {1}, {2})",
    "raised": "raised({0}, {1}, {2})",
}
_SHARED_NAMES = (
    *SMOOTH_FUNCTIONS,
    *("sqrt", "abs", "signum", "power", "raised", "solver", "solver_start", "solver_step", "out"),
)
# The header may be read as C++, and after standard headers that define macros.
_C_WORDS = """
    alignas alignof and asm assert auto bitand bitor bool break case catch char class compl complex
    concept const constexpr continue decltype default delete do double else enum errno explicit
    export extern false fabs float for friend goto i386 if imaginary inline int linux long main
    math_errhandling mutable namespace new noexcept not nullptr operator or pow private protected
    public register requires restrict return short signed sizeof static stderr stdin stdout struct
    switch template this throw true try typedef typeid typename typeof union unix unsigned using
    virtual void volatile while xor DOMAIN EDOM EOF ERANGE HUGE HUGE_VAL I INFINITY MAXFLOAT NAN
    NULL OVERFLOW PLOSS SING TLOSS UNDERFLOW
"""


def _c_literal(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return "(double)NAN" if math.isnan(value) else "HUGE_VAL" if value > 0 else "-HUGE_VAL"


def _c_name(name: str) -> str:
    """math.h has macros such as M_PI and FP_NAN."""
    return re.sub(r"^(M|FP|MATH)_", r"\1", ascii_name(name))


def _fortran_literal(value: float) -> str:
    if math.isfinite(value):
        return f"{value!r}_dp"
    return "not_a_number()" if math.isnan(value) else "infinity()" if value > 0 else "-infinity()"


_C = Syntax(
    forms=_SHARED_FORMS
    | {
        "and": "{0} && {1}",
        "or": "{0} || {1}",
        "not": "!{0}",
        "select": "({0} ? {1} : {2})",
        "abs": "fabs({0})",
        "pow": "pow({0}, {1})",
        "log_base": "log(fabs({0}))",
    },
    call="{name}({0})",
    literal=_c_literal,
    reserved=(*_SHARED_NAMES, *_C_WORDS.split()),
    spell=_c_name,
)
_FORTRAN = Syntax(
    forms=_SHARED_FORMS
    | {
        "and": "{0} .and. {1}",
        "or": "{0} .or. {1}",
        "not": ".not. {0}",
        # Compilers warn of == between reals, which is meant here.
        "eq": "equal({0}, {1})",
        "ne": ".not. equal({0}, {1})",
        "select": "merge({1}, {2}, {0})",
        "pow": "power({0}, abs({0})**({1}), {1})",
        "log_base": "log(abs({0}))",
    },
    call="{name}({0})",
    literal=_fortran_literal,
    reserved=(
        *_SHARED_NAMES,
        *("dp", "int64", "real64", "merge", "equal", "infinity", "not_a_number", "huge", "min"),
        *("max", "modulo", "transfer", "iso_fortran_env"),
    ),
    spell=lambda name: ascii_name(name)[:56],  # 63 at most, with room for a suffix
    fold_case=True,
)


@dataclass(frozen=True)
class _Procedure:
    """A function of the states and then of every parameter, whether it uses it or not."""

    name: str
    listing: Listing
    arguments: list[str]
    unused: list[str]
    variables: list[Statement]
    solvers: dict[Statement, str]
    comment: list[str]


def c_context(model: Specification, routines: Sequence[Routine]) -> dict[str, Any]:
    def comment(text: str) -> list[str]:
        # Nothing may end the comment, open another, form a trigraph or join two lines.
        inert = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
        return [re.sub(r"\\$", r"\\.", line) for line in ascii_lines(inert)]

    return _context(model, routines, _C, comment)


def fortran_context(model: Specification, routines: Sequence[Routine]) -> dict[str, Any]:
    return _context(model, routines, _FORTRAN, ascii_lines) | {"fold": _fold}


def _context(
    model: Specification, routines: Sequence[Routine], syntax: Syntax, comment: Any
) -> dict[str, Any]:
    outer = Names(syntax)
    module = outer.claim(model.name)
    names = [outer.claim(f"{ascii_name(model.name)}_{routine.name}") for routine in routines]
    inner = replace(syntax, reserved=(*syntax.reserved, module, *names))
    defaults = ", ".join(f"{name} = {value!r}" for name, value in model.defaults.items())
    about = model.doc or f"The model {model.name}."
    return {
        "module": module,
        "about": comment(about + (f"\n\nUsual values: {defaults}." if defaults else "")),
        "procedures": [
            _procedure(model, routine, name, inner, comment)
            for routine, name in zip(routines, names, strict=True)
        ],
    }


def _procedure(
    model: Specification, routine: Routine, name: str, syntax: Syntax, comment: Any
) -> _Procedure:
    used = {leaf.value: leaf for leaf in routine.parameters}
    own_states = model.functions[routine.name].states
    every = [
        used.get(symbol.name) or Operation("parameter", value=symbol.name)
        for symbol in model.parameters
        if symbol not in own_states
    ]
    listing = Listing(replace(routine, parameters=every), syntax)
    variables = list(_flattened([*listing.constants, *listing.steps]))
    read = {*listing.results, *(name for statement in variables for name in statement.reads)}
    arguments = [*listing.states, *listing.parameters]
    results = f"\n\nout holds {', '.join(routine.results)}." if len(routine.results) > 1 else ""
    return _Procedure(
        name,
        listing,
        arguments,
        [argument for argument in arguments if argument not in read],
        variables,
        {step: listing.claim(f"{step.name}_solver") for step in variables if step.unknown},
        comment(routine.doc + results),
    )


def _flattened(statements: Sequence[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from _flattened(statement.body)


def _fold(line: str, indent: int) -> str:
    """A Fortran statement on lines well within the standard's 132 columns."""
    spaced = re.sub(r"(?<=[*/(])", "\t", line)  # further places to break at
    pieces = re.findall(r"[^ \t]+ ?", spaced)
    lines = [""]
    for piece in pieces:
        if lines[-1] and indent + len(lines[-1]) + len(piece) > 96:
            lines.append("  ")
        lines[-1] += piece
    return textwrap.indent(" &\n".join(line.rstrip() for line in lines), " " * indent)
