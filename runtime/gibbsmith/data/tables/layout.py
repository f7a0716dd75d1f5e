"""Find the tables among the rows of a file: their headers, units rows, notes and data."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from gibbsmith.data import limits
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.cells import Row, is_number, is_placeholder
from gibbsmith.data.tables.delimited import SPACES
from gibbsmith.data.tables.header_rows import header_cells, take_qualifiers, take_units
from gibbsmith.data.tables.header_text import unit_in
from gibbsmith.data.tables.shapes import add_subheading_columns, aligned, side_by_side, upright
from gibbsmith.data.tables.subheadings import conditions_in
from gibbsmith.data.tables.table import Table, names_quantity

_ROWS_TO_SEARCH = 30


def find_tables(rows: Sequence[Row], delimiter: str, named: Collection[str]) -> list[Table]:
    """The tables, top to bottom. ``named`` are headers that the user has mentioned."""
    rows = upright([row for row in rows if not row.is_blank])
    finder = _Finder(rows, delimiter, {name.casefold() for name in named})
    tables = [part for table in finder.tables() for part in side_by_side(aligned(table))]
    for table in tables:
        add_subheading_columns(table)
    return tables


def _count_numbers(rows: list[Row]) -> list[int]:
    """The numbers in each row of data; 0 for a comment, a header or a subheading."""
    counts: list[int] = []
    data_pattern, texts = None, 0
    for row in rows:
        pattern = [] if row.is_comment else list(map(is_number, row.cells))
        count = sum(pattern)
        # A row like the last row of data is data too, which spares a long table the search.
        is_like_data = count > 1 and pattern == data_pattern and "=" not in str(row.cells[0])
        if count and (is_like_data or not _is_text(row, count)):
            data_pattern = pattern
        else:
            count, texts = 0, texts + 1
            limits.require_at_most(limits.TEXT_ROWS, texts, "rows of text")
        counts.append(count)
    return counts


def _is_text(row: Row, numbers: int) -> bool:
    if numbers == len(row.cells) > 1:
        return False
    equals = "=" in str(row)[1:]
    if (equals or numbers == 1) and conditions_in(row):
        return True
    if 2 * numbers > len(row.cells):
        return False
    if equals and any("=" in str(cell) for cell in row.cells[:2]):
        return True
    return sum(map(names_quantity, row.cells)) >= numbers


class _Finder:
    """One pass down the rows. Text gathers until a row of numbers shows what it was."""

    def __init__(self, rows: list[Row], delimiter: str, named: set[str]) -> None:
        self._rows, self._delimiter, self._named = rows, delimiter, named
        self._numbers = _count_numbers(rows)
        self._found: list[Table] = []
        self._held: dict[str, str] = {}

    def tables(self) -> list[Table]:
        pending: list[Row] = []
        for index, row in enumerate(self._rows):
            if not self._numbers[index] or not self._take(pending, index):
                pending.append(row)
                limits.require_at_most(limits.TEXT_ROWS, len(pending), "rows of text")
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
            table.title, table.above, self._held = (titles or [""])[-1], others, {}
            self._found.append(table)
        for text in others:
            self._note_conditions(text, among_data=bool(self._found[-1].rows))
        return True

    def _is_caption(self, index: int, current: Table | None) -> bool:
        """A line such as "Table 2" or "Sample mass, 12.5" has a number, but is not data."""
        first = self._rows[index].cells[0]
        if self._numbers[index] > 1 or is_number(first) or is_placeholder(first):
            return False
        return current is None or is_number(current.rows[0].cells[0])

    def _fits(self, header: Row, index: int) -> bool:
        """Whether a row with one number is the first of a table such as "substance, Tm"."""
        cells = zip(header.cells, self._rows[index].cells, strict=False)
        if any(map(is_number, header.cells)):
            return False
        return any(names_quantity(name) and is_number(cell) for name, cell in cells)

    def _note_conditions(self, row: Row, *, among_data: bool) -> None:
        if conditions := conditions_in(row):
            self._held = self._held | conditions
            return
        # It may be a subheading that was not understood, so what held above may not hold below.
        if among_data and (not row.is_comment or re.search(r"=|[^\W\d].*\d|\d [^\W\d]", str(row))):
            self._held = {name: cell for name, cell in self._held.items() if name == "system"}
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
        data = next(row for row in self._rows[index:run] if len(row.cells) == width)
        recent = range(index - min(len(pending), _ROWS_TO_SEARCH), index)
        nearby = [self._rows[i] for i in recent if not self._numbers[i]]
        if not nearby:
            return None, []
        divided = [(row, header_cells(row, data, self._delimiter)) for row in nearby]
        scores = [self._score(row, cells, index) for row, cells in divided]
        best = max(reversed(range(len(scores))), key=lambda i: scores[i])
        if not any(scores[best]):
            return None, []
        header, cells = divided[best]
        table, used = Table(cells, [None] * len(cells), self._delimiter), [header]
        for row, extra in divided[max(best - 1, 0) : best] + divided[best + 1 : best + 4]:
            is_above = row.number < header.number
            has_units = not conditions_in(row) and take_units(table, row, extra, is_above)
            if has_units or take_qualifiers(table, row, extra, is_above):
                used.append(row)
        return table, used

    def _score(self, row: Row, cells: list[str], index: int) -> tuple[bool, int, bool]:
        """How well a row serves as the header; all false if it cannot."""
        filled = [cell for cell in cells if not is_placeholder(cell) or cell in ("x", "X")]
        known = sum(names_quantity(c) or c.casefold() in self._named for c in filled)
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
