"""OpenDocument workbooks, in which one element may stand for a million rows."""

import zipfile
from collections.abc import Iterator
from itertools import product

from gibbsmith.data.cells import Cell
from gibbsmith.data.workbooks.markup import END, START, TEXT, Event, events
from gibbsmith.data.workbooks.sheet import Sheet, Tab, as_shown, rich_text

_CELLS = ("table-cell", "covered-table-cell")


class Ods:
    """The sheets share one stream, so each can be filled only while it is the current one."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._stream = events(archive, "content.xml")
        self._raised: set[str] = set()

    def tabs(self) -> Iterator[Tab]:
        """The sheets, in their order."""
        style, hidden = "", set()
        for kind, tag, given in self._stream:
            if kind != START:
                continue
            if tag == "style":
                style = given.get("name", "")
            elif tag == "table-properties" and given.get("display") == "false":
                hidden.add(style)
            elif tag == "text-properties":
                # "super 58%" and "33% 58%" raise the text; "sub", "-33%" and "0%" do not.
                if not given.get("text-position", "0").startswith(("sub", "-", "0")):
                    self._raised.add(style)
            elif tag == "table" and "name" in given:
                yield Tab(given["name"], given.get("style-name") in hidden, self._fill)

    def _fill(self, sheet: Sheet) -> None:
        rows, column = range(0), 0
        for kind, tag, given in self._stream:
            if (kind, tag) == (END, "table"):
                return
            if (kind, tag) == (START, "shapes"):
                self._text()
            elif (kind, tag) == (START, "table-row"):
                rows, column = range(rows.stop, rows.stop + _count(given, "rows-repeated")), 0
            elif kind == START and tag in _CELLS:
                columns = range(column, column := column + _count(given, "columns-repeated"))
                if (cell := _cell(self._text(), given)) == "":
                    continue
                sheet.reach(rows.stop - 1, columns.stop - 1)
                down, across = (_count(given, f"{way}-spanned") - 1 for way in ("rows", "columns"))
                for top, left in product(rows, columns):
                    sheet.put(top, left, cell)
                    if down or across:
                        sheet.merges.append((top, left, top + down, left + across))

    def _text(self) -> str:
        """The paragraphs of a cell, without its comments and drawings."""
        runs: list[tuple[str, bool]] = []
        opened: list[Event] = []
        for kind, tag, given in self._stream:
            if kind == START:
                opened.append((kind, tag, given))
            elif kind == END and not opened:
                break
            elif kind == END:
                opened.pop()
            if opened and opened[0][1] == "p" and (kind == TEXT or tag not in ("span", "a")):
                up = any(each.get("style-name") in self._raised for *_, each in opened)
                runs.append((tag if kind == TEXT else " ", up))
        return rich_text(runs)


def _count(given: dict[str, str], what: str) -> int:
    return max(1, int(given.get(f"number-{what}", 1)))


def _cell(text: str, given: dict[str, str]) -> Cell:
    kind = given.get("value-type")
    if kind in ("date", "time", "boolean"):
        return f"the {kind} {given.get(f'{kind}-value')}"
    # A formula that failed is saved as the number 0, and shows its error.
    failed = text.startswith(("#", "Err:")) and text.strip("#")
    if "value" not in given or kind == "string" or failed:
        return text or given.get("string-value", "")
    shown = "0%" if kind == "percentage" else '0"%"' * text.endswith("%")
    return as_shown(float(given["value"]), shown)
