"""A liquid's generated functions with their parameters set, behind one interface for solvers.

A model is written either for a fixed number of components or for any. Compositions are
``x[component]``.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import combinations, permutations
from typing import Any

import numpy as np

from gibbsmith._inputs import Array

EXCESS_PROPERTIES = ("gibbs_energy", "enthalpy", "entropy", "heat_capacity")
# A result that is the same at both of these fractions has reached its limit.
_TRACES = (1e-30, 1e-60)

Place = tuple[str, tuple[int, ...]]


def is_paired(kernels: Any, name: str) -> bool:
    """Whether one entry of this matrix stands for its mirror image too."""
    facts = ("symmetric", "unordered", "usually_symmetric")
    return any(name in kernels.facts.get(fact, ()) for fact in facts)


class Potential(ABC):
    """One model with one set of values. An entry is one number of a parameter, as "b[0,1]"."""

    # Below this many points NumPy is done in milliseconds, and nobody waits for the compiler.
    compiles_from = 100_000

    def __init__(self, kernels: Any, values: Mapping[str, Any], count: int) -> None:
        self.kernels, self.count = kernels, count
        self._for_few = self._bind(values, "numpy")
        self.parameters: dict[str, Any] = dict(self._for_few.parameters)
        self.name: str = kernels.name
        self.builtin = not kernels.fingerprint
        self.depends_on_temperature: bool = kernels.facts.get("depends_on_temperature", True)

    @cached_property
    def places(self) -> dict[str, Place]:
        """Each entry's parameter and indices. A pure liquid is ideal, so no diagonal is one."""
        places: dict[str, Place] = {}
        for name, value in self.parameters.items():
            choose = combinations if name in self._symmetric else permutations
            for index in choose(range(self.count), np.ndim(value)):
                places[name + f"[{','.join(map(str, index))}]" * bool(index)] = name, index
        return places

    @cached_property
    def entries(self) -> dict[str, float]:
        """Every number that a fit may adjust."""
        return {
            entry: float(np.asarray(self.parameters[name])[index])
            for entry, (name, index) in self.places.items()
        }

    def with_entries(self, entries: Mapping[str, float]) -> "Potential":
        """The same model with some other values. Names that are not its own are ignored."""
        return type(self)(self.kernels, self._filled(self.parameters, entries), self.count)

    def _filled(self, values: Mapping[str, Any], entries: Mapping[str, float]) -> dict[str, Any]:
        filled = {name: np.array(v) if np.ndim(v) else v for name, v in values.items()}
        for entry in entries.keys() & self.places.keys():
            name, index = self.places[entry]
            if index:
                for place in (index, index[::-1])[: 1 + (name in self._symmetric)]:
                    filled[name][place] = entries[entry]
            else:
                filled[name] = entries[entry]
        return filled

    @cached_property
    def _symmetric(self) -> set[str]:
        paired = (name for name in self.parameters if is_paired(self.kernels, name))
        return {n for n in paired if np.all(self.parameters[n] == np.transpose(self.parameters[n]))}

    def ln_activity(self, x: Array, T: Any) -> Array:
        """ln(x γ); ``x[k]`` must have as many axes as ``T``, or more."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(x) + self.ln_gamma(x, T)

    @cached_property
    def _for_many(self) -> Any:
        return self._bind(self.parameters, None)

    def _evaluated(self, function: Callable[[Any, Any], Array], x: Any, T: Any) -> Array:
        """``function(bound, x)``; or its limit, as UNIQUAC is often written 0/0 at x = 0."""
        many = np.broadcast(x[0], T).size >= self.compiles_from
        outputs = function(self._for_many if many else self._for_few, x)
        if self.builtin or np.isfinite(outputs).all():
            return outputs
        near, nearer = (function(self._for_few, np.maximum(x, trace)) for trace in _TRACES)
        settled = np.isclose(near, nearer, rtol=1e-12, atol=1e-12)
        return np.where(settled & ~np.isfinite(outputs), nearer, outputs)

    @abstractmethod
    def _bind(self, values: Mapping[str, Any], backend: str | None) -> Any: ...

    @abstractmethod
    def ln_gamma(self, x: Any, T: Any) -> Array:
        """The logarithm of each activity coefficient."""

    @abstractmethod
    def activity_coefficients(self, x: Any, T: Any) -> Array:
        """γ itself."""

    @abstractmethod
    def excess(self, name: str, x: Any, T: Any) -> Array:
        """One of ``EXCESS_PROPERTIES``, per mole."""

    @abstractmethod
    def ln_gamma_slopes(self, x: Any, T: Any) -> Array:
        """``[k, j]`` is n ∂ln γ_k/∂n_j, and ``[k, -1]`` is ∂ln γ_k/∂T."""

    @abstractmethod
    def slopes(self, x: Any, T: Any) -> Array:
        """``[k, j]`` is ∂ln a_k/∂ln n_j, and ``[k, -1]`` is ∂ln a_k/∂T."""

    @abstractmethod
    def stability(self, x: Any, T: Any) -> Array:
        """The thermodynamic factor: 1 for an ideal liquid, and 0 on the spinodal."""

    @abstractmethod
    def jacobian(self, x: Any, T: Any, entries: Sequence[str]) -> Array:
        """``[k, p]`` is the derivative of ln γ_k by ``entries[p]``."""

    @abstractmethod
    def trials(self, entries: Mapping[str, Array], x: Array, T: Array) -> tuple[Array, Array]:
        """``ln_gamma[k, trial, point]`` and its derivatives ``[k, entry, trial, point]``.

        Each entry has one value for each trial. The NumPy modules take arrays of parameters too.
        """


class FixedCount(Potential):
    """A model with one argument for each mole fraction, and numbers for parameters."""

    def _bind(self, values: Mapping[str, Any], backend: str | None) -> Any:
        return self.kernels.bind(values, backend)

    def _call(self, name: str, x: Any, T: Any, *more: Any) -> Array:
        return self._evaluated(lambda bound, x: np.array(bound.call(name, *x, T, *more)), x, T)

    def _by_component(self, name: str, x: Any, T: Any) -> Array:
        outputs = self._call(name, x, T)
        return outputs.reshape(self.count, len(outputs) // self.count, *outputs.shape[1:])

    def ln_gamma(self, x: Any, T: Any) -> Array:
        return self._call("ln_gamma", x, T)

    def activity_coefficients(self, x: Any, T: Any) -> Array:
        return self._call("activity_coefficients", x, T)

    def excess(self, name: str, x: Any, T: Any) -> Array:
        return self._call(f"excess_{name}", x, T)[0]

    def ln_gamma_slopes(self, x: Any, T: Any) -> Array:
        return self._by_component("ln_gamma_slopes", x, T)

    def slopes(self, x: Any, T: Any) -> Array:
        return self._by_component("ln_activity_slopes", x, T)

    def stability(self, x: Any, T: Any) -> Array:
        return self._call("stability", x, T)[0]

    def jacobian(self, x: Any, T: Any, entries: Sequence[str]) -> Array:
        if not entries:
            return np.empty((self.count, 0, *np.broadcast(x[0], T).shape))
        return self._by_component("ln_gamma_jacobian", x, T)[:, self._columns(entries)]

    def trials(self, entries: Mapping[str, Array], x: Array, T: Array) -> tuple[Array, Array]:
        values = self.parameters | {name: each[:, None] for name, each in entries.items()}
        shape = (self.count, len(next(iter(entries.values()))), T.size)
        module, states = self.kernels.module("numpy"), (*np.broadcast_to(x[:, None], shape), T)
        slopes = np.reshape(module.ln_gamma_jacobian(*states, **values), (len(x), -1, *shape[1:]))
        return np.array(module.ln_gamma(*states, **values)), slopes[:, self._columns(list(entries))]

    def _columns(self, entries: Sequence[str]) -> list[int]:
        return [self.kernels.parameters.index(name) for name in entries]

    def branch(self, k: int, x: Any, *solid_and_bracket: Any) -> Array:
        """The temperature in a bracket at which solid k saturates the liquid."""
        return self._call(f"liquidus_branch{k + 1}", x, *solid_and_bracket)[0]


class AnyCount(Potential):
    """A model with a vector of mole fractions, whose parameters may be vectors and matrices."""

    def _bind(self, values: Mapping[str, Any], backend: str | None) -> Any:
        return self.kernels.bind(values, self.count, backend)

    def _call(self, name: str, pick: Callable[..., Array], x: Any, T: Any, **more: Any) -> Array:
        """``pick`` makes one array, with the components first, of the function's outputs."""

        def function(bound: Any, x: Any) -> Array:
            return pick(*bound.call(name, np.moveaxis(x, 0, -1), T, **more))

        return self._evaluated(function, np.asarray(x), T)

    def ln_gamma(self, x: Any, T: Any) -> Array:
        return self._call("ln_gamma", _components_first, x, T)

    def activity_coefficients(self, x: Any, T: Any) -> Array:
        ln_gamma = self.ln_gamma(x, T)
        with np.errstate(over="ignore"):
            return np.exp(ln_gamma, out=ln_gamma if ln_gamma.flags.writeable else None)

    def excess(self, name: str, x: Any, T: Any) -> Array:
        number = EXCESS_PROPERTIES.index(name)
        return self._call("excess_properties", lambda *each: np.asarray(each[number]), x, T)

    def ln_gamma_slopes(self, x: Any, T: Any) -> Array:
        def pick(energy: Array, ln_gamma: Array, by_T: Array, by_amounts: Array) -> Array:
            joined = np.concatenate([by_amounts, by_T[..., None]], axis=-1)
            return np.moveaxis(joined, (-2, -1), (0, 1))

        return self._call("slopes", pick, x, T)

    def slopes(self, x: Any, T: Any) -> Array:
        slopes = self.ln_gamma_slopes(x, T)
        for j in range(self.count):
            slopes[:, j] = x[j] * (slopes[:, j] - 1)
            slopes[j, j] += 1
        return slopes

    def stability(self, x: Any, T: Any) -> Array:
        # Adding x to each row turns the one zero eigenvalue, of scaling all amounts, into 1.
        matrix = np.moveaxis(self.slopes(x, T)[:, :-1], (0, 1), (-2, -1))
        with np.errstate(all="ignore"):
            return np.asarray(np.linalg.det(matrix + np.moveaxis(x, 0, -1)[..., None, :]))

    def jacobian(self, x: Any, T: Any, entries: Sequence[str]) -> Array:
        shape = np.broadcast(x[0], T).shape
        if not entries:
            return np.empty((self.count, 0, *shape))
        direction = self._directions(entries, len(shape))
        return self._call("parameter_slopes", _of_ln_gamma, x, T, direction=direction)

    def trials(self, entries: Mapping[str, Array], x: Array, T: Array) -> tuple[Array, Array]:
        changes = np.array([each - self.entries[name] for name, each in entries.items()])
        values = self.parameters | {
            name: self.parameters[name] + np.tensordot(changes, each, (0, 0))[:, None]
            for name, each in self._directions(list(entries), 0).items()
        }
        rates, module = self._directions(list(entries), 2), self.kernels.module("numpy")
        in_order = [rates.get(name, 0.0) for name in self.parameters]
        slopes = _of_ln_gamma(*module.parameter_slopes(x.T, T, *in_order, **values))
        return _components_first(module.ln_gamma(x.T, T, **values)), slopes

    def _directions(self, entries: Sequence[str], axes: int) -> dict[str, Array]:
        """A unit change of each entry in turn, on an axis before ``axes`` axes of points."""
        found = {}
        for name in dict.fromkeys(self.places[entry][0] for entry in entries):
            zero = {name: 0 * self.parameters[name]}
            units = [
                self._filled(zero, {entry: 1.0} if self.places[entry][0] == name else {})[name]
                for entry in entries
            ]
            found[name] = np.expand_dims(units, tuple(range(1, axes + 1)))
        return found


def _of_ln_gamma(energy: Array, ln_gamma: Array, enthalpy: Array) -> Array:
    return _components_first(ln_gamma)


def _components_first(values: Array) -> Array:
    return np.moveaxis(values, -1, 0)
