"""The critical point of a mixture, from its dew-bubble curve."""

from gibbsmith.critical.estimators import (
    critical_point,
    critical_point_by_jumps,
    critical_point_by_parametric,
    critical_point_by_polynomial,
    critical_point_by_scaling,
)
from gibbsmith.critical.point import CriticalPoint
from gibbsmith.critical.results import CriticalEstimate
from gibbsmith.critical.several import CriticalPoints, critical_points

__all__ = [
    "CriticalEstimate",
    "CriticalPoint",
    "CriticalPoints",
    "critical_point",
    "critical_point_by_jumps",
    "critical_point_by_parametric",
    "critical_point_by_polynomial",
    "critical_point_by_scaling",
    "critical_points",
]
