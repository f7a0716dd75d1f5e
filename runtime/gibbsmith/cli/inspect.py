"""``gibbsmith inspect``: what the reader understood in a file, and what it skipped."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gibbsmith.cli.output import JsonFlag, print_json, print_table, printable
from gibbsmith.cli.reading import ReadOptions, with_reading_options
from gibbsmith.data.analysis import Analysis, read_analysis
from gibbsmith.data.contents import Contents
from gibbsmith.data.dataset import DataSet
from gibbsmith.data.reader import read_contents
from gibbsmith.errors import DataError, warn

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
    contents, analysis = _read(file, reading)
    for caution in contents.cautions:
        warn(f"{file}: {caution}")
    if as_json:
        print_json(_as_dict(file, contents) | {"analysis": analysis and asdict(analysis)})
        return
    if analysis:
        rows = zip(analysis.names, analysis.fractions.tolist(), strict=True)
        title = f"{file}: an analysis, as --composition reads it"
        print_table(("component", f"{analysis.basis} fraction"), rows, title)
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


def _read(file: Path, reading: ReadOptions) -> tuple[Contents, Analysis | None]:
    """A table of nothing but fractions, which add up, is a composition and not measurements."""
    try:
        contents = read_contents(file, reading)
    except DataError:
        with suppress(DataError):
            return Contents("analysis"), read_analysis(file, reading)
        raise
    if all({*data.columns} <= {"x", "w"} for data in contents.sets):
        with suppress(DataError):
            return contents, read_analysis(file, reading)
    return contents, None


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
