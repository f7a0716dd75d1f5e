"""Melting data by name, from the tables of the ``chemicals`` package."""

from collections.abc import Sequence
from typing import Any

from gibbsmith.data.components import Component
from gibbsmith.data.substances import identify
from gibbsmith.errors import DataError, warn

# A group-contribution estimate, which misses the melting points of waxes by up to 200 K.
_ESTIMATE = "JOBACK"


def look_up(name: str, fields: Sequence[str], stated: Component | None = None) -> dict[str, Any]:
    """Of a Solid's arguments: ``fields`` (Tm, Hfus), the molar mass and the source.

    What is found must be the substance that a file ``stated``.
    """
    found = identify(name, " and ".join(fields) or "its molar_mass", stated)
    from chemicals import phase_change

    values, tables = {"molar_mass": found.MW / 1000}, []
    for field in fields:
        methods = getattr(phase_change, f"{field}_methods")(found.CASs)
        # The CRC Handbook has both numbers, and so for the same crystal form.
        methods = sorted((m for m in methods if m != _ESTIMATE), key=lambda m: "CRC" not in m)
        if not methods:
            raise DataError(f"no measured {field} is tabulated for {name} ({found.CASs}): give it")
        values[field] = getattr(phase_change, field)(found.CASs, method=methods[0])
        tables.append(f"{field} from {methods[0]}")
    taken = ", ".join(tables) or "molar mass"
    source = f"{taken} in chemicals, for {found.common_name} (CAS {found.CASs})"
    return values | {"source": source}


def look_up_molar_mass(name: str, stated: Component | None = None) -> float:
    """In kg/mol. A loose name may match another substance, so the match is announced."""
    found = identify(name, "its molar_mass, which mass fractions need", stated)
    warn(f"the molar mass of {name} is taken as that of {found.formula}, {found.MW:.6g} g/mol")
    return float(found.MW / 1000)
