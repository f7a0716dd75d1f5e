"""The options of every command that reads data files, and the reading itself.

::

    @with_reading_options
    def command(file: Path, as_json: JsonFlag = False, *, reading: ReadOptions) -> None:
        data_sets = read_files([file], reading)
"""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.data.dataset import DataSet
from gibbsmith.data.options import ReadOptions
from gibbsmith.data.reader import read_sets
from gibbsmith.errors import InputError

__all__ = ["ReadOptions", "read_files", "with_reading_options"]


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


_COLUMN = _option(
    "--column",
    "NAME=HEADER",
    "Read NAME (T, p, rho, x2, ...) from the column with this header or number. Repeatable.",
)
_UNIT = _option("--unit", "NAME=UNIT", "The unit of a column, such as p=bar. Repeatable.")
_SHEET = _option("--sheet", "NAME", "Read only this sheet of a workbook.")
_MOLAR_MASS = _option(
    "--molar-mass", "M", 'Such as "39.948 g/mol". For a mixture, repeat it for each component.'
)
_ENCODING = _option("--encoding", "NAME", "The text encoding, such as cp1251.")
_DECIMAL = _option("--decimal", "MARK", 'The decimal mark, "." or ",".')


def _collect(
    *,
    column: Annotated[list[str] | None, _COLUMN] = None,
    unit: Annotated[list[str] | None, _UNIT] = None,
    sheet: Annotated[str | None, _SHEET] = None,
    molar_mass: Annotated[list[str] | None, _MOLAR_MASS] = None,
    encoding: Annotated[str | None, _ENCODING] = None,
    decimal: Annotated[str | None, _DECIMAL] = None,
) -> ReadOptions:
    masses = (parse_quantity("--molar-mass", text, "kg/mol") for text in molar_mass or ())
    return ReadOptions(
        columns={name: header or None for name, header in _pairs("--column", column).items()},
        units=_pairs("--unit", unit),
        sheet=sheet,
        molar_masses=tuple(masses),
        encoding=encoding,
        decimal=decimal,
    )


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            example = "p=bar" if flag == "--unit" else "T=Temp"
            raise InputError(f"{flag} {text!r}: expected NAME=VALUE, such as {flag} {example}")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name} twice: {pairs[name]!r} and {value!r}")
    return pairs


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show the shared options in place of the command's parameter ``reading``, and fill it."""
    shared = inspect.signature(_collect).parameters
    own = inspect.signature(command, eval_str=True).parameters

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = _collect(**{name: arguments.pop(name) for name in shared})
        command(**arguments, reading=reading)

    parameters = [*(own[name] for name in own if name != "reading"), *shared.values()]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def read_files(paths: Iterable[Path], options: ReadOptions) -> list[DataSet]:
    """The data sets of all the files, with a warning for each file that has unread cells."""
    return [data for path in paths for data in read_sets(path, options)]
