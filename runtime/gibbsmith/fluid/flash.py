"""The temperature and density at a pressure and one more property: enthalpy, entropy or density.

States inside the dome follow from the lever rule. Newton's method in T and rho finds nearly all
others, from a grid of guesses. It stays well conditioned at the critical point, where a search in T
alone does not. What it misses is found by bisection along the stable isobar.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from gibbsmith._failures import Failures, Index, Mask
from gibbsmith._inputs import Array
from gibbsmith._kernels.threads import in_pieces
from gibbsmith.errors import SolveError, warn
from gibbsmith.fluid import density, lookup
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.guides import IsobarGuide

_MAX_STEPS = 30
_NONE = (np.nan, np.nan)
# After a relative step this small, the error is its square.
_CONVERGED = 1e-8
# Of the generated ``flash``: the pressure and each property, each with its slopes by T and rho.
_ROWS = {"enthalpy": itemgetter(0, 3, 4, 1, 5, 6), "entropy": itemgetter(0, 3, 4, 2, 7, 8)}


@dataclass(frozen=True)
class Isobars:
    """An equation seen along its isobars, on which the property ``name`` rises with T.

    For the density that is -ln(rho), which falls only in an anomalous liquid like cold water.
    """

    equation: Equation
    name: str

    def slopes(self, T: Any, rho: Any) -> tuple[Any, ...]:
        """The pressure and the property, each followed by its slopes by T and rho."""
        bound = self.equation.bound
        rows = bound.point("flash")(T, rho) if type(T) is float else bound.call("flash", T, rho)
        if self.name == "rho":
            return rows[0], rows[3], rows[4], -np.log(rho), 0 * rho, -1 / rho
        return _ROWS[self.name](rows)

    def step(self, p: Any, x: Any, T: Any, rho: Any) -> tuple[Any, Any, Any]:
        """Newton's relative steps in T and rho, and whether this is on a stable, rising isobar."""
        pressure, p_T, p_rho, value, x_T, x_rho = self.slopes(T, rho)
        p_gap, x_gap, determinant = p - pressure, x - value, p_rho * x_T - p_T * x_rho
        in_T = (p_rho * x_gap - x_rho * p_gap) / (determinant * T)
        in_rho = (x_T * p_gap - p_T * x_gap) / (determinant * rho)
        return in_T, in_rho, (determinant > 0) & (p_rho >= 0)

    def value(self, T: Any, rho: Any) -> Any:
        return -np.log(rho) if self.name == "rho" else self.slopes(T, rho)[3]

    def mixed(self, x: Any, rho: Any, ends: Any) -> Any:
        """The density at which two states, with the property at ``ends``, average to ``x``."""
        if self.name == "rho":
            return np.exp(-x)
        share = (x - ends[1]) / (ends[0] - ends[1])
        return 1 / (share / rho[0] + (1 - share) / rho[1])

    @property
    def guide(self) -> IsobarGuide:
        equation = self.equation
        if self.name not in equation.isobar_guides:
            cold, hot = equation.search_span
            span = max(cold, equation.dome.coldest), hot
            find = partial(density.quickly, equation)
            equation.isobar_guides[self.name] = IsobarGuide(equation.dome, span, find, self.value)
        return equation.isobar_guides[self.name]


def solve(
    equation: Equation, name: str, p: Array, given: Array, phase: str | None, failures: Failures
) -> tuple[Array, Array, Array]:
    """T, rho, and the rows of coexisting densities, which are NaN for one phase."""
    isobars, found = Isobars(equation, name), np.full((4, p.size), np.nan)
    with np.errstate(all="ignore"):
        x = -np.log(given) if name == "rho" else given
        if failures.failed is not None:
            p = np.where(failures.failed, np.nan, p)

        def fill(first: int, last: int) -> None:
            with np.errstate(all="ignore"):  # each thread has its own
                found[:, first:last] = _quickly(isobars, p[first:last], x[first:last])

        if equation.critical:
            in_pieces(p.size, fill)
        missing = failures.remaining(np.flatnonzero(np.isnan(found[0])))
        if missing.size:
            found[:, missing] = _by_bisection(isobars, p[missing], x[missing])
        if phase:
            _keep_to_branch(isobars, p, x, phase, found, failures)
    if name == "rho":
        found[1] = np.where(np.isnan(found[0]), np.nan, given)
        _warn_of_colder_state(equation, p, *found[:2])
    cold, hot = equation.search_span
    reason = f"no stable state of the model between {cold:.4g} and {hot:.4g} K has these values"
    failures.add(failures.remaining(np.flatnonzero(np.isnan(found[0]))), reason, SolveError)
    return found[0], found[1], found[2:]


