"""From what a user passes to a claim to its statement."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import sympy as sp
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import Named
from gibbsmith_derive.verify import latex
from gibbsmith_derive.verify.forms import is_condition, with_partials
from gibbsmith_derive.verify.region import Range, as_quantity, read_range
from gibbsmith_derive.verify.statement import Statement
from gibbsmith_derive.verify.subscripted import Subscripted, numbered


def equation(
    printed: Any,
    derived: Any,
    domain: Any,
    limit: Any,
    order: Any,
    hints: Any,
    where: Any,
    spare: Mapping[str, sp.Expr] = {},
    label: str = "derived",
) -> Statement:
    """A text may use the names of ``spare`` if they are free. ``label`` shows a derived list."""
    if order is not None and limit is None:
        raise ModelError("an order needs its limit, such as limit={t: 0}")
    lefts, hinted = listed(printed), listed(hints)
    entries = dict(numbered(derived))
    rank = len(next(iter(entries), ())) if isinstance(printed, str) else 0
    rights = [] if derived is None else list(entries.values()) if rank else listed(derived)
    defined = {str(key): value for key, value in mapping({} if where is None else where, "where")}
    tables = {key: dict(numbered(value)) for key, value in defined.items()}
    quantities = [*(each for table in tables.values() for each in table.values()), *spare.values()]
    # The texts are read last, when each name has become one symbol.
    known = Statement(
        "equation",
        tuple(line(each, "printed") for each in lefts if not isinstance(each, str)),
        tuple(line(each, "derived") for each in rights),
        read_domain(domain, tables),
        None if limit is None else _read_limit(limit),
        None if order is None else _read_order(order),
        hints=tuple(line(each, "a hint") for each in hinted if not isinstance(each, str)),
        names=tuple(as_quantity(x, "where") for x in quantities if not isinstance(x, str)),
    ).unified()
    if any(isinstance(each, str) for each in (*lefts, *hinted)):
        keys = list(entries) if rank else []
        known = _with_texts(known, lefts, hinted, tables, list(spare), keys, label)
    else:
        known = known._replace(names=tuple(_shown_names(tables, iter(known.names))))
    lefts, rights = _paired(known.printed, known.derived if derived is not None else None)
    return known._replace(printed=tuple(map(with_partials, lefts)), derived=rights).checked()


def _shown_names(tables: Mapping[str, Mapping[Any, Any]], values: Iterator[Any]) -> Iterator[Any]:
    for name, table in tables.items():
        found = [next(values) for each in table.values() if not isinstance(each, str)]
        yield from (_called(name, value) for value in found if () in table)


def _called(name: str, value: sp.Expr) -> sp.Expr:
    return value if value.is_Symbol or value.is_Integer else Named(Str(latex.label(name)), value)


def _with_texts(
    known: Statement,
    printed: list[Any],
    hints: list[Any],
    tables: Mapping[str, Mapping[Any, Any]],
    spare: list[str],
    keys: list[tuple[int, ...]],
    label: str,
) -> Statement:
    """With ``keys``, the derived lines are the entries of one quantity with indices."""
    ends = [value for span in known.domain.values() for value in span.expressions]
    tied = {
        symbol: span.choices[0]
        for symbol, span in known.domain.items()
        if len(span.choices) == 1 and not span.choices[0].is_number
    }
    values = known.names[: len(known.names) - len(spare)]
    symbols = [each for value in values for each in value.free_symbols if value.args]
    sources = [*known.derived, *known.printed, *known.hints, *known.domain, *ends, *symbols]
    names = latex.Vocabulary([*sources, *(known.limit or ())], tied)
    if keys:
        names.ranges.add((sp.S.One, sp.Integer(max(map(max, keys)))))
    for name, value in zip(spare, known.names[len(values) :], strict=True):
        names.add_spare(name, _called(name, value))
    abbreviations = list(_define(tables, iter(values), names))
    rank, both_sides = len(keys[0]) if keys else 0, not known.derived
    readings = {
        text: latex.read(text, names, rank=rank, both_sides=both_sides)
        for text in (*printed, *hints)
        if isinstance(text, str)
    }

    def merged(given: list[Any], others: tuple[sp.Basic, ...]) -> tuple[sp.Basic, ...]:
        rest = iter(others)
        return tuple(readings[x].expression if isinstance(x, str) else next(rest) for x in given)

    if keys:
        indices = readings[printed[0]].indices
        entries = dict(zip(keys, known.derived, strict=True))
        ranges = {
            index: Range(choices=tuple(map(sp.Integer, sorted(set(column)))))
            for index, column in zip(indices, zip(*keys, strict=True), strict=True)
        }
        derived = Subscripted.of(label, entries, *indices)
        known = known._replace(derived=(derived,), domain={**known.domain, **ranges})
    return known._replace(
        printed=merged(printed, known.printed),
        hints=merged(hints, known.hints),
        names=(*abbreviations, *names.subscripted()),
        readings=tuple(readings[text] for text in printed if isinstance(text, str)),
    )


def _define(
    tables: Mapping[str, Mapping[Any, Any]], values: Iterator[sp.Expr], names: latex.Vocabulary
) -> Iterator[sp.Expr]:
    """Add the entries of ``where``, and yield those that have no indices."""
    texts = {}
    for written, table in tables.items():
        name = re.sub(r"(?<=[^^{])\(.*\)$", "", written)  # a(T) is called a
        if isinstance(table.get(()), str):
            texts[name] = table[()]
        elif not table or any(isinstance(each, str) for each in table.values()):
            raise ModelError(f"where: {name} must be one text, or a list of expressions")
        elif () in table:
            names.add(name, value := _called(name, next(values)))
            yield value
        else:
            names.add_table(name, {key: next(values) for key in table})
    for name, text in texts.items():
        try:
            yield from latex.define(name, text, names)
        except ModelError as error:
            raise ModelError(f"where, {name}: {error}") from None


def listed(side: Any) -> list[Any]:
    return list(side) if isinstance(side, list | tuple | sp.Tuple | sp.MatrixBase) else [side]


def line(value: Any, what: str) -> sp.Basic:
    if isinstance(value, bool):
        return sp.true if value else sp.false
    return value if isinstance(value, Boolean) else as_quantity(value, what)


def require_equal_lengths(printed: tuple[Any, ...], derived: tuple[Any, ...]) -> None:
    if len(printed) != len(derived) or not printed:
        raise ModelError(f"it has {len(printed)} printed lines and {len(derived)} derived ones")


def _paired(lefts: tuple[sp.Basic, ...], rights: tuple[sp.Basic, ...] | None) -> Any:
    if rights is None and not all(map(is_condition, lefts)):
        raise ModelError("give derived=..., the same quantity as it follows from the potential")
    rights = (sp.true,) * len(lefts) if rights is None else rights
    require_equal_lengths(lefts, rights)
    return zip(*map(_comparable, lefts, rights), strict=True)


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


def mapping(given: Any, what: str) -> Iterator[tuple[Any, Any]]:
    if not isinstance(given, Mapping):
        raise ModelError(f"{what} must be a dict whose keys are symbols, not {given!r:.60}")
    for key, value in given.items():
        if not isinstance(key, sp.Symbol | str):
            raise ModelError(f"the keys of {what} must be symbols or their names, not {key!r:.60}")
        yield key, value


def _as_symbol(key: sp.Symbol | str) -> sp.Symbol:
    return sp.Symbol(key) if isinstance(key, str) else key


def read_domain(domain: Any, tables: Mapping[str, Any] = {}) -> dict[sp.Symbol, Range]:
    """The name of a table gives its range to each of its symbols that has none of its own."""
    shared: dict[sp.Symbol, Range] = {}
    own = {}
    for key, given in mapping({} if domain is None else domain, "domain"):
        span, table = read_range(str(key), given), tables.get(str(key), {(): None})
        if () in table:
            own[_as_symbol(key)] = span
        shared |= {
            each: span for place, each in table.items() if place and isinstance(each, sp.Symbol)
        }
    named = set(map(str, own))
    return {symbol: span for symbol, span in shared.items() if str(symbol) not in named} | own


def _read_limit(limit: Any) -> tuple[sp.Symbol, sp.Expr]:
    entries = list(mapping(limit, "limit"))
    if len(entries) != 1:
        raise ModelError("limit takes one symbol and where it goes, such as {t: 0}")
    return _as_symbol(entries[0][0]), as_quantity(entries[0][1], "the limit")


def _read_order(order: Any) -> sp.Expr:
    size = order.expr if isinstance(order, sp.Order) else as_quantity(order, "order")
    if size.is_number:
        raise ModelError(f"order is the size of what is dropped, such as t**2, not {size}")
    return size
