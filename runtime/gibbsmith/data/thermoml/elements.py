"""The text and the numbers inside elements, of which any may be missing."""

import math
from xml.etree.ElementTree import Element


def text_at(element: Element | None, path: str) -> str:
    return "" if element is None else " ".join((element.findtext(path) or "").split())


def texts_at(element: Element, path: str) -> list[str]:
    return [text for child in element.findall(path) if (text := text_at(child, "."))]


def number_at(element: Element | None, path: str) -> float:
    text = text_at(element, path)
    try:
        return math.nan if "_" in text else float(text)
    except ValueError:
        return math.nan


def key_at(element: Element | None, path: str) -> str:
    """What links one element to another. The schema wants a number; some programs write "c1"."""
    number = number_at(element, path)
    return repr(number) if math.isfinite(number) else text_at(element, path)
