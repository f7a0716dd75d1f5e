"""The NumPy module, in which each value is an array with the points on its last axis."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gibbsmith_derive.codegen import layout
from gibbsmith_derive.codegen.components.sections import Entry, Program
from gibbsmith_derive.codegen.components.spelling import Spelling
from gibbsmith_derive.codegen.components.values import Value
from gibbsmith_derive.codegen.python import NUMPY, parameter_names
from gibbsmith_derive.codegen.syntax import Names
from gibbsmith_derive.specification import ComponentSpecification

_SYNTAX = replace(
    NUMPY,
    forms={**NUMPY.forms, "index": "_index(v)"},
    reserved=(*NUMPY.reserved, "v"),
)


def numpy_context(model: ComponentSpecification, program: Program) -> dict[str, Any]:
    parameters = parameter_names(model)
    # Inputs are only ever attributes, and so keep the names of the arguments.
    arguments = Names(NUMPY, taken=parameters)
    given = dict(zip(program.parameters, parameters, strict=True))
    given |= {value: arguments.claim(value.name) for value in program.inputs if value not in given}
    spelling = Spelling(program, _SYNTAX, given)

    def element(depth: int, value: Value, at: Sequence[int]) -> str:
        text = ("v." if value in program.shared else "") + spelling.name[value]
        axes = sorted(set(at))
        if list(at) == axes[::-1] and len(at) == 2:
            text += ".swapaxes(0, 1)"
        elif list(at) != axes:
            before, after = ("".join("ijklmn"[i] for i in some) for some in (at, axes))
            text = f"np.einsum('{before}p->{after}p', {text})"
        # Broadcasting supplies the leading axes.
        key = ",".join(":" if i in axes else "None" for i in range(min(at, default=depth), depth))
        return f"{text}[{re.sub('(,:)+$', '', key)}]" if "None" in key else text

    def statement(value: Value) -> str:
        text = spelling.formula(value, partial(element, value.depth))
        if value.code == "total":
            text = f"np.sum({text}, axis=-2)"
        return "\n".join(layout.lines(f"{element(0, value, ())} = ", text, 4))

    def described(entry: Entry) -> dict[str, Any]:
        states = [given[state] for state in entry.states]
        return {
            "entry": entry,
            "states": states,
            "signature": [
                name + "=0.0" * (entry.internal and state in entry.more)
                for name, state in zip(states, entry.states, strict=True)
            ],
            "sections": [f"_{section.name}" for section in entry.sections],
            "results": [
                spelling.text(result.use, partial(element, result.rank)) for result in entry.results
            ],
        }

    return {
        "program": program,
        "parameters": parameters,
        "keywords": [
            f"{name}={model.defaults[name]!r}" if name in model.defaults else name
            for name in parameters
        ],
        "fractions": next(spelling.name[state] for state in program.states if state.rank),
        "uses": spelling.uses(),
        "solvers": spelling.listings(),
        "sections": {section: list(map(statement, section.values)) for section in program.sections},
        "functions": list(map(described, program.entries)),
        "depth": max((value.depth for value in program.values), default=1),
    }
