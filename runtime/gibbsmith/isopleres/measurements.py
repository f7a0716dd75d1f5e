"""Points to fit a mixture to, and how far each lies from the model.

Temperature, pressure and density are all uncertain, and the dew-bubble curve is vertical in one
place and horizontal in another. So a point is compared with the model's nearest point, distances
being counted in standard uncertainties.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, broadcast, require, require_positive
from gibbsmith._kernels import Bound
from gibbsmith.data import DataSet
from gibbsmith.errors import DataError, InputError, RangeWarning, warn
from gibbsmith.fitting import LIQUID, TWO_PHASE, VAPOR, Observed, Points, Reading
from gibbsmith.fitting.readings import SIDES, fluid_readings, holds, molar_name
from gibbsmith.isopleres.curves import MixtureCurves
from gibbsmith.isopleres.parameters import T_MAX
from gibbsmith.isopleres.results import UNITS

# The rows of every four-row array here. The last is ω.
NAMES = ("T", "p", "rho_molar", "liquid_volume_fraction")
FRACTION = NAMES[3]
_SAME_COMPOSITION = 5e-4
# The search for the nearest point runs over the cube root of t, and narrows a grid step by step.
_FIRST_GRID = np.linspace(1e-6, 0.75, 76)
_NARROWINGS, _NARROW_GRID = 8, np.linspace(-1, 1, 9)


def boundary_readings(data: DataSet) -> Iterator[Reading]:
    """As for any fluid, but a table of T and p is taken at its word as dew and bubble points.

    ThermoML says which of its sets are saturated.
    """
    boundary = data.saturated or (not data.measured and set(data.phases) <= {"liquid", "vapor"})
    if not boundary or "y1" in data or FRACTION in data or "omega" in data:
        yield from fluid_readings(data)
        return
    endings = [ending for ending in SIDES if {"T" + ending, "p" + ending} & set(data.columns)]
    for ending in endings or [""]:
        if all(name in data or name + ending in data for name in "Tp"):
            side = SIDES.get(ending or f"_{data.phase}", TWO_PHASE)
            density = next((f"rho{end}" for end in (ending, "") if holds(data, f"rho{end}")), None)
            yield Reading(
                "p_sat", "p" + ending * ("p" + ending in data), density, side, ending=ending
            )
            if density:
                yield Reading("rho_sat", density, density, side, ending=ending)
    if "p" not in data and not endings:
        yield from fluid_readings(data)


def point_readings(data: DataSet) -> Iterator[Reading]:
    """One composition's points with both T and p, which tie lines are not."""
    for each in () if "y1" in data else boundary_readings(data):
        if each.quantity in ("p_sat", FRACTION):
            known = each.density and molar_name(each.density) in data
            yield each if known else each._replace(density=None)


def given_points(
    T: Any, p: Any, rho_molar: Any, fraction: Any, on_boundary: Any, sigma: Mapping[str, Any] | None
) -> Observed:
    """The arguments of a mixture's own ``fit``, as measurements without a composition."""
    arrays = {
        name: as_array(name, np.nan if value is None else value, UNITS.get(name, ""))
        for name, value in zip(NAMES, (T, p, rho_molar, fraction), strict=True)
    }
    flagged = np.asarray(fraction is None if on_boundary is None else on_boundary, bool)
    columns = broadcast(**arrays, on_boundary=flagged)
    T, p, rho, fraction, flagged = map(np.ravel, columns)
    if not T.size:
        raise DataError("there are no points to fit")
    require_positive("T", T, "K")
    require_positive("p", p, "Pa")
    require_positive("rho_molar", np.where(np.isnan(rho), 1, rho))
    require(
        ((fraction >= 0) & (fraction <= 1)) | (np.isnan(fraction) & flagged),
        "it must lie between 0 and 1, or be NaN at a point marked on_boundary",
        liquid_volume_fraction=(fraction, ""),
    )
    u_T, u_p, u_rho, u_fraction = _stated({} if sigma is None else sigma, columns[0].shape)
    side = np.select([fraction == 1, fraction == 0], [LIQUID, VAPOR], TWO_PHASE)
    state = {"T": T, "p": p, "rho": rho, "u_T": u_T, "u_p": u_p, "u_rho": u_rho, "phase": side}
    points = Points.of([np.nan] * 2, value=fraction, u_value=u_fraction, **state)
    inside = (fraction > 0) & (fraction < 1)
    found = {"p_sat": points[~inside].measuring("p"), FRACTION: points[inside]}
    return Observed({name: each for name, each in found.items() if each})


def _stated(sigma: Mapping[str, Any], shape: tuple[int, ...]) -> Iterator[Array]:
    if not isinstance(sigma, Mapping) or not set(sigma) <= set(NAMES):
        raise InputError(f"sigma must be a dict whose keys are among {', '.join(NAMES)}")
    for name in NAMES:
        label, unit = f"the uncertainty of {name}", UNITS.get(name, "")
        stated = as_array(label, sigma.get(name, np.nan), unit)
        require_positive(label, np.where(np.isnan(stated), 1, stated), unit)
        if stated.shape not in ((), shape):
            raise InputError(f"{label} has shape {stated.shape}, but the points have {shape}")
        yield np.broadcast_to(stated, shape).ravel()


