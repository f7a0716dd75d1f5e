"""What a user should know about a fitted liquidus."""

from collections.abc import Iterator, Sequence

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.liquid.tangent_plane import is_stable
from gibbsmith.solid_liquid.fit_starts import inner_compositions
from gibbsmith.solid_liquid.monotectics import split_notice
from gibbsmith.solid_liquid.phase_diagram import PhaseDiagram
from gibbsmith.solid_liquid.phases import enthalpy_name
from gibbsmith.solid_liquid.system import SolidLiquid

# Liquidus measurements scatter by less than this, in K.
POOR_FIT = 3.0
# A correlation at which a fitted enthalpy mostly makes up for the model's errors.
_ENTANGLED = 0.98
# In J/mol. Heats of mixing outside this range are very rare among molecular liquids.
_LIKELY_HEATS_OF_MIXING = (-15e3, 5e3)
# No liquid has a larger ln γ or T ∂ln γ/∂T, away from infinite dilution.
_ABSURD = 100.0
# In J/(mol K): from below that of helium to beyond that of the longest fats.
_POSSIBLE_ENTROPIES_OF_FUSION = (1.1, 2000.0)


def runaway(diagram: PhaseDiagram, free: Sequence[str], T: float) -> list[str]:
    """A warning if the fit has left what any substance does."""
    liquid, x = diagram.liquid, inner_compositions(len(diagram.solids))
    low, high = _POSSIBLE_ENTROPIES_OF_FUSION
    size = np.abs([liquid.ln_gamma(x, T), T * liquid.slopes(x, T)[:, -1]]).max()
    faults = ["activity coefficients"] * bool(free and not size < _ABSURD)
    for solid in (crystal.solid for crystal in diagram.phases.crystals.values()):
        if enthalpy_name(solid) in free and not low < solid.Hfus / solid.Tm < high:
            faults.append(f"Hfus of {solid.name}")
    return [f"model {liquid.name} has run away, to absurd {' and '.join(faults)}"] * bool(faults)


def of_parameters(
    diagram: PhaseDiagram, free: Sequence[str], correlation: Array, T: float
) -> Iterator[str]:
    liquid = diagram.liquid
    for name, row in zip(free, np.abs(correlation), strict=True):
        if name not in liquid.places and np.sum(row > _ENTANGLED) > 1:
            yield (
                f"{name} trades off against the other parameters: the curve may be right and "
                "their values wrong"
            )
    heats = liquid.excess("enthalpy", inner_compositions(liquid.count), T)
    if free and (unlikely := heats[heats != heats.clip(*_LIKELY_HEATS_OF_MIXING)]).size:
        yield (
            f"model {liquid.name} implies a heat of mixing of {max(unlikely, key=abs) / 1e3:.3g} "
            "kJ/mol. It may be making up for a wrong Hfus or a missing solid-solid transition, so "
            "use it only between the points"
        )


def of_curve(
    diagram: PhaseDiagram, x: Array, T: Array, residuals: Array, stable: bool
) -> Iterator[str]:
    liquid, misfit, names = diagram.liquid, rms(residuals), diagram.names
    caveat = "" if stable else "; the curve that was fitted is unstable there"
    for line in diagram.tie_lines:
        yield f"with model {liquid.name}, {split_notice(line)}{caveat}"
    if len(x) > 2 and (count := np.sum(~is_stable(liquid, x, T - residuals))):
        yield (
            f"with model {liquid.name}, the liquid splits in two at {count} of the points; the "
            "surface that was fitted is unstable there"
        )
    if len(x) == 2 and misfit > 1 and rms(_ideal_liquidus(diagram, x[::-1]) - T) < misfit / 2:
        yield (
            f"the points look like fractions of {names[0]}, but were taken as fractions of "
            f"{names[1]}: check the order of the components"
        )
    elif misfit > POOR_FIT:
        yield (
            f"model {liquid.name} misses the points by {misfit:.3g} K rms: check the melting data "
            "and the units, and whether the solids mix or form a compound"
        )


def _ideal_liquidus(diagram: PhaseDiagram, x: Array) -> Array:
    return SolidLiquid(diagram.solids)._diagram.phases.branches(x).max(axis=0)


def rms(deviations: Array) -> float:
    return float(np.sqrt(np.mean(deviations**2)))
