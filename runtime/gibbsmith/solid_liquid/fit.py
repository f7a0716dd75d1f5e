"""Fit a model of the liquid to measured liquidus temperatures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import as_array, require, require_positive
from gibbsmith._progress import progress
from gibbsmith.errors import DataError, InputError, SolveError, warn
from gibbsmith.fitting import Fit, Observed, Points, Solution, run
from gibbsmith.liquid import Liquid
from gibbsmith.liquid.compositions import checked_temperature, shown
from gibbsmith.liquid.models import general_form, kernels_of, potential_of
from gibbsmith.solid_liquid import doubts
from gibbsmith.solid_liquid.compositions import Compositions
from gibbsmith.solid_liquid.fit_result import LiquidusFit
from gibbsmith.solid_liquid.fit_search import MOSTLY_NOISE, share_of_noise
from gibbsmith.solid_liquid.measured import LIQUIDUS
from gibbsmith.solid_liquid.phase_diagram import PhaseDiagram
from gibbsmith.solid_liquid.phases import enthalpy_name
from gibbsmith.solid_liquid.problem import LiquidusProblem
from gibbsmith.solid_liquid.ranking import by_merit, with_rivals
from gibbsmith.solid_liquid.solids import Solid, Substance, checked_substances, find_solid

# The subregular model is left out: it is EFLCP with other parameters.
COMPARED = ("ideal", "rsm", "qrsm", "eflcp", "nrtl", "wilson")


class LiquidusKind(LiquidusProblem):
    """What ``gibbsmith.fit`` does with a ``SolidLiquid``."""

    def finish(self, fit: Fit, solution: Solution) -> LiquidusFit:
        found = LiquidusFit._of(fit)
        diagram, T = found.model._diagram, float(found.T.mean())
        runaway = doubts.runaway(diagram, solution.free, T)
        warnings = [
            *runaway,
            *(message for message in found.warnings if not (runaway and "run away" in message)),
            *doubts.of_curve(diagram, found.x.T, found.T, found.residuals, self.stable),
            *doubts.of_parameters(diagram, solution.free, solution.correlation, T),
        ]
        if apart := self.never_mixed(found.x):
            pairs = {diagram.liquid.places[entry][1] for entry in apart}
            names = {" + ".join(diagram.names[k] for k in sorted(pair)) for pair in pairs}
            warnings.append(
                f"no point holds {', or '.join(sorted(names))}, so those parameters keep their "
                "starting values, and so does what they predict"
            )
        return replace(found, warnings=warnings, _runs_away=bool(runaway))


@dataclass(frozen=True)
class Choices:
    """How a user wants a model fitted, beyond the model's own choice."""

    fixed: Mapping[str, Any] = field(default_factory=dict)
    start: Mapping[str, Any] = field(default_factory=dict)
    fit_enthalpy: Sequence[str | Substance] = ()
    residual: str = "T"
    stable: bool = True

    def __post_init__(self) -> None:
        if self.residual not in ("T", "1/T"):
            raise InputError(f'residual must be "T" or "1/T", not {self.residual!r:.60}')
        if both := sorted(self.fixed.keys() & self.start.keys()):
            raise InputError(f"{both[0]} cannot be both fixed and given a start")


def fit_liquidus(
    x2: Any,
    T: Any,
    solids: Sequence[Substance],
    model: Any = "rsm",
    *,
    basis: str = "mole",
    sigma: Any = None,
    residual: str = "T",
    fixed: Mapping[str, Any] | None = None,
    start: Mapping[str, Any] | None = None,
    fit_enthalpy: Sequence[str | Substance] = (),
    stable: bool = True,
) -> LiquidusFit:
    """Fit ``model`` to the liquidus temperatures ``T`` at the fractions ``x2``.

    It needs no guess and no labels: each point belongs to the solid that the model freezes first.
    With three or more components, ``x2`` has every fraction along its last axis.

    Args:
        sigma: Each point's uncertainty in K. It weights the points; the standard errors come from
            their scatter.
        residual: "T" or "1/T", the quantity whose squared deviations are minimised.
        fixed: Parameters to hold. Those with a default are held anyway, unless all have one.
        start: Parameters to fit even if they have a default, and where to start them.
        fit_enthalpy: Solids whose Hfus is fitted too, starting from the value that they have.
        stable: False fits the curve of a liquid that never splits.
    """
    observed = _checked_points(x2, T, solids, basis, sigma)
    choices = Choices(fixed or {}, start or {}, fit_enthalpy, residual, bool(stable))
    fit = _fitted(observed, solids, model, choices)
    fit.warnings.extend(_follows_unstable_curve(fit, solids, choices))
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
    """A fit of each model, best first. Only the best one's ``warnings`` are raised.

    The order is AICc's, except that a model that misses the points or has run away comes after
    those that fit. Each fit's intervals hold the results of the models that are about as good.
    """
    observed = _checked_points(x2, T, solids, basis, sigma)
    models = models if isinstance(models, list | tuple) else [models]
    choices = Choices({}, {}, fit_enthalpy, residual, bool(stable))
    fits, warnings = rank_models(observed, solids, models, choices)
    for message in warnings + fits[0].warnings:
        warn(message)
    return fits


