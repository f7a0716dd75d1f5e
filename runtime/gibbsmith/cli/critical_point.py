"""``gibbsmith critical-point``."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gibbsmith.cli import backend
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, print_table, printable, write_csv
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.reading import ReadOptions, read_files, with_reading_options
from gibbsmith.errors import InputError

if TYPE_CHECKING:
    from gibbsmith.critical import CriticalPoint, CriticalPoints

_LOCUS_HEADER = ("x2", "Tc (K)", "pc (Pa)", "rhoc (mol/m3)")


@with_reading_options
def command(
    file: Annotated[
        Path, typer.Argument(help="Dew and bubble points: density, T, and p if known.")
    ],
    x: Annotated[
        float | None,
        typer.Option("--x", help="Only the curve with this mole fraction of component 2."),
    ] = None,
    component: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="A component, by name or CAS number. Default: those of ThermoML."
        ),
    ] = None,
    z: Annotated[
        str | None,
        typer.Option(
            "--z", metavar="Z1,Z2,...", help="Their mole fractions, if the file has none."
        ),
    ] = None,
    shape_only: Annotated[
        bool, typer.Option("--shape-only", help="Do not use the components that the file names.")
    ] = False,
    degree: Annotated[int, typer.Option(help="The degree of the polynomial method.")] = 5,
    window: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="LOW HIGH", help="Use only these densities. Default: automatic."),
    ] = None,
    locus: Annotated[
        Path | None,
        typer.Option("--locus", "--csv", metavar="FILE", help="Write the critical locus as CSV."),
    ] = None,
    as_json: JsonFlag = False,
    plot: PlotFile = None,
    *,
    reading: ReadOptions,
) -> None:
    """Find a mixture's critical point from its dew-bubble curve, with 95 % intervals.

    A file with several compositions gives one point for each, and --json then prints a list.
    Known components narrow the interval. Use a result only if it is marked reliable.

    \b
    Example:
    gibbsmith critical-point examples/propanol_pentane_dew_bubble.csv --x 0.8
    """
    from gibbsmith.critical import critical_points
    from gibbsmith.critical.curves import curves_in

    sets = read_files([file], reading)
    ends = None
    if window:
        ends = [parse_quantity("--window", text, curves_in(sets)[1]) for text in window]
    if shape_only and (component or z):
        raise InputError("--shape-only goes with neither --component nor --z")
    components = component or not shape_only
    if chosen := backend.for_long_work():  # only a mixture's curves are compiled
        os.environ["GIBBSMITH_BACKEND"] = chosen
    fractions = None if z is None else _numbers(z)
    found = critical_points(
        sets, x=x, degree=degree, window=ends, components=components, z=fractions
    )
    if locus:
        write_csv(locus, _LOCUS_HEADER, found._locus_rows())
    if plot:
        _draw(found, plot)
    if as_json:
        refused = [{"label": label, "refused": why} for label, why in found.refused.items()]
        print_json(found[0] if len(found) == 1 and not refused else [*found, *refused])
        return
    for point in found:
        _print_point(point)


def _numbers(text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        raise InputError(f"--z takes mole fractions such as 0.8,0.2, not {text!r}") from None


def _draw(found: "CriticalPoints", path: Path) -> None:
    from gibbsmith._plotting import save_figure
    from gibbsmith.critical.plots import figure_of

    save_figure(figure_of(found.points), path)


def _print_point(point: "CriticalPoint") -> None:
    rows = [
        (f"{name}, {unit}", f"{value / size:.{digits}g}", _range(interval, size, digits))
        for name, unit, size, digits, value, interval in [
            ("rho", point.rho_unit, 1, 5, point.rho, point.rho_interval),
            ("T", "K", 1, 5, point.T, point.T_interval),
            ("p", "MPa", 1e6, 4, point.p, point.p_interval),
        ]
        if value and interval
    ]
    verdict = "reliable" if point.reliable else "NOT RELIABLE"
    title = f"Critical point{point.label and ' of '}{point.label}: {verdict}"
    print_table(("Quantity", "Estimate", "95 % interval"), rows, title)
    print()
    print_table(
        ("Estimator", f"rho, {point.rho_unit}", "T, K", "p, MPa", "Window", "epsilon"),
        [
            (
                name,
                f"{each.rho:.5g}",
                each.T and f"{each.T:.5g}",
                each.p and f"{each.p / 1e6:.4g}",
                _range(each.window, 1, 5),
                each.epsilon and f"{each.epsilon:.2g}",
            )
            for name, each in point.estimates.items()
        ],
    )
    for note in point.warnings:
        print(printable(f"Note: {note}."))
    print()


def _range(ends: tuple[float, float], size: float, digits: int) -> str:
    return " to ".join(f"{end / size:.{digits}g}" for end in ends)
