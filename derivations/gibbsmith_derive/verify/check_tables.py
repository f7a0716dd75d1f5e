"""Check a printed table of a fluid's properties, each to the digits that it shows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gibbsmith._files import PathLike
from gibbsmith.errors import ModelError
from gibbsmith_derive.verify.effects import effect, how_far
from gibbsmith_derive.verify.printed_numbers import PrintedNumber
from gibbsmith_derive.verify.verdict import SMALL_EDIT, SUBSTANTIVE

_DENSITIES = ("rho", "rho_molar", "v", "v_molar")
_ROUNDING = 1e-12  # of the fluid's own arithmetic
_MOST_SHOWN = 5


class _Cell(NamedTuple):
    """Numbers are in SI units. ``step`` is one unit of the last printed digit."""

    place: str
    point: dict[str, float]
    printed: float
    derived: float
    step: float
    unit: str

    @property
    def is_right(self) -> bool:
        return abs(self.printed - self.derived) <= self.step / 2 + _ROUNDING * abs(self.printed)

    @property
    def relative(self) -> float:
        share = abs(self.printed - self.derived) / max(abs(self.printed), abs(self.derived))
        return share if math.isfinite(share) else 1.0

    @property
    def digits(self) -> int:
        return len(str(abs(round(self.printed / self.step))))

    @property
    def meant(self) -> PrintedNumber | None:
        if not math.isfinite(self.derived):
            return None
        return PrintedNumber(f"{self.printed:#.{self.digits}g}").mistyped_from(self.derived)

    def __str__(self) -> str:
        derived = "no value" if math.isnan(self.derived) else f"{self.derived:.{self.digits + 2}g}"
        return (
            f"{self.place}: printed {self.printed:#.{self.digits}g}, derived {derived} {self.unit}"
        )


def compare_table(
    path: PathLike, fluid: Any, given: Sequence[str] | None, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The fields of the verdict."""
    from gibbsmith.data.options import ReadOptions
    from gibbsmith.data.reader import read_sets

    if not (hasattr(fluid, "state") and hasattr(fluid, "saturation")):
        raise ModelError(f"a table is checked against a Fluid, not {fluid!r:.60}")
    cells: list[_Cell] = []
    remarks: list[str] = []
    if unknown := set(options) - {"columns", "units", "sheet", "encoding", "decimal"}:
        raise ModelError(f"a table has no option {min(unknown)}")
    for data in read_sets(path, ReadOptions(check_values=True, **options)):
        inputs = _inputs(data, given)
        found = {
            name: list(_cells(data, name, inputs, fluid))
            for name in data.columns
            if name not in inputs
        }
        cells += [cell for column in found.values() for cell in column]
        unread = [str(each) for each in data.skipped if each.reason != "empty"]
        unread += [
            repr(data.headers.get(name, name)) for name, column in found.items() if not column
        ]
        remarks.append(f"Given: {' and '.join(inputs)}.")
        remarks += [f"Not checked: {'; '.join(unread)}."] * bool(unread)
    if not cells:
        raise ModelError(f"{path} has no property to check. {' '.join(remarks)}")
    wrong = sorted((cell for cell in cells if not cell.is_right), key=lambda cell: -cell.relative)
    fields = _difference(wrong, len(cells)) if wrong else {"verdict": "holds"}
    opening = fields.get("evidence", f"All {len(cells)} values agree to their printed digits.")
    evidence = " ".join([opening, *dict.fromkeys(remarks)])
    return fields | {"evidence": evidence, "method": "printed precision"}


