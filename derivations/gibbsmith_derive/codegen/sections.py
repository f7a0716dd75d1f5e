"""A model's operations in three sections: the constants, the tables, and the functions."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from gibbsmith_derive.calculus.chain_rule import Calculus
from gibbsmith_derive.calculus.entries import TableEntry
from gibbsmith_derive.calculus.graph import Node
from gibbsmith_derive.codegen.lowering import Lowering, leaf
from gibbsmith_derive.codegen.operations import Builder, Operation, Routine, Scheduler, walk
from gibbsmith_derive.notation import as_expression
from gibbsmith_derive.specification import Function, Specification

# Every ordinary property is made of derivatives up to this order.
_USUAL_ORDER = 2


@dataclass(frozen=True)
class TableRoutine:
    """The routine's results are the entries, lowest order first."""

    routine: Routine
    entries: Sequence[TableEntry]


@dataclass(frozen=True)
class Sections:
    parameters: Sequence[Operation]
    constants: Sequence[Operation]
    tables: Mapping[Node, TableRoutine]  # by potential
    functions: Sequence[Routine]

    @property
    def routines(self) -> list[Routine]:
        return [*(table.routine for table in self.tables.values()), *self.functions]

    @property
    def codes(self) -> set[str]:
        """Every kind of operation, with "inf" and "nan" if these numbers occur."""
        steps = [*self.constants, *(step for each in self.routines for step in walk(each.steps))]
        values = [arg for step in steps for arg in step.args]
        values += [result for each in self.routines for result in each.results.values()]
        literals = {repr(abs(value.value)) for value in values if value.code == "literal"}
        return {step.code for step in steps} | (literals & {"inf", "nan"})


def lower(calculus: Calculus, model: Specification, functions: Iterable[Function]) -> Sections:
    build, scheduler = Builder(), Scheduler()
    parameters = {calculus.convert(name): leaf("parameter", name) for name in model.parameters}
    fixed = {
        calculus.convert(name): Operation("fixed", (build.literal(value),), name=name.name)
        for name, value in model.fixed.items()
    }

    def lowered(
        name: str, states: Sequence[Node], outputs: Mapping[str, Node], seldom: Collection[str] = ()
    ) -> tuple[str, list[Operation], dict[str, Operation]]:
        leaves = {state: leaf("state", state.value) for state in states}
        constants = {node: x for node, x in (parameters | fixed).items() if node not in leaves}
        nodes = {output: calculus.settled(node) for output, node in outputs.items()}
        usual = [node for output, node in nodes.items() if output not in seldom]
        rest = [nodes[output] for output in seldom]
        lowering = Lowering(calculus, leaves, constants, usual, build, rest)
        results = {output: lowering.lower(node) for output, node in nodes.items()}
        for output, result in results.items():
            if result.varies and result.args and result.code != "field":
                result.name = result.name or output
        return name, list(leaves.values()), results

    drafts = []
    for function in functions:
        states = [calculus.convert(state) for state in function.states]
        outputs = {
            name: calculus.convert(as_expression(value, name))
            for name, value in function.outputs.items()
        }
        if not parameters.keys().isdisjoint(states):  # a table takes parameters as constants
            outputs = {name: calculus.opened(node) for name, node in outputs.items()}
        drafts.append(lowered(function.name, states, outputs))
    tables = {}
    for potential, entries in _entries_read(results for _, _, results in drafts).items():
        values = {str(each): calculus.tabulated(each) for each in entries}
        beyond = [str(each) for each in entries if each.order > _USUAL_ORDER]
        tables[potential] = lowered("derivatives", entries[0].states, values, beyond), entries
    # Only now, when every shared constant has the name that the model gives it somewhere.
    return Sections(
        list(parameters.values()),
        scheduler.constants,
        {key: TableRoutine(scheduler.routine(*draft), of) for key, (draft, of) in tables.items()},
        [scheduler.routine(*draft) for draft in drafts],
    )


def _entries_read(results: Iterable[Mapping[str, Operation]]) -> dict[Node, list[TableEntry]]:
    found: dict[Node, list[TableEntry]] = {}
    waiting = [result for each in results for result in each.values()][::-1]
    seen: set[Operation] = set()
    while waiting:
        operation = waiting.pop()
        if operation not in seen:
            seen.add(operation)
            waiting += operation.args
            if operation.code == "field":
                found.setdefault(operation.value.potential, []).append(operation.value)
    return {
        potential: sorted(set(entries), key=lambda entry: (entry.order, str(entry)))
        for potential, entries in found.items()
    }
