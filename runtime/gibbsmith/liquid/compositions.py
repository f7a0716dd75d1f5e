"""Checked compositions and temperatures. Inside the package a composition is ``x[component]``."""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, broadcast, require, require_positive
from gibbsmith.errors import InputError

_SUM_TOLERANCE = 1e-6


def checked_fraction(name: str, value: Any) -> Array:
    """An array of fractions, each from 0 to 1."""
    fraction = as_array(name, value)
    if not (fraction.min(initial=0) >= 0 and fraction.max(initial=1) <= 1):  # the quicker test
        inside = (fraction >= 0) & (fraction <= 1)
        require(inside, "a fraction must lie between 0 and 1", **{name: (fraction, "")})
    return fraction


def checked_temperature(value: Any) -> Array:
    T = as_array("T", value, "K")
    if not (T.min(initial=1) > 0 and T.max(initial=1) < np.inf):
        require_positive("T", T, "K")
    return T


def checked_composition(name: str, given: Any, count: int) -> Array:
    """From a caller's array, which has the components along its last axis."""
    fractions = checked_fraction(name, given)
    if fractions.shape[-1:] != (count,):
        raise InputError(
            f"{name} has shape {fractions.shape}, but needs {count} fractions, "
            "one per component, along its last axis"
        )
    total = fractions @ np.ones(count)
    error = np.abs(total - 1)
    if (largest := error.max(initial=0)) > _SUM_TOLERANCE:
        require(error <= _SUM_TOLERANCE, "the fractions must add up to 1", sum=(total, ""))
    fractions = np.moveaxis(fractions, -1, 0)
    return fractions if largest < 1e-15 else fractions / total


def with_temperature(x: Array, T: Any) -> tuple[Array, Array]:
    """The mole fractions and a caller's temperatures, broadcast against each other."""
    _, T = broadcast(x=x[0], T=checked_temperature(T))
    padded = x.reshape(len(x), *[1] * (T.ndim - x.ndim + 1), *x.shape[1:])
    return np.broadcast_to(padded, (len(x), *T.shape)), T


def shown(x: Array) -> dict[str, tuple[Array, str]]:
    """For ``require``, which names the composition that fails."""
    return {f"x{k + 1}": (x[k], "") for k in range(len(x) == 2, len(x))}


def binary_fractions(s: Any) -> Array:
    """(x1, x2) at s = ln(x2/x1), a coordinate that resolves a trace of either component."""
    return 1 / (1 + np.exp(np.multiply.outer([1.0, -1.0], s)))
