"""What a kind of model tells the fit, and the fit that it gets unless it brings its own."""

import difflib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import InputError
from gibbsmith.fitting.deviations import Deviations
from gibbsmith.fitting.observed import Observed
from gibbsmith.fitting.points import Points
from gibbsmith.fitting.problem import Observations, Parameter, Prediction
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fitting.scatter import widening
from gibbsmith.fitting.solution import Solution
from gibbsmith.fitting.solve import least_squares

WEIGHTS = ("auto", "stated", "relative")
# The uncertainty where none is stated, which the misfit then outweighs. It is above rounding error.
_LEAST = 1e-10


class Predicted(NamedTuple):
    """One quantity at its points, with its derivatives by name; a name left out means zero.

    Where ``solved`` is false the model has no such state, and ``value`` continues the nearest one,
    so that the point still pulls. A kind may give its own ``residual``, as a share of the measured
    value, and ``derivatives`` are then those of the residual.
    """

    value: Any
    derivatives: Mapping[str, Any]
    solved: Any = True
    residual: Any = None


class Kind(ABC):
    """One starting model, as the fit sees it. ``values`` always hold every parameter by name."""

    components: Sequence[str] = ()  # the names that the user gave to the model's components
    weights = "auto"

    def __init__(self, start: Any) -> None:
        self.start = start

    @abstractmethod
    def parameters(self) -> list[Parameter]:
        """Every adjustable number at its starting value, ``fixed`` if it is usually held."""

    @abstractmethod
    def observe(self, data: Any) -> Observed:
        """The measurements that this kind of model can be compared with."""

    @abstractmethod
    def predict(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Predicted]:
        """The model's value for each point. Where it has none at all, NaN or SolveError."""

    @abstractmethod
    def model(self, values: Mapping[str, float]) -> Any:
        """The starting model with these parameters."""

    def entries(self, name: str, known: Sequence[str]) -> list[str]:
        """The adjustable numbers that a user means by ``name``: itself, or an array's entries."""
        if found := [each for each in known if name in (each, each.partition("[")[0])]:
            return found
        stems = list(dict.fromkeys(each.partition("[")[0] for each in known))
        close = difflib.get_close_matches(str(name), known, n=1)
        hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(stems)}"
        raise InputError(f"cannot adjust {name}, as there is no such parameter: {hint}")

    def usual(self, observed: Observed) -> list[str]:
        """The parameters to adjust if the user names none."""
        return [each.name for each in self.parameters() if not each.fixed]

    def relevant(self, observed: Observed, free: Sequence[str]) -> Observed:
        """The measurements to use when these parameters are adjusted."""
        return observed

    def starts(
        self, parameters: Sequence[Parameter], points: Mapping[str, Points]
    ) -> list[dict[str, float]]:
        """Starting points to try besides the model's own."""
        return []

    def deviations(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Deviations]:
        """How far the points lie from the model."""
        return {
            name: Deviations.of(name, points[name], each.value, each.solved)
            for name, each in self.predict(values, points).items()
        }

    def solve(self, parameters: Sequence[Parameter], points: Mapping[str, Points]) -> Solution:
        """Weighted least squares, with each quantity's errors from its own scatter."""
        sigma = _uncertainties(points, self.weights)

        def predict(values: dict[str, float]) -> list[Prediction]:
            with np.errstate(all="ignore"):
                found = self.predict(values, points)
                return [_compared(name, found[name], each) for name, each in points.items()]

        solution = least_squares(
            predict,
            parameters,
            [Observations(name, np.zeros(len(each)), sigma[name]) for name, each in points.items()],
            starts=self.starts(parameters, points),
            noise="padded" if self.weights == "auto" else "common",
            noise_floor=_LEAST / np.median(np.concatenate(list(sigma.values()))),
        )
        # A search that is stopped by states without a value also ends in small steps.
        on_bound = any("bound" in doubt for doubt in solution.undetermined.values())
        solution.converged &= on_bound or solution.remaining < 1
        scaled = {name: solution.calculated[name] / solution.sigma[name] for name in points}
        solution.follow_scatter({name: widening(points[name], scaled[name]) for name in points})
        return solution

    def finish(self, fit: Any, solution: Solution) -> Any:
        """The fit as it is returned, with whatever this kind adds."""
        return fit


def compared(name: str, value: Any, measured: Array) -> tuple[Array, Any]:
    """A value's residual, and the derivative of that by the value.

    Residuals grow slowly far from the measurement, so that a poor start's worst points do not
    take over. Pressures and densities span decades, and the others may even be negative there.
    """
    about = quantity(name)
    if not about.relative:
        return value - measured, 1.0
    if about.unit in ("Pa", "kg/m³") and name != "p":
        return np.log(value / measured), 1 / value
    slope = about.weight / np.hypot(measured, value - measured)
    return about.weight * np.arcsinh(value / measured - 1), slope


def _compared(name: str, found: Predicted, points: Points) -> Prediction:
    if found.residual is not None:
        return found.residual, found.derivatives
    residual, slope = compared(name, found.value, points.value)
    return residual, {key: slope * each for key, each in found.derivatives.items()}


def _uncertainties(points: Mapping[str, Points], weights: str) -> dict[str, Array]:
    """Those of the residuals. Where none is stated, that of the other points is taken."""
    own = {
        name: each.u_value
        * quantity(name).weight
        / (each.value if quantity(name).relative else 1.0)
        for name, each in points.items()
    }
    stated = {name: (each > 0) & (each < np.inf) for name, each in own.items()}
    pooled = np.concatenate([each[stated[name]] for name, each in own.items()])
    if weights == "relative" or not pooled.size:
        alike = _LEAST if weights == "auto" else 0.01
        return {name: np.full(each.size, alike) for name, each in own.items()}
    return {
        name: np.where(known, own[name], np.median(own[name][known] if known.any() else pooled))
        for name, known in stated.items()
    }
