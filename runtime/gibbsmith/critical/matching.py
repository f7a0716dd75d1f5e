"""The probability of each critical density, from how well the library's shapes then fit.

For a trial rhoc the model is linear and Gaussian,

    ln T = ln Tc + shape(rho/rhoc) + departure(rho/rhoc) + scatter,

and likewise for ln p, so everything but rhoc is integrated out exactly. The departure is a
smooth random function that stands for what no simulated curve has.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gibbsmith._inputs import Array
from gibbsmith.critical.boundary import Boundary
from gibbsmith.critical.gaussian import whiten
from gibbsmith.critical.library import KNOTS, Library, interpolation
from gibbsmith.critical.scatter import scatter_covariance

Indices = NDArray[np.int_]


class Departure(NamedTuple):
    """Its standard deviation in ln T, its length in rho/rhoc, and its prior probability.

    ``at_ends`` is a further standard deviation at 0.5 and 1.5 rhoc, which fades fast towards rhoc.
    """

    size: float
    length: float
    probability: float
    at_ends: float = 0.0


DEPARTURES = (
    # Fluids that are less and less like the library's.
    Departure(1e-4, 0.4, 0.35),
    Departure(5e-4, 0.4, 0.22),
    Departure(2.5e-3, 0.4, 0.08),
    Departure(1.25e-2, 0.4, 0.02),
    # Systematic errors of measurement.
    Departure(3e-4, 0.15, 0.1),
    Departure(1.5e-3, 0.15, 0.08),
    # Curves that go their own way far from the critical point.
    Departure(1e-4, 0.15, 0.1, at_ends=4e-3),
    Departure(2e-4, 0.15, 0.05, at_ends=4e-2),
)
# A departure in ln T moves ln p along the vapour-pressure curve, and ln p has its own besides.
_DEPARTURE_COUPLING = np.array([[1.0, 6.0], [6.0, 6.0**2 + 4.0**2]])


def departure_covariances(
    reduced: Array, series: Indices, departures: Sequence[Departure]
) -> Array:
    """Matérn 5/2, and beyond the knots, where the library is silent, a fast-growing part."""
    apart, smooth = np.sqrt(5) * np.abs(reduced[:, None] - reduced), {}
    for length in {each.length for each in departures}:
        distance = apart / length
        smooth[length] = (1 + distance + distance**2 / 3) * np.exp(-distance)
    beyond = np.maximum(np.log(KNOTS[0] / reduced), 0) + np.maximum(reduced - KNOTS[-1], 0)
    towards_ends = np.minimum(np.abs(reduced - 1) / 0.5, 2) ** 5
    rough, found = 0.05 * np.eye(reduced.size), []
    for each in departures:
        growth = 0.1 * beyond**2 + each.at_ends * towards_ends
        kernel = smooth[each.length]
        found.append(each.size**2 * kernel + np.outer(growth, growth) * (kernel + rough))
    return np.array(found) * _DEPARTURE_COUPLING[series[:, None], series]


def _offsets(series: Indices) -> Array:
    """ln Tc and ln pc have a standard deviation of 1 about the means: as good as unknown."""
    return (series[:, None] == series) * 1.0


def _design(reduced: Array, series: Indices) -> Array:
    """The matrix that takes a shape to its values at the points."""
    weights = interpolation(reduced)
    return np.hstack([weights * (series == each)[:, None] for each in (0, 1)])


@dataclass(frozen=True)
class Observations:
    """ln T and ln p in one vector, less their means. ``series`` is 0 for T and 1 for p."""

    rho: Array
    series: Indices
    values: Array
    means: Array
    scatter: Array

    @classmethod
    def of(cls, boundary: Boundary) -> "Observations":
        points, values = zip(*boundary.series().values(), strict=True)
        series = np.concatenate([np.full(each.size, i) for i, each in enumerate(points)])
        means = np.array([np.log(each).mean() for each in values])
        logs = np.log(np.concatenate(values)) - means[series]
        rho = boundary.rho[np.concatenate(points)]
        return cls(rho, series, logs, means, scatter_covariance(boundary))

    def typical_scatter(self, series: int) -> float:
        return float(np.sqrt(np.median(np.diag(self.scatter)[self.series == series])))


def log_evidence(
    seen: Observations, library: Library, rhoc: float, departures: Sequence[Departure]
) -> Array:
    """ln(prior × likelihood) of one trial rhoc, by departure and by component of the library."""
    reduced = seen.rho / rhoc
    errors = departure_covariances(reduced, seen.series, departures)
    errors += seen.scatter + _offsets(seen.series)
    # With the data as one more column of the design, one product serves all the components.
    design = np.column_stack([_design(reduced, seen.series), seen.values])
    columns, rank = library.columns, library.modes.shape[2]
    prior = np.eye(rank + 1)  # the last 1 keeps the matrix definite, and is taken off again
    found = []
    for departure, covariance in zip(departures, errors, strict=True):
        whitened, volume = whiten(covariance, design)
        gram = columns.transpose(0, 2, 1) @ (whitened.T @ whitened @ columns) + prior
        pivots = np.diagonal(np.linalg.cholesky(gram), axis1=1, axis2=2)
        volumes = np.log(pivots[:, :rank]).sum(axis=1) + volume
        found.append(np.log(departure.probability) - (pivots[:, rank] ** 2 - 1) / 2 - volumes)
    return np.array(found) + np.log(library.weights)


@dataclass(frozen=True)
class FittedCurve:
    """The curve through the data for one rhoc, departure and component of the library."""

    seen: Observations
    rhoc: float
    departure: Departure
    mean: Array
    modes: Array

    def _prior(self, rho: Array, series: Indices) -> tuple[Array, Array]:
        """The mean and covariance of the true curve, before the data."""
        design = _design(rho / self.rhoc, series)
        spread = design @ self.modes
        (departure,) = departure_covariances(rho / self.rhoc, series, [self.departure])
        return design @ self.mean, spread @ spread.T + departure + _offsets(series)

    def logarithm(self, rho: Array, series: int) -> tuple[Array, Array]:
        """ln T (series 0) or ln p (series 1) at ``rho``, and its standard deviation."""
        seen, size = self.seen, self.seen.rho.size
        mean, covariance = self._prior(
            np.append(seen.rho, rho), np.append(seen.series, np.full(rho.size, series))
        )
        shared = covariance[:size, size:]
        gain = np.linalg.solve(covariance[:size, :size] + seen.scatter, shared)
        value = seen.means[series] + mean[size:] + (seen.values - mean[:size]) @ gain
        variance = np.diag(covariance)[size:] - (shared * gain).sum(axis=0)
        return value, np.sqrt(np.maximum(variance, 0))

    def misfit(self) -> float:
        """By how many of its standard deviations χ² exceeds what is expected."""
        mean, covariance = self._prior(self.seen.rho, self.seen.series)
        left = self.seen.values - mean
        chi_square = left @ np.linalg.solve(covariance + self.seen.scatter, left)
        return float((chi_square - left.size) / np.sqrt(2 * left.size))
