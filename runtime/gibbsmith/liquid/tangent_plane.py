"""The liquid that lies lowest against given chemical potentials, for any number of components.

This is Michelsen's tangent-plane test (Fluid Phase Equilib. 9 (1982) 1), solved by Newton's
method in the logarithms of the amounts, which resolve traces.
"""

from functools import cache
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import SolveError
from gibbsmith.liquid.potential import Potential

# The logarithm that stands for an absent component.
LN_ABSENT = -690.0
_STEPS = 200
_HALVINGS = 40
_TOLERANCE = 1e-12
_BLOCK = 1000
# A liquid this far below another's tangent plane, in units of RT, is not rounding error.
_SPLITS = -1e-9


def normalised(ln_amounts: Array) -> tuple[Array, Array]:
    """The mole fractions, and the logarithm of the total amount."""
    ln_total = np.logaddexp.reduce(ln_amounts, axis=0)
    return np.exp(ln_amounts - ln_total), ln_total


def is_stable(liquid: Potential, x: Array, T: Array) -> Any:
    """Whether each liquid ``x[:, i]`` stays in one phase at ``T[i]``."""
    return ~rival_liquid(liquid, x, T)[1]


def rival_liquid(liquid: Potential, x: Array, T: Array) -> tuple[Array, Any]:
    """The liquid that lies lowest against the tangent plane at each x, and whether below it."""
    levels = np.maximum(liquid.ln_activity(x, T), LN_ABSENT)
    rival, height = np.empty(x.shape), np.empty(T.size)
    for block in (slice(i, i + _BLOCK) for i in range(0, T.size, _BLOCK)):
        rival[:, block], height[block] = lowest_liquid(liquid, levels[:, block], T[block])
    return rival, ~(height > _SPLITS)


@np.errstate(all="ignore")  # a model that overflows gets an error from descend
def lowest_liquid(liquid: Potential, levels: Array, T: Array) -> tuple[Array, Array]:
    """The x that minimises Σ x_k (ln a_k − levels_k) at each point, and that minimum."""
    count, points = levels.shape
    samples = _samples(count)[:, :, None]
    heights = (samples * (liquid.ln_activity(samples, T) - levels[:, None])).sum(axis=0)
    # One search starts near each pure component, and one from the lowest sample.
    lowest = np.where(np.isnan(heights), np.inf, heights).argmin(axis=0)
    chosen = np.vstack([np.repeat(np.arange(count)[:, None], points, axis=1), lowest])
    starts = np.log(samples[:, chosen, 0]) - np.take_along_axis(heights, chosen, axis=0)
    ln_amounts = descend(
        liquid, np.tile(levels, count + 1), np.tile(T, count + 1), starts.reshape(count, -1)
    )
    x, ln_total = normalised(ln_amounts.reshape(starts.shape))
    best = ln_total.argmax(axis=0), np.arange(points)
    return x[:, *best], -ln_total[best]


def descend(liquid: Potential, levels: Array, T: Array, start: Array, cap: Any = np.inf) -> Array:
    """The ln W downhill of ``start`` at which ln W + ln γ = levels, or ln W is at its cap."""
    ln_amounts, cap = np.minimum(start, cap), np.broadcast_to(cap, start.shape)
    todo = np.arange(T.size)
    for _ in range(_STEPS):
        here = ln_amounts[:, todo]
        excess = here + liquid.ln_gamma(normalised(here)[0], T[todo]) - levels[:, todo]
        if not np.isfinite(excess).all():
            break
        held = (here >= cap[:, todo]) & (excess < 0)
        moving = (~held & (np.abs(excess) > _TOLERANCE * (1 + np.abs(here)))).any(axis=0)
        if not moving.any():
            return ln_amounts
        todo, here, excess, held = todo[moving], here[:, moving], excess[:, moving], held[:, moving]
        x, own = normalised(here)[0], np.eye(len(here))[..., None]
        # ln W_k + ln γ_k is ln a_k plus the logarithm of the total amount.
        matrix = np.where(held[:, None], own, liquid.slopes(x, T[todo])[:, :-1] + x)
        step = downhill_step(matrix, np.where(held, 0.0, excess), least=1e-9)
        ln_amounts[:, todo] = _backtrack(
            liquid, levels[:, todo], T[todo], here, excess, step, cap[:, todo]
        )
    raise SolveError(f"the search for the liquid's composition failed near {T[todo[0]]:.6g} K")


def downhill_step(matrix: Array, excess: Array, least: float) -> Array:
    """Newton's step at each point on the last axis. An eigenvalue below ``least`` is mended."""
    matrix, identity = np.moveaxis(matrix, -1, 0), np.eye(len(excess))
    matrix = np.where(np.isfinite(matrix), matrix, identity)
    # Inside the spinodal, Newton's own step would lead uphill.
    lowest = np.linalg.eigvals(matrix).real.min(axis=1)
    matrix += np.where(lowest < least, 1e3 * least - 2 * lowest, 0.0)[:, None, None] * identity
    return np.asarray(np.linalg.solve(matrix, -excess.T[..., None])[..., 0].T, float)


def _backtrack(
    liquid: Potential, levels: Array, T: Array, here: Array, excess: Array, step: Array, cap: Array
) -> Array:
    """The end of the longest step, by halves, that does not raise Σ W (excess − 1)."""
    scale = here.max(axis=0)
    terms = np.exp(here - scale) * (excess - 1)
    ceiling = terms.sum(axis=0) + 1e-14 * (1 + np.abs(scale)) * np.abs(terms).sum(axis=0)
    for _ in range(_HALVINGS):
        trial = np.minimum(here + step, cap)
        with np.errstate(all="ignore"):
            trial_excess = trial + liquid.ln_gamma(normalised(trial)[0], T) - levels
            energy = (np.exp(trial - scale) * (trial_excess - 1)).sum(axis=0)
        accepted = np.isfinite(energy) & (energy <= ceiling)
        if accepted.all():
            break
        step = np.where(accepted, step, step / 2)
    return trial


@cache
def _samples(count: int) -> Array:
    """Compositions near each pure component, and then all over; the same in every run."""
    corners = np.eye(count) + 1e-6
    spread = np.random.default_rng(0).dirichlet(np.full(count, 0.6), 150 * count).T + 1e-6
    amounts = np.hstack([corners, spread])
    return amounts / amounts.sum(axis=0)
