"""Check a composition, and line it up with the states that are asked for."""

from typing import Any

import numpy as np

from gibbsmith._failures import Failures
from gibbsmith._inputs import Array, as_array, broadcast, require
from gibbsmith.errors import InputError

UNITS = {"T": "K", "p": "Pa", "rho_molar": "mol/m^3"}
# Fractions typed with six digits miss 1 by less than this, and are scaled to it.
_ROUNDING = 5e-6


def fractions(z: Any, components: int | None = None) -> Array:
    """Mole fractions along the last axis, which sum to 1."""
    z = as_array("z", z)
    if not z.ndim or not z.shape[-1]:
        raise InputError("z must list the mole fraction of every component, as in z=[0.85, 0.15]")
    if components is not None and z.shape[-1] != components:
        raise InputError(
            f"z has {z.shape[-1]} mole fractions, but the mixture has {components} components"
        )
    require((z >= 0) & (z < np.inf), "a mole fraction must be finite, and 0 or more", z=(z, ""))
    total = z.sum(axis=-1)
    hint = ": divide per cent by 100" if np.all(np.abs(total - 100) < 1) else ""
    reason = f"the mole fractions must sum to 1{hint}"
    require(np.abs(total - 1) <= _ROUNDING, reason, **{"sum(z)": (total, "")})
    return z / np.where(np.abs(total - 1) < 1e-15, 1.0, total)[..., None]


def flat_states(z: Array, on_error: str, **given: Any) -> tuple[Any, ...]:
    """The failures so far, the feeds (one row, or one for each point), and each input, flat."""
    arrays = {name: as_array(name, value, UNITS[name]) for name, value in given.items()}
    *states, first = broadcast(**arrays, **{"z without its last axis": z[..., 0]})
    named = {name: (state, UNITS[name]) for name, state in zip(given, states, strict=True)}
    failures = Failures(on_error, **(named or {"z[0]": (first, "")}))
    for name, state in zip(given, states, strict=True):
        failures.check_positive(name, state.ravel())
    feeds = z if z.ndim == 1 else np.broadcast_to(z, (*first.shape, z.shape[-1]))
    return failures, feeds.reshape(-1, z.shape[-1]), *(state.flatten() for state in states)
