"""Turn a routine's operations into named statements in the syntax of a target language."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from gibbsmith_derive.codegen.operations import CONDITIONS, LEAVES, Operation, Routine, walk

# How tightly each operation binds. Anything else is written like a call, and needs no brackets.
_PRECEDENCE = dict.fromkeys(CONDITIONS, 0) | {"add": 1, "sub": 1, "neg": 1, "mul": 2, "div": 2}
_CALL = 3
# A value used once is written where it is used, until the line would grow past this.
_INLINE_WIDTH = 72

INFIX = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0}*{1}",
    "div": "{0}/{1}",
    "neg": "-{0}",
    "lt": "{0} < {1}",
    "le": "{0} <= {1}",
    "gt": "{0} > {1}",
    "ge": "{0} >= {1}",
    "eq": "{0} == {1}",
    "ne": "{0} != {1}",
}


@dataclass(frozen=True)
class Syntax:
    """What differs between target languages, apart from their templates."""

    forms: Mapping[str, str]  # by operation: a format string over its arguments
    call: str  # the form of the other functions, over ``name`` and the argument {0}
    literal: Callable[[float], str]
    reserved: Collection[str]  # names that the language, or the template, uses itself
    spell: Callable[[str], str] = str  # a name as the language allows it
    fold_case: bool = False
    # Operations that run along a whole row of points, by that function. Their form is its input.
    sweeps: Mapping[str, str] = field(default_factory=dict)


class Names:
    """Hands out identifiers that collide neither with each other nor with reserved words."""

    def __init__(self, syntax: Syntax, taken: Iterable[str] = ()) -> None:
        self._syntax = syntax
        self._taken = {self._key(name) for name in (*syntax.reserved, *taken)}
        self._counts: Counter[str] = Counter()

    def claim(self, wish: str) -> str:
        stem = wish if wish.isidentifier() else re.sub(r"\W", "_", wish, flags=re.ASCII)
        stem = self._syntax.spell(stem).lstrip("_")  # the templates' own names start with one
        name = stem = stem if stem.isidentifier() else f"v{stem}"
        suffix = 1
        while self._key(name) in self._taken:
            suffix += 1
            name = f"{stem}_{suffix}"
        self._taken.add(self._key(name))
        return name

    def numbered(self, prefix: str) -> str:
        while True:
            self._counts[prefix] += 1
            name = f"{prefix}{self._counts[prefix]}"
            if self._key(name) not in self._taken:
                return self.claim(name)

    def _key(self, name: str) -> str:
        return name.lower() if self._syntax.fold_case else name


@dataclass(eq=False)
class Statement:
    """``name = text``, ``name = sweep(text)``, or a solve: ``body`` looped over ``unknown``."""

    name: str
    text: str
    reads: list[str]
    is_condition: bool = False
    unknown: str = ""
    body: list["Statement"] = field(default_factory=list)
    equation: tuple[str, ...] = ()  # the residual, its slope and its scale
    start: tuple[str, ...] = ()  # the guess and the two bounds
    sweep: str = ""


class Listing:
    """A routine as statements.

    With ``reuse``, a temporary's name serves again once it is dead. ``constant_syntax`` is for
    a target whose constants are computed in another dialect than its steps.
    """

    def __init__(
        self,
        routine: Routine,
        syntax: Syntax,
        *,
        reuse: bool = False,
        constant_syntax: Syntax | None = None,
    ) -> None:
        self.routine, self._syntax = routine, syntax
        self._constant_syntax = constant_syntax or syntax
        self._names = Names(syntax)
        self._name_of: dict[Operation, str] = {}
        self._inlined = self._choose_inlined()
        self.parameters = [self._claim(leaf, leaf.value) for leaf in routine.parameters]
        self.states = [self._claim(leaf, leaf.value) for leaf in routine.states]
        results = list(routine.results.values())
        self.constants = self._statements(routine.constants, "k", results, reuse=False)
        self.steps = self._statements(routine.steps, "t", results, reuse=reuse)
        self.results = [self._text(result) for result in results]
        self.condition_names = {n for op, n in self._name_of.items() if op.code in CONDITIONS}

    def claim(self, wish: str) -> str:
        """A further name, for the template's own use."""
        return self._names.claim(wish)

    def _claim(self, operation: Operation, wish: str) -> str:
        self._name_of[operation] = self._names.claim(wish)
        return self._name_of[operation]

    def _choose_inlined(self) -> set[Operation]:
        routine = self.routine
        lists = [routine.constants, routine.steps, *(step.body for step in walk(routine.steps))]
        home = {step: index for index, steps in enumerate(lists) for step in steps}
        ordered = [*routine.constants, *walk(routine.steps)]
        uses = Counter(arg for step in ordered for arg in step.args)
        uses.update(2 * list(routine.results.values()))
        inlined: set[Operation] = set()
        width: dict[Operation, int] = {}

        def name_width(arg: Operation) -> int:
            return len(str(arg.value if arg.code in LEAVES else arg.name or "t00"))

        for step in ordered:
            if step.code == "solve":
                continue
            width[step] = len(self._form(step).format(*[""] * len(step.args)))
            width[step] += sum(map(name_width, step.args))
            for arg in step.args:
                apart = arg.name or self._sweep(arg)
                if arg in width and uses[arg] == 1 and not apart and home[arg] == home[step]:
                    wider = width[step] + width[arg] - name_width(arg) + 1
                    if wider <= _INLINE_WIDTH:
                        width[step] = wider
                        inlined.add(arg)
        return inlined

    def _statements(
        self, steps: Sequence[Operation], prefix: str, kept: Sequence[Operation], *, reuse: bool
    ) -> list[Statement]:
        written = [step for step in steps if step not in self._inlined]
        last_reader = {read: step for step in written for read in self._reads(step)}
        temporaries = {step for step in written if not step.name and step.code not in CONDITIONS}
        temporaries.difference_update(kept)
        free: list[str] = []
        statements = []
        for step in written:
            if step.code == "solve":
                statement = self._solve(step, reuse)
            else:
                statement = Statement("", self._operation(step), [], step.code in CONDITIONS)
            statement.sweep = self._sweep(step)
            reads = self._reads(step)
            statement.reads = [self._name_of[read] for read in reads]
            if reuse:
                dead = (r for r in reads if r in temporaries and last_reader[r] is step)
                free.extend(self._name_of[read] for read in dead)
            if step.name:
                self._claim(step, step.name)
            elif free and not statement.is_condition:
                self._name_of[step] = free.pop()
            else:
                self._name_of[step] = self._names.numbered(prefix)
            statement.name = self._name_of[step]
            statements.append(statement)
        return statements

    def _solve(self, step: Operation, reuse: bool) -> Statement:
        unknown = self._claim(step.args[0], f"{step.args[0].value}_trial")
        body = self._statements(step.body, "t", step.args[1:4], reuse=reuse)
        texts = tuple(map(self._text, step.args[1:]))
        return Statement("", "", [], False, unknown, body, texts[:3], texts[3:])

    def _reads(self, step: Operation) -> list[Operation]:
        """The named values from outside ``step`` that it reads, through whatever is inlined."""
        reads: list[Operation] = []
        for arg in step.args:
            if arg in self._inlined:
                reads += self._reads(arg)
            elif arg.code != "literal":
                reads.append(arg)
        if step.code == "solve":
            reads += [read for inner in step.body for read in self._reads(inner)]
            own = {step.args[0], *step.body}
            reads = [read for read in reads if read not in own]
        return list(dict.fromkeys(reads))

    def _sweep(self, step: Operation) -> str:
        return self._syntax.sweeps.get(step.code, "") if step.varies else ""

    def _form(self, step: Operation) -> str:
        syntax = self._syntax if step.varies else self._constant_syntax
        return syntax.forms.get(step.code) or syntax.call.replace("{name}", step.code)

    def _text(self, operation: Operation) -> str:
        if operation.code == "literal":
            return self._syntax.literal(operation.value)
        if operation in self._inlined:
            return self._operation(operation)
        return self._name_of[operation]

    def _operation(self, step: Operation) -> str:
        binding = _PRECEDENCE.get(step.code)
        texts = []
        for position, arg in enumerate(step.args):
            text = self._text(arg)
            if binding is not None:
                inner = _PRECEDENCE.get(arg.code, _CALL) if arg in self._inlined else _CALL
                inner = 1 if text.startswith("-") and inner == _CALL else inner
                # The order of floating-point operations is kept, so only the left side may tie.
                may_tie = position == 0 and binding > 0 and step.code != "neg"
                if inner < binding or (inner == binding and not may_tie):
                    text = f"({text})"
            texts.append(text)
        return self._form(step).format(*texts)
