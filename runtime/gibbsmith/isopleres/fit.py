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
from gibbsmith.fitting import Observations, Parameter, Prediction, Solution, least_squares
from gibbsmith.isopleres import inverse, parameters, plots
from gibbsmith.isopleres.curves import MixtureCurves
from gibbsmith.isopleres.measurements import NAMES, Measurements
from gibbsmith.isopleres.tracing import Point

_SHAPE = ("A0", "B0", "D", "B1", "B2", "A1")
# In T and p alone, a change of dpdT_cxc is exactly undone by changes of the amplitudes.
_NEED_DENSITY = ("dpdT_cxc", "d1", "a21")
_COLUMN = {name: 2 + i for i, name in enumerate(parameters.ADJUSTABLE)}
_POOR_FIT = 5.0


@dataclass(frozen=True, repr=False, eq=False)
class MixtureFit(Result):
    """A fitted mixture, and how well the points determine it.

    Attributes:
        model: The fitted mixture. Its ``t_max`` reaches just past the farthest point.
        parameters, stderr: The adjusted parameters and their standard errors, by name.
        covariance: Their covariance, in the same order.
        deviations: By quantity, the model's nearest point minus each measured one; NaN where that
            was not measured or was left out.
        rms: The root mean square of those deviations.
    """

    model: Any = field(repr=False)
    parameters: dict[str, float]
    stderr: dict[str, float]
    rms: dict[str, float]
    points: int
    warnings: list[str]
    covariance: Array = field(repr=False)
    deviations: dict[str, Array] = field(repr=False)
    _start: MixtureCurves
    _measured: Measurements

    def plot(self, plane: str = "p-T", *, ax: Any = None) -> Any:
        """Draw the points with the dew-bubble curve before and after the fit."""
        before = plots.coordinates(self._start.envelope(), plane)
        ax = axes_or_new(ax)
        ax.plot(*plots.coordinates(self.model.envelope(), plane), color=COLOURS[0], label="fitted")
        self._plot_points(plane, ax)
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())  # the unfitted curve runs on much further
        ax.plot(*before, "--", color=COLOURS[1], label="before the fit")
        plots.label_axes(ax, plane)
        ax.legend(fontsize="small")
        return ax

    def _plot_points(self, plane: str, ax: Any) -> None:
        points = plots.coordinates(self._measured, plane)
        if not np.isnan(points).any(axis=0).all():
            ax.plot(*points, "x", color="black", markersize=4, label="data")


def fit_mixture(
    start: MixtureCurves, measured: Measurements, free: Sequence[str] | None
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
        starts=_first_guesses(start, measured, names),
        noise="by-group",
        tolerance=1e-8,
    )
    omega, t, excess = measured.nearest(parameters.bind(fixed | solution.values, "numpy"))
    model = start.replace(**solution.values, t_max=1.2 * float(t.max()))
    taken = (np.ones(t.size, bool),) * 2 + (measured.has_density, measured.inside)
    deviations = {
        name: np.where(given, row, np.nan)
        for name, row, given in zip(NAMES, excess * [[1], [1], [1], [0.5]], taken, strict=True)
        if given.any()
    }
    rms = {name: float(np.sqrt(np.nanmean(row**2))) for name, row in deviations.items()}
    margin = Point(*parameters.bind(model.to_dict(), "numpy").call("isoplere", omega, t)).margin
    notes = _doubts(solution, measured, excess, margin)
    for name, row in deviations.items():
        deviations[name] = np.full(measured.used.size, np.nan)
        deviations[name][measured.used] = row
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
        return [*_SHAPE, *(_NEED_DENSITY if measured.has_density.any() else ())]
    names = list(dict.fromkeys([free] if isinstance(free, str) else free))
    if not names or not set(names) <= set(parameters.ADJUSTABLE):
        raise InputError(
            f"cannot adjust {', '.join(map(str, names)) or 'nothing'}: "
            f"choose from {', '.join(parameters.ADJUSTABLE)}"
        )
    return names


