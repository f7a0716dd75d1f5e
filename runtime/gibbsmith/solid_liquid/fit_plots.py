"""Measured points beside a fitted liquidus."""

from typing import Any

import numpy as np

from gibbsmith._plotting import COLOURS, MARKERS, axes_or_new, literal
from gibbsmith.fitting import plot_deviations
from gibbsmith.solid_liquid.diagram import label_axes, liquidus_curve
from gibbsmith.solid_liquid.doubts import rms
from gibbsmith.solid_liquid.estimates import FittedLiquidus
from gibbsmith.solid_liquid.triangle import draw_triangle, in_plane


def draw_fit(curve: FittedLiquidus, ax: Any, basis: str) -> Any:
    diagram = curve.diagram
    measured = diagram.compositions.on_basis(curve.x, basis)
    if len(measured) == 2:
        ax, places = _draw_curve(curve, axes_or_new(ax), basis), np.array([measured[1], curve.T])
    else:
        ax, places = draw_triangle(diagram, ax, basis), in_plane(measured)
    for k, name in enumerate(diagram.names):
        if (own := curve.calculated.solid == k).any():
            style = {"color": COLOURS[k], "markerfacecolor": "none", "markersize": 5}
            ax.plot(*places[:, own], MARKERS[k], label=f"solid {literal(name)}", **style)
    # In the triangle, the corners' names have the colours of the points.
    if len(measured) == 2:
        ax.legend(fontsize="small")
    return ax


def _draw_curve(curve: FittedLiquidus, ax: Any, basis: str) -> Any:
    diagram, on_basis = curve.diagram, curve.diagram.compositions.on_basis
    x = liquidus_curve(diagram)[0]
    across, measured = on_basis(x, basis)[1], on_basis(curve.x, basis)[1]
    T, _, low, high = curve.band(x, 0.95)
    ax.plot(across, T, color="0.15", linewidth=1.2, label=f"{literal(diagram.liquid.name)} fit")
    if np.isfinite(high).any():
        ax.fill_between(across, low, high, color="0.6", alpha=0.4, lw=0, label="95 % band")
    coldest = curve.T.min()
    if diagram.has_eutectic and coldest - np.ptp(curve.T) < (point := diagram.eutectic()).T:
        coldest, label = min(coldest, point.T), f"eutectic, {point.T:.2f} K"
        ax.plot(on_basis(point.x, basis)[1], point.T, "*", color=COLOURS[6], ms=8, label=label)
    label_axes(diagram, ax, basis)
    margin = 0.08 * np.ptp(curve.T) + 2 * rms(curve.T - curve.calculated.T) + 0.5
    ax.set_ylim(coldest - margin, curve.T.max() + margin)
    if 0 < np.ptp(measured) < 0.3:  # the solubility of a dilute solid
        pad = 0.15 * np.ptp(measured)
        ax.set_xlim(max(measured.min() - pad, 0), min(measured.max() + pad, 1))
    ax.set_title(" + ".join(map(literal, diagram.names)), fontsize="medium")
    return ax


def draw_residuals(curve: FittedLiquidus, ax: Any, basis: str) -> Any:
    """Against the composition of a binary, and otherwise against the temperature."""
    diagram = curve.diagram
    across = diagram.compositions.on_basis(curve.x, basis)[1]
    label = f"{basis} fraction of {literal(diagram.names[1])}"
    if len(curve.x) > 2:
        across, label = curve.T, r"$T_\mathrm{measured}$ / K"
    order = np.lexsort((across, curve.calculated.solid))
    return plot_deviations(
        across[order],
        (curve.T - curve.calculated.T)[order],
        xlabel=label,
        ylabel=r"$(T_\mathrm{measured} - T_\mathrm{fit})$ / K",
        series=np.array(diagram.names, object)[curve.calculated.solid[order]],
        ax=ax,
    )
