"""The equations that can be fitted, and what is known of their parameters before any data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith._kernels import Kernels
from gibbsmith.errors import InputError, ModelError
from gibbsmith.fitting import Parameter

FORMS = {"extended": "rykov_extended", "paper": "rykov"}
UNITS = {"Tc": "K", "pc": "Pa", "rhoc": "kg/m^3"}


@dataclass(frozen=True)
class _Typical:
    value: float
    spread: float
    lower: float = -math.inf
    upper: float = math.inf
    scale: float = 0.0  # the error beyond which it is undetermined, if not its spread


# In reduced units fluids are much alike. These cover the fits to reference equations from
# helium to decane with room to spare, and only hold what the data leave loose.
_TYPICAL = {
    "x0": _Typical(0.2, 0.12, 0.02, 3.0),
    "e2": _Typical(-0.05, 0.08),
    "e3": _Typical(-0.2, 0.2),
    "e4": _Typical(-0.1, 0.1),
    "e5": _Typical(0.2, 0.15, 0.0),
    "A": _Typical(22.0, 8.0, 0.5),
    "q": _Typical(1.0, 0.4, 0.1),
    "r1": _Typical(2.5, 1.0, 1.15, 6.5),
    "r2": _Typical(6.0, 2.0, 1.15, 20.0),
    "r3": _Typical(4.0, 2.0, 1.15, 20.0),
    "W1": _Typical(-5.0, 15.0),
    "W2": _Typical(-3.0, 12.0),
    "a1": _Typical(6.9, 1.3, 1.0, scale=0.5),
    "A2": _Typical(26.0, 15.0),
    "A3": _Typical(-10.0, 40.0),
    "B2": _Typical(-30.0, 300.0),
    "B3": _Typical(0.0, 100.0),
    "B4": _Typical(0.0, 300.0),
    "C10": _Typical(2.0, 6.0),
    "C20": _Typical(3.0, 15.0),
    "C30": _Typical(4.0, 8.0),
    "C40": _Typical(5.0, 12.0),
    "C50": _Typical(0.0, 12.0),
    "C11": _Typical(-5.0, 60.0),
    "C21": _Typical(0.0, 60.0),
    "C31": _Typical(-10.0, 60.0),
    # The paper's own parameters, about its values for argon.
    "B5": _Typical(0.0, 1000.0),
    "c1": _Typical(1.0, 3.0),
    "c2": _Typical(-3.2, 5.0),
    "c3": _Typical(2.3, 3.0),
    "a2": _Typical(35.0, 20.0),
    "a3": _Typical(-15.0, 30.0),
    "a4": _Typical(-15.0, 20.0),
    "a5": _Typical(-3.0, 30.0),
    "d3": _Typical(40.0, 30.0),
    "d4": _Typical(-28.0, 30.0),
    "d5": _Typical(7.0, 50.0),
    "d6": _Typical(50.0, 100.0),
}
# Held unless they are given bounds. Terms of (19) that matter only far from Tc keep the paper's
# values. No data tell r2 from q and the other ratios, and left free it spoils their errors.
_HELD = {"a0": 6.6, "a6": -3.740174488012, "a7": 4.537955958279, "d7": 65.7919625047, "r2": 7.0}
_EXPONENTS = ("alpha", "beta", "Delta")
# The paper's x1, x2 and x3 scale with x0. The bounds keep their singular lines inside the dome.
_MULTIPLES_OF_X0 = {"x1": "r1", "x2": "r2", "x3": "r3"}
# Free from the start, these would chase the errors of the first guess.
SHAPE = (*_MULTIPLES_OF_X0, *_MULTIPLES_OF_X0.values())
# The first guess of a critical constant is taken to be this good, and a result no better than
# the second figure to be undetermined.
_CRITICAL = {"Tc": (0.03, 0.003), "pc": (0.5, 0.05), "rhoc": (0.2, 0.04)}
_UNFAMILIAR_SPREAD = 50.0


def kernels_of(model: Any) -> Kernels:
    """The generated code of a form's name, or of a user's scaling equation."""
    if isinstance(model, str):
        if model not in (*FORMS, *FORMS.values()):
            raise InputError(f"there is no form {model!r}: choose {' or '.join(FORMS)}")
        return Kernels.builtin(FORMS.get(model, model))
    kernels = Kernels.from_model(model)
    if "two_phase_cv_jacobian" not in kernels.functions:
        raise ModelError(
            f"model {kernels.name} cannot be fitted: write it as a scaling equation, and "
            "decorate it with @scaling_equation"
        )
    return kernels


class Form:
    """One equation, with the values and bounds that the user gave for its parameters."""

    def __init__(self, kernels: Kernels, fixed: Mapping[str, Any], bounds: Mapping[str, Any]):
        self.kernels = kernels
        for name in (*fixed, *bounds):
            if name not in kernels.parameters:
                known = ", ".join(kernels.parameters)
                raise InputError(f"{kernels.name} has no parameter {name!r}: it takes {known}")
            if name in fixed and name in bounds:
                raise InputError(f"{name} is both fixed and bounded")
        self.fixed = {
            name: as_number(name, value, UNITS.get(name, ""), positive=name in (*UNITS, "x0"))
            for name, value in fixed.items()
        }
        self._bounds = {name: _checked_bounds(name, ends) for name, ends in bounds.items()}

    def parameters(self, guess: Mapping[str, float]) -> list[Parameter]:
        """Every parameter, from a guess of the critical constants and perhaps x0."""
        return [self._parameter(name, {**guess, **self.fixed}) for name in self.kernels.parameters]

    def ordered(self, values: Mapping[str, float]) -> dict[str, float]:
        """x1 and x2 can change places, and the smaller one is that of the pseudocritical line."""
        if self.kernels.name != FORMS["paper"] or {"x1", "x2"} & {*self.fixed, *self._bounds}:
            return dict(values)
        x1, x2 = sorted((values["x1"], values["x2"]))
        return {**values, "x1": x1, "x2": x2}

    def _parameter(self, name: str, guess: Mapping[str, float]) -> Parameter:
        default = self.kernels.defaults.get(name, _HELD.get(name))
        held = name in (*_EXPONENTS, *_HELD) and name not in self._bounds and default is not None
        if name in self.fixed or held:
            return Parameter(name, self.fixed.get(name, default or 0.0), fixed=True)
        typical = _typical(name, guess, default)
        lower, upper = self._bounds.get(name, (None, None))
        lower = typical.lower if lower is None else lower
        upper = typical.upper if upper is None else upper
        return Parameter(
            name,
            min(max(guess.get(name, typical.value), lower), upper),
            lower,
            upper,
            prior=(typical.value, typical.spread),
            scale=typical.scale or typical.spread,
        )


def _typical(name: str, guess: Mapping[str, float], default: float | None) -> _Typical:
    if name in _CRITICAL:
        value, (spread, scale) = guess[name], _CRITICAL[name]
        return _Typical(value, spread * value, lower=0.05 * value, scale=scale * value)
    if name in _MULTIPLES_OF_X0:
        ratio, x0 = _TYPICAL[_MULTIPLES_OF_X0[name]], guess.get("x0", _TYPICAL["x0"].value)
        return _Typical(ratio.value * x0, ratio.spread * x0, ratio.lower * x0, ratio.upper * x0)
    start = default or 0.0
    return _TYPICAL.get(name) or _Typical(start, max(_UNFAMILIAR_SPREAD, abs(start)))


def _checked_bounds(name: str, ends: Any) -> tuple[float | None, float | None]:
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"the bounds of {name} must be a pair (lower, upper), not {ends!r:.60}")
    lower, upper = (
        None if end in (None, -math.inf, math.inf) else as_number(name, end, UNITS.get(name, ""))
        for end in ends
    )
    return lower, upper
