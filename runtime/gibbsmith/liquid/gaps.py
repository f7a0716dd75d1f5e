"""Where a binary liquid splits in two: at one temperature, or along the liquidus.

Along any path through the compositions, ln a1 plotted against ln(a2/a1) makes a loop where the
liquid is unstable. The curve crosses itself at two liquids with equal activities, and its lower
envelope is the stable part. The crossing on a grid starts Newton's method.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._roots import find_roots
from gibbsmith.errors import SolveError
from gibbsmith.liquid.compositions import binary_fractions
from gibbsmith.liquid.potential import Potential

_HALF = np.concatenate([np.arange(0.1, 6, 0.1), np.arange(6, 12, 0.5), np.arange(12, 41, 2.0)])
# Values of s = ln(x2/x1).
GRID = np.concatenate([-_HALF[::-1], [0.0], _HALF])
_TOLERANCE = 1e-12
# The grid alone resolves an unstable stretch of this length in s.
_WIDE = 2.0

# At (x, T): each ln a less the level at which a solid forms, and its slopes as in ``Potential``.
Conditions = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class TieLine:
    """Two liquids in equilibrium, at s = ln(x2/x1). ``solid`` saturates both at a monotectic."""

    s: Array
    T: float
    solid: int | None


def tie_lines(liquid: Potential, T: float) -> list[TieLine]:
    """Every pair of liquids that coexist at ``T``, whether or not a solid would form first."""

    def conditions(x: Array, T: Array) -> tuple[Array, Array]:
        return liquid.ln_activity(x, T), liquid.slopes(x, T)

    guesses = crossings(liquid, lambda s: np.full(s.shape, T))
    return [solve(conditions, guess, saturated=False) for guess in guesses]


def spinodal(liquid: Potential, line: TieLine) -> Array:
    """The outermost two values of s between a tie line's ends at which stability is lost."""

    def stability(s: Array) -> Array:
        return liquid.stability(binary_fractions(s), line.T)

    s = np.union1d(
        np.linspace(line.s[0], line.s[1], 101), GRID[(line.s[0] < GRID) & (line.s[1] > GRID)]
    )
    first, last = np.flatnonzero(stability(s) < 0)[[0, -1]]
    roots = find_roots(stability, s[[first - 1, last]], s[[first, last + 1]], floor=1e-13)
    if np.isnan(roots).any():
        raise SolveError(f"the search for the spinodal at {line.T:g} K failed")
    return roots


def crossings(liquid: Potential, temperature: Callable[[Array], Array]) -> list[Array]:
    """Estimates of (s, s, T) for each tie line that the path T = temperature(s) meets."""
    path, stable, unstable = _follow(liquid, GRID, temperature(GRID))
    if not unstable.any():
        return []
    # Near a critical point the whole loop fits between two nodes.
    low, high = GRID[unstable][[0, -1]]
    if high - low < _WIDE:
        margin = (high - low) / 2 + 0.2
        s = np.union1d(GRID, np.linspace(low - margin, high + margin, 120))
        path, stable, _ = _follow(liquid, s, temperature(s))
    edges = np.flatnonzero(np.diff(stable, prepend=False, append=False)).reshape(-1, 2)
    runs = [path[:, start:stop] for start, stop in edges if stop - start > 1]
    found: list[Array] = []
    while len(runs) > 1:
        meetings = [(_meeting(runs[0], run), i) for i, run in enumerate(runs[1:], start=1)]
        met = [(slope, i) for slope, i in meetings if slope is not None]
        if not met:
            runs = runs[1:]
            continue
        slope, i = min(met)
        ends = [np.interp(slope, run[0], run[2]) for run in (runs[0], runs[i])]
        found.append(np.array([*ends, np.interp(slope, runs[0][0], runs[0][3])]))
        runs = runs[i:]
    return found


def _follow(liquid: Potential, s: Array, T: Array) -> tuple[Array, Any, Any]:
    """Rows ln(a2/a1), ln a1, s and T along a path, and where it is locally stable and unstable."""
    x, exists = binary_fractions(s), (T > 0) & (np.inf > T)
    with np.errstate(invalid="ignore"):
        ln_a1, ln_a2 = liquid.ln_activity(x, np.where(exists, T, np.nan))
        stability = liquid.stability(x, np.where(exists, T, np.nan))
        path = np.array([ln_a2 - ln_a1, ln_a1, s, T])
    return path, exists & (stability > 0), np.isinf(T) | (exists & (stability < -_TOLERANCE))


def _meeting(first: Array, second: Array) -> float | None:
    """The ln(a2/a1) at which the second stable stretch passes below the first, if it does."""
    slopes = np.union1d(first[0], second[0])
    slopes = slopes[(slopes >= max(first[0, 0], second[0, 0]))]
    slopes = slopes[(slopes <= min(first[0, -1], second[0, -1]))]
    gain = np.interp(slopes, *first[:2]) - np.interp(slopes, *second[:2])
    passes = np.flatnonzero((gain[:-1] <= 0) & (gain[1:] > 0))
    if not passes.size:
        return None
    around = slice(passes[0], passes[0] + 2)
    return float(np.interp(0.0, gain[around], slopes[around]))


def equations(conditions: Conditions, unknowns: Array, saturated: bool) -> tuple[Array, Array, int]:
    """Equal activities, and saturation or a fixed T: residuals, their Jacobian, and the solid."""
    excess, slopes = conditions(binary_fractions(unknowns[:2]), np.full(2, unknowns[2]))
    by_s, by_T = slopes[:, 1], slopes[:, -1]
    solid = int(excess[:, 0].argmax())
    residuals = np.append(excess[:, 0] - excess[:, 1], excess[solid, 0] if saturated else 0.0)
    matrix = np.vstack(
        [
            np.column_stack([by_s[:, 0], -by_s[:, 1], by_T[:, 0] - by_T[:, 1]]),
            [by_s[solid, 0], 0.0, by_T[solid, 0]] if saturated else [0.0, 0.0, 1.0],
        ]
    )
    return residuals, matrix, solid


def solve(conditions: Conditions, guess: Array, saturated: bool, steps: int = 30) -> TieLine:
    """The tie line near one of the ``crossings``."""
    unknowns = guess
    for _ in range(steps):
        residuals, matrix, solid = equations(conditions, unknowns, saturated)
        # Two identical liquids solve the equations too.
        distinct = unknowns[1] - unknowns[0] > (guess[1] - guess[0]) / 2
        if not (distinct and np.isfinite(matrix).all() and np.isfinite(residuals).all()):
            break
        if np.abs(residuals).max() < _TOLERANCE:
            return TieLine(unknowns[:2], float(unknowns[2]), solid if saturated else None)
        step = np.linalg.lstsq(matrix, residuals)[0]
        unknowns = unknowns - step / max(1.0, np.abs(step[:2]).max())
    low, high = binary_fractions(guess[:2])[1]
    raise SolveError(
        f"the liquid splits near {guess[2]:.6g} K, from about x2 = {low:.3g} to {high:.3g}, "
        "but the search for the two liquids failed"
    )
