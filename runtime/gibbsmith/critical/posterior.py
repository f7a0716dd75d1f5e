"""Where the critical density lies, with the error of the models' form as well as the noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.critical.boundary import Boundary
from gibbsmith.critical.library import FEATURELESS, KNOTS, SCALING, builtin_library
from gibbsmith.critical.matching import (
    DEPARTURES,
    Departure,
    FittedCurve,
    Observations,
    log_evidence,
)
from gibbsmith.critical.scatter import without_outliers
from gibbsmith.errors import DataError

# Steps in ln rhoc: of a scan's first pass, and of the result.
_COARSE, _FINE = 0.08, 0.0025
# Each later pass halves the steps beside the peaks that are within this much, in ln probability,
# of the highest. A sharp peak between two trials looks far lower than it is.
_REFINEMENTS = (40.0, 15.0, 6.0, 3.0)
_RULED_OUT = 20.0
_FEWEST_IN_WINDOW, _MOST_IN_WINDOW = 12, 36
# The error of the models' form, as a standard deviation in ln rhoc: a + b × steepness.
# ``scripts/calibrate_critical_point.py`` shows the coverage that these give.
_FORM_ERROR_WITH_CUSP = (0.012, 0.04)
_FORM_ERROR_WITHOUT = (0.022, 0.25)
# Such errors have long tails: this share of them is this many times as large.
_TAIL_SHARE, _TAIL_WIDTH = 0.15, 2.0
# A larger departure from the library could imitate a cusp, or hide one.
_RESOLVES_CUSP = np.array([each.size <= 5e-4 for each in DEPARTURES])
_FIRST_LOOK_DEPARTURES = (DEPARTURES[2], DEPARTURES[-1])


@dataclass(frozen=True)
class Posterior:
    """``probability`` of each critical density ``rhoc``, given the points ``used``.

    ``cusp`` is the probability that the data show the cusp of a real fluid, and ``featureless``
    that they are a plain polynomial. ``classical`` is that they follow a classical equation's
    curve closely. ``steepness`` is |dln T / dln rho| at the critical point,
    which grows with the mixture's boiling range.
    """

    rhoc: Array
    probability: Array
    used: Boundary
    outliers: Array
    curve: FittedCurve
    cusp: float
    featureless: float
    classical: float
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
    boundary, outliers = without_outliers(_upper_part(boundary))
    centre, possible = _first_look(boundary)
    used = _near(boundary, centre).merged(_MOST_IN_WINDOW)
    seen, library = Observations.of(used), builtin_library()
    trials, evidence = _scan(seen, possible, DEPARTURES, _REFINEMENTS)
    weights = np.exp(evidence - evidence.max())
    # The wide margins leave room for the error of the form.
    grid = np.arange(trials[0] - 0.5, trials[-1] + 0.5, _FINE)

    def on_grid(chosen: Array) -> Array:
        return _between_trials(grid, trials, (weights * chosen).sum(axis=(1, 2)))

    total, plain = on_grid(np.ones(1)), on_grid(library.kinds == FEATURELESS)
    with_cusp = np.minimum(on_grid(np.outer(_RESOLVES_CUSP, library.kinds == SCALING)), total)

    middle = _quantile(grid, total, 0.5)
    there = weights[np.abs(trials - middle).argmin()]
    departure, component = np.unravel_index(there.argmax(), there.shape)
    rhoc = float(np.exp(middle))
    curve = FittedCurve(
        seen, rhoc, DEPARTURES[departure], library.means[component], library.modes[component]
    )
    ends, _ = curve.logarithm(rhoc * np.exp([-0.05, 0.05]), 0)
    steepness = float(abs(ends[1] - ends[0]) / 0.1)

    probability = spread(with_cusp, _FORM_ERROR_WITH_CUSP, steepness)
    probability += spread(total - with_cusp, _FORM_ERROR_WITHOUT, steepness)
    probability /= probability.sum()
    parts = with_cusp, plain, on_grid(np.outer(_RESOLVES_CUSP, library.kinds != SCALING))
    cusp, featureless, classical = (float(part.sum() / total.sum()) for part in parts)
    outliers = outliers[(outliers > KNOTS[0] * rhoc) & (outliers < KNOTS[-1] * rhoc)]
    return Posterior(
        np.exp(grid), probability, used, outliers, curve, cusp, featureless, classical, steepness
    )


def _between_trials(grid: Array, trials: Array, weights: Array) -> Array:
    logs = np.interp(grid, trials, np.log(weights + 1e-200), left=-np.inf, right=-np.inf)
    return np.exp(logs)


def spread(probability: Array, form_error: tuple[float, float], steepness: float) -> Array:
    """On a posterior's grid, widened by a standard deviation of a + b × steepness in ln rhoc."""
    reach = probability.size // 2 - 1
    width = form_error[0] + form_error[1] * min(steepness, 1)
    kernel = _long_tailed(np.linspace(-reach * _FINE, reach * _FINE, 2 * reach + 1), width)
    return np.convolve(probability, kernel, mode="same")


