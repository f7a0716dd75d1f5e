"""The density at (T, p): of the stable phase, or of a named one up to its spinodal.

The generated solver gets its guess and bounds from the fluid's tables. The few states that these
leave in doubt get exact bounds, by walking along the isotherm from a state known to be stable.
"""

import numpy as np

from gibbsmith._failures import Failures, Index, Mask
from gibbsmith._inputs import Array
from gibbsmith._kernels.threads import in_pieces
from gibbsmith.errors import SolveError
from gibbsmith.fluid import lines, lookup
from gibbsmith.fluid.equation import Equation

_MAX_STRIDES = 200
# Phases that differ by less than this fraction are one state for a given T and p.
_ALIKE = 3e-4


def densities(equation: Equation, T: Array, p: Array, failures: Failures) -> Array:
    """Of the stable phase. NaN where ``failures`` has an entry."""
    rho = quickly(equation, T, p)
    doubtful = failures.remaining(np.flatnonzero(~(rho > 0)))
    if doubtful.size:
        rho[doubtful], saturated = _with_care(equation, T[doubtful], p[doubtful])
        reason = "this is the saturation pressure, where T and p do not fix the state: give rho"
        failures.add(doubtful[saturated], f"{reason}, vapor_fraction or phase")
        reason = "no stable state of the model has this pressure"
        failures.add(doubtful[~(rho[doubtful] > 0)], reason, SolveError)
    if failures.failed is not None:
        rho[failures.failed] = np.nan
    return rho


def stable(equation: Equation, T: Array, p: Array) -> Array:
    """NaN where there is none. On a coexistence curve it is either phase's."""
    rho = quickly(equation, T, p)
    if (doubtful := ~(rho > 0) & (T > 0)).any():
        rho[doubtful] = _with_care(equation, T[doubtful], p[doubtful])[0]
    return rho


def quickly(equation: Equation, T: Array, p: Array) -> Array:
    """NaN where the tables do not lead to a root."""
    bound, rho = equation.bound, np.empty(T.size)
    tables = equation.density_tables if equation.critical else None

    def solve(first: int, last: int) -> None:
        Ti, pi = T[first:last], p[first:last]
        if tables:
            start = lookup.on_arrays(lookup.density_start, bound.backend, *tables, Ti, pi)
        else:
            start = np.outer([1e-6, 0.0, np.inf], np.ones(Ti.size))
        bound.fill("density", [Ti, pi, *start], rho[None, first:last], 0, Ti.size)

    in_pieces(T.size, solve)
    return rho


def on_branch(equation: Equation, T: Array, p: Array, phase: str, failures: Failures) -> Array:
    """Of the liquid or the vapour, stable or not. From the critical temperature up they are one."""
    rho, side = np.full(T.size, np.nan), int(phase == "liquid")
    points = failures.remaining(np.arange(T.size))
    line = equation.dome.saturation(T[points])
    beyond = p[points] <= line[2] * (1 + 1e-9) if side else p[points] >= line[2] * (1 - 1e-9)
    beyond &= line[0] < line[1]
    plain, points, line = points[~beyond], points[beyond], line[:, beyond]
    plain = plain[p[plain] > 0]
    if plain.size:
        rho[plain] = stable(equation, T[plain], p[plain])
        rho[plain[~is_phase(equation, T[plain], rho[plain], phase)]] = np.nan
    for find_limit in (lines.short_of_spinodal, lines.spinodal):
        if not points.size:
            break
        limit = find_limit(equation, T[points], line[:2])[side]
        outside = line[side] * (1.01 if side else 0.99)
        low, high = np.minimum(limit, outside), np.maximum(limit, outside)
        (rho[points],) = equation.bound.call("density", T[points], p[points], line[side], low, high)
        points, line = points[np.isnan(rho[points])], line[:, np.isnan(rho[points])]
    failures.add(failures.remaining(np.flatnonzero(~(rho > 0))), beyond_spinodal(phase), SolveError)
    return rho


def is_phase(equation: Equation, T: Array, rho: Array, phase: str) -> Mask:
    """Whether each state is on the liquid's or the vapour's side of the spinodal."""
    side, dome = int(phase == "liquid"), equation.dome
    line = dome.saturation(T)
    edge, sign = line[side].copy(), 2 * side - 1
    for find_limit in (lines.short_of_spinodal, lines.spinodal):
        if (inside := (line[0] < rho) & (rho < line[1]) & (sign * (rho - edge) < 0)).any():
            limit = find_limit(equation, T[inside], line[:2, inside])[side]
            edge[inside] = np.where(np.isnan(limit), edge[inside], limit)
    holds = (sign * (rho - edge) >= -1e-13 * rho) | (dome.critical.T <= T)
    if (below := dome.coldest > T).any():
        holds[below] = sign * (rho[below] - dome.critical.rho) > 0
        holds[below] &= is_stable(equation, T[below], rho[below])
    return holds