def _quickly(isobars: Isobars, p: Array, x: Array) -> Array:
    dome, found = isobars.equation.dome, np.full((4, p.size), np.nan)
    boiling = dome.temperature(p)
    below = np.flatnonzero(boiling < dome.critical.T)
    line, ends = np.full((2, 2, p.size), np.nan)
    line[:, below] = saturated = dome.saturation(boiling[below])[:2]
    ends[:, below] = isobars.value(boiling[below], saturated)
    vapor, liquid = x >= ends[0], x <= ends[1]
    two = np.flatnonzero((x < ends[0]) & (x > ends[1]))
    found[0, two], found[2:, two] = boiling[two], line[:, two]
    found[1, two] = isobars.mixed(x[two], line[:, two], ends[:, two])
    one = np.flatnonzero(np.isnan(found[0]))
    T, rho = isobars.guide(p[one], x[one])
    # The grid's cells straddle the edge of the dome, so bring each guess to its own side.
    for mask, side, cooler, denser in ((liquid, 1, np.fmin, np.fmax), (vapor, 0, np.fmax, np.fmin)):
        cooler(T, boiling[one], out=T, where=mask[one])
        denser(rho, line[side, one], out=rho, where=mask[one])
    found[:2, one] = solved = _newton(isobars, p[one], x[one], T, rho)
    near = _is_near(isobars, solved[0], solved[1], T, rho)
    found[0, one[~(near & _outside_domes(isobars.equation, *solved))]] = np.nan
    return found


def _newton(isobars: Isobars, p: Array, x: Array, T: Array, rho: Array) -> Array:
    """Rows of T and rho. NaN unless it converges where the property rises with T, as it must."""
    found = np.full((2, p.size), np.nan)
    active: Index = np.arange(p.size)
    for _ in range(_MAX_STEPS):
        in_T, in_rho, rises = isobars.step(p, x, T, rho)
        size = np.maximum(np.abs(in_T), np.abs(in_rho))
        damping = np.minimum(1, 0.3 / size)
        T, rho = T + T * damping * in_T, rho + rho * damping * in_rho
        going = size > _CONVERGED
        if going.all() and going.size:
            continue
        done = np.flatnonzero((size <= _CONVERGED) & rises)
        found[0, active[done]], found[1, active[done]] = T[done], rho[done]
        kept = np.flatnonzero(going)
        if not kept.size:
            break
        active = active.take(kept)
        T, rho, p, x = (values.take(kept) for values in (T, rho, p, x))
    return found


def one_newton(isobars: Isobars, p: float, x: float, T: float, rho: float) -> tuple[float, float]:
    """``_newton`` and ``_is_near`` for one state."""
    guess = T, rho
    with suppress(ZeroDivisionError):
        for _ in range(_MAX_STEPS):
            in_T, in_rho, rises = isobars.step(p, x, T, rho)
            size = abs(in_T) + abs(in_rho)
            damping = 0.3 / size if size > 0.3 else 1.0
            T, rho = T + T * damping * in_T, rho + rho * damping * in_rho
            if not size > _CONVERGED:
                return (T, rho) if rises and _is_near(isobars, T, rho, *guess) else _NONE
    return _NONE


def _is_near(isobars: Isobars, T: Any, rho: Any, guessed_T: Any, guessed_rho: Any) -> Any:
    """A root far from its guess may be on a false branch. A thin gas has none."""
    on_branch = (rho < 1.3 * guessed_rho) | (rho < isobars.equation.dome.critical.rho)
    return (abs(T - guessed_T) < 0.2 * T) & on_branch


def _outside_domes(equation: Equation, T: Array, rho: Array) -> Mask:
    dome, (cold, hot) = equation.dome, equation.search_span
    outside = (max(cold, dome.coldest) <= T) & (hot >= T)
    near = np.flatnonzero(outside & lookup.near_dome(dome.edges, T, rho))
    outside[near] = np.isnan(dome.around(T[near], rho[near], 1e-9)[0])
    return outside


