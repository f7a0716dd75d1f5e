"""Activity coefficients and excess properties of a liquid of any number of components."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sympy as sp

from gibbsmith_derive.component_model import ComponentModel
from gibbsmith_derive.components import COLUMN, ROW
from gibbsmith_derive.melting import GAS_CONSTANT, enthalpy_of
from gibbsmith_derive.model import Function
from gibbsmith_derive.notation import derivative, named


def excess_properties(potential: sp.Expr, T: sp.Symbol) -> dict[str, sp.Expr]:
    """The molar excess properties of a liquid whose G^ex/(nRT) is ``potential``."""
    gibbs, enthalpy = GAS_CONSTANT * T * potential, enthalpy_of(potential, T)
    return {
        "gibbs_energy": gibbs,
        "enthalpy": enthalpy,
        "entropy": -derivative(gibbs, T),
        "heat_capacity": derivative(enthalpy, T),
    }


class VectorExcessGibbs(ComponentModel):
    """What ``@excess_gibbs`` makes of a function of the vector x and the temperature."""

    kind = "vector_excess_gibbs"
    usage = "x, T"

    def __init__(self, function: Callable[..., Any], **lists: Sequence[str]) -> None:
        super().__init__(function, lists)
        self.facts = {**self.facts, "depends_on_temperature": self.potential.has(self.T)}

    def _misplaced(self, states: Sequence[str]) -> bool:
        return states[0] in ("t", "temp", "temperature")

    def _derive(self) -> Iterator[Function]:
        T, g = self.T, named("g", self.extensive(self.potential))
        ln_gamma = named("ln_gamma", self.by_amount(g, ROW))
        excess = excess_properties(g, T)
        yield self.function(
            "ln_gamma", {"ln_gamma": ln_gamma}, "The logarithm of each activity coefficient."
        )
        yield self.function(
            "slopes",
            {
                "g": g,
                "ln_gamma": ln_gamma,
                "dln_gamma_dT": derivative(ln_gamma, T),
                "dln_gamma_dn": self.by_amount(ln_gamma, COLUMN),
            },
            "G_ex/(nRT), ln gamma, and its slopes by T and by the amounts, for one mole.",
        )
        yield self.function(
            "excess_properties",
            excess,
            "The excess properties, in J/mol and J/(mol K).",
        )
        moved = {"g": g, "ln_gamma": ln_gamma, "enthalpy": excess["enthalpy"]}
        yield self.function(
            "parameter_slopes",
            {f"d_{name}": self.by_parameters(value) for name, value in moved.items()},
            "Derivatives as the parameters move in the given direction.",
            *self.direction,
            internal=True,
        )
