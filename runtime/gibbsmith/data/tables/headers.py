"""What one header says: the quantity, its phase, its unit and any power of ten."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from gibbsmith.data.tables import lexicon
from gibbsmith.data.tables.lexicon import look_up, words_of
from gibbsmith.data.units import convert, is_unit, same_kind, tidy, to_latin
from gibbsmith.data.vocabulary import FRACTION, LABELS, both_bases, si_unit, split_phase

_LONGEST_HEADER = 120
_CRITICAL = {"T": "Tc", "p": "pc", "rho": "rhoc", "rho_molar": "rhoc_molar"}
_CRITICAL |= {"v": "vc", "v_molar": "vc_molar"}
_OTHER_USES = {"t": "s", "P": "W"}  # time and power
_NO_UNIT = re.compile(r"(?i)|-+|1|none|dimensionless|fraction|frac\.?|доли( ед\.?)?|д\.? ?ед?\.?")
_BASIS = re.compile(
    rf"(?i)(?<![^\W\d_])(?:(?P<x>{lexicon.MOLE_BASIS})|(?P<w>{lexicon.MASS_BASIS}))(?![^\W\d_])"
)
_SCALE = r"(?:10\^\(?(?P<power>[-+]?\d\d?)\)?|10(?P<negative>-\d\d?)|(?P<plain>1000?))(?!\d)"
_SCALE_BEFORE = re.compile(rf"{_SCALE} ?[*×]? ?(?P<name>\D.*)")
_SCALE_AFTER = re.compile(rf"(?P<name>.+?) ?(?:[*×]| x) ?{_SCALE}")
_GLUED = re.compile(r"(rho|ρ|c[vp]|[tpvdxтр])(\w+)")
_COVERAGE = re.compile(r"(?i)[,;(\[ ]*(?:\bk ?= ?(?P<k>[1-3](?:[.,]\d+)?)|(?<!\d)95 ?%)[)\]]?")
_UNCERTAINTY_FORMS = [
    re.compile(
        r"(?P<letter>[uUσs])_?(?P<kind>c|r|rel)? ?\((?P<of>[^()]+)\)(?P<ratio> ?/ ?(?P=of))?"
    ),
    re.compile(r"(?P<letter>[uUσ])(?:_(?P<kind>c|r|rel)(?=_))?[_ ]?(?P<of>.+)"),
    re.compile(rf"(?i)(?:{lexicon.UNCERTAINTY})[ _]*(?:(?:in|of)[ _])?(?P<of>.*)"),
    re.compile(rf"(?i)(?P<of>.+?)[ _]+(?:{lexicon.UNCERTAINTY})"),
]


@dataclass(frozen=True)
class Heading:
    """``quantities`` are the meanings still open; ``unit`` is None if the header gives none."""

    quantities: tuple[str, ...]
    unit: str | None = None
    marks: frozenset[str] = frozenset()
    substance: str | None = None
    scale: float = 1.0
    needs_unit_to_count: bool = False
    coverage: float | None = None  # set for an uncertainty, as its coverage factor
    is_relative: bool = False


@functools.lru_cache(maxsize=4096)
def understand(header: str, unit: str | None = None) -> Heading | None:
    """The meaning of a header, with the ``unit`` from a units row if there is one."""
    if len(header) > _LONGEST_HEADER:
        return None
    text = _without_markup(header)
    if unit is None and (label := look_up(lexicon.LABELS, " ".join(words_of(text)))):
        return Heading((label,))
    coverage = _COVERAGE.search(text)
    plain = _COVERAGE.sub("", text)
    factor = float((coverage["k"] or "2").replace(",", ".")) if coverage else None
    found = _best_reading(plain, unit, factor)
    if found and (found.coverage or found.quantities == ("liquid_volume_fraction",)):
        return found
    return _fraction(text, unit) or (None if coverage else found)


def heading_for(name: str, header: str, unit: str | None) -> Heading:
    """The heading of a column that the user has named: only its unit is taken from the file."""
    if name in LABELS:
        return Heading((name,))
    base, suffix = split_phase(name.removeprefix("u_"))
    heading = Heading(both_bases(base), marks=frozenset(filter(None, [suffix[1:]])))
    own = understand(header, unit) or Heading(())
    text = _without_markup(header[:_LONGEST_HEADER])
    if name.startswith("u_"):
        heading = replace(heading, coverage=own.coverage or 1.0, is_relative=own.is_relative)
    if FRACTION.fullmatch(base):
        marks = heading.marks | ({"vapor"} if base[0] == "y" else set())
        stated = "%" if "%" in f"{text}{unit}" else own.unit or ""
        heading = Heading((base.replace("y", "x"),), stated, marks, coverage=heading.coverage)
        return replace(heading, substance=own.substance, scale=own.scale)
    for before, rest in [*_splits(text), (text, f" {unit or ''}")]:
        for spelling in filter(None, _spellings(before, rest, plain_unit(_unbracketed(rest))[0])):
            if fitting := with_unit(heading, spelling):
                return replace(fitting, scale=_without_scale(before)[1])
    return replace(heading, scale=own.scale)


def unit_of(header: str) -> str | None:
    """The unit at the end of a header whose name is not known."""
    rests = (_unbracketed(rest) for _, rest in _splits(_without_markup(header[:_LONGEST_HEADER])))
    return next((rest for rest in rests if is_unit(rest)), None)


def unit_in(text: str) -> str | None:
    """A cell of a units row without its brackets; "" for a pure number; None if not a unit."""
    text = _unbracketed(_without_markup(text[:_LONGEST_HEADER]))
    if _NO_UNIT.fullmatch(text):
        return ""
    return text if is_unit(text) or _BASIS.fullmatch(text) or _is_power_of_ten(text) else None


def _is_power_of_ten(text: str) -> bool:
    return re.fullmatch(r"×? ?10\^[-+]?\d\d?", text) is not None


def plain_unit(unit: str) -> tuple[str, str | None]:
    """A unit such as "mol %" as ``("%", "x")``: what converts, and which fraction it names."""
    unit = _unbracketed(tidy(unit))
    if basis := _BASIS.fullmatch(unit):
        return "%" if re.search("(?i)%|percent|pct", unit) else "", basis.lastgroup
    if re.fullmatch(r"(?i)(vol\.?|об\.?) ?%|% ?(vol|об)\.?", unit):
        return "%", "liquid_volume_fraction"
    if unit.casefold() in ("percent", "pct"):
        return "%", None
    return "" if _NO_UNIT.fullmatch(unit) else unit, None


def _without_markup(header: str) -> str:
    text = re.sub(r"\\(?:mathrm|text|rm)\b|[$]|</?su[bp]>", "", tidy(header))
    text = re.sub(r"([_^])\{([^{}]*)\}", r"\1\2", text).replace("\\,", " ").replace("\\", "")
    return text.strip(" *:").replace("ϱ", "ρ")


def _unbracketed(text: str) -> str:
    text = re.sub(r"^(?:[\s,;:/_.]|in |в )+", "", text).strip(" _,")
    inner = text[1:-1]
    depth = [inner[:i].count("(") - inner[:i].count(")") for i in range(len(inner) + 1)]
    if text[:1] + text[-1:] in ("()", "[]", "{}", "<>") and min(depth) == 0:
        return inner.strip()
    return text


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Every way to cut a header into a name and a unit."""
    for cut in re.finditer(r"(?<=[^\s,;/_(\[{])(?=[\s,;:/_.(\[{<°%])|(?<=[a-z])(?=[A-Z])", text):
        name, rest = text[: cut.start()], text[cut.start() :]
        if name.count("(") > name.count(")"):
            # "Density (l, mol/l)" has its phase inside the unit's brackets.
            if not (rest.startswith(",") and rest.endswith(")")):
                continue
            rest = rest[:-1]
        yield name, rest


