"""The isopleres of one mixture, their maxima and their crossings, for any near-critical model."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, Self

import numpy as np

from gibbsmith._inputs import Array, as_array, as_number, broadcast, require, unwrap
from gibbsmith._results import Result
from gibbsmith.errors import InputError, RangeWarning, warn
from gibbsmith.isopleres.results import IsoplerePoints, MixturePoints
from gibbsmith.isopleres.tracing import Functions, Point, Quantity, Trace, critical_slopes

# A dew or bubble point copied with ten digits still counts as on the boundary, or in range.
INPUT_PRECISION = 1e-9
_MAXIMUM_OF = {"T": "cricondentherm", "p": "cricondenbar"}


class MixtureCurves(Result, ABC):
    """What follows from a model's generated functions ``isoplere`` and ``leading_terms``."""

    x: float
    Tc: float
    pc: float
    rhoc_molar: float
    dTc_dx: float
    dpc_dx: float
    drhoc_molar_dx: float
    dpdT_cxc: float
    beta: float
    t_max: float

    @property
    @abstractmethod
    def _bound(self) -> Functions:
        """The generated functions, at this mixture's parameters."""

    @abstractmethod
    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed."""

    def isoplere(self, omega: Any, t: Any = None, *, points: int = 201) -> IsoplerePoints:
        """Points of the isoplere ``omega``, with the slopes along it.

        Without ``t``, they run from the critical point to the end of the model's range, along a
        new last axis.
        """
        omega = checked_omega(as_array("omega", omega))
        if t is None:
            ends = [self._trace(each).t_end for each in omega.ravel().tolist()]
            t = np.reshape(ends, (*omega.shape, 1)) * self._spacing(points)
            omega = omega[..., None]
        t = as_array("t", t)
        require((t >= 0) & (t < 1), "it must be at least 0 and below 1", t=(t, ""))
        return self._with_slopes(*broadcast(omega=omega, t=t))

    def envelope(self, *, points: int = 201) -> IsoplerePoints:
        """The dew-bubble curve: up the dew line, through the critical point, down the bubble line.

        Each branch has ``points`` points, and they share the critical one.
        """
        spacing = self._spacing(points)
        dew, bubble = (branch.t_end * spacing for branch in self._branches)
        omega = np.repeat([-1.0, 1.0], [points - 1, points])
        return self._with_slopes(omega, np.concatenate([dew[:0:-1], bubble]))

    def cricondentherm(self, omega: Any = None) -> MixturePoints:
        """The hottest point of the dew-bubble curve, or of the isoplere ``omega``.

        The curve's may be the critical point itself, as in a pure fluid; then ``t`` is 0.
        An isoplere that only cools as it leaves the critical point has none: InputError.
        """
        return self._maximum("T", omega)

    def cricondenbar(self, omega: Any = None) -> MixturePoints:
        """The point of highest pressure, under the same rules as ``cricondentherm``."""
        return self._maximum("p", omega)

    def cricondentherm_line(self, *, points: int = 40) -> MixturePoints:
        """The isopleres' cricondentherms: where a retrograde isotherm holds the most liquid."""
        return self._line_of_maxima("T", points)

    def cricondenbar_line(self, *, points: int = 40) -> MixturePoints:
        """The isopleres' cricondenbars: where a retrograde isobar has most of its new phase."""
        return self._line_of_maxima("p", points)

    def dew_bubble_points(self, *, T: Any = None, p: Any = None) -> MixturePoints:
        """All the points of the dew-bubble curve at one T or one p, the other one rising.

        ``omega`` is −1 at a dew point, +1 at a bubble point and 0 at the critical point.
        The arrays are empty where the mixture has one phase throughout.
        """
        if (T is None) == (p is None):
            raise InputError("give either T or p")
        quantity: Quantity = "T" if p is None else "p"
        unit, critical = ("K", self.Tc) if p is None else ("Pa", self.pc)
        target = as_number(quantity, T if p is None else p, unit, positive=True)
        found = [(0.0, 0.0)] if target == critical else []
        for name, branch in zip(("dew", "bubble"), self._branches, strict=True):
            found += [(branch.omega, t) for t in branch.crossings(quantity, target)]
            if (last := branch.last_value(quantity)) > target:
                warn(
                    f"the model's {name} line ends at {quantity} = {last:.5g} {unit}, so a {name} "
                    f"point at {target:.7g} {unit} is missing",
                    RangeWarning,
                )
        omega, t = np.reshape(found, (-1, 2)).T
        point = Point(*self._bound.call("isoplere", omega, t))
        order = np.argsort(point.p if p is None else point.T, kind="stable")
        return self._points(omega[order], t[order])

    @cached_property
    def _branches(self) -> tuple[Trace, Trace]:
        return self._trace(-1.0), self._trace(1.0)

    def _trace(self, omega: float) -> Trace:
        return Trace(self._bound, omega, self.t_max)

    def _spacing(self, points: int) -> Array:
        """Equal steps of t^β, in which T, p and ρ pass smoothly through the critical point."""
        return (np.arange(checked_count(points)) / (points - 1)) ** (1 / self.beta)

    def _evaluate(self, omega: Any, t: Any) -> Point:
        point = Point(*self._bound.call("isoplere", omega, t))
        warn_out_of_range(self, t, point.margin)
        return point

    def _points(self, omega: Any, t: Any) -> MixturePoints:
        return MixturePoints(omega, t, *self._evaluate(omega, t)[:3])

    def _with_slopes(self, omega: Array, t: Array) -> IsoplerePoints:
        point = Point(*map(np.asarray, self._evaluate(omega, t)))
        critical = t == 0
        for each in set(omega[critical].tolist()):
            here = critical & (omega == each)
            point.dp_dT[here], point.drho_molar_dT[here] = critical_slopes(self._bound, each)
        return IsoplerePoints(*map(unwrap, (omega.copy(), t.copy(), *point[:5])))

    def _highest(self, quantity: Quantity) -> tuple[float, float]:
        """ω and t of the dew-bubble curve's highest point."""
        tops = [(*branch.highest(quantity), branch.omega) for branch in self._branches]
        _, t, omega = max(tops, key=lambda top: (top[0], bool(top[1])))
        if t is None:
            raise _rises_to_the_end("the dew-bubble curve", quantity)
        return (omega if t else 0.0), t

    def _highest_value(self, quantity: Quantity) -> float:
        """The highest that the dew-bubble curve gets; infinite if it rises to its end."""
        tops = (branch.highest(quantity) for branch in self._branches)
        return max(np.inf if t is None else value for value, t in tops)

    def _maximum(self, quantity: Quantity, omega: Any) -> MixturePoints:
        if omega is None:
            return self._points(*self._highest(quantity))
        omega = checked_omega(as_array("omega", omega))
        t = [self._t_of_maximum(quantity, each) for each in omega.ravel().tolist()]
        return self._points(unwrap(omega.copy()), unwrap(np.reshape(t, omega.shape)))

    def _t_of_maximum(self, quantity: Quantity, omega: float) -> float:
        t, curve = self._trace(omega).highest(quantity)[1], f"the isoplere omega = {omega:g}"
        if t is None:
            raise _rises_to_the_end(curve, quantity)
        if t == 0:
            raise InputError(
                f"{curve} has no {_MAXIMUM_OF[quantity]}: "
                f"its {quantity} is highest at the critical point"
            )
        return t

    def _line_of_maxima(self, quantity: Quantity, points: int) -> MixturePoints:
        side, t = self._highest(quantity)
        if not t:
            raise InputError(
                f"the {_MAXIMUM_OF[quantity]} is the critical point, so no line leads to it"
            )
        omegas = np.linspace(side, 0.0, checked_count(points))[:-1].tolist()
        tops = [(omega, self._trace(omega).highest(quantity)[1]) for omega in omegas]
        return self._points(*np.array([*(top for top in tops if top[1]), (0.0, 0.0)]).T)


