"""From a rough critical point to the best parameters, in a few rounds.

Each round takes its window, weights and phases from the result of the one before.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import DataError, SolveError
from gibbsmith.fitting import Observations, Parameter, Solution, least_squares
from gibbsmith.fitting.points import ONE_PHASE, Points
from gibbsmith.fitting.scatter import widening
from gibbsmith.fluid_fit.constraints import one_dome, outside_dome, stable_within
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.first_guess import first_guess
from gibbsmith.fluid_fit.forms import Form
from gibbsmith.fluid_fit.objective import Objective, Term
from gibbsmith.fluid_fit.phases import bounding_points, shows_dome
from gibbsmith.fluid_fit.resemblance import resembling
from gibbsmith.fluid_fit.stability import instability
from gibbsmith.fluid_fit.window import Window, WindowRequest, extent_of, of_states, select

FEWEST_POINTS = 6
# Of one property. More would slow the fit, and add nothing that the equation could follow.
MOST_POINTS = 1500


@dataclass(frozen=True)
class _Round:
    title: str
    points: int
    tolerance: float
    steps: int
    rough: bool = False


_ROUNDS = (
    _Round("placing the critical point", 250, 1e-2, 15, rough=True),
    _Round("placing the critical point", 250, 1e-2, 15, rough=True),
    _Round("fitting every parameter", 600, 1e-3, 25),
    _Round("refining", MOST_POINTS, 1e-5, 40),
)
# In a rough round, a point this many times further off than is typical is taken for a slip.
_WILD = 10.0
_REPAIRS = 2
_SOFTER = 10.0  # the springs of the rounds, beside those of the repair
# With only Cv to go by, Tc is held this near to its peak, in T/Tc.
_PEAK_WIDTH = 1e-3


@dataclass(frozen=True)
class Outcome:
    """The last round's solution, and what it was fitted to."""

    solution: Solution
    parameters: Sequence[Parameter]
    widening: float  # of the errors, for deviations that are not random
    window: Window
    points: dict[str, Points]  # all that lie in the window


def search(
    found: Mapping[str, Points], form: Form, request: WindowRequest, report: Callable[[str], None]
) -> Outcome:
    """Fit the form to the measurements near their critical point."""
    guess = first_guess(found, form.given)
    form = form.knowing(resembling(form, guess))
    values = {each.name: each.value for each in form.parameters(guess)}
    for each in _ROUNDS:
        report(each.title)
        top = form.by_role(values)
        window = request.around(top["Tc"], top["rhoc"], found)
        points = select(found, window)
        _require_enough(points, window, found, top)
        parameters = _parameters(form, guess, values, each, shows_dome(points))
        values = {parameter.name: parameter.value for parameter in parameters}
        fitted = {name: chosen.thinned(each.points) for name, chosen in points.items()}
        objective = Objective(form.kernels, values, fitted)
        guided = objective.adding(_guides(form, Equation(form.kernels, values), fitted))
        widened = _softening(guided, values) if each.rough else ()
        solution = _solve(guided, parameters, values, each.tolerance, each.steps, widened)
        values = solution.values
        guess = guess | {"x0": form.by_role(values)["x0"]}  # others may be bounded by it
    report("checking stability")
    values = _made_physical(form, objective, parameters, solution, points)
    # The errors come from the data alone: a bound on one side does not make Tc more certain.
    final, widest = _with_errors(objective, parameters, values)
    final.converged = solution.converged
    return Outcome(final, parameters, widest, window, points)


def _guides(form: Form, equation: Equation, points: Mapping[str, Points]) -> list[Term]:
    """What keeps every round from the false minima: one dome, and none over Cv beyond its jump."""
    springs = [one_dome(equation, of_states(points).T.min())]
    if "Tc" not in form.given:
        springs.append(outside_dome(points["cv"][points["cv"].phase == ONE_PHASE], _SOFTER))
    return springs


