"""Call a model of any number of components on one point, from compiled or from plain Python.

A workspace starts with the addresses of the model's compiled functions. A solver therefore
compiles once, and serves every model and every number of components.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gibbsmith._inputs import Array

_SLOTS = 12


@dataclass(frozen=True)
class Interpreted:
    """The workspace of the NumPy back end."""

    call: Callable[..., Any]
    names: Sequence[str]
    ranks: Mapping[str, tuple[list[int], list[int]]]

    def copy(self) -> "Interpreted":
        return self


def evaluate(work: Any, slot: int, T: float, rho: float, x: Array, out: Array) -> None:
    """Write the results of the function in ``slot`` into ``out``, end to end."""
    evaluate_along(work, slot, T, rho, x, x, out)


def evaluate_along(
    work: Any, slot: int, T: float, rho: float, x: Array, more: Array, out: Array
) -> None:
    """The same for a function with further states, which lie end to end in ``more``."""
    if not isinstance(work, Interpreted):
        _one_point()(work, slot, float(T), float(rho), x, more, out)
        return
    name = work.names[slot]
    ranks = work.ranks[name][0]
    states, start = [x, T] if ranks[0] else [T, rho, x], 0
    for rank in ranks[len(states) :]:
        states.append(more[start : (start := start + len(x) ** rank)].reshape((len(x),) * rank))
    results = np.concatenate(work.call(name, *states), axis=None)
    out[: len(results)] = results


def with_addresses(addresses: Sequence[int], values: Array) -> Array:
    """A compiled workspace. It holds only within this process."""
    register()
    work = np.zeros(_SLOTS + len(values))
    work[:_SLOTS].view(np.uint64)[: len(addresses)] = addresses
    work[_SLOTS:] = values
    return work


@cache
def register() -> None:
    """Teach Numba ``evaluate`` and ``evaluate_along``. Making a workspace does so too."""
    import numba
    from llvmlite import ir
    from numba.extending import lower_builtin, type_callable

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        work, x, *more, out = (
            context.make_array(signature.args[place])(context, builder, args[place]).data
            for place in (0, *range(4, len(args)))
        )
        slot, T, rho = (
            context.cast(builder, args[place], signature.args[place], kind)
            for place, kind in enumerate((numba.intp, numba.float64, numba.float64), start=1)
        )
        given = [builder.gep(work, [slot.type(_SLOTS)]), T, rho, x, *(more or [x]), out]
        form = ir.FunctionType(ir.VoidType(), [value.type for value in given])
        address = builder.bitcast(builder.load(builder.gep(work, [slot])), ir.IntType(64))
        builder.call(builder.inttoptr(address, form.as_pointer()), given)
        return context.get_dummy_value()

    def typed(*arrays: Any) -> Any:
        kinds = {(getattr(array, "layout", ""), getattr(array, "dtype", "")) for array in arrays}
        return numba.none if kinds == {("C", numba.float64)} else None

    type_callable(evaluate)(lambda _: lambda work, slot, T, rho, x, out: typed(work, x, out))
    type_callable(evaluate_along)(
        lambda _: lambda work, slot, T, rho, x, more, out: typed(work, x, more, out)
    )
    for function in (evaluate, evaluate_along):
        lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)


def _point(work: Array, slot: int, T: float, rho: float, x: Array, more: Array, out: Array) -> None:
    evaluate_along(work, slot, T, rho, x, more, out)


def _points(
    work: Array, T: Array, rho: Array, x: Array, more: Array, out: Array, first: int, last: int
) -> None:
    work = work.copy()
    for point in range(first, last):
        # An input has one row for each point, or one for all.
        here, density = T[min(point, len(T) - 1), 0], rho[min(point, len(rho) - 1), 0]
        fractions, further = x[min(point, len(x) - 1)], more[min(point, len(more) - 1)]
        evaluate_along(work, 0, here, density, fractions, further, out[point])


@cache
def _one_point() -> Callable[..., None]:
    return _compiled(_point, "w", "i", "f", "f", "r", "r", "w")


@cache
def over_points() -> Callable[..., None]:
    """``run(work, T, rho, x, more, out, first, last)``, for the function in the first slot."""
    return _compiled(_points, "w", "R", "R", "R", "R", "W", "i", "i")


def _compiled(function: Callable[..., None], *letters: str) -> Callable[..., None]:
    """For one signature, of vectors and (in capitals) matrices that are read or written."""
    import numba

    register()
    kinds: dict[str, Any] = {"i": numba.intp, "f": numba.float64}
    for letter in "rwRW":
        kinds[letter] = numba.types.Array(numba.float64, 1 + letter.isupper(), "C", letter in "rR")
    signature = numba.void(*(kinds[letter] for letter in letters))
    try:
        return numba.njit(signature, nogil=True, cache=True)(function)
    except Exception:  # no folder to cache in, or a damaged cache
        return numba.njit(signature, nogil=True)(function)
