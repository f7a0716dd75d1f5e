"""Split a listing into loops over a block of points, which the compiler can vectorise.

Values pass between loops in the rows of one small work array. As its rows lie a fixed distance
apart, the compiler needs no checks for aliasing. There are two reasons to split:

A loop that holds a solver's iteration does not vectorise, so the iteration goes outside. Points
that have converged move to the back of the block, out of the loops' reach, until all are done.

In one long loop, each exp waits for the log before it, and the processor stands half idle. So
every exp and log is a sweep of its own along a row, in which no point waits for another.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from gibbsmith._kernels.fusion.listing import Listing, Statement

_ROWS_PER_SOLVE = 5


@dataclass(eq=False)
class Loop:
    """Straight-line statements for each point. It may end by starting a solve, or stepping one."""

    statements: list[Statement]
    final_reads: Sequence[str]
    starts: "Solve | None" = None
    advances: "Solve | None" = None
    loads: list[tuple[str, int]] = field(default_factory=list)
    stores: list[tuple[str, int]] = field(default_factory=list)


@dataclass(frozen=True)
class Sweep:
    """``function`` in place, on one row for each of ``names`` from ``row`` on."""

    function: str
    row: int
    names: list[str]


@dataclass(eq=False)
class Solve:
    """An iteration over ``stages``. From ``row`` on lie its trial, bounds, guess and done flag."""

    statement: Statement
    row: int
    stages: list["Stage"] = field(default_factory=list)

    @property
    def carried_rows(self) -> list[int]:
        """What a point takes along when it moves: its solver's state and what the loops read."""
        rows = set(range(self.row, self.row + _ROWS_PER_SOLVE))
        for loop in _loops_in(self.stages):
            rows.update(row for _, row in loop.loads)
        return sorted(rows - set(_rows_written(self.stages)))


Stage = Loop | Sweep | Solve


class Workspace:
    """The stages of one kernel, and the row of the work array in which each value lies."""

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self._rows = {name: row for row, name in enumerate(listing.states)}
        self.row_count = len(self._rows)
        self.loops: list[Loop] = []
        self.solves: list[Solve] = []
        self.stages = self._split(listing.steps, listing.results, None)
        self.first_result = self._reserve(len(listing.results))
        defined_in = {step.name: loop for loop in self.loops for step in loop.statements}
        read: set[str] = set()
        for loop in self.loops:
            names = [name for step in loop.statements for name in step.reads]
            for name in dict.fromkeys([*names, *loop.final_reads]):
                read.add(name)
                if defined_in.get(name, loop) is not loop and name not in self._rows:
                    self._rows[name] = self._reserve(1)
                    defined_in[name].stores.append((name, self._rows[name]))
                if name in self._rows and defined_in.get(name) is not loop:
                    loop.loads.append((name, self._rows[name]))
        self.loops[-1].stores += [
            (text, self.first_result + index) for index, text in enumerate(listing.results)
        ]
        fixed = [*listing.parameters, *(step.name for step in listing.constants)]
        self.constants = [name for name in fixed if name in read]

    def _split(
        self, statements: Sequence[Statement], final: Sequence[str], inside: Solve | None
    ) -> list[Stage]:
        stages: list[Stage] = []
        *rounds, (rest, _) = _rounds(statements)
        for plain, apart in rounds:
            if apart[0].unknown:
                stages += self._solve(plain, apart[0])
            else:
                stages += self._sweeps(plain, apart)
        self.loops.append(Loop(rest, final, advances=inside))
        return [*stages, self.loops[-1]]

    def _solve(self, before: list[Statement], statement: Statement) -> list[Stage]:
        solve = Solve(statement, self._reserve(_ROWS_PER_SOLVE))
        self.solves.append(solve)
        self._rows[statement.unknown] = self._rows[statement.name] = solve.row
        self.loops.append(loop := Loop(before, statement.start, starts=solve))
        solve.stages = self._split(statement.body, statement.equation, solve)
        return [loop, solve]

    def _sweeps(self, before: list[Statement], swept: list[Statement]) -> Iterator[Stage]:
        self.loops.append(loop := Loop(before, [name for each in swept for name in each.reads]))
        yield loop
        for function, group in groupby(sorted(swept, key=_sweep), _sweep):
            sweep = Sweep(function, self.row_count, [])
            for statement in group:
                self._rows[statement.name] = self._reserve(1)
                loop.stores.append((statement.text, self._rows[statement.name]))
                sweep.names.append(statement.name)
            yield sweep

    def _reserve(self, rows: int) -> int:
        self.row_count += rows
        return self.row_count - rows


def _loops_in(stages: Iterable[Stage]) -> Iterator[Loop]:
    for stage in stages:
        if isinstance(stage, Solve):
            yield from _loops_in(stage.stages)
        elif isinstance(stage, Loop):
            yield stage


def _rows_written(stages: Iterable[Stage]) -> Iterator[int]:
    for loop in _loops_in(stages):
        yield from (row for _, row in loop.stores)
        if loop.starts:
            yield from range(loop.starts.row, loop.starts.row + _ROWS_PER_SOLVE)


def _sweep(statement: Statement) -> str:
    return statement.sweep


def _rounds(statements: Sequence[Statement]) -> Iterator[tuple[list[Statement], list[Statement]]]:
    """In turn, plain statements and then the solve or the independent sweeps that need them.

    Sweeps come as early as they can, and plain statements as late, so that few values need a
    row. The last round holds what is left.
    """
    depth: dict[str, int] = {}
    for statement in statements:
        deepest = max((depth.get(name, 0) for name in statement.reads), default=0)
        depth[statement.name] = deepest + bool(statement.sweep or statement.unknown)
    waiting = {each.name: each for each in statements if not (each.sweep or each.unknown)}
    for level in range(1, max(depth.values(), default=0) + 1):
        ready = [each for each in statements if depth[each.name] == level]
        swept = [each for each in ready if each.sweep]
        for apart in ([swept] if swept else []) + [[each] for each in ready if each.unknown]:
            yield _take_needs(waiting, apart), apart
    yield list(waiting.values()), []


def _take_needs(waiting: dict[str, Statement], readers: Iterable[Statement]) -> list[Statement]:
    needed = {name for reader in readers for name in reader.reads}
    for name, statement in reversed(waiting.items()):
        if name in needed:
            needed.update(statement.reads)
    return [waiting.pop(name) for name in list(waiting) if name in needed]
