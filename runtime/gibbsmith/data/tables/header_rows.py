"""The rows of text over a table: divide them into columns, and join units and phases to names."""

import re

from gibbsmith.data.tables.cells import Row
from gibbsmith.data.tables.delimited import SPACES, placed_under, split_line
from gibbsmith.data.tables.header_text import unit_in
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.tables.lexicon import NOT_MEASURED, QUALIFIERS, look_up, phases_named, words_of
from gibbsmith.data.tables.table import Table
from gibbsmith.data.units import is_unit, tidy
from gibbsmith.data.vocabulary import FRACTION, LABELS, si_unit

_CHANGES_MEANING = re.compile(rf"(?i){NOT_MEASURED}|gauge|изб\w*|[x×*] ?10[-^\d]*")


def header_cells(row: Row, data: Row, delimiter: str) -> list[str]:
    """A row of text as one cell for each of a data row's; empty if it cannot be divided so."""
    cells = [cell if isinstance(cell, str) else f"{cell:g}" for cell in row.cells]
    width = len(data.cells)
    if not delimiter or len(cells) == width:
        return cells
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
    is_factor = re.fullmatch(r"10\^?[-−]?\d|10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", before) is not None
    return unclosed or is_factor or before.endswith((",", "/")) or cell[0] in "([{/%"


def _is_its_unit(before: str, cell: str) -> bool:
    # R, C and the like may be units, but are likelier the next column's symbol.
    return is_unit(cell) and (len(cell) > 1 or cell in "KК" or before in ("T", "t"))


def _lacks_unit(before: str, cell: str) -> bool:
    """Words such as ``Vapour pressure`` run on until their unit; a symbol stands alone."""
    return len(before) > 3 and before.replace(" ", "").replace(".", "").isalpha()


def take_units(table: Table, row: Row, cells: list[str], is_above: bool) -> bool:
    """Give the table its units, if this is a row of them."""
    quantities = [_quantity_of(header) for header in table.headers]
    if table.delimiter == SPACES and not cells:
        # A pure number has no unit, and spaces leave no empty cell for it.
        wanting = [i for i, name in enumerate(quantities) if si_unit(name)]
        placed = dict(zip(wanting, _regroup(row, len(wanting), SPACES) or [], strict=False))
        cells = [placed.get(i, "") for i in range(len(table.headers))]
    units = [unit_in(cell) for cell in cells]
    # REFPROP puts the substance where a fraction's unit would be.
    substances = [
        position
        for position, (name, cell) in enumerate(zip(quantities, cells, strict=False))
        if FRACTION.fullmatch(name) and units[position] is None and re.fullmatch(r"\(.+\)", cell)
    ]
    known, unknown = sum(map(bool, units)), units.count(None) - len(substances)
    # Text above the header, or in a comment, is a title unless all of it is units.
    if not known or unknown > (0 if is_above or row.is_comment else known) or any(table.units):
        return False
    for position, cell in enumerate(cells[: len(table.units)]):
        if position in substances:
            table.headers[position] += f" {cell}"
        elif cell and quantities[position] not in LABELS:
            table.units[position] = cell if units[position] is None else units[position] or None
    return True


def _quantity_of(header: str) -> str:
    heading = understand(header)
    return heading.quantities[0] if heading and heading.quantities else ""


def take_qualifiers(table: Table, row: Row, cells: list[str], is_above: bool) -> bool:
    """Join a row such as ", liquid, vapour" or ", exp, calc" to the headers in its columns."""
    filled = [position for position, cell in enumerate(cells) if cell]
    if filled in ([], [0]) or not all(_qualifies(cells[position]) for position in filled):
        return False
    phases = all(phases_named(cells[position]) for position in filled)
    if len(filled) == 1:
        # A phase alone is a subheading, unless the header runs on from it: "Vapour / pressure".
        runs_on = is_above and re.match("[a-zа-я]{4}", "".join(table.headers[filled[0] :]))
        if row.is_comment or (phases and not runs_on):
            return False
    # A merged cell has its text at the left, and holds for the columns up to the next one.
    merged = phases and is_above and table.delimiter != SPACES and filled[1:2] > [filled[0] + 1]
    headers, word = list(table.headers), ""
    for position, cell in enumerate([*cells, *[""] * len(headers)][: len(headers)]):
        if cell and position and not headers[position]:  # under a header merged across both
            headers[position] = headers[position - 1]
        word = cell or word * merged
        if word and headers[position]:
            table.headers[position] = f"{word} {headers[position]}"
    return True


def _qualifies(cell: str) -> bool:
    """Whether a cell can change what the header in its column means."""
    if phases_named(cell) or _CHANGES_MEANING.fullmatch(tidy(cell[:80]).strip("().")):
        return True
    words = words_of(cell[:80])
    return bool(words) and all(len(w) > 2 and look_up(QUALIFIERS, w) is not None for w in words)
