"""A model's generated modules: what they hold, and which back end runs them."""

import difflib
import inspect
import os
import pkgutil
import sys
import threading
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith._kernels import disk_cache
from gibbsmith._kernels.bound import Bound
from gibbsmith._progress import progress
from gibbsmith.errors import InputError, ModelError, warn

_BUILTIN_PACKAGE = "gibbsmith_generated"
_LOADING = threading.RLock()


class Kernels:
    """The generated functions of one model. Get it from ``builtin`` or ``from_model``."""

    def __init__(self, name: str, key: str = "", sources: Mapping[str, str] | None = None) -> None:
        self.name = name
        self.fingerprint = key  # empty for a built-in model
        self._sources = sources
        self._modules: dict[str, Any] = {}
        module = self.module("numpy")
        self.parameters: tuple[str, ...] = module.PARAMETERS
        self.defaults: dict[str, float] = module.DEFAULTS
        self.facts: dict[str, Any] = module.FACTS
        self.functions: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = module.FUNCTIONS

    @staticmethod
    def builtin(name: str) -> "Kernels":
        """A model that ships in ``gibbsmith_generated``."""
        if name not in _builtin_names():
            raise ModelError(f"there is no built-in model named {name!r}")
        return _builtin(name)

    @staticmethod
    def builtin_names(kind: str) -> list[str]:
        """The built-in models whose facts name this kind."""
        return [name for name in _builtin_names() if _builtin(name).facts.get("kind") == kind]

    @staticmethod
    def from_model(model: Any) -> "Kernels":
        """A user's model, generated once and then found in the cache by its fingerprint."""
        if not hasattr(model, "fingerprint") or isinstance(model, type):
            raise ModelError(
                f"{getattr(model, '__name__', model)!r} is not a model: decorate the function "
                "with @helmholtz, @mixture_helmholtz or @excess_gibbs"
            )
        key = model.fingerprint()
        with _LOADING:
            if key not in _BY_FINGERPRINT:
                with progress(f"Deriving {model.name}"):
                    sources = disk_cache.read(key) or model.sources(["numpy"])
                _from_sources(model.name, key, sources)
            return _BY_FINGERPRINT[key]

    def bind(self, parameters: Mapping[str, Any], backend: str | None = None) -> Bound:
        """The functions with their parameters fixed."""
        unknown = [name for name in parameters if name not in self.parameters]
        if unknown:
            close = difflib.get_close_matches(str(unknown[0]), self.parameters, n=1)
            hint = f"did you mean {close[0]}?" if close else self._parameter_list()
            raise ModelError(f"model {self.name} has no parameter {unknown[0]}: {hint}")
        given = {**self.defaults, **parameters}
        missing = [name for name in self.parameters if name not in given]
        if missing:
            raise ModelError(f"model {self.name} needs a value for {', '.join(missing)}")
        values = {name: _finite(name, given[name]) for name in self.parameters}
        return Bound(self, values, choose_backend(backend))

    def module(self, backend: str) -> Any:
        if backend not in self._modules:
            with _LOADING:
                self._modules[backend] = self._load(backend)
        return self._modules[backend]

    def _load(self, backend: str) -> Any:
        if backend == "numba" and hasattr(module := self.module("numpy"), "RANKS"):
            from gibbsmith._kernels.components.machine_code import Compiled

            source = (self._sources or {}).get(f"{self.name}.py") or inspect.getsource(module)
            return Compiled(module, source)
        if backend == "numba":
            from gibbsmith._kernels.fusion.built import FusedKernels

            return FusedKernels(self.module("numpy"))
        if self._sources is None:
            return import_module(f"{_BUILTIN_PACKAGE}.{self.name}")
        return disk_cache.load(self.fingerprint, self.name, self._sources)

    def _parameter_list(self) -> str:
        return f"it takes {', '.join(self.parameters) or 'none'}"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._sources is None:
            return _builtin, (self.name,)
        # With its sources, so that a worker needs neither SymPy nor the same cache.
        return _from_sources, (self.name, self.fingerprint, self._sources)


_BY_FINGERPRINT: dict[str, Kernels] = {}


@cache
def _builtin_names() -> list[str]:
    files = pkgutil.iter_modules(import_module(_BUILTIN_PACKAGE).__path__)
    return sorted(file.name for file in files if not file.name.startswith("_"))


@cache
def _builtin(name: str) -> Kernels:
    return Kernels(name)


def _from_sources(name: str, key: str, sources: Mapping[str, str]) -> Kernels:
    with _LOADING:
        if key not in _BY_FINGERPRINT:
            _BY_FINGERPRINT[key] = Kernels(name, key, sources)
        return _BY_FINGERPRINT[key]


def _finite(name: str, value: Any) -> float:
    if isinstance(value, float) and value - value == 0:
        return float(value)
    if hasattr(value, "to_base_units"):  # a model's parameters are in SI
        value = value.to_base_units().magnitude
    try:
        return as_number(f"parameter {name}", value)
    except InputError as error:
        raise ModelError(str(error)) from None


def choose_backend(asked: str | None) -> str:
    """The back end that was asked for, else GIBBSMITH_BACKEND, else Numba if it is installed."""
    backend = asked or os.environ.get("GIBBSMITH_BACKEND") or None
    if backend not in (None, "numpy", "numba"):
        raise InputError(f"the back end must be 'numba' or 'numpy', not {backend!r}")
    if backend == "numpy" or _numba_works():
        return backend or "numba"
    if backend and "numba" in sys.modules and getattr(sys.modules["numba"], "config", None):
        raise InputError("the back end 'numba' cannot run while NUMBA_DISABLE_JIT is set")
    if backend:
        raise InputError("the back end 'numba' needs Numba: pip install numba")
    return "numpy"


@cache
def _numba_works() -> bool:
    try:
        import numba
    except ImportError as error:
        if error.name != "numba":  # installed, but at odds with this NumPy
            warn(f"Numba does not load ({error}), so the slower NumPy modules are used")
        return False
    return not numba.config.DISABLE_JIT
