"""Decide what each column of a table holds, from its header and the user's options."""

import shlex
from dataclasses import dataclass, field, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.data.cells import number_in
from gibbsmith.data.dataset import Skipped
from gibbsmith.data.options import ReadOptions
from gibbsmith.data.tables.header_text import plain_unit, unbracketed
from gibbsmith.data.tables.headers import heading_for, understand
from gibbsmith.data.tables.heading import Heading, with_unit
from gibbsmith.data.tables.table import Table, names_quantity
from gibbsmith.data.units import UnitError, convert, is_unit, tidy
from gibbsmith.data.vocabulary import ENERGIES, FRACTION, LABELS, both_bases, si_unit, split_phase
from gibbsmith.errors import DataError

# No fit needs these, so a doubt about one of them does not stop the rest from being read.
INCIDENTAL = {"cp", "cp_molar", "v", "v_molar", "speed_of_sound", "molar_mass", "T_triple"}
INCIDENTAL |= {"cv_jump", "cv_jump_molar", "dp_dT", "dp_dT_jump", "h_vap", "h_vap_molar", *ENERGIES}
UNKNOWN, NO_HEADER, NO_VALUES = "not a known quantity", "it has no header", "it has no values"


@dataclass
class Column:
    """A column on its way into a data set. ``name`` is final once the phases are settled."""

    position: int
    header: str
    heading: Heading
    is_chosen: bool = False
    is_own: bool = True  # and not made from subheadings or a footnote
    name: str = ""
    values: Array = field(default_factory=lambda: np.empty(0))
    spread: Array = field(default_factory=lambda: np.empty(0))
    last_digits: Array | None = None
    problems: list[tuple[int, Skipped]] = field(default_factory=list)

    @property
    def quantity(self) -> str:
        """The first meaning still open."""
        return self.heading.quantities[0] if self.heading.quantities else ""

    @property
    def phase(self) -> str:
        """The one phase that the header names, or empty."""
        named = self.heading.marks & {"liquid", "vapor", "two-phase"}
        return next(iter(named)) if len(named) == 1 else "two-phase" if named else ""

    @property
    def title(self) -> str:
        """How messages refer to it."""
        return self.header or f"number {self.position + 1}"


@dataclass
class Choice:
    """The user's options, with which of them found a column and what to caution about."""

    options: ReadOptions
    used: set[str] = field(default_factory=set)
    cautions: list[str] = field(default_factory=list)


def choose_columns(table: Table, choice: Choice, skipped: list[Skipped]) -> list[Column]:
    """The columns that have a meaning and a fitting unit. The rest go to ``skipped``."""
    chosen = _chosen(table, choice)
    taken = [name for name, header in choice.options.columns.items() if header is None]
    taken += [name for name in choice.options.columns if f"--column {name}" in chosen]
    by_position = {column.position: column for column in chosen.values()}
    columns: list[Column] = []
    for position, header in enumerate(table.headers):
        column = by_position.get(position) or _recognised(table, position, choice.options)
        if column is None:
            if any(cell != "" for cell in table.cells[position]):
                reason = UNKNOWN if header else NO_HEADER
                skipped.append(Skipped(reason, column=header or f"number {position + 1}"))
            elif table.numbers and names_quantity(header):
                skipped.append(Skipped(NO_VALUES, column=header))
        elif not column.is_chosen and any(_answers_to(column, name) for name in taken):
            skipped.append(Skipped("set aside by --column", column=header))
        elif column.is_own or column.heading.coverage or not _is_supplied(column, columns):
            columns.append(column)
    doubts = [(column, _settle_unit(column, table, choice)) for column in columns]
    settled = [column for column, doubt in doubts if not doubt]
    fatal = []
    for column, doubt in (pair for pair in doubts if pair[1]):
        minor = column.quantity in INCIDENTAL or column.heading.needs_unit_to_count
        minor |= not column.is_own and column.quantity == "p"  # "p = 1"
        if column.is_chosen or not (
            minor or column.heading.coverage or _is_supplied(column, settled)
        ):
            fatal.append(f"column {column.title!r}: {doubt}")
        else:
            skipped.append(Skipped(doubt, column=column.title))
    if fatal:
        raise DataError("; ".join(fatal[:6]))
    return settled


def _chosen(table: Table, choice: Choice) -> dict[str, Column]:
    chosen: dict[str, Column] = {}
    for name, wanted in choice.options.columns.items():
        position = None if wanted is None else _position_of(wanted, table)
        if position is None:
            continue
        header = table.headers[position]
        if any(column.position == position for column in chosen.values()):
            raise DataError(f"--column gives two meanings to column {header or position + 1!r}")
        heading = heading_for(name, header, table.units[position])
        chosen[f"--column {name}"] = Column(position, header, heading, is_chosen=True)
    choice.used |= set(chosen)
    return chosen


def _position_of(wanted: str | int, table: Table) -> int | None:
    """By the whole header, by its number, or by the header less its unit."""
    text, headers = tidy(str(wanted)), [tidy(header) for header in table.headers]
    numbers = [str(position + 1) for position in range(table.own_width)]
    tests = (
        lambda i: headers[i] == text and not isinstance(wanted, int),
        lambda i: numbers[i : i + 1] == [text],
        lambda i: headers[i].casefold() == text.casefold(),
        lambda i: headers[i].startswith(text) and headers[i][len(text) :].lstrip()[:1] in ",/([{",
    )
    for test in tests:
        found = list(filter(test, range(len(headers))))
        if len(found) > 1:
            places = " and ".join(str(position + 1) for position in found)
            raise DataError(f"columns {places} are all called {text!r}: give --column the number")
        if found:
            return found[0]
    return None


