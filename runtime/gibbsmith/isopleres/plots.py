"""Drawings of a mixture's isopleres, of their slopes, and of ψ."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from gibbsmith._inputs import as_array
from gibbsmith._plotting import COLOURS, axes_or_new, literal
from gibbsmith.errors import InputError
from gibbsmith.isopleres.curves import MixtureCurves

OMEGAS = (-0.85, -0.5, 0.0, 0.5, 0.85)
_ENVELOPE: dict[str, Any] = {"color": COLOURS[0], "linewidth": 2, "label": "dew-bubble curve"}
_PLANES = {"p-T": ("T", "p"), "T-rho": ("rho_molar", "T")}
_AXES = {
    "T": ("Temperature, K", 1.0),
    "p": ("Pressure, MPa", 1e-6),
    "rho_molar": ("Density, kmol/m³", 1e-3),
}


def coordinates(points: Any, plane: str) -> list[Any]:
    """The abscissae and ordinates, in the axes' units, of anything with T, p and rho_molar."""
    if not isinstance(plane, str) or plane not in _PLANES:
        raise InputError(f'the plane must be "p-T" or "T-rho", not {plane!r}')
    return [getattr(points, name) * _AXES[name][1] for name in _PLANES[plane]]


def label_axes(ax: Any, plane: str) -> None:
    """Name both axes, with their units."""
    xlabel, ylabel = (_AXES[name][0] for name in _PLANES[plane])
    ax.set(xlabel=xlabel, ylabel=ylabel)


def styles(omegas: Any) -> list[tuple[float, dict[str, Any]]]:
    """Each ω with its line's look: ω and −ω share a colour, and the dew side is dashed."""
    values = as_array("omega", omegas).ravel().tolist()
    sizes = sorted({abs(omega) for omega in values})
    colours = {size: COLOURS[1 + i % (len(COLOURS) - 2)] for i, size in enumerate(sizes)}
    return [
        (
            omega,
            {
                "color": colours[abs(omega)],
                "linestyle": "--" if omega < 0 else "-",
                "linewidth": 1.1,
                "label": f"ω = {omega:g}",
            },
        )
        for omega in values
    ]


def plot_isopleres(mixture: MixtureCurves, plane: str, omegas: Any, ax: Any) -> Any:
    """The dew-bubble curve, some isopleres and the special points."""
    envelope = coordinates(mixture.envelope(), plane)
    lines = [(mixture.isoplere(omega), style) for omega, style in styles(omegas)]
    ax = axes_or_new(ax)
    ax.plot(*envelope, **_ENVELOPE)
    for line, style in lines:
        ax.plot(*coordinates(line, plane), **style)
    _mark_special_points(mixture, plane, ax)
    label_axes(ax, plane)
    ax.legend(fontsize="small", ncols=1 if plane == "p-T" else 2)
    return ax


def plot_retrograde(mixture: MixtureCurves, omegas: Any, ax: Any) -> Any:
    """The top of the p-T plane, with the lines that join the isopleres' maxima."""
    ax = plot_isopleres(mixture, "p-T", omegas, ax)
    corners, joins = [[mixture.Tc, mixture.pc / 1e6]], []
    for name, dashes in (("cricondentherm", ":"), ("cricondenbar", "-.")):
        with suppress(InputError):
            T, p = coordinates(getattr(mixture, f"{name}_line")(), "p-T")
            joins += ax.plot(T, p, dashes, color="black", linewidth=1.1, label=f"{name}s")
            corners.append([T[0], p[0]])
    if joins:
        low, high = np.min(corners, axis=0), np.max(corners, axis=0)
        room = np.maximum(high - low, 1e-4 * high)
        (left, bottom), (right, top) = low - 0.7 * room, high + 0.15 * room
        ax.set(xlim=(left, right), ylim=(bottom, top))
        ax.legend(handles=joins, fontsize="small", loc="lower left")
    return ax


def slope_curves(mixture: MixtureCurves, omegas: Any) -> list[tuple[Any, dict[str, Any]]]:
    """The dew-bubble curve and the isopleres, finely sampled, each with its line's look."""
    lines = [(mixture.isoplere(w, points=801), style) for w, style in styles(omegas)]
    return [(mixture.envelope(points=801), _ENVELOPE), *lines]


def plot_pressure_slopes(mixture: MixtureCurves, omegas: Any, ax: Any) -> Any:
    """dp/dT against τ = T/Tc − 1. Each curve is cut where it passes through infinity."""
    ax, limit = axes_or_new(ax), 4 * mixture.dpdT_cxc
    if mixture.dTc_dx:
        limit = max(limit, 2 * abs(mixture.dpc_dx / mixture.dTc_dx))
    for line, style in slope_curves(mixture, omegas):
        slope = np.where(np.abs(line.dp_dT) < 3 * limit, line.dp_dT, np.nan)
        turning = np.diff(np.sign(np.diff(line.T))) != 0
        slope[1:-1][turning] = np.nan
        ax.plot(line.T / mixture.Tc - 1, slope / 1e6, **style)
    ax.set(xlabel="τ = T/Tc − 1", ylabel="dp/dT, MPa/K", ylim=(-limit / 1e6, limit / 1e6))
    ax.legend(fontsize="small", ncols=2, loc="lower left")
    return ax


def _mark_special_points(mixture: MixtureCurves, plane: str, ax: Any) -> None:
    """The critical point, and the cricondentherm and cricondenbar where they exist."""
    look = {"color": "black", "linestyle": "none", "markersize": 5.5, "zorder": 3}
    critical = coordinates(mixture.isoplere(0.0, 0.0), plane)
    ax.plot(*critical, marker="o", label="critical point", **look)
    for name, marker in (("cricondentherm", ">"), ("cricondenbar", "^")):
        with suppress(InputError):
            point = coordinates(getattr(mixture, name)(), plane)
            ax.plot(*point, marker=marker, markerfacecolor="white", label=name, **look)


def plot_psi(
    psi: Callable[[Any], Any], x_range: tuple[float, float], label: str | None, ax: Any
) -> Any:
    """ψ(x), on a scale that is linear about zero and logarithmic towards the poles."""
    x = np.interp((1 - np.cos(np.linspace(0, np.pi, 402)[1:-1])) / 2, (0, 1), x_range)
    ax = axes_or_new(ax)
    ax.axhline(0.0, color="0.3", linewidth=0.8)
    ax.plot(x, psi(x), label=label and literal(label))
    ax.set_yscale("symlog", linthresh=1.0)
    ax.set(xlabel="Mole fraction of component 2, x", ylabel="ψ")
    if label:
        ax.legend(fontsize="small")
    return ax
