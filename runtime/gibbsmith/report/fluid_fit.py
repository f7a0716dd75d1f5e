"""The report's section on fitting the scaling equation of state."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

from gibbsmith._kernels import Kernels
from gibbsmith._plotting import new_figure
from gibbsmith.errors import GibbsmithWarning
from gibbsmith.fitting import Deviations
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fluid import Fluid
from gibbsmith.fluid_fit import fit_eos, plots
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.kind import deviations_of, measurements
from gibbsmith.report.blocks import Block, Heading, Paragraph, Plot, Section, Table

_DATA = Path(__file__).parent / "data"
_ARGON = {"argon-published": "the paper's parameters", "argon": "the extended form"}
_FIGURES = {
    "rho_sat": "Fig. 1: saturation densities.",
    "rho": "Fig. 2: densities on the paper's four isotherms. Where an isotherm is flat, a small "
    "error in pressure is a large one in density.",
    "cv": "Fig. 3: Cv on seven of the paper's isochores.",
}
_HEADER = ("property", "points", "the paper's form, rms / %", "the extended form, rms / %")


def section() -> Section:
    """The paper's deviation plots for argon, and fits to measurements."""
    return Section("Fitting the scaling equation of state", [*_argon(), *_measured()])


def _argon() -> Iterator[Block]:
    yield Paragraph(
        "Rykov, Kudryavtseva and Rykov fit their equation to argon, and claim in their Figs. 1–3 "
        "that it describes saturation densities, isotherms and Cv in a wide region about the "
        "critical point. The measurements are not in the paper, so the figures are redrawn "
        "against values computed from the reference equation of Tegeler, Span and Wagner (1999). "
        "On the left are the paper's parameters, as far as our copy lets them be read. On the "
        "right is the built-in argon: the same potential with more terms, fitted to other values "
        "of that reference equation, which favours it."
    )
    names = ("saturation", "isotherms", "isochores")
    points = measurements([_DATA / f"argon_{name}.csv" for name in names]).points
    fluids = map(Fluid.load, _ARGON)
    equations = [Equation(Kernels.builtin(each.model), each.parameters) for each in fluids]
    deviations = [deviations_of(equation, points) for equation in equations]
    yield Table("Argon against its reference equation", _HEADER, _rows(*deviations))
    for name, caption in _FIGURES.items():
        figure, axes = new_figure(1, 2)
        for equation, own, ax, title in zip(
            equations, deviations, axes, _ARGON.values(), strict=True
        ):
            plots.draw(equation, own, name, ax).set_title(title)
        yield Plot(figure, f"{caption} The two scales differ.")


def _measured() -> Iterator[Block]:
    yield Heading("Fits to measurements")
    yield Paragraph(
        "Each fit below was made for this report, from an extract of the data and with no "
        "starting guess. The built-in propane and diethyl-ether are fitted to the full data."
    )
    propane = [_DATA / "propane_pvt.csv", _DATA / "propane_vapor_pressure.csv"]
    with warnings.catch_warnings():
        # They say what these data leave undetermined, which the text says too.
        warnings.simplefilter("ignore", GibbsmithWarning)
        paper, extended = fit_eos(propane, "paper"), fit_eos(propane)
        ether = fit_eos(_DATA / "diethyl_ether_cv.csv")
    source = "Propane, measured by McLinden (2009), doi:10.1021/je900124n"
    yield Table(source, _HEADER, _rows(paper.deviations, extended.deviations))
    figure, (left, right) = new_figure(1, 2)
    paper.plot("p", left).set_title("the paper's form")
    extended.plot("p", right).set_title("the extended form")
    yield Plot(figure, "Propane: pressure on isotherms. The two scales differ.")
    figure, (left, right) = new_figure(1, 2)
    ether.plot("cv", left)
    ether.plot("cv_two_phase", right)
    yield Plot(
        figure,
        "Diethyl ether, measured by Polikhronidi et al. (2012), doi:10.1007/s10765-011-1147-z, "
        f"with the extended form: {100 * ether.rms['cv']:.2g} % rms in one phase, and "
        f"{100 * ether.rms['cv_two_phase']:.2g} % in two. The measured peak is rounded off.",
    )
    yield Paragraph(
        "The propane data hold no Cv and the ether extract no pressures, so the first fluid "
        "refuses to give cv, and the second to give p."
    )


def _rows(paper: Mapping[str, Deviations], extended: Mapping[str, Deviations]) -> list[list[str]]:
    return [
        [
            quantity(name).title,
            str(each.T.size),
            f"{100 * paper[name].rms:.2g}",
            f"{100 * each.rms:.2g}",
        ]
        for name, each in extended.items()
    ]
