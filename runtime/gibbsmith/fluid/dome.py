"""A table of the coexistence curve, for first guesses and for ruling states out of it quickly.

No result is interpolated from it. Its nodes are evenly spaced in depth, sqrt(1 - T/Tc), in
which the densities are nearly linear.
"""

import math

import numpy as np

from gibbsmith._failures import Index
from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith._roots import find_roots
from gibbsmith.fluid import coexistence
from gibbsmith.fluid.critical_search import Critical

_BINS = 1024
_FIRST_BINS = 16
_BATCH = 64
_DEEPEST = 1010  # 0.027 Tc
# Further nodes within the first bin, down to 1 - T/Tc = 1e-12.
_TIP = 2.0 ** np.arange(-10, 0) / _BINS


class Dome:
    """Bin 0 is at and above Tc. Bin k holds the depths from (k - 1)/1024 to k/1024."""

    def __init__(self, bound: Bound, critical: Critical) -> None:
        self.critical = critical
        self._depth, table = _trace(bound, critical)
        self._ln_rho, self._p = np.log(table[:2]), table[2]
        self._T = _temperature(critical, self._depth)
        self.coldest, self.lowest_pressure = float(self._T[-1]), float(self._p[-1])
        # The nodes that enclose each bin. Next to the top, a few may have been left out.
        edges = np.arange(int(self._depth[-1] * _BINS) + 1) / _BINS
        hot = table[:, np.searchsorted(self._depth, edges[:-1], side="right") - 1]
        cold = table[:, np.searchsorted(self._depth, edges[1:])]

        def by_bin(above: float, values: Array, beyond: float) -> Array:
            return np.concatenate([[above], values, np.full(_BINS - len(values), beyond)])

        # Two phases lie between these. The margin covers a density maximum, like water's.
        self.rho_low = by_bin(np.inf, cold[0] * (1 - 1e-9), 0)
        self.rho_high = by_bin(0, np.maximum(cold[1], hot[1]) * (1 + 1e-4), np.inf)
        # The saturation pressure lies between these, and each phase ends near these densities.
        self.p_low = by_bin(0, cold[2] * (1 - 1e-9), 0)
        self.p_high = by_bin(0, hot[2] * (1 + 1e-9), np.inf)
        self.vapor_end = by_bin(np.nan, hot[0], np.nan)
        self.liquid_end = by_bin(np.nan, np.minimum(cold[1], hot[1]) * (1 - 1e-4), np.nan)
        self._edges = list(zip(self.rho_low.tolist(), self.rho_high.tolist(), strict=True))

    def bins(self, T: Array) -> Index:
        """The bin of each temperature. Any impossible one gets some bin too."""
        depth = self.critical.T - T
        np.fmax(depth, 0.0, out=depth)
        depth *= _BINS**2 / self.critical.T
        np.fmin(depth, _BINS**2, out=depth)
        return np.ceil(np.sqrt(depth, out=depth), out=depth).astype(np.intp)

    def bin(self, T: float) -> int:
        """The bin of one temperature from 0 to Tc."""
        return math.ceil(_BINS * math.sqrt((self.critical.T - T) / self.critical.T))

    def excludes(self, T: float, rho: float) -> bool:
        """Whether one state below Tc is surely a single phase."""
        low, high = self._edges[self.bin(T)]
        return not low <= rho <= high

    def may_hold(self, T: Array, rho: Array) -> Index:
        """The positions of the states that the table cannot rule out of the dome."""
        coldest = T.min(initial=np.inf)
        if coldest >= self.critical.T:
            return np.empty(0, dtype=np.intp)
        # Three comparisons with a box around the dome spare most states the search for a bin.
        reached = slice(self.bin(coldest) + 2 if coldest > 0 else None)
        boxed = self.critical.T > T
        boxed &= rho >= self.rho_low[reached].min()
        boxed &= rho <= self.rho_high[reached].max()
        points = np.flatnonzero(boxed)
        bins, rho = self.bins(T.take(points)), rho.take(points)
        return points[(rho >= self.rho_low.take(bins)) & (rho <= self.rho_high.take(bins))]

    def saturation(self, bound: Bound, T: Array) -> Array:
        """Rows of vapour density, liquid density and pressure, solved exactly; or NaN."""
        depth = np.sqrt(np.fmax(self.critical.T - T, 0) / self.critical.T)
        guess = np.exp([np.interp(depth, self._depth, side) for side in self._ln_rho])
        solved = coexistence.solve(bound, self.critical, T, guess)
        return np.where(self.coldest <= T, solved, np.nan)

    def temperature(self, bound: Bound, p: Array) -> Array:
        """The saturation temperature at pressures within the table, or NaN."""

        def excess(T: Array, wanted: Array) -> Array:
            return np.log(self.saturation(bound, T.ravel())[2].reshape(T.shape) / wanted)

        node = np.searchsorted(-self._p, -p)
        # A node to spare on each side, as the table may come from another back end.
        cold, hot = (self._T[np.clip(node + side, 0, len(self._T) - 1)] for side in (1, -2))
        T = find_roots(excess, cold, hot, p, floor=1e-11)
        return np.where(p >= self.critical.p * (1 - 1e-15), self.critical.T, T)