def _scan(
    seen: Observations,
    trials: Array,
    departures: Sequence[Departure],
    refinements: Sequence[float] = (),
) -> tuple[Array, Array]:
    """These trials of ln rhoc, with more where it is likely, and the evidence for each."""

    def evidence_at(trials: Array) -> list[Array]:
        return [log_evidence(seen, builtin_library(), np.exp(each), departures) for each in trials]

    evidence = np.array(evidence_at(trials))
    for number, depth in enumerate(refinements):
        profiles = np.logaddexp.reduce(evidence, axis=2)
        padded = np.pad(profiles, ((1, 1), (0, 0)), mode="edge")
        peaks = (profiles >= padded[:-2]) & (profiles >= padded[2:])
        below_best = profiles.max() - profiles
        chosen = (peaks & (below_best < depth)).any(axis=1)
        if number == 0:
            chosen |= below_best.min(axis=1) < 3
        more = (trials[:-1] + trials[1:])[chosen[:-1] | chosen[1:]] / 2
        order = np.argsort(np.append(trials, more))
        trials = np.append(trials, more)[order]
        evidence = np.array([*evidence, *evidence_at(more)])[order]
    return trials, evidence


def _upper_part(boundary: Boundary) -> Boundary:
    """Without the cold ends of a very long curve, where ln T and ln p run away steeply."""
    pressures = np.flatnonzero(np.isfinite(boundary.p))
    far = 0.5 * np.median(boundary.T) > boundary.T
    if pressures.size:
        relative = boundary.p / boundary.p[pressures[boundary.T[pressures].argmax()]]
        far |= (relative < 0.12) | (relative > 20)
    upper = boundary.select(~far)
    return upper if upper.densities >= _FEWEST_IN_WINDOW else boundary


def _first_look(boundary: Boundary) -> tuple[float, Array]:
    """A rough rhoc, and the trials of ln rhoc that cannot be ruled out."""
    if boundary.rho[-1] > 1e4 * boundary.rho[0]:
        boundary = boundary.within(boundary.rho[-1] / 1e4, np.inf)
        boundary.require_enough("within a factor of 10000 of the largest density there are")
    seen = Observations.of(boundary.merged(_MOST_IN_WINDOW))
    scatter = seen.typical_scatter(0)
    if scatter > 0.5 * np.log(boundary.T).std():
        raise DataError(
            f"the points do not trace a curve: T scatters by {scatter * boundary.T.mean():.2g} K, "
            "about as much as it varies, as p-ρ-T points of one phase do. "
            "Give dew and bubble points of one composition, over a "
            "wider range of density"
        )
    # The trials run from well below the data to well above, so that a miss is seen as one.
    trials = np.arange(np.log(boundary.rho[0] / 1.6), np.log(boundary.rho[-1] * 2), _COARSE)
    # With as much scatter as this, they cannot step over the peak.
    blur = np.where(seen.series == 0, 1e-3, 6e-3)
    blurred = replace(seen, scatter=seen.scatter + np.diag(blur**2))
    evidence = np.logaddexp.reduce(_scan(blurred, trials, _FIRST_LOOK_DEPARTURES)[1], axis=(1, 2))
    evidence -= evidence.max()
    possible = np.flatnonzero(evidence > -_RULED_OUT)
    centre = float(np.exp(_quantile(trials, np.exp(evidence), 0.5)))
    return centre, trials[max(possible[0] - 2, 0) : possible[-1] + 3]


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
