"""What a user should be told about a fit."""

from collections.abc import Iterator, Mapping

import numpy as np

from gibbsmith.fluid_fit.deviations import TITLES, Deviations
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.measurements import CRITICAL_CONSTANTS, Measurements, list_rows
from gibbsmith.fluid_fit.reliability import Reliability
from gibbsmith.fluid_fit.search import MOST_POINTS, Outcome

# A point is named if it lies this many typical deviations off, and by more than this share.
_WILD = 15.0
_HARMLESS = {"p": 3e-3, "cv": 0.15, "cv_two_phase": 0.2, "p_sat": 3e-3, "rho_sat": 0.08}
# In T/Tc: data that stay further away than this only point towards the critical point.
_NEAR_CRITICAL = 0.01


def findings(
    found: Measurements,
    outcome: Outcome,
    equation: Equation,
    deviations: Mapping[str, Deviations],
    verdict: Reliability,
) -> Iterator[str]:
    """The warnings, those about the data first."""
    yield from found.warnings
    for name, each in deviations.items():
        size = abs(each.relative)
        wild = ~(size <= max(_WILD * float(np.nanmedian(size)), _HARMLESS[name]))
        for source in np.unique(each.source[wild]):
            rows = each.row[wild & (each.source == source)]
            yield (
                f"{found.place(source)}: {rows.size} {TITLES[name]} value(s) lie far from the "
                f"rest, and were given little weight ({list_rows(rows)})"
            )
    if (cv := deviations.get("cv")) and (inside := (equation.distance(cv.T, cv.rho) < 0).sum()):
        yield (
            f"{inside} one-phase Cv point(s) lie just inside the fitted coexistence curve, so the "
            "fluid gives the two-phase value there"
        )
    if not outcome.converged:
        yield "the fit reached its step limit before it converged"
    free = [name for name in CRITICAL_CONSTANTS if name in outcome.solution.free]
    for name in free:
        if name in verdict.parameters:
            yield f"the data do not determine {name}: {verdict.parameters[name]}"
    gap = min(abs(each.T / equation.Tc - 1).min() for each in deviations.values())
    if gap > _NEAR_CRITICAL and "Tc" in free and not found.critical["Tc"]:
        yield (
            f"no point lies within {gap * equation.Tc:.2g} K of Tc, so the critical point is "
            "extrapolated, and may be off by more than its standard error"
        )
    if loose := [name for name in verdict.parameters if name not in free]:
        yield f"the data do not determine the parameter(s) {', '.join(loose)}"
    yield from _by_reason(verdict.undetermined, "refuses")
    yield from _by_reason(verdict.cautions, "warns of")


def _by_reason(reasons: Mapping[str, str], verb: str) -> Iterator[str]:
    reasons = {name: why for name, why in reasons.items() if not name.startswith("critical_point")}
    for reason in dict.fromkeys(reasons.values()):
        names = ", ".join(name for name in reasons if reasons[name] == reason)
        yield f"{reason}. The fluid {verb} {names}"


def notes(found: Measurements, outcome: Outcome) -> Iterator[str]:
    """What was left out or done to the errors, none of which needs a warning."""
    yield from (f"Not used: {reason}." for reason in found.unused)
    for name, inside in outcome.points.items():
        if outside := len(found.points[name]) - len(inside):
            title = "Cv" if name == "cv" else TITLES[name]
            yield f"Not used: {outside} {title} value(s) outside the window."
        if len(inside) > MOST_POINTS:
            yield f"A random {MOST_POINTS} of the {len(inside)} values of {name} were fitted."
    if found.from_jumps and outcome.points["rho_sat"]:
        yield "The saturation densities are those at which Cv jumps on its isochores."
    if outcome.widening > 1:
        yield (
            "Neighbouring points deviate alike, so the standard errors were widened up to "
            f"{outcome.widening:.1f} times."
        )
