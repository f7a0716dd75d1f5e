"""Which back end the commands use, unless the user has chosen one."""

import os
from importlib.util import find_spec

_chosen_by_user = True


def prefer_numpy() -> None:
    """Numba takes seconds to compile what NumPy evaluates for most commands in milliseconds."""
    global _chosen_by_user
    _chosen_by_user = bool(os.environ.get("GIBBSMITH_BACKEND"))
    if not _chosen_by_user:
        os.environ["GIBBSMITH_BACKEND"] = "numpy"


def for_long_work() -> str | None:
    """For work that repays the compiling, such as tracing a mixture's curves."""
    return "numba" if not _chosen_by_user and find_spec("numba") else None
