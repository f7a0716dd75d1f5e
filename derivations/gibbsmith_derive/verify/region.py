"""Where a claim is meant to hold, and seeded points that cover it."""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import as_expression
from gibbsmith_derive.verify.balls import Evaluation, NoValue, decimal_text
from gibbsmith_derive.verify.forms import concrete, sorting_name, symbols_of

Sample = dict[sp.Symbol, Fraction]
Bound = Any  # a Fraction, or a float for an infinity
ORDINARY_POINTS = 24  # these come first, and have short decimals
_MOST_CORNERS = 16


@dataclass(frozen=True)
class Range:
    """An open interval, whose ends may depend on other symbols, or a few listed values."""

    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo
    choices: tuple[sp.Expr, ...] = ()

    @property
    def expressions(self) -> tuple[sp.Expr, ...]:
        return self.choices or (self.low, self.high)

    def replaced(self, symbols: Mapping[sp.Basic, sp.Basic]) -> "Range":
        low, high, *choices = (
            value.xreplace(symbols) for value in (self.low, self.high, *self.choices)
        )
        return Range(low, high, tuple(choices))


def read_range(name: str, given: Any) -> Range:
    """One entry of a claim's ``domain``."""
    what = f"the domain of {name}"
    if isinstance(given, sp.Interval):
        given = (given.start, given.end)
    if isinstance(given, tuple | list | sp.Tuple) or getattr(given, "ndim", 0) == 1:
        if len(given) != 2:
            raise ModelError(f"{what} must be (low, high), a set of values, or one value")
        low, high = (as_quantity(end, what) for end in given)
        if any(end.is_number and not end.is_extended_real for end in (low, high)):
            raise ModelError(f"{what} needs real ends, not ({low}, {high})")
        if (low - high).is_extended_positive:
            raise ModelError(f"{what} is empty: {low} is above {high}")
        return Range(choices=(low,)) if low == high else Range(low, high)
    listed = given if isinstance(given, set | frozenset | range | sp.FiniteSet) else [given]
    choices = sorted((as_quantity(value, what) for value in listed), key=sp.default_sort_key)
    if not choices or any(value.is_number and not value.is_real for value in choices):
        raise ModelError(f"{what} needs at least one value, all finite and real")
    return Range(choices=tuple(choices))


def key_of(point: Sample) -> tuple[Any, ...]:
    """Far quicker to hash than its fractions are."""
    return tuple(map(Fraction.as_integer_ratio, point.values()))


def as_quantity(value: Any, what: str) -> sp.Expr:
    """``as_expression``, which also takes fractions and NumPy's numbers."""
    if isinstance(value, Fraction):
        return sp.Rational(value.numerator, value.denominator)
    if not isinstance(value, sp.Basic) and hasattr(value, "item") and np.shape(value) == ():
        value = value.item()
    return as_expression(value, what)


