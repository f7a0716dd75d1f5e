"""A model as plain data, which is all that the generator sees of it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp


@dataclass(frozen=True)
class Function:
    """One generated function: ``name(*states, **parameters)`` returns the outputs in order.

    An ``internal`` one serves a solver or a fit, and is left off formula sheets. With ``by``, the
    outputs after the first are its derivatives by these symbols. One that is not ``exported`` is
    printed for NumPy alone.
    """

    name: str
    states: Sequence[sp.Symbol]
    outputs: Mapping[str, sp.Expr]
    doc: str = ""
    internal: bool = False
    by: Sequence[sp.Symbol] = ()
    exported: bool = True


@dataclass(eq=False)
class Specification:
    """Everything that one generated module holds.

    ``derive`` is called once, when the functions are first needed, so that importing a model
    costs nothing. ``facts`` is JSON-like data that the module carries for the runtime.
    ``fixed`` holds former parameters, whose values are written into the code. ``may_vanish``
    holds the positive states at whose zero the functions give their limits. With a fluid's
    coexistence curves in ``phases``, C and Fortran get ``saturation`` and ``stable_density``.
    """

    name: str
    doc: str
    parameters: Sequence[sp.Symbol]
    derive: Callable[[], Iterable[Function]]
    defaults: Mapping[str, float] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    fixed: Mapping[sp.Symbol, float] = field(default_factory=dict)
    may_vanish: Sequence[sp.Symbol] = ()
    phases: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def functions(self) -> dict[str, Function]:
        """The derived functions by name."""
        return {function.name: function for function in self.derive()}


class ComponentSpecification(Specification):
    """A model of any number of components, whose expressions hold sums and entries of arrays.

    ``ranks`` gives the number of indices of every state and parameter. Each function takes the
    ``states``, of which ``x`` is the vector of fractions, and perhaps more.
    """

    potential: sp.Expr
    states: Sequence[sp.Symbol]
    T: sp.Symbol
    x: sp.Symbol
    ranks: dict[sp.Symbol, int]
    symmetric: frozenset[sp.Symbol]