def _by_bisection(isobars: Isobars, p: Array, x: Array) -> Array:
    """Bracket T along the stable isobar, and close in. A jump in it is a two-phase region."""
    equation = isobars.equation

    def visit(T: Array, points: Index) -> Array:
        rho = density.stable(equation, T, p[points])
        return np.array([T, rho, isobars.value(T, rho)])

    near = visit(np.full(p.size, 1.02 * equation.Tc or 300.0), np.arange(p.size))
    far, stride = np.full_like(near, np.nan), np.full(p.size, 0.05)
    direction = np.where(x > near[2], 1.0, -1.0)
    walking = np.flatnonzero(np.isfinite(near[2]))
    while walking.size:
        sign, start = direction[walking], near[0, walking]
        T = np.clip(start * np.exp(sign * stride[walking]), *equation.search_span)
        trial = visit(T, walking)
        rises = sign * (trial[2] - near[2, walking]) > 0
        if isobars.name == "rho":  # short of a density maximum, which a stride may leap
            rises &= isobars.slopes(*trial[:2])[1] > 0
        passed = sign * (trial[2] - x[walking]) >= 0
        far[:, walking[passed]] = trial[:, passed]
        near[:, walking[rises & ~passed]] = trial[:, rises & ~passed]
        stride[walking] = np.where(
            rises, np.minimum(1.5 * stride[walking], 0.2), stride[walking] / 4
        )
        walking = walking[~passed & (stride[walking] > 1e-7) & (start != T)]
    points = np.flatnonzero(np.isfinite(far[0]))
    for _ in range(52 if points.size else 0):
        trial = visit((near[0, points] + far[0, points]) / 2, points)
        passed = direction[points] * (trial[2] - x[points]) >= 0
        far[:, points[passed]], near[:, points[~passed]] = trial[:, passed], trial[:, ~passed]
    T, rho, ends = np.stack([near, far], axis=1)
    between = np.where(ends[0] == ends[1], rho[0], isobars.mixed(x, rho, ends))
    jump, line = np.abs(rho[0] / rho[1] - 1), np.full((2, p.size), np.nan)
    if equation.critical and (split := jump > 1e-7).any():
        line[:, split] = equation.dome.around(T[0, split], between[split], 0.0)
    # Only at a critical point may one phase change by more than rounding across the bracket.
    sound = np.isfinite(line[0]) | (jump < 1e-3)
    return np.where(sound, [T[0], between, *line], np.nan)


def _keep_to_branch(
    isobars: Isobars, p: Array, x: Array, phase: str, found: Array, failures: Failures
) -> None:
    """Replace the states that are not of this phase by its metastable ones."""
    equation, side = isobars.equation, int(phase == "liquid")
    boiling = equation.dome.temperature(p)
    start = equation.dome.saturation(boiling)[side]
    other = np.flatnonzero((2 * side - 1) * (x - isobars.value(boiling, start)) > 0)
    found[:2, other] = _newton(isobars, p[other], x[other], boiling[other], start[other])
    found[2:, other] = np.nan
    T, rho = found[:2, other]
    holds = density.is_phase(equation, T, rho, phase) & (equation.dome.critical.T > T)
    failures.add(other[~holds], density.beyond_spinodal(phase), SolveError)


def may_be_anomalous(equation: Equation, rho: Any) -> Any:
    return rho > equation.coldest_liquid[1]


def _warn_of_colder_state(equation: Equation, p: Array, T: Array, rho: Array) -> None:
    """Below a density maximum, the isochore's pressure rises again as it cools."""
    if not equation.critical:
        return
    cold = equation.coldest_liquid[0]
    dense = np.flatnonzero(may_be_anomalous(equation, rho) & (cold < T))
    pressure, slope = equation.bound.call("flash", cold, rho[dense])[0:4:3]
    twice = dense[(pressure > p[dense]) & (slope < 0)]
    if twice.size:
        warn(
            f"p = {p[twice[0]]:.7g} Pa and rho = {rho[twice[0]]:.7g} kg/m3 belong to two states, "
            "on either side of the liquid's density maximum: this is the warmer one"
        )
