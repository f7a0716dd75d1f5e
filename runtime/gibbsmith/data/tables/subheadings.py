"""Lines such as "T = 300 K" or "Liquid", which hold for the rows below them, and footnotes."""

import functools
import re

from gibbsmith.data.cells import Row, is_number, parse_number
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.tables.lexicon import phases_in_title
from gibbsmith.data.units import same_kind, tidy
from gibbsmith.data.vocabulary import FRACTION, QUANTITIES, both_bases

NAMED = "a system named without the word"

_MAY_BE_HELD = re.compile(r"T|p|rho|v|molar_mass|omega|[xw]\d?")
# Any other words may make the value something else, as in "critical point: T = 279 K".
_LEAD_IN = re.compile(
    r"(?i)\b(?:isotherm|isochore|isobar|isopleth|run|series|set|table|sample|mixture|at"
    r"|изотерма|изохора|изобара|опыт|серия|таблица|образец|смесь|при)\b"
    r"(?: ?(?:no\.?|#)? ?\d{1,3}(?:[:)]|[.,;](?!\d)| (?=\S+=)))?:?"
)
_SUBSTANCE = re.compile(r"(?i)(?:fluid|substance|system|mixture|вещество|система) ?[:=] ?([^=]+)")
# "Density: 0.88 g/cm3" describes a sample more often than it states an isochore.
_STATED_WITH_COLON = re.compile(r"(?i)^(t|temperature|температура|m|mw|mol\w+ (?:mass|weight)) ?:")
_SYSTEM = re.compile(
    r"(?i)(?:(?:the|system|mixture|система|смесь) )*(?P<names>[^=]+?)(?: (?:system|mixture)s?)?"
    r"(?:(?:[,;:] | at | при | (?=\S+=))(?P<rest>[^=+]*=.*|\d+\.?\d* ?°?[KC]))?"
)
_PROSE = re.compile(r"(?i)\b(?:of|for|in|the|with|from|table|data|для|таблица)\b|[:;]|\.[ \d]")
_STATED = re.compile(
    r"(?:(?<![^\W\d_])|(?<=^[a-h])|(?<=\^[a-h]))"
    r"(?P<header>[uU][_ ]?(?:c|r|c,? ?r|rel)? ?\((?P<of>[^()=]{1,12})\)(?:/\w+)?)"
    r" ?= ?±? ?(?P<cell>[0-9].*?)(?P<ratio>[ *×]*(?P=of))?"
    r"(?=[,;.]? (?:and|и|with|[uU]\S*\(|\(k ?=|\(0?\.?95)|[,;.] |\.?$)"
)
_LONGEST = 160


def conditions_in(row: Row) -> dict[str, str] | None:
    """The headers and cells that a subheading stands for, or None if the row is not one."""
    return _conditions(str(row)) if len(str(row)) <= _LONGEST else None


def uncertainties_in(row: Row) -> list[tuple[str, str]]:
    """The headers and cells that "u(T) = 0.01 K and ur(p) = 0.002" in a footnote stands for."""
    if "=" not in (text := str(row)[:1000]):
        return []
    text = re.sub(
        r"(\)) ?= ?(?=(?:[uU]\w*\([^()]+\) ?= ?)+([\d.]+(?: [^\s,;]+(?<!and))?))",
        r"\1 = \2, ",
        tidy(text),
    )  # u(x) = u(y) = 0.1
    factor = re.search(r"\bk ?= ?[1-3](?:[.,]\d+)?", text)
    found = []
    for match in _STATED.finditer(text):
        header = re.sub(r"^(.)[_ ]?c,? ?r", r"\1r", match["header"])
        header += f"/{match['of']}" * bool(match["ratio"])
        header += f" ({factor[0]})" if factor and header[0] == "U" else ""
        found.append((header, match["cell"]))
    return found


def family_of(header: str) -> str:
    """What a subheading's header is about: T for T/K and for t/°C, and x for any fraction."""
    heading = understand(header)
    name = heading.quantities[0] if heading and heading.quantities else header
    return "x" if FRACTION.fullmatch(name) else "system" if header == NAMED else both_bases(name)[0]


@functools.lru_cache(maxsize=4096)
def _conditions(text: str) -> dict[str, str] | None:
    text = _STATED_WITH_COLON.sub(r"\1=", tidy(text))
    text = re.sub(r"(?<=\S)[;,]? ?= ?[;,]?", "=", text)
    if substance := _SUBSTANCE.fullmatch(text):
        return {"system": _members(substance[1]) or substance[1].strip(" ,;")}
    if not re.search("[,;|=]", text) and phases_in_title(text):
        return {"phase": text}
    text = re.sub(r" \([^()/=]{4,}\)$", "", text)
    if (system := _SYSTEM.fullmatch(text)) and (members := _members(system["names"])):
        rest = _values(system["rest"]) if system["rest"] else {}
        return None if rest is None else {NAMED: members} | rest
    return _values(re.sub(r"^[^=]+ \+ [^=]+?[,;:](?= )", "", text))


def _members(text: str) -> str | None:
    """The names in "b (2) + a (1)" or "a + b", in the order of their numbers, as "a + b"."""
    text = text.strip(" {}[].")
    names = re.split(r" \+ |(?<=\w{3})\+(?=\w{3})|(?<=\(\d\)) ?(?:[-+/]|and) ?(?=\w)", text)
    numbered = [re.fullmatch(r"(.+?) ?\(([1-9])\)", name) for name in names]
    by_number = {int(match[2]): match[1] for match in numbered if match}
    if by_number:
        names = [by_number.get(number, "") for number in range(1, len(names) + 1)]
    is_name = (re.search(r"[^\W\d_]{2}|[A-Z]\d", n) and len(n.split()) < 5 for n in names)
    if (
        len(names) < 2
        or not all(is_name)
        or _PROSE.search(text)
        or re.search(r"\(\d\)|\t", "".join(names))
    ):
        return None
    return " + ".join(names)


def _values(text: str) -> dict[str, str] | None:
    text = _LEAD_IN.sub("", text).strip(" .:")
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
    if len(pieces) == 1:  # "T = 300 K and p = 1 MPa", or with only a space between
        pieces = (
            re.split(r"(?<=\S) (?:and )?(?=[^\s=]+=)(?=.)", text) if text.count("=") > 1 else pieces
        )
    parts = [piece.partition("=") for piece in pieces]
    if len(parts) > 1 and not parts[0][1]:  # "T, K = 300"
        parts[:2] = [(f"{parts[0][0]}, {parts[1][0]}", "=", parts[1][2])]
    conditions = {}
    for name, _, value in parts:
        heading = understand(name.strip())
        value = re.sub(r"^(\S+) (\S+) (±.*) \2$", r"\1 \3 \2", value.strip())  # 300 K ± 1 K
        if not (heading and heading.quantities and is_number(value)) or heading.coverage:
            return None
        quantity = heading.quantities[0]
        if heading.marks or not _MAY_BE_HELD.fullmatch(quantity):
            return None
        # One column for each quantity, however its subheadings spell it.
        header, number = name.strip(), parse_number(value)
        if quantity in QUANTITIES and heading.scale == 1 and number and not number.footnote:
            if heading.unit is None and not heading.needs_unit_to_count:
                header = quantity
            elif heading.unit and not number.unit and is_number(f"{value} {heading.unit}"):
                header, value = quantity, f"{value} {heading.unit}"
        if header in conditions:
            return None
        conditions[header] = value
    return conditions
