"""The least-squares problem of a liquidus, and where its search starts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.errors import SolveError
from gibbsmith.solid_liquid import equilibria, gaps
from gibbsmith.solid_liquid.crystal import Crystal
from gibbsmith.solid_liquid.fit_starts import REACH, Screen, Values
from gibbsmith.solid_liquid.liquid import Liquid, binary_fractions
from gibbsmith.solid_liquid.phases import Phases, crystals_of, enthalpy_name
from gibbsmith.solid_liquid.points import LiquidusPoints
from gibbsmith.solid_liquid.solids import LEAST_ENTROPY_OF_FUSION, Substance

_SHORTLIST = 6
_SEARCHES = 3
# A start whose squared deviations are this many times the best one's is not worth a search. The
# stand-in knows nothing of a split liquid, so a start that splits may lie further from its minimum.
_HOPELESS = 3.0
_HOPELESS_IF_SPLIT = 30.0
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
    """Measured points, and a model whose parameters ``free`` are to be fitted to them."""

    def __init__(
        self,
        kernels: Kernels,
        solids: Sequence[Substance],
        points: LiquidusPoints,
        free: Sequence[str],
    ) -> None:
        self._kernels, self._crystals = kernels, crystals_of(solids)
        self._points, self._x, self._free = points, points.x, free
        grid, order = binary_fractions(gaps.GRID), np.argsort(points.x2)
        self._along_points = grid, np.interp(grid[1], points.x2[order], points.T[order])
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
        # A model may be singular or flat where its parameters are all 0, but hardly at 1 as well.
        for guess in (0.0, 1.0):
            centre = dict.fromkeys(self._free, guess) | dict(known)
            if (scales := self._scales(centre, allow_flat=bool(guess))) is not None:
                break
        else:
            raise SolveError(
                f"model {self._kernels.name} has no finite value with its parameters at 0 or "
                "at 1: give start values"
            )
        screen = Screen(self._kernels, self._phases(centre), self._points, centre, scales)
        shortlist = [*screen.starts(self.lower_bounds, _SHORTLIST), centre]
        costs, splits = np.array([self._cost(start) for start in shortlist]).T
        order = np.argsort(costs, kind="stable")[:_SEARCHES]
        margin = np.where(splits + splits[order[0]], _HOPELESS_IF_SPLIT, _HOPELESS)
        return [shortlist[i] for i in order if costs[i] <= margin[i] * costs[order[0]]], scales

    def _lines(self, phases: Phases) -> list[gaps.TieLine]:
        if not self._points.stable:
            return []
        # The full search for a gap is the dearest step, and needless for a liquid far from one.
        stability = phases.liquid.one("stability", *self._along_points)
        return [] if (stability > _FAR_FROM_SPLITTING).all() else gaps.monotectics(phases)

    def _scales(self, centre: Values, allow_flat: bool) -> Values | None:
        """For each free parameter, the change that moves ln γ by about 1."""
        x2 = np.linspace(0.05, 0.95, 7)
        liquid, state = self._phases(centre).liquid, ([1 - x2, x2], self._points.T.mean())
        sizes = np.abs(liquid.jacobian(*state)).max(axis=(0, 2))
        if not (np.isfinite(sizes).all() and np.isfinite(liquid.ln_gamma(*state)).all()):
            return None
        flat = {name for name, size in zip(liquid.parameters, sizes, strict=True) if not size}
        if not (allow_flat or flat.isdisjoint(self._free)):
            return None
        scales = dict(zip(liquid.parameters, 1 / np.where(sizes > 0, sizes, 1.0), strict=True))
        scales |= {name: centre[name] / (2 * REACH) for name in self._enthalpies}
        return {name: float(scales[name]) for name in self._free}

    def _cost(self, values: Values) -> tuple[float, bool]:
        """The weighted squares, and whether the liquid splits."""
        phases = self._phases(values)
        try:
            lines = self._lines(phases)
        except SolveError:
            return np.inf, True
        T = equilibria.liquidus(phases, self._x, lines)[0]
        cost = np.sum(((T - self._points.T) / self._points.sigma) ** 2)
        return float(cost) if (T > 0).all() else np.inf, bool(lines)
