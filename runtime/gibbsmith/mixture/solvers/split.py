"""The flash at given T and p: test the feed, minimise the Gibbs energy, and test the result."""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import GAS_CONSTANT
from gibbsmith._kernels.pointwise import evaluate
from gibbsmith.mixture.solvers.algebra import copy, solve_downhill
from gibbsmith.mixture.solvers.compiling import compilable, matrix, vector
from gibbsmith.mixture.solvers.phase import (
    EITHER,
    HESSIAN,
    MU,
    POTENTIALS,
    P,
    chosen_root,
    density,
    is_liquid,
)
from gibbsmith.mixture.solvers.stability import (
    PACKING,
    RHO,
    THIRD_PHASE,
    TRACE,
    search,
    separation,
)

ONE_PHASE, TWO_PHASES, TWO_LIQUIDS, THREE_PHASES, NO_DENSITY, UNSETTLED = range(6)
# The columns of a result, which go on with x and y.
OUTCOME, MEAN_RHO, VAPOR_FRACTION, LIQUID_VOLUME, LIQUID_RHO, VAPOR_RHO, FRACTIONS = range(7)
# The distance from the tangent plane that rounding cannot explain.
_UNSTABLE = -2e-13
_LEAST = 1e-250  # a smaller amount counts as none


@compilable
def _share_out(z: Array, K: Array, most: float, amounts: Array) -> None:
    """Divide the feed by Rachford and Rice's equation, giving the first phase at most ``most``."""
    low, high, share = 0.0, 1.0, 0.5
    for _ in range(60):
        excess, slope = 0.0, 0.0
        for i in range(len(z)):
            term = (K[i] - 1) / (1 - share + share * K[i])
            excess += z[i] * term
            slope += z[i] * term * term
        if excess > 0:
            low = share
        else:
            high = share
        # Multiplied by share (1 - share), the function is nearly straight between its poles.
        step = excess / (slope - excess * (1 - 2 * share) / (share * (1 - share)))
        if not low < share + step < high:
            step = excess / slope
        if not low <= share + step <= high:
            step = (0.9 * low + 0.1 * high if low == 0 else 0.5 * (low + high)) - share
        share += step
        if abs(step) < 1e-3 * share * (1 - share) or not 1e-15 < share < 1 - 1e-12:
            break
    share = max(min(share, most), 1e-15)
    for i in range(len(z)):
        part = z[i] / (1 - share + share * K[i])
        amounts[0, i], amounts[1, i] = part * share * K[i], part * (1 - share)


