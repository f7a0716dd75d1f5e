"""``gibbsmith fit-eos``: fit an equation of state to a pure fluid's measurements."""

from pathlib import Path
from typing import Annotated

import typer

from gibbsmith.cli import fit_output
from gibbsmith.cli.arguments import assignments, model_in
from gibbsmith.cli.fit_output import Bounds, DataFiles, Pair, option
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, printable
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.reading import ReadOptions, read_files, with_reading_options
from gibbsmith.fitting.validation import LINES
from gibbsmith.fluid_fit import fit_eos
from gibbsmith.fluid_fit.forms import UNITS


@with_reading_options
def command(
    files: DataFiles,
    out: Annotated[Path | None, option("MODEL.json", "Save the fitted fluid here.")] = None,
    model: Annotated[
        str, option("NAME", "extended (the default), paper, or your FILE.py[:NAME].")
    ] = "extended",
    Tc: Annotated[str | None, option("T", "Hold Tc, in K or with a unit.", "--Tc", "--tc")] = None,
    pc: Annotated[str | None, option("P", "Hold pc, in Pa or as in 4.863MPa.")] = None,
    rhoc: Annotated[str | None, option("RHO", "Hold rhoc, in kg/m3 or with a unit.")] = None,
    fix: Annotated[list[str] | None, option("NAME=VALUE", "Hold a parameter. Repeatable.")] = None,
    bound: Bounds = None,
    max_tau: Annotated[
        float | None, option("X", "Fit within |T/Tc - 1| <= X. Usually 0.06.")
    ] = None,
    max_delta_rho: Annotated[
        float | None, option("X", "Fit within |rho/rhoc - 1| <= X. Usually 0.55.")
    ] = None,
    T_range: Annotated[
        Pair, option("LOW HIGH", "Fit these temperatures instead.", "--T-range")
    ] = None,
    rho_range: Annotated[Pair, option("LOW HIGH", "Fit these densities instead.")] = None,
    substance: Annotated[
        str | None, option("NAME", "Which one, if the files hold several.")
    ] = None,
    name: Annotated[str | None, option("TEXT", "The fitted fluid's name.")] = None,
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
    fit = fit_eos(
        read_files(files, reading),
        model_in(model),
        fixed={key: parse_quantity(key, text, UNITS.get(key, "")) for key, text in fixed.items()},
        bounds=fit_output.bounds_in(bound, UNITS),
        max_tau=max_tau,
        max_delta_rho=max_delta_rho,
        T_range=T_range and [parse_quantity("--T-range", end, "K") for end in T_range],
        rho_range=rho_range and [parse_quantity("--rho-range", end, "kg/m^3") for end in rho_range],
        substance=substance,
        name=name,
    )
    fit_output.write(fit, out, plot)
    left_out, saved = (
        fit_output.left_out_of(fit, LINES if cross_validate else ()),
        fit.model._document,
    )
    if as_json:
        about = {key: saved[key] for key in ("model", "range", "cautions")}
        about["refused_properties"] = saved["undetermined"]
        print_json(fit_output.described(fit, left_out, out) | about)
        return
    (T_min, T_max), (rho_min, rho_max) = saved["range"]["T"], saved["range"]["rho"]
    print(printable(f"{fit.name}, with the model {saved['model']}"))
    print(f"Window: {fit.window} (--max-tau and --max-delta-rho change it)")
    print(f"Range of the data in it: {T_min:g} to {T_max:g} K, {rho_min:g} to {rho_max:g} kg/m³")
    fit_output.print_fit(fit, left_out, out)
