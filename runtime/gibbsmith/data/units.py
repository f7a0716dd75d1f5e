"""Units as people write them, in English or Russian, converted by Pint.

Pint's own parser computes whatever arithmetic a text holds, and reads C as coulomb. So a text
is split here into known symbols with small powers, and Pint sees only those.
"""

import functools
import re
import unicodedata
from typing import Any

from gibbsmith.errors import InputError

_LONGEST_TEXT = 80

# Pint's name: spellings. Case is ignored, except in the spellings of _CASE_MATTERS.
_SPELLINGS = {
    "kelvin": "K °K degK kelvin kelvins К °К кельвин",
    "millikelvin": "mK мК",
    "degC": "°C C degC oC celsius °celsius °С С оС градС",
    "degF": "°F F degF oF fahrenheit °fahrenheit",
    "degR": "°R R degR rankine",
    "pascal": "Pa pascal pascals Па",
    "millipascal": "mPa мПа",
    "micropascal": "μPa uPa мкПа",
    "hectopascal": "hPa гПа",
    "kilopascal": "kPa kilopascal кПа",
    "megapascal": "MPa megapascal МПа",
    "gigapascal": "GPa ГПа",
    "bar": "bar bars bara бар",
    "millibar": "mbar мбар",
    "megabar": "Mbar Мбар",
    "kilobar": "kbar кбар",
    "atmosphere": "atm atmosphere atmospheres атм",
    "technical_atmosphere": "at ат ата",
    "psi": "psi psia",
    "torr": "torr торр",
    "mmHg": "mmHg",
    "force_kilogram": "kgf кгс",
    "newton": "N Н",
    "millinewton": "mN мН",
    "meganewton": "MN МН",
    "kilogram": "kg кг",
    "metric_ton": "Mg",
    "gram": "g gram grams г гр",
    "milligram": "mg мг",
    "pound": "lb lbm lbs",
    "mole": "mol mole moles gmol моль",
    "kilomole": "kmol kmole kgmol kgmole кмоль",
    "millimole": "mmol ммоль",
    "pound_mole": "lbmol lbmole",
    "meter": "m meter metre м",
    "kilometer": "km км",
    "decimeter": "dm дм",
    "centimeter": "cm см",
    "millimeter": "mm мм",
    "nanometer": "nm нм",
    "foot": "ft",
    "liter": "L liter litre л",
    "milliliter": "mL cc мл",
    "second": "s sec с сек",
    "minute": "min мин",
    "hour": "h hr ч",
    "millisecond": "ms мс",
    "hertz": "Hz",
    "megahertz": "MHz",
    "joule": "J joule Дж",
    "kilojoule": "kJ кДж",
    "megajoule": "MJ МДж",
    "millijoule": "mJ мДж",
    "calorie": "cal кал",
    "kilocalorie": "kcal ккал",
    "Btu": "Btu",
    "watt": "W Вт",
    "milliwatt": "mW мВт",
    "kilowatt": "kW кВт",
    "megawatt": "MW МВт",
    "percent": "% percent pct",
    "ppm": "ppm",
}
_CASE_MATTERS = {"Mg", "mPa", "мПа", "гПа", "ГПа", "mN", "MN", "мН", "МН", "с", "С", "nm"}
_CASE_MATTERS |= {"Mbar", "Мбар", "mJ", "мДж", "MW", "МВт"}
# Each is a million of its unit as written, and a thousandth if the capital is a slip.
_MEGA_OR_MILLI = {"MK", "Mmol", "Mm", "Ms", "Ммоль"}
_EXACT = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_ANY_CASE = {word.casefold(): name for word, name in _EXACT.items() if word not in _CASE_MATTERS}

