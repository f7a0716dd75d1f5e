"""Run a user's Python file of models or claims."""

import sys
import traceback
import types
from pathlib import Path
from typing import Any

from gibbsmith._files import PathLike
from gibbsmith.errors import DataError, GibbsmithError, ModelError


def run_file(path: PathLike) -> dict[str, Any]:
    """The names that the file defines. It may import other files in its folder."""
    file = Path(path)
    if file.suffix != ".py":
        raise DataError(f"{path} is not a Python file: its name should end in .py")
    try:
        source = file.read_bytes()
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}") from None
    module = types.ModuleType(f"gibbsmith_user_file_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module  # dataclasses and pickle look their module up
    folder = str(file.resolve().parent)
    sys.path.insert(0, folder)
    try:
        exec(compile(source, str(file), "exec", dont_inherit=True), module.__dict__)
    except GibbsmithError:
        raise
    except SyntaxError as error:
        line = f", line {error.lineno}" if error.lineno else ""
        raise ModelError(f"{error.filename or path}{line}: {error.msg}") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(file)]
        line = f", line {lines[-1]}" if lines else ""
        raise ModelError(f"{path}{line}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)
    return module.__dict__
