"""The results of a fluid's phase equilibrium. ``valid`` is false where ``on_error`` gave NaN."""

from collections.abc import Mapping
from typing import Any, ClassVar

from gibbsmith.fluid.caveats import Guarded

_UNITS = {
    "T": "K",
    **dict.fromkeys(("rho", "rho_liquid", "rho_vapor"), "kg/m3"),
    **dict.fromkeys(("p", "p_liquid", "p_vapor"), "Pa"),
}


class FluidCriticalPoint(Guarded):
    """Where liquid and vapour become one."""

    units: ClassVar[Mapping[str, str]] = _UNITS
    T: float
    rho: float
    p: float


class Saturation(Guarded):
    """Coexisting liquid and vapour."""

    units: ClassVar[Mapping[str, str]] = _UNITS
    T: Any
    p: Any
    rho_liquid: Any
    rho_vapor: Any
    valid: Any


class Branches(Guarded):
    """A line inside the dome, with the pressure that a single phase would have on each side."""

    units: ClassVar[Mapping[str, str]] = _UNITS
    T: Any
    rho_liquid: Any
    rho_vapor: Any
    p_liquid: Any
    p_vapor: Any
    valid: Any
