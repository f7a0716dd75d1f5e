"""What ``liquidus`` and ``fit-liquidus`` share: solids, models and parameters as options."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gibbsmith.cli.arguments import assignments, model_in
from gibbsmith.cli.output import print_table
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.errors import InputError

if TYPE_CHECKING:
    from gibbsmith.solid_liquid.melting_data import Wanted
    from gibbsmith.solid_liquid.solids import Substance

SolidOption = Annotated[
    list[str] | None,
    typer.Option(
        "--solid",
        metavar="NAME[:KEY=VALUE,...]",
        help="A component; repeat it for each, in order. The keys are Tm, Hfus, dCp, molar_mass, "
        "Tm_stderr, Hfus_stderr and transition=ENTHALPY@T, in SI or with units. A missing Tm or "
        "Hfus is looked up by name. NAME:solvent never freezes.",
    ),
]
MassFlag = Annotated[
    bool, typer.Option("--mass", help="Use mass fractions in options and on the plot.")
]
MODEL_HELP = (
    "ideal, rsm, qrsm, subregular, eflcp, nrtl, wilson, uniquac, vdas (to order 4; or vdas2 to "
    "vdas12), or your FILE.py[:NAME]."
)

_UNITS = {"Tm": "K", "Hfus": "J/mol", "dCp": "J/(mol K)", "molar_mass": "kg/mol"}
_UNITS |= {"Tm_stderr": "delta_degC", "Hfus_stderr": "J/mol"}


def parse_solid(text: str) -> "Wanted":
    from gibbsmith.solid_liquid.melting_data import Wanted

    name, colon, listed = text.rpartition(":")
    if not colon:
        if "=" in text:
            raise InputError(f"--solid {text!r}: expected NAME:KEY=VALUE,..., with a colon")
        return Wanted(text.strip())
    values: dict[str, Any] = {}
    items = [item.strip() for item in listed.split(",")]
    for item in (item for item in items if item not in ("solvent", "Hfus=fit")):
        key, _, value = (part.strip() for part in item.partition("="))
        option = f"--solid {name}: {key}"
        if key == "transition" and "@" in value:
            heat, _, T = value.partition("@")
            pair = parse_quantity(option, T, "K"), parse_quantity(option, heat, "J/mol")
            values.setdefault("transitions", []).append(pair)
        elif key in _UNITS and key not in values:
            values[key] = parse_quantity(option, value, _UNITS[key])
        else:
            raise InputError(
                f"--solid {name}: cannot use {item!r}. Give {', '.join(_UNITS)} once each, as in "
                "Tm=305, or transition=13.8kJ/mol@295.5"
            )
    return Wanted(name.strip(), values, "solvent" in items, "Hfus=fit" in items)


def parse_values(option: str, texts: Sequence[str] | None) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, value in assignments(option, texts, "alpha=1.2", "NUMBER").items():
        try:
            values[name] = float(value)
        except ValueError:
            raise InputError(f"{option} {name}={value}: expected NAME=NUMBER") from None
    return values


def parse_model(text: str) -> Any:
    """A built-in name as it is, or the model that FILE.py or FILE.py:NAME defines."""
    if order := re.fullmatch(r"vdas([2-9]|1[0-2])", text):
        from gibbsmith_derive.models.boytsova import vdas_series

        return vdas_series(int(order[1]))
    return model_in(text, "excess_gibbs")


def print_solids(solids: Sequence["Substance"]) -> None:
    from gibbsmith.solid_liquid.solids import Solid

    rows: list[Sequence[Any]] = []
    for number, solid in enumerate(solids, start=1):
        if isinstance(solid, Solid):
            rows.append(
                [number, solid.name, solid.Tm, solid.Hfus, solid.dCp, solid.source or "given"]
            )
            rows += [["", "  transition", T, heat, None, ""] for T, heat in solid.transitions]
        else:
            rows.append([number, solid.name, None, None, None, "a solvent: it never freezes"])
    print_table(["", "component", "Tm / K", "ΔH / (J/mol)", "ΔCp / (J/(mol K))", "source"], rows)
