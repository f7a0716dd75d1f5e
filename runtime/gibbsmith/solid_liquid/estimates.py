"""A fitted eutectic and liquidus, with intervals that allow for the model and the melting data."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array, unwrap
from gibbsmith._results import Result
from gibbsmith.errors import SolveError
from gibbsmith.fitting import Covariance
from gibbsmith.solid_liquid import equilibria
from gibbsmith.solid_liquid.discrepancy import (
    Discrepancy,
    Sites,
    coverage_factor,
    highest_melting_point,
)
from gibbsmith.solid_liquid.phase_diagram import PhaseDiagram
from gibbsmith.solid_liquid.phases import Phases

# A eutectic this far below the coldest point, in K, was not seen in the measurements.
_NEAR = 5.0
# In K: a branch this close below the liquidus may bound it.
_CONTESTED = 20.0
_BLOCK = 500


@dataclass(frozen=True, repr=False, eq=False)
class EutecticEstimate(Result):
    """A fitted eutectic. The standard errors take the model and the melting data as exact.

    The intervals do not. ``x_intervals`` has one for each component. In a binary, ``x_stderr``
    is one number for both fractions.
    """

    T: float
    T_stderr: float
    T_interval: tuple[float, float]
    x: Array
    x_stderr: Any
    x2_interval: tuple[float, float]
    extrapolated: bool
    x_intervals: tuple[tuple[float, float], ...] = ()
    units: ClassVar = {"T": "K", "T_stderr": "K", "T_interval": "K"}


@dataclass(frozen=True, repr=False, eq=False)
class Band(Result):
    """The fitted liquidus, its standard error, and limits that are found as a eutectic's are."""

    T: Any
    stderr: Any
    low: Any
    high: Any
    units: ClassVar = dict.fromkeys(("T", "stderr", "low", "high"), "K")


@dataclass(frozen=True, eq=False)
class FittedLiquidus:
    """A model beside the points ``x[component]`` and ``T``. ``rivals`` fit them about as well."""

    diagram: PhaseDiagram
    x: Array
    T: Array
    sigma: Array
    errors: Covariance
    stable: bool
    rivals: Sequence[PhaseDiagram] = ()

    @cached_property
    def calculated(self) -> Sites:
        """The model at the measured compositions."""
        return self._sites(self.diagram, self.x, self.errors.names)

    def _sites(self, diagram: PhaseDiagram, x: Array, names: Sequence[str]) -> Sites:
        lines = diagram.tie_lines if self.stable else []
        return Sites(x, *equilibria.liquidus_slopes(diagram.phases, x, lines, names))

    @cached_property
    def _discrepancy(self) -> Discrepancy:
        residuals = self.T - self.calculated.T
        return Discrepancy(self.diagram.phases, self.calculated, residuals, self.sigma)

    def _stderr(self, gradient: Array) -> Array:
        by_name = dict(zip(self.errors.names, gradient, strict=True))
        return self.errors.stderr(by_name, gradient.shape[1:])

    def _limits(
        self, value: Array, error: Array, likely: Array, rivals: Sequence[Array], level: float
    ) -> Array:
        """The widest of three: the ``likely`` limits, those by the standard error, and rivals."""
        ends = [*likely, *_around(value, error, self.errors.coverage_factor(level)), *rivals]
        return np.array([np.fmin.reduce(ends), np.fmax.reduce(ends)])

    def band(self, x: Array, level: float) -> Array:
        """Rows: T, its standard error and its limits. They are NaN where there is no liquidus."""
        phases, names = self.diagram.phases, self.errors.names
        sites = self._sites(self.diagram, x, names)
        rivals = [self._sites(each, x, ()).T for each in self.rivals]
        error, likely = self._stderr(sites.gradient), self._likely(sites, sites.T > 0, level)
        # Near a eutectic, another solid may in truth freeze first.
        for k, crystal in phases.crystals.items():
            alone = Phases(phases.liquid, {k: crystal})
            other = Sites(x, *equilibria.liquidus_slopes(alone, x, [], names))
            near = (sites.solid != k) & (np.abs(other.T - sites.T) < _CONTESTED)
            likely = np.fmax(likely, self._likely(other, near, level))
        low, high = self._limits(sites.T, error, likely, rivals, level)
        return np.where(np.isfinite(sites.T), [sites.T, error, np.maximum(low, 0), high], np.nan)

    def _likely(self, sites: Sites, wanted: Any, level: float) -> Array:
        found, chosen = np.full((2, sites.T.size), np.nan), np.flatnonzero(wanted)
        for block in (chosen[i : i + _BLOCK] for i in range(0, chosen.size, _BLOCK)):
            found[:, block] = self._discrepancy.along(sites[block])
        return _around(sites.T + found[0], found[1], coverage_factor(level))

    @np.errstate(divide="ignore", over="ignore")
    def eutectic(self, level: float) -> tuple[EutecticEstimate, list[str]]:
        """The estimate, and a warning if it is far from the points."""
        point, phases = self.diagram.eutectic(), self.diagram.phases
        count, solids = point.x.size, np.arange(point.x.size)
        by_branch, gradient = equilibria.eutectic_slopes(
            phases, point.T, point.x, self.errors.names
        )
        branches = Sites(np.tile(point.x, (count, 1)).T, np.full(count, point.T), solids, gradient)
        errors, rivals = self._stderr(gradient @ by_branch.T), []
        for rival in self.rivals:
            with suppress(SolveError):
                rivals.append(_coordinates(rival.eutectic()))
        value, (shift, spread) = (
            _coordinates(point),
            self._discrepancy.combined(branches, by_branch),
        )
        likely = _around(value + shift, spread, coverage_factor(level))
        *odds, (low, high) = self._limits(value, errors, likely, rivals, level).T
        T_interval = max(float(low), 0.0), min(float(high), highest_melting_point(phases, level))
        x_intervals = tuple(tuple(each) for each in (1 / (1 + np.exp(-np.array(odds)))).tolist())
        x_stderr = point.x * _others(point.x) * errors[:-1]
        doubts = self._far_below(point.T)
        estimate = EutecticEstimate(
            point.T,
            float(errors[-1]),
            T_interval,
            point.x,
            unwrap(x_stderr[1]) if count == 2 else x_stderr,
            x_intervals[1],
            bool(doubts),
            x_intervals,
        )
        return estimate, doubts

    def _far_below(self, T: float) -> list[str]:
        # Measured branches close in on the eutectic from further away than one can.
        branches = np.unique(self.calculated.solid[self.x.max(axis=0) < 1])
        flanked, below = branches.size == len(self.x), self.T.min() - T
        if below <= max(_NEAR, flanked * np.ptp(self.T) / 4):
            return []
        return [
            f"the eutectic lies {below:.3g} K below the coldest point, so it rests on the model "
            "and the melting data more than on the points"
        ]


def _around(centre: Array, spread: Array, factor: float) -> Array:
    return np.array([centre - factor * spread, centre + factor * spread])


def _others(x: Array) -> Array:
    """1 − x, with its digits."""
    return (1 - np.eye(x.size)) @ x


def _coordinates(point: Any) -> Array:
    """Each ln(x/(1 − x)), in which an interval keeps a fraction between 0 and 1, and then T."""
    return np.append(np.log(point.x / _others(point.x)), point.T)
