"""Find the critical point of any Helmholtz energy: the top of its unstable region."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound

# Wide enough for helium and for metals, and for a model in reduced units.
_TEMPERATURES = np.geomspace(1e-2, 1e5, 7 * 16 + 1)
_DENSITIES = np.geomspace(1e-4, 1e5, 9 * 48 + 1)
_ROWS, _COLUMNS = 24, 48
_MAX_GRIDS = 120


@dataclass(frozen=True)
class Critical:
    T: float
    rho: float
    p: float


def search(bound: Bound) -> tuple[Critical | None, bool]:
    """The liquid-vapour critical point or None, and whether any isotherm has a loop."""
    p, slope, _ = bound.call("stability", _TEMPERATURES[:, None], _DENSITIES)
    stable = (slope > 0) & np.isfinite(p)
    # A loop lies between stable states. A truncated virial series, which falls for ever, has none.
    inside = ~stable & _so_far(np.logical_or, stable)
    inside &= _so_far(np.logical_or, stable[:, ::-1])[:, ::-1]
    # A fitted equation has false loops where it was never fitted, in the compressed liquid. The
    # true one comes before the fluid is any stiffer than its ideal gas. A model with no ideal
    # gas, such as an expansion about the critical point, gets a second chance.
    soft = _so_far(np.logical_and, slope < 2 * slope[:, :1]) & np.isfinite(p)
    # A node of the grid may be the critical point itself, where rounding decides the sign.
    for unstable in (soft & (slope < -1e-12 * np.abs(slope[:, :1])), inside):
        loops = unstable.any(axis=1)
        for row in np.flatnonzero(loops[:-2] & ~loops[1:-1])[::-1]:
            columns = np.flatnonzero(unstable[row])
            window = _DENSITIES[np.clip([columns[0] - 4, columns[-1] + 4], 0, len(_DENSITIES) - 1)]
            if found := _close_in(bound, _TEMPERATURES[[row, row + 2]], window):
                return _outermost(bound, found), True
    return None, bool(inside.any())


def other_tops(bound: Bound, found: Critical, allowed: Callable[..., Any]) -> list[Critical]:
    """The further peaks of the highest unstable temperature over density, hottest first.

    ``allowed(T, rho, p)`` says whether a state is in the model's range.
    """
    T = found.T * np.geomspace(3, 0.03, 24)
    # Finely around the critical density, where a flat isotherm may hide two peaks.
    sides = np.geomspace(1.25, 300, 80)
    rho = found.rho * np.concatenate([1 / sides[::-1], np.geomspace(0.81, 1.24, 80), sides])
    p, slope, _ = bound.call("stability", T[:, None], rho)
    # The hottest isotherm bounds the densities at which the model is a fluid at all.
    fluid = _so_far(np.logical_and, ((slope > 0) & np.isfinite(p))[:1])[0]
    unstable = (slope < 0) & np.isfinite(p)
    columns = np.flatnonzero(fluid & unstable.any(axis=0))
    first = unstable[:, columns].argmax(axis=0)
    limit = np.full(rho.size, np.nan)
    limit[columns] = _highest_unstable(bound, T[first], T[first - 1], rho[columns])
    tops: list[Critical] = []
    for k in 1 + np.flatnonzero((limit[1:-1] > limit[:-2]) & (limit[1:-1] >= limit[2:])):
        window = rho[[k - 1, k + 1]]
        if window[0] < found.rho < window[1]:
            continue
        if not allowed(limit[k], rho[k], bound.call("stability", limit[k], rho[k])[0]):
            continue
        lower = min(limit[k - 1], limit[k + 1])
        top = _close_in(bound, np.array([lower, 2 * limit[k] - lower]), window, near=1e-3)
        if top:
            tops.append(top)
    return sorted(tops, key=lambda top: -top.T)


def _highest_unstable(bound: Bound, cold: Array, hot: Array, rho: Array) -> Array:
    """By sections of each column, and then by secants."""
    columns = np.arange(rho.size)
    for _ in range(2):
        T = np.linspace(hot, cold, 7)
        slope = bound.call("stability", T, rho)[1]
        row = np.maximum((slope < 0).argmax(axis=0), 1)
        cold, hot = T[row, columns], T[row - 1, columns]
    rate = (slope[row - 1, columns] - slope[row, columns]) / (hot - cold)
    T = cold
    for _ in range(4):
        with np.errstate(all="ignore"):
            T = np.clip(T - bound.call("stability", T, rho)[1] / rate, cold, hot)
    return T


def _so_far(operation: np.ufunc, flags: Array) -> Array:
    return operation.accumulate(flags, axis=1)


def _outermost(bound: Bound, found: Critical) -> Critical:
    """A small false loop has a top too, but it lies inside the true dome."""
    rho = found.rho * np.geomspace(1e-6, 8, 2000)
    p, slope, _ = bound.call("stability", 1.001 * found.T, rho)
    # Less pressure than the ideal gas has, which rules out loops in the compressed liquid.
    unstable = np.flatnonzero((slope < 0) & (p < slope[0] * rho))
    if not unstable.size:
        return found
    window = rho[unstable[0]] * np.array([0.5, 2])
    higher = _close_in(bound, found.T * np.array([1.001, 1.8]), window)
    return _outermost(bound, higher) if higher else found


def _close_in(bound: Bound, span: Array, window: Array, near: float = 1e-2) -> Critical | None:
    """Shrink a grid onto the top. Unlike Newton's method, it cannot settle on a lesser peak."""
    cold, hot = span
    for _ in range(_MAX_GRIDS):
        T, rho = np.linspace(cold, hot, _ROWS), np.linspace(window[0], window[1], _COLUMNS)
        p, slope, _ = bound.call("stability", T[:, None], rho)
        # A scaling equation is undefined in the middle of its dome. That is a hole in a row,
        # unlike the end of a model's densities.
        defined = np.isfinite(p) & ~np.isnan(slope)
        unstable = np.where(defined, slope < 0, _so_far(np.logical_or, defined[:, ::-1])[:, ::-1])
        rows = np.flatnonzero(unstable.any(axis=1))
        if not rows.size or hot - cold <= 4 * np.spacing(hot):
            top = float(hot if defined.size > defined.sum() else cold)
            return _checked(bound, top, window.mean(), near)
        columns, cell = np.flatnonzero(unstable[rows[-1]]), rho[1] - rho[0]
        window = np.array([rho[columns[0]] - cell, rho[columns[-1]] + cell])
        # A narrow tip may have slipped between the columns: allow two rows, or more if it did.
        reach = 2 / (_ROWS - 1) if rows[-1] < _ROWS - 1 else 3
        cold, hot = T[rows[-1]], min(T[rows[-1]] + reach * (hot - cold), 2 * span[1])
    return None


