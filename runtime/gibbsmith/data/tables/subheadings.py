"""Lines such as "T = 300 K" or "Liquid", which hold for all the rows below them."""

import re

from gibbsmith.data.tables.cells import Row, is_number, parse_number
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.tables.lexicon import phases_in_title
from gibbsmith.data.units import same_kind, tidy
from gibbsmith.data.vocabulary import QUANTITIES, both_bases

_MAY_BE_HELD = re.compile(r"T|p|rho|v|molar_mass|omega|[xw]\d?")
# Any other words may make the value something else, as in "critical point: T = 279 K".
_LEAD_IN = re.compile(
    r"(?i)\b(?:isotherm|isochore|isobar|isopleth|run|series|set|table|sample|mixture|at"
    r"|изотерма|изохора|изобара|опыт|серия|таблица|образец|смесь|при)\b"
    r"(?: ?(?:no\.?|#)? ?\d{1,3}(?:[:)]|[.,;](?!\d)| (?=\S+=)))?:?"
    r"|^[^=]+ \+ [^=]+?[,;:](?= )"
)
_SUBSTANCE = re.compile(r"(?i)(?:fluid|substance|system|mixture|вещество|система) ?[:=] ?([^=]+)")
# "Density: 0.88 g/cm3" describes a sample more often than it states an isochore.
_STATED_WITH_COLON = re.compile(r"(?i)^(t|temperature|температура|m|mw|mol\w+ (?:mass|weight)) ?:")
_LONGEST = 160


def conditions_in(row: Row) -> dict[str, str] | None:
    """The headers and cells that a subheading stands for, or None if the row is not one."""
    if len(str(row)) > _LONGEST:
        return None
    text = _STATED_WITH_COLON.sub(r"\1=", tidy(str(row)))
    text = re.sub(r"(?<=\S)[;,]? ?= ?[;,]?", "=", text)
    if substance := _SUBSTANCE.fullmatch(text):
        return {"system": substance[1].strip(" ,;")}
    if not re.search("[,;|=]", text) and phases_in_title(text):
        return {"phase": text}
    text = re.sub(r" \([^()/=]{4,}\)$", "", _LEAD_IN.sub("", text)).strip(" .:")
    return _assignments(text) if "=" in text else _value_alone(text)


def _value_alone(text: str) -> dict[str, str] | None:
    """In "310 K" the unit tells the quantity."""
    number = parse_number(text)
    for name in ("T", "p", "rho") if number and number.unit else ():
        if number and any(same_kind(number.unit, QUANTITIES[q][0]) for q in both_bases(name)):
            return {name: text}
    return None


def _assignments(text: str) -> dict[str, str] | None:
    # A comma starts a new condition only before another name and its equals sign.
    pieces = re.split(r"; ?|(?<=[^=]{2}), ?(?=[^\d=,][^=,]*=)", text)
    parts = [piece.partition("=") for piece in pieces]
    if len(parts) > 1 and not parts[0][1]:  # "T, K = 300"
        parts[:2] = [(f"{parts[0][0]}, {parts[1][0]}", "=", parts[1][2])]
    conditions = {}
    for name, _, value in parts:
        heading = understand(name.strip())
        if not (heading and heading.quantities and is_number(value.strip())) or heading.coverage:
            return None
        quantity = heading.quantities[0]
        if heading.marks or not _MAY_BE_HELD.fullmatch(quantity):
            return None
        # One column for each quantity, however its subheadings spell it.
        plain = heading.unit is None and heading.scale == 1 and not heading.needs_unit_to_count
        header = quantity if plain and quantity in QUANTITIES else name.strip()
        if header in conditions:
            return None
        conditions[header] = value.strip()
    return conditions
