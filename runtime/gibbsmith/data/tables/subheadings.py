"""Lines such as "T = 300 K" or "Liquid", which hold for all the rows below them."""

import re

from gibbsmith.data.tables.cells import Row, is_number
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.tables.lexicon import phases_named
from gibbsmith.data.units import tidy

_MAY_BE_HELD = re.compile(r"T|p|rho|v|molar_mass|omega|[xw]\d?")
_LEAD_IN = re.compile(
    r"(?i)(isotherm|isochore|isobar|isopleth|at|изотерма|изохора|изобара|при)\b:?"
)
_SUBSTANCE = re.compile(r"(?i)(?:fluid|substance|system|mixture|вещество|система) ?[:=] ?(.+)")
_LONGEST = 160


def conditions_in(row: Row) -> dict[str, str] | None:
    """The headers and cells that a subheading stands for, or None if the row is not one."""
    if len(str(row)) > _LONGEST:
        return None
    text = re.sub(r"(?<=\S)[;,\t]? ?= ?[;,\t]?", "=", tidy(str(row)))
    if substance := _SUBSTANCE.fullmatch(text):
        return {"system": substance[1]}
    if "=" not in text:
        alone = len(text) > 2 and not re.search("[,;|]", text) and phases_named(text)
        return {"phase": text} if alone else None
    text = re.sub(r" \([^()/]{4,}\)$", "", _LEAD_IN.sub("", text)).strip(" .:")
    # A comma starts a new condition only before another name and its equals sign.
    parts = [
        part.partition("=") for part in re.split(r"; ?|(?<=[^=]{2}), ?(?=[^\d=,][^=,]*=)", text)
    ]
    if len(parts) > 1 and not parts[0][1]:  # "T, K = 300"
        parts[:2] = [(f"{parts[0][0]}, {parts[1][0]}", "=", parts[1][2])]
    conditions = {}
    for name, _, value in parts:
        heading = understand(name.strip())
        if not (heading and heading.quantities and is_number(value.strip())) or heading.coverage:
            return None
        if heading.marks or not _MAY_BE_HELD.fullmatch(heading.quantities[0]):
            return None
        conditions[name.strip()] = value.strip()
    return conditions
