"""One entry in the table of a potential's derivatives."""

from dataclasses import dataclass, field

from gibbsmith_derive.calculus.graph import Node


@dataclass(frozen=True)
class TableEntry:
    """The entry ``stem``, differentiated ``orders`` times by each state, and ``by`` parameters."""

    potential: Node
    states: tuple[Node, ...]
    stem: str
    orders: tuple[int, ...]
    value: Node = field(compare=False)
    # Of its highest derivative of the potential. Compiled code stops after the order it needs.
    order: int = field(compare=False)
    # The value in a cheaper form, which divides by the state that may vanish.
    quotient: Node | None = field(compare=False, default=None)
    by: tuple[Node, ...] = ()

    @property
    def depends_on(self) -> int:
        return self.value.depends_on & ~sum(state.depends_on for state in self.states)

    def __str__(self) -> str:
        pairs = zip(self.states, self.orders, strict=True)
        by_states = "".join(state.value.name * count for state, count in pairs)
        parts = [self.stem, by_states, *(f"d_{parameter.value.name}" for parameter in self.by)]
        return "_".join(part for part in parts if part)