def _checked(bound: Bound, T: float, rough: float, near: float) -> Critical | None:
    # The slope is too flat here to fix the density, but the curvature crosses zero steeply.
    rho = rough * (1 + np.array([-near, -1e-6, 1e-6, near]))
    _, slope, curvature = bound.call("stability", T, rho)
    if not (slope[0] > 0 and slope[-1] > 0):
        return None
    crosses = curvature[1] < 0 < curvature[2]
    # At a cusp it is the other way round.
    for density in (np.interp(0, curvature[1:3], rho[1:3]) if crosses else rough, rough):
        p, flat, _ = bound.call("stability", T, float(density))
        if p > 0 and abs(flat) < 1e-4 * slope[0]:
            return Critical(T, float(density), p)
    return None


def rising_span(bound: Bound, T: float, rho: float) -> tuple[float, float]:
    """The densities on either side of ``rho`` between which the isotherm keeps rising."""
    ends = []
    for factor in (1e-6, 1e3):
        near, far = rho * factor**1e-3, rho * factor
        for _ in range(3):
            grid = np.geomspace(near, far, 300)
            p, slope, _ = bound.call("stability", T, grid)
            rises = (slope[1:] > 0) & (np.diff(p) * np.diff(grid) >= 0)
            if rises.all():
                near = 0.0 if factor < 1 else np.inf
                break
            near, far = grid[rises.argmin()], grid[rises.argmin() + 1]
        ends.append(float(near))
    return ends[0], ends[1]
