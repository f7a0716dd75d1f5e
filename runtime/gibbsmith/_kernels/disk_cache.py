"""Keep the generated modules of users' models on disk, one folder per fingerprint.

A folder's content follows from its name, and each file is written atomically, so processes need
no lock. The cache only saves time: whatever is wrong with it, the model is generated again.
"""

import hashlib
import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from gibbsmith._files import make_folder, write_atomically
from gibbsmith.errors import DataError

_MANIFEST = "files.json"


def read(key: str) -> dict[str, str] | None:
    """The cached sources, if all are there and none has been changed."""
    folder = _folder(key)
    try:
        digests = json.loads((folder / _MANIFEST).read_bytes())
        sources = {name: (folder / name).read_text(encoding="utf-8") for name in digests}
    except (OSError, ValueError, TypeError):
        return None
    return sources if sources and _digests(sources) == digests else None


def load(key: str, stem: str, sources: Mapping[str, str]) -> ModuleType:
    """Import one generated module, from the cache so that Numba can keep its kernels beside it."""
    name = f"_gibbsmith_{key}_{stem}"
    if name in sys.modules:
        return sys.modules[name]
    path = _folder(key) / f"{stem}.py"
    spec = spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = module_from_spec(spec)
    try:
        if _store(key, sources):
            spec.loader.exec_module(module)
        else:
            exec(compile(sources[path.name], f"<{stem}>", "exec"), module.__dict__)
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _store(key: str, sources: Mapping[str, str]) -> bool:
    """Whether the cache now holds ``sources``."""
    if read(key) == sources:
        return True
    with suppress(DataError):
        folder = make_folder(_folder(key))
        for name, text in sources.items():
            write_atomically(folder / name, text)
        write_atomically(folder / _MANIFEST, json.dumps(_digests(sources)))
        return True
    return False


def _folder(key: str) -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("GIBBSMITH_CACHE") or user_cache_path("gibbsmith")) / key


def _digests(sources: Mapping[str, str]) -> dict[str, str]:
    return {name: hashlib.sha256(text.encode()).hexdigest() for name, text in sources.items()}
