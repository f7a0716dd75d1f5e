"""Measured points of one dew-bubble curve, checked and put in order."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, require
from gibbsmith.errors import DataError, InputError
from gibbsmith.fitting.points import lines_through

# Equation (9) has six constants for T alone, and the scatter must be estimated besides.
FEWEST_DENSITIES = 8
_MOST_POINTS = 90
_HOTTEST = 2e4
_EXTREME = 1e15
# A grid has most of its points on lines that take this many steps of this share of the range.
_GRID_STEPS, _GRID_STEP, _GRID_SHARE = 2, 0.03, 0.7
# In order of density, a curve's T goes up and down its range once, and a grid's many times.
_GRID_ZIGZAG = 4


@dataclass(frozen=True)
class Boundary:
    """Points by rising density. ``p`` is NaN where it was not measured.

    ``count`` is the number of measurements that each point is the mean of.
    """

    rho: Array
    T: Array
    p: Array
    count: Array

    @classmethod
    def of(cls, rho: Array, T: Any, p: Any = None) -> "Boundary":
        """Check a caller's points. The result does not depend on their order."""
        T = column("T", T, "K")
        p = np.full(rho.size, np.nan) if p is None else column("p", p, "Pa", gaps=True)
        require_same_length(rho=rho, T=T, p=p)
        require(T < _HOTTEST, "no fluid boils at this temperature: is it a pressure?", T=(T, "K"))
        _refuse_grid(rho, T)
        # A row that is there twice is a copy, and says nothing about the scatter.
        rho, T, p = np.unique(np.column_stack([rho, T, np.nan_to_num(p)]), axis=0).T
        boundary = cls(rho, T, np.where(p > 0, p, np.nan), np.ones(rho.size)).merged(_MOST_POINTS)
        boundary.require_enough("the data have")
        if np.ptp(boundary.T) <= 1e-9 * boundary.T[0]:
            raise DataError("T is the same at every point: this is an isotherm, not a boundary")
        if "p" in (series := boundary.series()) and not np.ptp(series["p"][1]):
            raise DataError("p is the same at every point: this is an isobar, not a boundary")
        return boundary

    def merged(self, most: int) -> "Boundary":
        """Average near neighbours of a long series, so that the work stays bounded."""
        if self.rho.size <= most or not np.ptp(self.rho):
            return self
        bins = np.rint((self.rho - self.rho[0]) / np.ptp(self.rho) * (most - 1))
        _, group = np.unique(2 * bins + np.isnan(self.p), return_inverse=True)
        count = np.bincount(group, self.count)

        def mean(values: Array) -> Array:
            return np.bincount(group, self.count * values) / count

        rho, T, p = mean(self.rho), mean(self.T), mean(self.p)
        variance = mean((self.rho - rho[group]) ** 2)
        # The mean of points on an arc lies inside it, by enough to matter for precise data.
        T, p = (values - _half_curvature(rho, values) * variance for values in (T, p))
        return Boundary(rho, T, p, count.astype(float)).select(np.argsort(rho))

    def select(self, chosen: Any) -> "Boundary":
        return Boundary(self.rho[chosen], self.T[chosen], self.p[chosen], self.count[chosen])

    def within(self, low: float, high: float) -> "Boundary":
        return self.select((self.rho >= low) & (self.rho <= high))

    @property
    def span(self) -> tuple[float, float]:
        return float(self.rho[0]), float(self.rho[-1])

    @property
    def densities(self) -> int:
        """How many different densities there are."""
        return np.unique(self.rho).size

    def require_enough(self, where: str, fewest: int = FEWEST_DENSITIES) -> None:
        if self.densities < fewest:
            raise DataError(
                f"too few points to locate a critical point: {where} {self.densities} "
                f"different densities, and at least {fewest} are needed"
            )

    def series(self, fewest: int = FEWEST_DENSITIES) -> dict[str, tuple[Any, Array]]:
        """For T, and for p if enough of it was measured: which points have it, and its values."""
        found: dict[str, tuple[Any, Array]] = {"T": (np.arange(self.rho.size), self.T)}
        measured = np.flatnonzero(np.isfinite(self.p))
        if np.unique(self.rho[measured]).size >= fewest:
            found["p"] = (measured, self.p[measured])
        return found


def _refuse_grid(rho: Array, T: Array) -> None:
    """A boundary has one T at a density, and at most two densities at a T."""
    if not rho.size or np.abs(np.diff(T[np.lexsort([T, rho])])).sum() <= _GRID_ZIGZAG * np.ptp(T):
        return
    for lines, fixed, varied, tolerance in (
        ("isotherms", T, rho, 2e-4),
        ("isochores", rho, T, 0.01),
    ):
        line = lines_through(fixed, tolerance)
        members = [np.sort(varied[line == number]) for number in np.unique(line)]
        # Repeated measurements of one point do not count, and nor does the flat top of a curve.
        step = _GRID_STEP * np.ptp(varied)
        long = [each.size for each in members if np.sum(np.diff(each) > step) >= _GRID_STEPS]
        if len(long) > 1 and sum(long) > _GRID_SHARE * rho.size:
            raise DataError(
                f"these are p-ρ-T points on {len(long)} {lines}, not a dew-bubble curve: give only "
                "the points at which a second phase appears. A pure fluid's go to fit-eos"
            )


def _half_curvature(rho: Array, values: Array) -> Array:
    """The leading coefficient of a parabola through each point's nearest neighbours."""
    known, found = np.flatnonzero(np.isfinite(values)), np.zeros(rho.size)
    for each in known:
        offsets = (rho[known] - rho[each]) / np.ptp(rho)
        near = np.argsort(np.abs(offsets))[:7]
        design = np.vander(offsets[near], 3)
        found[each] = np.linalg.lstsq(design, values[known][near] - values[each], rcond=1e-6)[0][0]
    return found / np.ptp(rho) ** 2


def column(name: str, value: Any, unit: str, *, gaps: bool = False, signed: bool = False) -> Array:
    """One value per point: finite, or NaN if ``gaps``, and positive unless ``signed``."""
    array = as_array(name, value, unit)
    if array.ndim != 1:
        raise InputError(f"{name} must hold one value per point, not have the shape {array.shape}")
    missing = gaps & np.isnan(array)
    good = np.isfinite(array) & (signed | (array > 0))
    reason = "it must be finite" if signed else "it must be positive and finite"
    require(good | missing, reason, **{name: (array, unit)})
    plausible = (np.abs(array) < _EXTREME) & (signed | (array > 1 / _EXTREME))
    require(plausible | missing, "no measurement has this size", **{name: (array, unit)})
    return array


def require_same_length(**columns: Array) -> None:
    if len({array.size for array in columns.values()}) > 1:
        sizes = ", ".join(f"{name} has {array.size}" for name, array in columns.items())
        raise InputError(f"the inputs must have one value per point, but {sizes}")
