"""Grids of first guesses, from which Newton's method needs about three steps.

They hold only states on the stable branches, so a root that lies near its guess is on one too.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith.fluid.dome import Dome
from gibbsmith.fluid.lookup import (
    COLUMNS,
    DENSE_SCALE,
    GRID_HEADER,
    ROWS,
    interpolated,
    on_arrays,
    on_floats,
)

_DOWN, _ACROSS = np.linspace(-1, 1, ROWS), np.linspace(-1, 1, COLUMNS)
_OUTWARDS = np.append(0, np.geomspace(1e-3, 300, 110))
# ln(p/pc) is sinh(_P_MIDDLE + _P_HALF * row), which is finest around the critical pressure.
_P_MIDDLE, _P_HALF = -0.75, 3.4


def density_grid(bound: Bound, dome: Dome) -> Array:
    """For ``lookup.density_start``. It inverts isotherms, and so solves nothing."""
    top = dome.critical
    (slope,) = bound.call("thermal_pressure_coefficient", 1.001 * top.T, top.rho)
    t = np.clip(_DOWN * np.abs(_DOWN), -0.9999, 0.9999)
    T = np.maximum(top.T * (1 + t) / (1 - t), dome.coldest)
    line = dome.saturation(np.minimum(T, top.T))
    vapor, liquid, divide = line[0], line[1], line[2] + slope * np.maximum(T - top.T, 0)
    rho = np.array([vapor[:, None] / (1 + _OUTWARDS), liquid[:, None] * (1 + _OUTWARDS / 2)])
    # A model's densities rarely go far beyond its liquid's, and far out its terms underflow slowly.
    rho[1] = np.minimum(rho[1], 3 * np.nanmax(liquid))
    p, dp_drho, _ = bound.call("stability", T[:, None], rho)
    away = np.minimum(_ACROSS**4, 0.9999)
    grid = np.full((ROWS, COLUMNS), np.nan)
    with np.errstate(all="ignore"):
        p[:, top.T >= T, 0] = divide[top.T >= T]
        rising = (np.diff(p) * np.diff(rho) > 0) & (dp_drho[..., 1:] > 0) & (p[..., 1:] > 0)
        kept = np.insert(np.logical_and.accumulate(rising, axis=-1), 0, True, axis=-1)
        share = np.where(_ACROSS < 0, 1 - away, 1)
        wanted = divide[:, None] * share + (_ACROSS > 0) * DENSE_SCALE * top.p * away / (1 - away)
        for row in np.flatnonzero(np.isfinite(line[2])):
            x, y = (np.log(_joined(values[:, row], kept[:, row])) for values in (p, rho))
            ideal = y[0] + np.log(wanted[row]) - x[0]
            found = np.interp(np.log(wanted[row]), x, y, right=np.nan)
            found = np.exp(np.where(np.log(wanted[row]) < x[0], ideal, found))
            grid[row] = found / np.where(_ACROSS < 0, share * vapor[row], liquid[row])
    grid[top.T >= T, COLUMNS // 2] = 1
    header = (top.T, top.p, top.rho, slope, dome.hottest, dome.crowded)
    return np.concatenate([header, np.zeros(GRID_HEADER - len(header)), grid.ravel()])


def _joined(halves: Array, kept: Array) -> Array:
    """The parts on either side of a middle, as one ascending run."""
    return np.append(halves[0, kept[0]][::-1], halves[1, kept[1]])


class IsobarGuide:
    """T and rho against the pressure and one more property, which rises along each isobar."""

    def __init__(
        self,
        dome: Dome,
        span: tuple[float, float],
        density: Callable[[Array, Array], Array],
        value: Callable[[Array, Array], Array],
    ) -> None:
        """``density(T, p)`` is the stable one, and ``value(T, rho)`` is that property."""
        top = self._top = dome.critical
        self._backend = dome.backend
        p = top.p * np.exp(np.sinh(_P_MIDDLE + _P_HALF * _DOWN))
        middle = np.where(p < top.p, np.fmax(dome.temperature(p), span[0]), top.T)
        reach = np.log(np.array(span)[:, None] / middle)[..., None]
        T = middle[:, None] * np.exp(reach * np.linspace(0.004, 1, 56) ** 3)
        rho = density(T.ravel(), np.broadcast_to(p[:, None], T.shape).ravel()).reshape(T.shape)
        x = value(T, rho)
        ends = value(top.T * np.array([1.01, 1.01]), top.rho * np.array([1.15, 0.85]))
        self._centre, self._scale = float(ends.mean()), np.abs(np.diff(ends)).item()
        with np.errstate(all="ignore"):
            y = np.arcsinh((x - self._centre) / self._scale)
            turned = np.diff(y) * np.diff(T) < 0
            kept = np.isfinite(y) & ~np.insert(np.logical_or.accumulate(turned, -1), 0, False, -1)
        low, high = y[kept].min(initial=-1), y[kept].max(initial=1)
        self._middle, self._half = float(low + high) / 2, float(high - low) / 2
        grids = np.full((2, ROWS, COLUMNS), np.nan)
        for row in np.flatnonzero(kept.any(axis=(0, 2))):
            known, *columns = (_joined(v[:, row], kept[:, row]) for v in (y, T, rho))
            for grid, column in zip(grids, columns, strict=True):
                grid[row] = np.interp(self._middle + self._half * _ACROSS, known, np.log(column))
        self._grids = [np.append(np.zeros(GRID_HEADER), grid) for grid in grids]

    def __call__(self, p: Array, x: Array) -> tuple[Array, Array]:
        down = (np.arcsinh(np.log(p / self._top.p)) - _P_MIDDLE) / _P_HALF
        across = (np.arcsinh((x - self._centre) / self._scale) - self._middle) / self._half
        T, rho = (np.exp(self._read(grid, down, across)[0]) for grid in self._grids)
        return T, rho

    def one(self, p: float, x: float) -> tuple[float, float]:
        down = (math.asinh(math.log(p / self._top.p)) - _P_MIDDLE) / _P_HALF
        across = (math.asinh((x - self._centre) / self._scale) - self._middle) / self._half
        (ln_T,), (ln_rho,) = (self._read_one(grid, down, across) for grid in self._grids)
        return math.exp(ln_T), math.exp(ln_rho)

    def _read(self, *arguments: Array) -> Array:
        return on_arrays(interpolated, self._backend, *arguments)

    @cached_property
    def _read_one(self) -> Callable[..., tuple[float]]:
        return on_floats(interpolated, self._backend, self._grids[0], 0.0, 0.0)
