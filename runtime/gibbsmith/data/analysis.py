"""A gas analysis as a laboratory reports it: names, and their fractions or percentages."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np

from gibbsmith._files import PathLike
from gibbsmith._inputs import Array
from gibbsmith.data.cells import Cell, Row, is_number, is_placeholder, number_in
from gibbsmith.data.options import ReadOptions
from gibbsmith.data.reader import read_rows
from gibbsmith.data.tables.delimited import SPACES
from gibbsmith.data.tables.header_rows import header_cells
from gibbsmith.data.tables.lexicon import MASS_BASIS, SUMMARY
from gibbsmith.errors import DataError, warn

_TRACE = re.compile(
    r"(?i)[<≤] ?[\d.,]+ ?%?|traces?|tr\.?|nil|bdl|<?lo[dq]|not detected|следы|отс\.?"
)
_BY_MASS = re.compile(rf"(?i){MASS_BASIS}|^(w\d?|wt|mass|weight)$")
_NOT_AN_AMOUNT = re.compile(r"(?i)area|height|liq\w*\.? ?vol|\blv\b|unc|error|площадь")
_ROUNDING, _FAR = 1e-3, 0.03  # in the sum


@dataclass(frozen=True)
class Analysis:
    """``fractions`` add up to 1, and ``basis`` is "mole" or "mass"."""

    names: tuple[str, ...]
    fractions: Array
    basis: str


@dataclass(frozen=True)
class _Candidate:
    """A column of numbers beside names."""

    header: str
    position: int
    names: list[str]
    cells: list[Cell]

    @property
    def amounts(self) -> Array:
        return np.array([_amount(cell) for cell in self.cells])

    @property
    def excess(self) -> float:
        """How far the sum is from 1, 100 or a million, whichever is nearest."""
        total = np.nansum(self.amounts)
        return min((total / whole - 1 for whole in (1, 100, 1e6)), key=abs)


def read_analysis(path: PathLike, options: ReadOptions | None = None) -> Analysis:
    """The one column that adds up. ``options.columns`` may name it as x, or by mass as w."""
    options = options or ReadOptions()
    try:
        sheets = read_rows(path, options)
        found = [each for _, rows, mark in sheets for each in _candidates(rows, mark)]
        chosen, basis = _choose(found, options)
        amounts = chosen.amounts
        for name, cell, amount in zip(chosen.names, chosen.cells, amounts, strict=True):
            if not amount >= 0:
                raise DataError(f"the amount of {name!r}, {cell!r}, is not a number from 0 up")
    except DataError as error:
        raise DataError(f"cannot read {path}: {error}") from None
    if abs(chosen.excess) > _ROUNDING:
        warn(f"{path}: the amounts add up to {amounts.sum():g}, and are scaled to a whole")
    return Analysis(tuple(chosen.names), amounts / amounts.sum(), basis)


def _choose(found: list[_Candidate], options: ReadOptions) -> tuple[_Candidate, str]:
    named = [(key, str(wanted)) for key, wanted in options.columns.items() if key in ("x", "w")]
    for _, wanted in named:
        found = [each for each in found if wanted in (each.header, str(each.position + 1))]
    found = [each for each in found if named or not _NOT_AN_AMOUNT.search(each.header)]
    whole = [each for each in found if abs(each.excess) <= _FAR]
    whole = [each for each in whole if len(each.names) > 1] or whole
    if not whole:
        nearest = min(found, key=lambda each: abs(each.excess), default=None)
        total = f"; the nearest adds up to {np.nansum(nearest.amounts):g}" if nearest else ""
        raise DataError(f"no column of numbers beside names adds up to 1 or to 100{total}")
    by_mole = [each for each in whole if not _BY_MASS.search(each.header)]
    said = [each for each in by_mole if re.search("(?i)mol|мол", each.header)]
    first, *others = said or by_mole or whole
    if any(each.cells != first.cells for each in others):
        listed = ", ".join(repr(each.header or each.position + 1) for each in (first, *others))
        raise DataError(
            f"it holds several analyses ({listed}): give --column x=HEADER or --sheet, or keep one"
        )
    is_mass = named[0][0] == "w" if named else not by_mole
    return first, "mass" if is_mass else "mole"


def _candidates(rows: Sequence[Row], delimiter: str) -> Iterator[_Candidate]:
    rows = [row for row in rows if not row.is_blank]
    grid = [_with_name_joined(row.cells) if delimiter == SPACES else row.cells for row in rows]
    is_entry = [
        bool(_name_in(cells)) and not (row.is_comment or _is_total(_name_in(cells)))
        for row, cells in zip(rows, grid, strict=True)
    ]
    found: list[_Candidate] = []
    for are_entries, run in groupby(range(len(grid)), is_entry.__getitem__):
        indices = list(run)
        if are_entries:
            entries = [Row(0, grid[index]) for index in indices]
            found += _down(entries, rows[max(indices[0] - 2, 0) : indices[0]], delimiter)
    yield from found
    # Methane's 99 % and the 1 beside it would pass for an analysis too.
    is_down = any(len(each.names) > 1 and abs(each.excess) <= _FAR for each in found)
    for top, names in () if is_down else enumerate(grid):
        if sum(map(_is_name, names)) > 1 and not is_entry[top]:
            yield from _across(names, (Row(0, cells) for cells in islice(grid, top + 1, None)))


def _down(entries: list[Row], above: list[Row], delimiter: str) -> Iterator[_Candidate]:
    """A name in each row, and an analysis in each column."""
    width, names = max(len(row.cells) for row in entries), [_name_in(row.cells) for row in entries]
    heads = [
        Row(0, header_cells(row, entries[0], delimiter) or [str(row)] * width) for row in above
    ]
    # A row of units has nothing over the names, and needs the row above it.
    heads = heads[-1:] if heads and heads[-1].at(0) else heads
    for position in range(width):
        cells = [row.at(position) for row in entries]
        if any(map(is_number, cells)):
            header = " ".join(str(row.at(position)) for row in heads).strip()
            yield _Candidate(header, position, names, cells)


def _across(names: Sequence[Cell], rows: Iterator[Row]) -> Iterator[_Candidate]:
    """The names in one row, and an analysis in each row under it."""
    named = [i for i, name in enumerate(names) if _is_name(name) and not _is_total(str(name))]
    for position, row in enumerate(rows):
        places = [i for i in named if row.at(i) != "" and not _is_name(row.at(i))]
        if len(places) < 2:
            return
        label = " ".join(str(row.at(i)) for i in range(places[0]))
        yield _Candidate(label, position, [str(names[i]) for i in places], [*map(row.at, places)])


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d_]", cell)) and np.isnan(_amount(cell))


def _name_in(cells: Sequence[Cell]) -> str:
    """The first name in a row that goes on to an amount; empty for any other row."""
    place = next((i for i, cell in enumerate(cells) if _is_name(cell)), len(cells))
    has_amount = any(cell != "" and not np.isnan(_amount(cell)) for cell in cells[place:])
    return str(cells[place]) if has_amount else ""


def _is_total(name: str) -> bool:
    return SUMMARY.fullmatch(re.split(r"[ :(,]", name)[0]) is not None


def _with_name_joined(cells: Sequence[Cell]) -> list[Cell]:
    """Spaces also divide a name such as carbon dioxide."""
    start = next((i for i, cell in enumerate(cells) if _is_name(cell)), len(cells))
    stop = next((i for i in range(start, len(cells)) if not _is_name(cells[i])), len(cells))
    if stop == len(cells):
        return list(cells)
    return [*cells[:start], " ".join(map(str, cells[start:stop])), *cells[stop:]]


def _amount(cell: Cell) -> float:
    """Zero for a trace, and NaN for anything else that is no number. Parts per million are in %."""
    number = number_in(cell)
    if number:
        return number.value() * {"": 1, "%": 1, "ppm": 1e-4}.get(number.unit, np.nan)
    is_none = is_placeholder(cell) and not str(cell).startswith(("#", "?"))
    return 0.0 if is_none or _TRACE.fullmatch(str(cell)) else np.nan
