"""Bring SymPy expressions onto the graph, and differentiate them there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from gibbsmith.errors import ModelError
from gibbsmith_derive.calculus import overflow, terms
from gibbsmith_derive.calculus.graph import SOLVED, Graph, Node
from gibbsmith_derive.notation import At, Implicit, LazyDerivative, Named
from gibbsmith_derive.specification import Specification
from gibbsmith_derive.table import Entry, Potential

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


@dataclass(frozen=True)
class TableEntry:
    """The entry ``stem`` of a potential's table, differentiated ``orders`` times by each state."""

    potential: Node
    states: tuple[Node, ...]
    stem: str
    orders: tuple[int, ...]
    value: Node = field(compare=False)
    order: int = field(compare=False)  # of its highest derivative of the potential
    quick: Node | None = field(compare=False, default=None)  # the value, in a cheaper form

    @property
    def depends_on(self) -> int:
        return self.value.depends_on & ~sum(state.depends_on for state in self.states)

    def __str__(self) -> str:
        pairs = zip(self.states, self.orders, strict=True)
        by = "".join(state.value.name * count for state, count in pairs)
        return f"{self.stem}_{by}" if by else self.stem


class Calculus:
    """One graph, with the conversions, derivatives and substitutions made on it so far.

    Factors are written in the order of ``parameters``, and then of ``states``.
    """

    def __init__(
        self,
        parameters: Iterable[sp.Symbol] = (),
        states: Iterable[sp.Symbol] = (),
        may_vanish: Iterable[sp.Symbol] = (),
    ) -> None:
        self.graph = Graph()
        self._converted: dict[sp.Basic, Node] = {}
        self._derivatives: dict[tuple[Node, Node], Node] = {}
        self._substituted: dict[tuple[Node, Node, Node], Node] = {}
        self._settled: dict[Node, Node] = {}
        self._opened: dict[tuple[Node, bool], Node] = {}
        self._scaled: dict[tuple[Node, Node], Node] = {}
        self._rates: dict[tuple[Node, Node], Node | None] = {}
        self._varying = ~sum({self.convert(symbol).depends_on for symbol in parameters})
        self._terms = terms.Terms(self.graph, self._varying)
        for symbol in states:
            self.convert(symbol)
        self.graph.may_vanish = sum(self.convert(symbol).depends_on for symbol in may_vanish)

    @classmethod
    def of(cls, model: Specification) -> "Calculus":
        states = (state for function in model.functions.values() for state in function.states)
        return cls([*model.parameters, *model.fixed], states, model.may_vanish)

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
        if node.kind == "entry" and node.value.depends_on & symbol.depends_on:
            return self.substitute(self.opened(node), symbol, value)
        key = (node, symbol, value)
        if key not in self._substituted:
            args = [self.substitute(arg, symbol, value) for arg in node.args]
            self._substituted[key] = self.graph.rebuild(node, args)
        return self._substituted[key]

    def scaled_derivative(self, node: Node, symbol: Node) -> Node:
        """x ∂/∂x as one operation, which unlike its two factors is finite at x = 0."""
        if not node.depends_on & symbol.depends_on:
            return self.graph.zero
        if (node, symbol) not in self._scaled:
            self._scaled[node, symbol] = self._scaled_derivative(node, symbol)
        return self._scaled[node, symbol]

    def opened(self, node: Node, *, named: bool = False) -> Node:
        """With each entry of a table written out, under its name if ``named``."""
        if not node.args or not node.depends_on & SOLVED:
            return node
        if (node, named) not in self._opened:
            args = [self.opened(arg, named=named) for arg in node.args]
            if node.kind == "entry":
                value = self._at(self.opened(node.value.value), node.value.states, args)
                value = self.graph.named(str(node.value), value) if named else value
            else:
                value = self.graph.rebuild(node, args)
            self._opened[node, named] = value
        return self._opened[node, named]

    def _at(self, node: Node, symbols: Sequence[Node], values: Sequence[Node]) -> Node:
        # By way of fresh symbols, as one value may hold another of the symbols.
        moved = [
            (symbol, self.convert(sp.Dummy(**symbol.value.assumptions0)), value)
            for symbol, value in zip(symbols, values, strict=True)
            if symbol is not value
        ]
        for symbol, between, _ in moved:
            node = self.substitute(node, symbol, between)
        for _, between, value in moved:
            node = self.substitute(node, between, value)
        return node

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
            return overflow.power(graph, inverse, self._minus, self._varying)
        return self._convert_operation(expression)

    def _convert_operation(self, expression: sp.Basic) -> Node:
        graph, function = self.graph, expression.func
        folded = (sp.Min, sp.Max, sp.And, sp.Or)
        if function not in (sp.Add, sp.Mul, sp.Pow, *folded, *_SAME_ARGUMENTS):
            raise ModelError(_unsupported(expression))
        if function is sp.Mul and (scaled := self._convert_scaled(expression)):
            return scaled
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

    def _convert_scaled(self, product: sp.Mul) -> Node | None:
        """x * derivative(..., x), where x may vanish."""
        for slope in product.args:
            if len(product.args) == 2 and isinstance(slope, LazyDerivative):
                symbol = self.convert(slope.args[1])
                if slope.args[1] in product.args and symbol.depends_on & self.graph.may_vanish:
                    return self.scaled_derivative(self.convert(slope.args[0]), symbol)
        return None

    def _convert_entry(self, entry: Entry) -> Node:
        label, value, potential, *symbols = entry.args
        states = tuple(map(self.convert, symbols))
        node = self._terms.with_logarithms_cancelled(self.convert(value))
        orders = (0,) * len(states)
        key = TableEntry(
            self.convert(potential), states, label.name, orders, node, _order_of(value)
        )
        # A table takes only its states and the parameters.
        return node if key.depends_on & self._varying & ~SOLVED else self._entry(key, states)

    def _entry(self, key: TableEntry, point: tuple[Node, ...]) -> Node:
        return key.value if key.value.kind == "number" else self.graph.make("entry", point, key)

    def _convert_notation(self, expression: Named) -> Node:
        if isinstance(expression, Entry):
            return self._convert_entry(expression)
        if isinstance(expression, Potential):
            return self._terms.gathered(self.convert(expression.args[1]))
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
        if node.kind == "entry":
            return self._derivative_of_entry(node, symbol)
        if node.kind == "root":
            unknown, residual = node.args[:2]
            by_symbol, by_unknown = (
                self.substitute(self.derivative(residual, variable), unknown, node)
                for variable in (symbol, unknown)
            )
            slope = graph.product([(graph.negate(by_symbol), graph.one), (by_unknown, self._minus)])
            return graph.named(f"{node.value}_{symbol.value.name}", slope)
        if node.kind == "named" and (rate := self._plain_rate(node, symbol)):
            return graph.multiply(node, rate)
        return self._chain_rule(node, symbol, scaled=False)

    def _scaled_derivative(self, node: Node, symbol: Node) -> Node:
        graph = self.graph
        if node is symbol:
            return symbol
        if node.kind == "named" and (rate := self._rate(node, symbol)):
            return graph.multiply(node, rate)
        if node.kind == "product" and dict(graph.factors(node)).get(symbol) is self._minus:
            # An energy per volume over x: x cancels, and its plain derivative is left.
            per_volume = graph.multiply(node, symbol)
            return graph.sum([(1, self.derivative(per_volume, symbol)), (-1, node)])
        smooth = not self._terms.is_singular(node) and not self._rate(node, symbol)
        if smooth or node.kind in ("root", "entry"):
            return graph.multiply(symbol, self.derivative(node, symbol))
        return self._chain_rule(node, symbol, scaled=True)

    def _derivative_of_entry(self, node: Node, symbol: Node) -> Node:
        key: TableEntry = node.value
        if key.depends_on & symbol.depends_on:  # a parameter
            return self.derivative(self.opened(node), symbol)
        parts = []
        for index, arg in enumerate(node.args):
            if (inner := self.derivative(arg, symbol)) is not self.graph.zero:
                parts.append(
                    self.graph.multiply(self._entry(self._next(key, index), node.args), inner)
                )
        return self.graph.add(*parts)

    def _next(self, key: TableEntry, index: int) -> TableEntry:
        orders = tuple(count + (n == index) for n, count in enumerate(key.orders))
        graph, state = self.graph, key.states[index]
        value = self._terms.with_logarithms_cancelled(self.derivative(key.value, state))
        if not state.depends_on & graph.may_vanish:
            quick = key.quick and self.derivative(key.quick, state)
        elif key.quick is None and not key.orders[index] and self._terms.holds_series(key.value):
            # The table has most of the scaled derivative already, and few terms are left at zero.
            scaled = self.scaled_derivative(key.value, state)
            quotient = graph.product([(scaled, graph.one), (state, self._minus)])
            quick = graph.function(
                "select", graph.function("eq", state, graph.zero), value, quotient
            )
        else:
            quick = None
        return replace(key, orders=orders, value=value, order=key.order + 1, quick=quick)

    def _chain_rule(self, node: Node, symbol: Node, *, scaled: bool) -> Node:
        graph = self.graph
        slope_of = self.scaled_derivative if scaled else self.derivative
        if node.kind == "sum":
            return graph.sum((c, slope_of(term, symbol)) for c, term in node.terms)
        if node.kind == "product":
            return self._product_rule(node, symbol, scaled)
        if node.kind == "select":
            slopes = (slope_of(branch, symbol) for branch in node.args[1:])
            return graph.function("select", node.args[0], *slopes)
        if node.kind == "log" and (shortcut := self._log_of_product(node.args[0], symbol, scaled)):
            return shortcut
        inner = slope_of(node.args[0], symbol)
        if node.kind == "named":
            worth_a_name = inner.kind == "select" or len(inner.terms) > 1
            name = f"{node.value}_{'ln' * scaled}{symbol.value.name}"
            return graph.named(name, inner) if worth_a_name else inner
        if node.kind == "sign":
            return graph.zero  # the spike at 0 has no width, and no use in a property
        if node.kind == "abs":
            return graph.multiply(graph.function("sign", node.args[0]), inner)
        outer = self.convert(SMOOTH_FUNCTIONS[node.kind](_ARGUMENT).fdiff())
        return graph.multiply(self.substitute(outer, self.convert(_ARGUMENT), node.args[0]), inner)

    def _rate(self, node: Node, symbol: Node) -> Node | None:
        """x (∂ ln node/∂x) for a product of powers of x and of exponentials, and else None."""
        if (node, symbol) not in self._rates:
            self._rates[node, symbol] = self._find_rate(node, symbol)
        return self._rates[node, symbol]

    def _find_rate(self, node: Node, symbol: Node) -> Node | None:
        graph = self.graph
        if not node.depends_on & symbol.depends_on:
            return graph.zero
        if node is symbol:
            return graph.one
        if node.kind == "exp":
            return self.scaled_derivative(node.args[0], symbol)
        if node.kind == "named" or (
            node.kind == "sum" and len(node.args) == 1 and not node.constant
        ):
            return self._rate(node.args[0], symbol)
        if node.kind != "product":
            return None
        parts = []
        for base, exponent in graph.factors(node):
            rate = self._rate(base, symbol)
            if rate is None or exponent.depends_on & symbol.depends_on:
                return None
            parts.append(graph.multiply(exponent, rate))
        return graph.add(*parts)

    def _plain_rate(self, node: Node, symbol: Node) -> Node | None:
        """∂ ln node/∂x, which divides by x and so is only for a state that cannot vanish."""
        if not self.graph.is_positive(symbol) or not (rate := self._rate(node, symbol)):
            return None
        return self.graph.product([(rate, self.graph.one), (symbol, self._minus)])

    def _log_slope(self, base: Node, symbol: Node, scaled: bool) -> Node | None:
        """With it, the derivative of a power holds that same power, and not a new one."""
        if base.kind in ("symbol", "exp"):  # for which that is so anyway
            return None
        return self._rate(base, symbol) if scaled else self._plain_rate(base, symbol)

    def _log_of_product(self, argument: Node, symbol: Node, scaled: bool) -> Node | None:
        """The sum over the factors, which is shorter than the product rule over the product."""
        graph = self.graph
        if argument.constant or len(argument.terms) != 1:
            return None
        factors = graph.factors(argument.terms[0][1])
        if any(exponent.depends_on & symbol.depends_on for _, exponent in factors):
            return None
        slope_of = self.scaled_derivative if scaled else self.derivative
        parts = []
        for base, exponent in factors:
            quotient = self._log_slope(base, symbol, scaled) or graph.product(
                [(slope_of(base, symbol), graph.one), (base, self._minus)]
            )
            parts.append(graph.multiply(exponent, quotient))
        return graph.add(*parts)

    def _product_rule(self, node: Node, symbol: Node, scaled: bool) -> Node:
        graph, parts = self.graph, []
        slope_of = self.scaled_derivative if scaled else self.derivative
        factors = graph.factors(node)
        for base, exponent in factors:
            if rate := self._log_slope(base, symbol, scaled):
                parts.append(graph.multiply(node, exponent, rate))
            elif (slope := slope_of(base, symbol)) is not graph.zero:
                others = [factor for factor in factors if factor[0] is not base]
                lowered = (base, graph.add(exponent, self._minus))
                extra = [lowered, (exponent, graph.one), (slope, graph.one)]
                parts.append(graph.product(others + extra))
            slope = slope_of(exponent, symbol)
            if slope is not graph.zero:
                # x^e ln x tends to 0 with x, so at x = 0 the infinite logarithm is left out.
                at_zero = graph.function("eq", base, graph.zero)
                logarithm = graph.function("log", base)
                logarithm = graph.function("select", at_zero, graph.zero, logarithm)
                parts.append(graph.multiply(node, logarithm, slope))
        return graph.add(*parts)

    @property
    def _minus(self) -> Node:
        return self.graph.number(-1)


def _equalities(condition: Node) -> list[tuple[Node, ...]]:
    if condition.kind == "and":
        return [pair for part in condition.args for pair in _equalities(part)]
    return [condition.args] if condition.kind == "eq" and condition.args[1].kind == "number" else []


def _order_of(value: sp.Basic) -> int:
    if not isinstance(value, sp.Add | sp.Mul | LazyDerivative):
        return 0
    return isinstance(value, LazyDerivative) + max(map(_order_of, value.args))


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
