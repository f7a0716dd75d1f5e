"""Measurements of one quantity, gathered from every source."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gibbsmith._inputs import Array

# What the source says of a point's phase. LIQUID and VAPOR are the saturated ones.
UNSTATED, TWO_PHASE, LIQUID, VAPOR, ONE_PHASE = range(5)
_WHOLE_NUMBERS = ("phase", "component", "source", "row")


@dataclass(frozen=True)
class Points:
    """Parallel arrays: each measured ``value``, and the state at which it was taken.

    What is not known is NaN. ``x`` has a column for each component, in the model's order.
    """

    value: Array
    u_value: Array
    T: Array
    u_T: Array
    p: Array
    u_p: Array
    rho: Array
    u_rho: Array
    x: Array
    phase: NDArray[np.int64]
    component: NDArray[np.int64]  # the one whose fraction ``value`` is
    source: NDArray[np.int64]  # a position in the list of sources
    row: NDArray[np.int64]

    @staticmethod
    def of(x: Any = (1.0,), **columns: Any) -> "Points":
        """Points from some of the columns, which broadcast. Rows count from 1."""
        (size,) = np.broadcast_shapes(np.shape(x)[:-1], *map(np.shape, columns.values()), (1,))
        given: dict[str, Any] = dict.fromkeys(_WHOLE_NUMBERS, 0)
        given |= {"row": np.arange(1, size + 1), **columns}
        filled: dict[str, Any] = {
            name: np.full(size, given.get(name, np.nan), int if name in _WHOLE_NUMBERS else float)
            for name in (field.name for field in fields(Points) if field.name != "x")
        }
        return Points(x=np.full((size, np.shape(x)[-1]), x, float), **filled)

    @staticmethod
    def join(parts: Sequence["Points"]) -> "Points":
        """One set of points from several, or an empty one from none."""
        parts = [part for part in parts if part] or [Points.of(value=[])]
        return Points(
            *map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True))
        )

    def __len__(self) -> int:
        return len(self.T)

    def __getitem__(self, chosen: Any) -> "Points":
        return Points(*(column[chosen] for column in vars(self).values()))

    def measuring(self, column: str) -> "Points":
        """The same points, with T, p or rho as the measured value."""
        return replace(self, value=getattr(self, column), u_value=getattr(self, f"u_{column}"))

    def thinned(self, limit: int) -> "Points":
        """At most ``limit`` points, in their order, and the same ones in every run."""
        if len(self) <= limit:
            return self
        # Every n-th row of a regular table could be a single isochore.
        return self[np.sort(np.random.default_rng(0).choice(len(self), limit, replace=False))]


def lines_through(values: Array, resolution: float) -> Any:
    """A number for each point, shared by those of one isotherm or isochore, in rising order."""
    order = np.argsort(values, kind="stable")
    numbers, first, number = np.empty(len(values), int), -np.inf, -1
    for index in order:
        if values[index] > first * (1 + resolution):
            first, number = values[index], number + 1
        numbers[index] = number
    return numbers
