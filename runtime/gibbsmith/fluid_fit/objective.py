"""The sum of squares: the paper's (21), with the saturation data of (19) in the same sum."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.fitting import Observations, Prediction
from gibbsmith.fitting.points import Points
from gibbsmith.fluid_fit import weights
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.phases import split_by_phase

# Relative uncertainties of critical constants whose source states none.
_CRITICAL_UNCERTAINTY = {"Tc": 2e-4, "pc": 3e-3, "rhoc": 1e-2}

Calculate = Callable[[Equation, Points], Prediction]


@dataclass(frozen=True)
class Term:
    """One property's points. Those of each source get a noise level of their own."""

    name: str
    points: Points
    target: Array
    sigma: Array
    calculate: Calculate
    firm: bool = False

    def groups(self) -> dict[str, Any]:
        """Which points are in each group, by the group's name."""
        sources = self.points.source
        return {f"{self.name} {each}": sources == each for each in np.unique(sources)}


class Objective:
    """Weights and phases as they follow from the parameters found so far."""

    def __init__(
        self,
        kernels: Kernels,
        values: Mapping[str, float],
        points: Mapping[str, Points],
    ) -> None:
        self._kernels = kernels
        self._critical = {role: points[role] for role in _CRITICAL_UNCERTAINTY if points.get(role)}
        equation = Equation(kernels, values)
        terms = _terms(equation, points, "ancillary_pressure_jacobian" in kernels.functions)
        self.terms = [term for term in terms if term.points]
        self._groups = [term.groups() for term in self.terms]

    def adding(self, springs: Sequence[Term]) -> "Objective":
        """The same sum, with the same weights and phases, and further terms."""
        larger = copy.copy(self)
        larger.terms = [*self.terms, *(term for term in springs if term.points)]
        larger._groups = [term.groups() for term in larger.terms]
        return larger

    def observations(self, widened: Sequence[Any] = ()) -> list[Observations]:
        """The groups to fit. ``widened`` may hold a factor on the uncertainties of each."""
        groups = [
            (name, term.target[chosen], term.sigma[chosen], term.firm)
            for term, members in zip(self.terms, self._groups, strict=True)
            for name, chosen in members.items()
        ]
        for name, stated in self._critical.items():
            values, spreads = stated.value, stated.u_value
            usual = _CRITICAL_UNCERTAINTY[name] * values
            groups.append((name, values, np.where(spreads > 0, spreads, usual), True))
        return [
            Observations(name, values, sigma * (1 if firm else factor), firm=firm)
            for (name, values, sigma, firm), factor in zip(
                groups, widened or [1.0] * len(groups), strict=True
            )
        ]

    def predict(self, values: dict[str, float]) -> list[Prediction]:
        """One prediction for each group of ``observations``."""
        equation = Equation(self._kernels, values)
        predictions: list[Prediction] = []
        for term, members in zip(self.terms, self._groups, strict=True):
            value, derivatives = term.calculate(equation, term.points)
            predictions += [
                (value[chosen], {name: each[chosen] for name, each in derivatives.items()})
                for chosen in members.values()
            ]
        names = [equation.roles[role] for role in self._critical]
        return predictions + [(values[name], {name: 1.0}) for name in names]


def _terms(equation: Equation, points: Mapping[str, Points], ancillary: bool) -> list[Term]:
    p, cv, p_sat, dome = (
        points.get(name, Points.join([])) for name in ("p", "cv", "p_sat", "rho_sat")
    )
    one, two = split_by_phase(equation, cv)
    of_p_sat = weights.of_vapor_pressure(p_sat)
    terms = [
        Term("p", p, p.value, weights.of_pressure(equation, p), _on_states(Equation.pressure)),
        Term("cv", one, one.value, weights.of_cv(equation, one, False), _on_states(Equation.cv)),
        Term(
            "cv_two_phase",
            two,
            two.value,
            weights.of_cv(equation, two, True),
            _on_states(Equation.two_phase_cv),
        ),
        Term("p_sat", p_sat, p_sat.value, of_p_sat, lambda at, each: at.vapor_pressure(each.T)),
        Term(
            "rho_sat",
            dome,
            np.zeros(len(dome)),
            weights.of_boundary(equation, dome),
            _on_states(Equation.boundary),
        ),
    ]
    if ancillary:
        terms.append(Term("ancillary", p_sat, p_sat.value, of_p_sat, _ancillary_pressure))
    return terms


def _on_states(method: Callable[..., Prediction]) -> Calculate:
    return lambda equation, points: method(equation, points.T, points.rho)


def _ancillary_pressure(equation: Equation, points: Points) -> Prediction:
    return equation.vapor_pressure(points.T, "ancillary_pressure")
