"""The search for the least squares of a liquidus."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import SolveError
from gibbsmith.fitting import Observations, Parameter, Points, Prediction, Solution, least_squares
from gibbsmith.liquid import gaps
from gibbsmith.liquid.compositions import binary_fractions
from gibbsmith.solid_liquid import equilibria
from gibbsmith.solid_liquid.fit_starts import Screen, Values, neutral
from gibbsmith.solid_liquid.measured import LIQUIDUS
from gibbsmith.solid_liquid.monotectics import monotectics
from gibbsmith.solid_liquid.phases import Phases

_STEPS = 80
# A step that gains less than this share of the squares is a small part of a standard error. At the
# edge of a gap the squares have a kink, along which a finer search would only crawl.
_TOLERANCE, _TOLERANCE_IF_SPLIT = 1e-6, 1e-4
# Residuals that are noise to these shares leave little for another start to gain. After the
# lower, no curve can halve them, and a start gets only a few steps to show promise.
MOSTLY_NOISE, _ALL_NOISE = 0.7, 0.85
_PROBING_STEPS = 4
# In a parameter's scales: an exponential has reached its limit long before.
_FAR = 40.0
_SEARCHES = 3
# A start whose squared deviations are this many times the best one's is not worth a search. The
# stand-in knows nothing of a split liquid, so a start that splits may lie further from its minimum.
_HOPELESS = 3.0
_HOPELESS_IF_SPLIT = 30.0
_FAR_FROM_SPLITTING = 0.05
_FOLLOWING_STEPS = 8
# With fewer points, a pattern in the residuals cannot be told from noise.
_ENOUGH = 20


def share_of_noise(x2: Array, residuals: Array) -> float:
    """Of a binary's rms, the part that differs between neighbours, which no curve can remove."""
    if x2.size < _ENOUGH or not residuals.any():
        return 0.0
    return float(
        np.sqrt(np.mean(np.diff(residuals[x2.argsort()]) ** 2) / 2 / np.mean(residuals**2))
    )