class Region:
    """The ranges of some symbols. One with no stated range has what its assumptions allow."""

    def __init__(self, stated: Mapping[sp.Symbol, Range], symbols: Iterable[sp.Symbol]) -> None:
        self.stated = stated
        self.ranges: dict[sp.Symbol, Range] = {}
        self._needs: dict[sp.Symbol, list[sp.Symbol]] = {}
        pending = list(symbols)
        while pending:
            symbol = pending.pop()
            if symbol not in self.ranges:
                self.ranges[symbol] = stated.get(symbol) or _assumed(symbol)
                self._needs[symbol] = symbols_of(*self.ranges[symbol].expressions)
                pending += self._needs[symbol]
        try:
            self.symbols: list[sp.Symbol] = list(TopologicalSorter(self._needs).static_order())
        except CycleError as error:
            names = " and ".join(sorted({str(symbol) for symbol in error.args[1]}))
            raise ModelError(f"the domains of {names} depend on each other") from None

    def ends(self, symbol: sp.Symbol, point: Sample) -> tuple[Bound, Bound]:
        """The interval of ``symbol``, given the symbols before it."""
        span = self.ranges[symbol]
        return _bound(span.low, point), _bound(span.high, point)

    @cached_property
    def fixed(self) -> frozenset[sp.Symbol]:
        """The symbols that have one value, which a sentence need not repeat."""
        return frozenset(
            symbol
            for symbol, span in self.ranges.items()
            if len(span.choices) == 1 and span.choices[0].is_number
        )

    @cached_property
    def _affected(self) -> dict[sp.Symbol, list[sp.Symbol]]:
        """Each symbol, and then those whose ranges depend on it."""
        return {
            symbol: [symbol, *(other for other in self.symbols if symbol in self._needs[other])]
            for symbol in self.symbols
        }

    def is_continuous(self, symbol: sp.Symbol) -> bool:
        return not (self.ranges[symbol].choices or symbol.is_integer)

    def moved(self, point: Sample, symbol: sp.Symbol, value: Fraction) -> Sample | None:
        """``point`` with one coordinate changed, or None if that leaves the region."""
        result = point | {symbol: value}
        for other in self._affected[symbol]:
            span = self.ranges[other]
            try:
                if span.choices:
                    result[other] = Fraction(_bound(span.choices[0], result))
                    continue
                low, high = self.ends(other, result)
            except NoValue:
                return None
            if not (
                low < result[other] < high or (other.is_integer and result[other] in (low, high))
            ):
                return None
        return result

    def points(self, count: int) -> Iterator[Sample]:
        """Ordinary points first, then ones spread over the decades and crowded at the ends."""
        return self._distinct(self._draw, count)

    def corners(self) -> Iterator[Sample]:
        """Points at which every symbol is near one of its ends: all, or else a seeded choice."""
        free = [symbol for symbol in self.symbols if not self.ranges[symbol].choices]
        count = min(2 ** len(free), _MOST_CORNERS) if free else 0

        def near_end(symbol: sp.Symbol, point: Sample, index: int) -> Fraction:
            if not self.is_continuous(symbol):
                return self._draw(symbol, point, index)
            low, high = self.ends(symbol, point)
            if not low < high:
                raise NoValue
            pattern = index - 1  # -1 and 0 put all at the same end
            if pattern > 0 and count < 2 ** len(free):
                pattern = random.Random(index).getrandbits(len(free))
            is_high = pattern >> free.index(symbol) & 1
            if math.isinf(high if is_high else low):
                return self._draw(symbol, point, index)
            step = _short(high - low if math.isfinite(high - low) else 1, 3) / 10**9
            return Fraction(high - step if is_high else low + step)

        return self._distinct(near_end, count)

    def _distinct(
        self, draw: Callable[[sp.Symbol, Sample, int], Fraction], count: int
    ) -> Iterator[Sample]:
        seen = set()
        for index in range(min(1, count) if self.fixed.issuperset(self.symbols) else count):
            point: Sample = {}
            try:
                for symbol in self.symbols:
                    point[symbol] = draw(symbol, point, index)
            except NoValue:  # the earlier symbols left this one no room
                continue
            if (key := key_of(point)) not in seen:
                seen.add(key)
                yield point

    def _draw(self, symbol: sp.Symbol, point: Sample, index: int) -> Fraction:
        if not self._needs[symbol]:
            return _independent(symbol, self.ranges[symbol], index)
        return _drawn(symbol, self.ranges[symbol], point, index)


@lru_cache(maxsize=50_000)  # the claims of one paper share their ranges
def _independent(symbol: sp.Symbol, span: Range, index: int) -> Fraction:
    return _drawn(symbol, span, {}, index)


def _drawn(symbol: sp.Symbol, span: Range, point: Sample, index: int) -> Fraction:
    if span.choices:
        choice = span.choices[0]
        if len(span.choices) > 1:
            choice = random.Random(f"{sorting_name(symbol)} {index}").choice(span.choices)
        return Fraction(_bound(choice, point))
    low, high = _bound(span.low, point), _bound(span.high, point)
    if not low < high:
        raise NoValue
    draw = random.Random(f"{sorting_name(symbol)} {index}")
    if symbol.is_integer:
        return _whole(symbol, low, high, draw)
    if index < ORDINARY_POINTS:
        return _ordinary(low, high, draw, 3 if index < 4 else 7)
    return draw.choice((_ordinary, _any_decade, _near_an_end))(low, high, draw, 9)


