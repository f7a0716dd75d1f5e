"""Measurements of one property, gathered from every source."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gibbsmith._inputs import Array

PROPERTIES = ("p", "cv", "p_sat", "rho_sat")

# What the source says of a point's phase. LIQUID and VAPOR are the saturated ones.
UNSTATED, TWO_PHASE, LIQUID, VAPOR = range(4)


@dataclass(frozen=True)
class Points:
    """Parallel arrays. An unstated uncertainty, and the density of a vapour pressure, are NaN."""

    T: Array
    rho: Array
    value: Array
    u_T: Array
    u_rho: Array
    u_value: Array
    phase: NDArray[np.int64]
    source: NDArray[np.int64]  # a position in the list of sources
    row: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.T)

    def __getitem__(self, chosen: Any) -> "Points":
        return Points(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @staticmethod
    def join(parts: Sequence["Points"]) -> "Points":
        """One set of points from several, or an empty one from none."""
        return Points(
            *(
                np.concatenate([getattr(part, field.name) for part in parts] or [np.empty(0, int)])
                for field in fields(Points)
            )
        )

    @staticmethod
    def at(T: Any, rho: Array) -> "Points":
        """States at which nothing was measured."""
        unknown, zeros = np.full(len(rho), np.nan), np.zeros(len(rho), int)
        return Points(T + zeros, rho, unknown, unknown, unknown, unknown, zeros, zeros, zeros)

    def thinned(self, limit: int) -> "Points":
        """At most ``limit`` points, in their order, and the same ones in every run."""
        if len(self) <= limit:
            return self
        # Every n-th row of a regular table could be a single isochore.
        return self[np.sort(np.random.default_rng(0).choice(len(self), limit, replace=False))]
