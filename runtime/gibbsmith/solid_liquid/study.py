"""All that is done for one system of a file: rank the models, and check the best one's eutectic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import DataError, SolveError
from gibbsmith.solid_liquid.estimates import EutecticEstimate
from gibbsmith.solid_liquid.fit import Choices, rank_models
from gibbsmith.solid_liquid.fit_result import LiquidusFit
from gibbsmith.solid_liquid.measured import LIQUIDUS, LiquidusData
from gibbsmith.solid_liquid.ranking import preferred

# In K: a measured eutectic is rarely known better.
_EUTECTIC_TOLERANCE = 0.5


@dataclass(frozen=True)
class Study:
    """``fits`` is in order of AICc. ``eutectic`` and ``warnings`` are about ``best``.

    ``from_binaries`` is the same study without the points of three or more components, if there
    are both kinds.
    """

    data: LiquidusData
    fits: list[LiquidusFit]
    best: LiquidusFit
    eutectic: EutecticEstimate | None
    warnings: list[str]
    from_binaries: "Study | None" = None

    @property
    def misses_eutectic(self) -> bool:
        """Whether the measured one lies further off than the scatter of the points explains."""
        if self.eutectic is None or self.data.T_eutectic is None:
            return False
        reach = self.best._errors.coverage_factor(0.95) * self.eutectic.T_stderr
        return abs(self.data.T_eutectic - self.eutectic.T) > reach + _EUTECTIC_TOLERANCE

    @property
    def inner(self) -> Any:
        """Which points hold three or more components."""
        return (self.data.x > 0).sum(axis=1) > 2

    def inner_residuals(self, fit: LiquidusFit) -> Array:
        """Measured minus calculated at those points, whether or not ``fit`` has seen them."""
        points = self.data._observed.points[LIQUIDUS][self.inner]
        return points.value - fit._kind.predict(fit._values, {LIQUIDUS: points})[LIQUIDUS].value


def study(data: LiquidusData, models: Sequence[Any], choices: Choices) -> Study:
    found = _with_suspects_freed(data, models, replace(choices, fit_enthalpy=data._to_fit))
    points = data._observed.points[LIQUIDUS]
    edges = points[~found.inner]
    if not (found.inner.any() and (edges.x.max(axis=1) < 1).any()):
        return found
    binaries = replace(data, _observed=replace(data._observed, points={LIQUIDUS: edges}))
    try:
        prediction = _ranked(binaries, models, replace(choices, fit_enthalpy=data._to_fit))
    except (DataError, SolveError) as error:
        return replace(found, warnings=[*found.warnings, f"the binaries predict nothing: {error}"])
    return replace(found, from_binaries=prediction)


def _with_suspects_freed(data: LiquidusData, models: Sequence[Any], choices: Choices) -> Study:
    """A tabulated enthalpy that the file's own eutectic contradicts is fitted instead.

    It was measured on another sample, perhaps in another crystal form. The measured eutectic only
    raises the doubt: it is not among the fitted points.
    """
    first = _ranked(data, models, choices)
    if first.eutectic is None or not first.misses_eutectic:
        return first
    miss = (
        f"the fitted eutectic, {first.eutectic.T:.2f} K, misses the measured one, "
        f"{data.T_eutectic:.2f} K"
    )
    best = first.best
    for suspect in data._tabulated:
        if not np.any((best.solid == suspect) & (best.x.max(axis=1) < 1)):
            continue
        try:
            freed = replace(choices, fit_enthalpy=[*choices.fit_enthalpy, suspect])
            second = _ranked(data, models, freed)
        except (DataError, SolveError):
            continue
        if second.eutectic and not (second.misses_eutectic or second.best._runs_away):
            note = (
                f"with the tabulated Hfus of {suspect}, {miss}; so that Hfus was fitted to "
                "the liquidus too. Give a value to hold it"
            )
            return replace(second, warnings=[note, *second.warnings])
    hint = "an enthalpy of fusion may not suit these points (--solid NAME:Hfus=fit fits it)"
    return replace(first, warnings=[*first.warnings, f"{miss}: {hint}"])


def _ranked(data: LiquidusData, models: Sequence[Any], choices: Choices) -> Study:
    fits, warnings = rank_models(data._observed, data.solids, models, choices)
    best, eutectic = preferred(fits), None
    if best is not fits[0]:
        warnings.append(
            f"model {best.model.model} is preferred to {fits[0].model.model}, which the points do "
            f"not clearly favour and which has this warning: {fits[0].warnings[0]}"
        )
    warnings += best.warnings
    try:
        if best.model._diagram.all_freeze:
            eutectic, doubts = best._curve.eutectic(0.95)
            warnings += doubts
    except SolveError as error:
        warnings.append(str(error))
    fits.sort(key=lambda fit: (fit.aicc, len(fit.parameters)))
    return Study(data, fits, best, eutectic, warnings)
