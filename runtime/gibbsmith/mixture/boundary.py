"""The two-phase region of one feed: its boundary, critical points and isopleres, with no guess."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import GAS_CONSTANT
from gibbsmith._roots import find_root
from gibbsmith.errors import InputError, SolveError
from gibbsmith.mixture import critical, following
from gibbsmith.mixture.equation import Equation
from gibbsmith.mixture.following import LOW_PRESSURE, P_MAX, P_MIN, End, Run, limits
from gibbsmith.mixture.lines import Curve, Line, Nodes, joined, state_of
from gibbsmith.mixture.solvers import split
from gibbsmith.mixture.solvers.continuation import GAP, LN_P, LN_RHO, LN_T, K
from gibbsmith.mixture.solvers.phase import LIQUID, VAPOR

# Where dew and bubble points are sought that lie below the usual envelope.
P_DEEP = 1e-12
_TEMPERATURES = np.geomspace(2000.0, 1.0, 35)


class Traced(NamedTuple):
    """A curve, and the ends of its separate runs."""

    curve: Curve
    ends: list[End]

    def open_ends(self) -> list[End]:
        return [end for end in self.ends if end.reason not in (LOW_PRESSURE, following.CRITICAL)]


class Boundary:
    """Traces what is asked of a feed, and remembers it."""

    def __init__(self, equation: Equation, z: Array) -> None:
        self.equation, self.z = equation, z
        self.line = Line.of_feed(equation, z)
        self._envelopes: dict[tuple[float, float], Traced] = {}
        self._isopleres: dict[float, Traced] = {}

    def envelope(self, p_min: float = P_MIN, p_max: float = P_MAX) -> Traced:
        """Up from the dew point at ``p_min``, and from the bubble point if that is not reached."""
        if (p_min, p_max) not in self._envelopes:
            runs = self._runs(self._dew_start, p_min, p_max)
            if not runs or runs[0].ends[1].reason != LOW_PRESSURE:
                runs += [run.backwards() for run in self._runs(self._bubble_start, p_min, p_max)]
            if not runs:
                raise InputError(f"the mixture has no dew or bubble point at {p_min:.6g} Pa")
            self._envelopes[p_min, p_max] = _traced(self.line, runs)
        return self._envelopes[p_min, p_max]

    def reaching(self, variable: int, least: float) -> Traced:
        """An envelope that goes down as far as this value of ln T or ln p."""
        usual = self.envelope()
        floor = (end.state[variable] for end in usual.ends if end.reason == LOW_PRESSURE)
        return self.envelope(P_DEEP) if least < max(floor, default=-np.inf) else usual

    @cached_property
    def critical_point(self) -> tuple[float, float, float]:
        """T, p and the density of the first one on the envelope, or else of any that is stable."""
        with suppress(InputError):
            curve = self.envelope().curve
            for node in curve.criticals():
                return tuple(np.exp(curve.nodes.states[node, [LN_T, LN_P, LN_RHO]]).tolist())
        roots = list(zip(*critical.search(self.equation, self.z), strict=True))
        for T, rho, p in roots:
            if critical.is_stable(self.equation, T, rho, p, self.z):
                return float(T), float(p), float(rho)
        why = "its conditions hold at no temperature and density"
        if roots:
            T, _, p = roots[0]
            why = f"its conditions hold at {T:.6g} K and {p:.6g} Pa, but that state is not stable"
        raise InputError(f"the mixture has no critical point: {why}")

    def isoplere(self, omega: float) -> Traced:
        """From the critical point if there is one, and else from the end of higher pressure."""
        if omega not in self._isopleres:
            if abs(omega) == 1:
                traced = self._branch(omega)
            else:
                line = Line.of_feed(self.equation, self.z, (omega + 1) / 2)
                start = _from_critical_point if self.envelope().curve.criticals() else _from_flash
                traced = _traced(line, [start(line, self.envelope().curve)])
            self._isopleres[omega] = traced
        return self._isopleres[omega]

    def _branch(self, omega: float) -> Traced:
        """The envelope's first stretch of dew or of bubble points."""
        curve, ends = self.envelope()
        rows = np.flatnonzero(curve.nodes.denser * omega >= 0)
        if len(rows) < 2:
            name = "dew" if omega < 0 else "bubble"
            raise InputError(f"the mixture has no {name} line: its envelope ends {ends[-1]}")
        rows = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)[0]
        corners = [i + 1 - rows[0] for i in curve.breaks if rows[0] <= i < rows[-1]]
        parts = [curve.nodes.take(each) for each in np.split(rows, corners)]
        first, last = (_end_at(curve, row, ends) for row in rows[[0, -1]])
        run = Run(parts, (first, last))
        forward = first.reason == following.CRITICAL or (
            last.reason != following.CRITICAL and first.state[LN_P] > last.state[LN_P]
        )
        return _traced(self.line, [run if forward else run.backwards()])

    def _runs(self, start: Nodes | None, p_min: float, p_max: float) -> list[Run]:
        if start is None:
            return []
        if p_min < P_MIN:
            return [following.follow_both_ways(self.line, start, limits(p_min, p_max))]
        if p_min > P_MIN:
            rise = following.follow(self.line, start, limits(P_MIN, p_min), LOW_PRESSURE)
            if rise.ends[1].reason != following.HIGH_PRESSURE:
                return []
            start = rise.parts[-1].take([-1])
        run = following.follow(self.line, start, limits(p_min, p_max), LOW_PRESSURE)
        return [run] if len(run.parts[0].denser) > 1 else []

    @cached_property
    def _dew_start(self) -> Nodes | None:
        """Cool the vapour until some liquid forms, and then find the liquid that forms first."""
        rho = self.equation.densities(_TEMPERATURES, P_MIN, self.z, VAPOR)
        found = self.equation.probe(_TEMPERATURES, P_MIN, rho[:, None, None] * self.z)
        if found.unstable == len(rho):
            return None
        T = _TEMPERATURES[found.unstable]
        for _ in range(len(self.z) + 1):
            # At so low a pressure the distance is the logarithm of the dew pressure over it.
            p = P_MIN * np.exp(found.distance)
            ideal = p / (GAS_CONSTANT * T)
            start = self._at_low_pressure(T, p, ideal, ideal * self.z, found.trial)
            if start is None or (found := self.line.probe(start.states)).unstable == 1:
                return start
            T = np.exp(start.states[0, LN_T])
        return None

    @cached_property
    def _bubble_start(self) -> Nodes | None:
        """Cool the liquid until its fugacities add up to less than the pressure."""
        rho = self.equation.densities(_TEMPERATURES, P_MIN, self.z, LIQUID)
        mu = self.equation.bound.call("potentials", _TEMPERATURES, rho, self.z)[2]
        with np.errstate(all="ignore"):
            vapor = rho[:, None] * self.z * np.exp(mu)
            p = GAS_CONSTANT * _TEMPERATURES * vapor.sum(axis=1)
        for i in np.flatnonzero((p < P_MIN) & (rho > 30 * vapor.sum(axis=1)))[:1]:
            start = self._at_low_pressure(_TEMPERATURES[i], p[i], rho[i], rho[i] * self.z, vapor[i])
            if start is not None and self.line.probe(start.states).unstable == 1:
                return start
        return None

    def _at_low_pressure(
        self, T: float, p: float, rho: float, feed: Array, new: Array
    ) -> Nodes | None:
        """From a guess below P_MIN to the node there, heading up."""
        with np.errstate(all="ignore"):
            node = self.line.solve(state_of(T, p, rho, feed / new), LN_T)
        if np.isnan(node.denser[0]):
            return None
        up = node if node.tangents[0, LN_P] > 0 else node.backwards()
        if node.states[0, LN_P] < np.log(P_MIN):
            nodes, bound = self.line.trace(up, limits(1e-300, P_MIN))
            return nodes.take([-1]) if bound == LN_P else None
        nodes, bound = self.line.trace(up.backwards(), limits(P_MIN, P_MAX))
        return nodes.take([-1]).backwards() if bound == LN_P else None