_TO_LATIN = str.maketrans("АВЕКМНОРСТХаеорсухк", "ABEKMHOPCTXaeopcyxk")
_TO_CYRILLIC = str.maketrans("ABEKMHOPCTXaeopcyxk", "АВЕКМНОРСТХаеорсухк")
_RAISED_LETTERS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
_RAISED = dict(
    zip("0123456789+-−–abcdefghijklmnoprstuvwxyz", f"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻{_RAISED_LETTERS}", strict=True)
)
_SUPERSCRIPTS = re.compile(f"[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|[{_RAISED_LETTERS}ª]+")
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"(?:°|\bdeg(?:rees?)?\.?|\bград\.?)[ _]*(?=[CFKRСК]\b|celsius|fahrenheit|kelvin)", "°"),
        (r"°kelvin|\bград\b\.?", "K"),
        (r"\bmm ?Hg\b|\bмм\.? ?рт\.? ?ст\b\.?", "mmHg"),
        (r"\blb[- ]mol", "lbmol"),
        (r"[ (]+(?:abs|абс)\b\.?\)?|(?<=bar|psi|.Pa) ?(?:\(a\)|a)$", ""),
        (r"^([kM]) Pa$", r"\1Pa"),
        (r"^(?:kg/cm|кг/см)\^?2$", "kgf/cm2"),
        (r"^[tт]/(?=[mм]\^?3$)", "1000 kg/"),
        (r"^[xх] ?(?=10)", ""),
        (r"^10 ?([1-9])(?=[ *]*[^\W\d])", r"10^\1"),  # pasted from 10⁵ Pa
        (r"\bper\b", "/"),
        (r"\*\*", "^"),
        (r"\^[({]([-+]?\d+)[)}]", r"^\1"),
        (r"\b(kg|mol|g|кг|моль|г)([KК])\b", r"\1 \2"),
    )
]
_TOKEN = re.compile(
    r"[\s*.×_]*(?:(?P<ten>10\^[-+]?\d\d?|10-\d\d?|1e[-+]?\d\d?|1000?)(?!\d)"
    r"|(?P<word>°?[^\W\d_]+|%|1(?!\d))|(?P<open>[(\[{])|(?P<close>[)\]}])|(?P<slash>/))"
    r"(?:\^?(?P<power>[-+]?[1-9])(?![\d^])|-(?=°|[^\W\d_]))?\s*"
)


class UnitError(InputError):
    """A unit is unknown, or is not a unit of the quantity at hand."""


def convert(value: Any, from_unit: str, to_unit: str, *, difference: bool = False) -> Any:
    """A number or an array in another unit. A ``difference`` of 1 °C is 1 K, not 274.15 K."""
    if from_unit == to_unit:
        return value
    factor, offset = _conversion(from_unit, to_unit, difference)
    return value * factor + offset


def is_unit(text: str) -> bool:
    """Whether the text is a unit that `convert` knows."""
    try:
        return bool(_parse(text)[1])
    except UnitError:
        return False


def same_kind(text: str, unit: str) -> bool:
    """Whether a value in the unit ``text`` can be converted to ``unit``."""
    try:
        convert(1.0, text, unit)
    except UnitError:
        return False
    return True


def tidy(text: str) -> str:
    """Text with one spelling for each of the dashes, dots, degree signs and superscripts."""
    text = re.sub(r"(?:[º˚⁰ᵒ◦∘○]|\^\{?(?:o|\\circ)\}?)(?= ?[CFKСК](?![a-zа-я]))", "°", text)
    text = _SUPERSCRIPTS.sub(lambda match: "^" + match[0], text)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub("[·⋅∙•]", "*", re.sub("[−–—‐‑]", "-", text)).replace("∕", "/").replace("⁄", "/")
    return " ".join(re.sub("[\u200b-\u200f\ufeff\xad]", "", text).split())


def raised(text: str) -> str:
    """A superscript as plain text, which `tidy` understands."""
    if re.search("[A-Z]", text):
        return f"^{text}"
    return "".join(_RAISED.get(letter, letter) for letter in text)


