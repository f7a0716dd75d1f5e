"""Write a thermodynamic potential in SymPy, and derive everything else from it."""

from gibbsmith_derive.notation import implicit, named

__all__ = ["implicit", "named"]
