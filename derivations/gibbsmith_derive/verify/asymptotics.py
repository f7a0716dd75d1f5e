"""Check what a claim says about a limit, by going very near to it at high precision."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.verify.balls import Evaluation, NoValue
from gibbsmith_derive.verify.forms import (
    concrete,
    holds_any,
    substituted,
    symbols_of,
    without_shared_terms,
)
from gibbsmith_derive.verify.landmarks import landmarks
from gibbsmith_derive.verify.region import Region, Sample
from gibbsmith_derive.verify.verdict import Finding, Witness, as_data, as_text, place

# So near that even a correction in distance**0.1 has died away.
_DECADES = (50, 100, 200)
_DIGITS = (80, 320, 900, 2000, 5000)
_POINTS = 8
DISTANCE = sp.Dummy("distance", positive=True)


@dataclass(frozen=True)
class Approach:
    """``symbol`` nears ``target`` from one side: +1 is from above."""

    symbol: sp.Symbol
    target: sp.Expr
    side: int

    @property
    def path(self) -> sp.Expr:
        """The symbol in terms of the distance that is left."""
        if self.target.is_infinite:
            return -self.side / DISTANCE
        return self.target + self.side * DISTANCE

    @property
    def distance(self) -> sp.Expr:
        """The distance in terms of the symbol."""
        if self.target.is_infinite:
            return -self.side / self.symbol
        return self.side * (self.symbol - self.target)

    def along(self, expression: sp.Expr) -> sp.Expr:
        return substituted(concrete(expression), {self.symbol: self.path})

    def power(self, exponent: float) -> str:
        variable = self.distance
        if self.target.is_infinite:
            variable, exponent = 1 / variable, -exponent
        base = str(variable) if variable.is_Symbol else f"({variable})"
        return base if exponent == 1 else f"{base}^{exponent:g}"

    def __str__(self) -> str:
        if self.target.is_infinite:
            return f"as {self.symbol} → {'∞' if self.side < 0 else '-∞'}"
        return f"as {self.symbol} → {self.target}{'+' if self.side > 0 else '-'}"


def approaches(symbol: sp.Symbol, target: sp.Expr, region: Region) -> list[Approach]:
    """From inside the domain if the target is one of its ends, else from both sides."""
    span = region.ranges[symbol]
    if target == -sp.oo or (span.low - target).is_nonnegative:
        return [Approach(symbol, target, 1)]
    if target == sp.oo or (span.high - target).is_nonpositive:
        return [Approach(symbol, target, -1)]
    return [Approach(symbol, target, 1), Approach(symbol, target, -1)]


class Descent:
    """The two sides at three distances from the limit, with all other symbols fixed."""

    def __init__(
        self, printed: sp.Expr, derived: sp.Expr, approach: Approach, point: Sample, where: str
    ) -> None:
        self.where = where
        self.printed, self.derived, self.approach, self.point = printed, derived, approach, point
        self.digits = _DIGITS[0]
        self._evaluations: dict[tuple[int, int], Evaluation] = {}

    def _evaluation(self, decade: int, digits: int) -> Evaluation:
        if (decade, digits) not in self._evaluations:
            point = self.point | {DISTANCE: Fraction(1, 10**decade)}
            self._evaluations[decade, digits] = Evaluation(point, digits)
        return self._evaluations[decade, digits]

    def position(self) -> Any:
        """The value of the approaching symbol, nearest the limit."""
        return self._evaluation(_DECADES[-1], self.digits)(concrete(self.approach.path))

    def _resolved(self, left: sp.Expr, right: sp.Expr, decade: int, floor: Any) -> Any:
        for digits in _DIGITS:
            evaluation = self._evaluation(decade, digits)
            try:
                ball = evaluation(left).minus(evaluation(right))
            except NoValue:
                continue
            self.digits = max(self.digits, digits)
            if ball.error <= 1e-40 * abs(ball.value):
                if abs(ball.value.imag) > 4 * ball.error:
                    break
                return ball.value.real
            if digits >= _DIGITS[3] and not ball.is_nonzero and ball.error < 1e-40 * floor:
                return 0 * ball.error
        raise NoValue

    def values(
        self, left: sp.Expr, right: sp.Expr = sp.S.Zero, floors: Any = (1, 1, 1)
    ) -> list[Any]:
        """``left - right`` at each distance. It counts as zero only when far below ``floors``."""
        left, right = without_shared_terms(left, right)
        return [
            self._resolved(left, right, decade, floor)
            for decade, floor in zip(_DECADES, floors, strict=True)
        ]

    def is_float_rounding(self) -> bool:
        """Whether the two sides differ, nearest the limit, by no more than their floats do."""
        if not any(holds_any(side, sp.Float) for side in (self.printed, self.derived)):
            return False
        point = self.point | {DISTANCE: Fraction(1, 10 ** _DECADES[-1])}
        rounded = Evaluation(point, self.digits, rounded_floats=True)
        left, right = map(rounded, without_shared_terms(self.printed, self.derived))
        return not left.minus(right).is_nonzero

    def failure(self, text: str) -> Finding:
        """A verdict of ``differs``, with the point nearest the limit as its witness."""
        sides = (self.printed, self.derived)
        last = [None if side.is_infinite else self.values(side)[-1] for side in sides]
        gap = None if None in last else self.values(*sides)[-1]
        point = self.point | {DISTANCE: Fraction(1, 10 ** _DECADES[-1])}
        witness = Witness(point, last[0], last[1], gap or None, self.digits)
        approach = str(self.approach).replace("a", "A", 1)
        return Finding("differs", f"{approach}, {text}{self.where}.", witness=witness)

    def law(self, values: Sequence[Any]) -> str:
        """The power law that ``values`` follow."""
        if not all(values[1:]):
            return "0"
        exponent, coefficient = power_law(values)
        if coefficient is None:
            return f"of order {self.approach.power(exponent)}"
        text = as_text(coefficient, 4)
        return f"{text}·{self.approach.power(exponent)}" if exponent else text


def power_law(values: Sequence[Any]) -> tuple[float, Any]:
    """The exponent and the coefficient; no coefficient where a logarithm or the like shows."""
    step = _DECADES[2] - _DECADES[1]
    slope = mpmath.log10(abs(values[1] / values[2])) / step
    exponent = round(float(slope), 4) + 0.0
    earlier = mpmath.log10(abs(values[0] / values[1])) / (_DECADES[1] - _DECADES[0])
    if not math.isfinite(exponent) or abs(earlier - slope) > 2e-4:
        return exponent, None
    return exponent, values[2] * mpmath.power(10, slope * _DECADES[2])


def vanishes(values: Sequence[Any]) -> bool:
    """Whether they keep falling, as a power or a logarithm does and a constant does not."""
    first, second, third = map(abs, values)
    if not third:
        return True
    if not (first and second):
        return False
    falls = mpmath.log(first / second), mpmath.log(second / third)
    return bool(falls[1] > 1e-9 and falls[1] > 0.9 * falls[0])


def _diverges(values: Sequence[Any]) -> bool:
    return all(values) and vanishes([1 / value for value in values])


def in_the_limit(
    check: Callable[[Descent], Finding],
    sides: tuple[sp.Expr, sp.Expr],
    ways: Sequence[Approach],
    region: Region,
    also: Sequence[sp.Expr] = (),
) -> tuple[Finding, Descent]:
    """Run ``check`` from each side and at several points: the first failure, or the first."""
    results = []
    for descent in _descents(sides, ways, region, also):
        try:
            results.append((check(descent), descent))
        except NoValue:
            continue
        if results[-1][0].verdict == "differs":
            return results[-1]
    if not results:
        raise ModelError(f"its sides have no real value that can be resolved {ways[0]}")
    return next((result for result in results if result[0].dropped), results[0])


def _descents(
    sides: tuple[sp.Expr, sp.Expr],
    ways: Sequence[Approach],
    region: Region,
    also: Sequence[sp.Expr],
) -> Iterator[Descent]:
    for way in ways:
        printed, derived, *others = map(way.along, (*sides, *also))
        symbols = symbols_of(printed, derived, way.target, *others)
        rest = Region(region.stated, [symbol for symbol in symbols if symbol != DISTANCE])
        for point in rest.points(_POINTS):
            yield Descent(printed, derived, way, point, place(point, rest.fixed))
        for point in landmarks((printed, derived), rest)[:_POINTS]:
            yield Descent(printed, derived, way, point, place(point, rest.fixed))


def approximation(descent: Descent, order: sp.Expr | None) -> Finding:
    """What is dropped must be of the stated order, or else smaller than every term that is kept."""
    if order is None:
        kept = [descent.values(term) for term in sp.Add.make_args(sp.expand_mul(descent.printed))]
        sizes = min((v for v in kept if all(v)), key=lambda v: abs(v[-1]), default=[1, 1, 1])
    else:
        sizes = descent.values(descent.approach.along(order))
        if not all(sizes):
            raise NoValue
    gaps = descent.values(descent.derived, descent.printed, [abs(size) for size in sizes])
    ratios = [gap / size for gap, size in zip(gaps, sizes, strict=True)]
    if not (vanishes(ratios) if order is None else not _diverges(ratios)):
        if descent.is_float_rounding():
            return Finding("approximates", f"True {descent.approach}, within its floats' rounding.")
        limit = "the smallest term kept" if order is None else "the stated order"
        return descent.failure(
            f"derived - printed is {descent.law(gaps)}, while {limit} is {descent.law(sizes)}"
        )
    return _with_dropped_term(descent, gaps, f"True {descent.approach}")


def _with_dropped_term(descent: Descent, gaps: Sequence[Any], opening: str) -> Finding:
    if not all(gaps):
        return Finding("approximates", f"{opening}; what is dropped is below every power.")
    exponent, coefficient = power_law(gaps)
    dropped = {
        "term": None,
        "variable": str(descent.approach.distance),
        "exponent": exponent,
        "coefficient": as_data(coefficient),
        "point": Witness(descent.point, None, None).to_dict()["point"],
    }
    text = f"{opening}; the leading term dropped is {descent.law(gaps)}{descent.where}."
    return Finding("approximates", text, dropped=dropped)


def limit_value(descent: Descent) -> Finding:
    """The derived side must tend to the printed value, which may be infinite."""
    values = descent.values(descent.derived)
    if descent.printed.is_infinite:
        right_sign = descent.printed == sp.zoo or (values[-1] > 0) == (descent.printed > 0)
        reached = right_sign and _diverges(values)
    else:
        gaps = descent.values(descent.derived, descent.printed)
        reached = vanishes(gaps) or descent.is_float_rounding()
    if reached:
        return Finding("holds", f"The derived form has this limit {descent.approach}.")
    return descent.failure(f"the derived form is {descent.law(values)}")


def proportionality(descent: Descent) -> Finding:
    """The ratio of the two sides must settle at a constant other than zero."""
    printed, derived = descent.values(descent.printed), descent.values(descent.derived)
    if all(printed) and all(derived):
        ratios = [right / left for left, right in zip(printed, derived, strict=True)]
        early, late = (abs(ratios[index] / ratios[index + 1] - 1) for index in (0, 1))
        opening = f"Proportional {descent.approach}"
        if late < 1e-11 or late < 0.5 * early < 0.25 or (late < 1e-3 and early >= 0.5):
            return _correction(descent, opening)
    return descent.failure(
        f"the printed form is {descent.law(printed)} and the derived {descent.law(derived)}"
    )


def _correction(descent: Descent, opening: str) -> Finding:
    """The next term: what is left when the ratio, taken much nearer still, is subtracted."""
    ratio = descent.derived / descent.printed
    nearer = substituted(ratio, {DISTANCE: DISTANCE**2})
    try:
        rests = descent.values(ratio, nearer)
    except NoValue:
        return Finding("approximates", f"{opening}.")
    sizes = descent.values(descent.printed)
    gaps = [rest * size for rest, size in zip(rests, sizes, strict=True)]
    return _with_dropped_term(descent, gaps, opening)
