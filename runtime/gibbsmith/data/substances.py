"""Which substance a name means, by the tables of the ``chemicals`` package."""

from contextlib import suppress
from typing import Any

from gibbsmith.data.components import Component
from gibbsmith.errors import DataError, InputError, warn


def identify(name: str, instead: str, stated: Component | None = None) -> Any:
    """The record of the substance that a file ``stated``. Errors ask for ``instead``."""
    try:
        from chemicals.elements import simple_formula_parser
        from chemicals.identifiers import search_chemical
    except ImportError:
        raise DataError(
            f"looking up {name} needs the extra [names]: pip install chemicals, or give {instead}"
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
