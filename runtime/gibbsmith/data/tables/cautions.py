"""What was read as the file says, but may not be what its author meant."""

import re
from collections.abc import Iterator

import numpy as np

from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.cells import is_placeholder
from gibbsmith.data.tables.columns import NO_VALUES, UNKNOWN, Column
from gibbsmith.data.tables.header_text import unit_of
from gibbsmith.data.tables.lexicon import phases_named
from gibbsmith.data.tables.table import Table
from gibbsmith.data.units import convert, same_kind
from gibbsmith.data.vocabulary import QUANTITIES, both_bases

_STANDS_FOR = {"Tc": "T", "Tm": "T", "pc": "p", "rhoc": "rho", "v": "rho"}
_HEAT_CAPACITY = re.compile(r"(?i)heat capacity|specific heat|тепло[её]мкость|^[cс]\W")


def cautions_about(
    table: Table, columns: list[Column], phase: Column | None, unread: list[Skipped]
) -> list[str]:
    """Warnings about a table whose columns have their values."""
    found = [*_missing(table, columns, unread), *_swapped(columns)]
    found += filter(None, map(_odd_unit, columns))
    if phase and (phase.is_chosen or re.match("(?i)phase|фаза", phase.header)):
        labels = dict.fromkeys(row.at(phase.position) for row in table.rows)
        if odd := [str(c) for c in labels if not (is_placeholder(c) or phases_named(str(c)))]:
            found.append(
                f"column {phase.title!r}: {odd[0][:40]!r} is not a known phase, so its rows have "
                "none; the phases are liquid, vapor, fluid, two-phase, bubble, dew and solid"
            )
    return found


def _missing(table: Table, columns: list[Column], unread: list[Skipped]) -> Iterator[str]:
    """Without its density a p-ρ-T table would pass for vapour pressures, so say what is missing."""
    present = {both_bases(column.quantity)[0] for column in columns}
    present |= {_STANDS_FOR.get(name, name) for name in present}
    units = dict(zip(table.headers, table.units, strict=True))
    for item in unread:
        header = item.column or ""
        if item.reason == NO_VALUES:
            yield f"column {header!r} has no values"
        unit = item.reason == UNKNOWN and (units.get(header) or unit_of(header))
        for name in ("T", "p", "rho", "cv") if unit else ():
            if name in present or (name == "cv" and not _HEAT_CAPACITY.search(header)):
                continue
            if any(same_kind(str(unit), QUANTITIES[form][0]) for form in both_bases(name)):
                option = f'--column "{name}={header}"'
                yield f"column {header!r} was not read; if it is {name}, give {option}"


def _swapped(columns: list[Column]) -> Iterator[str]:
    for name in both_bases("rho"):
        sides = {column.phase: column for column in columns if column.quantity == name}
        liquid, vapor = sides.get("liquid"), sides.get("vapor")
        if liquid and vapor and np.mean(liquid.values < vapor.values) > 0.5:
            yield f"{liquid.title!r} is below {vapor.title!r}: the two may be swapped"


def _odd_unit(column: Column) -> str | None:
    unit, scale, name = column.heading.unit, column.heading.scale, column.quantity
    if not unit or name not in ("p", "pc", "rho", "rhoc"):
        return None
    factor = convert(1.0, unit, QUANTITIES[name][0])
    # Many write "ρ×10³, kg/m³" for values in thousands, which is the reverse of what it says.
    if factor * scale >= 1 or (scale == 1 and name[0] != "p"):
        return None
    meant = f"1e{-np.log10(scale):.0f} {unit}" if scale < 1 else "MPa"
    return (
        f"in column {column.title!r}, 1 is read as {factor * scale:g} {QUANTITIES[name][0]}; "
        f'if it means {meant}, give --unit "{column.header}={meant}"'
    )
