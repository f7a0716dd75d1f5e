"""Differentiate and substitute on the graph."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from gibbsmith_derive.calculus import terms
from gibbsmith_derive.calculus.conversion import SMOOTH_FUNCTIONS, Conversion
from gibbsmith_derive.calculus.entries import TableEntry
from gibbsmith_derive.calculus.graph import SOLVED, Node
from gibbsmith_derive.calculus.volumes import in_densities
from gibbsmith_derive.notation import At, Implicit, LazyDerivative, Named
from gibbsmith_derive.specification import Specification
from gibbsmith_derive.table import Entry, Potential

# Derivatives by parameters come after all others in a table.
_BY_PARAMETER = 10
_ARGUMENT = sp.Dummy("argument", real=True)


class Calculus(Conversion):
    """One graph, with the conversions, derivatives and substitutions made on it so far.

    Factors are written in the order of ``parameters``, and then of ``states``.
    """

    def __init__(
        self,
        parameters: Iterable[sp.Symbol] = (),
        states: Iterable[sp.Symbol] = (),
        may_vanish: Iterable[sp.Symbol] = (),
    ) -> None:
        super().__init__(parameters)
        self._derivatives: dict[tuple[Node, Node], Node] = {}
        self._substituted: dict[tuple[Node, Node, Node], Node] = {}
        self._settled: dict[Node, Node] = {}
        self._opened: dict[tuple[Node, bool], Node] = {}
        self._scaled: dict[tuple[Node, Node], Node] = {}
        self._rates: dict[tuple[Node, Node], Node | None] = {}
        self._pedigrees: dict[Node, tuple[str, ...]] = {}
        self._terms = terms.Terms(self.graph, self._varying)
        for symbol in states:
            self.convert(symbol)
        self.graph.may_vanish = sum(self.convert(symbol).depends_on for symbol in may_vanish)

    @classmethod
    def of(cls, model: Specification) -> "Calculus":
        states = (state for function in model.functions.values() for state in function.states)
        return cls([*model.parameters, *model.fixed], states, model.may_vanish)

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
            result = self.graph.rebuild(node, args)
            if value is self.graph.zero and symbol.depends_on & self.graph.may_vanish:
                renamed = result.kind == node.kind == "named"
                result = self.graph.named(f"{node.value}_at_0", args[0]) if renamed else result
            self._substituted[key] = result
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

    def _convert_operation(self, expression: sp.Basic) -> Node:
        scaled = self._convert_scaled(expression) if isinstance(expression, sp.Mul) else None
        return scaled or super()._convert_operation(expression)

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
            return self._terms.gathered(in_densities(self.graph, self.convert(expression.args[1])))
        if isinstance(expression, LazyDerivative):
            return self.derivative(*map(self.convert, expression.args))
        if isinstance(expression, At):
            return self.substitute(*map(self.convert, expression.args))
        label, *parts = expression.args
        args = tuple(map(self.convert, parts))
        if isinstance(expression, Implicit):
            return self.graph.make("root", args, label.name)
        return self.graph.named(label.name, args[0])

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
        rate = self._rate(node, symbol) if self._terms.is_term(node) else None
        if rate and rate.kind == "number" and rate.value:
            # A multiple of the term with one power less, which is a term again.
            lower = graph.sum([(1 / rate.value, self.derivative(node.args[0], symbol))])
            link = "over" if symbol.depends_on & self._varying else "d"
            term = self._terms.term(f"{node.value}_{link}_{symbol.value.name}", lower)
            return graph.sum([(rate.value, term)])
        return self._chain_rule(node, symbol, scaled=False)

    def _scaled_derivative(self, node: Node, symbol: Node) -> Node:
        graph = self.graph
        if node is symbol:
            return symbol
        if node.kind == "named" and (rate := self._rate(node, symbol)):
            return graph.multiply(node, rate)
        over = node.kind == "product" and dict(graph.factors(node)).get(symbol) is self._minus
        if over and not self._terms.holds_series(node):
            # An energy per volume over x: x cancels, and its plain derivative is left.
            per_volume = graph.multiply(node, symbol)
            return graph.sum([(1, self.derivative(per_volume, symbol)), (-1, node)])
        smooth = not self._terms.is_singular(node) and not self._rate(node, symbol)
        if smooth or node.kind in ("root", "entry"):
            return graph.multiply(symbol, self.derivative(node, symbol))
        return self._chain_rule(node, symbol, scaled=True)

    def _derivative_of_entry(self, node: Node, symbol: Node) -> Node:
        key: TableEntry = node.value
        parts = []
        if key.depends_on & symbol.depends_on:  # a parameter
            value = self.derivative(key.value, symbol)
            quotient = key.quotient and self.derivative(key.quotient, symbol)
            order, by = key.order + _BY_PARAMETER, (*key.by, symbol)
            entry = replace(key, value=value, quotient=quotient, order=order, by=by)
            parts.append(self._entry(entry, node.args))
        for index, arg in enumerate(node.args):
            if (inner := self.derivative(arg, symbol)) is not self.graph.zero:
                slope = self._entry(self._next(key, index), node.args)
                parts.append(self.graph.multiply(slope, inner))
        return self.graph.add(*parts)

    def _next(self, key: TableEntry, index: int) -> TableEntry:
        orders = tuple(count + (n == index) for n, count in enumerate(key.orders))
        graph, state = self.graph, key.states[index]
        value = self._terms.with_logarithms_cancelled(self.derivative(key.value, state))
        quotient = None
        if not state.depends_on & graph.may_vanish:
            quotient = key.quotient and self.derivative(key.quotient, state)
        elif self._terms.holds_series(key.value):  # whose scaled derivatives the table has anyway
            scaled = self.scaled_derivative(key.quotient or key.value, state)
            quotient = graph.product([(scaled, graph.one), (state, self._minus)])
        return replace(key, orders=orders, value=value, order=key.order + 1, quotient=quotient)

    def tabulated(self, entry: TableEntry) -> Node:
        """How the table computes the entry. At zero, few terms of a series are left."""
        value, graph = entry.value, self.graph
        if entry.quotient:
            (state,) = (each for each in entry.states if each.depends_on & graph.may_vanish)
            at_zero = graph.function("eq", state, graph.zero)
            value = graph.function("select", at_zero, value, entry.quotient)
        return self.opened(value)

    def _named_slope(self, node: Node, by: str, slope: Node) -> Node:
        """Its name does not depend on the order of the derivatives, so neither does its node."""
        stem, *earlier = self._pedigrees.get(node, (node.value,))
        pedigree = (stem, *sorted([*earlier, by]))
        named = self.graph.named("_".join(pedigree), slope)
        self._pedigrees.setdefault(named, pedigree)
        return named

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
            is_series = symbol.depends_on & self._varying and self._terms.holds_series(node)
            worth_a_name = inner.kind == "select" or len(inner.terms) > 1 or is_series
            by = "ln" * scaled + symbol.value.name
            return self._named_slope(node, by, inner) if worth_a_name else inner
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
        """∂ ln node/∂x, which divides by x and so is only for a symbol that cannot be zero."""
        never_zero = self.graph.is_positive(symbol) or symbol in self._terms.scales
        if not never_zero or not (rate := self._rate(node, symbol)):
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


def _equalities(condition: Node) -> list[tuple[Node, ...]]:
    if condition.kind == "and":
        return [pair for part in condition.args for pair in _equalities(part)]
    return [condition.args] if condition.kind == "eq" and condition.args[1].kind == "number" else []


def _order_of(value: sp.Basic) -> int:
    if not isinstance(value, sp.Add | sp.Mul | LazyDerivative):
        return 0
    return isinstance(value, LazyDerivative) + max(map(_order_of, value.args))
