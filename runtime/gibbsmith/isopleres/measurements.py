"""Points to fit a mixture to, and how far each lies from the model.

Temperature, pressure and density are all uncertain, and the dew-bubble curve is vertical in one
place and horizontal in another. So a point is compared with the model's nearest point, distances
being counted in standard uncertainties.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, broadcast, require, require_positive
from gibbsmith._kernels import Bound
from gibbsmith.errors import DataError, InputError, RangeWarning, warn
from gibbsmith.isopleres.curves import MixtureCurves
from gibbsmith.isopleres.parameters import T_MAX
from gibbsmith.isopleres.results import UNITS

# The rows of every four-row array here. The last is ω.
NAMES = ("T", "p", "rho_molar", "liquid_volume_fraction")
# The search for the nearest point runs over the cube root of t, and narrows a grid step by step.
_FIRST_GRID = np.linspace(1e-6, 0.75, 76)
_NARROWINGS, _NARROW_GRID = 8, np.linspace(-1, 1, 9)


def _near_enough(mixture: MixtureCurves, T: Array, p: Array) -> Any:
    """Which points a near-critical model can hope to describe. A few far ones would ruin a fit."""
    reach = max(mixture.t_max, T_MAX)
    T_span = 2 * reach * mixture.Tc
    lowest_p = mixture.pc - reach * mixture.Tc * mixture.dpdT_cxc
    near = (np.abs(T - mixture.Tc) <= T_span) & (lowest_p <= p)
    limits = f"over {T_span:.3g} K from Tc or below {max(lowest_p, 0):.4g} Pa"
    if not near.any():
        raise DataError(f"every point lies {limits}, too far from the critical point to be fitted")
    if not near.all():
        warn(
            f"{np.sum(~near)} of {near.size} points are left out: {limits}, they are too far from "
            "the critical point (a larger t_max takes in more)",
            RangeWarning,
        )
    return near


class Measurements:
    """Checked points, with the weight of each coordinate: zero where it was not measured.

    ``used`` marks which of the given points these are.
    """

    def __init__(
        self,
        mixture: MixtureCurves,
        T: Any,
        p: Any,
        rho_molar: Any,
        fraction: Any,
        on_boundary: Any,
        sigma: Mapping[str, Any] | None,
    ) -> None:
        if on_boundary is None:
            on_boundary = fraction is None
        given = zip(NAMES, (T, p, rho_molar, fraction), strict=True)
        arrays = {
            name: as_array(name, np.nan if value is None else value, UNITS.get(name, ""))
            for name, value in given
        }
        columns = broadcast(**arrays, on_boundary=np.asarray(on_boundary, bool))
        self.T, self.p, self.rho_molar, self.fraction, flagged = map(np.ravel, columns)
        self._check(flagged)
        self.used = _near_enough(mixture, self.T, self.p)
        self.T, self.p, self.rho_molar, self.fraction = (
            column[self.used] for column in (self.T, self.p, self.rho_molar, self.fraction)
        )
        self.values = np.array([self.T, self.p, self.rho_molar, 2 * self.fraction - 1])
        self.inside = np.abs(self.values[3]) < 1
        self.has_density = ~np.isnan(self.rho_molar)
        self.weights = (
            1
            / self._uncertainties(mixture, {} if sigma is None else sigma, columns[0].shape)[
                :, self.used
            ]
        )
        self.weights[2, ~self.has_density] = 0
        self._targets = np.nan_to_num(self.values)

    def _check(self, on_boundary: Any) -> None:
        if not self.T.size:
            raise DataError("there are no points to fit")
        require_positive("T", self.T, "K")
        require_positive("p", self.p, "Pa")
        require_positive("rho_molar", np.where(np.isnan(self.rho_molar), 1, self.rho_molar))
        fraction = self.fraction
        require(
            ((fraction >= 0) & (fraction <= 1)) | (np.isnan(fraction) & on_boundary),
            "it must lie between 0 and 1, or be NaN at a point marked on_boundary",
            liquid_volume_fraction=(fraction, ""),
        )

    def _uncertainties(
        self, mixture: MixtureCurves, sigma: Mapping[str, Any], shape: tuple[int, ...]
    ) -> Array:
        if not isinstance(sigma, Mapping) or not set(sigma) <= set(NAMES):
            raise InputError(f"sigma must be a dict whose keys are among {', '.join(NAMES)}")
        usual = (2e-4 * mixture.Tc, 1e-3 * mixture.pc, 1e-2 * mixture.rhoc_molar, 0.01)
        rows = []
        for name, default in zip(NAMES, usual, strict=True):
            label, unit = f"the uncertainty of {name}", UNITS.get(name, "")
            stated = as_array(label, sigma.get(name, default), unit)
            stated = np.where(np.isnan(stated), default, stated)
            require_positive(label, stated, unit)
            if stated.shape not in ((), shape):
                raise InputError(f"{label} has shape {stated.shape}, but the points have {shape}")
            rows.append(np.broadcast_to(stated, shape).ravel())
        return np.array(rows) * [[1], [1], [1], [2]]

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
