"""From a rough critical point to the best parameters, in a few rounds.

Each round takes its window, weights and phases from the result of the one before.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import DataError, SolveError
from gibbsmith.fitting import Observations, Parameter, Solution, least_squares
from gibbsmith.fitting.points import Points
from gibbsmith.fitting.scatter import widening
from gibbsmith.fluid_fit.constraints import outside_dome, stable_within
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.first_guess import first_guess
from gibbsmith.fluid_fit.forms import SHAPE, Form
from gibbsmith.fluid_fit.measurements import Measurements
from gibbsmith.fluid_fit.objective import Objective
from gibbsmith.fluid_fit.phases import bounding_points, shows_dome
from gibbsmith.fluid_fit.stability import instability
from gibbsmith.fluid_fit.window import Window, WindowRequest, extent_of, select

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
# With only Cv to go by, Tc is held this near to its peak, in T/Tc.
_PEAK_WIDTH = 1e-3


@dataclass(frozen=True)
class Outcome:
    """The last round's solution, and what it was fitted to."""

    solution: Solution
    converged: bool
    widening: float  # of the errors, for deviations that are not random
    window: Window
    points: dict[str, Points]  # all that lie in the window


def search(
    found: Measurements, form: Form, request: WindowRequest, report: Callable[[str], None]
) -> Outcome:
    """Fit the form to the measurements near their critical point."""
    guess = first_guess(found, form.fixed)
    values = {each.name: each.value for each in form.parameters(guess)}
    for each in _ROUNDS:
        report(each.title)
        window = request.around(values["Tc"], values["rhoc"], found.points)
        points = select(found.points, window)
        _require_enough(points, window, found, values)
        parameters = _parameters(form, guess, values, each, shows_dome(points))
        values = {parameter.name: parameter.value for parameter in parameters}
        fitted = {name: chosen.thinned(each.points) for name, chosen in points.items()}
        objective = Objective(form.kernels, values, fitted, found.critical)
        widened = _softening(objective, values) if each.rough else ()
        solution = _solve(objective, parameters, values, each.tolerance, each.steps, widened)
        values = form.ordered(solution.values)
        guess = guess | {"x0": values["x0"]}  # the paper's x1, x2 and x3 are bounded by it
    report("checking stability")
    values = _made_physical(form, objective, parameters, solution, points)
    # The errors come from the data alone: a bound on one side does not make Tc more certain.
    final, widest = _with_errors(objective, parameters, values)
    return Outcome(final, solution.converged, widest, window, points)


def _made_physical(
    form: Form,
    objective: Objective,
    parameters: Sequence[Parameter],
    solution: Solution,
    points: Mapping[str, Points],
) -> dict[str, float]:
    """The nearest fit whose dome leaves out the one-phase points, and that is stable."""
    values = form.ordered(solution.values)
    equation, cv = Equation(form.kernels, values), points["cv"].thinned(MOST_POINTS)
    # A given Tc is not argued with: the dome could only give way by losing its shape.
    bounding = bounding_points(equation, cv[:0] if "Tc" in form.fixed else cv, shows_dome(points))
    springs = [outside_dome(bounding)]
    for attempt in range(_REPAIRS):
        extent = extent_of(points, equation)
        if instability(equation, extent, bool(cv)):
            springs = [springs[0], *stable_within(equation, extent, values["pc"], cv)]
        elif attempt or not (equation.distance(bounding.T, bounding.rho) < 0).any():
            break
        try:
            found = _at_weights(objective.adding(springs), parameters, values, solution.sigma, 40)
        except SolveError:
            break  # the verdict on the fit says where it has no value
        values = form.ordered(found.values)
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
        if parameter.name == "Tc" and not dome_seen:
            parameter = replace(parameter, prior=(guess["Tc"], _PEAK_WIDTH * guess["Tc"]))
        if this_round.rough and parameter.name in SHAPE:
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
    points: Mapping[str, Points], window: Window, found: Measurements, values: Mapping[str, float]
) -> None:
    count = sum(map(len, points.values()))
    if count < FEWEST_POINTS:
        everything = Points.join(list(found.points.values()))
        raise DataError(
            f"only {count} of the {len(everything)} values lie in the window ({window}) about the "
            f"critical point ({values['Tc']:.5g} K, {values['rhoc']:.4g} kg/m³), and a fit needs "
            f"{FEWEST_POINTS}. The data span {everything.T.min():.5g} to {everything.T.max():.5g} "
            "K. Check the units, or widen the window with --max-tau and --max-delta-rho"
        )
