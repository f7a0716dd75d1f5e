"""The rows of text over a table: divide them into columns, and stack them into one header."""

import re
from collections import Counter
from itertools import pairwise

from gibbsmith.data.cells import COVERED, Row
from gibbsmith.data.tables.delimited import SPACES, placed_under, split_line
from gibbsmith.data.tables.header_text import plain_unit, unit_in, without_markup
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.tables.heading import with_unit
from gibbsmith.data.tables.lexicon import NOT_MEASURED, QUALIFIERS, look_up, phases_named, words_of
from gibbsmith.data.tables.subheadings import conditions_in
from gibbsmith.data.tables.table import Table, names_quantity
from gibbsmith.data.units import is_unit
from gibbsmith.data.vocabulary import FRACTION, LABELS, both_bases, si_unit

_CHANGES_MEANING = re.compile(
    rf"(?i)(?:{NOT_MEASURED})\b.{{0,30}}|.*\[\d+\]|gauge|изб\w*|[x×*] ?10[-^\d]*"
)
_FACTOR = re.compile(r"10\^?[-−]?\d|10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def header_cells(row: Row, data: Row, delimiter: str) -> list[str]:
    """A row of text as one cell for each of a data row's; empty if it cannot be divided so."""
    cells = [cell if isinstance(cell, str) else f"{cell:g}" for cell in row.cells]
    width = len(data.cells)
    if not delimiter or len(cells) == width:
        # In "p (bar)" over two columns, the words are as many only by chance.
        is_chance = "   " in row.line and any(b and _continues(a, b) for a, b in pairwise(cells))
        return (is_chance and placed_under(row, data)) or cells
    if delimiter != SPACES and len(cells) > 1:
        return _regroup(row, width, delimiter) or cells
    if len(cells) == width - 1 and re.match(r'"\d+" ', data.line):  # R numbers its rows
        return ["", *cells]
    words = row if delimiter == SPACES else Row(row.number, split_line(row.text, SPACES), row.text)
    return _regroup(words, width, SPACES) or placed_under(row, data) or []


def _regroup(row: Row, width: int, delimiter: str) -> list[str] | None:
    """A header's cells, where the delimiter also stands inside them: ``T, K  p, MPa``."""
    if delimiter == SPACES:
        wide = re.split(r"\s{2,}|\t", row.text)
        if len(wide) == width:
            return [cell.strip('"') for cell in wide]
    glue = " " if delimiter == SPACES else f"{delimiter} "
    cells = [str(cell) for cell in row.cells]
    factors = [i for i, cell in enumerate(cells) if i and _FACTOR.fullmatch(cell)]
    for i in reversed(factors):
        if factors[-1] == len(row.cells) - 1:  # "x 10^4": this author puts them last
            cells[i - 1 : i + 1] = [glue.join(cells[i - 1 : i + 1])]
        elif re.fullmatch(r"[xyw]\d?", cells[i - 1]) and "/" in cells[i + 1]:
            return None  # in "x 10^4 p/MPa" it may be of either
    for belongs in (_continues, _is_its_unit, _lacks_unit):
        if len(cells) <= width or (belongs is _lacks_unit and delimiter != SPACES):
            break
        merged = cells[:1]
        for cell in cells[1:]:
            if cell and belongs(merged[-1][-200:], cell):
                merged[-1] += glue + cell
            else:
                merged.append(cell)
        cells = merged
    return cells if len(cells) == width else None


def _continues(before: str, cell: str) -> bool:
    unclosed = sum(map(before.count, "([{")) > sum(map(before.count, ")]}"))
    is_factor = _FACTOR.fullmatch(before) or before.endswith((",", "/", "×", "·", "*"))
    return bool(unclosed or is_factor or cell[0] in "([{/%×·")


def _is_its_unit(before: str, cell: str) -> bool:
    # R, C and the like may be units, but are likelier the next column's symbol.
    return is_unit(cell) and (len(cell) > 1 or cell in "KК" or before in ("T", "t"))


def _lacks_unit(before: str, cell: str) -> bool:
    """Words such as ``Vapour pressure`` run on until their unit; a symbol stands alone."""
    return len(before) > 3 and before.replace(" ", "").replace(".", "").isalpha()


def stack(rows: list[Row], best: int, data: Row, delimiter: str) -> tuple[Table, list[Row]]:
    """The table under one of the rows and those next to it that add to it; and these rows."""
    cells = header_cells(rows[best], data, delimiter)
    table, used = Table(list(cells), [None] * len(cells), delimiter), [rows[best]]
    for row in rows[best + 1 : best + 4]:
        used += [row] * _add(table, row, _further_cells(table, row, data), is_above=False)
    for row in reversed(rows[max(best - 2, 0) : best]):
        if not _add(table, row, _further_cells(table, row, data), is_above=True):
            break
        used.append(row)
    owner = 0
    for position, header in enumerate(table.headers):  # a unit is merged as its name is
        if "".join(cells[position : position + 1]):
            owner = position
        elif _quantity_of(header) == _quantity_of("".join(cells[owner : owner + 1])) != "":
            table.units[position] = table.units[position] or table.units[owner]
    return table, used


def _further_cells(table: Table, row: Row, data: Row) -> list[str]:
    """Such a row has gaps, so between spaces its place counts for more than its number of words."""
    placed = placed_under(row, data) if "   " in row.line else None
    cells = header_cells(row, data, table.delimiter)
    if placed and not (cells and all(unit_in(cell) is not None for cell in cells)):
        return placed
    if table.delimiter == SPACES and re.search(r"(?i) \[\d|\b(this|present|ref\S*) ", row.text):
        return []  # its words are not one to a column
    if cells or table.delimiter != SPACES:
        return cells
    # A pure number has no unit, and spaces leave no empty cell for it.
    wanting = [i for i, header in enumerate(table.headers) if si_unit(_quantity_of(header))]
    found = _regroup(row, len(wanting), SPACES)
    by_order = dict(zip(wanting, found if found and any(map(unit_in, found)) else [], strict=False))
    return [by_order.get(i, "") for i in range(len(table.headers))]


def _add(table: Table, row: Row, cells: list[str], *, is_above: bool) -> bool:
    """Add a row's units and words to the headers, if it tells something and nothing clashes."""
    extra = len(cells) - len(table.headers)
    headers, units = table.headers + [""] * extra, table.units + [None] * extra
    if _is_subheading(row, cells, headers, is_above):
        return False
    cells = _spread(cells, headers, is_above and table.delimiter != SPACES)
    joined, roles = list(headers), {}
    for position, cell in enumerate(cells):
        if cell:
            roles[position], joined[position] = _role(cell, position, headers, is_above)
    counts = Counter(roles.values())
    known = sum(bool(unit_in(cells[position])) for position in roles if roles[position] == "unit")
    # Among units, an unknown word is one too. Above the header or in a comment, it is a title.
    of_units = known >= counts["clash"] + counts["idle"] and not (is_above or row.is_comment)
    if not (known or counts["word"]) or (counts["clash"] and not of_units):
        return False
    if (is_above or row.is_comment) and counts["idle"] > known + counts["word"]:
        return False
    for position, role in roles.items():
        if role == "unit" or (of_units and known and role in ("clash", "idle")):
            if unit_in(units[position] or "") and unit_in(cells[position]):
                return False
            if _quantity_of(headers[position]) not in LABELS:
                unit = unit_in(cells[position])
                units[position] = cells[position] if unit is None else unit or units[position]
            joined[position] = headers[position]
    table.headers, table.units = joined, units
    return True


def _is_subheading(row: Row, cells: list[str], headers: list[str], is_above: bool) -> bool:
    filled = [position for position, cell in enumerate(cells) if cell]
    said = [conditions_in(Row(0, [cells[position]])) or {} for position in filled]
    if any(set(each) - {"phase"} for each in (*said, conditions_in(row) or {})) or "=" in row.cells:
        return True
    if len(filled) != 1 or unit_in(cells[filled[0]]):
        return not filled
    # A word alone is a title or a subheading, unless a header runs on from it: "Vapour / pressure".
    runs_on = is_above and re.match("[a-zа-я]{4}", headers[filled[0]])
    return row.is_comment or filled == [0] or (bool(said[0]) and not runs_on)


def _spread(cells: list[str], headers: list[str], may_be_merged: bool) -> list[str]:
    """A merged cell has its text at the left, and holds for the empty cells that follow it."""
    cells = [*cells, *[""] * (len(headers) - len(cells))]
    filled = [position for position, cell in enumerate(cells) if cell]
    is_exact = any(cell is COVERED for cell in cells)
    # Where the file does not keep its merges, they show in headers that come again.
    in_groups = may_be_merged and all(phases_named(cells[position]) for position in filled)
    in_groups = in_groups and filled[1:2] > [filled[0] + 1]
    has_gaps = len(filled) > 1 and all(b > a + 1 for a, b in pairwise(filled) if a)
    for position, header in enumerate(headers[1:], 1):
        left = cells[position - 1]
        if cells[position] or not left or not header:
            continue
        same = _quantity_of(left) and _quantity_of(left) == _quantity_of(header)
        repeats = headers.count(header) > 1 and has_gaps and unit_in(left) is None
        if cells[position] is COVERED if is_exact else in_groups or same or repeats:
            cells[position] = left
    return cells


def _role(cell: str, position: int, headers: list[str], is_above: bool) -> tuple[str, str]:
    """What a cell is to its column (a unit, a word, idle or a clash), and the header with it."""
    header, unit = headers[position], unit_in(cell)
    # Under a merged header, only the first column has its text.
    name = header or ("" if is_above else next(filter(None, reversed(headers[:position])), ""))
    before = understand(name) if name else None
    fits = bool(before and unit is not None and with_unit(before, plain_unit(unit)[0]))
    if unit is not None and (fits or not phases_named(cell)):
        return "clash" if is_above and unit and before and not fits else "unit", header
    orders = [f"{cell} {name}".strip(), f"{name} {cell}".strip()]
    is_fraction = FRACTION.fullmatch(_quantity_of(name)) is not None
    if is_fraction or not (is_above or before):
        orders.reverse()
    if not is_fraction:
        orders += [*_with_unit_of(cell, name), *_with_unit_of(name, cell)]
    text = next(filter(_is_sound, orders), "")
    if _qualifies(cell) and name:
        return "word", text or f"{cell} {name}"
    if not header and names_quantity(cell) and not text:
        return "word", cell
    # Any word may tell apart the columns that share a header, such as those of several solvents.
    shares = name != header or _is_shared(position, headers, is_above)
    if is_fraction and (shares or re.fullmatch(r"\(.+\)", cell)):
        return "word", orders[0]
    if text and not is_fraction:
        return "word", text
    if before and shares:
        return "word" if name != header else "idle", orders[0]
    return "clash" if before else "idle", orders[0]


def _with_unit_of(words: str, symbol: str) -> list[str]:
    """Under "Density (kg/m3)", ρ′ needs only the unit."""
    heading = understand(words)
    if not heading or not heading.unit or heading.marks or heading.scale != 1:
        return []
    is_same = _quantity_of(symbol) in both_bases(_quantity_of(words))
    return [f"{symbol} ({heading.unit})"] if is_same else []


def _is_shared(position: int, headers: list[str], is_above: bool) -> bool:
    """Whether a header stands for several columns, and not merely for those of another block."""
    name, left, right = headers[position], headers[:position][-1:], headers[position + 1 :][:1]
    repeated = {_quantity_of(each) for each in headers if headers.count(each) > 1} - {""}
    is_merged = right == [""] and not is_above
    return is_merged or name in (*left, *right) or repeated == {_quantity_of(name)}


def _is_sound(header: str) -> bool:
    heading = understand(header)
    return bool(
        heading and heading.quantities and (not heading.unit or with_unit(heading, heading.unit))
    )


def _quantity_of(header: str) -> str:
    heading = understand(header)
    return heading.quantities[0] if heading and heading.quantities else ""


def _qualifies(cell: str) -> bool:
    """Whether a cell can change what the header in its column means."""
    text = without_markup(cell[:80])
    if phases_named(cell) or _CHANGES_MEANING.fullmatch(text.strip("().")):
        return True
    words = words_of(text)
    return bool(words) and all(len(w) > 2 and look_up(QUALIFIERS, w) is not None for w in words)
