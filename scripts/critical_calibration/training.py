"""Fit the library of shapes: a few Gaussian components for each family of simulated curves."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.interpolate import CubicSpline
from scipy.linalg import solve_triangular
from scipy.special import softmax

from critical_calibration.curve import Curve
from critical_calibration.families import sample
from gibbsmith._inputs import Array
from gibbsmith.critical.library import CLASSICAL, FEATURELESS, KNOTS, SCALING, Library

SEED = 1
CURVES = {
    "isoplere": 6000,
    "Leung-Griffiths": 3000,
    "multi-fluid": 1750,
    "GERG-2008": 1750,
    "cubic": 1250,
    "PC-SAFT": 1000,
    "CoolProp": 2000,
    "featureless": 1000,
}
RANK = 16
KINDS = {"isoplere": SCALING, "Leung-Griffiths": SCALING, "featureless": FEATURELESS}
# Of each family, by its kind. Real fluids have a cusp, so the scaling families count double.
WEIGHTS = {SCALING: 2.0, CLASSICAL: 1.0, FEATURELESS: 0.3}
CURVES_PER_COMPONENT = 250
MOST_COMPONENTS = 12
# ln p varies about six times as much as ln T.
_SCALES = np.repeat([1.0, 6.0], KNOTS.size)
# Differences finer than this, which the ends of the curves have, do not decide the grouping.
_BLUR = np.tile(1e-4 + 3e-3 * (KNOTS - 1) ** 4 / KNOTS**2, 2)
# Of ln T and ln p, by rho / rhoc.
_SHARPEST_BEND = np.array([[12.0], [100.0]])


def shape_of(curve: Curve) -> Array:
    """ln(T/Tc) and ln(p/pc) at the knots, continued as parabolas where the curve gives out."""
    reduced = curve.rho / curve.rhoc
    logs = np.log([curve.T / curve.Tc, curve.p / curve.pc])
    spline = CubicSpline(reduced, logs, axis=1)
    # Where a model's density turns back, its slopes diverge, and it no longer describes a fluid.
    gentle = (np.abs(spline(reduced, 2)) < _SHARPEST_BEND).all(axis=0)
    low = max(reduced[0], reduced[~gentle & (reduced < 0.65)].max(initial=0))
    high = min(reduced[-1], reduced[~gentle & (reduced > 1.3)].min(initial=np.inf))
    nearest = np.clip(KNOTS, low, high)
    beyond = KNOTS - nearest
    bend = np.clip(spline(nearest, 2), -_SHARPEST_BEND, [[1.0], [6.0]])
    return (spline(nearest) + spline(nearest, 1) * beyond + bend * beyond**2 / 2).ravel()


def _moments(shapes: Array, shares: Array) -> tuple[Array, Array]:
    mean = shares @ shapes / shares.sum()
    return mean, (shapes - mean).T * shares @ (shapes - mean) / shares.sum()


def _memberships(shapes: Array, count: int) -> Array:
    """Each shape's share in each component, by expectation-maximisation from k-means."""
    centre = KNOTS.size // 2
    slopes = (shapes[:, centre + 3 :: KNOTS.size] - shapes[:, centre - 3 :: KNOTS.size]) / 0.25
    _, labels = kmeans2(np.arcsinh(slopes / 0.02), count, minit="++", rng=0)
    shares = np.eye(count)[labels]
    for _ in range(25):
        scores = []
        for share in shares.T[shares.sum(axis=0) > 2 * RANK]:
            mean, covariance = _moments(shapes, share)
            root = np.linalg.cholesky(covariance + np.diag(_BLUR**2))
            distance = (solve_triangular(root, (shapes - mean).T, lower=True) ** 2).sum(axis=0)
            scores.append(np.log(share.sum()) - distance / 2 - np.log(np.diag(root)).sum())
        shares = softmax(np.array(scores).T, axis=1)
    return shares


def _component(shapes: Array, shares: Array, widening: float) -> tuple[Array, Array]:
    mean, covariance = _moments(shapes, shares)
    variances, directions = np.linalg.eigh(covariance / np.outer(_BLUR, _BLUR))
    modes = directions[:, -RANK:] * np.sqrt(np.maximum(variances[-RANK:], 0)) * _BLUR[:, None]
    return mean * _SCALES, widening * modes * _SCALES[:, None]


def train(curves: Mapping[str, Sequence[Curve]], widening: float = 1.3) -> Library:
    """Fit each family by itself, and add components that pool all of them.

    The pooled components cover what lies between the families, as real fluids do.
    """
    shapes = {
        name: np.array([shape_of(c) for c in each]) / _SCALES for name, each in curves.items()
    }
    components = []
    for name, family in shapes.items():
        count = min(len(family) // CURVES_PER_COMPONENT, MOST_COMPONENTS)
        kind = KINDS.get(name, CLASSICAL)
        for shares in _memberships(family, count).T:
            weight = shares.mean() * WEIGHTS[kind]
            components.append((kind, weight, *_component(family, shares, widening)))
    fluids = [family for name, family in shapes.items() if KINDS.get(name) != FEATURELESS]
    pooled = np.concatenate([family[: min(map(len, fluids))] for family in fluids])
    centre = KNOTS.size // 2
    lopsided = np.abs(pooled[:, centre + 3] - pooled[:, centre - 3])
    edges = np.quantile(lopsided, [0.25, 0.5, 0.7, 0.85, 0.95])
    for shares in np.eye(edges.size + 1)[np.searchsorted(edges, lopsided)].T:
        components.append((CLASSICAL, shares.mean(), *_component(pooled, shares, widening)))
    kinds, weights, means, modes = map(np.array, zip(*components, strict=True))
    return Library(kinds, weights / weights.sum(), means, modes)


def samples(counts: Mapping[str, int]) -> dict[str, list[Curve]]:
    """The first curves of each family that the library is trained on."""
    return {name: sample(name, count, SEED) for name, count in counts.items()}


def probe() -> Array:
    """A training in miniature. The library keeps its numbers, and is stale once they change.

    They are the families' sizes, each family's first shape, and a library of the cheap families.
    """
    first = [shape_of(c) for curves in samples(dict.fromkeys(CURVES, 1)).values() for c in curves]
    small = train(
        samples({"isoplere": 2 * CURVES_PER_COMPONENT, "featureless": CURVES_PER_COMPONENT})
    )
    spreads = np.linalg.norm(small.modes, axis=2)
    settings = [*CURVES.values(), *WEIGHTS.values(), MOST_COMPONENTS]
    return np.concatenate([settings, small.weights, *small.means, *spreads, *first])
