"""Turn a model's operations into named statements in the syntax of a target language."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from gibbsmith_derive.calculus.entries import TableEntry
from gibbsmith_derive.calculus.graph import Node
from gibbsmith_derive.codegen.naming import Meanings
from gibbsmith_derive.codegen.operations import CONDITIONS, Operation, Routine, walk
from gibbsmith_derive.codegen.sections import Sections
from gibbsmith_derive.codegen.syntax import INFIX, Names, Syntax, written

__all__ = ["INFIX", "Context", "Listing", "Module", "Names", "Statement", "Syntax", "written"]

# A value used once is written where it is used, within these limits for one statement. The first
# is in operations, and keeps it below Fortran's 255 lines. The second is in levels of brackets.
_LARGEST, _DEEPEST = 200, 4


@dataclass(eq=False)
class Statement:
    """``name = text``, or a solve: ``body`` looped over ``unknown``."""

    name: str
    text: str
    is_condition: bool = False
    table: str = ""  # the type of a table, if that is what it makes
    unknown: str = ""
    body: list["Statement"] = field(default_factory=list)
    equation: tuple[str, ...] = ()  # the residual, its slope and its scale
    start: tuple[str, ...] = ()  # the guess and the two bounds


@dataclass(eq=False)
class Table:
    """A table's names, and its statements for each order of derivative."""

    name: str
    fields: dict[TableEntry, str]
    listing: "Listing" = field(init=False)
    orders: dict[int, list[Statement]] = field(default_factory=dict)


class Context:
    """What a routine's statements can refer to beyond themselves.

    ``call_table`` is the form of a call, over its ``name``, ``point`` and highest ``order``.
    """

    def __init__(self, syntax: Syntax, call_table: str = "") -> None:
        self.syntax, self.call_table, self.meanings = syntax, call_table, Meanings()
        self.shared: dict[Operation, str] = {}
        self.tables: dict[Node, Table] = {}


class Module(Context):
    """Every section as statements. The constants are fields of ``k``, and the entries of ``d``."""

    def __init__(self, sections: Sections, syntax: Syntax, call_table: str) -> None:
        super().__init__(syntax, call_table)
        self.parameters, self.constants = self._constants(sections)
        types = Names(replace(syntax, reserved=()))
        for potential, table in sections.tables.items():
            names = Names(syntax)
            fields = {entry: names.claim(str(entry)) for entry in table.entries}
            self.tables[potential] = Table(types.claim(table.routine.name), fields)
            self._fill(self.tables[potential], table.routine)
        self.functions = [Listing(routine, self) for routine in sections.functions]

    def _constants(self, sections: Sections) -> tuple[list[str], list[Statement]]:
        used = [value for each in sections.routines for value in each.results.values()]
        used += [
            arg for each in sections.routines for step in walk(each.steps) for arg in step.args
        ]
        routine = Routine("constants", sections.parameters, sections.constants, {})
        listing = Listing(routine, self, kept=used, prefix=f"k{self.syntax.member}")
        self.shared = listing.name_of
        return listing.states, listing.steps

    def _fill(self, table: Table, routine: Routine) -> None:
        """Each entry comes straight after the last statement that it is the first to need."""
        table.listing = listing = Listing(routine, self)
        place = {step: index for index, step in enumerate(routine.steps)}
        statements, reached = list(listing.placed.items()), -1
        for (entry, name), result, text in zip(
            table.fields.items(), routine.results.values(), listing.results, strict=True
        ):
            order = table.orders.setdefault(entry.order, [])
            reached = max(reached, place.get(result, -1))
            while statements and place[statements[0][0]] <= reached:
                order.append(statements.pop(0)[1])
            order.append(Statement(f"d{self.syntax.member}{name}", text))


