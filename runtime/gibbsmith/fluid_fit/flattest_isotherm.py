"""A first idea of the critical point from p-rho-T data alone: where the isotherms turn flat.

The surface fitted here only smooths the data. It starts the search, and enters no result.
"""

import numpy as np
from numpy.polynomial import chebyshev

from gibbsmith._inputs import Array
from gibbsmith.fitting.points import Points, lines_through

# Each pass looks only this far, in T/Tc and rho/rhoc, from the estimate of the pass before.
_NEIGHBOURHOODS = ((0.3, 1.2), (0.12, 0.8))
_FEWEST_POINTS = 8
# d ln p / d ln rho is 1 in an ideal gas, and about this on the isotherm this far above Tc.
_NEARLY_FLAT, _ABOVE = 0.45, 0.05
_AGREE = 0.015, 0.2  # in T and in rho


def flattest_isotherm(points: Points) -> tuple[float, float] | None:
    """Rough values of Tc and rhoc, or None if the data show no flat isotherm."""
    points = _without_plateaus(points).thinned(3000)
    estimate = _on_smoothed_surface(points)
    for tau, delta_rho in _NEIGHBOURHOODS:
        if estimate is None:
            break
        near = (abs(points.T / estimate[0] - 1) < tau) & (
            abs(points.rho / estimate[1] - 1) < delta_rho
        )
        estimate = _on_smoothed_surface(points[near]) or estimate
    # The surface is extrapolated in T, so it must agree with a measured, almost flat isotherm.
    if (soft := _softest_measured(points)) and not (
        estimate
        and abs(estimate[0] / soft[0] - 1) < _AGREE[0]
        and abs(estimate[1] / soft[1] - 1) < _AGREE[1]
    ):
        return soft
    if estimate is None:
        return None
    # A polynomial wriggles where there are no points, so the dip must have some on either side.
    beside = points.rho[0.95 * estimate[0] < points.T] / estimate[1]
    return estimate if (beside < 0.96).any() and (beside > 1.04).any() else None


def _softest_measured(points: Points) -> tuple[float, float] | None:
    """Tc and rhoc from the flattest stretch of any one isotherm, if that is just above Tc."""
    lines, found = lines_through(points.T, 1e-3), []
    for line in np.flatnonzero(np.bincount(lines) >= _FEWEST_POINTS):
        own = points[lines == line]
        # Means over bands of density, so that repeated points make no slope of their scatter.
        bands = lines_through(own.rho, 0.1)
        rho, p = (np.bincount(bands, np.log(x)) / np.bincount(bands) for x in (own.rho, own.value))
        slopes = np.diff(p) / np.diff(rho)
        # A wide step may lie across the two-phase region.
        if (
            slopes.size > 2
            and 0 < (i := int(slopes.argmin())) < slopes.size - 1
            and rho[i + 1] - rho[i] < 0.3
        ):
            found.append(
                (float(slopes[i]), float(own.T.mean()), float(np.exp(rho[i : i + 2].mean())))
            )
    slope, T, middle = min(found, default=(np.inf, 0.0, 0.0))
    if not 0 < slope < _NEARLY_FLAT / 3:
        return None
    return T / (1 + _ABOVE * slope / _NEARLY_FLAT), middle


def _without_plateaus(points: Points) -> Points:
    """A computed table may run through the two-phase region, where p does not vary with rho."""
    states = np.unique(np.column_stack([points.T, points.value, points.rho]), axis=0)
    pairs, counts = np.unique(states[:, 0] + 1j * states[:, 1], return_counts=True)
    return points[~np.isin(points.T + 1j * points.value, pairs[counts > 2])]


def _on_smoothed_surface(points: Points) -> tuple[float, float] | None:
    if len(points) < _FEWEST_POINTS or np.ptp(points.rho) < 0.05 * points.rho.max():
        return None
    rho = np.linspace(points.rho.min(), points.rho.max(), 120)
    reach = 0.1 if _distinct(points.T, 1e-3) > 1 else 0.0
    T = np.geomspace(points.T.max(), points.T.min() * (1 - reach), 600)
    p = _smoothed_pressure(points, *np.meshgrid(T, rho, indexing="ij"))
    with np.errstate(all="ignore"):
        stiffness = np.gradient(p, rho, axis=1) * rho / np.abs(p)
    # Only a dip counts: a slope that is least at the edge of the data is a gas about to condense.
    inner = stiffness[:, 1:-1]
    dips = np.where((inner < stiffness[:, :-2]) & (inner < stiffness[:, 2:]), inner, np.inf)
    softest = dips.min(axis=1)
    index = int(np.argmax(softest <= 0) if (softest <= 0).any() else softest.argmin())
    if softest[index] > _NEARLY_FLAT:
        return None
    return float(T[index]), float(rho[1 + dips[index].argmin()])


def _smoothed_pressure(points: Points, T: Array, rho: Array) -> Array:
    """A polynomial in density and 1/T for p/(rho T), fitted with outliers held down."""
    in_T = min(2, _distinct(points.T, 5e-3) - 1) or int(_distinct(points.T, 1e-3) > 1)
    in_rho = min(6, _distinct(points.rho, 0.02) - 1, max(2, len(points) // (2 * in_T + 2) - 1))

    def basis(T: Array, rho: Array) -> Array:
        coldness, crowding = points.T.mean() / T - 1, 2 * rho / points.rho.max() - 1
        terms = chebyshev.chebvander2d(coldness, crowding, (in_T, in_rho))
        return terms * (rho * T)[..., None]

    relative = basis(points.T, points.rho) / points.value[:, None]
    # A liquid's pressure swings widely with its density, so it is not held to the same share.
    weights = base = np.minimum(1, 4 * _compressibility(points) / _compressibility(points).max())
    for _ in range(6):
        solution = np.linalg.lstsq(relative * weights[:, None], weights, rcond=1e-9)[0]
        misfit = np.abs(relative @ solution - 1) * base
        weights = base / np.hypot(1, misfit / (3 * np.median(misfit) + 1e-9))
    return basis(T, rho) @ solution


def _compressibility(points: Points) -> Array:
    return points.value / (points.rho * points.T)


def _distinct(values: Array, resolution: float) -> int:
    """How many of the values differ by more than a relative ``resolution``."""
    return len(np.unique(np.floor(np.log(values / values.min()) / resolution)))
