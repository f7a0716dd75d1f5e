"""Deviations of measurements from a fitted model."""

from typing import Any

import numpy as np

from gibbsmith._plotting import COLOURS, MARKERS, axes_or_new, literal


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
