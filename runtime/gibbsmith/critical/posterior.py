"""Where the critical density lies, with the error of the models' form as well as the noise."""

from dataclasses import dataclass, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.critical.boundary import Boundary
from gibbsmith.critical.library import KNOTS, builtin_library
from gibbsmith.critical.matching import DEPARTURES, FittedCurve, Observations, log_evidence
from gibbsmith.critical.scatter import without_outliers
from gibbsmith.errors import DataError

# Steps in ln rhoc: of the first look, of the trials, and of the result.
_COARSE, _MEDIUM, _FINE = 0.1, 0.025, 0.0025
_NEGLIGIBLE = 5.0  # in ln probability
_FEWEST_IN_WINDOW = 12
# The error of the models' form, as a standard deviation in ln rhoc: a + b × steepness.
# ``scripts/calibrate_critical_point.py`` shows the coverage that these give.
_FORM_ERROR_WITH_CUSP = (0.012, 0.04)
_FORM_ERROR_WITHOUT = (0.022, 0.25)
# Such errors have long tails: this share of them is this many times as large.
_TAIL_SHARE, _TAIL_WIDTH = 0.15, 2.0
# A larger departure from the library could imitate a cusp, or hide one.
_RESOLVES_CUSP = np.array([each.size <= 5e-4 for each in DEPARTURES])


@dataclass(frozen=True)
class Posterior:
    """``probability`` of each critical density ``rhoc``, given the points ``used``.

    ``cusp`` is the probability that the data show the cusp of a real fluid, and ``steepness`` is
    |dln T / dln rho| at the critical point, which grows with the mixture's boiling range.
    """

    rhoc: Array
    probability: Array
    used: Boundary
    outliers: Array
    curve: FittedCurve
    cusp: float
    steepness: float

    def quantile(self, share: float) -> float:
        return _quantile(self.rhoc, self.probability, share)

    def share_between(self, low: float, high: float) -> float:
        return float(self.probability[(self.rhoc >= low) & (self.rhoc <= high)].sum())

    def given(self, rhoc: float, relative_error: float) -> "Posterior":
        """With an independent measurement of the critical density as well."""
        probability = self.probability * _long_tailed(np.log(self.rhoc / rhoc), relative_error)
        return replace(self, probability=probability / probability.sum())


def locate(boundary: Boundary) -> Posterior:
    """Look once at the whole curve, and then closely at the part that the library covers."""
    from scipy.interpolate import CubicSpline

    boundary, outliers = without_outliers(_upper_part(boundary))
    centre = _first_look(boundary)
    used = _near(boundary, centre)
    seen, library = Observations.of(used), builtin_library()
    trials, evidence = _scan(seen, _trials(used, _MEDIUM, centre))
    fine = np.arange(trials[0], trials[-1], _FINE)
    # Far below the peak the evidence can be ragged, and a spline through it would overshoot.
    evidence = CubicSpline(trials, np.maximum(evidence - evidence.max(), -300))(fine)
    weights = np.exp(evidence - evidence.max())
    weights /= weights.sum()

    total = weights.sum(axis=(1, 2))
    middle = int(np.searchsorted(np.cumsum(total), 0.5))
    departure, component = np.unravel_index(weights[middle].argmax(), weights.shape[1:])
    rhoc = float(np.exp(fine[middle]))
    curve = FittedCurve(
        seen, rhoc, DEPARTURES[departure], library.means[component], library.modes[component]
    )
    ends, _ = curve.logarithm(rhoc * np.exp([-0.05, 0.05]), 0)
    steepness = float(abs(ends[1] - ends[0]) / 0.1)

    with_cusp = weights[:, _RESOLVES_CUSP][:, :, library.has_cusp].sum(axis=(1, 2))
    grid, probability = _with_form_error(fine, with_cusp, total - with_cusp, steepness)
    cusp = float(with_cusp.sum())
    return Posterior(np.exp(grid), probability, used, outliers, curve, cusp, steepness)


