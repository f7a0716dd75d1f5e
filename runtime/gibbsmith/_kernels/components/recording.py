"""Learn a NumPy module's operations by running it on stand-ins, and sort them into loops.

The module's statements come in an order in which neighbours can share a loop over the components.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial, partialmethod
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

# When a value changes. A change of one input outdates the sections of its stage and all later ones.
CONSTANT, TEMPERATURE, COMPOSITION, DENSITY, DIRECTION = range(5)


class Read(NamedTuple):
    """A step's value at some of the loop counters of its reader."""

    step: "Step"
    at: tuple[int, ...]


@dataclass(eq=False)
class Step:
    """One operation, by NumPy's name for it, or "input", "number", "index", "sum" or "solve"."""

    code: str
    args: Sequence[Read] = ()
    rank: int = 0
    value: Any = None
    unknowns: frozenset["Step"] = frozenset()  # of the solves that it sits inside
    section: "Section | None" = None
    stage: int = CONSTANT  # of an input

    @property
    def depth(self) -> int:
        """The number of loops around it."""
        return self.rank + (self.code == "sum")

    def reads(self, at: Sequence[int] | None = None) -> Iterator[Read]:
        """What it needs of other steps, through the inside of a solve."""
        for step, own in self.args:
            read = Read(step, own if at is None else tuple(at[axis] for axis in own))
            if step.unknowns:
                yield from step.reads(read.at)
            elif step.code != "number":
                yield read


@dataclass(eq=False)
class Section:
    """Steps that are outdated together. Those of one nest share their loops."""

    stage: int = CONSTANT
    nests: list[list[Step]] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """A function: its further states, its sections, and each result with its rank."""

    more: Sequence[Step]
    sections: Sequence[Section]
    results: Sequence[tuple[Read, int]]


class Recording:
    """A whole module. ``kept`` lists the steps whose values need a place in the workspace."""

    def __init__(self, module: ModuleType) -> None:
        self._module, self._values = module, SimpleNamespace()
        self._inputs: dict[str, Step] = {}
        self._sections: dict[str, Section] = {}
        self._ready: set[Read] = set()  # within one turn of the open loop
        self._kept: dict[Step, None] = {}
        self.entries: dict[str, Entry] = {}
        scope = dict(vars(module))
        for name, value in scope.items():
            if isinstance(value, FunctionType):
                scope[name] = FunctionType(value.__code__, scope)
        scope |= {"np": _Functions(self), "_evaluate": self._enter, "_solve": self._solve}
        scope |= {
            "_power": _power,
            "_raised": _raised,
            "_index": lambda _: self.operation("index", rank=1),
        }
        self.parameters = [
            self._input(name, rank, CONSTANT)
            for name, rank in zip(module.PARAMETERS, module.PARAMETER_RANKS, strict=True)
        ]
        self._own = min(len(states) for states, _ in module.FUNCTIONS.values())
        for name, (states, _) in module.FUNCTIONS.items():
            scope[name](*states, **dict.fromkeys(module.PARAMETERS))
        self.states = {s.stage: s for s in self._inputs.values() if CONSTANT < s.stage < DIRECTION}
        self.sections = sorted(self._sections.values(), key=lambda section: section.stage)
        self.kept = list(self._kept)

    def operation(self, code: str, *args: Any, rank: int | None = None) -> "_Array":
        arrays = [arg if isinstance(arg, _Array) else self._number(arg) for arg in args]
        depth = max((array.depth for array in arrays), default=0)
        step = Step(code, [array.read(depth) for array in arrays], depth if rank is None else rank)
        step.unknowns = step.unknowns.union(*(array.step.unknowns for array in arrays))
        if code == "solve":
            step.unknowns -= {arrays[0].step}
        if not step.unknowns:
            self._schedule(step)
        return self._array(step)

    def _schedule(self, step: Step) -> None:
        section = step.section = self._section
        reads = list(step.reads())
        nest = section.nests[-1] if section.nests else []
        waits = any(read.step in nest and read not in self._ready for read in reads)
        if not nest or waits or nest[0].depth != step.depth:
            section.nests.append(nest := [])
            self._ready = set()
        nest.append(step)
        if step.code != "sum":
            self._ready.add(Read(step, tuple(range(step.rank))))
        for other, _ in reads:
            section.stage = max(section.stage, (other.section or other).stage)
            if other.section is not section or (other.rank and other not in nest):
                self._kept[other] = None

    def _enter(
        self, name: str, _: Any, sections: Sequence[Any], results: Callable[..., Any]
    ) -> Any:
        state_ranks, result_ranks = self._module.RANKS[name]
        scalars = iter((TEMPERATURE, DENSITY))
        stages = [COMPOSITION if rank else next(scalars) for rank in state_ranks[: self._own]]
        stages += [DIRECTION] * (len(state_ranks) - self._own)
        states = list(map(self._input, self._module.FUNCTIONS[name][0], state_ranks, stages))
        for run in sections:
            if run.__name__ not in self._sections:
                self._section = self._sections[run.__name__] = Section()
                run(self._values)
        arrays = (r if isinstance(r, _Array) else self._number(r) for r in results(self._values))
        reads = [(array.read(rank), rank) for array, rank in zip(arrays, result_ranks, strict=True)]
        self._kept |= {read.step: None for read, _ in reads if read.step.code != "number"}
        own = [self._sections[run.__name__] for run in sections]
        self.entries[name] = Entry(states[self._own :], own, reads)
        return reads

    def _input(self, name: str, rank: int, stage: int) -> Step:
        if name not in self._inputs:
            step = self._inputs[name] = Step("input", rank=rank, stage=stage)
            self._kept[step] = None
            setattr(self._values, name, self._array(step))
        return self._inputs[name]

    def _solve(self, equation: Callable[..., Any], *start: Any) -> "_Array":
        unknown = Step("unknown")
        unknown.unknowns = frozenset([unknown])
        trial = self._array(unknown)
        return self.operation("solve", trial, *equation(trial), *start)

    def _number(self, value: float) -> "_Array":
        return self._array(Step("number", value=float(value)))

    def _array(self, step: Step) -> "_Array":
        return _Array(self, step, tuple(range(step.rank)), step.rank)


