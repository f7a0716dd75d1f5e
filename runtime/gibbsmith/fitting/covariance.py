"""The covariance of fitted parameters, in a form that outlives the fit and can be saved."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_number, require


@dataclass(frozen=True)
class Covariance:
    """``matrix`` is infinite or NaN for a parameter that the data set no limit to."""

    names: tuple[str, ...]
    matrix: Array
    degrees_of_freedom: float

    def by_name(self) -> dict[str, float]:
        """Each parameter's standard error."""
        return dict(zip(self.names, np.sqrt(self.matrix.diagonal()).tolist(), strict=True))

    def stderr(self, gradient: Mapping[str, Any], shape: tuple[int, ...]) -> Array:
        """The standard error of a quantity of this shape, from its derivatives by name."""
        slopes = np.reshape([gradient[name] for name in self.names], (len(self.names), *shape))
        limited = np.where(np.isfinite(self.matrix), self.matrix, 0.0)
        variance = np.einsum("i...,ij,j...->...", slopes, limited, slopes)
        unlimited = (slopes[np.isinf(self.matrix.diagonal())] != 0).any(axis=0)
        return np.where(unlimited, np.inf, np.sqrt(np.abs(variance)))

    def coverage_factor(self, level: float) -> float:
        """Student's t: the half-width of a confidence interval, in standard errors."""
        from scipy.special import stdtrit

        level = as_number("level", level)
        reason = "a confidence level lies between 0 and 1, such as 0.95"
        require(0 < level < 1, reason, level=(level, ""))
        return float(stdtrit(max(self.degrees_of_freedom, 1), (1 + level) / 2))

    def describe(self) -> dict[str, Any]:
        """For a saved file, with None where the data set no limit."""
        return {
            "fitted": list(self.names),
            "covariance": [
                [float(value) if np.isfinite(value) else None for value in row]
                for row in self.matrix
            ],
            "degrees_of_freedom": self.degrees_of_freedom,
        }

    @classmethod
    def rebuild(cls, saved: Mapping[str, Any]) -> "Covariance":
        names = tuple(saved["fitted"])
        matrix = np.array(saved["covariance"], float).reshape(len(names), len(names))
        matrix[np.isnan(matrix) & np.eye(len(names), dtype=bool)] = np.inf
        return cls(names, matrix, float(saved["degrees_of_freedom"]))
