"""The cells of a table's columns as SI numbers, with every cell that fails accounted for."""

import math
from dataclasses import replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.data.bounds import blank_impossible
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.tables.cells import (
    Cell,
    Marks,
    Number,
    is_placeholder,
    parse_number,
    thousands_mark,
)
from gibbsmith.data.tables.columns import Choice, Column
from gibbsmith.data.tables.table import Table
from gibbsmith.data.units import UnitError, convert, same_kind
from gibbsmith.data.vocabulary import FRACTION, si_unit
from gibbsmith.errors import DataError

_Parsed = Number | float | None
_HOTTEST = 10_000.0  # in any degrees


def fill_values(table: Table, columns: list[Column], choice: Choice) -> None:
    """Give each column its values, spreads and problems; uncertainties go to their columns."""
    parsed = [[_parse(row.at(column.position)) for row in table.rows] for column in columns]
    marks = [
        Marks((cell for cell in cells if isinstance(cell, Number)), _highest(column))
        for column, cells in zip(columns, parsed, strict=True)
    ]
    for index, (column, cells) in enumerate(zip(columns, parsed, strict=True)):
        thousands = {".": ",", ",": "."}.get(choice.options.decimal or "")
        thousands = thousands or thousands_mark(marks[index], marks, table.delimiter)
        if thousands is None:
            raise DataError(_ambiguity(table, column, cells, marks))
        if column.heading.coverage and not _find_subject(column, columns[:index]):
            column.values = column.spread = np.full(len(cells), np.nan)
            continue
        with np.errstate(over="ignore", invalid="ignore"):
            _convert(table, column, cells, thousands)
        if not column.heading.coverage:
            _check(table, column, choice)


def _highest(column: Column) -> float:
    heading = column.heading
    plain = heading.scale == 1 and heading.unit not in ("mK", "мК") and not heading.coverage
    return _HOTTEST if plain and si_unit(column.quantity) == "K" else math.inf


def _parse(cell: Cell) -> _Parsed:
    return parse_number(cell) if isinstance(cell, str) else cell


def _ambiguity(table: Table, column: Column, cells: list[_Parsed], marks: list[Marks]) -> str:
    decimal = set().union(*(each.decimal for each in marks))
    doubtful = [(i, c) for i, c in enumerate(cells) if isinstance(c, Number) and c.is_ambiguous]
    index, number = min(doubtful, key=lambda pair: pair[1].mark in decimal)
    other = "," if number.mark == "." else "."
    return (
        f"row {table.rows[index].number}, column {column.title!r}: {number.digits} may be "
        f'{number.value():g} or {number.value(number.mark):g}; give --decimal "{number.mark}" '
        f'or --decimal "{other}" (in Python, decimal=)'
    )


def _find_subject(column: Column, before: list[Column]) -> bool:
    """A column headed "±" belongs to the one on its left, and has that one's unit."""
    if column.quantity:
        return True
    left = before[-1] if before and before[-1].position == column.position - 1 else None
    if left is None or left.heading.coverage:
        return False
    unit, scale = column.heading.unit, column.heading.scale
    if unit is None:
        unit, scale = left.heading.unit, left.heading.scale
    column.heading = replace(left.heading, unit=unit, scale=scale, coverage=column.heading.coverage)
    return unit == "%" or same_kind(unit or "", si_unit(left.quantity) or "")


def _convert(table: Table, column: Column, cells: list[_Parsed], thousands: str) -> None:
    heading, wanted = column.heading, si_unit(column.quantity) or ""
    if heading.is_relative or (heading.coverage and heading.unit == "%"):
        wanted = ""
    given, spread = np.full(len(cells), np.nan), np.full(len(cells), np.nan)
    by_unit: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        if isinstance(cell, Number):
            given[index], spread[index] = cell.value(thousands), cell.spread
            by_unit.setdefault(cell.unit, []).append(index)
        elif cell is not None and not math.isnan(cell):
            given[index] = cell
            by_unit.setdefault("", []).append(index)
        elif not (heading.coverage and is_placeholder(table.rows[index].at(column.position))):
            empty = table.rows[index].at(column.position) == ""
            _report(table, column, index, "empty" if empty else "not a number")
    column.values, column.spread = given, spread
    for own_unit, indices in by_unit.items():
        try:
            unit = _unit_of_cells(own_unit, heading.unit)
            difference = bool(heading.coverage)
            given[indices] = convert(
                given[indices] * heading.scale, unit, wanted, difference=difference
            )
            spread[indices] = convert(
                spread[indices] * heading.scale, unit, wanted, difference=True
            )
        except UnitError as error:
            given[indices] = np.nan
            for index in indices:
                _report(table, column, index, str(error))


