"""A model's fused kernels, each built into the cache when it is first asked for."""

import hashlib
import threading
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from gibbsmith._inputs import Array
from gibbsmith._kernels import disk_cache
from gibbsmith._kernels.fusion import printing
from gibbsmith._progress import progress

_BUILDING = threading.RLock()


class FusedKernels:
    def __init__(self, module: ModuleType) -> None:
        self._module = module
        self._built: dict[str, Any] = {}

    def array_kernel(self, name: str) -> Any:
        """``kernel(*states, constants, out, first, last)`` fills ``out[:, first:last]``."""
        return self._compiled(name, "array_kernel")

    def point_kernel(self, name: str) -> Any:
        """``kernel(constants, *states)`` takes floats and returns a tuple of floats."""
        return self._compiled(name, "point_kernel")

    def constants_of(self, name: str, parameters: Mapping[str, float]) -> Array:
        return self._fused(name).constants(parameters)

    def _compiled(self, name: str, kind: str) -> Any:
        fused = self._fused(name)
        if kind not in vars(fused):
            with progress(f"Compiling {name}, for the first time only"):
                return getattr(fused, kind)
        return getattr(fused, kind)

    def _fused(self, name: str) -> Any:
        if name not in self._built:
            text = printing.alone(name, getattr(self._module, name).program())
            # Filed under its own text, a kernel outlives any edit that leaves it alone.
            key = hashlib.sha256((printing.primitives() + text).encode()).hexdigest()[:24]
            with _BUILDING:
                self._built[name] = disk_cache.load(key, "kernel", {"kernel.py": text}).FUSED
        return self._built[name]
