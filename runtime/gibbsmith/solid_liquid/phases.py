"""One liquid and the solids that can form from it. Compositions are ``x[component, point]``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.liquid.potential import Potential
from gibbsmith.solid_liquid.crystal import Crystal
from gibbsmith.solid_liquid.solids import Solid, Substance

# The ln(activity) that stands for "never saturated". It is finite so that sums stay defined.
_UNREACHABLE = 200.0


def crystals_of(substances: Sequence[Substance]) -> dict[int, Crystal]:
    """The solids by component number from 0. A solvent has none."""
    return {k: Crystal(each) for k, each in enumerate(substances) if isinstance(each, Solid)}


def enthalpy_name(solid: Substance) -> str:
    """What an enthalpy of fusion is called among the parameters; no model can use the name."""
    return f"Hfus({solid.name})"


@dataclass(frozen=True)
class Phases:
    liquid: Potential
    crystals: dict[int, Crystal]

    @property
    def count(self) -> int:
        return self.liquid.count

    @property
    def entries(self) -> dict[str, float]:
        """The liquid's adjustable numbers, and then each solid's enthalpy of fusion."""
        solids = (crystal.solid for crystal in self.crystals.values())
        return self.liquid.entries | {enthalpy_name(solid): solid.Hfus for solid in solids}

    def with_entries(self, entries: Mapping[str, float]) -> "Phases":
        crystals = dict(self.crystals)
        for k, crystal in self.crystals.items():
            if (Hfus := entries[enthalpy_name(crystal.solid)]) != crystal.solid.Hfus:
                crystals[k] = Crystal(replace(crystal.solid, Hfus=Hfus, Hfus_stderr=None))
        return Phases(self.liquid.with_entries(entries), crystals)

    def branches(self, x: Array) -> Array:
        """``Crystal.branch`` for every component; 0 for a solvent."""
        T = np.zeros(x.shape)
        for k, crystal in self.crystals.items():
            T[k] = crystal.branch(self.liquid, k, x)
        return T

    def saturation(self, T: Any) -> tuple[Array, Array]:
        """For every component, the ln(activity) at which its solid forms, and the slope in T."""
        shape = (self.count, *np.shape(T))
        levels, slopes = np.full(shape, _UNREACHABLE), np.zeros(shape)
        for k, crystal in self.crystals.items():
            levels[k], slopes[k] = crystal.saturation(T)
        return levels, slopes

    def conditions(self, x: Array, T: Any) -> tuple[Array, Array]:
        """Each solid's liquidus condition, and its derivatives as in ``Potential.slopes``."""
        levels, level_slopes = self.saturation(T)
        slopes = self.liquid.slopes(x, T)
        slopes[:, -1] -= level_slopes
        return self.liquid.ln_activity(x, T) - levels, slopes

    def jacobian(self, x: Array, T: Any, names: Sequence[str]) -> Array:
        """``[k, p]`` is the derivative of solid k's liquidus condition by ``names[p]``."""
        slopes = np.zeros((self.count, len(names), *x.shape[1:]))
        own = [p for p, name in enumerate(names) if name in self.liquid.places]
        slopes[:, own] = self.liquid.jacobian(x, T, [names[p] for p in own])
        for k, crystal in self.crystals.items():
            if (name := enthalpy_name(crystal.solid)) in names:
                slopes[k, names.index(name)] = -crystal.saturation_by_enthalpy(T)
        return slopes

    def label(self, k: int, T: float) -> str:
        """The name of solid k in the form that is stable at ``T``."""
        return self.crystals[k].label(int(self.crystals[k].form(T)))
