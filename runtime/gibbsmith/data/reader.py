"""Open a file, find its format by its content, and report what was left unread."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from gibbsmith._files import PathLike
from gibbsmith._inputs import as_array
from gibbsmith.data import limits
from gibbsmith.data.cells import Row
from gibbsmith.data.components import Component
from gibbsmith.data.contents import Contents
from gibbsmith.data.dataset import DataSet
from gibbsmith.data.decoding import decode
from gibbsmith.data.options import ReadOptions
from gibbsmith.data.tables.delimited import split_rows
from gibbsmith.data.tables.sets import read_tables
from gibbsmith.data.thermoml.blocks import read_thermoml
from gibbsmith.data.thermoml.markup import parse_json, parse_xml
from gibbsmith.data.vocabulary import FRACTION
from gibbsmith.data.workbooks.book import sheets_of
from gibbsmith.errors import DataError, InputError, warn

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a gzip archive",
    b"{\\rtf": "an RTF document",
    b"version https://git-lfs": "a Git LFS pointer to a file that was not fetched",
}
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
_CELLS_IN_WARNING = 5


def read(
    path: PathLike,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    molar_mass: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[DataSet]:
    """The data sets in a table, an Excel workbook or a ThermoML file, in SI units.

    No unit is guessed. A cell that cannot be read becomes NaN, is listed in the set's
    ``skipped``, and gives a warning. The options supply what a table does not say.

    Args:
        path: The file. Its format is found from its content, not its name.
        columns: The header, or the number from 1, of the column that holds a quantity, as in
            ``{"T": "Sensor 2", "p": 3}``. None leaves the quantity unread.
        units: The unit of a column, by its quantity or its header, as in ``{"p": "bar"}``.
        sheet: The name, or the number from 1, of the only sheet to read.
        molar_mass: In kg/mol; for a mixture, one for each component.
        encoding: The text encoding, such as "cp1251".
        decimal: The decimal mark, "." or ",", for cells such as 1,234.

    Raises:
        DataError: The file cannot be read. The message names the option that would settle it.
    """
    masses = () if molar_mass is None else molar_mass
    masses = masses if isinstance(masses, list | tuple) else [masses]
    options = ReadOptions(
        columns={} if columns is None else columns,
        units={} if units is None else units,
        sheet=sheet,
        molar_masses=tuple(
            float(value) for mass in masses for value in as_array("molar_mass", mass, "kg/mol").flat
        ),
        encoding=encoding,
        decimal=decimal,
    )
    return read_sets(path, options)


def read_sets(path: PathLike, options: ReadOptions) -> list[DataSet]:
    """The data sets of a file, with a warning for whatever was lost in reading it."""
    contents = read_contents(path, options)
    for caution in contents.cautions:
        warn(f"{path}: {caution}")
    several = len(contents.sets) > 1
    lost = [
        f"{data.label}, {item}" if several and data.label else str(item)
        for data in contents.sets
        for item in data.skipped
        if item.row
    ]
    if lost:
        more = len(lost) - _CELLS_IN_WARNING
        rest = f"; and {more} more, which `gibbsmith inspect` lists" if more > 0 else ""
        warn(f"{path}: not read: {'; '.join(lost[:_CELLS_IN_WARNING])}{rest}")
    return contents.sets


def read_contents(path: PathLike, options: ReadOptions) -> Contents:
    """All that can be learnt from a file, without warnings."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of one file, not {path!r:.60}")
    contents = Contents()
    try:
        _parse(_load(path), options, contents)
        if not contents.sets:
            reasons = [*contents.cautions, *map(str, contents.skipped)]
            raise DataError("; ".join(reasons[:3]) or "it holds no data")
        contents.sets = [replace(data, source=Path(path).name) for data in contents.sets]
        _set_molar_masses(contents, options.molar_masses)
    except DataError as error:
        guessed = not options.encoding and "utf" not in (contents.encoding or "utf").casefold()
        hint = f". It was read as {contents.encoding}; if that is wrong, give --encoding"
        garbled = guessed and contents.format and not str(error).isascii()
        raise DataError(f"cannot read {path}: {error}{hint if garbled else ''}") from None
    return contents


