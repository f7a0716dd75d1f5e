"""From the graph of a function to its operations."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.calculus.chain_rule import Calculus
from gibbsmith_derive.calculus.graph import Factor, Node
from gibbsmith_derive.codegen.operations import Builder, Operation
from gibbsmith_derive.codegen.powers import Powers

# A coefficient that depends on the parameters alone, and the factors that vary.
_Monomial = tuple[Node, tuple[Factor, ...]]
# An operation, and whether it is to be subtracted: keeping the sign apart saves a negation.
_Signed = tuple[Operation, bool]


def leaf(code: str, symbol: sp.Symbol) -> Operation:
    return Operation(code, value=symbol.name, varies=code != "parameter")


class Lowering:
    """Lowerings that share a ``build`` share their work on the parameters."""

    def __init__(
        self,
        calculus: Calculus,
        states: dict[Node, Operation],
        parameters: dict[Node, Operation],
        outputs: list[Node],
        build: Builder | None = None,
        seldom: Sequence[Node] = (),
    ) -> None:
        self._calculus, self._graph, self._build = calculus, calculus.graph, build or Builder()
        self._lowered = states | parameters
        self._varying = ~sum(node.depends_on for node in parameters)
        needed = self._powers_in(outputs), self._powers_in(list(seldom))
        self._powers = Powers(self._graph, self._build, self.lower, *needed)

    def lower(self, node: Node) -> Operation:
        if node not in self._lowered:
            self._lowered[node] = self._lower(node)
        return self._lowered[node]

    def _lower(self, node: Node) -> Operation:
        if node.kind in ("number", "special"):
            return self._literal(node.value)
        if node.kind == "symbol":
            raise ModelError(f"the symbol {node.value} is neither a state nor a parameter")
        if node.kind == "named":
            operation = self.lower(node.args[0])
            operation.name = operation.name or node.value
            return operation
        if node.kind == "root":
            return self._solve(node)
        if node.kind == "entry":
            return self._read(node)
        if node.kind not in ("sum", "product"):
            return self._build(node.kind, *map(self.lower, node.args))
        if not node.depends_on & self._varying:
            return self._constant(node)
        value, negative = self._sum(self._monomials(self._exact_near_zero(node)))
        return self._build("neg", value) if negative else value

    def _read(self, entry: Node) -> Operation:
        # As a plain Python number, a zero would make the table's divisions raise.
        point = [self.lower(arg) for arg in entry.args]
        point = [self._build("fixed", x) if x.code == "literal" else x for x in point]
        table = self._build("table", *point, value=entry.value.potential)
        return self._build("field", table, value=entry.value)

    def _literal(self, value: Fraction | str) -> Operation:
        try:
            return self._build.literal(float(value))
        except OverflowError:
            raise ModelError("a coefficient is too large for double precision") from None

    def _powers_in(self, outputs: list[Node]) -> Iterator[Factor]:
        seen, waiting = set(outputs), list(outputs)
        while waiting:
            node = waiting.pop()
            if node.kind == "product":
                yield from self._graph.factors(node)
            needs = (*node.args, self._slope(node)) if node.kind == "root" else node.args
            waiting.extend(need for need in needs if need not in seen)
            seen.update(needs)

    def _slope(self, root: Node) -> Node:
        return self._calculus.derivative(root.args[1], root.args[0])

    def _solve(self, root: Node) -> Operation:
        build, (symbol, residual, *start) = self._build, root.args
        if symbol not in self._lowered:
            unknown = self._lowered[symbol] = leaf("unknown", symbol.value)
            unknown.unknowns = frozenset([unknown])
        # The residual cannot be resolved below the rounding error of its terms.
        total = residual
        while total.kind == "named":
            total = total.args[0]
        scale = self._literal(abs(total.constant))
        for index, (coefficient, term) in enumerate(total.terms):
            size = build("mul", self._literal(abs(coefficient)), build("abs", self.lower(term)))
            scale = build("add", scale, size) if index or total.constant else size
        equation = (self.lower(symbol), self.lower(residual), self.lower(self._slope(root)), scale)
        solve = build("solve", *equation, *map(self.lower, start))
        solve.name = root.value
        return solve

    def _exact_near_zero(self, node: Node) -> Node:
        """Write T/Tc - 1 as (T - Tc)/Tc, which is exactly 0 at Tc and keeps its digits nearby."""
        graph, constant = self._graph, node.constant
        for coefficient, term in node.terms if constant else ():
            # Among other terms, only a pair that may have been typed as one: SymPy drops brackets.
            if len(node.args) == 1 or abs(constant) == 1 or coefficient == -constant:
                pair = graph.sum([(coefficient, term), (constant, graph.one)])
                if (quotient := self._as_quotient(pair)) is not pair:
                    return graph.sum([(1, node), (-1, pair), (1, quotient)])
        return node

    def _as_quotient(self, node: Node) -> Node:
        graph, (coefficient, term) = self._graph, node.terms[0]
        ratio = graph.sum([(-coefficient / node.constant, term)])
        if term.kind == "named":
            ratio = graph.sum([(-coefficient / node.constant, term.args[0])])
        if len(ratio.terms) != 1 or ratio.constant or ratio.terms[0][0] < 0:
            return node
        scale, term = ratio.terms[0]
        above = [base for base, power in graph.factors(term) if power.integer == 1]
        below = [base for base, power in graph.factors(term) if power.integer == -1]
        if len(above) + len(below) < len(graph.factors(term)) or len(above) > 1 or len(below) > 1:
            return node
        if any(base.kind != "symbol" for base in above + below):
            return node
        if abs(coefficient) == 1 and node.args[0].kind == "symbol":
            return node  # a plain difference already
        numerator = graph.multiply(*above, graph.number(1 if above else scale))
        denominator = graph.multiply(*below, graph.number(1 / scale if above else 1))
        difference = graph.sum([(1, numerator), (-1, denominator)])
        factors = [(difference, graph.one), (denominator, graph.number(-1))]
        quotient = graph.make("product", tuple(part for factor in factors for part in factor))
        # As one named value, it is not taken apart again among the other terms.
        return graph.sum([(-node.constant, graph.named("", quotient))])

    def _constant(self, node: Node) -> Operation:
        """A sum or product of parameters, computed once and so written plainly."""
        build = self._build
        if node.kind == "sum":
            parts = [
                (build("mul", self._literal(abs(coefficient)), self.lower(term)), coefficient < 0)
                for coefficient, term in node.terms
            ]
            if node.constant:
                parts.append((self._literal(abs(node.constant)), node.constant < 0))
            value, negative = self._total(parts)
            return build("neg", value) if negative else value
        above = below = one = build.literal(1.0)
        for base, exponent in self._graph.factors(node):
            if (exponent.integer or 0) < 0:
                below = build("mul", below, self._powers.power(base, self._graph.negate(exponent)))
            else:
                above = build("mul", above, self._powers.power(base, exponent))
        return above if below is one else build("div", above, below)

    def _monomials(self, node: Node) -> list[_Monomial]:
        graph = self._graph
        coefficients: dict[tuple[Factor, ...], list[tuple[Fraction, Node]]] = {}
        for coefficient, term in [*node.terms, (node.constant, graph.one)]:
            if coefficient:
                varying: list[Factor] = []
                fixed: list[Factor] = []
                for base, power in graph.factors(term):
                    varies = (base.depends_on | power.depends_on) & self._varying
                    (varying if varies else fixed).append((base, power))
                part = (coefficient, graph.product(fixed))
                coefficients.setdefault(tuple(varying), []).append(part)
        return [(graph.sum(parts), factors) for factors, parts in coefficients.items()]

    def _sum(self, monomials: list[_Monomial]) -> _Signed:
        """Add up the monomials, taking the commonest factor out of those that share it."""
        parts: list[_Signed] = []
        while monomials:
            counts = Counter(factor for _, factors in monomials for factor in factors)
            common, count = counts.most_common(1)[0] if counts else (None, 0)
            if common is None or count < 2:
                parts += self._plain(monomials)
                break
            inside = [
                (coefficient, tuple(factor for factor in factors if factor != common))
                for coefficient, factors in monomials
                if common in factors
            ]
            monomials = [monomial for monomial in monomials if common not in monomial[1]]
            value, negative = self._sum(inside)
            parts.append((self._build("mul", self._powers.power(*common), value), negative))
        return self._total(parts)

    def _plain(self, monomials: list[_Monomial]) -> Iterator[_Signed]:
        """A constant that several monomials share, such as 1/Tc, is taken out of them too."""
        graph = self._graph
        groups: dict[Node, list[_Monomial]] = {}
        for coefficient, factors in monomials:
            simple = len(coefficient.terms) == 1 and not coefficient.constant
            shared = coefficient.terms[0][1] if simple else graph.one
            groups.setdefault(shared, []).append((coefficient, factors))
        for shared, members in groups.items():
            if shared is graph.one or len(members) < 3:
                yield from (self._monomial(*member) for member in members)
            else:
                scaled = [(graph.number(c.terms[0][0]), factors) for c, factors in members]
                value, negative = self._total([self._monomial(*each) for each in scaled])
                yield self._build("mul", self.lower(shared), value), negative

    def _monomial(self, coefficient: Node, factors: tuple[Factor, ...]) -> _Signed:
        terms = coefficient.terms
        negative = (terms[0][0] if terms else coefficient.constant) < 0
        alone = [factor for factor in factors if self._powers.stands_alone(factor)]
        value = self._build.literal(1.0)
        if together := self._powers.product(alone):
            value, factors = together, tuple(factor for factor in factors if factor not in alone)
        # Density comes last, so that a solver for it finds the rest of the product ready.
        for factor in sorted(factors, key=lambda each: each[0].depends_on & self._graph.may_vanish):
            value = self._build("mul", value, self._powers.power(*factor))
        size = self.lower(self._graph.negate(coefficient) if negative else coefficient)
        return self._build("mul", size, value), negative

    def _total(self, parts: list[_Signed]) -> _Signed:
        (total, all_negative), *rest = sorted(parts, key=lambda part: part[1])
        for value, negative in rest:
            total = self._build("add" if negative == all_negative else "sub", total, value)
        return total, all_negative
