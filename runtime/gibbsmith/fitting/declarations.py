"""A fit's parameters, from what a model declares of them and what the user asks."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith.errors import InputError
from gibbsmith.fitting.problem import Parameter


def declared(kernels: Any, values: Mapping[str, float]) -> list[Parameter]:
    """Each of a model's parameters at ``values``, with its bounds and prior."""
    return [declared_as(kernels, name, name, values[name], values) for name in kernels.parameters]


def declared_as(
    kernels: Any, name: str, label: str, value: float, values: Mapping[str, float]
) -> Parameter:
    """One parameter, or one entry of an array, which the fit knows as ``label``.

    Unless it says otherwise, a parameter with a default is held, if any other has none.
    """
    known = kernels.facts.get("declared", {}).get(name, {})
    size = values[known["times"]] if "times" in known else 1.0
    spread = known["spread"] * size if "spread" in known else None
    optional = name in kernels.defaults and len(kernels.defaults) < len(kernels.parameters)
    return Parameter(
        label,
        value,
        known.get("lower", -math.inf) * size,
        known.get("upper", math.inf) * size,
        fixed=known.get("held", optional),
        prior=(known["typical"] * size, spread) if spread and "typical" in known else None,
        scale=spread,
        unit=known.get("unit", ""),
    )


def bounded(parameter: Parameter, ends: Any) -> Parameter:
    """With the user's ``(lower, upper)``, where None keeps the model's, and moved inside."""
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(
            f"the bounds of {parameter.name} must be a pair (lower, upper), not {ends!r:.60}"
        )
    lower, upper = (
        own
        if end in (None, -math.inf, math.inf)
        else as_number(parameter.name, end, parameter.unit)
        for end, own in zip(ends, (parameter.lower, parameter.upper), strict=True)
    )
    value = min(max(parameter.value, lower), upper)
    return replace(parameter, value=value, lower=lower, upper=upper, fixed=False)
