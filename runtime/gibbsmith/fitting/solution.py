"""What a fit found, and how well the data determine it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, unwrap
from gibbsmith._results import Result
from gibbsmith.fitting.covariance import Covariance
from gibbsmith.fitting.problem import Parameter, Problem

# Singular values this far below the largest are rounding error: nothing fixes those directions.
_RANK_TOLERANCE = 1e-11
_NULL_COMPONENT = 1e-6
# Data that leave this much of a prior's width have said next to nothing.
_PRIOR_DOMINATES = 0.7
# Degrees of freedom: enough to estimate a scatter from, and as good as infinite.
SHOWS_SCATTER, _MANY = 4.0, 1e15


class Linearisation:
    """The singular value decomposition of a weighted Jacobian, free of the parameters' units."""

    def __init__(self, jacobian: Array) -> None:
        norms = np.linalg.norm(jacobian, axis=0)
        self._norms = np.where(norms > 0, norms, 1.0)
        left, singular, right = np.linalg.svd(jacobian / self._norms, full_matrices=False)
        kept = singular > _RANK_TOLERANCE * singular.max(initial=0.0)
        self.left: Array = left[:, kept]
        self.leverage: Array = (self.left**2).sum(axis=1)
        self.root: Array = right[kept].T / singular[kept] / self._norms[:, None]
        self._null = right[~kept].T

    def scatter(self, factors: Array) -> None:
        """Count with rows that scatter by these multiples of the uncertainties that weight them."""
        self.root = self.root @ np.linalg.qr(self.left * factors[:, None]).R.T

    def stderr(self, gradients: Array) -> Array:
        """The standard error for each gradient (the last axis); infinite if nothing limits it."""
        scaled = gradients / self._norms
        free_part = np.linalg.norm(scaled @ self._null, axis=-1)
        unlimited = free_part > _NULL_COMPONENT * np.linalg.norm(scaled, axis=-1)
        return np.where(unlimited, np.inf, np.linalg.norm(gradients @ self.root, axis=-1))


@dataclass(frozen=True)
class Estimate(Result):
    """A quantity that follows from the fitted parameters, with its confidence interval."""

    value: Any
    stderr: Any
    low: Any
    high: Any


