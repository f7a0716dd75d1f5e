"""Write a thermodynamic potential in SymPy, and derive everything else from it.

The names in ``__all__`` are the public interface. The submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gibbsmith_derive.components import PerComponent, PerPair, total
from gibbsmith_derive.declarations import Parameter
from gibbsmith_derive.excess_gibbs import excess_gibbs
from gibbsmith_derive.helmholtz import helmholtz, with_coexistence
from gibbsmith_derive.mixture_helmholtz import mixture_helmholtz
from gibbsmith_derive.notation import at, derivative, implicit, named
from gibbsmith_derive.scaling import scaling_equation

if TYPE_CHECKING:
    from gibbsmith_derive.models.boytsova import vdas_series
    from gibbsmith_derive.models.rykov import scaling_field, singular_energy
    from gibbsmith_derive.verify import Claim, claim_tests

__all__ = [
    "Claim",
    "Parameter",
    "PerComponent",
    "PerPair",
    "at",
    "claim_tests",
    "derivative",
    "excess_gibbs",
    "helmholtz",
    "implicit",
    "mixture_helmholtz",
    "named",
    "scaling_equation",
    "scaling_field",
    "singular_energy",
    "total",
    "vdas_series",
    "with_coexistence",
]
# These load on first use, since a model needs none of them.
_HOMES = {"Claim": "verify", "claim_tests": "verify", "vdas_series": "models.boytsova"}
_HOMES |= dict.fromkeys(("scaling_field", "singular_energy"), "models.rykov")


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"gibbsmith_derive.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'gibbsmith_derive' has no attribute {name!r}")
