"""The two compiled targets: C99 and Fortran 2008."""

import math
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gibbsmith.errors import ModelError
from gibbsmith_derive.calculus.chain_rule import Calculus
from gibbsmith_derive.calculus.conversion import SMOOTH_FUNCTIONS
from gibbsmith_derive.codegen import layout
from gibbsmith_derive.codegen.plain_text import ascii_lines, ascii_name
from gibbsmith_derive.codegen.sections import lower
from gibbsmith_derive.codegen.statements import Listing, Module
from gibbsmith_derive.codegen.syntax import INFIX, Names, Syntax
from gibbsmith_derive.specification import Function, Specification

_SHARED_FORMS = INFIX | {
    "fixed": "{0}",
    "sign": "signum({0})",
    "power": "power({0}, {1}, {2})",
    "raised": "raised({0}, {1}, {2})",
}
_SHARED_NAMES = (
    *SMOOTH_FUNCTIONS,
    *("sqrt", "abs", "signum", "power", "raised", "solver", "solver_start", "solver_step", "out"),
    *("constants", "constants_of", "order"),
)
# The header may be read as C++, and after standard headers that define macros.
_C_WORDS = """
    alignas alignof and asm assert auto bitand bitor bool break case catch char class compl complex
    concept const constexpr continue decltype default delete do double else enum errno explicit
    export extern false fabs float for friend goto i386 if imaginary inline int linux long main
    math_errhandling mutable namespace new noexcept not nullptr operator or pow private protected
    public register requires restrict return short signed sizeof static stderr stdin stdout struct
    switch template this throw true try typedef typeid typename typeof union unix unsigned using
    virtual void volatile while xor I L_tmpnam P_tmpdir and_eq or_eq xor_eq not_eq noreturn
    static_assert thread_local decltype char16_t char32_t wchar_t const_cast static_cast
    dynamic_cast reinterpret_cast
"""
# The patterns in which standard headers name their macros, such as EINVAL, INT_MAX and M_PI.
_C_MACRO = re.compile(
    r"[A-Z]{3}[A-Z\d_]*|E[A-Z\d]{3,}|(M|FP|FE|LC|MB|MATH|SIG|TMP)_\w+|(PRI|SCN)[a-zX]\w*|[FRWX]_OK"
)


