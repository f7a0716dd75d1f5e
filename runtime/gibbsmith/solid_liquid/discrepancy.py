"""How far the true liquidus may lie from a fitted one.

Each solid's branch is the fitted one plus a Gaussian process, conditioned on the residuals. Its
parts are the fitted parameters, the melting data, any other smooth ln γ, a drift that neighbouring
points share, and noise. The sizes of the last three are averaged over by how well they explain the
residuals. What no residual can show, such as a change of crystal beyond the last point, grows with
the distance from the nearest point. ``scripts/check_eutectics.py`` names the files that set the
constants, and checks them on others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting import Covariance
from gibbsmith.solid_liquid.phases import Phases
from gibbsmith.solid_liquid.solids import Solid

# Of ordinary calorimetry, for a solid that states none: K, and a share of Hfus.
_TM_STDERR = 0.5
_HFUS_STDERR = 0.05
# An unstated dCp lies between 0 and the entropy of fusion.
_DCP_STDERR = 0.5
# The whole range of composition counts as this many kelvins of distance.
_ACROSS = 60.0
# The distances, in K, over which another model's ln γ and a drift change.
_MODEL_RANGE = 40.0
_DRIFT_RANGE = 15.0
# The median and the logarithmic spread of the sizes: ln γ at infinite dilution, K, and K.
_SIZES = ((0.2, 1.2), (0.3, 1.5), (0.3, 1.5))
# In K: the unseen error far from any point, and the distance at which it has mostly set in.
_UNSEEN = 1.0
_UNSEEN_RANGE = 10.0
# An error that all the points share, as a multiple of the rms of their residuals.
_SHARED = 1.0
# Published errors have heavier tails than a normal distribution.
_DEGREES_OF_FREEDOM = 4
# A parameter is free to move ln γ by about this much at the points.
_PARAMETER_REACH = 3.0
_MOST_POINTS = 80


@dataclass(frozen=True)
class Sites:
    """Points ``x[component, i]`` and ``T[i]`` on the branch of ``solid[i]``.

    ``gradient[parameter, i]`` holds the derivatives of T by the fitted parameters.
    """

    x: Array
    T: Array
    solid: Any
    gradient: Array

    def __getitem__(self, chosen: Any) -> "Sites":
        return Sites(
            self.x[:, chosen], self.T[chosen], self.solid[chosen], self.gradient[:, chosen]
        )

    def column(self) -> "Sites":
        """The same, shaped to broadcast against other sites."""
        return self[np.arange(self.T.size)[:, None]]


def coverage_factor(level: float) -> float:
    """The half-width of an interval, in the standard deviations that ``Discrepancy`` gives."""
    return Covariance((), np.empty((0, 0)), _DEGREES_OF_FREEDOM).coverage_factor(level)


def highest_melting_point(phases: Phases, level: float) -> float:
    """No eutectic lies above this: the lowest Tm, with its own error."""
    solids = [crystal.solid for crystal in phases.crystals.values()]
    errors = [_errors(each)[0] for each in solids]
    reach = coverage_factor(level) * np.hypot(errors, _UNSEEN)
    return float(np.min([each.Tm for each in solids] + reach))


class Discrepancy:
    """The true liquidus minus the fitted one, given the ``residuals`` at the ``measured`` sites."""

    def __init__(self, phases: Phases, measured: Sites, residuals: Array, sigma: Array) -> None:
        self._phases, self._mixtures = phases, measured[measured.x.max(axis=0) < 1]
        self._shared = _SHARED**2 * np.mean(residuals**2)
        order = np.lexsort((measured.T, measured.solid))
        kept = order[np.linspace(0, order.size - 1, min(order.size, _MOST_POINTS)).astype(int)]
        self._measured, residuals = measured[kept], residuals[kept]
        effects = np.abs(self._measured.gradient / self._kelvins(self._measured)).max(axis=1)
        self._reach = _PARAMETER_REACH / np.where(effects > 1e-30, effects, np.inf)
        steps = np.array(list(product([-2, -1, 0, 1, 2], repeat=3)), float)
        medians, spreads = np.transpose(_SIZES)
        variances = (medians * np.exp(spreads * steps)) ** 2
        self._variances = np.column_stack([np.ones(len(steps)), variances[:, :2]])
        noise = np.diag((sigma[kept] / np.median(sigma)) ** 2) * variances[:, 2, None, None]
        parts = self._parts(self._measured.column(), self._measured)
        roots = np.linalg.cholesky(np.tensordot(self._variances, parts, 1) + noise)
        whiten = np.linalg.inv(roots)
        misfit = ((whiten @ residuals) ** 2).sum(axis=1) + (steps**2).sum(axis=1)
        evidence = -misfit / 2 - np.log(np.einsum("hii->hi", roots)).sum(axis=1)
        weights = np.exp(evidence - evidence.max())
        likely = weights > 1e-4
        self._weights = weights[likely] / weights[likely].sum()
        self._variances, self._whiten = self._variances[likely], whiten[likely]
        self._white = self._whiten @ residuals

    def along(self, sites: Sites) -> tuple[Array, Array]:
        """The mean and the standard deviation at each site, in K."""
        means, explained = self._conditioned(sites)
        variances = self._variances @ self._parts(sites, sites) - (explained**2).sum(axis=1)
        # Between the points the band keeps the width that it has halfway, and so is smooth.
        apart = np.sort(self._distances(self._measured, self._measured), axis=0)[1:2]
        spacing = np.median(apart[np.isfinite(apart)]) if np.isfinite(apart).any() else 0.0
        nearest = np.maximum(self._distances(self._measured, sites).min(axis=0), spacing / 2)
        return self._pooled(means, variances, _unseen(nearest) + self._shared)

    def combined(self, sites: Sites, weights: Array) -> tuple[Array, Array]:
        """The same for the sums ``weights @ discrepancy``."""
        means, explained = self._conditioned(sites)
        parts = self._parts(sites.column(), sites)
        prior = self._variances @ np.einsum("ai,pij,aj->pa", weights, parts, weights)
        variances = prior - ((explained @ weights.T) ** 2).sum(axis=1)
        nearest = self._distances(self._mixtures, sites).min(axis=0, initial=np.inf)
        # The shared error may be all branches' or each one's own, which moves the composition.
        shares = np.maximum(weights.sum(axis=1) ** 2, (weights**2).sum(axis=1))
        unseen = weights**2 @ _unseen(nearest) + shares * self._shared
        return self._pooled(means @ weights.T, variances, unseen)

    def _conditioned(self, sites: Sites) -> tuple[Array, Array]:
        """For each choice of sizes, the mean, and the root of what the points explain."""
        parts = self._parts(self._measured.column(), sites)
        explained = self._whiten @ np.tensordot(self._variances, parts, 1)
        return np.einsum("hi,hij->hj", self._white, explained), explained

    def _pooled(self, means: Array, variances: Array, unseen: Array) -> tuple[Array, Array]:
        mean = self._weights @ means
        variance = self._weights @ (np.maximum(variances, 0) + (means - mean) ** 2)
        return mean, np.sqrt(variance + unseen)

    def _parts(self, a: Sites, b: Sites) -> Array:
        """The covariances from parameters and melting data, from other models, and from drift."""
        same, distance = a.solid == b.solid, _distance(a, b)
        known = sum(map(np.multiply, self._moves(a), self._moves(b)), np.zeros(distance.shape))
        # ln γ of a nearly pure component vanishes as the square of the other fractions.
        own = [self._kelvins(s) * (1 - np.choose(s.solid, s.x)) ** 2 for s in (a, b)]
        models = own[0] * own[1] * np.exp(-((distance / _MODEL_RANGE) ** 2) / 2)
        return np.array([known, same * models, same * np.exp(-distance / _DRIFT_RANGE)])

    def _moves(self, sites: Sites) -> Sequence[Array]:
        """The change in T for one standard deviation of each parameter and melting datum."""
        moves = list(np.einsum("p,p...->p...", self._reach, sites.gradient))
        kelvins = self._kelvins(sites)
        for k, crystal in self._phases.crystals.items():
            data = zip(
                _errors(crystal.solid), crystal.saturation_by_melting_data(sites.T), strict=True
            )
            moves += [(sites.solid == k) * kelvins * error * slope for error, slope in data]
        return moves

    def _kelvins(self, sites: Sites) -> Array:
        """How far a branch moves if ln γ changes by 1."""
        level = np.choose(sites.solid, self._phases.saturation(sites.T)[1])
        liquid = np.choose(sites.solid, self._phases.liquid.slopes(sites.x, sites.T)[:, -1])
        return 1 / np.fmax(level - liquid, np.abs(level) / 10)

    @staticmethod
    def _distances(points: Sites, sites: Sites) -> Array:
        """``[point, site]``, which is infinite between different branches."""
        column = points.column()
        return np.where(column.solid == sites.solid, _distance(column, sites), np.inf)


def _errors(solid: Solid) -> tuple[float, float, float]:
    """The standard uncertainties of Tm, Hfus and dCp."""
    return (
        _TM_STDERR if solid.Tm_stderr is None else solid.Tm_stderr,
        _HFUS_STDERR * solid.Hfus if solid.Hfus_stderr is None else solid.Hfus_stderr,
        _DCP_STDERR * (abs(solid.dCp) / 2 or solid.Hfus / solid.Tm),
    )


def _unseen(nearest: Array) -> Array:
    """The variance of what no point shows, at this distance from the nearest."""
    return _UNSEEN**2 * (1 - np.exp(-nearest / _UNSEEN_RANGE))


def _distance(a: Sites, b: Sites) -> Array:
    across = sum((first - second) ** 2 for first, second in zip(a.x, b.x, strict=True)) / 2
    return np.sqrt(_ACROSS**2 * across + (a.T - b.T) ** 2)
