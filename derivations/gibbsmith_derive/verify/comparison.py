"""Compare two quantities, or two conditions, at points all over a region."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import sympy as sp

from gibbsmith.errors import ModelError
from gibbsmith_derive.verify.balls import Ball, Evaluation, NoValue
from gibbsmith_derive.verify.forms import (
    concrete,
    free_symbols,
    is_condition,
    is_undefined,
    nodes,
    without_shared_terms,
)
from gibbsmith_derive.verify.landmarks import landmarks
from gibbsmith_derive.verify.proof import is_identity
from gibbsmith_derive.verify.region import ORDINARY_POINTS, Region, Sample
from gibbsmith_derive.verify.verdict import Finding, Witness, as_text, place

_POINTS, _POINTS_FOR_CONDITIONS, _POINTS_FOR_QUADRATURE = 72, 240, 10
_POINTS_WHEN_FEW_HAVE_VALUES = 1500
_ENOUGH = 8
AGREES, AGREES_AS_FLOATS, SILENT = "agrees", "agrees as floats", "silent"
PROVED = Finding("holds", "Proved symbolically.", "proof")


def compare(printed: sp.Basic, derived: sp.Basic, region: Region, to_show: bool) -> Finding:
    """Whether two forms are the same. No step of this depends on time.

    If a counterexample is ``to_show``, a clear one is sought, and else any will do.
    """
    given = printed, derived
    printed, derived = map(concrete, given)
    if derived in (sp.nan, sp.zoo):
        raise ModelError("its derived side has no value: it divides by zero")
    if printed == derived and not is_undefined(printed):
        return PROVED
    if {printed, derived} & {sp.oo, -sp.oo}:
        return Finding("differs", f"Printed {printed}, derived {derived}.", "proof")
    comparison = _Comparison(printed, derived, region)
    if not is_condition(printed) and comparison.starts_well() and is_identity(*given, region):
        return PROVED
    outcomes: Counter[str] = Counter()
    tied: list[Witness | str] = []
    for point in comparison.points(outcomes):
        outcome, is_tied = comparison.at(point)
        if is_tied:  # on the very edge of a branch, where either side of it may have been meant
            tied.append(outcome)
        elif isinstance(outcome, Witness):
            return comparison.difference(comparison.clearest(outcome) if to_show else outcome)
        else:
            outcomes[outcome] += 1
    if not _agreements(outcomes):
        for outcome in tied:
            if isinstance(outcome, Witness):
                return comparison.difference(outcome)
            outcomes[outcome] += 1
    if witness := comparison.far_down():
        return comparison.difference(witness)
    return _agreement(outcomes, comparison)


def _agreements(outcomes: Counter[str]) -> int:
    return outcomes[AGREES] + outcomes[AGREES_AS_FLOATS]


def _agreement(outcomes: Counter[str], comparison: "_Comparison") -> Finding:
    count = _agreements(outcomes)
    if not count:
        raise ModelError("no point of its domain was found at which both sides have a real value")
    if is_condition(comparison.sides[0]):
        text = "True" if comparison.sides[1] == sp.true else "The two conditions agree"
    elif outcomes[AGREES_AS_FLOATS]:
        text = "Equal within the rounding of its floats"
    else:
        text = f"Equal to {comparison.trusted_digits} digits"
    if count > 1:
        text += f" at {count} points"
    if outcomes[SILENT]:
        text += f"; at {outcomes[SILENT]} more a side has no real value or cannot be resolved"
    return Finding("holds", f"{text}.")


class _Comparison:
    def __init__(self, printed: sp.Basic, derived: sp.Basic, region: Region) -> None:
        self.sides, self.region = (printed, derived), region
        self.rests = self.sides
        if not is_condition(printed):
            self.rests = without_shared_terms(printed, derived)
        parts = list(nodes(*self.sides))
        self.has_floats = any(node.is_Float for node in parts)
        self.is_complex = sp.I in parts
        self.is_slow = any(map(_is_slow, parts))
        self.trusted_digits = 9 if self.is_slow else 30
        digits = 60 + min(_spread_of_constants(parts), 1000)
        self.ladder = (30,) if self.is_slow else (digits, digits + 200, digits + 900)

    def points(self, outcomes: Counter[str]) -> Iterator[Sample]:
        count = _POINTS_FOR_CONDITIONS if is_condition(self.sides[0]) else _POINTS
        if self.is_slow:
            yield from self.region.points(_POINTS_FOR_QUADRATURE)
            yield from landmarks(self.rests, self.region)[: 2 * _POINTS_FOR_QUADRATURE]
            return
        yield from self.region.points(count)
        yield from self.region.corners()
        yield from landmarks(self.rests, self.region)
        if all(span.choices for span in self.region.ranges.values()):
            return
        for point in islice(self.region.points(_POINTS_WHEN_FEW_HAVE_VALUES), count, None):
            if _agreements(outcomes) >= _ENOUGH:
                return
            yield point

    def starts_well(self) -> bool:
        """Whether the sides have values at the first point, and agree there."""
        return any(self.at(point)[0] == AGREES for point in self.region.points(1))

    def difference(self, witness: Witness) -> Finding:
        """The verdict ``differs``. For a single inequality, it gives the values compared."""
        printed, derived = self.sides
        if derived != sp.true:
            return Finding("differs", witness.sentence(self.region.fixed), witness=witness)
        text = f"False{place(witness.point, self.region.fixed)}"
        if printed.is_Relational:
            evaluation = Evaluation(witness.point, self.ladder[-1])
            left, right = (as_text(_tidy(evaluation(side))) for side in printed.args)
            text += f": its sides are {left} and {right}"
        return Finding("differs", f"{text}.", witness=witness)

    def far_down(self) -> Witness | None:
        """A difference that only some hundreds of digits show."""
        if self.is_slow or is_condition(self.sides[0]):
            return None
        for point in self.region.points(2):
            outcome, is_tied = self.at(point, self.ladder[1:])
            if isinstance(outcome, Witness) and not is_tied:
                return outcome
        return None

    def clearest(self, first: Witness) -> Witness:
        """A counterexample that is easy to check by hand, and shows the size of the difference."""
        if first.difference is None or first.relative > 1e-3 or self.is_slow:
            return first
        points = [*self.region.points(ORDINARY_POINTS), *landmarks(self.rests, self.region)[:40]]
        found = [first] + [
            outcome
            for outcome, is_tied in map(self.at, points)
            if isinstance(outcome, Witness) and outcome.difference is not None and not is_tied
        ]
        largest = max(witness.relative for witness in found)
        return next(witness for witness in found if witness.relative >= largest / 100)

    def at(self, point: Sample, ladder: tuple[int, ...] = ()) -> tuple[Witness | str, bool]:
        """The outcome at the lowest precision that settles it, and whether a branch was tied."""
        outcome, tied = None, False
        for digits in ladder or self.ladder:
            evaluation = Evaluation(point, digits)
            try:
                outcome = self._settle(evaluation)
            except NoValue:
                outcome = self._one_sided(evaluation) if digits == self.ladder[-1] else None
            tied = evaluation.tied
            if outcome is not None and not (tied and digits == self.ladder[0]):
                break
        return outcome or SILENT, tied

    def _settle(self, evaluation: Evaluation) -> Witness | str | None:
        point = dict(evaluation.point)
        left, right = map(evaluation, self.rests)
        if is_condition(self.sides[0]):
            return AGREES if left == right else self._condition_witness(point, left, right)
        gap = left.minus(right)
        if not gap.is_nonzero:
            if _is_sharp(left, right, self.trusted_digits):
                return AGREES
            both_vanish = not (left.is_nonzero or right.is_nonzero)
            return AGREES if both_vanish and evaluation.digits in (*self.ladder[1:], 30) else None
        if self.has_floats:
            rounded = Evaluation(point, evaluation.digits, rounded_floats=True)
            rough_left, rough_right = map(rounded, self.rests)
            if not rough_left.minus(rough_right).is_nonzero:
                return SILENT if _hides_much(rough_left, rough_right) else AGREES_AS_FLOATS
            evaluation.tied |= rounded.tied
        if self._is_outside_the_claim(point, evaluation.digits):
            return SILENT
        printed, derived = map(evaluation, self.sides)
        blurred = any(ball.error > 1e-8 * abs(ball.value) > 0 for ball in (printed, derived, gap))
        if blurred and evaluation.digits != self.ladder[-1]:
            return None
        return Witness(point, _tidy(printed), _tidy(derived), _tidy(gap), evaluation.digits)

    def _condition_witness(self, point: Any, printed: bool, derived: bool) -> Witness | str:
        if self.has_floats:
            rounded = Evaluation(point, self.ladder[0], rounded_floats=True)
            if rounded(self.sides[0]) == rounded(self.sides[1]) or rounded.tied:
                return AGREES_AS_FLOATS
        return Witness(point, printed, derived)

    def _is_outside_the_claim(self, point: Any, digits: int) -> bool:
        """A root or a log of a negative number counts only on one side, and in a stated domain."""
        evaluations = [Evaluation(point, digits) for _ in self.sides]
        for evaluation, side in zip(evaluations, self.sides, strict=True):
            evaluation(side)
        unreal = [each.left_the_reals[0] for each in evaluations if each.left_the_reals]
        if self.is_complex or not unreal:
            return False
        return len(unreal) == 2 or not free_symbols(unreal[0]) & set(point) <= set(
            self.region.stated
        )

    def _one_sided(self, evaluation: Evaluation) -> Witness | None:
        """A printed form that is undefined outright, or lacks a branch that the derived one has."""
        if is_condition(self.sides[0]):
            return None
        try:
            derived = evaluation(self.sides[1])
            gaps = [
                node in (sp.nan, sp.zoo) or not any(evaluation(case.cond) for case in node.args)
                for node in sp.Add.make_args(self.sides[0])
                if node in (sp.nan, sp.zoo) or isinstance(node, sp.Piecewise)
            ]
        except NoValue:
            return None
        return Witness(dict(evaluation.point), None, _tidy(derived)) if any(gaps) else None


def _is_sharp(left: Ball, right: Ball, digits: int) -> bool:
    return bool((left.error + right.error) * 10**digits <= max(abs(left.value), abs(right.value)))


def _hides_much(left: Ball, right: Ball) -> bool:
    """Whether the floats' rounding is so magnified here that agreement says little."""
    return (left.is_nonzero and right.is_nonzero) and not _is_sharp(left, right, 9)


def _tidy(ball: Ball) -> Any:
    if not ball.is_nonzero:
        return 0 * ball.error
    return ball.value if abs(ball.value.imag) > 4 * ball.error else ball.value.real


def _is_slow(node: sp.Basic) -> bool:
    if isinstance(node, sp.Sum | sp.Product):
        return any(limit.has(sp.oo, -sp.oo) for limit in node.limits)
    return isinstance(node, sp.Integral)


def _spread_of_constants(parts: list[sp.Basic]) -> int:
    """The decades between the largest and the smallest number, which a sum must not lose."""
    bits = [0]
    for node in parts:
        if node.is_Rational:
            bits += [abs(node.p).bit_length(), -node.q.bit_length()]
        elif node.is_Float and node:
            bits.append(node._mpf_[2] + node._mpf_[3])
    return (max(bits) - min(bits)) // 33 * 10
