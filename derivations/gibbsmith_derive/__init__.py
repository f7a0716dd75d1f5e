"""Write a thermodynamic potential in SymPy, and derive everything else from it.

The names in ``__all__`` are the public interface. The submodules are internal.
"""

from typing import TYPE_CHECKING, Any

from gibbsmith_derive.excess_gibbs import excess_gibbs
from gibbsmith_derive.helmholtz import helmholtz, with_coexistence
from gibbsmith_derive.notation import derivative, implicit, named
from gibbsmith_derive.scaling import scaling_equation

if TYPE_CHECKING:
    from gibbsmith_derive.verify import Claim

__all__ = [
    "Claim",
    "derivative",
    "excess_gibbs",
    "helmholtz",
    "implicit",
    "named",
    "scaling_equation",
    "with_coexistence",
]


def __getattr__(name: str) -> Any:
    if name == "Claim":  # the checker loads on first use, since a model needs none of it
        from gibbsmith_derive.verify import Claim

        return Claim
    raise AttributeError(f"module 'gibbsmith_derive' has no attribute {name!r}")