def _rises_to_the_end(curve: str, quantity: Quantity) -> InputError:
    return InputError(
        f"{curve} has no {_MAXIMUM_OF[quantity]}: "
        f"its {quantity} still rises where the model stops being physical"
    )


def checked_omega(omega: Array) -> Array:
    reason = "it must lie between -1 (the dew line) and 1 (the bubble line)"
    require(np.abs(omega) <= 1, reason, omega=(omega, ""))
    return omega


def checked_count(points: int) -> int:
    if not isinstance(points, int | np.integer) or not 3 <= points <= 10**6:
        raise InputError(f"points must be a whole number from 3 to 1000000, not {points!r}")
    return int(points)


def warn_out_of_range(mixture: MixtureCurves, t: Any, margin: Any) -> None:
    """Warn of points beyond ``t_max``, or where the model is no longer physical."""
    within = in_range(mixture.t_max, t, margin)
    if within.all():
        return
    if np.all(margin >= 0):
        why = f"t reaches {np.max(t):.3g}, and the range ends at t_max = {mixture.t_max:.3g}"
    else:
        why = "its phases have an impossible temperature, pressure, density or composition there"
    warn(f"{some(~within)} too far from the critical point for the model: {why}", RangeWarning)


def in_range(t_max: float, t: Any, margin: Any) -> Any:
    return np.logical_and(t <= t_max * (1 + INPUT_PRECISION), margin >= 0)


def some(chosen: Any) -> str:
    return f"{chosen.sum()} of {chosen.size} points lie" if chosen.size > 1 else "the point lies"
