"""Sections as loops over the components, on one flat workspace, for Numba, C and Fortran.

The workspace holds the number of components, a flag for each section that is up to date, then the
scalars that outlive their section, then the vectors, then the matrices.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from gibbsmith_derive.codegen.components.sections import Entry, Program, Section
from gibbsmith_derive.codegen.components.spelling import Spelling
from gibbsmith_derive.codegen.components.values import Stage, Value
from gibbsmith_derive.codegen.statements import Syntax

_COUNTERS = ("i", "j", "k", "l", "i5", "i6", "i7", "i8")


@dataclass(frozen=True)
class Dialect:
    """The statements of a language, as format strings."""

    syntax: Syntax
    loop: str
    end: str
    element: str
    argument: Sequence[str]  # an entry of a scalar, a vector and a matrix that the caller gives
    assign: str
    define: str  # a scalar that is assigned once
    start: str  # and a sum's
    add: str
    outdate: str


@dataclass(frozen=True)
class Body:
    """A section: the shared scalars that it loads, the arrays that it touches, and its lines."""

    section: Section
    flag: int
    scalars: dict[str, int]
    arrays: dict[str, str]
    locals: list[str]
    counters: Sequence[str]
    lines: list[tuple[int, str]]


class Loops:
    """A program in one dialect."""

    def __init__(self, program: Program, dialect: Dialect, taken: Sequence[str] = ()) -> None:
        self.program, self._dialect = program, dialect
        self.counters = _COUNTERS[: max((2, *(value.depth for value in program.values)))]
        reserved = (*dialect.syntax.reserved, *taken, *self.counters, "n", "w", "out", "stale")
        self.spelling = Spelling(program, replace(dialect.syntax, reserved=reserved))
        self.name = self.spelling.name
        self._kept = self._choose_kept()
        self._counts = Counter(value.rank for value in self._kept)
        self._counts[0] += 1 + len(program.sections)
        self.flag = {section: 1 + place for place, section in enumerate(program.sections)}
        before = Counter({0: 1 + len(program.sections)})
        self.place: dict[Value, str] = {}
        for value in self._kept:
            self.place[value] = self._offset(value.rank, before[value.rank])
            before[value.rank] += 1
        self.size = self._offset(max(self._counts) + 1, 0)
        self.always_stale, self.last_flag = self._first_flag(Stage.DIRECTION), len(self.flag)
        self.bodies = [self._body(section) for section in program.sections]

    def moving(self) -> list[tuple[int, str]]:
        """Lines that take the states, and lower ``stale`` to the first flag that they outdate."""
        dialect, lines = self._dialect, []
        for state in sorted(self.program.states, key=lambda state: -state.stage):
            kept, given = self._kept_and_given(state)
            changed = dialect.syntax.forms["ne"].format(kept, given)
            outdate = dialect.outdate.format(changed, self._first_flag(state.stage))
            lines += self._inside(state.rank, [outdate, dialect.assign.format(kept, given)])
        return lines

    def at(self, value: Value, indices: Sequence[int] = ()) -> str:
        """An entry of a kept value, by its place in the workspace."""
        flat = f" + {_flat(indices)}" if indices else ""
        return self._dialect.element.format("w", self.place[value] + flat)

    def storing(self, inputs: Sequence[Value]) -> list[tuple[int, str]]:
        """Lines that copy arguments into the workspace."""
        copy = self._dialect.assign.format
        return [
            line
            for value in inputs
            for line in self._inside(value.rank, [copy(*self._kept_and_given(value))])
        ]

    def returning(self, entry: Entry) -> list[tuple[int, str]]:
        """Lines that copy the results into ``out``, end to end."""
        lines, before = [], Counter[int]()
        for result in entry.results:
            parts = _polynomial(before), _flat(range(result.rank))
            place = " + ".join(part for part in parts if part not in ("", "0")) or "0"
            target = self._dialect.element.format("out", place)
            copy = self._dialect.assign.format(target, self.spelling.text(result.use, self.at))
            lines += self._inside(result.rank, [copy])
            before[result.rank] += 1
        return lines

    def _kept_and_given(self, value: Value) -> tuple[str, str]:
        given = self._dialect.argument[value.rank].format(self.name[value])
        return self.at(value, range(value.rank)), given

    def _first_flag(self, stage: Stage) -> int:
        return 1 + sum(section.stage < stage for section in self.program.sections)

    def _inside(self, depth: int, lines: Sequence[str]) -> list[tuple[int, str]]:
        heads = [(level, self._dialect.loop.format(_COUNTERS[level])) for level in range(depth)]
        ends = [(level, self._dialect.end) for level in range(depth) if self._dialect.end]
        return [*heads, *((depth, line) for line in lines), *ends[::-1]]

    def _offset(self, rank: int, before: int) -> str:
        return _polynomial(
            Counter({lower: self._counts[lower] for lower in range(rank)} | {rank: before})
        )

    def _choose_kept(self) -> list[Value]:
        kept = set(self.program.shared)
        for nest in (nest for section in self.program.sections for nest in section.nests):
            reads = (use.value for value in nest for use in self.program.reads(value))
            kept.update(read for read in reads if read.rank and read not in nest)
        return [value for value in (*self.program.inputs, *self.program.values) if value in kept]

    def _element(self, value: Value, indices: Sequence[int]) -> str:
        if value.rank and value in self.place:
            return self._dialect.element.format(self.name[value], _flat(indices))
        return self.name[value]

    def _body(self, section: Section) -> Body:
        reads = [use.value for value in section.values for use in self.program.reads(value)]
        touched = dict.fromkeys(value for value in (*reads, *section.values) if value in self.place)
        own = set(section.values)
        names = [
            self.name[value] for value in section.values if not (value.rank and value in touched)
        ]
        lines = [line for nest in section.nests for line in self._nest(nest, names)]
        return Body(
            section,
            self.flag[section],
            {self.name[v]: int(self.place[v]) for v in touched if not v.rank and v not in own},
            {self.name[value]: self.place[value] for value in touched if value.rank},
            names,
            _COUNTERS[: max(value.depth for value in section.values)],
            lines,
        )

    def _nest(self, nest: Sequence[Value], names: list[str]) -> Iterator[tuple[int, str]]:
        dialect, depth = self._dialect, nest[0].depth
        before, inner, after = [], [], []
        for value in nest:
            name, text = self.name[value], self.spelling.formula(value, self._element)
            target = self._element(value, range(value.rank)) if value.rank else ""
            target = target or (self.at(value) if value in self.place else "")
            if value.code == "total":
                if value.rank:
                    names.append(name := self.spelling.names.claim(f"{name}_sum"))
                before.append(dialect.start.format(name))
                inner.append(dialect.add.format(name, text))
                after += [dialect.assign.format(target, name)] if target else []
            elif value.rank and value in self.place:
                inner.append(dialect.assign.format(target, text))
            else:
                inner.append(dialect.define.format(name, text))
                inner += [dialect.assign.format(target, name)] if value in self.place else []
        lines = self._inside(depth, inner)
        last = len(lines) - (depth - 1) * bool(dialect.end)
        if depth:
            lines[last:last] = [(depth - 1, line) for line in after]
            lines[depth - 1 : depth - 1] = [(depth - 1, line) for line in before]
        yield from lines


def _polynomial(counts: Counter[int]) -> str:
    """The length of so many scalars, vectors and matrices, in terms of n."""
    terms = [
        "*".join([str(count)] * (count != 1 or not rank) + ["n"] * rank)
        for rank, count in sorted(counts.items())
        if count
    ]
    return " + ".join(terms) or "0"


def _flat(indices: Sequence[int]) -> str:
    return " + ".join(
        _COUNTERS[index] + "*n" * (len(indices) - 1 - axis) for axis, index in enumerate(indices)
    )
