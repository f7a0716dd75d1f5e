"""The invariant points of one system, found once, for its methods, fits and plots to read."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.liquid.compositions import binary_fractions
from gibbsmith.liquid.gaps import TieLine
from gibbsmith.liquid.potential import Potential
from gibbsmith.solid_liquid import equilibria
from gibbsmith.solid_liquid.compositions import Compositions
from gibbsmith.solid_liquid.monotectics import monotectics
from gibbsmith.solid_liquid.phases import Phases, crystals_of
from gibbsmith.solid_liquid.points import Invariant
from gibbsmith.solid_liquid.solids import Substance


class PhaseDiagram:
    def __init__(self, solids: Sequence[Substance], liquid: Potential) -> None:
        self.solids, self.liquid = tuple(solids), liquid
        self.names = [each.name for each in solids]
        self.compositions = Compositions(solids)

    @cached_property
    def phases(self) -> Phases:
        return Phases(self.liquid, crystals_of(self.solids))

    @property
    def all_freeze(self) -> bool:
        return len(self.phases.crystals) == len(self.solids)

    @cached_property
    def has_eutectic(self) -> bool:
        try:
            return self.all_freeze and bool(self._eutectic)
        except equilibria.NoEutectic:
            return False

    @cached_property
    def _eutectic(self) -> tuple[float, Array]:
        return equilibria.eutectic(self.phases)

    @cached_property
    def tie_lines(self) -> list[TieLine]:
        """Those of the monotectics."""
        return monotectics(self.phases)

    def eutectic(self) -> Invariant:
        T, x = self._eutectic
        solids = " + ".join(self.phases.label(k, T) for k in self.phases.crystals)
        return Invariant("eutectic", T, x.copy(), self._by_mass(x), f"L ⇌ {solids}")

    def monotectics(self) -> list[Invariant]:
        """L1 is the liquid richer in component 1. The one richer in the solid's is used up."""
        points = []
        for line in self.tie_lines:
            k = int(line.solid or 0)
            used, formed = binary_fractions(line.s).T[[k, 1 - k]]
            reaction = f"L{k + 1} ⇌ L{2 - k} + {self.phases.label(k, line.T)}"
            w = self._by_mass(used), self._by_mass(formed)
            points.append(Invariant("monotectic", line.T, used, w[0], reaction, formed, w[1]))
        return points

    def invariants(self) -> list[Invariant]:
        """The eutectic and, for a binary, monotectics and transitions, from cold to hot."""
        points = [self.eutectic()] if self.has_eutectic else []
        if len(self.solids) == 2:
            points += self.monotectics() + self._transitions(points[0].T if points else 0.0)
        return sorted(points, key=lambda point: point.T)

    def _transitions(self, above: float) -> list[Invariant]:
        """The solid-solid transitions that take place in contact with a binary liquid."""
        points = []
        for k, crystal in self.phases.crystals.items():
            for form, (T, _) in enumerate(crystal.solid.transitions):
                if above < T:
                    x = equilibria.saturated_liquid(self.phases, k, np.array([T]))[:, 0]
                    reaction = f"{crystal.label(form)} ⇌ {crystal.label(form + 1)}, with L"
                    points.append(Invariant("transition", T, x, self._by_mass(x), reaction))
        return points

    def _by_mass(self, x: Array) -> Array | None:
        return self.compositions.on_basis(x, "mass") if self.compositions.has_masses else None
