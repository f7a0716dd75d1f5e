"""The densities of coexisting phases from a close guess, checked against Maxwell's rule."""

import numpy as np

from gibbsmith._failures import Index
from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith.fluid.critical_search import Critical

_MAX_STEPS = 40
_TOLERANCE = 1e-9
# Phases that differ by less than this fraction have p and mu equal to nearly all their digits.
_NARROW = 0.02
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
# A critical temperature that was searched for is known only to this fraction.
RESOLUTION = 2e-14


def declares_saturation(bound: Bound) -> bool:
    """Whether the model gives its own coexistence curve."""
    return "saturation_density" in bound.kernels.functions


def solve(
    bound: Bound, critical: Critical, T: Array, guess: Array, *, under_tension: bool = False
) -> Array:
    """Rows of vapour density, liquid density and pressure. NaN where they do not coexist."""
    with np.errstate(all="ignore"):
        if declares_saturation(bound):
            low, high = np.array([[0.0], [critical.rho]]), np.array([[critical.rho], [np.inf]])
            (rho,) = bound.call("saturation_density", T, guess, low, high)
            blurred = T >= critical.T
        else:
            blurred = T > critical.T * (1 - RESOLUTION)
            rho = _newton(bound, critical.rho, T, guess, np.flatnonzero(~blurred))
        rho = np.where(blurred, critical.rho, rho)
        p, mu, dp_drho, _ = bound.call("isotherm", T, rho)
        # A stiff liquid's pressure is the small difference of large terms.
        scale = np.abs(p[0]) + rho[1] * np.abs(dp_drho[1])
        mu_scale = scale / rho[1] + np.abs(p[0]) / rho[0] + 1e-4 * np.abs(mu[0])
        holds = (np.abs(p[1] - p[0]) <= _TOLERANCE * scale) & ((p[0] > 0) | under_tension)
        holds &= np.abs(mu[1] - mu[0]) <= _TOLERANCE * mu_scale
        holds &= blurred | ((dp_drho > 0).all(axis=0) & (rho[0] < rho[1]))
    return np.where(holds, [*rho, p[0]], np.nan)


def noise(bound: Bound, T: Array, rho: Array) -> Array:
    """The fractions by which rounding may move the three solved rows."""
    if declares_saturation(bound):
        return np.zeros((3, T.size))
    # Over steps this small, second differences are nothing but rounding error.
    values = np.array(bound.call("isotherm", T, rho * (1 + 1e-10 * np.arange(4)[:, None, None])))
    p, _, dp_drho, _ = values[:, 0]
    with np.errstate(all="ignore"):
        in_p, in_mu, in_slope, _ = np.abs(np.diff(values, 2, axis=1)).max(axis=1)
        width = np.minimum(np.log(rho[1] / rho[0]), 1)
        wide = (in_p / rho + in_mu).max(axis=0) / width
        lost = 4 * np.where(width < 0.9 * _NARROW, in_slope.max(axis=0) * width, wide)
        return lost / np.array([*dp_drho, np.abs(p[0]) / rho[0]])


def _newton(bound: Bound, rhoc: float, T: Array, guess: Array, active: Index) -> Array:
    """Equal p and mu by Newton's method in ln(rho), in which a thin vapour is nearly linear."""
    rho = guess.copy()
    last_size = np.full(active.size, np.inf)
    for _ in range(_MAX_STEPS):
        if not active.size:
            return rho
        now = rho[:, active]
        p, mu, dp, dmu = bound.call("isotherm", T[active], now)
        gaps = np.array([p[1] - p[0], mu[1] - mu[0]])
        width = np.log(now[1] / now[0])
        if (narrow := guess[1, active] < (1 + _NARROW) * guess[0, active]).any():
            exact = _integrated_gaps(bound, rhoc, T[active][narrow], now[:, narrow])
            # With a hole in the middle there is no integral. The differences serve while they can.
            coarse = (1e-16 * p[0] < 1e-4 * dp[0] * now[0] * width**2)[narrow]
            gaps[:, narrow] = np.where(np.isnan(exact) & coarse, gaps[:, narrow], exact)
        determinant = dp[0] * dmu[1] - dp[1] * dmu[0]
        step = (gaps[0] * dmu[::-1] - gaps[1] * dp[::-1]) / (determinant * now)
        # A quarter of the gap at most, so that the phases can never merge or cross.
        size = np.abs(step).max(axis=0) / width
        rho[:, active] = now * np.exp(step * np.minimum(1, 0.25 / size))
        size = np.abs(step).max(axis=0) / np.minimum(width, 1)
        # Next to the critical point, rounding error stops the steps from shrinking any further.
        stalled = (size > 0.5 * last_size) & (size < 1e-4 + 1e-11 / width**2)
        going = (size > 1e-9) & ~stalled
        active, last_size = active[going], size[going]
    rho[:, active] = np.nan
    return rho


def _integrated_gaps(bound: Bound, rhoc: float, T: Array, rho: Array) -> Array:
    """The differences of p and mu as integrals of their slopes, which lose no digits."""
    # Outwards from the critical density, where a model may not be smooth.
    half = (rho - rhoc) / 2
    _, _, *slopes = bound.call("isotherm", T, rhoc + half * (1 + _NODES[:, None, None]))
    to_each_side = half * (_WEIGHTS[:, None, None] * np.array(slopes)).sum(axis=1)
    return to_each_side[:, 1] - to_each_side[:, 0]
