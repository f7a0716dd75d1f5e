"""Measured points of one dew-bubble curve, checked and put in order."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, require
from gibbsmith.errors import DataError, InputError

# Equation (9) has six constants for T alone, and the scatter must be estimated besides.
FEWEST_DENSITIES = 8
_BINS = 80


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
        # A row that is there twice is a copy, and says nothing about the scatter.
        rho, T, p = np.unique(np.column_stack([rho, T, np.nan_to_num(p)]), axis=0).T
        boundary = cls(rho, T, np.where(p > 0, p, np.nan), np.ones(rho.size))._merged()
        boundary.require_enough("the data have")
        if np.ptp(boundary.T) <= 1e-9 * boundary.T[0]:
            raise DataError("T is the same at every point: this is an isotherm, not a boundary")
        return boundary

    def _merged(self) -> "Boundary":
        """Average near neighbours of a long series, so that the work stays bounded."""
        if self.rho.size <= _BINS or not np.ptp(self.rho):
            return self
        bins = np.rint((self.rho - self.rho[0]) / np.ptp(self.rho) * (_BINS - 1))
        _, group, count = np.unique(
            2 * bins + np.isnan(self.p), return_inverse=True, return_counts=True
        )
        rho, T, p = (np.bincount(group, values) / count for values in (self.rho, self.T, self.p))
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


def column(name: str, value: Any, unit: str, *, gaps: bool = False, signed: bool = False) -> Array:
    """One value per point: finite, or NaN if ``gaps``, and positive unless ``signed``."""
    array = as_array(name, value, unit)
    if array.ndim != 1:
        raise InputError(f"{name} must hold one value per point, not have the shape {array.shape}")
    good = (np.isfinite(array) & (signed | (array > 0))) | (gaps & np.isnan(array))
    reason = "it must be finite" if signed else "it must be positive and finite"
    require(good, reason, **{name: (array, unit)})
    return array


def require_same_length(**columns: Array) -> None:
    if len({array.size for array in columns.values()}) > 1:
        sizes = ", ".join(f"{name} has {array.size}" for name, array in columns.items())
        raise InputError(f"the inputs must have one value per point, but {sizes}")
