"""The door to models of any number of components, whose arrays have them on the last axes."""

import difflib
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import pointwise
from gibbsmith._kernels.components.parameters import checked, in_si
from gibbsmith._kernels.modules import Kernels, choose_backend
from gibbsmith._kernels.threads import in_pieces
from gibbsmith.errors import InputError, ModelError

GAS_CONSTANT = 8.31446261815324
_KINDS = ("mixture_helmholtz", "vector_excess_gibbs")
# A built-in module has it before its name where a binary model has that name already.
_PREFIX = "multicomponent_"


class ComponentKernels:
    """The generated functions of one such model. Get it from ``builtin`` or ``from_model``."""

    def __init__(self, kernels: Kernels) -> None:
        module = kernels.module("numpy")
        if not hasattr(module, "RANKS"):
            raise ModelError(
                f"model {kernels.name} is not written for any number of components: it needs the "
                "vector x, under @mixture_helmholtz or @excess_gibbs"
            )
        self._kernels, self.module = kernels, kernels.module
        self.fingerprint = kernels.fingerprint
        self.name = kernels.name if self.fingerprint else _known_as(kernels.name)
        self.parameters, self.defaults = kernels.parameters, kernels.defaults
        self.facts, self.functions = kernels.facts, kernels.functions
        self.ranks: dict[str, int] = dict(zip(self.parameters, module.PARAMETER_RANKS, strict=True))
        self.function_ranks: dict[str, tuple[list[int], list[int]]] = module.RANKS

    @staticmethod
    def builtin(name: str) -> "ComponentKernels":
        """A model that ships in ``gibbsmith_generated``, by a name such as "peng-robinson"."""
        stem = name.lower().replace("-", "_") if isinstance(name, str) else ""
        for candidate in (_PREFIX + stem, stem):
            with suppress(ModelError):
                return ComponentKernels(Kernels.builtin(candidate))
        known = (name for kind in _KINDS for name in ComponentKernels.builtin_names(kind))
        raise ModelError(
            f"there is no built-in model named {name!r} for any number of components: "
            f"choose from {', '.join(known)}"
        )

    @staticmethod
    def builtin_names(kind: str) -> list[str]:
        """The built-in models of one kind."""
        return sorted(map(_known_as, Kernels.builtin_names(kind)))

    @staticmethod
    def from_model(model: Any) -> "ComponentKernels":
        """A user's model, generated once and then found in the cache by its fingerprint."""
        return ComponentKernels(Kernels.from_model(model))

    def bind(
        self,
        parameters: Mapping[str, Any],
        components: int | None = None,
        backend: str | None = None,
    ) -> "ComponentBound":
        """The functions with their parameters fixed. One number fills a whole array."""
        self.require_known(parameters)
        given = {**self.defaults, **parameters}
        if missing := [name for name in self.parameters if name not in given]:
            raise ModelError(f"model {self.name} needs a value for {', '.join(missing)}")
        arrays = {name: in_si(name, given[name], self.facts) for name in self.parameters}
        if components is None:
            sizes = (
                len(array) for name, array in arrays.items() if array.ndim and self.ranks[name]
            )
            components = next(sizes, None)
        if not components:
            raise ModelError(
                f"model {self.name} cannot tell the number of components: give a parameter with "
                "one value for each"
            )
        values = {
            name: checked(
                name, array, (components,) * self.ranks[name], self.facts, self.defaults.get(name)
            )
            for name, array in arrays.items()
        }
        return ComponentBound(self, values, components, choose_backend(backend))

    def require_known(self, names: Any) -> None:
        """Raise unless each is the name of a parameter."""
        for name in names:
            if name not in self.ranks:
                close = difflib.get_close_matches(str(name), self.parameters, n=1)
                listed = f"it takes {', '.join(self.parameters) or 'none'}"
                hint = f"did you mean {close[0]}?" if close else listed
                raise ModelError(f"model {self.name} has no parameter {name}: {hint}")

    def __reduce__(self) -> tuple[Any, ...]:
        return ComponentKernels, (self._kernels,)


