"""Whether a heat capacity was measured in one phase or in two.

Files seldom say, or say it wrongly, and calorimeters take most points right at the transition.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith.fitting.points import LIQUID, ONE_PHASE, TWO_PHASE, UNSTATED, VAPOR, Points
from gibbsmith.fluid_fit.equation import Equation

# The dome may be misplaced by this much in T/Tc, plus this share of (Tc - T_sat)/Tc.
_DOUBT_AT_TOP, _DOUBT_BELOW = 5e-4, 0.3
# A first guess of Tc may be off by this much.
_DOUBT_OF_TC = 5e-3
_CLEAR_OF_PEAK = 5e-5
# The scatter of transition temperatures, in T/Tc. A point deeper inside cannot move the dome.
_TRANSITION_SCATTER = 2e-4
# On an isochore, cv that falls by this share within this share of T has left the dome.
_JUMP, _JUMP_WIDTH = 0.15, 2e-3


def split_by_phase(equation: Equation, points: Points) -> tuple[Points, Points]:
    """The one-phase points and the two-phase ones.

    Near the dome a point goes with the rest of its source, if that is clearly all on one side.
    Otherwise it goes to the side of the jump that its value is closer to, unless it is stated to
    be two-phase or saturated. "Liquid" is also used for the liquid side of the dome.
    """
    distance = equation.distance(points.T, points.rho)
    depth = distance - (points.T / equation.Tc - 1)
    # Each value is taken as far on its own side as the point may be, and clear of the peak.
    outside = points.T + equation.Tc * (np.maximum(abs(distance), _CLEAR_OF_PEAK) - distance)
    below = equation.Tc - np.maximum(abs(points.T - equation.Tc), _CLEAR_OF_PEAK * equation.Tc)
    one = equation.cv(outside, points.rho)[0]
    two = equation.two_phase_cv(below, points.rho)[0]
    doubtful = abs(distance) < _DOUBT_AT_TOP + _DOUBT_BELOW * depth
    high = points.value > np.maximum((one + two) / 2, (1 + _JUMP) * one)
    inferred = np.where(doubtful, high, distance < 0)
    clear = abs(distance) > _DOUBT_OF_TC + _DOUBT_BELOW * depth
    for source in np.unique(points.source):
        members = points.source == source
        sides = np.unique(distance[members & clear] < 0)
        if len(sides) == 1 and not transitions(points[members]):
            towering = (points.value > (1 + 3 * _JUMP) * one) & (distance < 0)
            inferred[members] = sides[0] | towering[members]
    stated = points.phase != UNSTATED
    two_phase = np.where(stated, points.phase == TWO_PHASE, inferred)
    return points[~two_phase], points[two_phase]


def shows_dome(points: Mapping[str, Points]) -> bool:
    """Whether the data place the dome. Cv does so only where its jumps are resolved."""
    return bool(points["rho_sat"] or points["p"])


def bounding_points(equation: Equation, points: Points, dome_measured: bool) -> Points:
    """The one-phase points that may limit the dome. Against other data, they move it little."""
    one_phase = split_by_phase(equation, points)[0]
    distance = equation.distance(one_phase.T, one_phase.rho)
    near = (distance > -_TRANSITION_SCATTER) | (not dome_measured) | (one_phase.phase == ONE_PHASE)
    return one_phase[near & ~np.isin(one_phase.phase, (LIQUID, VAPOR))]


def _jumps(points: Points) -> tuple[Any, Any]:
    """The order by isochore and temperature, and the places in it just before a jump."""
    order = np.lexsort((-points.value, points.T, points.rho))
    earlier, before, after = points[order[:-2]], points[order[1:-1]], points[order[2:]]
    jumps = (
        (earlier.rho == after.rho)
        & (after.value < (1 - _JUMP) * before.value)
        & (after.T < (1 + _JUMP_WIDTH) * before.T)
        # Two-phase cv is level or rising up to the jump. The flank of the peak is falling.
        & (abs(earlier.value / before.value - 1 + _JUMP / 2) < _JUMP)
    )
    return order, 1 + np.flatnonzero(jumps)


def labelled(points: Points) -> Points:
    """With the phases that a jump shows on its isochore, which no trial dome can then overrule."""
    (order, places), phase = _jumps(points), points.phase.copy()
    for place in places[np.unique(points.rho[order[places]], return_index=True)[1]]:
        isochore = points.rho[order] == points.rho[order[place]]
        below, above = (
            order[side][isochore[side]] for side in (np.s_[: place + 1], np.s_[place + 1 :])
        )
        # One slip of the pen is no jump: the values must stay high before it and low after it.
        high, low = points.value[below[-3:]], points.value[above[:3]]
        if high.size == low.size == 3 and low.max() < (1 - _JUMP) * high.min():
            phase[below], phase[above] = TWO_PHASE, ONE_PHASE
    return replace(points, phase=np.where(points.phase == UNSTATED, phase, points.phase))


def transitions(points: Points) -> Points:
    """Saturation densities, from the temperatures at which cv jumps on an isochore."""
    order, places = _jumps(points)
    before, after = points[order[places]], points[order[places + 1]]
    found = replace(
        before,
        T=(before.T + after.T) / 2,
        u_T=(after.T - before.T) / np.sqrt(12),  # anywhere between the two
        value=before.rho,
        u_value=before.u_rho,
        phase=np.full(len(before), UNSTATED),
    )
    return found[np.unique(found.rho, return_index=True)[1]]
