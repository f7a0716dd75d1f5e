"""What must hold of any fluid, as stiff springs that act only where it does not."""

from dataclasses import replace

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting import Prediction
from gibbsmith.fitting.points import Points
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.objective import Calculate, Term
from gibbsmith.fluid_fit.stability import states_in
from gibbsmith.fluid_fit.window import Extent

# A one-phase point is kept this far outside the dome, in T/Tc, by a spring this stiff.
_BOUNDARY_MARGIN, _BOUNDARY_SIGMA = 6e-6, 1.5e-6
# In rho/rhoc: nearer to the critical isochore, the least slopes are too small to weigh by.
_CORE = 0.01
# In rho/rhoc: the half-width of a dome over the cube root of 1 - T/Tc, and its least density.
_WIDEST, _THINNEST = 2.4, 0.2
_LEAST_CV = 0.2  # as a share of the lowest that was measured
_SLACK = 0.1


def outside_dome(points: Points, softness: float = 1.0) -> Term:
    """A calorimeter that saw one phase has also measured that the dome does not reach there."""

    def intrusion(equation: Equation, points: Points) -> Prediction:
        return _shortfall(equation.boundary(points.T, points.rho), _BOUNDARY_MARGIN)

    return _spring("outside", points, softness * _BOUNDARY_SIGMA, intrusion)


def one_dome(equation: Equation, coldest: float) -> Term:
    """The coexistence curve falls away from its top, as far out as any fluid's might reach."""
    away = np.linspace(-1, 1, 48) * _WIDEST * np.cbrt(max(1 - coldest / equation.Tc, 0.0))
    away = away[(abs(away) > _CORE) & (away > _THINNEST - 1)]
    edge = Points.of(T=equation.Tc, rho=equation.rhoc * (1 + away))
    fall = equation.call("least_stability", edge.T, edge.rho)[1]

    def flatness(at: Equation, points: Points) -> Prediction:
        slope = at.call("distance", points.T, points.rho)[1]
        if not (np.sign(points.rho - at.rhoc) * points.rho * slope < fall).any():
            return 0 * fall, {}  # as it mostly is, which spares the derivatives
        return _shortfall(at.jacobian("fall", points.T, points.rho), fall)

    return _spring("falling", edge, _SLACK * fall, flatness)


def stable_within(equation: Equation, extent: Extent, cv: Points) -> list[Term]:
    """Pressure rises with density, and cv is positive."""
    T, rho = states_in(equation, extent, 20)
    states = Points.of(T=T, rho=rho)[abs(rho / equation.rhoc - 1) > _CORE]
    rise = equation.call("least_stability", states.T, states.rho)[0]

    def softness(at: Equation, points: Points) -> Prediction:
        # The dome moves, and the states on its edge move with it.
        T = np.maximum(points.T, at.T_saturated(points.rho) + 1e-5 * at.Tc)
        return _shortfall(at.jacobian("stiffness", T, points.rho), rise)

    least_cv = _LEAST_CV * float(cv.value.min()) if cv else 0.0

    def chill(at: Equation, points: Points) -> Prediction:
        return _shortfall(at.cv(points.T, points.rho), least_cv)

    return [
        _spring(
            "warming",
            states[extent.box._holds(states.T, states.rho) & bool(cv)],
            _SLACK * least_cv,
            chill,
        ),
        _spring("rising", states, _SLACK * rise, softness),
    ]


def _spring(name: str, points: Points, sigma: Array | float, stretch: Calculate) -> Term:
    zeros = np.zeros(len(points))
    return Term(
        name, replace(points, source=0 * points.source), zeros, sigma + zeros, stretch, firm=True
    )


def _shortfall(prediction: Prediction, least: Array | float) -> Prediction:
    value, derivatives = prediction
    short = value < least
    slopes = {name: np.where(short, each, 0.0) for name, each in derivatives.items()}
    return np.where(short, value - least, 0.0), slopes
