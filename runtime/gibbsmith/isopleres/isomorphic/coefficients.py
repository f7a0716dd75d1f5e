"""The numbers that make up an isomorphic system, and the generated functions that take them."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np

from gibbsmith._inputs import as_array, as_number, require
from gibbsmith._kernels import Bound, Kernels
from gibbsmith.errors import InputError
from gibbsmith.isopleres.inverse import TieLine
from gibbsmith.isopleres.parameters import bind

KERNELS = Kernels.builtin("isomorphic")
_EXPONENTS = ("alpha", "beta", "Delta")
# The paper's terms that this model has or lacks at any composition.
_OF_THE_PAPER = {"A1": 0.0, "B2": 0.0, "asymmetry_term": True}


@dataclass(frozen=True)
class Coefficients:
    """What a system and each of its mixtures share."""

    values: dict[str, float]
    t_max: float
    components: tuple[str, ...] = ()
    molar_masses: tuple[float, ...] = ()
    description: str = ""
    fitted: bool = False

    def __post_init__(self) -> None:
        values = KERNELS.bind(self.values, "numpy").parameters
        t_max = as_number("t_max", self.t_max, positive=True)
        require(t_max < 1, "it must be below 1", t_max=(t_max, ""))
        ends = (f"{name}_{end}" for name in KERNELS.facts["locus"] for end in (1, 2))
        for name in (*ends, *_EXPONENTS):
            as_number(name, values[name], positive=True)
        vars(self).update(values=dict(values), t_max=t_max)

    @property
    def parameters(self) -> Mapping[str, float]:
        return MappingProxyType(self.values)

    def replace(self, changes: Mapping[str, Any]) -> "Coefficients":
        """With other values of parameters, or of ``t_max``."""
        if unknown := sorted(set(changes) - {*self.values, "t_max"}):
            raise InputError(
                f"the isomorphic model has no parameter {', '.join(unknown)} to set: "
                "`parameters` lists its own, from which the rest follows"
            )
        values = {name: changes.get(name, value) for name, value in self.values.items()}
        return dataclasses.replace(self, values=values, t_max=changes.get("t_max", self.t_max))

    @cached_property
    def bound(self) -> Bound:
        return KERNELS.bind(self.values)

    def linearised(self, x: Any) -> dict[str, Any]:
        """The arguments of the ``BinaryMixture`` that has the same leading terms at ``x``."""
        x = checked_fraction("x", x)
        # This is called for a few points at a time, which is not worth compiling for.
        found = KERNELS.bind(self.values, "numpy").call("linearised", x if x.ndim else float(x))
        named = dict(zip(KERNELS.functions["linearised"][1], found, strict=True))
        return named | _OF_THE_PAPER | {name: self.values[name] for name in _EXPONENTS}

    def tie_line(self, x: Any, T: Any, p: Any) -> TieLine:
        """The phases at (T, p). Where no ζ has that pressure, a line that says "one phase"."""
        line = TieLine(*map(np.asarray, self.bound.call("tie_line", x, T, p)))
        if not (none := np.isnan(line.t)).any():
            return line
        return line._replace(
            t=np.where(none, 1 - T / self.linearised(x)["Tc"], line.t),
            margin=np.where(none, 0.0, line.margin),
        )

    def to_document(self) -> dict[str, Any]:
        return {"model": KERNELS.name, **dataclasses.asdict(self)}

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Coefficients":
        return cls(
            dict(document["values"]),
            document["t_max"],
            tuple(map(str, document["components"])),
            tuple(map(float, document["molar_masses"])),
            str(document["description"]),
            bool(document["fitted"]),
        )


def is_isomorphic(document: Mapping[str, Any]) -> bool:
    """Whether a saved binary mixture is of this model, and not of the paper's."""
    return bool(document.get("model") == KERNELS.name)


def checked_fraction(name: str, x: Any) -> Any:
    x = as_array(name, x)
    require((x >= 0) & (x <= 1), "a mole fraction lies between 0 and 1", **{name: (x, "")})
    return x


class AtComposition:
    """A system's functions at one ``x``, which are then called as the paper's model's are."""

    def __init__(self, coefficients: Coefficients, x: float) -> None:
        self._coefficients, self._x = coefficients, x

    def call(self, name: str, *states: Any) -> tuple[Any, ...]:
        if name == "leading_terms":
            return bind(self._coefficients.linearised(self._x) | {"x": self._x}).call(name, *states)
        if name == "tie_line":
            return self._coefficients.tie_line(self._x, *states)
        return self._coefficients.bound.call(name, self._x, *states)

    def point(self, name: str) -> Any:
        return partial(self._coefficients.bound.point(name), self._x)
