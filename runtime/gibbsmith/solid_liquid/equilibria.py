"""The liquidus, solubility, the eutectic and the amount of solid, at full equilibrium."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._roots import find_root, find_roots
from gibbsmith.errors import SolveError
from gibbsmith.liquid.compositions import binary_fractions
from gibbsmith.liquid.gaps import GRID, TieLine
from gibbsmith.liquid.tangent_plane import LN_ABSENT, descend, lowest_liquid, normalised
from gibbsmith.solid_liquid.crystal import OF_NO_INTEREST
from gibbsmith.solid_liquid.monotectics import sensitivity
from gibbsmith.solid_liquid.phases import Phases

_WHOLE_RANGE = np.concatenate([[-700.0, -200.0, -80.0], GRID, [80.0, 200.0, 700.0]])
_BLOCK = 500
_ROUNDING = 1e-12
# Less liquid than e^-30 of the mixture counts as none.
_LN_LAST_DROP = -30.0


class NoEutectic(SolveError):
    """The liquid is so stable that the mixture never freezes whole."""


def liquidus(phases: Phases, x: Array, lines: Sequence[TieLine]) -> tuple[Array, Any, Any]:
    """T, the solid's number, and the number of the monotectic in ``lines`` or -1, at each x."""
    T, solid, plateau = np.empty(x.shape[1]), np.empty(x.shape[1], int), np.full(x.shape[1], -1)
    for number, line in enumerate(lines):
        (_, least_x1), (least_x2, _) = binary_fractions(line.s)
        inside = (x[0] > least_x1) & (x[1] > least_x2)
        T[inside], solid[inside], plateau[inside] = line.T, line.solid, number
    single = plateau < 0 if lines else slice(None)
    branches = phases.branches(x[:, single])
    T[single], solid[single] = branches.max(axis=0), branches.argmax(axis=0)
    return T, solid, plateau


def liquidus_slopes(
    phases: Phases, x: Array, lines: Sequence[TieLine], names: Sequence[str]
) -> tuple[Array, Any, Array]:
    """T, which is NaN where there is none, the solid, and the derivatives ``[name, point]``."""
    T, solid, plateau = liquidus(phases, x, lines)
    T, points = np.where((T > 0) & (np.inf > T), T, np.nan), np.arange(T.size)
    if not names:
        return T, solid, np.empty((0, T.size))
    by_T = (phases.liquid.slopes(x, T)[:, -1] - phases.saturation(T)[1])[solid, points]
    with np.errstate(all="ignore"):
        gradient = -phases.jacobian(x, T, names)[solid, :, points].T / by_T
    gradient[:, (x == 1).any(axis=0)] = 0.0
    for number, line in enumerate(lines):
        gradient[:, plateau == number] = sensitivity(phases, line, names)[:, None]
    return T, solid, gradient


def saturated_liquid(phases: Phases, k: int, T: Array) -> Array:
    """The stable binary liquid that solid k saturates at each T up to Tm; NaN if none is found."""
    ratio = np.full(T.size, np.nan)
    for block in (slice(i, i + _BLOCK) for i in range(0, T.size, _BLOCK)):
        ratio[block] = _saturated_ratio(phases, k, T[block])
    ratio[phases.crystals[k].Tm == T] = np.inf
    return binary_fractions(ratio if k else -ratio)


def _saturated_ratio(phases: Phases, k: int, T: Array) -> Array:
    """ln(x_k/x_other). Of several saturated liquids, the stable one has the least a_other."""

    def ln_activities(ratio: Array, T: Array) -> Array:
        return phases.liquid.ln_activity(binary_fractions(ratio if k else -ratio), T)

    def excess(ratio: Array, T: Array, level: Array) -> Array:
        return ln_activities(ratio, T)[k] - level

    level = phases.crystals[k].saturation(T)[0]
    on_grid = excess(_WHOLE_RANGE[:, None], T, level)
    node, point = np.nonzero((on_grid[:-1] < 0) & (on_grid[1:] >= 0))
    bracket = _WHOLE_RANGE[node], _WHOLE_RANGE[node + 1]
    roots = find_roots(excess, *bracket, T[point], level[point], floor=_ROUNDING)
    order = np.lexsort((ln_activities(roots, T[point])[1 - k], point))
    solved, first = np.unique(point[order], return_index=True)
    ratio = np.full(T.size, np.nan)
    ratio[solved] = roots[order[first]]
    ratio[point[np.isnan(roots)]] = np.nan
    return ratio


