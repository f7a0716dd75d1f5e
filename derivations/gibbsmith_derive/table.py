"""The table of a potential's derivatives, over which each property is a line or two."""

from collections.abc import Sequence

import sympy as sp
from sympy.core.symbol import Str

from gibbsmith_derive.notation import Named


class Potential(Named):
    """``Potential(label, value)``, which SymPy does not merge into the sum around it."""


class Entry(Named):
    """``Entry(label, value, potential, *states)``: a value in the table of that potential."""


class Table:
    """Generated code computes all entries in one function of the ``states``.

    The derivative of an entry by a state is another entry, and ``at`` reads the table at another
    point. So the potential is printed once, however many formulas use it.
    """

    def __init__(self, potential: sp.Expr, states: Sequence[sp.Symbol]) -> None:
        self.potential, self.states = Potential(Str("F"), potential), states

    def entry(self, name: str, value: sp.Expr) -> sp.Expr:
        """``value``, which is made of ``self.potential`` and its derivatives.

        Whatever must cancel exactly has to lie within one entry: outside, each is just a number.
        """
        return Entry(Str(name), value, self.potential, *self.states)
