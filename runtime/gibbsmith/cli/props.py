"""``gibbsmith props``."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gibbsmith._plotting import new_figure, save_figure
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, print_table, printable, write_csv
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.errors import GibbsmithError, InputError, warn
from gibbsmith.fluid import Fluid
from gibbsmith.fluid.state import State

Values = list[str] | None


def command(
    fluid: Annotated[
        str, typer.Argument(metavar="FLUID", help="A built-in fluid, or a saved model's path.")
    ],
    T: Annotated[Values, typer.Option("--T", "-T", metavar="K", help="Temperature.")] = None,
    rho: Annotated[Values, typer.Option("--rho", metavar="KG/M3", help="Density.")] = None,
    p: Annotated[Values, typer.Option("--p", "-p", metavar="PA", help="Pressure.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a table.")] = None,
    as_json: JsonFlag = False,
    plot: PlotFile = None,
) -> None:
    """A fluid's properties at --T with --rho or --p.

    --T or --p alone gives saturation, and neither gives the critical point and the range. A value
    may carry a unit, as in 5MPa. Repeat an option for several states.

    \b
    Example:
      gibbsmith props argon --T 152 --rho 600
      gibbsmith props argon --T 152 --T 154 --p 5.2MPa --json
      gibbsmith props argon-published --T 149 --plot argon.png
    """
    model = Fluid.load(fluid)
    options = {"T": (T, "K"), "rho": (rho, "kg/m^3"), "p": (p, "Pa")}
    given = {
        name: np.squeeze([parse_quantity(f"--{name}", text, unit) for text in texts])
        for name, (texts, unit) in options.items()
        if texts
    }
    fields = _evaluate(model, given)
    units = {**State.units, "rho_liquid": "kg/m3", "rho_vapor": "kg/m3", "saturation_T": "K"}
    labels = [f"{name}, {units[name]}" if name in units else name for name in fields]
    columns = [np.ravel(value).tolist() for value in fields.values()]
    if csv:
        write_csv(csv, labels, zip(*columns, strict=True))
    if plot:
        figure, ax = new_figure()
        model.plot_isotherms(np.unique(fields["T"]) if given else None, ax)
        if given and "rho" in fields:
            ax.plot(fields["rho"], np.divide(fields["p"], 1e6), "kx")
        save_figure(figure, plot)
    about = {"range": dict(model.range), "sources": model.sources, "notes": model.notes}
    if as_json:
        print_json({"fluid": model.name, **fields, **({} if given else about)})
        return
    header = ["", *([""] if len(columns[0]) == 1 else map(str, range(1, len(columns[0]) + 1)))]
    rows = [[label, *column] for label, column in zip(labels, columns, strict=True)]
    if not given:
        rows += [
            [f"range of {k}, {units[k]}", f"{a:g} to {b:g}"] for k, (a, b) in model.range.items()
        ]
    what = "" if len(given) > 1 else ", saturated" if given else ", at its critical point"
    print_table(header, rows, model.name + what)
    if not given:
        print(*map(printable, ("", *model.sources, *model.notes)), sep="\n")


def _evaluate(fluid: Fluid, given: dict[str, Any]) -> dict[str, Any]:
    if not given:
        return fluid.critical_point().to_dict()
    if given.keys() in ({"T"}, {"p"}):
        return {k: v for k, v in fluid.saturation(**given).to_dict().items() if k != "valid"}
    if given.keys() not in ({"T", "rho"}, {"T", "p"}):
        raise InputError("give --T with either --rho or --p; or --T or --p alone, for saturation")
    state = fluid.state(**given)
    fields, missing = {}, []
    for name in (*State.units, "phase", "vapor_fraction"):
        try:
            fields[name] = getattr(state, name)
        except GibbsmithError as error:
            fields[name] = np.full(np.shape(state.T), np.nan)
            missing.append(str(error))
    if missing:
        warn(missing[0])
    return fields