@compilable
def _minimise(
    work: Any,
    T: float,
    p: float,
    z: Array,
    ceiling: float,
    pair: Array,
    shares: Array,
    plane: Array,
) -> float:
    """Bring the two guesses in ``pair`` to equilibrium, and return G/RT, or NaN on failure.

    G only falls, from a start below ``ceiling``: with the feed's G there, the phases cannot merge.
    """
    n, RT = len(z), GAS_CONSTANT * T
    outs = matrix(2, n * n + 2 * n + 3)
    amounts, before, potentials = matrix(2, n), matrix(2, n + 1), matrix(2, n)
    K, step, force, last_force = vector(n), vector(n), vector(n), vector(n)
    for i in range(n):
        K[i] = np.exp(max(min(pair[0, n + i] - pair[1, n + i], 600.0), -600.0))
        step[i] = last_force[i] = before[0, i] = 0.0
    _share_out(z, K, 0.99, amounts)
    last, last_error, accepted, substitute, length = ceiling, np.inf, 0, True, 0.0
    for _ in range(200):
        gibbs, noise = 0.0, 0.0
        for side in range(2):
            phase, out, share = pair[side], outs[side], 0.0
            for i in range(n):
                amounts[side, i] = max(amounts[side, i], _LEAST)
                share += amounts[side, i]
            for i in range(n):
                phase[i] = amounts[side, i] / share
                phase[n + i] = np.log(phase[i])
            rho, phase[PACKING] = density(work, T, p, phase[:n], phase[PACKING], 2e-6, out)
            evaluate(work, POTENTIALS if substitute else HESSIAN, T, rho, phase[:n], out)
            phase[RHO], shares[side], ln_rho = rho, share, np.log(rho)
            gibbs += share * (p - out[P]) / (rho * RT)
            noise += 1e-15 * share / (1 - phase[PACKING]) ** 2
            for i in range(n):
                potentials[side, i] = phase[n + i] + ln_rho + out[MU + i]
                gibbs += amounts[side, i] * potentials[side, i]
                noise += 2e-15 * amounts[side, i] * (1 + abs(ln_rho) + abs(out[MU + i]))
        # A state outside the model's domain must not pass for an equilibrium.
        error, contrast, gain = 0.0 if abs(gibbs) < np.inf else np.inf, 0.0, 0.0
        for i in range(n):
            force[i] = potentials[1, i] - potentials[0, i]
            if amounts[0 if force[i] < 0 else 1, i] == _LEAST:
                force[i] = 0.0
            error = max(error, abs(force[i]))
            contrast += (pair[0, i] - pair[1, i]) ** 2 / z[i]
            gain += (amounts[0, i] - before[0, i]) * (force[i] + last_force[i])
        # The more alike the phases, the smaller a residual it takes to fix their shares.
        stalled = 0.5 * last_error <= error < min(1e-11 + 10 * noise, 1e-9)
        if error < 1e-11 * min(contrast, 1.0) ** 1.5 or stalled:
            for i in range(n):
                plane[i] = potentials[0 if pair[0, i] > pair[1, i] else 1, i]
            return gibbs if separation(pair[0], pair[1], n) > 1e-11 else np.nan
        # Where G changes by less than its rounding error, the trapezoid rule still tells how.
        unclear = gibbs < last + noise and (accepted == 0 or gain > 0 or error < last_error)
        if not (gibbs < last - noise or unclear):
            if accepted == 0:
                _share_out(z, K, 0.2 * shares[0], amounts)
                continue
            if length == 0:  # after a substitution, start again from before it
                last, last_error, substitute = np.inf, np.inf, False
            length *= 0.3
            _move(before, step, length, amounts)
            pair[0, PACKING], pair[1, PACKING] = before[0, n], before[1, n]
            continue

        last, last_error, accepted = gibbs, error, accepted + 1
        copy(force, last_force)
        for side in range(2):
            before[side, n] = pair[side, PACKING]
            copy(amounts[side], before[side, :n])
        if substitute:
            for i in range(n):
                K[i] = np.exp(max(min(pair[0, n + i] - pair[1, n + i] + force[i], 600.0), -600.0))
            _share_out(z, K, 1 - 0.01 * shares[1], amounts)
            substitute = accepted < 6 and error > 0.5
        else:
            copy(force, step)
            length = _newton_step(RT, z, pair, shares, outs, amounts, step)
            _move(before, step, length, amounts)
    return np.nan


@compilable
def _newton_step(
    RT: float, z: Array, pair: Array, shares: Array, outs: Array, amounts: Array, step: Array
) -> float:
    """Turn minus the gradient of G/RT into a step, and return how much of it is safe to take."""
    n = len(z)
    hessian, scale = matrix(n, n), vector(n)
    for i in range(n):
        scale[i] = np.sqrt(amounts[0, i] / z[i] * amounts[1, i])
        step[i] *= scale[i]
        for j in range(i + 1):
            hessian[i, j] = 1.0 if i == j else 0.0
    for side in range(2):
        out = outs[side]
        # Each phase swells to keep its pressure.
        swelling = 1 / (RT * pair[side, RHO] ** 2 * out[n + 2])
        for i in range(n):
            weight, push = scale[i] / shares[side], swelling * out[n + 3 + i]
            dp_dn, dmu_dn = out[n + 3 :], out[2 * n + 3 + i * n :]
            for j in range(i + 1):
                hessian[i, j] += weight * scale[j] * (dmu_dn[j] - push * dp_dn[j])
    solve_downhill(hessian, step)
    strain = 0.0
    for i in range(n):
        step[i] *= scale[i]
        giver = 0 if step[i] < 0 else 1
        strain += abs(step[i]) * min(abs(step[i]) / amounts[giver, i], 3.0) / shares[giver]
    return 1.0 if strain < 0.5 else 0.7 / np.sqrt(strain) if strain < 3 else 1.2 / strain


