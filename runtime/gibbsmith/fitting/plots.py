"""Deviations of measurements from a fitted model."""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._plotting import COLOURS, MARKERS, axes_or_new, literal
from gibbsmith.fitting.deviations import Deviations
from gibbsmith.fitting.points import lines_through
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fitting.readings import OF_A_STATE

_MOST_SERIES = 7
_T_LABEL, _RHO_LABEL = "$T$ / K", r"$\rho$ / (kg/m³)"


def plot_deviations(
    x: Any, deviations: Any, *, xlabel: str, ylabel: str, series: Any = None, ax: Any = None
) -> Any:
    """Draw deviations about a zero line, and return the axes.

    ``series`` gives each point a label, such as its isotherm. Points that share a label share a
    marker, in order of first appearance. The axis labels may hold mathematics; these stay text.
    """
    ax = axes_or_new(ax)
    x, deviations = np.ravel(x), np.ravel(deviations)
    labels = np.broadcast_to(np.asarray("" if series is None else series, str), x.shape)
    names = list(dict.fromkeys(labels.tolist()))
    ax.axhline(0.0, color="0.3", linewidth=0.8)
    handles = [
        ax.plot(
            x[labels == name],
            deviations[labels == name],
            linestyle="none",
            marker=MARKERS[(index + index // len(COLOURS)) % len(MARKERS)],
            color=COLOURS[index % len(COLOURS)],
            markersize=4.5,
            markerfacecolor="none",
        )[0]
        for index, name in enumerate(names)
    ]
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if series is not None and names:
        # Room above the points, so that the legend hides none of them.
        columns = 1 if len(names) < 3 else 3
        low, high = ax.get_ylim()
        ax.set_ylim(low, high + (high - low) * (0.04 + 0.08 * -(-len(names) // columns)))
        ax.legend(
            handles,
            map(literal, names),
            fontsize="small",
            ncols=columns,
            loc="upper center",
            columnspacing=0.6,
            handlelength=1.0,
            handletextpad=0.3,
        )
    return ax


def draw(name: str, points: Deviations, ax: Any = None, series: Any = None) -> Any:
    """One quantity's deviations, against whatever varies most along its series."""
    about = quantity(name)
    x, xlabel, along = points.T, _T_LABEL, points.T
    if np.ptp(points.x[:, 0]) > 0:
        x, xlabel = points.x[:, 0], "$x_1$"
        series = None if np.isnan(points.T).any() else _bands(points.T, 1e-3, ".5g", "K")
    elif np.isnan(points.T).any():
        x, xlabel = np.arange(1.0, points.T.size + 1), "value"
    elif name in ("p", "rho"):
        x, xlabel, series = points.rho, _RHO_LABEL, _bands(points.T, 1e-4, ".5g", "K")
    elif name in OF_A_STATE or name == "cv_two_phase":
        for along, unit in ((points.rho, "kg/m³"), (points.p / 1e6, "MPa")):
            if not np.isnan(along).any():
                series = _bands(along, 3e-3, ".4g", unit)
                break
    order = np.argsort(along, kind="stable")
    measure = "(fit − data)/data / %" if about.relative else f"fit − data{about.unit and ' / '}"
    ax = plot_deviations(
        x[order],
        points.deviation[order] * (100 if about.relative else 1),
        xlabel=xlabel,
        ylabel=f"deviation of ${about.symbol}$, {measure}{about.unit * (not about.relative)}",
        series=None if series is None else series[order],
        ax=ax,
    )
    ax.set_title(about.title)
    return ax


def grid_for(count: int) -> tuple[int, int]:
    """The rows and columns for so many panels."""
    return (count + 1) // 2, min(count, 2)


def _bands(values: Array, resolution: float, digits: str, unit: str) -> Any:
    """A label for each point: its isotherm or isochore, or a band of them if there are many."""
    lines = lines_through(values, resolution)
    bands = lines * _MOST_SERIES // max(lines.max() + 1, _MOST_SERIES)
    labels = np.empty(len(values), object)
    for band in np.unique(bands):
        chosen = bands == band
        low, high = values[chosen].min(), values[chosen].max()
        text = f"{low:{digits}}–{high:{digits}}"
        labels[chosen] = f"{text if np.ptp(lines[chosen]) else format(low, digits)} {unit}"
    return labels
