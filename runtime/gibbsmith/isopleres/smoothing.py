"""Smooth one column of a table well enough to differentiate it, and find its outliers.

The curve is the quintic smoothing spline, which penalises the third derivative and so, unlike the
cubic one, does not straighten the ends, where a critical locus bends most. Its stiffness is that
of the highest restricted likelihood, so exact tables are interpolated and noisy ones are not.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from gibbsmith._inputs import Array

_STIFFNESSES = np.geomspace(1e-13, 1e3, 97)
# Four points cannot tell noise from shape. Then follow them, unless two nearly coincide.
_TIE_BREAK = 1e-6 * np.log(_STIFFNESSES / 1e-5) ** 2
_FALSE_ALARMS = 0.01
# A smaller relative deviation is never an outlier: in an exact table it is the curve's own detail.
# The end points are judged by extrapolation, which is much less sure.
_NOTABLE, _NOTABLE_AT_END = 0.005, 0.1
_FEWEST_TO_JUDGE = 7


def smooth(x: Array, y: Array) -> tuple[Array, Any]:
    """The smoothed values at ``x``, and a mask of the outliers that were left out of them."""
    outliers = _outliers(x, y)
    kept = ~outliers
    return curve(x[kept], y[kept] - _Spline(x[kept], y[kept]).residuals)(x), outliers


def curve(x: Array, smoothed: Array) -> Callable[..., Array]:
    """The spline through smoothed values. ``curve(...)(x, 1)`` is its slope."""
    from scipy.interpolate import make_interp_spline

    knots, first = np.unique(x, return_index=True)
    if knots.size <= 3:
        return make_interp_spline(knots, smoothed[first], k=knots.size - 1)
    free_end = [(3, 0.0), (4, 0.0)]
    return make_interp_spline(knots, smoothed[first], k=5, bc_type=(free_end, free_end))


class _Spline:
    """The smoothing spline in its kernel form, diagonalised so that any stiffness is cheap."""

    def __init__(self, x: Array, y: Array) -> None:
        z = (x - x.min()) / np.ptp(x)
        unpenalised = min(3, np.unique(x).size)
        contrasts = np.linalg.qr(np.vander(z, unpenalised), mode="complete")[0][:, unpenalised:]
        roughness, modes = np.linalg.eigh(contrasts.T @ -(np.abs(z[:, None] - z) ** 5) @ contrasts)
        self._modes = contrasts @ modes
        self._amplitudes = self._modes.T @ y
        self.dof = self._amplitudes.size
        # The share of each mode that counts as noise, for each stiffness.
        shares = _STIFFNESSES[:, None] / (_STIFFNESSES[:, None] + np.maximum(roughness, 0))
        squares = shares @ self._amplitudes**2 + np.finfo(float).tiny
        misfit = self.dof * np.log(squares) - np.log(shares).sum(axis=1)
        best = np.argmin(misfit + _TIE_BREAK)
        self._share, self._squares = shares[best], squares[best]
        self.residuals: Array = self._modes @ (self._share * self._amplitudes)

    def left_out(self) -> tuple[Array, Array]:
        """Each point's deviation from the curve through the others, and that as a Student's t."""
        weight = np.maximum(self._modes**2 @ self._share, 1e-300)
        own = self.residuals**2 / weight
        others = np.maximum(self._squares - own, 1e-12 * self._squares) / (self.dof - 1)
        return self.residuals / weight, np.sqrt(own / others)


def _outliers(x: Array, y: Array) -> Any:
    """Peel off the worst points one by one, since one outlier can hide another (Rosner's test)."""
    from scipy.special import stdtrit

    kept, outliers = np.ones(x.size, bool), np.zeros(x.size, bool)
    notable = np.where((x == x.min()) | (x == x.max()), _NOTABLE_AT_END, _NOTABLE) * y
    for _ in range(min(x.size // 4, 25)):
        if np.unique(x[kept]).size < _FEWEST_TO_JUDGE:
            break
        spline = _Spline(x[kept], y[kept])
        deviation, score = spline.left_out()
        score[np.abs(deviation) < notable[kept]] = 0
        if not score.any():
            break
        limit = stdtrit(spline.dof - 1, 1 - _FALSE_ALARMS / (2 * kept.sum()))
        kept[np.flatnonzero(kept)[score.argmax()]] = False
        if score.max() > limit:
            outliers = ~kept
    return outliers
