"""From a feed's traced curves to the points that are asked for."""

from contextlib import suppress
from typing import Any

import numpy as np

from gibbsmith._failures import Failures
from gibbsmith._inputs import Array, unwrap
from gibbsmith.errors import GibbsmithError, InputError, SolveError, warn
from gibbsmith.isopleres.results import Dropout
from gibbsmith.mixture.boundary import Boundary, Traced
from gibbsmith.mixture.lines import Curve, Line, Nodes
from gibbsmith.mixture.results import Lines, Points
from gibbsmith.mixture.solvers import split
from gibbsmith.mixture.solvers.continuation import LN_P, LN_RHO, LN_T

NAME_OF = {LN_T: "T", LN_P: "p"}
_MAXIMUM_OF = {LN_T: "cricondentherm", LN_P: "cricondenbar"}
Columns = dict[str, Any]


def columns(line: Line, nodes: Nodes, t: Any = np.nan) -> Columns:
    """The fields of ``Points``, flat."""
    states, tangents, denser = nodes
    with np.errstate(all="ignore"):
        T, p, rho = np.exp(states[:, [LN_T, LN_P, LN_RHO]].T)
        amounts = line.amounts(states)
        amounts[denser < 0] = amounts[denser < 0, ::-1]
        liquid, vapor = amounts.sum(axis=2).T
        by_T = tangents[:, LN_T] * T
        return {
            "omega": np.sign(denser) * (2 * line.f - 1) + 0.0,
            "t": t + np.zeros(len(T)),
            "T": T,
            "p": p,
            "rho_molar": rho,
            "dp_dT": p * tangents[:, LN_P] / by_T,
            "drho_molar_dT": rho * tangents[:, LN_RHO] / by_T,
            "rho_molar_liquid": liquid,
            "rho_molar_vapor": vapor,
            "x": amounts[:, 0] / liquid[:, None],
            "y": amounts[:, 1] / vapor[:, None],
            "valid": ~np.isnan(denser),
        }


def shaped(flat: Columns, shape: tuple[int, ...]) -> Columns:
    return {name: unwrap(value.reshape(shape + value.shape[1:])) for name, value in flat.items()}


