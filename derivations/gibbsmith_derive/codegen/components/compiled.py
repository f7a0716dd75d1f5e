"""The targets that loop over the components of one point: Numba, C99 and Fortran 2008."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from gibbsmith._kernels.fusion import printing
from gibbsmith_derive.codegen import compiled
from gibbsmith_derive.codegen.components.loops import Dialect, Loops
from gibbsmith_derive.codegen.components.sections import Entry, Program
from gibbsmith_derive.codegen.components.values import Value
from gibbsmith_derive.codegen.plain_text import ascii_lines, ascii_name
from gibbsmith_derive.codegen.python import NUMPY
from gibbsmith_derive.codegen.syntax import Names, Syntax
from gibbsmith_derive.specification import ComponentSpecification

_USAGE = (
    "Prepare a workspace w once. Each function keeps in it what it has computed, and redoes only "
    "what a change of state outdates. The fractions must sum to 1."
)


def _extended(syntax: Syntax, reserved: Sequence[str], **forms: str) -> Syntax:
    return replace(syntax, forms={**syntax.forms, **forms}, reserved=(*syntax.reserved, *reserved))


_NUMBA = Dialect(
    _extended(
        NUMPY,
        ("numba", "abs", "int", "float", "range", "MAX_STEPS"),
        **{"not": "not {0}"},
        select="({1} if {0} else {2})",
        log_base="np.log(abs({0}))",
        power="({1} if {0} > 0.0 else np.power({0}, {2}))",
        raised="(np.power(0.0, {2}) if {0} == 0.0 else {1})",
        index="float(i)",
    ),
    loop="for {0} in range(n):",
    end="",
    element="{0}[{1}]",
    argument=("{0}", "{0}[i]", "{0}[i, j]"),
    assign="{0} = {1}",
    define="{0} = {1}",
    start="{0} = 0.0",
    add="{0} += {1}",
    outdate="stale = {1} if {0} else stale",
)
_C = Dialect(
    _extended(compiled.C, (), index="(double)i"),
    loop="for (int {0} = 0; {0} < n; {0}++) {{",
    end="}",
    element="{0}[{1}]",
    argument=("{0}", "{0}[i]", "{0}[i*n + j]"),
    assign="{0} = {1};",
    define="const double {0} = {1};",
    start="double {0} = 0.0;",
    add="{0} += {1};",
    outdate="if ({0}) stale = {1};",
)
_FORTRAN = Dialect(
    _extended(compiled.FORTRAN, ("real", "nint"), index="real(i, dp)"),
    loop="do {0} = 0, n - 1",
    end="end do",
    element="{0}({1})",
    argument=("{0}", "{0}(i + 1)", "{0}(i + 1, j + 1)"),
    assign="{0} = {1}",
    define="{0} = {1}",
    start="{0} = 0.0_dp",
    add="{0} = {0} + ({1})",
    outdate="if ({0}) stale = {1}",
)


def numba_context(model: ComponentSpecification, program: Program) -> dict[str, Any]:
    context = _context(model, program, _NUMBA, ("{}", "{}", "{}"), prefix="")
    return context | {"primitives": printing.primitives() if "solve" in context["uses"] else ""}


def c_context(model: ComponentSpecification, program: Program) -> dict[str, Any]:
    declared = ("double {}", "const double *{}", "const double *{}")
    return _context(model, program, _C, declared, compiled.c_comment)


def fortran_context(model: ComponentSpecification, program: Program) -> dict[str, Any]:
    context = _context(model, program, _FORTRAN, ("{}", "{}(:)", "{}(:, :)"), ascii_lines)
    return context | {"uses": context["uses"] | {"ne"}, "fold": compiled.fold}


def _context(
    model: ComponentSpecification,
    program: Program,
    dialect: Dialect,
    declared: Sequence[str],
    comment: Callable[[str], Any] = str,
    prefix: str | None = None,
) -> dict[str, Any]:
    """``declared`` is the form of an argument that is a scalar, a vector and a matrix."""
    outer = Names(dialect.syntax)
    name = outer.claim(model.name) if prefix is None else model.name
    prefix = f"{ascii_name(model.name)[:30]}_" if prefix is None else prefix
    public = {"size": "workspace_size", "prepare": "prepare" if prefix else "workspace"}
    public |= {entry.name: entry.name for entry in program.entries}
    own: dict[Any, str] = {key: outer.claim(prefix + wish) for key, wish in public.items()}
    own |= {section: outer.claim(section.name) for section in program.sections}
    own["move"] = outer.claim("move")
    loops = Loops(program, dialect, (name, *own.values()))

    def names(values: Sequence[Value]) -> list[str]:
        return [loops.name[value] for value in values]

    defaults = ", ".join(f"{key} = {value!r}" for key, value in model.defaults.items())
    about = [model.doc or f"The model {model.name}.", _USAGE]
    return {
        "program": program,
        "loops": loops,
        "uses": loops.spelling.uses(),
        "solvers": loops.spelling.listings(),
        "name": name,
        "own": own,
        "names": names,
        "arguments": lambda values: [declared[v.rank].format(loops.name[v]) for v in values],
        "about": comment("\n\n".join(about + [f"Usual values: {defaults}."] * bool(defaults))),
        "comments": {entry.name: comment(_described(entry)) for entry in program.entries},
    }


def _described(entry: Entry) -> str:
    sizes = ("", " (n values)", " (n by n)")
    results = ", ".join(result.name + sizes[result.rank] for result in entry.results)
    return f"{entry.doc}\n\nout gets {results}."
