"""Check that a printed form is dimensionally consistent, and has the unit it should."""

from collections.abc import Mapping
from functools import cache
from tokenize import TokenError
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import LazyDerivative, Named
from gibbsmith_derive.unspecified import Partial
from gibbsmith_derive.verify.forms import plain
from gibbsmith_derive.verify.verdict import Finding

_BASE_UNITS = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[temperature]": "K",
    "[substance]": "mol",
    "[current]": "A",
    "[luminosity]": "cd",
}
_LIKE_THEIR_ARGUMENTS = (sp.Add, sp.Abs, sp.Min, sp.Max)


class _Inconsistent(Exception):
    pass


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def dimension_of_unit(unit: Any) -> sp.Expr:
    """A unit such as ``"J/(mol K)"``, as a product of powers of the SI base units."""
    import pint

    try:
        powers = _registry().parse_units(unit if unit != "1" else "").dimensionality
    except (pint.PintError, TokenError, AssertionError, AttributeError, TypeError, ValueError):
        raise ModelError(f'{unit!r} is not a unit such as "Pa" or "J/(mol K)"') from None
    return sp.Mul(
        *(
            sp.Symbol(_BASE_UNITS.get(name, name), positive=True) ** sp.nsimplify(power)
            for name, power in powers.items()
        )
    )


def compare_dimensions(printed: sp.Expr, wanted: sp.Expr, units: Mapping[str, sp.Expr]) -> Finding:
    """``wanted`` and the values of ``units`` are dimensions. Other symbols are pure numbers."""
    try:
        found = _dimension(printed, units)
    except _Inconsistent as clash:
        return Finding("differs", f"{clash}.", "dimensions")
    if _same(found, wanted):
        return Finding("holds", f"Every term is {_in_units(wanted)}.", "dimensions")
    text = f"The printed form is {_in_units(found)}, and should be {_in_units(wanted)}."
    return Finding("differs", text, "dimensions")


def _in_units(dimension: sp.Expr) -> str:
    return "a pure number" if dimension == 1 else f"in {dimension}"


def _same(first: sp.Expr, second: sp.Expr) -> bool:
    powers = sp.powsimp(first / second).as_powers_dict()
    return all(base == 1 or sp.simplify(power) == 0 for base, power in powers.items())


def _dimension(node: sp.Basic, units: Mapping[str, sp.Expr]) -> sp.Expr:
    if node.is_Symbol or (isinstance(node, Named) and str(node) in units):
        return units.get(str(node), sp.S.One)
    if isinstance(node, Partial):
        steps = sp.Mul(*(each**n for each, n in zip(node.arguments, node.orders, strict=True)))
        return _dimension(node.function(*node.arguments), units) / _dimension(steps, units)
    if isinstance(node, LazyDerivative):
        return _dimension(node.args[0], units) / _dimension(node.args[1], units)
    if isinstance(node, Named | sp.Derivative) and plain(node) != node:
        return _dimension(node.args[1] if type(node) is Named else plain(node), units)
    if node.is_Mul:
        return sp.Mul(*(_dimension(factor, units) for factor in node.args))
    if node.is_Pow:
        _require_pure(node.exp, node, units)
        return _dimension(node.base, units) ** sp.nsimplify(plain(node.exp), rational=True)
    if isinstance(node, _LIKE_THEIR_ARGUMENTS):
        return _common(node.args, units)
    if isinstance(node, sp.Piecewise):
        return _common([case.expr for case in node.args], units)
    if isinstance(node, sp.Sum | sp.Integral):
        steps = node.variables if isinstance(node, sp.Integral) else ()
        return _dimension(sp.Mul(node.function, *steps), units)
    if isinstance(node, sp.Derivative):
        return _dimension(node.expr, units) / _dimension(sp.Mul(*node.variables), units)
    if node.is_Function and node.func.__name__ in units:
        return units[node.func.__name__]
    if node.is_Function and node.func not in (sp.sign, sp.Heaviside):
        for argument in node.args:
            _require_pure(argument, node, units)
    return sp.S.One


def _require_pure(argument: sp.Expr, whole: sp.Expr, units: Mapping[str, sp.Expr]) -> None:
    found = _dimension(argument, units)
    if not _same(found, sp.S.One):
        raise _Inconsistent(f"In {whole}, {argument} must be a pure number, but is in {found}")


def _common(terms: Any, units: Mapping[str, sp.Expr]) -> sp.Expr:
    first, *others = [term for term in terms if term != 0] or [sp.S.One]
    dimension = _dimension(first, units)
    for term in others:
        other = _dimension(term, units)
        if not _same(other, dimension):
            raise _Inconsistent(
                f"The term {first} is {_in_units(dimension)}, but {term} is {_in_units(other)}"
            )
    return dimension
