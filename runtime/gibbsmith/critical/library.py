"""What dew-bubble curves look like about their critical point: a Gaussian mixture over shapes.

A shape is ln(T/Tc) and then ln(p/pc) at the reduced densities ``KNOTS``. The mixture is computed,
not measured: it is fitted to simulated curves by ``scripts/calibrate_critical_point.py train``.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gibbsmith._inputs import Array

LIBRARY_FILE = Path(__file__).with_name("library.npz")
# Closest around the critical density, where the second derivative has its cusp.
_OFFSETS = np.array([0.03, 0.07, 0.12, 0.18, 0.25, 0.32, 0.39, 0.46, 0.53, 0.59, 0.65, 0.7])
KNOTS = np.concatenate([1 - _OFFSETS[::-1], [1.0], 1 + _OFFSETS * (1 + 0.4 * _OFFSETS)])
# Models with the exponents of real fluids, classical equations of state, and plain polynomials.
SCALING, CLASSICAL, FEATURELESS = "scaling", "classical", "featureless"


@dataclass(frozen=True)
class Library:
    """Component k draws ``means[k] + modes[k] @ z`` for standard normal z.

    ``kinds`` says what each component was fitted to.
    """

    kinds: NDArray[np.str_]
    weights: Array
    means: Array
    modes: Array

    @cached_property
    def columns(self) -> Array:
        """For each component, the matrix that takes (shape, y) to (modes, y - mean)."""
        count, size, rank = self.modes.shape
        columns = np.zeros((count, size + 1, rank + 1))
        columns[:, :size, :rank], columns[:, :size, rank] = self.modes, -self.means
        columns[:, size, rank] = 1
        return columns


@cache
def builtin_library() -> Library:
    with np.load(LIBRARY_FILE) as stored:
        numbers = (stored[name].astype(float) for name in ("weights", "means", "modes"))
        return Library(stored["kinds"], *numbers)


def interpolation(reduced: Array) -> Array:
    """Weights on the values at KNOTS that give a spline's values at ``reduced``.

    It is the natural quintic spline, which goes on as a parabola beyond the last knots.
    """
    return _spline_terms(reduced) @ _spline_coefficients()


def _spline_terms(reduced: Array) -> Array:
    x = reduced[..., None]
    return np.concatenate([np.abs(x - KNOTS) ** 5, (x - 1) ** np.arange(3)], axis=-1)


@cache
def _spline_coefficients() -> Array:
    terms = _spline_terms(KNOTS)
    moments = np.hstack([terms[:, KNOTS.size :].T, np.zeros((3, 3))])
    return np.linalg.inv(np.vstack([terms, moments]))[:, : KNOTS.size]
