"""Pure fluids: states and phase equilibrium from a Helmholtz energy."""

from gibbsmith.fluid.fluid import Fluid

__all__ = ["Fluid"]
