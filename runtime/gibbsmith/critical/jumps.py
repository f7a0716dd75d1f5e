"""The critical density from the jumps of cv and (∂p/∂T) across the boundary, which vanish there."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from gibbsmith._inputs import Array
from gibbsmith.critical.boundary import column, require_same_length
from gibbsmith.critical.results import CriticalEstimate
from gibbsmith.errors import DataError, InputError

_FEWEST = 5
# Where T(rho) has less than this share of its typical slope, dividing by the slope is unsafe.
_LEVEL = 0.15


class Jumps:
    """Checked jumps, one per point, NaN where one was not measured."""

    def __init__(self, rho: Array, T: Array | None, cv_jump: Any, dp_dT_jump: Any) -> None:
        given = {"cv_jump": (cv_jump, "J/(kg K)"), "dp_dT_jump": (dp_dT_jump, "Pa/K")}
        self.rho, self.T = rho, T
        self.values = {
            name: column(name, value, unit, gaps=True, signed=True)
            for name, (value, unit) in given.items()
            if value is not None
        }
        require_same_length(rho=rho, **self.values, **({} if T is None else {"T": T}))

    def minimum(self) -> CriticalEstimate:
        """The bottom of the dip. cv is used if there is enough of it, as it has no false zero."""
        if not self.values:
            raise InputError("give cv_jump or dp_dT_jump")
        counts = {n: np.unique(self.rho[np.isfinite(v)]).size for n, v in self.values.items()}
        name = next((name for name, count in counts.items() if count >= _FEWEST), None)
        if name is None:
            raise DataError(f"a minimum of the jumps needs them at {_FEWEST} densities or more")
        measured = np.isfinite(self.values[name])
        rho, group = np.unique(self.rho[measured], return_inverse=True)
        size = np.bincount(group, np.abs(self.values[name][measured])) / np.bincount(group)
        if name == "dp_dT_jump":
            size = self._as_cv_jump(rho, size)
        rhoc, low, high = _bottom(rho, size)
        T = None if self.T is None else float(self._temperature(rhoc, 7)(rhoc))
        return CriticalEstimate(
            "jumps", rhoc, T, None, (low, high), (float(rho[0]), float(rho[-1]))
        )

    def _temperature(self, rho: float, nearest: int) -> Polynomial:
        """T on the boundary about ``rho``."""
        if self.T is None:
            raise InputError(
                "dp_dT_jump also vanishes at the cricondentherm: give T, to tell the two apart"
            )
        reach = np.sort(np.abs(np.unique(self.rho) - rho))[:nearest][-1]
        near = np.abs(self.rho - rho) <= reach
        return Polynomial.fit(self.rho[near], self.T[near], 2)

    def _as_cv_jump(self, rho: Array, size: Array) -> Array:
        """Δ(∂p/∂T) = (rho²/T) Δcv dT/drho. Dividing the slope out removes the false zero."""
        fits = [(each, self._temperature(each, 5)) for each in rho]
        T, slope = np.array([(fit(each), abs(fit.deriv()(each))) for each, fit in fits]).T
        steep = slope > _LEVEL * np.median(slope)
        return np.divide(size * T, rho**2 * slope, out=np.full(rho.size, np.nan), where=steep)


def _bottom(rho: Array, size: Array) -> tuple[float, float, float]:
    """The vertex of the dip, and the nearest densities at which the jump is clearly larger."""
    lowest = int(np.argmin(np.nan_to_num(size, nan=np.inf)))
    # 1.65 is the median size of the second difference of standard normal errors.
    bends = np.abs(np.diff(size[np.isfinite(size)], 2))
    scatter = np.median(bends) / 1.65 if bends.size else np.inf
    larger = np.flatnonzero(size > size[lowest] + 3 * scatter)
    if not (larger.size and larger[0] < lowest < larger[-1]):
        raise DataError(
            "the jumps do not rise clearly on both sides of their least value, so they do not "
            "span the critical density"
        )
    left, right = size[lowest - 1] - size[lowest], size[lowest + 1] - size[lowest]
    if np.isnan(left + right):
        raise DataError(
            "dp_dT_jump is least next to the cricondentherm, where it vanishes in any case: "
            "give cv_jump"
        )
    # The vertex of a V with equal slopes through the lowest point and its neighbours.
    shift = (left - right) / (2 * max(left, right))
    vertex = np.interp(lowest + shift, np.arange(rho.size), rho)
    low, high = larger[larger < lowest][-1], larger[larger > lowest][0]
    return float(vertex), float(rho[low]), float(rho[high])
