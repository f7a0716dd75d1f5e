"""Write a file whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from pathlib import Path

from gibbsmith.errors import DataError

PathLike = str | os.PathLike[str]

# While a command runs: its outputs, each with the function that writes it under the command's rule.
CLAIMED: ContextVar[Mapping[Path, Callable[[Path, bytes], None]]] = ContextVar("claimed")


def is_claimed(path: PathLike) -> bool:
    """Whether the running command answers for what happens to this file."""
    return Path(path) in CLAIMED.get({})


def write_atomically(path: PathLike, content: str | bytes) -> Path:
    """Replace ``path`` in one step, so that a failure or Ctrl-C leaves the old file as it was."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    CLAIMED.get({}).get(Path(path), replace_file)(Path(path), data)
    return Path(path)


def replace_file(path: Path, data: bytes) -> None:
    """Write a draft beside the file, and rename it."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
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


def is_stream(path: PathLike) -> bool:
    """A terminal, a pipe, /dev/null or an open descriptor: writing to it replaces nothing."""
    name = Path(os.path.abspath(path))
    descriptor = name.parent.as_posix() in ("/dev/fd", "/proc/self/fd")
    standard = name.as_posix() in ("/dev/stdout", "/dev/stderr")
    return descriptor or standard or name.is_char_device() or name.is_fifo()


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
