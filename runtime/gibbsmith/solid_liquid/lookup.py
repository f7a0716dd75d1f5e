"""Melting data by name, from the tables of the ``chemicals`` package."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from gibbsmith.errors import DataError, InputError, warn

if TYPE_CHECKING:
    from gibbsmith.data.components import Component

# A group-contribution estimate, which misses the melting points of waxes by up to 200 K.
_ESTIMATE = "JOBACK"


def look_up(name: str, fields: Sequence[str], stated: "Component | None" = None) -> dict[str, Any]:
    """Of a Solid's arguments: ``fields`` (Tm, Hfus), the molar mass and the source.

    What is found must be the substance that a file ``stated``.
    """
    found = _identify(name, " and ".join(fields) or "its molar_mass", stated)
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


def look_up_molar_mass(name: str, stated: "Component | None" = None) -> float:
    """In kg/mol. A loose name may match another substance, so the match is announced."""
    found = _identify(name, "its molar_mass, which mass fractions need", stated)
    warn(f"the molar mass of {name} is taken as that of {found.formula}, {found.MW:.6g} g/mol")
    return float(found.MW / 1000)


def _identify(name: str, instead: str, stated: "Component | None") -> Any:
    try:
        from chemicals.elements import simple_formula_parser
        from chemicals.identifiers import search_chemical
    except ImportError:
        raise DataError(
            f"looking up {name} needs the chemicals package: pip install 'gibbsmith[names]', "
            f"or give {instead}"
        ) from None
    # The search takes a blank, a letter or a number for an element.
    if not isinstance(name, str) or len(name.strip()) < 3 or name.strip().isdigit():
        raise InputError(f"{name!r:.60} is not a substance's name: give {instead}")
    key, formula = (stated.inchi_key, stated.formula) if stated else (None, None)
    found = None
    with suppress(ValueError):
        found = search_chemical(name)
    # The first block of an InChIKey tells isomers apart.
    isomer = key and found and found.InChI_key and found.InChI_key[:14] != key[:14]
    if key and (isomer or not found):
        with suppress(ValueError):
            found, isomer = search_chemical(f"InChIKey={key}"), False
    if not found:
        raise DataError(f"no substance called {name!r} is known: give {instead}")
    match = f"the name {name!r} finds {found.common_name} ({found.formula}, CAS {found.CASs})"
    if formula and simple_formula_parser(formula) != simple_formula_parser(found.formula):
        raise DataError(f"{match}, but the file's substance is {formula}: give {instead}")
    if isomer:
        warn(f"{match}, which may be an isomer of the file's {key}: check it, or give {instead}")
    return found
