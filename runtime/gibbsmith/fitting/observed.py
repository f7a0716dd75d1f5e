"""The one way from data sets to the measurements that a fit uses."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, as_number
from gibbsmith.data import Component, DataSet
from gibbsmith.errors import DataError, InputError
from gibbsmith.fitting.points import Points
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fitting.readings import (
    CRITICAL_CONSTANTS,
    OF_A_STATE,
    Reading,
    fluid_readings,
    molar_name,
    why_unused,
)
from gibbsmith.fitting.sources import as_data_sets, find, list_rows, named_in, places, system_of

# Fractions that are each rounded to three places may miss 1 by this much.
_ROUNDING = 5e-3
_FRACTIONS = ("y", "liquid_volume_fraction")


@dataclass(frozen=True)
class Observed:
    """Everything usable in the data, by quantity, and what was left out."""

    points: dict[str, Points]
    sources: list[DataSet] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # of no use to this fit
    warnings: list[str] = field(default_factory=list)  # of use, but lost
    system: list[Component] = field(default_factory=list)  # in the model's order, if named

    def place(self, source: int) -> str:
        """How a message names one of the sources."""
        return self.sources[source]._place if self.sources else "the points"

    def where(self, points: Any, chosen: Any) -> Iterator[tuple[str, int, str]]:
        """For each source of the chosen points: its name, their number, and their rows."""
        for source in np.unique(points.source[chosen]):
            rows = points.row[chosen & (points.source == source)]
            yield self.place(source), rows.size, list_rows(rows)

    def keeping(self, wanted: Callable[[str, Points], Any], reason: str) -> "Observed":
        """Only the points that ``wanted(quantity, points)`` marks. The others are accounted for."""
        kept, unused = {}, list(self.unused)
        for name, points in self.points.items():
            chosen = np.broadcast_to(wanted(name, points), len(points))
            kept[name] = points[chosen]
            unused += [
                f"{place}: {count} {quantity(name).title} value(s) {reason}"
                for place, count, _ in self.where(points, ~chosen)
            ]
        return replace(self, points={k: each for k, each in kept.items() if each}, unused=unused)

    def require_points(self, needed: str = "") -> None:
        """Raise, with the reasons, if nothing is left."""
        if not any(self.points.values()):
            reasons = "".join(f"\n  {reason}" for reason in (*self.warnings, *self.unused)[:8])
            raise DataError(f"found nothing to fit{needed and f': it takes {needed}'}{reasons}")

    @property
    def molar_mass(self) -> float | None:
        """That of a pure substance in kg/mol, if any source states it."""
        masses = (each.molar_mass for data in self.sources for each in data.components)
        return next(filter(None, masses), None)

    def citations(self) -> list[str]:
        """One line for each publication or file with a point in use."""
        used = {source for each in self.points.values() for source in each.source.tolist()}
        lines = (
            str(data.citation)
            if data.citation and data.citation.authors
            else ": ".join(filter(None, (data.source, " ".join(data.notes[:4])[:500])))
            for source, data in enumerate(self.sources)
            if source in used
        )
        return [line for line in dict.fromkeys(lines) if line]


def as_range(name: str, ends: Any, unit: str) -> tuple[float, float]:
    """A user's (lowest, highest), where None is no limit."""
    parts = ends if isinstance(ends, list | tuple) else as_array(name, ends, unit).ravel()
    numbers = [
        (0.0, np.inf)[i > 0] if part is None or part == np.inf else as_number(name, part, unit)
        for i, part in enumerate(parts)
    ]
    if len(numbers) != 2 or not 0 <= numbers[0] < numbers[1]:
        raise InputError(f"{name} must be a lower and a higher value in {unit}, not {numbers}")
    return numbers[0], numbers[1]


def observe(
    data: Any,
    components: Sequence[str] = (),
    *,
    count: int | None = None,
    molar: bool = False,
    molar_masses: Sequence[float] | None = None,
    readings: Callable[[DataSet], Iterable[Reading]] = fluid_readings,
    quantities: Collection[str] | None = None,
) -> Observed:
    """The measurements of one system of ``count`` components, and of any part of it.

    ``components`` are the model's names for them, if it has any. Densities and energies are per
    mole if ``molar``, by the data's own molar masses or else by ``molar_masses``. A mixture's set
    that gives no composition has NaN for it. Readings other than ``quantities`` are left out.
    """
    sets, count = as_data_sets(data), count or len(components) or 1

    def wanted(data: DataSet) -> list[Reading]:
        return [
            each for each in readings(data) if quantities is None or each.quantity in quantities
        ]

    system = system_of([data for data in sets if components or wanted(data)], components, count)
    found = Observed({}, system=system)
    parts: dict[str, list[Points]] = {}
    strangers: list[str] = []
    for data in sets:
        if count == 1 and data.is_mixture:
            found.unused.append(f"{data._place}: a mixture")
            continue
        if (order := _order(data, system, count)) is None:
            strangers.append(" + ".join(each.name for each in data.components))
            continue
        found.sources.append(data)
        if molar_masses is not None and not data._molar_masses():
            data = _weighed(data, [molar_masses[i] for i in order])
        if not (useful := wanted(data)):
            found.unused.append(f"{data._place}: {why_unused(data)}")
        for reading in useful:
            points = _points(data, reading, order, count, molar, len(found.sources) - 1)
            parts.setdefault(reading.quantity, []).append(_possible(points, reading, found))
    if strangers:
        others = "; ".join(dict.fromkeys(strangers))
        found.unused.append(f"{len(strangers)} set(s) of other substances ({others})")
    found.points.update({name: Points.join(each) for name, each in parts.items() if any(each)})
    return found


