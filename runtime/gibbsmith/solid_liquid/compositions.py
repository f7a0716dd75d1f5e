"""Compositions as a caller gives them: x2 for a binary, or one fraction per component."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array, broadcast, require, require_positive
from gibbsmith.errors import InputError
from gibbsmith.solid_liquid.solids import Substance

_SUM_TOLERANCE = 1e-6


def checked_fraction(name: str, value: Any) -> Array:
    """An array of fractions, each from 0 to 1."""
    fraction = as_array(name, value)
    if not (fraction.min(initial=0) >= 0 and fraction.max(initial=1) <= 1):  # the quicker test
        inside = (fraction >= 0) & (fraction <= 1)
        require(inside, "a fraction must lie between 0 and 1", **{name: (fraction, "")})
    return fraction


def checked_temperature(value: Any) -> Array:
    T = as_array("T", value, "K")
    if not (T.min(initial=1) > 0 and T.max(initial=1) < np.inf):
        require_positive("T", T, "K")
    return T


class Compositions:
    """Turns a caller's fractions into ``x[component, ...]`` in moles, and back."""

    def __init__(self, substances: Sequence[Substance]) -> None:
        self._substances = substances
        self.has_masses = all(substance.molar_mass for substance in substances)

    def read(self, given: Any, basis: str) -> Array:
        count, letter = len(self._substances), "w" if basis == "mass" else "x"
        if count == 2:
            second = checked_fraction(f"{letter}2", given)
            fractions = np.empty((2, *second.shape))
            np.subtract(1, second, out=fractions[0, ...])
            fractions[1] = second
        else:
            fractions = checked_fraction(letter, given)
            if fractions.shape[-1:] != (count,):
                raise InputError(
                    f"{letter} has shape {fractions.shape}, but needs {count} fractions, "
                    "one per component, along its last axis"
                )
            total = fractions.sum(axis=-1)
            adds_up = np.abs(total - 1) <= _SUM_TOLERANCE
            require(adds_up, "the fractions must add up to 1", sum=(total, ""))
            fractions = np.moveaxis(fractions, -1, 0) / total
        return fractions if basis == "mole" else self._scaled(fractions, basis, -1)

    def read_with(self, given: Any, T: Any, basis: str) -> tuple[Array, Array]:
        """The mole fractions and temperatures, broadcast against each other."""
        x = self.read(given, basis)
        _, T = broadcast(x=x[0], T=checked_temperature(T))
        padded = x.reshape(len(x), *[1] * (T.ndim - x.ndim + 1), *x.shape[1:])
        return np.broadcast_to(padded, (len(x), *T.shape)), T

    def in_moles(self, fractions: Array, by_mass: bool) -> Array:
        """``fractions[component, ...]`` as mole fractions."""
        return self._scaled(fractions, "mass", -1) if by_mass else fractions

    def on_basis(self, x: Array, basis: str) -> Array:
        """Mole fractions as they are, or as mass fractions."""
        return x if basis == "mole" else self._scaled(x, basis, 1)

    def written(self, fractions: Array) -> Array:
        """In the layout that ``read`` takes."""
        return fractions[1] if len(fractions) == 2 else np.moveaxis(fractions, 0, -1)

    def shown(self, x: Array) -> dict[str, tuple[Array, str]]:
        """For ``require``, which names the composition that fails."""
        return {f"x{k + 1}": (x[k], "") for k in range(len(x) == 2, len(x))}

    def _scaled(self, fractions: Array, basis: str, power: int) -> Array:
        if basis != "mass":
            raise InputError(f'basis must be "mole" or "mass", not {basis!r:.60}')
        if not self.has_masses:
            lacking = ", ".join(each.name for each in self._substances if not each.molar_mass)
            raise InputError(f"mass fractions need the molar_mass of {lacking}")
        masses = np.array([each.molar_mass for each in self._substances], float)
        amounts = (fractions.T * masses**power).T
        return amounts / amounts.sum(axis=0)
