"""One coexistence curve: followed down from its top, and then expanded in polynomials.

The traced nodes give the solver its first guesses. The expansions are built from solved states
when they are first read, so whatever only solves, as a fit does, never pays for them.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith._roots import find_roots
from gibbsmith.fluid import coexistence, lookup
from gibbsmith.fluid.critical_search import Critical
from gibbsmith.fluid.expansion import expand

# Steps in depth, sqrt(1 - T/T_top), in which the densities are nearly linear.
_STEP, _BATCH = 1 / 256, 32
_DEEPEST = 1010 / 1024  # 0.027 of the top's temperature
_THINNEST = 1e-100
# In cells of (1 - T/T_top)**(1/4). The first cell, within 1e-12 of the top, is left to the solver.
_EDGES = (
    1,
    2,
    4,
    8,
    16,
    32,
    64,
    128,
    192,
    256,
    320,
    384,
    *range(448, 832, 48),
    *range(832, 1024, 24),
)
TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Curve:
    """``nodes`` has rows of the thinner phase's density, the denser one's, and the pressure.

    The first node is the top: a critical point, or a triple point of three fluid phases.
    """

    bound: Bound
    top: Critical
    T: Array
    nodes: Array
    of_vapor: bool = True

    @property
    def coldest(self) -> float:
        return float(self.T[-1])

    def down_to(self, T: float) -> "Curve":
        kept = self.T > T
        nodes = np.column_stack([self.nodes[:, kept], self.solve(np.array([T]))])
        return replace(self, T=np.append(self.T[kept], T), nodes=nodes)

    def guess(self, T: Array) -> Array:
        known, depth = self._depth(self.T), self._depth(T)
        return np.exp([np.interp(depth, known, side) for side in np.log(self.nodes[:2])])

    def solve(self, T: Array) -> Array:
        """The three rows, solved for; NaN beyond the curve's ends."""
        rows, on = np.full((3, T.size), np.nan), (self.coldest <= T) & (self.top.T >= T)
        rows[:, on] = self._solve(T[on], self.guess(T[on]))
        return rows

    def at(self, T: Array, backend: str) -> Array:
        """The three rows from the expansions, or from the solver where there are none; or NaN."""
        rows = lookup.on_arrays(lookup.coexisting, backend, self.table, T)
        missing = np.flatnonzero(np.isnan(rows[2]))
        missing = missing[(self.coldest <= T[missing]) & (T[missing] <= self.top.T)]
        if missing.size:
            rows[:, missing] = self.solve(T[missing])
        return rows

    def temperature(self, p: Array, backend: str) -> Array:
        """Where the curve has these pressures, or NaN."""
        (T,) = lookup.on_arrays(lookup.boiling, backend, self.inverse, p)
        missing = np.flatnonzero(np.isnan(T))
        missing = missing[(self.nodes[2, -1] <= p[missing]) & (p[missing] < self.top.p)]
        if missing.size:

            def excess(T: Array, wanted: Array) -> Array:
                return np.log(self.at(T.ravel(), backend)[2].reshape(T.shape) / wanted)

            node = np.searchsorted(-self.nodes[2], -p[missing])
            cold, hot = (self.T[np.clip(node + side, 0, len(self.T) - 1)] for side in (1, -2))
            T[missing] = find_roots(excess, cold, hot, p[missing], floor=1e-11)
        return np.maximum(T, self.coldest, out=T)

    @property
    def end(self) -> float:
        """The greatest u, which is (1 - T/T_top)**(1/4)."""
        return float(np.sqrt(self._depth(self.T[-1])))

    def sample(self, u: Array) -> tuple[Array, Array, Array]:
        """For ``expand``: ln(rho_vapor), rho_liquid and ln(p), over their values at the top."""
        top = self.top
        T = np.maximum(top.T * (1 - u**4), self.coldest)
        vapor, liquid, p = solved = self.solve(T)
        with np.errstate(invalid="ignore"):
            values = np.array([np.log(vapor / top.rho), liquid / top.rho, np.log(p / top.p)])
        noise = coexistence.noise(self.bound, T, solved[:2])
        tolerance = TOLERANCE * np.maximum(np.abs(values) / 10, 1) + noise
        return np.sqrt(self._depth(T)), values, tolerance

    @cached_property
    def table(self) -> Array:
        top = self.top
        return expand(self.sample, _EDGES, self.end, (top.T, top.p, top.rho, self.coldest))

    @cached_property
    def inverse(self) -> Array:
        """1 - T/T_top against the pressure."""
        top, lowest = self.top, self.nodes[2, -1]
        known = lookup.pressure_variable(top.p, np.minimum(self.nodes[2], top.p))

        def sample(u: Array) -> tuple[Array, Array, Array]:
            depth = np.interp(u, known, self._depth(self.T))
            T = np.maximum(top.T * (1 - depth**2), self.coldest)
            taken = lookup.pressure_variable(top.p, np.minimum(self.at(T, "numpy")[2], top.p))
            below = (top.T - T[None]) / top.T
            return taken, below, np.minimum(TOLERANCE / 4 * (1 - below), 5e-15 + 1e-9 * below)

        edges = (0, 1, 2, 4, 8, 16, 32, *range(64, 1024, 64))
        return expand(sample, edges, known[-1], (top.T, top.p, top.rho, lowest))

    def _depth(self, T: Array) -> Array:
        return np.sqrt(np.fmax(self.top.T - T, 0) / self.top.T)

    def _solve(self, T: Array, guess: Array) -> Array:
        # The phases become one at a critical point only.
        top = self.top if self.nodes[0, 0] == self.nodes[1, 0] else replace(self.top, T=np.inf)
        return coexistence.solve(self.bound, top, T, guess, under_tension=not self.of_vapor)


