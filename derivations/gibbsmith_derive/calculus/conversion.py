"""Bring plain SymPy expressions onto the graph."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from gibbsmith.errors import ModelError
from gibbsmith_derive.calculus import overflow
from gibbsmith_derive.calculus.graph import Graph, Node
from gibbsmith_derive.notation import LazyDerivative, Named

# Functions that every target language has. SymPy supplies their derivatives.
SMOOTH_FUNCTIONS = {
    function.__name__: function
    for function in (
        *(sp.exp, sp.log, expm1, log1p, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan),
        *(sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.acosh, sp.atanh),
    )
}
_SAME_ARGUMENTS = {function: name for name, function in SMOOTH_FUNCTIONS.items()} | {
    sp.Abs: "abs",
    sp.sign: "sign",
    sp.Lt: "lt",
    sp.Le: "le",
    sp.Gt: "gt",
    sp.Ge: "ge",
    sp.Eq: "eq",
    sp.Ne: "ne",
    sp.Not: "not",
}
_RECIPROCALS = {sp.coth: sp.tanh, sp.sech: sp.cosh, sp.csch: sp.sinh, sp.cot: sp.tan}


class Conversion(ABC):
    """One graph, with the expressions that have been brought onto it."""

    def __init__(self, parameters: Iterable[sp.Symbol]) -> None:
        self.graph = Graph()
        self._converted: dict[sp.Basic, Node] = {}
        self._varying = ~sum({self.convert(symbol).depends_on for symbol in parameters})

    @abstractmethod
    def _convert_notation(self, expression: Named) -> Node:
        """What gibbsmith adds to SymPy, for which it takes calculus."""

    def convert(self, expression: sp.Basic) -> Node:
        if expression not in self._converted:
            self._converted[expression] = self._convert(expression)
        return self._converted[expression]

    def _convert(self, expression: sp.Basic) -> Node:
        graph = self.graph
        if expression.is_Symbol:
            return graph.make("symbol", value=expression)
        if expression in (sp.oo, -sp.oo, sp.nan):
            return graph.make("special", value=str(float(expression)))
        if expression.is_Number or expression.is_NumberSymbol:
            return graph.number(_exact(expression))
        if isinstance(expression, Named):
            return self._convert_notation(expression)
        if isinstance(expression, sp.Piecewise):
            return self._convert_piecewise(expression)
        if isinstance(expression, sp.Derivative):
            return self.convert(_lazy(expression))
        if isinstance(expression, sp.Heaviside):
            return self.convert(expression.rewrite(sp.Piecewise))
        if isinstance(expression, sp.ITE):
            return self.convert(expression.to_nnf(simplify=False))
        if isinstance(expression, sp.Sum):
            unrolled = expression.doit(deep=False)
            if not isinstance(unrolled, sp.Sum):
                return self.convert(unrolled)
        if isinstance(expression, sp.DiracDelta):  # sympy.diff leaves it at the kink of an Abs
            return graph.zero
        if expression.func in _RECIPROCALS:
            inverse = self.convert(_RECIPROCALS[expression.func](*expression.args))
            return overflow.power(graph, inverse, self._minus, self._varying)
        return self._convert_operation(expression)

    def _convert_operation(self, expression: sp.Basic) -> Node:
        graph, function = self.graph, expression.func
        folded = (sp.Min, sp.Max, sp.And, sp.Or)
        if function not in (sp.Add, sp.Mul, sp.Pow, *folded, *_SAME_ARGUMENTS):
            raise ModelError(_unsupported(expression))
        args = [self.convert(arg) for arg in expression.args]
        if function is sp.Add:
            return graph.add(*args)
        if function is sp.Mul:
            return graph.multiply(*args)
        if function is sp.Pow:
            return overflow.power(graph, args[0], args[1], self._varying)
        if function in (sp.log, log1p):
            argument = args[0] if function is sp.log else graph.add(args[0], graph.one)
            if safe := overflow.logarithm(graph, argument, self._varying):
                return safe
        if function in _SAME_ARGUMENTS:
            return graph.function(_SAME_ARGUMENTS[function], *args)
        result = args[0]
        for arg in args[1:]:
            if function in (sp.And, sp.Or):
                result = graph.function(function.__name__.lower(), result, arg)
            else:
                better = graph.function("lt" if function is sp.Min else "gt", arg, result)
                result = graph.function("select", better, arg, result)
        return result

    def _convert_piecewise(self, expression: sp.Piecewise) -> Node:
        result = self.convert(sp.nan)
        for value, condition in reversed(expression.args):
            branch = self.convert(value)
            if condition is sp.true:
                result = branch
            else:
                result = self.graph.function("select", self.convert(condition), branch, result)
        return result

    @property
    def _minus(self) -> Node:
        return self.graph.number(-1)


def _lazy(expression: sp.Derivative) -> sp.Expr:
    result = expression.expr
    for symbol in expression.variables:
        result = LazyDerivative(result, symbol)
    return result


def _exact(number: sp.Expr) -> Fraction:
    """The decimal that the author typed, so that 0.1 + 0.9 is 1 and T/150.7 is 1 at T = 150.7."""
    if number.is_Rational:
        return Fraction(number.p, number.q)
    value = float(number)
    if not abs(value) < float("inf"):
        raise ModelError(f"the number {number} is too large for double precision")
    if value and len(repr(value)) > 15:  # SymPy has turned a division into a product
        divisor = f"{1 / value:.10g}"
        if 1 / float(divisor) == value:
            return 1 / Fraction(divisor)
    return Fraction(repr(value))


def _unsupported(expression: sp.Basic) -> str:
    if expression is sp.I:
        return "it holds a complex number, such as the root or logarithm of a negative constant"
    if expression is sp.zoo:
        return "it divides by zero"
    return (
        f"{type(expression).__name__} cannot be generated. A model may use arithmetic, powers, "
        f"Abs, sign, Min, Max, Piecewise and {', '.join(SMOOTH_FUNCTIONS)}"
    )