def _recognised(table: Table, position: int, options: ReadOptions) -> Column | None:
    header = table.headers[position]
    heading = understand(header, table.units[position]) if header else None
    cells = table.cells[position]
    if all(cell == "" for cell in cells):
        return None
    if heading and heading.quantities and not options.check_values:
        wanted = tuple(name for name in heading.quantities if name not in ENERGIES)
        heading = replace(heading, quantities=wanted) if wanted else None
    if header == "n" and all(
        str(cell)[:3] in ("1.3", "1.4", "1.5", "1.6", "")
        for cell in (str(c).replace(",", ".") for c in cells)
    ):
        heading = Heading(("refractive_index",))  # and not a count, or an amount
    return Column(position, header, heading, is_own=position < table.own_width) if heading else None


def _answers_to(column: Column, name: str, *, any_phase: bool = False) -> bool:
    """Whether an option's name, such as rho or u_T, means this column."""
    if name.startswith("u_") != bool(column.heading.coverage):
        return False
    base, suffix = split_phase(name.removeprefix("u_"))
    phase = "vapor" if base[0] == "y" else suffix[1:]
    shared = base in ("T", "p")
    if phase != column.phase and (phase or not (any_phase or shared)):
        return False
    if FRACTION.fullmatch(base) and FRACTION.fullmatch(column.quantity):
        kinds = {quantity[0] for quantity in column.heading.quantities}
        return not any_phase or base[0].replace("y", "x") in kinds
    return column.quantity in both_bases(base)


def _is_supplied(column: Column, others: list[Column]) -> bool:
    """Whether another column gives the same quantity for the same phase."""
    return any(
        other.quantity in both_bases(column.quantity)
        and (other.phase == column.phase or column.quantity in ("T", "p") or not column.phase)
        and other.heading.substance == column.heading.substance
        and not other.heading.coverage
        for other in others
    )


def _settle_unit(column: Column, table: Table, choice: Choice) -> str:
    """Give the column its unit, or say what is missing and which option supplies it."""
    if column.quantity in LABELS:
        return ""
    doubt = _doubt(column, table)
    units = choice.options.units
    by_header = [key for key in units if column.header and tidy(key) == tidy(column.header)]
    by_name = [key for key in units if key and _answers_to(column, key, any_phase=True)]
    if column.heading.needs_unit_to_count:
        by_name = []
    if not (keys := by_header or sorted(by_name, key=len, reverse=True)):
        return doubt
    choice.used.add(f"--unit {keys[0]}")
    unit, kind = plain_unit(units[keys[0]])
    heading = replace(
        column.heading, scale=1.0 if by_header or "10" in unit else column.heading.scale
    )
    if kind in ("x", "w") and FRACTION.fullmatch(column.quantity):
        heading = replace(heading, quantities=(kind + column.quantity[1:],))
    elif column.quantity:
        bases = [both_bases(quantity) for quantity in heading.quantities]
        heading = replace(
            heading, quantities=tuple(dict.fromkeys(q for pair in bases for q in pair))
        )
    if (given := with_unit(heading, unit)) is None:
        raise DataError(f"--unit {keys[0]}={units[keys[0]]}: {_misfit(unit, column.quantity)}")
    if column.heading.unit and not doubt and not by_header:
        # The option may be meant for another file of the same command.
        if (
            given.quantities != column.heading.quantities
            or convert(1, unit, column.heading.unit) != 1
        ):
            choice.cautions.append(
                f"column {column.title!r} states its unit, which is used and not {unit}; "
                f'to overrule it, give --unit "{column.header}={unit}"'
            )
        return ""
    column.heading = given
    return _doubt(column, table)


def _doubt(column: Column, table: Table) -> str:
    heading, name = column.heading, column.quantity
    if len(heading.quantities) > 1 and FRACTION.fullmatch(name):
        number = name[1:]
        return (
            f'it may be a mole or a mass fraction; give --column "x{number}={column.header}" '
            f'or --column "w{number}={column.header}"'
        )
    if heading.unit is None:
        if heading.is_relative or not si_unit(name):
            return ""
        own = next(filter(None, map(number_in, table.cells[column.position])), None)
        if own and own.unit and (fitting := with_unit(heading, own.unit)):
            column.heading = replace(fitting, unit=None)  # each cell has its own
            return ""
    elif with_unit(heading, heading.unit):
        return ""
    key = column.header if heading.needs_unit_to_count else "u_" * bool(heading.coverage) + name
    example = _likely_unit(heading) or (si_unit(name) or "%").replace("^", "")
    cause = "it has no unit" if heading.unit is None else _misfit(heading.unit, name)
    if "gauge" in cause:  # no unit can settle that
        return cause
    option = f"{key}=UNIT" if key.isidentifier() else f'"{key}=UNIT"'
    typed = shlex.quote(f"{key}={example}")
    python = f"units={{{key!r}: {example!r}}}"
    return f"{cause}; give --unit {option}, such as --unit {typed} (in Python, {python})"


def _likely_unit(heading: Heading) -> str:
    """The longest part of what a header gives as its unit that would do as one."""
    text = (heading.unit or "")[:24]
    parts = (text[i : i + n] for n in range(len(text), 0, -1) for i in range(len(text) - n + 1))
    fitting = (part for part in parts if is_unit(part) and with_unit(heading, part))
    return unbracketed(next(fitting, ""))


def _misfit(unit: str, name: str) -> str:
    try:
        convert(1.0, unit, si_unit(name) or "")
    except UnitError as error:
        return str(error)
    return f"{unit!r} is not a unit of {name}"
