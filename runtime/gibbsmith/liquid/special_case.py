"""A binary model for any number of components, as a case of the model that its facts name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gibbsmith._kernels import ComponentKernels, Kernels
from gibbsmith.errors import ModelError


class SpecialCase:
    """Stands in for ``ComponentKernels``. The general model's other parameters keep defaults."""

    fingerprint = ""

    def __init__(self, binary: Kernels) -> None:
        self._general = ComponentKernels.builtin(binary.facts["case_of"]["model"])
        self._names: dict[str, str] = binary.facts["case_of"]["parameters"]
        self.name, self.parameters, self.defaults = binary.name, binary.parameters, binary.defaults
        self.ranks = {own: self._general.ranks[name] for own, name in self._names.items()}
        self.facts = binary.facts | {"kind": self._general.facts["kind"], "components": None}
        for fact in ("symmetric", "zero_diagonal"):
            listed = self._general.facts.get(fact, ())
            self.facts[fact] = [own for own, name in self._names.items() if name in listed]

    def module(self, backend: str) -> "SpecialCase":
        return self

    def ln_gamma(self, x: Any, T: Any, **values: Any) -> Any:
        return self._general.module("numpy").ln_gamma(x, T, **self._renamed(values))

    def parameter_slopes(self, x: Any, T: Any, *rates: Any, **values: Any) -> Any:
        by_name = self._renamed(dict(zip(self.parameters, rates, strict=True)))
        in_order = (by_name.get(name, 0.0) for name in self._general.parameters)
        module = self._general.module("numpy")
        return module.parameter_slopes(x, T, *in_order, **self._renamed(values))

    def _renamed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self._names[own]: value for own, value in values.items()}

    def bind(self, values: Mapping[str, Any], count: int, backend: str | None) -> "_Bound":
        if set(values) != set(self._names):
            takes, given = (", ".join(each) or "none" for each in (self._names, values))
            raise ModelError(f"model {self.name} needs the parameters {takes}, but got {given}")
        bound = self._general.bind(self._renamed(values), count, backend)
        own = {own: bound.parameters[name] for own, name in self._names.items()}
        return _Bound(bound, self._names, own)


@dataclass(frozen=True)
class _Bound:
    general: Any
    names: Mapping[str, str]
    parameters: Mapping[str, Any]

    def call(self, name: str, *states: Any, direction: Mapping[str, Any] | None = None) -> Any:
        renamed = direction and {self.names[own]: rate for own, rate in direction.items()}
        return self.general.call(name, *states, direction=renamed)
