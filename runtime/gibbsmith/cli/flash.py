"""``gibbsmith flash``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from gibbsmith._inputs import require_positive
from gibbsmith._progress import progress
from gibbsmith.cli import backend, composition
from gibbsmith.cli.arguments import OwnModel
from gibbsmith.cli.composition import Components, Composition, Pairs, Stands
from gibbsmith.cli.output import JsonFlag, print_json, print_table, write_csv
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.reading import ReadOptions, with_reading_options
from gibbsmith.errors import InputError, warn

if TYPE_CHECKING:
    from gibbsmith.mixture.results import Flash

_WORTH_COMPILING = 50  # states
_COLUMNS = {
    "T": "T (K)",
    "p": "p (Pa)",
    "rho_molar": "rho (mol/m3)",
    "vapor_fraction": "vapor fraction (molar)",
    "liquid_volume_fraction": "liquid volume fraction",
    "rho_molar_liquid": "rho liquid (mol/m3)",
    "rho_molar_vapor": "rho vapor (mol/m3)",
}


def _option(flag: str, metavar: str, text: str, *aliases: str) -> Any:
    return typer.Option(flag, *aliases, metavar=metavar, help=text, show_default=False)


_MODEL = typer.Argument(
    metavar="MODEL",
    help=f"{composition.DEFAULT_MODEL} (the default), soave-redlich-kwong, pc-saft, your own "
    "FILE.py:NAME, or a saved mixture.",
)
_T = _option(
    "--T", "T", 'The temperature, in K or with a unit, such as "-20 °C". Repeatable.', "-T"
)
_P = _option(
    "--p", "P", "The pressure, in Pa or with a unit. Repeatable: each goes with each T.", "-p"
)
_PARAMETER = _option("--parameter", "NAME=V1,V2", "A parameter of each component, in SI units.")


@with_reading_options
def command(
    T: Annotated[list[str], _T],
    p: Annotated[list[str], _P],
    model: Annotated[str | None, _MODEL] = None,
    component: Components = None,
    analysis: Composition = None,
    substance: Stands = None,
    kij: Pairs = None,
    parameter: Annotated[list[str] | None, _PARAMETER] = None,
    own: OwnModel = None,
    csv: Annotated[Path | None, _option("--csv", "FILE", "Write a row for each state.")] = None,
    out: Annotated[Path | None, _option("--out", "FILE", "Save the mixture as JSON.")] = None,
    as_json: JsonFlag = False,
    *,
    reading: ReadOptions,
) -> None:
    """Find the phases of a mixture at a temperature and pressure, from an equation of state.

    \b
    Example:
    gibbsmith flash --component methane=0.85 --component ethane=0.15 --T 200 --p 3MPa
    gibbsmith flash --composition examples/condensate.csv --substance C7+=octane --T 300 --p 9MPa
    """
    if out and out.suffix.lower() == ".csv":
        raise InputError("--out saves the model as JSON: use --csv")
    temperatures = [parse_quantity("--T", text, "K") for text in T]
    pressures = [parse_quantity("--p", text, "Pa") for text in p]
    states = np.repeat(temperatures, len(p)), np.tile(pressures, len(T))
    chosen = backend.for_long_work() if len(T) * len(p) > _WORTH_COMPILING else None
    mixture = composition.mixture_of(
        model, component, analysis, substance, kij, parameter, reading, chosen, own
    )
    alone = len(T) * len(p) == 1
    with progress("Flashing"):
        flash = mixture.flash(*(each[0] for each in states)) if alone else _all(mixture, *states)
    names = composition.labels(mixture)
    if csv:
        header = [*_COLUMNS.values(), *(f"{w} {name}" for w in "xy" for name in names), "phases"]
        numbers = np.hstack([_columns(flash), np.atleast_2d(flash.x), np.atleast_2d(flash.y)])
        cells = np.where(np.isnan(numbers), None, numbers).tolist()  # type: ignore[call-overload]
        write_csv(csv, header, [[*row, k] for row, k in zip(cells, _kinds(flash), strict=True)])
    if out:
        mixture.save(out)
    if as_json:
        print_json(composition.described(mixture) | flash.to_dict())
        return
    composition.print_mixture(mixture)
    if alone:
        print_flash(flash, names)
    else:
        rows = zip(_columns(flash).tolist(), _kinds(flash), strict=True)
        print_table([*_COLUMNS.values(), "phases"], [[*row, kind] for row, kind in rows])


def _all(mixture: Any, T: Any, p: Any) -> "Flash":
    """One state with three phases should not cost the user the others."""
    require_positive("T", T, "K")
    require_positive("p", p, "Pa")
    flash: Flash = mixture.flash(T, p, on_error="nan")
    if not flash.valid.all():
        three, lost = flash.three_phase.sum(), (~flash.valid).sum()
        warn(f"{lost} of {len(T)} states have no answer, {three} of them for a third phase")
    return flash


def _columns(flash: "Flash") -> Any:
    return np.column_stack([getattr(flash, name) for name in _COLUMNS])


def _kinds(flash: "Flash") -> list[str]:
    kinds = {
        "two liquids": flash.two_liquids,
        "liquid and vapour": flash.two_phase,
        "one phase": flash.valid,
        "three phases": flash.three_phase,
    }
    return np.atleast_1d(np.select(list(kinds.values()), list(kinds), "failed")).tolist()


def print_flash(flash: "Flash", names: list[str]) -> None:
    """One state."""
    where = f"At {flash.T:.7g} K and {flash.p / 1e6:.7g} MPa"
    if not flash.two_phase:
        print(f"{where} there is one phase, of {flash.rho_molar:.7g} mol/m3.")
        return
    rows = [
        ("Share of the moles", 1 - flash.vapor_fraction, flash.vapor_fraction),
        ("Share of the volume", flash.liquid_volume_fraction, 1 - flash.liquid_volume_fraction),
        ("rho, mol/m3", flash.rho_molar_liquid, flash.rho_molar_vapor),
        *zip(names, flash.x.tolist(), flash.y.tolist(), strict=True),
    ]
    print_table(("", "Liquid", "Second liquid" if flash.two_liquids else "Vapour"), rows, where)
