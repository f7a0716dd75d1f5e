"""Bring a table to one shape: a column for each quantity, and a row for each point."""

import re
from collections import Counter
from dataclasses import replace

from gibbsmith.data import limits
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.cells import Row, is_number
from gibbsmith.data.tables.delimited import placed_under
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.tables.heading import Heading
from gibbsmith.data.tables.lexicon import SUMMARY
from gibbsmith.data.tables.subheadings import conditions_in
from gibbsmith.data.tables.table import Table, names_quantity

_MOST_QUANTITIES = 20


def upright(rows: list[Row]) -> list[Row]:
    """A table with one quantity in each row is turned, so that each has a column."""
    lying: dict[int, Row] = {}
    for row in rows:
        if not row.is_comment and any(map(is_number, row.cells[1:])):
            if not names_quantity(row.cells[0]) or "=" in str(row) or len(lying) > _MOST_QUANTITIES:
                return rows
            lying[row.number] = row
    if len(lying) < 2 or len({row.cells[0] for row in lying.values()}) < len(lying):
        return rows
    note = Row(0, [], "The table has a quantity in each row: 'row' here counts its columns", True)
    width = max(len(row.cells) for row in lying.values())
    turned = [Row(i + 1, [row.at(i) for row in lying.values()]) for i in range(width)]
    others = [Row(row.number, [], str(row), True) for row in rows if row.number not in lying]
    return [*others, note, *(row for row in turned if not row.is_blank)]


def aligned(table: Table) -> Table:
    """Without the rows that are not points, or whose cells cannot be matched to the headers."""
    width = len(table.headers)
    _fill_gaps(table)
    usual = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    sample = [row for row in table.rows[:1000] if len(row.cells) in (usual, width)]
    patterns = Counter(_numeric_positions(row) for row in sample)
    pattern = next((p for p, _ in patterns.most_common() if max(p, default=0) < width), None)
    kept, ended = [], None
    for index, (row, conditions) in enumerate(zip(table.rows, table.conditions, strict=True)):
        if not _fits(row, table, usual, pattern):
            count = len(row.cells)
            reason = f"it has {count} cell{'s' * (count > 1)}, and the header has {width}"
            table.misfits.append(Skipped(reason, row.number, text=str(row)))
            if count == 1 or re.search(r"[^\W\d_]{3}|=", str(row)):  # it may be a subheading
                ended = conditions
        elif any(SUMMARY.fullmatch(str(cell).rstrip(":")) for cell in row.cells[:2]):
            table.skipped.append(Skipped("a summary, not a point", row.number, text=str(row)))
        elif index == 0 and _numbers_the_columns(row):
            table.notes.append(f"row {row.number} numbers the columns")
        else:
            kept.append((row, {} if conditions is ended else conditions))
    table.rows, table.conditions = [row for row, _ in kept], [held for _, held in kept]
    extra = max((len(row.cells) for row in table.rows if not table.delimiter), default=0) - width
    table.headers += [""] * extra
    table.units += [None] * extra
    return table


def _fill_gaps(table: Table) -> None:
    """In columns lined up by spaces, only its place shows which cell of a row is empty."""
    width = len(table.headers)
    full = [row for row in table.rows if len(row.cells) == width]
    for index, row in enumerate(table.rows):
        if full and len(row.cells) < width and "    " in row.line:
            cells = placed_under(row, full[0])
            if not cells or cells != placed_under(row, full[-1]):
                continue
            # A row that merely stops early may have lost any of its cells.
            if list(filter(None, cells)) == row.cells != cells[: len(row.cells)]:
                table.rows[index] = replace(row, cells=cells)


def _fits(row: Row, table: Table, usual: int, pattern: tuple[int, ...] | None) -> bool:
    """A row may lack or add cells of text at its end, but not numbers."""
    count, width = len(row.cells), len(table.headers)
    if count == width or not table.delimiter:
        return True
    if any(map(is_number, row.cells[width:])) or any(map(names_quantity, table.headers[count:])):
        return False
    return count == usual or _numeric_positions(row) == pattern


def _numeric_positions(row: Row) -> tuple[int, ...]:
    return tuple(position for position, cell in enumerate(row.cells) if is_number(cell))


def _numbers_the_columns(row: Row) -> bool:
    """Russian tables have a row "1 2 3" under the header."""
    cells = [str(cell).removesuffix(".0") for cell in row.cells if cell != ""]
    return len(cells) > 2 and cells == [str(number + 1) for number in range(len(cells))]


def side_by_side(table: Table) -> list[Table]:
    """Divide a table in which the same quantities start again further to the right."""
    spans = _blocks(table.headers)
    if len(spans) < 2:
        return [table]
    parts = []
    for start, stop in spans:
        part = Table(table.headers[start:stop], table.units[start:stop], table.delimiter)
        part.title, part.notes = f"columns {start + 1} to {stop}", table.notes
        own: dict[str, str] = {}
        for row in table.above:  # "T = 300 K" or a name, over each block
            captions = [Row(row.number, row.cells[i:j]) for i, j in spans]
            if not row.is_comment and row.line == "" and all(map(str, captions)):
                caption = Row(row.number, row.cells[start:stop])
                part.title, own = str(caption), own | (conditions_in(caption) or {})
        for row, conditions in zip(table.rows, table.conditions, strict=True):
            if any(cell != "" for cell in row.cells[start:stop]):
                part.rows.append(Row(row.number, row.cells[start:stop]))
                part.conditions.append(conditions | own)
        parts.append(part)
    parts[0].skipped, parts[0].misfits = table.skipped, table.misfits
    return parts


def _blocks(headers: list[str]) -> list[tuple[int, int]]:
    headings = [understand(header) or Heading(()) for header in headers]
    names = [() if heading.coverage else heading.quantities for heading in headings]
    first = next((position for position, name in enumerate(names) if name), 0)

    def starts_again(at: int) -> bool:
        # The same quantity in another unit is not a new block, but in another phase it is.
        other_phase = names[at] == ("T",) and headings[at].marks != headings[first].marks
        pair_repeats = names[at : at + 2] == names[first : first + 2]
        return headers[at] == headers[first] != "" or (
            names[at] == names[first] != ()
            and (not headers[at - 1] or (other_phase and pair_repeats))
        )

    starts = list(filter(starts_again, range(first + 2, len(names))))
    spans = list(zip([0, *starts], [*starts, len(names)], strict=True))
    return spans if all(sum(map(bool, names[start:stop])) > 1 for start, stop in spans) else []


def add_subheading_columns(table: Table) -> None:
    """Make a column of each quantity that subheadings hold fixed."""
    width = table.own_width = len(table.headers)
    names = list(dict.fromkeys(name for held in table.conditions for name in held))
    limits.require_at_most(limits.CELLS, len(table.rows) * (width + len(names)), "cells")
    if names:
        table.headers, table.units = table.headers + names, table.units + [None] * len(names)
        table.rows = [
            Row(row.number, [*map(row.at, range(width)), *(held.get(name, "") for name in names)])
            for row, held in zip(table.rows, table.conditions, strict=True)
        ]
