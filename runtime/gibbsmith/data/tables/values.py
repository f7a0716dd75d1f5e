"""The cells of a table's columns as SI numbers, with every cell that fails accounted for."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.data.bounds import blank_impossible
from gibbsmith.data.cells import (
    Cell,
    Number,
    Percent,
    is_placeholder,
    number_in,
)
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.options import ReadOptions
from gibbsmith.data.tables.columns import Choice, Column
from gibbsmith.data.tables.decimal_marks import Marks, thousands_mark
from gibbsmith.data.tables.table import Table
from gibbsmith.data.units import UnitError, convert, same_kind
from gibbsmith.data.vocabulary import FRACTION, si_unit
from gibbsmith.errors import DataError

_SAMPLE = 200  # cells that show what a column is like
_HOTTEST = 10_000.0  # in any degrees


def fill_values(table: Table, columns: list[Column], choice: Choice) -> None:
    """Give each column its values, spreads and problems; uncertainties go to their columns."""
    options = choice.options
    written = [_written(table.cells[column.position]) for column in columns]
    marks = [
        Marks((n for n in each.values() if n and n.exact is None), _highest(column))
        for column, each in zip(columns, written, strict=True)
    ]
    for index, (column, own) in enumerate(zip(columns, marks, strict=True)):
        thousands = {".": ",", ",": "."}.get(options.decimal or "")
        if not column.is_own and column.heading.coverage:
            thousands = ""  # a footnote does not count in thousands
        elif thousands is None:
            thousands = thousands_mark(own, marks, table.delimiter)
            # Rows that were read at one go took their mark for the decimal one.
            if thousands is None or (thousands and any(row.below for row in table.body)):
                raise DataError(_ambiguity(table, column, marks))
            if not thousands and own.looks_grouped and all(m.decimal <= {""} for m in marks):
                choice.cautions.append(f"{_ambiguity(table, column, marks)}; the first is used")
        if column.heading.coverage and not _find_subject(column, columns[:index]):
            column.values = column.spread = np.full(len(table.numbers), np.nan)
            continue
        with np.errstate(over="ignore", invalid="ignore"):
            _convert(table, column, _fill(table, column, written[index], thousands, options))
        if not table.delimiter and _is_partly_percent(table.cells[column.position]):
            choice.cautions.append(
                f"in column {column.title!r} only some cells are formatted as percentages, so "
                "the others may be a hundred times off: give them all one format"
            )
        if not column.heading.coverage:
            _check(table, column, choice)


def _written(cells: list[Cell]) -> dict[int, Number | None]:
    """The cells that are not plain numbers yet, by their index."""
    return {index: number_in(cell) for index, cell in enumerate(cells) if type(cell) is not float}


def _is_partly_percent(cells: list[Cell]) -> bool:
    return Percent in map(type, cells) and any(n and not n.unit for n in map(number_in, cells))


def _highest(column: Column) -> float:
    heading = column.heading
    plain = heading.scale == 1 and heading.unit not in ("mK", "мК") and not heading.coverage
    return _HOTTEST if plain and si_unit(column.quantity) == "K" else math.inf


def _ambiguity(table: Table, column: Column, marks: list[Marks]) -> str:
    decimal = set().union(*(each.decimal for each in marks))
    numbers = enumerate(map(number_in, table.cells[column.position]))
    doubtful = [(i, n) for i, n in numbers if n and n.is_ambiguous]
    index, number = min(doubtful, key=lambda pair: pair[1].mark in decimal)
    other = "," if number.mark == "." else "."
    return (
        f"row {table.numbers[index]}, column {column.title!r}: {number.digits} may be "
        f"{number.value():g} or {number.value(number.mark):g}; give --decimal {number.mark} "
        f"for the first or --decimal {other} for the second (in Python, decimal=)"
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


def _fill(
    table: Table,
    column: Column,
    written: dict[int, Number | None],
    thousands: str,
    options: ReadOptions,
) -> dict[str, Any]:
    """Fill in the numbers as the file has them, and return the indices of those in each unit."""
    cells = table.cells[column.position]
    plain = cells.copy()
    for index in written:
        plain[index] = math.nan
    given, (spread, digits) = np.array(plain, dtype=float), np.full((2, len(cells)), np.nan)
    by_unit: dict[str, Any] = {}
    some = [number for number in map(number_in, cells[:_SAMPLE]) if number]
    for index, number in written.items():
        if number and (number.unit or number.footnote):
            number = _without_footnote(number, column, some)
        if number:
            given[index], spread[index] = number.value(thousands), number.spread
            digits[index] = number.last_digit if options.check_values else np.nan
            if number.unit:
                by_unit.setdefault(number.unit, []).append(index)
            if number.footnote:
                table.notes.append(
                    f"row {table.numbers[index]}: {cells[index]} has a footnote mark"
                )
        elif not (column.heading.coverage and is_placeholder(cells[index])):
            _report(table, column, index, "empty" if cells[index] == "" else "not a number")
    bare = ~np.isnan(given)
    bare[[index for indices in by_unit.values() for index in indices]] = False
    by_unit |= {"": np.flatnonzero(bare)} if bare.any() else {}
    column.values, column.spread = given, spread
    column.last_digits = digits if options.check_values else None
    if set(by_unit) == {"%"} and not column.heading.unit:  # "100 w" says the same as the sign
        column.heading = replace(column.heading, unit="%", scale=1.0)
    return by_unit


def _without_footnote(number: Number, column: Column, some: list[Number]) -> Number | None:
    """A letter after a number may be a footnote mark, a unit, or an exponent that was cut off."""
    if number.footnote in ("e", "d") and any(other.exponent != "0" for other in some):
        return None
    stated = column.heading.unit
    if not re.fullmatch("[a-h]", number.unit) or (stated is None and si_unit(column.quantity)):
        return number
    if same_kind(number.unit, stated or ""):  # 25c among kelvins is in Celsius, and 310c is not
        near = (abs(other.value() - number.value()) for other in some if not other.unit)
        if min(near, default=math.inf) > 0.2 * abs(number.value()):
            return number
    return replace(number, unit="", footnote=number.unit)


def _convert(table: Table, column: Column, by_unit: dict[str, Any]) -> None:
    heading, wanted = column.heading, si_unit(column.quantity) or ""
    if heading.is_relative or (heading.coverage and heading.unit == "%"):
        wanted = ""
    arrays = [column.values, column.spread, column.last_digits]
    for own_unit, indices in by_unit.items():
        try:
            unit = _unit_of_cells(own_unit, heading.unit)
            for array in (array for array in arrays if array is not None):
                step = bool(heading.coverage) or array is not column.values
                scaled = array[indices] * heading.scale
                array[indices] = convert(scaled, unit, wanted, difference=step)
        except UnitError as error:
            column.values[indices] = np.nan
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
    is_small = column.heading.unit == "%" and values.size and values.max() <= 0.01
    if is_small and not table.delimiter and Percent not in map(type, table.cells[column.position]):
        choice.cautions.append(
            f"column {column.title!r} is read in per cent, and no value is above 1 %. If its cells "
            f"were once formatted as percentages they hold fractions: "
            f'give --unit "{column.header}=1"'
        )


def _report(table: Table, column: Column, index: int, reason: str) -> None:
    text = str(table.cells[column.position][index]) or None
    column.problems.append((index, Skipped(reason, table.numbers[index], column.title, text)))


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
        if FRACTION.fullmatch(column.quantity):  # u(x) is not of y, wherever it stands
            subjects = [other for other in subjects if other.phase == column.phase] or subjects
        if not column.is_own:  # a footnote's holds where nothing else is stated
            for subject in subjects:
                own = subject.spread
                _give_spread(subject, column, coverage)
                subject.spread = np.where(np.isnan(own), subject.spread, own)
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
