"""Isopleres and dew-bubble curves of a binary mixture near its critical point."""

from gibbsmith.isopleres.binary_mixture import BinaryMixture
from gibbsmith.isopleres.intersection import critical_point_from_isoplere
from gibbsmith.isopleres.isomorphic.mixture import IsomorphicMixture
from gibbsmith.isopleres.isomorphic.system import IsomorphicSystem
from gibbsmith.isopleres.locus import CriticalLocus
from gibbsmith.isopleres.system import BinarySystem

__all__ = [
    "BinaryMixture",
    "BinarySystem",
    "CriticalLocus",
    "IsomorphicMixture",
    "IsomorphicSystem",
    "critical_point_from_isoplere",
]
