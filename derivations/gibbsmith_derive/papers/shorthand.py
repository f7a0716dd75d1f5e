"""What every paper's claims are written with."""

from typing import Any

import sympy as sp

from gibbsmith_derive.notation import Named

IN_A_FIGURE = "The data are only in a figure, which our copy lacks."


def called(label: str, value: Any) -> sp.Expr:
    """A quantity that is shown as the paper writes it, such as ``(dP/dT)``, and has this value."""
    return Named(sp.core.symbol.Str(label), sp.S(value))


def magnitude(value: sp.Expr) -> sp.Expr:
    """``Abs``, without SymPy's slow search for the sign."""
    return sp.Abs(value, evaluate=False)
