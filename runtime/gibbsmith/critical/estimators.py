"""The critical point of one dew-bubble curve: by all the estimators together, or by one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array, as_array
from gibbsmith.critical import polynomial, scaling, trust
from gibbsmith.critical.boundary import Boundary, column
from gibbsmith.critical.envelopes import as_mixture
from gibbsmith.critical.jumps import Jumps
from gibbsmith.critical.known import Known, molar_mass_of, with_components
from gibbsmith.critical.matching import FittedCurve
from gibbsmith.critical.point import CriticalPoint
from gibbsmith.critical.posterior import Posterior, locate
from gibbsmith.critical.results import (
    MASS_DENSITY,
    MOLAR_DENSITY,
    CriticalEstimate,
    Interval,
)
from gibbsmith.errors import DataError, InputError, SolveError, warn
from gibbsmith.mixture import Mixture

# The part of rho / rhoc in which the scaling theory is fitted, if there are points enough.
_SCALING_RANGE = (0.45, 1.65)
_FEWEST_FOR_SCALING = 12
_BEST_JUMPS = 0.005
_NORMAL_95 = 1.96
# In ln T and ln p: classical and real curves through the same points differ by this much there.
_FORM_ERROR_AT_TOP = (1.5e-4, 1e-3)


def critical_point(
    rho: Any = None,
    T: Any = None,
    p: Any = None,
    *,
    rho_molar: Any = None,
    cv_jump: Any = None,
    dp_dT_jump: Any = None,
    degree: int = 5,
    window: Any = None,
    components: Any = None,
    z: Any = None,
) -> CriticalPoint:
    """The critical point of a mixture, from points of its dew-bubble curve in any order.

    The curve is matched against the shapes of thousands of simulated mixtures. Known components
    and measured jumps sharpen the result, and the paper's estimators check it. An unreliable result
    gives a warning.

    Args:
        rho, T: Density and temperature at dew and bubble points of one composition.
        p: Their pressures, with NaN where one was not measured. They narrow the interval.
        rho_molar: Instead of ``rho``. The result's densities are then molar too.
        cv_jump, dp_dT_jump: Jumps across the boundary at the same points, NaN where unknown.
        degree: Of the polynomial method.
        window: The lowest and highest density to use, in place of the automatic choice.
        components, z: What is in the cell, as names or CAS numbers, and the mole fraction of each.
            Peng-Robinson is then fitted to the curve. A `Mixture` may stand for both.

    Raises:
        DataError: There are too few points, they do not span the critical density, or a
            component is unknown.
    """
    if T is None or (rho is None) == (rho_molar is None):
        raise InputError("give T, and either rho or rho_molar")
    unit = MASS_DENSITY if rho_molar is None else MOLAR_DENSITY
    rho = column("rho", rho, unit) if rho_molar is None else column("rho_molar", rho_molar, unit)
    mixture = None if components is None and z is None else as_mixture(components, z)
    point = combine(
        rho, T, p, cv_jump, dp_dT_jump, mixture, degree=degree, window=window, unit=unit
    )
    if not point.reliable:
        warn(f"the critical point is not reliable: {'; '.join(point.reasons)}")
    return point


def combine(
    rho: Array,
    T: Any,
    p: Any,
    cv_jump: Any,
    dp_dT_jump: Any,
    mixture: Mixture | None,
    *,
    degree: int,
    window: Any,
    unit: str,
) -> CriticalPoint:
    """``critical_point`` for densities in ``unit``, without the warning."""
    degree, everything = polynomial.checked_degree(degree), Boundary.of(rho, T, p)
    jumps = Jumps(rho, column("T", T, "K"), cv_jump, dp_dT_jump)
    shape = locate(everything if window is None else _chosen(everything, window, unit))
    notes = list(_notes(everything, shape, unit))
    estimates = _attempt({"jumps": jumps.minimum} if jumps.values else {}, notes)
    known = Known(shape) if mixture is None else with_components(shape, mixture, unit)
    posterior = _with_jumps(known.posterior, estimates.get("jumps"))
    trust.require_span(posterior, unit, located=posterior is not known.posterior)
    if known.estimate:
        estimates["components"] = known.estimate

    rhoc, interval = posterior.quantile(0.5), _interval(posterior)
    near = _scaling_range(shape) if window is None else shape.used
    by_polynomial = polynomial.best_window if window is None else polynomial.in_window
    fits: dict[str, Callable[[], CriticalEstimate]] = {
        "scaling": lambda: scaling.truncated_fit(near),
        "polynomial": lambda: by_polynomial(near, degree),
        "parametric": lambda: scaling.parametric_fit(near, rhoc),
    }
    estimates = {"shape": _shape_estimate(shape), **_attempt(fits, notes), **estimates}
    reasons = [*known.reasons, *trust.doubts(posterior, interval, estimates, unit)]
    for doubt in trust.unlikely_units(shape, unit):
        notes.append(doubt)
        warn(doubt)
    Tc, T_interval = _along_curve(shape.curve, 0, rhoc, interval)
    has_p = "p" in shape.used.series()
    pc, p_interval = _along_curve(shape.curve, 1, rhoc, interval) if has_p else (None, None)
    mass = molar_mass_of(mixture) if mixture and known.estimate else None
    return CriticalPoint(
        rhoc,
        Tc,
        pc,
        interval,
        T_interval,
        p_interval,
        reliable=not reasons,
        reasons=reasons,
        warnings=reasons + notes,
        window=shape.used.span,
        estimates={name: replace(each, rho_unit=unit) for name, each in estimates.items()},
        rho_unit=unit,
        _boundary=everything,
        _outliers=shape.outliers,
        rho_molar=rhoc if unit == MOLAR_DENSITY else mass and rhoc / mass,
    )


def critical_point_by_scaling(
    rho: Any, T: Any, p: Any = None, *, window: Any = None
) -> CriticalEstimate:
    """The paper's fit of its equation (9) to T and p together. It is ill-conditioned."""
    return scaling.truncated_fit(_for_one_method(rho, T, p, window)[0])


