"""Check the value of a parameter against what its model declares."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array
from gibbsmith.errors import InputError, ModelError, warn


def in_si(name: str, value: Any, facts: Mapping[str, Any]) -> Array:
    unit = facts["declared"].get(name, {}).get("unit", "")
    if not unit and hasattr(value, "to_base_units"):
        value = value.to_base_units().magnitude
    try:
        return as_array(f"parameter {name}", value, unit)
    except InputError as error:
        raise ModelError(str(error)) from None


def checked(
    name: str, given: Array, shape: tuple[int, ...], facts: Mapping[str, Any], default: float | None
) -> Any:
    """A float, or a read-only copy of the full shape. One number fills a whole array."""
    if given.ndim and given.shape != shape:
        wanted = ("one number", "{} values, one for each component", "a {} x {} matrix")[len(shape)]
        raise ModelError(
            f"parameter {name} must be {wanted.format(*shape)}, but has shape {given.shape}"
        )
    array = np.full(shape, given)

    def refuse(wrong: Any, reason: str) -> None:
        if wrong.any():
            raise ModelError(f"parameter {_entry(name, array, wrong)}: {reason}")

    refuse(~np.isfinite(array), "it must be finite")
    if name in facts.get("positive", ()):
        refuse(array <= 0, "it must be positive")
    if name in facts.get("zero_diagonal", ()):
        if not given.ndim:
            np.fill_diagonal(array, 0.0)
        refuse(np.diag(array.diagonal() != 0), "a component with itself must have 0")
    elif len(shape) == 2 and not given.ndim and given and default == 0:
        warn(
            f"{name} = {given:g} fills the whole matrix, with each component against itself: "
            f"give a matrix, or declare zero_diagonal=[{name!r}] on the model"
        )
    _warn_beyond_bounds(name, array, facts["declared"].get(name, {}))
    if len(shape) == 2 and (array != array.T).any():
        array = _of_lopsided(name, array, facts)
    array.flags.writeable = False
    return array if shape else float(array)


def _warn_beyond_bounds(name: str, array: Array, declared: Mapping[str, Any]) -> None:
    for bound, beyond in (("lower", np.less), ("upper", np.greater)):
        if bound in declared and "times" not in declared:
            wrong, unit = beyond(array, declared[bound]), declared.get("unit")
            if wrong.any():
                warn(
                    f"parameter {_entry(name, array, wrong)} is beyond the model's {bound} bound "
                    f"of {declared[bound]:g}" + (f": is it in {unit}?" if unit else "")
                )


def _of_lopsided(name: str, array: Array, facts: Mapping[str, Any]) -> Array:
    wrong = np.triu(np.abs(array - array.T) > 1e-12 * np.abs(array))
    symmetric = name in facts.get("symmetric", ())
    if wrong.any() and (symmetric or name in facts.get("unordered", ())):
        i, j = np.argwhere(wrong)[0]
        both = f"{_entry(name, array, wrong)} and {name}[{j}, {i}] = {array[j, i]:.15g}"
        if symmetric:
            raise ModelError(f"parameter {name} must be symmetric, but {both}")
        warn(
            f"parameter {name} is not symmetric ({both}), though the model cannot tell the two "
            "apart: give both, if one value is meant for the pair"
        )
    return (array + array.T) / 2 if symmetric else array


def _entry(name: str, array: Array, chosen: Any) -> str:
    """The first of the chosen entries, with its value."""
    at = tuple(np.argwhere(chosen)[0].tolist())
    return f"{name}{list(at) if at else ''} = {array[at]:.15g}"
