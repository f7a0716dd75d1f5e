"""From the excess Gibbs energy of a liquid mixture to its activity coefficients and liquidus."""

import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, overload

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.component_model import rank_of
from gibbsmith_derive.declarations import declared
from gibbsmith_derive.melting import (
    fusion_gibbs_energy,
    liquidus_condition,
)
from gibbsmith_derive.model import Function, Model, Traced, checked_potential, trace
from gibbsmith_derive.notation import at, derivative, implicit
from gibbsmith_derive.vector_excess_gibbs import VectorExcessGibbs, excess_properties


class ExcessGibbs(Model):
    """A model of G^ex/(nRT). Calling it calls the function it was made from.

    ``fractions`` and ``temperature`` are its state symbols, ``potential`` is its expression, and
    ``ln_gamma`` has one expression per component.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        traced = trace(function)
        _check_states(traced)
        self._function = function
        self.fractions, self.temperature = traced.states[:-1], traced.states[-1]
        self.potential = checked_potential(traced, traced.result)
        names = [symbol.name for symbol in traced.parameters]
        facts = {
            "kind": "excess_gibbs",
            "components": len(self.fractions),
            "depends_on_temperature": self.temperature in self.potential.free_symbols,
            # A default marks a constant, unless that would leave nothing to fit.
            "fitted": [name for name in names if name not in traced.defaults] or names,
            "declared": declared(function),
        }
        super().__init__(
            traced.name, traced.doc, traced.parameters, self._derive, traced.defaults, facts
        )

    def __call__(self, *states: Any, **parameters: Any) -> Any:
        return self._function(*states, **parameters)

    @property
    def ln_gamma(self) -> tuple[sp.Expr, ...]:
        """ln γ_k = ∂(n G^ex/nRT)/∂n_k for each component."""
        return tuple(self.potential + self._on_adding(self.potential, x) for x in self.fractions)

    @property
    def properties(self) -> dict[str, Any]:
        """``ln_gamma``, and the excess properties in J/mol and J/(mol K), by name."""
        return {"ln_gamma": self.ln_gamma, **excess_properties(self.potential, self.temperature)}

    def _on_adding(self, quantity: sp.Expr, added: sp.Symbol) -> sp.Expr:
        """n ∂(quantity)/∂n_k, by the chain rule with n ∂x_j/∂n_k = δ_jk − x_j."""
        dilution = sum(x * derivative(quantity, x) for x in self.fractions)
        return derivative(quantity, added) - dilution

    def _derive(self) -> Iterator[Function]:
        yield from self._properties()
        yield from self._slopes()
        for number in range(1, len(self.fractions) + 1):
            yield self._branch(number)

    def _function_of_state(self, name: str, outputs: dict[str, sp.Expr], doc: str) -> Function:
        return Function(name, (*self.fractions, self.temperature), outputs, doc)

    def _properties(self) -> Iterator[Function]:
        T, ln_gamma = self.temperature, dict(enumerate(self.ln_gamma, start=1))
        yield self._function_of_state(
            "ln_gamma",
            {f"ln_gamma{k}": value for k, value in ln_gamma.items()},
            "The logarithm of each component's activity coefficient.",
        )
        yield self._function_of_state(
            "activity_coefficients",
            {f"gamma{k}": sp.exp(value) for k, value in ln_gamma.items()},
            "Each component's activity coefficient.",
        )
        excess = excess_properties(self.potential, T)
        for name, doc in (
            ("gibbs_energy", "The excess Gibbs energy, J/mol."),
            ("enthalpy", "The excess enthalpy (heat of mixing), J/mol."),
            ("entropy", "The excess entropy, J/(mol K)."),
            ("heat_capacity", "The excess cp, J/(mol K)."),
        ):
            yield self._function_of_state(f"excess_{name}", {f"excess_{name}": excess[name]}, doc)
        yield self._function_of_state(
            "stability",
            {"stability": self._stability()},
            "The thermodynamic factor: 1 for an ideal liquid, 0 on the spinodal.",
        )

    def _activity_slopes(self) -> list[list[sp.Expr]]:
        """∂ln(x_k γ_k)/∂ln n_j, in a form that stays finite where a fraction is zero."""
        return [
            [int(k == j) - x + x * self._on_adding(value, x) for j, x in enumerate(self.fractions)]
            for k, value in enumerate(self.ln_gamma)
        ]

    def _stability(self) -> sp.Expr:
        """The determinant of ∂ln a_k/∂ln x_j over all components but the last, which makes room."""
        *free, last = self.fractions
        rows = [
            [
                int(k == j) + x * (derivative(value, x) - derivative(value, last))
                for j, x in enumerate(free)
            ]
            for k, value in enumerate(self.ln_gamma[:-1])
        ]
        return _determinant(rows)

    def _slopes(self) -> Iterator[Function]:
        numbered = list(enumerate(self.ln_gamma, start=1))
        slopes: dict[str, sp.Expr] = {}
        for (k, value), row in zip(numbered, self._activity_slopes(), strict=True):
            slopes |= {f"dln_a{k}_dln_n{j}": slope for j, slope in enumerate(row, start=1)}
            slopes[f"dln_a{k}_dT"] = derivative(value, self.temperature)
        yield self._function_of_state(
            "ln_activity_slopes",
            slopes,
            "For each component in turn, the derivatives of ln(x gamma) by each ln n and by T.",
        )
        slopes = {}
        for k, value in numbered:
            for j, x in enumerate(self.fractions, start=1):
                slopes[f"dln_gamma{k}_dn{j}"] = self._on_adding(value, x)
            slopes[f"dln_gamma{k}_dT"] = derivative(value, self.temperature)
        yield self._function_of_state(
            "ln_gamma_slopes",
            slopes,
            "For each component in turn, the derivatives of ln gamma by each amount (in one mole) "
            "and by T.",
        )
        if self.parameters:
            yield self._function_of_state(
                "ln_gamma_jacobian",
                {
                    f"dln_gamma{k}_d_{parameter.name}": derivative(value, parameter)
                    for k, value in numbered
                    for parameter in self.parameters
                },
                "For each component in turn, the derivatives of ln gamma by each parameter.",
            )

    def _branch(self, number: int) -> Function:
        T = self.temperature
        T0, H0, dCp, G0, low, high = map(self._unused, ("T0", "H0", "dCp", "G0", "T_low", "T_high"))
        condition = liquidus_condition(
            self.fractions[number - 1],
            self.ln_gamma[number - 1],
            T,
            fusion_gibbs_energy(T, T0, H0, dCp, G0),
        )
        # The condition is nearly linear in 1/T, so Newton's method needs few steps there.
        inverse = implicit(
            self._unused("inverse_T").name,
            lambda unknown: at(condition, T, 1 / unknown),
            guess=2 / (low + high),
            bounds=(1 / high, 1 / low),
        )
        return Function(
            f"liquidus_branch{number}",
            (*self.fractions, T0, H0, dCp, G0, low, high),
            {"liquidus_temperature": 1 / inverse},
            f"The temperature between T_low and T_high at which solid {number} saturates the "
            "liquid. At T0 it melts with the enthalpy H0 and the Gibbs energy G0, in J/mol.",
        )

    def _unused(self, name: str) -> sp.Symbol:
        """A symbol whose name none of the model's own arguments has."""
        taken = {symbol.name for symbol in (*self.fractions, self.temperature, *self.parameters)}
        while name in taken:
            name += "_solid"
        return sp.Symbol(name, real=True)


