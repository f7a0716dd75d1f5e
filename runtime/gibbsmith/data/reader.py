"""Open a file, find its format by its content, and report what was left unread."""

from collections.abc import Mapping
from typing import Any

from gibbsmith._files import PathLike
from gibbsmith.data.dataset import DataSet
from gibbsmith.data.options import ReadOptions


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
    """The data sets in a table, an Excel workbook or a ThermoML file, in SI units."""
    raise NotImplementedError


def read_sets(path: PathLike, options: ReadOptions) -> list[DataSet]:
    raise NotImplementedError
