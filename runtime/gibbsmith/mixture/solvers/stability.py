"""The tangent-plane test (Michelsen, doi:10.1016/0378-3812(82)85001-2), for any model.

A phase is a row: its mole fractions, their logarithms, its density and its packing. The plane
holds ln(f_i/RT). Trial phases start from the model's own pure components, so that no critical
constants are needed.
"""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import GAS_CONSTANT
from gibbsmith._kernels.pointwise import evaluate
from gibbsmith.mixture.solvers.algebra import copy, solve_downhill
from gibbsmith.mixture.solvers.compiling import compilable, matrix, vector
from gibbsmith.mixture.solvers.phase import (
    HESSIAN,
    LIQUID,
    MU,
    POTENTIALS,
    VAPOR,
    P,
    density,
    density_limit,
    is_liquid,
)

RHO, PACKING = -2, -1
# A smaller mole fraction obeys Henry's law to every digit, and is scaled from this one.
TRACE = 1e-100
# A distance below minus this is a new phase beside two others, whatever their own error.
THIRD_PHASE = 1e-9
# A phase that is mostly one component needs that component's activity to be at least this.
_LN_DOMINANT = np.log(0.2)
_CLEARLY_UNSTABLE = -1e-3
# A trial this near to an earlier one's path, for its separation from the known phases, is dropped.
_SAME_PATH = 0.05


@compilable
def normalise(phase: Array, n: int) -> None:
    """Fill in a phase's fractions from the logarithms of its amounts."""
    largest, total = -np.inf, 0.0
    for i in range(n):
        largest = max(largest, phase[n + i])
    for i in range(n):
        phase[n + i] = max(phase[n + i] - largest, -600.0)
        phase[i] = np.exp(phase[n + i])
        total += phase[i]
    shift, scale = np.log(total), 1 / total
    for i in range(n):
        phase[i] *= scale
        phase[n + i] -= shift


@compilable
def separation(one: Array, other: Array, n: int) -> float:
    """A squared distance between two phases, in composition and packing."""
    total = 4 * ((one[PACKING] - other[PACKING]) / (one[PACKING] + other[PACKING])) ** 2
    for i in range(n):
        total += (one[i] - other[i]) * (one[n + i] - other[n + i])
    return total


