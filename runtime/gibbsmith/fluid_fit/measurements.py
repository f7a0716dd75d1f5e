"""Sort whatever the data sets hold into the properties that an equation of state is fitted to."""

import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import as_array, broadcast
from gibbsmith.data import DataSet, read
from gibbsmith.data.components import Component
from gibbsmith.data.vocabulary import si_unit
from gibbsmith.errors import DataError, InputError
from gibbsmith.fitting.points import (
    LIQUID,
    TWO_PHASE,
    UNSTATED,
    VAPOR,
    Points,
)
from gibbsmith.fluid_fit.phases import transitions

CRITICAL_CONSTANTS = ("Tc", "pc", "rhoc")
PROPERTIES = ("p", "cv", "p_sat", "rho_sat")
_SIDES = {"_liquid": LIQUID, "_vapor": VAPOR}


@dataclass
class Measurements:
    """Everything usable in the data, and what was left out."""

    points: dict[str, Points]
    critical: dict[str, list[tuple[float, float]]]  # name: values and uncertainties, as stated
    sources: list[DataSet]
    substance: str = ""
    unused: list[str] = field(default_factory=list)  # of no use to this fit
    warnings: list[str] = field(default_factory=list)  # of use, but lost
    from_jumps: bool = False  # whether the saturation densities were found in the Cv data

    @property
    def molar_mass(self) -> float | None:
        """In kg/mol, if any source states it."""
        named = (each for data in self.sources for each in data.components)
        masses = (
            each.molar_mass for each in named if each.name == self.substance or not _is_named(each)
        )
        return next(filter(None, masses), None)

    def citations(self, used: Collection[int]) -> list[str]:
        """One line for each publication or file with a point in use, or a critical constant."""
        lines = (
            str(data.citation)
            if data.citation and data.citation.authors
            else ": ".join(filter(None, (data.source, " ".join(data.notes[:4])[:500])))
            for source, data in enumerate(self.sources)
            if source in used or any(name in data for name in CRITICAL_CONSTANTS)
        )
        return [line for line in dict.fromkeys(lines) if line]

    def place(self, source: int) -> str:
        """How a message names one of the sources."""
        return self.sources[source]._place


def as_data_sets(data: Any, molar_mass: float | None = None) -> list[DataSet]:
    """Paths, data sets and tables of SI columns, alone or in lists, as data sets."""
    if isinstance(data, DataSet):
        if molar_mass is None or data.is_mixture or data._molar_masses():
            return [data]
        component = data.components[0] if data.components else Component("")
        return [replace(data, components=(replace(component, molar_mass=molar_mass),))]
    if isinstance(data, str | os.PathLike):
        return as_data_sets(read(data), molar_mass)
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        return as_data_sets(_from_columns({str(name): data[name] for name in data}), molar_mass)
    if isinstance(data, list | tuple):
        return [each for item in data for each in as_data_sets(item, molar_mass)]
    raise InputError(
        "expected a path, a data set, a dict or DataFrame of columns, or a list of these, "
        f"not {data!r:.60}"
    )


def _from_columns(table: Mapping[str, Any]) -> DataSet:
    units = {name: si_unit(name.removeprefix("u_")) for name in table}
    if unknown := [name for name, unit in units.items() if unit is None]:
        raise InputError(
            f"unknown column {unknown[0]!r}: use T, p, rho, cv, rho_liquid and rho_vapor, in SI "
            "units, and u_NAME for a standard uncertainty"
        )
    arrays = {name: as_array(name, table[name], units[name] or "") for name in table}
    flat = {name: array.ravel() for name, array in zip(arrays, broadcast(**arrays), strict=True)}
    return DataSet(
        {name: array for name, array in flat.items() if not name.startswith("u_")},
        {name[2:]: array for name, array in flat.items() if name.startswith("u_")},
        source="columns " + ", ".join(table),
    )


def gather(data_sets: list[DataSet]) -> Measurements:
    """The measurements of the one pure substance that the data sets describe."""
    pure = [data for data in data_sets if not data.is_mixture]
    found = Measurements({}, {name: [] for name in CRITICAL_CONSTANTS}, pure)
    found.unused += [f"{data._place}: a mixture" for data in data_sets if data.is_mixture]
    parts: dict[str, list[Points]] = {name: [] for name in PROPERTIES}
    useful = []
    for source, data in enumerate(pure):
        _require_molar_mass(data)
        constants = [name for name in CRITICAL_CONSTANTS if name in data]
        for name in constants:
            values, first = np.unique(data[name], return_index=True)
            stated = zip(values.tolist(), data.uncertainty(name)[first].tolist(), strict=True)
            found.critical[name] += [pair for pair in stated if 0 < pair[0] < np.inf]
        readings = list(_readings(data))
        for name, value, density, phase in readings:
            parts[name].append(_points(found, source, value, density, phase))
        if readings or constants:
            useful.append(data)
        else:
            found.unused.append(f"{data._place}: {_why_unused(data)}")
    found.points = {name: Points.join(each) for name, each in parts.items()}
    if not found.points["rho_sat"]:
        found.points["rho_sat"] = transitions(found.points["cv"])
        found.from_jumps = True
    if not any(found.points.values()):
        raise DataError(
            "found nothing to fit: it takes T with p and density, with Cv and density, with "
            "vapour pressure, or with saturation densities, of a pure fluid"
            + "".join(f"\n  {reason}" for reason in found.unused[:8])
        )
    found.substance = _substance(useful)
    return found


