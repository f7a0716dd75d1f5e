"""Lines along which two phases coexist, traced by continuation.

The first phase fills the share f of the volume. A state is ln T, ln ρ of the whole, ln p, a shift
s that makes the feed z + s dz, and k_i, the logarithm of component i's partial density in the
first phase over that in the second. The balance then holds by construction, no density has to be
solved for, and pure fluids, azeotropes and absent components are no special cases. A line holds
one of these fixed: s for an envelope or isoplere, T or p for a binary's diagram.
"""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import GAS_CONSTANT
from gibbsmith._kernels.pointwise import evaluate
from gibbsmith.mixture.solvers.algebra import copy, eliminate
from gibbsmith.mixture.solvers.compiling import compilable, matrix, vector
from gibbsmith.mixture.solvers.phase import MU, SLOPES, P, density_limit

LN_T, LN_RHO, LN_P, SHIFT, K = range(5)
# Why a trace ends, if not at the bound of a variable, whose index it then returns.
STUCK, FULL, EXTREME = -1, -2, -3
# The equations lose digits as the cube of the phases' contrast, so a trace steps over the
# critical point, from this contrast to its opposite.
GAP = 0.015
# Below this contrast, only a fixed k keeps Newton's method from merging the phases.
_NEAR_CRITICAL = 0.2
# Below these, interpolation is more exact than Newton's method.
_STATE_CONTRAST, _TANGENT_CONTRAST = 5e-4, 4e-3
_ERROR = 4e-3  # of the predictor, which sets the length of a step


@compilable
def _linearise(work: Any, feed: Array, f: float, state: Array, system: Array) -> float:
    """Write the Jacobian and minus the residuals. Return the first packing less the second."""
    n = feed.shape[1]
    out, x, along, growth = vector(n * n + 4 * n + 4), vector(n), vector(n), vector(n)
    ratio, second = vector(n), vector(n)
    T, p, last = np.exp(state[LN_T]), np.exp(state[LN_P]), n + K
    for row in range(last):
        for column in range(last + 2):
            system[row, column] = 0.0
    for i in range(n):
        ratio[i] = np.exp(state[K + i])
        second[i] = 1 / (f * ratio[i] + (1 - f))
        system[i, K + i], system[i, last] = 1.0, -state[K + i]
    denser = 0.0
    for side in range(2):
        sign, total = 1.0 - 2 * side, 0.0
        for i in range(n):
            part = second[i] if side else ratio[i] * second[i]
            x[i], along[i] = (feed[0, i] + state[SHIFT] * feed[1, i]) * part, feed[1, i] * part
            total += x[i]
        for i in range(n):  # the changes in amounts with s and with k_i
            x[i], along[i] = x[i] / total, along[i] / total
            growth[i] = x[i] * second[i] * (-f * ratio[i] if side else 1 - f)
        rho = np.exp(state[LN_RHO]) * total
        packing = rho / density_limit(work, T, x, out)
        evaluate(work, SLOPES, T, rho, x, out)
        if not (packing < 1 and out[n + 2] > -0.05 * GAS_CONSTANT * T):
            return np.nan
        denser += sign * packing
        dp_dn, dmu_dn, thermal = out[n + 3 :], out[2 * n + 3 :], out[n * n + 2 * n + 3 :]
        unit, pressure = 1 / (rho * GAS_CONSTANT * T), system[n + side]
        pressure[LN_T], pressure[LN_RHO] = unit * T * thermal[0], unit * rho * out[n + 2]
        pressure[LN_P], pressure[last] = -unit * p, unit * (p - out[P])
        for i in range(n):
            pressure[K + i] = unit * dp_dn[i] * growth[i]
            pressure[SHIFT] += unit * dp_dn[i] * along[i]
            system[i, last] -= sign * out[MU + i]
            system[i, LN_T] += sign * T * thermal[1 + i]
            system[i, LN_RHO] += sign * rho * thermal[1 + n + i]
            by_k, own, by_shift = system[i, K:], dmu_dn[i * n :], 0.0
            for j in range(n):
                by_k[j] += sign * own[j] * growth[j]
                by_shift += own[j] * along[j]
            system[i, SHIFT] += sign * by_shift
    return denser


