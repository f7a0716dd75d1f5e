"""Where a liquidus fit starts.

Many guesses are moved downhill at once on a cheap stand-in: each point's distance from saturation
at its own measured temperature, turned into kelvins. It needs no root-finding, and it vanishes
where the true deviation does.
"""

from collections.abc import Sequence

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting import spread_starts
from gibbsmith.liquid.models import usually_fitted
from gibbsmith.solid_liquid.phases import Phases

Values = dict[str, float]

# In units of the change in a parameter that moves ln γ by about 1.
_REACH = 6.0
_LONGEST_STEP = 3.0
_DISTINCT = 0.3
_GUESSES_PER_PARAMETER = 20
_MOST_GUESSES = 60
_STEPS = 25
_MOST_POINTS = 60
_SHORTLIST = 6


def inner_compositions(count: int) -> Array:
    """A few mixtures along each binary, with a little of everything else."""
    shares, corners = np.linspace(0.05, 0.95, 7), np.eye(count)[..., None]
    edges = [
        corners[i] * (1 - shares) + corners[j] * shares for j in range(count) for i in range(j)
    ]
    x = np.hstack(edges) + 0.01 * (count > 2)
    return x / x.sum(axis=0)


def neutral(phases: Phases, free: Sequence[str], T: float) -> tuple[Values, Values]:
    """The values around which to search, and the change in each that moves ln γ by about 1.

    There are no changes if the model has no finite value.
    """
    liquid, x = phases.liquid, inner_compositions(phases.count)
    own = [name for name in free if name in liquid.places]
    unknown = set(usually_fitted(liquid.kernels)) - set(liquid.kernels.defaults)
    unknown -= set(liquid.kernels.facts.get("positive", ()))
    blank = [name for name in own if liquid.places[name][0] in unknown]
    # A model may be singular or flat where its parameters are all 0, but hardly at 1 as well.
    for guess in (0.0, 1.0, None):
        centre = phases.entries | ({} if guess is None else dict.fromkeys(blank, guess))
        trial = liquid.with_entries(centre)
        sizes = np.abs(trial.jacobian(x, T, own)).max(axis=(0, 2))
        finite = np.isfinite(sizes).all() and np.isfinite(trial.ln_gamma(x, T)).all()
        if finite and (guess != 0 or sizes.all()):
            scales = dict(zip(own, (1 / np.where(sizes > 0, sizes, 1.0)).tolist(), strict=True))
            return centre, {name: scales.get(name, centre[name] / (2 * _REACH)) for name in free}
    return centre, {}


class Screen:
    """The stand-in around ``centre``. A guess is a row of changes in units of ``scales``."""

    def __init__(
        self, phases: Phases, x: Array, T: Array, sigma: Array, centre: Values, scales: Values
    ) -> None:
        self._liquid, self._centre, self._names = phases.liquid, centre, list(scales)
        self._scales = np.array(list(scales.values()))
        self._origin = np.array([centre[name] for name in scales])
        # A pure component melts at Tm whatever the parameters are.
        mixed = np.flatnonzero(x.max(axis=0) < 1)
        mixed = mixed[np.lexsort(x[:, mixed])]
        count = min(mixed.size, _MOST_POINTS * (len(x) - 1))
        chosen = mixed[np.linspace(0, mixed.size - 1, count).round().astype(int)]
        self._x, self._T, self._solids = x[:, chosen], T[chosen], list(phases.crystals)
        levels, slopes = phases.saturation(self._T)
        with np.errstate(divide="ignore"):
            self._ideal = (np.log(self._x) - levels)[self._solids, None]
        self._weights = 1 / (slopes[self._solids, None] * sigma[chosen])
        self._own = np.array([name in phases.liquid.places for name in scales])
        self._at_centre = phases.jacobian(self._x, self._T, self._names)[self._solids, :, None]
        self._held = self._liquid.ln_gamma(self._x, self._T)[:, None]

    def starts(self, bounds: Array) -> list[Values]:
        """The lowest few distinct minima of the stand-in, best first."""
        box = dict.fromkeys(self._names, (-_REACH, _REACH))
        spread = spread_starts(box, min(_GUESSES_PER_PARAMETER * len(box), _MOST_GUESSES))
        guesses = np.array([[0.0] * len(box), *(list(each.values()) for each in spread)])
        # In many dimensions nearly all of a box is far from its centre, where most liquids are.
        guesses[::2] /= max(1, len(box) - 2)
        with np.errstate(all="ignore"):
            guesses, costs = self._downhill(guesses, (bounds - self._origin) / self._scales)
        kept: list[Array] = []
        for guess in guesses[np.argsort(costs, kind="stable")]:
            if len(kept) < _SHORTLIST and all(abs(guess - k).max() > _DISTINCT for k in kept):
                kept.append(guess)
        return [
            self._centre | dict(zip(self._names, values.tolist(), strict=True))
            for values in self._origin + self._scales * kept
        ]

    def _downhill(self, guesses: Array, bounds: Array) -> tuple[Array, Array]:
        """Damped Gauss-Newton steps for every guess together, and the costs that they reach."""
        guesses, damping = np.clip(guesses, *bounds), np.full(len(guesses), 1e-3)
        (costs, normal, gradient), moving = self._linearise(guesses), np.arange(len(guesses))
        for _ in range(_STEPS):
            ridge = damping[moving] * np.einsum("gii->g", normal[moving]) + 1e-200
            damped = normal[moving] + ridge[:, None, None] * np.eye(len(self._names))
            step = -np.linalg.solve(damped, gradient[moving, :, None])[..., 0]
            length = np.abs(step).max(axis=1)
            step /= np.maximum(length / _LONGEST_STEP, 1)[:, None]
            trial = np.clip(guesses[moving] + step, *bounds)
            found = self._linearise(trial)
            better = found[0] < costs[moving]
            for old, new in zip((guesses, costs, normal, gradient), (trial, *found), strict=True):
                old[moving[better]] = new[better]
            damping[moving] = np.maximum(damping[moving] * np.where(better, 1 / 8, 6), 1e-12)
            if not (moving := moving[length > 1e-3]).size:
                break
        return guesses, costs

    def _linearise(self, guesses: Array) -> tuple[Array, Array, Array]:
        """Each guess's cost and normal equations; an infinite cost where the model fails."""
        slopes, ln_gamma = np.repeat(self._at_centre, len(guesses), axis=2), self._held
        if self._own.any():
            values = zip(self._names, (self._origin + self._scales * guesses).T, strict=True)
            own = {name: each for name, each in values if name in self._liquid.places}
            ln_gamma, by_own = self._liquid.trials(own, self._x, self._T)
            slopes[:, self._own] = by_own[self._solids]
        slopes *= self._scales[:, None, None]
        # The condition is linear in an enthalpy of fusion.
        shifts = np.einsum("kigp,gi->kgp", slopes[:, ~self._own], guesses[:, ~self._own])
        above = (ln_gamma[self._solids] + shifts + self._ideal) * self._weights
        # Each point belongs to the solid that freezes first.
        residuals, first = above.max(axis=0), above.argmax(axis=0)
        jacobian = np.choose(first, slopes * self._weights[:, None])
        costs = np.sum(residuals**2, axis=1)
        normal = np.einsum("igp,jgp->gij", jacobian, jacobian)
        gradient = np.einsum("igp,gp->gi", jacobian, residuals)
        failed = ~np.isfinite(costs + np.einsum("gii->g", normal))
        costs[failed], normal[failed], gradient[failed] = np.inf, 0.0, 0.0
        return costs, normal, gradient
