"""What one header says: the quantity, its phase, its unit and any power of ten."""

import functools
import re
from dataclasses import replace

from gibbsmith.data.cells import FOOTNOTE
from gibbsmith.data.tables import lexicon
from gibbsmith.data.tables.fraction_headers import fraction_heading, fraction_scale
from gibbsmith.data.tables.header_text import (
    LONGEST_HEADER,
    plain_unit,
    splits,
    unbracketed,
    without_markup,
    without_scale,
)
from gibbsmith.data.tables.heading import Heading, with_unit
from gibbsmith.data.tables.lexicon import look_up, words_of
from gibbsmith.data.units import convert, is_unit, same_kind, to_latin
from gibbsmith.data.vocabulary import ENERGIES, FRACTION, LABELS, both_bases, split_phase

_CRITICAL = {"T": "Tc", "p": "pc", "rho": "rhoc", "rho_molar": "rhoc_molar"}
_CRITICAL |= {"v": "vc", "v_molar": "vc_molar"}
_OTHER_USES = {"t": "s", "P": "W"}  # time and power
_GLUED = re.compile(r"(rho|ρ|c[vp]|[tpvdxтр])(\w+)")
_COVERAGE = re.compile(
    r"(?i)[,; ]*(?P<open>[(\[])?(?:\bk ?= ?(?P<k>[1-3](?:[.,]\d+)?)|(?<!\d)95 ?%)(?(open)[)\]]?)"
)
_TRAILING = rf"[ ,]*(?:{FOOTNOTE}|\(?exp\w*\.?\)?|\^\d)|,?[a-h]|(?<=\S) (?:[a-h]|\([a-h]\))"
_UNCERTAINTY_FORMS = [
    re.compile(
        r"(?P<letter>[uUσs])_?(?P<kind>c|r|rel)? ?\((?P<of>[^()]+)\)(?P<ratio> ?/ ?(?P=of))?"
    ),
    re.compile(r"(?P<letter>[uUσ])(?:_(?P<kind>c|r|rel)(?=_))?[_ ]?(?P<of>.+)"),
    re.compile(rf"(?i)(?:{lexicon.UNCERTAINTY})[ _]*(?:(?:in|of)[ _])?(?P<of>.*)"),
    re.compile(rf"(?i)(?P<of>.+?)[ _]+(?:{lexicon.UNCERTAINTY})"),
]


@functools.lru_cache(maxsize=4096)
def understand(header: str, unit: str | None = None) -> Heading | None:
    """The meaning of a header, with the ``unit`` from a units row if there is one."""
    if len(header) > LONGEST_HEADER:
        return None
    text = without_markup(header)
    whole = _understood(text, unit)
    if whole and (whole.substance or not whole.unit or with_unit(whole, whole.unit)):
        return whole
    # Only now may its last letters be footnote marks, as in T/Ka. In psig and psid they are not.
    for count in () if re.search(r"(?i)(psi|bar|Pa) ?\(?g|(psi|bar)d", text) else (1, 2):
        shorter = re.sub(rf"(?:{_TRAILING}){{{count}}}$", "", text)
        found = _understood(shorter, unit) if shorter != text else None
        is_numbered = found and re.fullmatch(r"[xw]\d", "".join(found.quantities))
        if found and (with_unit(found, found.unit) if found.unit else is_numbered):
            return found
    return whole


def _understood(text: str, unit: str | None) -> Heading | None:
    if unit is None and (label := look_up(lexicon.LABELS, " ".join(words_of(text)))):
        return Heading((label,))
    coverage = _COVERAGE.search(text)
    plain = _COVERAGE.sub("", text)
    factor = float((coverage["k"] or "2").replace(",", ".")) if coverage else None
    found = _best_reading(plain, unit, factor)
    if found and (found.coverage or found.quantities == ("liquid_volume_fraction",)):
        return found
    return fraction_heading(text, unit) or (None if coverage else found)


