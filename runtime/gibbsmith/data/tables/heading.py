"""The meaning of a column, as far as it is known."""

from dataclasses import dataclass, replace

from gibbsmith.data.tables.header_text import is_power_of_ten
from gibbsmith.data.units import is_unit, same_kind
from gibbsmith.data.vocabulary import si_unit


@dataclass(frozen=True)
class Heading:
    """``quantities`` are the meanings still open; ``unit`` is None if the header gives none."""

    quantities: tuple[str, ...]
    unit: str | None = None
    marks: frozenset[str] = frozenset()
    substance: str | None = None
    solvent: str | None = None
    scale: float = 1.0
    needs_unit_to_count: bool = False
    coverage: float | None = None  # set for an uncertainty, as its coverage factor
    is_relative: bool = False


def with_unit(heading: Heading, unit: str) -> Heading | None:
    """The heading with only the meanings that suit the unit, or None if none does."""
    if unit and not (is_unit(unit) or is_power_of_ten(unit)):
        return None
    if heading.coverage and (unit == "%" or (unit and not heading.quantities)):
        return replace(heading, unit=unit)
    kinds = [name for name in heading.quantities if same_kind(unit, si_unit(name) or "")]
    if not kinds:
        return None
    return replace(heading, quantities=tuple(kinds), unit=unit, needs_unit_to_count=False)
