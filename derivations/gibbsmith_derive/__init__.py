"""Write a thermodynamic potential in SymPy, and derive everything else from it.

The names in ``__all__`` are the public interface. The submodules are internal.
"""

from gibbsmith_derive.excess_gibbs import excess_gibbs
from gibbsmith_derive.helmholtz import helmholtz, with_coexistence
from gibbsmith_derive.notation import derivative, implicit, named
from gibbsmith_derive.scaling import scaling_equation

__all__ = [
    "derivative",
    "excess_gibbs",
    "helmholtz",
    "implicit",
    "named",
    "scaling_equation",
    "with_coexistence",
]
