"""Lines of text to rows of cells: find the delimiter, and honour quotes and comments."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gibbsmith.data import limits
from gibbsmith.data.cells import FOOTNOTE, LOWERED_FOOTNOTE, Row, is_number

SPACES, TAB = " ", "\t"

# An Excel error such as #N/A or #DIV/0! is a cell, not a comment.
_COMMENT = re.compile(r'[\s"]*(?:#(?!N/A|Н/Д|[A-ZА-Я/0]+[!?])+|//+|%+(?! ?(?:мас|мол|wt|mol))|!+)')
_TRAILING_COMMENT = re.compile(r"(?<=[0-9])[ \t]+(?:#[ a-z]|//|! ).*")
_DIGIT = re.compile("[0-9]")
_SAMPLE_LINES = 200
_LINES_IN_A_CELL = 6
_RUN = 250  # lines that are read at one go, if they are bare numbers
# The spaces inside one number: 1.2 ± 0.1, (1.2 ± 0.1) × 10^-3, 1.234 (5), 80.1 [12].
_INNER_SPACE = re.compile(
    r"(?<=\d) ?(?:±|\+/-) ?(?=\d)|(?<=[\d)]) ?(?:[×·⋅∙*]|x(?= ?10[-−–^⁻])) ?(?=10)"
    r"|(?<=[\d)⁰¹²³⁴-⁹]) (?=\(±? ?[\d.,]+\)|\[\d[\d,–-]*\](?!\S))"
)
_BEFORE_FOOTNOTE = re.compile(
    rf"(?<=[\d)⁰¹²³⁴-⁹]) (?=(?:{FOOTNOTE}|{LOWERED_FOOTNOTE}|[ᵃᵇᶜᵈᵉᶠᵍʰ])(?!\S))"
)


def split_rows(text: str, marks: str) -> tuple[list[Row], str]:
    """The rows of a text, and its delimiter. Runs of numbers with these decimal marks go faster."""
    limits.require_at_most(limits.ROWS, text.count("\n"), "rows")
    lines = text.split("\n")
    limits.require_at_most(limits.LINE_LENGTH, max(map(len, lines)), "characters in one line")
    if all(re.fullmatch(r'\s*("[^"]*")?\s*', line) for line in lines):  # saved from one column
        lines = [line.strip().strip('"') for line in lines]
    if declared := re.fullmatch(r'(?i)"?sep=(.)"? *', lines[0]):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _find_delimiter(lines)
    if delimiter != SPACES:
        limits.require_at_most(limits.CELLS, text.count(delimiter), "cells")
    rows, cells, texts = [], 0, 0
    for row in _rows(lines, delimiter, marks):
        cells += len(row.cells) * row.height
        texts += not row.is_comment and row.text[:1].isalpha() and not _DIGIT.search(row.text)
        limits.require_at_most(limits.TEXT_ROWS, texts, "rows of text")
        limits.require_at_most(limits.COLUMNS, len(row.cells), "columns")
        limits.require_at_most(limits.CELLS, cells, "cells")
        rows.append(row)
    if delimiter == TAB:
        rows = _without_padding([_with_spaces_as_tabs(row) for row in rows])
    return rows, delimiter


def _find_delimiter(lines: Sequence[str]) -> str:
    candidates: list[str] = []
    for some in (lines[:: len(lines) // (5 * _SAMPLE_LINES) + 1], lines):
        if len(candidates) < _SAMPLE_LINES:
            candidates = [line for line in some if line.strip() and not _COMMENT.match(line)]
    step = len(candidates) // _SAMPLE_LINES + 1
    sample = [_TRAILING_COMMENT.sub("", line[:2000]) for line in candidates[::step]]
    lines_split: dict[str, float] = {}
    for delimiter in ("\t", ";", "|", ",", SPACES):
        # A wrong delimiter leaves fewer lines that are mostly numbers, or leaves numbers joined.
        lines_split[delimiter] = sum(_looks_split(line, delimiter) for line in sample)
    best = max(lines_split.values())
    if not best:  # there is at most one column of numbers
        return next((mark for mark in "\t;," if all(mark in line for line in sample)), SPACES)
    for delimiter in ("\t", ";", "|"):
        if lines_split[delimiter] > best / 2:
            return delimiter
    if lines_split[","] == lines_split[SPACES] > 0:
        return min((",", SPACES), key=lambda delimiter: _misfit(sample, delimiter))
    return "," if lines_split[","] > lines_split[SPACES] else SPACES


def _looks_split(line: str, delimiter: str) -> float:
    """1 for a line that the delimiter divides into numbers, and 0 for one that it does not."""
    cells = [cell for cell in split_line(line, delimiter) if cell]
    numbers = sum(map(is_number, cells))
    joined = any(
        not is_number(cell) and re.fullmatch(r"[-+.\deE]*\d[,;\s]+[-+.,;\s\deE]+", cell[:80])
        for cell in cells
    )
    if joined or len(cells) < 2 or (numbers < 2 and 3 * numbers < len(cells)):
        return 0
    # Spaces also divide a title with a date in it.
    return 0.1 if delimiter == SPACES and (2 * numbers <= len(cells) or '","' in line) else 1


def _misfit(sample: Sequence[str], delimiter: str) -> int:
    """``1,5 200,1`` splits both ways: prefer the way that needs no spaces inside numbers."""
    return sum(
        " " in cell for line in sample for cell in split_line(line, delimiter) if is_number(cell)
    )


def _rows(lines: list[str], delimiter: str, marks: str) -> Iterator[Row]:
    index = 0
    while index < len(lines):
        line, span = lines[index], 1
        if comment := _COMMENT.match(line):
            line = line[comment.end() :]
        else:
            span = _lines_in_record(lines, index, delimiter) if line.count('"') % 2 else 1
            line = _TRAILING_COMMENT.sub("", " ".join(lines[index : index + span]))
        text = line.strip(f' \t"{delimiter}')
        placed = line.rjust(len(lines[index]) if comment else 0) if delimiter == SPACES else ""
        row = Row(index + 1, split_line(line, delimiter), text, bool(comment), placed)
        if index % _RUN == 0 and index and span == 1 and not comment:
            row = replace(
                row, below=_bare_numbers(row, lines[index + 1 : index + _RUN], delimiter, marks)
            )
        yield row
        index += span + row.height - 1


def _bare_numbers(row: Row, lines: list[str], delimiter: str, marks: str) -> list[list[float]]:
    """The lines' columns, if like the row they hold nothing but numbers; or else none."""
    # The row is read like any other, and so answers for the decimal mark of them all.
    mark = next((mark for mark in marks if mark != delimiter and mark in row.text), "")
    text, allowed = "".join(lines), f"0123456789+-eE {delimiter}{mark}".encode()
    if not (marks and text.strip()) or f"{row.text}{text}".encode().translate(None, allowed):
        return []
    if len(row.cells) < 2 or not all(map(is_number, row.cells)):
        return []
    lines = [line.replace(",", ".") for line in lines] if mark == "," else lines
    try:
        values = np.loadtxt(lines, delimiter=None if delimiter == SPACES else delimiter, ndmin=2)
    except (ValueError, TypeError):
        return []
    return values.T.tolist() if values.shape == (len(lines), len(row.cells)) else []