def _assumed(symbol: sp.Symbol) -> Range:
    step = 1 if symbol.is_integer and symbol.is_nonzero else 0
    if symbol.is_nonnegative:
        return Range(low=sp.Integer(step))
    return Range(high=sp.Integer(-step)) if symbol.is_nonpositive else Range()


def _bound(end: sp.Expr, point: Sample) -> Bound:
    if end.is_Rational:
        return Fraction(end.p, end.q)
    if end in (sp.oo, -sp.oo):
        return float(end)
    if end.is_Float:
        return Fraction(decimal_text(end))
    return _evaluated(end, *(point[symbol] for symbol in symbols_of(end)))


@lru_cache(maxsize=4096)
def _evaluated(end: sp.Expr, *values: Fraction) -> Fraction:
    # A fixed value such as pi must be as precise as the comparison that uses it.
    evaluation = Evaluation(dict(zip(symbols_of(end), values, strict=True)), 1100)
    value = evaluation(concrete(end)).value
    if evaluation.mp.im(value) or abs(evaluation.mp.mag(value or 1)) > 10_000:
        raise NoValue
    return Fraction(evaluation.mp.nstr(evaluation.mp.re(value), evaluation.digits - 2))


def _short(value: float | Fraction, digits: int) -> Fraction:
    return Fraction(f"{float(value):.{digits - 1}e}")


def _whole(symbol: sp.Symbol, low: Bound, high: Bound, draw: random.Random) -> Fraction:
    first = math.ceil(low if math.isfinite(low) else min(high, 6) - 12)
    last = math.floor(high if math.isfinite(high) else max(first, 0) + 12)
    if first > last:
        raise NoValue
    value = draw.randint(first, last)
    if (symbol.is_even and value % 2) or (symbol.is_odd and not value % 2):
        value += 1 if value < last else -1
    return Fraction(value)


def _beyond_the_end(low: Bound, high: Bound, distance: Fraction, draw: random.Random) -> Fraction:
    """For an interval without end: ``distance`` from the end that it has, or from zero."""
    if math.isfinite(low):
        return Fraction(low) + distance * max(1, abs(low))
    if math.isfinite(high):
        return Fraction(high) - distance * max(1, abs(high))
    return distance * draw.choice((1, 1, -1))


def _ordinary(low: Bound, high: Bound, draw: random.Random, digits: int) -> Fraction:
    if math.isinf(high - low):
        return _beyond_the_end(low, high, _short(10 ** draw.uniform(-1, 1), digits), draw)
    value = Fraction(low + (high - low) * Fraction(draw.uniform(0.02, 0.98)))
    unit = Fraction(10) ** (math.floor(math.log10(high - low)) - digits + 1)
    return round(value / unit) * unit if digits > 3 else round(value / unit * 10) * unit / 10


def _any_decade(low: Bound, high: Bound, draw: random.Random, digits: int) -> Fraction:
    if math.isinf(high - low):
        return _beyond_the_end(low, high, _short(10 ** draw.uniform(-6, 6), digits), draw)
    side = draw.choice([end for end in (low, high) if end]) if low < 0 < high else low + high
    far = abs(side) if low < 0 < high else max(abs(low), abs(high))
    near = 0 if low < 0 < high else min(abs(low), abs(high))
    top = math.log10(far)
    bottom = math.log10(near) if near else min(top - 12, -3)
    value = _short(10 ** draw.uniform(bottom, top), digits) * (1 if side > 0 else -1)
    return value if low < value < high else _ordinary(low, high, draw, digits)


def _near_an_end(low: Bound, high: Bound, draw: random.Random, digits: int) -> Fraction:
    if math.isinf(high - low):
        return _beyond_the_end(low, high, _short(10 ** draw.uniform(-15, 15), digits), draw)
    distance = _short((high - low) * 10 ** draw.uniform(-12, -1), 4)
    return Fraction(low + distance if draw.random() < 0.5 else high - distance)