def _best_reading(text: str, unit: str | None, coverage: float | None) -> Heading | None:
    """Prefer a name with a fitting unit, then a name alone, then a name with some other unit."""
    misfit = None
    for name, rest in _splits(text):
        heading = _name(name, coverage)
        if heading is None:
            continue
        stated = plain_unit(_unbracketed(rest))[0]
        is_set_off = re.match(r"\s*[,/(\[{]", rest) is not None
        if name in _OTHER_USES and is_set_off and same_kind(stated, _OTHER_USES[name]):
            return None
        for spelling in _spellings(name, rest, stated):
            if fitting := with_unit(heading, spelling):
                return fitting if unit is None else _with_second_unit(fitting, unit)
        if rest.startswith("/") and not is_unit(stated) and _quantity(stated):
            continue  # a ratio, such as T/Tc
        if is_set_off and not heading.needs_unit_to_count:
            misfit = replace(heading, unit=stated)
    heading = _name(text, coverage)
    if heading and unit is not None:
        stated = plain_unit(unit)[0]
        if text in _OTHER_USES and same_kind(stated, _OTHER_USES[text]):
            return None
        heading = with_unit(heading, stated) or replace(heading, unit=stated or None)
    return misfit if misfit and misfit.unit == "%" else heading or misfit


def _with_second_unit(heading: Heading, unit: str) -> Heading:
    """The header and the units row both give a unit; if they differ, neither is believed."""
    own, second = heading.unit or "", plain_unit(unit)[0]
    if not second or (same_kind(own, second) and convert(1.0, own, second) == 1.0):
        return heading
    return replace(heading, unit=f"{own} or {second}")


