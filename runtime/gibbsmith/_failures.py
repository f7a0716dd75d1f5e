"""Keep track of the points of an array that have no answer, and of why."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gibbsmith._inputs import Array, require
from gibbsmith.errors import GibbsmithError, InputError

Index = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Failures:
    """Raises at the first failure, or with ``on_error="nan"`` collects them in a mask."""

    def __init__(self, on_error: str, **inputs: tuple[Array, str]) -> None:
        if on_error not in ("raise", "nan"):
            raise InputError(f"on_error must be 'raise' or 'nan', not {on_error!r}")
        self.raises = on_error == "raise"
        self.shape = next(iter(inputs.values()))[0].shape
        self._inputs = inputs
        self.failed: Mask | None = None  # flat

    def add(self, points: Index, reason: str, error: type[GibbsmithError] = InputError) -> None:
        """Record that the flat positions ``points`` fail."""
        if not points.size:
            return
        if self.raises:
            raise self.error(points, reason, error)
        if self.failed is None:
            self.failed = np.zeros(math.prod(self.shape), dtype=bool)
        self.failed[points] = True

    def error(self, points: Index, reason: str, error: type[GibbsmithError]) -> GibbsmithError:
        """The error that names the first of ``points``."""
        holds = np.ones(self.shape, dtype=bool)
        holds.flat[points] = False
        try:
            require(holds, reason, error, **self._inputs)
        except GibbsmithError as named:
            if self.shape:
                named.add_note('Pass on_error="nan" to get NaN there, and the mask .valid.')
            return named.with_traceback(None)
        raise AssertionError("no point was given")

    def check_positive(self, name: str, values: Array) -> tuple[float, float]:
        """Fail what is not positive and finite, and return the least and greatest of the rest."""
        low, high = values.min(initial=np.inf), values.max(initial=-np.inf)
        if not (low > 0 and high < np.inf):
            possible = (values > 0) & (values < np.inf)
            self.add(np.flatnonzero(~possible), f"{name} must be positive and finite")
            return self.check_positive(name, values[possible])
        return float(low), float(high)

    def remaining(self, points: Index) -> Index:
        """Those of ``points`` that have not failed."""
        return points if self.failed is None else points[~self.failed[points]]

    def valid(self) -> Any:
        """The mask for the user: a bool, or an array in the shape of the inputs."""
        valid = np.ones(self.shape, dtype=bool) if self.failed is None else ~self.failed
        return valid.reshape(self.shape) if self.shape else bool(valid.all())
