"""Whether an equation describes a real fluid throughout a range."""

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.window import Extent, Window

# In T/Tc: how far outside the dome its edge is sampled.
_EDGE = 1e-6


def one_phase_grid(equation: Equation, box: Window, size: int) -> tuple[Array, Array]:
    """States that fill the part of the box outside the dome, and crowd towards its edge."""
    rho = np.linspace(box.rho_min, box.rho_max, size)
    lowest = np.maximum(box.T_min, equation.T_saturated(rho) + _EDGE * equation.Tc)
    rho, lowest = rho[lowest <= box.T_max], lowest[lowest <= box.T_max]
    T = lowest + (box.T_max - lowest) * np.linspace(0, 1, size)[:, None] ** 2
    return T.ravel(), np.broadcast_to(rho, T.shape).ravel()


def states_in(equation: Equation, extent: Extent, size: int) -> tuple[Array, Array]:
    """That grid, and the saturated states, of which the two-phase ones are made."""
    T, rho = one_phase_grid(equation, extent.box, size)
    depth = (equation.Tc - extent.coldest) * np.linspace(0, 1, size)[1:] ** 2
    cold = np.tile(equation.Tc - depth[depth > 0], 2)
    edge = equation.saturation_density(cold, np.arange(cold.size) < cold.size / 2)
    found = np.isfinite(edge)
    return np.append(T, cold[found] + _EDGE * equation.Tc), np.append(rho, edge[found])


def instability(equation: Equation, extent: Extent, with_cv: bool) -> str:
    """Where and how the equation is unstable, or "" if it is not."""
    T, rho = states_in(equation, extent, 80)
    slope = equation.call("distance", T, rho)[1]
    in_box = extent.box._holds(T, rho)
    conditions = {
        "its coexistence curve turns back": slope * (rho - equation.rhoc) >= 0,
        "dp/drho is not positive": equation.call("dp_drho", T, rho)[0] > 0,
        "cv is not positive": (equation.call("cv", T, rho)[0] > 0) | ~(with_cv & in_box),
    }
    for fault, holds in conditions.items():
        if not holds.all():
            T, rho = T[~holds], rho[~holds]
            where = Window(T.min(), T.max(), rho.min(), rho.max())
            return f"the fitted fluid is unstable in part of its range: {fault} within {where}"
    return ""
