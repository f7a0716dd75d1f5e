"""``gibbsmith fit-liquidus``: fit models of the liquid to measured liquidus temperatures."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gibbsmith._plotting import new_figure, save_figure
from gibbsmith._progress import progress
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, print_table, printable
from gibbsmith.cli.reading import ReadOptions, read_files, with_reading_options
from gibbsmith.cli.solid_options import (
    MODEL_HELP,
    MassFlag,
    SolidOption,
    parse_model,
    parse_solid,
    parse_values,
    print_solids,
)
from gibbsmith.errors import GibbsmithError, InputError, SolveError, warn

if TYPE_CHECKING:
    from gibbsmith.solid_liquid import LiquidusFit
    from gibbsmith.solid_liquid.study import Study


def _values_option(text: str) -> Any:
    return typer.Option(metavar="NAME=VALUE", help=f"{text} Repeatable.")


@with_reading_options
def command(
    file: Annotated[Path, typer.Argument(help="CSV, Excel or ThermoML, with T and a fraction.")],
    solid: SolidOption = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help=f"{MODEL_HELP} Repeat it to compare; by default six are."
        ),
    ] = None,
    fix: Annotated[list[str] | None, _values_option("Hold a parameter.")] = None,
    start: Annotated[list[str] | None, _values_option("Fit a parameter, from here.")] = None,
    residual: Annotated[str, typer.Option(metavar="T|1/T", help="What to minimise.")] = "T",
    unstable: Annotated[
        bool, typer.Option("--unstable", help="Fit the curve of a liquid that never splits.")
    ] = False,
    mass: MassFlag = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the best fit.")] = None,
    plot: PlotFile = None,
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Fit a measured liquidus, compare the models by AICc, and estimate the eutectic.

    Every binary in FILE is fitted, unless --solid names some of the components. A table that does
    not name them needs both, and its fraction is the second one's. Melting data come from --solid,
    then from the file, then by name; --solid NAME:Hfus=fit fits that enthalpy too.

    Example:

    \b
    gibbsmith fit-liquidus examples/naphthalene_eicosane.csv --solid eicosane:Hfus=69030 --solid naphthalene:Hfus=19550
    """  # noqa: E501
    from gibbsmith.solid_liquid import fit, measured
    from gibbsmith.solid_liquid.study import study

    wanted = [parse_solid(text) for text in solid or ()]
    fixed, started = parse_values("--fix", fix), parse_values("--start", start)
    if (fixed or started) and not model:
        raise InputError("--fix and --start need a --model")
    models = [parse_model(text) for text in model or fit.COMPARED]
    systems, left_out = measured.gather(read_files([file], reading), wanted, False, fitting=True)
    if out and len(stable := [data for data in systems if not data._metastable]) > 1:
        listed = "; ".join(data.title for data in stable)
        raise InputError(f"--out saves one system: pick it with --solid from {listed}")
    results, failures = [], {}
    with progress("Fitting") as step:
        for data in systems:
            step(data.title)
            try:
                points = fit.checked_points(
                    data.x2, data.T, data.solids, "mole", data.sigma, residual, not unstable
                )
                results.append(
                    study(data, points, models, fit.Choices(fixed, started, data._to_fit))
                )
            except GibbsmithError as error:
                failures[data.title] = error
    if not results:
        raise next(iter(failures.values()))
    left_out |= {title: str(error) for title, error in failures.items()}
    for title, reason in left_out.items():
        warn(f"{title} is left out: {reason}")
    for message in dict.fromkeys(m for result in results for m in result.data._warnings):
        warn(message)
    for result in results:
        for message in result.warnings:
            warn(f"{result.data.title}: {message}" if len(results) > 1 else message)
    if plot:
        _draw([result.best for result in results], plot, "mass" if mass else "mole")
    if out:
        results[0].best.save(out)
    if as_json:
        print_json({"systems": [_described(result) for result in results], "left_out": left_out})
    else:
        for result in results:
            _print(result)


def _eutectic_temperature(fit: "LiquidusFit") -> str | None:
    """For the table, where the spread between good models shows what the errors leave out."""
    try:
        return f"{fit.model.eutectic().T:.2f}" if fit.model._has_eutectic else None
    except SolveError:
        return None


def _draw(fits: list["LiquidusFit"], path: Path, basis: str) -> None:
    figure, axes = new_figure(len(fits), 2)
    for fit, (curve, deviations) in zip(fits, axes.reshape(-1, 2), strict=True):
        fit.plot(curve, basis=basis)
        fit.plot_residuals(deviations, basis=basis)
    save_figure(figure, path)


def _described(result: "Study") -> dict[str, Any]:
    data, fits, best = result.data, result.fits, result.best
    return {
        "components": [asdict(solid) for solid in best.model.solids],
        "sets": data.sets,
        "best": best.model.model,
        "fits": [fit.to_dict() | {"covariance": fit.covariance} for fit in fits],
        "eutectic": result.eutectic,
        "measured_eutectic_T": data.T_eutectic,
        "warnings": [*data._warnings, *result.warnings],
        "points": {"x2": best.x2, "T": best.T, "residual": best.residuals, "solid": best.solid},
    }


def _print(result: "Study") -> None:
    data, fits, best, eutectic = result.data, result.fits, result.best, result.eutectic
    counts = (f"{(best.solid == s.name).sum()} on the branch of {s.name}" for s in data.solids)
    print(printable(f"{data.title}: {data.T.size} points, {' and '.join(counts)}"))
    print(printable(f"from {'; '.join(data.sets)}\n"))
    print_solids(best.model.solids)
    rows: list[list[Any]] = [
        [
            fit.model.model,
            f"{fit.rms:.3f}",
            f"{fit.aicc - fits[0].aicc:.1f}" if fit.aicc < float("inf") else None,
            ", ".join(f"{p} = {v:.5g} ± {fit.stderr[p]:.2g}" for p, v in fit.parameters.items()),
            _eutectic_temperature(fit),
            "yes" if fit.model._monotectics else "no",
        ]
        for fit in fits
    ]
    header = ["model", "rms / K", "ΔAICc", "parameters ± standard errors", "eutectic / K", "splits"]
    print_table(header, rows, "\nModels, by AICc")
    if eutectic:
        rows = [
            ["T / K", eutectic.T, f"{eutectic.T_stderr:.2g}", *eutectic.T_interval],
            ["x2", float(eutectic.x[1]), f"{eutectic.x_stderr:.2g}", *eutectic.x2_interval],
        ]
        rows += [["measured T / K", data.T_eutectic, None, None, None]] * bool(data.T_eutectic)
        title = f"\nEutectic with {best.model.model}, if the melting data are exact"
        print_table(["", "value", "standard error", "95 % from", "to"], rows, title)
    print()
