"""Find the earlier entry whose defect a later one only carries on.

It does so if it becomes right once that defect is undone in it, or if it is what the earlier
printed form gives when it is differentiated, scaled or put into the derived side.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.verify.balls import Evaluation, NoValue
from gibbsmith_derive.verify.forms import (
    concrete,
    differentiated,
    free_symbols,
    holds_any,
    is_condition,
    nodes,
    plain,
    substituted,
    symbols_of,
    tree_size,
)
from gibbsmith_derive.verify.judge import is_right
from gibbsmith_derive.verify.printed_numbers import PrintedNumber
from gibbsmith_derive.verify.proof import BEYOND_SYMPY
from gibbsmith_derive.verify.region import Region, Sample
from gibbsmith_derive.verify.statement import Statement
from gibbsmith_derive.verify.verdict import Verdict

_MOST_SYMBOLS, _LARGEST_TREE = 12, 1500
_STRETCH = Fraction(1001, 1000)
Pairs = Mapping[sp.Basic, sp.Basic]


class Fault(NamedTuple):
    statement: Statement
    verdict: Verdict

    def lines(self) -> list[tuple[sp.Basic, sp.Basic]]:
        """The printed and the derived form of each that differs."""
        return [
            (self.statement.printed[k], self.statement.derived[k]) for k in self.verdict._changes
        ]


def source_of(later: Fault, earlier: Sequence[Fault]) -> str | None:
    """The label of the first of ``earlier`` that accounts for every wrong line of ``later``."""
    for fault in earlier:
        if later.lines() and fault.statement.kind in ("equation", "number"):
            try:
                if _explains(fault, later):
                    return fault.verdict.equation
            except (ModelError, *BEYOND_SYMPY):  # the two do not fit together
                continue
    return None


def _explains(earlier: Fault, later: Fault) -> bool:
    own = later.statement
    by_name = {symbol.name: symbol for symbol in symbols_of(*own.printed, *own.derived)}
    theirs = symbols_of(*earlier.statement.printed, *earlier.statement.derived)
    same = {s: by_name[s.name] for s in theirs if by_name.get(s.name, s) != s and not s.is_Dummy}
    domain = {same.get(s, s): span.replaced(same) for s, span in earlier.statement.domain.items()}
    both = own._replace(domain=domain | dict(own.domain))

    def renamed(pairs: Sequence[tuple[sp.Basic, sp.Basic]]) -> list[tuple[sp.Basic, ...]]:
        return [tuple(substituted(x, same) if same else x for x in pair) for pair in pairs]

    wrong = renamed([pair for pair in earlier.lines() if not is_condition(pair[1])])
    changes = renamed([change for change in earlier.verdict._changes.values() if change])
    undo = [{form: right for wrong_one, right in wrong for form in _forms(wrong_one)}]
    undo.append({old: new for old, new in changes if len(symbols_of(old)) > 1})
    redo = {right: _forms(each)[0] for each, right in wrong if _forms(each) and right.args}

    def is_explained(printed: sp.Basic, derived: sp.Basic) -> bool:
        trials = [(_replaced(printed, pairs), derived) for pairs in undo]
        trials.append((printed, _replaced(derived, redo)))
        if any(trial != (printed, derived) and is_right(both, *trial) for trial in trials):
            return True
        is_plain = own.kind == earlier.statement.kind == "equation" and not is_condition(printed)
        return (
            is_plain
            and not (own.limit or earlier.statement.limit)
            and any(_follows((printed, derived), pair, both) for pair in wrong)
        )

    return all(is_explained(*line) for line in later.lines())


def _forms(printed: sp.Basic) -> list[sp.Basic]:
    """As it may stand in another entry. What is as short as 2 or x may be there by chance."""
    if isinstance(printed, PrintedNumber):
        value = printed.value
        return [sp.Rational(value), sp.Float(float(value))] * (printed.significant_digits > 2)
    return [printed] * bool(printed.args)


def _replaced(expression: sp.Basic, pairs: Pairs) -> sp.Basic:
    """Also where a sum or a product stands among further terms or factors."""

    def holds(node: sp.Basic, old: sp.Basic) -> bool:
        is_alike = (old.is_Add or old.is_Mul) and node.func is old.func
        return is_alike and set(old.args) <= set(node.args)

    found = {}
    for node in nodes(expression) if pairs else ():
        for old, new in pairs.items():
            if node == old:
                found[node] = new
            elif old.is_Number and node.is_Number and old and node == -old:
                found[node] = -new
            elif holds(node, old):
                found[node] = node.func(new, *(part for part in node.args if part not in old.args))
    return substituted(expression, found) if found else expression


def _follows(later: tuple[Any, ...], earlier: tuple[Any, ...], statement: Statement) -> bool:
    """Whether ``later`` holds a multiple of ``earlier`` or of a derivative of it, slip and all."""
    region = Region(statement.domain, symbols_of(*later, *earlier))
    varied = [symbol for symbol in region.symbols if region.is_continuous(symbol)]
    if len(varied) > _MOST_SYMBOLS:
        return False
    forms = sp.Tuple(*map(concrete, (*later, *earlier)))
    if tree_size(forms) > _LARGEST_TREE or holds_any(forms, sp.Integral):
        return False
    point = next(region.points(1), None)
    for printed, derived in _derivatives(plain(earlier[0]), plain(earlier[1]), varied):
        try:
            ratio = (forms[0] - forms[1]) / concrete(printed - derived)
            factor = point and _as_monomial(ratio, point, region)
            if factor and point and _shares_terms(later, factor, printed, point):
                return True
        except NoValue:
            continue
    return False


def _derivatives(printed: Any, derived: Any, symbols: Sequence[sp.Symbol]) -> Iterator[Any]:
    yield printed, derived
    for symbol in (each for each in symbols if each in free_symbols(printed)):
        slopes = printed, derived
        for _ in range(2):
            slopes = differentiated(slopes[0], symbol), differentiated(slopes[1], symbol)
            yield slopes


def _as_monomial(ratio: sp.Expr, point: Sample, region: Region) -> sp.Expr | None:
    """``ratio`` as plus or minus a product of whole powers of the symbols, if it is one."""
    evaluation = Evaluation(point, 40)
    value, mp, factor = evaluation(ratio), evaluation.mp, sp.S.One
    if not value.is_nonzero:
        return None
    for symbol in symbols_of(ratio):
        if not region.is_continuous(symbol) and symbol not in region.fixed:
            continue
        moved = evaluation.changed({symbol: point[symbol] * _STRETCH})(ratio).value
        power = mp.log(abs(moved / value.value) or 1) / mp.log(_STRETCH)
        if abs(power - mp.nint(power)) > 1e-8:
            return None
        factor *= symbol ** int(mp.nint(power))
    number = value.value / evaluation(factor).value
    return next((sign * factor for sign in (1, -1) if abs(number - sign) < 1e-9), None)


def _shares_terms(later: tuple[Any, ...], factor: sp.Expr, earlier: sp.Expr, point: Sample) -> bool:
    """Two slips in single terms are always some multiple of each other, so ask for more."""
    evaluation = Evaluation(point, 40)

    def terms(form: sp.Expr) -> list[Any]:
        parts = sp.Add.make_args(sp.expand_mul(plain(form)))
        return [evaluation(concrete(each)).value for each in (form, *parts * (len(parts) > 1))]

    ours, (whole, *parts) = terms(later[0]), terms(factor * earlier)
    shared = [x for x in (whole, *parts) if any(abs(x - y) <= 1e-12 * abs(x) for y in ours)]
    if not parts:
        return bool(shared) and len(factor.free_symbols) < 2
    gap = ours[0] - evaluation(concrete(later[1])).value
    shares = (float(abs(term / gap)) for term in shared)  # a simple share is the slip itself
    return any(abs(Fraction(x).limit_denominator(100) - x) > 1e-10 * x for x in shares)
