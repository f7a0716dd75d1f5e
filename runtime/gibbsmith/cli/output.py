"""How commands print: strict JSON, tables and CSV, with a user's text kept as text."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gibbsmith._files import write_atomically
from gibbsmith._plotting import image_format
from gibbsmith._results import Result


def _drawable(path: Path | None) -> Path | None:
    if path:
        image_format(path)  # refuses a wrong ending before the work starts
    return path


JsonFlag = Annotated[bool, typer.Option("--json", help="Print the result as JSON, in SI units.")]
PlotFile = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", callback=_drawable, help="Draw to FILE (.png, .svg or .pdf)."
    ),
]


def print_json(value: Any) -> None:
    """Strict JSON has no NaN or infinity: NaN becomes null, and ±∞ "Infinity" or "-Infinity"."""
    print(json.dumps(_strict(value), indent=2, allow_nan=False))


def _strict(value: Any) -> Any:
    if isinstance(value, Result):
        value = value.to_dict()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return str(value) if isinstance(value, Path) else value


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """A plain table. Floats get seven digits; None and NaN show as a dash."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, show_header=any(header))
    for name in header:
        table.add_column(Text(printable(name)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(_cell(value))) for value in row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 200  # a pipe has no margin to fold numbers at
    if title:
        console.print(Text(printable(title), style="bold"))
    console.print(table)


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write CSV atomically. Text that a spreadsheet would run as a formula gets a leading '."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(
        [_inert(value) for value in row] for row in (header, *rows)
    )
    write_atomically(path, stream.getvalue())


def _inert(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value
    return value
