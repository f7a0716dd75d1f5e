"""Derivatives of a function that is left unspecified, such as f(Tc/T, rho/rhoc).

SymPy writes them as nested ``Subs``. In a mixed derivative of composite arguments it leaves a
symbol of its own in place of one argument, and the next derivative then loses terms.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.pretty.pretty_symbology import greek_unicode

_REDUCING = r"_?(c|cr|crit|r|red|star)"


class Partial(sp.Expr):
    """``Partial(body, slots, *arguments)``: a derivative of f(*slots), taken at ``arguments``.

    A slot has the name that its argument goes by, or none. To replace f by a formula, with
    ``subs`` or ``replace``, gives that formula's derivative.
    """

    is_commutative = True

    def __new__(cls, body: sp.Expr, slots: sp.Tuple, *arguments: sp.Expr) -> sp.Expr:
        call = body.expr if isinstance(body, sp.Derivative) else body
        if not (isinstance(call, AppliedUndef) and call.args == slots.args):
            return body.doit().xreplace(dict(zip(slots, arguments, strict=True)))
        counts = dict(body.variable_count) if call is not body else {}
        orders = tuple(int(counts.get(slot, 0)) for slot in slots)
        return cls.of(call.func, orders, arguments, [slot.name for slot in slots])

    @classmethod
    def of(
        cls, function: Any, orders: Sequence[int], arguments: Sequence[Any], names: Sequence[str]
    ) -> "Partial":
        """``function``, differentiated so many times by each of its arguments."""
        labels = tuple(name or name_of(each) for name, each in zip(names, arguments, strict=True))
        return sp.Expr.__new__(cls, *_body(function, tuple(orders), labels), *arguments)

    @classmethod
    def of_call(cls, call: AppliedUndef) -> "Partial":
        """The function itself, as its derivative of order zero."""
        return cls.of(call.func, [0] * len(call.args), call.args, [""] * len(call.args))

    @property
    def function(self) -> Any:
        return getattr(self.args[0], "expr", self.args[0]).func

    @property
    def orders(self) -> tuple[int, ...]:
        counts = dict(getattr(self.args[0], "variable_count", ()))
        return tuple(int(counts.get(slot, 0)) for slot in self.args[1])

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(slot.name for slot in self.args[1])

    @property
    def arguments(self) -> tuple[sp.Expr, ...]:
        return self.args[2:]

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return set().union(*(argument.free_symbols for argument in self.arguments))

    def with_orders(self, orders: Sequence[int]) -> "Partial":
        return self.of(self.function, orders, self.arguments, self.names)

    def by(self, slot: int, times: int = 1) -> "Partial":
        """The derivative by one of its arguments, counted from 0."""
        return self.with_orders([n + times * (k == slot) for k, n in enumerate(self.orders)])

    def chain_rule(self, slope: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        """Its derivative, given how to take that of an argument."""
        return sp.Add(*(self.by(k) * slope(each) for k, each in enumerate(self.arguments)))

    @property
    def label(self) -> str:
        """``f_δτ``, or ``f′`` for one argument. An argument without a name goes by its place."""
        name = self.function.__name__
        if len(self.orders) == 1 and self.orders[0] < 4 and not self.is_shown_bare:
            return name + "′" * self.orders[0]
        letters = [greek_unicode.get(each, each) for each in self.names]
        if "" in letters or len(set(letters)) < len(letters):
            letters = [str(place) for place in range(1, len(letters) + 1)]
        below = sorted(x for x, n in zip(letters, self.orders, strict=True) for _ in range(n))
        joint = "," if any(len(letter) > 1 for letter in below) else ""
        return f"{name}_{joint.join(below)}" if below else name

    @property
    def is_at_its_own_arguments(self) -> bool:
        """Whether the arguments go without saying, as those of f_δτ at τ and δ do."""
        return all(self.names) and self.names == tuple(map(name_of, self.arguments))

    @property
    def is_shown_bare(self) -> bool:
        """As f_δτ is, and f′(x) is not."""
        first, *others = self.arguments
        return self.is_at_its_own_arguments and bool(others or first.args)

    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_is_positive(self) -> bool | None:
        return None if any(self.orders) else self.args[0].is_positive

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.chain_rule(lambda argument: argument.diff(symbol))

    def _sympystr(self, printer: Any) -> str:
        if self.is_shown_bare:
            return self.label
        return f"{self.label}({printer.stringify(self.arguments, ', ')})"

    def _latex(self, printer: Any) -> str:
        name = printer._print(sp.Symbol(self.label.replace("′", "'")))
        for spelled, letter in greek_unicode.items():
            name = name.replace(letter, f"\\{spelled.replace('amda', 'ambda')} ")
        if self.is_shown_bare:
            return name
        return rf"{name}{{\left({', '.join(map(printer._print, self.arguments))}\right)}}"


@lru_cache(maxsize=4096)
def _body(function: Any, orders: tuple[int, ...], names: tuple[str, ...]) -> tuple[Any, sp.Tuple]:
    slots = [sp.Dummy(name, dummy_index=place) for place, name in enumerate(names)]
    steps = [step for step in zip(slots, orders, strict=True) if step[1]]
    call = function(*slots)
    return sp.Derivative(call, *steps) if steps else call, sp.Tuple(*slots)


def name_of(argument: sp.Expr) -> str:
    """What an argument is called: by its own name, or τ for Tc/T and δ for ρ/ρc, or nothing."""
    if argument.is_Symbol:
        return "" if argument.is_Dummy else argument.name
    if len(argument.args) == 2 and isinstance(argument.args[0], sp.core.symbol.Str):
        return argument.args[0].name  # a named quantity
    if argument.is_Mul and len(argument.args) == 2:
        top, bottom = sp.fraction(argument)
        ratio = f"{top}/{bottom}" if top.is_Symbol and bottom.is_Symbol else ""
        if re.fullmatch(f"T{_REDUCING}/T", ratio):
            return "tau"
        if re.fullmatch(f"(rho|ρ)/(rho|ρ){_REDUCING}|[vV]{_REDUCING}/[vV]", ratio):
            return "delta"
    return ""


def with_sympy_calls(expression: sp.Expr) -> sp.Expr:
    """With SymPy's own form of each call, and of each derivative that needs no ``Subs``."""

    def own_form(node: Partial) -> sp.Expr:
        arguments, call = node.arguments, node.function(*node.arguments)
        steps = [step for step in zip(arguments, node.orders, strict=True) if step[1]]
        if not steps:
            return call
        is_simple = len({each for each in arguments if each.is_Symbol}) == len(arguments)
        return call.diff(*steps) if is_simple else node

    return expression.replace(lambda node: isinstance(node, Partial), own_form)


def reopened(node: sp.Basic, parts: Sequence[sp.Basic], slope: Callable[..., Any]) -> Any:
    """A call, or SymPy's ``Derivative`` or ``Subs`` of one, in terms of ``Partial``; else None.

    ``parts`` are the node's arguments, already in those terms. ``slope`` takes a derivative.
    """
    if isinstance(node, AppliedUndef):
        return Partial.of(node.func, [0] * len(parts), parts, list(map(name_of, node.args)))
    if not isinstance(node, sp.Derivative | sp.Subs) or not parts[0].has(Partial):
        return None
    if isinstance(node, sp.Subs):
        if parts[0].has(sp.Integral, sp.Sum):  # they bind symbols
            return parts[0].subs(list(zip(parts[1], parts[2], strict=True)), simultaneous=True)
        return parts[0].xreplace(dict(zip(parts[1], parts[2], strict=True)))
    result = parts[0]
    for variable, count in parts[1:]:
        if not count.is_Integer:
            return None
        symbol = variable if variable.is_Symbol else sp.Dummy(real=True)  # as in d f(g)/dg
        result = result.xreplace({variable: symbol})
        for _ in range(count):
            result = slope(result, symbol)
        result = result.xreplace({symbol: variable})
    return result