def stacked(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def along(curve: Curve, count: int) -> Columns:
    """``count`` points on each section. Two that meet at a critical point share it."""
    positions, t, sections, criticals = [], [], [], curve.criticals()
    for number, (first, last) in enumerate(curve.sections()):
        shares = np.linspace(0.0, 1.0, count)[1 if number and first in criticals else 0 :]
        positions.append(curve.positions(first, last, shares))
        t.append(1 - shares if last in criticals else shares)
        sections.append(np.full(len(shares), number))
    found = columns(curve.line, curve.at(np.concatenate(positions)), np.concatenate(t))
    return found | {"section": np.concatenate(sections)}


def envelope(traced: Traced, count: int) -> Lines:
    ends = tuple(map(str, traced.ends))
    return Lines(**along(traced.curve, count), closed=not traced.open_ends(), ends=ends)


def isopleres(boundary: Boundary, omega: Array, t: Array) -> Lines:
    """The points at these shares of the way along these isopleres."""
    parts, rows, ends, closed = [], [], [], True
    for each in dict.fromkeys(omega.ravel().tolist()):
        traced = boundary.isoplere(each)
        curve, here = traced.curve, np.flatnonzero(omega == each)
        positions = curve.positions(0, len(curve) - 1, t.ravel()[here])
        in_break = np.isin(positions.astype(int), curve.breaks)
        positions[in_break] = np.floor(positions[in_break])
        found = columns(curve.line, curve.at(positions), t.ravel()[here])
        found["omega"][found["omega"] * each >= 0] = each  # also at the critical point
        parts.append(found | {"section": np.searchsorted(curve.breaks, positions)})
        rows.append(here)
        ends += [f"{end} (omega = {each:g})" for end in traced.ends]
        closed = closed and not traced.open_ends()
    order = np.argsort(np.concatenate(rows))
    flat = {name: value[order] for name, value in stacked(parts).items()}
    return Lines(**shaped(flat, omega.shape), closed=closed, ends=tuple(ends))


def maximum(boundary: Boundary, variable: int, omega: float | None) -> Columns:
    """The highest T or p on the envelope or an isoplere, or an error that says why it has none."""
    curve, ends = boundary.envelope() if omega is None else boundary.isoplere(omega)
    top = curve.at(curve.highest(variable))
    name = "the dew-bubble curve" if omega is None else f"the isoplere omega = {omega:g}"
    absent = f"{name} has no {_MAXIMUM_OF[variable]}: its {NAME_OF[variable]}"
    if omega is not None and top.denser[0] == 0:
        raise InputError(f"{absent} is highest at the critical point")
    for end in ends:
        if top.denser[0] and end.state[variable] >= top.states[0, variable]:
            raise InputError(f"{absent} still rises at its end, {end}")
    return columns(curve.line, top, np.nan if top.denser[0] else 0.0)


def line_of_maxima(boundary: Boundary, variable: int, count: int) -> Points:
    found = [maximum(boundary, variable, None)]
    if not (side := found[0]["omega"][0]):
        raise InputError(
            f"the {_MAXIMUM_OF[variable]} is the critical point, so no line leads to it"
        )
    for omega in np.linspace(side, 0.0, count)[1:-1].tolist():
        with suppress(InputError):
            found.append(maximum(boundary, variable, omega))
    curve = boundary.envelope().curve
    found += [columns(curve.line, curve.at(node), 0.0) for node in curve.criticals()[:1]]
    return Points(**stacked(found))


def saturated(boundary: Boundary, variable: int, values: Array) -> tuple[Any, Nodes, Traced]:
    """All dew and bubble points at these T or p: whose each is, and it, the other one rising."""
    targets = np.log(values)
    traced = boundary.reaching(variable, targets.min())
    which, positions = traced.curve.crossings(variable, targets)
    nodes = traced.curve.at(positions)
    order = np.lexsort((nodes.denser, nodes.states[:, LN_T + LN_P - variable], which))
    return which[order], nodes.take(order), traced


def _is_open(nodes: Nodes, variable: int) -> bool:
    """Whether a path through these points enters the two-phase region and does not leave it."""
    crossing = np.abs(nodes.tangents[:, variable]) > 1e-8
    return bool(crossing.sum() % 2)


def _why_open(traced: Traced) -> str:
    return "the envelope ends " + "; and ".join(map(str, traced.open_ends() or traced.ends))


def dew_bubble_points(boundary: Boundary, variable: int, value: float) -> Points:
    _, nodes, traced = saturated(boundary, variable, np.array([value]))
    if _is_open(nodes, variable):
        warn(f"the two-phase region is open at this {NAME_OF[variable]}: {_why_open(traced)}")
    found = columns(boundary.line, nodes)
    found[NAME_OF[variable]][:] = value
    return Points(**found)


def one_saturated(
    boundary: Boundary,
    omega: float,
    variable: int,
    values: Array,
    upper: bool,
    rows: Any,
    failures: Failures,
    into: Nodes,
) -> None:
    """Write the upper or lower dew or bubble point at each value into ``rows``."""
    name = "dew" if omega < 0 else "bubble"
    try:
        which, nodes, traced = saturated(boundary, variable, values)
    except GibbsmithError as error:
        failures.add(rows, str(error), type(error))
        return
    of_kind = np.flatnonzero(nodes.denser * omega >= 0)[:: -1 if upper else 1]
    found, first = np.unique(which[of_kind], return_index=True)
    for target, source in zip(into, nodes.take(of_kind[first]), strict=True):
        target[rows[found]] = source
    if len(found) < len(rows):
        on_line = traced.curve.nodes.states[traced.curve.nodes.denser * omega >= 0, variable]
        why = f"there is no {name} point at this {NAME_OF[variable]}"
        if on_line.size:
            low, high = np.exp([on_line.min(), on_line.max()])
            why += f": the {name} line runs from about {low:.4g} to {high:.4g}"
        why += "".join(f"; the envelope ends {end}" for end in traced.open_ends())
        failures.add(np.delete(rows, found), why)


def dropout(boundary: Boundary, T: float, count: int) -> Dropout:
    _, nodes, traced = saturated(boundary, LN_T, np.array([T]))
    edges, shares = np.exp(nodes.states[:, LN_P]), (np.sign(nodes.denser) + 1) / 2
    if _is_open(nodes, LN_T):
        edges, shares = np.append(edges, max(1e8, 2 * edges[-1])), np.append(shares, np.nan)
        warn(f"the dropout curve stops at {edges[-1]:.6g} Pa, as {_why_open(traced)}")
    if len(edges) < 2:
        raise InputError(f"T = {T:.7g} K: the isotherm does not cross the two-phase region")
    p = np.linspace(edges[0], edges[-1], count)
    if edges[-1] < edges[0] * (1 + 1e-10):  # a pure fluid or an azeotrope condenses at one pressure
        return Dropout(T, p, np.linspace(0.0, 1.0, count))
    rows = boundary.equation.flash(np.full(count, T), p, boundary.z[None])
    nearest, fraction = (
        shares[np.abs(p[:, None] - edges).argmin(axis=1)],
        rows[:, split.LIQUID_VOLUME],
    )
    alone = (rows[:, split.OUTCOME] == split.ONE_PHASE) | (np.isin(p, edges) & ~np.isnan(nearest))
    fraction = np.where(alone, nearest, fraction)
    if (rows[~alone, split.OUTCOME] > split.THREE_PHASES).any():
        raise SolveError(f"T = {T:.7g} K: a flash along the isotherm failed")
    if three := np.sum(rows[:, split.OUTCOME] == split.THREE_PHASES):
        warn(f"{three} of {count} points of the dropout curve have three phases, and are NaN")
    return Dropout(T, p, fraction)
