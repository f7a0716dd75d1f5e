"""Which points are near enough to the critical point to be fitted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array, as_number
from gibbsmith._results import Result
from gibbsmith.errors import InputError
from gibbsmith.fitting.observed import as_range
from gibbsmith.fitting.points import Points
from gibbsmith.fluid_fit.equation import Equation

PROPERTIES = ("p", "cv", "p_sat", "rho_sat")
# Limits on |T/Tc - 1| and |rho/rhoc - 1|. The wider ones are for data too sparse for the first.
_AUTOMATIC = ((0.06, 0.55), (0.10, 0.70), (0.15, 0.80))
_ENOUGH_POINTS, _ENOUGH_FOR_SATURATION = 30, 12


@dataclass(frozen=True, repr=False)
class Window(Result):
    """The limits within which data are fitted. Saturation data are limited by T alone."""

    units: ClassVar = {"T_min": "K", "T_max": "K", "rho_min": "kg/m^3", "rho_max": "kg/m^3"}
    T_min: float
    T_max: float
    rho_min: float
    rho_max: float

    def _holds(self, T: Array, rho: Array | None = None) -> Any:
        inside = (self.T_min <= T) & (self.T_max >= T)
        return inside if rho is None else inside & (self.rho_min <= rho) & (rho <= self.rho_max)

    def _takes(self, name: str, points: Points) -> Any:
        if name not in PROPERTIES:
            return np.ones(len(points), bool)
        return self._holds(points.T, points.rho if name in ("p", "cv") else None)

    def __str__(self) -> str:
        return (
            f"{self.T_min:.5g} to {self.T_max:.5g} K, "
            f"{self.rho_min:.4g} to {self.rho_max:.4g} kg/m³"
        )


def select(points: Mapping[str, Points], window: Window) -> dict[str, Points]:
    """The points of each property that lie in the window."""
    return {name: each[window._takes(name, each)] for name, each in points.items()}


def of_states(points: Mapping[str, Points]) -> Points:
    """All the points but the stated critical constants."""
    return Points.join([points[name] for name in PROPERTIES])


@dataclass(frozen=True)
class Extent:
    """The range of a fitted fluid: a box of states, and saturation from ``coldest`` up to Tc."""

    box: Window
    coldest: float


def extent_of(points: Mapping[str, Points], equation: Equation) -> Extent:
    """The box is the one that the p-rho-T and Cv points fill, or else the saturation points."""
    states = Points.join([points["p"], points["cv"]])
    T, rho = states.T, states.rho
    if not states:
        states = Points.join([points["p_sat"], points["rho_sat"]])
        T, rho = np.append(states.T, equation.Tc), np.append(points["rho_sat"].rho, equation.rhoc)
    box = Window(*_rounded_outwards(T, 5), *_rounded_outwards(rho, 4))
    coldest = of_states(points).T.min()
    return Extent(box, float(min(coldest, box.T_min, equation.Tc)))


def _rounded_outwards(values: Array, digits: int) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    margin, places = 0.01 * (high - low), digits - 1 - math.floor(math.log10(high))
    lower = math.floor(max(low - margin, 0.9 * low) * 10**places - 0.5)
    return lower / 10**places, math.ceil((high + margin) * 10**places + 0.5) / 10**places


class WindowRequest:
    """What the user said about the window. The rest is chosen from the data."""

    def __init__(self, max_tau: Any, max_delta_rho: Any, T_range: Any, rho_range: Any) -> None:
        self._tau, self._T = _limits("max_tau", max_tau, "T_range", T_range, "K")
        self._delta_rho, self._rho = _limits(
            "max_delta_rho", max_delta_rho, "rho_range", rho_range, "kg/m^3"
        )

    def around(self, Tc: float, rhoc: float, points: Mapping[str, Points]) -> Window:
        """The narrowest window that holds enough points, or as many as any would."""
        windows = [
            Window(
                *(self._T or _about(Tc, self._tau or tau)),
                *(self._rho or _about(rhoc, self._delta_rho or delta_rho)),
            )
            for tau, delta_rho in _AUTOMATIC
        ]
        counts = [len(of_states(select(points, window))) for window in windows]
        enough = min(
            _ENOUGH_POINTS if points["p"] or points["cv"] else _ENOUGH_FOR_SATURATION, counts[-1]
        )
        return next(window for window, n in zip(windows, counts, strict=True) if n >= enough)


def _about(centre: float, share: float) -> tuple[float, float]:
    return max(0.0, centre * (1 - share)), centre * (1 + share)


def _limits(
    share_name: str, share: Any, range_name: str, ends: Any, unit: str
) -> tuple[float | None, tuple[float, float] | None]:
    if share is not None and ends is not None:
        raise InputError(f"give {share_name} or {range_name}, not both")
    if ends is None:
        return None if share is None else as_number(share_name, share, positive=True), None
    return None, as_range(range_name, ends, unit)
