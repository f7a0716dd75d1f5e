"""The search for the least-squares minimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._roots import find_root
from gibbsmith.errors import SolveError
from gibbsmith.fitting.problem import Observations, Parameter, Predict, Problem
from gibbsmith.fitting.solution import SHOWS_SCATTER, Linearisation, Solution

Noise = Literal["stated", "common", "by-group", "padded"]

_SETTLED = 0.02
# A group's stated uncertainty counts as this many points when its scatter is estimated, so that a
# group that the model can pass through does not take over the fit.
_STATED_POINTS = 1.0
# Beyond this many standard deviations, a robust fit lets a point's pull fall with its distance.
_OUTLYING = 3.0
# Padded residuals are relative. A group that is missed this many times worse than the best one is
# beyond the model's reach, and gets an error of its own, so as not to spoil the rest.
_FIRST_PADDING, _APART = 0.05, 5.0


@dataclass(frozen=True)
class _Minimum:
    x: Array
    cost: float
    converged: bool


def least_squares(
    predict: Predict,
    parameters: Sequence[Parameter],
    groups: Sequence[Observations],
    *,
    starts: Sequence[Mapping[str, float]] = (),
    noise: Noise = "common",
    noise_floor: float = 1e-12,
    robust: bool = False,
    tolerance: float = 1e-10,
    max_steps: int = 200,
    reweightings: int = 8,
) -> Solution:
    """Minimise the weighted squares, from the parameters' own values and each of ``starts``.

    ``noise`` says what the groups' uncertainties mean: true standard deviations ("stated"), or
    weights to be scaled to the scatter, by one factor ("common") or by one for each group
    ("by-group"). No factor falls below ``noise_floor``: with 1, scatter can only widen the errors.
    "padded" adds to relative ones an error of the model, as large as the scatter calls for.
    A ``robust`` fit widens the uncertainty of outlying points, as ``Solution.sigma`` then shows.
    The weights are renewed until they settle, at most ``reweightings`` times.
    The same input always gives the same result.
    """
    problem = Problem(predict, parameters, groups)
    found, sigma = [], problem.sigma
    if noise == "padded":  # far from the minimum, the model's error outweighs any other
        sigma = np.hypot(sigma, _FIRST_PADDING)
    for start in ({}, *starts):
        x = np.array([start.get(each.name, each.value) for each in problem.free], float)
        x = np.clip(x, problem.lower, problem.upper)
        if minimum := _descend(problem, x, sigma, tolerance, max_steps):
            found.append(minimum)
    if not found:
        raise SolveError("the model has no finite value for these data at any starting point")
    best = min(found, key=lambda minimum: minimum.cost)
    # One factor on all the data moves the minimum only if priors weigh against them.
    moves = robust or noise in ("by-group", "padded") or any(each.prior for each in problem.free)
    for _ in range(reweightings):
        previous, sigma = sigma, _rescaled(problem, best.x, sigma, noise, noise_floor, robust)
        if not moves or np.array_equal(sigma, previous):
            break
        best = _descend(problem, best.x, sigma, tolerance, max_steps) or best
        if np.sqrt(np.mean(np.log(sigma / previous) ** 2)) < _SETTLED:
            break
    return Solution(problem, best.x, sigma, noise_known=noise == "stated", converged=best.converged)


def spread_starts(ranges: Mapping[str, tuple[float, float]], count: int) -> list[dict[str, float]]:
    """``count`` starting points that fill the ranges evenly, and are the same in every run."""
    # Steps by powers of the generalised golden ratio never line up, in any dimension.
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (len(ranges) + 1))
    return [
        {
            name: low + (high - low) * ((0.5 + index / ratio**axis) % 1)
            for axis, (name, (low, high)) in enumerate(ranges.items(), start=1)
        }
        for index in range(count)
    ]


def _descend(
    problem: Problem, x: Array, sigma: Array, tolerance: float, max_steps: int
) -> _Minimum | None:
    """The minimum downhill of ``x``, or None if the model has no value there."""
    residuals = problem.residuals(x, sigma)
    if not np.isfinite(residuals).all():
        return None
    found, moved = _Minimum(x, float(residuals @ residuals), True), np.zeros(x.size, bool)
    # A parameter without any effect would slow every step, so it waits until it has one.
    while ((live := moved | problem.jacobian(found.x, sigma).any(axis=0)) != moved).any():
        try:
            with np.errstate(all="ignore"):
                found, moved = _minimum(problem, found.x, live, sigma, tolerance, max_steps), live
        except np.linalg.LinAlgError:
            return None
        if moved.all():
            break
    return found


def _minimum(
    problem: Problem, start: Array, live: Any, sigma: Array, tolerance: float, max_steps: int
) -> _Minimum:
    from scipy import optimize

    # SciPy keeps 1e-10 away from a bound, which is too far for a length in metres.
    sizes = [each.value if 0 == each.lower < each.value < 1e-6 else 1.0 for each in problem.free]
    unit = np.array(sizes)[live]

    def whole(scaled: Array) -> Array:
        x = start.copy()
        x[live] = scaled * unit
        return x

    result = optimize.least_squares(
        lambda scaled: problem.residuals(whole(scaled), sigma),
        start[live] / unit,
        lambda scaled: problem.jacobian(whole(scaled), sigma)[:, live] * unit,
        bounds=(problem.lower[live] / unit, problem.upper[live] / unit),
        x_scale="jac",
        ftol=tolerance,
        xtol=1e-14,
        gtol=1e-15,
        max_nfev=max_steps,
    )
    return _Minimum(whole(result.x), 2 * float(result.cost), bool(result.status > 0))


def _rescaled(
    problem: Problem, x: Array, sigma: Array, noise: Noise, floor: float, robust: bool
) -> Array:
    """The uncertainties that the scatter about the present fit implies."""
    deviation = problem.residuals(x, problem.sigma)[: problem.size]
    freedom = 1 - Linearisation(problem.jacobian(x, sigma)).leverage[: problem.size]
    if noise == "padded":
        if freedom.sum() > 1e-6 and deviation @ deviation > freedom.sum():
            return _padded(problem, deviation * problem.sigma, freedom)
        noise = "common"
    factors = np.ones(problem.size)
    stated_points = _STATED_POINTS if noise == "by-group" else 0.0
    pools: dict[str, Sequence[Any]] = {
        "stated": [],
        "common": [~problem.firm],
        "by-group": problem.rows,
    }
    for rows in pools[noise]:
        if freedom[rows].sum() > 1e-6:
            squares = (
                _winsorised(deviation[rows], freedom[rows]) if robust else deviation[rows] ** 2
            )
            variance = (squares.sum() + stated_points) / (freedom[rows].sum() + stated_points)
            factors[rows] = max(np.sqrt(variance), floor)
    if robust:
        factors = np.maximum(factors, np.abs(deviation) / _OUTLYING)
    return problem.sigma * np.where(problem.firm, 1.0, factors)


def _padded(problem: Problem, deviation: Array, freedom: Array) -> Array:
    """The stated uncertainties with the model's error added."""
    large = [rows for rows in problem.rows if freedom[rows].sum() >= SHOWS_SCATTER]
    misfits = [np.linalg.norm(deviation[rows]) / np.sqrt(freedom[rows].sum()) for rows in large]
    pools = np.zeros(problem.size, int)
    for number, (rows, misfit) in enumerate(zip(large, misfits, strict=True), 1):
        pools[rows] = number * (misfit > _APART * min(misfits))
    sigma = problem.sigma.copy()
    for rows in pools == np.unique(pools)[:, None]:
        sigma[rows] = np.hypot(
            sigma[rows], _added(sigma[rows], deviation[rows], freedom[rows].sum())
        )
    return sigma


def _added(stated: Array, deviation: Array, freedom: float) -> float:
    """The error at which the squares are as expected, after Mandel and Paule."""

    def excess(added: float) -> float:
        return float(np.sum((deviation / np.hypot(stated, added)) ** 2) / freedom - 1)

    most = 2 * float(np.linalg.norm(deviation) / np.sqrt(freedom))
    return find_root(excess, 0.0, most, "error of the model", floor=1e-6) if excess(0) > 0 else 0.0


def _winsorised(deviation: Array, freedom: Array) -> Array:
    """Squared deviations, capped so that a few wild points do not inflate their sum."""
    # 0.6745 is the median size of a standard normal deviate.
    typical = np.median(np.abs(deviation)) / 0.6745 / np.sqrt(freedom.mean())
    return np.minimum(deviation**2, (_OUTLYING * typical) ** 2)
