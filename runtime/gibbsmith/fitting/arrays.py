"""A model's vectors and matrices of parameters, as the single numbers that a fit adjusts."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting.declarations import declared_as
from gibbsmith.fitting.problem import Parameter

Index = tuple[int, ...]


class Entries:
    """Each is named as in ``kij[0,1]``, or by the parameter alone if it has no other.

    One entry stands for both halves of a matrix that is declared symmetric, or that starts so and
    is ``paired``. A diagonal that starts at zero stays there.
    """

    def __init__(
        self, kernels: Any, values: Mapping[str, Any], paired: Callable[[str], bool]
    ) -> None:
        self._kernels, self._values = kernels, values
        self._places: dict[str, tuple[str, list[Index]]] = {}
        for name in kernels.parameters:
            array = np.asarray(values[name])
            groups = [[index] for index in np.ndindex(array.shape)]
            if array.ndim == 2:
                declared = name in kernels.facts.get("symmetric", ())
                tied = declared or ((array == array.T).all() and paired(name))
                groups = [
                    [(i, j), (j, i)][: 1 + tied]
                    for i, j in np.ndindex(array.shape)
                    if ((i < j or not tied) and i != j) or (i == j and array.diagonal().any())
                ]
            for group in groups:
                label = f"{name}[{','.join(map(str, group[0]))}]" if len(groups) > 1 else name
                self._places[label] = name, group

    def parameters(self) -> list[Parameter]:
        """Those that the model lists as fitted are free, unless none of them has an entry."""
        facts, found = self._kernels.facts, []
        usual = {name for name, _ in self._places.values()} & set(facts.get("fitted", ()))
        for label, (name, (index, *_)) in self._places.items():
            value = float(np.asarray(self._values[name])[index])
            own = {
                key: np.broadcast_to(each, np.shape(self._values[name]))[index]
                for key, each in self._values.items()
                if np.ndim(each) <= len(index)
            }
            each = declared_as(self._kernels, name, label, value, own)
            if usual and "held" not in facts.get("declared", {}).get(name, {}):
                each = replace(each, fixed=name not in usual)
            positive = name in facts.get("positive", ())
            found.append(replace(each, lower=max(each.lower, 0.0)) if positive else each)
        return found

    def named(self, text: str, components: Sequence[str]) -> list[str]:
        """The entry that is given by numbers from 0 or by the components' names, if any."""
        if not (match := re.fullmatch(r"\s*(\w+)\s*\[(.+)\]\s*", text)):
            return []

        def plain(text: str) -> str:
            return re.sub(r"[\s'\"]", "", text).casefold()

        for label, (name, group) in self._places.items():
            for index in group if name == match[1] else ():
                spellings = [index, *([[components[i] for i in index]] if components else [])]
                if plain(match[2]) in (plain(",".join(map(str, each))) for each in spellings):
                    return [label]
        return []

    def is_between_two(self, label: str) -> bool:
        """Whether the entry belongs to a pair of different components."""
        return len(set(self._places[label][1][0])) == 2

    def arrays(self, values: Mapping[str, float]) -> dict[str, Any]:
        """The model's parameters, with these values for their entries."""
        found = {name: np.array(each, float) for name, each in self._values.items()}
        for label, (name, group) in self._places.items():
            for index in group:
                found[name][index] = values[label]
        return {name: each if each.ndim else float(each) for name, each in found.items()}

    def direction(self, label: str) -> dict[str, Array]:
        """The change of the model's parameters per change of one entry."""
        name, group = self._places[label]
        change = np.zeros(np.shape(self._values[name]))
        for index in group:
            change[index] = 1.0
        return {name: change}