def rank_models(
    observed: Observed, solids: Sequence[Substance], models: Sequence[Any], choices: Choices
) -> tuple[list[LiquidusFit], list[str]]:
    """The fits by merit, and warnings. A model that fails is left out, unless all do."""
    fits, failures, count = [], [], len(solids)
    if models is COMPARED and count > 2:
        models = [model for model in models if general_form(kernels_of(model))]
    for number, model in enumerate(models, 1):
        try:
            with progress(f"model {number} of {len(models)}" if len(models) > 1 else "Fitting"):
                fits.append(_fitted(observed, solids, model, choices))
        except (DataError, SolveError) as error:
            failures.append(
                (model.model if isinstance(model, Liquid) else kernels_of(model).name, error)
            )
    if not fits:
        raise failures[0][1] if failures else InputError("give at least one model to fit")
    warnings = [f"model {name} is left out: {failure}" for name, failure in failures]
    fits = with_rivals(by_merit(fits))
    fits[0].warnings.extend(_follows_unstable_curve(fits[0], solids, choices))
    if len(fits) > 1 and np.isinf(fits[0].aicc):
        warnings.append("too few points to rank the models: the simplest that fits comes first")
    return fits, warnings


def _checked_points(x2: Any, T: Any, solids: Any, basis: str, sigma: Any) -> Observed:
    x, T = Compositions(checked_substances(solids)).read(x2, basis), checked_temperature(T)
    weights = as_array("sigma", 1.0 if sigma is None else sigma, "delta_degC")
    if x[1].shape != T.shape or weights.shape not in ((), T.shape):
        raise InputError(
            f"x2, T and sigma need one value per point, but their shapes are {x[1].shape}, "
            f"{T.shape} and {weights.shape}"
        )
    if not T.size:
        raise DataError("there are no points to fit")
    require_positive("sigma", weights, "K")
    freezes = x[[isinstance(each, Solid) for each in solids]].sum(axis=0) > 0
    require(freezes, "the pure solvent has no melting data", **shown(x))
    columns = {"value": T.ravel(), "T": T.ravel(), "u_value": weights.ravel()}
    return Observed({LIQUIDUS: Points.of(x.reshape(len(x), -1).T, **columns)})


def _fitted(
    observed: Observed, solids: Sequence[Substance], model: Any, choices: Choices
) -> LiquidusFit:
    """The fit, with its warnings listed but not raised."""
    given = {**choices.fixed, **choices.start}
    if isinstance(model, Liquid):
        model, given = model._potential.kernels, model.parameters | given
    liquid = potential_of(model, given, len(solids), to_fit=True)
    kind = LiquidusKind(PhaseDiagram(solids, liquid), choices.residual, choices.stable)
    known = list(liquid.places)
    held, started = (
        {entry for name in names for entry in kind.entries(name, known)}
        for names in (choices.fixed, choices.start)
    )
    wanted = {*kind.usual(observed), *started} - held
    several = isinstance(choices.fit_enthalpy, list | tuple)
    named = choices.fit_enthalpy if several else [choices.fit_enthalpy]
    enthalpies = [enthalpy_name(find_solid(solids, each)[1]) for each in named]
    kind.chosen = [*(entry for entry in known if entry in wanted), *enthalpies]
    fit: LiquidusFit = run(kind, observed)
    return fit


def _follows_unstable_curve(
    fit: LiquidusFit, solids: Sequence[Substance], choices: Choices
) -> list[str]:
    """Points that were computed from the liquidus condition alone have a hump in the gap."""
    if not (choices.stable and fit.parameters and fit.model._diagram.tie_lines):
        return []
    if share_of_noise(fit.x2, fit.residuals) > MOSTLY_NOISE:
        return []
    try:
        model = Liquid(fit._kind.diagram.liquid)
        unsplit = _fitted(fit._observed, solids, model, replace(choices, stable=False))
    except SolveError:
        return []
    if not unsplit.rms < fit.rms / 2:
        return []
    return [
        f"the curve of a liquid that never splits fits far better, to {unsplit.rms:.2g} K rms, "
        "although it is no equilibrium: stable=False (--unstable) fits that curve"
    ]