def _order(data: DataSet, system: Sequence[Component], count: int) -> list[int] | None:
    """The model's number for each of the set's components, or None if one is a stranger."""
    if named := named_in(data):
        order = places(named, system)
        return None if None in order else [place or 0 for place in order]
    if f"x{count + 1}" in data or f"y{count + 1}" in data:
        raise DataError(f"{data._place} has more components than the model's {count}")
    if data.fraction_of and count == 2 and system:
        if (own := find(data.fraction_of, system)) is None:
            raise DataError(
                f"{data._place} gives the fraction of {data.fraction_of}, which is neither "
                + " nor ".join(each.name for each in system)
            )
        return [1 - system.index(own), system.index(own)]
    return list(range(count))


def _weighed(data: DataSet, masses: Sequence[float]) -> DataSet:
    known = data.components or [Component("")] * len(masses)
    pairs = zip(known, masses, strict=False)
    return replace(data, components=tuple(replace(each, molar_mass=M) for each, M in pairs))


def _points(
    data: DataSet, reading: Reading, order: Sequence[int], count: int, molar: bool, source: int
) -> Points:
    names = {"value": reading.column, "rho": reading.density}
    names |= {name: name + reading.ending * (name + reading.ending in data) for name in "Tp"}
    x = _fractions(data, reading.fractions, order, count)
    columns: dict[str, Any] = {"phase": reading.phase, "source": source}
    if data.rows is not None:
        columns["row"] = data.rows
    for key, name in names.items():
        if name and (key in ("value", "rho") or name in data):
            columns[key], columns[f"u_{key}"] = _column(data, name, molar, x[:, order])
    if reading.column == "omega":
        columns["value"], columns["u_value"] = (columns["value"] + 1) / 2, columns["u_value"] / 2
    if reading.quantity in CRITICAL_CONSTANTS:  # a table may repeat one in every row
        points = Points.of(x, **columns | {"T": np.nan, "p": np.nan})
        keys = np.nan_to_num(np.column_stack([points.value, x]))
        return points[np.sort(np.unique(keys, axis=0, return_index=True)[1])]
    if reading.quantity != "y":
        return Points.of(x, **columns)
    # The last fraction follows from the others. Which is last must not depend on the file.
    return Points.join(
        [
            Points.of(x, **columns | _value(data, f"y{order.index(i) + 1}"), component=i)
            for i in sorted(order)[:-1]
        ]
    )


def _value(data: DataSet, name: str) -> dict[str, Array]:
    return {"value": data[name], "u_value": data.uncertainty(name)}


def _column(data: DataSet, name: str, molar: bool, x: Array) -> tuple[Array, Array]:
    name = molar_name(name) if molar else name
    if name not in data and x.shape[1] > 1:
        # The molar mass is that of this reading's own phase, whose fractions may be called y.
        own = {f"x{i + 1}": column for i, column in enumerate(x.T)}
        data = replace(data, columns={**data.columns, **own})
    return data[name], data.uncertainty(name)


def _fractions(data: DataSet, kind: str, order: Sequence[int], count: int) -> Array:
    x = np.zeros((len(data), count))
    if len(order) == 1:
        x[:, order[0]] = 1
    elif f"{kind}1" in data or "w1" in data:
        x[:, order] = np.transpose([data[f"{kind}{i + 1}"] for i in range(len(order))])
        x[
            np.isnan(x).any(axis=1)
        ] = -np.inf  # an empty cell, unlike a composition that is not given
    else:
        x[:] = np.nan
    return x


def _state(reading: Reading) -> tuple[str, ...]:
    """The columns without which a value is of no use."""
    if reading.quantity in CRITICAL_CONSTANTS:
        return ()
    if reading.quantity == "liquid_volume_fraction":
        return "T", "p"
    if reading.density and reading.quantity != "p_sat":
        return "T", "rho"
    return ("T", "p") if reading.quantity in OF_A_STATE and not reading.phase else ("T",)


def _possible(points: Points, reading: Reading, found: Observed) -> Points:
    """Without the rows that have an empty cell or, with a warning, an impossible number."""
    bounded = reading.quantity in _FRACTIONS
    needed = np.array([points.value, *(getattr(points, name) for name in _state(reading))])
    usable = (needed > 0) & (needed < np.inf)
    if bounded:
        usable[0] = (points.value >= 0) & (points.value <= 1)
    empty = np.isnan(needed).any(axis=0) | np.isneginf(points.x).any(axis=1)
    total = points.x.sum(axis=1)
    mixed = ~(points.x < 0).any(axis=1) & ~(abs(total - 1) > _ROUNDING)
    checks = {
        "it, T or the density is not positive and finite": usable[bounded:].all(axis=0),
        "it does not lie between 0 and 1": usable[0] | (not bounded),
        "the fractions are negative or do not sum to 1": mixed,
    }
    for reason, holds in checks.items():
        found.warnings.extend(
            f"{place}: left out {count} value(s) of {reading.column} where {reason} ({rows})"
            for place, count, rows in found.where(points, ~holds & ~empty)
        )
    found.unused.extend(
        f"{place}: {count} value(s) of {reading.column} with an empty cell beside them ({rows})"
        for place, count, rows in found.where(points, empty & ~np.isnan(points.value))
    )
    kept = usable.all(axis=0) & mixed
    return replace(points[kept], x=points.x[kept] / total[kept, None])
