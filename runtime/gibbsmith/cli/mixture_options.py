"""The ways in which a command line can describe a binary mixture."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gibbsmith.cli.arguments import assignments
from gibbsmith.cli.quantities import parse_quantity
from gibbsmith.cli.reading import ReadOptions, read_files
from gibbsmith.errors import InputError

if TYPE_CHECKING:
    from gibbsmith.isopleres import BinaryMixture, BinarySystem

_NEEDED_PURE = ("dpdT_cxc", "A0", "B0", "d1", "a21")
_PURE = (*_NEEDED_PURE, "A1", "B1", "B2", "rhoc_molar")


def system_from_locus(
    path: Path, name: str | None, pure: list[str], reading: ReadOptions
) -> "BinarySystem":
    """The system of ``--locus`` and ``--pure``."""
    from gibbsmith.isopleres import BinarySystem, CriticalLocus

    pairs: dict[str, Any] = {
        key: [_value("--pure", key, each) for each in text.split(",")]
        for key, text in _assignments("--pure", pure, _PURE, "B0=1.52,1.61").items()
    }
    if missing := [key for key in _NEEDED_PURE if key not in pairs]:
        raise InputError(
            f"--locus needs the components' {', '.join(missing)}, as in --pure B0=1.52,1.61"
        )
    sets, densities = read_files([path], reading), pairs.pop("rhoc_molar", None)
    locus = CriticalLocus.from_data(sets, system=name, rhoc_molar=densities)
    return BinarySystem(locus, **pairs, description=f"The critical locus is from {path.name}.")


def with_parameters(
    mixture: "BinaryMixture | None", x: float | None, texts: list[str]
) -> "BinaryMixture":
    """``mixture`` changed by ``--parameter``, or without one, a mixture of those alone."""
    from gibbsmith.isopleres import BinaryMixture

    fields = [field for field in dataclasses.fields(BinaryMixture) if field.name != "x"]
    own = getattr(mixture, "parameters", None)  # of an isomorphic model
    names = [*own, "t_max"] if own else [field.name for field in fields]
    given = _assignments("--parameter", texts, names, "B0=1.5")
    values: dict[str, Any] = {key: _value("--parameter", key, text) for key, text in given.items()}
    if mixture:
        return mixture.replace(**values) if values else mixture
    missing = [f.name for f in fields if f.default is dataclasses.MISSING and f.name not in given]
    if missing or x is None:
        needs = ["--x"] * (x is None) + [f"--parameter for {', '.join(missing)}"] * bool(missing)
        raise InputError(f"name a MODEL such as methane-ethane, or give {' and '.join(needs)}")
    return BinaryMixture(x=x, **values)


def _assignments(option: str, texts: list[str], names: Any, example: str) -> dict[str, str]:
    found = assignments(option, texts, example)
    if unknown := [name for name in found if name not in names]:
        raise InputError(
            f"{option} {unknown[0]!r}: expected NAME=..., with one of {', '.join(names)}"
        )
    return found


def _value(option: str, name: str, text: str) -> float:
    from gibbsmith.isopleres.parameters import UNITS

    if name == "asymmetry_term" and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if name in UNITS:
        return parse_quantity(f"{option} {name}", text, UNITS[name])
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option} {name}: expected a number, not {text!r}") from None
