"""One homogeneous phase: its density at a given pressure.

A phase's packing is its density over the greatest that the model allows at its composition. It
tells the liquid from the vapour, and carries a root from one composition to the next.
"""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import GAS_CONSTANT
from gibbsmith._kernels.pointwise import evaluate
from gibbsmith.mixture.solvers.compiling import compilable, vector

NEEDS = ("density_limit", "pressure", "potentials", "hessian", "slopes")
LIMIT, PRESSURE, POTENTIALS, HESSIAN, SLOPES = range(5)
# Where the outputs lie. Each function's begin with those of the one before: a, p, mu[n];
# dp_drho, dp_dn[n], dmu_dn[n, n]; dp_dT, dmu_dT[n], dmu_drho[n].
A, P, MU = range(3)
# Packings from which to seek a root. The last asks for the root of lower Gibbs energy.
VAPOR, LIQUID, EITHER = 0.0, 0.6, -1.0


@compilable
def density_limit(work: Any, T: float, x: Array, out: Array) -> float:
    """The model's own limit. If it has none, the density at which Z reaches 1000."""
    evaluate(work, LIMIT, T, 1.0, x, out)
    if out[0] < np.inf:
        return out[0]
    low, high = 0.0, 25.0
    for _ in range(60):
        middle = np.sqrt(np.exp(low) * np.exp(high))
        evaluate(work, PRESSURE, T, middle, x, out)
        if out[0] < 1e3 * middle * GAS_CONSTANT * T:
            low = np.log(middle)
        else:
            high = np.log(middle)
        if high - low < 1e-6:
            break
    return np.exp(low)


@compilable
def density(
    work: Any, T: float, p: float, x: Array, packing: float, tolerance: float, out: Array
) -> tuple[float, float]:
    """The mechanically stable root that Halley's method reaches from ``packing``, and its packing.

    The error is about the cube of ``tolerance``. Both are NaN where there is no root.
    """
    RT, limit = GAS_CONSTANT * T, density_limit(work, T, x, out)
    low, high, bracketed = 0.0, limit, False
    rho = packing * limit if packing > 0 else min(p / RT, 0.2 * limit)
    for _ in range(200):
        evaluate(work, PRESSURE, T, rho, x, out)
        excess, slope = out[0] - p, out[1]
        if excess < 0:
            low = rho
        else:
            high, bracketed = rho, bracketed or excess >= 0
        step = np.inf
        if slope > 0:
            newton = excess / slope
            step = -newton / max(1 - 0.5 * newton * out[2] / slope, 0.5)
            if abs(newton) * RT < tolerance * min(rho, 2 * (limit - rho)) * min(slope, RT):
                return rho + step, (rho + step) / limit
        if bracketed and high - low < 1e-14 * high and abs(excess) < 1e-9 * rho * RT:
            return rho, rho / limit
        rho = rho + step if low < rho + step < high else 0.5 * (low + high)
    return np.nan, np.nan


@compilable
def is_liquid(work: Any, T: float, rho: float, x: Array, out: Array) -> bool:
    """Whether the isotherm at this composition has a loop on the way up to ``rho``."""
    probe = rho
    for _ in range(8):
        evaluate(work, PRESSURE, T, probe, x, out)
        if out[1] < 0:
            return True
        # Straight to where the slope would vanish, unless that is far.
        fall = out[1] / out[2]
        if not fall > 0:
            return False
        probe -= min(1.2 * fall, 0.4 * probe)
    return False


@compilable
def chosen_root(
    work: Any, T: float, p: float, x: Array, start: float, out: Array
) -> tuple[float, float]:
    """``density`` in full precision, from VAPOR, LIQUID or EITHER. ``out`` gets the potentials."""
    best, best_packing, least = np.nan, np.nan, np.inf
    for side in range(2):
        begin = LIQUID if side else VAPOR
        if start != EITHER and start != begin:
            continue
        rho, packing = density(work, T, p, x, begin, 1e-6, out)
        if abs(rho - best) < 1e-9 * rho:
            break
        evaluate(work, POTENTIALS, T, rho, x, out)
        gibbs = out[A] + np.log(rho) + p / (rho * GAS_CONSTANT * T)
        if gibbs < least:
            best, best_packing, least = rho, packing, gibbs
    evaluate(work, POTENTIALS, T, best, x, out)
    return best, best_packing


def densities(work: Any, T: Array, p: Array, x: Array, start: float, rho: Array) -> None:
    """``chosen_root`` for each row."""
    out = vector(x.shape[1] + 3)
    for point in range(len(T)):
        rho[point] = chosen_root(work, T[point], p[point], x[point], start, out)[0]
