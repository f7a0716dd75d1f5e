"""What checking a claim finds."""

import math
from collections.abc import Collection, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any

import mpmath

from gibbsmith._results import html_table
from gibbsmith_derive.verify.region import Sample

SMALL_EDIT, SUBSTANTIVE = "one small edit", "substantive"


@dataclass(frozen=True)
class Verdict:
    """The outcome for one claim, with its evidence.

    ``verdict``, ``counterexample`` and ``repair`` never depend on the time limit. ``method``
    does, and so does ``dropped["term"]``, which is None where no closed form was found in time.
    One that differs has a ``cause`` and an ``effect``. Only among a paper's can it be inherited.
    """

    equation: str
    verdict: str
    evidence: str
    method: str | None = None
    about: str = ""
    note: str = ""
    printed: str | None = None
    derived: str | None = None
    counterexample: dict[str, Any] | None = None
    repair: dict[str, str] | None = None
    dropped: dict[str, Any] | None = None
    latex: str | None = None
    cause: str | None = None
    inherited_from: str | None = None
    effect: dict[str, Any] | None = None
    # For each line that differs, the part that its repair changes.
    _changes: Mapping[int, tuple[Any, Any] | None] = field(default_factory=dict, compare=False)
    _forms: Mapping[str, Sequence[Any]] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, as plain data."""
        names = (each.name for each in fields(self) if not each.name.startswith("_"))
        return {name: deepcopy(getattr(self, name)) for name in names}

    def _repr_html_(self) -> str:
        row = self.equation, self.verdict, self.evidence
        return html_table(("equation", "verdict", "evidence"), [row])

    def __repr__(self) -> str:
        return f"Verdict({self.equation!r} {self.verdict}: {self.evidence})"


@dataclass(frozen=True)
class Witness:
    """A point at which the two sides disagree. A side with no value there is None."""

    point: Sample
    printed: Any
    derived: Any
    difference: Any = None
    digits: int = 0

    @property
    def relative(self) -> Any:
        """The difference as a share of the larger side."""
        if self.difference is None:
            return None
        return abs(self.difference) / (max(abs(self.printed), abs(self.derived)) or 1)

    def to_dict(self) -> dict[str, Any]:
        return {
            "point": {str(s): as_data(self.point[s]) for s in sorted(self.point, key=str)},
            "printed": as_data(self.printed),
            "derived": as_data(self.derived),
            "difference": as_data(self.difference),
            "relative_difference": as_data(self.relative),
        }

    def sentence(self, fixed: Collection[Any]) -> str:
        digits = 6
        if self.difference is not None:  # enough to show where the two part
            digits = int(min(17, max(digits, 3 - mpmath.log10(self.relative))))
        text = (
            f"Printed {as_text(self.printed, digits)}, derived {as_text(self.derived, digits)}"
            f"{place(self.point, fixed)}"
        )
        if self.difference is None:
            return f"{text}."
        return f"{text}; the difference is {as_text(self.difference, 3)}."


@dataclass(frozen=True)
class Finding:
    """The outcome for one line of a claim."""

    verdict: str
    evidence: str
    method: str = "high precision"
    witness: Witness | None = None
    dropped: dict[str, Any] | None = None


def place(point: Sample, fixed: Collection[Any]) -> str:
    """`` at x = 0.3, y = 2``, or nothing where all symbols are ``fixed``."""
    varied = sorted((symbol for symbol in point if symbol not in fixed), key=str)
    values = [f"{symbol} = {as_text(point[symbol], 15)}" for symbol in varied]
    return " at " + ", ".join(values) if values else ""


def as_text(value: Any, digits: int = 6) -> str:
    """A number, a truth value or a missing value, for a sentence."""
    if value is None or isinstance(value, bool):
        return {None: "no value", True: "true", False: "false"}[value]
    with mpmath.workdps(25):
        return str(mpmath.nstr(+mpmath.mpmathify(value), digits, min_fixed=-5)).removesuffix(".0")


def as_data(value: Any) -> float | bool | str | None:
    """A float where one can hold the value, else its text."""
    if value is None or isinstance(value, bool):
        return value
    if value.imag or (value and not 1e-300 < abs(value) < 1e300):
        return as_text(value, 15)
    number = float(value.real)
    return number if math.isfinite(number) else str(number)
