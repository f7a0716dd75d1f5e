"""A statement of a paper, beside what the paper's own potential implies."""

import functools
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast

from sympy.core.symbol import Str

from gibbsmith._files import PathLike
from gibbsmith.errors import GibbsmithError, InputError, ModelError
from gibbsmith_derive.verify import sides
from gibbsmith_derive.verify.check_tables import compare_table
from gibbsmith_derive.verify.dimensions import dimension_of_unit
from gibbsmith_derive.verify.judge import judge
from gibbsmith_derive.verify.models import terms_of
from gibbsmith_derive.verify.printed_numbers import PrintedNumber
from gibbsmith_derive.verify.region import as_quantity
from gibbsmith_derive.verify.statement import Statement
from gibbsmith_derive.verify.verdict import Verdict

Maker = TypeVar("Maker", bound=Callable[..., Any])
Domain = Mapping[Any, Any]
TIME_LIMIT = 2.0
# The file of claims that is being run, if any.
CLAIMS_FILE: ContextVar[Path | None] = ContextVar("claims_file", default=None)


def _kept_if_malformed(make: Maker) -> Maker:
    """In a file of claims a mistake waits until ``check``, so that the file runs to its end."""

    @functools.wraps(make)
    def guarded(first: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return make(first, *arguments, **options)
        except Exception as error:
            label = next(iter(arguments), options.get("equation"))
            is_label = isinstance(label, str | int)
            message = str(error) if isinstance(error, GibbsmithError) else repr(error)
            if CLAIMS_FILE.get() is None and not isinstance(error, ModelError):
                raise
            if CLAIMS_FILE.get() is None:
                raise ModelError(f"claim {label!r}: {message}" if is_label else message) from None
            claim = object.__new__(first) if isinstance(first, type) else first
            claim._describe(
                str(label) if is_label and label != "" else "?", options.get("about", ""), ""
            )
            claim._statement = Statement("malformed", (), (), reason=message)
            return claim if isinstance(first, type) else None

    return cast(Maker, guarded)


class Claim:
    """An expression as a paper prints it, and the same quantity as derived.

    ``printed`` and ``derived`` are SymPy expressions, or two conditions that should be
    equivalent, or lists of either for an equation of several lines. A condition with no
    ``derived`` must be true on the whole domain.

    ``printed`` may also be LaTeX, in the names of the derived side and the domain. ``where`` adds
    names: each is an expression, a list or matrix to be indexed from 1, or LaTeX again. One text
    beside a list of derived lines is the line for the index i.

    ``domain`` gives a symbol an open interval ``(low, high)``, a set of values, or one value.
    A symbol that it leaves out takes every real value that its assumptions allow.

    With ``limit={t: 0}`` the printed form may be an approximation. What it drops must then be
    of the ``order`` given, or else smaller than every term that it keeps.

    ``hints`` are expressions that a misprinted symbol, or a whole line, may stand for. The search
    for a repair tries them too, and shows one only if it makes the claim right.

    ``about`` says what the quantity is, and ``note`` is shown beside the verdict.
    """

    _statement: Statement
    _table: Callable[[], dict[str, Any]] | None = None

    @_kept_if_malformed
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
        where: Domain | None = None,
        about: str = "",
        note: str = "",
    ) -> None:
        self._describe(equation, about, note)
        self._statement = sides.equation(printed, derived, domain, limit, order, hints, where)

    @classmethod
    @_kept_if_malformed
    def of_model(
        cls,
        equation: str,
        printed: Any,
        model: Any,
        quantity: str,
        domain: Domain | None = None,
        *,
        components: int = 3,
        limit: Domain | None = None,
        order: Any = None,
        hints: Any = (),
        where: Domain | None = None,
        about: str = "",
        note: str = "",
    ) -> "Claim":
        """``printed`` is the model's property ``quantity``, such as "cp", "ln_phi" or "ln_gamma".

        A model of any number of components is written out for ``components``. The name of an
        array in ``domain`` gives a range to all its entries, and mole fractions add up to 1.
        """
        claim = cls._described(equation, about, note)
        terms = terms_of(model, components)
        given = {str(key): span for key, span in sides.mapping(domain or {}, "domain")}
        claim._statement = sides.equation(
            printed,
            terms.quantity(quantity),
            {**terms.domain, **given},
            limit,
            order,
            hints,
            terms.tables() | dict(sides.mapping(where or {}, "where")),
            terms.spare_names(),
            quantity,
        )
        return claim

    @classmethod
    @_kept_if_malformed
    def tends_to(
        cls,
        equation: str,
        printed: Any,
        derived: Any,
        domain: Domain | None = None,
        *,
        limit: Domain,
        where: Domain | None = None,
        about: str = "",
        note: str = "",
    ) -> "Claim":
        """``derived`` has the limit ``printed``, which may be ``sympy.oo``."""
        claim = cls._described(equation, about, note)
        statement = sides.equation(printed, derived, domain, limit, None, (), where)
        claim._statement = statement._replace(kind="limit")
        return claim

    @classmethod
    @_kept_if_malformed
    def scales_as(
        cls,
        equation: str,
        printed: Any,
        derived: Any,
        domain: Domain | None = None,
        *,
        limit: Domain,
        where: Domain | None = None,
        about: str = "",
        note: str = "",
    ) -> "Claim":
        """``derived`` becomes proportional to ``printed``, with any constant but zero."""
        claim = cls._described(equation, about, note)
        statement = sides.equation(printed, derived, domain, limit, None, (), where)
        claim._statement = statement._replace(kind="proportion")
        return claim

    @classmethod
    @_kept_if_malformed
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
        numbers = tuple(map(PrintedNumber, sides.listed(printed)))
        values = tuple(as_quantity(value, "derived") for value in sides.listed(derived))
        sides.require_equal_lengths(numbers, values)
        statement = Statement("number", numbers, values, sides.read_domain(domain))
        claim._statement = statement.unified().checked()
        return claim

    @classmethod
    @_kept_if_malformed
    def table(
        cls,
        equation: str,
        path: PathLike,
        fluid: Any,
        *,
        given: tuple[str, ...] | None = None,
        about: str = "",
        note: str = "",
        **reading: Any,
    ) -> "Claim":
        """Each value in a file of check values is the ``Fluid``'s, to its printed digits.

        ``given`` names the columns that fix each state. By default they are T, and of p and the
        density that with fewer digits. ``reading`` has the columns, units, sheet, encoding and
        decimal of ``gibbsmith.read``. A file of claims finds ``path`` in its own folder first.
        """
        claim = cls._described(equation, about, note)
        if (file := CLAIMS_FILE.get()) and (file.parent / path).exists():
            path = file.parent / path
        claim._statement = Statement("table", (), ())
        claim._table = functools.partial(compare_table, path, fluid, given, reading)
        return claim

    @classmethod
    @_kept_if_malformed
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
        known = {str(key): dimension_of_unit(text) for key, text in sides.mapping(units, "units")}
        if isinstance(printed, str):
            read = sides.equation(printed, 0, dict.fromkeys(known, 1), None, None, (), None)
        else:
            read = Statement("", (as_quantity(printed, "printed"),), ())
        wanted = (dimension_of_unit(unit),)
        claim._statement = Statement(
            "dimensions", read.printed, wanted, units=known, readings=read.readings
        )
        return claim

    @classmethod
    @_kept_if_malformed
    def definition(
        cls, equation: str, reason: str, printed: Any = (), *, about: str = ""
    ) -> "Claim":
        """An equation that introduces something, so that nothing earlier can confirm it."""
        return cls._labelled("definition", equation, reason, printed, about)

    @classmethod
    @_kept_if_malformed
    def unreadable(
        cls, equation: str, reason: str, printed: Any = (), *, about: str = ""
    ) -> "Claim":
        """A statement that the copy at hand does not hold enough of to check."""
        return cls._labelled("unreadable", equation, reason, printed, about)

    def check(self, time_limit: float = TIME_LIMIT) -> Verdict:
        """Compute the verdict. ``time_limit`` is the processor seconds allowed for algebra."""
        if not (isinstance(time_limit, int | float) and time_limit >= 0):
            raise InputError(f"the time limit must be zero or more seconds, not {time_limit!r}")
        try:
            fields = self._table() if self._table else judge(self._statement, time_limit)
        except ModelError as error:
            raise ModelError(f"claim {self.equation!r}: {error}") from None
        return Verdict(self.equation, about=self.about, note=self.note, **fields)

    def __repr__(self) -> str:
        return f"Claim({self.equation!r})"

    @classmethod
    def _labelled(cls, kind: str, equation: str, reason: str, printed: Any, about: str) -> "Claim":
        claim = cls._described(equation, about, "")
        if not isinstance(reason, str) or not reason.strip():
            raise ModelError(f"the label {kind} needs its reason, as text")
        lines = tuple(
            Str(each) if isinstance(each, str) else sides.line(each, "printed")
            for each in sides.listed(printed)
        )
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
