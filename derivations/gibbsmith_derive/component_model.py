"""What all models of any number of components share."""

import functools
import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive import declarations
from gibbsmith_derive.components import (
    AMOUNT,
    Along,
    Array,
    Element,
    Total,
)
from gibbsmith_derive.model import Function, Model, checked_potential, trace
from gibbsmith_derive.notation import at, derivative, named
from gibbsmith_derive.specification import ComponentSpecification
from gibbsmith_derive.written_out import Writer, WrittenOut, unordered_pairs

_RANKS = {"PerComponent": 1, "PerPair": 2}
# The declarations that list parameters, and whether they must be pairs.
_LISTS = {"symmetric": True, "zero_diagonal": True, "positive": False, "fitted": False}


class ComponentModel(Model, ComponentSpecification):
    """A molar potential in the mole fractions ``x``. Calling it calls the original function.

    Derivatives by the amounts are taken of ``extensive``, in which ``x`` holds amounts. They are
    then evaluated for one mole.
    """

    kind: str
    usage: str  # the positional arguments, in the order in which they are passed

    def __init__(self, function: Callable[..., Any], declared: Mapping[str, Any]) -> None:
        if not inspect.isfunction(function):
            raise ModelError(f"a model must be a function, not {function!r:.60}")
        self._function = self.__wrapped__ = function
        self.__doc__, self.__name__ = function.__doc__, function.__name__
        arguments = inspect.signature(function).parameters
        states = [name for name, each in arguments.items() if each.kind < each.KEYWORD_ONLY]
        roles = self.usage.split(", ")
        if len(states) != len(roles) or self._misplaced([name.lower() for name in states]):
            raise ModelError(
                f"model {function.__name__} takes ({', '.join(states)}), but needs its states "
                f"and then its parameters after a *: ({self.usage}, *, b: PerComponent)"
            )
        self._ranks = {name: rank_of(each.annotation) for name, each in arguments.items()}
        self._ranks |= {name: int(role == "x") for name, role in zip(states, roles, strict=True)}
        lists = self._checked(declared, [name for name in arguments if name not in states])
        signs = dict.fromkeys((*states, *lists.get("positive", ())), "positive")
        signs[states[roles.index("x")]] = "nonnegative"
        symbols = {name: sp.Symbol(name, **{signs.get(name, "real"): True}) for name in arguments}
        self.ranks = {symbols[name]: rank for name, rank in self._ranks.items()}
        given = {s.name: Array.of(s, rank) if rank else s for s, rank in self.ranks.items()}

        @functools.wraps(function)
        def on_arrays(*_: Any, **parameters: Any) -> Any:
            return function(*(given[name] for name in states), **{n: given[n] for n in parameters})

        traced = trace(on_arrays)
        self.states = tuple(symbols[name] for name in states)
        parameters = tuple(symbols[symbol.name] for symbol in traced.parameters)
        own = replace(traced, states=self.states, parameters=parameters)
        self.potential = checked_potential(own, traced.result)
        self.x, self.T = (self.states[roles.index(role)] for role in ("x", "T"))
        names = [symbol.name for symbol in parameters]
        facts: dict[str, Any] = {
            "kind": self.kind,
            "fitted": [name for name in names if name not in traced.defaults] or names,
            "declared": declarations.declared(function),
            **lists,
        }
        symmetric = lists.get("symmetric", [])
        undeclared = {s: rank for s, rank in self.ranks.items() if s.name not in symmetric}
        if 2 in undeclared.values():
            facts["unordered"] = unordered_pairs(self.potential, undeclared)
        super().__init__(traced.name, traced.doc, parameters, self._derive, traced.defaults, facts)
        self.direction = [self.further_state(f"d_{s.name}", self.ranks[s]) for s in parameters]
        pairs = zip(names, parameters, self.direction, strict=True)
        self.symmetric = frozenset(s for name, *both in pairs if name in symmetric for s in both)
        index = sp.Dummy("i", integer=True)
        self._amount = Total(Element(self.x, index), index)
        self.amount = named(AMOUNT, self._amount)

    def __call__(self, *states: Any, **parameters: Any) -> Any:
        """An array parameter may also be given as one value, or as a function of the indices."""
        parameters = {**self.defaults, **parameters}
        for name, value in parameters.items():
            if self._ranks.get(name) and not isinstance(value, Array):
                parameters[name] = self._as_array(name, value)
        return self._function(*states, **parameters)

    def __repr__(self) -> str:
        marks = {rank: f": {mark}" for mark, rank in _RANKS.items()}
        names = ", ".join(s.name + marks.get(self.ranks[s], "") for s in self.parameters)
        return f"<model {self.name}({', '.join(map(str, self.states))}, *, {names})>"

    def _repr_latex_(self) -> str:
        from gibbsmith_derive.codegen.components.latex import potential_alone

        return potential_alone(self)

    def further_state(self, name: str, rank: int) -> sp.Symbol:
        """An argument that some generated functions take after the states."""
        symbol = sp.Dummy(name, real=True)
        self.ranks[symbol] = rank
        return symbol

    def extensive(self, molar: sp.Expr) -> sp.Expr:
        """The amount times ``molar``, with the amounts in place of the fractions."""
        fractions = {e: e / self.amount for e in molar.atoms(Element) if e.args[0] == self.x}
        return self.amount * molar.xreplace(fractions)

    def by_amount(self, quantity: sp.Expr, index: sp.Symbol) -> sp.Expr:
        return derivative(quantity, Element(self.x, index))

    def by_parameters(self, quantity: sp.Expr) -> sp.Expr:
        return Along(quantity, sp.Tuple(*zip(self.parameters, self.direction, strict=True)))

    def function(
        self,
        name: str,
        outputs: Mapping[str, sp.Expr],
        doc: str,
        *more: Any,
        internal: bool = False,
    ) -> Function:
        """A generated function of the states and ``more``, for one mole."""
        molar = {key: at(value, self._amount, 1) for key, value in outputs.items()}
        return Function(name, (*self.states, *more), molar, doc, internal)

    def written_out(self, components: int) -> WrittenOut:
        """The potential and each property for so many components, in symbols such as x1, b12."""
        if type(components) is not int or components < 1:
            raise ModelError(f"the number of components cannot be {components!r}")
        writer = Writer(components, self.ranks, self.facts)
        outputs = dict(each for f in self.functions.values() for each in f.outputs.items())
        return WrittenOut(
            writer.write(self.potential),
            {symbol.name: writer.symbols(symbol) for symbol in self.ranks},
            {name: writer.write(v) for name, v in outputs.items() if name != "rho_max"},
        )

    def _derive(self) -> Iterator[Function]:
        raise NotImplementedError

    def _misplaced(self, states: Sequence[str]) -> bool:
        """Whether the states' names, in lower case, show that they are in the wrong order."""
        raise NotImplementedError

    def _as_array(self, name: str, value: Any) -> Array:
        if inspect.isroutine(value):
            return Array(name, self._ranks[name], value)
        if name in self.facts.get("zero_diagonal", ()):
            return Array(name, 2, lambda i, j: sp.Piecewise((0, i == j), (value, True)))
        return Array(name, self._ranks[name], lambda *_: value)

    def _checked(self, declared: Mapping[str, Any], names: Sequence[str]) -> dict[str, list[str]]:
        lists = {}
        for option, value in declared.items():
            if option not in _LISTS:
                raise ModelError(f"model {self.__name__}: there is no option {option!r}")
            lists[option] = [value] if isinstance(value, str) else list(value)
            for name in lists[option]:
                if name not in names or (_LISTS[option] and self._ranks[name] != 2):
                    kind = "PerPair parameter" if _LISTS[option] else "parameter"
                    raise ModelError(
                        f"model {self.__name__}: {option}: {name!r} is no {kind} of it"
                    )
        return lists


def rank_of(annotation: Any) -> int:
    """Read from its text, which is all that ``from __future__ import annotations`` leaves."""
    mark = re.search(r"\bPer(Component|Pair)\b", str(annotation))
    return _RANKS[mark[0]] if mark else 0