def eutectic(phases: Phases) -> tuple[float, Array]:
    """The lowest temperature at which any liquid is stable against the solids, and that liquid."""

    def lowest(T: float) -> tuple[Array, float]:
        x, height = lowest_liquid(phases.liquid, phases.saturation([T])[0], np.array([T]))
        return x[:, 0], float(height[0])

    first_to_melt = min(phases.crystals.values(), key=lambda crystal: crystal.Tm)
    T_min = max(crystal.T_min for crystal in phases.crystals.values())
    nodes = first_to_melt.nodes
    high = first_to_melt.Tm * (1 + _ROUNDING)  # so that a eutectic within rounding of Tm is inside
    for low in [*nodes[(nodes < first_to_melt.Tm) & (nodes > T_min)], T_min]:
        try:
            frozen = low < high and lowest(low)[1] > 0
        except SolveError:
            if low > OF_NO_INTEREST * first_to_melt.Tm:
                raise
            break
        if frozen:
            T = find_root(lambda T: lowest(T)[1], low, high, "eutectic", floor=_ROUNDING)
            T = min(T, first_to_melt.Tm)
            return T, lowest(T)[0]
        high = min(low, high)
    raise NoEutectic(
        f"there is no eutectic: this model keeps some liquid down to {high:.4g} K, "
        "below which it or the melting data cannot be used"
    )


def eutectic_slopes(
    phases: Phases, T: float, x: Array, names: Sequence[str]
) -> tuple[Array, Array]:
    """How a eutectic moves with each branch's temperature, and how those move with ``names``.

    The first is ``[coordinate, solid]``, for each ln(x/(1 − x)) and then T. The second is
    ``[name, solid]``.
    """
    slopes, most = phases.conditions(x, T)[1], int(x.argmax())
    moves = np.linalg.solve(np.delete(slopes, most, axis=1), np.diag(slopes[:, -1]))
    by_amounts = np.insert(moves[:-1], most, 0.0, axis=0)
    others = (1 - np.eye(x.size)) * x
    by_odds = by_amounts - others @ by_amounts / others.sum(axis=1, keepdims=True)
    return np.vstack([by_odds, moves[-1]]), -phases.jacobian(x, T, names).T / slopes[:, -1]


def binary_solids(phases: Phases, z: Array, T: Array, frozen: Any) -> Array:
    """The moles of each solid per mole of mixture ``z``, by the lever rule.

    ``frozen`` marks the points below the eutectic.
    """
    solids = np.where(frozen, z, 0.0)
    for k, crystal in phases.crystals.items():
        cold = np.flatnonzero(~frozen & (crystal.Tm > T) & (z[k] > 0))
        other = saturated_liquid(phases, k, T[cold])[1 - k]
        solids[k, cold] = np.maximum(1 - z[1 - k, cold] / other, 0.0)
    return solids


def solids_and_liquid(phases: Phases, z: Array, T: Array) -> tuple[Array, Array]:
    """The moles of each solid per mole of mixture, and the composition of the one liquid.

    With L moles of liquid, each component is either saturated or wholly dissolved, with
    x = z/L. The right L makes these fractions add up to 1.
    """
    levels = phases.saturation(T)[0]
    ln_z = np.log(z, out=np.full(z.shape, LN_ABSENT), where=z > 0)

    def ln_fractions(ln_L: Array, point: Any) -> Array:
        at = point.astype(int)
        return descend(phases.liquid, levels[:, at], T[at], levels[:, at], ln_z[:, at] - ln_L)

    def ln_sum(ln_L: Array, point: Any) -> Array:
        return normalised(ln_fractions(ln_L, point))[1]

    points, ln_L = np.arange(T.size), np.zeros(T.size)
    frozen = ln_sum(ln_L + _LN_LAST_DROP, points) <= 0
    partly = ~frozen & (ln_sum(ln_L, points) < -_ROUNDING)
    ln_L[frozen] = _LN_LAST_DROP
    ln_L[partly] = find_roots(ln_sum, _LN_LAST_DROP, 0.0, points[partly], floor=_ROUNDING)
    ln_x = ln_fractions(ln_L, points)
    solids = np.where(ln_x < ln_z - ln_L, z - np.exp(ln_x + ln_L), 0.0)
    return np.where(frozen, z, solids), normalised(ln_x)[0]
