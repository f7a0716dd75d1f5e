"""Where the liquidus of a binary meets a miscibility gap."""

from collections.abc import Sequence

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.liquid import gaps
from gibbsmith.liquid.compositions import binary_fractions
from gibbsmith.solid_liquid.phases import Phases


def monotectics(phases: Phases) -> list[gaps.TieLine]:
    """Every pair of liquids that coexist with a solid. Only a binary's are followed."""
    liquid = phases.liquid
    if liquid.count > 2:
        return []
    if not liquid.depends_on_temperature:
        any_T = next(iter(phases.crystals.values())).Tm
        if (liquid.stability(binary_fractions(gaps.GRID), any_T) > 0).all():
            return []
    guesses = gaps.crossings(liquid, lambda s: phases.branches(binary_fractions(s)).max(axis=0))
    return [gaps.solve(phases.conditions, guess, saturated=True) for guess in guesses]


def sensitivity(phases: Phases, line: gaps.TieLine, names: Sequence[str]) -> Array:
    """The derivatives of a monotectic's temperature by the named parameters."""
    by_parameter = phases.jacobian(binary_fractions(line.s), line.T, names)
    shifts = np.vstack(
        [by_parameter[..., 0] - by_parameter[..., 1], by_parameter[line.solid, :, 0]]
    )
    matrix = gaps.equations(phases.conditions, np.append(line.s, line.T), saturated=True)[1]
    return -np.linalg.lstsq(matrix, shifts)[0][2]


def split_notice(line: gaps.TieLine) -> str:
    """What to tell a user about a monotectic."""
    low, high = binary_fractions(line.s)[1]
    return (
        f"the liquid splits in two between x2 = {low:.4g} and {high:.4g}, "
        f"where the liquidus is the monotectic at {line.T:.6g} K"
    )
