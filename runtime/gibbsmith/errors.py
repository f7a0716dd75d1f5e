"""Every error and warning that gibbsmith raises on purpose."""

import sys
import warnings


class GibbsmithError(Exception):
    """The base of every error raised on purpose."""


class InputError(GibbsmithError, ValueError):
    """An argument is impossible, or asks for something that does not exist."""


class DataError(GibbsmithError, ValueError):
    """A file cannot be read or written, or its data cannot answer the question."""


class ModelError(GibbsmithError, ValueError):
    """A potential is written wrongly, or its parameters do not fit it."""


class SolveError(GibbsmithError, ArithmeticError):
    """A root or a fit was not found, or the model has no finite value there."""


class GibbsmithWarning(UserWarning):
    """The base of every warning: the result stands, but needs care."""


class RangeWarning(GibbsmithWarning):
    """The result lies outside the range in which the model is known to hold."""


def warn(message: str, category: type[GibbsmithWarning] = GibbsmithWarning) -> None:
    """Warn at the line of the caller's own code, however deep the cause was found."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("gibbsmith."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
