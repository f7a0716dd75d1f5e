"""The critical locus of a binary system, smoothed from a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array, as_array, require, unwrap
from gibbsmith._results import Result
from gibbsmith.errors import DataError, InputError, warn
from gibbsmith.isopleres import smoothing, tables
from gibbsmith.isopleres.parameters import UNITS, pair

if TYPE_CHECKING:
    from gibbsmith.data import DataSet

COLUMNS = ("Tc", "pc", "rhoc_molar")
_MOST_ROWS = 1000
# Compositions that agree to this many decimals are one, as 1 - 0.7 and 0.3 are meant to be.
_DECIMALS = 9


@dataclass(frozen=True, repr=False, eq=False)
class LocusPoint(Result):
    """The critical point at mole fraction ``x``, and the slopes of the locus there."""

    units: ClassVar[Mapping[str, str]] = UNITS

    x: Any
    Tc: Any
    pc: Any
    rhoc_molar: Any
    dTc_dx: Any
    dpc_dx: Any
    drhoc_molar_dx: Any


@dataclass(frozen=True, repr=False)
class Outlier(Result):
    """A value that was left out of the smoothing. ``index`` is its place in the table, from 0."""

    quantity: str
    index: int
    x: float
    value: float
    smoothed: float


class CriticalLocus:
    """Tc, pc and the molar critical density against ``x``, the mole fraction of component 2.

    Rows may come in any order and repeat. A NaN cell is skipped, but each quantity is needed at
    two compositions or more. From seven on, outliers are left out, with a warning.

    Attributes:
        x, Tc, pc, rhoc_molar: The table as it was given.
        outliers: The values that were left out.
        x_range: The compositions that all three quantities cover.
    """

    def __init__(self, x: Any, Tc: Any, pc: Any, rhoc_molar: Any) -> None:
        self._take_table(x, Tc, pc, rhoc_molar)
        smoothed, left_out = {}, {}
        for name in COLUMNS:
            values = getattr(self, name)
            given = np.flatnonzero(~np.isnan(values))
            smoothed[name] = np.full(values.size, np.nan)
            smoothed[name][given], mask = smoothing.smooth(self._knots[given], values[given])
            left_out[name] = given[mask].tolist()
        self._take_curves(smoothed, left_out)
        if self.outliers:
            listed = "; ".join(
                f"{each.quantity} = {each.value:.5g} {UNITS[each.quantity]} at x = {each.x:.4g} "
                f"(the curve gives {each.smoothed:.5g})"
                for each in self.outliers
            )
            warn(f"the critical locus leaves out these outliers: {listed}")

    @classmethod
    def from_data(
        cls,
        data: "DataSet | Sequence[DataSet]",
        *,
        system: str | None = None,
        rhoc_molar: Any = None,
    ) -> "CriticalLocus":
        """The locus in what ``gibbsmith.read`` returned.

        Args:
            data: One data set, or all those of a file.
            system: Which binary to take if there are several, such as "propane + butane".
            rhoc_molar: The two components' critical densities, for a table that has none.
                The locus is then linear in density, which serves for p and T but not for ψ.
        """
        from gibbsmith.data import DataSet

        sets: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
        if not all(isinstance(each, DataSet) for each in sets):
            raise InputError("from_data takes what gibbsmith.read(path) returns")
        rows = tables.locus_rows(sets, system)
        if rhoc_molar is not None:
            ends = enumerate(pair("rhoc_molar", rhoc_molar))
            rows = np.vstack([rows, *([x, np.nan, np.nan, rho] for x, rho in ends)])
        elif np.isnan(rows[:, 3]).all():
            raise DataError(
                "the table has no molar critical density: give the two components' own with "
                "--pure rhoc_molar=V1,V2 (in Python, rhoc_molar=)"
            )
        return cls(*np.transpose(rows))

    def at(self, x: Any) -> LocusPoint:
        """The smoothed values and their slopes. The table is never extrapolated."""
        x, (low, high) = as_array("x", x), self.x_range
        covered = (x >= max(low - 10.0**-_DECIMALS, 0)) & (x <= min(high + 10.0**-_DECIMALS, 1))
        require(covered, f"the critical locus covers only x = {low:g} to {high:g}", x=(x, ""))
        values = (self._curves[name](x, order) for order in (0, 1) for name in COLUMNS)
        return LocusPoint(unwrap(x.copy()), *map(unwrap, values))

    def __repr__(self) -> str:
        low, high = self.x_range
        return (
            f"<CriticalLocus: {self.x.size} rows, x from {low:g} to {high:g}, "
            f"{len(self.outliers)} outliers>"
        )

    def _take_table(self, x: Any, Tc: Any, pc: Any, rhoc_molar: Any) -> None:
        self.x = as_array("x", x).copy()
        if self.x.ndim != 1 or self.x.size > _MOST_ROWS:
            raise InputError(f"x must be a list of at most {_MOST_ROWS} mole fractions")
        fraction = (self.x >= 0) & (self.x <= 1)
        require(fraction, "a mole fraction lies between 0 and 1", x=(self.x, ""))
        self._knots = self.x.round(_DECIMALS)
        self.Tc, self.pc, self.rhoc_molar = map(self._column, COLUMNS, (Tc, pc, rhoc_molar))

    def _column(self, name: str, given: Any) -> Array:
        values = as_array(name, given, UNITS[name]).copy()
        if values.shape != self.x.shape:
            raise InputError(f"{name} has shape {values.shape}, but x has {self.x.shape}")
        possible = np.isnan(values) | ((values > 0) & (values < np.inf))
        require(possible, "it must be positive and finite", **{name: (values, UNITS[name])})
        if np.unique(self._knots[~np.isnan(values)]).size < 2:
            raise DataError(f"a critical locus needs {name} at two compositions or more")
        return values

    def _take_curves(self, smoothed: dict[str, Array], left_out: dict[str, list[int]]) -> None:
        self._smoothed, self._curves, spans = smoothed, {}, []
        for name in COLUMNS:
            kept = ~np.isnan(smoothed[name])
            kept[left_out[name]] = False
            self._curves[name] = smoothing.curve(self._knots[kept], smoothed[name][kept])
            spans.append((self._knots[kept].min(), self._knots[kept].max()))
        low, high = np.transpose(spans)
        self.x_range = (float(low.max()), float(high.min()))
        if self.x_range[0] > self.x_range[1]:
            raise DataError("Tc, pc and rhoc_molar have no range of composition in common")
        self.outliers = tuple(
            Outlier(name, i, *map(float, (self.x[i], getattr(self, name)[i], smoothed[name][i])))
            for name in COLUMNS
            for i in left_out[name]
        )

    @classmethod
    def _through(cls, x: Array, *columns: Array) -> "CriticalLocus":
        """The locus of a model's own values, which need no smoothing."""
        locus = cls.__new__(cls)
        locus._take_table(x, *columns)
        locus._take_curves(dict(zip(COLUMNS, columns, strict=True)), {name: [] for name in COLUMNS})
        return locus

    def _to_document(self) -> dict[str, Any]:
        """The smoothed values are saved too, so that a file means the same in every release."""
        columns = {
            name: {
                "given": _cells(getattr(self, name)),
                "smoothed": _cells(self._smoothed[name]),
                "outliers": [each.index for each in self.outliers if each.quantity == name],
            }
            for name in COLUMNS
        }
        return {"x": self.x.tolist(), **columns}

    @classmethod
    def _from_document(cls, document: Mapping[str, Any]) -> "CriticalLocus":
        locus = cls.__new__(cls)
        locus._take_table(document["x"], *(document[name]["given"] for name in COLUMNS))
        locus._take_curves(
            {name: locus._column(name, document[name]["smoothed"]) for name in COLUMNS},
            {name: list(document[name]["outliers"]) for name in COLUMNS},
        )
        return locus


def _cells(values: Array) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]
