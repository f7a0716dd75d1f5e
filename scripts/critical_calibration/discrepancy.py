"""Learn how Peng-Robinson's curves differ from those of the reference equations."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import softmax

from critical_calibration.curve import Curve
from critical_calibration.reference import TUNING_GROUPS, reference_curves
from gibbsmith._inputs import Array
from gibbsmith.critical.components import STEEPNESS, Prior, linearise
from gibbsmith.critical.envelopes import Envelopes, as_mixture
from gibbsmith.critical.matching import Observations
from gibbsmith.errors import GibbsmithError

CURVES_PER_GROUP, GAUSSIANS = 120, 4
# Each Gaussian is drawn towards the spread of all the curves, as by this many of them.
SHRINKAGE = 3.0
# A curve that the polynomials miss by more, in ln T, has a kink or a loop.
_WORST_FIT = 1.2e-3


def discrepancy_of(curve: Curve) -> Array | None:
    """At the true critical density; None where Peng-Robinson cannot follow the curve."""
    reduced = np.linspace(*np.clip((0.3, 1.8), *curve.reduced_range), 30)
    exact = curve.measure(reduced, np.random.default_rng(0), T_noise=0.0, p_noise=0.0)
    logs, series = np.log([exact["T"], exact["p"]]).ravel(), np.repeat([0, 1], reduced.size)
    seen = Observations(np.tile(exact["rho"], 2), series, logs, np.zeros(2), np.zeros(0))
    try:
        envelopes = Envelopes(as_mixture(curve.components, curve.z))
    except GibbsmithError:
        return None
    linear = linearise(envelopes, seen, np.log([curve.rhoc]), 0.0)
    misfit = np.sqrt(np.mean((linear.fitted[0] - logs)[series == 0] ** 2))
    usable = misfit < _WORST_FIT and envelopes.volume_ratio is not None
    return linear.discrepancy[0] if usable else None


def tuning_curves(count: int = CURVES_PER_GROUP) -> list[Curve]:
    return [c for group in TUNING_GROUPS for c in reference_curves(group, count, held_out=False)]


def discrepancies(curves: Sequence[Curve]) -> Array:
    return np.array([each for each in map(discrepancy_of, curves) if each is not None])


def train(vectors: Array) -> list[Prior]:
    """A mixture of Gaussians, by expectation-maximisation from classes of steepness."""
    overall = np.cov(vectors.T)
    overall += 0.1 * np.diag(np.diag(overall))
    ranks = vectors[:, STEEPNESS].argsort().argsort()
    shares = np.eye(GAUSSIANS)[ranks * GAUSSIANS // len(vectors)]
    for _ in range(12):
        priors, scores = [], []
        for share in shares.T:
            mean = share @ vectors / share.sum()
            scatter = (vectors - mean).T * share @ (vectors - mean) + SHRINKAGE * overall
            root = np.linalg.cholesky(scatter / (share.sum() + SHRINKAGE))
            distance = (solve_triangular(root, (vectors - mean).T, lower=True) ** 2).sum(axis=0)
            priors.append(Prior(share.mean(), mean, root))
            scores.append(np.log(share.mean()) - distance / 2 - np.log(np.diag(root)).sum())
        shares = softmax(np.array(scores).T, axis=1)
    return priors


def probe() -> Array:
    """A training in miniature, kept in the file to show when that is stale."""
    first = discrepancies(tuning_curves(1))
    small = train(np.concatenate([first, first * 1.1, first[::-1] * 0.8]))
    return np.concatenate([[CURVES_PER_GROUP], *first, *(each.root.ravel() for each in small)])