def _parameter(start: MixtureCurves, name: str) -> Parameter:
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


def _first_guesses(
    start: MixtureCurves, measured: Measurements, names: list[str]
) -> list[dict[str, float]]:
    """The shape that fits best at each point's own t, which the critical locus alone fixes.

    That problem is nearly linear, whereas a search by nearest points can lose its way when it
    starts from a curve of quite another size.
    """
    shape, fixed = [name for name in names if name in _SHAPE], start.to_dict()
    if not shape or inverse.collapse(start):
        return []
    line = inverse.TieLine(
        *parameters.bind(fixed, "numpy").call("tie_line", measured.T, measured.p)
    )
    usable = line.t > 0
    if not usable.any():
        return []
    omega = np.where(np.isnan(measured.fraction), np.sign(line.omega), measured.values[3])[usable]
    t, targets, weights = line.t[usable], measured.values[:2, usable], measured.weights[:2, usable]
    along_locus = _unit(weights * [[start.dTc_dx], [start.dpc_dx]]) * weights

    def predict(values: dict[str, float]) -> list[Prediction]:
        bound = parameters.bind(fixed | values, "numpy")
        excess = np.array(bound.call("isoplere", omega, t)[:2]) - targets
        by = np.sum(_jacobian(bound, omega, t)[:2] * along_locus[:, None], axis=0)
        return [(np.sum(excess * along_locus, axis=0), {name: by[_COLUMN[name]] for name in shape})]

    adjusted = [_parameter(start, name) for name in shape]
    observed = [Observations("position", np.zeros(t.size))]
    return [least_squares(predict, adjusted, observed, noise_floor=1.0, tolerance=1e-4).values]


def _jacobian(bound: Bound, omega: Array, t: Array) -> Array:
    """The derivatives of T, p and ρ (first axis) by t, ω and the parameters (second axis)."""
    return np.reshape(bound.call("jacobian", omega, t), (3, -1, t.size))


def _distances(bound: Bound, measured: Measurements, names: list[str]) -> list[Prediction]:
    """Each point's distance from the model, across it: one in (T, p, ω), and one in density.

    Sliding along the model changes a distance only in second order, so the derivatives of the
    nearest point at fixed ω and t give the exact gradient of the sum of squares.
    """
    omega, t, excess = measured.nearest(bound)
    by = _jacobian(bound, omega, t) * measured.weights[:3, None]
    along_t = np.vstack([by[:, 0], np.zeros(t.size)])
    along_omega = np.vstack([by[:, 1] * measured.inside, measured.weights[3]])
    return [
        (
            np.sum(normal * excess * measured.weights, axis=0)[rows],
            {name: np.sum(normal[:3] * by[:, _COLUMN[name]], axis=0)[rows] for name in names},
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


def _doubts(solution: Solution, measured: Measurements, excess: Array, margin: Array) -> list[str]:
    """What is wrong with the fit, and what its points cannot vouch for."""
    misfit = float(np.sqrt(np.mean(np.sum((excess * measured.weights) ** 2, axis=0))))
    lacking = {
        "dew and bubble points": measured.inside.all(),
        "liquid fractions": not measured.inside.any(),
        "densities": not measured.has_density.any(),
    }
    unfitted = " and its ".join(name for name, absent in lacking.items() if absent)
    doubts = {
        "the fit reached its step limit before it converged": not solution.converged,
        f"the points lie {misfit:.0f} standard uncertainties from the fitted model: check the "
        "composition and the critical point, keep only the points nearer to it, or fit the "
        "boundary and the liquid fractions separately": (misfit > _POOR_FIT),
        f"at {np.sum(margin < 0)} of {margin.size} points the fitted model is not physical, so "
        "its range ends before them": np.any(margin < 0),
        f"the points do not determine {', '.join(solution.undetermined)}": solution.undetermined,
        f"the model's {unfitted} remain qualitative, since none were fitted": unfitted,
    }
    return [doubt for doubt, applies in doubts.items() if applies]
