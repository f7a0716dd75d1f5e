"""The report's section that sets the paper's isopleres beside those of an equation of state."""

import numpy as np
from scipy.interpolate import CubicSpline

from gibbsmith._inputs import Array
from gibbsmith._plotting import COLOURS, new_figure
from gibbsmith.isopleres import BinaryMixture
from gibbsmith.mixture import Mixture
from gibbsmith.report.blocks import Paragraph, Plot, Section, Table

_OMEGAS = (-1.0, -0.5, 0.0, 0.5, 1.0)
_BELOW = np.array([1.0, 5.0, 10.0])  # K below the critical point


def section() -> Section:
    scaling = BinaryMixture.load("methane-ethane", x=0.5)
    # Interpreted, these few curves take less time than the solvers take to compile.
    cubic = Mixture.from_model(
        "peng-robinson",
        z=[0.5, 0.5],
        Tc=[190.564, 305.322],
        pc=[4.5992e6, 4.8722e6],
        acentric=[0.01142, 0.0995],
        backend="numpy",
    )
    critical = cubic.critical_point()
    near = np.linspace(0, 0.52, 21)
    models = (
        ("Scaling model", scaling.isoplere(_OMEGAS), scaling.Tc, scaling.pc),
        ("Peng-Robinson", cubic.isoplere(np.array(_OMEGAS)[:, None], near), critical.T, critical.p),
    )
    figure, axes = new_figure(1, 2)
    rows = []
    for ax, (name, lines, Tc, pc) in zip(axes, models, strict=True):
        for omega, T, p, colour in zip(_OMEGAS, lines.T, lines.p, COLOURS, strict=False):
            ax.plot(T - Tc, p / pc, color=colour, label=f"ω = {omega:g}")
        ax.plot(0, 1, "ko")
        ax.set(title=name, xlabel="T − Tc, K", ylabel="p/pc", xlim=(-16, 5), ylim=(0.45, 1.05))
        dew, middle, bubble = map(_pressures, lines.T[::2] - Tc, lines.p[::2])
        shares = (f"{share:.2f}" for share in (middle - dew) / (bubble - dew))
        rows.append((name, f"{Tc:.1f}", f"{pc / 1e6:.2f}", *shares))
    axes[0].legend(fontsize="small")
    header = ("Model", "Tc, K", "pc, MPa", *(f"{each:g} K below" for each in _BELOW))
    return Section(
        "Isopleres from an equation of state",
        [
            Paragraph(
                "The paper's isopleres are explicit, and hold near the critical point. An equation "
                "of state gives them by solving for the equilibrium, down to low pressure, but "
                "with classical exponents. Both are shown for methane + ethane at x = 0.5, and "
                "neither is fitted: Peng-Robinson has kij = 0."
            ),
            Plot(figure, "The dew line (ω = −1), the bubble line (1) and three isopleres."),
            Table(
                "The critical points, and where the half-full isoplere lies between the dew "
                "pressure (0) and the bubble pressure (1).",
                header,
                rows,
            ),
        ],
    )


def _pressures(above: Array, p: Array) -> Array:
    """A line's pressures at ``_BELOW``, on its way down from its hottest point."""
    top = above.argmax()
    return CubicSpline(-above[top:], p[top:])(_BELOW)
