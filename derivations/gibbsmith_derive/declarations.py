"""What a model may say of its parameters, in the annotations of its function."""

import inspect
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from gibbsmith.errors import ModelError


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """What is known of a parameter before any data. It is mainly for fits.

    Write ``b: Parameter(unit="m^3/kg", lower=0)``, or ``Annotated[PerComponent, Parameter(...)]``.

    Args:
        unit: Its SI unit, for tables and for values that are given with a unit.
        lower, upper: The bounds that a fit keeps.
        typical: A usual value, from which `fit_eos` starts.
        spread: How far it may well lie from ``typical``: the two make a Gaussian prior. Alone, it
            is the standard error beyond which the parameter counts as undetermined.
        held: Whether a fit leaves it alone unless it is named.
        times: Another parameter, of which the four numbers above are multiples.
    """

    unit: str | None = None
    lower: float | None = None
    upper: float | None = None
    typical: float | None = None
    spread: float | None = None
    held: bool | None = None
    times: str | None = None

    def __post_init__(self) -> None:
        for name, value in self._stated().items():
            kind = {"unit": str, "times": str, "held": bool}.get(name, (int, float))
            if not isinstance(value, kind) or value != value:
                raise ModelError(f"Parameter({name}={value!r:.40}) is not possible")
        lower = -math.inf if self.lower is None else self.lower
        upper = math.inf if self.upper is None else self.upper
        if not lower < upper:
            raise ModelError(f"the bounds of a Parameter leave no room: {lower:g} to {upper:g}")
        if self.typical is not None and not lower <= self.typical <= upper:
            raise ModelError(f"Parameter(typical={self.typical:g}) lies outside its bounds")
        if self.spread is not None and not 0 < self.spread < math.inf:
            raise ModelError(f"Parameter(spread={self.spread:g}) must be positive and finite")

    def _stated(self) -> dict[str, Any]:
        unstated = (None, math.inf, -math.inf)
        return {name: value for name, value in asdict(self).items() if value not in unstated}


def declared(function: Callable[..., Any]) -> dict[str, dict[str, Any]]:
    """By parameter, what its annotation states, as data for a generated module's facts."""
    names, found = inspect.signature(function).parameters, {}
    for name, annotation in inspect.get_annotations(function).items():
        annotation = _resolved(function, name, annotation)
        for mark in (annotation, *getattr(annotation, "__metadata__", ())):
            if isinstance(mark, Parameter):
                found[name] = mark._stated()
                if mark.times is not None and mark.times not in names:
                    raise ModelError(
                        f"model {function.__name__}: {name} is declared as a multiple of "
                        f"{mark.times}, which is no parameter"
                    )
    return found


def _resolved(function: Callable[..., Any], name: str, annotation: Any) -> Any:
    """Under ``from __future__ import annotations``, Python keeps them as text until asked."""
    if not isinstance(annotation, str):
        return annotation
    try:
        return inspect.get_annotations(function, eval_str=True)[name]
    except NameError as error:
        if "Parameter" in annotation:
            raise ModelError(f"model {function.__name__}: declaring {name}: {error}") from None
        return None
