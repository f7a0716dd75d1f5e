"""Turn what a caller passes (numbers, lists, Series, Pint quantities) into checked SI values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gibbsmith.errors import GibbsmithError, InputError

Array = NDArray[np.float64]


def as_array(name: str, value: Any, unit: str = "") -> Array:
    """``value`` as float64 in ``unit``. A plain number is taken to be in that unit already."""
    if hasattr(value, "m_as"):
        try:
            value = value.m_as(unit)
        except TypeError:  # Pint's DimensionalityError
            wanted = unit or "a pure number"
            raise InputError(f"{name} is in {value.units}, which is not {wanted}") from None
    if np.ma.isMaskedArray(value):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
        if value is None or array.dtype.kind not in "fiuO":
            raise TypeError
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} must be a real number or an array of them, not {value!r:.60}"
        ) from None


def as_number(name: str, value: Any, unit: str = "", *, positive: bool = False) -> float:
    """One finite number in ``unit``."""
    array = as_array(name, value, unit)
    if array.ndim:
        raise InputError(f"{name} must be one number, not an array of shape {array.shape}")
    if positive:
        require_positive(name, array, unit)
    require(np.isfinite(array), "it must be finite", **{name: (array, unit)})
    return float(array)


def broadcast(**arrays: Array) -> tuple[Array, ...]:
    """The arrays in one common shape, or an error that names each one's shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} has shape {array.shape}" for name, array in arrays.items())
        raise InputError(f"the inputs do not broadcast together: {shapes}") from None


def require(
    holds: Any,
    reason: str,
    error: type[GibbsmithError] = InputError,
    /,
    **values: tuple[Any, str],
) -> None:
    """Raise unless ``holds`` everywhere, naming the first element that fails and its values.

    ``require(T < Tc, "there is no saturation above Tc", T=(T, "K"))``
    """
    failed = ~np.asarray(holds)
    if not failed.any():
        return
    index = tuple(int(i) for i in np.unravel_index(failed.argmax(), failed.shape))
    shown = ", ".join(
        f"{name} = {float(np.broadcast_to(value, failed.shape)[index]):.15g} {unit}".rstrip()
        for name, (value, unit) in values.items()
    )
    if index:
        position = index[0] if len(index) == 1 else index
        shown += f" (element {position}; {failed.sum()} of {failed.size} fail)"
    raise error(f"{shown}: {reason}")


def require_positive(name: str, value: Array, unit: str = "") -> None:
    """Raise unless every element is positive and finite."""
    require(
        (value > 0) & (value < np.inf), "it must be positive and finite", **{name: (value, unit)}
    )


def unwrap(array: Any) -> Any:
    """A Python scalar for a 0-d array, so that scalars in give scalars out."""
    return np.asarray(array).item() if np.ndim(array) == 0 else array