def to_latin(text: str) -> str:
    """Text with Cyrillic letters that look like Latin ones replaced by those."""
    return text.translate(_TO_LATIN)


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("pound_mole = 453.59237 * mole")
    return registry


@functools.lru_cache(maxsize=512)
def _conversion(from_unit: str, to_unit: str, difference: bool) -> tuple[float, float]:
    step, target_step = _quantity(from_unit, True), _quantity(to_unit, True)
    if step.dimensionality != target_step.dimensionality:
        wanted = to_unit or "a pure number"
        raise UnitError(f"{from_unit or 'a pure number'!r} cannot be converted to {wanted}")
    factor = step.m_as(target_step.units) / target_step.magnitude
    source, target = _quantity(from_unit, difference), _quantity(to_unit, difference)
    offset = _registry().convert(0.0, source.units, target.units) / target.magnitude
    # Pint makes a litre 0.0010000000000000002 m³; the last digit is not worth that.
    return float(f"{factor:.15g}"), float(f"{offset:.15g}")


def _quantity(text: str, difference: bool) -> Any:
    scale, factors = _parse(text)
    # Only a temperature on its own has a zero point: J/(g °C) is J/(g K).
    alone = len(factors) == 1 and factors[0][1] == 1 and not difference
    unit = _registry().Unit("")
    for name, power in factors:
        step = name in ("degC", "degF") and not alone
        unit *= _registry().Unit(f"delta_{name}" if step else name) ** power
    return _registry().Quantity(scale, unit)


def _parse(text: str) -> tuple[float, list[tuple[str, int]]]:
    """A power of ten, and Pint's names with their powers. J/mol*K is J/(mol K), as people mean."""
    unknown = UnitError(f"{text[:_LONGEST_TEXT]!r} is not a unit that gibbsmith knows")
    if len(text) > _LONGEST_TEXT:
        raise unknown
    rest = tidy(text)
    if re.search(r"(?i)(?:psi|bar|Pa) ?\(?g\b|\b(?:gauge|ати|изб)\b", rest):
        raise UnitError(f"{text!r} is a gauge pressure: add the ambient pressure to it first")
    for pattern, replacement in _REWRITES:
        rest = pattern.sub(replacement, rest)
    rest = rest.strip(" .")
    groups: list[list[tuple[str, int]]] = [[]]
    signs = [1]
    while rest:
        token = _TOKEN.match(rest)
        if not token or (token["close"] and len(groups) == 1):
            raise unknown
        rest, power = rest[token.end() :], int(token["power"] or 1)
        if token["slash"] or token["open"]:
            if token["power"] or not rest:
                raise unknown
            if token["open"]:
                groups.append([])
            signs[-1:] = [-1] if token["slash"] else [signs[-1], 1]
            continue
        if token["close"]:
            signs.pop()
        factors = groups.pop() if token["close"] else _factors(token, unknown)
        groups[-1] += [(name, own * power * signs[-1]) for name, own in factors]
    exponent = sum(power for name, power in groups[0] if name == "ten")
    if len(groups) > 1 or abs(exponent) > 30 or any(abs(power) > 30 for _, power in groups[0]):
        raise unknown
    return 10.0**exponent, [factor for factor in groups[0] if factor[0] != "ten"]


def _factors(token: re.Match[str], unknown: UnitError) -> list[tuple[str, int]]:
    if ten := token["ten"]:
        exponent = re.sub(r"^(10\^|1[eE]|10(?=-))", "", ten)
        return [("ten", len(ten) - 1 if exponent == ten else int(exponent))]
    word = token["word"]
    if word == "1":
        return []
    if word in _MEGA_OR_MILLI:
        raise unknown
    for spelling in (word, to_latin(word), word.translate(_TO_CYRILLIC)):
        if name := _EXACT.get(spelling) or _ANY_CASE.get(spelling.casefold()):
            return [(name, 1)]
    raise unknown
