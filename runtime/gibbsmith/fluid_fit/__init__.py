"""Fit an equation of state to measurements near the critical point."""

from gibbsmith.fluid_fit.fit import fit_eos
from gibbsmith.fluid_fit.result import EosFit

__all__ = ["EosFit", "fit_eos"]
