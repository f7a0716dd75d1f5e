"""The one fitting core. It knows no model, and only ``Fit`` is public.

``observe`` sorts data into measurements, a ``Kind`` predicts them for one class of models, and
``run`` makes a ``Fit`` of the two. Beneath lies ``least_squares``, which also serves by itself:

    solution = least_squares(
        lambda values: [prediction(kernels.bind(values).call("T_jacobian", x), ["alpha", "beta"])],
        [Parameter("alpha", 0.0, scale=1.0), Parameter("beta", 0.0, fixed=True)],
        [Observations("T", T, sigma=0.1, unit="K")],
    )
"""

from gibbsmith.fitting.covariance import Covariance
from gibbsmith.fitting.declarations import declared
from gibbsmith.fitting.deviations import Deviations
from gibbsmith.fitting.driver import run
from gibbsmith.fitting.kind import Kind, Predicted
from gibbsmith.fitting.observed import Observed, observe
from gibbsmith.fitting.plots import plot_deviations
from gibbsmith.fitting.points import LIQUID, TWO_PHASE, UNSTATED, VAPOR, Points
from gibbsmith.fitting.problem import Observations, Parameter, Predict, Prediction, prediction
from gibbsmith.fitting.readings import Reading
from gibbsmith.fitting.result import Fit
from gibbsmith.fitting.solution import Estimate, Solution
from gibbsmith.fitting.solve import least_squares, spread_starts
from gibbsmith.fitting.sources import as_data_sets

__all__ = [
    "LIQUID",
    "TWO_PHASE",
    "UNSTATED",
    "VAPOR",
    "Covariance",
    "Deviations",
    "Estimate",
    "Fit",
    "Kind",
    "Observations",
    "Observed",
    "Parameter",
    "Points",
    "Predict",
    "Predicted",
    "Prediction",
    "Reading",
    "Solution",
    "as_data_sets",
    "declared",
    "least_squares",
    "observe",
    "plot_deviations",
    "prediction",
    "run",
    "spread_starts",
]
