"""A line of two-phase states: its equations, and its nodes with the curve between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._roots import find_root, find_roots
from gibbsmith.errors import SolveError
from gibbsmith.mixture.equation import Equation, Probe
from gibbsmith.mixture.solvers import continuation
from gibbsmith.mixture.solvers.continuation import LN_P, LN_RHO, LN_T, SHIFT, K

_MOST_NODES = 1500


class Nodes(NamedTuple):
    """States in rows (see ``continuation``), with their tangents.

    ``denser`` is positive where the first phase is the liquid, and zero at a critical point.
    """

    states: Array
    tangents: Array
    denser: Array

    def take(self, rows: Any) -> "Nodes":
        return Nodes(self.states[rows], self.tangents[rows], self.denser[rows])

    def backwards(self) -> "Nodes":
        return Nodes(self.states[::-1], -self.tangents[::-1], self.denser[::-1])


def joined(parts: Sequence[Nodes]) -> Nodes:
    return Nodes(*map(np.concatenate, zip(*parts, strict=True)))


def state_of(T: Any, p: Any, rho: Any, ratios: Array) -> Array:
    """States from the mean density, and the first phase's partial densities over the second's."""
    states = np.zeros((*ratios.shape[:-1], K + ratios.shape[-1]))
    with np.errstate(all="ignore"):
        states[..., K:] = np.log(ratios)
        states[..., LN_T], states[..., LN_RHO], states[..., LN_P] = np.log([T, rho, p])
    states[..., K:][~np.isfinite(states[..., K:])] = (
        0.0  # an absent component's k is left to Newton's method
    )
    return states


@dataclass(frozen=True, eq=False)
class Line:
    """Two phases in equilibrium, of which the first fills the share ``f`` of the volume."""

    equation: Equation
    feeds: Array  # z and dz: one pair, or one for each state
    f: float = 1.0
    held: int = SHIFT

    @classmethod
    def of_feed(cls, equation: Equation, z: Array, f: float = 1.0) -> "Line":
        feeds = np.zeros((z.size // z.shape[-1], 2, z.shape[-1]))
        feeds[:, 0] = z
        return cls(equation, feeds, f)

    def solve(self, guesses: Array, given: Any) -> Nodes:
        """The states with the variable ``given`` as guessed. ``denser`` is NaN on failure."""
        states = np.array(guesses, order="C", ndmin=2)
        tangents, denser = np.ones_like(states), np.empty(len(states))
        fixed = self.feeds, self.f, self.held, np.zeros(len(states)) + given
        self.equation.solve(continuation.correct_all, *fixed, states, tangents, denser)
        return Nodes(states, tangents, denser)

    def trace(self, start: Nodes, bounds: Array) -> tuple[Nodes, int]:
        """The nodes from ``start`` on, and why they end."""
        states, tangents = np.empty((2, _MOST_NODES, start.states.shape[1]))
        denser = np.empty(_MOST_NODES)
        states[0], tangents[0], denser[0] = start.take(0)
        fixed = self.feeds[0], self.f, self.held, bounds
        count, end = self.equation.solve(continuation.trace, *fixed, states, tangents, denser)
        return Nodes(states[:count].copy(), tangents[:count].copy(), denser[:count].copy()), end

    def feed(self, states: Array) -> Array:
        return self.feeds[:, 0] + states[:, SHIFT, None] * self.feeds[:, 1]

    def contrast(self, states: Array) -> Array:
        """How much the phases differ: the root mean square of k."""
        return np.sqrt(np.abs((self.feed(states) * states[:, K:] ** 2).sum(axis=1)))

    def amounts(self, states: Array) -> Array:
        """The partial densities, as [state, phase, component]."""
        amounts, ratios = np.empty((len(states), 2, states.shape[1] - K)), np.exp(states[:, K:])
        whole = np.exp(states[:, LN_RHO, None]) * self.feed(states)
        amounts[:, 1] = whole / (self.f * ratios + (1 - self.f))
        amounts[:, 0] = amounts[:, 1] * ratios
        return amounts

    def probe(self, states: Array, trial: Array | None = None) -> Probe:
        """Look for a third phase."""
        T, p = np.exp(states[:, LN_T]), np.exp(states[:, LN_P])
        return self.equation.probe(T, p, self.amounts(states), trial)


@dataclass(frozen=True, eq=False)
class Curve:
    """A traced line. A position on it is a node's index, or a number between two.

    After each node in ``breaks`` it has a corner or a gap, and nothing lies in between.
    """

    line: Line
    nodes: Nodes
    breaks: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.nodes.denser)

    def interpolate(self, positions: Any) -> Nodes:
        """Hermite's cubics between the nodes."""
        return self._sample(positions, False)

    def at(self, positions: Any) -> Nodes:
        """Exact states, with tangents of unit length that point along the curve."""
        found = self._sample(positions, True)
        if np.isnan(found.denser.sum()):
            guess = self.interpolate(positions).states[np.isnan(found.denser)][0]
            raise SolveError(f"found no equilibrium at {place(guess)}")
        return found

    def _sample(self, positions: Any, exact: bool) -> Nodes:
        positions, line = np.array(positions, dtype=float).ravel(), self.line
        shape = len(positions), self.nodes.states.shape[1]
        found = np.empty(shape), np.empty(shape), np.empty(len(positions))
        nodes = tuple(map(np.ascontiguousarray, self.nodes))
        fixed = line.feeds[0], line.f, line.held
        line.equation.solve(continuation.sample, *fixed, nodes, positions, exact, found)
        return Nodes(*found)

    def sections(self) -> list[tuple[int, int]]:
        """The first and last node of each smooth part between critical points and breaks."""
        cuts = {0, len(self) - 1, *self.criticals(), *self.breaks, *(i + 1 for i in self.breaks)}
        return [each for each in pairwise(sorted(cuts)) if each[0] not in self.breaks]

    def criticals(self) -> list[int]:
        return np.flatnonzero(self.nodes.denser == 0).tolist()

    def positions(self, first: int, last: int, shares: Array) -> Array:
        """The positions at these shares of the way, as the eye would measure it on a diagram."""
        states = self.nodes.states[first : last + 1]
        seen = np.exp(states[:, :K])
        seen[:, LN_P] = np.log1p(seen[:, LN_P] / 3e7)  # a boundary may rise to any pressure
        seen /= np.ptp(seen, axis=0) + 1e-6 * seen.max(axis=0)
        steps = np.linalg.norm(seen[1:] - seen[:-1], axis=1) + 1e-12
        way = np.concatenate([[0.0], np.cumsum(steps)])
        return np.interp(shares * way[-1], way, np.arange(first, last + 1))

    def highest(self, variable: int) -> float:
        """The position at which a variable is greatest."""
        turns = self._turns(variable)
        tops = [self._turn(variable, i) for i in turns if self.nodes.tangents[i, variable] > 0]
        positions = np.concatenate([np.arange(len(self)), tops])
        values = np.concatenate([self.nodes.states[:, variable], self._values(variable, tops)])
        values[self.criticals()] += 1e-11  # a pure fluid's is its critical point, not beside it
        return float(positions[values.argmax()])

    def crossings(self, variable: int, targets: Array) -> tuple[Any, Array]:
        """Wherever a variable takes one of the values: which of them, and the position."""
        values, extra = self.nodes.states[:, variable], []
        for i in self._turns(variable):
            # It matters where the variable turns only if a target may lie in the bulge.
            chord = np.linalg.norm(self.nodes.states[i + 1] - self.nodes.states[i])
            bulge = chord * np.abs(self.nodes.tangents[i : i + 2, variable]).sum()
            if (np.abs(targets - values[i]) <= bulge).any():
                extra.append(self._turn(variable, i))
        stops, first = np.unique(np.concatenate([np.arange(len(self)), extra]), return_index=True)
        above = np.concatenate([values, self._values(variable, extra)])[first] - targets[:, None]
        above[np.abs(above) < 1e-14] = 0
        crossed = above[:, :-1] * above[:, 1:] < 0
        crossed[:, np.searchsorted(stops, self.breaks)] = False
        which, left = np.nonzero(crossed)

        def residual(positions: Any, target: Any) -> Array:
            return self._values(variable, positions) - target

        roots = _roots(residual, stops[left], stops[left + 1], targets[which])
        on_stop, stop = np.nonzero(above == 0)
        return np.concatenate([which, on_stop]), np.concatenate([roots, stops[stop]])

    def _values(self, variable: int, positions: Any) -> Array:
        return self.at(positions).states[:, variable]

    def _turns(self, variable: int) -> list[int]:
        slopes = self.nodes.tangents[:, variable]
        found = np.flatnonzero(slopes[:-1] * slopes[1:] < 0).tolist()
        return [i for i in found if i not in self.breaks]

    def _turn(self, variable: int, node: int) -> float:
        def slope(position: float) -> float:
            value = self.at(position).tangents[0, variable]
            return float(value) if abs(value) > 1e-11 else 0.0

        if (variable, node) not in self._known_turns:
            found = find_root(slope, node, node + 1, "turning point", floor=1e-5)
            self._known_turns[variable, node] = found
        return self._known_turns[variable, node]

    @cached_property
    def _known_turns(self) -> dict[tuple[int, int], float]:
        return {}


def place(state: Array) -> str:
    return f"{np.exp(state[LN_T]):.6g} K and {np.exp(state[LN_P]):.6g} Pa"


def _roots(residual: Callable[..., Array], low: Array, high: Array, targets: Array) -> Array:
    def settled(positions: Any, target: Any) -> Array:
        values = residual(positions, target)
        return np.where(np.abs(values) < 1e-14, 0.0, values)

    if len(low) > 6:
        roots = find_roots(settled, low, high, targets, floor=1e-9)
        if np.isnan(roots).any():
            raise SolveError("the search for a dew or bubble point failed")
        return roots
    return np.array(
        [
            find_root(lambda u, t=t: settled(u, t)[0], a, b, "dew or bubble point", floor=1e-9)  # type: ignore[misc]
            for a, b, t in zip(low, high, targets, strict=True)
        ]
    )