def _made_physical(
    form: Form,
    objective: Objective,
    parameters: Sequence[Parameter],
    solution: Solution,
    points: Mapping[str, Points],
) -> dict[str, float]:
    """The nearest fit whose dome leaves out the one-phase points, and that is stable."""
    values = solution.values
    equation, cv = Equation(form.kernels, values), points["cv"].thinned(MOST_POINTS)
    # A given Tc is not argued with: the dome could only give way by losing its shape.
    bounding = bounding_points(equation, cv[:0] if "Tc" in form.given else cv, shows_dome(points))
    springs = [outside_dome(bounding), one_dome(equation, of_states(points).T.min())]
    weights = {group.name: solution.sigma[group.name] for group in objective.observations()}
    for attempt in range(_REPAIRS):
        extent = extent_of(points, equation)
        if instability(equation, extent, bool(cv)):
            springs = [*springs[:2], *stable_within(equation, extent, cv)]
        elif attempt or not (equation.distance(bounding.T, bounding.rho) < 0).any():
            break
        try:
            found = _at_weights(objective.adding(springs), parameters, values, weights, 40)
        except SolveError:
            break  # the verdict on the fit says where it has no value
        values = found.values
        equation = Equation(form.kernels, values)
    return values


def _at_weights(
    objective: Objective,
    parameters: Sequence[Parameter],
    start: Mapping[str, float],
    sigma: Mapping[str, Array],
    steps: int,
) -> Solution:
    """A fit that keeps these uncertainties, for the groups that they name."""
    groups = [
        Observations(group.name, group.values, sigma.get(group.name, group.sigma))
        for group in objective.observations()
    ]
    begun = [replace(parameter, value=start[parameter.name]) for parameter in parameters]
    return least_squares(
        objective.predict, begun, groups, noise="stated", tolerance=1e-4, max_steps=steps
    )


def _with_errors(
    objective: Objective, parameters: Sequence[Parameter], values: Mapping[str, float]
) -> tuple[Solution, float]:
    """The solution at ``values``, and the most that systematic deviations widened any errors."""
    solution = _solve(objective, parameters, values, 1.0, 1)
    factors = {
        name: widening(
            term.points[chosen],
            (solution.calculated[name] - solution.measured[name]) / solution.sigma[name],
        )
        for term in objective.terms
        for name, chosen in term.groups().items()
    }
    if max(factors.values()) > 1:
        sigma = {name: each * factors.get(name, 1.0) for name, each in solution.sigma.items()}
        solution = _at_weights(objective, parameters, values, sigma, 1)
    return solution, max(factors.values())


def _solve(
    objective: Objective,
    parameters: Sequence[Parameter],
    start: Mapping[str, float],
    tolerance: float,
    steps: int,
    widened: Sequence[Array] = (),
) -> Solution:
    return least_squares(
        objective.predict,
        [replace(parameter, value=start[parameter.name]) for parameter in parameters],
        objective.observations(widened),
        noise="by-group",
        robust=True,
        tolerance=tolerance,
        max_steps=steps,
        reweightings=3,
    )


def _parameters(
    form: Form,
    guess: Mapping[str, float],
    values: Mapping[str, float],
    this_round: _Round,
    dome_seen: bool,
) -> list[Parameter]:
    parameters = []
    for parameter in form.parameters(guess):
        if parameter.name == form.roles["Tc"] and not dome_seen:
            parameter = replace(parameter, prior=(guess["Tc"], _PEAK_WIDTH * guess["Tc"]))
        if this_round.rough and form.shapes_singularity(parameter):
            parameters.append(replace(parameter, fixed=True))
        else:
            start = min(max(values[parameter.name], parameter.lower), parameter.upper)
            parameters.append(replace(parameter, value=start))
    return parameters


def _softening(objective: Objective, values: dict[str, float]) -> list[Array]:
    """Factors on the uncertainties, so that neither a poor start nor a typing slip takes over."""
    factors = []
    for group, (value, _) in zip(objective.observations(), objective.predict(values), strict=True):
        misfit = np.nan_to_num(abs(value - group.values) / group.sigma, posinf=0.0)
        typical = max(float(np.median(misfit)), 1.0)
        factors.append(np.sqrt(typical) * np.maximum(1, misfit / (_WILD * typical)) ** 2)
    return factors


def _require_enough(
    points: Mapping[str, Points],
    window: Window,
    found: Mapping[str, Points],
    values: Mapping[str, float],
) -> None:
    count = len(of_states(points))
    if count < FEWEST_POINTS:
        everything = of_states(found)
        raise DataError(
            f"only {count} of the {len(everything)} values lie in the window ({window}) about the "
            f"critical point ({values['Tc']:.5g} K, {values['rhoc']:.4g} kg/m³), and a fit needs "
            f"{FEWEST_POINTS}. The data span {everything.T.min():.5g} to {everything.T.max():.5g} "
            "K. Check the units, or widen the window with --max-tau and --max-delta-rho"
        )
