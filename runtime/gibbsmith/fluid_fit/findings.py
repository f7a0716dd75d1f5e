"""What a user should be told about a fit."""

from collections.abc import Collection, Iterator, Mapping

from gibbsmith.fitting import Fit
from gibbsmith.fitting.driver import outliers
from gibbsmith.fitting.readings import CRITICAL_CONSTANTS
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.forms import Form
from gibbsmith.fluid_fit.reliability import Reliability
from gibbsmith.fluid_fit.search import MOST_POINTS, Outcome

# No point is called wild that lies within this share.
_HARMLESS = {"p": 3e-3, "cv": 0.15, "cv_two_phase": 0.2, "p_sat": 3e-3, "rho_sat": 0.08}
# In T/Tc: data that stay further away than this only point towards the critical point.
_NEAR_CRITICAL = 0.01


def findings(fit: Fit, form: Form, verdict: Reliability, known: Collection[str]) -> Iterator[str]:
    """The warnings, those about the data first. ``known`` critical constants were not inferred."""
    equation, deviations = Equation(form.kernels, fit._values), fit.deviations
    yield from fit._observed.warnings
    yield from outliers(fit, _HARMLESS, "and were given little weight")
    if (cv := deviations.get("cv")) and (inside := (equation.distance(cv.T, cv.rho) < 0).sum()):
        yield (
            f"{inside} one-phase Cv point(s) lie just inside the fitted coexistence curve, so the "
            "fluid gives the two-phase value there"
        )
    if not fit.converged:
        yield "the fit reached its step limit before it converged"
    free = [form.roles[role] for role in CRITICAL_CONSTANTS if form.roles[role] in fit.stderr]
    for name in free:
        if name in verdict.parameters:
            yield f"the data do not determine {name}: {verdict.parameters[name]}"
    gap = min(abs(each.T / equation.Tc - 1).min() for each in deviations.values())
    if gap > _NEAR_CRITICAL and "Tc" not in known:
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


def notes(outcome: Outcome, from_jumps: bool) -> Iterator[str]:
    """What was done to the data and the errors, none of which needs a warning."""
    for name, inside in outcome.points.items():
        if len(inside) > MOST_POINTS:
            yield f"A random {MOST_POINTS} of the {len(inside)} values of {name} were fitted."
    if from_jumps and outcome.points["rho_sat"]:
        yield "The saturation densities are those at which Cv jumps on its isochores."
    if outcome.widening > 1:
        yield (
            "Neighbouring points deviate alike, so the standard errors were widened up to "
            f"{outcome.widening:.1f} times."
        )