def _lines_in_record(lines: Sequence[str], index: int, delimiter: str) -> int:
    """A quoted cell may hold line breaks, but a stray quote must not swallow rows of data."""
    for span, line in enumerate(lines[index + 1 : index + _LINES_IN_A_CELL], 2):
        before_quote = line.partition('"')[0]
        if sum(map(is_number, split_line(before_quote, delimiter))) > 1:
            break
        if line.count('"') % 2:
            return span
    return 1


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without their quotes."""
    if delimiter == SPACES:
        # A no-break space groups thousands, unless it is the only kind of space in the line.
        gap = r"\s" if re.search("[ \t]", line.strip()) is None else r" \t\f\v"
        line = _INNER_SPACE.sub(lambda inner: inner[0].strip(), line)
        return [cell.strip('"').strip() for cell in re.findall(rf'"[^"]*"|[^{gap}]+', line)]
    cells = line.split(delimiter)
    if '"' in line and line.count('"') % 2 == 0 and delimiter != '"':
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [_unquoted(cell.strip()) for cell in cells]


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] + cell[-1] in ("''", "“”", "«»") else cell


def _with_spaces_as_tabs(row: Row) -> Row:
    """Numbers typed with a space between them, in a table that has tabs elsewhere."""
    if " " not in row.text or not all(map(is_number, row.text.split())):
        return row
    cells = [
        word
        for cell in map(str, row.cells)
        for word in ([cell] if is_number(cell) else cell.split() or [""])
    ]
    return replace(row, cells=cells)


def _without_padding(rows: list[Row]) -> list[Row]:
    """Drop the empty cells left by tabs that only line the columns up."""
    filled = [(row, [cell for cell in row.cells if cell]) for row in rows if not row.is_comment]
    full = [(row, cells) for row, cells in filled if len(cells) > 1]
    same_count = len({len(cells) for _, cells in full}) == 1
    if same_count and not all(is_number(cell) for cell in full[0][1]):
        packed = ((row, [cell for cell in row.cells if cell]) for row in rows)
        return [replace(row, cells=cells) if len(cells) > 1 else row for row, cells in packed]
    return rows


def with_footnotes_joined(row: Row) -> Row:
    """The row as it is if a letter that spaces set off from a number is a footnote mark."""
    if not row.line:
        return row
    return replace(row, cells=split_line(_BEFORE_FOOTNOTE.sub("", row.line), SPACES))


def phrases_in(row: Row) -> Iterator[re.Match[str]]:
    """The runs of words that wider gaps divide."""
    return re.finditer(r"\S+(?: \S+)*", row.line)


def word_spans(row: Row) -> list[tuple[int, int]]:
    """Where each cell of a row of numbers stands in its line."""
    joined = _INNER_SPACE.sub(lambda inner: "_" * len(inner[0]), row.line)
    if len(joined.split()) > len(row.cells):
        joined = _BEFORE_FOOTNOTE.sub("_", joined)
    return [word.span() for word in re.finditer(r"\S+", joined)]


def placed_under(row: Row, model: Row) -> list[str] | None:
    """A row's cells by the columns of ``model`` that they stand in; None if they do not line up."""
    columns = word_spans(model)
    if not row.line or len(columns) != len(model.cells) or TAB in row.line + model.line:
        return None
    cells = [""] * len(columns)
    for phrase in phrases_in(row):
        met = [i for i, (a, b) in enumerate(columns) if a < phrase.end() and phrase.start() < b]
        if len(met) != 1 or cells[met[0]]:
            return None
        cells[met[0]] = phrase[0]
    return cells
