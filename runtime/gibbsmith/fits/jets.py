"""Values that carry their derivatives, and how far they lie from measurements.

A jet is an array whose first row is a value at each point. The other rows are its derivatives, one
for each parameter.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting import Predicted
from gibbsmith.fitting.kind import compared


def constant(values: Any, size: int) -> Array:
    """The jet of something that none of ``size`` parameters moves."""
    return np.concatenate([[values], np.zeros((size, *np.shape(values)))])


def log(jet: Array, unit: Any = 1.0) -> Array:
    """The logarithm of ``jet`` over a constant."""
    return np.concatenate([[np.log(jet[0] / unit)], jet[1:] / jet[0]])


class Match(NamedTuple):
    """The model's value for each point, the residual, and whether it has that very state."""

    value: Array
    residual: Array  # a jet
    solved: Any

    @staticmethod
    def of(name: str, value: Array, measured: Array, gap: Array | None = None) -> "Match":
        """From the jet of a value, and that of the relative distance to the state that has it."""
        misfit, slope = compared(name, value[0], measured)
        residual = np.concatenate([[misfit], slope * value[1:]])
        if gap is None:
            return Match(value[0], residual, np.ones(measured.size, bool))
        size = np.copysign(np.hypot(misfit, gap[0]), misfit)
        both = (misfit * residual + gap[0] * gap) / np.where(size == 0, 1.0, size)
        return Match(value[0], np.where(gap[0] == 0, residual, both), gap[0] == 0)

    def where(self, chosen: Any, other: "Match") -> "Match":
        """This one at the chosen points, and the other elsewhere."""
        return Match(*(np.where(chosen, *pair) for pair in zip(self, other, strict=True)))

    def or_closer(self, other: "Match") -> "Match":
        """At each point, the one that misses by less."""
        own = self.residual[0]
        return other.where((abs(other.residual[0]) < abs(own)) | np.isnan(own), self)

    def predicted(self, names: Sequence[str]) -> Predicted:
        slopes = dict(zip(names, self.residual[1:], strict=True))
        return Predicted(self.value, slopes, self.solved, residual=self.residual[0])
