"""Tables that lie on their side, or stand side by side."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace

from gibbsmith.data.cells import COVERED, Cell, Row, is_number, is_placeholder
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.body import is_text, lined_up, misfits, numbers_the_columns
from gibbsmith.data.tables.delimited import SPACES, phrases_in, split_line, word_spans
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.tables.heading import Heading
from gibbsmith.data.tables.subheadings import conditions_in, family_of, uncertainties_in
from gibbsmith.data.tables.table import Table, names_quantity
from gibbsmith.errors import DataError

_MOST_QUANTITIES = 20
_MOST_WORDS = 60
_Spans = list[tuple[int, int]]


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


def _blocks(headers: list[str]) -> _Spans:
    headings = [understand(header) or Heading(()) for header in headers]
    names = [() if heading.coverage else heading.quantities for heading in headings]
    first = next((position for position, name in enumerate(names) if name), 0)

    def starts_again(at: int) -> bool:
        # The same quantity in another unit is not a new block, but in another phase it is.
        other_phase = names[at] == ("T",) and headings[at].marks != headings[first].marks
        alike = other_phase or headings[at] == headings[first]
        pair_repeats = names[at : at + 2] == names[first : first + 2]
        return headers[at] == headers[first] != "" or (
            names[at] == names[first] != () and (not headers[at - 1] or (alike and pair_repeats))
        )

    starts = list(filter(starts_again, range(first + 2, len(names))))
    spans = list(zip([0, *starts], [*starts, len(names)], strict=True))
    return spans if all(sum(map(bool, names[start:stop])) > 1 for start, stop in spans) else []


def side_by_side(table: Table) -> list[Table]:
    """Divide a table in which the same quantities start again further to the right."""
    spans = _blocks(table.headers)
    if len(spans) < 2:
        return [table]
    parts = [
        Table(table.headers[i:j], table.units[i:j], table.delimiter, f"columns {i + 1} to {j}")
        for i, j in spans
    ]
    rows = [*table.above, *(row for row in lined_up(table) if not numbers_the_columns(row))]
    full = [row for row in rows if not row.is_text and len(row.cells) == len(table.headers)]
    model = max(full[:1000], key=lambda row: sum(map(is_number, row.cells)), default=None)
    divided = [_pieces(row, spans, table.delimiter, model) for row in rows]
    each_its_own = _stated_by_block(divided)
    for index, (row, pieces) in enumerate(zip(rows, divided, strict=True)):
        is_above = index < len(table.above)
        if not pieces and not row.is_text and not _has_subheading(row):
            if table.delimiter == SPACES and sum(map(is_number, row.cells)) > spans[-1][1]:
                raise DataError(f"{misfits(row, spans[-1][1])[0]}; separate the cells by tabs")
            parts[0].misfits += misfits(row, len(table.headers))
            continue
        if len(pieces) < 2 and (row.is_text or not pieces):
            reaches = any(row.at(start) is COVERED for start, _ in spans)
            is_own = _families(row) & each_its_own or (not pieces and str(row).count(" + ") > 1)
            if reaches or row.is_comment or not is_own:
                pieces = dict.fromkeys(range(len(parts)), replace(row, is_text=True))
            elif not pieces:  # it is one block's, and nothing shows whose
                unplaced = Row(row.number, [f"of which columns? {row}"], is_text=True)
                pieces = dict.fromkeys(range(len(parts)), unplaced)
            elif _others_go_on(pieces, divided[index + 1 : index + 2]) and not is_above:
                (own,) = pieces
                reason = f"a subheading, taken to hold only for {parts[own].title}"
                parts[own].skipped.append(Skipped(reason, row.number, text=str(row)))
        elif is_above and len(pieces) == len(parts):
            for part, caption in zip(parts, pieces.values(), strict=True):
                part.title = str(caption)
        for number, piece in pieces.items():
            (parts[number].above if is_above else parts[number].body).append(piece)
    return [part for part in parts if part is parts[0] or not all(r.is_text for r in part.body)]


def _has_subheading(row: Row) -> bool:
    """Whether a row that does not fit may be more than a row of numbers with one missing."""
    return re.search(r"[^\W\d_]{3}|=|\d ?(K|°C)", str(row)) is not None


def _families(row: Row) -> set[str]:
    return set(map(family_of, conditions_in(row) or ())) if row.is_text else set()


def _stated_by_block(divided: list[dict[int, Row]]) -> set[str]:
    """The quantities whose subheadings hold for one block. The others hold for the whole width."""
    blocks: dict[str, set[int]] = {}
    for pieces in divided:
        for piece in pieces.values():
            for family in _families(piece):
                blocks.setdefault(family, set()).update(pieces)
    return {family for family, met in blocks.items() if len(met) > 1}


def _others_go_on(pieces: dict[int, Row], following: list[dict[int, Row]]) -> bool:
    return any(i not in pieces and not row.is_text for each in following for i, row in each.items())


def _pieces(row: Row, spans: _Spans, delimiter: str, model: Row | None) -> dict[int, Row]:
    """What a row has in each block, by the block's number; nothing if that cannot be told."""
    if row.is_text and uncertainties_in(row):
        return {}
    width, sliced = spans[-1][1], [row.cells[i:j] for i, j in spans]
    is_whole = len(row.cells) >= width and not any(map(is_number, row.cells[width:]))
    cells: Sequence[Sequence[Cell]] = sliced
    if delimiter == SPACES:
        # With a word where the others have a number, it is as wide as they are only by chance.
        pairs = zip(row.cells, model.cells if model else (), strict=False)
        has_word = any(is_number(b) and not (is_number(a) or is_placeholder(a)) for a, b in pairs)
        if row.is_text or has_word or not is_whole:
            cells = _in_turn(row, spans, delimiter) or _by_place(row, spans, model)
    elif delimiter and not is_whole:
        cells = _in_turn(row, spans, delimiter) or sliced * (row.is_text or _has_subheading(row))
    pieces = {}
    for number, ((start, stop), own) in enumerate(zip(spans, cells, strict=False)):
        if not all(cell == "" for cell in own):
            piece = Row(row.number, own, is_comment=row.is_comment, below=row.below[start:stop])
            is_data = not is_text(piece) or (not row.is_text and all(map(is_placeholder, own)))
            pieces[number] = replace(piece, is_text=not is_data)
    return pieces


