"""Find models: the built-in ones, and those in a user's file."""

import pkgutil
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from gibbsmith.errors import DataError, ModelError
from gibbsmith_derive import models
from gibbsmith_derive.model import Model
from gibbsmith_derive.user_files import run_file

Saved = tuple[Model | str, Mapping[str, float], Mapping[str, Any]]


def models_among(values: Iterable[object]) -> list[Model]:
    """The distinct models among ``values``. Each names its files, so names must differ."""
    found: dict[str, Model] = {}
    for value in values:
        if isinstance(value, Model) and found.setdefault(value.name, value) is not value:
            raise ModelError(f"two different models are named {value.name}")
    stems: dict[str, str] = {}
    for name in found:
        # Some file systems ignore case, and Fortran always does.
        for stem in (name.casefold(), f"{name.casefold()}_numba"):
            if stems.setdefault(stem, name) != name:
                raise ModelError(
                    f"the models {stems[stem]} and {name} would be written to the same file: "
                    "rename one of them"
                )
    return list(found.values())


def builtin_files() -> list[str]:
    """The names of the files in ``models/``."""
    return sorted(module.name for module in pkgutil.iter_modules(models.__path__))


def builtin_models(files: Sequence[str] = ()) -> list[Model]:
    """The models of the named files in ``models/``, or of all of them."""
    known = builtin_files()
    for name in files:
        if name not in known:
            raise ModelError(f"there is no model file {name!r}: choose from {', '.join(known)}")
    modules = [import_module(f"{models.__name__}.{name}") for name in files or known]
    return models_among(value for module in modules for value in vars(module).values())


def find_models(sources: Sequence[str], saved: Callable[[str], Saved]) -> list[Model]:
    """The models that a command line names: Python files, built-in models, or saved ones.

    ``saved`` gives a saved one's model or built-in model's name, its parameters and its phases.
    """
    found: list[Model] = []
    for source in sources:
        if source.endswith(".py"):
            defined = models_among(run_file(source).values())
            # A built-in model that the file only imports, to build on, is not the user's.
            found += [model for model in defined if not _is_builtin(model)] or defined
            if not defined:
                raise ModelError(
                    f"{source} has no function marked @helmholtz, @mixture_helmholtz or "
                    "@excess_gibbs"
                )
            continue
        known = {model.name: model for model in builtin_models()}
        if source.replace("-", "_") in known:
            found.append(known[source.replace("-", "_")])
            continue
        try:
            model, values, phases = saved(source)
        except DataError as error:
            names = ", ".join(sorted(known))
            raise DataError(f"{error}. Give a .py file, a fluid, or a model: {names}") from None
        stem = re.sub(r"\W|^(?=\d)", "_", Path(source).stem).lstrip("_")
        model = known[model] if isinstance(model, str) else model
        found.append(model.with_values(stem if stem.isidentifier() else f"v{stem}", values))
        found[-1].phases = phases
    return models_among(found)


def _is_builtin(model: Model) -> bool:
    loaded = (vars(models).get(name) for name in builtin_files())
    return any(value is model for file in loaded if file for value in vars(file).values())
