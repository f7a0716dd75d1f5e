"""How much the points scatter about a smooth curve, found without a model of that curve."""

from dataclasses import dataclass, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.critical.boundary import FEWEST_DENSITIES, Boundary

# No measurement is taken to be better than this, relative, so that computed curves are not
# judged by details that no real fluid would share.
_LEAST_SCATTER = {"T": 2e-5, "p": 1e-4}
_ROUGHNESS = np.geomspace(1e-3, 1e10, 53)
_OUTLIER = 6.0


@dataclass(frozen=True)
class Smoothed:
    """A quintic smoothing spline's view of one series, in logarithms.

    ``sigma`` is each point's standard deviation. ``surprise`` is its distance from the spline
    through the other points, in the standard deviations of that distance.
    """

    sigma: Array
    surprise: Array
    residual: Array
    log_likelihood: float


def _smooth(rho: Array, values: Array, shape: Array) -> Smoothed:
    """Choose the smoothing by restricted maximum likelihood. The scatter is ∝ ``shape``."""
    x = (rho - rho.mean()) / np.ptp(rho)
    trend = np.vander(x, 3) / shape[:, None]
    basis, triangle = np.linalg.qr(trend, mode="complete")
    contrasts = basis[:, 3:]
    kernel = -(np.abs(x[:, None] - x) ** 5) / np.outer(shape, shape)
    signal, rotation = np.linalg.eigh(contrasts.T @ kernel @ contrasts)
    modes = contrasts @ rotation
    projected = modes.T @ (values / shape)
    variances = 1 + np.outer(_ROUGHNESS, np.maximum(signal, 0))
    scales = np.maximum((projected**2 / variances).mean(axis=1), 1e-30)
    scores = -(projected.size * np.log(scales) + np.log(variances).sum(axis=1)) / 2
    # With few points the data cannot rule out that all is signal; the cautious reading is the
    # largest scatter that they allow.
    best = np.flatnonzero(scores > scores.max() - 0.5)[0]
    residual = modes @ (projected / variances[best])
    freedom = modes**2 @ (1 / variances[best])
    scale = np.sqrt(scales[best])
    change_of_units = np.log(shape).sum() + np.log(np.abs(np.diag(triangle))).sum()
    return Smoothed(
        sigma=scale * shape,
        surprise=residual / (scale * np.sqrt(freedom)),
        residual=residual * shape,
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
    """Drop isolated points far off the curve, as typing errors are. Also return their densities."""
    dropped: list[float] = []
    while len(dropped) < 1 + boundary.rho.size // 10 and boundary.densities > FEWEST_DENSITIES + 2:
        index = _worst_outlier(boundary)
        if index is None:
            break
        dropped.append(boundary.rho[index])
        boundary = boundary.select(np.arange(boundary.rho.size) != index)
    return boundary, np.array(dropped)


def _worst_outlier(boundary: Boundary) -> int | None:
    for name, smoothed in smooth_series(boundary).items():
        points, values = boundary.series()[name]
        suspect = int(np.argmax(np.abs(smoothed.surprise)))
        # The suspect inflates the scatter that it is judged by, so judge it by the others'.
        rho, others = boundary.rho[points], np.arange(points.size) != suspect
        without = _smooth(
            rho[others], np.log(values[others]), smoothed.sigma[others] / smoothed.sigma.mean()
        )
        floor = _LEAST_SCATTER[name]
        scatter = max(np.median(without.sigma), floor)
        drop = np.median(smoothed.sigma) / scatter
        size = abs(smoothed.surprise[suspect])
        if size > 2.5 and size * drop > _OUTLIER and abs(smoothed.residual[suspect]) > 10 * floor:
            return int(points[suspect])
    return None