def is_stable(equation: Equation, T: Array, rho: Array) -> Mask:
    """Whether each state is the stable one at its own pressure, where no dome says so."""
    p = equation.bound.call("isotherm", T, rho)[0]
    found = stable(equation, np.where(p > 0, T, np.nan), p)
    return np.abs(found - rho) < 1e-8 * rho


def beyond_spinodal(phase: str) -> str:
    return f"the model has no {phase} there, not even a metastable one: it lies beyond the spinodal"


def _with_care(equation: Equation, T: Array, p: Array) -> tuple[Array, Mask]:
    """The densities, and where p is that of a coexistence curve."""
    top, saturated = equation.critical, np.zeros(T.size, dtype=bool)
    if top is None:
        return _walk(equation, T, p, _thinnest_stable(equation, T)), saturated
    dome, alike = equation.dome, np.full(T.size, np.nan)
    # Each transition puts the root on one side of itself.
    low, high, unknown = np.zeros(T.size), np.full(T.size, np.inf), dome.coldest > T
    for curve in dome.curves:
        thin, dense, pressure = curve.at(T, dome.backend)
        unknown |= np.isnan(pressure) & (curve.coldest <= T) & (curve.top.T > T)
        width, on = 1 - thin / dense, np.abs(p / pressure - 1) <= lookup.ON_THE_LINE
        saturated |= on & (width >= _ALIKE)
        # Just inside the dome, so that rounding cannot put the root behind the start.
        low = np.fmax(low, np.where(p > pressure, dense * (1 - lookup.INSET * width), 0))
        high = np.fmin(high, np.where(p <= pressure, thin * (1 + lookup.INSET * width), np.inf))
        alike = np.where(on & (width < _ALIKE), (thin + dense) / 2, alike)
    start = np.where(low > 0, low, np.where(high < np.inf, high, top.rho))
    rho = _walk(equation, T, p, np.where(unknown, np.nan, start), low, high)
    if (below := dome.coldest > T).any():
        rho[below] = _below_dome(equation, T[below], p[below])
    # The root is of high order at the critical point, and any solver stops well short of it.
    alike[(np.abs(T / top.T - 1) < 1e-13) & (np.abs(p / top.p - 1) < 1e-12)] = top.rho
    return np.where(np.isnan(alike), rho, alike), saturated


def _below_dome(equation: Equation, T: Array, p: Array) -> Array:
    """The vapour pressure is below the last one traced, and above ``least_vapor_pressure``."""
    dome, isotherm = equation.dome, equation.bound.call
    vapor, liquid, lowest = dome.line[-1].nodes[:, -1]
    thin = _walk(equation, T, p, np.where(p < lowest, 0.5 * vapor * p / lowest, np.nan))
    trials = liquid * np.geomspace(1, 3, 45)[:, None]
    pressure, _, slope, _ = isotherm("isotherm", T, trials)
    firm = (slope > 0) & (pressure > 0)
    start = np.where(firm.any(axis=0), trials[firm.argmax(axis=0), 0], np.nan)
    dense = _walk(equation, T, p, np.where(p > dome.least_vapor_pressure(T), start, np.nan))
    thin[thin > dome.critical.rho], dense[dense < dome.critical.rho] = np.nan, np.nan
    gibbs = isotherm("isotherm", T, np.array([thin, dense]))[1]
    return np.where(np.isnan(thin) | (gibbs[1] < gibbs[0]), dense, thin)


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


def _walk(
    equation: Equation,
    T: Array,
    p: Array,
    start: Array,
    least: Array | float = 0.0,
    most: Array | float = np.inf,
) -> Array:
    """Go from ``start`` until ``p`` is passed, for as long as the isotherm rises; then solve."""
    near, far = start.copy(), np.full(T.size, np.nan)
    least, most = np.broadcast_to(least, T.shape), np.broadcast_to(most, T.shape)
    reached = equation.bound.call("isotherm", T, near)[0]
    direction = np.where(p > reached, 1.0, -1.0)
    stride = np.full(T.size, 0.05)
    walking: Index = np.flatnonzero(np.isfinite(reached))
    for _ in range(_MAX_STRIDES):
        if not walking.size:
            break
        sign = direction[walking]
        trial = near[walking] * np.exp(sign * stride[walking])
        trial = np.where(sign > 0, np.fmin(trial, most[walking]), np.fmax(trial, least[walking]))
        pressure, _, slope, _ = equation.bound.call("isotherm", T[walking], trial)
        with np.errstate(invalid="ignore"):
            rises = (slope > 0) & (sign * (pressure - reached[walking]) >= 0)
            # At a bound, the root can be farther on only by rounding.
            passed = rises & ((sign * (pressure - p[walking]) >= 0) | (trial == near[walking]))
        far[walking[passed]] = trial[passed]
        onward = rises & ~passed
        near[walking[onward]], reached[walking[onward]] = trial[onward], pressure[onward]
        stride[walking] = np.where(rises, np.minimum(1.3 * stride[walking], 8), stride[walking] / 4)
        walking = walking[~passed & (stride[walking] > 1e-14)]
    low, high = np.minimum(near, far), np.maximum(near, far)
    return equation.bound.call("density", T, p, far, low, high)[0]
