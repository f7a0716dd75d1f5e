"""Find models: the built-in ones, and those in a user's file."""

import pkgutil
from collections.abc import Iterable, Sequence
from importlib import import_module

from gibbsmith.errors import ModelError
from gibbsmith_derive import models
from gibbsmith_derive.model import Model


def models_among(values: Iterable[object]) -> list[Model]:
    """The distinct models among ``values``. Each names its files, so names must differ."""
    found: dict[str, Model] = {}
    for value in values:
        if isinstance(value, Model) and found.setdefault(value.name, value) is not value:
            raise ModelError(f"two different models are named {value.name}")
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
