"""All that is done for one binary of a file: rank the models, and check the best one's eutectic."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from gibbsmith.errors import DataError, SolveError
from gibbsmith.solid_liquid.fit import Choices, rank_models
from gibbsmith.solid_liquid.fit_result import EutecticEstimate, LiquidusFit
from gibbsmith.solid_liquid.measured import LiquidusData
from gibbsmith.solid_liquid.points import LiquidusPoints
from gibbsmith.solid_liquid.ranking import preferred

# In K: a measured eutectic is rarely known better.
_EUTECTIC_TOLERANCE = 0.5


@dataclass(frozen=True)
class Study:
    """``fits`` is in order of AICc. ``eutectic`` and ``warnings`` are about ``best``."""

    data: LiquidusData
    fits: list[LiquidusFit]
    best: LiquidusFit
    eutectic: EutecticEstimate | None
    warnings: list[str]

    @property
    def misses_eutectic(self) -> bool:
        if self.eutectic is None or self.data.T_eutectic is None:
            return False
        low, high = self.eutectic.T_interval
        return not low - _EUTECTIC_TOLERANCE <= self.data.T_eutectic <= high + _EUTECTIC_TOLERANCE


def study(
    data: LiquidusData, points: LiquidusPoints, models: Sequence[Any], choices: Choices
) -> Study:
    """A tabulated enthalpy that the file's own eutectic contradicts is fitted instead.

    It was measured on another sample, perhaps in another crystal form. The measured eutectic only
    raises the doubt: it is not among the fitted points.
    """
    first = _ranked(data, points, models, choices)
    if first.eutectic is None or not first.misses_eutectic:
        return first
    miss = (
        f"the fitted eutectic, {first.eutectic.T:.2f} K, misses the measured one, "
        f"{data.T_eutectic:.2f} K"
    )
    best = first.best
    for suspect in best.model.solids:
        own_points = (best.solid == suspect.name) & (best.x2 > 0) & (best.x2 < 1)
        if suspect.name not in data._tabulated or not own_points.any():
            continue
        freed = replace(choices, fit_enthalpy=[*choices.fit_enthalpy, suspect])
        try:
            second = _ranked(data, points, models, freed)
        except (DataError, SolveError):
            continue
        if second.eutectic and not (second.misses_eutectic or second.best._runs_away):
            note = (
                f"with the tabulated Hfus of {suspect.name}, {miss}; so that Hfus was fitted to "
                "the liquidus too. Give a value to hold it"
            )
            return replace(second, warnings=[note, *second.warnings])
    hint = "an enthalpy of fusion may not suit these points (--solid NAME:Hfus=fit fits it)"
    return replace(first, warnings=[*first.warnings, f"{miss}: {hint}"])


def _ranked(
    data: LiquidusData, points: LiquidusPoints, models: Sequence[Any], choices: Choices
) -> Study:
    fits, warnings = rank_models(points, data.solids, models, choices)
    best, eutectic = preferred(fits), None
    if best is not fits[0]:
        warnings.append(
            f"model {best.model.model} is preferred to {fits[0].model.model}, which the points do "
            f"not clearly favour and which has this warning: {fits[0].warnings[0]}"
        )
    warnings += best.warnings
    try:
        if best.model._all_freeze:
            eutectic, doubts = best._eutectic(0.95)
            warnings += doubts
    except SolveError as error:
        warnings.append(str(error))
    fits.sort(key=lambda fit: (fit.aicc, len(fit.parameters)))
    return Study(data, fits, best, eutectic, warnings)
