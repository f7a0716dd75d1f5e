"""From rows of cells to data sets, for text files and workbooks alike."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gibbsmith.data import limits
from gibbsmith.data.cells import Row, is_placeholder
from gibbsmith.data.components import Component
from gibbsmith.data.contents import Contents
from gibbsmith.data.dataset import Citation, DataSet, Skipped
from gibbsmith.data.options import ReadOptions
from gibbsmith.data.tables.cautions import cautions_about
from gibbsmith.data.tables.columns import Choice, Column, choose_columns
from gibbsmith.data.tables.layout import find_tables
from gibbsmith.data.tables.lexicon import EITHER_BRANCH, phases_in_title, phases_named
from gibbsmith.data.tables.naming import Part, joined_phases, name_columns
from gibbsmith.data.tables.table import Table
from gibbsmith.data.tables.unread_layouts import unread_layout
from gibbsmith.data.tables.values import attach_uncertainties, fill_values
from gibbsmith.data.vocabulary import LABELS
from gibbsmith.errors import DataError

_DOI = re.compile(r"\b10\.\d{4,9}/[^\s\"<>]*[^\s\"<>.,;)]")
_DENSITIES = {"rho", "rho_molar", "v", "v_molar"}


class _NothingKnownError(DataError):
    """A table in which no header was recognised."""


def read_tables(
    sheets: Iterable[tuple[str, list[Row], str]], options: ReadOptions, contents: Contents
) -> None:
    """Add the sets of every sheet (its name, rows and delimiter) to ``contents``."""
    choice = Choice(options, cautions=contents.cautions)
    named = [str(header) for header in options.columns.values() if header]
    failures: list[tuple[bool, int, str]] = []
    for sheet, rows, delimiter in sheets:
        tables = find_tables(rows, delimiter, named)
        before = len(contents.sets), len(failures)
        if sheet and not tables:
            contents.skipped.append(Skipped(f"sheet {sheet!r} has no rows of numbers"))
        for number, table in enumerate(tables, 1):
            place = (table.title[:60] or f"table {number}") * (len(tables) > 1)
            label = ", ".join(filter(None, (sheet and f"sheet {sheet}", place)))
            try:
                contents.sets += _data_sets(table, label, phases_in_title(sheet) or (), choice)
            except DataError as error:
                known = not isinstance(error, _NothingKnownError)
                size = len(table.numbers) + len(table.misfits)
                failures.append((known, size, f"{label}{': ' * bool(label)}{error}"))
            limits.require_at_most(limits.DATA_SETS, len(contents.sets), "data sets")
        # A single column is all that is made of these layouts, unless the user names the others.
        useless = all(len(data.columns) < 2 for data in contents.sets[before[0] :])
        if useless and not named and (layout := unread_layout(rows)):
            causes = [message for known, _, message in failures[before[1] :] if known]
            del contents.sets[before[0] :], failures[before[1] :]
            layout = "; ".join([f"{sheet and f'sheet {sheet}: '}{layout}", *causes[:1]])
            failures.append((bool(causes), len(rows), layout))
    unused = _unused_options(choice)
    if failures:
        # A side table may be passed over with a warning, but not the bulk of the data.
        known, size, message = max(failures)
        if not contents.sets or (known and size >= sum(map(len, contents.sets))):
            raise DataError("; ".join([message, *unused]))
    if not contents.sets and not contents.skipped:
        raise DataError("it has no rows of numbers under a header")
    contents.cautions += [f"not read: {message}" for *_, message in failures] + unused


def _unused_options(choice: Choice) -> list[str]:
    options = choice.options
    given = {
        f"--column {name}": header for name, header in options.columns.items() if header is not None
    }
    given |= {f"--unit {name}": unit for name, unit in options.units.items()}
    return [
        f"{option}={value} matches no column"
        for option, value in given.items()
        if option not in choice.used
    ]


def _data_sets(table: Table, label: str, phases: tuple[str, ...], choice: Choice) -> list[DataSet]:
    if len(table.misfits) > len(table.numbers):
        hint = "; with decimal commas, separate the cells by semicolons" * (table.delimiter == ",")
        raise DataError(f"{table.misfits[0]}{hint}")
    unread: list[Skipped] = []
    columns = choose_columns(table, choice, unread)
    labels = {c.quantity: c for c in reversed(columns) if _sorts_rows(c, columns)}
    columns = [column for column in columns if column.quantity not in LABELS]
    fill_values(table, columns, choice)
    columns = attach_uncertainties(columns, unread)
    if not any(np.isfinite(c.values).any() for c in columns if c.position < table.own_width):
        raise _nothing_read(table, columns)
    choice.cautions += cautions_about(table, columns, labels.get("phase"), unread)
    sets = []
    for part in name_columns(columns, unread, choice.cautions):
        whole = _whole(table, part, label, unread)
        problems = sorted((pair for c in part.columns for pair in c.problems), key=lambda p: p[0])
        whole = replace(whole, phases=joined_phases(whole.phases, phases))
        sets += _divide(whole, table, labels, problems)
    lost = sorted((*table.skipped, *table.misfits, *sets[0].skipped), key=lambda s: s.row or 0)
    return [replace(sets[0], skipped=tuple(lost)), *sets[1:]]


def _sorts_rows(column: Column, columns: list[Column]) -> bool:
    """Beside constants such as Tm, "name" is a substance's. Beside T, it is a point's."""
    if column.header.casefold() == "name" and not column.is_chosen:
        return all(other.quantity != "T" for other in columns)
    return column.quantity in LABELS


def _nothing_read(table: Table, columns: list[Column]) -> DataError:
    if problems := [item for column in columns for _, item in column.problems]:
        return DataError(f"none of its values can be read: {problems[0]}")
    numbers = table.numbers or [i.row or 0 for i in table.skipped]
    rows = f"rows {numbers[0]} to {numbers[-1]}" if numbers else "the rows"
    if headers := [header[:40] for header in table.headers[: table.own_width] if header]:
        return _NothingKnownError(
            f"no header above {rows} is a known quantity ({', '.join(map(repr, headers[:12]))}); "
            'say which is which, as in --column "T=HEADER" --unit T=K (in Python, columns=, units=)'
        )
    above = table.above and f" ({str(table.above[-1])[:60]!r} does not name one column each)"
    return _NothingKnownError(
        f"{rows} have no header{above or ''}; add one such as 'T (K), p (MPa)', or number the "
        "columns, as in --column T=1 --unit T=K (in Python, columns=, units=)"
    )


def _whole(table: Table, part: Part, label: str, unread: list[Skipped]) -> DataSet:
    names = (name or f"component {i}" for i, name in enumerate(part.substances, 1))
    doi = _DOI.search("\n".join(table.notes))
    return DataSet(
        columns={column.name: column.values for column in part.columns},
        uncertainties={c.name: c.spread for c in part.columns if np.isfinite(c.spread).any()},
        components=tuple(map(Component, names)),
        phases=part.phases,
        fraction_of=part.fraction_of,
        citation=Citation(doi=doi[0]) if doi else None,
        label=", ".join(filter(None, (label, part.label))),
        rows=np.array(table.numbers, dtype=np.int64),
        headers={column.name: column.header for column in part.columns},
        notes=tuple(table.notes),
        skipped=tuple(unread),
        _last_digits={c.name: c.last_digits for c in part.columns if c.last_digits is not None},
    )


def _divide(
    whole: DataSet, table: Table, labels: dict[str, Column], problems: list[tuple[int, Skipped]]
) -> list[DataSet]:
    """One set for each combination of the labels, in the order in which they first appear."""
    sorting = {name: table.cells[column.position] for name, column in labels.items()}
    sorting |= {"caption": table.captions} if table.captions else {}
    if not sorting:
        return [_labelled(replace(whole, skipped=(*whole.skipped, *(p[1] for p in problems))), {})]
    keys = [
        tuple("" if is_placeholder(c) else c if isinstance(c, str) else f"{c:g}" for c in cells)
        for cells in zip(*sorting.values(), strict=True)
    ]
    groups: dict[tuple[str, ...], list[int]] = {}
    for index, key in enumerate(keys):
        groups.setdefault(key, []).append(index)
    limits.require_at_most(limits.DATA_SETS, len(groups), "data sets")
    lost: dict[tuple[str, ...], list[Skipped]] = {}
    for index, item in problems:
        lost.setdefault(keys[index], []).append(item)
    return [
        _labelled(
            replace(whole.select(indices), skipped=(*whole.skipped, *lost.get(key, ()))),
            dict(zip(sorting, key, strict=True)),
        )
        for key, indices in groups.items()
    ]


def _labelled(data: DataSet, labels: dict[str, str]) -> DataSet:
    phase, system, solid, *members = (labels.get(name, "") for name in LABELS)
    names = [name for name in members if name] or re.split(r" ?\+ ?(?![)\]])| [-–—/] |[–—]", system)
    # A mixture's name that does not divide into its components names none of them.
    named = all(names) and (len(names) > 1 or not data.is_mixture)
    components = tuple(map(Component, names)) if named and not data.components else data.components
    phases = phases_named(phase) or (("liquid", "solid") if solid else ())
    phases = joined_phases(phases, data.phases)
    # Only a density can be of either branch; beside y, the set's x is the liquid's.
    has_y = any(name[0] == "y" for name in data.columns)
    if phases == EITHER_BRANCH and (has_y or not data.columns.keys() & _DENSITIES):
        phases = ("liquid", "vapor")
    words = (
        data.label,
        labels.get("caption"),
        system or " + ".join(filter(None, members)),
        phase,
        solid,
    )
    data = replace(
        data,
        label=", ".join(filter(None, words)),
        components=components,
        phases=phases,
        solid=next((c for c in components if c._is_called(solid)), Component(solid))
        if solid
        else None,
    )
    return _with_numbered_fraction(data)


def _with_numbered_fraction(data: DataSet) -> DataSet:
    """x_ethane becomes x1 or x2 once the components are known."""
    known = enumerate(data.components, 1)
    numbers = [i for i, component in known if component._is_called(data.fraction_of or "")]
    if len(numbers) != 1:
        return data

    def renamed(name: str) -> str:
        return f"{name}{numbers[0]}" if name in ("x", "y", "w") else name

    return replace(
        data,
        columns={renamed(name): values for name, values in data.columns.items()},
        uncertainties={renamed(name): values for name, values in data.uncertainties.items()},
        _last_digits={renamed(name): values for name, values in data._last_digits.items()},
        headers={renamed(name): header for name, header in data.headers.items()},
        fraction_of=None,
    )
