"""Drawings of a mixture's isopleres, of ψ and of a fit."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from gibbsmith._inputs import as_array
from gibbsmith._plotting import COLOURS, axes_or_new, literal
from gibbsmith.errors import InputError

if TYPE_CHECKING:
    from gibbsmith.mixture.binary_mixture import BinaryMixture
    from gibbsmith.mixture.system import BinarySystem

OMEGAS = (-0.85, -0.5, 0.0, 0.5, 0.85)
_PLANES = {"p-T": ("T", "p"), "T-rho": ("rho_molar", "T")}
_AXES = {
    "T": ("Temperature, K", 1.0),
    "p": ("Pressure, MPa", 1e-6),
    "rho_molar": ("Density, kmol/m³", 1e-3),
}


def coordinates(points: Any, plane: str) -> list[Any]:
    """The abscissae and ordinates, in the axes' units, of anything with T, p and rho_molar."""
    if plane not in _PLANES:
        raise InputError(f'the plane must be "p-T" or "T-rho", not {plane!r}')
    return [getattr(points, name) * _AXES[name][1] for name in _PLANES[plane]]


def label_axes(ax: Any, plane: str) -> None:
    """Name both axes, with their units."""
    xlabel, ylabel = (_AXES[name][0] for name in _PLANES[plane])
    ax.set(xlabel=xlabel, ylabel=ylabel)


def isoplere_styles(omegas: Any) -> list[tuple[float, dict[str, Any]]]:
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


def plot_isopleres(mixture: "BinaryMixture", plane: str, omegas: Any, ax: Any) -> Any:
    """The dew-bubble curve, some isopleres and the special points."""
    envelope = coordinates(mixture.envelope(), plane)
    lines = [(mixture.isoplere(omega), style) for omega, style in isoplere_styles(omegas)]
    ax = axes_or_new(ax)
    ax.plot(*envelope, color=COLOURS[0], linewidth=2, label="dew-bubble curve")
    for line, style in lines:
        ax.plot(*coordinates(line, plane), **style)
    mark_special_points(mixture, plane, ax)
    label_axes(ax, plane)
    ax.legend(fontsize="small", ncols=1 if plane == "p-T" else 2)
    return ax


def mark_special_points(mixture: "BinaryMixture", plane: str, ax: Any) -> None:
    """The critical point, and the cricondentherm and cricondenbar where they exist."""
    look = {"color": "black", "linestyle": "none", "markersize": 5.5, "zorder": 3}
    critical = coordinates(mixture.isoplere(0.0, 0.0), plane)
    ax.plot(*critical, marker="o", label="critical point", **look)
    for name, marker in (("cricondentherm", ">"), ("cricondenbar", "^")):
        with suppress(InputError):
            point = coordinates(getattr(mixture, name)(), plane)
            ax.plot(*point, marker=marker, markerfacecolor="white", label=name, **look)


def plot_psi(system: "BinarySystem", label: str | None, ax: Any) -> Any:
    """ψ(x), on a scale that is linear about zero and logarithmic towards the poles."""
    x = np.interp((1 - np.cos(np.linspace(0, np.pi, 402)[1:-1])) / 2, (0, 1), system.locus.x_range)
    ax = axes_or_new(ax)
    ax.axhline(0.0, color="0.3", linewidth=0.8)
    ax.plot(x, system.psi(x), label=label and literal(label))
    ax.set_yscale("symlog", linthresh=1.0)
    ax.set(xlabel="Mole fraction of component 2, x", ylabel="ψ")
    if label:
        ax.legend(fontsize="small")
    return ax
