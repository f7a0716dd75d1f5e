"""Excel's XML workbooks: .xlsx and .xlsm."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial

from gibbsmith.data import limits
from gibbsmith.data.cells import Cell
from gibbsmith.data.workbooks.markup import END, START, TEXT, Event, events
from gibbsmith.data.workbooks.sheet import Sheet, Tab, as_shown, rich_text

# The formats that a file uses by number alone, as far as they change what a number means.
_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
_BUILT_IN = {"9": "0%", "10": "0.00%"} | {str(number): "d" for number in _DATES}


class Xlsx:
    """The parts of one archive."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").casefold(): name for name in archive.namelist()}

    def tabs(self) -> list[Tab]:
        """The sheets, in their order."""
        parts = {
            given["Id"]: posixpath.normpath(posixpath.join("/xl", given["Target"]))[1:]
            for kind, tag, given in self._events("xl/_rels/workbook.xml.rels")
            if (kind, tag) == (START, "Relationship")
        }
        return [
            Tab(
                given["name"],
                given.get("state", "visible") != "visible",
                partial(self._fill, parts.get(given["id"], "")),
            )
            for kind, tag, given in self._events("xl/workbook.xml")
            if (kind, tag) == (START, "sheet")
        ]

    def _events(self, part: str, *, optional: bool = False) -> Iterator[Event]:
        if optional and part.casefold() not in self._members:
            return iter(())
        return events(self._archive, self._members[part.casefold()])

    @cached_property
    def _strings(self) -> list[str]:
        stream, strings = self._events("xl/sharedStrings.xml", optional=True), []
        for kind, tag, _ in stream:
            if (kind, tag) == (START, "si"):
                strings.append(_content(stream, "si"))
                limits.require_at_most(limits.CELLS, len(strings), "cells")
        return strings

    @cached_property
    def _formats(self) -> dict[str, str]:
        """The number format of each style of cell."""
        codes, styles, inside = dict(_BUILT_IN), [], ""
        for kind, tag, given in self._events("xl/styles.xml", optional=True):
            if tag in ("numFmts", "cellXfs") and kind != TEXT:
                inside = tag * (kind == START)
            elif (kind, tag, inside) == (START, "numFmt", "numFmts"):
                codes[given["numFmtId"]] = given.get("formatCode", "")
            elif (kind, tag, inside) == (START, "xf", "cellXfs"):
                styles.append(given.get("numFmtId", "0"))
        return {str(index): codes.get(number, "") for index, number in enumerate(styles)}

    def _fill(self, part: str, sheet: Sheet) -> None:
        stream, row, column = self._events(part), -1, -1
        for kind, tag, given in stream:
            if kind != START:
                continue
            if tag == "row":
                row, column = int(given.get("r", row + 2)) - 1, -1
            elif tag == "c":
                row, column = _place(given["r"]) if "r" in given else (row, column + 1)
                sheet.put(row, column, self._cell(_content(stream, "c"), given))
            elif tag == "mergeCell" and ":" in given["ref"]:
                first, last = given["ref"].split(":")
                sheet.merges.append((*_place(first), *_place(last)))

    def _cell(self, text: str, given: dict[str, str]) -> Cell:
        kind = given.get("t", "n")
        if not text or kind not in ("n", "s", "b"):
            return text
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return str(text != "0")
        try:
            value = float(text)
        except ValueError:
            return text
        return as_shown(value, self._formats.get(given.get("s", "0"), ""))


def _content(stream: Iterator[Event], closing: str) -> str:
    """The value or the text of a cell or a shared string, without formulas and phonetic guides."""
    runs, inside, is_raised, is_guide = [], "", False, False
    for kind, tag, given in stream:
        if kind == TEXT:
            if inside in ("v", "t") and not is_guide:
                runs.append((tag, is_raised))
        elif (kind, tag) == (END, closing):
            break
        else:
            inside = tag * (kind == START)
            is_guide = kind == START if tag == "rPh" else is_guide
            if tag == "r" or inside == "vertAlign":
                is_raised = given.get("val") == "superscript"
    # Excel writes a control character, such as a line break, as _x000D_.
    return rich_text((re.sub("_x00[01][0-9A-F]_", " ", text), up) for text, up in runs)


def _place(reference: str) -> tuple[int, int]:
    """B3 is row 2 and column 1."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column_number(letters[:8].upper()) - 1


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1]))