def _spellings(name: str, rest: str, stated: str) -> list[str]:
    """In rho_kg_m3 an underscore stands for a slash. In T_c and T_r the letter is no unit."""
    if re.fullmatch(r"[_ .]?(?:[rR]|[cf])", rest) and (len(name) == 1 or rest[-1] in "rR"):
        return []
    if rest[0] in "_. " and "/" not in stated and "-" not in stated:
        return [stated, re.sub("[_. ]", "/", stated), re.sub(r"^(kg|g|k?mol|k?J)", r"\1/", stated)]
    return [stated, stated.replace("_", " ")]


def with_unit(heading: Heading, unit: str) -> Heading | None:
    """The heading with only the meanings that suit the unit, or None if none does."""
    if unit and not (is_unit(unit) or _is_power_of_ten(unit)):
        return None
    if heading.coverage and (unit == "%" or (unit and not heading.quantities)):
        return replace(heading, unit=unit)
    kinds = [name for name in heading.quantities if same_kind(unit, si_unit(name) or "")]
    if not kinds:
        return None
    return replace(heading, quantities=tuple(kinds), unit=unit, needs_unit_to_count=False)


def _name(text: str, coverage: float | None) -> Heading | None:
    text, scale = _without_scale(text.strip())
    heading = _quantity(text)
    if heading is None or heading.needs_unit_to_count:
        heading = _uncertainty(text, coverage) or heading
    return heading and replace(heading, scale=scale)


def _without_scale(text: str) -> tuple[str, float]:
    """A column headed 10^3 x holds a thousand times x, by the rules of quantity calculus."""
    match = _SCALE_BEFORE.fullmatch(text) or _SCALE_AFTER.fullmatch(text)
    if not match:
        return text, 1.0
    power = len(match["plain"]) - 1 if match["plain"] else int(match["power"] or match["negative"])
    return match["name"], 10.0**-power


def _uncertainty(text: str, coverage: float | None) -> Heading | None:
    for form in _UNCERTAINTY_FORMS:
        if not (match := form.fullmatch(text)):
            continue
        of, parts = _unbracketed(match["of"]), match.groupdict()
        # With nothing named, as in "±", it is the uncertainty of the column before it.
        heading = (_quantity(of) or _fraction(of, None)) if of else Heading(())
        if heading and not heading.needs_unit_to_count:
            expanded = parts.get("letter") == "U" or "expanded" in text.casefold()
            relative = parts.get("kind") in ("r", "rel") or bool(parts.get("ratio"))
            return replace(heading, coverage=coverage or 1.0 + expanded, is_relative=relative)
    return None


def _quantity(text: str) -> Heading | None:
    if "/" in text and not re.search(r"(?i)[d∂]p ?/ ?[d∂]t|^v.*/ ?v", text):
        return None  # a ratio, such as T/Tc
    # A Cyrillic Т, Р or С alone is the Latin symbol, typed without a change of keyboard.
    text = re.sub(r"(?<![^\W\d_])[ТтРрС](?![а-яё]{3})", lambda m: to_latin(m[0].upper()), text)
    words = words_of(re.sub(r"(?<=^[TPp])с\b", "c", text))
    if heading := _from_words(words):
        return heading
    for index, word in enumerate(words):  # Tc, psat, rhoL
        glued = _GLUED.fullmatch(word)
        if glued and (
            heading := _from_words([*words[:index], *glued.groups(), *words[index + 1 :]])
        ):
            return heading
    return None


