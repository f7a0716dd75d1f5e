"""Take the growth out of exp, sinh and cosh where a logarithm or a division undoes it.

log(sinh x) is an ordinary number at x = 800, but sinh x is not, and its square in a second
derivative overflows at half that. So such a value is split into exp(growth) and a bounded rest.
"""

from fractions import Fraction

from gibbsmith_derive.calculus.graph import Graph, Node

_HALF = Fraction(1, 2)


def logarithm(graph: Graph, argument: Node, varying: int) -> Node | None:
    """log(argument) in a form that cannot overflow, or None if there is no need of one."""
    parts = _split(graph, argument, varying, positive=True)
    return parts and graph.add(parts[0], graph.function("log", parts[1]))


def power(graph: Graph, base: Node, exponent: Node, varying: int) -> Node:
    """base**exponent, of which a negative whole one tends to 0 and its derivatives with it."""
    parts = (exponent.integer or 0) < 0 and _split(graph, base, varying, positive=False)
    if not parts or parts[1].kind == "number":
        return graph.product([(base, exponent)])
    decay = graph.function("exp", graph.multiply(exponent, parts[0]))
    return graph.product([(decay, graph.one), (parts[1], exponent)])


def _split(graph: Graph, node: Node, varying: int, *, positive: bool) -> tuple[Node, Node] | None:
    """The growth and the rest. ``positive`` says that only positive values of the node matter."""
    if not node.depends_on & varying:
        return None
    if node.kind == "named":
        return _split(graph, node.args[0], varying, positive=positive)
    if node.kind == "exp":
        return node.args[0], graph.one
    if node.kind == "abs":
        parts = _split(graph, node.args[0], varying, positive=False)
        return parts and (parts[0], graph.function("abs", parts[1]))
    if node.kind in ("sinh", "cosh", "expm1"):
        return _hyperbolic(graph, node.kind, node.args[0], positive)
    if node.kind == "product":
        return _product(graph, node, varying)
    if node.kind != "sum":
        return None
    if len(node.args) == 1 and not node.constant:
        scale = node.value[1][0]
        parts = _split(graph, node.args[0], varying, positive=positive and scale > 0)
        return parts and (parts[0], graph.sum([(scale, parts[1])]))
    return _exponentials(graph, node, varying, positive)


def _hyperbolic(graph: Graph, kind: str, x: Node, positive: bool) -> tuple[Node, Node]:
    size = x if positive and kind != "cosh" else graph.function("abs", x)
    if kind == "expm1":
        growth = graph.sum([(_HALF, x), (_HALF, size)])
        fall = graph.negate(size)
    else:
        growth, fall = size, graph.sum([(-2, size)])
    if kind == "cosh":
        return growth, graph.sum([(_HALF, graph.one), (_HALF, graph.function("exp", fall))])
    sign = graph.one if size is x else graph.function("sign", x)
    rest = graph.multiply(sign, graph.function("expm1", fall))
    return growth, graph.sum([(-1 if kind == "expm1" else -_HALF, rest)])


def _product(graph: Graph, node: Node, varying: int) -> tuple[Node, Node] | None:
    growths, rests = [], []
    for base, exponent in graph.factors(node):
        parts = _split(graph, base, varying, positive=False)
        if parts:
            growths.append(graph.multiply(exponent, parts[0]))
        rests.append((parts[1] if parts else base, exponent))
    return (graph.add(*growths), graph.product(rests)) if growths else None


def _exponentials(
    graph: Graph, node: Node, varying: int, positive: bool
) -> tuple[Node, Node] | None:
    """A sum of exponentials with constant coefficients, such as a partition function."""
    parts = []  # of each term: its constant factor, and its exponent
    for coefficient, term in [*node.terms, (node.constant, graph.one)]:
        factor, exponent = graph.number(coefficient), graph.zero
        for base, count in graph.factors(term):
            while base.kind == "named" and base.depends_on & varying:
                base = base.args[0]
            if not (base.depends_on | count.depends_on) & varying:
                factor = graph.product([(factor, graph.one), (base, count)])
            elif base.kind == "exp":
                exponent = graph.add(exponent, graph.multiply(count, base.args[0]))
            else:
                return None
        if coefficient:
            parts.append((factor, exponent))
    # One written with a minus sign is meant to decay.
    growing = [x for _, x in parts if any(coefficient > 0 for coefficient, _ in x.terms)]
    if not growing:
        return None
    if len(parts) == 2 and graph.add(parts[0][0], parts[1][0]) is graph.zero:
        (factor, high), (_, low) = sorted(parts, key=lambda part: part[0].constant < 0)
        known = positive and factor.kind == "number"
        growth, rest = _hyperbolic(graph, "expm1", graph.sum([(1, high), (-1, low)]), known)
        return graph.add(low, growth), graph.multiply(factor, rest)
    growth = parts[0][1]
    for _, exponent in parts[1:]:
        growth = graph.function("select", graph.function("gt", exponent, growth), exponent, growth)
    shifted = (
        graph.multiply(factor, graph.function("exp", graph.sum([(1, exponent), (-1, growth)])))
        for factor, exponent in parts
    )
    return growth, graph.add(*shifted)
