"""Read a fraction such as ∂²f/∂δ∂τ or da/dT, and what is held constant in it."""

from collections import deque
from dataclasses import replace

import sympy as sp

from gibbsmith_derive.notation import derivative
from gibbsmith_derive.unspecified import Partial
from gibbsmith_derive.verify.forms import free_symbols, plain
from gibbsmith_derive.verify.latex.factors import (
    Factor,
    product,
    sole_term,
)
from gibbsmith_derive.verify.latex.letters import Letters
from gibbsmith_derive.verify.latex.names import (
    pieces,
)
from gibbsmith_derive.verify.latex.syntax import start_of


def derivative_in(
    reader: Letters, fraction: Factor, queue: deque[Factor]
) -> tuple[sp.Expr, list[sp.Expr]] | None:
    """Of ∂²f/∂δ∂τ or da/dT, with its variables. None if it is an ordinary fraction."""
    top, bottom = (deque(sole_term(each, reader.text)) for each in fraction.atom.children)
    if not (top and bottom and _is_d(reader, top[0]) and _is_d(reader, bottom[0])):
        return None
    d, variables = top.popleft(), []
    while bottom:
        if not (_is_d(reader, bottom.popleft()) and bottom and bottom[0].is_name):
            raise reader.error(fraction.start, "write ∂ before each variable of a derivative")
        name = bottom.popleft()
        variables += reader.operand(deque([replace(name, above=None)])) * _order(reader, name)
    if _order(reader, d) != len(variables):
        raise reader.error(d.start, "the orders above and below differ")
    if not top and not (queue and queue[0].kind == "brackets" and fraction.is_bare):
        raise reader.error(fraction.start, "put what is differentiated in brackets")
    value = product(reader.factors(top) if top else reader.operand(queue))
    for variable in variables:
        value = _slope(reader, value, variable, fraction)
    return value, variables


def _is_d(reader: Letters, factor: Factor) -> bool:
    is_letter = factor.is_name and pieces(factor.atom) == ["d"] and factor.below is None
    return factor.kind == "PARTIAL" or (
        is_letter and (factor.kind == "WORD" or not reader.is_known("d"))
    )


def _order(reader: Letters, factor: Factor) -> int:
    order = sp.S.One if factor.above is None else reader.value(factor.above)
    if not (order.is_Integer and 0 < order < 10):
        raise reader.error(factor.start, "the order of a derivative must be from 1 to 9")
    return int(order)


def _slope(reader: Letters, value: sp.Expr, variable: sp.Expr, at: Factor) -> sp.Expr:
    tied = reader.names.tied
    if isinstance(value, Partial):
        wanted = plain(variable), tied.get(variable)
        slots = [k for k, each in enumerate(value.arguments) if plain(each) in wanted]
        if len(slots) == 1:
            return value.by(slots[0])
    hidden = any(variable in free_symbols(tied[each]) for each in free_symbols(value) & set(tied))
    if hidden or value.is_Symbol or variable not in free_symbols(value):
        problem = f"how {value} depends on {variable} is not known: name this with where="
        raise reader.error(at.start, problem)
    return derivative(value, variable)


def at_constant(reader: Letters, brackets: Factor) -> sp.Expr:
    """(∂p/∂T)_ρ is the plain derivative only if ρ is one of the other variables."""
    inside = sole_term(brackets.atom.children[1], reader.text)
    is_fraction = len(inside) == 1 and inside[0].kind == "fraction" and inside[0].is_bare
    slope = derivative_in(reader, inside[0], deque()) if is_fraction else None
    if slope is None or brackets.is_barred:
        raise reader.error(start_of(brackets.below), "this script has no meaning here")
    value, variables = slope
    varied = frozenset().union(*map(free_symbols, variables))
    for held in reader.listed(brackets.below):
        symbols = free_symbols(reader.names.tied.get(held, held))
        if symbols & varied or not symbols & free_symbols(value):
            problem = f"{held} is not another variable of this derivative: name it with where="
            raise reader.error(start_of(brackets.below), problem)
    return value
