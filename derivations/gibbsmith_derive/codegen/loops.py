"""Split a listing into loops over a block of points, which the compiler can vectorise.

A loop that holds a solver's iteration does not vectorise. So the iteration goes outside, each of
its steps is one loop over the block, and values pass between loops in the rows of one small work
array. As its rows lie a fixed distance apart, the compiler needs no checks for aliasing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from gibbsmith_derive.codegen.statements import Listing, Statement


@dataclass(eq=False)
class Loop:
    """Straight-line statements for each point. It may end by starting a solve, or stepping one."""

    statements: list[Statement]
    final_reads: Sequence[str]
    starts: "Solve | None" = None
    advances: "Solve | None" = None
    loads: list[tuple[str, int]] = field(default_factory=list)
    stores: list[tuple[str, int]] = field(default_factory=list)


@dataclass(eq=False)
class Solve:
    """An iteration over ``stages``. From ``row`` on lie its trial, bounds, guess and done flag."""

    statement: Statement
    row: int
    stages: list["Loop | Solve"] = field(default_factory=list)


class Workspace:
    """The stages of one kernel, and the row of the work array in which each value lies."""

    _ROWS_PER_SOLVE = 5

    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self._rows = {name: row for row, name in enumerate(listing.states)}
        self.row_count = len(self._rows)
        self._loops: list[Loop] = []
        self.stages = self._split(listing.steps, listing.results, None)
        self.first_result = self._reserve(len(listing.results))
        defined_in = {step.name: loop for loop in self._loops for step in loop.statements}
        read: set[str] = set()
        for loop in self._loops:
            names = [name for step in loop.statements for name in step.reads]
            for name in dict.fromkeys([*names, *loop.final_reads]):
                read.add(name)
                if defined_in.get(name, loop) is not loop and name not in self._rows:
                    self._rows[name] = self._reserve(1)
                    defined_in[name].stores.append((name, self._rows[name]))
                if name in self._rows and defined_in.get(name) is not loop:
                    loop.loads.append((name, self._rows[name]))
        self._loops[-1].stores += [
            (text, self.first_result + index) for index, text in enumerate(listing.results)
        ]
        fixed = [*listing.parameters, *(step.name for step in listing.constants)]
        self.constants = [name for name in fixed if name in read]

    def _split(
        self, statements: Iterable[Statement], final: Sequence[str], inside: Solve | None
    ) -> list[Loop | Solve]:
        stages: list[Loop | Solve] = []
        straight: list[Statement] = []
        for statement in statements:
            if not statement.unknown:
                straight.append(statement)
                continue
            solve = Solve(statement, self._reserve(self._ROWS_PER_SOLVE))
            self._rows[statement.unknown] = self._rows[statement.name] = solve.row
            self._loops.append(Loop(straight, statement.start, starts=solve))
            stages += [self._loops[-1], solve]
            solve.stages = self._split(statement.body, statement.equation, solve)
            straight = []
        self._loops.append(Loop(straight, final, advances=inside))
        return [*stages, self._loops[-1]]

    def _reserve(self, rows: int) -> int:
        self.row_count += rows
        return self.row_count - rows
