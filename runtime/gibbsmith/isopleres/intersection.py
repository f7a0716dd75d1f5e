"""The critical point as the place where the isoplere ω = 0 meets the dew-bubble curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial import Polynomial

from gibbsmith._inputs import Array, as_array, require_positive
from gibbsmith._kernels import Kernels
from gibbsmith._results import Result
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.fitting import (
    Observations,
    Parameter,
    Prediction,
    Solution,
    least_squares,
    prediction,
)
from gibbsmith.isopleres.results import UNITS

_LINE, _TERMS = Kernels.builtin("half_full_cell"), ("level", "slope", "bend")
_NEIGHBOURS = 3
_PASSES = 8
# The bend is taken in T rather than in t, so even exact points leave this share of it unsure.
_BEND_ERROR = 0.3


@dataclass(frozen=True, repr=False, eq=False)
class Intersection(Result):
    """The critical point, with errors that are meant to hold 95 % of the time.

    ``curved`` says whether the points were precise enough to show the isoplere's slight bend.
    ``rho_molar`` is None unless the boundary's densities were given.
    """

    units: ClassVar[Mapping[str, str]] = UNITS | {"T_error": "K", "p_error": "Pa"}

    T: float
    p: float
    rho_molar: float | None
    T_error: float
    p_error: float
    curved: bool


def critical_point_from_isoplere(
    T: Any, p: Any, *, boundary_T: Any, boundary_p: Any, boundary_rho_molar: Any = None
) -> Intersection:
    """Extend measured points of the half-full cell (ω = 0) to the measured dew-bubble curve.

    That isoplere is almost straight in the p-T plane, so the method needs no model parameters.
    The points may come in any order. It takes two of the isoplere, or four for an error, and four
    of the dew-bubble curve that lie on both sides of the critical point.
    """
    T, p = _columns("the isoplere", 2, T=T, p=p)
    densities = {} if boundary_rho_molar is None else {"rho_molar": boundary_rho_molar}
    edge = np.array(_columns("the dew-bubble curve", 4, T=boundary_T, p=boundary_p, **densities))
    straight = _Crossing(T, p, edge, None)
    best, errors = straight, np.full(2, np.inf)
    if (curved := _curved(T, p, edge, straight)) is None:
        warn(
            "the isoplere's points are too few or too scattered to show how straight it is, "
            "so the critical point's error is unknown"
        )
    else:
        low, high = curved.line.interval("bend")
        best = curved if low * high > 0 else straight
        bend = np.abs(straight.point - curved.point)[:2]
        errors = curved.errors() + bend * (1 if best is straight else _BEND_ERROR)
    if best.point[0] + errors[0] < T.max() or best.point[0] < T.mean():
        raise DataError(
            f"the isoplere's points reach {T.max():.6g} K, but their line leaves the dew-bubble "
            f"curve at {best.point[0]:.6g} K: are they of the same mixture?"
        )
    T_critical, p_critical, *rho = best.point.tolist()
    rho_molar = rho[0] if rho else None
    T_error, p_error = errors.tolist()
    return Intersection(T_critical, p_critical, rho_molar, T_error, p_error, best is not straight)


class _Crossing:
    """Where one extension of the isoplere meets the dew-bubble curve."""

    def __init__(self, T: Array, p: Array, edge: Array, Tc: float | None) -> None:
        self._centre = float(T.mean())
        self.line = _fit_line(T, p, Tc)
        along = edge[0] - self._centre
        across = edge[1] - self.line.values["level"] - self.line.values["slope"] * along
        # Seen from inside, the curve's points are in order of angle, and the crossing is at zero.
        angle = np.arctan2(across / np.ptp(edge[1]), along / np.ptp(edge[0]))
        order = np.argsort(angle, kind="stable")
        split = int(np.searchsorted(angle[order], 0.0))
        near = order[max(split - _NEIGHBOURS, 0) : split + _NEIGHBOURS]
        distinct = np.unique(across[near]).size
        if split in (0, order.size) or distinct < 3:
            raise DataError(
                "the dew-bubble curve needs points on both sides of the isoplere's extension"
            )
        self._across, self._near, self._degree = across[near], edge[:, near], min(3, distinct - 1)
        self.point = self._interpolated(0.0, self._degree)

    def _interpolated(self, across: float, degree: int) -> Array:
        return np.array([Polynomial.fit(self._across, row, degree)(across) for row in self._near])

    def errors(self) -> Array:
        """Of T and p: from the line's extension, and from the interpolation of the curve."""
        gradient = {"level": 1.0, "slope": self.point[0] - self._centre}
        reach = self.line.propagate(0.0, gradient).high
        from_line = np.abs(self._interpolated(reach, 1) - self._interpolated(0.0, 1))[:2]
        from_line[1] = max(from_line[1], reach)
        from_shape = np.abs(self.point - self._interpolated(0.0, self._degree - 1))[:2]
        fitted = [self._interpolated(each, self._degree) for each in self._across]
        scatter = np.linalg.norm(self._near.T - fitted, axis=0)[:2]
        return np.sqrt(from_line**2 + from_shape**2 + (2 * scatter) ** 2)


def _curved(T: Array, p: Array, edge: Array, crossing: _Crossing) -> _Crossing | None:
    """The crossing of an isoplere that bends towards it, or None if the points cannot fix one."""
    if np.unique(T).size < 4:
        return None
    try:
        for _ in range(_PASSES):
            crossing = _Crossing(T, p, edge, crossing.point[0])
    except DataError:
        return None
    return crossing


def _fit_line(T: Array, p: Array, Tc: float | None) -> Solution:
    """A straight line, and given Tc, a bend towards it."""
    given = {"T0": float(T.mean()), "Tc": Tc or 0.0}

    def predict(values: dict[str, float]) -> list[Prediction]:
        found = _LINE.bind(given | values, "numpy").call("pressure_jacobian", T)
        return [prediction(found, _TERMS)]

    names = _TERMS if Tc else _TERMS[:2]
    basis = predict(dict.fromkeys(names, 0.0))[0][1]
    guess = np.linalg.lstsq(np.transpose([basis[name] for name in names]), p)[0]
    return least_squares(predict, list(map(Parameter, names, guess)), [Observations("p", p)])


def _columns(curve: str, fewest: int, **given: Any) -> list[Array]:
    columns = []
    for name, values in given.items():
        label = f"{name} of {curve}"
        columns.append(as_array(label, values, UNITS[name]).ravel())
        require_positive(label, columns[-1], UNITS[name])
    if len({column.size for column in columns}) > 1:
        raise InputError(f"{' and '.join(given)} of {curve} differ in length")
    if min(np.unique(column).size for column in columns[:2]) < fewest:
        raise DataError(f"{curve} needs at least {fewest} different points")
    return columns
