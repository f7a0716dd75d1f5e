"""Soave's equation as a user would write it, with constants near propane's and a poor guess."""

from typing import Any

from sympy import log, sqrt

from gibbsmith_derive import helmholtz

TRUE = {"a": 490.0, "b": 1.42e-3, "m": 0.7}
ROUGH = {"a": 400.0, "b": 1.6e-3, "m": 0.4}


@helmholtz
def cubic(T: Any, rho: Any, *, a: Any, b: Any, m: Any, R: Any = 188.55) -> Any:
    pull = a * (1 + m * (1 - sqrt(T / 370))) ** 2
    return R * T * (log(rho / (1 - b * rho)) - 8 * log(T)) - pull / b * log(1 + b * rho)
