"""The critical points of every composition in a file, and the critical locus through them."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gibbsmith._files import PathLike
from gibbsmith._inputs import as_number
from gibbsmith._progress import progress
from gibbsmith._results import html_table
from gibbsmith.critical.boundary import column
from gibbsmith.critical.envelopes import as_mixture
from gibbsmith.critical.estimators import combine
from gibbsmith.critical.point import CriticalPoint
from gibbsmith.critical.results import MASS_DENSITY
from gibbsmith.errors import DataError, GibbsmithError, InputError, warn
from gibbsmith.fitting.sources import find
from gibbsmith.mixture import Mixture

if TYPE_CHECKING:
    from gibbsmith.critical.curves import MeasuredCurve
    from gibbsmith.data import DataSet
    from gibbsmith.isopleres import CriticalLocus

_SAME_COMPOSITION = 5e-4
_REFUSALS_SHOWN = 3


@dataclass(frozen=True)
class CriticalPoints:
    """One ``CriticalPoint`` per curve, by composition. It is indexed and iterated like a list.

    ``refused`` gives, by label, the reason for each curve that has none.
    """

    points: list[CriticalPoint]
    refused: dict[str, str]
    _systems: frozenset[str]

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[CriticalPoint]:
        return iter(self.points)

    def __getitem__(self, index: int) -> CriticalPoint:
        return self.points[index]

    def __repr__(self) -> str:
        lines = [
            f"{point.label or 'the curve'}: rho={point.rho:.4g} {point.rho_unit}, T={point.T:.6g} K"
            f"{f', p={point.p:.5g} Pa' if point.p else ''}, reliable={point.reliable}"
            for point in self
        ]
        return "\n".join(lines + [f"{label}: {why}" for label, why in self.refused.items()])

    def _repr_html_(self) -> str:
        rows = [
            (
                point.label or "the curve",
                f"{point.rho:.4g} {point.rho_unit}",
                f"{point.T:.6g}",
                f"{point.p:.5g}" if point.p else "",
                point.reliable,
            )
            for point in self
        ]
        found = html_table(("curve", "rho", "T, K", "p, Pa", "reliable"), rows)
        return found + html_table(("refused", "why"), list(self.refused.items()))

    def to_dict(self) -> dict[str, Any]:
        """The points as dicts, and the refusals."""
        return {"points": [point.to_dict() for point in self], "refused": dict(self.refused)}

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with one row per curve, and the units in ``attrs["units"]``."""
        frames = [point.to_dataframe() for point in self]  # says so if pandas is missing
        import pandas as pd

        return pd.concat(frames, ignore_index=True)

    def locus(self) -> "CriticalLocus":
        """The critical locus through the reliable points, for ``BinarySystem``."""
        from gibbsmith.isopleres import CriticalLocus

        return CriticalLocus(*np.transpose(self._locus_rows()))

    def _locus_rows(self) -> list[tuple[Any, ...]]:
        """x, Tc, pc and the molar critical density."""
        if len(self._systems) > 1 or any(point.x is None for point in self):
            raise DataError("a critical locus needs the curves of one binary, each with its x")
        if any(point.rho_molar is None for point in self):
            raise DataError(
                "a critical locus needs molar densities: give the molar mass of each component "
                "with --molar-mass (in Python, to gibbsmith.read)"
            )
        usable = [point for point in self if point.reliable and point.p is not None]
        if len(usable) < 2:
            raise DataError(
                "a critical locus needs reliable critical points with a pressure at two "
                f"compositions or more, and there are {len(usable)}"
            )
        if left_out := [point.label for point in self if point not in usable]:
            warn(f"the locus leaves out what is unreliable or has no p: {'; '.join(left_out)}")
        return [(point.x, point.T, point.p, point.rho_molar) for point in usable]

    def plot(self, ax: Any = None) -> Any:
        """Draw each curve in T and density, with its critical point and the interval of that."""
        from gibbsmith.critical.plots import plot_curves

        return plot_curves(self.points, ax)