def heading_for(name: str, header: str, unit: str | None) -> Heading:
    """The heading of a column that the user has named: only its unit is taken from the file."""
    if name in LABELS:
        return Heading((name,))
    base, suffix = split_phase(name.removeprefix("u_"))
    heading = Heading(both_bases(base), marks=frozenset(filter(None, [suffix[1:]])))
    own = understand(header, unit) or Heading(())
    text = without_markup(header[:LONGEST_HEADER])
    if name.startswith("u_"):
        heading = replace(heading, coverage=own.coverage or 1.0, is_relative=own.is_relative)
    if FRACTION.fullmatch(base):
        marks = heading.marks | ({"vapor"} if base[0] == "y" else set())
        stated = "%" if "%" in f"{text}{unit}" else own.unit or ""
        heading = Heading((base.replace("y", "x"),), stated, marks, coverage=heading.coverage)
        return replace(
            heading, substance=own.substance, scale=fraction_scale(f"{text} {unit or ''}")[1]
        )
    for before, rest in [*splits(text), (text, f" {unit or ''}")]:
        for spelling in filter(None, _spellings(before, rest, plain_unit(unbracketed(rest))[0])):
            if fitting := with_unit(heading, spelling):
                return replace(fitting, scale=without_scale(before)[1])
    return replace(heading, scale=own.scale)


def _best_reading(text: str, unit: str | None, coverage: float | None) -> Heading | None:
    """Prefer a name with a fitting unit, then a name alone, then a name with some other unit."""
    misfit = None
    for name, rest in splits(text):
        heading = _name(name, coverage)
        if heading is None:
            continue
        stated = plain_unit(unbracketed(rest))[0]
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
    if heading and heading.needs_unit_to_count and text.endswith(")"):
        return misfit  # w (g) has a unit, and not that of a speed
    if heading and unit is not None:
        stated = plain_unit(unit)[0]
        if text in _OTHER_USES and same_kind(stated, _OTHER_USES[text]):
            return None
        heading = with_unit(heading, stated) or replace(heading, unit=stated or None)
    # In "T (?C)" the C is what is left of a unit, and does not make it critical.
    if misfit and (misfit.unit == "%" or re.fullmatch(r"\W*[CС]", misfit.unit or "")):
        return misfit
    return heading or misfit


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


def _name(text: str, coverage: float | None) -> Heading | None:
    text, scale = without_scale(text.strip())
    heading = _quantity(text)
    if heading is None or heading.needs_unit_to_count:
        heading = _uncertainty(text, coverage) or heading
    return heading and replace(heading, scale=scale)


def _uncertainty(text: str, coverage: float | None) -> Heading | None:
    for form in _UNCERTAINTY_FORMS:
        if not (match := form.fullmatch(text)):
            continue
        of, parts = unbracketed(match["of"]), match.groupdict()
        # With nothing named, as in "±", it is the uncertainty of the column before it.
        heading = _quantity(of) if of else Heading(())
        if heading is None or heading.needs_unit_to_count:
            heading = fraction_heading(of, None)
        if heading:
            expanded = parts.get("letter") == "U" or "expanded" in text.casefold()
            relative = parts.get("kind") in ("r", "rel") or bool(parts.get("ratio"))
            return replace(heading, coverage=coverage or 1.0 + expanded, is_relative=relative)
    return None


def _quantity(text: str) -> Heading | None:
    if text.startswith("-"):
        return None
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
            if quantities and not weak:  # "Temperature T", "Density ρ′"
                again = [i for i in range(1, len(after) + 1) if _is_name(after[:i], quantities)]
                is_word = len(words[start]) > 3 or again[-1:] == [len(after)]  # but not T-Tc
                after = after[max(again, default=0) * is_word :]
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


def _is_name(words: list[str], quantities: tuple[str, ...]) -> bool:
    return look_up(lexicon.NAMES, " ".join(words)) == quantities


def _marks(before: list[str], after: list[str], quantities: tuple[str, ...]) -> set[str] | None:
    # Letters qualify only as subscripts: Cv is not a critical volume, nor Cp a critical pressure.
    if any(len(word) == 1 for word in before):
        return None
    marks: set[str] = set()
    for word in before + after:
        if quantities[0] == "cv" and word in ("1", "2"):  # as calorimetrists number them
            word = "onephase" if word == "1" else "twophase"
        if quantities[0] in ("rho", *ENERGIES) and word == "m":  # molar or mass: the unit tells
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