def _in_turn(row: Row, spans: _Spans, delimiter: str) -> Sequence[Sequence[Cell]]:
    """The one way, if any, to read a row as a point or a subheading for each block."""
    filled = [cell for cell in row.cells if cell != ""]
    words = split_line(" ".join(map(str, filled)), SPACES)

    @functools.cache
    def ways(start: int, block: int) -> list[list[list[str]]]:
        if block == len(spans):
            return [[]] * (start == len(words))
        found, width = [], spans[block][1] - spans[block][0]
        for stop in range(start + 1, len(words) + 1):
            own = words[start:stop]
            is_point = len(own) == width and all(is_number(w) or is_placeholder(w) for w in own)
            if is_point or conditions_in(Row(0, own)):
                first = own if is_point else [" ".join(own)]
                found += [[first, *rest] for rest in ways(stop, block + 1)]
        return found[:2]

    if len(words) < _MOST_WORDS and len(found := ways(0, 0)) == 1:
        # "T = 300 K, p = 1 MPa" is one subheading, and not one for each of two blocks.
        stated = {frozenset(conditions_in(Row(0, own)) or ()) for own in found[0] if len(own) == 1}
        return found[0] if len(stated) == 1 or not conditions_in(row) else []
    phrases = [phrase[0] for phrase in phrases_in(row)] if delimiter == SPACES else filled
    is_one_each = row.is_text and len(phrases) == len(spans) and not conditions_in(row)
    return [[phrase] for phrase in phrases] if is_one_each and "=" not in str(row) else []


def _by_place(row: Row, spans: _Spans, model: Row | None) -> list[list[str]]:
    """In columns lined up by spaces, each phrase is of the one block that it stands over."""
    if not model or "\t" in row.line + model.line or "   " not in model.line:
        return []
    if len(columns := word_spans(model)) != spans[-1][1]:
        return []
    ends = [(columns[start][0], columns[stop - 1][1]) for start, stop in spans]
    cells: list[list[str]] = [[] for _ in spans]
    for phrase in phrases_in(row):
        met = [i for i, (a, b) in enumerate(ends) if a < phrase.end() and phrase.start() < b]
        if len(met) != 1:
            return []
        cells[met[0]].append(phrase[0])
    return cells
