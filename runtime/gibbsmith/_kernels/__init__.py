"""The one door from the runtime to generated code, for built-in and users' models alike."""

from gibbsmith._kernels.bound import Bound
from gibbsmith._kernels.components.door import GAS_CONSTANT, ComponentBound, ComponentKernels
from gibbsmith._kernels.modules import Kernels

__all__ = ["GAS_CONSTANT", "Bound", "ComponentBound", "ComponentKernels", "Kernels"]
