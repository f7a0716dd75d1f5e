"""``gibbsmith props``."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from gibbsmith._plotting import new_figure, save_figure
from gibbsmith.cli.arguments import OwnModel, model_in
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, print_table, printable, write_csv
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.errors import GibbsmithError, InputError, warn
from gibbsmith.fluid import Fluid
from gibbsmith.fluid.pairs import UNITS
from gibbsmith.fluid.results import Saturation
from gibbsmith.fluid.state import State

Values = list[str] | None


def command(
    fluid: Annotated[
        str,
        typer.Argument(metavar="FLUID", help="A built-in fluid, coolprop:NAME, or a file's path."),
    ],
    T: Annotated[Values, typer.Option("--T", "-T", metavar="K", help="Temperature.")] = None,
    rho: Annotated[Values, typer.Option("--rho", metavar="KG/M3", help="Density.")] = None,
    p: Annotated[Values, typer.Option("--p", "-p", metavar="PA", help="Pressure.")] = None,
    enthalpy: Annotated[Values, typer.Option(metavar="J/KG", help="Enthalpy.")] = None,
    entropy: Annotated[Values, typer.Option(metavar="J/(KG K)", help="Entropy.")] = None,
    vapor_fraction: Annotated[Values, typer.Option(metavar="0..1", help="By mass.")] = None,
    rho_molar: Annotated[Values, typer.Option(metavar="MOL/M3", help="Molar density.")] = None,
    phase: Annotated[
        str | None, typer.Option(metavar="liquid|vapor", help="This phase, even if metastable.")
    ] = None,
    own: OwnModel = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a table.")] = None,
    as_json: JsonFlag = False,
    plot: PlotFile = None,
) -> None:
    """A fluid's properties from two inputs: --T with --rho, --p or --vapor-fraction, or --p with
    --rho, --enthalpy, --entropy or --vapor-fraction.

    --T or --p alone gives saturation, and neither gives the critical point and the range. A value
    may carry a unit, as in 5MPa. Repeat an option for several states.

    \b
    Example:
      gibbsmith props argon --T 152 --rho 600
      gibbsmith props argon --T 152 --T 154 --p 5.2MPa --json
      gibbsmith props argon-published --T 149 --plot argon.png
    """
    model = Fluid.load(fluid, own and model_in(own, "helmholtz"))
    options = {"T": T, "rho": rho, "p": p, "enthalpy": enthalpy, "entropy": entropy}
    options |= {"vapor_fraction": vapor_fraction, "rho_molar": rho_molar}
    given = {
        name: np.squeeze([parse_quantity(_flag(name), text, UNITS[name]) for text in texts])
        for name, texts in options.items()
        if texts
    }
    fields = _evaluate(model, given, phase)
    units = {**State.units, **State.further_units, **Saturation.units, "saturation_T": "K"}
    labels = [f"{name}, {units[name]}" if units.get(name) else name for name in fields]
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


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _evaluate(fluid: Fluid, given: dict[str, Any], phase: str | None) -> dict[str, Any]:
    if phase and len(given) < 2:
        raise InputError("--phase needs a state: give two inputs, such as --T and --p")
    if not given:
        return fluid.critical_point().to_dict()
    if given.keys() in ({"T"}, {"p"}):
        line = fluid.saturation(**given)
        fields = {name: value for name, value in line.to_dict().items() if name != "valid"}
        return fields | _available(line, ["heat_of_vaporization"])
    state = fluid.state(**given, phase=phase)
    fields, missing = {}, []
    for name in (*State.units, "phase", "vapor_fraction"):
        try:
            fields[name] = getattr(state, name)
        except GibbsmithError as error:
            fields[name] = np.full(np.shape(state.T), np.nan)
            missing.append(str(error))
    if missing:
        warn(missing[0])
    return fields | _available(state, State.further_units)


def _available(result: Any, names: Iterable[str]) -> dict[str, Any]:
    """Those of the properties that this fluid has."""
    fields = {}
    for name in names:
        with suppress(GibbsmithError):
            fields[name] = getattr(result, name)
    return fields
