"""``gibbsmith liquidus``: the phase diagram of solids that melt to one liquid."""

from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gibbsmith._plotting import new_figure, save_figure
from gibbsmith.cli.output import JsonFlag, PlotFile, print_json, print_table
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.solid_options import (
    MODEL_HELP,
    MassFlag,
    SolidOption,
    parse_model,
    parse_solid,
    parse_values,
    print_solids,
)
from gibbsmith.errors import InputError, warn

if TYPE_CHECKING:
    from gibbsmith.solid_liquid import SolidLiquid


def command(
    saved: Annotated[
        Path | None, typer.Argument(metavar="[MODEL.json]", help="A saved system or fit.")
    ] = None,
    solid: SolidOption = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help=MODEL_HELP)] = None,
    parameter: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Repeat it for each parameter.")
    ] = None,
    x: Annotated[
        list[str] | None,
        typer.Option(
            "--x",
            metavar="X",
            help="Give the first solid at this fraction of component 2, or at X1,X2,X3,... "
            "Repeatable.",
        ),
    ] = None,
    T: Annotated[
        list[str] | None,
        typer.Option("--T", "-T", metavar="T", help="Give the solubilities at T. Repeatable."),
    ] = None,
    mass: MassFlag = False,
    unstable: Annotated[
        bool, typer.Option("--unstable", help="For --x and --plot, let the liquid never split.")
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the system.")] = None,
    plot: PlotFile = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the eutectic and the other invariant points, and draw the phase diagram.

    Example:

    \b
    gibbsmith liquidus --solid decalin:Tm=262,Hfus=2209 --solid nonadecane:Tm=305,Hfus=42700
    """
    from gibbsmith.solid_liquid.monotectics import split_notice

    system = _system(saved, solid or [], model, parse_values("--parameter", parameter), mass)
    basis = "mass" if mass else "mole"
    for line in system._diagram.tie_lines:
        warn(split_notice(line))
    if system._diagram.all_freeze and not system._diagram.has_eutectic:
        warn("there is no eutectic: with these parameters some liquid never freezes")
    result = {
        "components": [asdict(each) for each in system.solids],
        "model": system.model,
        "parameters": system.parameters,
        "invariants": system.invariants(),
        "eutectic": system.eutectic() if system._diagram.has_eutectic else None,
        "basis": basis,
        "liquidus": [_first_solid(system, text, basis, not unstable) for text in x or ()],
        "solubility": [row for text in T or () for row in _solubilities(system, text, basis)],
    }
    if plot:
        figure, axes = new_figure()
        system.plot(axes, basis=basis, unstable=unstable)
        save_figure(figure, plot)
    if out:
        system.save(out)
    if as_json:
        print_json(result)
    else:
        _print(system, result)


def _system(
    saved: Path | None, solids: list[str], model: str | None, values: dict[str, float], mass: bool
) -> "SolidLiquid":
    from gibbsmith.solid_liquid import SolidLiquid

    if saved:
        if solids or values:
            raise InputError("a saved system has its own solids and parameters: give either")
        return SolidLiquid.load(saved, model and parse_model(model))
    if len(solids) < 2:
        raise InputError("give --solid for each of two or more components, or a saved system")
    wanted = [parse_solid(text) for text in solids]
    if any(each.fit_enthalpy for each in wanted):
        raise InputError("Hfus=fit needs measurements: use fit-liquidus")
    components = [each.completed(needs_mass=mass) for each in wanted]
    return SolidLiquid(components, parse_model(model or "ideal"), values)


def _first_solid(system: "SolidLiquid", text: str, basis: str, stable: bool) -> dict[str, Any]:
    binary = len(system.solids) == 2
    try:
        x = float(text) if binary else [float(part) for part in text.split(",")]
    except ValueError:
        expected = "the fraction of component 2" if binary else "fractions between commas"
        raise InputError(f"--x {text!r}: expected {expected}") from None
    return {"x": x, **system.first_solid(x, basis=basis, stable=stable).to_dict()}


def _solubilities(system: "SolidLiquid", text: str, basis: str) -> list[dict[str, Any]]:
    T = parse_quantity("--T", text, "K")
    solids = [crystal.solid for crystal in system._diagram.phases.crystals.values()]
    # If none is solid at T, asking for the last to melt says so.
    present = [solid for solid in solids if solid.Tm >= T] or [max(solids, key=lambda s: s.Tm)]
    return [
        {"T": T, "solid": solid.name, "x": system.solubility(T, solid, basis=basis)}
        for solid in present
    ]


def _print(system: "SolidLiquid", result: dict[str, Any]) -> None:
    values = "".join(f", {name} = {v:.7g}" for name, v in system._potential.entries.items())
    print_solids(system.solids)
    fractions = "x2" if len(system.solids) == 2 else "x"
    header = ["element", "equilibrium", "T / K", fractions, fractions.replace("x", "w"), "reaction"]
    print_table(header, _elements(system), f"\nModel {system.model}{values}")
    heading = f"{result['basis']} fraction"
    if result["liquidus"]:
        rows = [(row["x"], row["T"], row["solid"]) for row in result["liquidus"]]
        print_table([heading, "T / K", "first solid"], rows, "\nLiquidus")
    if result["solubility"]:
        rows = [(row["T"], row["solid"], row["x"]) for row in result["solubility"]]
        print_table(["T / K", "solid", heading], rows, "\nSolubility")


def _elements(system: "SolidLiquid") -> list[list[Any]]:
    """The invariant points, and for a binary the liquidus lines between them."""

    def shown(*liquids: Any) -> str | None:
        texts = (
            ", ".join(f"{fraction:.6g}" for fraction in liquid[len(liquid) == 2 :])
            for liquid in liquids
            if liquid is not None
        )
        return " → ".join(texts) or None

    points = system.invariants()
    rows = [
        [p.kind, "invariant", p.T, shown(p.x, p.x_other), shown(p.w, p.w_other), p.reaction]
        for p in points
    ]
    for k, crystal in system._diagram.phases.crystals.items() if len(system.solids) == 2 else ():
        coldest = points[0].T if system._diagram.has_eutectic else 0.0
        changes = [T for T, _ in crystal.solid.transitions if coldest < T]
        for high, low in pairwise([crystal.Tm, *changes, coldest]):
            span = f"{high:.7g} to {low:.7g}" if low else f"below {high:.7g}"
            reaction = f"L ⇌ {system._diagram.phases.label(k, (high + low) / 2)}"
            rows.append(["liquidus", "univariant", span, None, None, reaction])
    return rows
