"""Give a table's columns their final names, and work out its phases and components."""

from dataclasses import dataclass, replace

import numpy as np

from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.columns import INCIDENTAL, Column
from gibbsmith.data.tables.compositions import falls_short, one_for_each_solvent, without_rivals
from gibbsmith.data.tables.lexicon import EITHER_BRANCH
from gibbsmith.data.vocabulary import FRACTION
from gibbsmith.errors import DataError

_PAIR = {"liquid": ("liquid", "vapor"), "vapor": ("vapor", "liquid")}
# The same pressure printed in two units differs by rounding.
_ROUNDING = 1e-3


@dataclass
class Part:
    """Columns that form one data set, before any labels divide its rows."""

    columns: list[Column]
    phases: tuple[str, ...]
    substances: list[str]
    fraction_of: str | None
    label: str = ""


def name_columns(columns: list[Column], skipped: list[Skipped], cautions: list[str]) -> list[Part]:
    """One part; or one for each solvent; or two, of one-phase and of two-phase values."""
    columns = without_rivals(columns, skipped)
    if solvents := one_for_each_solvent(columns, cautions):
        shared = [column for column in columns if not any(column is own for own in solvents)]
        return [_solution(shared, column, skipped) for column in solvents]
    two_phase = [column for column in columns if column.phase == "two-phase"]
    twins = {column.quantity for column in two_phase}
    others = [column for column in columns if column.phase != "two-phase"]
    if not any(column.quantity in twins for column in others):
        return [_part(columns, skipped)]
    shared = [column for column in others if column.quantity not in twins]
    return [_part(others, skipped), _part(shared + two_phase, skipped)]


def _solution(shared: list[Column], column: Column, skipped: list[Skipped]) -> Part:
    heading = column.heading
    solvent = heading.solvent or heading.substance or ""
    column.heading = replace(heading, substance=heading.substance if heading.solvent else None)
    solute = column.heading.substance or ""
    names = [solute, solvent] if column.quantity[1:] == "1" else [solvent, solute]
    part = _part([*shared, column], skipped)
    return replace(part, substances=names, label=f"in {solvent}")


def _part(columns: list[Column], skipped: list[Skipped]) -> Part:
    fractions = [column for column in columns if FRACTION.fullmatch(column.quantity)]
    for column in columns:
        column.name = column.quantity
    substances, fraction_of = _number_fractions(fractions)
    phases = _phases(columns, fractions)
    return Part(_without_repeats(columns, skipped), phases, substances, fraction_of)


def _number_fractions(fractions: list[Column]) -> tuple[list[str], str | None]:
    """Fractions of several named substances are numbered in their order."""
    named = list(dict.fromkeys(c.heading.substance for c in fractions if c.heading.substance))
    numbered = {int(c.quantity[1:]): c.heading.substance for c in fractions if c.quantity[1:]}
    if numbered:
        names = [numbered.get(i) or "" for i in range(1, max(2, *numbered) + 1)]
        return names if any(names) else [], None
    if len(named) < 2:
        return [], named[0] if named else None
    for column in fractions:
        if column.heading.substance:
            column.name += str(named.index(column.heading.substance) + 1)
    # Fractions that leave something over are not of all the components.
    return named + [""] * falls_short(fractions), None


def _phases(columns: list[Column], fractions: list[Column]) -> tuple[str, ...]:
    marks = {mark for column in columns for mark in column.heading.marks}
    names = {column.name for column in columns}
    if fractions and "T" not in names and "Tm" in names:
        # A melting temperature that varies with composition is the liquidus.
        for column in columns:
            column.name = "T" if column.name == "Tm" else column.name
        marks.add("melting")
    sided = _mark_sides(columns, fractions)
    if "melting" in marks or "sublimation" in marks:
        return ("liquid", "solid") if "melting" in marks else ("solid", "vapor")
    if "two-phase" in {column.phase for column in columns}:
        return ("two-phase",)
    shared = {(c.quantity, c.phase) for c in columns if c.quantity in ("T", "p") and c.phase}
    if ("p", "vapor") in shared and "saturated" not in marks:  # "vapour pressure"
        marks.add("saturated")
        shared.discard(("p", "vapor"))
    if fractions and "p" not in names and "saturated" not in marks and ("T", "liquid") in shared:
        return ("liquid", "solid")  # T_liq, the liquidus
    sides = sided or {phase for _, phase in shared}
    if len(sides) == 1:
        side = sides.pop()
        # Without a pressure, one phase's density has a meaning only at saturation.
        implied = "p" not in names and not fractions and {"rho", "rho_molar"} & names
        return _PAIR[side] if "saturated" in marks or implied else (side,)
    if sides or "saturated" in marks:
        return EITHER_BRANCH
    return ("fluid",) if "one-phase" in marks else ()


def _mark_sides(columns: list[Column], fractions: list[Column]) -> set[str]:
    """Where both phases have columns, put the phase in their names. Return the phases met."""
    own = [c for c in columns if c.phase in _PAIR and c.quantity not in ("T", "p")]
    for quantity in ("T", "p"):  # these are common to both phases, unless given for each
        pair = [c for c in columns if c.quantity == quantity and c.phase in _PAIR]
        own += pair if len({column.phase for column in pair}) == 2 else []
    sides = {column.phase for column in own}
    if any(not c.phase for c in fractions) and any(c.phase == "vapor" for c in fractions):
        sides.add("liquid")  # x beside y
    positions = {column.position for column in fractions}
    for column in own if len(sides) == 2 else ():
        if column.position not in positions:
            column.name += f"_{column.phase}"
        elif column.phase == "vapor":
            column.name = f"y{column.name[1:]}" if column.name[0] == "x" else f"{column.name}_vapor"
    return sides


def _without_repeats(columns: list[Column], skipped: list[Skipped]) -> list[Column]:
    kept: dict[str, Column] = {}
    doubtful = set()
    for column in columns:
        first = kept.setdefault(column.name, column)
        if first is column:
            continue
        tolerance = _ROUNDING if first.heading.unit != column.heading.unit else 0
        both = np.isfinite(first.values) & np.isfinite(column.values)
        covers = (both == np.isfinite(column.values)).all()
        if covers and np.allclose(first.values[both], column.values[both], rtol=tolerance, atol=0):
            skipped.append(Skipped(f"it repeats {first.title!r}", column=column.title))
            continue
        doubt = (
            f"columns {first.position + 1} ({first.header!r}) and {column.position + 1} "
            f"({column.header!r}) both look like {column.name}, and differ; give --column "
            f"{column.name}={first.position + 1} or --column {column.name}={column.position + 1}"
        )
        if column.quantity not in INCIDENTAL:
            raise DataError(doubt)
        doubtful.add(column.name)
        skipped.append(Skipped(doubt, column=column.title))
    return [column for name, column in kept.items() if name not in doubtful]


def joined_phases(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    """What two statements of the phase, such as "vapour" and "saturation", say together."""
    for one, other in ((first, second), (second, first)):
        saturated = {"liquid", "vapor"} <= set(other)
        if saturated and one in (("liquid",), ("vapor",)):
            return _PAIR[one[0]]
        if other == EITHER_BRANCH and one in _PAIR.values():
            return one
    if len(first) == 1 and first[0] in second and second != EITHER_BRANCH:
        return (*first, *(phase for phase in second if phase != first[0]))
    return first or second
