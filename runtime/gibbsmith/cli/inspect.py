"""``gibbsmith inspect``: what the reader understood in a file, and what it skipped."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gibbsmith.cli.output import JsonFlag, print_json, print_table, printable
from gibbsmith.cli.reading import ReadOptions, with_reading_options
from gibbsmith.data.contents import Contents
from gibbsmith.data.dataset import DataSet
from gibbsmith.data.reader import read_contents
from gibbsmith.errors import warn

_LINES_SHOWN = 20


@with_reading_options
def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table, workbook or ThermoML file.")
    ],
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Show what is read from a data file, and what is skipped.

    Every command reads files in this way, and takes the same options. --json gives every value.

    \b
    Example:
    gibbsmith inspect examples/hexafluorobenzene_densities.csv
    """
    contents = read_contents(file, reading)
    for caution in contents.cautions:
        warn(f"{file}: {caution}")
    if as_json:
        print_json(_as_dict(file, contents))
        return
    count, encoding = len(contents.sets), contents.encoding and f" ({contents.encoding})"
    print(
        printable(f"{file}: {contents.format}{encoding or ''}, {count} data set{'s' * (count > 1)}")
    )
    citations = dict.fromkeys(str(data.citation) for data in contents.sets if data.citation)
    _print_lines("cites", list(citations))
    _print_lines("note", list(dict.fromkeys(note for d in contents.sets for note in d.notes)))
    _print_lines("skipped", list(map(str, contents.skipped)))
    shown: set[str] = set()
    for data in contents.sets:
        print()
        header = ("column", "in the file", "unit", "values", "lowest", "highest", "uncertainty")
        print_table(header, (_summary(data, name) for name in data.columns), _title(data))
        # The sets of one table share its unread columns, which need saying only once.
        lines = [str(item) for item in data.skipped if item.row or str(item) not in shown]
        _print_lines("skipped", lines)
        shown.update(lines)


def _as_dict(file: Path, contents: Contents) -> dict[str, Any]:
    return {
        "file": file,
        "format": contents.format,
        "encoding": contents.encoding,
        "data_sets": [data.to_dict() for data in contents.sets],
        "skipped": [asdict(item) for item in contents.skipped],
        "warnings": contents.cautions,
    }


def _title(data: DataSet) -> str:
    substances = (
        f"{known.name} ({known.molar_mass * 1e3:g} g/mol)" if known.molar_mass else known.name
        for known in data.components
    )
    parts = (
        f"{len(data)} point{'s' * (len(data) != 1)}",
        " + ".join(substances),
        " + ".join(data.phases) or "phase not stated",
        data.solid and len(data.components) != 1 and f"the solid is {data.solid.name}",
        data.fraction_of and f"the fraction is of {data.fraction_of}",
    )
    return f"{data.label}{': ' * bool(data.label)}{'; '.join(part for part in parts if part)}"


def _summary(data: DataSet, name: str) -> tuple[Any, ...]:
    values, spread = data[name], data.uncertainty(name)
    values, spread = values[np.isfinite(values)], spread[np.isfinite(spread)]
    extremes = (float(values.min()), float(values.max())) if values.size else (None, None)
    typical = f"{np.median(spread):.2g}" if spread.size else None
    return name, data.headers[name], data.units[name], values.size, *extremes, typical


def _print_lines(kind: str, lines: list[str]) -> None:
    for line in lines[:_LINES_SHOWN]:
        print(printable(f"  {kind}: {line[:400]}"))
    if len(lines) > _LINES_SHOWN:
        print(f"  {kind}: {len(lines) - _LINES_SHOWN} more, which --json lists")
