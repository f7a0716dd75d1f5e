"""The refractive index of a binary as a straight line, and the composition that it reveals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, as_number, require, require_positive, unwrap
from gibbsmith._kernels import Kernels
from gibbsmith._plotting import axes_or_new
from gibbsmith._results import Result
from gibbsmith.errors import DataError, InputError, RangeWarning, warn
from gibbsmith.fitting import Observations, Parameter, Solution, least_squares, prediction
from gibbsmith.liquid.compositions import checked_fraction

_NAMES = ("intercept", "slope")


def _call(name: str, values: dict[str, float], state: Array) -> tuple[Any, ...]:
    return tuple(
        Kernels.builtin("refractive_index").bind(values, backend="numpy").call(name, state)
    )


@dataclass(frozen=True, repr=False, eq=False)
class Composition(Result):
    """A fraction, its standard error and its confidence limits."""

    x: Any
    stderr: Any
    low: Any
    high: Any


@dataclass(frozen=True, repr=False, eq=False)
class RefractiveIndexLine(Result):
    """n = intercept + slope x. ``scatter`` is the standard deviation of one measurement."""

    intercept: float
    slope: float
    stderr: dict[str, float]
    scatter: float
    r_squared: float
    _x: Array
    _solution: Solution

    def index(self, x: Any) -> Any:
        """The refractive index at the fraction ``x``."""
        return unwrap(_call("index_jacobian", self._solution.values, checked_fraction("x", x))[0])

    def composition(
        self, n: Any, *, sigma: float | None = None, level: float = 0.95
    ) -> Composition:
        """The fraction that has the index ``n``.

        Its error counts the line's own, and that of the reading: ``sigma``, or else ``scatter``.
        """
        n = as_array("n", n)
        require_positive("n", n)
        reading = self.scatter if sigma is None else as_number("sigma", sigma)
        require(reading >= 0, "it cannot be negative", sigma=(reading, ""))
        errors = self._solution.errors
        factor = errors.coverage_factor(level)
        if abs(self.slope) <= factor * self.stderr["slope"]:
            raise DataError(
                f"the slope is {self.slope:.3g} ± {self.stderr['slope']:.2g}, which may be zero: "
                "the refractive index does not tell the composition"
            )
        x, *by_line, by_n = _call("composition_jacobian", self._solution.values, n)
        of_line = errors.stderr(dict(zip(_NAMES, by_line, strict=True)), n.shape)
        error = np.hypot(of_line, by_n * reading)
        low, high = x - factor * error, x + factor * error
        require((high >= -1e-9) & (low <= 1 + 1e-9), "no mixture has this index", n=(n, ""))
        if np.any((x < self._x.min() - 1e-9) | (x > self._x.max() + 1e-9)):
            warn(
                f"the line was measured only from x = {self._x.min():g} to {self._x.max():g}",
                RangeWarning,
            )
        return Composition(*map(unwrap, (x, error, low, high)))

    def plot(self, ax: Any = None) -> Any:
        """Draw the points and the line."""
        ax, ends = axes_or_new(ax), np.array([self._x.min(), self._x.max()])
        ax.plot(self._x, self._solution.measured["n"], "o", mfc="none", label="measured")
        ax.plot(ends, self.index(ends), label=f"{self.intercept:.4f} {self.slope:+.4f} x")
        ax.set(xlabel="fraction $x$", ylabel="refractive index $n$")
        ax.legend(fontsize="small")
        return ax


def fit_refractive_index(x: Any, n: Any) -> RefractiveIndexLine:
    """Fit a straight line to the refractive indices ``n`` at the mole or mass fractions ``x``."""
    x, n = checked_fraction("x", x).flatten(), as_array("n", n).flatten()
    require_positive("n", n)
    if x.size != n.size:
        raise InputError(f"x has {x.size} values and n has {n.size}: give one of each per point")
    if x.size < 3 or np.ptp(x) == 0 or np.ptp(n) == 0:
        raise DataError("a line with an uncertainty needs three points, in which x and n both vary")
    solution = least_squares(
        lambda values: [prediction(_call("index_jacobian", values, x), _NAMES)],
        [Parameter("intercept", float(n.mean())), Parameter("slope", 0.0)],
        [Observations("n", n)],
    )
    intercept, slope = (solution.values[name] for name in _NAMES)
    r_squared = float(1 - solution.rms["n"] ** 2 / n.var())
    return RefractiveIndexLine(
        intercept, slope, solution.stderr, solution.noise["n"], r_squared, x, solution
    )
