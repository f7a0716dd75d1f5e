"""The report's section on Kulikov and Belyakov: the isopleres of a binary mixture."""

import warnings
from pathlib import Path

import numpy as np

from gibbsmith import fits
from gibbsmith._plotting import COLOURS, new_figure
from gibbsmith.data import read
from gibbsmith.errors import GibbsmithWarning
from gibbsmith.isopleres import BinaryMixture, BinarySystem, CriticalLocus, plots
from gibbsmith.report.blocks import Block, Heading, Paragraph, Plot, Section, Table

_DATA = Path(__file__).parent / "data"
_METHANE, _PENTANE, _PROPANOL = 0.016043, 0.072149, 0.060096  # kg/mol


def section() -> Section:
    system = BinarySystem.load("methane-ethane")
    claims = Paragraph(
        "Kulikov and Belyakov give the lines of constant liquid volume fraction f near a binary "
        "mixture's critical point in closed form, and label them ω = 2f − 1. They find that all "
        "of these isopleres reach the critical point with the slope of the critical locus, that "
        "the one with ω = 0 is nearly straight, and that the sign of its slope in density follows "
        "from a criterion ψ. They offer the model as a qualitative one. The paper does not print "
        "its critical locus, so these figures use one computed with a multi-fluid Helmholtz model."
    )
    # What the warnings would say is in the text: the outliers, and the limits of each fit.
    with warnings.catch_warnings(action="ignore", category=GibbsmithWarning):
        blocks = [
            *_figures(system.mixture(0.5)),
            *_psi(system),
            *_measured_locus(system),
            *_beside_a_reference(system),
            *_measured_fit(),
        ]
    return Section("Isopleres of a binary mixture", [claims, *blocks])


def _figures(mixture: BinaryMixture) -> list[Block]:
    isopleres, (whole, top) = new_figure(1, 2)
    mixture.plot(ax=whole)
    plots.plot_retrograde(mixture, plots.OMEGAS, top)
    slopes, (pressure, density) = new_figure(1, 2)
    plots.plot_pressure_slopes(mixture, plots.OMEGAS, pressure)
    pressure.set_xlim(-0.05, 0.015)
    for line, style in plots.slope_curves(mixture, plots.OMEGAS):
        slope = 1e3 / line.drho_molar_dT
        density.plot(line.rho_molar / 1e3, np.where(np.abs(slope) < 150, slope, np.nan), **style)
    density.set(xlabel="Density, kmol/m³", ylabel="dT/dρ, K m³/kmol", ylim=(-45, 45))
    kept = mixture.replace(asymmetry_term=True).cricondentherm().T - mixture.cricondentherm().T
    return [
        Heading("Methane + ethane at x = 0.5"),
        Plot(
            isopleres,
            "The paper's Fig. 1, against T in place of τ. On the right, the lines that join the "
            "isopleres' maxima, where the most retrograde phase has formed.",
        ),
        Plot(
            slopes,
            "Figs. 2 and 3: the slopes along the same curves. At τ = 0 they meet at dpc/dTc = "
            f"{mixture.dpc_dx / mixture.dTc_dx / 1e6:.4f} MPa/K, though for ω = 0 only within a "
            "range far too narrow to measure.",
        ),
        Paragraph(
            "The derivation gives (7) one more term, −a21 X_B φ2, which the paper drops. Keeping "
            f"it moves the cricondentherm by {kept:+.3f} K."
        ),
    ]


def _methane_pentane() -> BinarySystem:
    """Pure methane, and the three mixtures of Belyakov et al. Only a21 enters ψ."""
    x = np.array([0, 0.0196, 0.0345, 0.0899])
    rho = np.array([162.66, 217, 256, 321.5]) / ((1 - x) * _METHANE + x * _PENTANE)
    locus = CriticalLocus(x, [190.564, 202, 203.7, np.nan], [4.599e6, 5.9e6, 6.1e6, np.nan], rho)
    return BinarySystem(locus, **BinarySystem.load("methane-ethane").amplitudes)


def _psi(ethane: BinarySystem) -> list[Block]:
    pentane = _methane_pentane()
    figure, (left, right) = new_figure(1, 2)
    ethane.plot_psi(label="methane + ethane", ax=left)
    pentane.plot_psi(label="methane + pentane", ax=right)
    right.set(xscale="log", xlim=(1e-4, 0.05))

    def ranges(system: BinarySystem) -> str:
        found = system.positive_psi_ranges()
        return " and ".join(f"from {low:.2g} to {high:.2g}" for low, high in found) or "nowhere"

    caption = (
        f"Fig. 4. ψ is positive {ranges(ethane)} for methane + ethane, as the paper finds, and "
        f"{ranges(pentane)} for methane + pentane, where the paper has 0.0008 to 0.05. That locus "
        "rests on pure methane and three mixtures of Belyakov et al., with Tc for only two, so "
        "only its lower end is a check, and a rough one."
    )
    return [Heading("The slope of the isoplere ω = 0"), Plot(figure, caption)]