def _from_words(words: list[str]) -> Heading | None:
    """The longest run of words that is a name, with only qualifiers or its symbol around it."""
    if len(words) > 8:
        return None
    runs = [
        (start, stop) for start in range(len(words)) for stop in range(start + 1, len(words) + 1)
    ]
    for table in (lexicon.NAMES, lexicon.LETTERS):
        for start, stop in sorted(runs, key=lambda run: run[0] - run[1]):
            quantities = look_up(table, " ".join(words[start:stop]))
            weak, after = table is lexicon.LETTERS, words[stop:]
            if not weak and look_up(table, " ".join(after)) == quantities:  # "Temperature T"
                after = []
            marks = quantities and _marks(words[:start], after, quantities)
            if quantities and isinstance(marks, set):
                if "critical" in marks:
                    quantities = tuple(_CRITICAL[name] for name in quantities if name in _CRITICAL)
                if quantities:
                    return Heading(quantities, marks=frozenset(marks), needs_unit_to_count=weak)
    # In "Liquidus, K" and "Dew point (bar)" only the unit names the quantity.
    marks = _marks(words, [], ("T",))
    if marks and marks & {"melting", "saturated"}:
        return Heading(("T", "p"), marks=frozenset(marks), needs_unit_to_count=True)
    return None


def _marks(before: list[str], after: list[str], quantities: tuple[str, ...]) -> set[str] | None:
    # Letters qualify only as subscripts: Cv is not a critical volume, nor Cp a critical pressure.
    if any(len(word) == 1 for word in before):
        return None
    marks: set[str] = set()
    for word in before + after:
        if quantities[0] == "cv" and word in ("1", "2"):  # as calorimetrists number them
            word = "onephase" if word == "1" else "twophase"
        if quantities[0] == "rho" and word == "m":  # molar or mass: the unit tells
            continue
        if quantities[0] in ("rho", "v") and word == "f":  # as steam tables mark the liquid
            word = "liquid"
        if quantities[0] in ("T", "p") and word == "g":  # glass or gauge, as often as gas
            return None
        if quantities[0] == "liquid_volume_fraction" and word in ("mass", "molar", "mol"):
            return None
        found = look_up(lexicon.QUALIFIERS, word)
        if found is None:
            return None
        marks |= found
    return marks


def _fraction(text: str, unit: str | None) -> Heading | None:
    """A composition: x2, w(decalin), "mol % ethane", "Содержание нонадекана, мас. %"."""
    text, scale = _without_scale(text)
    stated, kind = plain_unit(unit) if unit else ("", None)
    text = text.replace("_", " ")
    if basis := _BASIS.search(text):
        (stated, kind), text = plain_unit(basis[0]), text.replace(basis[0], " ")
    for name, rest in _splits(text):
        own, other_kind = plain_unit(_unbracketed(rest))
        if other_kind or (own and is_unit(own) and len(own) > 1 and not same_kind(own, "")):
            return None  # x (mm), w (m/s)
        if own in ("%", "ppm") or _is_power_of_ten(own):
            text, stated = name, stated or own
            break
    if kind == "liquid_volume_fraction" or not (stated == "" or same_kind(stated, "")):
        return None
    if scale == 1:
        text, scale = _without_scale(text.strip(" ,/()[]"))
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
    substance = []
    for word in (word for word in words if word not in generic):
        if re.fullmatch(f"(?i){lexicon.NOT_MEASURED}|{lexicon.UNCERTAINTY}|[δΔ∆d].?", word):
            return None
        if (found := look_up(lexicon.QUALIFIERS, word.casefold())) is not None:
            marks |= found - {"critical"}
        elif word.casefold() not in ("of", "in", "the", "component", "overall", "x", "w", "в"):
            substance.append(word)
    number = symbol and symbol[2]
    if len(substance) == 1 and re.fullmatch(r"[xw]?[1-9]", substance[0]):
        number = substance.pop()[-1]
    kind = kind or {"x": "x", "y": "x", "w": "w"}.get(letter)
    if letter == "z" and (number or substance):  # a bare z is as often a compressibility factor
        kind = kind or "x"
    if kind is None and not (generic or (letter == "ω" and unit == "%")):
        return None
    kinds = (kind,) if kind else ("x", "w")
    return Heading(
        tuple(f"{kind}{number or ''}" for kind in kinds),
        marks=frozenset(marks),
        substance=" ".join(substance) or None,
    )
