"""Bring SymPy expressions onto the graph, and differentiate them there."""

from fractions import Fraction

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from gibbsmith.errors import ModelError
from gibbsmith_derive.calculus.graph import Graph, Node
from gibbsmith_derive.notation import At, Implicit, LazyDerivative, Named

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
_ARGUMENT = sp.Dummy("argument", real=True)


class Calculus:
    """One graph, with the conversions, derivatives and substitutions made on it so far."""

    def __init__(self) -> None:
        self.graph = Graph()
        self._converted: dict[sp.Basic, Node] = {}
        self._derivatives: dict[tuple[Node, Node], Node] = {}
        self._substituted: dict[tuple[Node, Node, Node], Node] = {}
        self._settled: dict[Node, Node] = {}

    def convert(self, expression: sp.Basic) -> Node:
        if expression not in self._converted:
            self._converted[expression] = self._convert(expression)
        return self._converted[expression]

    def derivative(self, node: Node, symbol: Node) -> Node:
        if not node.depends_on & symbol.depends_on:
            return self.graph.zero
        if (node, symbol) not in self._derivatives:
            self._derivatives[node, symbol] = self._derivative(node, symbol)
        return self._derivatives[node, symbol]

    def substitute(self, node: Node, symbol: Node, value: Node) -> Node:
        if node is symbol:
            return value
        if not node.args or not node.depends_on & symbol.depends_on:
            return node
        key = (node, symbol, value)
        if key not in self._substituted:
            args = [self.substitute(arg, symbol, value) for arg in node.args]
            self._substituted[key] = self.graph.rebuild(node, args)
        return self._substituted[key]

    def settled(self, node: Node) -> Node:
        """With x = 0 put into each branch that is taken only there. For after the derivatives."""
        if node not in self._settled:
            args = [self.settled(arg) for arg in node.args]
            if node.kind == "select":
                for quantity, value in _equalities(args[0]):
                    args[1] = self.substitute(args[1], quantity, value)
            changed = any(new is not old for new, old in zip(args, node.args, strict=True))
            self._settled[node] = self.graph.rebuild(node, args) if changed else node
        return self._settled[node]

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
            return graph.product([(inverse, graph.number(-1))])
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
            return graph.product([(args[0], args[1])])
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

    def _convert_notation(self, expression: Named) -> Node:
        if isinstance(expression, LazyDerivative):
            return self.derivative(*map(self.convert, expression.args))
        if isinstance(expression, At):
            return self.substitute(*map(self.convert, expression.args))
        label, *parts = expression.args
        args = tuple(map(self.convert, parts))
        if isinstance(expression, Implicit):
            return self.graph.make("root", args, label.name)
        return self.graph.named(label.name, args[0])

    def _convert_piecewise(self, expression: sp.Piecewise) -> Node:
        result = self.convert(sp.nan)
        for value, condition in reversed(expression.args):
            branch = self.convert(value)
            if condition is sp.true:
                result = branch
            else:
                result = self.graph.function("select", self.convert(condition), branch, result)
        return result

    def _derivative(self, node: Node, symbol: Node) -> Node:
        graph = self.graph
        if node is symbol:
            return graph.one
        if node.kind == "sum":
            return graph.sum((c, self.derivative(term, symbol)) for c, term in node.terms)
        if node.kind == "product":
            return self._product_rule(node, symbol)
        if node.kind == "root":
            unknown, residual = node.args[:2]
            by_symbol, by_unknown = (
                self.substitute(self.derivative(residual, variable), unknown, node)
                for variable in (symbol, unknown)
            )
            slope = graph.product([(graph.negate(by_symbol), graph.one), (by_unknown, self._minus)])
            return graph.named(f"{node.value}_{symbol.value.name}", slope)
        if node.kind == "select":
            slopes = (self.derivative(branch, symbol) for branch in node.args[1:])
            return graph.function("select", node.args[0], *slopes)
        if node.kind == "log" and (shortcut := self._log_of_product(node.args[0], symbol)):
            return shortcut
        inner = self.derivative(node.args[0], symbol)
        if node.kind == "named":
            worth_a_name = inner.kind == "select" or len(inner.terms) > 1
            name = f"{node.value}_{symbol.value.name}"
            return graph.named(name, inner) if worth_a_name else inner
        if node.kind == "sign":
            return graph.zero  # the spike at 0 has no width, and no use in a property
        if node.kind == "abs":
            return graph.multiply(graph.function("sign", node.args[0]), inner)
        outer = self.convert(SMOOTH_FUNCTIONS[node.kind](_ARGUMENT).fdiff())
        return graph.multiply(self.substitute(outer, self.convert(_ARGUMENT), node.args[0]), inner)

    def _log_of_product(self, argument: Node, symbol: Node) -> Node | None:
        """The sum over the factors, which is shorter than the product rule over the product."""
        graph = self.graph
        if argument.constant or len(argument.terms) != 1:
            return None
        factors = graph.factors(argument.terms[0][1])
        if any(exponent.depends_on & symbol.depends_on for _, exponent in factors):
            return None
        terms = [
            [(exponent, graph.one), (self.derivative(base, symbol), graph.one), (base, self._minus)]
            for base, exponent in factors
        ]
        return graph.add(*map(graph.product, terms))

    def _product_rule(self, node: Node, symbol: Node) -> Node:
        graph, terms = self.graph, []
        factors = graph.factors(node)
        for base, exponent in factors:
            slope = self.derivative(base, symbol)
            if slope is not graph.zero:
                others = [factor for factor in factors if factor[0] is not base]
                lowered = (base, graph.add(exponent, self._minus))
                extra = [lowered, (exponent, graph.one), (slope, graph.one)]
                terms.append(graph.product(others + extra))
            slope = self.derivative(exponent, symbol)
            if slope is not graph.zero:
                # x^e ln x tends to 0 with x, so at x = 0 the infinite logarithm is left out.
                at_zero = graph.function("eq", base, graph.zero)
                logarithm = graph.function("log", base)
                logarithm = graph.function("select", at_zero, graph.zero, logarithm)
                terms.append(graph.multiply(node, logarithm, slope))
        return graph.add(*terms)

    @property
    def _minus(self) -> Node:
        return self.graph.number(-1)


def _equalities(condition: Node) -> list[tuple[Node, ...]]:
    if condition.kind == "and":
        return [pair for part in condition.args for pair in _equalities(part)]
    return [condition.args] if condition.kind == "eq" and condition.args[1].kind == "number" else []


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
