"""Write v - b as (1 - b rho)/rho, so that a potential in volumes has its limits at rho = 0."""

from functools import cache

from gibbsmith_derive.calculus.graph import Graph, Node


def in_densities(graph: Graph, potential: Node) -> Node:
    """With no division by the vanishing state inside a sum that is divided by, or under a log."""

    @cache
    def visit(node: Node, inside: bool) -> Node:
        if not node.args or not node.depends_on & graph.may_vanish or node.kind == "root":
            return node
        if node.kind == "product":
            return graph.product(
                (visit(base, inside or (power.integer or -1) < 0), power)
                for base, power in graph.factors(node)
            )
        linear = node.kind in ("sum", "named")
        args = [visit(arg, inside if linear else node.kind == "log") for arg in node.args]
        if inside and node.kind == "named" and _pole(graph, args[0]):
            return args[0]  # a name would hide its 1/rho from the factors around it
        node = graph.rebuild(node, args)
        if not inside or node.kind != "sum":
            return node
        poles = [pole for term in node.args if (pole := _pole(graph, term))]
        if not poles:
            return node
        state, order = min(poles, key=lambda pole: pole[1])
        up, down = ((state, graph.number(power)) for power in (-order, order))
        parts = [*node.terms, (node.constant, graph.one)]
        cleared = graph.sum((c, graph.product([(term, graph.one), up])) for c, term in parts)
        return graph.product([(cleared, graph.one), down])

    return visit(potential, False)


def _pole(graph: Graph, node: Node) -> tuple[Node, int] | None:
    """The state, and its whole negative power in a single term."""
    if len(node.terms) == 1 and not node.constant:
        for base, power in graph.factors(node.terms[0][1]):
            vanishes = base.kind == "symbol" and base.depends_on & graph.may_vanish
            if vanishes and power.integer is not None and power.integer < 0:
                return base, power.integer
    return None
