"""Where a fluid has two phases: every coexistence curve of its potential.

A transition is real if it starts from a critical point that lies outside all other two-phase
regions. The wiggles that a reference equation has inside its dome never do, however low their Gibbs
energy. Where two regions meet, the phase between them ends, and the outer two go on as one curve.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith._roots import find_roots
from gibbsmith.fluid import lookup
from gibbsmith.fluid.critical_search import Critical
from gibbsmith.fluid.curve import Curve, from_critical, from_triple


class Dome:
    """``curves`` holds all, and ``line`` those that make up the saturation line, hottest first.

    Rows are always the thinner phase's density, the denser one's, and the pressure.
    """

    def __init__(self, survey: Bound, tops: Sequence[Critical], backend: str) -> None:
        """The first of ``tops`` is the liquid-vapour critical point, unless it proves hidden."""
        self.backend = backend
        main = from_critical(survey, tops[0], alone=len(tops) == 1, of_vapor=True)
        self.curves, self.line = [main], [main]
        for top in tops[1:]:
            if _is_real(top, main):
                self.curves.append(from_critical(survey, top, alone=False, of_vapor=False))
        while meetings := [m for pair in combinations(self.curves, 2) if (m := _meeting(*pair))]:
            self._merge(*max(meetings, key=lambda meeting: meeting[0]))
        self.critical = self.line[0].top
        self.hottest = max(curve.top.T for curve in self.curves)
        self.coldest = self.line[-1].coldest
        self.lowest_pressure = float(self.line[-1].nodes[2, -1])
        # Above ``crowded``, the longest curve of the line is the only one at its temperatures.
        self.main = max(self.line, key=lambda curve: curve.top.T - curve.coldest)
        beside = [c for c in self.curves if c is not self.main and c.coldest < self.main.top.T]
        self.crowded = max((curve.top.T for curve in beside), default=0.0)

    def solve(self, T: Array) -> Array:
        """Saturation by the solver alone, with no expansion built; or NaN."""
        return self._along_line(Curve.solve, T)

    def saturation(self, T: Array) -> Array:
        """Saturation, or NaN."""
        return self._along_line(lambda curve, T: curve.at(T, self.backend), T)

    def temperature(self, p: Array) -> Array:
        """The saturation temperature, or NaN."""
        return self._along_line(lambda curve, p: curve.temperature(p, self.backend)[None], p)[0]

    def least_vapor_pressure(self, T: Array) -> Array:
        """Below the line's end: ln(p) falls with 1/T less than twice as fast as it did so far."""
        top, lowest = self.critical, self.lowest_pressure
        with np.errstate(all="ignore"):
            further = (self.coldest / T - 1) / (1 - self.coldest / top.T)
            return lowest * (lowest / top.p) ** (2 * further)

    def around(self, T: Array, rho: Array, margin: float) -> Array:
        """The coexisting densities that enclose each state by more than a fraction; or NaN.

        They are infinite where a curve should have an answer and has none.
        """
        found = np.full((2, T.size), np.nan)
        for curve in self.curves:
            rows = curve.at(T, self.backend)[:2]
            inside = (rows[0] * (1 + margin) < rho) & (rho < rows[1] * (1 - margin))
            np.copyto(found, rows, where=inside)
            found[:, np.isnan(rows[0]) & (curve.coldest <= T) & (curve.top.T > T)] = np.inf
        return found

    @cached_property
    def edges(self) -> Array:
        """For ``lookup.near_dome``: densities between which each bin may have two phases."""
        T = self.hottest * (1 - (np.arange(lookup.CELLS + 1) / lookup.CELLS) ** 2)
        low, high = np.full(T.size, np.inf), np.zeros(T.size)
        for curve in self.curves:
            ends = np.log(curve.guess(T))
            reached = np.flatnonzero((T[1:] < curve.top.T) & (T[:-1] >= curve.coldest))
            hot, cold = ends[:, reached], ends[:, reached + 1]
            # The slack covers the error of interpolation, and a density maximum like water's.
            slack = np.abs(hot - cold) + 1e-4
            bins = reached + 1
            low[bins] = np.fmin(low[bins], np.exp(np.fmin(hot, cold) - slack)[0])
            high[bins] = np.fmax(high[bins], np.exp(np.fmax(hot, cold) + slack)[1])
        below = self.coldest > T
        low[below], high[below] = 0, np.inf
        return np.append(self.hottest, np.column_stack([low, high]))

    def may_hold(self, T: float, rho: float) -> bool:
        """``lookup.near_dome`` for one state between 0 K and ``hottest``."""
        low, high = self._bins[math.ceil(lookup.CELLS * math.sqrt(1 - T / self.hottest)) or 1]
        return low <= rho <= high

    @cached_property
    def _bins(self) -> list[list[float]]:
        return self.edges[1:].reshape(-1, 2).tolist()

    def _along_line(self, read: Callable[[Curve, Array], Array], given: Array) -> Array:
        rows = read(self.main, given)
        for curve in self.line:
            if curve is not self.main:
                missing = np.flatnonzero(np.isnan(rows[-1]))
                rows[:, missing] = read(curve, given[missing])
        return rows

    def _merge(self, T: float, thin: Curve, dense: Curve) -> None:
        on_line = self.line[-1] in (thin, dense)
        lesser, greater = sorted((thin, dense), key=lambda curve: curve.top.T)
        if lesser.top.T <= T:  # its critical point is hidden in the other's dome
            self.curves.remove(lesser)
            self.line = [greater] if lesser in self.line else self.line
            return
        ended = {curve: curve.down_to(T) for curve in (thin, dense)}
        node = ended[thin].nodes[:, -1].copy()
        node[1] = ended[dense].nodes[1, -1]
        step = 1e-3 * (1 - T / greater.top.T)
        merged = from_triple(thin.bound, T, node, step, of_vapor=on_line)
        self.curves = [*(ended.get(curve, curve) for curve in self.curves), merged]
        self.line = [ended.get(curve, curve) for curve in self.line] + [merged] * on_line


