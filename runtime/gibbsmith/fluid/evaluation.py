"""The main properties of many states at (T, rho).

One fast pass treats every state as a single phase, and notes the few that need a second look:
those in or near the dome, and those whose numbers are not a stable fluid's.
"""

from dataclasses import dataclass, field

import numpy as np

from gibbsmith._failures import Failures, Index
from gibbsmith._inputs import Array
from gibbsmith._kernels.threads import PIECE, in_pieces
from gibbsmith.errors import GibbsmithError, SolveError
from gibbsmith.fluid import density, lookup
from gibbsmith.fluid.equation import Equation

MAIN = ("pressure", "cv", "cp", "speed_of_sound")
# A density within this fraction of a saturated one is that phase, whichever back end found it.
ON_SATURATION = 1e-13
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
    may_split: bool
    doubtful: Index = field(default_factory=_NOWHERE.copy)
    in_box: bool = True  # whether every state is possible, and within the fluid's range
    two_phase: list[tuple[Index, Array]] = field(default_factory=list)  # with saturated densities
    # Pressure does not depend on cv, so a cv that is not positive is an error only when needed.
    caloric_error: GibbsmithError | None = None
    no_heat_capacity: list[Index] = field(default_factory=list)


def first_pass(
    equation: Equation, T: Array, rho: Array, failures: Failures, *, may_split: bool
) -> Evaluation:
    """``may_split`` is false for states whose phases are known.

    It copies the inputs, for the properties that are computed later, while they are in the cache.
    """
    # Three blocks, which malloc can reuse at sizes at which it would map one block afresh.
    own_T, own_rho, values = np.empty(T.size), np.empty(T.size), np.empty((len(MAIN), T.size))
    result = Evaluation(own_T, own_rho, failures, values, may_split)
    box = np.array([*equation.box, equation.Tc * may_split])
    # Loading two more compiled loops would cost a small array more than they save.
    compiled = equation.bound.backend == "numba" and T.size > PIECE
    screen = _screen_compiled if compiled else _screen

    def work(first: int, last: int) -> tuple[Index, bool]:
        equation.bound.fill("state", [T, rho], values, first, last)
        own_T[first:last], own_rho[first:last] = T[first:last], rho[first:last]
        piece = [own_T[first:last], own_rho[first:last], *values[:, first:last]]
        doubtful, in_box = screen(equation, box, piece)
        return first + doubtful, in_box

    doubtful, in_box = zip(*in_pieces(T.size, work), strict=True)
    result.doubtful, result.in_box = np.concatenate(doubtful), all(in_box)
    return result


def _screen(equation: Equation, box: Array, piece: list[Array]) -> tuple[Index, bool]:
    T, rho, *values = piece
    doubtful = ~lookup.sound(*values)
    if (cold := np.flatnonzero(box[5] > T)).size:
        doubtful[cold] |= lookup.near_dome(equation.dome.edges, T.take(cold), rho.take(cold))
    return np.flatnonzero(doubtful), bool(lookup.boxed(box, T, rho, values[0]).all())


def _screen_compiled(equation: Equation, box: Array, piece: list[Array]) -> tuple[Index, bool]:
    outside, cold, unsound = lookup.run_compiled(lookup.tally, box, *piece)
    if not (cold or unsound):
        return _NOWHERE, not outside
    doubtful = np.zeros(piece[0].size, dtype=bool)
    if cold and box[5]:
        lookup.run_compiled(lookup.mark_near_dome, equation.dome.edges, *piece[:2], doubtful)
    if unsound:
        doubtful |= ~lookup.sound(*piece[2:])
    return np.flatnonzero(doubtful), not outside


