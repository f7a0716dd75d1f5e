"""Stream the XML inside a workbook, in little memory and with no entity expanded."""

import zipfile
from collections.abc import Iterator

from gibbsmith.data import limits

START, TEXT, END = range(3)
Event = tuple[int, str, dict[str, str]]


class _Events(list[Event]):
    """The parser's target. Tags and attributes lose their namespaces."""

    depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        limits.require_at_most(limits.NESTING, self.depth, "levels of nesting")
        # LibreOffice repeats value-type in a namespace of its own, after the standard one.
        plain = {key.rpartition("}")[2]: value for key, value in reversed(attributes.items())}
        self.append((START, tag.rpartition("}")[2], plain))

    def data(self, text: str) -> None:
        self.append((TEXT, text, {}))

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.append((END, tag.rpartition("}")[2], {}))


def events(archive: zipfile.ZipFile, member: str) -> Iterator[Event]:
    """Each START or END with its tag, and each TEXT with a piece of text."""
    from defusedxml.ElementTree import XMLParser

    found = _Events()
    parser = XMLParser(target=found)
    with archive.open(member) as stream:
        while chunk := stream.read(2**16):
            parser.feed(chunk)
            yield from found
            found.clear()
    parser.close()
    yield from found
