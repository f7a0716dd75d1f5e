"""The one fitting core: weighted least squares on generated Jacobians. It is internal.

def predict(values):
    return [prediction(kernels.bind(values).call("liquidus_jacobian", x), ["alpha", "beta"])]

solution = least_squares(
    predict,
    [Parameter("alpha", 0.0, scale=1.0), Parameter("beta", 0.0, fixed=True)],
    [Observations("T", T, sigma=0.1, unit="K")],
    starts=[{"alpha": 2.0}],
)
solution.values, solution.stderr, solution.interval("alpha"), solution.rms, solution.warnings
"""

from gibbsmith.fitting.plots import plot_deviations
from gibbsmith.fitting.problem import Observations, Parameter, Predict, Prediction, prediction
from gibbsmith.fitting.solution import Estimate, Solution
from gibbsmith.fitting.solve import least_squares, spread_starts

__all__ = [
    "Estimate",
    "Observations",
    "Parameter",
    "Predict",
    "Prediction",
    "Solution",
    "least_squares",
    "plot_deviations",
    "prediction",
    "spread_starts",
]
