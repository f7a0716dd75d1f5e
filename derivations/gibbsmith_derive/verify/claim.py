"""A statement of a paper, beside what the paper's own potential implies."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from gibbsmith.errors import InputError, ModelError
from gibbsmith_derive.verify.dimensions import dimension_of_unit
from gibbsmith_derive.verify.forms import is_condition
from gibbsmith_derive.verify.judge import judge
from gibbsmith_derive.verify.printed_numbers import PrintedNumber
from gibbsmith_derive.verify.region import as_quantity, read_range
from gibbsmith_derive.verify.statement import Statement
from gibbsmith_derive.verify.verdict import Verdict

Domain = Mapping[Any, Any]
TIME_LIMIT = 2.0


class Claim:
    """An expression as a paper prints it, and the same quantity as derived.

    ``printed`` and ``derived`` are SymPy expressions, or two conditions that should be
    equivalent, or lists of either for an equation of several lines. A condition with no
    ``derived`` must be true on the whole domain.

    ``domain`` gives a symbol an open interval ``(low, high)``, a set of values, or one value.
    A symbol that it leaves out takes every real value that its assumptions allow.

    With ``limit={t: 0}`` the printed form may be an approximation. What it drops must then be
    of the ``order`` given, or else smaller than every term that it keeps.

    ``hints`` are expressions that a misprinted symbol, or a whole line, may stand for. The search
    for a repair tries them too, and shows one only if it makes the claim right.

    ``about`` says what the quantity is, and ``note`` is shown beside the verdict.
    """

    def __init__(
        self,
        equation: str,
        printed: Any,
        derived: Any = None,
        domain: Domain | None = None,
        *,
        limit: Domain | None = None,
        order: Any = None,
        hints: Any = (),
        about: str = "",
        note: str = "",
    ) -> None:
        self._describe(equation, about, note)
        with self._naming_the_claim():
            if order is not None and limit is None:
                raise ModelError("an order needs its limit, such as limit={t: 0}")
            self._statement = Statement(
                "equation",
                *_paired(printed, derived),
                _read_domain(domain),
                None if limit is None else _read_limit(limit),
                None if order is None else _read_order(order),
                hints=tuple(_line(hint, "a hint") for hint in _listed(hints)),
            ).unified()

    @classmethod
    def tends_to(
        cls,
        equation: str,
        printed: Any,
        derived: Any,
        domain: Domain | None = None,
        *,
        limit: Domain,
        about: str = "",
        note: str = "",
    ) -> "Claim":
        """``derived`` has the limit ``printed``, which may be ``sympy.oo``."""
        claim = cls(equation, printed, derived, domain, limit=limit, about=about, note=note)
        claim._statement = claim._statement._replace(kind="limit")
        return claim

    @classmethod
    def scales_as(
        cls,
        equation: str,
        printed: Any,
        derived: Any,
        domain: Domain | None = None,
        *,
        limit: Domain,
        about: str = "",
        note: str = "",
    ) -> "Claim":
        """``derived`` becomes proportional to ``printed``, with any constant but zero."""
        claim = cls(equation, printed, derived, domain, limit=limit, about=about, note=note)
        claim._statement = claim._statement._replace(kind="proportion")
        return claim

    @classmethod
    def number(
        cls,
        equation: str,
        printed: Any,
        derived: Any,
        domain: Domain | None = None,
        *,
        about: str = "",
        note: str = "",
    ) -> "Claim":
        """``derived`` rounds to ``printed``: text such as ``"247.46"`` or ``"202 ± 2"``."""
        claim = cls._described(equation, about, note)
        with claim._naming_the_claim():
            numbers = tuple(map(PrintedNumber, _listed(printed)))
            values = tuple(as_quantity(value, "derived") for value in _listed(derived))
            _require_equal_lengths(numbers, values)
            claim._statement = Statement("number", numbers, values, _read_domain(domain)).unified()
        return claim

    @classmethod
    def dimensions(
        cls,
        equation: str,
        printed: Any,
        unit: str,
        units: Domain,
        *,
        about: str = "",
        note: str = "",
    ) -> "Claim":
        """Every term of ``printed`` is in ``unit``. Symbols not in ``units`` are pure numbers."""
        claim = cls._described(equation, about, note)
        with claim._naming_the_claim():
            known = {str(key): dimension_of_unit(text) for key, text in _mapping(units, "units")}
            sides = (as_quantity(printed, "printed"),), (dimension_of_unit(unit),)
            claim._statement = Statement("dimensions", *sides, units=known)
        return claim

    @classmethod
    def definition(
        cls, equation: str, reason: str, printed: Any = (), *, about: str = ""
    ) -> "Claim":
        """An equation that introduces something, so that nothing earlier can confirm it."""
        return cls._labelled("definition", equation, reason, printed, about)

    @classmethod
    def unreadable(
        cls, equation: str, reason: str, printed: Any = (), *, about: str = ""
    ) -> "Claim":
        """A statement that the copy at hand does not hold enough of to check."""
        return cls._labelled("unreadable", equation, reason, printed, about)

    def check(self, time_limit: float = TIME_LIMIT) -> Verdict:
        """Compute the verdict. ``time_limit`` is the processor seconds allowed for algebra."""
        if not (isinstance(time_limit, int | float) and time_limit >= 0):
            raise InputError(f"the time limit must be zero or more seconds, not {time_limit!r}")
        with self._naming_the_claim():
            fields = judge(self._statement, time_limit)
        return Verdict(self.equation, about=self.about, note=self.note, **fields)

    def __repr__(self) -> str:
        return f"Claim({self.equation!r})"

    @classmethod
    def _labelled(cls, kind: str, equation: str, reason: str, printed: Any, about: str) -> "Claim":
        claim = cls._described(equation, about, "")
        with claim._naming_the_claim():
            if not isinstance(reason, str) or not reason.strip():
                raise ModelError(f"the label {kind} needs its reason, as text")
            lines = tuple(_line(line, "printed") for line in _listed(printed))
            claim._statement = Statement(kind, lines, (), reason=reason)
        return claim

    @classmethod
    def _described(cls, equation: str, about: str, note: str) -> "Claim":
        claim = cls.__new__(cls)
        claim._describe(equation, about, note)
        return claim

    def _describe(self, equation: str, about: str, note: str) -> None:
        if isinstance(equation, bool) or not isinstance(equation, str | int) or equation == "":
            raise ModelError(f'a claim starts with its label, such as "7b", not {equation!r:.60}')
        self.equation, self.about, self.note = str(equation), str(about), str(note)

    @contextmanager
    def _naming_the_claim(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            raise ModelError(f"claim {self.equation!r}: {error}") from None


def _listed(side: Any) -> list[Any]:
    return list(side) if isinstance(side, list | tuple | sp.Tuple | sp.MatrixBase) else [side]


def _line(value: Any, what: str) -> sp.Basic:
    if isinstance(value, bool):
        return sp.true if value else sp.false
    return value if isinstance(value, Boolean) else as_quantity(value, what)


def _require_equal_lengths(printed: tuple[Any, ...], derived: tuple[Any, ...]) -> None:
    if len(printed) != len(derived) or not printed:
        raise ModelError(f"it has {len(printed)} printed lines and {len(derived)} derived ones")


def _paired(printed: Any, derived: Any) -> tuple[tuple[sp.Basic, ...], tuple[sp.Basic, ...]]:
    lefts = tuple(_line(line, "printed") for line in _listed(printed))
    if derived is None and not all(map(is_condition, lefts)):
        raise ModelError("give derived=..., the same quantity as it follows from the potential")
    rights = (sp.true,) * len(lefts)
    if derived is not None:
        rights = tuple(_line(line, "derived") for line in _listed(derived))
    _require_equal_lengths(lefts, rights)
    lefts, rights = zip(*map(_comparable, lefts, rights), strict=True)
    return lefts, rights


def _comparable(printed: sp.Basic, derived: sp.Basic) -> tuple[sp.Basic, sp.Basic]:
    """Two equations are false almost everywhere, so as conditions they would always agree."""
    if isinstance(printed, sp.Eq) and derived == sp.true:
        return printed.rhs, printed.lhs
    if isinstance(printed, sp.Eq) and isinstance(derived, sp.Eq) and printed.lhs != derived.lhs:
        raise ModelError("its two equations have different left sides: solve both for one quantity")
    printed, derived = (
        side.rhs if isinstance(side, sp.Eq) else side for side in (printed, derived)
    )
    if is_condition(printed) != is_condition(derived):
        raise ModelError("one of its sides is a condition, and the other a quantity")
    return printed, derived


def _mapping(given: Any, what: str) -> Iterator[tuple[Any, Any]]:
    if not isinstance(given, Mapping):
        raise ModelError(f"{what} must be a dict whose keys are symbols, not {given!r:.60}")
    for key, value in given.items():
        if not isinstance(key, sp.Symbol | str):
            raise ModelError(f"the keys of {what} must be symbols or their names, not {key!r:.60}")
        yield key, value


def _as_symbol(key: sp.Symbol | str) -> sp.Symbol:
    return sp.Symbol(key) if isinstance(key, str) else key


def _read_domain(domain: Any) -> dict[sp.Symbol, Any]:
    entries = _mapping({} if domain is None else domain, "domain")
    return {_as_symbol(key): read_range(str(key), given) for key, given in entries}


def _read_limit(limit: Any) -> tuple[sp.Symbol, sp.Expr]:
    entries = list(_mapping(limit, "limit"))
    if len(entries) != 1:
        raise ModelError("limit takes one symbol and where it goes, such as {t: 0}")
    return _as_symbol(entries[0][0]), as_quantity(entries[0][1], "the limit")


def _read_order(order: Any) -> sp.Expr:
    size = order.expr if isinstance(order, sp.Order) else as_quantity(order, "order")
    if size.is_number:
        raise ModelError(f"order is the size of what is dropped, such as t**2, not {size}")
    return size
