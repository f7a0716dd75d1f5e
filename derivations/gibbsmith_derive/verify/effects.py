"""By how much a printed form is wrong, as a number to sort by and as a sentence."""

from typing import Any

import mpmath
import sympy as sp

from gibbsmith_derive.verify.balls import Evaluation, NoValue
from gibbsmith_derive.verify.forms import concrete, holds_any, is_condition
from gibbsmith_derive.verify.printed_numbers import PrintedNumber
from gibbsmith_derive.verify.region import ORDINARY_POINTS, Region
from gibbsmith_derive.verify.verdict import Witness, as_text

Effect = dict[str, Any]


def effect(of: str, relative: Any, text: str) -> Effect:
    """It is ``of`` a result, formula, number, statement or unit.

    ``relative`` is the difference over the larger side, or the share of points that fail.
    """
    size = None if relative is None else float(relative)
    return {"of": of, "relative_difference": size, "text": text}


def size_of(found: Effect) -> float:
    return found["relative_difference"] or 0


def in_the_limit(witness: Witness, evidence: str) -> Effect:
    return effect("statement", 1 if witness.relative is None else witness.relative, evidence)


def of_number(printed: PrintedNumber, derived: sp.Expr, witness: Witness) -> Effect:
    """It is a result if a model gives it, and not mere arithmetic on other printed numbers."""
    of = "result" if holds_any(derived, sp.Symbol) else "number"
    meant = as_text(witness.derived, max(printed.significant_digits, 3))
    text = f"Printed {printed} for {meant}: {how_far(witness.printed, witness.derived)}."
    return effect(of, witness.relative, text)


def over_the_region(
    printed: sp.Basic, derived: sp.Basic, region: Region, witness: Witness
) -> Effect:
    """At the ordinary points, and not at the ends of the ranges, where anything may be large."""
    sides, values = (concrete(printed), concrete(derived)), []
    for point in region.points(3 if holds_any(sp.Tuple(*sides), sp.Integral) else ORDINARY_POINTS):
        try:
            values.append(tuple(map(Evaluation(point, 30), sides)))
        except NoValue:
            continue
    if is_condition(printed):
        wrong = sum(left != right for left, right in values)
        where = f" at {wrong} of {len(values)} ordinary points" * (len(values) > 1)
        return effect("statement", wrong / (len(values) or 1), f"The statement is false{where}.")
    if witness.difference is None:
        return effect("statement", 1, "The printed form has no value where the derived one has.")
    real = [pair for pair in values if not (pair[0].value.imag or pair[1].value.imag)]
    found = sorted(
        (
            Witness({}, a.value, b.value, gap.value)
            for a, b in real
            if (gap := a.minus(b)).is_nonzero
        ),
        key=lambda each: each.relative,
    ) or [witness]
    middle = found[len(found) // 2]
    size = how_far(middle.printed, middle.derived)
    text = f"The printed form is {'typically ' * (len(found) > 1)}{size}"
    if len(found) < len(real):
        text += " where it differs, which is in part of the domain"
    return effect("formula", middle.relative, f"{text}.")


def how_far(printed: Any, derived: Any) -> str:
    """``2.4 % too small``, ``3.1 times too large`` or the like, by size and not by sign."""
    if not (printed and derived) or printed.imag or derived.imag:
        return f"off by {as_text(abs(printed - derived), 3)}"
    ratio = printed / derived
    if ratio < 0:
        return "of the wrong sign"
    word = "large" if ratio > 1 else "small"
    if 0.5 < ratio < 2:
        return f"{_short(100 * abs(ratio - 1))} % too {word}"
    return f"{_short(max(ratio, 1 / ratio))} times too {word}"


def _short(value: Any) -> str:
    return f"{float(f'{float(value):.2g}'):g}" if 1e-99 < value < 1e99 else mpmath.nstr(value, 2)
