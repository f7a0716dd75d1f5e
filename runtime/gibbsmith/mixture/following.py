"""Follow a line through its critical points for as long as its phases are stable."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._roots import find_root
from gibbsmith.errors import SolveError
from gibbsmith.mixture import critical
from gibbsmith.mixture.equation import Probe
from gibbsmith.mixture.lines import Curve, Line, Nodes, joined, place, state_of
from gibbsmith.mixture.solvers.continuation import EXTREME, LN_P, LN_RHO, LN_T, SHIFT, K
from gibbsmith.mixture.solvers.stability import THIRD_PHASE

P_MIN, P_MAX = 1e4, 1e9
_CLOSE = 0.03
_T_RANGE = 0.5, 5000.0
# Why a line ends, in words that follow "where".
LOW_PRESSURE = "the pressure reaches its lower limit"
HIGH_PRESSURE = "the pressure reaches its upper limit"
TEMPERATURE = "the temperature reaches its limit"
INSOLUBLE = "a phase holds almost none of one component (under 1e-190)"
PURE = "one component is pure"
CRITICAL = "the phases become one at a critical point"
THIRD = "a third phase appears"
SECOND_LIQUID = "a second liquid appears"
LOST = "the solver finds no way on"


class End(NamedTuple):
    """Where a line ends, and why."""

    state: Array
    reason: str

    def __str__(self) -> str:
        return f"at {place(self.state)}, where {self.reason}"


@dataclass(frozen=True, eq=False)
class Run:
    """Smooth parts that meet at corners, and the two ends of them all."""

    parts: list[Nodes]
    ends: tuple[End, End]

    def backwards(self) -> "Run":
        return Run([part.backwards() for part in self.parts[::-1]], self.ends[::-1])


def curve_of(line: Line, runs: list[Run]) -> Curve:
    parts = [part for run in runs for part in run.parts]
    breaks = np.cumsum([len(part.denser) for part in parts])[:-1] - 1
    return Curve(line, joined(parts), tuple(breaks.tolist()))


def limits(p_min: float, p_max: float) -> Array:
    """The bounds of the variables before k."""
    bounds = np.array([[-np.inf] * K, [np.inf] * K])
    bounds[:, LN_T], bounds[:, LN_P] = np.log(_T_RANGE), np.log([p_min, p_max])
    bounds[:, SHIFT] = 0.0, 1.0
    return bounds


def follow(line: Line, start: Nodes, bounds: Array, begins: str) -> Run:
    """From a stable ``start``. A feed's boundary turns a corner where its new phase changes."""
    parts: list[Nodes] = []
    first = End(start.states[0], begins)
    for _ in range(8):
        part, reason, third = _smooth_part(line, start, bounds)
        parts.append(part)
        if third is None or line.f != 1 or line.held != SHIFT:
            break
        if third.liquids:
            reason = SECOND_LIQUID
            break
        if (turned := _turn_corner(line, part.states[-1:], third.trial)) is None:
            break
        start = turned
    return Run(parts, (first, End(parts[-1].states[-1], reason)))


def follow_both_ways(line: Line, start: Nodes, bounds: Array) -> Run:
    """The run through ``start``, the way that its tangent points."""
    back = follow(line, start.backwards(), bounds, "").backwards()
    on = follow(line, start, bounds, "")
    middle = joined([back.parts[-1], on.parts[0].take(slice(1, None))])
    return Run([*back.parts[:-1], middle, *on.parts[1:]], (back.ends[0], on.ends[1]))


