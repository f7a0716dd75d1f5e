"""One liquid and the solids that can form from it. Compositions are ``x[component, point]``."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.solid_liquid.crystal import Crystal
from gibbsmith.solid_liquid.liquid import Liquid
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
    liquid: Liquid
    crystals: dict[int, Crystal]
    count: int

    @property
    def parameters(self) -> list[str]:
        """The liquid's parameters, and then each solid's enthalpy of fusion."""
        enthalpies = (enthalpy_name(crystal.solid) for crystal in self.crystals.values())
        return [*self.liquid.parameters, *enthalpies]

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
        """Each solid's liquidus condition, and its derivatives as in ``Liquid.slopes``."""
        levels, level_slopes = self.saturation(T)
        slopes = self.liquid.slopes(x, T)
        slopes[:, -1] -= level_slopes
        return self.liquid.ln_activity(x, T) - levels, slopes

    def jacobian(self, x: Array, T: Any) -> Array:
        """``[k, p]`` is the derivative of solid k's liquidus condition by ``parameters[p]``."""
        by_enthalpy = np.zeros((self.count, len(self.crystals), *x.shape[1:]))
        for column, (k, crystal) in enumerate(self.crystals.items()):
            by_enthalpy[k, column] = -crystal.saturation_by_enthalpy(T)
        return np.concatenate([self.liquid.jacobian(x, T), by_enthalpy], axis=1)

    def label(self, k: int, T: float) -> str:
        """The name of solid k in the form that is stable at ``T``."""
        return self.crystals[k].label(int(self.crystals[k].form(T)))
