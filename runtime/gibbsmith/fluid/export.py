"""A fluid's coexistence curves as plain numbers, for exported code to read."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fluid import lookup
from gibbsmith.fluid.curve import Curve
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.expansion import expand

_Piece = tuple[float, float, Array]  # its ends in (1 - T/T_top)**(1/4), and its entry in a table


def phase_tables(equation: Equation) -> dict[str, Any]:
    """Empty for a fluid with no critical point.

    A piece is its coldest and hottest T; its curve's top in T, p and rho; and its table entry.
    Those of the saturation line come first.
    """
    if equation.critical is None:
        return {}
    dome = equation.dome
    line = [row for curve in dome.line for row in _rows(curve)]
    others = [row for curve in dome.curves if curve not in dome.line for row in _rows(curve)]
    return {
        "pieces": line + others,
        "line_pieces": len(line),
        "terms": lookup.TERMS,
        "inset": lookup.INSET,
        "top": dome.critical,
        "coldest": dome.coldest,
        "last": dome.line[-1].nodes[:, -1].tolist(),
    }


def _rows(curve: Curve) -> Iterator[list[float]]:
    """Exported code has no solver to fall back on, so gaps are expanded again, more finely."""
    top = curve.top
    for piece in _pieces(curve.table, curve.end):
        low, high, entry = piece
        known = np.isfinite(entry).all()
        parts = [piece] if known else _finer(curve, low, high) if low else _tip(curve, high)
        for low, high, entry in parts:
            cold = curve.coldest if high >= curve.end else top.T * (1 - high**4)
            # A gap that remains has a scale of zero, and no answer.
            if not np.isfinite(entry).all():
                entry = np.zeros(entry.size)
            yield [cold, top.T * (1 - low**4), top.T, top.p, top.rho, *entry.tolist()]


def _pieces(table: Array, end: float) -> Iterator[_Piece]:
    low, starts = 0, table[lookup.HEADER :][: int(np.ceil(end * lookup.CELLS))].astype(int)
    for start, cells in groupby(starts):
        high = low + len(list(cells))
        entry = table[start : start + 2 + 3 * lookup.TERMS]
        yield low / lookup.CELLS, min(high / lookup.CELLS, end), entry
        low = high


def _finer(curve: Curve, low: float, high: float) -> Iterator[_Piece]:
    width = high - low

    def sample(share: Array) -> tuple[Array, Array, Array]:
        u, values, tolerance = curve.sample(low + width * share)
        return (u - low) / width, values, 100 * tolerance

    for first, last, entry in _pieces(expand(sample, [0], 1.0, [0] * lookup.HEADER), 1.0):
        entry = np.concatenate([[low + width * entry[0], entry[1] / width], entry[2:]])
        yield low + width * first, high if last == 1 else low + width * last, entry


def _tip(curve: Curve, high: float) -> Iterator[_Piece]:
    """Within 1e-12 of the top, the classical shape: densities go as u**2, and p as u**4."""
    first = min(1 / lookup.CELLS, high)
    at_top, below = curve.sample(np.array([0.0, first]))[1].T
    powers = np.zeros((3, lookup.TERMS))
    powers[:, -1], powers[[0, 1, 2], [-3, -3, -5]] = at_top, np.nan_to_num(below - at_top)
    yield 0.0, first, np.append([0.0, 1 / first], powers)
    if high > first:
        yield from _finer(curve, first, high)
