"""The generated functions of composition: the mixing rules and the criterion ψ."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gibbsmith._inputs import require
from gibbsmith._kernels import Kernels

# These are called for a few points at a time, which is not worth compiling for.
_FUNCTIONS = Kernels.builtin("kulikov_composition").bind({}, backend="numpy")


def mixed(x: Any, pure: tuple[float, float]) -> Any:
    """An amplitude of the mixture, from those of its components."""
    return _FUNCTIONS.call("mixed", x, *pure)[0]


def diameter_gap(x: Any, d1: tuple[float, float]) -> Any:
    """The coefficient D, from the components' d1."""
    return _FUNCTIONS.call("diameter_gap", x, *d1)[0]


def psi(x: Any, locus: Mapping[str, Any], a21: Any) -> Any:
    """ψ, which is infinite for a pure fluid and where dTc/dx = 0."""
    value, sign = _psi(x, locus, a21)
    reason = "psi has no limit where a21 = 0 in a pure fluid, or together with dTc_dx"
    require(~np.isnan(value), reason, x=(x, ""))
    return np.copysign(value, sign)


def finite_psi(x: Any, locus: Mapping[str, Any], a21: Any) -> Any:
    """A positive multiple of ψ that has no poles, for finding where its sign changes."""
    return _psi(x, locus, a21)[1]


def _psi(x: Any, locus: Mapping[str, Any], a21: Any) -> Any:
    needed = (locus[name] for name in ("Tc", "rhoc_molar", "dTc_dx", "drhoc_molar_dx"))
    return _FUNCTIONS.call("psi", x, *needed, a21)
