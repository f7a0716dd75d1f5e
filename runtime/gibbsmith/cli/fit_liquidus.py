"""``gibbsmith fit-liquidus``: fit models of the liquid to measured liquidus temperatures."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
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
    from gibbsmith.solid_liquid.measured import LiquidusData
    from gibbsmith.solid_liquid.study import Study


def _values_option(text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="NAME=VALUE", help=f"{text} Repeatable.")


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
    start: Annotated[
        list[str] | None, _values_option("Fit a parameter, from here.", "--start", "--parameter")
    ] = None,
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

    Every system in FILE is fitted, unless --solid names some of the components. A ternary is also
    predicted from its binaries. A table that does not name its components needs them all, and a
    lone fraction is the second one's. Melting data come from --solid, then from the file, then by
    name; --solid NAME:Hfus=fit fits that enthalpy too.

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
    models = [parse_model(text) for text in model] if model else fit.COMPARED
    choices = fit.Choices(fixed, started, (), residual, not unstable)
    larger = not out or len(wanted) > 2
    systems, left_out = measured.gather(read_files([file], reading), wanted, larger, fitting=True)
    if out:
        systems = _the_one_to_save(systems)
    results, failures = [], {}
    with progress("Fitting") as step:
        for data in systems:
            step(data.title)
            try:
                results.append(study(data, models, choices))
            except GibbsmithError as error:
                failures[data.title] = error
    if not results:
        raise next(iter(failures.values()))
    left_out |= {title: str(error) for title, error in failures.items()}
    _warn(results, left_out)
    if plot:
        _draw([result.best for result in results], plot, "mass" if mass else "mole")
    if out:
        results[0].best.save(out)
    if as_json:
        binaries = [_described(result) for result in results if len(result.data.solids) == 2]
        others = [_described(result) for result in results if len(result.data.solids) > 2]
        print_json({"systems": binaries, "multicomponent": others, "left_out": left_out})
    else:
        for result in results:
            _print(result)


def _the_one_to_save(systems: list["LiquidusData"]) -> list["LiquidusData"]:
    """The largest system, with its stable crystals."""
    most = max(len(data.solids) for data in systems)
    found = [data for data in systems if len(data.solids) == most and not data._metastable]
    if len(found) > 1:
        listed = "; ".join(data.title for data in found)
        raise InputError(f"--out saves one system: pick it with --solid from {listed}")
    return found


def _warn(results: list["Study"], left_out: dict[str, str]) -> None:
    for title, reason in left_out.items():
        warn(f"{title} is left out: {reason}")
    for message in dict.fromkeys(m for result in results for m in result.data._warnings):
        warn(message)
    for result in results:
        for message in result.warnings:
            warn(f"{result.data.title}: {message}" if len(results) > 1 else message)


def _eutectic_temperature(fit: "LiquidusFit") -> str | None:
    try:
        return f"{fit.model.eutectic().T:.2f}" if fit.model._diagram.has_eutectic else None
    except SolveError:
        return None


def _draw(fits: list["LiquidusFit"], path: Path, basis: str) -> None:
    figure, axes = new_figure(len(fits), 2)
    for fit, (curve, deviations) in zip(fits, axes.reshape(-1, 2), strict=True):
        if len(fit.model.solids) > 3:
            curve.set_visible(False)
        else:
            fit.plot(curve, basis=basis)
        fit.plot_residuals(deviations, basis=basis)
    save_figure(figure, path)


def _inner_errors(result: "Study", fit: "LiquidusFit") -> dict[str, Any]:
    """At the points of three or more components, in K."""
    residuals = result.inner_residuals(fit)
    rms, largest = np.sqrt(np.mean(residuals**2)), np.abs(residuals).max()
    return {"model": fit.model.model, "points": residuals.size, "rms": rms, "largest": largest}


def _described(result: "Study") -> dict[str, Any]:
    data, fits, best = result.data, result.fits, result.best
    fractions = {"x2": best.x2} if len(data.solids) == 2 else {"x": best.x}
    described: dict[str, Any] = {
        "components": [asdict(solid) for solid in best.model.solids],
        "sets": data.sets,
        "best": best.model.model,
        "fits": [fit.to_dict() | {"covariance": fit.covariance} for fit in fits],
        "eutectic": result.eutectic,
        "measured_eutectic_T": data.T_eutectic,
        "warnings": [*data._warnings, *result.warnings],
        "points": fractions | {"T": best.T, "residual": best.residuals, "solid": best.solid},
    }
    if result.inner.any():
        described["fitted"] = _inner_errors(result, best)
    if other := result.from_binaries:
        more = {"parameters": other.best.parameters, "eutectic": other.eutectic}
        described["predicted"] = _inner_errors(result, other.best) | more
        described["predicted"]["warnings"] = other.warnings
    return described


def _print(result: "Study") -> None:
    data, fits, best = result.data, result.fits, result.best
    counts = (f"{(best.solid == s.name).sum()} on the branch of {s.name}" for s in data.solids)
    print(printable(f"{data.title}: {data.T.size} points, {' and '.join(counts)}"))
    print(printable(f"from {'; '.join(data.sets)}\n"))
    print_solids(best.model.solids)
    header = ["model", "rms / K", "ΔAICc", "parameters ± standard errors", "eutectic / K", "splits"]
    rows: list[list[Any]] = [
        [
            fit.model.model,
            f"{fit.rms:.3f}",
            f"{fit.aicc - fits[0].aicc:.1f}" if fit.aicc < float("inf") else None,
            ", ".join(f"{p} = {v:.5g} ± {fit.stderr[p]:.2g}" for p, v in fit.parameters.items()),
            _eutectic_temperature(fit),
            "yes" if any("splits in two" in message for message in fit.warnings) else "no",
        ]
        for fit in fits
    ]
    print_table(header, rows, f"\nModels, by AICc; {best.model.model} is reported")
    if len(data.solids) > 2:
        _print_prediction(result)
    if eutectic := result.eutectic:
        rows = [["T / K", eutectic.T, f"{eutectic.T_stderr:.2g}", *eutectic.T_interval]]
        errors = np.broadcast_to(eutectic.x_stderr, eutectic.x.shape)
        for k in range(len(errors) == 2, len(errors)):
            rows += [[f"x{k + 1}", eutectic.x[k], f"{errors[k]:.2g}", *eutectic.x_intervals[k]]]
        rows += [["measured T / K", data.T_eutectic, None, None, None]] * bool(data.T_eutectic)
        title = (
            f"\nEutectic with {best.model.model}. Unlike the standard error, the interval allows "
            "for the model and the melting data"
        )
        print_table(["", "value", "standard error", "95 % from", "to"], rows, title)
    print()


def _print_prediction(result: "Study") -> None:
    if not result.inner.any():
        print("\nOnly the binaries were measured: all that lies between them is a prediction.")
        return
    studies = {"predicted from the binaries": result.from_binaries, "fitted": result}
    rows = [
        [how, errors["model"], f"{errors['rms']:.3f}", f"{errors['largest']:.3f}"]
        for how, each in studies.items()
        if each and (errors := _inner_errors(result, each.best))
    ]
    title = f"\nThe {result.inner.sum()} points of three or more components"
    print_table(["", "model", "rms / K", "largest / K"], rows, title)
