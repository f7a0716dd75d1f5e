"""Piecewise Chebyshev expansions of functions on 0 to 1, in the layout that ``lookup`` reads."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from gibbsmith._inputs import Array
from gibbsmith.fluid.lookup import CELLS, HEADER, TERMS

# For wanted points: the points that were in fact taken, rows of values there, and their tolerance.
Sampler = Callable[[Array], tuple[Array, Array, Array]]

# The odd ones are Chebyshev's nodes. The even ones, where the error peaks, check the result.
_POINTS = -np.cos(np.linspace(0, np.pi, 2 * TERMS + 1))
_POWERS = np.array([np.pad(chebyshev.cheb2poly(np.eye(k + 1)[k]), (0, TERMS - 1 - k))
                    for k in range(TERMS)])  # fmt: skip
_ROUNDS = 4


def expand(sample: Sampler, edges: Sequence[int], end: float, header: Sequence[float]) -> Array:
    """Split the pieces between ``edges``, in cells, until each agrees with fresh samples.

    The last stops at ``end``. What cannot be made to agree is left as NaN, for a solver.
    """
    last = int(np.ceil(end * CELLS))
    pending = list(pairwise([*(edge for edge in edges if edge < last), last]))
    starts, pieces = np.full(CELLS + 1, HEADER + CELLS + 1), [np.full(2 + 3 * TERMS, np.nan)]
    size = starts[0] + pieces[0].size
    for _ in range(_ROUNDS):
        if not pending:
            break
        low, high = np.minimum(np.transpose(pending) / CELLS, end)
        split: list[tuple[int, int]] = []
        for (first, stop), piece, excess in zip(pending, *_fit(sample, low, high), strict=True):
            if excess <= 1:
                starts[first : stop + (stop == last)] = size
                pieces.append(piece)
                size += piece.size
            elif stop - first > 1:
                cuts = np.linspace(first, stop, 3 if excess < 300 else 5).round().astype(int)
                split += pairwise(np.unique(cuts).tolist())
        pending = split
    return np.concatenate([header, starts, *pieces])


def _fit(sample: Sampler, low: Array, high: Array) -> tuple[Array, Array]:
    """Each piece's entry in the table, and its worst error over the tolerance."""
    middle, half = (low + high)[:, None] / 2, (high - low)[:, None] / 2
    u, values, tolerance = sample((middle + half * _POINTS).ravel())
    x = (u.reshape(len(low), -1) - middle) / half
    values = values.T.reshape(*x.shape, -1)
    known: Any = np.isfinite(x).all(axis=1) & (np.diff(x[:, 1::2]) > 0).all(axis=1)
    basis = chebyshev.chebvander(np.where(known[:, None], x, _POINTS), TERMS - 1)
    # About the mean, so that the solve's rounding is relative to the variation alone.
    mean = values[:, TERMS : TERMS + 1]
    series = np.linalg.solve(basis[:, 1::2], (values - mean)[:, 1::2])
    allowed = tolerance.T.reshape(values.shape).max(axis=1, keepdims=True)
    error = np.abs(basis @ series + mean - values) / allowed
    powers = series.transpose(0, 2, 1) @ _POWERS
    powers[:, :, 0] += mean[:, 0]
    entries = np.column_stack([middle, 1 / half, powers[:, :, ::-1].reshape(len(low), -1)])
    return entries, np.where(known, error.max(axis=(1, 2)), np.nan)
