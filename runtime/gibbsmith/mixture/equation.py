"""A mixture's equation of state, and the door from arrays to the solvers' loops."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import ComponentBound
from gibbsmith._kernels.threads import in_pieces
from gibbsmith.mixture.solvers import phase, split, stability
from gibbsmith.mixture.solvers.compiling import run

# In sharing work among threads, a flash counts as this many points of a generated kernel.
_FLASH_COST = 100


class Probe(NamedTuple):
    """The first unstable state of several. If there is none, ``unstable`` is their number."""

    unstable: int
    distances: Array  # the least from the tangent plane, of each state up to that one
    trial: Array  # the new phase's partial densities
    liquids: bool  # whether it and the first phase are both liquids

    @property
    def distance(self) -> float:
        return float(self.distances[-1])


class Equation:
    """A model at fixed parameters. Every array here is flat in the points."""

    def __init__(self, bound: ComponentBound) -> None:
        self.bound = bound

    def solve(self, solver: Any, *arguments: Any) -> Any:
        """Run a solver on a workspace of its own, so that threads can share a mixture."""
        return run(solver, self._workspace.copy(), *arguments)

    def densities(self, T: Any, p: Any, x: Array, start: float) -> Array:
        """The roots reached from ``phase.VAPOR``, ``LIQUID`` or ``EITHER``; NaN if none."""
        rho = np.empty(len(T))
        p, x = _filled(p, rho.shape), _filled(x, (len(T), x.shape[-1]))
        self.solve(phase.densities, _filled(T, rho.shape), p, x, start, rho)
        return rho

    def flash(self, T: Any, p: Any, feeds: Array) -> Array:
        """Rows with the columns that ``split`` names. ``feeds`` has one row, or one for each."""
        T, p, feeds = (np.array(each, dtype=float, order="C") for each in (T, p, feeds))
        rows = np.empty((len(T), split.FRACTIONS + 2 * feeds.shape[1]))

        def piece(first: int, last: int) -> None:
            part = slice(first // _FLASH_COST, last // _FLASH_COST)
            own = feeds if len(feeds) == 1 else feeds[part]
            self.solve(split.flash, T[part], p[part], own, rows[part])

        in_pieces(len(T) * _FLASH_COST, piece)
        return rows

    def probe(self, T: Any, p: Any, amounts: Array, trial: Array | None = None) -> Probe:
        """Test states, given as partial densities [point, phase, component], in turn.

        With a ``trial``, only that phase is tried.
        """
        count, _, n = amounts.shape
        trials = _filled(np.nan if trial is None else trial, (count, n))
        distances, liquids = np.empty(count), np.zeros(count)
        states = _filled(T, (count,)), _filled(p, (count,)), _filled(amounts, amounts.shape)
        index = self.solve(stability.probe, *states, trials, distances, liquids)
        last = min(index, count - 1)
        return Probe(index, distances[: last + 1], trials[last], bool(liquids[last]))

    @cached_property
    def _workspace(self) -> Any:
        return self.bound.workspace(phase.NEEDS)


def _filled(value: Any, shape: tuple[int, ...]) -> Array:
    """A new array, as every other layout would compile the solver again."""
    array = np.empty(shape)
    array[...] = value
    return array
