"""The families of simulated curves, and seeded samples of them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from critical_calibration.analytic import featureless_curve, truncated_curve
from critical_calibration.classical import classical_curve
from critical_calibration.coolprop import coolprop_curve
from critical_calibration.curve import Curve
from critical_calibration.scaling import isoplere_curve, leung_griffiths_curve, methane_ethane_curve

FAMILIES: dict[str, Callable[[np.random.Generator], Curve | None]] = {
    "isoplere": isoplere_curve,
    "Leung-Griffiths": leung_griffiths_curve,
    **{
        equation: partial(classical_curve, equation)
        for equation in ("multi-fluid", "GERG-2008", "cubic", "PC-SAFT")
    },
    "CoolProp": partial(coolprop_curve, unseen=False),
    "featureless": featureless_curve,
    # The library has none of these.
    "CoolProp, unseen fluids": partial(coolprop_curve, unseen=True),
    "methane + ethane isoplere": methane_ethane_curve,
    "equation (9)": truncated_curve,
}


def sample(family: str, count: int, seed: int) -> list[Curve]:
    """The first ``count`` curves that can be traced. Different seeds share no curve."""
    random = np.random.default_rng([seed, list(FAMILIES).index(family)])
    curves: list[Curve] = []
    while len(curves) < count:
        if curve := FAMILIES[family](random):
            curves.append(curve)
    return curves
