"""How far a measured point lies from the model, with the derivatives of that by the parameters.

The dew-bubble curve is vertical in one place and horizontal in another. So a point is compared with
the model's nearest one in the plane of T and the measured quantity, and not with that at its T.
"""

from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith.fitting import Predicted
from gibbsmith.isopleres.inverse import TieLine

# A relative error in T counts as much as this many times that in p or ρ, or in y itself.
WEIGHT_OF_T = {"p": 5.0, "rho_molar": 50.0, "y": 15.0}
# The search runs over the cube root of t, on a grid that is then narrowed.
_GRID, _NARROWINGS, _NARROW = np.linspace(2e-3, 0.75, 33), 2, np.linspace(-1, 1, 17)
_OUTPUTS = ("T", "p", "rho_molar", "y")


class Nearest(NamedTuple):
    """Where the model comes closest to each point."""

    omega: Array
    t: Array


def slopes_of(
    bound: Bound, name: str, x: Any, omega: Any, t: Array
) -> tuple[Array, dict[str, Array]]:
    """T, p, rho_molar or y on an isoplere, and its derivatives by ω, t and every parameter."""
    value, *slopes = bound.call(f"{name}_jacobian", x, omega, t)
    return value, dict(zip(("omega", "t", *bound.kernels.parameters), slopes, strict=True))


def _apart(name: str, T: Any, value: Any, measured_T: Any, measured: Any) -> tuple[Any, Any]:
    second = value - measured if name == "y" else np.log(value / measured)
    return WEIGHT_OF_T[name] * np.log(T / measured_T), second


def nearest(bound: Bound, name: str, x: Array, T: Array, value: Array, side: Array) -> Nearest:
    """On the bubble line where ``side`` is 1, the dew line where it is −1, and either at 0."""
    unknown = np.flatnonzero(side == 0)
    rows = np.append(np.arange(x.size), unknown)
    omega = np.append(np.where(side == 0, 1.0, side), np.full(unknown.size, -1.0))
    roots, step = np.tile(_GRID, (rows.size, 1)), _GRID[1] - _GRID[0]
    for _ in range(_NARROWINGS + 1):
        point = bound.call("point", x[rows, None], omega[:, None], roots**3)
        apart = _apart(
            name, point[0], point[_OUTPUTS.index(name)], T[rows, None], value[rows, None]
        )
        distance = np.nan_to_num(np.hypot(*apart), nan=np.inf)
        best = roots[np.arange(rows.size), distance.argmin(axis=1)]
        roots = np.clip(best[:, None] + step * _NARROW, *_GRID[[0, -1]])
        step *= _NARROW[1] - _NARROW[0]
    chosen, least = np.arange(x.size), distance.min(axis=1)
    on_dew_line = np.flatnonzero(least[x.size :] < least[unknown])
    chosen[unknown[on_dew_line]] = x.size + on_dew_line
    return Nearest(omega[chosen], best[chosen] ** 3)


def across(bound: Bound, name: str, x: Array, T: Array, value: Array, at: Nearest) -> Predicted:
    """The measured value, moved by the point's distance across the curve.

    Sliding along the curve changes a distance only in second order, so the derivatives at fixed t
    are those of the distance.
    """
    (own_T, T_by), (own, by) = (slopes_of(bound, each, x, *at) for each in ("T", name))
    first, second = WEIGHT_OF_T[name] / own_T, 1.0 if name == "y" else 1 / own
    tangent = np.array([first * T_by["t"], second * by["t"]])
    # The sign is that of the difference at constant T, away from the critical point.
    normal = np.array([tangent[1], -tangent[0]]) / np.hypot(*tangent)
    distance = np.sum(normal * _apart(name, own_T, own, T, value), axis=0)
    moved = value + distance if name == "y" else value * np.exp(distance)
    size = 1.0 if name == "y" else moved
    weights = size * normal[0] * first, size * normal[1] * second
    return Predicted(moved, {key: weights[0] * T_by[key] + weights[1] * by[key] for key in by})


def fraction(bound: Bound, x: Array, T: Array, p: Array) -> Predicted:
    """The liquid volume fraction, which beyond 0 and 1 goes on for a little and levels off."""
    line = TieLine(*bound.call("tie_line", x, T, p))
    solved = (line.t > 0) & (line.rho_molar > 0) & np.isfinite(line.omega)
    omega, t = np.where(solved, line.omega, 0.0), np.where(solved, line.t, 0.01)
    (_, T_by), (_, p_by) = (slopes_of(bound, each, x, omega, t) for each in ("T", "p"))
    inside = np.clip(omega, -1, 1)
    beyond = np.tanh(omega - inside)
    # T and p stay what they are, which fixes how ω and t change with a parameter.
    rate = (1 - beyond**2) / 2 / (T_by["omega"] * p_by["t"] - T_by["t"] * p_by["omega"])
    slopes = {
        key: np.where(
            solved, np.nan_to_num(rate * (T_by["t"] * p_by[key] - p_by["t"] * T_by[key])), 0.0
        )
        for key in T_by
    }
    outside = np.where(line.omega > 0, 1.5, -0.5)
    return Predicted(np.where(solved, (inside + beyond + 1) / 2, outside), slopes, solved)
