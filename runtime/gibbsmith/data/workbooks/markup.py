"""Stream the XML inside a workbook, in little memory and with no entity expanded."""

import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from gibbsmith.data import limits
from gibbsmith.errors import DataError

START, TEXT, END = range(3)
Event = tuple[int, str, dict[str, str]]


def events(archive: zipfile.ZipFile, member: str) -> Iterator[Event]:
    """Each START or END with its tag, and each TEXT with its text. Names lose their prefixes."""
    found: list[Event] = []
    depth = 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        limits.require_at_most(limits.NESTING, depth, "levels of nesting")
        # LibreOffice repeats value-type with a prefix of its own, after the standard one.
        plain = given and {key.rpartition(":")[2]: given[key] for key in reversed(given)}
        found.append((START, tag.rpartition(":")[2], plain))

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        found.append((END, tag.rpartition(":")[2], {}))

    def refuse(*declaration: object) -> None:
        raise DataError("it declares XML entities, which are never expanded")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: found.append((TEXT, text, {}))
    parser.EntityDeclHandler = refuse
    with archive.open(member) as stream:
        while chunk := stream.read(2**16):
            parser.Parse(chunk)
            yield from found
            found.clear()
    parser.Parse(b"", True)
    yield from found