def at_composition(observed: Observed, x: float) -> Observed:
    """The points at this mole fraction of component 2, and those that give none."""
    kept = observed.keeping(
        lambda _, each: ~(abs(each.x[:, 1] - x) > _SAME_COMPOSITION), "of another composition"
    )
    if observed.points and not kept.points:
        held = np.unique(Points.join(list(observed.points.values())).x[:, 1].round(4))
        listed = ", ".join(f"{each:g}" for each in held[:12]) + ", ..." * (held.size > 12)
        raise DataError(f"no point has x = {x:g}: the mole fractions of component 2 are {listed}")
    return kept


def near_enough(observed: Observed, mixture: MixtureCurves) -> Observed:
    """The points that a near-critical model can hope to describe. Far ones would ruin a fit."""
    reach = max(mixture.t_max, T_MAX)
    T_span = 2 * reach * mixture.Tc
    lowest_p = mixture.pc - reach * mixture.Tc * mixture.dpdT_cxc
    limits = f"over {T_span:.3g} K from Tc or below {max(lowest_p, 0):.4g} Pa"
    near = observed.keeping(
        lambda _, each: (abs(each.T - mixture.Tc) <= T_span) & (lowest_p <= each.p), limits
    )
    count, given = (sum(map(len, each.points.values())) for each in (near, observed))
    if given and not count:
        raise DataError(f"every point lies {limits}, too far from the critical point to be fitted")
    if count < given:
        warn(
            f"{given - count} of {given} points are left out: {limits}, they are too far from "
            "the critical point (a larger t_max takes in more)",
            RangeWarning,
        )
    return near


class Measurements:
    """All the points together, with each coordinate's weight: zero where it was not measured."""

    def __init__(self, mixture: MixtureCurves, points: Mapping[str, Points], stated: bool) -> None:
        parts = [each if name == FRACTION else _as_fractions(each) for name, each in points.items()]
        self.points = each = Points.join(parts)
        self.T, self.p, self.rho_molar, self.fraction = each.T, each.p, each.rho, each.value
        self.values = np.array([self.T, self.p, self.rho_molar, 2 * self.fraction - 1])
        self.inside = np.abs(self.values[3]) < 1
        self.has_density = ~np.isnan(self.rho_molar)
        usual = [[2e-4 * mixture.Tc], [1e-3 * mixture.pc], [1e-2 * mixture.rhoc_molar], [0.01]]
        spreads = np.array([each.u_T, each.u_p, each.u_rho, each.u_value])
        self.weights = 1 / (np.where((spreads > 0) & stated, spreads, usual) * [[1], [1], [1], [2]])
        self.weights[2, ~self.has_density] = 0
        self._targets = np.nan_to_num(self.values)

    def nearest(self, bound: Bound) -> tuple[Array, Array, Array]:
        """ω and t of the model's nearest point to each, and the model's excess there."""
        # Both branches are searched: they can lie closer together than the grid's points.
        unknown_side = np.isnan(self.fraction)
        tries = [
            self._search(bound, np.where(unknown_side, side, self.values[3]))
            for side in ((-1.0, 1.0) if unknown_side.any() else (1.0,))
        ]
        distances = [np.sum((excess * self.weights) ** 2, axis=0) for _, _, excess in tries]
        omega, t, excess = (
            np.where(distances[0] <= distances[-1], first, last)
            for first, last in zip(tries[0], tries[-1], strict=True)
        )
        return omega, t, excess

    def _search(self, bound: Bound, omega: Array) -> tuple[Array, Array, Array]:
        each, step = np.arange(omega.size), _FIRST_GRID[1] - _FIRST_GRID[0]
        roots = np.broadcast_to(_FIRST_GRID, (omega.size, _FIRST_GRID.size))
        for _ in range(_NARROWINGS + 1):
            excess = self._excess(bound, omega, roots**3)
            best = np.sum((excess * self.weights[..., None]) ** 2, axis=0).argmin(axis=1)
            root, excess = roots[each, best], excess[:, each, best]
            roots = np.clip(root[:, None] + step * _NARROW_GRID, *_FIRST_GRID[[0, -1]])
            step *= _NARROW_GRID[1] - _NARROW_GRID[0]
        return omega + excess[3], root**3, excess

    def _excess(self, bound: Bound, omega: Array, t: Array) -> Array:
        """Model minus measurement at each t. Inside the envelope, ω moves to make it least."""
        here = np.array([*bound.call("isoplere", omega[:, None], t)[:3], np.zeros(t.shape)])
        excess = here.copy()
        excess[:3] -= self._targets[:3, :, None]
        if self.inside.any():
            # T, p and ρ are linear in ω, so one step shows the direction.
            step = np.array([*bound.call("isoplere", omega[:, None] + 1, t)[:3], np.ones(t.shape)])
            step -= here
            pull = step * self.weights[..., None] ** 2
            move = np.sum(pull * excess, axis=0) / np.sum(pull * step, axis=0)
            excess -= step * move * self.inside[:, None]
        return excess


def _as_fractions(boundary: Points) -> Points:
    fraction = np.select([boundary.phase == LIQUID, boundary.phase == VAPOR], [1.0, 0.0], np.nan)
    return replace(boundary, value=fraction, u_value=np.full(len(boundary), np.nan))
