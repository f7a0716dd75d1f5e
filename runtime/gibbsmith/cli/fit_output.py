"""What ``fit`` and ``fit-eos`` share: their options, and how a fit is shown."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from gibbsmith._plotting import new_figure, save_figure
from gibbsmith.cli.arguments import assignments
from gibbsmith.cli.output import print_table, printable
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.fitting import Deviations, Fit
from gibbsmith.fitting.deviations import shown, summary
from gibbsmith.fitting.plots import grid_for
from gibbsmith.fitting.quantities import quantity

LeftOut = Mapping[str, Mapping[str, Deviations]]
Pair = tuple[str, str] | None


def option(metavar: str, text: str, *flags: str) -> Any:
    # With Annotated, the first flag goes where the default would.
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


DataFiles = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="CSV, Excel or ThermoML files.")
]
Bounds = Annotated[list[str] | None, option("NAME=LOW:HIGH", "Bound a parameter. Repeatable.")]


def bounds_in(texts: list[str] | None, units: Mapping[str, str]) -> dict[str, list[float | None]]:
    """The values of ``--bound``."""
    found = {}
    for name, text in assignments("--bound", texts, "alpha=0.08:0.14").items():
        if text.count(":") != 1:
            raise InputError(
                f"--bound {name}={text}: expected LOW:HIGH, of which one may be left out"
            )
        found[name] = [
            parse_quantity(f"--bound {name}", end, units.get(name, "")) if end.strip() else None
            for end in text.split(":")
        ]
    return found


def write(fit: Fit, out: Path | None, plot: Path | None) -> None:
    """Save the fit and its deviation plots, where asked."""
    if out:
        fit.save(out)
    if plot:
        figure, axes = new_figure(*grid_for(len(fit._panels())))
        Fit.plot(fit, ax=axes)
        save_figure(figure, plot)


def left_out_of(fit: Fit, kinds: Iterable[str]) -> LeftOut:
    """Each cross-validation that the data allow."""
    results = {}
    for lines in kinds:
        try:
            results[lines] = fit.cross_validate(lines)
        except DataError as error:
            warn(f"no test on {lines}: {error}")
    return results


def described(fit: Fit, left_out: LeftOut, out: Path | None) -> dict[str, Any]:
    """For ``--json``."""
    return fit.to_dict() | {
        "sources": fit._observed.citations(),
        "deviations": summary(fit._deviations),
        "left_out": {lines: summary(each) for lines, each in left_out.items()},
        "covariance": fit.covariance,
        "out": out,
    }


def print_fit(fit: Fit, left_out: LeftOut, out: Path | None) -> None:
    """The sources, what was not used, the deviations and the parameters."""
    for line in (*(f"Source: {source}" for source in fit._observed.citations()), *fit.notes):
        print(printable(line))
    rows = [
        [
            quantity(key).title,
            row["points"],
            *(shown(key, row[column]) for column in ("rms", "largest")),
            *(shown(key, each[key].rms) if key in each else None for each in left_out.values()),
        ]
        for key, row in summary(fit._deviations).items()
    ]
    tests = [f"rms on {lines} left out" for lines in left_out]
    print_table(["property", "points", "rms", "largest", *tests], rows, "\nDeviations")
    rows = [_parameter_row(fit, name, value, unit) for name, value, _, unit, _ in fit._rows()]
    print_table(["parameter", "value", "standard error", ""], rows, "\nParameters")
    print(printable(f"\nSaved to {out}" if out else "\nNot saved: --out MODEL.json would save it."))


def _parameter_row(fit: Fit, name: str, value: float, unit: str) -> list[Any]:
    label, error = f"{name} / {unit}" if unit else name, fit.stderr.get(name)
    if error is None:
        return [label, value, None, "held"]
    # No more digits than the error warrants.
    size = math.floor(math.log10(max(abs(value), error if error < math.inf else 0) or 1))
    places = min(12 - size, 1 - math.floor(math.log10(error))) if 0 < error < math.inf else 5 - size
    if -4 <= size < 9:
        value_text, error_text = (f"{round(x, places):z.{max(places, 0)}f}" for x in (value, error))
    else:
        value_text, error_text = f"{value:.{max(size + places, 0)}e}", f"{error:.1e}"
    if name in fit.undetermined:
        return [label, f"({value_text})", error_text, "undetermined"]
    return [label, value_text, error_text, ""]
