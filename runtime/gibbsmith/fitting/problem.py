"""What a fit is given: parameters, observations, and a function that predicts them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, require, require_positive
from gibbsmith.errors import DataError, InputError, ModelError, SolveError

# The calculated values of one group, and their derivatives by name. A name left out means zero.
Prediction = tuple[Any, Mapping[str, Any]]
# Takes every parameter's value, and returns one prediction per group of observations. Where the
# model has no value it may return NaN or raise SolveError, and the search steps back.
Predict = Callable[[dict[str, float]], Sequence[Prediction]]


def prediction(outputs: Sequence[Any], names: Sequence[str]) -> Prediction:
    """The outputs of a generated Jacobian, which differentiates by ``names`` in order."""
    return outputs[0], dict(zip(names, outputs[1:], strict=True))


@dataclass(frozen=True)
class Parameter:
    """One adjustable number. ``value`` is where the search starts, or stays if ``fixed``.

    ``prior`` is the mean and standard deviation of a Gaussian belief held before the data.
    ``scale`` is the standard error above which the parameter counts as undetermined; without
    it, that is the parameter's own size.
    """

    name: str
    value: float
    lower: float = -math.inf
    upper: float = math.inf
    fixed: bool = False
    prior: tuple[float, float] | None = None
    scale: float | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        if not math.isfinite(self.value):
            raise InputError(f"{self.name} = {self.value}: it must be finite")
        if not self.fixed and not self.lower < self.upper:
            raise InputError(
                f"the bounds of {self.name} leave no room: {self.lower:g} to {self.upper:g}"
            )
        if self.prior and not (math.isfinite(self.prior[0]) and 0 < self.prior[1] < math.inf):
            raise InputError(f"the prior of {self.name} needs a finite mean and a positive width")


class Observations:
    """Measured values of one property, with their standard uncertainties in the same unit.

    A ``firm`` group keeps its uncertainties, whatever its scatter and however the fit treats noise.
    """

    def __init__(
        self, name: str, values: Any, sigma: Any = 1.0, unit: str = "", *, firm: bool = False
    ) -> None:
        self.name, self.unit, self.firm = name, unit, firm
        self.values: Array = np.asarray(values, float).ravel()
        self.sigma: Array = np.broadcast_to(np.asarray(sigma, float), np.shape(values)).ravel()
        require(np.isfinite(self.values), "it must be finite", **{name: (self.values, unit)})
        require_positive(f"the uncertainty of {name}", self.sigma, unit)


class Problem:
    """The fit as vectors: data rows first, group by group, then one row per prior."""

    def __init__(
        self, predict: Predict, parameters: Sequence[Parameter], groups: Sequence[Observations]
    ) -> None:
        self.predict, self.parameters, self.groups = predict, parameters, groups
        self.free = [parameter for parameter in parameters if not parameter.fixed]
        self.names = [parameter.name for parameter in self.free]
        self.lower = np.array([parameter.lower for parameter in self.free])
        self.upper = np.array([parameter.upper for parameter in self.free])
        ends = np.cumsum([0, *(group.values.size for group in groups)])
        self.rows = [slice(ends[i], ends[i + 1]) for i in range(len(groups))]
        self.size = int(ends[-1])
        self._check_size()
        self.measured = np.concatenate([group.values for group in groups])
        self.sigma = np.concatenate([group.sigma for group in groups])
        self.firm = np.repeat([group.firm for group in groups], np.diff(ends))
        priors = {i: parameter.prior for i, parameter in enumerate(self.free) if parameter.prior}
        self._prior_rows = np.eye(len(self.free))[list(priors)]
        self._prior_mean, self._prior_width = np.reshape(list(priors.values()), (-1, 2)).T
        self._latest: tuple[bytes, Array, Array] | None = None

    def _check_size(self) -> None:
        unknown = [parameter.name for parameter in self.free if not parameter.prior]
        if not self.size:
            raise DataError("there are no points to fit")
        if self.size < len(unknown):
            raise DataError(
                f"{self.size} point(s) cannot determine {len(unknown)} parameters "
                f"({', '.join(unknown)}): add data, or fix some of them"
            )

    def values(self, x: Array) -> dict[str, float]:
        """Every parameter by name, with the free ones at ``x``."""
        given = {parameter.name: float(parameter.value) for parameter in self.parameters}
        return given | dict(zip(self.names, x.tolist(), strict=True))

    def evaluate(self, x: Array) -> tuple[Array, Array]:
        """The calculated values and their Jacobian; all NaN if the model fails anywhere."""
        if self._latest is None or self._latest[0] != x.tobytes():
            self._latest = (x.tobytes(), *self._assemble(x))
        return self._latest[1:]

    def _assemble(self, x: Array) -> tuple[Array, Array]:
        calculated, jacobian = np.empty(self.size), np.zeros((self.size, len(self.free)))
        try:
            predictions = self.predict(self.values(x))
        except (SolveError, ModelError):
            return np.full(self.size, np.nan), jacobian
        for rows, (value, derivatives) in zip(self.rows, predictions, strict=True):
            calculated[rows] = value
            for column, name in enumerate(self.names):
                if name in derivatives:
                    jacobian[rows, column] = derivatives[name]
        if not (np.isfinite(calculated).all() and np.isfinite(jacobian).all()):
            calculated[:] = np.nan
        return calculated, jacobian

    def residuals(self, x: Array, sigma: Array) -> Array:
        """Deviations from the data in units of ``sigma``, then from the priors in theirs."""
        from_priors = (self._prior_rows @ x - self._prior_mean) / self._prior_width
        return np.concatenate([(self.evaluate(x)[0] - self.measured) / sigma, from_priors])

    def jacobian(self, x: Array, sigma: Array) -> Array:
        """The derivatives of ``residuals``."""
        of_priors = self._prior_rows / self._prior_width[:, None]
        return np.vstack([self.evaluate(x)[1] / sigma[:, None], of_priors])
