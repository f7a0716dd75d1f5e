"""Open a workbook of any format, and choose its sheets."""

import io
import zipfile
from collections.abc import Iterable, Iterator

from gibbsmith.data import limits
from gibbsmith.data.cells import Row
from gibbsmith.data.contents import Contents
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.workbooks.ods import Ods
from gibbsmith.data.workbooks.sheet import Sheet, Tab
from gibbsmith.data.workbooks.xls import xls_tabs
from gibbsmith.data.workbooks.xlsx import Xlsx
from gibbsmith.errors import DataError


def sheets_of(
    data: bytes, wanted: str | int | None, contents: Contents
) -> Iterator[tuple[str, list[Row]]]:
    """The name and the rows of each sheet to read. Formulas give their saved values."""
    try:
        chosen, spanned = _chosen_number(data, wanted), 0
        for number, tab in enumerate(_tabs(data), 1):
            limits.require_at_most(limits.DATA_SETS, number, "sheets")
            if chosen is None and tab.is_hidden:
                contents.skipped.append(Skipped(f"sheet {tab.name!r} is hidden; --sheet reads it"))
            elif chosen in (None, number):
                tab.fill(sheet := Sheet(spanned))
                spanned += sheet.height * sheet.width
                if sheet.height:
                    yield tab.name, list(sheet.rows())
    except DataError:
        raise
    except Exception as error:  # zipfile, expat and xlrd fail on damaged bytes in too many ways
        raise DataError(
            "it is not a readable workbook: it is damaged, has a password, or is another kind of "
            "file. Save it as .xlsx, .xls, .ods or CSV"
        ) from error


def _tabs(data: bytes) -> Iterable[Tab]:
    if not data.startswith(b"PK"):
        return xls_tabs(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.require_at_most(limits.UNPACKED_BYTES, unpacked, "bytes when unpacked")
    return (Ods(archive) if "content.xml" in archive.namelist() else Xlsx(archive)).tabs()


def _chosen_number(data: bytes, wanted: str | int | None) -> int | None:
    if wanted is None:
        return None
    names, text = [tab.name for tab in _tabs(data)], str(wanted).strip().casefold()
    by_name = [number for number, name in enumerate(names, 1) if name.strip().casefold() == text]
    by_number = [number for number in range(1, len(names) + 1) if str(number) == text]
    if chosen := by_number if isinstance(wanted, int) else by_name or by_number:
        return chosen[0]
    raise DataError(f"it has no sheet {wanted!r}; --sheet takes {', '.join(map(repr, names))}")
