"""Headers of compositions, which may also name a basis, a substance and a phase."""

import re
from dataclasses import replace

from gibbsmith.data.tables import lexicon
from gibbsmith.data.tables.header_text import (
    BASIS,
    SCALE,
    is_power_of_ten,
    plain_unit,
    power_in,
    splits,
    unbracketed,
)
from gibbsmith.data.tables.heading import Heading
from gibbsmith.data.tables.lexicon import look_up
from gibbsmith.data.units import is_unit, same_kind

_NOT_A_UNIT = re.compile(r"(?:[A-Z]\d+|[LlC])(?![\w/])")  # but N2, C6 or L for liquid
# What follows the symbol without a gap: x1exp, xcal, x1L, x^sat. In x1-propanol it is a name.
_SYMBOL_END = re.compile(
    rf"^([xywXYW] ?[1-9]?)(?:\^|(?<=\d)(?=[^\W\d_]{{2}}|[LVlv]$)|(?={lexicon.MEASURED}|sat))"
)
# After a name, a bare number is part of it, as in PEG 1000.
_ANY_SCALE = re.compile(
    r"(?:[*×/,] ?| x ?|^|(?<=[(\[])|(?<=^[xyw]) ?(?!10$)|(?<=^[xyw]\d) ?(?!10$)"
    r"|(?:(?<=\))|(?<=fraction)|(?<=exp)) "
    rf"| (?=10[-^]))(?:{SCALE}|10(?= ?[*×]? ?[xyw]|$))(?![-,.]\w)(?: ?[*×])?"
)


def fraction_scale(text: str) -> tuple[str, float]:
    """A fraction is below 1, so 10^3 x, x/10^-3 and x×10^-3 can all mean only thousandths."""
    match = _ANY_SCALE.search(text)
    if not match:
        return text, 1.0
    rest = f"{text[: match.start()]} {text[match.end() :]}"
    return re.sub(r"[(\[] *[)\]]", "", rest).strip(" ,/"), 10.0 ** -abs(power_in(match))


def fraction_heading(text: str, unit: str | None) -> Heading | None:
    """A composition: x2, w(decalin), "mol % ethane", "Содержание нонадекана, мас. %"."""
    if unit and is_power_of_ten(unit):
        text, unit = f"{text} {unit}", None
    text, scale = fraction_scale(text)
    stated, kind = plain_unit(unit) if unit else ("", None)
    text = _SYMBOL_END.sub(r"\1 ", text.replace("_", " "))
    # In x_mass and w_mol the word overrules the letter.
    text = re.sub(
        r"(?i)(?<=\b[xywz] )(mass|wt|weight|mole?|molar)\b(?! ?[%.fp/])", r"\1 fraction", text
    )
    if basis := BASIS.search(text):
        (stated, kind), text = plain_unit(basis[0]), text.replace(basis[0], " ")
    for name, rest in [("", text), *splits(text)]:
        own, other_kind = plain_unit(unbracketed(rest))
        is_ratio = is_unit(own) and same_kind(own, "")
        has_dimension = is_unit(own) and not is_ratio and not _NOT_A_UNIT.match(own)
        if name and (other_kind or has_dimension):
            return None  # x (mm), w (g)
        if is_ratio:
            text, stated = name, stated or own
            break
    if kind == "liquid_volume_fraction" or not (stated == "" or same_kind(stated, "")):
        return None
    heading = _fraction_name(text, kind, stated)
    return heading and replace(heading, unit=stated, scale=scale)


def _fraction_name(text: str, kind: str | None, unit: str) -> Heading | None:
    text = " ".join(re.sub(r"[()\[\]{}/:]|,(?!\d)|(?<!\w)[-.](?!\w)", " ", text).split())
    symbol = re.match(r"([xyzwXYZWхХωCcС])(?: ?([1-9])(?![\w,-])|(?![^\W\d_A-Z])(?!-))", text)
    letter = symbol[1].casefold().replace("х", "x") if symbol else ""
    if letter in ("c", "с") and not (kind and symbol and symbol.end() == len(text) == 1):
        symbol, letter = None, ""  # C is a concentration only alone; C1 and CO2 are substances
    words = text[symbol.end() if symbol else 0 :].split()
    generic = [word for word in words if re.fullmatch(lexicon.COMPOSITION, word.casefold())]
    marks: set[str] = {"vapor"} if letter == "y" else set()
    substance: list[str] = []
    solvent: list[str] = []
    names = substance
    for word in (word for word in words if word not in generic):
        if re.fullmatch(
            f"(?i){lexicon.NOT_MEASURED}|{lexicon.UNCERTAINTY}|[δΔ∆d].?", word.strip(".")
        ):
            return None
        if re.search(
            r"[%‰^×*]|^x?(0|10\d*)$|^pp[bmt]|^['′″]|^[1-9][a-zS]$", word
        ):  # a scale or a mark
            return None
        if (found := look_up(lexicon.QUALIFIERS, word.casefold().strip("."))) is not None:
            marks |= found - {"critical"}
        elif word.casefold() in ("in", "в"):
            names = solvent
        elif word.casefold() not in ("of", "the", "component", "overall", "x", "w"):
            names.append(word)
    number = symbol and symbol[2]
    if len(substance) == 1 and re.fullmatch(r"\d\d+", substance[0]):
        return None
    if len(substance) == 1 and re.fullmatch(r"[xw]?[1-9]", substance[0]):
        number = substance.pop()[-1]
    kind = kind or {"x": "x", "y": "x", "w": "w"}.get(letter)
    if letter == "z" and (number or substance):  # a bare z is as often a compressibility factor
        kind = kind or "x"
    if kind is None and not (generic or (letter == "ω" and unit == "%")):
        return None
    if kind is None and marks:  # "vapour fraction" is how much of it there is
        return None
    kinds = (kind,) if kind else ("x", "w")
    return Heading(
        tuple(f"{kind}{number or ''}" for kind in kinds),
        marks=frozenset(marks),
        substance=" ".join(substance) or None,
        solvent=" ".join(solvent) or None,
    )
