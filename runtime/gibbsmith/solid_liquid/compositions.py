"""Compositions as a caller gives them: x2 for a binary, or one fraction per component."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import InputError
from gibbsmith.liquid.compositions import checked_composition, checked_fraction, with_temperature
from gibbsmith.solid_liquid.solids import Substance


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
            fractions = checked_composition(letter, given, count)
        return self.in_moles(fractions, basis)

    def read_with(self, given: Any, T: Any, basis: str) -> tuple[Array, Array]:
        """The mole fractions and temperatures, broadcast against each other."""
        return with_temperature(self.read(given, basis), T)

    def in_moles(self, fractions: Array, basis: str) -> Array:
        """Mole or mass fractions as mole fractions."""
        return fractions if basis == "mole" else self._scaled(fractions, basis, -1)

    def on_basis(self, x: Array, basis: str) -> Array:
        """Mole fractions as they are, or as mass fractions."""
        return x if basis == "mole" else self._scaled(x, basis, 1)

    def written(self, fractions: Array) -> Array:
        """In the layout that ``read`` takes."""
        return fractions[1] if len(fractions) == 2 else np.moveaxis(fractions, 0, -1)

    def _scaled(self, fractions: Array, basis: str, power: int) -> Array:
        if basis != "mass":
            raise InputError(f'basis must be "mole" or "mass", not {basis!r:.60}')
        if not self.has_masses:
            lacking = ", ".join(each.name for each in self._substances if not each.molar_mass)
            raise InputError(f"mass fractions need the molar_mass of {lacking}")
        masses = np.array([each.molar_mass for each in self._substances], float)
        amounts = (fractions.T * masses**power).T
        return amounts / amounts.sum(axis=0)
