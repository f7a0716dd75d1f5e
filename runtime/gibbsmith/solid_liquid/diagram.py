"""The labelled phase diagram of a binary."""

from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._plotting import COLOURS, axes_or_new, literal
from gibbsmith.liquid.compositions import binary_fractions
from gibbsmith.liquid.gaps import tie_lines
from gibbsmith.solid_liquid import equilibria
from gibbsmith.solid_liquid.phase_diagram import PhaseDiagram
from gibbsmith.solid_liquid.points import Invariant

_LINE = {"color": "0.25", "linewidth": 1.0}
_TEXT = {"ha": "center", "va": "center", "fontsize": "small", "color": "0.2"}
# Fields narrower than this share of the axis have no room for their label inside.
_ROOMY = 0.25


def liquidus_curve(diagram: PhaseDiagram, stable: bool = True) -> tuple[Array, Array]:
    """Compositions ``x[component]`` that include every corner, and T; NaN where there is none."""
    points = diagram.invariants()
    corners = [x[1] for point in points for x in (point.x, point.x_other) if x is not None]
    traces = binary_fractions(np.linspace(-14, 14, 120))[1]
    x2 = np.unique([*np.linspace(0, 1, 201), *traces, *corners])
    x = np.array([1 - x2, x2])
    T = equilibria.liquidus(diagram.phases, x, diagram.tie_lines if stable else [])[0]
    return x, np.where((T > 0) & (np.inf > T), T, np.nan)


def label_axes(diagram: PhaseDiagram, ax: Any, basis: str) -> None:
    names = list(map(literal, diagram.names))
    ax.set(xlabel=f"{basis} fraction of {names[1]}", ylabel="$T$ / K", xlim=(0, 1))


def draw_diagram(diagram: PhaseDiagram, ax: Any, basis: str, unstable: bool) -> Any:
    x, T = liquidus_curve(diagram)
    across = diagram.compositions.on_basis(x, basis)[1]
    ax = axes_or_new(ax)
    ax.plot(
        across,
        T,
        color=COLOURS[0],
        linewidth=1.8,
        label=f"liquidus, {literal(diagram.liquid.name)}",
    )
    points = diagram.invariants()
    coldest = points[0].T if diagram.has_eutectic else np.nanmin(T[x.min(axis=0) > 1e-3])
    span = np.nanmax(T) - coldest
    bottom, top = coldest - 0.14 * span, np.nanmax(T) + 0.3 * span
    for point in points:
        _draw_invariant(diagram, ax, point, basis)
    if diagram.tie_lines:
        _draw_gaps(diagram, ax, basis, top)
        if unstable:
            unsplit = liquidus_curve(diagram, stable=False)[1]
            unsplit[unsplit == T] = np.nan
            ax.plot(across, unsplit, ":", color=COLOURS[3], label="if the liquid did not split")
    _label_fields(diagram, ax, across, T, (bottom, coldest, top), basis)
    label_axes(diagram, ax, basis)
    ax.set_ylim(bottom, top)
    ax.legend(
        fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=2, frameon=False
    )
    return ax


def _position(diagram: PhaseDiagram, x: Any, basis: str) -> Any:
    return diagram.compositions.on_basis(x, basis)[1]


def _draw_invariant(diagram: PhaseDiagram, ax: Any, point: Invariant, basis: str) -> None:
    liquids = [_position(diagram, x, basis) for x in (point.x, point.x_other) if x is not None]
    if point.kind == "eutectic":
        ax.plot([0, 1], [point.T] * 2, **_LINE)
    else:
        solid = diagram.phases.conditions(point.x, point.T)[0].argmax()
        ax.plot([liquids[-1], solid], [point.T] * 2, **_LINE)
    if point.kind != "transition":
        marker, colour = ("o", COLOURS[6]) if point.kind == "eutectic" else ("D", COLOURS[2])
        label = f"{point.kind}, {point.T:.2f} K"
        temperatures = [point.T] * len(liquids)
        ax.plot(liquids, temperatures, marker, color=colour, ms=4.5, clip_on=False, label=label)


def _draw_gaps(diagram: PhaseDiagram, ax: Any, basis: str, top: float) -> None:
    for number, line in enumerate(diagram.tie_lines):
        ends, temperatures = [line.s], [line.T]
        for T in np.linspace(line.T, top, 40)[1:]:
            # Follow this gap, and not another, until it closes.
            same = [
                t.s
                for t in tie_lines(diagram.liquid, T)
                if t.s[0] < ends[-1][1] and t.s[1] > ends[-1][0]
            ]
            if not same:
                break
            ends.append(same[0])
            temperatures.append(T)
        low, high = _position(diagram, binary_fractions(np.array(ends).T), basis)
        gap = [np.nan] if temperatures[-1] == top else [temperatures[-1]]
        ax.plot(
            [*low, low[-1], *high[::-1]],
            [*temperatures, *gap, *temperatures[::-1]],
            "--",
            color=COLOURS[2],
            label="" if number else "binodal",
        )
        ax.text((low[0] + high[0]) / 2, (line.T + temperatures[-1]) / 2, "L1 + L2", **_TEXT)


def _label_fields(
    diagram: PhaseDiagram, ax: Any, across: Array, T: Array, levels: Any, basis: str
) -> None:
    bottom, coldest, top = levels
    names = list(map(literal, diagram.names))
    if diagram.has_eutectic:
        split = _position(diagram, diagram.eutectic().x, basis)
        ax.text(0.5, (bottom + coldest) / 2, " + ".join(names), **_TEXT)
    else:
        split = across[np.nan_to_num(T).argmin()]
    free = _beside_gap(diagram, basis) if diagram.tie_lines else np.clip(split, 0.2, 0.8)
    ax.text(free, top - 0.07 * (top - bottom), "L", **_TEXT)
    for k, crystal in diagram.phases.crystals.items():
        middle, label = split + 0.62 * (k - split), f"L + {names[k]}"
        height = np.interp(middle, across, np.nan_to_num(T, nan=coldest)) - coldest
        if abs(k - split) > _ROOMY and height > 0.12 * (top - bottom):
            ax.text(middle, coldest + 0.25 * height, label, **_TEXT)
        else:
            ax.annotate(
                label,
                (middle, coldest + 0.3 * height),
                (abs(k - 0.08), crystal.Tm + 0.1 * (top - bottom)),
                arrowprops={"arrowstyle": "-", "color": "0.4", "linewidth": 0.6},
                **{**_TEXT, "ha": ("left", "right")[k]},
            )


def _beside_gap(diagram: PhaseDiagram, basis: str) -> float:
    """The middle of the wider stretch of single liquid."""
    lines = diagram.tie_lines
    low, high = _position(diagram, binary_fractions([lines[0].s[0], lines[-1].s[1]]), basis)
    return float(low / 2 if low > 1 - high else (1 + high) / 2)
