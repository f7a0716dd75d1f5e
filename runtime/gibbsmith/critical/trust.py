"""When an estimate is refused, and when it is given but marked as unreliable."""

from collections.abc import Iterator, Mapping

import numpy as np

from gibbsmith.critical.matching import DEPARTURES
from gibbsmith.critical.posterior import Posterior
from gibbsmith.critical.results import CriticalEstimate, Interval
from gibbsmith.errors import DataError

_LEAST_SHARE_INSIDE, _SHARE_INSIDE_IF_VAGUE, _VAGUE = 0.8, 0.95, 0.2
# Without a cusp, a flat top that merely begins at the end of the data can pass for the whole.
_LEAST_MARGIN, _SAFE_MARGIN, _AMPLE_MARGIN = 0.1, 0.15, 0.45
_WIDEST = 0.15
_STEEPEST_WITHOUT_CUSP = 0.12
_CUSP_SEEN = 0.9
_WIDEST_GAP = 0.5
_WORST_MISFIT = 5.0
_MOST_SCATTER_IN_T = 0.004
# Well below hydrogen's 31 kg/m3 and helium-3's 115 kPa.
_LEAST_DENSITY, _LEAST_PRESSURE = 25.0, 5e4


def require_span(posterior: Posterior, unit: str, *, located: bool = False) -> None:
    """Refuse unless the critical density very likely has two points on each side of it.

    ``located`` says that another measurement has found it among the data.
    """
    rho = np.unique(posterior.used.rho)
    below, above = posterior.share_between(0, rho[1]), posterior.share_between(rho[-2], np.inf)
    margin = _margin(posterior, located)
    width = (posterior.quantile(0.975) - posterior.quantile(0.025)) / posterior.quantile(0.5) / 2
    # The flat top of one branch can look like a whole curve, but then nothing fixes the estimate.
    vague = margin < _AMPLE_MARGIN and width > _VAGUE
    needed = _SHARE_INSIDE_IF_VAGUE if vague else _LEAST_SHARE_INSIDE
    unmarked = not located and posterior.featureless > 0.5 and not _centred_on_top(posterior)
    if 1 - below - above >= needed and margin >= _LEAST_MARGIN and not unmarked:
        return
    share = 0.5 if unmarked or not below + above else below / (below + above)
    side = "lower" if share > 0.8 else "higher" if share < 0.2 else "both lower and higher"
    raise DataError(
        f"the data, from {rho[0]:.5g} to {rho[-1]:.5g} {unit}, do not clearly span the critical "
        f"density, and it cannot be extrapolated: add points at {side} densities"
        + ("" if "p" in posterior.used.series() else ", or give pressures too")
    )


def _centred_on_top(posterior: Posterior) -> bool:
    """Whether the points pass the maxima of T and p, with the estimate on the flat between."""
    series = [values for _, values in posterior.used.series().values()]
    peaks = len(series) == 2 and all(1 < each.argmax() < each.size - 2 for each in series)
    return peaks and posterior.steepness <= _STEEPEST_WITHOUT_CUSP


def _margin(posterior: Posterior, located: bool) -> float:
    """How far the data reach past the estimate on their shorter side, where that matters."""
    if located or posterior.cusp >= _CUSP_SEEN:
        return np.inf
    low, high = np.array(posterior.used.span) / posterior.quantile(0.5)
    return float(min(1 - low, high - 1))


def doubts(
    posterior: Posterior, interval: Interval, estimates: Mapping[str, CriticalEstimate], unit: str
) -> Iterator[str]:
    """Each reason not to trust the result."""
    rhoc, (low, high), rho = posterior.quantile(0.5), interval, posterior.used.rho
    if (half_width := (high - low) / (2 * rhoc)) > _WIDEST:
        yield f"the data fix the critical density only to ±{half_width:.0%}"
    if low < rho[0] or high > rho[-1]:
        yield "the interval reaches beyond the data: measure further on that side"
    elif _margin(posterior, "jumps" in estimates) < _SAFE_MARGIN:
        yield "the data end close to the critical density: measure further on that side"
    if (gap := rho[rho >= rhoc][0] - rho[rho < rhoc][-1]) > _WIDEST_GAP * rhoc:
        yield f"there are no points in a range of {gap:.3g} {unit} around the critical density"
    if (scatter := posterior.curve.seen.typical_scatter(0)) > _MOST_SCATTER_IN_T:
        yield (
            f"T scatters by {scatter * posterior.used.T.mean():.2g} K: check that all the points "
            "are of one composition"
        )
    largest = max(each.size for each in DEPARTURES)
    if posterior.curve.departure.size == largest or posterior.curve.misfit() > _WORST_MISFIT:
        yield (
            "the curve is unlike any that the method was calibrated on: check the units, and that "
            "these are dew and bubble points of one composition"
        )
    known = "components" in estimates
    if posterior.featureless > 0.5 and not known:
        yield "the curve is a plain parabola or the like, and nothing in it marks a critical point"
    if jumps := estimates.get("jumps"):
        if not agree(jumps.nominal_interval, interval):
            yield f"the jumps are least at {jumps.rho:.5g} {unit}, outside the interval"
    elif not known and posterior.cusp < _CUSP_SEEN and posterior.steepness > _STEEPEST_WITHOUT_CUSP:
        yield (
            "the mixture is wide-boiling and its curve shows no cusp, so its shape says little "
            "about the critical point: give its components, or measure the jumps of cv"
        )
    # Without a cusp, the methods that look for one are not expected to agree.
    checks = [estimates[name].rho for name in ("polynomial", "parametric") if name in estimates]
    if posterior.cusp > 0.5 and len(checks) == 2 and (max(checks) < low or min(checks) > high):
        yield "the polynomial and the parametric fit both lie outside the interval"


def unlikely_units(posterior: Posterior, unit: str) -> Iterator[str]:
    """The method is blind to the scale of density and pressure, but their labels would be wrong."""
    used = posterior.used
    if (highest := used.rho.max()) < _LEAST_DENSITY:
        yield f"no fluid is critical below {highest:.3g} {unit}: are the densities in other units?"
    if "p" in used.series() and (highest := np.nanmax(used.p)) < _LEAST_PRESSURE:
        yield f"no fluid is critical below {highest:.3g} Pa: are the pressures in other units?"


def agree(one: Interval, other: Interval) -> bool:
    return one[0] <= other[1] and other[0] <= one[1]
