"""``gibbsmith fit``: adjust any model's parameters to measurements."""

from pathlib import Path
from typing import Annotated

import typer

from gibbsmith.cli import fit_output
from gibbsmith.cli.arguments import OwnModel
from gibbsmith.cli.fit_output import Bounds, DataFiles, Pair, option
from gibbsmith.cli.fit_start import start_from
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.reading import ReadOptions, read_files, with_reading_options
from gibbsmith.fits.kinds import fit, kind_of

Texts = list[str] | None


@with_reading_options
def command(
    start: Annotated[
        str,
        typer.Argument(
            metavar="START",
            help="A saved or built-in model, or a potential: peng-robinson or FILE.py[:NAME].",
        ),
    ],
    files: DataFiles,
    free: Annotated[
        Texts, option("NAME", 'Adjust this, as in kij or "kij[0,1]". Repeatable.')
    ] = None,
    parameter: Annotated[
        Texts, option("NAME=VALUE", "Start from this; one for each component: 2,3.1. Repeatable.")
    ] = None,
    bound: Bounds = None,
    substance: Annotated[
        Texts, option("NAME", "The substance; for a mixture, repeat it for each component.")
    ] = None,
    x: Annotated[
        float | None, option("X", "A binary's mole fraction of component 2.", "--x")
    ] = None,
    model: OwnModel = None,
    quantity: Annotated[
        Texts, option("NAME", "Use only this, such as p_sat or rho_liquid. Repeatable.")
    ] = None,
    T_range: Annotated[
        Pair, option("LOW HIGH", "Use only these temperatures.", "--T-range")
    ] = None,
    weights: Annotated[str, option("KIND", "auto (the default), stated or relative.")] = "auto",
    out: Annotated[Path | None, option("MODEL.json", "Save the fitted model here.")] = None,
    cross_validate: Annotated[
        bool, typer.Option("--cross-validate", help="Also test on isotherms left out.")
    ] = False,
    plot: PlotFile = None,
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Fit a fluid, a mixture or a solid-liquid system to whatever the files hold.

    It says which points it used and which not. Without --free, it adjusts what the model does not
    hold.

    \b
    Example:
      gibbsmith fit examples/my_models.py:vdw examples/propane_vapor_pressure.csv --parameter R=188.6 --parameter a=400 --parameter b=0.002 --parameter cv0=1500 --free a --free b
    """  # noqa: E501
    data = read_files(files, reading)
    begun = start_from(start, model, parameter, substance or [], x, data)
    units = {each.name.partition("[")[0]: each.unit for each in kind_of(begun).parameters()}
    found = fit(
        begun,
        data,
        free or None,
        bounds=fit_output.bounds_in(bound, units),
        quantities=quantity or None,
        T_range=T_range and [parse_quantity("--T-range", end, "K") for end in T_range],
        weights=weights,
        # A mixture that was made of these substances knows them better than by these words.
        substance=None if getattr(begun, "names", None) == tuple(substance or ()) else substance,
    )
    fit_output.write(found, out, plot)
    left_out = fit_output.left_out_of(found, ["isotherms"] * cross_validate)
    if as_json:
        print_json(fit_output.described(found, left_out, out))
    else:
        fit_output.print_fit(found, left_out, out)
