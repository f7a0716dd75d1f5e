"""A mixture's envelope and isopleres, drawn."""

from contextlib import suppress
from typing import Any

import numpy as np

from gibbsmith._plotting import COLOURS, axes_or_new
from gibbsmith.errors import InputError
from gibbsmith.isopleres.plots import coordinates, label_axes, styles

_MARK: dict[str, Any] = {"color": "black", "linestyle": "none", "markersize": 5.5, "zorder": 3}


def plot(mixture: Any, plane: str, omegas: Any, ax: Any) -> Any:
    """Whatever of the lines and special points exists."""
    envelope = mixture.envelope()
    gaps = np.flatnonzero((np.diff(envelope.section) > 0) & (envelope.omega[:-1] != 0)) + 1
    broken = [np.insert(each, gaps, np.nan) for each in coordinates(envelope, plane)]
    ax = axes_or_new(ax)
    ax.plot(*broken, color=COLOURS[0], linewidth=2, label="dew-bubble curve")
    for omega, style in styles(omegas):
        with suppress(InputError):
            ax.plot(*coordinates(mixture.isoplere(omega), plane), **style)
    highest = 0.0
    for name, marker in (("critical_point", "o"), ("cricondentherm", ">"), ("cricondenbar", "^")):
        with suppress(InputError):
            point = getattr(mixture, name)()
            fill, label = "black" if marker == "o" else "white", name.replace("_", " ")
            ax.plot(*coordinates(point, plane), marker=marker, mfc=fill, label=label, **_MARK)
            highest = max(highest, point.p)
    # An open envelope would squeeze all the rest into the bottom of the frame.
    if plane == "p-T" and envelope.p.max() > (top := max(4 * highest, 5e7)):
        ax.set_ylim(0, top / 1e6)
    label_axes(ax, plane)
    ax.legend(fontsize="small", ncols=1 if plane == "p-T" else 2)
    return ax
