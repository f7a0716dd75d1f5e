"""Fit a mixture's parameters to dew, bubble and liquid-fraction points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound
from gibbsmith._plotting import COLOURS, axes_or_new
from gibbsmith.errors import DataError, warn
from gibbsmith.fitting import (
    Deviations,
    Fit,
    Kind,
    Observations,
    Observed,
    Parameter,
    Points,
    Predicted,
    Prediction,
    Solution,
    as_data_sets,
    least_squares,
    observe,
    run,
)
from gibbsmith.fitting.declarations import declared_as
from gibbsmith.isopleres import inverse, parameters, plots
from gibbsmith.isopleres.curves import MixtureCurves
from gibbsmith.isopleres.measurements import (
    NAMES,
    Measurements,
    at_composition,
    near_enough,
    point_readings,
)
from gibbsmith.isopleres.tracing import Point

_FACTS = parameters.KERNELS.facts
_COLUMN = {name: 2 + i for i, name in enumerate(parameters.ADJUSTABLE)}
_POOR_FIT = 5.0


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class MixtureFit(Fit):
    """A `Fit` of one binary mixture. The ``t_max`` of its ``model`` reaches just past the points.

    Attributes:
        deviations: By quantity, the model's nearest point minus each measured one, in SI units;
            NaN where that was not measured or was left out.
        rms: The root mean square of those deviations.
    """

    def plot(self, plane: str = "p-T", ax: Any = None) -> Any:  # type: ignore[override]
        """Draw the points with the dew-bubble curve before and after the fit, in "p-T" or "T-rho".

        A key of ``rms`` in place of the plane draws that quantity's deviations.
        """
        if plane in tuple(self.rms):
            return super().plot(plane, ax)
        before = plots.coordinates(self._kind.start.envelope(), plane)
        ax = axes_or_new(ax)
        ax.plot(*plots.coordinates(self.model.envelope(), plane), color=COLOURS[0], label="fitted")
        self._plot_points(plane, ax)
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())  # the unfitted curve runs on much further
        ax.plot(*before, "--", color=COLOURS[1], label="before the fit")
        plots.label_axes(ax, plane)
        ax.legend(fontsize="small")
        return ax

    def _plot_points(self, plane: str, ax: Any) -> None:
        points = plots.coordinates(self._kind.measured(self._observed.points), plane)
        if not np.isnan(points).any(axis=0).all():
            ax.plot(*points, "x", color="black", markersize=4, label="data")


def fit_mixture(start: MixtureCurves, observed: Observed, free: Sequence[str] | None) -> MixtureFit:
    """Adjust the ``free`` parameters of ``start``, and raise the warnings."""
    fit: MixtureFit = run(BinaryKind(start), observed, free)
    for message in fit.warnings:
        warn(message)
    return fit


class BinaryKind(Kind):
    """``start`` is a `BinaryMixture`. Each point counts by its distance from the model."""

    def parameters(self) -> list[Parameter]:
        values = self.start.to_dict()
        found = (
            declared_as(parameters.KERNELS, name, name, values[name], values)
            for name in parameters.ADJUSTABLE
        )
        return [replace(each, prior=(each.value, each.scale or 1.0)) for each in found]

    def usual(self, observed: Observed) -> list[str]:
        dense = self.measured(observed.points).has_density.any()
        return [*_FACTS["shape"], *(_FACTS["need_density"] if dense else ())]

    def observe(self, data: Any) -> Observed:
        sets = as_data_sets(data)
        found = observe(sets, self.components, count=2, molar=True, readings=point_readings)
        if any("rho" in each and "rho_molar" not in each for each in found.sources):
            warn("the densities are not fitted: give each component's --molar-mass to use them")
        found.require_points("dew, bubble or liquid-fraction points with both T and p")
        return at_composition(found, self.start.x)

    def relevant(self, observed: Observed, free: Sequence[str]) -> Observed:
        self._given = Points.join(list(observed.points.values()))
        return near_enough(observed, self.start)

    def measured(self, points: Mapping[str, Points]) -> Measurements:
        return Measurements(self.start, points, self.weights != "relative")

    def _bound(self, values: Mapping[str, float]) -> Bound:
        return parameters.bind(self.start.to_dict() | dict(values), "numpy")

    def solve(self, parameters: Sequence[Parameter], points: Mapping[str, Points]) -> Solution:
        measured, free = self.measured(points), [each for each in parameters if not each.fixed]
        names = [each.name for each in free]
        counts = {"position": measured.T.size, "density": int(measured.has_density.sum())}
        if sum(counts.values()) <= len(names):
            raise DataError(
                f"{measured.T.size} point(s) cannot determine {len(names)} parameters "
                f"({', '.join(names)}): add points, or free fewer parameters"
            )
        return least_squares(
            lambda values: _distances(self._bound(values), measured, names),
            parameters,
            [Observations(name, np.zeros(count)) for name, count in counts.items()],
            starts=_first_guesses(self.start, measured, free),
            noise="by-group",
            tolerance=1e-8,
        )

    def predict(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Predicted]:
        """The coordinates of the model's nearest points, by the names of ``NAMES``."""
        measured = self.measured(points)
        nearest = measured.values + measured.nearest(self._bound(values))[2]
        nearest[3] = (nearest[3] + 1) / 2
        return {name: Predicted(row, {}) for name, row in zip(NAMES, nearest, strict=True)}

    def deviations(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Deviations]:
        measured, found = self.measured(points), self.predict(values, points)
        columns = (*map(measured.points.measuring, ("T", "p", "rho")), measured.points)
        taken = (measured.T > 0, measured.T > 0, measured.has_density, measured.inside)
        return {
            name: Deviations.of(name, each[given], found[name].value[given])
            for name, each, given in zip(NAMES, columns, taken, strict=True)
            if given.any()
        }

    def model(self, values: Mapping[str, float]) -> Any:
        return self.start.replace(**values)

    def finish(self, fit: Fit, solution: Solution) -> MixtureFit:
        measured, bound = self.measured(fit._observed.points), self._bound(solution.values)
        omega, t, excess = measured.nearest(bound)
        margin = Point(*bound.call("isoplere", omega, t)).margin
        deviations = {name: _by_row(self._given, each) for name, each in fit.deviations.items()}
        return fit._as(
            MixtureFit,
            model=fit.model.replace(t_max=1.2 * float(t.max())),
            deviations=deviations,
            rms={name: float(np.sqrt(np.nanmean(row**2))) for name, row in deviations.items()},
            warnings=[*fit._observed.warnings, *_doubts(solution, measured, excess, margin)],
        )


def _by_row(given: Points, found: Deviations) -> Array:
    """The differences in the order of all the given points, with NaN at the others."""
    places = sorted(zip(given.source, given.row, given.T, given.p, strict=True))
    own = zip(found.source, found.row, found.T, found.p, strict=True)
    differences = dict(zip(own, found.calculated - found.measured, strict=True))
    return np.array([differences.get(place, np.nan) for place in places])


def _first_guesses(
    start: MixtureCurves, measured: Measurements, free: Sequence[Parameter]
) -> list[dict[str, float]]:
    """The shape that fits best at each point's own t, which the critical locus alone fixes.

    That problem is nearly linear, whereas a search by nearest points can lose its way when it
    starts from a curve of quite another size.
    """
    adjusted, fixed = [each for each in free if each.name in _FACTS["shape"]], start.to_dict()
    shape = [each.name for each in adjusted]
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
