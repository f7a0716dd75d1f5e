"""What a user can say about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    """The keyword arguments of `read`."""

    columns: Mapping[str, str | int | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    molar_masses: tuple[float, ...] = ()
    encoding: str | None = None
    decimal: str | None = None
