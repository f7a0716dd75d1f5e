"""Gather the dew-bubble curves of a file, whose branches and pressures may be in separate sets."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, takewhile

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.critical.results import MASS_DENSITY, MOLAR_DENSITY
from gibbsmith.data import Component, DataSet
from gibbsmith.data.vocabulary import FRACTION
from gibbsmith.errors import DataError
from gibbsmith.fitting.sources import named_in

_DENSITY_UNITS = {"rho": MASS_DENSITY, "rho_molar": MOLAR_DENSITY}
# Compositions that agree to this many decimals are one.
_DECIMALS = 4
_BRANCHES = ("", "_liquid", "_vapor")
_JUMPS = {"cv_jump": ("cv_jump", "cv_jump_molar"), "dp_dT_jump": ("dp_dT_jump",)}


@dataclass
class MeasuredCurve:
    """The points of one composition. ``x`` is the mole fraction of a binary's component 2.

    ``z`` has every mole fraction, and ``components`` the substances, where the file gives them.
    """

    label: str
    system: str
    x: float | None
    molar_mass: float | None
    z: list[float] | None
    components: tuple[Component, ...]
    columns: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))


def curves_in(sets: Sequence[DataSet]) -> tuple[list[MeasuredCurve], str]:
    """The curves, by system and composition, and the unit of their densities."""
    on_boundary = [data for data in sets if _on_boundary(data)]
    density = next((n for n in _DENSITY_UNITS if any(_has(d, n) for d in on_boundary)), None)
    if density is None:
        raise _no_curve(sets)
    pressures = _separate_pressures([d for d in on_boundary if "p" in d and not _has(d, density)])
    curves: dict[str, MeasuredCurve] = {}
    for data in on_boundary:
        if _has(data, density):
            for label, rows in _compositions(data):
                curve = curves.setdefault(label, _empty_curve(label, rows))
                _add_points(curve, rows, density, pressures)
    if not curves:
        raise DataError("no row has both a temperature and a composition")
    return sorted(
        curves.values(), key=lambda curve: (curve.system, curve.x or 0.0)
    ), _DENSITY_UNITS[density]


def _on_boundary(data: DataSet) -> bool:
    """A table is taken at its user's word. ThermoML says which of its sets are saturated."""
    tie_lines = any(FRACTION.fullmatch(name) and name[0] == "y" for name in data.columns)
    unsaid = not data.measured and set(data.phases) <= {"liquid", "vapor"}
    return "T" in data and (data.saturated or unsaid) and not tie_lines


def _has(data: DataSet, density: str) -> bool:
    return any(density + branch in data for branch in _BRANCHES)


def _no_curve(sets: Sequence[DataSet]) -> DataError:
    if len(sets) == 1 and not sets[0].measured:
        for name in ("T", "rho"):
            if name not in sets[0]:
                return DataError(sets[0]._why_missing(name))
    if any("p" in data and "T" in data and "rho" in data for data in sets):
        return DataError(
            "the data are p-ρ-T points of one phase, not a dew-bubble curve: give the points at "
            "which a second phase appears. A pure fluid's go to fit-eos"
        )
    return DataError(
        "found no dew or bubble points with both a density and a temperature, at a fixed overall "
        "composition: `gibbsmith inspect` shows what the file holds"
    )


def _system(data: DataSet) -> str:
    named = " + ".join(component.name for component in data.components)
    # Unnamed sets, such as sheets, are different mixtures unless a phase or an x tells them apart.
    return named or ("" if data.phases or data.is_mixture else data.label)


def _compositions(data: DataSet) -> Iterator[tuple[str, DataSet]]:
    names = [name for name in data.columns if FRACTION.fullmatch(name)]
    if len(names) <= 2 and "x3" not in data and "x2" in data:
        names = ["x2"]
    data = data.complete("T", *names)
    fractions = np.round([data[name] for name in names], _DECIMALS).reshape(len(names), len(data)).T
    kinds, kind_of_row = np.unique(fractions, axis=0, return_inverse=True)
    for kind, values in enumerate(kinds):
        parts = (f"{name} = {value:g}" for name, value in zip(names, values, strict=True))
        yield ", ".join(filter(None, (_system(data), *parts))), data.select(kind_of_row == kind)


def _empty_curve(label: str, rows: DataSet) -> MeasuredCurve:
    x = float(rows["x2"][0]) if "x2" in rows and "x3" not in rows else None
    masses = rows.molar_mass
    mass = None if masses is None else float(masses[0])
    z = [float(rows[name][0]) for name in takewhile(rows.__contains__, (f"x{i}" for i in count(1)))]
    return MeasuredCurve(label, _system(rows), x, mass, z or None, named_in(rows))


PressureKey = tuple[str, str | None, float]


def _pressure_key(label: str, data: DataSet, T: float) -> PressureKey:
    """A mixture's dew and bubble points at one T differ in pressure. A pure fluid's do not."""
    return label, data.phase if data.is_mixture else None, round(T, 6)


def _separate_pressures(sets: Sequence[DataSet]) -> dict[PressureKey, list[float]]:
    found = defaultdict(list)
    for data in sets:
        for label, rows in _compositions(data):
            for T, p in zip(rows["T"].tolist(), rows["p"].tolist(), strict=True):
                found[_pressure_key(label, rows, T)].append(p)
    return dict(found)


def _matched_pressures(label: str, rows: DataSet, known: dict[PressureKey, list[float]]) -> Array:
    """Points at one T take its pressures in the file's order, if there is one for each."""
    p = np.full(len(rows), np.nan)
    for T in np.unique(rows["T"]).tolist():
        here, found = rows["T"] == T, known.get(_pressure_key(label, rows, T), [])
        if len(found) == here.sum():
            p[here] = found
        elif found and not rows.is_mixture:
            p[here] = np.mean(found)
    return p


def _add_points(
    curve: MeasuredCurve, rows: DataSet, density: str, pressures: dict[PressureKey, list[float]]
) -> None:
    for branch in ("",) if density in rows else _BRANCHES[1:]:
        if density + branch not in rows:
            continue
        columns = {"rho": rows[density + branch], "T": rows["T"]}
        p = next((rows[name] for name in ("p" + branch, "p") if name in rows), None)
        columns["p"] = _matched_pressures(curve.label, rows, pressures) if p is None else p
        for jump, names in _JUMPS.items():
            given = (rows[name] for name in names if name in rows)
            columns[jump] = next(given, np.full(len(rows), np.nan))
        for name, values in columns.items():
            curve.columns[name] += values[np.isfinite(columns["rho"])].tolist()
