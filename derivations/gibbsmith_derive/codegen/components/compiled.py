"""The targets that loop over the components of one point: Numba, C99 and Fortran 2008."""

from dataclasses import replace
from typing import Any

from gibbsmith_derive.codegen.components.loops import Dialect, Loops
from gibbsmith_derive.codegen.components.sections import Program
from gibbsmith_derive.codegen.operations import LEAVES
from gibbsmith_derive.codegen.python import NUMPY

_NUMBA = Dialect(
    replace(
        NUMPY,
        forms={
            **NUMPY.forms,
            "not": "not {0}",
            "select": "({1} if {0} else {2})",
            "abs": "abs({0})",
            "sign": "np.sign({0})",
            "pow": "math.pow({0}, {1})",
            "log_base": "math.log(abs({0}))",
            "power": "({1} if {0} > 0.0 else math.pow({0}, {2}))",
            "raised": "(math.pow(0.0, {2}) if {0} == 0.0 else {1})",
            "index": "float(i)",
        },
        call="math.{name}({0})",
        reserved=(*NUMPY.reserved, "math", "abs", "min", "max", "range", "float", "kernel"),
    ),
    loop="for {0} in range(n):",
    end="",
    element="{0}[{1}]",
    assign="{0} = {1}",
    define="{0} = {1}",
    start="{0} = 0.0",
    add="{0} += {1}",
)
_NOT_CALLS = {*LEAVES, "input", "total", "solve", "inf", "nan"}


def numba_context(model: Any, program: Program) -> dict[str, Any]:
    loops = Loops(program, _NUMBA)
    sizes = ("1", "n", "n*n")
    places = [f"({loops.place[value]}, {sizes[value.rank]})" for value in program.parameters]
    context = _context(loops)
    forms = (_NUMBA.syntax.forms.get(code, "math.") for code in context["uses"] - _NOT_CALLS)
    return context | {"places": places, "uses_math": any("math." in form for form in forms)}


def _context(loops: Loops) -> dict[str, Any]:
    return {"loops": loops, "uses": loops.spelling.uses(), "solvers": loops.spelling.listings()}
