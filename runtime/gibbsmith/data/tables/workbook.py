"""The sheets of an Excel or OpenDocument workbook, as rows of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from gibbsmith.data import limits
from gibbsmith.data.contents import Contents
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.cells import Cell, Row, is_number
from gibbsmith.errors import DataError

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s[^<>]{0,200}?\br=.([A-Z]{1,7})(\d{1,12})[^<>]*(?<!/)>")
_DAMAGED = (
    "it is not a readable workbook: it is damaged, has a password, or is another kind of file"
)


def sheets_of(
    data: bytes, wanted: str | int | None, contents: Contents
) -> Iterator[tuple[str, list[Row]]]:
    """The name and the rows of each sheet to read. Formulas give their saved values."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        hidden = [s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible]
        cells = 0
        for name in _choose(book.sheet_names, wanted):
            if name in hidden and wanted is None:
                contents.skipped.append(Skipped(f"sheet {name!r} is hidden; --sheet reads it"))
                continue
            sheet = book.get_sheet_by_name(name)
            if sheet.end is not None:
                cells += _check_extent(sheet.end[0] + 1, sheet.end[1] + 1)
                limits.require_at_most(limits.CELLS, cells, "cells")
                yield name, _rows(sheet)
    except DataError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, ValueError, EOFError):
        raise DataError(_DAMAGED) from None
    except (RuntimeError, OverflowError):  # an encrypted member, or an impossible date
        raise DataError(_DAMAGED) from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # which the library does not export
            raise
        raise DataError(_DAMAGED) from None


def _check_size(data: bytes) -> None:
    """The library would lay out a whole sheet in memory, however far apart its cells are."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.require_at_most(limits.UNPACKED_BYTES, unpacked, "bytes when unpacked")
        for name in archive.namelist():
            if name.casefold().endswith(".xml"):
                height = width = 0
                for count, cell in enumerate(_FILLED_CELL.finditer(archive.read(name))):
                    height, width = max(height, int(cell[2])), max(width, _column_number(cell[1]))
                    _check_extent(height, width)
                    limits.require_at_most(limits.CELLS, count, "cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _check_extent(height: int, width: int) -> int:
    limits.require_at_most(limits.ROWS, height, "rows")
    limits.require_at_most(limits.COLUMNS, width, "columns")
    limits.require_at_most(limits.CELLS, height * width, "cells")
    return height * width


def _choose(names: list[str], wanted: str | int | None) -> list[str]:
    if wanted is None:
        return names
    text = str(wanted).strip().casefold()
    by_name = [name for name in names if name.strip().casefold() == text]
    by_number = [name for number, name in enumerate(names, 1) if str(number) == text]
    if chosen := by_number if isinstance(wanted, int) else by_name or by_number:
        return chosen
    raise DataError(f"it has no sheet {wanted!r}; --sheet takes {', '.join(map(repr, names))}")


def _rows(sheet: Any) -> list[Row]:
    grid = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    # A value merged down several rows of data, such as an isotherm's T, holds for each of them.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in grid[top + 1 : bottom + 1]:
            if left < len(cells) and any(map(is_number, cells)):
                cells[left] = grid[top][left]
    rows = []
    for number, cells in enumerate(grid, 1):
        comment = re.match(r"#+ |#+(?=[a-zа-я])", str(cells[0]))
        if comment:
            cells[0] = str(cells[0])[comment.end() :]
        rows.append(Row(number, cells, is_comment=bool(comment)))
    return rows


def _cell(value: object) -> Cell:
    """A date or a truth value becomes text, so that it is reported and not taken for a number."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return " ".join(str(value).split())
