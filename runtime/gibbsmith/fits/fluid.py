"""The fit of a pure fluid, whatever its Helmholtz energy."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fits import jets
from gibbsmith.fits.isotherms import match_densities
from gibbsmith.fits.jets import Match
from gibbsmith.fits.potentials import PotentialKind, as_densities, by_branch
from gibbsmith.fits.trial_fluid import Memory, Saturated, TrialFluid
from gibbsmith.fitting import (
    LIQUID,
    TWO_PHASE,
    VAPOR,
    Fit,
    Observed,
    Parameter,
    Points,
    Predicted,
    Solution,
    as_data_sets,
    declared,
    observe,
)
from gibbsmith.fitting.readings import CRITICAL_CONSTANTS, OF_A_STATE
from gibbsmith.fitting.sources import own_name
from gibbsmith.fluid import Fluid, coexistence


class FluidKind(PotentialKind):
    """``start`` is a `Fluid`."""

    def __init__(self, start: Fluid) -> None:
        super().__init__(start)
        self._kernels: Any = start._equation.bound.kernels
        self._memory = Memory()

    def parameters(self) -> list[Parameter]:
        return declared(self._kernels, self.start.parameters)

    def observe(self, data: Any) -> Observed:
        sets = as_data_sets(data, self.start.molar_mass)
        found = by_branch(
            observe(sets, self.components or own_name(sets, self.start.name), count=1)
        )
        # A model with its own dome is meant for the critical region, where pressure is the measure.
        if "p" in found.points and not coexistence.declares_saturation(self.start._equation.bound):
            found.points["rho"] = as_densities(found.points.pop("p"))
        return found

    def model(self, values: Mapping[str, float], **labels: Any) -> Fluid:
        kept = {
            key: each for key, each in self.start._document.items() if key not in ("fit", "checks")
        }
        return Fluid._from_document(kept | {"parameters": dict(values)} | labels, self._kernels)

    def predict(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Predicted]:
        # Compiling the Jacobians would take far longer than a whole fit in NumPy.
        trial = TrialFluid(self._kernels.bind(values, "numpy"), self._memory)
        with np.errstate(all="ignore"):
            return {
                name: _match(trial, name, each).predicted(self._kernels.parameters)
                for name, each in points.items()
            }

    def finish(self, fit: Fit, solution: Solution) -> Fit:
        """The fluid also learns of the data: their sources, their range, and what they measured."""
        start, observed = self.start, fit._observed
        labels: dict[str, Any] = {
            "molar_mass": start.molar_mass or observed.molar_mass,
            "sources": list(dict.fromkeys([*start.sources, *observed.citations()])),
            "notes": [*start.notes, f"Then {', '.join(fit.parameters) or 'nothing'} fitted."],
            "range": {name: _widened(name, ends, observed) for name, ends in start.range.items()},
        }
        if any(name in start.undetermined for name in fit.rms):
            doubts = dict.fromkeys(start.undetermined, "the starting fluid left it undetermined")
            labels |= {"undetermined": {}, "cautions": {**start._caveats.cautions, **doubts}}
        return super().finish(replace(fit, model=self.model(solution.values, **labels)), solution)


def _widened(name: str, ends: tuple[float, float], observed: Observed) -> list[float]:
    saturation = name.startswith("saturation")
    columns = (
        getattr(each, name.removeprefix("saturation_"))
        for each in (
            each[(each.phase != 0) | (not saturation)] for each in observed.points.values()
        )
    )
    values = np.concatenate([ends, *columns])
    return [float(np.nanmin(values)), float(np.nanmax(values))]


def _match(trial: TrialFluid, name: str, points: Points) -> Match:
    T, measured = points.T, points.value
    if name in CRITICAL_CONSTANTS:
        return Match.of(name, trial.top[name] + np.zeros(measured.size), measured)
    if name == "rho":
        return _densities(trial, points)
    if name == "p" or name in OF_A_STATE:
        return _of_states(trial, name, points)
    dome = trial.saturated(T)
    if name == "h_vap":
        vapor, liquid = (trial.at("enthalpy", dome.T, side) for side in (dome.vapor, dome.liquid))
        return Match.of(name, vapor - liquid, measured, dome.gap)
    if name == "p_sat":
        return Match.of(name, dome.p, measured, dome.gap)
    return _by_side(
        points, *(Match.of(name, x, measured, dome.gap) for x in (dome.vapor, dome.liquid))
    )


def _by_side(points: Points, vapor: Match, liquid: Match) -> Match:
    """The side that the source names, or else the one that agrees better."""
    either = vapor.or_closer(liquid)
    return vapor.where(points.phase == VAPOR, liquid.where(points.phase == LIQUID, either))


def _densities(trial: TrialFluid, points: Points) -> Match:
    T = points.T
    found = match_densities(
        lambda rho, rows: trial.bound.call("stability", T[rows], rho)[:2],
        lambda rho: trial.at("pressure", trial.fixed(T), trial.fixed(rho)),
        points.p,
        points.rho,
    )
    if not (split := points.phase == TWO_PHASE).any():
        return found
    dome = trial.saturated(T)
    return (
        Match.of("p_sat", dome.p, points.p, dome.gap)._replace(value=points.rho).where(split, found)
    )


def _of_states(trial: TrialFluid, name: str, points: Points) -> Match:
    """A property at T and a density or a pressure, or of a saturated phase.

    The trial's dome may lie on the wrong side of a point. Then a saturated phase agrees better,
    and how far the point is from being that phase counts too.
    """
    function, measured, T = "pressure" if name == "p" else name, points.value, trial.fixed(points.T)
    saturated = np.isin(points.phase, (LIQUID, VAPOR))
    if not (trial.critical and ((points.T < trial.critical.T) | saturated).any()):
        rho = _density(trial, points, None)
        return Match.of(name, trial.at(function, T, rho), measured)
    dome = trial.saturated(points.T)
    rho, cold = _density(trial, points, dome), dome.gap[0] == 0
    inside = cold & (dome.vapor[0] < rho[0]) & (rho[0] < dome.liquid[0])
    found = Match.of(name, trial.at(function, T, rho), measured)
    if name == "p":
        return Match.of(name, dome.p, measured).where(inside, found)
    edges = []
    for side in (dome.vapor, dome.liquid):
        away = np.where(
            np.isnan(points.rho), jets.log(dome.p, points.p), jets.log(side, points.rho)
        )
        value = trial.at(function, dome.T, side)
        edges.append(Match.of(name, value, measured, np.where(saturated, dome.gap, away)))
    edge = _by_side(points, *edges)
    found = edge.where(
        saturated | inside, found.or_closer(edge).where(cold & np.isnan(points.rho), found)
    )
    if name != "cv" or not inside.any():
        return found
    both = Match.of(name, trial.at("two_phase_cv", T, rho, dome.vapor, dome.liquid), measured)
    return both.where(points.phase == TWO_PHASE, both.or_closer(found)).where(
        inside & ~saturated, found
    )


def _density(trial: TrialFluid, points: Points, dome: Saturated | None) -> Array:
    """The jet of the measured density, or else of the stable one at the measured pressure."""
    rho, by_p = trial.fixed(points.rho), np.isnan(points.rho) & ~np.isnan(points.p)
    if by_p.any():
        scale = trial.critical.rho if trial.critical else 1e3
        low, high = np.full((2, len(points)), [[1e-12 * scale], [8 * scale]])
        if dome:
            cold, liquid = dome.gap[0] == 0, points.p > dome.p[0]
            low = np.where(cold & liquid, dome.liquid[0] * (1 - 1e-9), low)
            high = np.where(cold & ~liquid, dome.vapor[0] * (1 + 1e-9), high)
        rho[:, by_p] = trial.density(*(each[by_p] for each in (points.T, points.p, low, high)))
    return rho