def _is_real(top: Critical, main: Curve) -> bool:
    """Outside the main dome, and with a heat capacity like that of the fluid's own liquid.

    Far beyond its data, a reference equation has tops with a cv dozens of times greater.
    """
    T = np.array([top.T, max(0.7 * main.top.T, main.coldest)])
    (vapor, _), (liquid, ordinary) = main.guess(T)
    cv = main.bound.call("state", T, np.array([top.rho, ordinary]))[1]
    return not vapor < top.rho < liquid and (0 < cv[0] < 10 * cv[1] or not cv[1] > 0)


def _meeting(one: Curve, other: Curve) -> tuple[float, Curve, Curve] | None:
    """The highest temperature at which two curves overlap, and the two in order of density."""
    cold, hot = max(one.coldest, other.coldest), min(one.top.T, other.top.T)
    if cold >= hot:
        return None
    T = np.unique(np.clip(np.append(one.T, other.T), cold, hot))[::-1]
    thin, dense = sorted((one, other), key=lambda curve: curve.guess(T[:1]).sum())

    def gap(T: Array) -> Array:
        return np.log(dense.solve(T.ravel())[0] / thin.solve(T.ravel())[1]).reshape(T.shape)

    gaps = gap(T)
    T, gaps = T[~np.isnan(gaps)], gaps[~np.isnan(gaps)]
    # Two curves that were merged end where they touch.
    closed = np.flatnonzero(gaps < (-1e-6 if one.coldest == other.coldest else 0))
    if not closed.size:
        return None
    first = closed[0]
    if not first:
        return hot, thin, dense
    root = find_roots(gap, T[first], T[first - 1], floor=1e-6)
    return float(np.fmax(root, T[first])), thin, dense
