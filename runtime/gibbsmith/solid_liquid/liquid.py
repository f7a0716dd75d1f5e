"""A liquid's generated functions with their parameters set. Compositions are ``x[component]``."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Bound, Kernels
from gibbsmith.errors import InputError, ModelError

BUILTIN_MODELS = ("ideal", "rsm", "qrsm", "subregular", "eflcp", "vdas", "nrtl", "wilson")
# Below this many points NumPy is done in milliseconds, and nobody waits for the compiler.
_WORTH_COMPILING = 100_000
# A result that is the same at both of these fractions has reached its limit.
_TRACES = (1e-30, 1e-60)


def kernels_of(model: Any) -> Kernels:
    """The generated functions of a built-in name or of an ``@excess_gibbs`` model."""
    if isinstance(model, str):
        if model.lower() not in BUILTIN_MODELS:
            raise InputError(
                f"there is no model {model!r:.60}: the built-in ones are "
                f"{', '.join(BUILTIN_MODELS)}"
            )
        return Kernels.builtin(model.lower())
    if getattr(model, "facts", {}).get("kind") != "excess_gibbs":
        raise ModelError(
            "the model must be a built-in name or a function decorated with @excess_gibbs, "
            f"not {getattr(model, 'name', model)!r:.60}"
        )
    return model if isinstance(model, Kernels) else Kernels.from_model(model)


def is_builtin(kernels: Kernels) -> bool:
    return not kernels.fingerprint


def binary_fractions(s: Any) -> Array:
    """(x1, x2) at s = ln(x2/x1), a coordinate that resolves a trace of either component."""
    return 1 / (1 + np.exp(np.multiply.outer([1.0, -1.0], s)))


class Liquid:
    """One model with one set of parameter values."""

    def __init__(self, kernels: Kernels, values: Mapping[str, float]) -> None:
        self.kernels = kernels
        self._for_few = kernels.bind(values, backend="numpy")
        self.parameters = dict(self._for_few.parameters)
        self.depends_on_temperature: bool = kernels.facts["depends_on_temperature"]

    @cached_property
    def _for_many(self) -> Bound:
        return self.kernels.bind(self.parameters)

    def call(self, name: str, *states: Any) -> tuple[Any, ...]:
        """The outputs of one generated function."""
        many = np.broadcast(*states).size >= _WORTH_COMPILING
        outputs = (self._for_many if many else self._for_few).call(name, *states)
        if is_builtin(self.kernels) or all(np.isfinite(output).all() for output in outputs):
            return outputs
        return self._with_limits(name, states, np.array(outputs))

    def _with_limits(self, name: str, states: Any, outputs: Array) -> tuple[Any, ...]:
        """UNIQUAC as usually written is 0/0 at a fraction of 0. Take the limit, if there is one."""
        count = self.kernels.facts["components"]
        near, nearer = (
            np.array(
                self._for_few.call(
                    name, *(np.maximum(x, trace) for x in states[:count]), *states[count:]
                )
            )
            for trace in _TRACES
        )
        settled = np.isclose(near, nearer, rtol=1e-12, atol=1e-12)
        return tuple(np.where(settled & ~np.isfinite(outputs), nearer, outputs))

    def each(self, name: str, x: Any, T: Any) -> tuple[Any, ...]:
        """A function that has one output per component."""
        return self.call(name, *x, T)

    def one(self, name: str, x: Any, T: Any) -> Any:
        """A function that has one output for the whole mixture."""
        return self.call(name, *x, T)[0]

    def ln_gamma(self, x: Any, T: Any) -> Array:
        return np.array(self.each("ln_gamma", x, T))

    def ln_activity(self, x: Array, T: Any) -> Array:
        """ln(x γ); ``x[k]`` must have as many axes as ``T``, or more."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(x) + self.ln_gamma(x, T)

    def slopes(self, x: Any, T: Any) -> Array:
        """``[k, j]`` is ∂ln a_k/∂ln n_j, and ``[k, -1]`` is ∂ln a_k/∂T."""
        outputs = np.array(self.call("ln_activity_slopes", *x, T))
        return outputs.reshape(len(x), len(x) + 1, *outputs.shape[1:])

    def jacobian(self, x: Any, T: Any) -> Array:
        """``[k, p]`` is the derivative of ln γ_k by parameter p."""
        shape = (len(x), len(self.parameters), *np.broadcast(*x, T).shape)
        if not self.parameters:
            return np.empty(shape)
        return np.reshape(self.call("ln_gamma_jacobian", *x, T), shape)

    def branch(self, k: int, x: Any, *solid_and_bracket: Any) -> Array:
        """The temperature in a bracket at which solid k saturates the liquid."""
        return self.call(f"liquidus_branch{k + 1}", *x, *solid_and_bracket)[0]


class IdealLiquid(Liquid):
    """An ideal liquid of any number of components: to each, the rest act as a single one."""

    def each(self, name: str, x: Any, T: Any) -> tuple[Any, ...]:
        return tuple(self.call(name, own, 1 - own, T)[0] for own in x)

    def one(self, name: str, x: Any, T: Any) -> Any:
        return self.call(name, x[0], 1 - x[0], T)[0]

    def slopes(self, x: Any, T: Any) -> Array:
        paired = super().slopes((x, 1 - x), T)
        own = np.eye(len(x), dtype=bool).reshape(len(x), len(x), *[1] * (x.ndim - 1))
        by_amounts = np.where(own, paired[0, 0], paired[1, 0])
        return np.concatenate([by_amounts, paired[0, -1][:, None]], axis=1)

    def branch(self, k: int, x: Any, *solid_and_bracket: Any) -> Array:
        return super().branch(0, (x[k], 1 - x[k]), *solid_and_bracket)


def liquid_of(kernels: Kernels, values: Mapping[str, float], count: int) -> Liquid:
    """The liquid for ``count`` components, or an error if the model is for another number."""
    if kernels.facts["components"] == count:
        return Liquid(kernels, values)
    if is_builtin(kernels) and kernels.name == "ideal":
        return IdealLiquid(kernels, values)
    raise ModelError(
        f"model {kernels.name} is for {kernels.facts['components']} components, not {count}: "
        'use "ideal", or an @excess_gibbs model with one mole fraction per component'
    )
