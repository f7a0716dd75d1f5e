"""Starts for a liquidus fit: many guesses, all moved downhill at once on a cheap stand-in.

The stand-in is each point's distance from saturation at its own measured temperature, turned
into kelvins. It needs no root-finding, and it vanishes where the true deviation does.
"""

from collections.abc import Mapping

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.fitting import spread_starts
from gibbsmith.solid_liquid.phases import Phases
from gibbsmith.solid_liquid.points import LiquidusPoints

Values = dict[str, float]

# In units of the change in a parameter that moves ln γ by about 1.
REACH = 6.0
_LONGEST_STEP = 3.0
_DISTINCT = 0.3
_GUESSES_PER_PARAMETER = 20
_STEPS = 25
_MOST_POINTS = 50


class Screen:
    """The stand-in around ``centre``. A guess is a row of changes in units of ``scales``."""

    def __init__(
        self,
        kernels: Kernels,
        phases: Phases,
        points: LiquidusPoints,
        centre: Values,
        scales: Values,
    ) -> None:
        self._kernels, self._centre, self._names = kernels, centre, list(scales)
        self._scales = np.array(list(scales.values()))
        # A pure component melts at Tm whatever the parameters are.
        mixed = np.flatnonzero((points.x2 > 0) & (points.x2 < 1))
        mixed = mixed[np.argsort(points.x2[mixed])]
        count = min(mixed.size, _MOST_POINTS)
        chosen = mixed[np.linspace(0, mixed.size - 1, count).round().astype(int)]
        self._x, self._T = points.x[:, chosen], points.T[chosen]
        levels, slopes = phases.saturation(self._T)
        self._solids = list(phases.crystals)
        self._ideal = (np.log(self._x) - levels)[self._solids, None]
        self._weights = 1 / (slopes[self._solids, None] * points.sigma[chosen])
        self._columns = [phases.parameters.index(name) for name in scales]
        self._at_centre = phases.jacobian(self._x, self._T)[:, :, None]

    def starts(self, lower_bounds: Mapping[str, float], count: int) -> list[Values]:
        """The lowest few distinct minima of the stand-in, best first."""
        box = dict.fromkeys(self._names, (-REACH, REACH))
        spread = spread_starts(box, _GUESSES_PER_PARAMETER * len(box))
        guesses = np.array([[0.0] * len(box), *(list(each.values()) for each in spread)])
        room = [lower_bounds.get(name, -np.inf) - self._centre[name] for name in self._names]
        with np.errstate(all="ignore"):
            guesses, costs = self._downhill(guesses, room / self._scales)
        kept: list[Array] = []
        for guess in guesses[np.argsort(costs, kind="stable")]:
            if len(kept) < count and all(abs(guess - other).max() > _DISTINCT for other in kept):
                kept.append(guess)
        return [
            self._centre | {name: float(value) for name, value in self._values(guess).items()}
            for guess in kept
        ]

    def _values(self, changes: Array) -> dict[str, Array]:
        return {
            name: self._centre[name] + self._scales[i] * changes[..., i]
            for i, name in enumerate(self._names)
        }

    def _downhill(self, guesses: Array, lowest: Array) -> tuple[Array, Array]:
        """Damped Gauss-Newton steps for every guess together, and the costs that they reach."""
        guesses, damping = np.maximum(guesses, lowest), np.full(len(guesses), 1e-3)
        costs, normal, gradient = self._linearise(guesses)
        for _ in range(_STEPS):
            ridge = damping * np.einsum("gii->g", normal) + 1e-200
            damped = normal + ridge[:, None, None] * np.eye(len(lowest))
            step = -np.linalg.solve(damped, gradient[..., None])[..., 0]
            length = np.abs(step).max(axis=1, keepdims=True)
            trial = np.maximum(guesses + step / np.maximum(length / _LONGEST_STEP, 1), lowest)
            found = self._linearise(trial)
            better = found[0] < costs
            for old, new in zip((guesses, costs, normal, gradient), (trial, *found), strict=True):
                old[better] = new[better]
            damping = np.where(better, np.maximum(damping / 8, 1e-12), damping * 6)
            if length.max() < 1e-3:
                break
        return guesses, costs

    def _linearise(self, guesses: Array) -> tuple[Array, Array, Array]:
        """Each guess's cost and normal equations; an infinite cost where the model fails."""
        values = self._centre | self._values(guesses[:, None, :])
        own = {name: values[name] for name in self._kernels.parameters}
        shape = (2, len(guesses), self._T.size)
        # The generated NumPy module takes arrays of parameters too.
        module = self._kernels.module("numpy")
        x = np.broadcast_to(self._x[:, None], shape)
        excess = np.array(module.ln_gamma(*x, self._T, **own))
        slopes = np.array(
            np.broadcast_to(self._at_centre, (2, self._at_centre.shape[1], *shape[1:]))
        )
        if own:
            by_own = module.ln_gamma_jacobian(*x, self._T, **own)
            slopes[:, : len(own)] = np.reshape(by_own, (2, len(own), *shape[1:]))
        slopes = slopes[:, self._columns] * self._scales[:, None, None]
        for i, name in enumerate(self._names):
            if name not in own:  # the condition is linear in an enthalpy of fusion
                excess += slopes[:, i] * guesses[:, i, None]
        above = (excess[self._solids] + self._ideal) * self._weights
        slopes = slopes[self._solids] * self._weights[:, None]
        # Each point belongs to the solid that freezes first.
        first = above[0] >= above[-1]
        residuals, jacobian = above.max(axis=0), np.where(first, slopes[0], slopes[-1])
        costs = np.sum(residuals**2, axis=1)
        normal = np.einsum("igp,jgp->gij", jacobian, jacobian)
        gradient = np.einsum("igp,gp->gi", jacobian, residuals)
        failed = ~np.isfinite(costs + np.einsum("gii->g", normal))
        costs[failed], normal[failed], gradient[failed] = np.inf, 0.0, 0.0
        return costs, normal, gradient
