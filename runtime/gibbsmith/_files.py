"""Write a file whole or not at all."""

import os
import shutil
import uuid
from pathlib import Path

from gibbsmith.errors import DataError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: str | bytes) -> Path:
    """Replace ``path`` in one step, so that a failure or Ctrl-C leaves the old file as it was."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    data = content.encode("utf-8") if isinstance(content, str) else content
    if target.exists() and not target.is_file():
        raise DataError(f"cannot write {path}: it is a folder or a device, not a file")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        try:
            with draft.open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            if draft.exists():
                draft.unlink()
    except FileNotFoundError:
        raise DataError(f"cannot write {path}: the folder {target.parent} is missing") from None
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}") from None
    return Path(path)


def first_bytes(path: PathLike) -> bytes:
    """Enough of a file to tell whose it is. Nothing, if there is no such file."""
    try:
        if not os.path.isfile(path):
            return b""
        with open(path, "rb") as stream:
            return stream.read(1000)
    except OSError as error:
        raise DataError(f"cannot check {path} before replacing it: {error.strerror}") from None


def make_folder(path: PathLike) -> Path:
    """Create a folder and its parents, or say why not."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(f"cannot create the folder {path}: {error.strerror}") from None
    return Path(path)
