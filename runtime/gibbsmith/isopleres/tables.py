"""Gather a critical locus, or points to fit, from the data sets of a file."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import DataError, InputError
from gibbsmith.isopleres.measurements import point_readings

if TYPE_CHECKING:
    from gibbsmith.data import DataSet

# A table that is said to be a critical locus may leave the "c" out of its headers.
_PLAIN_NAMES = {"Tc": "T", "pc": "p", "rhoc_molar": "rho_molar"}


def locus_rows(sets: Sequence["DataSet"], system: str | None) -> Array:
    """Rows of x, Tc, pc and the molar critical density, with NaN where one is not given."""
    chosen = _one_system(
        sets,
        system,
        lambda data: data.is_mixture and any(_critical_column(data, name) for name in _PLAIN_NAMES),
        "critical points with a composition",
    )
    parts = [_critical_rows(data, data["x2"]) for data in chosen]
    # ThermoML keeps the two ends of a locus in the pure components' own sets.
    for x, component in enumerate(chosen[0].components):
        pure = (data for data in sets if _names(data) == [component.name] and not data.is_mixture)
        parts += [_critical_rows(data, np.full(len(data), x)) for data in pure]
    rows = np.concatenate(parts)
    return rows[~np.isnan(rows[:, 0]) & ~np.isnan(rows[:, 1:]).all(axis=1)]


def _critical_column(data: "DataSet", name: str) -> str | None:
    names = (name,) if data.measured else (name, _PLAIN_NAMES[name])
    return next((each for each in names if each in data), None)


def _critical_rows(data: "DataSet", x: Array) -> Array:
    found = {name: _critical_column(data, name) for name in _PLAIN_NAMES}
    if not found["rhoc_molar"] and "rhoc" in data:
        found["rhoc_molar"] = "rhoc_molar"  # the set will say that it needs the molar masses
    columns = (data[name] if name else np.full(len(data), np.nan) for name in found.values())
    return np.column_stack([x, *columns])


def sets_to_fit(sets: Sequence["DataSet"], system: str | None) -> list["DataSet"]:
    """Those of one binary, or of the one named, that have dew, bubble or liquid-fraction points."""
    what = "dew, bubble or liquid-fraction points with both T and p"
    return _one_system(sets, system, lambda data: any(point_readings(data)), what)


def _names(data: "DataSet") -> list[str]:
    return [component.name for component in data.components]


def _title(data: "DataSet") -> str:
    """Unnamed sets, such as sheets, are different systems unless only a phase tells them apart."""
    from gibbsmith.data.tables.lexicon import phases_named

    table, _, last = data.label.rpartition(", ")
    if phases_named(last):
        return table
    return data.label if "+" in data.label or not data.phases else ""


def _one_system(
    sets: Sequence["DataSet"], system: str | None, holds: Callable[["DataSet"], bool], what: str
) -> list["DataSet"]:
    """The sets that hold what is wanted, which must be of one binary or of the one named."""
    by_name: dict[str, list[DataSet]] = {}
    for data in sets:
        if holds(data) and len(data.components) != 1 and "x3" not in data:
            by_name.setdefault(" + ".join(_names(data)) or _title(data), []).append(data)
    if not by_name:
        raise DataError(f"found no {what}: `gibbsmith inspect` shows what the file holds")
    matching = [
        found
        for name, found in by_name.items()
        if system is None or _plain(system) in (_plain(name), _plain(found[0].label))
    ]
    if len(matching) != 1:
        raise InputError(
            f"choose one of the file's systems with --system (in Python, system=): "
            f"{'; '.join(name or 'unnamed' for name in by_name)}"
        )
    return matching[0]


def _plain(name: str) -> str:
    """So that "C1-C2" and "c1 + c2" are the same."""
    return "".join(filter(str.isalnum, str(name).casefold()))