def _traced(line: Line, runs: list[Run]) -> Traced:
    return Traced(following.curve_of(line, runs), [end for run in runs for end in run.ends])


def _end_at(curve: Curve, node: int, ends: list[End]) -> End:
    state = curve.nodes.states[node]
    own = following.CRITICAL if curve.nodes.denser[node] == 0 else following.THIRD
    return next((end for end in ends if (end.state == state).all()), End(state, own))


def _from_critical_point(line: Line, envelope: Curve) -> Run:
    node = envelope.criticals()[0]
    state, tangent, _ = envelope.nodes.take(node)
    # To first order, an isoplere leaves the critical point as the envelope does, scaled by omega.
    heading = tangent * np.sign(envelope.nodes.denser[node + 1])
    heading[:K] *= 2 * line.f - 1
    heading *= GAP / line.contrast(heading[None])[0]
    around = line.solve(np.array([state - heading, state + heading]), K + abs(heading[K:]).argmax())
    if np.isnan(around.denser).any():
        raise SolveError("the isoplere could not be started at the critical point")
    around.tangents[:] *= np.sign(around.tangents @ heading)[:, None]
    start = following.critical_node(line, around)
    start.states[0] = state
    run = following.follow(line, around.take([1]), limits(P_MIN, P_MAX), following.CRITICAL)
    nodes, end = joined([start, *run.parts]), run.ends[1]
    for second in np.flatnonzero(nodes.denser == 0)[1:2]:
        nodes, end = nodes.take(slice(second + 1)), End(nodes.states[second], following.CRITICAL)
    return Run([nodes], (End(state, following.CRITICAL), end))


