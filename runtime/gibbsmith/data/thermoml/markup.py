"""XML and JSON as the same tree of elements, within the limits and with no entity expanded."""

import json
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, SubElement, TreeBuilder

from gibbsmith.data import limits
from gibbsmith.errors import DataError


class _BoundedBuilder(TreeBuilder):
    """Drops namespaces and attributes, which carry no data in ThermoML."""

    depth = 0

    def start(self, tag: str, attributes: Any, /) -> Element:
        self.depth += 1
        limits.require_at_most(limits.NESTING, self.depth, "levels of nesting")
        return super().start(tag.rpartition("}")[2], {})

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def parse_xml(text: str) -> Element:
    """The root element of an XML text."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import XMLParser

    limits.require_at_most(limits.ELEMENTS, text.count("<") - text.count("</"), "elements")
    parser = XMLParser(target=_BoundedBuilder())
    try:
        # The text is decoded already. Blank lines before the declaration would be an error.
        parser.feed(re.sub(r"\A(\s*)<\?xml\s[^>]*\?>", r"\1", text))
        return parser.close()
    except DefusedXmlException:
        raise DataError(
            "it declares XML entities, which are never expanded: remove its <!DOCTYPE ...>"
        ) from None
    except ParseError as error:
        raise DataError(f"it is not well-formed XML, and may be cut short: {error}") from None


def parse_json(text: str) -> Element:
    """A JSON text as elements: a key is a tag, and a list repeats its tag."""
    limits.require_at_most(limits.ELEMENTS, text.count(",") + text.count("{"), "elements")
    try:
        # Numbers stay text, so that both forms of a file are checked in the same way.
        value = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=_unique_keys)
    except RecursionError:
        limits.require_at_most(limits.NESTING, limits.NESTING + 1, "levels of nesting")
    except json.JSONDecodeError as error:
        raise DataError(f"it is not valid JSON, and may be cut short: {error}") from None
    holder = Element("")
    _attach(holder, "DataReport", value, 1)
    if len(holder) != 1:
        return holder
    wrapped = holder[0].find("DataReport")
    return holder[0] if wrapped is None else wrapped


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in pairs:
        if merged.setdefault(key, value) is not value and merged[key] != value:
            raise DataError(f"a JSON object in it has two values for the key {key[:60]!r}")
    return merged


def _attach(parent: Element, tag: str, value: Any, depth: int) -> None:
    limits.require_at_most(limits.NESTING, depth, "levels of nesting")
    if isinstance(value, list):
        for item in value:
            _attach(parent, tag, item, depth + 1)
    elif isinstance(value, dict):
        element = SubElement(parent, tag)
        for key, item in value.items():
            if key != "tml_elements":  # NIST's record of the order of the keys
                _attach(element, key, item, depth + 1)
    elif value is not None:
        # A lone surrogate is valid in JSON, but could not be printed or saved later.
        SubElement(parent, tag).text = str(value).encode(errors="replace").decode()
