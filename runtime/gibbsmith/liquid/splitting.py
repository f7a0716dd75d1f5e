"""The two liquids into which a mixture of any number of components separates.

The Gibbs energy is minimised over u = ln(moles in the second liquid / moles in the first), which
keeps the balance exactly and resolves traces. The search starts below the energy of the single
liquid and only goes down, so it cannot end at two identical liquids.
"""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.liquid.potential import Potential
from gibbsmith.liquid.tangent_plane import LN_ABSENT, downhill_step, normalised, rival_liquid

_STEPS = 100
_HALVINGS = 30
_TOLERANCE = 1e-11
_LONGEST_STEP = 5.0
_RESTARTS = 3
# Logarithms of the ratio of the two liquids' amounts, of which the best starts a search.
_RATIOS = np.arange(-24.0, 24.5, 1.0)


@np.errstate(all="ignore")  # a model that overflows leaves its points unsolved
def split(liquid: Potential, z: Array, T: Array) -> tuple[Array, Array, Array, Any]:
    """Both liquids, the second's share of the moles, and where two liquids are the equilibrium.

    The second's share is 0 where the mixture stays in one phase.
    """
    first, second, share, solved = z.copy(), z.copy(), np.zeros(T.size), np.ones(T.size, bool)
    rival, splits = rival_liquid(liquid, z, T)
    todo = np.flatnonzero(splits)
    rival, partners, solved[todo] = rival[:, todo], [z[:, todo]], False
    for _ in range(_RESTARTS):
        if not todo.size:
            break
        search = _Search(liquid, z[:, todo], T[todo])
        ends = [search.descend(search.start(rival, partner)) for partner in partners]
        lowest = np.argmin([search.energy(u) for u in ends], axis=0)
        u = np.choose(lowest, ends)
        (one, _), (other, ln_share) = map(normalised, search.ln_amounts(u))
        first[:, todo], second[:, todo], share[todo] = one, other, np.exp(ln_share)
        # The pair may be metastable. Then a third liquid takes the place of either.
        rival, splits = rival_liquid(liquid, one, T[todo])
        solved[todo] = ~splits & (np.abs(search.imbalance(u)).max(axis=0) < 100 * _TOLERANCE)
        left = ~solved[todo]
        todo, rival, partners = todo[left], rival[:, left], [one[:, left], other[:, left]]
    leading = (z > 0).argmax(axis=0), np.arange(T.size)
    swap = first[leading] < second[leading]
    first, second = np.where(z > 0, np.where(swap, [second, first], [first, second]), 0.0)
    return first, second, np.where(swap, 1 - share, share), solved


class _Search:
    def __init__(self, liquid: Potential, z: Array, T: Array) -> None:
        self._liquid, self._ln_z, self._T = liquid, _ln(z), T

    def ln_amounts(self, u: Array) -> tuple[Array, Array]:
        """``u`` may have an axis of trials after that of the components."""
        ln_z = self._ln_z if u.ndim == 2 else self._ln_z[:, None]
        return ln_z - np.logaddexp(0, u), ln_z - np.logaddexp(0, -u)

    def _ln_activity(self, ln_amounts: Array) -> Array:
        x, ln_total = normalised(ln_amounts)
        return ln_amounts - ln_total + self._liquid.ln_gamma(x, self._T)

    def energy(self, u: Array) -> Array:
        terms = sum(np.exp(each) * self._ln_activity(each) for each in self.ln_amounts(u))
        return np.nan_to_num(np.sum(terms, axis=0), nan=np.inf)

    def imbalance(self, u: Array) -> Array:
        first, second = map(self._ln_activity, self.ln_amounts(u))
        return second - first

    def start(self, rival: Array, partner: Array) -> Array:
        trials = (_ln(rival) - _ln(partner))[:, None] + _RATIOS[:, None]
        return trials[:, self.energy(trials).argmin(axis=0), np.arange(self._T.size)]

    def descend(self, u: Array) -> Array:
        for _ in range(_STEPS):
            imbalance = self.imbalance(u)
            moving = np.abs(imbalance).max(axis=0) > _TOLERANCE
            if not moving.any():
                break
            first, second = (
                self._liquid.slopes(normalised(each)[0], self._T)[:, :-1]
                for each in self.ln_amounts(u)
            )
            matrix = first / (1 + np.exp(-u)) + second / (1 + np.exp(u))
            step = downhill_step(matrix, np.where(moving, imbalance, 0.0), least=1e-14)
            step /= np.maximum(np.abs(step).max(axis=0) / _LONGEST_STEP, 1)
            ceiling = self.energy(u) + 2e-15
            for _ in range(_HALVINGS):
                if (accepted := self.energy(u + step) <= ceiling).all():
                    break
                step = np.where(accepted, step, step / 2)
            u = u + step
        return u


def _ln(x: Array) -> Array:
    return np.maximum(np.log(x), LN_ABSENT / 2)
