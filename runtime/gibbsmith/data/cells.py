"""Rows of cells, and the numbers in them, however a locale or a typist wrote them."""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gibbsmith.data.units import is_unit, tidy

Cell = str | float

_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = r"[1-9][0-9]{0,2}(?:(?:[ '’_][0-9]{3})+(?:[.,][0-9]*)?|(?:,[0-9]{3})+\.[0-9]*"
_GROUPED += r"|(?:\.[0-9]{3})+,[0-9]*|(?:,[0-9]{3}){2,}|(?:\.[0-9]{3}){2,})"
_UNGROUPED = r"[0-9]+[.,](?:[0-9]{3} )+[0-9]{1,3}|[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+"
_SHORT = r"[0-9]+(?:[.,][0-9]+)?"
# e-3, × 10^-3, and × 10-3 or × 103 where pasting has lowered the superscript.
_POWER = r"(?:[eEdDеЕ]| ?[×xх*] ?10(?:\^|(?= ?-)|(?=[1-9](?![0-9]))))(?: ?- ?|\+)?[0-9]{1,3}"
_NUMBER = re.compile(
    r"(?P<open>\( ?)?(?P<sign>[-+]?) ?"
    rf"(?:(?P<grouped>{_GROUPED})|(?P<digits>{_UNGROUPED}))(?![0-9])"
    rf"(?: ?\((?:(?P<last_digits>[0-9]{{1,3}})|(?:± ?)?(?P<bracketed>{_SHORT}))\))?"
    rf"(?P<power>{_POWER})?"
    rf"(?: ?(?:±|\+/?-) ?(?P<spread>{_SHORT})(?P<spread_power>{_POWER})?)?"
    rf"(?(open)(?(spread) ?\)(?P<common_power>{_POWER})?|(?!)))"
    r" ?(?P<unit>[^\W\d].*|[°%].*)?"
)
# A raised letter or number, a star or a dagger, or a reference such as [12].
FOOTNOTE = r"\^[a-j](?: ?, ?\^?[a-j]|[a-j]\b)*|[*†‡§]+|\[[1-9][0-9]{0,2}(?:[,-] ?[0-9]{1,3})*\]"
# Pasting lowers the letters too.
LOWERED_FOOTNOTE = r"[a-h](?:,[a-h])*|\([a-h]\)"
_MARKED = re.compile(rf"(.+?) ?((?:{FOOTNOTE}|\^[1-9][0-9]?(?:,\^?[0-9]+)*|{LOWERED_FOOTNOTE}))")
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLACEHOLDER = re.compile(
    r"(?i)[-–—.?*x]*|n/?a|n\.[ad]\.?|nd|nan|null|none|[-+]?inf(init[ey])?|undefined|missing|#.*"
    r"|н/д|нет|нет данных"
)
_RULE = re.compile(r"[-=_+|:*\s]*|\\(?:hline|(?:top|mid|bottom)rule)")
_LONGEST_NUMBER = 80


class Percent(float):
    """A number that a sheet shows with a per cent sign, in per cent."""

    def __str__(self) -> str:
        return f"{self:g}%"


class _Covered(str):
    """An empty cell that the merged cell on its left reaches over."""


COVERED = _Covered()


