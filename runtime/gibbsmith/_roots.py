"""The runtime's root-finder: bracketed, and checked after every solve.

Equations that are solved for many points at speed belong in a model instead, as ``implicit``
quantities, which are solved inside the generated kernels.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import SolveError

_EPSILON = float(np.finfo(float).eps)
# A sign change across a jump or a pole also closes a bracket. Only at a root does the residual
# fall far below its size at the two ends.
_RESIDUAL_DROP = 1e-6


def find_root(
    residual: Callable[[float], float], low: float, high: float, what: str, *, floor: float = 0.0
) -> float:
    """The root between ``low`` and ``high``, or a SolveError that names ``what``.

    ``floor`` is a residual small enough to accept in any case, for brackets so tight that the
    residual at their ends is itself near rounding error.
    """
    from scipy.optimize import brentq

    ends = residual(low), residual(high)
    if not np.sign(ends[0]) * np.sign(ends[1]) <= 0:
        raise SolveError(f"found no {what} between {low:.10g} and {high:.10g}")
    try:
        root = brentq(residual, low, high, xtol=1e-300, rtol=4 * _EPSILON, maxiter=500)
    except (ValueError, RuntimeError) as error:
        raise SolveError(f"the search for {what} failed: {error}") from None
    left = residual(root)
    if not abs(left) <= max(_allowed_residual(*ends), floor):
        raise SolveError(f"the search for {what} ended at {root:.10g} with residual {left:.3g}")
    return float(root)


def find_roots(
    residual: Callable[..., Array], low: Any, high: Any, *args: Any, floor: float = 0.0
) -> Array:
    """Elementwise roots of ``residual(x, *args)``; NaN where there is none, to be reported."""
    from scipy.optimize.elementwise import find_root as chandrupatla

    low, high, *arrays = np.broadcast_arrays(np.asarray(low, float), np.asarray(high, float), *args)
    with np.errstate(all="ignore"):
        allowed = _allowed_residual(residual(low, *arrays), residual(high, *arrays))
        found = chandrupatla(residual, (low, high), args=tuple(arrays))
    accepted = found.success & (np.abs(found.f_x) <= np.maximum(allowed, floor))
    return np.where(accepted, found.x, np.nan)


def _allowed_residual(at_low: Any, at_high: Any) -> Any:
    sizes = np.abs([at_low, at_high])
    return _RESIDUAL_DROP * np.where(np.isfinite(sizes), sizes, 0.0).max(axis=0)
