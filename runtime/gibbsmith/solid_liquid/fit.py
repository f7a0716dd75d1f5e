"""Fit a model of the liquid to measured liquidus temperatures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, require, require_positive
from gibbsmith._kernels import Kernels
from gibbsmith.errors import DataError, InputError, ModelError, SolveError, warn
from gibbsmith.fitting import Observations, Parameter, Prediction, Solution, least_squares
from gibbsmith.solid_liquid.compositions import Compositions, checked_temperature
from gibbsmith.solid_liquid.fit_result import LiquidusFit
from gibbsmith.solid_liquid.fit_search import Search
from gibbsmith.solid_liquid.liquid import kernels_of
from gibbsmith.solid_liquid.phases import crystals_of, enthalpy_name
from gibbsmith.solid_liquid.points import LiquidusPoints
from gibbsmith.solid_liquid.ranking import POOR_FIT, by_merit
from gibbsmith.solid_liquid.solids import Solid, Substance, checked_substances, find_solid
from gibbsmith.solid_liquid.system import SolidLiquid, split_notice
from gibbsmith.solid_liquid.uncertainty import Covariance

# The subregular model is left out: it is EFLCP with other parameters.
COMPARED = ("ideal", "rsm", "qrsm", "eflcp", "nrtl", "wilson")
_STEPS = 80
# A step that gains less than this share of the squares is a small part of a standard error.
_TOLERANCE = 1e-6
# With fewer points, a pattern in the residuals cannot be told from noise.
_ENOUGH_TO_SEE_NOISE = 20
# A correlation at which a fitted enthalpy mostly makes up for the model's errors.
_ENTANGLED = 0.98
# In J/mol. Heats of mixing outside this range are very rare among molecular liquids.
_LIKELY_HEATS_OF_MIXING = (-15e3, 5e3)


@dataclass(frozen=True)
class Choices:
    """Which parameters a user wants held or fitted, beyond the model's own choice."""

    fixed: Mapping[str, float]
    start: Mapping[str, float]
    fit_enthalpy: Sequence[str | Substance]

    def resolve(
        self, kernels: Kernels, solids: Sequence[Substance]
    ) -> tuple[list[str], dict[str, float]]:
        """The names to fit, and every value that is known beforehand."""
        given = {**self.fixed, **self.start}
        bound = kernels.bind(dict.fromkeys(kernels.parameters, 0.0) | given, backend="numpy")
        if both := sorted(self.fixed.keys() & self.start.keys()):
            raise InputError(f"{both[0]} cannot be both fixed and given a start")
        wanted = {*kernels.facts["fitted"], *self.start} - set(self.fixed)
        known = kernels.defaults | {name: bound.parameters[name] for name in given}
        several = isinstance(self.fit_enthalpy, list | tuple)
        named = self.fit_enthalpy if several else [self.fit_enthalpy]
        chosen = [find_solid(solids, each)[1] for each in named]
        enthalpies = {enthalpy_name(solid): solid.Hfus for solid in chosen}
        free = [name for name in kernels.parameters if name in wanted]
        return [*free, *enthalpies], known | enthalpies


def fit_liquidus(
    x2: Any,
    T: Any,
    solids: Sequence[Substance],
    model: Any = "rsm",
    *,
    basis: str = "mole",
    sigma: Any = None,
    residual: str = "T",
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    fit_enthalpy: Sequence[str | Substance] = (),
    stable: bool = True,
) -> LiquidusFit:
    """Fit ``model`` to the liquidus temperatures ``T`` of a binary at the fractions ``x2``.

    It needs no guess and no labels: each point belongs to the solid that the model freezes first.

    Args:
        sigma: Each point's uncertainty in K. It weights the points; the standard errors come from
            their scatter.
        residual: "T" or "1/T", the quantity whose squared deviations are minimised.
        fixed: Parameters to hold. Those with a default are held anyway, unless all have one.
        start: Parameters to fit even if they have a default, and where to start them.
        fit_enthalpy: Solids whose Hfus is fitted too, starting from the value that they have.
        stable: False fits the curve of a liquid that never splits.
    """
    points = checked_points(x2, T, solids, basis, sigma, residual, stable)
    choices = Choices(fixed or {}, start or {}, fit_enthalpy)
    fit = fit_points(points, solids, model, choices)
    fit.warnings.extend(_follows_unstable_curve(fit, solids, model, choices))
    for message in fit.warnings:
        warn(message)
    return fit