class Listing:
    """One routine as statements. Values in ``kept`` are wanted outside, and so get a name."""

    def __init__(
        self, routine: Routine, module: Context, kept: Iterable[Operation] = (), prefix: str = ""
    ) -> None:
        self.routine, self._module, self._prefix = routine, module, prefix
        self._syntax = module.syntax
        self.names = Names(self._syntax, taken=() if prefix else ("k",))
        self.name_of: dict[Operation, str] = {}
        self._steps = list(walk(routine.steps))
        self._inlined = self._choose_inlined(kept)
        self._read: set[Operation] = set()
        self.states = [
            self._claim(leaf, leaf.value).removeprefix(prefix) for leaf in routine.states
        ]
        if routine.name == "derivatives":
            self.names.claim("d")
        # The model's own names go first, so that no made-up one displaces them.
        for step in sorted(self._steps, key=lambda step: not step.name):
            if step not in self._inlined:
                self._claim(step, self._wish(step))
        self.placed = self._statements(routine.steps)
        self.steps = list(self.placed.values())
        self.results = [self._text(result) for result in routine.results.values()]
        self.unused_states = [
            name
            for leaf, name in zip(routine.states, self.states, strict=True)
            if leaf not in self._read
        ]
        self.needs_constants = any(
            value.code == "table" or value in module.shared for value in self._read
        )

    @property
    def variables(self) -> Iterator[Statement]:
        """Every statement, with those inside the solvers' loops."""
        waiting = self.steps[::-1]
        while waiting:
            yield (statement := waiting.pop())
            waiting += statement.body[::-1]

    def _wish(self, step: Operation) -> str:
        meanings = self._module.meanings
        wish = meanings.name(step)
        # Two quantities may have one name in the model. Their formulas tell them apart.
        if not self.names.is_free(wish) and step.code != "table":
            source = step.source or step
            wish += "_" + meanings.digest(replace(source, name=""))[:4]
        return wish

    def _claim(self, operation: Operation, wish: str) -> str:
        self.name_of[operation] = self._prefix + self.names.claim(wish)
        return self.name_of[operation]

    def _choose_inlined(self, kept: Iterable[Operation]) -> set[Operation]:
        results = list(self.routine.results.values())
        lists = [self.routine.steps, *(step.body for step in self._steps)]
        home = {step: index for index, steps in enumerate(lists) for step in steps}
        uses = Counter(arg for step in self._steps for arg in step.args)
        uses.update([*results, *kept, *kept])
        inlined = {step for step in self._steps if step.code == "field" or _is_trivial(step)}
        inlined.update(x for x in results if x in home and uses[x] == 1 and x.code != "solve")
        size: dict[Operation, int] = {}
        depth: dict[Operation, int] = {}
        for step in self._steps:
            if step.code in ("solve", "table", "field") or _is_trivial(step):
                continue
            size[step], depth[step] = 1, 0
            for arg in step.args:
                if arg in size and uses[arg] == 1 and not arg.name and home[arg] == home[step]:
                    is_sum = (arg.code in ("add", "sub"), step.code in ("add", "sub"))
                    deeper = depth[arg] + (is_sum == (True, False) or arg.code not in INFIX)
                    if size[step] + size[arg] <= _LARGEST and deeper <= _DEEPEST:
                        size[step] += size[arg]
                        depth[step] = max(depth[step], deeper)
                        inlined.add(arg)
        return inlined

    def _statements(self, steps: Sequence[Operation]) -> dict[Operation, Statement]:
        return {step: self._statement(step) for step in steps if step not in self._inlined}

    def _statement(self, step: Operation) -> Statement:
        name = self.name_of[step]
        if step.code == "table":
            table = self._module.tables[step.value]
            order = max(each.value.order for each in self._steps if each.args == (step,))
            point = ", ".join(map(self._text, step.args))
            text = self._module.call_table.format(name=table.name, point=point, order=order)
            self._read.add(step)
            return Statement(name, text, table=table.name)
        if step.code != "solve":
            return Statement(name, self._operation(step), step.code in CONDITIONS)
        unknown = self._claim(step.args[0], f"{step.args[0].value}_trial")
        body = list(self._statements(step.body).values())
        texts = tuple(map(self._text, step.args[1:]))
        return Statement(name, "", unknown=unknown, body=body, equation=texts[:3], start=texts[3:])

    def _text(self, operation: Operation) -> str:
        if operation.code == "literal":
            return self._syntax.literal(operation.value)
        if self._code_shown(operation):
            return self._operation(operation)
        self._read.add(operation)
        return self.name_of.get(operation) or self._module.shared[operation]

    def _operation(self, step: Operation) -> str:
        code, args = step.code, step.args
        if code == "field":
            entry = self._module.tables[args[0].value].fields[step.value]
            return self._text(args[0]) + self._syntax.member + entry
        if code == "mul":  # x*(1/y) reads better as x/y, and costs less
            for inverse, other in (args[::-1], args):
                above = (
                    inverse.args[0] if inverse in self._inlined and inverse.code == "div" else None
                )
                if above and above.code == "literal" and above.value == 1:
                    code, args = "div", (other, inverse.args[1])
                    break
        inner = [self._code_shown(arg) for arg in args]
        return written(self._syntax, code, [self._text(arg) for arg in args], inner)

    def _code_shown(self, operation: Operation) -> str:
        return operation.code if operation in self._inlined or _is_trivial(operation) else ""


def _is_trivial(step: Operation) -> bool:
    """A number times a name is shorter than any name for it, so it is written at each use."""
    scaled = step.code == "mul" and step.args[0].code == "literal"
    plain = scaled or step.code in ("neg", "fixed")
    return plain and not step.name and bool(step.args[-1].name or not step.args[-1].args)
