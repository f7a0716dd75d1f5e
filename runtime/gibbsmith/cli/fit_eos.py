"""``gibbsmith fit-eos``: fit an equation of state to a pure fluid's measurements."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gibbsmith._plotting import new_figure, save_figure
from gibbsmith.cli.arguments import assignments, model_in
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, print_table, printable
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.reading import ReadOptions, read_files, with_reading_options
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.fluid_fit import EosFit, fit_eos, plots
from gibbsmith.fluid_fit.deviations import TITLES, summary
from gibbsmith.fluid_fit.forms import UNITS
from gibbsmith.fluid_fit.validation import LINES

if TYPE_CHECKING:
    from gibbsmith.fluid_fit.deviations import Deviations

Pair = tuple[str, str] | None


def _option(metavar: str, text: str, *flags: str) -> Any:
    # With Annotated, the first flag goes where the default would.
    return typer.Option(*flags, metavar=metavar, help=text, show_default=False)


@with_reading_options
def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, Excel or ThermoML files.")
    ],
    out: Annotated[Path | None, _option("MODEL.json", "Save the fitted fluid here.")] = None,
    model: Annotated[
        str, _option("NAME", "extended (the default), paper, or your FILE.py[:NAME].")
    ] = "extended",
    Tc: Annotated[str | None, _option("T", "Hold Tc, in K or with a unit.", "--Tc", "--tc")] = None,
    pc: Annotated[str | None, _option("P", "Hold pc, in Pa or as in 4.863MPa.")] = None,
    rhoc: Annotated[str | None, _option("RHO", "Hold rhoc, in kg/m3 or with a unit.")] = None,
    fix: Annotated[list[str] | None, _option("NAME=VALUE", "Hold a parameter. Repeatable.")] = None,
    bound: Annotated[
        list[str] | None, _option("NAME=LOW:HIGH", "Bound a parameter. Repeatable.")
    ] = None,
    max_tau: Annotated[
        float | None, _option("X", "Fit within |T/Tc - 1| <= X. Usually 0.06.")
    ] = None,
    max_delta_rho: Annotated[
        float | None, _option("X", "Fit within |rho/rhoc - 1| <= X. Usually 0.55.")
    ] = None,
    T_range: Annotated[
        Pair, _option("LOW HIGH", "Fit these temperatures instead.", "--T-range")
    ] = None,
    rho_range: Annotated[Pair, _option("LOW HIGH", "Fit these densities instead.")] = None,
    substance: Annotated[
        str | None, _option("NAME", "Which one, if the files hold several.")
    ] = None,
    name: Annotated[str | None, _option("TEXT", "The fitted fluid's name.")] = None,
    cross_validate: Annotated[
        bool,
        typer.Option("--cross-validate", help="Also test on isotherms and isochores left out."),
    ] = False,
    plot: PlotFile = None,
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Fit a scaling equation of state to measurements near the critical point.

    It takes any mix of p-rho-T, one- and two-phase Cv, vapour pressures and saturation densities,
    and needs no starting guess. The saved fluid refuses what the data do not determine.

    \b
    Example:
      gibbsmith fit-eos examples/propane_pvt.csv examples/propane_vapor_pressure.csv --out propane.json
    """  # noqa: E501
    held = [f"{key}={text}" for key, text in zip(UNITS, (Tc, pc, rhoc), strict=True) if text]
    fixed = assignments("--fix", [*held, *(fix or ())], "beta=0.326")
    bounds = assignments("--bound", bound, "alpha=0.08:0.14")
    fit = fit_eos(
        read_files(files, reading),
        model_in(model),
        fixed={key: parse_quantity(key, text, UNITS.get(key, "")) for key, text in fixed.items()},
        bounds={key: _ends(key, text) for key, text in bounds.items()},
        max_tau=max_tau,
        max_delta_rho=max_delta_rho,
        T_range=T_range and [parse_quantity("--T-range", end, "K") for end in T_range],
        rho_range=rho_range and [parse_quantity("--rho-range", end, "kg/m^3") for end in rho_range],
        substance=substance,
        name=name,
    )
    if out:
        fit.save(out)
    if plot:
        figure, axes = new_figure(*plots.grid_for(len(plots.panels(fit.deviations))))
        fit.plot(ax=axes)
        save_figure(figure, plot)
    left_out = _left_out(fit) if cross_validate else {}
    if as_json:
        print_json(_described(fit, left_out) | {"out": out})
    else:
        _print(fit, left_out)
        print(printable(f"Saved to {out}" if out else "Not saved: --out MODEL.json would save it."))


def _ends(name: str, text: str) -> list[float | None]:
    if text.count(":") != 1:
        raise InputError(f"--bound {name}={text}: expected LOW:HIGH, of which one may be left out")
    return [
        parse_quantity(f"--bound {name}", end, UNITS.get(name, "")) if end.strip() else None
        for end in text.split(":")
    ]


def _left_out(fit: EosFit) -> dict[str, dict[str, "Deviations"]]:
    results = {}
    for lines in LINES:
        try:
            results[lines] = fit.cross_validate(lines)
        except DataError as error:
            warn(f"no test on {lines}: {error}")
    return results


def _described(fit: EosFit, left_out: Mapping[str, Mapping[str, "Deviations"]]) -> dict[str, Any]:
    saved = fit._document
    return fit.to_dict() | {
        "model": saved["model"],
        "range": saved["range"],
        "sources": saved["sources"],
        "deviations": summary(fit.deviations),
        "left_out": {lines: summary(each) for lines, each in left_out.items()},
        "refused_properties": saved["undetermined"],
        "cautions": saved["cautions"],
        "covariance": fit.covariance,
    }


def _print(fit: EosFit, left_out: Mapping[str, Mapping[str, "Deviations"]]) -> None:
    saved = fit._document
    (T_min, T_max), (rho_min, rho_max) = saved["range"]["T"], saved["range"]["rho"]
    print(printable(f"{fit.name}, with the model {saved['model']}"))
    print(f"Window: {fit.window} (--max-tau and --max-delta-rho change it)")
    print(f"Range of the data in it: {T_min:g} to {T_max:g} K, {rho_min:g} to {rho_max:g} kg/m³")
    for line in (*(f"Source: {source}" for source in saved["sources"]), *fit.notes):
        print(printable(line))
    rows = [
        [
            TITLES[key],
            row["points"],
            *(f"{100 * row[column]:.2g}" for column in ("rms", "largest")),
            *(f"{100 * each[key].rms:.2g}" if key in each else None for each in left_out.values()),
        ]
        for key, row in summary(fit.deviations).items()
    ]
    tests = [f"rms on {lines} left out / %" for lines in left_out]
    print_table(["property", "points", "rms / %", "largest / %", *tests], rows, "\nDeviations")
    rows = [_parameter_row(fit, key) for key in fit.parameters]
    print_table(["parameter", "value", "standard error", ""], rows, "\nParameters")
    print()


def _parameter_row(fit: EosFit, name: str) -> list[Any]:
    label = f"{name} / {UNITS[name]}" if name in UNITS else name
    value, error = fit.parameters[name], fit.stderr.get(name)
    if error is None:
        return [label, value, None, "held"]
    # No more digits than the error warrants.
    places = min(12, 1 - math.floor(math.log10(error))) if 0 < error < math.inf else 0
    value_text, error_text = (f"{round(x, places):z.{max(places, 0)}f}" for x in (value, error))
    if name in fit.undetermined:
        return [label, f"({value_text})", error_text, "undetermined"]
    return [label, value_text, error_text, ""]
