"""When an estimate is refused, and when it is given but marked as unreliable."""

from collections.abc import Iterator, Mapping

import numpy as np

from gibbsmith.critical.matching import DEPARTURES
from gibbsmith.critical.posterior import Posterior
from gibbsmith.critical.results import CriticalEstimate, Interval
from gibbsmith.errors import DataError

_LEAST_SHARE_INSIDE = 0.8
_WIDEST = 0.15
_STEEPEST_WITHOUT_CUSP = 0.12
_CUSP_SEEN = 0.9
_WIDEST_GAP = 0.5
_WORST_MISFIT = 5.0


def require_span(posterior: Posterior, unit: str) -> None:
    """Refuse unless the critical density very likely has two points on each side of it."""
    rho = np.unique(posterior.used.rho)
    inside = posterior.share_between(rho[1], rho[-2])
    if inside >= _LEAST_SHARE_INSIDE:
        return
    below = posterior.share_between(0, rho[1]) / (1 - inside)
    side = "lower" if below > 0.8 else "higher" if below < 0.2 else "both lower and higher"
    raise DataError(
        f"the data, from {rho[0]:.5g} to {rho[-1]:.5g} {unit}, do not clearly span the critical "
        f"density, and it cannot be extrapolated: add points at {side} densities"
    )


def doubts(
    posterior: Posterior, interval: Interval, estimates: Mapping[str, CriticalEstimate], unit: str
) -> Iterator[str]:
    """Each reason not to trust the result."""
    rhoc, (low, high), rho = posterior.quantile(0.5), interval, posterior.used.rho
    if (half_width := (high - low) / (2 * rhoc)) > _WIDEST:
        yield f"the data fix the critical density only to ±{half_width:.0%}"
    if low < rho[0] or high > rho[-1]:
        yield "the interval reaches beyond the data: measure further on that side"
    if (gap := rho[rho >= rhoc][0] - rho[rho < rhoc][-1]) > _WIDEST_GAP * rhoc:
        yield f"there are no points in a range of {gap:.3g} {unit} around the critical density"
    largest = max(each.size for each in DEPARTURES)
    if posterior.curve.departure.size == largest or posterior.curve.misfit() > _WORST_MISFIT:
        yield (
            "the curve is unlike any that the method was calibrated on: check the units, and that "
            "these are dew and bubble points of one composition"
        )
    if jumps := estimates.get("jumps"):
        if not agree(jumps.nominal_interval, interval):
            yield f"the jumps are least at {jumps.rho:.5g} {unit}, outside the interval"
    elif posterior.cusp < _CUSP_SEEN and posterior.steepness > _STEEPEST_WITHOUT_CUSP:
        yield (
            "the mixture is wide-boiling and its curve shows no cusp, so its shape says little "
            "about the critical point: measure the jumps of cv"
        )
    # Without a cusp, the methods that look for one are not expected to agree.
    checks = [estimates[name].rho for name in ("polynomial", "parametric") if name in estimates]
    if posterior.cusp > 0.5 and len(checks) == 2 and (max(checks) < low or min(checks) > high):
        yield "the polynomial and the parametric fit both lie outside the interval"


def agree(one: Interval, other: Interval) -> bool:
    return one[0] <= other[1] and other[0] <= one[1]
