"""The least-squares problem of a liquidus, and where its search starts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.errors import SolveError
from gibbsmith.fitting import spread_starts
from gibbsmith.solid_liquid import equilibria, gaps
from gibbsmith.solid_liquid.crystal import Crystal
from gibbsmith.solid_liquid.liquid import Liquid, binary_fractions
from gibbsmith.solid_liquid.phases import Phases, crystals_of, enthalpy_name
from gibbsmith.solid_liquid.solids import LEAST_ENTROPY_OF_FUSION, Substance

Values = dict[str, float]

# Starts cover parameters that change ln γ by up to this much.
_REACH = 6.0
_STARTS_PER_PARAMETER = 12
_SPLITS = 8
_SHORTLIST = 8
_SEARCHES = 3
# Starts closer than this in ln γ lead to the same minimum.
_DISTINCT = 1.0
# A start whose squared deviations are this many times the best one's is not worth a search.
_HOPELESS = 30.0
_FAR_FROM_SPLITTING = 0.05


def liquidus_with_gradient(
    phases: Phases, x: Array, lines: Sequence[gaps.TieLine]
) -> tuple[Array, Array]:
    """The liquidus, NaN where there is none, and its derivatives ``[parameter, point]``."""
    T, solid, plateau = equilibria.liquidus(phases, x, lines)
    T, points = np.where((T > 0) & (np.inf > T), T, np.nan), np.arange(T.size)
    by_T = phases.conditions(x, T)[1][solid, -1, points]
    with np.errstate(all="ignore"):
        gradient = -phases.jacobian(x, T)[solid, :, points].T / by_T
    gradient[:, (x == 1).any(axis=0)] = 0.0
    for number, line in enumerate(lines):
        gradient[:, plateau == number] = gaps.monotectic_sensitivity(phases, line)[:, None]
    return T, gradient


class Search:
    """Measured points ``x[component, point]`` and ``T``, with a model to fit to them."""

    def __init__(
        self,
        kernels: Kernels,
        solids: Sequence[Substance],
        x: Array,
        T: Array,
        free: Sequence[str],
        stable: bool,
    ) -> None:
        self._kernels, self._crystals, self._x, self._T = kernels, crystals_of(solids), x, T
        self._free, self._stable = free, stable
        grid, order = binary_fractions(gaps.GRID), np.argsort(x[1])
        self._along_points = grid, np.interp(grid[1], x[1, order], T[order])
        self._enthalpies = {
            enthalpy_name(crystal.solid): k
            for k, crystal in self._crystals.items()
            if enthalpy_name(crystal.solid) in free
        }
        self.lower_bounds = {
            name: 1.01 * LEAST_ENTROPY_OF_FUSION * self._crystals[k].Tm
            for name, k in self._enthalpies.items()
        }

    def _phases(self, values: Mapping[str, float]) -> Phases:
        crystals = dict(self._crystals)
        for name, k in self._enthalpies.items():
            crystals[k] = Crystal(replace(crystals[k].solid, Hfus=values[name]))
        liquid = Liquid(self._kernels, {name: values[name] for name in self._kernels.parameters})
        return Phases(liquid, crystals, 2)

    def liquidus(self, values: Mapping[str, float]) -> tuple[Array, dict[str, Array]]:
        """The calculated temperatures, and their derivatives by name."""
        phases = self._phases(values)
        T, gradient = liquidus_with_gradient(phases, self._x, self._lines(phases))
        return T, dict(zip(phases.parameters, gradient, strict=True))

    def starts(self, known: Mapping[str, float]) -> tuple[list[Values], Values]:
        """A few promising starts, best first, and the change in each parameter that matters."""
        candidates: list[Values] = []
        scales: Values = {}
        count = _STARTS_PER_PARAMETER * len(self._free)
        # A model may be singular or flat where its parameters are all 0, but hardly at 1 as well.
        for half, guess in enumerate((0.0, 1.0)):
            centre = dict.fromkeys(self._free, guess) | dict(known)
            if (scale := self._scales(centre)) is not None:
                scales, reach = scale, {name: _REACH * size for name, size in scale.items()}
                box = {name: (centre[name] - r, centre[name] + r) for name, r in reach.items()}
                spread = spread_starts(box, 2 * count)[half * count : (half + 1) * count]
                candidates += [centre, *(centre | start for start in spread)]
                candidates += self._linearised(centre)
        if not candidates:
            raise SolveError(
                f"model {self._kernels.name} has no finite value with its parameters at 0 or "
                "at 1: give start values"
            )
        best = self._most_promising(candidates, scales)
        return best + self._along_valley(best[0], scales), scales

    def _along_valley(self, start: Values, scales: Values) -> list[Values]:
        """Two starts either way along the direction that the points fix least.

        NRTL and Wilson have a long valley there, often with a minimum at each end.
        """
        moved = start | {name: start[name] + size for name, size in scales.items()}
        here, there = (self._phases(v).liquid.jacobian(self._x, self._T) for v in (start, moved))
        if len(scales) < 2 or np.array_equal(here, there):  # a linear model has no such valley
            return []
        try:
            gradient = self.liquidus(start)[1]
        except SolveError:
            return []
        scaled = np.nan_to_num([gradient[name] * size for name, size in scales.items()])
        direction = dict(zip(scales, np.linalg.eigh(scaled @ scaled.T)[1][:, 0], strict=True))
        return [
            start | {name: start[name] + sign * direction[name] * scales[name] for name in scales}
            for sign in (1.0, -1.0)
        ]

    def _lines(self, phases: Phases) -> list[gaps.TieLine]:
        if not self._stable:
            return []
        # The full search for a gap is the dearest step, and needless for a liquid far from one.
        stability = phases.liquid.one("stability", *self._along_points)
        return [] if (stability > _FAR_FROM_SPLITTING).all() else gaps.monotectics(phases)

    def _scales(self, centre: Values) -> Values | None:
        """For each free parameter, the change that moves ln γ by about 1."""
        x2 = np.linspace(0.05, 0.95, 7)
        liquid, state = self._phases(centre).liquid, ([1 - x2, x2], self._T.mean())
        sizes = np.abs(liquid.jacobian(*state)).max(axis=(0, 2))
        if not (np.isfinite(sizes).all() and np.isfinite(liquid.ln_gamma(*state)).all()):
            return None
        scales = dict(zip(liquid.parameters, 1 / np.where(sizes > 0, sizes, 1.0), strict=True))
        scales |= {name: centre[name] / (2 * _REACH) for name in self._enthalpies}
        return {name: float(scales[name]) for name in self._free}

    def _deviations(self, phases: Phases) -> tuple[Array, Array]:
        """To first order, how far each branch lies above each point, and the K per unit ln γ.

        This needs no root-finding, so it can rank many starts.
        """
        levels, slopes = phases.saturation(self._T)
        with np.errstate(all="ignore"):
            return (phases.liquid.ln_activity(self._x, self._T) - levels) / slopes, 1 / slopes

    def _linearised(self, centre: Values) -> Iterator[Values]:
        """Linear fits for several ways to share the points between the branches."""
        phases, x2, points = self._phases(centre), self._x[1], np.arange(self._T.size)
        deviations, weights = self._deviations(phases)
        columns = [phases.parameters.index(name) for name in self._free]
        with np.errstate(invalid="ignore"):
            jacobian = phases.jacobian(self._x, self._T)[:, columns] * weights[:, None]
        coldest = x2[self._T.argmin()]
        splits = [
            -1,
            coldest,
            np.nextafter(coldest, -1),
            *np.quantile(x2, np.linspace(0, 1, _SPLITS)),
        ]
        for split in np.unique(splits):
            solid = (x2 > split).astype(int)
            matrix, target = jacobian[solid, :, points], -deviations[solid, points]
            usable = np.isfinite(target) & np.isfinite(matrix).all(axis=1)
            # With the first parameter alone too, a series does no worse than its first term.
            for count in sorted({1, len(self._free)}):
                step = np.linalg.lstsq(matrix[usable, :count], target[usable], 1e-8)[0]
                yield centre | {
                    name: max(centre[name] + change, self.lower_bounds.get(name, -np.inf))
                    for name, change in zip(self._free[:count], step.tolist(), strict=True)
                }

    def _most_promising(self, candidates: list[Values], scales: Values) -> list[Values]:
        with np.errstate(over="ignore"):
            rough = [
                np.sum(np.fmax(*self._deviations(self._phases(c))[0]) ** 2) for c in candidates
            ]
        shortlist: list[Values] = []
        for candidate in (candidates[i] for i in np.argsort(rough, kind="stable")):
            apart = (max(abs(candidate[p] - c[p]) / scales[p] for p in scales) for c in shortlist)
            if len(shortlist) < _SHORTLIST and all(distance > _DISTINCT for distance in apart):
                shortlist.append(candidate)
        costs = np.array([self._cost(candidate) for candidate in shortlist])
        best = np.argsort(costs, kind="stable")[:_SEARCHES]
        return [shortlist[i] for i in best if costs[i] <= _HOPELESS * costs[best[0]]]

    def _cost(self, values: Values) -> float:
        phases = self._phases(values)
        try:
            T = equilibria.liquidus(phases, self._x, self._lines(phases))[0]
        except SolveError:
            return np.inf
        return float(np.sum((T - self._T) ** 2)) if (T > 0).all() else np.inf