def compare_liquidus_models(
    x2: Any,
    T: Any,
    solids: Sequence[Substance],
    models: Sequence[Any] = COMPARED,
    *,
    basis: str = "mole",
    sigma: Any = None,
    residual: str = "T",
    fit_enthalpy: Sequence[str | Substance] = (),
    stable: bool = True,
) -> list[LiquidusFit]:
    """A fit of each model, best first by AICc. Only the best one's ``warnings`` are raised."""
    points = checked_points(x2, T, solids, basis, sigma, residual, stable)
    models = models if isinstance(models, list | tuple) else [models]
    fits, warnings = rank_models(points, solids, models, Choices({}, {}, fit_enthalpy))
    for message in warnings + fits[0].warnings:
        warn(message)
    return fits


def rank_models(
    points: LiquidusPoints, solids: Sequence[Substance], models: Sequence[Any], choices: Choices
) -> tuple[list[LiquidusFit], list[str]]:
    """The fits by AICc, and warnings. A model that fails is left out, unless all do."""
    fits, failures = [], []
    for model in map(kernels_of, models):
        try:
            fits.append(fit_points(points, solids, model, choices))
        except (DataError, SolveError) as error:
            failures.append((model.name, error))
    if not fits:
        raise failures[0][1] if failures else InputError("give at least one model to fit")
    warnings = [f"model {name} is left out: {failure}" for name, failure in failures]
    fits = by_merit(fits)
    fits[0].warnings.extend(
        _follows_unstable_curve(fits[0], solids, fits[0].model._liquid.kernels, choices)
    )
    if len(fits) > 1 and np.isinf(fits[0].aicc):
        warnings.append("too few points to rank the models: they are in order of simplicity")
    return fits, warnings


def checked_points(
    x2: Any, T: Any, solids: Any, basis: str, sigma: Any, residual: str, stable: bool
) -> LiquidusPoints:
    if len(checked_substances(solids)) != 2:
        raise InputError(f"a liquidus is fitted for two components, not {len(solids)}")
    if residual not in ("T", "1/T"):
        raise InputError(f'residual must be "T" or "1/T", not {residual!r:.60}')
    x, T = Compositions(solids).read(x2, basis), checked_temperature(T)
    weights = as_array("sigma", 1.0 if sigma is None else sigma, "delta_degC")
    if x[1].shape != T.shape or weights.shape not in ((), T.shape):
        raise InputError(
            f"x2, T and sigma need one value per point, but their shapes are {x[1].shape}, "
            f"{T.shape} and {weights.shape}"
        )
    if not T.size:
        raise DataError("there are no points to fit")
    require_positive("sigma", weights, "K")
    freezes = x[list(crystals_of(solids))].sum(axis=0) > 0
    require(freezes, "the pure solvent has no melting data", x2=(x[1], ""))
    weights = np.broadcast_to(weights, T.shape).flatten()
    return LiquidusPoints(x[1].flatten(), T.flatten(), weights, residual, bool(stable))


def fit_points(
    points: LiquidusPoints, solids: Sequence[Substance], model: Any, choices: Choices
) -> LiquidusFit:
    """The fit, with its warnings listed but not raised."""
    kernels = kernels_of(model)
    free, known = choices.resolve(kernels, solids)
    if kernels.facts["components"] != 2:
        raise ModelError(f"model {kernels.name} is not for two components")
    search = Search(kernels, solids, points, free)
    starts, scales = search.starts(known) if free else ([known], {})
    if choices.start:
        starts.append(starts[0] | {name: known[name] for name in choices.start})

    def predict(values: dict[str, float]) -> list[Prediction]:
        T, gradient = search.liquidus(values)
        if points.residual == "T":
            return [(T, gradient)]
        return [(1 / T, {name: -slope / T**2 for name, slope in gradient.items()})]

    parameters = [
        Parameter(
            name,
            starts[0][name],
            lower=search.lower_bounds.get(name, -np.inf),
            fixed=name not in free,
            scale=max(scales.get(name, 0.0), abs(starts[0][name])),
        )
        for name in dict.fromkeys([*kernels.parameters, *free])
    ]
    measured = points.T if points.residual == "T" else 1 / points.T
    observed = Observations(points.residual, measured, points.sigma)
    solution = least_squares(
        predict, parameters, [observed], starts=starts[1:], tolerance=_TOLERANCE, max_steps=_STEPS
    )
    solids = [_as_fitted(solid, solution.values) for solid in solids]
    system = SolidLiquid(solids, kernels, {p: solution.values[p] for p in kernels.parameters})
    doubts = _doubts(system, points, solution)
    runaway = _runaway(system, points, solution)
    fit = LiquidusFit._of(system, points, Covariance.of(solution), solution.aicc, runaway + doubts)
    return replace(fit, _runs_away=bool(runaway))


