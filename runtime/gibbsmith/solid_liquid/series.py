"""The points of one data set, and whether they can be the liquidus that the file says they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.data import DataSet
from gibbsmith.errors import warn
from gibbsmith.solid_liquid.melting_data import USUAL_FORM, form_of, is_crystal
from gibbsmith.solid_liquid.pooling import temperature_column

# In Pa. It raises a melting point by about 0.25 K, and the models ignore pressure.
_HIGHEST_PRESSURE = 1e6
# In K: a liquidus may seem to lie this far above its solid's melting point, by error alone.
_MARGIN = 3.0
# Fractions that are printed to two decimals may add up to this much more or less than 1.
_ROUNDED = 0.021


@dataclass(frozen=True, eq=False)
class Series:
    """``fractions[component, point]`` is in the system's order, and ``solid`` counts from 0."""

    data: DataSet
    fractions: Array
    by_mass: bool
    T: Array
    sigma: Array
    rows: Array
    solid: int | None
    form: str

    @property
    def label(self) -> str:
        return self.data.label or self.data.source

    def end(self, k: int) -> Array:
        """The temperatures at pure component k."""
        return self.T[self.fractions[k] == 1]


def has_compound(data: DataSet) -> bool:
    return any("intercomponent" in phase for phase in data.phases)


def is_solidus(data: DataSet) -> bool:
    """Whether the set gives the composition of a crystal, which then cannot be pure."""
    own = data.measured and is_crystal(data.phases[0]) and not has_compound(data)
    return bool(own and "liquid" in data.phases and _has_points(data))


def is_liquidus(data: DataSet) -> bool:
    """Whether the set gives liquids that are saturated with one pure solid."""
    if data.saturated or has_compound(data) or is_solidus(data):
        return False
    # Only ThermoML lists what was measured, and it always says in which phases.
    one_crystal = sum(map(is_crystal, data.phases)) == 1 and "liquid" in data.phases
    return (one_crystal or not data.measured) and _has_points(data)


def _has_points(data: DataSet) -> bool:
    return temperature_column(data) in data and _fractions(data) is not None


def _fractions(data: DataSet) -> tuple[Array, bool] | None:
    """Every component's fraction, and whether by mass."""
    for letter in "xw":
        if f"{letter}2" in data and f"{letter}1" in data:
            rows: list[Array] = []
            while f"{letter}{len(rows) + 1}" in data:
                rows.append(data[f"{letter}{len(rows) + 1}"])
            # A table may leave out the fraction of its last component.
            if np.mean((rest := 1 - np.sum(rows, axis=0)) > _ROUNDED) > 0.5:
                rows.append(np.maximum(rest, 0))
            return np.array(rows), letter == "w"
    return _in_mixed_solvent(data)


def _in_mixed_solvent(data: DataSet) -> tuple[Array, bool] | None:
    """ThermoML may give a solute's fraction, and the make-up of the solvent without it."""
    if len(data.components) != 3:
        return None
    masses = np.array([each.molar_mass or np.nan for each in data.components])[:, None]
    for (k, i, j), letter, basis in product(permutations(range(3)), "xw", ("mole", "mass")):
        names = f"{letter}{k + 1}", f"solvent_{basis}_fraction_{i + 1}"
        if all(name in data.columns for name in names):
            solute, share = (data.columns[name] for name in names)
            rows = np.zeros((3, len(data)))
            rows[i], rows[j] = share, 1 - share
            rows *= masses ** ((letter == "w") - (basis == "mass"))
            rows *= (1 - solute) / rows.sum(axis=0)
            rows[k] = solute
            return rows, letter == "w"
    return None


def component_count(data: DataSet) -> int:
    found = _fractions(data)
    return len(found[0] if found else data.components)


def series_of(data: DataSet, places: Sequence[int], count: int) -> Series:
    """The set's points, with its component i at ``places[i]`` among ``count`` components."""
    given, by_mass = _fractions(data) or (np.empty((len(places), 0)), False)
    name, total = temperature_column(data), given.sum(axis=0)
    usable = np.isfinite(total + data[name])
    for fault, why in (
        (data["p"] > _HIGHEST_PRESSURE if "p" in data else False, "above 1 MPa"),
        (data[name] <= 0, "that are not above 0 K"),
        (((given < 0) | (given > 1 + _ROUNDED)).any(axis=0), "with a fraction outside 0 to 1"),
        (np.abs(total - 1) > _ROUNDED, "whose fractions do not add up to 1"),
    ):
        if (left_out := usable & fault).any():
            warn(f"{data.label or data.source}: {left_out.sum()} points {why} are left out")
            usable &= ~left_out
    fractions = np.zeros((count, usable.sum()))
    fractions[list(places)] = given[:, usable] / total[usable]
    solid = places[data.components.index(data.solid)] if data.solid in data.components else None
    T, sigma = data[name][usable], data.uncertainty(name)[usable]
    rows = np.arange(1, len(data) + 1) if data.rows is None else data.rows
    form = USUAL_FORM if solid is None else form_of(data)
    return Series(data, fractions, by_mass, T, sigma, rows[usable], solid, form)


def screened(
    series: Sequence[Series], names: Sequence[str], melting_points: Sequence[float | None]
) -> tuple[list[Series], list[str]]:
    """The series that can be fitted, and a complaint for each that contradicts its solid."""
    kept, complaints = [], []
    for each in series:
        fault, usable = _contradiction(each, names, melting_points)
        if fault:
            outcome = "is fitted without that label" if usable else "is not used"
            complaints.append(f"{each.label} contradicts its stated solid, and {outcome}: {fault}")
        if usable:
            kept.append(replace(each, solid=None) if fault else each)
    return kept, complaints


def _contradiction(
    series: Series, names: Sequence[str], melting_points: Sequence[float | None]
) -> tuple[str, bool]:
    """What is wrong, if anything, and whether the points may be another solid's."""
    k, T = series.solid, series.T
    if k is None or not T.size:
        return "", True
    own, Tm = series.fractions[k], melting_points[k]
    present = [j for j in np.flatnonzero(series.fractions.any(axis=1)).tolist() if j != k]
    others = [melting_points[j] for j in present]
    another_solids = any(other and T.max() <= other + _MARGIN for other in others)
    # A curve that ends at the pure solid overrules a melting point measured apart.
    highest = max([Tm or 0.0, *series.end(k)])
    falls = len(present) == 1 and _falls(own, T)
    pure = series.end(present[0]) if falls else np.empty(0)
    if highest and np.median(T) > highest + _MARGIN and not pure.size:
        fault = f"it lies up to {T.max() - highest:.3g} K above the melting point of {names[k]}"
        return fault + ", and may be liquid-liquid" * (not another_solids), another_solids
    if not falls:
        return "", True
    fault = f"its temperature falls as the fraction of {names[k]} rises"
    if others[0]:
        mislabelled = another_solids and all(np.abs(pure - others[0]) <= _MARGIN)
    else:
        mislabelled = not Tm or any(np.abs(pure - Tm) > _MARGIN)
    swapped = f", as if that were the fraction of {names[present[0]]}"
    return fault + swapped * (not mislabelled), mislabelled


def _falls(x: Array, T: Array) -> bool:
    """Whether T falls clearly and steadily with x."""
    return bool(
        x.size > 2 and np.ptp(x) > 0 and np.ptp(T) > 0.5 and np.corrcoef(x, T)[0, 1] < -0.85
    )
