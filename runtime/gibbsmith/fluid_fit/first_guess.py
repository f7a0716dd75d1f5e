"""Where the critical point roughly is, from whatever the data hold."""

from collections.abc import Mapping

import numpy as np

from gibbsmith.errors import DataError
from gibbsmith.fitting import least_squares
from gibbsmith.fitting.points import LIQUID, TWO_PHASE, VAPOR, Points
from gibbsmith.fitting.readings import CRITICAL_CONSTANTS
from gibbsmith.fluid_fit.flattest_isotherm import flattest_isotherm
from gibbsmith.fluid_fit.forms import Form, kernels_of
from gibbsmith.fluid_fit.objective import Objective

# Without any pressure, pc only sets the unit of the amplitudes. It is reported as undetermined.
_NOMINAL_PC = 4e6
# Well below helium's pc, hydrogen's rhoc and radon's cv.
_LEAST_PRESSURE, _LEAST_DENSITY, _LEAST_CV = 1e4, 5.0, 30.0


def first_guess(points: Mapping[str, Points], given: Mapping[str, float]) -> dict[str, float]:
    """Tc, pc and rhoc, and x0 if the data show the dome."""
    stated = (name for name in CRITICAL_CONSTANTS if points[name])
    known = {name: float(np.median(points[name].value)) for name in stated} | dict(given)
    guess = dict(known)
    if not {"Tc", "rhoc"} <= known.keys():
        top = (
            _top_of_dome(points["rho_sat"], both_branches=True)
            or flattest_isotherm(points["p"])
            or _peak_of_cv(points["cv"])
            or _top_of_dome(points["rho_sat"], both_branches=False)
        )
        if top is None:
            missing = [name for name in ("Tc", "rhoc") if name not in known]
            raise DataError(
                "the data do not show where the critical point is: that takes saturation "
                "densities, isotherms that turn flat, or the peak of Cv. Add such data, or give "
                + " and ".join(f"--{name}" for name in missing)
                + f" (in Python, {', '.join(f'{name}=' for name in missing)})"
            )
        guess = {"Tc": top[0], "rhoc": top[1]} | known
    _require_si(points, guess)
    guess = guess | _fitted_dome(points["rho_sat"], guess, known)
    return {"pc": _pressure_near(points, guess["Tc"], guess["rhoc"])} | guess


def _require_si(points: Mapping[str, Points], guess: Mapping[str, float]) -> None:
    """A number in MPa, g/cm3 or kJ would otherwise come back as a fit that merely looks bad."""
    pressure = _pressure_near(points, guess["Tc"], guess["rhoc"])
    found = {
        "pc": (guess.get("pc", np.inf), "Pa", _LEAST_PRESSURE),
        "p": (pressure, "Pa", _LEAST_PRESSURE),
        "rhoc": (guess["rhoc"], "kg/m³", _LEAST_DENSITY),
        "cv": (np.median(points["cv"].value) if points["cv"] else np.inf, "J/(kg K)", _LEAST_CV),
    }
    for name, (value, unit, least) in found.items():
        if value < least:
            raise DataError(
                f"{name} is about {value:.3g} {unit}, which is too low for any fluid near its "
                "critical point: check the unit. A plain number is taken to be in SI"
            )


def _top_of_dome(points: Points, *, both_branches: bool) -> tuple[float, float] | None:
    if len(points) < 3:
        return None
    hottest = float(points.T.max())
    top = points[0.85 * hottest < points.T]
    middle = top.rho[top.T.argmax()]
    liquid, vapor = (top.phase == side for side in (LIQUID, VAPOR))
    if not (liquid.any() or vapor.any()):
        liquid, vapor = top.rho >= middle, top.rho <= middle
        if min(liquid.sum(), vapor.sum()) < 2:  # the hottest point ends a branch; it joins none
            return None
    if liquid.any() and vapor.any():
        return 1.003 * hottest, float(top.rho[liquid].min() + top.rho[vapor].max()) / 2
    return None if both_branches else (1.003 * hottest, middle * (0.75 if liquid.any() else 1.4))


def _peak_of_cv(points: Points) -> tuple[float, float] | None:
    """cv also grows with temperature, so a peak counts only if hotter points lie well below it."""
    if len(points) < 8:
        return None
    height = points.value * np.where(points.phase == TWO_PHASE, 0.5, 1.0)
    highest = np.argsort(height)[-3:]
    T, rho = float(np.median(points.T[highest])), float(np.median(points.rho[highest]))
    hotter = height[(points.T > 1.002 * T) & (abs(points.rho / rho - 1) < 0.2)]
    return (T, rho) if hotter.size and height[highest[0]] > 1.08 * np.median(hotter) else None


def _fitted_dome(
    points: Points, guess: Mapping[str, float], known: Mapping[str, float]
) -> dict[str, float]:
    """The guess improved by the saturation densities alone, which take no amplitudes."""
    near = points[(0.85 * min(guess["Tc"], points.T.max(initial=0)) < points.T)].thinned(200)
    near = near[abs(near.T / guess["Tc"] - 1) < 0.2]
    if len(near) < 3:
        return {}
    form, values = Form(kernels_of("extended"), known, {}), {"pc": _NOMINAL_PC, **guess}
    for _ in range(3):
        parameters = form.parameters(values)
        start = {each.name: each.value for each in parameters}
        objective = Objective(form.kernels, start, {"rho_sat": near})
        found = least_squares(
            objective.predict,
            parameters,
            objective.observations(),
            noise_floor=3.0,
            robust=True,
            tolerance=1e-4,
        ).values
        values |= form.by_role(found)
    return {name: values[name] for name in ("Tc", "rhoc", "x0")}


def _pressure_near(points: Mapping[str, Points], Tc: float, rhoc: float) -> float:
    """The median of the few measured pressures nearest to the critical point."""
    pressures = Points.join([points["p"], points["p_sat"]])
    if not pressures:
        return _NOMINAL_PC
    away = abs(pressures.T / Tc - 1) + abs(np.nan_to_num(pressures.rho / rhoc - 1)) ** 3 / 10
    return float(np.median(pressures.value[np.argsort(away)[:3]]))