@dataclass(eq=False)
class _Array:
    """Stands for an array with ``depth`` axes of components. ``axes`` says which the step has."""

    recording: Recording
    step: Step
    axes: tuple[int, ...]
    depth: int

    def read(self, depth: int) -> Read:
        """Broadcasting lines up the last axes."""
        return Read(self.step, tuple(axis + depth - self.depth for axis in self.axes))

    def moved(self, places: Sequence[int], depth: int) -> "_Array":
        return _Array(self.recording, self.step, tuple(places[axis] for axis in self.axes), depth)

    def swapaxes(self, *_: int) -> "_Array":
        return self.moved((1, 0), 2)

    def __getitem__(self, key: tuple[Any, ...]) -> "_Array":
        depth = self.depth + key.count(None)
        return self.moved([i for i in range(depth) if key[i : i + 1] != (None,)], depth)

    def _apply(self, code: str, *others: Any) -> "_Array":
        return self.recording.operation(code, self, *others)

    def _reflect(self, code: str, other: Any) -> "_Array":
        return self.recording.operation(code, other, self)

    def __and__(self, other: Any) -> "_Array":
        return self._apply("where", other, 0.0)

    def __or__(self, other: Any) -> "_Array":
        return self._apply("where", 1.0, other)


for _code in ("add", "sub", "mul", "truediv", "neg", "lt", "le", "gt", "ge", "eq", "ne"):
    setattr(_Array, f"__{_code}__", partialmethod(_Array._apply, _code))
for _code in ("add", "sub", "mul", "truediv"):
    setattr(_Array, f"__r{_code}__", partialmethod(_Array._reflect, _code))


class _Functions:
    """Stands for NumPy."""

    nan, inf = np.nan, np.inf

    def __init__(self, recording: Recording) -> None:
        self._operation = recording.operation

    def __getattr__(self, name: str) -> Callable[..., _Array]:
        return partial(self._operation, name)

    def sum(self, term: _Array, axis: int) -> _Array:
        return self._operation("sum", term, rank=term.depth - 1)

    def einsum(self, subscripts: str, array: _Array) -> _Array:
        before, after = (letters[:-1] for letters in subscripts.split("->"))
        return array.moved([after.index(letter) for letter in before], len(after))

    def logical_not(self, condition: Any) -> _Array:
        return self._operation("where", condition, 0.0, 1.0)

    def sign(self, x: Any) -> _Array:
        return self._operation("where", x > 0.0, 1.0, self._operation("where", x < 0.0, -1.0, x))


def _power(base: Any, value: _Array, exponent: Any) -> _Array:
    return value.recording.operation("mended_power", base > 0.0, value, base, exponent)


def _raised(base: _Array, value: _Array, exponent: Any) -> _Array:
    return value.recording.operation("mended_power", base != 0.0, value, base, exponent)
