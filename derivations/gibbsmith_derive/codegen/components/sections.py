"""Sort a model's values into sections, so that each is written, and computed, only once.

A section holds values of one stage. A function runs the sections that it needs, and compiled code
skips those whose inputs have not changed since they last ran.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from gibbsmith_derive.calculus.sums import SumCalculus
from gibbsmith_derive.codegen.components.values import Stage, Use, Value, Values
from gibbsmith_derive.codegen.operations import CONDITIONS
from gibbsmith_derive.components import COLUMN, ROW
from gibbsmith_derive.specification import ComponentSpecification

# A value used once is written where it is used, up to so many operations in one statement.
_LARGEST = 40
_WHEN = ("from the parameters alone", "at each T", "at each x", "at each density", "on each call")
_ENDINGS = ("", "at_T", "at_x", "at_density", "along")


@dataclass(eq=False)
class Section:
    """Values that are written as statements, in order."""

    name: str
    doc: str
    stage: Stage
    values: list[Value] = field(default_factory=list)
    nests: list[list[Value]] = field(default_factory=list)  # the values that can share their loops


@dataclass(frozen=True)
class Result:
    name: str
    rank: int
    use: Use


@dataclass(frozen=True)
class Entry:
    """A function that callers see."""

    name: str
    doc: str
    states: Sequence[Value]
    results: Sequence[Result]
    sections: Sequence[Section]
    internal: bool
    more: Sequence[Value]  # its states beyond those of the model


class Program:
    """A whole model, ready to print in any language."""

    def __init__(self, model: ComponentSpecification) -> None:
        stages = {model.T: Stage.TEMPERATURE, model.x: Stage.COMPOSITION}
        stages = dict.fromkeys(model.states, Stage.DENSITY) | stages
        stages |= dict.fromkeys(model.parameters, Stage.CONSTANT)
        inputs = {
            symbol: Value("input", (), rank, stages.get(symbol, Stage.DIRECTION), symbol.name)
            for symbol, rank in model.ranks.items()
        }
        self.inputs = list(inputs.values())
        self.states = [inputs[symbol] for symbol in model.states]
        self.parameters = [inputs[symbol] for symbol in model.parameters]
        calculus, functions = (
            SumCalculus(model),
            list(model.functions.values()),
        )
        outputs = [calculus.convert(value) for f in functions for value in f.outputs.values()]
        values = Values(calculus, inputs, outputs)
        uses = iter(values.results)
        results = {
            function.name: [
                Result(name, len({ROW, COLUMN} & value.free_symbols), next(uses))
                for name, value in function.outputs.items()
            ]
            for function in functions
        }
        self._results = {result.use.value for some in results.values() for result in some}
        for result in (result for some in results.values() for result in some):
            result.use.value.name = result.use.value.name or result.name
        self.values = [value for value in values.made if value.code != "literal"]
        self._postpone_cheap_scalars()
        self._home = self._homes(results)
        self.inlined = self._choose_inlined()
        for value in self.values:
            if value not in self.inlined:
                self._home[value].values.append(value)
        used = [section for section in dict.fromkeys(self._home.values()) if section.values]
        self.sections = sorted(used, key=lambda section: section.stage)
        for section in self.sections:
            section.nests = self._nested(section)
            section.values = [value for nest in section.nests for value in nest]
        # What outlives its section.
        self.shared = self._results | set(self.inputs)
        for section in self.sections:
            reads = (use.value for value in section.values for use in self.reads(value))
            self.shared.update(read for read in reads if self._home.get(read) is not section)
        self.entries = [
            Entry(
                function.name,
                function.doc,
                [inputs[symbol] for symbol in function.states],
                results[function.name],
                self._needed([result.use.value for result in results[function.name]]),
                function.internal,
                [inputs[symbol] for symbol in function.states[len(model.states) :]],
            )
            for function in functions
        ]

    def reads(self, value: Value, at: Sequence[int] | None = None) -> Iterator[Use]:
        """The named values that its statement reads, at its own indices."""
        for arg in value.args:
            indices = arg.indices if at is None else tuple(at[index] for index in arg.indices)
            if arg.value in self.inlined:
                yield from self.reads(arg.value, indices)
            elif arg.value.code != "literal":
                yield Use(arg.value, indices)

    def _postpone_cheap_scalars(self) -> None:
        """Keeping a product of two numbers for later costs as much as computing it again."""
        needed: dict[Value, Stage] = {}
        for value in reversed(self.values):
            cheap = value.code in ("add", "sub", "mul", "neg") and not (value.rank or value.name)
            if cheap and value not in self._results:
                # A section of the last stage needs one function's own arguments, so none is shared.
                value.stage = max(value.stage, min(needed.get(value, value.stage), Stage.DENSITY))
            for arg, _ in value.args:
                needed[arg] = min(value.stage, needed.get(arg, value.stage))

    def _homes(self, results: dict[str, list[Result]]) -> dict[Value, Section]:
        """Each value goes with the first function that needs it, so cheap ones come first."""
        homes: dict[Value, Section] = {}
        constants = Section("constants", f"Once, {_WHEN[0]}.", Stage.CONSTANT)
        for name, some in results.items():
            sections = [constants] + [
                Section(f"{name}_{_ENDINGS[stage]}", f"For {name}, {_WHEN[stage]}.", stage)
                for stage in list(Stage)[1:]
            ]
            waiting = [result.use.value for result in some]
            while waiting:
                value = waiting.pop()
                if value not in homes and value.code not in ("literal", "input"):
                    homes[value] = sections[value.stage]
                    waiting += (arg.value for arg in value.args)
        self.values = [value for value in self.values if value in homes]
        return homes

    def _nested(self, section: Section) -> list[list[Value]]:
        """The values in as few nests of loops as is easy, with the shallowest first."""
        waiting, nests = dict.fromkeys(section.values), []
        while waiting:
            depth = min(
                value.depth
                for value in waiting
                if not any(use.value in waiting for use in self.reads(value))
            )
            nest: list[Value] = []
            ready: set[Use] = set()  # within the same turn of the innermost loop
            for value in waiting:
                reads = (use for use in self.reads(value) if use.value in waiting)
                if value.depth == depth and ready.issuperset(reads):
                    nest.append(value)
                    if value.code != "total":
                        ready.add(Use(value, tuple(range(depth))))
            waiting = dict.fromkeys(value for value in waiting if value not in nest)
            nests.append(nest)
        return nests

    def _needed(self, results: Sequence[Value]) -> list[Section]:
        needed: set[Section] = set()
        waiting = list(results)
        while waiting:
            section = self._home.get(waiting.pop())
            if section is not None and section not in needed:
                needed.add(section)
                waiting += (use.value for value in section.values for use in self.reads(value))
        return [section for section in self.sections if section in needed]

    def _choose_inlined(self) -> set[Value]:
        count = Counter(arg.value for value in self.values for arg in value.args)
        inlined = {value for value in self.values if value.code in CONDITIONS}
        size: dict[Value, int] = {}
        for value in self.values:
            size[value] = 1
            for arg, indices in value.args:
                if arg not in size or arg.code in ("total", "index") or arg in self._results:
                    continue
                # An array with three axes is too large to keep for the sake of a short statement.
                fits = arg.rank > 2 or (
                    not arg.name
                    and self._home[arg] is self._home[value]
                    and size[value] + size[arg] <= _LARGEST
                )
                if fits and count[arg] == 1 and len(set(indices)) == value.depth:
                    inlined.add(arg)
                    size[value] += size[arg]
        return inlined