@overload
def excess_gibbs(function: Callable[..., Any]) -> Any: ...
@overload
def excess_gibbs(**options: Sequence[str]) -> Callable[[Callable[..., Any]], Any]: ...
def excess_gibbs(function: Any = None, **options: Any) -> Any:
    """Make a model of a liquid mixture from a function that returns G^ex/(nRT).

    Its positional arguments are one mole fraction per component and then the temperature in K.
    Its parameters are keyword-only::

        @excess_gibbs
        def margules(x1, x2, T, *, A, B):
            return x1 * x2 * (A * x2 + B * x1)

    With the vector ``x`` in place of the fractions, it serves any number of components. It then
    takes the options ``symmetric``, ``zero_diagonal``, ``positive`` and ``fitted`` of
    ``mixture_helmholtz``.
    """
    if function is None and options:
        return partial(excess_gibbs, **options)
    if options or _takes_a_vector(function):
        return VectorExcessGibbs(function, **options)
    return ExcessGibbs(function)


def _takes_a_vector(function: Any) -> bool:
    if not inspect.isfunction(function):
        return False
    arguments = inspect.signature(function).parameters.values()
    names = [each.name for each in arguments if each.kind < each.KEYWORD_ONLY]
    marked = any(rank_of(each.annotation) for each in arguments)
    return marked or (len(names) == 2 and not any(re.search(r"\d$", name) for name in names))


def _check_states(traced: Traced) -> None:
    names = [symbol.name for symbol in traced.states]
    misplaced = any(name.lower() in ("t", "temp", "temperature") for name in names[:-1])
    if len(names) < 3 or misplaced or re.fullmatch(r"[xX]_?\w?\d*", names[-1]):
        raise ModelError(
            f"model {traced.name} takes ({', '.join(names)}), but needs one mole fraction per "
            "component, then the temperature, then its parameters after a *: (x1, x2, T, *, A, B)"
        )


def _determinant(rows: Sequence[Sequence[sp.Expr]]) -> sp.Expr:
    """By minors along the rows, each computed once, so that the cost is 2^n and not n!."""
    minors: dict[frozenset[int], sp.Expr] = {frozenset(): sp.Integer(1)}
    for row in rows:
        larger: dict[frozenset[int], sp.Expr] = {}
        for used, minor in minors.items():
            for column in sorted(set(range(len(row))) - used):
                sign = (-1) ** sum(other > column for other in used)
                key = used | {column}
                larger[key] = larger.get(key, 0) + sign * row[column] * minor
        minors = larger
    return next(iter(minors.values()))
