"""Measured densities against a model's isotherms, for a pure fluid or a mixture alike.

A liquid's pressure is very sensitive to its density, and near the critical point the reverse
holds. So a point is compared with the nearest one of its isotherm, in relative changes of both.
That point exists even where the model has no such phase at that pressure.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._roots import find_roots
from gibbsmith.fits.jets import Match

# p and dp/drho at some densities of the isotherms of some of the points, which are given by number.
Isotherms = Callable[[Array, Any], tuple[Array, Array]]

# Multiples of the measured density, closest together about it.
_AROUND = np.exp(0.1 * np.sinh(np.linspace(-4.6, 4.6, 41)))
# Stands for the pressure beyond the densities at which the model exists.
_WALL = 1e30
# In ln(rho): a root further than this from the nearest point is of another phase.
_SAME_PHASE = 0.7


def rising_roots(function: Callable[[Array, Any], Array], grid: Array) -> tuple[Any, Array]:
    """Each upward crossing of zero along the grid's rows: the row's number, and where."""
    values = function(grid, np.arange(len(grid))[:, None])
    beyond = np.logical_and.accumulate(np.isnan(values[:, ::-1]), axis=1)[:, ::-1]
    rows, cells = np.nonzero((values[:, :-1] < 0) & ((values >= 0) | beyond)[:, 1:])

    def walled(rho: Array, rows: Array) -> Array:
        return np.nan_to_num(function(rho, rows.astype(int)), nan=_WALL, posinf=_WALL)

    if not rows.size:
        return rows, np.empty(0)
    roots = find_roots(walled, grid[rows, cells], grid[rows, cells + 1], rows, floor=1e-9)
    # The wall is no root if the model merely ends there.
    kept = np.isfinite(function(roots * (1 + 1e-9), rows))
    return rows[kept], roots[kept]


def least_by_row(size: int, rows: Any, values: Array, cost: Array) -> Array:
    """Of each row's values, the one with the least cost; NaN for a row that has none."""
    order = np.argsort(-cost, kind="stable")
    chosen = np.full(size, np.nan)
    chosen[rows[order]] = values[order]
    return chosen


def match_densities(
    isotherms: Isotherms, pressure: Callable[[Array], Array], p: Array, rho: Array
) -> Match:
    """``pressure`` gives the jet of each point's pressure at these densities."""

    def terms(at: Array, rows: Any) -> tuple[Array, Array, Array]:
        found, slope = isotherms(at, rows)
        return np.log(at / rho[rows]), found / p[rows] - 1, at * slope / p[rows]

    def receding(at: Array, rows: Any) -> Array:
        across, up, stiffness = terms(at, rows)
        return across + up * stiffness

    grid, each = rho[:, None] * _AROUND, np.arange(rho.size)
    rows, found = rising_roots(receding, grid)
    across, up, stiffness = terms(found, rows)
    # Where pressure falls steeply, between the phases, an isotherm passes every point by chance.
    cost = np.hypot(across, up) + 1e3 * (stiffness < -1)
    nearest = least_by_row(rho.size, rows, found, cost)
    across, up, stiffness = terms(nearest, each)
    length = np.hypot(1, stiffness)
    residual = -pressure(nearest) / (p * length)
    residual[0] = (stiffness * across - up) / length
    rows, found = rising_roots(lambda at, rows: terms(at, rows)[1], grid)
    at_p = least_by_row(rho.size, rows, found, abs(np.log(found / nearest[rows])))
    solved = abs(np.log(at_p / nearest)) < _SAME_PHASE
    return Match(np.where(solved, at_p, nearest), residual, solved)
