"""What a fluid's saved file holds, checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith.errors import DataError
from gibbsmith.fluid.caveats import Caveats

_RANGE_UNITS = {"T": "K", "rho": "kg/m^3", "p": "Pa", "saturation_T": "K"}


@dataclass(frozen=True)
class Description:
    name: str
    molar_mass: float | None
    limits: dict[str, tuple[float, float]]
    sources: tuple[str, ...]
    notes: tuple[str, ...]
    caveats: Caveats


def describe(document: Mapping[str, Any]) -> Description:
    """Only the model and its parameters must be there."""
    molar_mass = document.get("molar_mass")
    if molar_mass is not None:
        molar_mass = as_number("molar_mass", molar_mass, "kg/mol", positive=True)
    limits = dict(document.get("range") or {})
    return Description(
        str(document.get("name") or document["model"]),
        molar_mass,
        {name: _interval(name, limits[name]) for name in _RANGE_UNITS if name in limits},
        _texts(document, "sources"),
        _texts(document, "notes"),
        Caveats(_reasons(document, "undetermined"), _reasons(document, "cautions")),
    )


def _interval(name: str, ends: Any) -> tuple[float, float]:
    low, high = (as_number(f"the range of {name}", end, _RANGE_UNITS[name]) for end in ends)
    if low > high:
        raise DataError(f"the range of {name} runs backwards, from {low:g} to {high:g}")
    return low, high


def _texts(document: Mapping[str, Any], key: str) -> tuple[str, ...]:
    texts = document.get(key) or ()
    return (texts,) if isinstance(texts, str) else tuple(map(str, texts))


def _reasons(document: Mapping[str, Any], key: str) -> dict[str, str]:
    return {str(name): str(reason) for name, reason in (document.get(key) or {}).items()}
