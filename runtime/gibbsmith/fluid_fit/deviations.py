"""How far measurements lie from a fitted equation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._results import Result
from gibbsmith.fitting.points import Points
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.phases import split_by_phase

TITLES = {
    "p": "p-ρ-T",
    "cv": "one-phase Cv",
    "cv_two_phase": "two-phase Cv",
    "p_sat": "vapour pressure",
    "rho_sat": "saturation density",
}


@dataclass(frozen=True, repr=False, eq=False)
class Deviations(Result):
    """One property's points in SI units. ``relative`` is calculated/measured - 1.

    ``source`` is each point's position in ``EosFit.data``, and ``row`` its row there. The density
    of a vapour pressure is NaN.
    """

    units: ClassVar = {"T": "K", "rho": "kg/m^3"}
    T: Array
    rho: Array
    measured: Array
    calculated: Array
    relative: Array
    source: Any
    row: Any

    @property
    def rms(self) -> float:
        """The root mean square of ``relative``, with every point counted."""
        return float(np.sqrt(np.mean(self.relative**2)))


def deviations_of(equation: Equation, points: Mapping[str, Points]) -> dict[str, Deviations]:
    """The deviations of each property that has points."""
    p, p_sat, dome = points["p"], points["p_sat"], points["rho_sat"]
    one, two = split_by_phase(equation, points["cv"])
    calculated = {
        "p": (p, equation.pressure(p.T, p.rho)[0]),
        "cv": (one, equation.cv(one.T, one.rho)[0]),
        "cv_two_phase": (two, equation.two_phase_cv(two.T, two.rho)[0]),
        "p_sat": (p_sat, equation.vapor_pressure(p_sat.T)[0]),
        "rho_sat": (dome, equation.saturation_density(dome.T, dome.rho > equation.rhoc)),
    }
    return {
        name: Deviations(
            each.T, each.rho, each.value, values, values / each.value - 1, each.source, each.row
        )
        for name, (each, values) in calculated.items()
        if each
    }


def joined(parts: Sequence[Mapping[str, Deviations]]) -> dict[str, Deviations]:
    """The deviations of several sets of points as those of one."""
    tables = {name: [part[name].to_dict() for part in parts if name in part] for name in TITLES}
    return {
        name: Deviations(**{key: np.concatenate([row[key] for row in rows]) for key in rows[0]})
        for name, rows in tables.items()
        if rows
    }


def summary(deviations: Mapping[str, Deviations]) -> dict[str, dict[str, float]]:
    """The number of points of each property, and the rms and largest relative deviation."""
    return {
        name: {"points": each.T.size, "rms": each.rms, "largest": float(abs(each.relative).max())}
        for name, each in deviations.items()
    }


def lines_through(values: Array, resolution: float) -> Any:
    """A number for each point, shared by those of one isotherm or isochore, in rising order."""
    order = np.argsort(values, kind="stable")
    numbers, first, number = np.empty(len(values), int), -np.inf, -1
    for index in order:
        if values[index] > first * (1 + resolution):
            first, number = values[index], number + 1
        numbers[index] = number
    return numbers
