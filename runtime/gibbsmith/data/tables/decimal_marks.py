"""Whether the point or the comma in a number like 1,234 is the decimal mark."""

import math
from collections.abc import Iterable, Sequence

from gibbsmith.data.cells import Number


class Marks:
    """What a column's cells show about the use of the point and the comma."""

    def __init__(self, numbers: Iterable[Number], highest: float) -> None:
        """No value can be above ``highest``: a temperature of 150,123 has a decimal comma."""
        self.decimal: set[str] = set()
        self.grouping: set[str] = set()
        self.ambiguous: set[str] = set()
        self.has_hundreds = False
        least, whole = math.inf, 0.0
        for number in numbers:
            mark = number.mark
            two_ways = number.is_ambiguous and abs(number.value(mark)) < highest
            (self.ambiguous if two_ways else self.decimal).add(mark)
            self.grouping.add(number.group_mark)
            self.has_hundreds |= not mark and len(number.digits) == 3
            least = min(least, abs(number.value())) if two_ways else least
            whole = max(whole, number.value()) if not mark and len(number.digits) < 4 else whole
        # As in 1.250, 1.500, 980: were the mark decimal, the whole number would be out of line.
        self.looks_grouped = whole >= 10 and whole > 20 * least and self.decimal <= {""}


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