class Search:
    """Measured points, and a model to be fitted to them. The entries ``apart`` do not matter."""

    def __init__(
        self,
        phases: Phases,
        parameters: Sequence[Parameter],
        points: Points,
        sigma: Array,
        stable: bool,
        apart: Sequence[str],
        inverse: bool,
    ) -> None:
        self._parameters, self._inverse = parameters, inverse
        self._given = {each.name: each.value for each in parameters}
        self._phases = phases.with_entries(self._given)
        self._free = {each.name: each for each in parameters if not each.fixed}
        self._x, self._T, self._sigma = np.ascontiguousarray(points.x.T), points.value, sigma
        self._may_split, self._apart = stable and phases.count == 2, apart
        # From one trial to the next, a gap moves so little that Newton's method can follow it.
        self.follows_gap, self._last_lines = True, list[gaps.TieLine]()
        self._searched: dict[tuple[float, ...], list[gaps.TieLine]] = {}
        self._splits, self._scales = False, Values()  # as the starts show them
        grid, order = binary_fractions(gaps.GRID), np.argsort(self._x[1])
        self._along_points = grid, np.interp(grid[1], self._x[1, order], self._T[order])

    def compared(self, T: Array) -> Array:
        """The quantity whose deviations are minimised."""
        return 1 / T if self._inverse else T

    def solve(self) -> Solution:
        starts = self._starts()
        if not self._splits:
            return self._drawn_in(self._descended(starts))
        # Each trial of a split liquid is dear, so a start is tried only while there is hope.
        best = self._descended(starts[:1])
        for start in starts[1:]:
            noise = share_of_noise(self._x[1], self._residuals(best))
            if noise > _ALL_NOISE:
                break
            with suppress(SolveError):
                if noise > MOSTLY_NOISE:
                    probe = self._descended([start], _PROBING_STEPS)
                    if self._squares(probe) > _HOPELESS * self._squares(best):
                        continue
                    start = probe.values
                best = min(best, self._descended([start]), key=self._squares)
        return self._drawn_in(best)

    def _residuals(self, solution: Solution) -> Array:
        return (solution.calculated[LIQUIDUS] - self.compared(self._T)) / self._sigma

    def _squares(self, solution: Solution) -> float:
        return float(np.sum(self._residuals(solution) ** 2))

    def _descended(self, starts: Sequence[Values], steps: int = _STEPS) -> Solution:
        first, scales = starts[0], self._scales
        parameters = [
            replace(p, value=first[p.name], scale=max(scales.get(p.name, 0.0), abs(first[p.name])))
            for p in self._parameters
        ]
        return least_squares(
            self._predict,
            parameters,
            [Observations(LIQUIDUS, self.compared(self._T), self._sigma)],
            starts=starts[1:],
            tolerance=_TOLERANCE_IF_SPLIT if self._splits else _TOLERANCE,
            max_steps=steps,
        )

    def _drawn_in(self, solution: Solution) -> Solution:
        """A parameter that the model has stopped depending on may end anywhere, such as -1e11."""
        near = solution.values | {
            name: float(np.clip(solution.values[name], -_FAR * scale, _FAR * scale))
            for name, scale in self._scales.items()
            if name in self._phases.liquid.places and np.isinf(solution.stderr[name])
        }
        if near == solution.values:
            return solution
        if not np.allclose(self._predict(near)[0][0], solution.calculated[LIQUIDUS], 1e-9, 0):
            return solution
        moved = self._descended([near], steps=1)
        moved.converged = solution.converged
        return moved

    def _predict(self, values: Mapping[str, float]) -> list[Prediction]:
        phases, names = self._phases.with_entries(values), list(self._free)
        T, _, gradient = equilibria.liquidus_slopes(phases, self._x, self._lines(phases), names)
        gradient = -gradient / T**2 if self._inverse else gradient
        return [(self.compared(T), dict(zip(names, gradient, strict=True)))]

    def _starts(self) -> list[Values]:
        """A few promising ones, best first."""
        if not (names := [name for name in self._free if name not in self._apart]):
            return [self._given]
        centre, scales = neutral(self._phases, names, float(self._T.mean()))
        if not scales:
            raise SolveError(
                f"model {self._phases.liquid.name} has no finite value with its parameters at 0 or "
                "at 1: give start values"
            )
        phases = self._phases.with_entries(centre)
        screen = Screen(phases, self._x, self._T, self._sigma, centre, scales)
        bounds = np.array([(self._free[name].lower, self._free[name].upper) for name in names]).T
        shortlist = [*screen.starts(bounds), centre]
        costs, splits = np.array([self._cost(start) for start in shortlist]).T
        order = np.argsort(costs, kind="stable")[:_SEARCHES]
        self._splits, self._scales = bool(splits[order[0]]), scales
        margin = np.where(splits + splits[order[0]], _HOPELESS_IF_SPLIT, _HOPELESS)
        starts = [shortlist[i] for i in order if costs[i] <= margin[i] * costs[order[0]]]
        guessed = {name: value for name, value in self._given.items() if value != centre[name]}
        return starts + [starts[0] | guessed] * any(guessed.values())

    def _lines(self, phases: Phases) -> list[gaps.TieLine]:
        if not self._may_split:
            return []
        # The full search for a gap is the dearest step, and needless for a liquid far from one.
        stability = phases.liquid.stability(*self._along_points)
        if not (doubtful := gaps.GRID[~(stability > _FAR_FROM_SPLITTING)]).size:
            return []
        if (key := tuple(phases.entries.values())) in self._searched:
            self._last_lines = self._searched[key]
            return self._last_lines
        if self.follows_gap and len(self._last_lines) == 1:
            with suppress(SolveError), np.errstate(all="ignore"):
                guess = np.append(self._last_lines[0].s, self._last_lines[0].T)
                line = gaps.solve(phases.conditions, guess, saturated=True, steps=_FOLLOWING_STEPS)
                if line.s[0] < doubtful[0] and doubtful[-1] < line.s[1]:
                    self._last_lines = [line]
                    return self._last_lines
        self._last_lines = self._searched[key] = monotectics(phases)
        return self._last_lines

    def _cost(self, values: Values) -> tuple[float, bool]:
        """The weighted squares, and whether the liquid splits."""
        phases = self._phases.with_entries(values)
        try:
            lines = self._lines(phases)
        except SolveError:
            return np.inf, True
        T = equilibria.liquidus(phases, self._x, lines)[0]
        cost = np.sum(((T - self._T) / self._sigma) ** 2)
        return float(cost) if (T > 0).all() else np.inf, bool(lines)
