"""How far measurements lie from a fitted model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._results import Result
from gibbsmith.fitting.points import Points
from gibbsmith.fitting.quantities import quantity


@dataclass(frozen=True, repr=False, eq=False)
class Deviations(Result):
    """One quantity's points in SI units. ``relative`` is calculated/measured - 1.

    ``source`` is each point's position in the fit's ``data``, and ``row`` its row there. What the
    source does not give of T, p, rho and the mole fractions x is NaN. Where ``solved`` is false
    the model has no such state, and ``calculated`` continues its nearest one.
    """

    units: ClassVar = {"T": "K", "rho": "kg/m^3", "p": "Pa"}
    T: Array
    rho: Array
    measured: Array
    calculated: Array
    relative: Array
    source: Any
    row: Any
    p: Array
    solved: Any
    x: Array = field(repr=False)
    deviation: Array = field(repr=False)  # ``relative``; for a fraction or a T, the difference

    @classmethod
    def of(cls, name: str, points: Points, calculated: Any, solved: Any = True) -> "Deviations":
        calculated, solved = np.full(len(points), calculated), np.full(len(points), solved)
        with np.errstate(all="ignore"):
            relative = calculated / points.value - 1
        deviation = relative if quantity(name).relative else calculated - points.value
        compared = (points.value, calculated, relative, points.source, points.row)
        return cls(points.T, points.rho, *compared, points.p, solved, points.x, deviation)

    @property
    def rms(self) -> float:
        """With every point counted: of ``relative``, or for a fraction or a T of the difference."""
        return float(np.sqrt(np.mean(self.deviation**2)))


def joined(parts: Sequence[Mapping[str, Deviations]]) -> dict[str, Deviations]:
    """The deviations of several sets of points as those of one."""
    return {
        name: Deviations(
            *(
                np.concatenate([getattr(part[name], column.name) for part in parts if name in part])
                for column in fields(Deviations)
            )
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def summary(deviations: Mapping[str, Deviations]) -> dict[str, dict[str, float]]:
    """The number of points of each quantity, and the rms and largest deviation."""
    return {
        name: {"points": each.T.size, "rms": each.rms, "largest": float(abs(each.deviation).max())}
        for name, each in deviations.items()
    }


def shown(name: str, deviation: float) -> str:
    """A deviation of this quantity to two digits, in per cent or with its unit."""
    about = quantity(name)
    size, unit = (100 * deviation, "%") if about.relative else (deviation, about.unit)
    return f"{float(f'{size:.2g}'):g} {unit}".rstrip()