def _smooth_part(line: Line, start: Nodes, bounds: Array) -> tuple[Nodes, str, Probe | None]:
    nodes, bound = line.trace(start, bounds)
    found = line.probe(nodes.states)
    # Where a third phase comes close, it may be stable between two nodes and at neither.
    close = np.flatnonzero(np.minimum(found.distances[:-1], found.distances[1:]) < _CLOSE)
    if close.size:
        positions = (close[:, None] + np.arange(1, 6) / 6).ravel()
        between = Curve(line, nodes).at(positions)
        if (finer := line.probe(between.states)).unstable < len(positions):
            before = nodes.take(slice(int(positions[finer.unstable]) + 1))
            nodes = joined([before, between.take([finer.unstable])])
            found = finer._replace(unstable=len(before.denser))
    if found.unstable == len(nodes.denser):
        reason = {LN_T: TEMPERATURE, SHIFT: PURE, EXTREME: INSOLUBLE}.get(bound, LOST)
        if bound == LN_P:
            reason = LOW_PRESSURE if nodes.tangents[-1, LN_P] < 0 else HIGH_PRESSURE
        return _with_critical_points(line, nodes), reason, None
    nodes = _with_critical_points(line, nodes.take(slice(found.unstable + 1)))
    for _ in range(4):  # the phase that was found first need not be the first to appear
        nodes, third = _until_third_phase(Curve(line, nodes), found)
        if len(nodes.denser) == 1 or (found := line.probe(nodes.states[-1:])).unstable == 1:
            break
    return nodes, THIRD, third


def _until_third_phase(curve: Curve, found: Probe) -> tuple[Nodes, Probe | None]:
    """Cut a curve back to where the phase that was ``found`` at its last node appears."""

    def distance(position: float) -> float:
        nonlocal found
        tried = curve.line.probe(curve.at(position).states, found.trial)
        found = tried if tried.distance < 0 else found
        margin = tried.distance + 0.1 * THIRD_PHASE if tried.distance < 1 else 1.0
        return margin if abs(margin) > 0.05 * THIRD_PHASE else 0.0

    for last in range(len(curve) - 2, -1, -1):
        if distance(last) < 0:
            continue
        stable = curve.nodes.take(slice(last + 1))
        try:
            position = find_root(distance, last, last + 1, "third phase", floor=THIRD_PHASE)
        except SolveError:  # the third phase grows out of one of the two
            return stable, None
        return joined([stable, curve.at(position)]) if position > last else stable, found
    return curve.nodes.take([0]), None


def _turn_corner(line: Line, corner: Array, third: Array) -> Nodes | None:
    """The line of the third phase, heading where the one that it replaces is not stable."""
    feed, replaced = line.amounts(corner)[0]
    T, p = np.exp(corner[0, [LN_T, LN_P]])
    node = line.solve(state_of(T, p, feed.sum(), feed / third), LN_T)
    if np.isnan(node.denser[0]) or line.contrast(node.states)[0] < 1e-3:
        return None
    ahead = line.solve(node.states + 1e-4 * node.tangents, np.abs(node.tangents).argmax())
    return node.backwards() if line.probe(ahead.states, replaced).distance < 0 else node


def _with_critical_points(line: Line, nodes: Nodes) -> Nodes:
    k = nodes.states[:, K:]
    crossed = np.flatnonzero((line.feed(nodes.states[1:]) * k[1:] * k[:-1]).sum(axis=1) < 0)
    for before in crossed[::-1].tolist():
        middle = critical_node(line, nodes.take(slice(before, before + 2)))
        nodes = joined([nodes.take(slice(before + 1)), middle, nodes.take(slice(before + 1, None))])
    return nodes


def critical_node(line: Line, around: Nodes) -> Nodes:
    """The critical point between two nodes on either side of it."""
    curve, largest = Curve(line, around), K + np.abs(around.states[0, K:]).argmax()
    (before, after), position = around.states[:, largest], 0.5
    for _ in range(4):
        states, tangents, _ = curve.interpolate(position)
        position = min(max(position - states[0, largest] / (after - before), 0.0), 1.0)
    states -= tangents * (states[0, largest] / tangents[0, largest])
    states[:, K:] = 0.0
    if line.held == SHIFT:
        guess = np.exp(states[:, LN_T]), np.exp(states[:, LN_RHO])
        T, rho, p = critical.refine(line.equation, *guess, line.feed(states))
        if not abs(T[0] / guess[0][0] - 1) < 1e-3:
            raise SolveError(f"found no critical point where the phases meet at {place(states[0])}")
        states = state_of(T, p, rho, np.exp(states[:, K:]))
    # Where T and p both turn, the slopes' ratios are those of the second derivatives.
    second = (around.tangents[1] - around.tangents[0])[:K]
    still = np.abs(tangents[0, :K]) < 1e-3 * np.abs(second)
    if still[LN_T] and still[LN_P]:
        tangents[0, :K][still] = 1e-12 * second[still]
    return Nodes(states, tangents, np.zeros(1))