def _unit_of_cells(own: str, stated: str | None) -> str:
    """A letter after a number may be a footnote, so a cell cannot overrule its header."""
    if own and stated and convert(1.0, own, stated) != 1.0:
        raise UnitError(f"its unit is not the column's, {stated}")
    return own or stated or ""


def _check(table: Table, column: Column, choice: Choice) -> None:
    values = column.values
    if FRACTION.fullmatch(column.quantity) or column.quantity == "liquid_volume_fraction":
        _check_percent(table, column, values[np.isfinite(values)], choice)
    for index, reason in blank_impossible(column.quantity, values):
        _report(table, column, index, reason)


def _check_percent(table: Table, column: Column, values: Array, choice: Choice) -> None:
    above = np.count_nonzero(values > 1)
    if not column.heading.unit and (above > 1 or above > len(values) / 5):
        raise DataError(
            f"column {column.title!r} goes up to {values.max():g}, but a fraction lies between "
            f"0 and 1; if it is in per cent, give --unit {column.quantity}=%, and if it is no "
            f"fraction, --column {column.quantity}="
        )
    if column.heading.unit == "%" and not table.delimiter and values.size and values.max() <= 0.01:
        choice.cautions.append(
            f"column {column.title!r} is read in per cent, and no value is above 1 %. If its cells "
            f'are formatted as percentages they hold fractions: give --unit "{column.header}=1"'
        )


def _report(table: Table, column: Column, index: int, reason: str) -> None:
    row = table.rows[index]
    text = str(row.at(column.position)) or None
    column.problems.append((index, Skipped(reason, row.number, column.title, text)))


def attach_uncertainties(columns: list[Column], skipped: list[Skipped]) -> list[Column]:
    """Move each column of uncertainties into the column that it describes."""
    measured = [column for column in columns if not column.heading.coverage]
    for column in columns:
        if not (coverage := column.heading.coverage):
            continue
        subjects = [other for other in measured if _describes(column, other)]
        if not subjects or np.isnan(column.values).all():
            skipped.append(Skipped("an uncertainty that was not matched", column=column.title))
            continue
        on_left = [other for other in subjects if other.position < column.position]
        nearest = on_left[-1] if on_left else subjects[0]
        # A single u(rho) after the densities of both phases is of both.
        alone = sum(other.quantity == column.quantity for other in columns) == len(subjects) + 1
        shared = alone and on_left == subjects and not FRACTION.fullmatch(nearest.quantity)
        for subject in subjects if shared and column.header not in ("±", "+/-") else [nearest]:
            _give_spread(subject, column, coverage)
        nearest.problems += column.problems
    return measured


def _give_spread(subject: Column, column: Column, coverage: float) -> None:
    # Of a fraction in per cent, "%" means points of that scale and not a relative error.
    in_points = subject.heading.unit == "%" and not column.heading.is_relative
    relative = column.heading.is_relative or (column.heading.unit == "%" and not in_points)
    with np.errstate(over="ignore", invalid="ignore"):
        spread = abs(column.values * (subject.values if relative else 1)) / coverage
    subject.spread = np.where((spread > 0) & np.isfinite(spread), spread, subject.spread)


def _describes(spread: Column, column: Column) -> bool:
    names = spread.heading.quantities
    unnumbered = spread.quantity in ("x", "w") and column.quantity[:1] == spread.quantity
    fraction = FRACTION.fullmatch(column.quantity) is not None
    return (column.quantity in names or (unnumbered and fraction)) and spread.phase in (
        "",
        column.phase,
    )
