"""A model, and how one is made from a user's function."""

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, SupportsIndex

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import as_expression, derivative
from gibbsmith_derive.specification import Function, Specification


def jacobian(
    name: str,
    states: Sequence[sp.Symbol],
    value: sp.Expr,
    by: Sequence[sp.Symbol],
    doc: str = "",
    *,
    exported: bool = False,
) -> Function:
    """A function that returns ``value``, and then its derivative by each symbol of ``by``."""
    outputs = {"value": value} | {f"d_{symbol.name}": derivative(value, symbol) for symbol in by}
    doc = doc or "The value, then its derivatives by parameters."
    return Function(name, states, outputs, doc, internal=True, by=tuple(by), exported=exported)


class Model(Specification):
    """A specification that can print itself."""

    def with_values(self, name: str, values: Mapping[str, float]) -> "Model":
        """The same model under another name, with nothing left to pass but the states."""

        def derive() -> list[Function]:
            return [f for f in self.functions.values() if not f.name.endswith("_jacobian")]

        fixed = {symbol: values[symbol.name] for symbol in self.parameters}
        return Model(name, self.doc, (), derive, {}, self.facts, fixed, self.may_vanish)

    def fingerprint(self) -> str:
        """A digest that changes whenever the generated code would."""
        from gibbsmith_derive.codegen.fingerprint import fingerprint

        return fingerprint(self)

    def sources(self, languages: Sequence[str] = ("numpy", "numba")) -> dict[str, str]:
        """The generated files' text, by file name."""
        from gibbsmith_derive.codegen.generate import generate

        return generate(self, languages)

    def _repr_latex_(self) -> str | None:
        from gibbsmith_derive.codegen.latex import potential_alone

        return potential_alone(self, self.potential) if hasattr(self, "potential") else None

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """By its name in a module, as a function is: the decorator has taken the function's."""
        own = getattr(getattr(self, "_function", None), "__module__", None)
        for module in sorted(sys.modules, key=lambda name: name != own):
            for name, value in list(getattr(sys.modules.get(module), "__dict__", {}).items()):
                if value is self:
                    return _by_name, (module, name)
        return super().__reduce_ex__(protocol)

    def __copy__(self) -> "Model":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin


def _by_name(module: str, name: str) -> Any:
    return getattr(import_module(module), name)


@dataclass(frozen=True)
class Traced:
    """A user's function, called once with symbols."""

    name: str
    doc: str
    states: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    defaults: dict[str, float]
    result: Any


def trace(function: Callable[..., Any], positive: Sequence[bool] = ()) -> Traced:
    """Call ``function`` with a symbol per argument: states positional, parameters keyword-only.

    Every symbol is real. The first states are also positive where ``positive`` says so.
    """
    if not inspect.isfunction(function):
        raise ModelError(f"a model must be a function, not {function!r:.60}")
    states: list[sp.Symbol] = []
    parameters: list[sp.Symbol] = []
    defaults = {}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            raise ModelError(f"model {function.__name__}: name each argument instead of {argument}")
        if argument.kind is argument.KEYWORD_ONLY:
            parameters.append(sp.Symbol(name, real=True))
            if argument.default is not argument.empty:
                defaults[name] = _default(function.__name__, name, argument.default)
        elif len(states) < len(positive) and positive[len(states)]:
            states.append(sp.Symbol(name, positive=True))
        else:
            states.append(sp.Symbol(name, real=True))
    try:
        result = function(*states, **{symbol.name: symbol for symbol in parameters})
    except Exception as error:
        from gibbsmith_derive.mistakes import explain

        raise ModelError(f"model {function.__name__}: {explain(error, function)}") from error
    doc = inspect.getdoc(function) or ""
    return Traced(function.__name__, doc, tuple(states), tuple(parameters), defaults, result)


def checked_potential(traced: Traced, value: Any) -> sp.Expr:
    """``value`` as an expression in the model's own arguments and nothing else."""
    potential = as_expression(value, f"what model {traced.name} returns")
    stray = potential.free_symbols - {*traced.states, *traced.parameters}
    if stray:
        names = ", ".join(sorted(map(str, stray)))
        raise ModelError(
            f"model {traced.name} uses the undeclared symbol {names}: "
            "make it a keyword-only argument of the function"
        )
    return potential


def _default(model: str, name: str, value: Any) -> float:
    number = as_expression(value, f"model {model}: the default of {name}")
    if not (number.is_number and number.is_finite and number.is_real):
        raise ModelError(f"model {model}: the default of {name} must be a finite real number")
    return float(number)
