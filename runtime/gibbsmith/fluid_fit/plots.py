"""Deviation plots, after Figs. 1-3 of Rykov, Kudryavtseva and Rykov."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting import plot_deviations
from gibbsmith.fluid_fit.deviations import TITLES, Deviations, lines_through
from gibbsmith.fluid_fit.equation import Equation

_MOST_SERIES = 7
_T_LABEL, _RHO_LABEL = "$T$ / K", r"$\rho$ / (kg/m³)"
_SYMBOLS = {"p": "p", "rho": r"\rho", "cv": "c_v", "cv_two_phase": "c_v", "p_sat": "p_s"}


def panels(deviations: Mapping[str, Deviations]) -> list[str]:
    """What can be drawn: each property, and the p-rho-T points again as densities."""
    return [each for name in deviations for each in ((name, "rho") if name == "p" else (name,))]


def grid_for(count: int) -> tuple[int, int]:
    """The rows and columns for so many panels."""
    return (count + 1) // 2, min(count, 2)


def draw(equation: Equation, deviations: Mapping[str, Deviations], name: str, ax: Any) -> Any:
    """One panel."""
    points = deviations["p" if name == "rho" else name]
    relative, title = points.relative, TITLES.get(name)
    if name == "rho":
        relative = equation.density(points.T, points.measured, points.rho) / points.rho - 1
        title = "p-ρ-T, as density at the measured pressure"
    x, xlabel, series = points.T, _T_LABEL, None
    if name in ("p", "rho"):
        x, xlabel, series = points.rho, _RHO_LABEL, _bands(points.T, 1e-4, ".5g", "K")
    elif name == "rho_sat":
        series = np.where(points.rho > equation.rhoc, "liquid", "vapour")
    elif name != "p_sat":
        series = _bands(points.rho, 3e-3, ".4g", "kg/m³")
    order = np.argsort(points.T if name in ("p", "rho") else points.rho, kind="stable")
    symbol = _SYMBOLS.get(name, r"\rho")
    ax = plot_deviations(
        x[order],
        100 * relative[order],
        xlabel=xlabel,
        ylabel=f"deviation of ${symbol}$, (fit − data)/data / %",
        series=None if series is None else series[order],
        ax=ax,
    )
    ax.set_title(title)
    return ax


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
