"""The one list of operations from which every target is printed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

CONDITIONS = frozenset({"lt", "le", "gt", "ge", "eq", "ne", "and", "or", "not"})
LEAVES = frozenset({"literal", "state", "parameter", "unknown"})


@dataclass(eq=False, slots=True)
class Operation:
    """One value. Besides arithmetic, conditions and functions by their usual names:

    fixed(literal): a parameter whose value is written into the code.
    log_base(x): the logarithm from which powers of x are taken.
    power(x, value, e): x**e, found as ``value`` by exp; this mends it where e is whole.
    raised(x, value, e): x**e, found as ``value`` from a lower power; this mends it at x = 0.
    solve(unknown, residual, slope, scale, guess, low, high): a root; ``body`` is its loop.
    table(*states): the table of the potential ``value``. field(table): its entry ``value``.
    """

    code: str
    args: tuple["Operation", ...] = ()
    value: Any = None  # of a literal; the name of any other leaf
    name: str = ""  # the model's name for it, if it has one
    varies: bool = False  # from point to point, and not only with the parameters
    unknowns: frozenset["Operation"] = frozenset()  # of the solves that it sits inside
    body: list["Operation"] = field(default_factory=list)
    power: tuple["Operation", "Operation"] | None = None  # its base and exponent, if it is one
    source: "Operation | None" = None  # of which it is the scheduled copy


class Builder:
    """Makes operations, and each only once."""

    def __init__(self) -> None:
        self._made: dict[tuple[Any, ...], Operation] = {}

    def __call__(self, code: str, *args: Operation, value: Any = None) -> Operation:
        if code == "mul":
            for factor, other in (args, args[::-1]):
                if factor.code == "literal" and factor.value == 1:
                    return other
        if code == "div" and args[1].code == "literal" and args[1].value == 0:
            return self("mul", args[0], self.literal(math.inf))  # no language allows 1.0/0.0
        if code in ("add", "mul") and (code, args[::-1], None) in self._made:
            args = args[::-1]
        key = (code, args, value)
        if key not in self._made:
            unknowns = frozenset().union(*(arg.unknowns for arg in args))
            if code == "solve":
                unknowns -= {args[0]}
            varies = code == "table" or any(arg.varies for arg in args)
            self._made[key] = Operation(code, args, value, varies=varies, unknowns=unknowns)
        return self._made[key]

    def literal(self, value: float) -> Operation:
        return self._made.setdefault(("literal", repr(value)), Operation("literal", value=value))


@dataclass(frozen=True)
class Routine:
    """One function, as operations in an order in which they can be carried out."""

    name: str
    states: Sequence[Operation]
    steps: Sequence[Operation]
    results: dict[str, Operation]


def walk(steps: Sequence[Operation]) -> Iterator[Operation]:
    """Every step, with those inside the solvers' loops."""
    for step in steps:
        yield from walk(step.body)
        yield step


class Scheduler:
    """Orders operations, and lifts each out of every loop whose unknown it does not need.

    Work on the parameters alone collects in ``constants``, for all routines together.
    """

    def __init__(self) -> None:
        self.constants: list[Operation] = []
        self.steps: list[Operation] = []
        self.leaves: set[Operation] = set()
        self._fixed = _Scope(None, self.constants, {})
        self._scopes = [_Scope(None, self.steps, {})]

    def routine(
        self, name: str, states: Sequence[Operation], results: dict[str, Operation]
    ) -> Routine:
        self.steps = []
        self._scopes = [_Scope(None, self.steps, {})]
        placed = {output: self.place(result) for output, result in results.items()}
        return Routine(name, states, self.steps, placed)

    def place(self, operation: Operation) -> Operation:
        """The scheduled copy of ``operation``, after all that it needs."""
        if operation.code in LEAVES and operation.code != "unknown":
            self.leaves.add(operation)
            return operation
        depth = len(self._scopes) - 1
        while depth and self._scopes[depth].unknown not in operation.unknowns:
            depth -= 1
        scope = self._scopes[depth] if operation.varies else self._fixed
        if operation not in scope.placed:
            scopes, self._scopes = self._scopes, self._scopes[: depth + 1]
            step = scope.placed[operation] = self._copy(operation)
            scope.steps.append(step)
            self._scopes = scopes
        return scope.placed[operation]

    def _copy(self, operation: Operation) -> Operation:
        step = Operation(operation.code, (), operation.value, operation.name, operation.varies)
        step.source = operation
        if operation.code != "solve":
            step.args = tuple(self.place(arg) for arg in operation.args)
            return step
        start = [self.place(arg) for arg in operation.args[4:]]
        unknown = Operation("unknown", value=operation.args[0].value, varies=True)
        self._scopes.append(_Scope(operation.args[0], step.body, {operation.args[0]: unknown}))
        step.args = (unknown, *(self.place(arg) for arg in operation.args[1:4]), *start)
        self._scopes.pop()
        return step


@dataclass
class _Scope:
    unknown: Operation | None
    steps: list[Operation]
    placed: dict[Operation, Operation]
