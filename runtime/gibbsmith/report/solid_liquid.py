"""The report's section on Boytsova et al.: the liquidus and eutectic of waxes in decalin."""

import warnings
from pathlib import Path
from typing import Any

from gibbsmith._plotting import COLOURS, new_figure
from gibbsmith.data import read
from gibbsmith.errors import GibbsmithWarning
from gibbsmith.report.blocks import Block, Heading, Paragraph, Plot, Section, Table
from gibbsmith.solid_liquid import LiquidusFit, Solid, SolidLiquid, compare_liquidus_models
from gibbsmith.solid_liquid.diagram import label_axes, liquidus_curve

_MEASURED = Path(__file__).parent / "data" / "naphthalene_eicosane.csv"
# The paper's Tables 1 and 4, and the ideal eutectics in its text: T in K, and x of the alkane.
_DECALIN = Solid("decalin", 262, 2209)
_ALKANES = (
    (Solid("nonadecane", 305, 42700), 1.17, (2.42, -1.92), (247.46, 0.058)),
    (Solid("heneicosane", 313, 46600), 1.76, (2.93, -2.31), (261.52, 0.029)),
)
_LABELS = {"ideal": "Schröder-Le Chatelier", "rsm": "RSM", "eflcp": "EFLCP"}


def section() -> Section:
    claims = Paragraph(
        "Boytsova, Kondrasheva and Charykov expand the excess Gibbs energy of a melt in powers of "
        "the mole fractions (VD-AS), and apply its first terms to nonadecane and heneicosane in "
        "decalin. They find that the ideal solution misses their measured liquidus, that one term "
        "(RSM) does better, and that two (EFLCP) describe it well. Here the activity coefficients "
        "and the liquidus are derived from that series alone. Their points appear only in figures, "
        "so only their curves are redrawn."
    )
    with warnings.catch_warnings(action="ignore", category=GibbsmithWarning):
        blocks = [claims, *_published(), *_measured()]
    return Section("Solid-liquid equilibria from the excess Gibbs energy", blocks)


def _published() -> list[Block]:
    curves, curve_axes = new_figure(1, 2)
    diagrams, diagram_axes = new_figure(1, 2)
    eutectics, gaps = [], []
    for number, (alkane, rsm, (alpha, beta), printed) in enumerate(_ALKANES):
        solids = [_DECALIN, alkane]
        eflcp = SolidLiquid(solids, "eflcp", alpha=alpha, beta=beta)
        systems = [SolidLiquid(solids), SolidLiquid(solids, "rsm", alpha=rsm), eflcp]
        _draw_curves(systems, curve_axes[number])
        eflcp.plot(diagram_axes[number], unstable=True)
        for system in systems:
            point = system.eutectic()
            stated = "{:g} K, {:g}".format(*printed) if system.model == "ideal" else ""
            label = _LABELS[system.model]
            eutectics.append((alkane.name, label, f"{point.T:.4f}", f"{point.x[1]:.7f}", stated))
        gaps += [_gap_row(eflcp, point.T) for point in eflcp.monotectics()]
    return [
        Heading("The paper's diagrams"),
        Plot(curves, "Figs. 1 and 2, redrawn from Tables 1 and 4, with each eutectic marked."),
        Table(
            "The eutectics that follow from the paper's own numbers. The two that it prints for "
            "the ideal solution do not solve its equation (9).",
            ("Decalin with", "Model", "T, K", "x(alkane)", "Printed"),
            eutectics,
        ),
        Heading("Both EFLCP liquids split in two"),
        Paragraph(
            "With the paper's EFLCP parameters, the liquid is unstable over a range of "
            "compositions, which the paper does not mention. There its curve is not an "
            "equilibrium. The true liquidus is level, at a monotectic, between two liquids."
        ),
        Table(
            "The miscibility gaps, as mole fractions of the alkane.",
            ("Decalin with", "Monotectic, K", "Coexisting liquids", "Spinodal"),
            gaps,
        ),
        Plot(diagrams, "The equilibrium diagrams of the two EFLCP models."),
    ]


def _draw_curves(systems: list[SolidLiquid], ax: Any) -> None:
    for system, colour, style in zip(systems, COLOURS, ("--", "-.", "-"), strict=False):
        x, T = liquidus_curve(system._diagram, stable=False)
        ax.plot(x[1], T, style, color=colour, label=_LABELS[system.model])
        point = system.eutectic()
        ax.plot(point.x[1], point.T, "o", color=colour, markersize=4, clip_on=False)
    label_axes(systems[0]._diagram, ax, "mole")
    ax.legend(fontsize="small", loc="lower right")


def _gap_row(system: SolidLiquid, T: float) -> tuple[str, ...]:
    spans = (f"{gap.low:.3f} to {gap.high:.3f}" for gap in (system.binodal(T), system.spinodal(T)))
    return system.solids[1].name, f"{T:.2f}", *spans


def _measured() -> list[Block]:
    (data,) = read(_MEASURED)
    x2, T = data["x2"], data["T"]
    solids = [Solid("eicosane", 311.6, 69030), Solid("naphthalene", 354.69, 19550)]
    fits = compare_liquidus_models(x2, T, solids)
    figure, (curve, deviations) = new_figure(1, 2)
    fits[0].plot(curve)
    fits[0].plot_residuals(deviations)
    return [
        Heading("Measured: eicosane + naphthalene"),
        Paragraph(
            f"The {T.size} points and the melting data were measured by Khimeche, Boumrah, "
            "Benziane and Dahmani, Thermochim. Acta 444 (2006) 166, doi:10.1016/j.tca.2006.03.011. "
            "Each model is fitted by least squares in T, with no guess and no branch labels."
        ),
        Table(
            "The models in order of AICc. Errors are standard errors, and take the melting data "
            "as exact. The 95 % intervals do not.",
            ("Model", "rms, K", "ΔAICc", "Parameters", "Eutectic, K", "95 %", "x(naphthalene)"),
            [_fit_row(fit, fits[0]) for fit in fits],
        ),
        Plot(figure, "The first model with its 95 % band, and the deviations from it."),
    ]


def _fit_row(fit: LiquidusFit, best: LiquidusFit) -> tuple[str, ...]:
    values = (f"{name} = {v:.4g} ± {fit.stderr[name]:.3g}" for name, v in fit.parameters.items())
    point = fit.eutectic()
    error = f" ± {point.T_stderr:.2f}" if fit.parameters else ""
    return (
        fit.model.model,
        f"{fit.rms:.3f}",
        f"{fit.aicc - best.aicc:.1f}",
        ", ".join(values),
        f"{point.T:.2f}{error}",
        "{:.1f} to {:.1f}".format(*point.T_interval),
        f"{point.x[1]:.3f}",
    )
