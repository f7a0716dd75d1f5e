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

    def bind(self, values: Mapping[str, Any], count: int, backend: str | None) -> "_Bound":
        if set(values) != set(self._names):
            takes, given = (", ".join(each) or "none" for each in (self._names, values))
            raise ModelError(f"model {self.name} needs the parameters {takes}, but got {given}")
        bound = self._general.bind({self._names[k]: v for k, v in values.items()}, count, backend)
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
