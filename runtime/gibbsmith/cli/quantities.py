"""Numbers on the command line: plain SI, or with a unit, such as ``5MPa`` or ``"-120 °C"``."""

import re

from gibbsmith.errors import InputError

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s,.].*)")


def parse_quantity(option: str, text: str, unit: str) -> float:
    """The value of ``text`` in ``unit``, which is also the unit of a bare number."""
    try:
        return float(text)
    except ValueError:
        match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match:
        raise InputError(f"{option} {text!r}: expected a number in {unit}, or one with a unit")
    from gibbsmith.data.units import convert  # Pint is slow to load

    try:
        return float(convert(float(match[1]), match[2], unit))
    except ValueError as error:
        raise InputError(f"{option} {text!r}: {error}") from None