def from_critical(bound: Bound, top: Critical, *, alone: bool, of_vapor: bool) -> Curve:
    """Where another top is near, only the very tip of the loop is sure to be this one's."""
    T = top.T * (1 - 4.0 ** np.arange(-20, -5 if alone else -14))
    tip = Curve(bound, top, np.array([top.T]), np.array([[top.rho], [top.rho], [top.p]]), of_vapor)
    nodes = tip._solve(T, _guess_from_loop(bound, top, T))
    solved = np.isfinite(nodes[2])
    return _followed(_extended(tip, T[solved], nodes[:, solved]))


def from_triple(bound: Bound, T: float, node: Array, step: float, *, of_vapor: bool) -> Curve:
    """The curve of the outer two of three phases. ``step`` is a safe fraction of T to start by."""
    top = Critical(T, float(node[:2].mean()), float(node[2]))
    tip = Curve(bound, top, np.array([T]), node[:, None], of_vapor)
    below = np.array([T * (1 - step)])
    first = tip._solve(below, node[:2, None])
    return _followed(_extended(tip, below, first)) if np.isfinite(first).all() else tip


def _extended(curve: Curve, T: Array, nodes: Array) -> Curve:
    return replace(curve, T=np.append(curve.T, T), nodes=np.column_stack([curve.nodes, nodes]))


def _followed(curve: Curve) -> Curve:
    """Go on down in batches, with shorter steps where they fail, for as long as the curve does."""
    caution = 1.0
    while len(curve.T) > 1 and caution > 1 / 100:
        before, depth = curve._depth(curve.T[-2:])
        step = caution * min(_STEP, depth / 16, (1 - depth) / 32)
        ahead = np.unique(np.minimum(depth + step * np.arange(1, _BATCH + 1), _DEEPEST))
        if depth > _DEEPEST - 1e-9 or curve.nodes[0, -1] < _THINNEST:
            break
        last = curve.nodes[:2, -1:]
        with np.errstate(all="ignore"):
            guess = last * (last / curve.nodes[:2, -2:-1]) ** ((ahead - depth) / (depth - before))
        T = curve.top.T * (1 - ahead**2)
        found = curve._solve(T, guess)
        count = _continuing(curve, np.append([before, depth], ahead), found)
        curve = _extended(curve, T[:count], found[:, :count])
        caution = min(2 * caution, 1) if count == len(T) else caution / (2 if count else 8)
    return curve


def _continuing(curve: Curve, depth: Array, found: Array) -> int:
    """How many new nodes come before one that jumps to another solution, or turns back."""
    nodes = np.column_stack([curve.nodes[:, -2:], found])
    ln_rho = np.log(nodes[:2])
    steps, strides = np.diff(ln_rho), np.diff(depth)
    expected = steps[:, :-1] * strides[1:] / strides[:-1]
    width = np.minimum(ln_rho[1] - ln_rho[0], 1)[2:]
    good = (np.abs(steps[:, 1:] - expected) < 0.5 * np.abs(expected) + 2e-3 * width).all(axis=0)
    if curve.of_vapor:
        good &= (np.diff(nodes[2])[1:] < 0) & (nodes[0, 1:-1] >= _THINNEST)
    return int(np.logical_and.accumulate(good).sum())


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
