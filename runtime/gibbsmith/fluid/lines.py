"""Saturation, the spinodal and the pseudocritical line."""

import numpy as np

from gibbsmith._failures import Failures
from gibbsmith._inputs import Array
from gibbsmith._roots import find_roots
from gibbsmith.errors import ModelError, SolveError
from gibbsmith.fluid.coexistence import RESOLUTION, declares_saturation
from gibbsmith.fluid.equation import Equation

_SPINODAL_STEPS = 128


def saturation_at(equation: Equation, T: Array, failures: Failures) -> Array:
    """Rows of vapour density, liquid density and pressure."""
    top, dome = equation.require_critical(), equation.dome
    solved = dome.saturation(T)
    missing = np.flatnonzero(np.isnan(solved[2]))
    if missing.size:
        failures.check_positive("T", T)
        highest = top.T if declares_saturation(equation.bound) else top.T * (1 + RESOLUTION)
        reason = f"there is no saturation above the critical temperature, {top.T:.15g} K"
        failures.add(missing[highest < T[missing]], reason)
        failures.add(missing[dome.coldest > T[missing]], equation.below_dome(), SolveError)
        missing = failures.remaining(missing)
        solved[:, missing[T[missing] > top.T]] = [[top.rho], [top.rho], [top.p]]
        failures.add(missing[T[missing] <= top.T], "no coexisting phases were found", SolveError)
    return solved


def saturation_temperature(equation: Equation, p: Array, failures: Failures) -> Array:
    top, dome = equation.require_critical(), equation.dome
    T = dome.temperature(p)
    missing = np.flatnonzero(np.isnan(T))
    if missing.size:
        failures.check_positive("p", p)
        reason = f"there is no saturation above the critical pressure, {top.p:.15g} Pa"
        failures.add(missing[p[missing] > top.p * (1 + 1e-13)], reason)
        lowest = dome.lowest_pressure
        reason = f"the saturation curve of this model cannot be followed below {lowest:.7g} Pa"
        failures.add(missing[p[missing] < lowest], reason, SolveError)
        missing = failures.remaining(missing)
        T[missing[p[missing] >= top.p]] = top.T
        failures.add(missing[p[missing] < top.p], "no saturation temperature was found", SolveError)
    return T


def spinodal(equation: Equation, T: Array, saturated: Array) -> Array:
    """The first density on each side of the dome, going in, at which dp/drho vanishes."""
    vapor, liquid = saturated

    def slope(rho: Array, T: Array, scale: Array) -> Array:
        relative = equation.bound.call("isotherm", T, rho)[2] / scale
        # A scaling equation ends soon after its spinodal: keep the sign that it had there.
        return np.fmax(relative, -1.0)

    with np.errstate(all="ignore"):
        scale = equation.bound.call("isotherm", T, saturated)[2]
        inside, outside = np.full((2, T.size), np.nan), saturated
        for share in np.arange(1, _SPINODAL_STEPS) / _SPINODAL_STEPS:
            trial = np.array([vapor * (liquid / vapor) ** share, liquid + share * (vapor - liquid)])
            searching, stable = np.isnan(inside), slope(trial, T, scale) > 0
            if not (searching & (vapor < liquid)).any():
                break
            inside = np.where(searching & ~stable, trial, inside)
            outside = np.where(searching & stable, trial, outside)
        low, high = np.minimum(inside, outside), np.maximum(inside, outside)
        return np.where(
            vapor == liquid, saturated, find_roots(slope, low, high, T, scale, floor=1e-3)
        )


def short_of_spinodal(equation: Equation, T: Array, saturated: Array) -> Array:
    """Densities most of the way from saturation to the spinodal, from a table; or NaN."""
    dome = equation.dome
    nodes = dome.coldest + (dome.critical.T - dome.coldest) * np.linspace(1e-3, 1 - 1e-3, 128)
    with np.errstate(all="ignore"):
        if equation.spinodal_shares is None:
            line = dome.saturation(nodes)[:2]
            shares = np.log(spinodal(equation, nodes, line) / line) / np.log(line[::-1] / line)
            equation.spinodal_shares = 0.9 * np.minimum(shares[:, 1:], shares[:, :-1])
        share = equation.spinodal_shares[:, np.searchsorted(nodes[1:-1], T)]
        share[:, (nodes[0] > T) | (nodes[-1] < T)] = np.nan
        return saturated * (saturated[::-1] / saturated) ** share


def pseudocritical(equation: Equation, T: Array, saturated: Array) -> Array:
    """Where cv diverges, for a model that declares it."""
    if "pseudocritical_density" not in equation.bound.kernels.functions:
        raise ModelError(
            f"{equation.bound.kernels.name} declares no pseudocritical line, on which cv would "
            "diverge: see with_coexistence"
        )
    middle = np.full(T.size, equation.require_critical().rho)
    low, high = np.array([saturated[0], middle]), np.array([middle, saturated[1]])
    (rho,) = equation.bound.call("pseudocritical_density", T, saturated, low, high)
    return np.where(saturated[0] == saturated[1], saturated, rho)


def pressure_on(equation: Equation, T: Array, rho: Array) -> Array:
    """The pressure of a single phase on a line that may be the very edge of the model."""
    p = equation.bound.call("isotherm", T, rho)[0]
    # The pressure is continuous up to the edge, but rounding may put the line just beyond it.
    outwards = np.array([[1 - 1e-12], [1 + 1e-12]])
    return np.where(np.isnan(p), equation.bound.call("isotherm", T, rho * outwards)[0], p)