def critical_points(
    source: "PathLike | DataSet | Iterable[DataSet]",
    *,
    x: float | None = None,
    degree: int = 5,
    window: Any = None,
    components: Any = None,
    z: Any = None,
) -> CriticalPoints:
    """``critical_point`` for each composition in a file, or in data sets from ``read``.

    ``x`` picks the one curve with that mole fraction of component 2. A curve that is refused gives
    a warning, unless all are: that is a DataError.

    ``components`` and ``z`` are as for ``critical_point``, but ``z`` is needed only if the file
    gives no composition. ``components=True`` takes those that the file names, if any.
    """
    from gibbsmith.critical.curves import curves_in

    curves, unit = curves_in(_data_sets(source))
    curves = curves if x is None else _at_composition(curves, x)
    points, refused, systems = [], {}, set()
    with progress("Locating critical points") as step:
        for curve in curves:
            step(curve.label)
            mixture, notes = _mixture_of(curve, components, z)
            try:
                point = _located(curve, mixture, unit, degree, window)
                points.append(replace(point, warnings=point.warnings + notes))
                systems.add(curve.system)
            except DataError as error:
                refused[curve.label] = str(error)
    problems = [_about(label, why) for label, why in refused.items()]
    if not points:
        more = len(problems) - _REFUSALS_SHOWN
        raise DataError("; ".join(problems[:_REFUSALS_SHOWN] + [f"and {more} more"] * (more > 0)))
    for point in points:
        if not point.reliable:
            problems.append(_about(point.label, f"not reliable: {'; '.join(point.reasons)}"))
    for problem in problems:
        warn(problem)
    return CriticalPoints(points, refused, frozenset(systems))


def _about(label: str, text: str) -> str:
    return f"{label}: {text}" if label else text


def _data_sets(source: Any) -> "list[DataSet]":
    from gibbsmith.data import DataSet, read

    if isinstance(source, str | os.PathLike):
        return read(source)
    sets = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(each, DataSet) for each in sets):
        raise InputError(
            f"expected a path or data sets from gibbsmith.read, not {source!r:.60}: "
            "arrays go to critical_point"
        )
    return sets


def _at_composition(curves: "list[MeasuredCurve]", x: float) -> "list[MeasuredCurve]":
    x = as_number("x", x)
    known = [(curve.x, curve) for curve in curves if curve.x is not None]
    chosen = [curve for its_x, curve in known if abs(its_x - x) <= _SAME_COMPOSITION]
    if not chosen:
        listed = ", ".join(f"{its_x:g}" for its_x, _ in known[:20]) or "no mole fractions"
        raise InputError(f"there is no curve with x = {x:g}: the data have {listed}")
    return chosen


def _mixture_of(
    curve: "MeasuredCurve", components: Any, z: Any
) -> tuple[Mixture | None, list[str]]:
    """The curve's mixture, or why there is none although the file names its components."""
    if components is True:
        # A pure fluid's tabulated critical density would only be handed back.
        if z is not None and not curve.components:
            raise InputError("z (--z) needs components (--component): the file names none")
        if len(curve.components) < 2 or (curve.z is None and z is None):
            return None, []
        try:
            return _mixture_of(curve, [each.cas or each.name for each in curve.components], z)
        except GibbsmithError as error:
            return None, [f"the file's components were not used: {error}"]
    if components is None or components is False:
        return None if z is None else as_mixture(None, z), []
    if curve.z is None:
        return as_mixture(components, z), []
    if z is not None:
        raise InputError("the file gives the composition of each curve: leave z (--z) out")
    names = components.names if isinstance(components, Mixture) else components
    listed = names if isinstance(names, list | tuple) else ()
    own = [find(name, curve.components) for name in listed if isinstance(name, str)]
    # Where the file names the same substances, they may be given in any order.
    order = [curve.components.index(each) for each in own if each]
    ordered = [curve.z[i] for i in order] if len(set(order)) == len(curve.z) else curve.z
    return as_mixture(components, ordered), []


def _located(
    curve: "MeasuredCurve", mixture: Mixture | None, unit: str, degree: int, window: Any
) -> CriticalPoint:
    given = curve.columns
    cv, dp_dT = (
        given[n] if np.isfinite(given[n]).any() else None for n in ("cv_jump", "dp_dT_jump")
    )
    rho = column("rho", given["rho"], unit)
    point = combine(
        rho, given["T"], given["p"], cv, dp_dT, mixture, degree=degree, window=window, unit=unit
    )
    point = replace(point, label=curve.label, x=curve.x)
    if unit == MASS_DENSITY and curve.molar_mass:
        return replace(point, rho_molar=point.rho / curve.molar_mass)
    return point
