"""Keep the package ``gibbsmith_generated`` in step with the built-in potentials."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from gibbsmith._files import write_atomically
from gibbsmith.errors import DataError
from gibbsmith_derive.catalogue import builtin_models
from gibbsmith_derive.codegen.generate import BANNER, generate, support_module

_PACKAGE = "gibbsmith_generated"
_PACKAGE_FILES = {
    "__init__.py": f'# {BANNER}\n"""Numeric modules of the built-in models."""\n',
    "py.typed": "",
}


def generated_folder() -> Path:
    """Where ``gibbsmith_generated`` is imported from."""
    spec = find_spec(_PACKAGE)
    if spec is None or not spec.submodule_search_locations:
        raise DataError("the package gibbsmith_generated is missing: reinstall gibbsmith")
    return Path(next(iter(spec.submodule_search_locations)))


def builtin_sources(
    files: Sequence[str] = (), report: Callable[[str], None] = lambda name: None
) -> dict[str, str]:
    """Derive and print the built-in models afresh."""
    sources = _PACKAGE_FILES | {"_support.py": support_module()}
    for model in builtin_models(files):
        report(model.name)
        # Only NumPy modules: the runtime builds the kernels from them.
        sources |= generate(model, ["numpy"], _PACKAGE)
    return sources


def differences(sources: Mapping[str, str], folder: Path, *, whole: bool) -> dict[str, str]:
    """A diff for each stale file. With ``whole``, a module that no model gives is stale too."""
    left_over = [path.name for path in folder.glob("*.py")] if whole else []
    diffs = {}
    for name in sorted({*sources, *left_over}):
        path = folder / name
        old = path.read_text(encoding="utf-8", errors="replace") if path.exists() else None
        if old != sources.get(name):
            before, after = (text.splitlines(True) for text in (old or "", sources.get(name, "")))
            diffs[name] = "".join(difflib.unified_diff(before, after, name, f"{name} (new)"))
    return diffs


def update(sources: Mapping[str, str], folder: Path, stale: Sequence[str]) -> None:
    """Rewrite only the stale files, so that the others keep their compiled kernels."""
    for name in stale:
        if name in sources:
            write_atomically(folder / name, sources[name])
        else:
            (folder / name).unlink()