def _with_form_error(
    ln_rhoc: Array, with_cusp: Array, without: Array, steepness: float
) -> tuple[Array, Array]:
    """Spread the two parts of the probability, each by its own error, over a wider grid."""
    grid = np.arange(ln_rhoc[0] - 0.5, ln_rhoc[-1] + 0.5, _FINE)
    probability = np.zeros(grid.size)
    for part, (a, b) in ((with_cusp, _FORM_ERROR_WITH_CUSP), (without, _FORM_ERROR_WITHOUT)):
        spread = _long_tailed(grid[:, None] - ln_rhoc, a + b * min(steepness, 1))
        probability += spread @ np.maximum(part, 0)
    return grid, probability / probability.sum()


def _scan(seen: Observations, trials: Array) -> tuple[Array, Array]:
    """The evidence at every third trial, and at those between wherever it is not negligible."""
    sparse = trials[::3]
    evidence = log_evidence(seen, builtin_library(), np.exp(sparse), DEPARTURES)
    promising = evidence.max(axis=(1, 2)) > evidence.max() - _NEGLIGIBLE
    between = np.setdiff1d(trials[np.interp(trials, sparse, promising, right=0) > 0], sparse)
    more = log_evidence(seen, builtin_library(), np.exp(between), DEPARTURES)
    both = np.append(sparse, between)
    return np.sort(both), np.concatenate([evidence, more])[np.argsort(both)]


def _upper_part(boundary: Boundary) -> Boundary:
    """Without the cold ends of a very long curve, where ln T and ln p fall away steeply."""
    far = (boundary.T < 0.5 * np.median(boundary.T)) | (
        boundary.p < 0.12 * np.max(boundary.p, where=np.isfinite(boundary.p), initial=0)
    )
    upper = boundary.select(~far)
    return upper if upper.densities >= _FEWEST_IN_WINDOW else boundary


def _trials(boundary: Boundary, step: float, centre: float | None = None) -> Array:
    """ln rhoc from well below the data to well above, so that a miss is seen as one."""
    low, high = np.log(boundary.rho[0] / 1.8), np.log(boundary.rho[-1] / 0.5)
    if centre:
        low, high = max(low, np.log(centre) - 0.7), min(high, np.log(centre) + 0.7)
    return np.arange(low, high + step, step)


def _first_look(boundary: Boundary) -> float:
    if boundary.rho[-1] > 1e4 * boundary.rho[0]:
        boundary = boundary.within(boundary.rho[-1] / 1e4, np.inf)
        boundary.require_enough("within a factor of 10000 of the largest density there are")
    seen = Observations.of(boundary)
    scatter = np.sqrt(np.median(np.diag(seen.scatter)[seen.series == 0]))
    if scatter > 0.5 * np.log(boundary.T).std():
        raise DataError(
            f"the points do not trace a curve: T scatters by {scatter * boundary.T.mean():.2g} K, "
            "about as much as it varies. Give dew and bubble points of one composition, over a "
            "wider range of density"
        )
    trials = np.exp(_trials(boundary, _COARSE))
    loose = [each for each in DEPARTURES if each.size > 1e-3]
    evidence = log_evidence(seen, builtin_library(), trials, loose)
    return _quantile(trials, np.exp(evidence - evidence.max()).sum(axis=(1, 2)), 0.5)


def _near(boundary: Boundary, centre: float) -> Boundary:
    """The points within the library's knots, and the next nearest if those are few."""
    reach = np.maximum(np.log(KNOTS[0] * centre / boundary.rho), boundary.rho / centre - KNOTS[-1])
    each_density = np.unique(reach)
    limit = each_density[min(_FEWEST_IN_WINDOW, each_density.size) - 1]
    return boundary.select(reach <= max(limit, 0))


def _long_tailed(distance: Array, width: float) -> Array:
    parts = ((1 - _TAIL_SHARE, width), (_TAIL_SHARE, _TAIL_WIDTH * width))
    return np.sum([share / w * np.exp(-((distance / w) ** 2) / 2) for share, w in parts], axis=0)


def _quantile(values: Array, weights: Array, share: float) -> float:
    return float(np.interp(share * weights.sum(), np.cumsum(weights) - weights / 2, values))