@compilable
def _move(start: Array, step: Array, length: float, amounts: Array) -> None:
    """Take part of a step. Beyond 80 % of what a phase holds, the rest decays instead."""
    for i in range(len(step)):
        giver = 0 if step[i] < 0 else 1
        held, moved = start[giver, i], length * abs(step[i])
        left = held - moved
        if moved > 0.8 * held:
            left = 0.16 * held * (held / moved)
            moved = held - left
        amounts[giver, i], amounts[1 - giver, i] = left, start[1 - giver, i] + moved


@compilable
def _flash(work: Any, T: float, p: float, z: Array, pair: Array, shares: Array) -> int:
    """The outcome. ``pair`` gets the phases, or in its first row the feed if that is stable."""
    n = len(z)
    out, plane, pure, trial = vector(n + 3), vector(n), matrix(n, n + 1), vector(2 * n + 2)
    other, other_shares, other_plane = matrix(2, 2 * n + 2), vector(2), vector(n)
    old = matrix(2, 2 * n + 2)
    feed = pair[0]
    feed[RHO], feed[PACKING] = chosen_root(work, T, p, z, EITHER, out)
    gibbs, ln_rho, pure[0, 0] = 0.0, np.log(feed[RHO]), np.nan
    for i in range(n):
        feed[i], feed[n + i] = z[i], np.log(z[i])
        plane[i] = feed[n + i] + ln_rho + out[MU + i]
        gibbs += z[i] * plane[i]
    if not abs(gibbs) < np.inf:
        return NO_DENSITY
    phases = 1
    for _ in range(8):
        distance = search(work, T, p, plane, pair[:phases], pure, trial)
        if np.isnan(distance):
            return UNSETTLED
        if distance > (_UNSTABLE if phases == 1 else -THIRD_PHASE):
            return ONE_PHASE if phases == 1 else TWO_PHASES
        # The trial takes the place of either phase, if that lowers G.
        improved = False
        for side in range(phases):
            copy(pair[side], old[side])
        for side in range(phases):
            copy(trial, other[0])
            copy(old[side], other[1])
            for i in range(n):
                other[0, n + i] -= max(distance, -1.0) if phases == 1 else 0.0
            ceiling = gibbs if phases == 1 else np.inf
            found = _minimise(work, T, p, z, ceiling, other, other_shares, other_plane)
            if found < (np.inf if phases == 1 else gibbs - 1e-13):
                gibbs, improved = found, True
                copy(other[0], pair[0])
                copy(other[1], pair[1])
                copy(other_shares, shares)
                copy(other_plane, plane)
        if not improved:
            return UNSETTLED if phases == 1 or n < 3 else THREE_PHASES
        phases = 2
    return UNSETTLED


def flash(work: Any, T: Array, p: Array, feeds: Array, results: Array) -> None:
    """Fill a row of ``results`` for each point. ``feeds`` has a row for each, or one for all."""
    n = feeds.shape[1]
    z, pair, shares, out = vector(n), matrix(2, 2 * n + 2), vector(2), vector(3)
    for point in range(len(T)):
        feed, row = feeds[point if len(feeds) > 1 else 0], results[point]
        for i in range(n):
            z[i] = max(feed[i], TRACE)
        for column in range(len(row)):
            row[column] = np.nan
        outcome = _flash(work, T[point], p[point], z, pair, shares)
        if outcome == ONE_PHASE:
            row[MEAN_RHO] = pair[0, RHO]
        elif outcome == TWO_PHASES:
            dense = 0 if pair[0, PACKING] > pair[1, PACKING] else 1
            liquid, vapor = pair[dense], pair[1 - dense]
            volume = shares[0] / pair[0, RHO] + shares[1] / pair[1, RHO]
            row[MEAN_RHO], row[VAPOR_FRACTION] = 1 / volume, shares[1 - dense]
            row[LIQUID_VOLUME] = shares[dense] / liquid[RHO] / volume
            row[LIQUID_RHO], row[VAPOR_RHO] = liquid[RHO], vapor[RHO]
            for i in range(n):
                row[FRACTIONS + i] = liquid[i] * (feed[i] / z[i])
                row[FRACTIONS + n + i] = vapor[i] * (feed[i] / z[i])
                left = shares[0] * pair[0, i] + shares[1] * pair[1, i] - z[i]
                outcome = outcome if abs(left) <= 1e-12 * z[i] else UNSETTLED
            if outcome == TWO_PHASES and is_liquid(work, T[point], vapor[RHO], vapor[:n], out):
                outcome = TWO_LIQUIDS
        row[OUTCOME] = outcome