@compilable
def descend(
    work: Any,
    T: float,
    p: float,
    plane: Array,
    seen: Array,
    known: int,
    count: int,
    trial: Array,
    precision: float,
) -> tuple[float, int]:
    """Move ``trial`` down to a minimum of the distance from the plane.

    ``seen`` has ``count`` rows: the ``known`` phases, and then where earlier trials have been.
    Returns the distance and the new count. The distance is infinite if the trial falls into a known
    phase or joins an earlier path, and NaN if it does not settle.
    """
    n, earlier = len(plane), count
    out, gradient, step, before = vector(n * n + 2 * n + 3), vector(n), vector(n), vector(2 * n + 2)
    w, last, last_gap, length, reach = trial[:n], np.inf, 0.0, 1.0, 0.7
    for iteration in range(200):
        normalise(trial, n)
        rho, trial[PACKING] = density(work, T, p, w, trial[PACKING], 1e-3, out)
        trial[RHO], nearest, gap, off_path = rho, 0, np.inf, np.inf
        for row in range(earlier):
            apart = separation(trial, seen[row], n)
            if row >= known:
                off_path = min(off_path, apart)
            elif apart < gap:
                nearest, gap = row, apart
        if gap < 1e-9 or off_path < _SAME_PATH * min(gap, 1.0):
            return np.inf, count
        evaluate(work, POTENTIALS, T, rho, w, out)
        # The first term takes out the error that is left in the density.
        distance, ln_rho = (p - out[P]) / (rho * GAS_CONSTANT * T), np.log(rho)
        for i in range(n):
            distance += w[i] * (trial[n + i] + ln_rho + out[MU + i] - plane[i])

        if not distance < last + 1e-13:
            if iteration == 0 or length < 1e-9:
                return (last if iteration else np.nan), count
            length, reach, trial[PACKING] = 0.3 * length, 0.3 * reach, before[PACKING]
        else:
            rise, spread = 0.0, 0.0
            for i in range(n):
                gradient[i] = trial[n + i] + ln_rho + out[MU + i] - plane[i] - distance
                rise += (w[i] - seen[nearest, i]) * gradient[i]
                spread += w[i] * gradient[i] ** 2
                step[i] = -gradient[i]  # successive substitution
            if distance < _CLEARLY_UNSTABLE and iteration and precision > 1e-6:
                return distance, count
            if count < len(seen):
                copy(trial, seen[count])
                count += 1
            # Closing in fast on a known phase, inside the bowl where the distance is quadratic.
            in_bowl = gap * gap < 0.1 * distance and abs(2 * distance - rise) < 0.2 * rise
            if in_bowl and gap < 0.2 * last_gap:
                return np.inf, count
            if iteration and distance > 0.01 and spread < 0.1 * precision * distance:
                return distance, count
            copy(trial, before)
            last, last_gap, length, reach = distance, gap, 1.0, min(2 * reach, 0.7)
            if iteration > 3 or (iteration and spread < 0.1):
                evaluate(work, HESSIAN, T, rho, w, out)
                gain, size = _newton_step(w, out[2 * n + 3 :], gradient, step)
                if gain < precision * abs(distance) + 1e-17:
                    return distance, count
                length = min(1.0, reach / size)
        for i in range(n):
            bound = 2 + abs(gradient[i])
            trial[n + i] = before[n + i] + max(min(length * step[i], bound), -bound)
    return (last if last < 0 else np.nan), count


@compilable
def _newton_step(w: Array, dmu_dn: Array, gradient: Array, step: Array) -> tuple[float, float]:
    """The step in the logarithms of the partial densities, which keeps the pressure as it is.

    Returns the gain that it promises, which is infinite away from a minimum, and its size.
    """
    n = len(w)
    hessian, root = matrix(n, n), vector(n)
    for i in range(n):
        root[i] = np.sqrt(w[i])
        step[i] = -root[i] * gradient[i]
        for j in range(i + 1):
            hessian[i, j] = root[i] * root[j] * dmu_dn[i * n + j]
        hessian[i, i] += 1
    gain, size = 0.0 if solve_downhill(hessian, step) else np.inf, 0.0
    for i in range(n):
        gain -= step[i] * root[i] * gradient[i]
        size += step[i] ** 2
        step[i] /= root[i]
    return gain, np.sqrt(size)


@compilable
def _pure_liquids(work: Any, T: float, p: float, pure: Array) -> None:
    """Row i gets ln(f_j/(x_j RT)) in pure i, as a liquid if it can be one, and then its packing."""
    n = len(pure)
    x, out = vector(n), vector(n + 3)
    for i in range(n):
        for j in range(n):
            x[j] = 1.0 if i == j else 0.0
        rho, pure[i, n] = density(work, T, p, x, LIQUID, 5e-2, out)
        evaluate(work, POTENTIALS, T, rho, x, out)
        ln_rho = np.log(rho)
        for j in range(n):
            pure[i, j] = ln_rho + out[MU + j]