def _runaway(system: SolidLiquid, points: LiquidusPoints, solution: Solution) -> list[str]:
    """A warning if the fit has left what any substance does."""
    x2 = np.linspace(0.05, 0.95, 7)
    state = np.array([1 - x2, x2]), points.T.mean()
    size = np.abs(
        [system._liquid.ln_gamma(*state), state[1] * system._liquid.slopes(*state)[:, -1]]
    )
    faults = ["activity coefficients"] * bool(solution.free and not size.max() < 100)
    for crystal in system._phases.crystals.values():
        solid = crystal.solid
        if enthalpy_name(solid) in solution.free and not 1.1 < solid.Hfus / solid.Tm < 2000:
            faults.append(f"Hfus of {solid.name}")
    return [f"model {system.model} has run away, to absurd {' and '.join(faults)}"] * bool(faults)


def _follows_unstable_curve(
    fit: LiquidusFit, solids: Sequence[Substance], model: Any, choices: Choices
) -> list[str]:
    """Points that were computed from the liquidus condition alone have a hump in the gap."""
    if not (fit._points.stable and fit.parameters and fit.model._monotectics):
        return []
    # Neighbours that differ as much as this are mostly noise, which no curve can halve.
    steps = np.diff(fit.residuals[fit.x2.argsort()])
    if fit.T.size >= _ENOUGH_TO_SEE_NOISE and _rms(steps) / np.sqrt(2) > 0.7 * fit.rms:
        return []
    try:
        unsplit = fit_points(replace(fit._points, stable=False), solids, model, choices)
    except SolveError:
        return []
    if not unsplit.rms < fit.rms / 2:
        return []
    return [
        f"the curve of a liquid that never splits fits far better, to {unsplit.rms:.2g} K rms, "
        "although it is no equilibrium: stable=False (--unstable) fits that curve"
    ]


def _as_fitted(solid: Substance, values: Mapping[str, float]) -> Substance:
    if not isinstance(solid, Solid) or enthalpy_name(solid) not in values:
        return solid
    source = f"{solid.source}; then Hfus fitted" if solid.source else "Hfus fitted"
    return replace(solid, Hfus=values[enthalpy_name(solid)], source=source)


def _doubts(system: SolidLiquid, points: LiquidusPoints, solution: Solution) -> list[str]:
    doubts = list(solution.warnings)
    for name, row in zip(solution.free, np.abs(solution.correlation), strict=True):
        if name not in system.parameters and np.sum(row > _ENTANGLED) > 1:
            doubts.append(
                f"{name} trades off against the other parameters: the curve may be right and "
                "their values wrong"
            )
    caveat = "" if points.stable else "; the curve that was fitted is unstable there"
    doubts += [
        f"with model {system.model}, {split_notice(line)}{caveat}" for line in system._monotectics
    ]
    x2 = np.linspace(0.1, 0.9, 9)
    heats = system._liquid.one("excess_enthalpy", [1 - x2, x2], points.T.mean())
    if solution.free and (unlikely := heats[heats != heats.clip(*_LIKELY_HEATS_OF_MIXING)]).size:
        doubts.append(
            f"model {system.model} implies a heat of mixing of {max(unlikely, key=abs) / 1e3:.3g} "
            "kJ/mol. It may be making up for a wrong Hfus or a missing solid-solid transition, so "
            "use it only between the points"
        )
    calculated = solution.calculated[points.residual]
    rms = _rms((calculated if points.residual == "T" else 1 / calculated) - points.T)
    ideal = SolidLiquid(system.solids)._phases
    if _rms(ideal.branches(points.x[::-1]).max(axis=0) - points.T) < rms / 2 and rms > 1:
        doubts.append(
            f"the points look like fractions of {system.solids[0].name}, but were taken as "
            f"fractions of {system.solids[1].name}: check the order of the components"
        )
    elif rms > POOR_FIT:
        doubts.append(
            f"model {system.model} misses the points by {rms:.3g} K rms: check the melting data "
            "and the units, and whether the solids mix or form a compound"
        )
    return doubts


def _rms(deviations: Array) -> float:
    return float(np.sqrt(np.mean(deviations**2)))
