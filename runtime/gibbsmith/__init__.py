"""Fast, verified thermodynamic properties, generated from a potential.

The names in ``__all__`` are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gibbsmith._version import __version__
from gibbsmith.errors import (
    DataError,
    GibbsmithError,
    GibbsmithWarning,
    InputError,
    ModelError,
    RangeWarning,
    SolveError,
)

if TYPE_CHECKING:
    from gibbsmith.critical import *
    from gibbsmith.data import *
    from gibbsmith.fits import *
    from gibbsmith.fluid import *
    from gibbsmith.fluid_fit import *
    from gibbsmith.isopleres import *
    from gibbsmith.liquid import *
    from gibbsmith.mixture import *
    from gibbsmith.solid_liquid import *

# Each subject loads on first use, so that a short program pays only for what it calls.
_SUBJECTS = {
    "fluid": ("Fluid",),
    "fits": ("fit", "Fit"),
    "fluid_fit": ("fit_eos", "EosFit"),
    "isopleres": (
        *("BinaryMixture", "BinarySystem", "IsomorphicMixture", "IsomorphicSystem"),
        *("CriticalLocus", "critical_point_from_isoplere"),
    ),
    "mixture": ("Mixture",),
    "critical": (
        *("critical_point", "critical_points", "critical_point_by_scaling"),
        *("critical_point_by_polynomial", "critical_point_by_parametric"),
        *("critical_point_by_jumps", "CriticalPoint", "CriticalPoints", "CriticalEstimate"),
    ),
    "liquid": ("Liquid",),
    "solid_liquid": (
        *("Solid", "Solvent", "SolidLiquid", "fit_liquidus", "compare_liquidus_models"),
        *("LiquidusFit", "liquidus_data", "fit_refractive_index"),
    ),
    "data": ("read", "DataSet", "Citation", "Component", "Skipped"),
}
_HOMES = {name: subject for subject, names in _SUBJECTS.items() for name in names}

if not TYPE_CHECKING:  # type checkers would take a list that they cannot read for an empty one
    __all__ = [
        *_HOMES,
        *("GibbsmithError", "InputError", "DataError", "ModelError", "SolveError"),
        *("GibbsmithWarning", "RangeWarning", "__version__"),
    ]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gibbsmith' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"gibbsmith.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(globals()["__all__"])
