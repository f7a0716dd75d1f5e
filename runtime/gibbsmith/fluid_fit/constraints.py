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
# The relative step in density over which pressure must rise, and the dome must fall.
_STEP = 1e-3
# Real fluids have (rhoc/pc) dp/drho near 10 t**1.25 at a reduced distance t from the critical
# point, and a dome that falls with a slope near 0.5 |rho/rhoc - 1|**2. The springs ask a tenth.
_LEAST_STIFFNESS, _LEAST_FALL = 1.0, 0.05
_LEAST_CV = 0.2  # as a share of the lowest that was measured
_SLACK = 0.1


def outside_dome(points: Points) -> Term:
    """A calorimeter that saw one phase has also measured that the dome does not reach there."""

    def intrusion(equation: Equation, points: Points) -> Prediction:
        return _shortfall(equation.boundary(points.T, points.rho), _BOUNDARY_MARGIN)

    return _spring("outside", points, _BOUNDARY_SIGMA, intrusion)


def stable_within(equation: Equation, extent: Extent, pc: float, cv: Points) -> list[Term]:
    """Pressure rises with density, the dome falls away on both sides, and cv is positive."""
    T, rho = states_in(equation, extent, 20)
    away = abs(rho / equation.rhoc - 1)
    states = Points.of(T=T, rho=rho)[away > 10 * _STEP]
    height = equation.distance(states.T, states.rho)
    reach = np.maximum(height, 1 - equation.T_saturated(states.rho) / equation.Tc)
    rise = _LEAST_STIFFNESS * reach**1.25 * pc * _STEP * states.rho / equation.rhoc
    edge = Points.of(T=equation.Tc, rho=np.unique(states.rho))
    fall = _LEAST_FALL * (edge.rho / equation.rhoc - 1) ** 2 * _STEP

    def outwards(rho: Array) -> Array:
        return np.sign(rho - equation.rhoc)

    def softness(at: Equation, points: Points) -> Prediction:
        # The dome moves, and the states on its edge move with it.
        T = np.maximum(points.T, at.T_saturated(points.rho) + 1e-5 * at.Tc)
        side = outwards(points.rho)
        far, near = (at.pressure(T, points.rho * (1 + side * x)) for x in (_STEP, 0))
        return _shortfall(_difference(far, near, side), rise)

    def flatness(at: Equation, points: Points) -> Prediction:
        side = outwards(points.rho)
        far, near = (at.boundary(points.T, points.rho * (1 + side * x)) for x in (_STEP, 0))
        return _shortfall(_difference(far, near, 1.0), fall)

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
        _spring("falling", edge, _SLACK * fall, flatness),
    ]


def _spring(name: str, points: Points, sigma: Array | float, stretch: Calculate) -> Term:
    zeros = np.zeros(len(points))
    return Term(
        name, replace(points, source=0 * points.source), zeros, sigma + zeros, stretch, firm=True
    )


def _difference(first: Prediction, second: Prediction, sign: Array | float) -> Prediction:
    return sign * (first[0] - second[0]), {
        name: sign * (each - second[1][name]) for name, each in first[1].items()
    }


def _shortfall(prediction: Prediction, least: Array | float) -> Prediction:
    value, derivatives = prediction
    short = value < least
    return (value - least) * short, {name: each * short for name, each in derivatives.items()}
