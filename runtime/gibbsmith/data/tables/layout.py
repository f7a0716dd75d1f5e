"""Find the tables among the rows of a file: which rows are text, and which of those are headers."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from gibbsmith.data import limits
from gibbsmith.data.cells import Row, is_number, is_placeholder
from gibbsmith.data.tables.body import gather_columns, is_text
from gibbsmith.data.tables.delimited import SPACES, placed_under, with_footnotes_joined
from gibbsmith.data.tables.header_rows import header_cells, stack
from gibbsmith.data.tables.header_text import unit_in
from gibbsmith.data.tables.shapes import side_by_side, upright
from gibbsmith.data.tables.subheadings import NAMED, conditions_in, uncertainties_in
from gibbsmith.data.tables.table import Table, names_quantity

_ROWS_TO_SEARCH = 30


def find_tables(rows: Sequence[Row], delimiter: str, named: Collection[str]) -> list[Table]:
    """The tables, top to bottom. ``named`` are headers that the user has mentioned."""
    rows = upright([row for row in rows if not row.is_blank])
    finder = _Finder(rows, delimiter, {name.casefold() for name in named})
    return [gather_columns(part) for table in finder.tables() for part in side_by_side(table)]


def _count_numbers(rows: list[Row]) -> list[int]:
    """The numbers in each row of data; 0 for a comment, a header or a subheading."""
    counts: list[int] = []
    data_pattern, texts = None, 0
    for row in rows:
        pattern = [] if row.is_comment else list(map(is_number, row.cells))
        count = sum(pattern)
        # A row like the last row of data is data too, which spares a long table the search.
        is_like_data = count > 1 and pattern == data_pattern and "=" not in str(row.cells[0])
        if is_like_data or not is_text(row):
            data_pattern = pattern
        else:
            count, texts = 0, texts + 1
            limits.require_at_most(limits.TEXT_ROWS, texts, "rows of text")
        counts.append(count)
    return counts


class _Finder:
    """One pass down the rows. Text gathers until a row of numbers shows what it was."""

    def __init__(self, rows: list[Row], delimiter: str, named: set[str]) -> None:
        self._rows, self._delimiter, self._named = rows, delimiter, named
        self._numbers = _count_numbers(rows)
        self._found: list[Table] = []
        self._last_point: Row | None = None

    def tables(self) -> list[Table]:
        pending: list[Row] = []
        for index, row in enumerate(self._rows):
            if self._numbers[index] and self._take(pending, index):
                self._found[-1].body.append(row)
                pending, self._last_point = [], row
            else:
                pending.append(replace(row, is_text=True))
                limits.require_at_most(limits.TEXT_ROWS, len(pending), "rows of text")
        if self._found:
            self._found[-1].body += pending
        return self._found

    def _take(self, pending: list[Row], index: int) -> bool:
        """Whether the row is data. If so, deal with the text that came before it."""
        row, current = self._rows[index], self._found[-1] if self._found else None
        if self._is_caption(index) and not (pending and self._fits(pending[-1], index)):
            return False
        table = self._table_under(pending, index) if pending else None
        if table is None and current:
            current.body += pending
            return True
        if table is None:
            if 2 * self._numbers[index] <= sum(cell != "" for cell in row.cells):
                return False
            table = Table([""] * len(row.cells), [None] * len(row.cells), self._delimiter)
            table.above = pending
        footnotes = self._footnotes(table.above, current.body[-1]) if current else []
        if current:
            current.body += footnotes
        texts = [text for text in (*table.above, *table.body) if not text.is_comment]
        titles = [str(text) for text in texts if set(conditions_in(text) or ()) <= {NAMED}]
        if (
            current
            and not (titles or footnotes)
            and (table.headers, table.units) == (current.headers, current.units)
        ):
            current.body += table.above + table.body  # the header again, as on a new page
        else:
            limits.require_at_most(limits.DATA_SETS, len(self._found) + 1, "tables")
            table.title = (titles or [""])[-1]
            self._found.append(table)
        return True

    def _footnotes(self, between: list[Row], last: Row) -> list[Row]:
        """Take from the text between two tables the uncertainties that close the first."""
        taken = []
        for count, row in enumerate(list(between), 1):
            if str(row).casefold().startswith(("table", "таблица")):
                break
            # After a gap, only its place before a title shows that it is not the next table's.
            if uncertainties_in(row) and (row.number == last.number + count or row != between[-1]):
                between.remove(row)
                taken.append(row)
        return taken

    def _is_caption(self, index: int) -> bool:
        """A line such as "Table 2" or "Sample mass, 12.5" has a number, but is not data."""
        first = self._rows[index].cells[0]
        if self._numbers[index] > 1 or is_number(first) or is_placeholder(first):
            return False
        return self._last_point is None or is_number(self._last_point.cells[0])

    def _fits(self, header: Row, index: int) -> bool:
        """Whether a row with one number is the first of a table such as "substance, Tm"."""
        cells = zip(header.cells, self._rows[index].cells, strict=False)
        if any(map(is_number, header.cells)):
            return False
        return any(names_quantity(name) and is_number(cell) for name, cell in cells)

    def _table_under(self, pending: list[Row], index: int) -> Table | None:
        """The table whose header is among the pending rows, with the others around it."""
        recent = enumerate(pending[-_ROWS_TO_SEARCH:], index - min(len(pending), _ROWS_TO_SEARCH))
        nearby = [row for i, row in recent if not self._numbers[i]]
        choices = [
            (self._score(row, model), place, preference, model)
            for preference, model in self._models(index)
            for place, row in enumerate(nearby)
        ]
        score, best, _, model = max(choices, key=lambda each: each[:3], default=((), 0, 0, None))
        if not (any(score) and model):
            return None
        table, used = stack(nearby, best, model, self._delimiter)
        at = pending.index(nearby[best])
        table.above = [row for row in pending[:at] if row not in used]
        table.body = [row for row in pending[at:] if row not in used]
        return table

    def _models(self, index: int) -> list[tuple[int, Row]]:
        """The rows of data that a header may have to match, each with how likely that is."""
        ahead = range(index, min(index + _ROWS_TO_SEARCH, len(self._rows)))
        run = self._rows[index : next((i for i in ahead if not self._numbers[i]), ahead.stop)]
        width = Counter(len(row.cells) for row in run).most_common(1)[0][0]
        usual = next(row for row in run if len(row.cells) == width)
        if self._delimiter != SPACES:
            return [(0, usual)]
        # Between spaces, footnote marks add cells to a row, and empty cells are missing from it.
        joined = with_footnotes_joined(usual)
        fullest = max(map(with_footnotes_joined, run), key=lambda r: sum(map(is_number, r.cells)))
        has_gaps = "" in (placed_under(joined, fullest) or [])[: len(joined.cells)]
        return [(1, usual), (2, joined), (3 * has_gaps, fullest)]

    def _score(self, row: Row, data: Row) -> tuple[bool, int, bool]:
        """How well a row serves as the header; all false if it cannot."""
        cells = header_cells(row, data, self._delimiter)
        filled = [cell for cell in cells if not is_placeholder(cell) or cell in ("x", "X")]
        if (len(filled) < 2 and len(data.cells) > 1) or not filled:
            return False, 0, False
        if "=" in filled[0].partition("(")[0] or "=" in row.cells or uncertainties_in(row):
            return False, 0, False  # a subheading, even if it is not understood
        said = any(set(conditions_in(Row(0, [cell])) or ()) - {"phase"} for cell in filled)
        if (said or conditions_in(row)) and not any(map(names_quantity, filled)):
            return False, 0, False
        known = sum(names_quantity(c) or c.casefold() in self._named for c in filled)
        spans = len(filled) >= sum(map(is_number, data.cells)) and not any(map(is_number, filled))
        all_units = all(unit_in(cell) is not None for cell in filled)
        if known <= sum(map(is_number, filled)):
            known = 0
        if self._found and known < 2 and (row.is_comment or not spans):
            return False, 0, False
        plain = not row.is_comment and (self._found or not all_units) and (known or spans)
        return bool(plain and known and not all_units), known, bool(plain)
