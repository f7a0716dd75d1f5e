"""What a model may use beyond plain SymPy: names, implicit quantities and lazy derivatives."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.unspecified import Partial, reopened, with_sympy_calls


class Named(sp.Expr):
    """``Named(label, value)``: a subexpression that keeps its name in generated code."""

    is_commutative = True

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return derivative(self, symbol)

    def _sympystr(self, printer: Any) -> str:
        return str(self.args[0])


class Implicit(Named):
    """``Implicit(label, unknown, residual, guess, low, high)``: the root of an equation."""

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return super().free_symbols - {self.args[1]}


class LazyDerivative(Named):
    """``LazyDerivative(expression, symbol)``, which the generator takes by the chain rule."""

    def _sympystr(self, printer: Any) -> str:
        return f"derivative({printer.doprint(self.args[0])}, {self.args[1]})"


def named(name: str, value: Any) -> sp.Expr:
    """Give ``value`` a name, which generated code and formula sheets keep."""
    return Named(_label(name), as_expression(value, name))


def implicit(
    name: str,
    residual: Callable[[sp.Symbol], Any],
    *,
    guess: Any,
    bounds: tuple[Any, Any] = (-sp.oo, sp.oo),
) -> sp.Expr:
    """The quantity ``u`` for which ``residual(u) == 0``, differentiated implicitly.

    Generated code solves for it by Newton's method from ``guess``, falling back on bisection
    within ``bounds``, between which the residual must be monotonic. The guess and the bounds
    may be expressions. Where no root passes the residual check, the value is NaN, which the
    runtime reports as an error.
    """
    limits = [as_expression(value, f"the guess or bounds of {name}") for value in (guess, *bounds)]
    sign = "nonnegative" if limits[1].is_nonnegative else "real"
    unknown = sp.Dummy(name, **{sign: True})
    equation = as_expression(residual(unknown), f"the residual of {name}")
    if unknown not in equation.free_symbols:
        raise ModelError(f"the residual of {name} does not depend on {name}")
    return Implicit(_label(name), unknown, equation, *limits)


def derivative(expression: Any, *symbols: sp.Symbol) -> sp.Expr:
    """The derivative by each of ``symbols`` in turn, left unexpanded.

    It is much faster than ``sympy.diff`` on a large potential, gives shorter code, and is the
    only way through an implicit quantity. Substituting for one of ``symbols`` afterwards gives
    the derivative at that value only if done with ``at``.
    """
    result = as_expression(expression, "the argument of derivative()")
    for symbol in symbols:
        result = LazyDerivative(result, symbol)
    return result


class At(Named):
    """``At(expression, symbol, value)``: a substitution made after derivatives are taken."""

    @property
    def free_symbols(self) -> set[sp.Basic]:
        expression, symbol, value = self.args
        return (expression.free_symbols - {symbol}) | value.free_symbols

    def _sympystr(self, printer: Any) -> str:
        return "at({}, {}, {})".format(*map(printer.doprint, self.args))


def at(expression: Any, symbol: sp.Symbol, value: Any) -> sp.Expr:
    """``expression`` where ``symbol`` equals ``value``: ``subs`` that is safe on derivatives."""
    return At(as_expression(expression, "at()"), symbol, as_expression(value, "at()"))


def expanded(expression: Any) -> sp.Expr:
    """Plain SymPy, with names opened and derivatives taken, for proofs and for mpmath."""
    opened: dict[sp.Basic, sp.Basic] = {}

    def visit(node: sp.Basic) -> sp.Basic:
        if not node.args:
            return node
        if node not in opened:
            if isinstance(node, Implicit):
                raise ModelError(f"{node} is defined implicitly, and has no closed form")
            if isinstance(node, Partial):
                return node.func(*node.args[:2], *map(visit, node.arguments))
            parts = [visit(part) for part in node.args]
            if (partial := reopened(node, parts, sp.diff)) is not None:
                opened[node] = partial
            elif isinstance(node, LazyDerivative):
                opened[node] = sp.diff(*parts)
            elif isinstance(node, At):
                opened[node] = parts[0].subs(parts[1], parts[2])
            else:
                opened[node] = parts[1] if isinstance(node, Named) else node.func(*parts)
        return opened[node]

    result = visit(as_expression(expression, "the argument of expanded()"))
    is_unspecified = any(isinstance(value, Partial) for value in opened.values())
    return with_sympy_calls(result) if is_unspecified else result


def as_expression(value: Any, what: str) -> sp.Expr:
    """A number or an expression as SymPy. Text is refused: it is never parsed or evaluated."""
    if isinstance(value, sp.Expr):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return sp.Integer(value) if isinstance(value, int) else sp.Float(value)
    raise ModelError(f"{what} must be a SymPy expression or a number, not {value!r:.60}")


def _label(name: str) -> sp.Basic:
    if not isinstance(name, str) or not name.isidentifier():
        raise ModelError(f"{name!r} cannot name a quantity: use letters, digits and underscores")
    return sp.core.symbol.Str(name)
