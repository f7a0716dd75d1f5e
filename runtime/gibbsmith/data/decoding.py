"""Bytes to text: by the user's word, by what the file marks, or by the words that it holds."""

import codecs
import re

from gibbsmith.data.contents import Contents
from gibbsmith.data.units import is_unit
from gibbsmith.errors import DataError, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1251",
    "koi8-r",
    "cp866",
    "cp850",
    "mac-roman",
    "mac-cyrillic",
    "cp1253",
    "gbk",
    "cp932",
    "cp949",
)
_FIELD_WORDS = re.compile(
    "температур|давлен|плотност|тепло[её]мк|доля|жидк|мол|масс|[±ρ]|température"
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.:-]{1,40})")


def decode(data: bytes, encoding: str | None, contents: Contents) -> str:
    """The text of a file, with plain line ends. The encoding is recorded in ``contents``."""
    contents.encoding = encoding or _marked(data) or _unmarked(data)
    try:
        try:
            text = data.decode(contents.encoding)
        except UnicodeDecodeError as error:
            # A damaged byte cannot change a number unseen: the cell stops being a number.
            text = data.decode(contents.encoding, errors="replace")
            line = data[: error.start].decode(contents.encoding, errors="replace").count("\n") + 1
            contents.cautions.append(
                f"line {line} has bytes that are not valid {contents.encoding}; they were read as "
                "\ufffd. If the file has another encoding, give --encoding"
            )
    except (LookupError, ValueError):
        error_class = InputError if encoding else DataError
        raise error_class(
            f"{contents.encoding!r} is not a text encoding: give one such as --encoding cp1251"
        ) from None
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if len(re.findall("[\x01-\x08\x0e-\x19]|\0+", text[:2000])) > max(3, len(text[:2000]) / 40):
        raise DataError("it is not text: expected a table, an Excel workbook or ThermoML")
    if "\0" in text:
        # Fixed-width exports pad text with NULs. In or after a number they mean lost digits.
        text = re.sub(r"(?<=[^\W\d])\0+", "", text).replace("\0", "\ufffd")
    for line_end in ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(line_end, "\n")
    return text


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    start = data[:2000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARED.match(data)
    # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    if declared and not re.match(rb"(?i)utf-?(16|32)", declared[1]):
        return declared[1].decode()
    return None


def _unmarked(data: bytes) -> str:
    """UTF-8, or else the code page in which most words are units or terms of the field.

    A table has too few letters for a general detector, which serves only when no word is known.
    Digits are the same in all these code pages, so a wrong choice cannot change a number.
    """
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        lines = [line[:500] for line in data[:200_000].splitlines() if not line.isascii()]
        sample = b"\n".join(lines[:50])
    else:
        return "utf-8"
    as_utf8 = sample.decode("utf-8", errors="replace")
    if len(re.findall("[^\0-\x7f]", as_utf8)) > 4 * as_utf8.count("\ufffd") > 0:
        return "utf-8"  # with a few damaged bytes
    scores = {name: _known_words(sample, name) for name in (*_CODE_PAGES, "utf-8")}
    if max(scores.values()):
        return max(scores, key=lambda name: scores[name])
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1252", "cp1251"]).best() if sample else None
    return best.encoding if best else "cp1252"


def _known_words(sample: bytes, encoding: str) -> int:
    words = re.findall(r"[\w°±·℃]+", sample.decode(encoding, errors="replace"))
    return sum(
        len(word)
        for word in words
        if not word.isascii() and (is_unit(word) or _FIELD_WORDS.search(word.casefold()))
    )
