"""Find the tables among the rows of a file: their headers, units rows, notes and data."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from gibbsmith.data import limits
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.cells import Cell, Row, is_number, is_placeholder
from gibbsmith.data.tables.delimited import SPACES, header_cells
from gibbsmith.data.tables.headers import understand, unit_in
from gibbsmith.data.tables.lexicon import SUMMARY, phases_named
from gibbsmith.data.tables.subheadings import conditions_in
from gibbsmith.data.vocabulary import LABELS, si_unit

_RULE = re.compile(r"[-=_+|:*\s]*")
_ROWS_TO_SEARCH = 30


@dataclass
class Table:
    """``delimiter`` is empty in a workbook. Columns from ``own_width`` on are subheadings."""

    headers: list[str]
    units: list[str | None]
    delimiter: str
    own_width: int = 0
    title: str = ""
    rows: list[Row] = field(default_factory=list)
    conditions: list[dict[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    misfits: list[Skipped] = field(default_factory=list)


def find_tables(rows: Sequence[Row], delimiter: str, named: Collection[str]) -> list[Table]:
    """The tables, top to bottom. ``named`` are headers that the user has mentioned."""
    rows = [row for row in rows if not _is_blank(row)]
    finder = _Finder(_upright(rows), delimiter, {name.casefold() for name in named})
    tables = [part for table in finder.tables() for part in _side_by_side(_aligned(table))]
    for table in tables:
        _add_subheading_columns(table)
    return tables


def _is_blank(row: Row) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row.cells)


def _names_quantity(cell: Cell) -> bool:
    heading = understand(cell) if isinstance(cell, str) and cell else None
    if heading is None or heading.needs_unit_to_count or not heading.quantities:
        return False
    return heading.quantities[0] not in LABELS


def _upright(rows: list[Row]) -> list[Row]:
    """A table with one quantity in each row is turned, so that each has a column."""
    lying = []
    for row in rows:
        if not row.is_comment and any(map(is_number, row.cells[1:])):
            if not _names_quantity(row.cells[0]) or "=" in str(row) or len(lying) > 20:
                return rows
            lying.append(row)
    if len(lying) < 2 or len({row.cells[0] for row in lying}) < len(lying):
        return rows
    note = Row(0, [], "The table has a quantity in each row: 'row' here counts its columns", True)
    width = max(len(row.cells) for row in lying)
    turned = [Row(i + 1, [row.at(i) for row in lying]) for i in range(width)]
    others = [Row(row.number, [], str(row), True) for row in rows if row not in lying]
    return [*others, note, *(row for row in turned if not _is_blank(row))]


class _Finder:
    """One pass down the rows. Text gathers until a row of numbers shows what it was."""

    def __init__(self, rows: list[Row], delimiter: str, named: set[str]) -> None:
        self._rows, self._delimiter, self._named = rows, delimiter, named
        self._numbers = [0 if row.is_comment else self._count_numbers(row) for row in rows]
        texts = sum(not (n or row.is_comment) for n, row in zip(self._numbers, rows, strict=True))
        limits.require_at_most(limits.TEXT_ROWS, texts, "rows without a number")
        self._found: list[Table] = []
        self._held: dict[str, str] = {}

    @staticmethod
    def _count_numbers(row: Row) -> int:
        count = sum(map(is_number, row.cells))
        if not count or count == len(row.cells):
            return count
        if count <= 4 and any("=" in str(cell)[1:] or cell == "=" for cell in row.cells[:3]):
            return 0 if conditions_in(row) or count == 1 else count
        return (
            0
            if 2 * count <= len(row.cells) and sum(map(_names_quantity, row.cells)) >= count
            else count
        )

    def tables(self) -> list[Table]:
        pending: list[Row] = []
        for index, row in enumerate(self._rows):
            if not self._numbers[index] or not self._take(pending, index):
                pending.append(row)
                limits.require_at_most(limits.TEXT_ROWS * 10, len(pending), "rows of text")
                continue
            pending = []
            self._found[-1].rows.append(row)
            self._found[-1].conditions.append(self._held)
        for row in pending if self._found else ():
            cells = [cell for cell in row.cells if cell != ""]
            spread = len(cells) > 1 and (self._delimiter != SPACES or is_placeholder(cells[0]))
            self._set_aside(row, lost=spread or re.search(r"\d[.,]\d", str(row)) is not None)
        return self._found

    def _take(self, pending: list[Row], index: int) -> bool:
        """Whether the row is data. If so, deal with the text that came before it."""
        row, current = self._rows[index], self._found[-1] if self._found else None
        if self._is_caption(index, current) and not (pending and self._fits(pending[-1], index)):
            return False
        table, used = self._table_under(pending, index) if pending else (None, [])
        if table is None and current is None:
            if 2 * self._numbers[index] <= sum(cell != "" for cell in row.cells):
                return False
            table = Table([""] * len(row.cells), [None] * len(row.cells), self._delimiter)
        others = [row for row in pending if row not in used]
        same = (
            table and current and (table.headers, table.units) == (current.headers, current.units)
        )
        if table and not (same and all(row.is_comment or conditions_in(row) for row in others)):
            limits.require_at_most(limits.DATA_SETS, len(self._found) + 1, "tables")
            titles = [str(row) for row in others if not (row.is_comment or conditions_in(row))]
            table.title, self._held = (titles or [""])[-1], {}
            self._found.append(table)
        for text in others:
            self._note_conditions(text, among_data=bool(self._found[-1].rows))
        return True

    def _is_caption(self, index: int, current: Table | None) -> bool:
        """ "Table 2" or "Sample mass, 12.5" has a number, but is not data."""
        first = self._rows[index].cells[0]
        if self._numbers[index] > 1 or is_number(first) or is_placeholder(first):
            return False
        return current is None or is_number(current.rows[0].cells[0])

    def _fits(self, header: Row, index: int) -> bool:
        """Whether a row with one number is the first of a table such as "substance, Tm"."""
        cells = zip(header.cells, self._rows[index].cells, strict=False)
        if any(map(is_number, header.cells)):
            return False
        return any(_names_quantity(name) and is_number(cell) for name, cell in cells)

    def _note_conditions(self, row: Row, *, among_data: bool) -> None:
        if conditions := conditions_in(row):
            self._held = self._held | conditions
            return
        if among_data and "=" in str(row):  # what held above may not hold below
            self._held = {name: cell for name, cell in self._held.items() if name in LABELS}
        self._set_aside(row, lost=among_data)

    def _set_aside(self, row: Row, *, lost: bool) -> None:
        if lost and not row.is_comment:
            self._found[-1].skipped.append(Skipped("not a row of data", row.number, text=str(row)))
        else:
            self._found[-1].notes.append(str(row))

    def _table_under(self, pending: list[Row], index: int) -> tuple[Table | None, list[Row]]:
        """The table whose header is among the pending rows, and the rows that this took."""
        ahead = range(index, min(index + _ROWS_TO_SEARCH, len(self._rows)))
        run = next((i for i in ahead if not self._numbers[i]), ahead.stop)
        width = Counter(len(row.cells) for row in self._rows[index:run]).most_common(1)[0][0]
        nearby = pending[-_ROWS_TO_SEARCH:]
        divided = [(row, header_cells(row, width, self._delimiter) or []) for row in nearby]
        scores = [self._score(row, cells, index) for row, cells in divided]
        best = max(reversed(range(len(scores))), key=lambda i: scores[i])
        if not any(scores[best]):
            return None, []
        header, cells = divided[best]
        table, used = Table(cells, [None] * len(cells), self._delimiter), [header]
        for row, extra in divided[max(best - 1, 0) : best] + divided[best + 1 : best + 4]:
            if _take_units(table, row, extra) or _take_phases(table, extra):
                used.append(row)
        return table, used

    def _score(self, row: Row, cells: list[str], index: int) -> tuple[bool, int, bool]:
        """How well a row serves as the header; all false if it cannot."""
        filled = [cell for cell in cells if not is_placeholder(cell) or cell in ("x", "X")]
        known = sum(_names_quantity(c) or c.casefold() in self._named for c in filled)
        spans = len(filled) >= self._numbers[index] and not any(map(is_number, filled))
        all_units = all(unit_in(cell) is not None for cell in filled)
        if known <= sum(map(is_number, filled)) or conditions_in(row):
            known = 0
        if len(filled) < 2 and len(self._rows[index].cells) > 1:
            return False, 0, False
        if self._found and known < 2 and (row.is_comment or not spans):
            return False, 0, False
        plain = not row.is_comment and (self._found or not all_units) and (known or spans)
        return bool(plain and known and not all_units), known, bool(plain)


def _take_units(table: Table, row: Row, cells: list[str]) -> bool:
    if table.delimiter == SPACES and not cells:
        # A pure number has no unit, and spaces leave no empty cell for it.
        wanting = [i for i, header in enumerate(table.headers) if _has_dimension(header)]
        given = header_cells(row, len(wanting), SPACES) or []
        placed = dict(zip(wanting, given, strict=False))
        cells = [placed.get(i, "") for i in range(len(table.headers))]
    units = [unit_in(cell) for cell in cells]
    known, unknown = sum(map(bool, units)), units.count(None)
    if not known or unknown > known or any(table.units):
        return False
    for position, cell in enumerate(cells[: len(table.units)]):
        if cell and not _is_label(table.headers[position]):
            table.units[position] = cell if units[position] is None else units[position] or None
    return True


def _is_label(header: str) -> bool:
    heading = understand(header)
    return heading is not None and any(name in LABELS for name in heading.quantities)


def _has_dimension(header: str) -> bool:
    heading = understand(header)
    return heading is not None and any(map(si_unit, heading.quantities))


def _take_phases(table: Table, cells: list[str]) -> bool:
    """Join a row such as ", liquid, vapour" to the headers that it stands under or over."""
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or not all(map(phases_named, filled)):
        return False
    headers, phase = list(table.headers), ""
    for position, cell in enumerate(cells[: len(headers)]):
        if cell and position and not headers[position]:  # under a header merged across both
            headers[position] = headers[position - 1]
        phase = cell or phase
        if phase and headers[position]:
            table.headers[position] = f"{phase} {headers[position]}"
    return True


def _aligned(table: Table) -> Table:
    """Without the rows that are not points, or whose cells cannot be matched to the headers."""
    width = len(table.headers)
    usual = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    regular = {width}
    if usual < width and not any(map(_names_quantity, table.headers[usual:])):
        regular.add(usual)
    sample = [row for row in table.rows[:1000] if len(row.cells) in (usual, width)]
    patterns = Counter(_numeric_positions(row) for row in sample)
    pattern = next((p for p, _ in patterns.most_common() if max(p) < width), None)
    kept = []
    for row, conditions in zip(table.rows, table.conditions, strict=True):
        count = len(row.cells)
        fits = count in regular or not table.delimiter
        if not fits and count > width:
            spill = any(map(is_number, row.cells[width:]))
            fits = not spill and (count == usual or _numeric_positions(row) == pattern)
        elif not fits:
            named = any(map(_names_quantity, table.headers[count:]))
            fits = not named and _numeric_positions(row) == pattern
        if not fits:
            reason = f"it has {count} cells, and the header has {width}"
            table.misfits.append(Skipped(reason, row.number, text=str(row)))
        elif any(
            isinstance(cell, str) and SUMMARY.fullmatch(cell.rstrip(":")) for cell in row.cells[:2]
        ):
            table.skipped.append(Skipped("a summary, not a point", row.number, text=str(row)))
        else:
            kept.append((row, conditions))
    table.rows, table.conditions = [row for row, _ in kept], [held for _, held in kept]
    extra = max((len(row.cells) for row in table.rows if not table.delimiter), default=0) - width
    table.headers += [""] * extra
    table.units += [None] * extra
    return table


def _numeric_positions(row: Row) -> tuple[int, ...]:
    return tuple(position for position, cell in enumerate(row.cells) if is_number(cell))


def _side_by_side(table: Table) -> list[Table]:
    """Divide a table in which the same quantities start again further to the right."""
    names = [
        h.quantities if (h := understand(text)) and not h.coverage else () for text in table.headers
    ]
    first = next((position for position, name in enumerate(names) if name), 0)
    starts = [
        position
        for position in range(first + 2, len(names))
        if table.headers[position] == table.headers[first] != ""
        or (names[position] == names[first] != () and not table.headers[position - 1])
    ]
    spans = list(zip([0, *starts], [*starts, len(names)], strict=True))
    if not starts or any(sum(map(bool, names[start:stop])) < 2 for start, stop in spans):
        return [table]
    parts = []
    for start, stop in spans:
        part = Table(table.headers[start:stop], table.units[start:stop], table.delimiter)
        part.title, part.notes = f"columns {start + 1} to {stop}", table.notes
        for row, conditions in zip(table.rows, table.conditions, strict=True):
            if any(cell != "" for cell in row.cells[start:stop]):
                part.rows.append(Row(row.number, row.cells[start:stop]))
                part.conditions.append(conditions)
        parts.append(part)
    parts[0].skipped, parts[0].misfits = table.skipped, table.misfits
    return parts


def _add_subheading_columns(table: Table) -> None:
    width = table.own_width = len(table.headers)
    names = list(dict.fromkeys(name for held in table.conditions for name in held))
    limits.require_at_most(limits.CELLS, len(table.rows) * (width + len(names)), "cells")
    if names:
        table.headers, table.units = table.headers + names, table.units + [None] * len(names)
        table.rows = [
            Row(row.number, [*map(row.at, range(width)), *(held.get(name, "") for name in names)])
            for row, held in zip(table.rows, table.conditions, strict=True)
        ]
