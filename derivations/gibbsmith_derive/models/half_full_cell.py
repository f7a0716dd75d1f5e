"""The isoplere ω = 0 in the p-T plane, for finding the critical point without a mixture's model."""

import sympy as sp

from gibbsmith_derive.model import Model, jacobian
from gibbsmith_derive.models.kulikov import kulikov

T, T0, Tc, alpha = sp.symbols("T T0 Tc alpha", real=True)
level, slope, bend = sp.symbols("level slope bend", real=True)
# The bend has the exponent of φ2, and vanishes at the critical point.
pressure = level + slope * (T - T0) + bend * sp.Max(Tc - T, 0) ** (1 - alpha)

half_full_cell = Model(
    name="half_full_cell",
    doc="The pressure in a cell that is half full of liquid: almost a straight line about T0.",
    parameters=(T0, Tc, level, slope, bend, alpha),
    derive=lambda: [jacobian("pressure_jacobian", (T,), pressure, (level, slope, bend))],
    defaults={"bend": 0.0, "alpha": kulikov.defaults["alpha"]},
)
