"""The points that a solid-liquid system answers with."""

from dataclasses import dataclass
from typing import Any, ClassVar

from gibbsmith._inputs import Array
from gibbsmith._results import Result


@dataclass(frozen=True, repr=False, eq=False)
class Invariant(Result):
    """A point at which one phase more than there are components coexist.

    ``kind`` is "eutectic", "monotectic" or "transition", and ``reaction`` reads in the direction
    of cooling. ``x`` has the liquid's mole fraction of each component, and ``w`` its mass
    fractions if the molar masses are known. At a monotectic they describe the liquid that is
    used up, and ``x_other`` and ``w_other`` the one that forms.
    """

    kind: str
    T: float
    x: Array
    w: Array | None
    reaction: str
    x_other: Array | None = None
    w_other: Array | None = None
    units: ClassVar = {"T": "K"}

    def _field_names(self) -> list[str]:
        return [name for name in super()._field_names() if getattr(self, name) is not None]


@dataclass(frozen=True, repr=False, eq=False)
class FirstSolid(Result):
    """The liquidus temperature, the solid that appears there, and whether from two liquids."""

    T: Any
    solid: Any
    two_liquids: Any
    units: ClassVar = {"T": "K"}


@dataclass(frozen=True, repr=False, eq=False)
class Branch(Result):
    """Where one solid saturates a single liquid. ``T`` is NaN where ``exists`` is false."""

    T: Any
    exists: Any
    units: ClassVar = {"T": "K"}