def _c_literal(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    return "(double)NAN" if math.isnan(value) else "HUGE_VAL" if value > 0 else "-HUGE_VAL"


def _c_name(name: str) -> str:
    plain = ascii_name(name)
    return f"{plain}_" if _C_MACRO.fullmatch(plain) and not plain.endswith("_") else plain


def _fortran_literal(value: float) -> str:
    if math.isfinite(value):
        return f"{value!r}_dp"
    return "not_a_number()" if math.isnan(value) else "infinity()" if value > 0 else "-infinity()"


C = Syntax(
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
FORTRAN = Syntax(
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
    member="%",
)


@dataclass(frozen=True)
class _Procedure:
    """A function of the states and then of every parameter, whether it uses it or not."""

    name: str
    listing: Listing
    arguments: list[str]
    parameters: list[str]  # all, as the constants take them
    unused: list[str]
    comment: list[str]


def c_context(model: Specification, calculus: Calculus) -> dict[str, Any]:
    return _context(model, calculus, C, c_comment)


def c_comment(text: str) -> list[str]:
    """Nothing may end the comment, open another, form a trigraph or join two lines."""
    inert = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
    return [re.sub(r"\\$", r"\\.", line) for line in ascii_lines(inert)]


def fortran_context(model: Specification, calculus: Calculus) -> dict[str, Any]:
    return _context(model, calculus, FORTRAN, ascii_lines) | {"fold": fold, "assign": assign}


def _context(
    model: Specification, calculus: Calculus, syntax: Syntax, comment: Callable[[str], list[str]]
) -> dict[str, Any]:
    functions = [function for function in model.functions.values() if function.exported]
    sections = lower(calculus, model, functions)
    outer = Names(syntax)
    name = outer.claim(model.name)
    names = [outer.claim(f"{ascii_name(model.name)}_{function.name}") for function in functions]
    named = dict(zip((function.name for function in functions), names, strict=True))
    for extra in ("saturation", "stable_density") if model.phases else ():
        named[extra] = outer.claim(f"{ascii_name(model.name)}_{extra}")
    tables = ["derivatives", *(f"derivatives_{n + 2}" for n in range(len(sections.tables)))]
    own = [name, *names, *tables, *(f"{table}_at" for table in tables)]
    has_constants = bool(sections.parameters or sections.constants)
    call = "{name}_at({point}, k, {order})" if has_constants else "{name}_at({point}, {order})"
    module = Module(sections, replace(syntax, reserved={*syntax.reserved, *own}), call)
    listings = [*module.functions, *(table.listing for table in module.tables.values())]
    defaults = ", ".join(f"{name} = {value!r}" for name, value in model.defaults.items())
    about = model.doc or f"The model {model.name}."
    return {
        "name": name,
        "named": named,
        "module": module,
        "has_constants": has_constants,
        "uses": sections.codes,
        "about": comment(about + (f"\n\nUsual values: {defaults}." if defaults else "")),
        "parameters": _parameter_names(model, Names(module.syntax, taken=["k"]), syntax),
        "procedures": [
            _procedure(model, *parts, syntax, comment)
            for parts in zip(functions, names, module.functions, strict=True)
        ],
        "solvers": {
            step: listing.names.claim(f"{step.name}_solver")
            for listing in listings
            for step in listing.variables
            if step.unknown
        },
    }


def _procedure(
    model: Specification,
    function: Function,
    name: str,
    listing: Listing,
    syntax: Syntax,
    comment: Callable[[str], list[str]],
) -> _Procedure:
    states = dict(zip(function.states, listing.states, strict=True))
    claimed = _parameter_names(model, listing.names, syntax)
    every = [
        states.get(symbol, name) for symbol, name in zip(model.parameters, claimed, strict=True)
    ]
    own = [name for name in every if name not in listing.states]
    unused = [*listing.unused_states, *own]
    if listing.needs_constants:
        unused = [name for name in unused if name not in set(every)]
    results = f"\n\nout holds {', '.join(function.outputs)}." if len(function.outputs) > 1 else ""
    arguments = [*listing.states, *own]
    return _Procedure(name, listing, arguments, every, unused, comment(function.doc + results))


def _parameter_names(model: Specification, names: Names, syntax: Syntax) -> list[str]:
    wishes = [symbol.name for symbol in model.parameters]
    if syntax is FORTRAN and fold(", ".join(map(syntax.spell, wishes)), 8).count("\n") > 220:
        # Their own names would not fit the 255 lines of a statement. The constants keep them.
        wishes = [f"p{number}" for number, _ in enumerate(wishes, start=1)]
        if fold(", ".join(wishes), 8).count("\n") > 245:
            raise ModelError(f"a Fortran function cannot take {len(wishes)} parameters")
    return [names.claim(wish) for wish in wishes]


def assign(name: str, text: str, indent: int) -> str:
    """A Fortran assignment, with one term to a line if it is long."""
    lines = layout.lines(f"{name} = ", text, indent, step=2)
    return " &\n".join(fold(line.lstrip(), len(line) - len(line.lstrip())) for line in lines)


def fold(line: str, indent: int) -> str:
    """A Fortran statement on lines well within the standard's 132 columns."""
    spaced = re.sub(r"(?<=[*/(])", "\t", line)  # further places to break at
    pieces = re.findall(r"[^ \t]+ ?", spaced)
    lines = [""]
    for piece in pieces:
        if lines[-1] and indent + len(lines[-1]) + len(piece) > 110:
            lines.append("  ")
        lines[-1] += piece
    return textwrap.indent(" &\n".join(line.rstrip() for line in lines), " " * indent)
