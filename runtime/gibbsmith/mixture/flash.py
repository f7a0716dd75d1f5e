"""The flash of many states, with its failures explained."""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import SolveError
from gibbsmith.mixture.equation import Equation
from gibbsmith.mixture.feed import flat_states
from gibbsmith.mixture.points import shaped
from gibbsmith.mixture.results import Flash
from gibbsmith.mixture.solvers import split

NO_DENSITY = "the model has no density there"
_REASONS = {
    split.THREE_PHASES: "a third phase is more stable than any pair, and the flash finds only two",
    split.NO_DENSITY: NO_DENSITY,
    split.UNSETTLED: "the flash did not converge",
}


def flash(equation: Equation, z: Array, T: Any, p: Any, on_error: str) -> Flash:
    failures, feeds, T, p = flat_states(z, on_error, T=T, p=p)
    if failures.failed is None:
        rows = equation.flash(T, p, feeds)
    else:
        rows, kept = np.full((len(T), split.FRACTIONS + 2 * z.shape[-1]), np.nan), ~failures.failed
        rows[kept] = equation.flash(T[kept], p[kept], feeds if len(feeds) == 1 else feeds[kept])
    outcome = rows[:, split.OUTCOME]
    for code, reason in _REASONS.items():
        failures.add(np.flatnonzero(outcome == code), reason, SolveError)
    valid = outcome <= split.TWO_LIQUIDS
    rows[~valid, split.MEAN_RHO :] = np.nan
    flat = {
        "T": T,
        "p": p,
        "valid": valid,
        "two_phase": valid & (outcome != split.ONE_PHASE),
        "two_liquids": outcome == split.TWO_LIQUIDS,
        "three_phase": outcome == split.THREE_PHASES,
        "rho_molar": rows[:, split.MEAN_RHO],
        "vapor_fraction": rows[:, split.VAPOR_FRACTION],
        "liquid_volume_fraction": rows[:, split.LIQUID_VOLUME],
        "rho_molar_liquid": rows[:, split.LIQUID_RHO],
        "rho_molar_vapor": rows[:, split.VAPOR_RHO],
        "x": rows[:, split.FRACTIONS : -z.shape[-1]],
        "y": rows[:, -z.shape[-1] :],
    }
    return Flash(**shaped(flat, failures.shape))
