"""Rows of cells, and the numbers in them, however a locale or a typist wrote them."""

import functools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gibbsmith.data.units import is_unit, tidy

Cell = str | float

_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = r"[1-9][0-9]{0,2}(?:(?:[ '’_][0-9]{3})+(?:[.,][0-9]*)?|(?:,[0-9]{3})+\.[0-9]*"
_GROUPED += r"|(?:\.[0-9]{3})+,[0-9]*|(?:,[0-9]{3}){2,}|(?:\.[0-9]{3}){2,})"
_UNGROUPED = r"[0-9]+[.,](?:[0-9]{3} )+[0-9]{1,3}|[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?:(?P<grouped>{_GROUPED})|(?P<digits>{_UNGROUPED}))(?![0-9])"
    r"(?:\((?P<last_digits>[0-9]{1,3})\))?"
    r"(?:[eEdDеЕ](?P<exponent>[-+]?[0-9]{1,3})| ?[×xх*] ?10(?:\^|(?=-))(?P<power>[-+]?[0-9]{1,3}))?"
    r"(?: ?(?:±|\+/?-) ?(?P<spread>[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,3})?))?"
    r" ?(?P<unit>[^\W\d].*|[°%].*)?"
)
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLACEHOLDER = re.compile(
    r"(?i)[-–—.?*x]*|n/?a|n\.[ad]\.?|nd|nan|null|none|[-+]?inf(init[ey])?|undefined|missing|#.*"
    r"|н/д|нет|нет данных"
)
_RULE = re.compile(r"[-=_+|:*\s]*|\\(?:hline|(?:top|mid|bottom)rule)")
_LONGEST_NUMBER = 80


@dataclass(frozen=True, slots=True)
class Row:
    """A line of a text file or a row of a sheet. ``text`` is the line before it was split.

    ``line`` keeps its spaces too, where spaces are what divides it.
    """

    number: int
    cells: Sequence[Cell]
    text: str = ""
    is_comment: bool = False
    line: str = ""

    def __str__(self) -> str:
        return self.text or " ".join(str(cell) for cell in self.cells if cell != "")

    @property
    def is_blank(self) -> bool:
        """Whether it is empty, or only a rule such as -----."""
        return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in self.cells)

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

    @property
    def mark(self) -> str:
        """The point or comma among the digits, if there is one."""
        return "," if "," in self.digits else "." if "." in self.digits else ""

    @property
    def is_ambiguous(self) -> bool:
        """Whether, like 1,234, it reads two ways."""
        plain = not self.group_mark and self.exponent == "0"
        return plain and _COULD_BE_THOUSANDS.fullmatch(self.digits) is not None

    def value(self, thousands: str = "") -> float:
        """The number, given the mark that groups thousands in its column."""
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


@functools.lru_cache(maxsize=4096)
def parse_number(text: str) -> Number | None:
    """The number in a cell of text, or None."""
    if not text or len(text) > _LONGEST_NUMBER or text[0].isalpha():
        return None
    if not text.isascii() or " " in text:
        text = tidy(text)
    # Spreadsheets write 'x or ="x" to keep a number as it was typed.
    match = _NUMBER.fullmatch(text.lstrip("'=").strip('"'))
    unit = match and match["unit"]
    if not match or (unit and (unit[0] == "w" or not is_unit(unit))):  # "100 w" is a header
        return None
    digits, group_mark = (match["digits"] or "").replace(" ", ""), ""
    if grouped := match["grouped"]:
        group_mark = grouped.lstrip("0123456789")[0]
        digits = re.sub("[ '’_]", "", grouped.replace(group_mark, ""))
    exponent = match["exponent"] or match["power"]
    spread = float(match["spread"].replace(",", ".")) if match["spread"] else math.nan
    if match["last_digits"]:
        decimals = len(re.sub("^[0-9]*[.,]?", "", digits))
        spread = float(f"{match['last_digits']}e{int(exponent or 0) - decimals}")
    exponent = f"{int(exponent):+}" if exponent else "0"
    return Number(digits, match["sign"], exponent, group_mark, spread, match["unit"] or "")


class Marks:
    """What a column's cells show about the use of the point and the comma."""

    def __init__(self, numbers: Iterable[Number], highest: float) -> None:
        """No value can be above ``highest``: a temperature of 150,123 has a decimal comma."""
        self.decimal: set[str] = set()
        self.grouping: set[str] = set()
        self.ambiguous: set[str] = set()
        self.has_hundreds = False
        for number in numbers:
            mark = number.mark
            two_ways = number.is_ambiguous and abs(number.value(mark)) < highest
            (self.ambiguous if two_ways else self.decimal).add(mark)
            self.grouping.add(number.group_mark)
            self.has_hundreds |= not mark and len(number.digits) == 3


def thousands_mark(column: Marks, table: Sequence[Marks], delimiter: str) -> str | None:
    """The mark that groups thousands in a column's cells like 1,234.

    Empty if the mark is the decimal one, and None if nothing in the table tells.
    """
    decimal = set().union(*(marks.decimal for marks in table))
    grouping = set().union(*(marks.grouping for marks in table))
    for mark in sorted(column.ambiguous):
        other = "," if mark == "." else "."
        if mark in column.decimal and mark not in column.grouping:
            continue
        if mark in grouping and mark not in decimal:
            return mark
        if other not in decimal and mark not in column.grouping:
            unopposed = not any(other in marks.ambiguous for marks in table)
            if mark in decimal or (unopposed and (mark == "." or delimiter == ";")):
                continue
        elif mark not in decimal and (mark == delimiter or column.has_hundreds):
            return mark
        return None
    return ""