@dataclass(frozen=True, slots=True)
class Row:
    """A line of a text file or a row of a sheet. ``text`` is the line before it was split.

    ``line`` keeps its spaces too, where spaces are what divides it. ``below`` has, by column, the
    lines of bare numbers that follow: in a long file they are not looked at one by one.
    """

    number: int
    cells: Sequence[Cell]
    text: str = ""
    is_comment: bool = False
    line: str = ""
    below: Sequence[Sequence[float]] = ()
    is_text: bool = False

    def __str__(self) -> str:
        return self.text or " ".join(str(cell) for cell in self.cells if cell != "")

    @property
    def is_blank(self) -> bool:
        """Whether it is empty, or only a rule such as -----."""
        return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in self.cells)

    @property
    def height(self) -> int:
        """How many lines it stands for."""
        return 1 + len(self.below[0]) if self.below else 1

    def column_below(self, position: int) -> Sequence[Cell]:
        """The cells under one of its own."""
        return self.below[position] if position < len(self.below) else [""] * (self.height - 1)

    def at(self, position: int) -> Cell:
        """The cell at a position from 0, which is empty past the row's end."""
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class Number:
    """A number as written. In ``digits`` only a mark that may be the decimal one is left."""

    digits: str
    sign: str = ""
    exponent: str = "0"
    group_mark: str = ""
    spread: float = math.nan
    unit: str = ""
    footnote: str = ""
    exact: float | None = None

    @property
    def mark(self) -> str:
        """The point or comma among the digits, if there is one."""
        return "," if "," in self.digits else "." if "." in self.digits else ""

    @property
    def is_ambiguous(self) -> bool:
        """Whether, like 1,234, it reads two ways."""
        plain = not self.group_mark and self.exponent == "0"
        return plain and _COULD_BE_THOUSANDS.fullmatch(self.digits) is not None

    @property
    def last_digit(self) -> float:
        """What a unit of its last digit is worth."""
        if self.exact is not None:
            return math.nan
        return float(f"1e{int(self.exponent) - len(re.sub('^[0-9]*[.,]?', '', self.digits))}")

    def value(self, thousands: str = "") -> float:
        """The number, given the mark that groups thousands in its column."""
        if self.exact is not None:
            return self.exact
        digits = self.digits
        if thousands and self.is_ambiguous:
            digits = digits.replace(thousands, "")
        return float(f"{self.sign}{digits.replace(',', '.')}e{self.exponent}")


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, perhaps with its uncertainty or unit."""
    return not isinstance(cell, str) or bool(_PLAIN.fullmatch(cell) or parse_number(cell))


def is_placeholder(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return isinstance(cell, str) and _PLACEHOLDER.fullmatch(cell) is not None


def number_in(cell: Cell) -> Number | None:
    """A cell's number as it was written, or as a sheet holds it."""
    if isinstance(cell, str):
        return parse_number(cell)
    return Number("", unit="%" * isinstance(cell, Percent), exact=float(cell))


@functools.lru_cache(maxsize=4096)
def parse_number(text: str) -> Number | None:
    """The number in a cell of text, or None."""
    if not text or len(text) > _LONGEST_NUMBER or text[0].isalpha():
        return None
    if text[0] not in "+-" and _PLAIN.fullmatch(text) and "e" not in text.lower():
        return Number(text)
    if not text.isascii() or " " in text:
        text = tidy(text)
    # Spreadsheets write 'x or ="x" to keep a number as it was typed.
    text = text.lstrip("'=").strip('"')
    number = _unmarked(text)
    if number is None and (marked := _MARKED.fullmatch(text)):
        number = _unmarked(marked[1])
        if number and not re.search(r"(?<![0-9.,])10\^[0-9]+$", text):  # 10² may be a hundred
            return replace(number, footnote=marked[2].lstrip("^"))
        return None
    return number


def _unmarked(text: str) -> Number | None:
    match = _NUMBER.fullmatch(text)
    unit = (match and match["unit"]) or ""
    if not match or (unit and (unit[0] == "w" or not is_unit(unit))):  # "100 w" is a header
        return None
    digits, group_mark = (match["digits"] or "").replace(" ", ""), ""
    if grouped := match["grouped"]:
        group_mark = grouped.lstrip("0123456789")[0]
        digits = re.sub("[ '’_]", "", grouped.replace(group_mark, ""))
    own, common, of_spread = (_exponent(match[f"{key}power"]) for key in ("", "common_", "spread_"))
    if of_spread and not own and "10" in match["spread_power"][:-1]:
        return None  # in 1.23 ± 0.04 × 10^-3 the power may be of both, or of the second
    exponent = own + common
    if match["last_digits"]:
        spread, power = match["last_digits"], exponent - len(re.sub("^[0-9]*[.,]?", "", digits))
    elif match["bracketed"]:
        spread, power = match["bracketed"], exponent
    else:
        spread, power = match["spread"], of_spread + common
    size = float(f"{spread.replace(',', '.')}e{power}") if spread else math.nan
    written = f"{exponent:+}" if match["power"] or match["common_power"] else "0"
    number = Number(digits, match["sign"], written, group_mark, size, unit)
    # In 0.5 ± 2 % the sign belongs to the uncertainty alone.
    return None if unit == "%" and size > abs(number.value()) else number


def _exponent(power: str | None) -> int:
    return int(re.sub(r"^(?:[^\W\dxх]|.*?10\^?)| ", "", power)) if power else 0
