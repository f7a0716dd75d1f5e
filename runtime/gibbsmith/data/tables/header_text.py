"""Take the text of a header apart: its markup, its power of ten, its name and its unit."""

import re
from collections.abc import Iterator

from gibbsmith.data.tables import lexicon
from gibbsmith.data.units import is_unit, tidy

LONGEST_HEADER = 120
_NO_UNIT = re.compile(r"(?i)|-+|1|none|dimensionless|fraction|frac\.?|доли( ед\.?)?|д\.? ?ед?\.?")
BASIS = re.compile(
    rf"(?i)(?<![^\W\d_])(?:(?P<x>{lexicon.MOLE_BASIS})|(?P<w>{lexicon.MASS_BASIS}))(?![^\W\d_])"
)
# 10^3, 1e3 or 1000; and 103 or 10-3, where pasting has lowered the superscript.
SCALE = (
    r"(?:(?:10\^\(?|1[eE]|10 ?(?=-\d)|10 ?(?=[1-9](?!\d)))(?P<power>[-+]?\d\d?)"
    r"(?:(?<=\(\d)\)|(?<=\(-\d)\))?|(?P<plain>10{2,6}))(?!\d)"
)
_SCALE_BEFORE = re.compile(rf"{SCALE} ?[*×]? ?(?P<name>\D.*)")
_SCALE_AFTER = re.compile(rf"(?P<name>.+?) ?(?:[*×]| x| (?=10\^?-?[1-9]$)) ?{SCALE}")
_OWN_WORK = re.compile(r"(?i)\b(?:this|present|our) (?:work|study|paper|data)\b|наши данные")


def unit_of(header: str) -> str | None:
    """The unit at the end of a header whose name is not known."""
    rests = (unbracketed(rest) for _, rest in splits(without_markup(header[:LONGEST_HEADER])))
    return next((rest for rest in rests if is_unit(rest)), None)


def unit_in(text: str) -> str | None:
    """A cell of a units row without its brackets; "" for a pure number; None if not a unit."""
    text = unbracketed(without_markup(text[:LONGEST_HEADER]))
    if _NO_UNIT.fullmatch(text):
        return ""
    return text if is_unit(text) or BASIS.fullmatch(text) or is_power_of_ten(text) else None


def is_power_of_ten(text: str) -> bool:
    """Whether the text is a factor alone, such as 10^-3."""
    return re.fullmatch(r"×? ?10\^[-+]?\d\d?", text) is not None


def plain_unit(unit: str) -> tuple[str, str | None]:
    """A unit such as "mol %" as ``("%", "x")``: what converts, and which fraction it names."""
    unit = unbracketed(tidy(unit))
    if basis := BASIS.fullmatch(unit):
        return "%" if re.search("(?i)%|percent|pct", unit) else "", basis.lastgroup
    if re.fullmatch(r"(?i)(vol\.?|об\.?) ?%|% ?(vol|об)\.?", unit):
        return "%", "liquid_volume_fraction"
    if unit.casefold() in ("percent", "pct"):
        return "%", None
    return "" if _NO_UNIT.fullmatch(unit) else unit, None


def without_markup(header: str) -> str:
    """Without LaTeX, HTML subscripts and footnote marks."""
    text = re.sub(r"<sup>", "^", _OWN_WORK.sub("exp", tidy(header)))
    text = re.sub(r"\\(?:mathrm|text|rm)\b|[$]|</?su[bp]>", "", text)
    text = re.sub(r"([_^])\{([^{}]*)\}", r"\1\2", text).replace("\\,", " ").replace("\\", "")
    # Further on in the alphabet, a raised letter is as often a phase.
    text = re.sub(r"\^[a-e](?:,\^?[a-h])*(?![^\W\d_])|[†‡§]", "", text)
    return text.strip(" *:").replace("ϱ", "ρ")


def unbracketed(text: str) -> str:
    """A unit without the punctuation that set it off from its name."""
    text = re.sub(r"^(?:[\s,;:/_.]|in |в )+", "", text).strip(" _,")
    inner = text[1:-1]
    depth = [inner[:i].count("(") - inner[:i].count(")") for i in range(len(inner) + 1)]
    if text[:1] + text[-1:] in ("()", "[]", "{}", "<>") and min(depth) == 0:
        return inner.strip()
    return text


def splits(text: str) -> Iterator[tuple[str, str]]:
    """Every way to cut a header into a name and a unit."""
    for cut in re.finditer(
        r"(?<=[^\s,;/_(\[{])(?=[\s,;:/_.(\[{<°%])|(?<=[a-z])(?=[A-Z])|(?<=^[TP])(?=K$|[kM]Pa|bar)",
        text,
    ):
        name, rest = text[: cut.start()], text[cut.start() :]
        if name.count("(") > name.count(")"):
            # "Density (l, mol/l)" has its phase inside the unit's brackets.
            if not (rest.startswith(",") and rest.endswith(")")):
                continue
            rest = rest[:-1]
        yield name, rest


def without_scale(text: str) -> tuple[str, float]:
    """A column headed 10^3 x holds a thousand times x, by the rules of quantity calculus."""
    match = _SCALE_BEFORE.fullmatch(text) or _SCALE_AFTER.fullmatch(text)
    return (match["name"], 10.0 ** -power_in(match)) if match else (text, 1.0)


def power_in(scale: re.Match[str]) -> int:
    """The exponent in a match of ``SCALE``."""
    return len(scale["plain"]) - 1 if scale["plain"] else int(scale["power"] or 1)
