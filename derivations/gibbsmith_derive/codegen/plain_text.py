"""Names and text in ASCII, for the languages that cannot take anything else."""

import re
import textwrap
import unicodedata


def ascii_name(name: str) -> str:
    """Greek letters by their names, and any other letter by its code."""
    return "".join(_letter(letter, "u{:04x}") for letter in unicodedata.normalize("NFKC", name))


def ascii_lines(text: str, width: int = 92) -> list[str]:
    """Printable lines, for a comment."""
    plain = "".join(_letter(letter, "<U+{:04X}>") for letter in text.expandtabs().replace("−", "-"))
    return [part for line in plain.split("\n") for part in textwrap.wrap(line, width) or [""]]


def _letter(letter: str, fallback: str) -> str:
    if letter == "\n" or " " <= letter <= "~":
        return letter
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if not greek:
        return fallback.format(ord(letter))
    word = greek[2].lower().replace("lamda", "lambda")
    return word if greek[1] == "SMALL" else word.capitalize()