def _temperature(critical: Critical, depth: Array) -> Array:
    return critical.T * (1 - depth**2)


def _trace(bound: Bound, critical: Critical) -> tuple[Array, Array]:
    """Follow the curve down from its top, for as long as it goes on."""
    depth = np.concatenate([_TIP, np.arange(1, _FIRST_BINS + 1) / _BINS])
    T = _temperature(critical, depth)
    table = coexistence.solve(bound, critical, T, _guess_from_loop(bound, critical, T))
    solved = np.isfinite(table[2])
    depth = np.concatenate([[0], depth[solved]])
    table = np.column_stack([(critical.rho, critical.rho, critical.p), table[:, solved]])
    while solved[-2:].all() and (done := round(depth[-1] * _BINS)) < _DEEPEST:
        ahead = np.arange(1, min(done, _BATCH, _DEEPEST - done) + 1)
        last, before = table[:2, -1:], table[:2, -2:-1]
        guess = last * (last / before) ** ahead
        further = (done + ahead) / _BINS
        found = coexistence.solve(bound, critical, _temperature(critical, further), guess)
        count = int(_continues(table[:, -2:], found).sum())
        if not count:
            break
        depth = np.concatenate([depth, further[:count]])
        table = np.column_stack([table, found[:, :count]])
    return depth, table


def _continues(known: Array, found: Array) -> Array:
    """The new nodes up to the first that jumps to another solution, or turns back."""
    steps = np.diff(np.log(np.column_stack([known, found])))
    falls = (steps[0, 1:] < 0) & (steps[2, 1:] < 0) & (found[0] > 1e-100)
    smooth = np.abs(np.diff(steps[1])) < 1e-3
    return np.logical_and.accumulate(falls & smooth)


def _guess_from_loop(bound: Bound, critical: Critical, T: Array) -> Array:
    """Near any classical critical point, the dome is sqrt(3) times as wide as the spinodal."""
    offsets = np.geomspace(1e-8, 0.5, 120)
    sides = np.array([[-1.0], [1.0]])
    rho = critical.rho * (1 + sides[..., None] * offsets)
    _, slope, _ = bound.call("stability", T[:, None], rho)
    # From the middle outwards: a scaling equation may be unstable again far from its range.
    stable_for_a_while = np.lib.stride_tricks.sliding_window_view(slope > 0, 4, axis=-1).all(-1)
    unstable_before = np.logical_or.accumulate(~(slope > 0), axis=-1)[..., :-3]
    reach = offsets[(stable_for_a_while & unstable_before).argmax(axis=-1)]
    return critical.rho * (1 + sides * np.sqrt(3) * reach)
