"""Solid-liquid equilibria of mixtures whose components crystallise pure."""

from gibbsmith.solid_liquid.fit import compare_liquidus_models, fit_liquidus
from gibbsmith.solid_liquid.fit_result import LiquidusFit
from gibbsmith.solid_liquid.measured import liquidus_data
from gibbsmith.solid_liquid.refraction import fit_refractive_index
from gibbsmith.solid_liquid.solids import Solid, Solvent
from gibbsmith.solid_liquid.system import SolidLiquid

__all__ = [
    "LiquidusFit",
    "Solid",
    "SolidLiquid",
    "Solvent",
    "compare_liquidus_models",
    "fit_liquidus",
    "fit_refractive_index",
    "liquidus_data",
]
