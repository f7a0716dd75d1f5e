"""The probability of each critical density, from how well an equation of state then fits.

An equation of state gets densities wrong, but knows where on its curve the critical point lies.
For a trial rhoc, with v = ln(rho/rhoc), the measured curve is taken to be

    ln T = ln T_model(v + stretch(v); kij + shift) + offset(v) + departure(v) + scatter,

and likewise for ln p. ``stretch`` vanishes at the critical point, and it and the offsets are
polynomials. Their coefficients, the shift, the error of the model's rhoc and its steepness make one
vector, the discrepancy. Its prior is a mixture of Gaussians, so that it is integrated out exactly
once the model is linearised.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.critical.envelopes import DEFAULT_MODEL, Envelopes
from gibbsmith.critical.gaussian import whiten
from gibbsmith.critical.matching import DEPARTURES, Observations, departure_covariances

DISCREPANCY_FILE = Path(__file__).with_name("discrepancy.npz")
# The entries of a discrepancy. From SHIFT on, they change the curve.
STEEPNESS, DENSITY, SHIFT, T_OFFSET, P_OFFSET, SIZE = 0, 1, 2, 7, 10, 13
# Where an equation of unknown merit is expected: the means and standard deviations.
_LOOSE_MEAN = np.array([1.5, 0.0, 0.04, *[0.0] * 10])
_LOOSE = np.array([2.0, 0.1, 0.1, *[0.15] * 4, 0.004, 0.003, 0.003, 0.02, 0.015, 0.015])
# The weights of the discrepancies that were learnt, of the same with this many times the spread,
# of the loose one, and of an equation that is right.
_LEARNT, _WIDE, _WIDENING, _ANY, _RIGHT = 0.8, 0.14, (1.15, 2.0), 0.04, 0.02
# The error in ln T and ln p that the linearisation is weighted by.
_ROUGH = np.array([3e-4, 1.8e-3])
# The standard deviations with which steepness and density count; the latter without a tabulated
# critical volume, and without a molar mass.
_EXACT, _UNTABULATED, _UNKNOWN = (0.1, 3e-3), 0.1, 10.0
_STEP, _BEYOND, _ITERATIONS = 0.025, 0.3, 7
# The polynomials miss even exact curves, and do so alike. Counted as scatter of this many times
# the rough error, that miss is weighed as it was when the prior was learnt, and biases nothing.
_UNFITTED = 3.0
_DEPARTURES = DEPARTURES[:4]  # the smooth ones: the scatter above stands for the others
_FARTHEST = 0.5  # in ln rhoc, of a trial from the model's own


class Prior(NamedTuple):
    """One Gaussian: ``mean + root @ z`` for standard normal z."""

    weight: float
    mean: Array
    root: Array


@cache
def learnt_priors() -> list[Prior]:
    """How Peng-Robinson differs from reference equations: computed, not measured."""
    with np.load(DISCREPANCY_FILE) as stored:
        return list(map(Prior, stored["weights"], stored["means"], stored["roots"]))


def _priors(envelopes: Envelopes) -> Iterator[Prior]:
    right = np.zeros(SIZE)
    right[:SHIFT] = _LOOSE_MEAN[STEEPNESS], -(envelopes.volume_ratio or 0.0)
    spread = np.where(np.isin(np.arange(SIZE), (STEEPNESS, SHIFT)), 1, 0.1)
    yield Prior(_RIGHT, right, np.diag(_LOOSE * spread))
    yield Prior(_ANY, _LOOSE_MEAN, np.diag(_LOOSE * np.where(np.arange(SIZE) < T_OFFSET, 1, 2)))
    mixture = envelopes.mixture
    if mixture.model == DEFAULT_MODEL and not mixture.parameters["volume_shift"].any():
        for each in learnt_priors():
            for share, factor in zip((_LEARNT, _WIDE), _WIDENING, strict=True):
                yield Prior(share * each.weight, each.mean, factor * each.root)


@dataclass(frozen=True)
class Linearised:
    """For each trial, ``design @ discrepancy = target``, about the discrepancy that fits best.

    The rows are the measurements, and then the model's steepness and the density.
    """

    design: Array
    target: Array
    discrepancy: Array
    fitted: Array  # ln T and ln p at the measurements


def linearise(
    envelopes: Envelopes, seen: Observations, trials: Array, ln_mass: float
) -> Linearised:
    """``trials`` are of ln rhoc, and ``ln_mass`` takes a molar density to their unit."""
    place = np.log(seen.rho) - trials[:, None]
    powers = np.minimum(np.expm1(place), 1.0)[..., None] ** np.arange(4)
    stretches = place[..., None] * powers
    offsets = [powers[..., :3] * (seen.series == each)[:, None] for each in (0, 1)]
    measured, weights = seen.values + seen.means[seen.series], _ROUGH[seen.series] ** -2
    mean, precision = _LOOSE_MEAN[SHIFT:], _LOOSE[SHIFT:] ** -2
    values = np.tile(mean, (trials.size, 1))
    for _ in range(_ITERATIONS):
        shift = values[:, 0] = np.clip(values[:, 0], *envelopes.shift_range)
        moved = place + np.einsum("tij,tj->ti", stretches, values[:, 1:5])
        model, by_shift, slope = envelopes.logarithms(shift[:, None], moved, seen.series)
        own = np.concatenate([by_shift[..., None], slope[..., None] * stretches], axis=-1)
        design = np.concatenate([own, *offsets], axis=-1)
        target = measured - model + np.einsum("tij,tj->ti", own, values[:, :5])
        pull = design.transpose(0, 2, 1) * weights
        right = pull @ target[..., None] + (precision * mean)[:, None]
        values = np.linalg.solve(pull @ design + np.diag(precision), right)[..., 0]
    ln_rhoc, by_shift = envelopes.ln_rhoc(shift)
    whole = np.zeros((trials.size, measured.size + 2, SIZE))
    whole[:, :-2, SHIFT:] = design
    whole[:, -2, STEEPNESS], whole[:, -1, DENSITY], whole[:, -1, SHIFT] = 1, 1, by_shift
    steepness = np.arcsinh(envelopes.steepness(shift) / 0.02)
    density = trials - ln_mass - ln_rhoc - (envelopes.volume_ratio or 0.0)
    return Linearised(
        whole,
        np.column_stack([target, steepness, density + by_shift * shift]),
        np.column_stack([steepness, density, values]),
        measured - target + np.einsum("tij,tj->ti", design, values),
    )


@dataclass(frozen=True)
class Match:
    """``evidence`` is ln(probability) at the ``trials`` of ln rhoc.

    ``expected`` is the same from the model's density alone. The rest is of the best trial.
    """

    trials: Array
    evidence: Array
    expected: Array
    discrepancy: Array
    steepness: float
    fitted: Array
    density_known: bool


def match(envelopes: Envelopes, seen: Observations, ln_mass: float | None) -> Match:
    """``ln_mass`` takes a molar density to the unit of the data; None if that is not known."""
    low, high = np.log([seen.rho.min(), seen.rho.max()])
    trials = np.arange(low - _BEYOND, high + _BEYOND, _STEP)
    linear = linearise(envelopes, seen, trials, ln_mass or 0.0)
    known = _EXACT[1] if envelopes.volume_ratio is not None else _UNTABULATED
    errors = np.zeros((len(_DEPARTURES), seen.rho.size + 2, seen.rho.size + 2))
    errors[:, -2, -2], errors[:, -1, -1] = (
        _EXACT[0] ** 2,
        (_UNKNOWN if ln_mass is None else known) ** 2,
    )
    priors = list(_priors(envelopes))
    # With the data as one more column of the design, one product serves all the priors.
    columns = np.zeros((len(priors), SIZE + 1, SIZE + 1))
    for each, prior in zip(columns, priors, strict=True):
        each[:SIZE, :SIZE], each[:SIZE, SIZE], each[SIZE, SIZE] = prior.root, -prior.mean, 1
    weights = np.outer([each.probability for each in _DEPARTURES], [each.weight for each in priors])
    scatter = seen.scatter + np.diag((_UNFITTED * _ROUGH[seen.series]) ** 2)
    near = np.abs(linear.discrepancy[:, DENSITY]) < (np.inf if ln_mass is None else _FARTHEST)
    evidence = np.full(trials.size, -np.inf)
    for i in np.flatnonzero(near | ~near.any()):
        trial = trials[i]
        reduced = seen.rho / np.exp(trial)
        errors[:, :-2, :-2] = scatter + departure_covariances(reduced, seen.series, _DEPARTURES)
        white, volumes = whiten(errors, np.column_stack([linear.design[i], linear.target[i]]))
        gram = columns.transpose(0, 2, 1) @ (white.transpose(0, 2, 1) @ white)[:, None] @ columns
        pivots = np.diagonal(np.linalg.cholesky(gram + np.eye(SIZE + 1)), axis1=2, axis2=3)
        each = -(pivots[..., SIZE] ** 2) / 2 - np.log(pivots[..., :SIZE]).sum(axis=2)
        evidence[i] = np.logaddexp.reduce(each - volumes[:, None] + np.log(weights), axis=None)
    best = int(evidence.argmax())
    discrepancy = linear.discrepancy[best]
    steepness = float(envelopes.steepness(np.clip(discrepancy[SHIFT], *envelopes.shift_range)))
    pairs = discrepancy[:SHIFT] + np.outer(trials - trials[best], [0, 1])
    # The prior of an equation that is right does not hold for a real fluid.
    expected = _marginal(pairs, priors[1:], errors[0, -2:, -2:])
    fitted = linear.fitted[best]
    return Match(trials, evidence, expected, discrepancy, steepness, fitted, ln_mass is not None)


def _marginal(pairs: Array, priors: list[Prior], errors: Array) -> Array:
    """ln(probability) of pairs of steepness and density, whatever the rest of the discrepancy."""
    terms = []
    for each in priors:
        root = each.root[:SHIFT]
        white, volume = whiten(root @ root.T + errors, (pairs - each.mean[:SHIFT]).T)
        terms.append(np.log(each.weight) - (white**2).sum(axis=0) / 2 - volume)
    return np.asarray(np.logaddexp.reduce(terms))
