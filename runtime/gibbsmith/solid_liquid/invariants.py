"""The invariant points of a phase diagram, each with its phase reaction."""

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.solid_liquid.compositions import Compositions
from gibbsmith.solid_liquid.equilibria import saturated_liquid
from gibbsmith.solid_liquid.gaps import TieLine
from gibbsmith.solid_liquid.liquid import binary_fractions
from gibbsmith.solid_liquid.phases import Phases
from gibbsmith.solid_liquid.points import Invariant


def eutectic_point(phases: Phases, basis: Compositions, T: float, x: Array) -> Invariant:
    solids = " + ".join(phases.label(k, T) for k in phases.crystals)
    return Invariant("eutectic", T, x.copy(), _by_mass(basis, x), f"L ⇌ {solids}")


def monotectic_point(phases: Phases, basis: Compositions, line: TieLine) -> Invariant:
    """L1 is the liquid richer in component 1. The one richer in the solid's is used up."""
    k = int(line.solid or 0)
    used, formed = binary_fractions(line.s).T[[k, 1 - k]]
    reaction = f"L{k + 1} ⇌ L{2 - k} + {phases.label(k, line.T)}"
    masses = _by_mass(basis, used), _by_mass(basis, formed)
    return Invariant("monotectic", line.T, used, masses[0], reaction, formed, masses[1])


def transition_points(phases: Phases, basis: Compositions, above: float) -> list[Invariant]:
    """The solid-solid transitions that take place in contact with a binary liquid."""
    points = []
    for k, crystal in phases.crystals.items():
        for form, (T, _) in enumerate(crystal.solid.transitions):
            if above < T:
                x = saturated_liquid(phases, k, np.array([T]))[:, 0]
                reaction = f"{crystal.label(form)} ⇌ {crystal.label(form + 1)}, with L"
                points.append(Invariant("transition", T, x, _by_mass(basis, x), reaction))
    return points


def _by_mass(basis: Compositions, x: Array) -> Array | None:
    return basis.on_basis(x, "mass") if basis.has_masses else None