def _difference(wrong: Sequence[_Cell], count: int) -> dict[str, Any]:
    worst, listed = wrong[0], "; ".join(map(str, wrong[:_MOST_SHOWN]))
    has_value, meant = math.isfinite(worst.derived), worst.meant if len(wrong) == 1 else None
    size = how_far(worst.printed, worst.derived) if has_value else "not finite in the model"
    return {
        "verdict": "differs",
        "evidence": f"{len(wrong)} of {count} values differ beyond their printed digits. "
        f"In {listed}{'; …' * (len(wrong) > _MOST_SHOWN)}.",
        "counterexample": {
            "point": worst.point,
            "printed": worst.printed,
            "derived": worst.derived if has_value else None,
            "difference": worst.printed - worst.derived if has_value else None,
            "relative_difference": worst.relative,
        },
        "repair": meant
        and {"edit": f"in {worst.place}, read {meant} {worst.unit}", "corrected": str(meant)},
        "cause": SMALL_EDIT if meant else SUBSTANTIVE,
        "effect": effect(
            "result", worst.relative, f"The worst value, in {worst.place}, is {size}."
        ),
    }


def _inputs(data: Any, given: Sequence[str] | None) -> tuple[str, ...]:
    """Authors choose round inputs, so of two candidates it is the one with fewer digits."""

    def roundest(*names: str) -> list[str]:
        present = [name for name in names if name in data.columns]
        return sorted(present, key=lambda name: _mean_digits(data.columns[name]))[:1]

    if given is None:
        given = roundest("T", "p") if data.saturated else roundest("T") + roundest(*_DENSITIES, "p")
    inputs = (given,) if isinstance(given, str) else tuple(given)
    if len(inputs) != 2 - data.saturated or not set(inputs) <= set(data.columns):
        wanted = "T or p" if data.saturated else "T, and p or a density"
        raise ModelError(f"its table has {', '.join(data.columns)}, and needs as given {wanted}")
    return inputs


def _mean_digits(values: Any) -> float:
    mantissas = [f"{abs(value):.11e}"[:13].rstrip("0") for value in values if np.isfinite(value)]
    return sum(map(len, mantissas)) / len(mantissas) if mantissas else math.inf


def _cells(data: Any, name: str, inputs: Sequence[str], fluid: Any) -> Iterator[_Cell]:
    data = data.complete(name, *inputs)
    derived: Any = _derived(data, name, inputs, fluid) if len(data) else None
    for row in range(0 if derived is None else len(data)):
        place = f"row {data.rows[row]}, column {data.headers.get(name, name)!r}"
        step = data._last_digits[name][row] if name in data._last_digits else math.nan
        if not step > 0:
            raise ModelError(f"the printed digits of {place} are lost: save the table as text")
        point = {each: float(data.columns[each][row]) for each in inputs}
        printed, found = float(data.columns[name][row]), float(derived[row])
        yield _Cell(place, point, printed, found, float(step), data.units[name])


def _derived(data: Any, name: str, inputs: Sequence[str], fluid: Any) -> Any:
    """A column as the fluid gives it, or None if it has no such property."""
    state = dict(_per_kg(each, data.columns[each], fluid) for each in inputs)
    base = name.removesuffix("_liquid").removesuffix("_vapor")
    quantity = _per_kg(base, 1.0, fluid)[0]
    if not data.saturated:
        result = fluid.state(**state, on_error="nan")
    else:
        result = fluid.saturation(**state, on_error="nan")
        phase = name[len(base) + 1 :] or data.phase
        if quantity == "h_vap":
            quantity = "heat_of_vaporization"
        elif quantity not in ("T", "p"):
            result = getattr(result, phase, None)
    if (values := getattr(result, quantity, None)) is None:
        return None
    scale = _per_kg(base, 1.0, fluid)[1]
    return scale / values if base in ("v", "v_molar") else values / scale


def _per_kg(name: str, values: Any, fluid: Any) -> tuple[str, Any]:
    """A column as the fluid knows it, by the fluid's own molar mass."""
    base = name.removesuffix("_molar")
    if base != name:
        if not fluid.molar_mass:
            raise ModelError(f"its table has {name}, and the fluid has no molar mass")
        values = values * fluid.molar_mass if base == "rho" else values / fluid.molar_mass
    return (
        ("rho", 1 / values)
        if base == "v"
        else ({"dp_dT": "thermal_pressure_coefficient"}.get(base, base), values)
    )
