"""Run one source either compiled or interpreted, and import Numba only for the first."""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import pointwise
from gibbsmith._progress import progress

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counts (_nrt) the code compiles and runs faster, but cannot use the heap.
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_PARTS: list[Callable[..., Any]] = []
_ENTRIES: dict[Callable[..., Any], Any] = {}
_COMPILING = threading.Lock()


def compilable(function: Function) -> Function:
    """Mark a function that compiled code may call. It stays plain Python."""
    _PARTS.append(function)
    return function


def vector(size: int) -> Array:
    """Scratch space. Compiled, it is on the stack: never return it, nor ask for it in a loop."""
    return np.empty(size)


def matrix(rows: int, columns: int) -> Array:
    """Scratch space, as ``vector``."""
    return np.empty((rows, columns))


def run(function: Callable[..., Any], work: Any, *arguments: Any) -> Any:
    """Call a solver, compiled if the model's workspace is. Arrays must be contiguous."""
    if isinstance(work, np.ndarray):
        with _COMPILING:
            if function not in _ENTRIES:
                with progress("Compiling the mixture solvers, for the first time only"):
                    _ENTRIES[function] = _compiled(function, (work, *arguments))
        return _ENTRIES[function](work, *arguments)
    with np.errstate(all="ignore"):
        return function(work, *arguments)


def _compiled(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    import numba

    from gibbsmith._kernels.fusion.primitives import _compile

    _teach_numba()
    twin = _twin(function)
    # Numba's cache watches the entry's own file only, and would miss a change in what it calls.
    twin.__qualname__ += f"_{_digest()[:16]}"
    return _compile(numba.njit(nogil=True, **_OPTIONS)(twin), tuple(map(numba.typeof, arguments)))


def _twin(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of a function, which calls the compiled parts in place of the plain ones."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if any(names.get(name) is part for part in _PARTS):
            names[name] = _compiled_part(names[name])
    return FunctionType(function.__code__, names)


@cache
def _compiled_part(function: Callable[..., Any]) -> Any:
    import numba

    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(_twin(function))


@cache
def _digest() -> str:
    files = [*sorted(Path(__file__).parent.glob("*.py")), Path(pointwise.__file__)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@cache
def _teach_numba() -> None:
    from numba import float64, intp
    from numba.extending import lower_builtin, type_callable
    from numba.np.arrayobj import populate_array

    pointwise.register()

    def on_stack(context: Any, builder: Any, signature: Any, shape: Any) -> Any:
        item = context.get_constant(intp, 8)
        size = shape[0] if len(shape) == 1 else builder.mul(*shape)
        strides = [item] if len(shape) == 1 else [builder.mul(shape[1], item), item]
        array = context.make_array(signature.return_type)(context, builder)
        data = builder.alloca(context.get_data_type(float64), size)
        populate_array(array, data, list(shape), strides, item, meminfo=None)
        return array._getvalue()

    type_callable(vector)(lambda _: lambda size: float64[::1])
    type_callable(matrix)(lambda _: lambda rows, columns: float64[:, ::1])
    lower_builtin(vector, intp)(on_stack)
    lower_builtin(matrix, intp, intp)(on_stack)
