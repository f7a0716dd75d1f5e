"""What the reader returns: columns in SI units, and what is known about them."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gibbsmith._inputs import Array
from gibbsmith._results import Result
from gibbsmith.data.components import Component
from gibbsmith.data.vocabulary import (
    FORMER_NAMES,
    FRACTION,
    PER_MOLE,
    VOLUME_OF,
    si_unit,
    split_phase,
)
from gibbsmith.errors import DataError, InputError

_OTHER_BASIS = {
    **{mass: (molar, -power) for mass, (molar, power) in PER_MOLE.items()},
    **{molar: (mass, power) for mass, (molar, power) in PER_MOLE.items()},
}


@dataclass(frozen=True)
class Citation:
    """Where the data were published. ``str(citation)`` is one line."""

    authors: tuple[str, ...] = ()
    title: str = ""
    journal: str = ""
    year: str = ""
    volume: str = ""
    pages: str = ""
    doi: str = ""

    def __str__(self) -> str:
        year = self.year and f"({self.year})"
        issue = " ".join(filter(None, (self.journal, self.volume, year, self.pages)))
        parts = ("; ".join(self.authors), self.title, issue, self.doi and f"doi:{self.doi}")
        return ". ".join(part.rstrip(".") for part in parts if part)


@dataclass(frozen=True)
class Skipped:
    """A cell, row, column or sheet that was not read. Rows count from 1, as in an editor."""

    reason: str
    row: int | None = None
    column: str | None = None
    text: str | None = None

    def __str__(self) -> str:
        place = [self.row and f"row {self.row}", self.column and f"column {self.column!r}"]
        where = ", ".join(str(part) for part in place if part)
        shown = f" ({self.text[:60]!r})" if self.text else ""
        return f"{where}{': ' * bool(where)}{self.reason}{shown}"


@dataclass(frozen=True, eq=False, repr=False)
class DataSet:
    """Points of one system in one phase, in SI units. ``data["T"]`` is a column.

    ``data[name]`` and ``name in data`` also cover what follows from the columns: mass and molar
    forms of a quantity, density from volume, mole from mass fractions, the other fraction of a
    binary, and ``rho_liquid`` from the ``rho`` of a saturated liquid.

    Attributes:
        columns: The columns as the file gave them. An empty or bad cell is NaN; see `complete`.
        uncertainties: Standard uncertainties (k = 1) of some columns, NaN where not stated.
        components: Empty if the file does not name them.
        phases: The phases in equilibrium, the one that the columns describe first.
            Empty if the file does not say.
        solid: In solid-liquid data, the component that crystallises, if the file says.
        fraction_of: The substance that an unnumbered ``x`` or ``w`` refers to, if the file says.
        measured: In ThermoML, the columns that were measured; the rest were held or set.
        source: The file's name. ``label`` tells the set from the others in that file.
        rows: Each point's row in a table, or its position in a ThermoML set, from 1.
        headers: What the file called each column.
        notes: Title and comment lines.
    """

    columns: Mapping[str, Array]
    uncertainties: Mapping[str, Array] = field(default_factory=dict)
    components: tuple[Component, ...] = ()
    phases: tuple[str, ...] = ()
    solid: Component | None = None
    fraction_of: str | None = None
    measured: tuple[str, ...] = ()
    citation: Citation | None = None
    source: str = ""
    label: str = ""
    rows: NDArray[np.int64] | None = None
    headers: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    _other_units: Mapping[str, str] = field(default_factory=dict)
    _last_digits: Mapping[str, Array] = field(default_factory=dict)

    @property
    def phase(self) -> str | None:
        """The phase that the columns describe, if the file says."""
        return self.phases[0] if self.phases else None

    @property
    def saturated(self) -> bool:
        """Whether the file says that liquid and vapour coexist at these points."""
        return {"liquid", "vapor"} <= set(self.phases)

    @property
    def is_mixture(self) -> bool:
        """Whether the set has several components or a composition."""
        fractions = (FRACTION.fullmatch(split_phase(name)[0]) for name in self.columns)
        return len(self.components) > 1 or any(fractions)

    @property
    def units(self) -> dict[str, str]:
        """The SI unit of each column."""
        return {name: si_unit(name) or self._other_units.get(name, "") for name in self.columns}

    @property
    def molar_mass(self) -> Array | None:
        """The mean molar mass at each point in kg/mol, or None if it is not known."""
        masses = self._molar_masses()
        if masses and not self.is_mixture:
            return np.full(len(self), masses[0])
        if len(masses) > 1 and (fractions := self._fractions("x")) is not None:
            return np.asarray(masses) @ fractions
        return self.columns.get("molar_mass")

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __contains__(self, name: str) -> bool:
        return self._find(name) is not None

    def __getitem__(self, name: str) -> Array:
        found = self._find(name)
        if found is None:
            raise DataError(self._why_missing(name))
        return found[0]

    def uncertainty(self, name: str) -> Array:
        """The standard uncertainty of ``data[name]``; NaN where the file states none."""
        found = self._find(name)
        if found is None:
            raise DataError(self._why_missing(name))
        return found[1]

    def mole_fraction(self, component: int | str = 2) -> Array:
        """The mole fraction of a component, given by name or by its number from 1.

        A column ``x`` or ``w`` without a number is taken to be that of component 2.
        """
        if not isinstance(component, str):
            return self[f"x{component}"]
        if self.fraction_of and self.fraction_of.casefold() == component.strip().casefold():
            return self["x2"]
        numbers = [i for i, known in enumerate(self.components, 1) if known._is_called(component)]
        if len(numbers) != 1:
            named = ", ".join(known.name for known in self.components) or self.fraction_of
            raise DataError(
                f"{self._place}: {component!r} does not name one of its components "
                f"({named or 'the file names none'})"
            )
        return self[f"x{numbers[0]}"]

    def select(self, points: Any) -> "DataSet":
        """The set with only some points, chosen by a mask, indices or a slice."""
        points = np.atleast_1d(np.arange(len(self))[points])
        return replace(
            self,
            columns={name: values[points] for name, values in self.columns.items()},
            uncertainties={name: values[points] for name, values in self.uncertainties.items()},
            _last_digits={name: values[points] for name, values in self._last_digits.items()},
            rows=None if self.rows is None else self.rows[points],
        )

    def complete(self, *names: str) -> "DataSet":
        """The set with only the points that have a value for each of ``names``."""
        present = [np.isfinite(self[name]) for name in names or self.columns]
        return self.select(np.all(present, axis=0))

    def to_dict(self) -> dict[str, Any]:
        """Everything in the set, as dicts, lists, text and arrays."""
        return {
            "source": self.source,
            "label": self.label,
            "points": len(self),
            "components": [asdict(component) for component in self.components],
            "phases": list(self.phases),
            "solid": self.solid and self.solid.name,
            "fraction_of": self.fraction_of,
            "measured": list(self.measured),
            "units": self.units,
            "headers": dict(self.headers),
            "columns": dict(self.columns),
            "uncertainties": dict(self.uncertainties),
            "rows": self.rows,
            "citation": self.citation and asdict(self.citation),
            "notes": list(self.notes),
            "skipped": [asdict(item) for item in self.skipped],
        }

    def to_dataframe(self) -> Any:
        """A pandas DataFrame, with uncertainties as ``u_NAME`` and units in ``attrs["units"]``."""
        return _Columns(self).to_dataframe()

    def __repr__(self) -> str:
        columns = (f"{name} [{unit}]" if unit else name for name, unit in self.units.items())
        parts = (
            " + ".join(component.name for component in self.components),
            " + ".join(self.phases),
            f"{len(self)} point{'s' * (len(self) != 1)} of {', '.join(columns)}",
        )
        return f"<DataSet {self._place}: {'; '.join(filter(None, parts))}>"

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self).strip('<>'))}</p>{_Columns(self)._repr_html_()}"

    @property
    def _place(self) -> str:
        return ", ".join(filter(None, (self.source, self.label))) or "the data set"

    def _molar_masses(self) -> list[float]:
        masses = [known.molar_mass for known in self.components if known.molar_mass]
        return masses if len(masses) == len(self.components) else []

    def _find(self, name: str) -> tuple[Array, Array] | None:
        """The values and uncertainties of a column that is given, or follows from one."""
        if not isinstance(name, str):
            raise InputError(f'expected the name of a column, such as "T", not {name!r:.60}')
        if name in self.columns:
            return self._given(name)
        if name in FORMER_NAMES:
            return self._find(FORMER_NAMES[name])
        if fraction := FRACTION.fullmatch(name):
            return self._find_fraction(fraction[1], int(fraction[2] or 2))
        base, suffix = split_phase(name)
        if found := self._in_own_basis(base, suffix):
            return found
        if base in _OTHER_BASIS and (mass := self.molar_mass) is not None:
            other, power = _OTHER_BASIS[base]
            if found := self._in_own_basis(other, suffix):
                return found[0] * mass**power, found[1] * mass**power
        # Where other columns name this phase, one that names none is not its own.
        names_phase = base not in ("T", "p") and any(c.endswith(suffix) for c in self.columns)
        if suffix and self.saturated and self.phase == suffix[1:] and not names_phase:
            return self._find(base)
        return None

    def _given(self, name: str) -> tuple[Array, Array]:
        return self.columns[name], self.uncertainties.get(name, np.full(len(self), np.nan))

    def _in_own_basis(self, base: str, suffix: str) -> tuple[Array, Array] | None:
        if base + suffix in self.columns:
            return self._given(base + suffix)
        if base in VOLUME_OF and VOLUME_OF[base] + suffix in self.columns:
            volume, spread = self._given(VOLUME_OF[base] + suffix)
            return 1 / volume, spread / volume**2
        return None

    def _find_fraction(self, kind: str, number: int) -> tuple[Array, Array] | None:
        if f"{kind}{number}" in self.columns:
            return self._given(f"{kind}{number}")
        fractions = self._fractions(kind)
        if fractions is None or number > len(fractions):
            return None
        stated = [name for name in (f"{kind}1", f"{kind}2", kind) if name in self.uncertainties]
        if len(fractions) == 2 and stated:
            return fractions[number - 1], self.uncertainties[stated[0]]
        return fractions[number - 1], np.full(len(self), np.nan)

    def _fractions(self, kind: str) -> Array | None:
        """One row per component, converted between mass and moles if need be."""
        if (given := self._given_fractions(kind)) is not None or kind == "y":
            return given
        other, masses = self._given_fractions("w" if kind == "x" else "x"), self._molar_masses()
        if other is None or len(masses) != len(other):
            return None
        amounts = other * np.asarray(masses)[:, None] ** (-1 if kind == "x" else 1)
        return amounts / amounts.sum(axis=0)

    def _given_fractions(self, kind: str) -> Array | None:
        matches = filter(None, map(FRACTION.fullmatch, self.columns))
        given = {int(m[2] or 2): self.columns[m[0]] for m in matches if m[1] == kind}
        count = max(2, len(self.components), *given)
        if len(given) < count - 1:
            return None
        rest = np.clip(1 - np.sum(list(given.values()), axis=0), 0, 1)
        return np.array([given.get(number, rest) for number in range(1, count + 1)])

    def _why_missing(self, name: str) -> str:
        base = split_phase(name)[0]
        other = _OTHER_BASIS.get(base, ("",))[0] + name[len(base) :]
        if FRACTION.fullmatch(name):
            other = {"x": "w", "w": "x"}.get(name[0], "y") + name[1:]
        if other in self and not self._molar_masses():
            each = " of each component, in order," if self.is_mixture else ""
            return (
                f"{self._place} has {other}, and {name} needs the molar mass{each} "
                'from --molar-mass "VALUE g/mol" (in Python, molar_mass= in kg/mol)'
            )
        unread = ", ".join(repr(item.column) for item in self.skipped if not item.row)
        return (
            f"{self._place} has no column {name}; it has {', '.join(self.columns)}"
            f"{unread and f', and did not read {unread}'}. If the file calls it something else, "
            f"give --column {name}=HEADER (in Python, columns=)"
        )


class _Columns(Result):
    """A set's columns as a result, which knows how to become a DataFrame."""

    def __init__(self, data: DataSet) -> None:
        spreads = {f"u_{name}": values for name, values in data.uncertainties.items()}
        self._values = {**data.columns, **spreads}
        units = {f"u_{name}": data.units[name] for name in data.uncertainties}
        self.units = data.units | units  # type: ignore[misc]

    def to_dict(self) -> dict[str, Any]:
        return self._values
