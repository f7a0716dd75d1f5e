"""Isopleres and dew-bubble curves of a binary mixture near its critical point."""

from gibbsmith.mixture.binary_mixture import BinaryMixture
from gibbsmith.mixture.intersection import critical_point_from_isoplere
from gibbsmith.mixture.locus import CriticalLocus
from gibbsmith.mixture.system import BinarySystem

__all__ = ["BinaryMixture", "BinarySystem", "CriticalLocus", "critical_point_from_isoplere"]
