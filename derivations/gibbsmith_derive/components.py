"""The notation for any number of components: sums, and parameters that take indices."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import Named, as_expression

if TYPE_CHECKING:  # a marked parameter may have a number as its default
    PerComponent = Any
    PerPair = Any
else:

    class PerComponent:
        """Marks a parameter with a value for each component: ``a: PerComponent``, then ``a[i]``."""

    class PerPair:
        """Marks a parameter with one value per ordered pair: ``k: PerPair``, then ``k[i, j]``."""


# The indices of a result that is a vector or a matrix.
ROW, COLUMN = (sp.Dummy(letter, integer=True) for letter in "ij")
# The name of the sum of the amounts.
AMOUNT = "amount"


class Element(Named):
    """``Element(array, *indices)``: one entry. It has the sign that the array's symbol has."""

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return self.args[0].is_nonnegative

    def _eval_is_extended_positive(self) -> bool | None:
        return self.args[0].is_positive

    def _eval_is_finite(self) -> bool:
        return True

    def _sympystr(self, printer: Any) -> str:
        return f"{self.args[0].name}[{', '.join(index.name for index in self.args[1:])}]"

    def _latex(self, printer: Any) -> str:
        array, *indices = (printer._print(sp.Symbol(part.name)) for part in self.args)
        return f"{{{array}}}_{{{''.join(indices)}}}"


class Total(Named):
    """``Total(term, index)``: the sum of the term over all components."""

    @property
    def free_symbols(self) -> set[sp.Basic]:
        return self.args[0].free_symbols - {self.args[1]}

    def _sympystr(self, printer: Any) -> str:
        return f"total(lambda {self.args[1].name}: {printer.doprint(self.args[0])})"

    def _latex(self, printer: Any) -> str:
        return rf"\left(\sum_{{{self.args[1].name}}} {printer._print(self.args[0])}\right)"


class Along(Named):
    """``Along(expression, ((array, direction), ...))``: the derivative along a direction."""


class Checked(Named):
    """``Checked(formula, guarded)``: code computes the second, and people are shown the first."""


class FirstEnd(Named):
    """``FirstEnd(expression, symbol)``: 1 over the least positive value of the symbol at which
    a logarithm or a pole ends the expression, or 0 if its form shows none.
    """


class Index:
    """What a sum passes to its term. A bare symbol would make ``i == j`` silently false."""

    def __init__(self, symbol: sp.Dummy) -> None:
        self.symbol = symbol

    def _sympy_(self) -> sp.Dummy:
        return self.symbol

    def __eq__(self, other: object) -> Any:
        return sp.Eq(self.symbol, other)

    def __ne__(self, other: object) -> Any:
        return sp.Ne(self.symbol, other)

    def __lt__(self, other: object) -> Any:
        return sp.Lt(self.symbol, other)

    def __le__(self, other: object) -> Any:
        return sp.Le(self.symbol, other)

    def __gt__(self, other: object) -> Any:
        return sp.Gt(self.symbol, other)

    def __ge__(self, other: object) -> Any:
        return sp.Ge(self.symbol, other)

    def __hash__(self) -> int:
        return hash(("index", self.symbol))

    def __index__(self) -> NoReturn:
        raise ModelError(
            "an index cannot pick from a Python list, as the number of components is not known "
            "yet: make the list a PerComponent parameter, or a function of the index"
        )


class Array:
    """What a model's function gets for ``x``, and for a PerComponent or PerPair parameter."""

    def __init__(self, name: str, rank: int, entry: Callable[..., Any]) -> None:
        self._name, self._rank, self._entry = name, rank, entry

    @staticmethod
    def of(symbol: sp.Symbol, rank: int) -> "Array":
        return Array(symbol.name, rank, lambda *at: Element(symbol, *(i.symbol for i in at)))

    def __getitem__(self, key: Any) -> Any:
        indices = key if isinstance(key, tuple) else (key,)
        if len(indices) != self._rank:
            count = ("one index", "two indices")[self._rank - 1]
            raise ModelError(f"{self._name} takes {count}, as in {self._example}")
        if not all(isinstance(index, Index) for index in indices):
            raise ModelError(
                f"{self._name} takes only the indices of a total(lambda i: ...), as the model "
                "serves any number of components in any order"
            )
        return self._entry(*indices)

    def __repr__(self) -> str:
        return f"all of {self._name}: use {self._example} in a total"

    @property
    def _example(self) -> str:
        return f"{self._name}[{', '.join('ij'[: self._rank])}]"

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        each = ("component", "pair of components")[self._rank - 1]
        raise ModelError(
            f"{self._name} has one value per {each}: use it as {self._example} inside "
            f"total(lambda {', '.join('ij'[: self._rank])}: ...)"
        )

    _sympy_ = __iter__ = __len__ = __call__ = __neg__ = __float__ = __array__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __pow__ = __matmul__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rpow__ = __rmatmul__ = _refuse


def total(term: Callable[..., Any]) -> sp.Expr:
    """The sum of ``term(i)`` over all components, or of ``term(i, j)`` over all ordered pairs.

    There is one index for each argument of ``term`` that has no default. Sums may nest.
    """
    if isinstance(term, sp.Basic | Array) or not callable(term):
        raise ModelError("total takes a function of the indices, as in total(lambda i: x[i]*b[i])")
    indices = [
        sp.Dummy(name, integer=True)
        for name, argument in inspect.signature(term).parameters.items()
        if argument.default is argument.empty and argument.kind <= argument.POSITIONAL_OR_KEYWORD
    ]
    if not indices:
        raise ModelError("the function in a total needs an index, as in total(lambda i: x[i])")
    result = as_expression(term(*map(Index, indices)), "the term of a total")
    for index in reversed(indices):
        result = Total(result, index)
    return result
