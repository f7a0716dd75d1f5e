"""The report's section on Belyakov et al.: the critical point from a dew-bubble curve."""

import warnings
from pathlib import Path

import numpy as np

from gibbsmith._plotting import new_figure
from gibbsmith.critical import CriticalPoint, critical_point, critical_points
from gibbsmith.errors import RangeWarning
from gibbsmith.isopleres import BinaryMixture
from gibbsmith.report.blocks import Block, Heading, Paragraph, Plot, Section, Table

_MEASURED = Path(__file__).parent / "data" / "propanol_pentane_dew_bubble.csv"
# The authors' own critical density (kg/m³), temperature (K) and pressure (MPa), by x of pentane.
_PUBLISHED = {
    0.2: (262.99, 516.15, 4.829),
    0.5: (252.0, 493.15, 4.300),
    0.8: (240.0, 476.15, 3.750),
    0.9: (236.0, 472.15, 3.550),
}
_METHODS = ("scaling", "polynomial", "parametric", "shape")


def section() -> Section:
    claims = Paragraph(
        "Belyakov et al. show that T and p on the dew-bubble curve of any mixture hold a term in "
        "|ρ − ρc|^2.74, so that their second derivatives by density have a cusp at the critical "
        "point. They locate it by fitting that form (scaling), by the maxima of the second "
        "derivatives of polynomials, and by the least jump of the heat capacity, and report "
        "1.5-2 % in density for methane + pentane. Their points appear only in figures, so those "
        "results cannot be refitted. Two more estimators are shown here: a fit of the untruncated "
        "equations (parametric), and a match against simulated curves (shape), which gives the "
        "estimate and its interval."
    )
    title = "The critical point of a mixture from its dew-bubble curve"
    return Section(title, [claims, *_computed(), *_measured()])


def _computed() -> list[Block]:
    mixture = BinaryMixture.load("methane-ethane", x=0.5)
    s, random = np.linspace(-0.24, 0.3, 25), np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        line = mixture.isoplere(np.sign(s), np.abs(s) ** (1 / mixture.beta))
    T, p = random.normal(line.T, 0.02), random.normal(line.p, 2e3)
    point = critical_point(rho_molar=line.rho_molar, T=T, p=p)
    caption = (
        "Computed points of the isoplere model of methane + ethane at x = 0.5, with noise of "
        f"0.02 K and 2 kPa, drawn like the paper's Figs. 1 and 3-6. The model's critical density "
        f"is {mixture.rhoc_molar:.0f} mol/m³, and the estimate {_with_interval(point)}."
    )
    return [Heading("The cusp"), _panels(point, caption)]


def _measured() -> list[Block]:
    found = critical_points(_MEASURED)
    published = [_PUBLISHED[round(point.x or 0, 1)] for point in found]
    results = Table(
        "Estimates beside the authors' values, which ThermoML rates at ±3.7 % and ±0.5 K.",
        (
            "x(pentane)",
            "ρc, kg/m³",
            "Authors",
            "Tc, K",
            "Authors",
            "pc, MPa",
            "Authors",
            "Reliable",
        ),
        [
            (
                f"{point.x:g}",
                _with_interval(point),
                f"{rhoc:.0f}",
                f"{point.T:.2f}",
                f"{Tc:.2f}",
                f"{(point.p or np.nan) / 1e6:.3f}",
                f"{pc:.3f}",
                "yes" if point.reliable else "no",
            )
            for point, (rhoc, Tc, pc) in zip(found, published, strict=True)
        ],
    )
    methods = Table(
        "Each estimator's critical density, less the authors'.",
        ("x(pentane)", *_METHODS),
        [
            (f"{point.x:g}", *(_deviation(point, method, rhoc) for method in _METHODS))
            for point, (rhoc, _, _) in zip(found, published, strict=True)
        ],
    )
    figure, axes = new_figure()
    found.plot(axes)
    return [
        Heading("Measured: 1-propanol + pentane"),
        Paragraph(
            "The points are those of Abdulagatov, Bazaev, Bazaev and Dzhapparov, J. Chem. "
            "Thermodyn. 109 (2017) 23, doi:10.1016/j.jct.2016.10.023, from 70 to 475 kg/m³."
        ),
        results,
        methods,
        Plot(figure, "The four curves, with each critical point and its 95 % interval."),
        _panels(found[2], "The fits and their second derivatives for x(pentane) = 0.8."),
    ]


def _panels(point: CriticalPoint, caption: str) -> Plot:
    figure, axes = new_figure(2, 2)
    point.plot(axes)
    return Plot(figure, caption)


def _with_interval(point: CriticalPoint) -> str:
    low, high = point.rho_interval
    return f"{point.rho:.0f} ({low:.0f} to {high:.0f})"


def _deviation(point: CriticalPoint, method: str, rhoc: float) -> str:
    estimate = point.estimates.get(method)
    return f"{100 * (estimate.rho / rhoc - 1):+.1f} %" if estimate else "no answer"
