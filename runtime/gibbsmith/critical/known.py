"""What knowing the components adds to the shape of a curve, and when they do not fit it."""

from dataclasses import dataclass, field, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.critical.components import DENSITY, P_OFFSET, T_OFFSET, Match, match
from gibbsmith.critical.envelopes import Envelopes
from gibbsmith.critical.matching import Observations
from gibbsmith.critical.posterior import Posterior, spread
from gibbsmith.critical.results import MOLAR_DENSITY, CriticalEstimate, Interval
from gibbsmith.critical.trust import agree
from gibbsmith.errors import DataError
from gibbsmith.mixture import Mixture

# What the discrepancy leaves out, as a standard deviation in ln rhoc: a + b × steepness.
_ERROR_OF_FIT, _ERROR_OF_DENSITY = (0.012, 0.12), (0.03, 0.3)
# The shape of a classical curve says little that the fit has not counted already.
_WEIGHT_IF_CLASSICAL = 0.2
# How far the fitted equation may be from the curve, in the logarithms: before the result is
# doubted, and before the components are taken to be wrong.
_LIMITS = {
    "temperatures": (T_OFFSET, 0.04, 0.09),
    "pressures": (P_OFFSET, 0.2, 0.45),
    "densities": (DENSITY, 0.3, 0.45),
}
_CHECK = "check their names and order, that z is in mole fractions, and the units"


@dataclass(frozen=True)
class Known:
    """Without an ``estimate``, the components were of no use and ``posterior`` is the shape's."""

    posterior: Posterior
    estimate: CriticalEstimate | None = None
    reasons: list[str] = field(default_factory=list)


def with_components(shape: Posterior, mixture: Mixture, unit: str) -> Known:
    """The two estimators err for different reasons, so their probabilities are multiplied."""
    try:
        found = match(Envelopes(mixture), shape.curve.seen, _ln_mass(mixture, unit))
    except DataError as error:
        return Known(shape, reasons=[f"the components were not used, as {error}: {_CHECK}"])
    if wrong := _misses(found, mixture, 2):
        return Known(shape, reasons=[f"these components cannot have given the curve, {wrong}"])
    grid = np.log(shape.rhoc)
    fitted = _probability(found, found.evidence, _ERROR_OF_FIT, grid)
    expected = _probability(found, found.expected, _ERROR_OF_DENSITY, grid)
    # No classical equation follows a real fluid's flat top, or a systematic error. Where the curve
    # has either, only the equation's density counts.
    own = replace(shape, probability=shape.classical * fitted + (1 - shape.classical) * expected)
    interval = own.quantile(0.025), own.quantile(0.975)
    reasons = []
    if doubtful := _misses(found, mixture, 1):
        reasons.append(f"these components are unlikely to have given the curve, {doubtful}")
    if not agree(interval, (shape.quantile(0.005), shape.quantile(0.995))):
        reasons.append(f"the components and the shape of the curve contradict each other: {_CHECK}")
    estimate = _estimate(shape, found, own.quantile(0.5), interval)
    weight = np.interp(shape.classical, (0, 1), (1, _WEIGHT_IF_CLASSICAL))
    both = own.probability * shape.probability**weight
    if not both.sum() > 0:
        return Known(shape, reasons=reasons or [f"the components rule out this curve: {_CHECK}"])
    return Known(replace(shape, probability=both / both.sum()), estimate, reasons)


def molar_mass_of(mixture: Mixture) -> float | None:
    return None if mixture.molar_mass is None else float(mixture.z @ mixture.molar_mass)


def _ln_mass(mixture: Mixture, unit: str) -> float | None:
    mass = 1.0 if unit == MOLAR_DENSITY else molar_mass_of(mixture)
    return None if mass is None else float(np.log(mass))


def _misses(found: Match, mixture: Mixture, level: int) -> str:
    """The quantities that are off by more than the limit of this level, or nothing."""
    off = [
        f"its {name} are {abs(np.expm1(size)):.0%} {'above' if size > 0 else 'below'}"
        for name, limits in _LIMITS.items()
        if abs(size := found.discrepancy[limits[0]]) > limits[level]
        and (name != "densities" or found.density_known)
    ]
    return f"as {' and '.join(off)} the best that {mixture.model} gives: {_CHECK}" if off else ""


def _probability(found: Match, logs: Array, error: tuple[float, float], grid: Array) -> Array:
    from scipy.interpolate import Akima1DInterpolator

    logs = np.maximum(logs - logs.max(), -50)
    inside = np.clip(grid, *found.trials[[0, -1]])
    sharp = np.exp(Akima1DInterpolator(found.trials, logs)(inside)) * (grid == inside)
    probability = spread(sharp, error, abs(found.steepness))
    return np.asarray(probability / probability.sum())


@dataclass(frozen=True)
class _Curves:
    """The fitted equation, between the measured densities."""

    seen: Observations
    fitted: Array

    def __call__(self, rho: Array) -> dict[str, Array]:
        from scipy.interpolate import CubicSpline

        found = {}
        for series, name in enumerate(("T", "p")[: self.seen.means.size]):
            rows = self.seen.series == series
            knots, first = np.unique(self.seen.rho[rows], return_index=True)
            found[name] = np.exp(CubicSpline(knots, self.fitted[rows][first])(rho))
        return found


def _estimate(shape: Posterior, found: Match, rhoc: float, interval: Interval) -> CriticalEstimate:
    curves = _Curves(shape.curve.seen, found.fitted)
    there = {name: float(value) for name, value in curves(np.array(rhoc)).items()}
    return CriticalEstimate(
        "components", rhoc, there["T"], there.get("p"), interval, shape.used.span, _curves=curves
    )