class Solution:
    """The result of ``least_squares``. It pickles, and holds no reference to the model.

    values        every parameter by name, fixed ones too
    free          the names of the adjusted ones, in the order of ``covariance``
    stderr        by free name; infinite where the data set no limit
    undetermined  free name -> why its value cannot be trusted
    measured, calculated, sigma, rms   by group name; ``sigma`` as finally used
    noise         by group name: the factor by which the stated uncertainties were scaled
    dof           points minus the effective number of parameters
    """

    def __init__(
        self, problem: Problem, x: Array, sigma: Array, *, noise_known: bool, converged: bool
    ) -> None:
        self.values, self.free = problem.values(x), tuple(problem.names)
        self.converged, self._noise_known = converged, noise_known
        self.size = problem.size
        stated = problem.residuals(x, problem.sigma)
        self._chi_square = float(np.sum(stated[: self.size] ** 2))
        self._linear = Linearisation(problem.jacobian(x, sigma))
        self.dof = round(self.size - float(self._linear.leverage[: self.size].sum()), 9)
        self._describe_groups(problem, x, sigma)
        self._adjusted, self._residuals = problem.free, problem.residuals(x, sigma)
        self._describe_errors()

    def _describe_errors(self) -> None:
        errors = self._stderr(np.eye(len(self.free)))
        self.stderr: dict[str, float] = dict(zip(self.free, errors.tolist(), strict=True))
        self.covariance: Array = self._linear.root @ self._linear.root.T
        unlimited = np.flatnonzero(np.isinf(errors))
        self.covariance[unlimited, :] = self.covariance[:, unlimited] = np.nan
        self.covariance[unlimited, unlimited] = np.inf
        doubts = {parameter.name: self._doubt(parameter) for parameter in self._adjusted}
        self.undetermined = {name: doubt for name, doubt in doubts.items() if doubt}

    def _describe_groups(self, problem: Problem, x: Array, sigma: Array) -> None:
        rows = {group.name: each for group, each in zip(problem.groups, problem.rows, strict=True)}
        rows = {name: each for name, each in rows.items() if each.stop > each.start}
        self._rows, calculated = rows, problem.evaluate(x)[0]
        deviation = calculated - problem.measured
        self.measured = {name: problem.measured[each] for name, each in rows.items()}
        self.calculated = {name: calculated[each] for name, each in rows.items()}
        self.sigma = {name: sigma[each] for name, each in rows.items()}
        self.rms = {name: _rms(deviation[each]) for name, each in rows.items()}
        scaled = sigma / problem.sigma
        self.noise = {name: float(np.median(scaled[each])) for name, each in rows.items()}

    def follow_scatter(self, widened: Mapping[str, float]) -> None:
        """Take each group's errors from its own scatter, times ``widened``, and keep the weights.

        The weights then only say what matters, and the errors are right even if they are wrong.
        """
        factors = np.ones(self._residuals.size)
        for name, rows in self._rows.items():
            freedom = float(np.sum(1 - self._linear.leverage[rows]))
            if freedom >= SHOWS_SCATTER:
                own = np.linalg.norm(self._residuals[rows]) / math.sqrt(freedom)
                factors[rows] = own * widened.get(name, 1.0)
        self._linear.scatter(factors)
        self._describe_errors()

    @property
    def remaining(self) -> float:
        """How far, in standard errors, the minimum still seems to be. A bound may bar the way."""
        return float(np.linalg.norm(self._linear.left.T @ self._residuals))

    @property
    def errors(self) -> Covariance:
        """The covariance, with what its intervals need."""
        return Covariance(self.free, self.covariance, _MANY if self._noise_known else self.dof)

    def _stderr(self, gradients: Array) -> Array:
        errors = self._linear.stderr(gradients)
        if self.dof <= 0 and not self._noise_known:  # a curve through every point shows no scatter
            return np.where(errors > 0, np.inf, errors)
        return errors

    def _doubt(self, parameter: Parameter) -> str:
        value, error = self.values[parameter.name], self.stderr[parameter.name]
        if math.isinf(error):
            if self.dof <= 0:
                return "there are no more points than parameters, so its error is unknown"
            return "the data do not depend on it, or only together with other parameters"
        for bound in (parameter.lower, parameter.upper):
            if abs(value - bound) <= min(1e-3 * error, 1e-4 * (parameter.upper - parameter.lower)):
                return f"it ended on its bound, {bound:g}"
        if parameter.prior and error > _PRIOR_DOMINATES * parameter.prior[1]:
            return "it follows its prior more than the data"
        if error > (abs(value) if parameter.scale is None else parameter.scale):
            return f"it is {value:.3g} with a standard error of {error:.2g}"
        return ""

    @property
    def warnings(self) -> list[str]:
        """What a user should be told. The caller decides whether to raise them as warnings."""
        stopped = [] if self.converged else ["the fit reached its step limit before it converged"]
        return stopped + [
            f"the data do not determine {name}: {why}" for name, why in self.undetermined.items()
        ]

    @property
    def correlation(self) -> Array:
        """The covariance scaled to a unit diagonal; NaN for a parameter without a finite error."""
        errors = np.sqrt(np.diag(self.covariance))
        with np.errstate(all="ignore"):
            return self.covariance / np.outer(errors, errors)

    @property
    def aicc(self) -> float:
        """Akaike's criterion for small samples: of fits to the same data, the lowest is best."""
        count = len(self.free) + (not self._noise_known)  # an unknown noise level is estimated too
        if self.size <= count + 1:
            return math.inf
        misfit = self._chi_square
        if not self._noise_known:
            misfit = self.size * math.log(max(misfit / self.size, np.finfo(float).tiny))
        return misfit + 2 * count * self.size / (self.size - count - 1)

    def interval(self, name: str, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval of one parameter; a single value for a fixed one."""
        estimate = self.propagate(self.values[name], {name: 1.0}, level)
        return estimate.low, estimate.high

    def propagate(self, value: Any, gradient: Mapping[str, Any], level: float = 0.95) -> Estimate:
        """The error of ``value``, from its derivatives by name, with every correlation counted.

        ``value`` and the derivatives may be arrays.
        """
        from scipy.special import ndtri, stdtrit

        gradients = np.zeros((*np.shape(value), len(self.free)))
        for column, name in enumerate(self.free):
            gradients[..., column] = gradient.get(name, 0.0)
        error, upper_tail = self._stderr(gradients), (1 + level) / 2
        normal = self._noise_known or self.dof <= 0
        half = error * (ndtri(upper_tail) if normal else stdtrit(self.dof, upper_tail))
        return Estimate(value, unwrap(error), unwrap(value - half), unwrap(value + half))


def _rms(values: Array) -> float:
    return float(np.linalg.norm(values) / math.sqrt(values.size))