class ComponentBound:
    """Generated functions with their parameters fixed. Each returns a tuple of its outputs."""

    def __init__(
        self, kernels: ComponentKernels, parameters: dict[str, Any], components: int, backend: str
    ) -> None:
        self.kernels, self.components, self.backend = kernels, components, backend
        self.parameters: Mapping[str, Any] = MappingProxyType(parameters)
        self._prepared: dict[str, tuple[Any, ...]] = {}

    def size(self, name: str) -> int:
        """The length of one point's results, laid end to end."""
        return sum(self.components**rank for rank in self.kernels.function_ranks[name][1])

    def workspace(self, names: Sequence[str]) -> Any:
        """What ``pointwise.evaluate`` takes, with a slot for each of these functions in turn."""
        if self.backend == "numpy":
            return pointwise.Interpreted(self.call, names, self.kernels.function_ranks)
        compiled = self.kernels.module("numba")
        values = compiled.workspace(self.components, self.parameters.values())
        return pointwise.with_addresses(list(map(compiled.address, names)), values)

    def call(self, name: str, *states: Any, direction: Mapping[str, Any] | None = None) -> Any:
        """Floats for one point's scalars, and otherwise arrays with the components last.

        ``direction`` gives the rates of the parameters, for the function that takes them.
        """
        if direction is not None:
            self.kernels.require_known(direction)
            states += tuple(direction.get(key, 0.0) for key in self.parameters)
        arrays = self._arrays(states, self.kernels.function_ranks[name][0])
        if self.backend == "numpy":
            results = getattr(self.kernels.module("numpy"), name)(*arrays, **self.parameters)
            results = results if isinstance(results, tuple) else (results,)
            return tuple(result if result.ndim else float(result) for result in results)
        work, ranks, own, pieces, size = self._prepared.get(name) or self._prepare(name)
        shape, flat = self._flattened(arrays, ranks)
        scalars = [array for array, rank in zip(flat[:own], ranks, strict=False) if not rank]
        x = flat[ranks.index(1)]
        more = _side_by_side(flat[own:]) if len(flat) > own + 1 else flat[-1]  # which may be unused
        out, run = np.empty((math.prod(shape), size)), pointwise.over_points()
        in_pieces(
            len(out),
            lambda first, last: run(work, scalars[0], scalars[-1], x, more, out, first, last),
        )
        if not shape:
            row = out[0]
            return tuple(
                row[at].reshape(axes) if axes else float(row[at][0]) for at, axes in pieces
            )
        return tuple(out[:, at].reshape(shape + axes) for at, axes in pieces)

    def _prepare(self, name: str) -> tuple[Any, ...]:
        n, pieces, start = self.components, [], 0
        ranks, result_ranks = self.kernels.function_ranks[name]
        for rank in result_ranks:
            pieces.append((slice(start, start := start + n**rank), (n,) * rank))
        own = min(len(states) for states, _ in self.kernels.function_ranks.values())
        self._prepared[name] = self.workspace([name]), ranks, own, pieces, start
        return self._prepared[name]

    def _arrays(self, states: Sequence[Any], ranks: Sequence[int]) -> list[Array]:
        n, arrays = self.components, [np.asarray(state, dtype=np.float64) for state in states]
        for place, (array, rank) in enumerate(zip(arrays, ranks, strict=True)):
            if rank and not array.ndim and place > ranks.index(1):
                arrays[place] = np.full((n,) * rank, array)
            elif rank and array.shape[-rank:] != (n,) * rank:
                # Compiled code would read beyond the end of a short array.
                raise InputError(f"an array of shape {array.shape} does not fit {n} components")
        return arrays

    def _flattened(self, arrays: list[Array], ranks: Sequence[int]) -> tuple[Any, list[Array]]:
        """The shape of the points, and each state with one row for each point or one for all."""
        n = self.components
        shapes = [a.shape[: a.ndim - rank] for a, rank in zip(arrays, ranks, strict=True)]
        varied = set(shapes) - {()}
        shape = np.broadcast_shapes(*varied) if len(varied) > 1 else next(iter(varied), ())
        flat = []
        for array, own, rank in zip(arrays, shapes, ranks, strict=True):
            if own and own != shape:
                array = np.broadcast_to(array, shape + (n,) * rank)
            flat.append(np.ascontiguousarray(array).reshape(-1, n**rank))
        return shape, flat

    def __reduce__(self) -> tuple[Any, ...]:
        # The other process may lack Numba, and then chooses for itself.
        backend = "numpy" if self.backend == "numpy" else None
        return self.kernels.bind, (dict(self.parameters), self.components, backend)


def _side_by_side(arrays: Sequence[Array]) -> Array:
    (rows,) = np.broadcast_shapes(*(array.shape[:1] for array in arrays))
    return np.hstack([np.broadcast_to(array, (rows, array.shape[1])) for array in arrays])


def _known_as(name: str) -> str:
    return name.removeprefix(_PREFIX).replace("_", "-")
