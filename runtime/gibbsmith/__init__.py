"""Fast, verified thermodynamic properties, generated from a potential.

The names in ``__all__`` are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gibbsmith._version import __version__
from gibbsmith.errors import (
    DataError,
    GibbsmithError,
    GibbsmithWarning,
    InputError,
    ModelError,
    RangeWarning,
    SolveError,
)

if TYPE_CHECKING:
    pass

# Each subject loads on first use, so that a short program pays only for what it calls.
_SUBJECTS = ("fluid", "data", "mixture", "critical", "solid_liquid", "fluid_fit")

__all__ = [
    "DataError",
    "GibbsmithError",
    "GibbsmithWarning",
    "InputError",
    "ModelError",
    "RangeWarning",
    "SolveError",
    "__version__",
]


def __getattr__(name: str) -> Any:
    if not name.startswith("_") and name not in (*_SUBJECTS, "fitting", "cli", "report"):
        for subject in _SUBJECTS:
            try:
                module = import_module(f"gibbsmith.{subject}")
            except ModuleNotFoundError as error:
                if error.name != f"gibbsmith.{subject}":
                    raise
                continue
            if name in getattr(module, "__all__", ()):
                return getattr(module, name)
    raise AttributeError(f"module 'gibbsmith' has no attribute {name!r}")
