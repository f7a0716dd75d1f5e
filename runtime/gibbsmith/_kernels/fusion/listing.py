"""The recorded operations of a generated function, as statements that Numba can compile."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

# The generated module defines these two, as it has to stand alone.
Program = Any
Value = Any

_CONDITIONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
_CONDITIONS |= {"and": "&", "or": "|"}
_INFIX = {"add": "+", "sub": "-", "mul": "*", "truediv": "/"} | _CONDITIONS
_SHARED = {code: f"({{}} {sign} {{}})" for code, sign in _INFIX.items()} | {"neg": "(-{})"}
# The constants run in plain NumPy: compiling them would cost more than it ever saves.
_NUMPY = _SHARED | {"select": "np.where({}, {}, {})", "log_base": "np.log({})"}
_NUMBA = _SHARED | {
    "logical_not": "(~{})",
    "select": "_where({}, {}, {})",
    "abs": "abs({})",
    "sqrt": "_built_in('sqrt', {})",
    "sign": "_sign({})",
    "power": "_power({}, {}, {})",
    "raised": "_raised({}, {}, {})",
    "exp": "{}",
    "log": "{}",
    "log_base": "abs({})",
}
_SWEEPS = {"exp": "exp", "log": "log", "log_base": "log"}
# A value used once is written where it is used, which compiles faster, up to this length.
_LONGEST = 90


@dataclass(eq=False)
class Statement:
    """``name = text``, ``name = sweep(text)``, or a solve: ``body`` looped over ``unknown``."""

    name: str
    text: str
    reads: list[str]
    sweep: str = ""
    unknown: str = ""
    body: list["Statement"] = field(default_factory=list)
    equation: Sequence[str] = ()  # the residual, its slope and its scale
    start: Sequence[str] = ()  # the guess and the two bounds


class Listing:
    def __init__(self, program: Program) -> None:
        every = [*program.fixed, *_walk(program.steps)]
        self._uses = Counter(arg for step in every for arg in step.args)
        self._uses.update(2 * program.results)
        self._uses.update(arg for step in every if step.code == "solve" for arg in step.args)
        self._texts: dict[Value, str] = {}
        self._inlined: dict[Value, list[str]] = {}  # with the names that each reads
        self._homes: dict[Value, int] = {}
        self.condition_names: set[str] = set()
        self.states = [self._name(state, "s") for state in program.states]
        self.parameters = [self._name(parameter, "p") for parameter in program.parameters]
        self._note_readers(program.fixed, program.steps)
        self.constants = self._statements(program.fixed)
        self.steps = self._statements(program.steps)
        self.results = [self._text(result) for result in program.results]

    def _note_readers(self, *lists: Sequence[Value]) -> None:
        for steps in lists:
            for step in steps:
                self._homes |= dict.fromkeys(step.args, id(steps))
                if step.code == "solve":
                    self._note_readers(step.body)

    def _name(self, value: Value, prefix: str) -> str:
        name = self._texts[value] = f"{prefix}{len(self._texts)}"
        if value.code in _CONDITIONS or value.code == "logical_not":
            self.condition_names.add(name)
        return name

    def _text(self, value: Value) -> str:
        if value.code != "literal":
            return self._texts[value]
        if math.isfinite(value.value):
            return f"({value.value!r})" if repr(value.value).startswith("-") else repr(value.value)
        return {"inf": "np.inf", "-inf": "(-np.inf)"}.get(repr(value.value), "np.nan")

    def _reads(self, args: Sequence[Value]) -> list[str]:
        named = (arg for arg in args if arg.code != "literal")
        return [name for arg in named for name in self._inlined.get(arg, [self._texts[arg]])]

    def _statements(self, steps: Sequence[Value]) -> list[Statement]:
        statements = []
        for step in steps:
            if step.code == "solve":
                statements.append(self._solve(step))
                continue
            text, reads = self._operation(step), self._reads(step.args)
            sweep = _SWEEPS.get(step.code, "") if step.varies else ""
            once = self._uses[step] == 1 and self._homes[step] == id(steps)
            if once and not sweep and len(text) < _LONGEST:
                self._texts[step], self._inlined[step] = text, reads
            else:
                name = self._name(step, "t" if step.varies else "k")
                statements.append(Statement(name, text, reads, sweep))
        return statements

    def _operation(self, step: Value) -> str:
        texts = [self._text(arg) for arg in step.args]
        forms, call = (_NUMBA, "_call(math.{}, {})") if step.varies else (_NUMPY, "np.{}({})")
        if not step.varies and step.args[0].code == "literal":  # Python's own floats may raise
            texts[0] = f"np.array({texts[0]})[()]"
        if step.code in forms:
            return forms[step.code].format(*texts)
        return call.format(step.code, ", ".join(texts))

    def _solve(self, step: Value) -> Statement:
        unknown = self._name(step.args[0], "u")
        body = self._statements(step.body)
        texts = [self._text(arg) for arg in step.args[1:]]
        own = {unknown, *(statement.name for statement in body)}
        reads = [*self._reads(step.args), *(name for each in body for name in each.reads)]
        outer = [name for name in reads if name not in own]
        return Statement(self._name(step, "t"), "", outer, "", unknown, body, texts[:3], texts[3:])


def _walk(steps: Sequence[Value]) -> Iterator[Value]:
    for step in steps:
        if step.code == "solve":
            yield from _walk(step.body)
        yield step
