"""What the three formats share: a sheet that grows within the limits, and how cells are shown."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from gibbsmith.data import limits
from gibbsmith.data.cells import COVERED, Cell, Percent, Row, is_number
from gibbsmith.data.units import raised

_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]')


@dataclass
class Sheet:
    """Only filled cells are kept. ``spanned`` counts the cells of the sheets read before."""

    spanned: int
    height: int = 0
    width: int = 0
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)  # first and last cell
    _cells: dict[int, dict[int, Cell]] = field(default_factory=dict)

    def put(self, row: int, column: int, cell: Cell) -> None:
        """Fill the cell at a row and a column, which count from 0."""
        if cell == "":
            return
        if row >= self.height or column >= self.width:
            self.reach(row, column)
        self._cells.setdefault(row, {})[column] = cell

    def reach(self, row: int, column: int) -> None:
        """Extend the sheet to a cell, or refuse to."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        limits.require_at_most(limits.ROWS, self.height, "rows")
        limits.require_at_most(limits.CELLS, self.spanned + self.height * self.width, "cells")
        limits.require_at_most(limits.COLUMNS, self.width, "columns")

    def rows(self) -> Iterator[Row]:
        """The rows that hold anything."""
        self._merge()
        for index, filled in sorted(self._cells.items()):
            cells = [filled.get(column, "") for column in range(self.width)]
            if comment := re.match(r"#+ |#+(?=[a-zа-я])", str(cells[0])):
                cells[0] = str(cells[0])[comment.end() :]
            yield Row(index + 1, cells, is_comment=bool(comment))

    def _merge(self) -> None:
        """A value merged down rows of data, such as an isotherm's T, holds for each of them."""
        covered = 0
        for top, left, bottom, right in self.merges:
            rows = range(top, min(bottom + 1, self.height))
            columns = range(left, min(right + 1, self.width))
            covered += len(rows) * max(1, len(columns))
            limits.require_at_most(limits.CELLS, covered, "merged cells")
            value = self._cells.get(top, {}).get(left, "")
            for row in (row for row in rows if row in self._cells and value != ""):
                cells = self._cells[row]
                cells.update(dict.fromkeys(columns, COVERED))  # what a merge hides is not shown
                cells[left] = value if row == top or any(map(is_number, cells.values())) else ""


@dataclass(frozen=True)
class Tab:
    """A sheet that is not loaded yet."""

    name: str
    is_hidden: bool
    fill: Callable[[Sheet], None]


def rich_text(runs: Iterable[tuple[str, bool]]) -> str:
    """One text from its pieces, each with whether it is a superscript."""
    return " ".join("".join(raised(text) if up else text for text, up in runs).split())


def as_shown(value: float, number_format: str) -> Cell:
    """A date becomes text, so that it is reported and not taken for a number."""
    if math.isnan(value) or not number_format:
        return "NaN" if math.isnan(value) else value
    code = _LITERALS.sub("", number_format)
    if re.search("(?i)[dmyhs]", re.sub("(?i)general|standard", "", code)):
        return f"the date or time {value:g}"
    if "%" in number_format:
        return Percent(f"{value * 100:.15g}" if "%" in code else value)
    return value
