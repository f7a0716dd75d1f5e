"""One table of a file, as cells under headers."""

import re
from dataclasses import dataclass, field

from gibbsmith.data.cells import Cell, Row
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.headers import understand
from gibbsmith.data.vocabulary import LABELS

_LETTER = re.compile(r"[^\W\d_]")


@dataclass
class Table:
    """``delimiter`` is empty in a workbook. ``above`` and ``body`` are the rows around the header.

    From those come ``cells``, a list for each column, and each point's row in ``numbers``. Columns
    from ``own_width`` on stand for subheadings and footnotes.
    """

    headers: list[str]
    units: list[str | None]
    delimiter: str
    title: str = ""
    above: list[Row] = field(default_factory=list)
    body: list[Row] = field(default_factory=list)
    own_width: int = 0
    cells: list[list[Cell]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    captions: list[Cell] = field(default_factory=list)  # the subheading that was not understood
    notes: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    misfits: list[Skipped] = field(default_factory=list)


def names_quantity(cell: Cell) -> bool:
    """Whether a cell, by itself, is the header of a column of numbers that can be read."""
    heading = understand(cell) if isinstance(cell, str) and _LETTER.search(cell) else None
    if heading is None or heading.needs_unit_to_count or not heading.quantities:
        return False
    return heading.quantities[0] not in LABELS
