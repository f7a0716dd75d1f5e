"""Excel's binary workbooks of 1997 to 2003, read by xlrd a sheet at a time."""

import io
from functools import partial
from itertools import pairwise
from typing import Any

from gibbsmith.data.cells import Cell
from gibbsmith.data.workbooks.sheet import Sheet, Tab, as_shown, rich_text

_SUPERSCRIPT = 1


def xls_tabs(data: bytes) -> list[Tab]:
    """The sheets, in their order."""
    import xlrd

    # With ragged rows, a far cell costs its own row and no more.
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    # xlrd has no public way to tell a hidden sheet without loading it.
    named = enumerate(zip(book.sheet_names(), book._sheet_visibility, strict=True))
    return [Tab(name, bool(hidden), partial(_fill, book, i)) for i, (name, hidden) in named]


def _fill(book: Any, index: int, sheet: Sheet) -> None:
    import xlrd

    source = book.sheet_by_index(index)
    for row in range(source.nrows):
        for column, kind in enumerate(source.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                sheet.put(row, column, _cell(book, source, row, column))
    for top, below, left, beyond in source.merged_cells:
        sheet.merges.append((top, left, below - 1, beyond - 1))
    book.unload_sheet(index)


def _cell(book: Any, source: Any, row: int, column: int) -> Cell:
    import xlrd

    cell = source.cell(row, column)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_TEXT:
        starts = [(0, None), *source.rich_text_runlist_map.get((row, column), ()), (None, None)]
        return rich_text(
            (cell.value[start:stop], font is not None and _is_raised(book.font_list[font]))
            for (start, font), (stop, _) in pairwise(starts)
        )
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
    return as_shown(cell.value, "d" if cell.ctype == xlrd.XL_CELL_DATE else number_format or "")


def _is_raised(font: Any) -> bool:
    return font.escapement == _SUPERSCRIPT
