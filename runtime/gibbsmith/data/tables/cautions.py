"""What was read as the file says, but may not be what its author meant."""

import re
from collections.abc import Iterator

import numpy as np

from gibbsmith.data.cells import is_number, is_placeholder
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.columns import NO_HEADER, NO_VALUES, UNKNOWN, Column
from gibbsmith.data.tables.header_text import unit_of
from gibbsmith.data.tables.lexicon import phases_named
from gibbsmith.data.tables.table import Table
from gibbsmith.data.units import convert, same_kind
from gibbsmith.data.vocabulary import QUANTITIES, both_bases, si_unit

_STANDS_FOR = {"Tc": "T", "Tm": "T", "pc": "p", "rhoc": "rho", "v": "rho"}
_SLIPS = {"mPa": "MPa", "мПа": "MPa", "Mbar": "mbar", "Мбар": "mbar"}
# Generous bounds on what is measured, in SI units. They judge only a header's power of ten.
_USUAL = {
    "T": (1, 1e4),
    "p": (1, 1e10),
    "rho": (1, 3e4),
    "rho_molar": (1, 2e5),
    "v": (3e-5, 1e3),
    "v_molar": (5e-6, 10),
    "speed_of_sound": (10, 2e4),
    **dict.fromkeys(("cv", "cp"), (50, 1e6)),
    **dict.fromkeys(("cv_molar", "cp_molar"), (1, 1e5)),
    **dict.fromkeys(("Hfus", "H_transition", "h_vap_molar"), (100, 1e6)),
    **dict.fromkeys(("Hfus_mass", "h_vap"), (1e3, 2e7)),
}
_HEAT_CAPACITY = re.compile(r"(?i)heat capacity|specific heat|тепло[её]мкость|^[cс]\W")


def cautions_about(
    table: Table, columns: list[Column], phase: Column | None, unread: list[Skipped]
) -> list[str]:
    """Warnings about a table whose columns have their values."""
    found = [
        *(list(_missing(table, columns, unread)) or _unclaimed(table, columns, unread)),
        *_swapped(columns),
    ]
    found += filter(None, map(_odd_unit, columns))
    if phase and (phase.is_chosen or re.match("(?i)phase|фаза", phase.header)):
        labels = dict.fromkeys(table.cells[phase.position])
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


def _unclaimed(table: Table, columns: list[Column], unread: list[Skipped]) -> Iterator[str]:
    """Measurements under no header, or under an unknown one where little else was read."""
    reasons = {item.column: item.reason for item in unread}
    for position, header in enumerate(table.headers[: table.own_width]):
        reason = reasons.get(header or f"number {position + 1}")
        if reason == NO_HEADER or (reason == UNKNOWN and len(columns) < 2):
            cells = [str(cell) for cell in table.cells[position][:20] if is_number(cell)]
            if not all(re.fullmatch(r"\d+(\.0?)?", cell) for cell in cells):  # as rows are numbered
                name = f" ({header!r})" if header else ", which has no header,"
                yield (
                    f"column {position + 1}{name} was not read; to read it, give "
                    f"--column NAME={position + 1}"
                )


def _swapped(columns: list[Column]) -> Iterator[str]:
    for name in both_bases("rho"):
        sides = {column.phase: column for column in columns if column.quantity == name}
        liquid, vapor = sides.get("liquid"), sides.get("vapor")
        if liquid and vapor and np.mean(liquid.values < vapor.values) > 0.5:
            yield f"{liquid.title!r} is below {vapor.title!r}: the two may be swapped"


def _odd_unit(column: Column) -> str | None:
    """Many write "ρ×10³, kg/m³" for values in thousands, which is the reverse of what it says."""
    unit, scale = column.heading.unit, column.heading.scale
    values = column.values[np.isfinite(column.values)]
    lowest, highest = _USUAL.get(re.sub(r"^(T|p|rho|v)[cm]", r"\1", column.quantity), (0, np.inf))
    if not unit or not values.size or not (scale != 1 or unit in _SLIPS):
        return None
    wanted = si_unit(column.quantity) or ""
    factor = scale * convert(1.0, unit, wanted, difference=True)
    if lowest <= np.median(values) <= highest and not (factor < 1 <= lowest) and scale != 1:
        return None
    meant = f"1e{-np.log10(scale):.0f} {unit}" if scale != 1 else _SLIPS[unit]
    return (
        f"in column {column.title!r}, 1 is read as {factor:g} {wanted}; "
        f'if it means {meant}, give --unit "{column.header}={meant}"'
    )
