"""Gather a critical locus, or points to fit, from the data sets of a file."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import DataError, InputError, warn

if TYPE_CHECKING:
    from gibbsmith.data import DataSet

# A table that is said to be a critical locus may leave the "c" out of its headers.
_PLAIN_NAMES = {"Tc": "T", "pc": "p", "rhoc_molar": "rho_molar"}
_SAME_COMPOSITION = 5e-4
_FRACTION_OF_PHASE = {"liquid": 1.0, "vapor": 0.0}
_FITTED = ("T", "p", "rho_molar", "liquid_volume_fraction")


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


def points_to_fit(sets: Sequence["DataSet"], x: float, system: str | None) -> dict[str, Any]:
    """The arguments of ``BinaryMixture.fit``, from the rows at mole fraction ``x``."""
    what = "dew, bubble or liquid-fraction points with both T and p"
    chosen = _one_system(sets, system, lambda data: bool(list(_branches(data))), what)
    if any("rho" in data and "rho_molar" not in data for data in chosen):
        warn("the densities are not fitted: give each component's --molar-mass to use them")
    parts = [
        _points(rows, branch) for rows in _at_composition(chosen, x) for branch in _branches(rows)
    ]
    values, spreads, on_boundary = (np.concatenate(each, -1) for each in zip(*parts, strict=True))
    usable = ~np.isnan(values[:2]).any(axis=0)
    if unplaced := np.sum(usable & np.isnan(values[3]) & ~on_boundary):
        warn(f"{unplaced} point(s) are not fitted, because their liquid fraction is missing")
    usable &= on_boundary | ~np.isnan(values[3])
    return {
        **dict(zip(_FITTED, values[:, usable], strict=True)),
        "on_boundary": on_boundary[usable],
        "sigma": dict(zip(_FITTED, np.where(spreads > 0, spreads, np.nan)[:, usable], strict=True)),
    }


def _branches(data: "DataSet") -> Iterator[str]:
    """The endings of the columns that hold two-phase points: one for each phase, or none."""
    shares = "liquid_volume_fraction" in data or "omega" in data
    # A table is taken at its user's word. ThermoML says which of its sets are saturated.
    boundary = data.saturated or (not data.measured and set(data.phases) <= {*_FRACTION_OF_PHASE})
    tie_lines = "y2" in data
    if (shares or boundary) and not tie_lines:
        sides = [
            ending
            for ending in ("_liquid", "_vapor")
            if {"T" + ending, "p" + ending} & set(data.columns)
        ]
        for ending in sides or [""]:
            if all(name in data or name + ending in data for name in ("T", "p")):
                yield ending


def _points(data: "DataSet", ending: str) -> tuple[Array, Array, Any]:
    """The values and uncertainties in rows, and whether each point is a dew or bubble point."""
    values, spreads = np.full((2, len(_FITTED), len(data)), np.nan)
    for row, name in enumerate(_FITTED):
        if column := next((each for each in (name + ending, name) if each in data), None):
            values[row], spreads[row] = data[column], data.uncertainty(column)
    if "omega" in data and _FITTED[3] not in data:
        values[3], spreads[3] = (data["omega"] + 1) / 2, data.uncertainty("omega") / 2
    side = _FRACTION_OF_PHASE.get(ending[1:] or data.phase or "", np.nan)
    values[3, np.isnan(values[3])] = side
    return values, spreads, np.full(len(data), "omega" not in data and _FITTED[3] not in data)


def _at_composition(sets: Sequence["DataSet"], x: float) -> list["DataSet"]:
    found = [
        data.select(np.abs(data["x2"] - x) <= _SAME_COMPOSITION) if _has_x(data) else data
        for data in sets
    ]
    if not any(map(len, found)):
        held = np.unique(np.concatenate([data.complete("x2")["x2"] for data in sets]).round(4))
        listed = ", ".join(f"{each:g}" for each in held[:12]) + ", ..." * (held.size > 12)
        raise DataError(f"no point has x = {x:g}: the mole fractions of component 2 are {listed}")
    return found


def _has_x(data: "DataSet") -> bool:
    return "x2" in data or "w2" in data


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
