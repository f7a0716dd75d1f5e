"""Call a model's generated functions with fixed parameters, on floats or on arrays."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Protocol

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels.threads import in_pieces

PointFunction = Callable[..., tuple[float, ...]]


class Modules(Protocol):
    """A model's generated modules."""

    name: str
    fingerprint: str
    parameters: tuple[str, ...]
    defaults: dict[str, float]
    facts: dict[str, Any]
    functions: dict[str, tuple[tuple[str, ...], tuple[str, ...]]]

    def module(self, backend: str) -> Any: ...

    def bind(self, parameters: Mapping[str, Any], backend: str | None = None) -> "Bound": ...


class Bound:
    """Generated functions with their parameters fixed. Each returns a tuple of its outputs."""

    def __init__(self, kernels: Modules, parameters: dict[str, float], backend: str) -> None:
        self.kernels, self.parameters, self.backend = kernels, parameters, backend
        self._constants: dict[str, Array] = {}
        self._points: dict[str, PointFunction] = {}

    def call(self, name: str, *states: Any) -> tuple[Any, ...]:
        """Floats for floats, and otherwise arrays in the broadcast shape of the states."""
        for state in states:
            if not isinstance(state, float | int):
                break
        else:
            return self.point(name)(*states)
        if self.backend == "numpy":
            return self._call_numpy(name, states)
        arrays = [np.asarray(state, dtype=np.float64) for state in states]
        if len({array.shape for array in arrays}) > 1:
            arrays = list(np.broadcast_arrays(*arrays))
        shape = arrays[0].shape
        out = np.empty((len(self.kernels.functions[name][1]), math.prod(shape)))
        flat = [array.reshape(-1) for array in arrays]
        in_pieces(out.shape[1], lambda first, last: self.fill(name, flat, out, first, last))
        return tuple(out.reshape(len(out), *shape))

    def fill(self, name: str, states: list[Array], out: Array, first: int, last: int) -> None:
        """Write the outputs for points ``first`` to ``last`` of flat arrays into ``out``."""
        if self.backend == "numpy":
            out[:, first:last] = self._call_numpy(name, [state[first:last] for state in states])
            return
        kernel = self.kernels.module("numba").array_kernel(name)
        kernel(*map(_read_only, states), self._constants_of(name), out, first, last)

    def point(self, name: str) -> PointFunction:
        """The function for one point, with the least overhead."""
        if name not in self._points:
            if self.backend == "numpy":
                self._points[name] = lambda *x: tuple(map(float, self._call_numpy(name, x)))
            else:
                kernel = self.kernels.module("numba").point_kernel(name)
                self._points[name] = partial(kernel, self._constants_of(name))
        return self._points[name]

    def _constants_of(self, name: str) -> Array:
        if name not in self._constants:
            module = self.kernels.module("numba")
            self._constants[name] = module.constants_of(name, self.parameters)
        return self._constants[name]

    def _call_numpy(self, name: str, states: Any) -> tuple[Any, ...]:
        state_names, outputs = self.kernels.functions[name]
        parameters = self.parameters
        if not parameters.keys().isdisjoint(state_names):
            parameters = {key: value for key, value in parameters.items() if key not in state_names}
        results = getattr(self.kernels.module("numpy"), name)(*states, **parameters)
        return results if len(outputs) > 1 else (results,)

    def __reduce__(self) -> tuple[Any, ...]:
        # The other process may lack Numba, and then chooses for itself.
        backend = "numpy" if self.backend == "numpy" else None
        return self.kernels.bind, (self.parameters, backend)


def _read_only(array: Array) -> Array:
    """Numba asks whether an array is writable, and NumPy warns if it is a broadcast one."""
    view = array.view()
    view.flags.writeable = False
    return view