@compilable
def correct(
    work: Any, feed: Array, f: float, held: int, given: int, state: Array, tangent: Array
) -> float:
    """Newton's method, with the variables ``held`` and ``given`` fixed.

    ``tangent`` gets the derivatives by the given one. Returns the first phase's packing less the
    second's, or NaN on failure.
    """
    size = len(state)
    system, start, last_length = matrix(size, size + 2), vector(size), np.inf
    copy(state, start)
    for iteration in range(30):
        denser = _linearise(work, feed, f, state, system)
        if np.isnan(denser):
            if iteration == 0:
                return np.nan
            for i in range(size):
                state[i] = 0.5 * (state[i] + start[i])
            continue
        residual, length = 0.0, 0.0
        for i in range(size - 2):
            residual += abs(system[i, size])
        system[size - 2, held], system[size - 1, given], system[size - 1, size + 1] = 1.0, 1.0, 1.0
        eliminate(system)
        for i in range(size):
            length += system[i, size] ** 2
            tangent[i] = system[i, size + 1]
        length = np.sqrt(length)
        if not length < np.inf:
            return np.nan
        # Beside the critical point the step is rounding error long before it is small.
        if residual < 2e-13 and length > 0.3 * last_length:
            return denser
        copy(state, start)
        excess = max(1.0, 10 * abs(system[LN_T, size]))
        for i in range(size):
            if i < K or feed[0, i - K] > 0:
                excess = max(excess, abs(system[i, size]) / 3)
        for i in range(size):
            state[i] += system[i, size] / excess if i != held and i != given else 0.0
        if length < 1e-7 and residual < 1e-6:
            return denser
        last_length = length
    return np.nan


def correct_all(
    work: Any,
    feeds: Array,
    f: float,
    held: int,
    given: Array,
    states: Array,
    tangents: Array,
    denser: Array,
) -> None:
    """``correct`` for each row. ``feeds`` has z and dz for each, or once for all."""
    for row in range(len(states)):
        feed = feeds[row if len(feeds) > 1 else 0]
        denser[row] = correct(work, feed, f, held, int(given[row]), states[row], tangents[row])
        _make_unit(tangents[row], 1.0)


def sample(
    work: Any,
    feed: Array,
    f: float,
    held: int,
    nodes: tuple[Array, Array, Array],
    positions: Array,
    exact: bool,
    found: tuple[Array, Array, Array],
) -> None:
    """The states, unit tangents and packing differences at positions among the nodes.

    They lie on Hermite's cubics, and if ``exact`` are then corrected.
    """
    states, tangents, denser = nodes
    size = states.shape[1]
    solved, slope = vector(size), vector(size)
    for row in range(len(positions)):
        left = min(int(positions[row]), len(states) - 2)
        u, state, tangent = positions[row] - left, found[0][row], found[1][row]
        chord, contrast, given = 0.0, 0.0, size - 1
        for i in range(size):
            chord += (states[left + 1, i] - states[left, i]) ** 2
        chord, v = np.sqrt(chord) + 1e-300, 1 - u
        for i in range(size):
            first, last = states[left, i], states[left + 1, i]
            leaving, arriving = tangents[left, i], tangents[left + 1, i]
            bulge = chord * (v * leaving - u * arriving) + (u - v) * (last - first)
            state[i] = last if u == 1 else first + u * (last - first + v * bulge)
            tangent[i] = v * (1 - 3 * u) * leaving + u * (3 * u - 2) * arriving
            tangent[i] += 6 * u * v * (last - first) / chord
        found[2][row] = v * denser[left] + u * denser[left + 1]
        for i in range(K, size):
            contrast += (feed[0, i - K] + state[SHIFT] * feed[1, i - K]) * state[i] ** 2
        contrast = np.sqrt(abs(contrast))
        if exact and 0 < u < 1 and contrast > _STATE_CONTRAST:
            for i in range(K if contrast < _NEAR_CRITICAL else 0, size):
                given = i if abs(tangent[i]) > abs(tangent[given]) else given
            copy(state, solved)
            outcome, moved = correct(work, feed, f, held, given, solved, slope), 0.0
            for i in range(size):
                moved += abs(solved[i] - state[i])
            # Beside a very flat critical point, rounding error sends Newton's method astray.
            if contrast > GAP or (moved < 1e-3 and not np.isnan(outcome)):
                found[2][row], way = outcome, tangent[given]
                for i in range(size):
                    state[i] = solved[i]
                    tangent[i] = way * slope[i] if contrast > _TANGENT_CONTRAST else tangent[i]
        _make_unit(tangent, 1.0)


