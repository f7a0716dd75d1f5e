"""Fit a mixture's parameters to dew, bubble and liquid-fraction points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith._plotting import COLOURS, axes_or_new
from gibbsmith._results import Result
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.fitting import Observations, Parameter, Prediction, least_squares
from gibbsmith.mixture import parameters, plots
from gibbsmith.mixture.binary_mixture import BinaryMixture
from gibbsmith.mixture.measurements import NAMES, Measurements

_SHAPE = ("A0", "B0", "D", "B1", "B2", "A1", "dpdT_cxc")
_DIAMETER = ("d1", "a21")
_POOR_FIT = 10.0


@dataclass(frozen=True, repr=False, eq=False)
class MixtureFit(Result):
    """A fitted mixture, and how well the points determine it.

    Attributes:
        model: The fitted mixture. Its ``t_max`` reaches just past the farthest point.
        parameters, stderr: The adjusted parameters and their standard errors, by name.
        covariance: Their covariance, in the same order.
        deviations: By quantity, the model's nearest point minus each measured one.
        rms: The root mean square of those deviations.
    """

    model: BinaryMixture = field(repr=False)
    parameters: dict[str, float]
    stderr: dict[str, float]
    rms: dict[str, float]
    points: int
    warnings: list[str]
    covariance: Array = field(repr=False)
    deviations: dict[str, Array] = field(repr=False)
    _start: BinaryMixture
    _measured: Measurements

    def plot(self, plane: str = "p-T", *, ax: Any = None) -> Any:
        """Draw the points with the dew-bubble curve before and after the fit."""
        before = plots.coordinates(self._start.envelope(), plane)
        ax = axes_or_new(ax)
        ax.plot(*plots.coordinates(self.model.envelope(), plane), color=COLOURS[0], label="fitted")
        self._plot_points(plane, ax)
        ax.plot(*before, "--", color=COLOURS[1], label="before the fit", scalex=False, scaley=False)
        plots.label_axes(ax, plane)
        ax.legend(fontsize="small")
        return ax

    def _plot_points(self, plane: str, ax: Any) -> None:
        points = plots.coordinates(self._measured, plane)
        if not np.isnan(points).any(axis=0).all():
            ax.plot(*points, "x", color="black", markersize=4, label="fitted points")


def fit_mixture(
    start: BinaryMixture, measured: Measurements, free: Sequence[str] | None
) -> MixtureFit:
    """Adjust the ``free`` parameters of ``start``."""
    names = _free_names(free, measured)
    counts = {"position": measured.T.size, "density": int(measured.has_density.sum())}
    if sum(counts.values()) <= len(names):
        raise DataError(
            f"{measured.T.size} point(s) cannot determine {len(names)} parameters "
            f"({', '.join(names)}): add points, or free fewer parameters"
        )
    fixed = start.to_dict()
    solution = least_squares(
        lambda values: _distances(parameters.bind(fixed | values, "numpy"), measured, names),
        [_parameter(start, name) for name in names],
        [Observations(name, np.zeros(count)) for name, count in counts.items()],
        noise="by-group",
        tolerance=1e-8,
    )
    _, t, excess = measured.nearest(parameters.bind(fixed | solution.values, "numpy"))
    model = start.replace(**solution.values, t_max=1.2 * float(t.max()))
    taken = (np.ones(t.size, bool),) * 2 + (measured.has_density, measured.inside)
    deviations = {
        name: np.where(given, row, np.nan)
        for name, row, given in zip(NAMES, excess * [[1], [1], [1], [0.5]], taken, strict=True)
        if given.any()
    }
    rms = {name: float(np.sqrt(np.nanmean(row**2))) for name, row in deviations.items()}
    notes = solution.warnings + _doubts(measured, excess)
    for note in notes:
        warn(note)
    return MixtureFit(
        model=model,
        parameters=solution.values,
        stderr=solution.stderr,
        rms=rms,
        points=t.size,
        warnings=notes,
        covariance=solution.covariance,
        deviations=deviations,
        _start=start,
        _measured=measured,
    )


def _free_names(free: Sequence[str] | None, measured: Measurements) -> list[str]:
    if free is None:
        return [*_SHAPE, *(_DIAMETER if measured.has_density.any() else ())]
    names = list(dict.fromkeys([free] if isinstance(free, str) else free))
    if not names or not set(names) <= set(parameters.ADJUSTABLE):
        raise InputError(
            f"cannot adjust {', '.join(map(str, names)) or 'nothing'}: "
            f"choose from {', '.join(parameters.ADJUSTABLE)}"
        )
    return names


def _parameter(start: BinaryMixture, name: str) -> Parameter:
    """A parameter with a wide prior, which holds it only where the points say nothing."""
    widths = {
        "Tc": 0.05 * start.Tc,
        "pc": 0.2 * start.pc,
        "rhoc_molar": 0.3 * start.rhoc_molar,
        "dTc_dx": 0.3 * start.Tc,
        "dpc_dx": start.pc,
        "drhoc_molar_dx": start.rhoc_molar,
        "dpdT_cxc": 0.3 * start.dpdT_cxc,
        "A0": 10.0,
        "B0": 0.5,
        "a21": 0.2,
        "B2": 10.0,
    }
    value, width = getattr(start, name), widths.get(name, 3.0)
    lower = 0.0 if name in (*parameters.POSITIVE, "A0") else -np.inf
    return Parameter(name, value, lower=lower, prior=(value, width), scale=width)


def _distances(bound: Bound, measured: Measurements, names: list[str]) -> list[Prediction]:
    """Each point's distance from the model, across it: one in (T, p, ω), and one in density.

    Sliding along the model changes a distance only in second order, so the derivatives of the
    nearest point at fixed ω and t give the exact gradient of the sum of squares.
    """
    omega, t, excess = measured.nearest(bound)
    by = np.reshape(bound.call("jacobian", omega, t), (3, -1, t.size)) * measured.weights[:3, None]
    along_t = np.vstack([by[:, 0], np.zeros(t.size)])
    along_omega = np.vstack([by[:, 1] * measured.inside, measured.weights[3]])
    columns = {name: 2 + parameters.ADJUSTABLE.index(name) for name in names}
    return [
        (
            np.sum(normal * excess * measured.weights, axis=0)[rows],
            {name: np.sum(normal[:3] * by[:, i], axis=0)[rows] for name, i in columns.items()},
        )
        for normal, rows in zip(
            _normals(along_t, along_omega), (slice(None), measured.has_density), strict=True
        )
    ]


def _normals(first: Array, second: Array) -> tuple[Array, Array]:
    """Two unit vectors across both tangents and each other. The first has no density in it."""
    others = [0, 1, 3]
    position, density = np.zeros((2, *first.shape))
    position[others] = np.cross(first[others], second[others], axis=0)
    density[2] = 1
    first = _unit(first)
    for tangent in (first, _unit(second - first * np.sum(first * second, axis=0))):
        density -= tangent * tangent[2]
    return _unit(position), _unit(density)


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=0), 1e-300)


def _doubts(measured: Measurements, excess: Array) -> list[str]:
    misfit = float(np.sqrt(np.mean(np.sum((excess * measured.weights) ** 2, axis=0))))
    if misfit < _POOR_FIT:
        return []
    return [
        f"the points lie {misfit:.0f} standard uncertainties from the fitted model: check the "
        "composition and the critical point, or keep only the points nearer to it"
    ]
