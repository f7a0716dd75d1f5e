"""A binary over all its compositions: p-x-y and T-x-y diagrams, and the critical locus."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import InputError
from gibbsmith.mixture import critical, following, points
from gibbsmith.mixture.boundary import P_DEEP, Boundary
from gibbsmith.mixture.equation import Equation
from gibbsmith.mixture.following import CRITICAL, LOST, P_MAX, PURE, End, Run
from gibbsmith.mixture.lines import Line, Nodes, joined
from gibbsmith.mixture.results import Diagram, Locus
from gibbsmith.mixture.solvers.continuation import LN_T, SHIFT

_PURE_FIRST, _TOWARDS_SECOND = _FEED = np.array([[1.0, 0.0], [-1.0, 1.0]])
_SCALES = np.array([3.0, 1.0, 1.0])  # how much ln T, ln rho and the mole fraction count in a step


def diagram(
    equation: Equation, variable: int, value: float, count: int, names: tuple[str, ...]
) -> Diagram:
    """Tie lines from each pure component that boils there; failing both, from a mixture."""
    line, bounds = (
        Line(equation, _FEED[None].copy(), held=variable),
        following.limits(P_DEEP, P_MAX),
    )
    runs: list[Run] = []
    for share in (0.0, 1.0):
        if not any(run.ends[1].state[SHIFT] == share for run in runs):
            for start in _tie_lines(line, share, value):
                inward = start if share == 0 else start.backwards()
                runs.append(_until_critical(following.follow(line, inward, bounds, PURE)))
                break
    if not runs:
        shares = sorted(np.linspace(0.02, 0.98, 25).tolist(), key=lambda share: abs(share - 0.5))
        for start in (each for share in shares for each in _tie_lines(line, share, value)):
            back, on = (
                _until_critical(following.follow(line, way, bounds, ""))
                for way in (start.backwards(), start)
            )
            nodes = joined([back.parts[0].backwards(), on.parts[0].take(slice(1, None))])
            runs.append(Run([nodes], (back.ends[1], on.ends[1])))
            break
    runs = [run for run in runs if len(run.parts[0].denser) > 1]
    if not runs:
        name, unit = ("T", "K") if variable == LN_T else ("p", "Pa")
        raise InputError(f"{name} = {value:.7g} {unit}: found no composition with two phases")
    found = points.along(following.curve_of(line, runs), count)
    found[points.NAME_OF[variable]][:] = value
    kept = ("T", "p", "section", "rho_molar_liquid", "rho_molar_vapor", "x", "y")
    ends = tuple(str(end) for run in runs for end in run.ends)
    return Diagram(**{name: found[name] for name in kept}, ends=ends, names=names)


def _tie_lines(line: Line, share: float, value: float) -> Iterator[Nodes]:
    """This composition's dew and bubble points, as states of the diagram's line."""
    with suppress(InputError):
        boundary = Boundary(line.equation, _PURE_FIRST + share * _TOWARDS_SECOND)
        nodes = points.saturated(boundary, line.held, np.array([value]))[1]
        for row in np.argsort(-nodes.denser):
            state = nodes.states[row]
            state[SHIFT], state[line.held] = share, np.log(value)
            if nodes.denser[row] and not np.isnan((node := line.solve(state, SHIFT)).denser[0]):
                yield node


def _until_critical(run: Run) -> Run:
    """Beyond a critical point the same tie lines come again, with the phases exchanged."""
    nodes = run.parts[0]
    for node in np.flatnonzero(nodes.denser == 0):
        return Run([nodes.take(slice(node + 1))], (run.ends[0], End(nodes.states[node], CRITICAL)))
    return run


def locus(equation: Equation, count: int, names: tuple[str, ...]) -> Locus:
    """From the first component's critical point, and from the second's if that is not reached."""
    branches, ends = [], []
    for share in (0.0, 1.0):
        with suppress(InputError):
            pure = Boundary(equation, _PURE_FIRST + share * _TOWARDS_SECOND).critical_point
            nodes, reason = _trace_locus(equation, np.append(np.log(pure[::2]), share))
            way = np.append(0, np.cumsum(np.linalg.norm(np.diff(nodes * _SCALES, axis=0), axis=1)))
            even = np.linspace(0, way[-1], count)
            guesses = np.column_stack([np.interp(even, way, column) for column in nodes.T])
            normals = np.gradient(guesses, axis=0) * _SCALES**2
            exact = _correct(equation, guesses[1:-1], normals[1:-1])[0]
            branch = np.vstack([nodes[:1], exact[~np.isnan(exact[:, 0])], nodes[-1:]])
            branches.append(_critical_states(equation, branch))
            for row, why in ((0, PURE), (-1, reason)):
                T, _, p, _ = (each[row] for each in branches[-1])
                ends.append(f"at {T:.6g} K and {p:.6g} Pa, where {why}")
            if reason == PURE:
                break
    if not branches:
        raise InputError("neither component has a critical point")
    T, rho, p, z = map(np.concatenate, zip(*branches, strict=True))
    section = np.repeat(np.arange(len(branches)), [len(branch[0]) for branch in branches])
    return Locus(T, p, section, tuple(ends), names, rho, z)


def _critical_states(equation: Equation, nodes: Array) -> tuple[Any, Any, Any, Any]:
    T, rho = np.exp(nodes[..., 0]), np.exp(nodes[..., 1])
    z = _PURE_FIRST + nodes[..., 2:] * _TOWARDS_SECOND
    return T, rho, equation.bound.call("pressure", T, rho, z)[0], z


def _trace_locus(equation: Equation, start: Array) -> tuple[Array, str]:
    """Nodes of ln T, ln rho and the mole fraction, by continuation in the length of arc."""
    across = np.array([0.0, 0.0, 1.0])
    nodes, step, longest, reason = [start], 0.01, 0.05, LOST
    heading = _correct(equation, start[None], across[None])[1][0] * (1 - 2 * start[2])
    while step > 1e-6 and len(nodes) < 2000:
        guess, normal = nodes[-1] + step * heading, heading * _SCALES**2
        if pure := not 0 < guess[2] < 1:
            edge = float(guess[2] >= 1)
            guess, normal = nodes[-1] + (edge - nodes[-1][2]) / heading[2] * heading, across
            guess[2] = edge
        (node,), (tangent,) = _correct(equation, guess[None], normal[None])
        if not np.linalg.norm((node - guess) * _SCALES) < 0.1 * step:
            step, reason = step / 2, LOST
            continue
        T, rho, p, z = _critical_states(equation, node)
        if p > P_MAX or not critical.is_stable(equation, T, rho, p, z):
            step = longest = step / 2
            reason = following.HIGH_PRESSURE if p > P_MAX else following.THIRD
            continue
        nodes.append(node)
        if pure:
            return np.array(nodes), PURE
        heading, step = tangent * np.sign(tangent @ (heading * _SCALES**2)), min(2 * step, longest)
    return np.array(nodes), reason


def _correct(equation: Equation, guesses: Array, normals: Array) -> tuple[Array, Array]:
    """The critical points in the planes through the guesses, and the tangents. NaN on failure."""
    nodes, system = guesses.copy(), np.empty((len(guesses), 3, 3))
    for _ in range(12):
        # The differences point inwards, as no mole fraction may be negative.
        steps = np.where(nodes > 0.5, -critical.STEP, critical.STEP)
        around = nodes[:, None] + np.eye(4, 3, -1) * steps[:, None]
        T, rho, _, z = _critical_states(equation, around)
        found = critical.conditions(equation, T, rho, z)
        system[:, :2] = ((found[:, 1:] - found[:, :1]) / steps[..., None]).transpose(0, 2, 1)
        system[:, 2] = normals
        lost = ~(np.abs(np.linalg.det(np.nan_to_num(system))) > 0) | np.isnan(system).any(
            axis=(1, 2)
        )
        system[lost] = np.eye(3)
        inverse = np.linalg.inv(system)
        step = -(inverse[..., :2] @ found[:, 0, :, None])[..., 0]
        nodes += np.clip(step, -0.2, 0.2)
        nodes[:, 2] = np.where(guesses[:, 2] % 1 == 0, guesses[:, 2], nodes[:, 2].clip(0, 1))
        settled = ~lost & (np.abs(step).max(axis=1) < 1e-8)
        if (settled | lost).all():
            break
    nodes[~settled] = np.nan
    return nodes, inverse[..., 2] / np.linalg.norm(inverse[..., 2] * _SCALES, axis=1)[:, None]
