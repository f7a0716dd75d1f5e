"""A scaling equation as ``fit_eos`` sees it: its measurements, its strategy and its deviations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gibbsmith.fits.fluid import FluidKind
from gibbsmith.fitting import Deviations, Observed, Parameter, Points, Solution, observe
from gibbsmith.fitting.readings import CRITICAL_CONSTANTS
from gibbsmith.fluid import Fluid
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.forms import Form
from gibbsmith.fluid_fit.phases import labelled, split_by_phase
from gibbsmith.fluid_fit.search import search
from gibbsmith.fluid_fit.window import PROPERTIES, Window, WindowRequest


class ScalingKind(FluidKind):
    """A fitted fluid, whose fit is repeated from no guess, in the same window."""

    def __init__(self, fitted: Fluid, form: Form, window: Window) -> None:
        super().__init__(fitted)
        self.form, self.window = form, window

    def solve(self, parameters: Sequence[Parameter], points: Mapping[str, Points]) -> Solution:
        box = self.window
        request = WindowRequest(None, None, (box.T_min, box.T_max), (box.rho_min, box.rho_max))
        return search(_complete(points), self.form, request, lambda step: None).solution

    def deviations(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Deviations]:
        return deviations_of(Equation(self.form.kernels, values), _complete(points))


def measurements(data: Any, substance: Sequence[str] = ()) -> Observed:
    """Every quantity that a scaling equation is fitted to, with or without points."""
    found = observe(data, substance, quantities=(*PROPERTIES, *CRITICAL_CONSTANTS))
    points = _complete(found.points)
    points["cv"] = labelled(points["cv"])
    replace(found, points={name: points[name] for name in PROPERTIES}).require_points(
        "T with p and density, with Cv and density, with vapour pressure, or with saturation "
        "densities, of a pure fluid"
    )
    return replace(found, points=points)


def _complete(points: Mapping[str, Points]) -> dict[str, Points]:
    none = Points.join([])
    return {name: points.get(name, none) for name in (*PROPERTIES, *CRITICAL_CONSTANTS)}


def deviations_of(equation: Equation, points: Mapping[str, Points]) -> dict[str, Deviations]:
    """The deviations of each property that has points."""
    p, cv, p_sat, dome = (points[name] for name in PROPERTIES)
    one, two = split_by_phase(equation, cv)
    calculated = {
        "p": (p, equation.pressure(p.T, p.rho)[0]),
        "cv": (one, equation.cv(one.T, one.rho)[0]),
        "cv_two_phase": (two, equation.two_phase_cv(two.T, two.rho)[0]),
        "p_sat": (p_sat, equation.vapor_pressure(p_sat.T)[0]),
        "rho_sat": (dome, equation.saturation_density(dome.T, dome.rho > equation.rhoc)),
    }
    return {name: Deviations.of(name, *each) for name, each in calculated.items() if each[0]}
