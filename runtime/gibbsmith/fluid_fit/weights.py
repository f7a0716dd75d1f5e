"""The standard uncertainty of each point, from what its source states and what is usual."""

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting.points import Points
from gibbsmith.fluid_fit.equation import Equation

# Relative uncertainties: (taken where a source states none, always added for the equation's own
# error). The fit then scales each source's to its scatter, so mostly their pattern counts.
_RELATIVE = {"p": (2e-4, 3e-5), "cv": (2e-2, 5e-3), "p_sat": (2e-4, 3e-5), "rho_sat": (2e-3, 1e-3)}
# In T/Tc: how sharply the phase boundary and the peak of cv are placed, at best. Gravity and
# impurities round them off at about this distance.
_SHARPNESS = 1e-4


def _own(name: str, points: Points) -> Array:
    usual, floor = _RELATIVE[name]
    stated = np.where(points.u_value > 0, points.u_value, usual * points.value)
    return np.hypot(stated, floor * points.value)


def _in_tau(equation: Equation, points: Points) -> Array:
    return np.hypot(np.nan_to_num(points.u_T) / equation.Tc, _SHARPNESS)


def of_pressure(equation: Equation, points: Points) -> Array:
    """Errors in density and temperature count as the pressure that they are worth."""
    by_rho, by_T = (
        np.nan_to_num(equation.call(slope, points.T, points.rho)[0] * u, posinf=0.0, neginf=0.0)
        for slope, u in (("dp_drho", points.u_rho), ("thermal_pressure_coefficient", points.u_T))
    )
    # A source that states the density's error has put the pressure's own into it.
    own = np.where(
        (points.u_rho > 0) & ~(points.u_value > 0),
        _RELATIVE["p"][1] * points.value,
        _own("p", points),
    )
    return np.sqrt(own**2 + by_rho**2 + by_T**2)


def of_vapor_pressure(points: Points) -> Array:
    """The uncertainty in Pa."""
    return _own("p_sat", points)


def of_cv(equation: Equation, points: Points, two_phase: bool) -> Array:
    """Where cv diverges, a small error in temperature is a large one in cv."""
    tau, sharpness = points.T / equation.Tc - 1, _in_tau(equation, points)
    distance = 0.0 if two_phase else equation.distance(points.T, points.rho)
    to_peak = np.maximum(np.maximum(abs(tau), distance), sharpness)
    return np.hypot(_own("cv", points), 0.2 * points.value * sharpness / to_peak)


def of_boundary(equation: Equation, points: Points) -> Array:
    """In T/Tc: the dome is flat at its top, so a density there is fitted by its temperature."""
    slope = equation.call("distance", points.T, points.rho)[1]
    return np.hypot(slope * _own("rho_sat", points), _in_tau(equation, points))
