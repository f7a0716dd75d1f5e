"""Walk down a table: each row is a point, or says something of the points, or is reported."""

import re
from collections import Counter
from dataclasses import replace

from gibbsmith.data import limits
from gibbsmith.data.cells import Cell, Row, is_number, is_placeholder
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.delimited import SPACES, placed_under, with_footnotes_joined
from gibbsmith.data.tables.lexicon import SUMMARY
from gibbsmith.data.tables.subheadings import NAMED, conditions_in, family_of, uncertainties_in
from gibbsmith.data.tables.table import Table, names_quantity

_CAPTION = "caption"
_NOT_UNDERSTOOD = (
    "not a row of data, so the rows below are kept apart from those above: write a subheading as "
    "'T = 300 K' or 'System: a + b', and begin a remark with #"
)


def is_text(row: Row) -> bool:
    """Whether a row is no point, though it may have numbers in it."""
    numbers = 0 if row.is_comment else sum(map(is_number, row.cells))
    if not numbers or numbers == len(row.cells) > 1:
        return not numbers
    equals = "=" in str(row)[1:]
    if (equals or numbers == 1) and (conditions_in(row) or uncertainties_in(row)):
        return True
    if 2 * numbers > len(row.cells):
        return False
    if equals and any("=" in str(cell) for cell in row.cells[:2]):
        return True
    return sum(map(names_quantity, row.cells)) >= numbers


def gather_columns(table: Table) -> Table:
    """Fill in ``cells``, with a further column for each thing that subheadings or footnotes say."""
    points = _Walk(table).points()
    width = max([len(table.headers), *(len(row.cells) for row, _ in points if not table.delimiter)])
    stated = _stated_uncertainties([row for row in (*table.above, *table.body) if row.is_text])
    held = list(dict.fromkeys(name for _, each in points for name in each if name != _CAPTION))
    table.numbers = [row.number + i for row, _ in points for i in range(row.height)]
    count = len(table.numbers)
    limits.require_at_most(limits.CELLS, count * (width + len(held) + len(stated)), "cells")

    def repeated(name: str) -> list[Cell]:
        return [cell for row, each in points for cell in [each.get(name, "")] * row.height]

    table.cells = [[] for _ in range(width)]
    for position, cells in enumerate(table.cells):
        for row, _ in points:
            cells.append(row.at(position))
            if row.below:
                cells += row.column_below(position)
    table.cells += map(repeated, held)
    table.cells += [[cell] * count for cell in stated.values()]
    table.captions = repeated(_CAPTION) if any(_CAPTION in each for _, each in points) else []
    table.headers = [*table.headers, *[""] * (width - len(table.headers)), *held, *stated]
    table.units = table.units + [None] * (len(table.headers) - len(table.units))
    table.own_width = width
    return table


def _stated_uncertainties(texts: list[Row]) -> dict[str, str]:
    """One that is stated in two ways holds for only some of the points, and is not used."""
    found = dict.fromkeys(pair for row in texts for pair in uncertainties_in(row))
    counts = Counter(header for header, _ in found)
    return {header: cell for header, cell in found if counts[header] == 1}