@compilable
def search(
    work: Any, T: float, p: float, plane: Array, known: Array, pure: Array, best: Array
) -> float:
    """The least distance that the trial phases reach, with that phase in ``best``.

    The trials are an ideal gas, the least volatile component, each component of high activity,
    an ideal solution of the others, and the mean of two known phases. ``pure`` is filled when
    first needed, which a NaN in its corner asks for.
    """
    n, least, heaviest = len(plane), np.inf, 0
    trial, seen, count, unsettled = vector(2 * n + 2), matrix(16, 2 * n + 2), len(known), False
    for row in range(count):
        copy(known[row], seen[row])
    for kind in range(-2, n + 2):
        trial[PACKING] = LIQUID
        if kind == -2:
            trial[PACKING] = VAPOR
            copy(plane, trial[n : 2 * n])
        elif kind < n:
            if kind == -1:
                if np.isnan(pure[0, 0]):
                    _pure_liquids(work, T, p, pure)
                lowest = np.inf
                for i in range(n):
                    if pure[i, i] < lowest and known[0, i] + known[-1, i] > 1e-50:
                        heaviest, lowest = i, pure[i, i]
            elif kind == heaviest or not plane[kind] - pure[kind, kind] > _LN_DOMINANT:
                continue
            host = heaviest if kind == -1 else kind
            for i in range(n):
                trial[n + i] = plane[i] - pure[host, i]
            # The host keeps half at least, or one step could carry the trial past its minimum.
            for i in range(n):
                trial[n + host] = max(trial[n + host], trial[n + i])
            trial[PACKING] = max(pure[host, n], 0.4)
        elif kind == n:
            others = 0
            for i in range(n):
                activity = plane[i] - pure[i, i]
                others += 1 if -100 < activity <= _LN_DOMINANT else 0
                trial[n + i] = activity if activity <= _LN_DOMINANT else -300.0
            if others < 2:
                continue
        elif len(known) == 2:
            for i in range(n):
                trial[n + i] = np.log(known[0, i] + known[1, i])
            trial[PACKING] = 0.5 * (known[0, PACKING] + known[1, PACKING])
        else:
            continue
        distance, count = descend(work, T, p, plane, seen, len(known), count, trial, 1e-2)
        unsettled = unsettled or np.isnan(distance)
        if distance < least:
            least = distance
            copy(trial, best)
        if least < -THIRD_PHASE:
            return least
    return np.nan if unsettled else least


def probe(
    work: Any, T: Array, p: Array, amounts: Array, trials: Array, distances: Array, liquids: Array
) -> int:
    """Test states in turn until one is unstable, and return its index, or else their number.

    ``amounts[point]`` has the partial densities of one phase, or of two in equilibrium.
    ``trials[point]`` gets those of the best trial. If it holds some already, only they are tried.
    ``liquids[point]`` gets whether the first phase and the trial are both liquids.
    """
    n = amounts.shape[2]
    known, pure = matrix(amounts.shape[1], 2 * n + 2), matrix(n, n + 1)
    plane, best, out = vector(n), vector(2 * n + 2), vector(n + 3)
    for point in range(len(T)):
        for index in range(len(known)):
            _from_amounts(work, T[point], amounts[point, index], known[index], out)
        first = known[0]
        evaluate(work, POTENTIALS, T[point], first[RHO], first[:n], out)
        for i in range(n):
            plane[i] = first[n + i] + np.log(first[RHO]) + out[MU + i]
        if np.isnan(trials[point, 0]):
            pure[0, 0] = np.nan
            distance = search(work, T[point], p[point], plane, known, pure, best)
        else:
            _from_amounts(work, T[point], trials[point], best, out)
            distance = 0.0
        if distance <= 0:
            rows = len(known)
            distance, _ = descend(work, T[point], p[point], plane, known, rows, rows, best, 1e-12)
            for i in range(n):
                trials[point, i] = best[RHO] * best[i]
            both = is_liquid(work, T[point], best[RHO], best[:n], out)
            liquids[point] = both and is_liquid(work, T[point], first[RHO], first[:n], out)
        distances[point] = distance
        if distance < -THIRD_PHASE:
            return point
    return len(T)


@compilable
def _from_amounts(work: Any, T: float, amounts: Array, phase: Array, out: Array) -> None:
    n, rho = len(amounts), 0.0
    for i in range(n):
        rho += amounts[i]
    for i in range(n):
        phase[i] = max(amounts[i] / rho, 1e-250)
        phase[n + i] = np.log(phase[i])
    phase[RHO], phase[PACKING] = rho, rho / density_limit(work, T, phase[:n], out)
