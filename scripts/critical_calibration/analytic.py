"""Curves written down as formulas, with no equation of state behind them."""

import numpy as np

from critical_calibration.curve import Curve, around_critical_point
from critical_calibration.scaling import ALPHA, BETA
from gibbsmith._inputs import Array

_DISTANCES = np.linspace(-0.75, 0.95, 171)


def featureless_curve(random: np.random.Generator) -> Curve | None:
    """Plain polynomials, with a "critical point" that nothing in their shape gives away.

    With these in the library, data that look no more like a fluid's than like any smooth curve
    get a wide interval, and not the critical point of whichever fluid is least unlike them.
    """
    size, wobble = np.exp(random.uniform(np.log(0.01), np.log(0.25))), random.random() ** 3
    terms = _DISTANCES ** np.arange(1, 5)[:, None]

    def polynomial(scale: float) -> Array:
        coefficients = random.normal([0, -1, 0, 0], [0.7, 0.4, 0.5 * wobble, 0.3 * wobble])
        return scale * size * coefficients @ terms

    return _curve("polynomials", polynomial(1), polynomial(random.uniform(1, 7)))


def truncated_curve(random: np.random.Generator) -> Curve | None:
    """The paper's equation (9), with unrelated coefficients for T and p. For testing only."""
    powers = [2, (1 - ALPHA) / BETA, 1 / BETA]
    terms = np.array([_DISTANCES, *(np.abs(_DISTANCES) ** power for power in powers)])
    of_T = random.uniform([-0.15, -0.05, -0.25, -0.1], [0.02, 0.05, -0.03, 0.05])
    of_p = random.uniform([-0.2, -0.3, -0.9, -0.2], [0.3, 0.1, -0.2, 0.1])
    return _curve("equation (9)", of_T @ terms, of_p @ terms)


def _curve(label: str, tau: Array, delta_p: Array) -> Curve | None:
    rhoc, Tc, pc = critical = (250.0, 300.0, 6e6)
    points = (rhoc * (1 + _DISTANCES), Tc * (1 + tau), pc * (1 + delta_p))
    return around_critical_point(label, *points, critical)