class _Walk:
    """``_held`` is what subheadings say now, and ``_used`` what they said of the last point."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._points: list[tuple[Row, dict[str, str]]] = []
        self._held: dict[str, str] = {}
        self._used: dict[str, str] = {}
        # A title such as "a + b" names the system only in a table that goes on to name others.
        self._names_systems = any(
            NAMED in (conditions_in(row) or ()) for row in table.body if row.is_text
        )

    def points(self) -> list[tuple[Row, dict[str, str]]]:
        table = self._table
        body = lined_up(table)
        data = [row for row in body if not row.is_text]
        fits = _Shape(table, data).fits if data else bool
        for row in table.above:
            if not self._subheading(row):
                table.notes.append(str(row))
        for row in body:
            if not row.is_text:
                self._data(row, fits(row))
            elif not data or row.number > data[-1].number:
                self._closing(row)
            elif not self._subheading(row):
                self._unknown(row)
        return self._points

    def _subheading(self, row: Row) -> bool:
        conditions = dict(conditions_in(row) or {})
        named = conditions.pop(NAMED, None)
        if named and self._names_systems:
            conditions["system"] = named
        # What was said of the last point gives way, however it was spelt.
        renewed = set(map(family_of, conditions))
        stale = [name for name in self._used if family_of(name) in renewed]
        self._used = {name: cell for name, cell in self._used.items() if name not in stale}
        self._held = {name: cell for name, cell in self._held.items() if name not in stale}
        self._held = self._held | conditions
        return bool(conditions)

    def _unknown(self, row: Row) -> None:
        """It may be a subheading, so what held above it may not hold below."""
        text, table = str(row), self._table
        if row.is_comment or uncertainties_in(row):
            table.notes.append(text)
            has_value = re.search(r"=|[^\W\d].*\d|\d [^\W\d]", text) and not uncertainties_in(row)
            if self._points and has_value:
                self._held = {name: cell for name, cell in self._held.items() if name == "system"}
            return
        if self._points or re.search(r"=|\d", text):
            table.skipped.append(Skipped(_NOT_UNDERSTOOD, row.number, text=text))
        else:
            table.notes.append(text)
        self._held = ({} if self._points else self._held) | {_CAPTION: text[:60]}

    def _closing(self, row: Row) -> None:
        cells = [cell for cell in row.cells if cell != ""]
        spread = len(cells) > 1 and (self._table.delimiter != SPACES or is_placeholder(cells[0]))
        has_values = spread or re.search(r"\d[.,]\d", str(row))
        if has_values and not (row.is_comment or uncertainties_in(row)):
            self._table.skipped.append(Skipped("not a row of data", row.number, text=str(row)))
        else:
            self._table.notes.append(str(row))

    def _data(self, row: Row, fits: bool) -> None:
        table = self._table
        if not fits:
            table.misfits += misfits(row, len(table.headers))
            if len(row.cells) == 1 or re.search(r"[^\W\d_]{3}|=", str(row)):  # a subheading?
                self._held = {}
        elif any(SUMMARY.fullmatch(str(cell).rstrip(":")) for cell in row.cells[:2]):
            table.skipped.append(Skipped("a summary, not a point", row.number, text=str(row)))
        elif not self._points and numbers_the_columns(row):
            table.notes.append(f"row {row.number} numbers the columns")
        elif _is_wordy(row, table.headers):
            self._unknown(row)
        else:
            self._points.append((row, self._held))
            self._used = self._held


def _is_wordy(row: Row, headers: list[str]) -> bool:
    """A subheading that merely has a number in it: words stand where a quantity should."""
    if "=" not in str(row)[1:] and (is_number(row.cells[0]) or sum(map(is_number, row.cells)) > 1):
        return False
    return any(
        re.search(r"[^\W\d_]{4}|=", str(cell)) and names_quantity(header)
        for cell, header in zip(row.cells, headers, strict=False)
        if not (is_number(cell) or is_placeholder(cell))
    )


def misfits(row: Row, width: int) -> list[Skipped]:
    """The report on a row whose cells cannot be matched to the headers."""
    count = len(row.cells)
    reason = f"it has {count} cell{'s' * (count > 1)}, and the header has {width}"
    return [
        Skipped(reason, row.number + i, text=None if i else str(row)) for i in range(row.height)
    ]


def numbers_the_columns(row: Row) -> bool:
    """Russian tables have a row "1 2 3" under the header."""
    cells = [str(cell).removesuffix(".0") for cell in row.cells if cell != ""]
    return len(cells) > 2 and not row.below and cells == [str(i + 1) for i in range(len(cells))]


def lined_up(table: Table) -> list[Row]:
    """Between spaces, a footnote mark looks like a cell, and only its place shows an empty one."""
    width = len(table.headers)
    full = [row for row in table.body if len(row.cells) == width and not row.is_text]
    usual = Counter(map(_numeric_positions, full[:200])).most_common(1)
    numeric = usual[0][0] if usual else ()

    def mended(row: Row) -> Row:
        cells_read = map(row.at, numeric)
        if len(row.cells) > width or any(re.fullmatch("[a-h]", str(cell)) for cell in cells_read):
            row = with_footnotes_joined(row)
        is_short = full and len(row.cells) < width and "    " in row.line and not row.below
        cells = placed_under(row, full[0]) if is_short else None
        if not cells or cells != placed_under(row, full[-1]):
            return row
        # A row that merely stops early may have lost any of its cells.
        has_gap = list(filter(None, cells)) == row.cells != cells[: len(row.cells)]
        return replace(row, cells=cells) if has_gap else row

    return [mended(row) if row.line and not row.is_text else row for row in table.body]


class _Shape:
    """What most rows of a table look like."""

    def __init__(self, table: Table, rows: list[Row]) -> None:
        self._table, width = table, len(table.headers)
        self._usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        sample = [row for row in rows[:1000] if len(row.cells) in (self._usual, width)]
        patterns = Counter(map(_numeric_positions, sample)).most_common()
        self._pattern = next((p for p, _ in patterns if max(p, default=0) < width), None)

    def fits(self, row: Row) -> bool:
        """A row may lack or add cells of text at its end, but not numbers."""
        headers, count = self._table.headers, len(row.cells)
        if count == len(headers) or not self._table.delimiter:
            return True
        if any(map(is_number, row.cells[len(headers) :])) or any(
            map(names_quantity, headers[count:])
        ):
            return False
        return count == self._usual or _numeric_positions(row) == self._pattern


def _numeric_positions(row: Row) -> tuple[int, ...]:
    return tuple(position for position, cell in enumerate(row.cells) if is_number(cell))
