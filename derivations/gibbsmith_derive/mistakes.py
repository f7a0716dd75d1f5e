"""Say in a user's terms why their model function failed on symbols."""

import inspect
import re
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gibbsmith.errors import ModelError


def explain(error: Exception, function: Callable[..., Any]) -> str:
    """The cause and the line, with the remedy for the common slips."""
    source = inspect.unwrap(function).__code__.co_filename
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source
    ]
    line = (frames[-1].line or "") if frames else ""
    where = f" ({Path(source).name}, line {frames[-1].lineno}: {line})" if frames else ""
    message = str(error)
    if isinstance(error, ModelError):
        return f"{message}{where}"
    if "'Symbol' object is not subscriptable" in message:
        return f"only x and parameters marked PerComponent or PerPair take an index{where}"
    if isinstance(error, NameError):
        return f"{error.name} is undeclared: make it a keyword-only argument, or import it{where}"
    if "truth value" in message:
        return f"if, min and max cannot compare symbols: use sympy.Piecewise, Min or Max{where}"
    if "expression to float" in message or "ufunc" in message:
        call = re.search(r"\b(?:math|np|numpy)\.(\w+)", line)
        if call:
            return f"{call[0]} needs a number, but got a symbol: use sympy.{call[1]}{where}"
        return f"a function from math or numpy got a symbol: use sympy's instead{where}"
    return f"{type(error).__name__}: {message}{where}"
