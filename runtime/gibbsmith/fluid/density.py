"""The density of the stable phase at (T, p).

The generated solver gets its bounds from the dome's table. The few states that this leaves in
doubt get exact bounds, by walking along the isotherm from a state that is known to be stable.
"""

from typing import Any

import numpy as np

from gibbsmith._failures import Failures, Index
from gibbsmith._inputs import Array
from gibbsmith._kernels.threads import in_pieces
from gibbsmith.errors import SolveError
from gibbsmith.fluid.equation import Equation

_MAX_STRIDES = 200


def densities(equation: Equation, T: Array, p: Array, failures: Failures, coldest: float) -> Array:
    """NaN where ``failures`` has an entry."""
    rho = np.empty((1, T.size))
    dome = equation.dome if coldest < equation.Tc else None
    thin, dense = equation.rising_span

    def fast_pass(first: int, last: int) -> Index:
        Ti, pi, found = T[first:last], p[first:last], np.empty((1, last - first))
        with np.errstate(all="ignore"):
            low, high = np.full(Ti.size, thin), np.full(Ti.size, dense)
            guess = _supercritical_guess(equation, Ti, pi)
            if dome:
                bins = dome.bins(Ti)
                cold = bins > 0
                liquid, vapor = cold & (pi > dome.p_high[bins]), pi < dome.p_low[bins]
                low = np.where(liquid, dome.liquid_end[bins], low)
                high = np.where(vapor, dome.vapor_end[bins], high)
                guess = np.where(cold, np.nan, guess)
                guess = np.where(liquid, np.fmax(_starts(equation)[1], 1.005 * low), guess)
                guess = np.where(vapor, _vapor_guess(equation, pi / dome.p_high[bins], high), guess)
        equation.bound.fill("density", [Ti, pi, guess, low, high], found, 0, Ti.size)
        rho[0, first:last] = found[0]
        doubtful = ~(found[0] > 0)
        if equation.critical:
            doubtful |= Ti == equation.Tc
        return first + np.flatnonzero(doubtful)

    doubtful = failures.remaining(np.concatenate(in_pieces(T.size, fast_pass)))
    if doubtful.size:
        rho[0, doubtful] = _with_care(equation, T[doubtful], p[doubtful], doubtful, failures)
    if failures.failed is not None:
        rho[0, failures.failed] = np.nan
    return rho[0]


def one_density(equation: Equation, T: float, p: float) -> float:
    """The fast pass for one state. NaN leaves it to ``densities``."""
    low, high = equation.rising_span
    if equation.Tc < T:
        guess = float(_supercritical_guess(equation, T, p))
    else:
        dome = equation.dome
        k = dome.bin(T)
        if k and p > dome.p_high[k]:
            low = dome.liquid_end[k]
            guess = max(_starts(equation)[1], 1.005 * low)
        elif p < dome.p_low[k]:
            high = dome.vapor_end[k]
            guess = _vapor_guess(equation, p / dome.p_high[k], high)
        else:
            return np.nan
    return equation.bound.point("density")(T, p, guess, low, high)[0]


def _starts(equation: Equation) -> tuple[float, float]:
    """A thin and a dense state. From either, Newton's method runs inwards without overshooting."""
    rhoc = equation.require_critical().rho
    thin, dense = equation.rising_span
    low, high = equation.limits.get("rho", (0.0, np.inf))
    return max(low, thin + 0.2 * (rhoc - thin) * (thin > 0)), min(high, 2 * rhoc, dense / 1.05)


def _vapor_guess(equation: Equation, fraction: Any, rho: Any) -> Any:
    """The ideal gas's share of a state at ``rho`` whose pressure is higher by 1/``fraction``."""
    return np.maximum(0.7 * fraction * rho, _starts(equation)[0])


def _supercritical_guess(equation: Equation, T: Any, p: Any) -> Any:
    top = equation.critical
    if top is None:
        return np.full(np.shape(T), 1e-6)
    divide = top.p + equation.isochore_slope * (T - top.T)
    return np.where(p > divide, _starts(equation)[1], _vapor_guess(equation, p / divide, top.rho))


def _with_care(equation: Equation, T: Array, p: Array, points: Index, failures: Failures) -> Array:
    top = equation.critical
    start = np.full(T.size, top.rho) if top else _thinnest_stable(equation, T)
    if (cold := equation.Tc > T).any():
        dome, where = equation.dome, points[cold]
        failures.add(where[T[cold] < dome.coldest], equation.below_dome(), SolveError)
        vapor, liquid, saturated = dome.saturation(equation.bound, T[cold])
        reason = "this is the saturation pressure, where T and p do not fix the state: give rho"
        failures.add(where[np.abs(p[cold] / saturated - 1) < 2e-15], reason)
        # Just inside the dome, so that rounding cannot put the root behind the start.
        inset = 1e-7 * np.minimum(1 - vapor / liquid, 1)
        start[cold] = np.where(p[cold] > saturated, liquid * (1 - inset), vapor * (1 + inset))
    near, far = _bracket(equation, T, p, start)
    low, high = np.minimum(near, far), np.maximum(near, far)
    (rho,) = equation.bound.call("density", T, p, far, low, high)
    if top:  # the root is of high order there, and any solver stops well short of it
        rho[(top.T == T) & (np.abs(p / top.p - 1) < 1e-15)] = top.rho
    reason = "no stable state of the model has this pressure"
    failures.add(failures.remaining(points[~(rho > 0)]), reason, SolveError)
    return rho


def _thinnest_stable(equation: Equation, T: Array) -> Array:
    """A model of a liquid alone has no gas to start from."""
    found = np.full(T.size, np.nan)
    for rho in np.geomspace(1e-6, 1e5, 11 * 12 + 1):
        missing = np.flatnonzero(np.isnan(found))
        if not missing.size:
            break
        p, _, slope, _ = equation.bound.call("isotherm", T[missing], rho)
        found[missing[(slope > 0) & np.isfinite(p)]] = rho
    return found


def _bracket(equation: Equation, T: Array, p: Array, start: Array) -> tuple[Array, Array]:
    """Walk from ``start`` until ``p`` is passed, for as long as the isotherm keeps rising."""
    near, far = start.copy(), np.full(T.size, np.nan)
    reached = equation.bound.call("isotherm", T, near)[0]
    direction = np.where(p > reached, 1.0, -1.0)
    stride = np.full(T.size, 0.05)
    walking = np.flatnonzero(np.isfinite(reached))
    for _ in range(_MAX_STRIDES):
        if not walking.size:
            break
        sign = direction[walking]
        trial = near[walking] * np.exp(sign * stride[walking])
        pressure, _, slope, _ = equation.bound.call("isotherm", T[walking], trial)
        with np.errstate(invalid="ignore"):
            rises = (slope > 0) & (sign * (pressure - reached[walking]) >= 0)
            passed = rises & (sign * (pressure - p[walking]) >= 0)
        far[walking[passed]] = trial[passed]
        onward = rises & ~passed
        near[walking[onward]], reached[walking[onward]] = trial[onward], pressure[onward]
        stride[walking] = np.where(rises, np.minimum(1.3 * stride[walking], 8), stride[walking] / 4)
        walking = walking[~passed & (stride[walking] > 1e-14)]
    return near, far
