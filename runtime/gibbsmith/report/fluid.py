"""The report on the scaling equation of state, with the paper's own parameters for argon."""

import time

import numpy as np

from gibbsmith._plotting import new_figure
from gibbsmith.fluid import Fluid
from gibbsmith.report.blocks import Paragraph, Plot, Section, Table

_STATES = ((152.0, 600.0), (152.0, 450.0), (148.0, 800.0), (149.0, 535.2), (150.66, 535.1))


def section() -> Section:
    argon = Fluid.load("argon-published")
    figure, (left, right) = new_figure(1, 2)
    argon.plot_isotherms([147.0, 149.0, 150.66, 153.0, 156.0], left)
    argon.plot_isochores([350.0, 535.1, 720.0], right)
    states = argon.state(*np.transpose(_STATES))
    columns = (states.T, states.rho, states.p / 1e6, states.cv, states.cp, states.speed_of_sound)
    return Section(
        "A scaling equation of state: argon",
        [
            Paragraph(
                "Rykov, Kudryavtseva and Rykov give a Helmholtz energy in plain temperature and "
                "density that has the critical exponents of real fluids. They claim that it "
                "keeps Maxwell's rule on any saturation curve, and that its heat capacity "
                "diverges only at the critical point and on a line inside the dome. Everything "
                "here is derived from that one potential, with the paper's parameters."
            ),
            *map(Paragraph, argon.notes),
            Plot(
                figure,
                "Left: isotherms, the dome and the spinodal. Right: cv along isochores. It drops "
                "where an isochore leaves the dome, and diverges at the critical density.",
            ),
            Table(
                "Some states. The last is the critical point.",
                ["T, K", "ρ, kg/m³", "p, MPa", "cv, J/(kg K)", "cp, J/(kg K)", "w, m/s", "Phase"],
                [
                    [*(f"{value:.7g}".replace("inf", "∞") for value in values), phase]
                    for *values, phase in zip(*columns, states.phase, strict=True)
                ],
            ),
            _exponents(argon),
            _speed(argon),
        ],
    )


def _exponents(fluid: Fluid) -> Table:
    top, alpha, beta = fluid.critical_point(), fluid.parameters["alpha"], fluid.parameters["beta"]
    small = np.array([1e-8, 1e-9, 1e-10])
    above, saturated = (
        fluid.state(top.T * (1 + small), top.rho),
        fluid.saturation(top.T * (1 - small)),
    )
    isotherm = fluid.state(top.T, top.rho * (1 + 1e6 * small))

    def slope(values: np.ndarray) -> float:
        return float(np.log10(values[-2] / values[-1]))

    measured = {
        "α, from cv on the critical isochore": (-slope(np.diff(above.cv)), alpha),
        "β, from the width of the dome": (slope(saturated.rho_liquid - saturated.rho_vapor), beta),
        "γ, from dp/dρ on the critical isochore": (slope(above.dp_drho), 2 - alpha - 2 * beta),
        "δ, from dp/dρ on the critical isotherm": (
            1 + slope(isotherm.dp_drho),
            (2 - alpha) / beta - 1,
        ),
    }
    return Table(
        "Critical exponents, as slopes of the computed properties on logarithmic scales.",
        ["Exponent", "From the outputs", "In the potential"],
        [[name, f"{found:.4f}", f"{wanted:.4f}"] for name, (found, wanted) in measured.items()],
    )


def _speed(fluid: Fluid) -> Paragraph:
    T, rho = np.linspace(151, 158, 1000)[:, None], np.linspace(300, 800, 1000)
    start = time.perf_counter()
    fluid.state(T, rho)
    milliseconds = 1e3 * (time.perf_counter() - start)
    backend = {"numba": "Numba", "numpy": "NumPy"}[fluid._equation.bound.backend]
    return Paragraph(
        f"On this machine, p, cv, cp and the speed of sound at a million states took "
        f"{milliseconds:.0f} ms on the {backend} back end."
    )
