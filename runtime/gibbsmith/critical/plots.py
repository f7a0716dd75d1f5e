"""The data, the fits and their second derivatives, as in the paper's Figs. 1 and 3-6."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from gibbsmith._plotting import COLOURS, MARKERS, axes_or_new, literal, new_figure
from gibbsmith.critical.results import CriticalRecord
from gibbsmith.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 8
# The shown unit of each series, and its size in SI.
_UNITS = {"T": ("K", 1.0), "p": ("MPa", 1e6)}
_STYLES = {
    "shape": {"color": COLOURS[0], "linestyle": "-"},
    "scaling": {"color": COLOURS[1], "linestyle": "--"},
    "polynomial": {"color": COLOURS[2], "linestyle": "-."},
    "parametric": {"color": COLOURS[3], "linestyle": ":"},
    "components": {"color": COLOURS[5], "linestyle": "--"},
    "jumps": {"color": COLOURS[4], "linestyle": "-"},
}


def figure_of(points: Sequence[CriticalRecord]) -> "Figure":
    """The panels of one curve, or a row of them for each of a few, or else an overview."""
    if len(points) > _MOST_ROWS:
        figure, axes = new_figure()
        plot_curves(points, axes)
    elif len(points) == 1:
        figure, axes = new_figure(2, len(_series_shown(points[0])))
        plot_critical_point(points[0], axes)
    else:
        figure, axes = new_figure(len(points), 2 * max(len(_series_shown(p)) for p in points))
        for point, row in zip(points, axes, strict=True):
            needed = 2 * len(_series_shown(point))
            plot_critical_point(point, row[:needed])
            for spare in row[needed:]:
                spare.remove()
    return figure


def _series_shown(point: CriticalRecord) -> tuple[str, ...]:
    return ("T",) if point.p is None else ("T", "p")


def plot_critical_point(point: CriticalRecord, ax: Any) -> Any:
    names = _series_shown(point)
    axes = axes_or_new(ax, 2, len(names))
    if np.size(axes) != 2 * len(names):
        raise InputError(f"ax must be a grid of 2 rows and {len(names)} column(s) of axes")
    for name, (upper, lower) in zip(names, np.reshape(axes, (2, -1)).T, strict=True):
        _draw_curves(point, name, upper)
        _draw_curvatures(point, name, lower)
        lower.sharex(upper)
    first = np.ravel(axes)[0]
    first.legend(fontsize="small", loc="lower center")
    verdict = "" if point.reliable else "not reliable"
    first.set_title(literal(": ".join(filter(None, (point.label, verdict)))), loc="left")
    return axes


def _density_unit(point: CriticalRecord) -> str:
    return point.rho_unit.replace("^3", "³")


def _draw_curves(point: CriticalRecord, name: str, ax: Any) -> None:
    (unit, size), (low, high) = _UNITS[name], point.window
    shown = point._boundary.within(low - 0.05 * (high - low), high + 0.05 * (high - low))
    ax.axvspan(*point.rho_interval, color=COLOURS[0], alpha=0.15, lw=0, label="95 % interval")
    ax.plot(shown.rho, getattr(shown, name) / size, "o", c="k", mfc="none", ms=4, label="data")
    if (left_out := np.isin(shown.rho, point._outliers)).any():
        values = getattr(shown, name)[left_out] / size
        ax.plot(shown.rho[left_out], values, "x", c=COLOURS[1], ms=9, label="left out")
    for method, estimate in point.estimates.items():
        rho = np.linspace(*estimate.window, 150)
        if estimate._curves and name in (curves := estimate._curves(rho)):
            ax.plot(rho, curves[name] / size, label=f"{method} fit", lw=1.3, **_STYLES[method])
    ax.plot(point.rho, getattr(point, name) / size, "*", c="k", ms=11, label="critical point")
    ax.set(xlabel=f"ρ, {_density_unit(point)}", ylabel=f"{name}, {unit}")


def _draw_curvatures(point: CriticalRecord, name: str, ax: Any) -> None:
    unit, size = _UNITS[name]
    ax.axvspan(*point.rho_interval, color=COLOURS[0], alpha=0.15, lw=0)
    for method, estimate in point.estimates.items():
        rho = np.sort(np.append(np.linspace(*estimate.window, 150), estimate.rho))
        if estimate._curvatures and name in (curvatures := estimate._curvatures(rho)):
            ax.plot(rho, curvatures[name] * point.rho**2 / size, **_STYLES[method])
        ax.axvline(estimate.rho, lw=1, label=f"{method}: {estimate.rho:.4g}", **_STYLES[method])
    if polynomial := point.estimates.get("polynomial"):
        marks = {"transform": ax.get_xaxis_transform(), "color": COLOURS[2], "marker": "|"}
        ax.plot(polynomial.window, [0.02] * 2, lw=2, ms=10, label="polynomial's window", **marks)
    ax.set(xlabel=f"ρ, {_density_unit(point)}", ylabel=f"ρc² d²{name}/dρ², {unit}")
    if name == "T":
        ax.legend(fontsize="small", loc="best")


def plot_curves(points: Sequence[CriticalRecord], ax: Any) -> Any:
    ax = axes_or_new(ax)
    for point, colour, marker in zip(points, cycle(COLOURS), cycle(MARKERS)):
        shown = point._boundary.within(*point.window)
        label = literal(point.label or "data") + ("" if point.reliable else " (not reliable)")
        ax.plot(shown.rho, shown.T, marker, c=colour, mfc="none", ms=4, label=label)
        rho, curves = np.linspace(*point.window, 150), point.estimates["shape"]._curves
        if curves:
            ax.plot(rho, curves(rho)["T"], c=colour, lw=1)
        reach = np.abs(np.array(point.rho_interval) - point.rho)[:, None]
        ax.errorbar(point.rho, point.T, xerr=reach, fmt="*", c="k", ms=9, capsize=3, lw=1)
    ax.set(xlabel=f"ρ, {_density_unit(points[0])}", ylabel="T, K")
    ax.legend(fontsize="x-small", loc="lower center")
    return ax
