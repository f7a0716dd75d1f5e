"""The one format of saved models: JSON with a format version and a kind."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from gibbsmith._files import PathLike, first_bytes, is_claimed, write_atomically
from gibbsmith.errors import DataError, GibbsmithError

FORMAT = "gibbsmith-model"
FORMAT_VERSION = 1
HEADER = ("format", "format_version", "kind")
MAX_BYTES = 64 * 2**20
BUILTIN_FOLDER = Path(__file__).parent / "builtin"

Loaded = TypeVar("Loaded")


def save(path: PathLike, kind: str, content: Mapping[str, Any]) -> Path:
    """Write a model. Floats keep every digit; an unknown number must be given as None."""
    # With its name forgotten, "--out *.csv" would take the first data file for the output.
    old = b"" if is_claimed(path) else first_bytes(path)
    if old and FORMAT.encode() not in old and Path(path).suffix.lower() != ".json":
        raise DataError(f"{path} exists and is not a saved model: choose another name")
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, "kind": kind, **content}
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    return write_atomically(path, text + "\n")


def builtin_names(kind: str) -> list[str]:
    """The models of this kind that ship in ``builtin/<kind>/``."""
    return sorted(path.stem for path in (BUILTIN_FOLDER / kind).glob("*.json"))


def kind_of(source: PathLike, default: str) -> object:
    """The kind of a built-in name or of a saved model; ``default`` for other JSON."""
    built_in = (
        each.name for each in BUILTIN_FOLDER.iterdir() if source in builtin_names(each.name)
    )
    document = _read_document(source, next(built_in, default))
    return document.get("kind", default) if isinstance(document, dict) else default


def load(
    source: PathLike,
    kind: str,
    build: Callable[[dict[str, Any]], Loaded],
    convert: Callable[[Any], dict[str, Any] | None] = lambda content: None,
) -> Loaded:
    """Open a built-in name or a path, and hand its content to ``build``.

    ``convert`` may make that content of another program's JSON. A missing or mistyped entry that
    either trips over is reported as a damaged file.
    """
    document = _read_document(source, kind)
    try:
        return build(convert(document) or _checked(source, document, kind))
    except GibbsmithError:
        raise
    except KeyError as error:
        raise DataError(f"{source} is damaged: the entry {error} is missing") from None
    except (TypeError, ValueError, AttributeError, IndexError, OverflowError) as error:
        raise DataError(f"{source} is damaged: {error}") from None


def _checked(source: PathLike, document: object, kind: str) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise DataError(f"{source} is JSON, but not a gibbsmith model file")
    version = document.get("format_version")
    if type(version) is not int or version < 1:
        raise DataError(f"{source} is damaged: its format_version is {version!r}")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{source} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}: upgrade gibbsmith"
        )
    if document.get("kind") != kind:
        raise DataError(f"{source} holds a {document.get('kind')!r} model, not a {kind!r} one")
    return document


def _read_document(source: PathLike, kind: str) -> object:
    names = builtin_names(kind)
    try:
        path = BUILTIN_FOLDER / kind / f"{source}.json" if source in names else Path(source)
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        known = f", nor a built-in model ({', '.join(names)})" if names else ""
        raise DataError(f"{str(source)!r} is not a file{known}") from None
    except OSError as error:
        raise DataError(f"cannot read {source}: {error.strerror}") from None
    except (TypeError, ValueError):
        raise DataError(f"expected a model's name or path, not {source!r}") from None
    if len(data) > MAX_BYTES:
        raise DataError(f"{source} is larger than any model file ({MAX_BYTES // 2**20} MiB)")
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise DataError(f"{source} is not a model file: it is not valid JSON ({error})") from None
