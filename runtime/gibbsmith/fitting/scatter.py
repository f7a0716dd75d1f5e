"""Whether deviations are noise, or a pattern that the equation cannot follow."""

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting.points import Points
from gibbsmith.fitting.quantities import TEMPERATURE_WEIGHT

_FEWEST_POINTS = 8
_HIGHEST_CORRELATION = 0.95


def widening(points: Points, residuals: Array) -> float:
    """The factor on the uncertainties that makes up for correlation between neighbours.

    Points that deviate together are worth fewer independent ones. It is 1 for random noise.
    """
    from scipy.spatial import KDTree

    if len(points) < _FEWEST_POINTS or not residuals.any():
        return 1.0
    places = np.column_stack([TEMPERATURE_WEIGHT * np.log(points.T), np.log(points.rho), points.x])
    nearest = KDTree(np.nan_to_num(places)).query(np.nan_to_num(places), k=2)[1]
    # Of two points at one place, either may come first.
    neighbour = np.where(nearest[:, 0] == np.arange(len(points)), nearest[:, 1], nearest[:, 0])
    correlation = residuals @ residuals[neighbour] / (residuals @ residuals)
    if correlation < 3 / np.sqrt(len(points)) and correlation < 0.7:  # as chance would have it
        return 1.0
    correlation = min(correlation, _HIGHEST_CORRELATION)
    return float(np.sqrt((1 + correlation) / (1 - correlation)))