def finish(equation: Equation, result: Evaluation, saturated: Array | None = None) -> None:
    """Take the second look. ``saturated`` has known coexisting densities, and NaN for one phase."""
    failures, doubtful = result.failures, result.doubtful
    if saturated is not None:
        doubtful = doubtful[np.isnan(saturated[0, doubtful])]
        inside = failures.remaining(np.flatnonzero(~np.isnan(saturated[0])))
        for first in range(0, inside.size, PIECE):
            points = inside[first : first + PIECE]
            _mix(equation, result, points, saturated[:, points])
    doubtful = failures.remaining(doubtful)
    for first in range(0, doubtful.size, PIECE):
        points = doubtful[first : first + PIECE]
        if result.may_split and equation.critical:
            points = _split(equation, result, points)
        _diagnose(equation, result, points[~lookup.sound(*result.values[:, points])])
    if failures.failed is not None:
        result.values[:, failures.failed] = np.nan
    if result.no_heat_capacity:
        points = np.concatenate(result.no_heat_capacity)
        result.values[1:, points] = np.nan
        reason = "the model has no positive cv there, or no finite one, so it gives no cv, cp or "
        if failures.raises:
            result.caloric_error = failures.error(points, reason + "speed of sound", SolveError)
    result.doubtful = _NOWHERE


def main_values(
    equation: Equation, T: float, rho: float, p: float, saturated: tuple[float, float] | None
) -> tuple[tuple[float, ...], Evaluation | None]:
    """Of one state with a known pressure and known phases, and its record if it is an exception."""
    if saturated:
        _, cv, cp, speed = equation.two_phase(T, rho, saturated, "state").values()
    else:
        _, cv, cp, speed = equation.bound.point("state")(T, rho)
    if cv > 0 and speed > 0 and cv <= cp and (cv if saturated else cp) < np.inf:
        return (p, cv, cp, speed), None
    failures = Failures("raise", T=(np.array(T), "K"), rho=(np.array(rho), "kg/m3"))
    result = first_pass(equation, np.array([T]), np.array([rho]), failures, may_split=False)
    finish(equation, result, np.array(saturated)[:, None] if saturated else None)
    return (p, *result.values[1:, 0].tolist()), result


def _split(equation: Equation, result: Evaluation, points: Index) -> Index:
    """Give the states inside the dome their two-phase values, and return the others."""
    cold = result.T[points] < equation.Tc
    warm, points = points[~cold], points[cold]
    if not points.size:
        return warm
    T, rho, failures = result.T[points], result.rho[points], result.failures
    if (below := equation.dome.coldest > T).any():
        unknown = ~density.is_stable(equation, T[below], rho[below])
        failures.add(points[below][unknown], equation.below_dome(), SolveError)
    saturated = equation.dome.around(T, rho, ON_SATURATION)
    failures.add(points[np.isinf(saturated[0])], "no coexisting phases were found", SolveError)
    if (inside := np.isfinite(saturated[0])).any():
        _mix(equation, result, points[inside], saturated[:, inside])
    return np.concatenate([warm, failures.remaining(points[~inside])])


def _mix(equation: Equation, result: Evaluation, points: Index, saturated: Array) -> None:
    mixed = equation.two_phase(result.T[points], result.rho[points], saturated, "state")
    for row, name in zip(result.values, MAIN, strict=True):
        row[points] = mixed[name]
    result.two_phase.append((points, saturated))
    if not (possible := (mixed["cv"] > 0) & (mixed["cv"] < np.inf)).all():
        result.no_heat_capacity.append(points[~possible])


def _diagnose(equation: Equation, result: Evaluation, points: Index) -> None:
    """Tell the true divergences at a critical point from the states that cannot exist."""
    if not points.size:
        return
    T, rho, (p, cv, cp, speed) = result.T[points], result.rho[points], result.values[:, points]
    slope = equation.bound.call("isotherm", T, rho)[2]
    defined = np.isfinite(p) & np.isfinite(slope)
    result.failures.add(points[~defined], "the model is not defined there", SolveError)
    with np.errstate(all="ignore"):
        flat = _FLAT * np.abs(p) / rho
    stable = defined & (slope >= -flat)
    reason = "the model is unstable there: its pressure falls as density rises"
    if equation.critical is None:
        reason += ". Does its potential include the ideal gas, R T log(rho)?"
    result.failures.add(points[defined & ~stable], reason, SolveError)
    result.values[2, points[stable & (slope <= 0)]] = np.inf
    # A heat capacity can diverge only where the isotherm is flat. Elsewhere it has overflowed.
    possible = (cv > 0) & (speed >= 0) & ((slope <= flat) | np.isfinite(cv + cp))
    if (lacking := stable & ~possible).any():
        result.no_heat_capacity.append(points[lacking])