@compilable
def _make_unit(tangent: Array, sign: float) -> None:
    norm = 0.0
    for i in range(len(tangent)):
        norm += tangent[i] ** 2
    for i in range(len(tangent)):
        tangent[i] *= sign / np.sqrt(norm)


@compilable
def _weight(state: Array, i: int) -> float:
    """How much a change in a variable counts."""
    return 1 / (1 + 0.2 * abs(state[i])) if i >= K else 0.5 if LN_RHO <= i <= LN_P else 5.0


def trace(
    work: Any,
    feed: Array,
    f: float,
    held: int,
    bounds: Array,
    states: Array,
    tangents: Array,
    denser: Array,
) -> tuple[int, int]:
    """Go on from the first row of ``states``, the way that of ``tangents`` points.

    Returns the number of rows filled, and why it stopped. ``bounds`` has the least and greatest
    values of the variables before k. The tangents have unit length.
    """
    size, step, count = states.shape[1], 0.1, 1
    guess, bend = vector(size), vector(size)
    for i in range(size):
        bend[i] = 0.0
    while count < len(states):
        here, heading = states[count - 1], tangents[count - 1]
        state, tangent = states[count], tangents[count]
        contrast, closing = 0.0, 0.0
        for i in range(K, size):
            fraction = feed[0, i - K] + here[SHIFT] * feed[1, i - K]
            contrast += fraction * here[i] ** 2
            if abs(here[i]) > 450 and here[i] * heading[i] > 0:  # soon beyond the range of floats
                return count, EXTREME
            closing -= fraction * here[i] * heading[i]
        reach, contrast = contrast / closing, np.sqrt(contrast)
        given, pace = size - 1, 0.0
        for i in range(K if contrast < _NEAR_CRITICAL else 0, size):
            if abs(heading[i]) * _weight(here, i) > pace:
                given, pace = i, abs(heading[i]) * _weight(here, i)
        step = min(step, 0.6 / pace)
        length, end = step, STUCK
        if 0 < 0.6 * reach < step:
            length = 2 * reach if contrast < 1.5 * GAP else min(step, reach * (1 - GAP / contrast))
        for i in range(size):
            guess[i] = here[i] + length * (heading[i] + 0.5 * length * bend[i])
        for i in range(K):
            bound = max(min(guess[i], bounds[1, i]), bounds[0, i])
            if bound != guess[i] and i != held:
                part = (bound - here[i]) / (guess[i] - here[i])
                if part < 1e-9:
                    return count, i
                length *= part
                for j in range(size):
                    guess[j] = here[j] + part * (guess[j] - here[j])
                guess[i], given, end = bound, i, i
        copy(guess, state)
        denser[count] = correct(work, feed, f, held, given, state, tangent)
        _make_unit(tangent, np.sign(heading[given]))
        error, turn = 1e-12, 0.0
        for i in range(size):
            error = max(error, abs(state[i] - guess[i]) * _weight(here, i))
            turn += tangent[i] * heading[i]
        if np.isnan(denser[count]) or not (error < 5 * _ERROR and turn > 0.95):
            step = 0.27 * length
            if step < 1e-7:
                return count, STUCK
            continue
        for i in range(size):
            bend[i] = (tangent[i] - heading[i]) / length
        count += 1
        if end != STUCK:
            return count, end
        step = max(length, 0.5 * step) * max(min((_ERROR / error) ** (1 / 3), 2.0), 0.5)
    return count, FULL