def critical_point_by_parametric(
    rho: Any, T: Any, p: Any = None, *, window: Any = None
) -> CriticalEstimate:
    """A fit of the paper's (7) and (8) without truncation, with priors on the amplitudes."""
    return scaling.parametric_fit(*_for_one_method(rho, T, p, window))


def critical_point_by_polynomial(
    rho: Any, T: Any, p: Any = None, *, degree: int = 5, window: Any = None
) -> CriticalEstimate:
    """The maxima of the second derivatives of polynomials through T(rho) and p(rho).

    Without ``window``, the lowest and highest density to fit, the best of many is chosen.
    """
    degree = polynomial.checked_degree(degree)
    method = polynomial.best_window if window is None else polynomial.in_window
    return method(_for_one_method(rho, T, p, window)[0], degree)


def critical_point_by_jumps(
    rho: Any, T: Any = None, *, cv_jump: Any = None, dp_dT_jump: Any = None
) -> CriticalEstimate:
    """The density at which the jump of cv or of (∂p/∂T) across the boundary is least.

    ``dp_dT_jump`` needs the boundary's ``T``, because it also vanishes at the cricondentherm.
    """
    T = None if T is None else column("T", T, "K")
    return Jumps(column("rho", rho, MASS_DENSITY), T, cv_jump, dp_dT_jump).minimum()


def _for_one_method(rho: Any, T: Any, p: Any, window: Any) -> tuple[Boundary, float]:
    """The points to fit, known to span the critical density, and a first guess of it."""
    boundary = Boundary.of(column("rho", rho, MASS_DENSITY), T, p)
    if window is not None:
        boundary = _chosen(boundary, window, MASS_DENSITY)
    shape = locate(boundary)
    trust.require_span(shape, MASS_DENSITY)
    return _scaling_range(shape) if window is None else boundary, shape.quantile(0.5)


def _chosen(boundary: Boundary, window: Any, unit: str) -> Boundary:
    ends = as_array("window", window, unit)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(f"window must be a lowest and a highest density, not {window!r:.60}")
    chosen = boundary.within(*ends)
    chosen.require_enough(f"the window from {ends[0]:g} to {ends[1]:g} {unit} holds")
    return chosen


def _scaling_range(shape: Posterior) -> Boundary:
    near = shape.used.within(*(shape.quantile(0.5) * np.array(_SCALING_RANGE)))
    return near if near.densities >= _FEWEST_FOR_SCALING else shape.used


def _attempt(
    methods: dict[str, Callable[[], CriticalEstimate]], notes: list[str]
) -> dict[str, CriticalEstimate]:
    found = {}
    for name, method in methods.items():
        try:
            found[name] = method()
        except (DataError, SolveError) as error:
            notes.append(f"the {name} method gave no answer: {error}")
    return found


def _notes(everything: Boundary, shape: Posterior, unit: str) -> list[str]:
    notes = [
        f"the point at {rho:.6g} {unit} is far off the curve, and was left out"
        for rho in shape.outliers
    ]
    if np.isfinite(everything.p).any() and "p" not in shape.used.series():
        notes.append(
            "too few of the points near the critical one have a pressure, so p is not used"
        )
    return notes


def _interval(posterior: Posterior) -> Interval:
    return posterior.quantile(0.025), posterior.quantile(0.975)


def _with_jumps(shape: Posterior, jumps: CriticalEstimate | None) -> Posterior:
    """Jumps are an independent measurement, so they count unless they contradict the curve."""
    plausible = shape.quantile(0.001), shape.quantile(0.999)
    if jumps is None or not trust.agree(jumps.nominal_interval, plausible):
        return shape
    low, high = jumps.nominal_interval
    return shape.given(jumps.rho, max(np.log(high / low) / 4, _BEST_JUMPS))


def _along_curve(
    curve: FittedCurve, series: int, rhoc: float, interval: Interval
) -> tuple[float, Interval]:
    """T or p at rhoc, and its range over the interval with the curve's own errors added."""
    logs, errors = curve.logarithm(np.append(rhoc, np.linspace(*interval, 21)), series)
    # No number of points averages out a systematic error, which is taken to equal the scatter.
    error = math.hypot(errors.max(), curve.seen.typical_scatter(series), _FORM_ERROR_AT_TOP[series])
    below, above = (
        np.hypot(reach, _NORMAL_95 * error)
        for reach in (logs[0] - logs.min(), logs.max() - logs[0])
    )
    value, low, high = np.exp(logs[0] + np.array([0, -below, above])).tolist()
    return value, (low, high)


@dataclass(frozen=True)
class _ShapeCurves:
    curve: FittedCurve

    def __call__(self, rho: Array) -> dict[str, Array]:
        names = ("T", "p")[: self.curve.seen.means.size]
        return {name: np.exp(self.curve.logarithm(rho, i)[0]) for i, name in enumerate(names)}


def _shape_estimate(shape: Posterior) -> CriticalEstimate:
    rhoc, curves = shape.quantile(0.5), _ShapeCurves(shape.curve)
    there = {name: float(value[0]) for name, value in curves(np.array([rhoc])).items()}
    return CriticalEstimate(
        "shape", rhoc, there["T"], there.get("p"), _interval(shape), shape.used.span, _curves=curves
    )