def _is_named(component: Component) -> bool:
    """The reader numbers a substance of which it knows only the molar mass."""
    return component.name not in ("", "component 1")


def _substance(data_sets: list[DataSet]) -> str:
    named = [data.components[0] for data in data_sets if data.components]
    named = [component for component in named if _is_named(component)]
    first = named[0] if named else None
    for other in named[1:]:
        if (
            first
            and not (first._is_called(other.inchi_key or other.name))
            and (not other._is_called(first.name))
        ):
            names = ", ".join(dict.fromkeys(component.name for component in named))
            raise DataError(
                f"the data describe several substances ({names}): choose one with --substance "
                "(in Python, substance=)"
            )
    return first.name if first else ""


def of_substance(data_sets: list[DataSet], name: str) -> list[DataSet]:
    """The data sets that are of this substance, or that name none."""
    known = [
        component for data in data_sets for component in data.components if _is_named(component)
    ]
    if known and not any(component._is_called(name) for component in known):
        names = ", ".join(dict.fromkeys(component.name for component in known))
        raise DataError(f"the data hold no substance called {name!r}, only {names}")
    return [
        data
        for data in data_sets
        if all(not _is_named(each) or each._is_called(name) for each in data.components)
    ]


def _require_molar_mass(data: DataSet) -> None:
    """Molar columns are not passed over for want of a molar mass: the error asks for it."""
    for name in ("rho", "cv", "rhoc"):
        for suffix in ("", *_SIDES):
            if f"{name}_molar{suffix}" in data:
                data[name + suffix]


def _readings(data: DataSet) -> Iterator[tuple[str, str, str | None, int]]:
    """The property, its column, the density's column and the phase, for each that is there."""
    if "T" not in data or any(phase.startswith("solid") for phase in data.phases):
        return
    sides = [suffix for suffix in _SIDES if f"rho{suffix}" in data]
    for suffix in sides:
        yield "rho_sat", f"rho{suffix}", f"rho{suffix}", _SIDES[suffix]
        if f"cv{suffix}" in data:
            yield "cv", f"cv{suffix}", f"rho{suffix}", _SIDES[suffix]
    phase = TWO_PHASE if data.phase == "two-phase" else UNSTATED
    # With temperature as its only variable, a property can only be one of saturation.
    alone = len(data.columns) == 2 and not any(not item.row for item in data.skipped)
    if "rho" in data and data.saturated and not sides and data.phase == "fluid":
        yield "rho_sat", "rho", "rho", UNSTATED
        if "cv" in data:
            yield "cv", "cv", "rho", UNSTATED
        if "p" in data:
            yield "p_sat", "p", None, TWO_PHASE
    elif "rho" in data and not (sides and data.saturated):
        yield from ((name, name, "rho", phase) for name in ("p", "cv") if name in data)
        if alone and not data.measured:
            yield "rho_sat", "rho", "rho", UNSTATED
    elif "p" in data and (sides or data.saturated or phase == TWO_PHASE or alone):
        yield "p_sat", "p", None, TWO_PHASE


def _why_unused(data: DataSet) -> str:
    if "T" not in data:
        return "no temperature (--column T=HEADER names it)"
    if "cv" in data:
        return "Cv without its density"
    if "p" in data and any(not item.row for item in data.skipped):
        return "pressure without a density (--column rho=HEADER names it)"
    return f"holds {', '.join(data.columns)}, which the fit does not use"


def _points(
    found: Measurements, source: int, value: str, density: str | None, phase: int
) -> Points:
    data = found.sources[source]
    missing = np.full(len(data), np.nan)
    points = Points.of(
        T=data["T"],
        rho=data[density] if density else missing,
        value=data[value],
        u_T=data.uncertainty("T"),
        u_rho=data.uncertainty(density) if density else missing,
        u_value=data.uncertainty(value),
        phase=phase,
        source=source,
        row=np.arange(1, len(data) + 1) if data.rows is None else data.rows,
    )
    needed = np.array([data[name] for name in ("T", value, density or value)])
    usable = ((needed > 0) & (needed < np.inf)).all(axis=0)
    impossible = points.row[~usable & ~np.isnan(needed).any(axis=0)]
    if impossible.size:
        found.warnings.append(
            f"{data._place}: left out {impossible.size} value(s) of {value} where it, T or the "
            f"density is not positive and finite ({list_rows(impossible)})"
        )
    return points[usable]


def list_rows(rows: Any) -> str:
    """The first few row numbers, for a message."""
    shown = ", ".join(map(str, rows[:6]))
    return f"row{'s' * (len(rows) > 1)} {shown}{', ...' * (len(rows) > 6)}"
