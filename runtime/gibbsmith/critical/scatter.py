"""How much the points scatter about a smooth curve, found without a model of that curve."""

from dataclasses import dataclass, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.critical.boundary import FEWEST_DENSITIES, Boundary
from gibbsmith.critical.gaussian import whiten

# No measurement is taken to be better than this, relative, so that computed curves are not
# judged by details that no real fluid would share.
_LEAST_SCATTER = {"T": 2e-5, "p": 1e-4}
# Nor is a point that is nearer than this to the curve a blunder: it counts as scatter.
_LEAST_BLUNDER = {"T": 1.2e-3, "p": 8e-3}
_ROUGHNESS = np.geomspace(1e-3, 1e10, 40)
_OUTLIER, _MOST_OUTLIERS = 4.5, 5


@dataclass(frozen=True)
class Smoothed:
    """A quintic smoothing spline's view of one series, in logarithms.

    ``sigma`` is each point's standard deviation. ``distance`` is from the spline through the
    other points, and ``surprise`` is that distance in its own standard deviations.
    """

    sigma: Array
    surprise: Array
    distance: Array
    log_likelihood: float


def _smooth(rho: Array, values: Array, shape: Array) -> Smoothed:
    """Choose the smoothing by restricted maximum likelihood. The scatter is ∝ ``shape``."""
    x = (rho - rho.mean()) / np.ptp(rho)
    trend = np.vander(x, 3) / shape[:, None]
    basis, triangle = np.linalg.qr(trend, mode="complete")
    contrasts = basis[:, 3:]
    kernel = -(np.abs(x[:, None] - x) ** 5) / np.outer(shape, shape)
    signal, projected = contrasts.T @ kernel @ contrasts, contrasts.T @ (values / shape)
    covariances = np.eye(projected.size) + _ROUGHNESS[:, None, None] * signal
    white, volumes = whiten(covariances, projected[:, None])
    scales = np.maximum((white**2).mean(axis=(1, 2)), 1e-30)
    scores = -projected.size * np.log(scales) / 2 - volumes
    # With few points the data cannot rule out that all is signal; the cautious reading is the
    # largest scatter that they allow.
    best = np.flatnonzero(scores > scores.max() - 0.5)[0]
    precision = contrasts @ np.linalg.solve(covariances[best], contrasts.T)
    residual, freedom = precision @ (values / shape), np.diag(precision)
    scale = np.sqrt(scales[best])
    change_of_units = np.log(shape).sum() + np.log(np.abs(np.diag(triangle))).sum()
    return Smoothed(
        sigma=scale * shape,
        surprise=residual / (scale * np.sqrt(freedom)),
        distance=residual / freedom * shape,
        log_likelihood=scores.max() - change_of_units,
    )


def smooth_series(boundary: Boundary) -> dict[str, Smoothed]:
    """Each series smoothed, with the share of scatter due to density that explains it best."""
    found = {}
    for name, (points, values) in boundary.series().items():
        rho, logs = boundary.rho[points], np.log(values)
        trend = np.polynomial.Polynomial.fit(rho, logs, min(4, np.unique(rho).size - 3))
        steepness = np.abs(trend.deriv()(rho) * rho)
        steepness /= max(steepness.mean(), 1e-12)
        constant = values.max() / values
        fits = [
            _smooth(
                rho, logs, np.hypot(constant, share * steepness) / np.sqrt(boundary.count[points])
            )
            for share in (0.0, 1.0, 3.0)
        ]
        handicaps = (0.0, 1.0, 1.5)  # uneven scatter must earn its place
        best = fits[int(np.argmax([f.log_likelihood for f in fits] - np.array(handicaps)))]
        found[name] = replace(best, sigma=np.hypot(best.sigma, _LEAST_SCATTER[name]))
    return found


def relative_scatter(boundary: Boundary) -> dict[str, Array]:
    """By series, the relative standard deviation of each point."""
    return {name: each.sigma for name, each in smooth_series(boundary).items()}


def scatter_covariance(boundary: Boundary) -> Array:
    """The covariance of the errors of ln T at each point, followed by those of ln p."""
    smoothed = smooth_series(boundary)
    sigma = np.concatenate([each.sigma for each in smoothed.values()])
    correlation = np.eye(sigma.size)
    if "p" in smoothed:
        # An error in density, or in spotting the transition, moves T and p together.
        points, _ = boundary.series()["p"]
        of_T, of_p = smoothed["T"].surprise[points], smoothed["p"].surprise
        shared = of_T @ of_p / max(np.linalg.norm(of_T) * np.linalg.norm(of_p), 1e-300)
        rows = boundary.rho.size + np.arange(points.size)
        correlation[points, rows] = correlation[rows, points] = 0.9 * shared * abs(shared)
    return correlation * np.outer(sigma, sigma)


def without_outliers(boundary: Boundary) -> tuple[Boundary, Array]:
    """Drop a few points far off the curve, as typing errors are. Also return their densities."""
    spare = min(
        1 + boundary.rho.size // 8, _MOST_OUTLIERS, boundary.densities - FEWEST_DENSITIES - 2
    )
    kept = np.ones(boundary.rho.size, bool)
    for name, (points, values) in boundary.series().items():
        use = kept[points]
        most = min(
            spare - (~kept).sum(), np.unique(boundary.rho[points][use]).size - FEWEST_DENSITIES
        )
        found = _outliers(boundary.rho[points][use], values[use], most, name)
        kept[points[use][found]] = False
    return boundary.select(kept), boundary.rho[~kept]


def _outliers(rho: Array, values: Array, most: int, name: str) -> list[int]:
    """Set the worst points aside one by one, and judge each by the scatter of those left.

    Outliers inflate the scatter and so hide each other: one that stands out at a later step
    convicts the earlier ones too.
    """
    logs, shape = np.log(values), values.max() / values
    left, suspects, convicted = np.arange(rho.size), [], 0
    fit = _smooth(rho, logs, shape)
    for _ in range(most):
        # A spline that bends to reach an outlier can make its neighbour look worse than itself.
        candidates = np.argsort(-np.abs(fit.surprise))[:2]
        rests = [np.delete(left, each) for each in candidates]
        fits = [_smooth(rho[rest], logs[rest], shape[rest]) for rest in rests]
        choice = int(np.argmax([each.log_likelihood for each in fits]))
        worst = candidates[choice]
        suspects.append(int(left[worst]))
        left, before, fit = rests[choice], fit, fits[choice]
        # Few points give a rough estimate of their scatter, so they need a wider margin.
        margin = _OUTLIER * (1 + 6 / left.size)
        drop = np.delete(before.sigma, worst).mean() / max(fit.sigma.mean(), _LEAST_SCATTER[name])
        size = abs(before.surprise[worst])
        if size > 2 and size * drop > margin and abs(before.distance[worst]) > _LEAST_BLUNDER[name]:
            convicted = len(suspects)
    return suspects[:convicted]
