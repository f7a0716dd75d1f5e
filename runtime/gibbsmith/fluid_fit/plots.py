"""Deviation plots, after Figs. 1-3 of Rykov, Kudryavtseva and Rykov."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith.fitting import Deviations, plots
from gibbsmith.fluid_fit.equation import Equation


def draw(equation: Equation, deviations: Mapping[str, Deviations], name: str, ax: Any) -> Any:
    """One quantity's panel, or "rho" for the p-rho-T points as densities."""
    if name == "rho":
        points = deviations["p"]
        relative = equation.density(points.T, points.measured, points.rho) / points.rho - 1
        ax = plots.draw(name, replace(points, deviation=relative), ax)
        ax.set_title("p-ρ-T, as density at the measured pressure")
        return ax
    sides = np.where(deviations[name].rho > equation.rhoc, "liquid", "vapour")
    return plots.draw(name, deviations[name], ax, sides if name == "rho_sat" else None)