def _measured_locus(system: BinarySystem) -> list[Block]:
    data = read(_DATA / "methane_ethane_critical_locus.csv")
    locus = CriticalLocus.from_data(data, rhoc_molar=system.locus.at([0, 1]).rhoc_molar)
    x = np.linspace(*locus.x_range, 200)
    figure, axes = new_figure(1, 2)
    for ax, name, size, label in zip(
        axes, ("Tc", "pc"), (1, 1e6), ("Tc, K", "pc, MPa"), strict=True
    ):
        ax.plot(x, getattr(locus.at(x), name) / size, label="smoothed")
        ax.plot(x, getattr(system.locus.at(x), name) / size, "--", label="built in (computed)")
        ax.plot(locus.x, getattr(locus, name) / size, "x", color="black", label="measured")
        wild = np.array([(each.x, each.value) for each in locus.outliers if each.quantity == name])
        ring = {"markersize": 11, "markerfacecolor": "none", "color": COLOURS[3]}
        ax.plot(wild[:, 0], wild[:, 1] / size, "o", label="left out", **ring)
        ax.set(xlabel="Mole fraction of ethane", ylabel=label)
        ax.legend(fontsize="small")
    caption = (
        "Critical points of methane + ethane after Hicks and Young, doi:10.1021/cr60294a001. "
        f"The smoothing finds {len(locus.outliers)} outlying values in our copy of their table."
    )
    return [Heading("A measured critical locus"), Plot(figure, caption)]


def _beside_a_reference(paper: BinarySystem) -> list[Block]:
    (data,) = read(_DATA / "methane_ethane_dew_bubble.csv")
    systems = {"the paper's": paper, "isomorphic": BinarySystem.load("methane-ethane-isomorphic")}
    figure, axes = new_figure(1, 3)
    rows = []
    for x, ax in zip((0.15, 0.5, 0.85), axes, strict=True):
        points = data.select(data["x2"] == x)
        curves = [system.mixture(x).envelope() for system in systems.values()]
        ax.plot(points["T"], points["p"] / 1e6, "x", color="black", markersize=4, label="CoolProp")
        ax.set(title=f"x = {x}", xlim=ax.get_xlim(), ylim=ax.get_ylim())
        for label, curve, dashes in zip(systems, curves, ("--", "-"), strict=True):
            ax.plot(*plots.coordinates(curve, "p-T"), dashes, label=label)
        plots.label_axes(ax, "p-T")
        T = (points["T"].max(), *(curve.T.max() for curve in curves))
        p = (points["p"].max(), *(curve.p.max() for curve in curves))
        rows.append((f"{x}", *(f"{each:.1f}" for each in T), *(f"{each / 1e6:.2f}" for each in p)))
    axes[0].legend(fontsize="small")
    header = (
        "x",
        "Highest T, K",
        "Paper's",
        "Isomorphic",
        "Highest p, MPa",
        "Paper's",
        "Isomorphic",
    )
    return [
        Heading("Beside a multi-fluid model"),
        Paragraph(
            "The paper's model is linear about one critical point, and no fit of it gives both the "
            "dew-bubble curve and the liquid fractions inside. The isomorphic model has it as its "
            "leading order, but follows the curved critical locus. The built-in one was fitted to "
            "CoolProp at these three compositions, with one set of parameters."
        ),
        Plot(figure, "Dew and bubble points of methane + ethane, computed with CoolProp."),
        Table("The highest of those points, and of each model's curve.", header, rows),
    ]


def _propanol_pentane() -> fits.Fit:
    """The authors' critical points, and rough amplitudes as a start."""
    x = np.array([0.2, 0.5, 0.8, 0.9])
    rho = np.array([262.99, 252, 240, 236]) / ((1 - x) * _PROPANOL + x * _PENTANE)
    locus = CriticalLocus(x, [516.15, 493.15, 476.15, 472.15], [4829e3, 43e5, 375e4, 355e4], rho)
    amplitudes = dict(BinarySystem.load("methane-ethane").amplitudes)
    amplitudes["dpdT_cxc"] = (8e4, 5e4)
    data = read(_DATA / "propanol_pentane_dew_bubble.csv", molar_mass=(_PROPANOL, _PENTANE))
    return fits.fit(BinarySystem(locus, **amplitudes).mixture(0.2), data)


def _measured_fit() -> list[Block]:
    fit = _propanol_pentane()
    figure, axes = new_figure(1, 2)
    for plane, ax in zip(("p-T", "T-rho"), axes, strict=True):
        fit.plot(plane, ax=ax)
    caption = (
        "1-Propanol with 0.2 mole fraction of pentane, measured by Abdulagatov, Bazaev, Bazaev and "
        f"Dzhapparov, doi:10.1016/j.jct.2016.10.023. The {fit.points} points lie "
        f"{fit.rms['T']:.2f} K, {fit.rms['p'] / 1e3:.0f} kPa and {fit.rms['rho_molar']:.0f} mol/m³ "
        "from the fitted curve (rms). Of their four mixtures, the model fits this one best."
    )
    return [Heading("Measured: 1-propanol + pentane"), Plot(figure, caption)]
