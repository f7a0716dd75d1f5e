"""The main properties of many states at (T, rho).

One fast pass treats every state as a single phase, and notes the few that need a second look:
those in or near the dome, and those whose numbers are not a stable fluid's.
"""

from dataclasses import dataclass, field

import numpy as np

from gibbsmith._failures import Failures, Index, Mask
from gibbsmith._inputs import Array
from gibbsmith._kernels.threads import PIECE, in_pieces
from gibbsmith.errors import GibbsmithError, SolveError
from gibbsmith.fluid.equation import Equation

MAIN = ("pressure", "cv", "cp", "speed_of_sound")
# A density within this fraction of a saturated one is that phase, whichever back end found it.
_ON_SATURATION = 1e-13
# Rounding error in dp/drho, as a fraction of p/rho.
_FLAT = 1e-12
_NOWHERE = np.empty(0, dtype=np.intp)


@dataclass
class Evaluation:
    """Flat arrays: the rows of ``MAIN``, and what is known of the exceptions among the states."""

    T: Array
    rho: Array
    failures: Failures
    values: Array
    two_phase: list[tuple[Index, Array]] = field(default_factory=list)  # with saturated densities
    # Pressure does not depend on cv, so a cv that is not positive is an error only when needed.
    caloric_error: GibbsmithError | None = None
    no_heat_capacity: list[Index] = field(default_factory=list)


def evaluate(
    equation: Equation, T: Array, rho: Array, failures: Failures, *, may_split: bool
) -> Evaluation:
    """``may_split`` is false for states known to be one phase."""
    result = Evaluation(T, rho, failures, np.empty((len(MAIN), T.size)))
    dome = equation.dome if may_split else None

    def fast_pass(first: int, last: int) -> Index:
        equation.bound.fill("state", [T, rho], result.values, first, last)
        values = result.values[:, first:last]
        near = dome.may_hold(T[first:last], rho[first:last]) if dome else _NOWHERE
        if _all_physical(values):
            return first + near
        doubtful = _unphysical(values)
        doubtful[near] = True
        return first + np.flatnonzero(doubtful)

    doubtful = failures.remaining(np.concatenate(in_pieces(T.size, fast_pass)))
    for first in range(0, doubtful.size, 4 * PIECE):
        points = doubtful[first : first + 4 * PIECE]
        if may_split:
            points = _split(equation, result, points)
        _diagnose(equation, result, points[_unphysical(result.values[:, points])])
    if failures.failed is not None:
        result.values[:, failures.failed] = np.nan
    if result.no_heat_capacity:
        points = np.concatenate(result.no_heat_capacity)
        result.values[1:, points] = np.nan
        reason = "the model has no positive cv there, so it gives no cv, cp or speed of sound"
        if failures.raises:
            result.caloric_error = failures.error(points, reason, SolveError)
    return result


def _all_physical(values: Array) -> bool:
    """The usual case, in fewer passes. NaN fails each of these."""
    least, most = values.min(initial=np.inf), values[::2].max(initial=0)
    return least > 0 and most < np.inf and (values[2] >= values[1]).all()


def _unphysical(values: Array) -> Mask:
    """cp below cv shows a falling isotherm, with no need for its slope."""
    p, cv, cp, speed = values
    sound = cv > 0
    sound &= cp >= cv
    sound &= speed > 0
    sound &= np.isfinite(cp)
    sound &= np.isfinite(p)
    return ~sound


def _split(equation: Equation, result: Evaluation, points: Index) -> Index:
    """Give the states inside the dome their two-phase values, and return the others."""
    cold = result.T[points] < equation.Tc
    warm, points = points[~cold], points[cold]
    if not points.size:
        return warm
    T, rho = result.T[points], result.rho[points]
    result.failures.add(points[equation.dome.coldest > T], equation.below_dome(), SolveError)
    saturated = equation.dome.saturation(equation.bound, T)[:2]
    unknown = np.isnan(saturated[0])
    result.failures.add(points[unknown], "no coexisting phases were found there", SolveError)
    inside = (rho > saturated[0] * (1 + _ON_SATURATION)) & (
        rho < saturated[1] * (1 - _ON_SATURATION)
    )
    if inside.any():
        mixed = equation.two_phase(T[inside], rho[inside], saturated[:, inside])
        result.values[:, points[inside]] = [mixed[name] for name in MAIN]
        result.two_phase.append((points[inside], saturated[:, inside]))
        if not (positive := mixed["cv"] > 0).all():
            result.no_heat_capacity.append(points[inside][~positive])
    return np.concatenate([warm, points[~inside & ~unknown]])


def _diagnose(equation: Equation, result: Evaluation, points: Index) -> None:
    """Tell the true divergences at a critical point from the states that cannot exist."""
    if not points.size:
        return
    rho, (p, cv, _, _) = result.rho[points], result.values[:, points]
    slope = equation.bound.call("isotherm", result.T[points], rho)[2]
    defined = np.isfinite(p) & np.isfinite(slope)
    result.failures.add(points[~defined], "the model is not defined there", SolveError)
    with np.errstate(all="ignore"):
        stable = defined & (slope >= -_FLAT * np.abs(p) / rho)
    reason = "the model is unstable there: its pressure falls as density rises"
    if equation.critical is None:
        reason += ". Does its potential include the ideal gas, R T log(rho)?"
    result.failures.add(points[defined & ~stable], reason, SolveError)
    result.values[2, points[stable & (slope <= 0)]] = np.inf
    if (cold := stable & ~((cv > 0) & (result.values[3, points] >= 0))).any():
        result.no_heat_capacity.append(points[cold])
