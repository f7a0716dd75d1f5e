"""What a data set of a fluid, pure or mixed, has measured."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gibbsmith.data import DataSet
from gibbsmith.data.vocabulary import both_bases, is_fluid, split_phase
from gibbsmith.fitting.points import LIQUID, TWO_PHASE, UNSTATED, VAPOR

CRITICAL_CONSTANTS = ("Tc", "pc", "rhoc")
SIDES = {"_liquid": LIQUID, "_vapor": VAPOR}
OF_A_STATE = ("cv", "cp", "speed_of_sound")


class Reading(NamedTuple):
    """One quantity in a data set, and the columns that hold it and its state."""

    quantity: str
    column: str
    density: str | None = None
    phase: int = UNSTATED
    fractions: str = "x"
    ending: str = ""  # of the columns T and p, where each phase has its own


def fluid_readings(data: DataSet) -> Iterator[Reading]:
    """Densities and heat capacities go by their names per kilogram, whatever the file's basis."""
    if not all(map(is_fluid, data.phases)):
        return
    yield from (Reading(name, name) for name in CRITICAL_CONSTANTS if holds(data, name))
    if "T" not in data:
        return
    if holds(data, "h_vap"):
        yield Reading("h_vap", "h_vap", phase=TWO_PHASE)
    if share := next((name for name in ("liquid_volume_fraction", "omega") if name in data), None):
        if "p" in data:
            density = "rho" if holds(data, "rho") else None
            yield Reading("liquid_volume_fraction", share, density, TWO_PHASE)
        return
    sides = [ending for ending in SIDES if holds(data, f"rho{ending}")]
    for ending, side in SIDES.items():
        density = f"rho{ending}" if ending in sides else None
        # Beside a liquid's composition, the vapour's density is that of another composition.
        fractions = "y" if side == VAPOR and "y1" in data else "x"
        if density:
            yield Reading("rho_sat", density, density, side, fractions)
        if f"p{ending}" in data.columns:
            yield Reading("p_sat", f"p{ending}", density, side, ending=ending)
        for name in OF_A_STATE:
            if holds(data, name + ending):
                yield Reading(name, name + ending, density, side, fractions)
    yield from _of_the_whole(data, bool(sides))


def _of_the_whole(data: DataSet, has_sides: bool) -> Iterator[Reading]:
    """The readings whose columns name no phase."""
    phase = TWO_PHASE if data.phase == "two-phase" else UNSTATED
    dense, caloric = holds(data, "rho"), [name for name in OF_A_STATE if holds(data, name)]
    # With temperature as its only variable, a property can only be one of saturation.
    variables = [name for name in data.columns if name.rstrip("0123456789") not in tuple("xywz")]
    alone = len(variables) == 2 and not any(not item.row for item in data.skipped)
    if dense and data.saturated and not has_sides and data.phase == "fluid":
        yield Reading("rho_sat", "rho", "rho")
        yield from (Reading(name, name, "rho") for name in caloric)
        yield from _on_boundary(data)
    elif dense and not (has_sides and data.saturated):
        yield from (
            Reading(name, name, "rho", phase) for name in ("p", *caloric) if holds(data, name)
        )
        if alone and not data.measured:
            yield Reading("rho_sat", "rho", "rho")
    elif (
        has_sides
        or data.saturated
        or phase == TWO_PHASE
        or alone
        or holds(data, "h_vap")
        or "y1" in data
    ):
        yield from _on_boundary(data)
    elif "p" in data:
        yield from (Reading(name, name) for name in caloric)


def _on_boundary(data: DataSet) -> Iterator[Reading]:
    """Vapour pressures; or bubble points, dew points and tie lines."""
    liquid, vapor = "x1" in data or "w1" in data, "y1" in data
    if "p" in data:
        if vapor and not liquid:
            yield Reading("p_sat", "p", phase=VAPOR, fractions="y")
        else:
            yield Reading("p_sat", "p", phase=LIQUID if vapor else _side(data))
    if liquid and vapor:
        yield Reading("y", "y1", phase=LIQUID)


def _side(data: DataSet) -> int:
    """Whose composition the set gives. Unlabelled, x is the liquid's, unless it is a feed's."""
    if not data.is_mixture:
        return TWO_PHASE
    if data.phase in ("liquid", "vapor"):
        return SIDES[f"_{data.phase}"]
    if data.phases or "x1" not in data:
        return TWO_PHASE
    # A bubble line of one composition rises with temperature, and a whole envelope does not.
    steps = np.diff(np.log(abs(data["p"][np.argsort(data["T"])]) + 1e-300))
    return TWO_PHASE if np.ptp(data["x1"]) == 0 and (steps < -0.05).any() else LIQUID


def molar_name(column: str) -> str:
    """``rho_molar_liquid`` for ``rho_liquid``, and the name itself if it has no molar form."""
    base, ending = split_phase(column)
    return both_bases(base)[-1] + ending


def holds(data: DataSet, column: str) -> bool:
    """Whether the set has this column, per kilogram or per mole."""
    return column in data or molar_name(column) in data


def why_unused(data: DataSet) -> str:
    """What a set without readings lacks."""
    if "T" not in data:
        return "no temperature (--column T=HEADER names it)"
    if "cv" in data:
        return "Cv without its density"
    if "p" in data and any(not item.row for item in data.skipped):
        return "pressure without a density (--column rho=HEADER names it)"
    return f"holds {', '.join(data.columns)}, which the fit does not use"
