"""Names and formulas of a program's values, in the syntax of a target language."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from gibbsmith_derive.codegen.components.sections import Program
from gibbsmith_derive.codegen.components.values import Use, Value
from gibbsmith_derive.codegen.naming import Meanings
from gibbsmith_derive.codegen.operations import Operation, walk
from gibbsmith_derive.codegen.statements import Context, Listing
from gibbsmith_derive.codegen.syntax import Names, Syntax, written

# How a named value is written, at these indices of the statement that reads it.
Element = Callable[[Value, Sequence[int]], str]


class Spelling:
    """Gives each value one name for the whole module."""

    def __init__(
        self, program: Program, syntax: Syntax, inputs: Mapping[Value, str] | None = None
    ) -> None:
        self.program, self.syntax = program, syntax
        self.names = Names(syntax, (inputs or {}).values())
        self.name = dict(
            inputs or {value: self.names.claim(value.name) for value in program.inputs}
        )
        for value in program.values:
            if value.name and value not in program.inlined:
                self.name[value] = self.names.claim(value.name)
        meanings = Meanings()
        forms: dict[Value, Operation] = {}
        for value in program.values:
            args = (forms.get(arg) or _leaf(arg) for arg, _ in value.args)
            forms[value] = Operation(value.code, tuple(args), name=value.name)
            if value not in self.name and value not in program.inlined:
                self.name[value] = self.names.claim(meanings.name(forms[value]))
        roots = [value for value in program.values if value.code == "solve"]
        self.solvers = {root: self.names.claim(f"solve_{root.value.name}") for root in roots}

    def listings(self) -> dict[str, Listing]:
        """The function that finds each implicit quantity, by its name."""
        inner = replace(self.syntax, reserved=(*self.syntax.reserved, *self.solvers.values()))
        return {name: Listing(root.value, Context(inner)) for root, name in self.solvers.items()}

    def uses(self) -> set[str]:
        """Every kind of operation, with "inf" and "nan" if these numbers occur."""
        steps = [step for root in self.solvers for step in walk(root.value.steps)]
        values: list[Value | Operation] = [*self.program.values, *steps]
        values += [arg for step in steps for arg in step.args]
        values += [arg.value for value in self.program.values for arg in value.args]
        values += [result.use.value for entry in self.program.entries for result in entry.results]
        numbers = {repr(abs(value.value)) for value in values if value.code == "literal"}
        return {value.code for value in values} | (numbers & {"inf", "nan"})

    def text(self, use: Use, element: Element) -> str:
        """What stands in a formula for ``use``."""
        if use.value.code == "literal":
            return self.syntax.literal(use.value.value)
        if use.value in self.program.inlined:
            return self.formula(use.value, element, use.indices)
        return element(*use)

    def formula(self, value: Value, element: Element, at: Sequence[int] | None = None) -> str:
        """The right side of a value's statement. For a total, it is the term."""
        at = range(value.depth) if at is None else at
        uses = [Use(arg, tuple(at[index] for index in indices)) for arg, indices in value.args]
        texts = [self.text(use, element) for use in uses]
        if value.code == "total":
            return texts[0]
        if value.code == "solve":
            return f"{self.solvers[value]}({', '.join(texts)})"
        inner = [use.value.code if use.value in self.program.inlined else "" for use in uses]
        return written(self.syntax, value.code, texts, inner)


def _leaf(value: Value) -> Operation:
    if value.code != "literal":
        return Operation("state", value=value.name)
    if len(repr(value.value)) > 5:  # made too long to be spelled out in a name
        return Operation("state", value=f"{value.value:.30e}")
    return Operation("literal", value=value.value)
