"""A closed form for the leading term that an approximation drops."""

from collections import defaultdict

import sympy as sp

from gibbsmith_derive.verify.asymptotics import DISTANCE, Descent, vanishes
from gibbsmith_derive.verify.balls import Evaluation, NoValue
from gibbsmith_derive.verify.deadline import within
from gibbsmith_derive.verify.proof import BEYOND_SYMPY, is_within_reach


def dropped_term(descent: Descent, time_limit: float) -> sp.Expr | None:
    """The term in the claim's own symbols, if one is found in time and the numbers confirm it."""
    gap = descent.derived - descent.printed
    if not is_within_reach(gap):
        return None
    term = within(time_limit, lambda: _leading(gap, descent))
    if term is None or term.has(sp.Order) or not term.free_symbols <= gap.free_symbols:
        return None
    try:
        gaps = descent.values(descent.derived, descent.printed)
        misses = descent.values(descent.derived, descent.printed + term, list(map(abs, gaps)))
    except NoValue:
        return None
    if not vanishes([miss / size for miss, size in zip(misses, gaps, strict=True)]):
        return None
    return term.xreplace({DISTANCE: descent.approach.distance})


def _leading(gap: sp.Expr, descent: Descent) -> sp.Expr | None:
    try:
        top, bottom = (_lowest_power(part, descent) for part in sp.together(gap).as_numer_denom())
        if top is not None and bottom is not None:
            return sp.factor(top[0] / bottom[0]) * DISTANCE ** sp.expand(top[1] - bottom[1])
        return sp.factor(gap.as_leading_term(DISTANCE))
    except BEYOND_SYMPY:
        return None


def _lowest_power(total: sp.Expr, descent: Descent) -> tuple[sp.Expr, sp.Expr] | None:
    """For a sum of powers. SymPy cannot order symbolic exponents, but their values can."""
    coefficients: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(sp.expand(total)):
        coefficient, power = term.as_independent(DISTANCE, as_Add=False)
        base, exponent = sp.powsimp(power).as_base_exp() if power != 1 else (DISTANCE, sp.S.Zero)
        if base != DISTANCE or exponent.has(DISTANCE):
            return None
        coefficients[sp.expand(exponent)] += coefficient
    value = Evaluation(descent.point, 47)
    for exponent in sorted(coefficients, key=lambda exponent: value(exponent).value):
        if value(coefficients[exponent]).is_nonzero:
            return coefficients[exponent], exponent
    return None