def _from_flash(line: Line, envelope: Curve) -> Run:
    """Find one state of the isoplere on some isotherm, and go both ways from there."""
    z, temperatures = line.feeds[:, 0], np.exp(envelope.nodes.states[:, LN_T])
    ln_p = np.linspace(np.log(P_MIN), np.log(P_MAX), 30)

    def flash(T: float, ln_p: Array) -> Array:
        return line.equation.flash(np.full(len(ln_p), T), np.exp(ln_p), z)

    def excess(rows: Array, dew: Array) -> Array:
        alone = np.where(rows[:, split.OUTCOME] == split.ONE_PHASE, 1.0 - dew, np.nan)
        return np.where(np.isnan(alone), rows[:, split.LIQUID_VOLUME], alone) - line.f

    for T in np.linspace(temperatures.max(), 0.7 * temperatures.min(), 14)[1:]:
        rows = flash(T, ln_p)
        dew = np.cumsum(rows[:, split.OUTCOME] != split.ONE_PHASE) == 0
        signs = np.sign(excess(rows, dew))
        for i in np.flatnonzero(signs[:-1] * signs[1:] < 0):
            with suppress(SolveError):
                root = find_root(
                    lambda each, T=T, dew=dew[i]: excess(flash(T, np.array([each])), dew)[0],  # type: ignore[misc]
                    ln_p[i],
                    ln_p[i + 1],
                    "isoplere",
                )
                row = flash(T, np.array([root]))[0]
                x, y = row[split.FRACTIONS :].reshape(2, -1)
                with np.errstate(all="ignore"):
                    ratios = row[split.LIQUID_RHO] * x / (row[split.VAPOR_RHO] * y)
                node = line.solve(state_of(T, np.exp(root), row[split.MEAN_RHO], ratios), LN_T)
                if node.denser[0] > 0:
                    run = following.follow_both_ways(line, node, limits(P_MIN, P_MAX))
                    return max(run, run.backwards(), key=lambda run: run.ends[0].state[LN_P])
    raise InputError(
        f"found no two-phase state with a liquid volume fraction of {line.f:g} between "
        f"{P_MIN:g} and {P_MAX:g} Pa"
    )
