"""Name the layouts that are not read, so that a user knows how to rearrange the file."""

import re
from collections.abc import Sequence
from itertools import pairwise

from gibbsmith.data.cells import Row, is_number
from gibbsmith.data.tables.subheadings import conditions_in
from gibbsmith.data.tables.table import names_quantity

_ROWS_TO_SEARCH = 30
_NAME = re.compile(r"(?i)property|quantity|variable|parameter|свойство|величина|параметр")
_VALUE = re.compile(r"(?i)values?|значение")
_ADVICE = "give each quantity a column, as in 'T (K), p (MPa), rho (kg/m3)', and each point a row"


def unread_layout(rows: Sequence[Row]) -> str:
    """What the first header shows the layout to be, and what to do; empty for any other."""
    top = [row for row in rows[:_ROWS_TO_SEARCH] if not (row.is_comment or row.is_blank)]
    for row, below in pairwise(top):
        cells = [cell for cell in row.cells if cell != ""]
        texts = list(map(str, cells))
        is_long = any(map(_NAME.fullmatch, texts)) and any(map(_VALUE.fullmatch, texts))
        if is_long and any(map(names_quantity, below.cells)):
            return (
                f"row {row.number} heads a long table, with each quantity's name in a cell, "
                f"which is not read: {_ADVICE}"
            )
        if len(cells) > 2 and names_quantity(cells[0]):
            held = all(is_number(text) or conditions_in(Row(0, [text])) for text in texts[1:])
            if held and is_number(below.at(row.cells.index(cells[0]))):
                return (
                    f"row {row.number} heads a matrix, with a temperature or another condition "
                    f"over each column, which is not read: {_ADVICE}"
                )
    return ""