def _load(path: PathLike) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as stream:
            limits.require_at_most(limits.FILE_BYTES, os.fstat(stream.fileno()).st_size, "bytes")
            data = stream.read(limits.FILE_BYTES + 1)  # a pipe does not know its size
    except FileNotFoundError:
        raise DataError("there is no such file") from None
    except (OSError, ValueError) as error:
        if isinstance(error, DataError):
            raise
        reason = getattr(error, "strerror", None) or str(error)
        raise DataError("it is a folder, not a file" if os.path.isdir(path) else reason) from None
    limits.require_at_most(limits.FILE_BYTES, len(data), "bytes")
    return data


def _parse(data: bytes, options: ReadOptions, contents: Contents) -> None:
    source = _opened(data, options, contents)
    if isinstance(source, Element):
        read_thermoml(source, contents)
    else:
        read_tables(source, options, contents)


def read_rows(path: PathLike, options: ReadOptions) -> list[tuple[str, list[Row], str]]:
    """The name, the rows and the delimiter of each sheet, for a table that holds no points."""
    source = _opened(_load(path), options, Contents())
    if isinstance(source, Element):
        raise DataError("it is XML or JSON: expected a table or a workbook")
    return list(source)


def _opened(
    data: bytes, options: ReadOptions, contents: Contents
) -> Element | Iterable[tuple[str, list[Row], str]]:
    for mark, kind in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise DataError(f"it is {kind}: expected a table, an Excel workbook or ThermoML")
    if data.startswith(_WORKBOOK_MARKS):
        contents.format = "workbook"
        return ((name, rows, "") for name, rows in sheets_of(data, options.sheet, contents))
    text = decode(data, options.encoding, contents)
    start = text.lstrip()[:200]
    if not start:
        raise DataError("it is empty")
    if re.match(r"(?i)<(!doctype html|html|table)", start):
        raise DataError("it is a web page: save the table in it as CSV or as an Excel workbook")
    if re.match(r"<[?!]|<(\w+:)?DataReport|<[^>]*>\s*<", start):
        contents.format = "ThermoML (XML)"
        return parse_xml(text)
    if re.match(r'\{\s*("|\}|$)|\[\s*[\[{"\]]', start) or '"PureOrMixtureData"' in text:
        contents.format = "ThermoML (JSON)"
        return parse_json(text)
    rows, delimiter = split_rows(text, "" if options.check_values else options.decimal or ".,")
    contents.format = f"table, separated by {_DELIMITERS.get(delimiter, repr(delimiter))}"
    return [("", rows, delimiter)]


def _set_molar_masses(contents: Contents, masses: tuple[float, ...]) -> None:
    """Give the user's molar masses to the sets that lack them and have as many components."""
    if not masses:
        return
    for index, data in enumerate(contents.sets):
        numbers = [int(m[2] or 2) for m in map(FRACTION.fullmatch, data.columns) if m]
        count = max(len(data.components), 1 + data.is_mixture, *numbers)
        known = data._molar_masses()
        if len(known) == count:
            if len(masses) == count and any(
                abs(given / own - 1) > 1e-3 for given, own in zip(masses, known, strict=True)
            ):
                contents.cautions.append(
                    f"{data.label}: the molar mass from the file's formula is used, "
                    "and the one given differs from it"
                )
        elif len(masses) == count:
            named = data.components if len(data.components) == count else ()
            components = named or [Component(f"component {i + 1}") for i in range(count)]
            if not named and data.fraction_of and count == 2:
                components = [components[0], Component(data.fraction_of)]
            updated = tuple(
                replace(c, molar_mass=mass) for c, mass in zip(components, masses, strict=True)
            )
            contents.sets[index] = replace(data, components=updated)
        elif count == 1 and not data.components:
            # A dew-bubble curve is of a mixture, though its table has no composition.
            contents.cautions.append(
                "it has no composition column, so several molar masses cannot be used: "
                "give their mean"
            )
        else:
            contents.cautions.append(
                f"{data.label or 'it'} needs {count} molar masses, not {len(masses)}: "
                "those given were not used for it"
            )
