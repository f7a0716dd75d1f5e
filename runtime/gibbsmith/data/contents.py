"""All that was learnt from one file."""

from dataclasses import dataclass, field

from gibbsmith.data.dataset import DataSet, Skipped


@dataclass
class Contents:
    """``skipped`` holds what belongs to no set; ``cautions`` need the user's attention."""

    format: str = ""
    encoding: str | None = None
    sets: list[DataSet] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
