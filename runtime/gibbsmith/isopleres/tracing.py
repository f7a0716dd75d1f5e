"""Follow one isoplere away from the critical point: its range, its maxima and its crossings."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from gibbsmith._roots import find_root
from gibbsmith.errors import InputError

Quantity = Literal["T", "p"]

# In a dilute mixture, or at small ω, an isoplere turns at a tiny t, so the grid starts with
# decades. It goes on in equal steps of t^(1/3), which are nearly equal steps of density.
_GRID = np.concatenate([np.geomspace(1e-90, 1e-8, 42), np.linspace(0.003, 0.999, 200) ** 3])
ROUNDING = 8 * float(np.finfo(float).eps)


class Functions(Protocol):
    """The generated functions of one mixture, by name: for arrays, and fastest for one point."""

    def call(self, name: str, *states: Any) -> tuple[Any, ...]: ...

    def point(self, name: str) -> Any: ...


class Point(NamedTuple):
    """The outputs of the generated function ``isoplere``."""

    T: Any
    p: Any
    rho_molar: Any
    dp_dT: Any
    drho_molar_dT: Any
    dT_dt: Any
    dp_dt: Any
    margin: Any


class Trace:
    """One isoplere on a grid, which brackets every root that is then solved for."""

    def __init__(self, bound: Functions, omega: float, t_max: float) -> None:
        self._bound, self.omega, self._t_max = bound, omega, t_max
        self._grid = self._at(_GRID)
        self._in_range = leading((self._grid.margin >= 0) & (t_max >= _GRID))
        self._positive = (self._grid.T > 0) & (self._grid.p > 0) & (self._grid.rho_molar > 0)

    def _at(self, t: Any) -> Point:
        omega = self.omega if isinstance(t, float) else np.full(t.shape, self.omega)
        return Point(*self._bound.call("isoplere", omega, t))

    @cached_property
    def t_end(self) -> float:
        """Where the range ends: at ``t_max``, or just before the model stops being physical."""
        if not self._in_range:
            raise InputError(
                f"with these parameters no part of the isoplere omega = {self.omega:g} is physical"
            )
        if self._in_range < _GRID.size and self._grid.margin[self._in_range] >= 0:
            return self._t_max
        low = _GRID[self._in_range - 1]
        high = min(_GRID[min(self._in_range, _GRID.size - 1)], self._t_max)
        finer = np.linspace(low, high, 17)
        return float(finer[max(leading(self._at(finer).margin >= 0) - 1, 0)])

    def _reach(self, quantity: Quantity) -> int:
        """How many grid points to search.

        Past its range, an isoplere is followed while T, p and ρ stay positive, and until the
        quantity turns upward again, which only the correction terms can make it do.
        """
        usable = self._positive.copy()
        rising = _rate(self._grid, quantity) > 0
        start = max(self._in_range, 1)
        usable[start:] &= rising[start - 1 : -1] | ~rising[start:]
        return max(leading(usable), 1)

    def _turns(self, quantity: Quantity, reach: int) -> list[float]:
        rising = _rate(self._grid, quantity)[:reach] > 0
        point, rate = self._bound.point("isoplere"), Point._fields.index(f"d{quantity}_dt")
        return [
            find_root(
                lambda t: point(self.omega, t)[rate],
                float(_GRID[i]),
                float(_GRID[i + 1]),
                f"turning point of {quantity} on the isoplere omega = {self.omega:g}",
            )
            for i in (rising[:-1] != rising[1:]).nonzero()[0]
        ]

    def highest(self, quantity: Quantity) -> tuple[float, float | None]:
        """The highest value and its t: 0 at the critical point, None if it rises to the end."""
        reach = self._reach(quantity)
        values = getattr(self._grid, quantity)
        # Of equal values the first wins, so that a maximum is kept even within rounding of t = 0.
        candidates: list[tuple[float, float | None]] = [
            (getattr(self._at(t), quantity), t) for t in self._turns(quantity, reach)
        ]
        candidates += [(float(values[0]), 0.0), (float(values[reach - 1]), None)]
        return max(candidates, key=lambda candidate: candidate[0])

    def last_value(self, quantity: Quantity) -> float:
        """The quantity where the search for crossings stops."""
        return float(getattr(self._grid, quantity)[self._reach(quantity) - 1])

    def crossings(self, quantity: Quantity, target: float) -> list[float]:
        """Every t > 0 at which the quantity equals ``target``."""

        def excess(t: Any) -> Any:
            return getattr(self._at(t), quantity) - target

        reach, floor = self._reach(quantity), ROUNDING * target
        # With the turning points among the nodes, two close roots cannot share an interval.
        turns = self._turns(quantity, reach)
        nodes = np.sort(np.concatenate([_GRID[:reach], turns]))
        sides = excess(nodes)
        touching = [t for t in turns if abs(excess(t)) <= floor < abs(sides[0])]
        clear = (np.abs(sides) > floor) | ((nodes == _GRID[0]) & (sides != 0))
        nodes, above = nodes[clear].tolist(), sides[clear] > 0
        what = f"point with {quantity} = {target:.10g} on the isoplere omega = {self.omega:g}"
        return touching + [
            find_root(excess, nodes[i], nodes[i + 1], what, floor=floor)
            for i in np.flatnonzero(above[:-1] != above[1:])
        ]


def critical_slopes(bound: Functions, omega: float) -> tuple[float, float]:
    """The limits of dp/dT and dρ/dT at t = 0, where each is a ratio of two infinities."""
    terms = bound.call("leading_terms", omega)
    T, p, rho = terms[:3], terms[3:6], terms[6:]
    return _limit_of_ratio(p, T), _limit_of_ratio(rho, T)


def _limit_of_ratio(top: Sequence[float], bottom: Sequence[float]) -> float:
    """Each holds a series' coefficients, the term that dominates first."""
    for above, below in zip(top, bottom, strict=True):
        if below:
            return above / below
        if above:
            return float(np.copysign(np.inf, above * next(filter(None, bottom), 1.0)))
    return 0.0


def _rate(point: Point, quantity: Quantity) -> Any:
    return point.dT_dt if quantity == "T" else point.dp_dt


def leading(holds: Any) -> int:
    """How many elements hold before the first that does not."""
    first = int(holds.argmin())
    return holds.size if holds[first] else first
