"""The liquidus surface of a ternary, seen from above."""

from itertools import combinations
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._plotting import COLOURS, axes_or_new, literal
from gibbsmith.errors import InputError
from gibbsmith.liquid.tangent_plane import is_stable
from gibbsmith.solid_liquid.phase_diagram import PhaseDiagram

_CORNERS = np.array([[0.0, 1.0, 0.5], [0.0, 0.0, np.sqrt(0.75)]])
_DIVISIONS = 120
# The test for two liquids is dear, so it gets a coarser grid.
_COARSE_DIVISIONS = 36
_TEXT = {"ha": "center", "va": "center", "fontsize": "x-small", "color": "0.3"}


def in_plane(fractions: Array) -> Array:
    """Where ``fractions[component]`` lie in the drawing."""
    return _CORNERS @ fractions


def draw_triangle(diagram: PhaseDiagram, ax: Any, basis: str) -> Any:
    """Isotherms, the cotectic lines between the solids' fields, and the eutectic."""
    if len(diagram.solids) != 3:
        raise InputError(f"a diagram is for two or three components, not {len(diagram.solids)}")
    fractions, mesh = _grid(_DIVISIONS, crowding=1.6)
    branches = diagram.phases.branches(diagram.compositions.in_moles(fractions, basis))
    T, ax = branches.max(axis=0), axes_or_new(ax)
    exists = (T > 0) & (np.inf > T)
    mesh.set_mask(~exists[mesh.triangles].all(axis=1))
    _draw_frame(diagram, ax, basis)
    # Beside a solvent the surface falls without end.
    coldest = T[exists & (diagram.all_freeze | (fractions.min(axis=0) > 0.01))].min()
    levels = _round_levels(coldest, T[exists].max())
    style = {"colors": "0.55", "linewidths": 0.6}
    isotherms = ax.tricontour(mesh, np.where(exists, T, 0), levels, **style)
    ax.clabel(isotherms, fmt="%g", fontsize="xx-small", colors="0.25")
    ax.plot([], [], color="0.55", linewidth=0.6, label="isotherms, K")
    _draw_cotectics(diagram, ax, mesh, np.where(exists, branches, 0))
    _shade_two_liquids(diagram, ax, basis)
    if diagram.has_eutectic:
        point = diagram.eutectic()
        place = in_plane(diagram.compositions.on_basis(point.x, basis))
        ax.plot(*place, "*", color=COLOURS[6], ms=9, zorder=5, label=f"eutectic, {point.T:.2f} K")
    ax.legend(fontsize="x-small", loc="upper left", bbox_to_anchor=(-0.04, 1), frameon=False)
    return ax


def _grid(divisions: int, crowding: float) -> tuple[Array, Any]:
    """Compositions and their triangulation. They crowd at the edges, as narrow fields do."""
    from matplotlib.tri import Triangulation

    i, j = np.triu_indices(divisions + 1)
    even = np.array([i, j - i, divisions - j]) / divisions
    fractions = even**crowding + 1e-6
    fractions /= fractions.sum(axis=0)
    numbers = np.zeros((divisions + 1,) * 2, int)
    numbers[i, j] = np.arange(i.size)
    a, b = np.triu_indices(divisions)
    upright = np.transpose([numbers[a, b], numbers[a, b + 1], numbers[a + 1, b + 1]])
    inverted = np.transpose([numbers[a, b], numbers[a + 1, b + 1], numbers[a + 1, b]])[a < b]
    across, up = in_plane(fractions)
    return fractions, Triangulation(across, up, np.vstack([upright, inverted]))


def _round_levels(low: float, high: float) -> Array:
    from matplotlib.ticker import MaxNLocator

    return np.asarray(MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(low, high))


def _draw_frame(diagram: PhaseDiagram, ax: Any, basis: str) -> None:
    ax.plot(*_CORNERS[:, [0, 1, 2, 0]], color="0.1", linewidth=1.0)
    for k in range(3):
        own, before, after = _CORNERS.T[[k, k - 1, k - 2]]
        outward = (own + before) / 2 - after
        for share in (0.2, 0.4, 0.6, 0.8):
            ends = share * own + (1 - share) * np.array([before, after])
            ax.plot(*ends.T, color="0.9", linewidth=0.5, zorder=0)
            ax.text(*(ends[0] + 0.045 * outward), f"{share:g}", **_TEXT)
        angle = (60, 0, -60)[k]
        label = f"{basis} fraction of {literal(diagram.names[k])}"
        ax.text(*((own + before) / 2 + 0.115 * outward), label, rotation=angle, **_TEXT)
        corner = own + np.array([(0.1, -0.04), (-0.1, -0.04), (0, 0.04)][k])
        style = {"color": COLOURS[k], "ha": ("right", "left", "center")[k]}
        ax.text(*corner, literal(diagram.names[k]), **_TEXT | style)
    ax.set(xlim=(-0.16, 1.16), ylim=(-0.14, 0.94), aspect="equal")
    ax.set_axis_off()


def _draw_cotectics(diagram: PhaseDiagram, ax: Any, mesh: Any, branches: Array) -> None:
    """Each is where two branches are level, and no third lies above them."""
    outside, first, drawn = mesh.mask, branches.argmax(axis=0)[mesh.triangles], False
    for i, j in combinations(diagram.phases.crystals, 2):
        borders = (first == i).any(axis=1) & (first == j).any(axis=1) & ~outside
        if borders.any():
            mesh.set_mask(~borders)
            ax.tricontour(mesh, branches[i] - branches[j], [0], colors="0.1", linewidths=1.6)
            drawn = True
    if drawn:
        ax.plot([], [], color="0.1", linewidth=1.6, label="cotectic lines")


def _shade_two_liquids(diagram: PhaseDiagram, ax: Any, basis: str) -> None:
    fractions, mesh = _grid(_COARSE_DIVISIONS, crowding=1.3)
    x = diagram.compositions.in_moles(fractions, basis)
    T = diagram.phases.branches(x).max(axis=0)
    exists, splits = (T > 0) & (np.inf > T), np.isinf(T)
    if (diagram.liquid.stability(x[:, exists], T[exists]) < 0).any():
        splits[exists] = ~is_stable(diagram.liquid, x[:, exists], T[exists])
    if splits.any():
        ax.tricontourf(mesh, splits.astype(float), [0.5, 1.5], colors=["#d9efe8"], zorder=3)
        ax.fill([], [], color="#d9efe8", label="two liquids")
