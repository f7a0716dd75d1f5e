"""Search for one small edit that makes a printed form right."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from gibbsmith_derive.notation import Named
from gibbsmith_derive.verify import edits
from gibbsmith_derive.verify.balls import HOLE, Ball, Evaluation, Hole, NoValue
from gibbsmith_derive.verify.forms import concrete, is_condition
from gibbsmith_derive.verify.region import Sample

# The search is bounded by counts and not by time, so that it always finds the same edit.
_MOST_SITES, _MOST_REARRANGEMENTS, _MOST_CONFIRMATIONS = 150, 400, 12


class Repair(NamedTuple):
    """``change`` has the smallest telling part before and after. A hint for the whole has none."""

    edit: str
    corrected: sp.Basic
    change: tuple[sp.Basic, sp.Basic] | None = None
    is_small: bool = True


class Probe:
    """A quick test of a candidate: does it close the gap at the counterexample?"""

    def __init__(self, point: Sample, digits: int, derived: sp.Expr, gap: Any, order: Any) -> None:
        if order:
            digits = min(max(digits, 60 - int(mpmath.log10(order))), 2000)
        self._evaluation = Evaluation(point, digits)
        self._target = self._evaluation(concrete(derived)).value
        # Tight, but not so tight that the rounding of floats fails a right candidate.
        self._tolerance = max(abs(gap) * 1e-9, min(abs(gap) / 1000, abs(self._target) * 1e-12))
        if order:
            self._tolerance = min(self._tolerance, order * 1e30)

    @property
    def indices(self) -> list[sp.Symbol]:
        """The free ones, such as the i of ln γ_i."""
        return [symbol for symbol in self._evaluation.point if symbol.is_integer]

    def _miss(self, expression: sp.Expr, hole: Any = None) -> Any:
        evaluation = self._evaluation if hole is None else self._evaluation.changed({HOLE: hole})
        return evaluation(expression).value - self._target

    def accepts(self, expression: sp.Expr, filling: sp.Expr | None = None) -> bool:
        try:
            hole = None if filling is None else concrete(filling)
            return bool(abs(self._miss(expression, hole)) < self._tolerance)
        except NoValue:
            return False

    def solve(self, template: sp.Expr, start: float) -> sp.Expr | None:
        """The short number in the hole that closes the gap, by the secant method."""
        mp = self._evaluation.mp
        try:
            root = mp.findroot(
                lambda value: self._miss(template, Ball(value, mp.zero)) / self._tolerance,
                (mp.mpf(start), mp.mpf(start) * 1.01),
                verify=False,
                maxsteps=12,
                tol=1e-30,
            )
        except (NoValue, ZeroDivisionError, ValueError):  # the gap does not depend on it
            return None
        if root.imag or not 1e-300 < abs(root) < 1e300:
            return None
        value = float(root.real)
        fraction, decimal = Fraction(value).limit_denominator(1000), f"{value:.8g}"
        is_decimal = abs(float(decimal) - value) < 1e-13 * abs(value)
        if abs(fraction - value) < 1e-13 * abs(value) and (
            fraction.denominator < 50 or not is_decimal
        ):
            return sp.Rational(fraction.numerator, fraction.denominator)
        return sp.Float(float(decimal)) if is_decimal else None


def find_repair(
    printed: sp.Basic,
    names: Sequence[sp.Expr],
    hints: Sequence[sp.Basic],
    probe: Probe | None,
    is_right: Callable[[sp.Basic], bool],
) -> Repair | None:
    """A hint for the whole, or else the simplest edit, that passes the probe and then the check."""
    candidates = islice(_candidates(printed, names, probe), _MOST_CONFIRMATIONS)
    rewritten = (
        Repair("replace the whole by its corrected form", hint, is_small=False)
        for hint in hints
        if is_condition(hint) == is_condition(printed)
        and (not probe or probe.accepts(concrete(hint)))
    )
    return next(
        (repair for repair in chain(rewritten, candidates) if is_right(repair.corrected)), None
    )


def _candidates(
    printed: sp.Basic, names: Sequence[sp.Expr], probe: Probe | None
) -> Iterator[Repair]:
    places = list(islice(edits.sites(printed), _MOST_SITES))
    if is_condition(printed):
        for path, node in places:
            if node.is_Relational:
                turned = edits.replaced_at(printed, path, node.reversed.func(node.lhs, node.rhs))
                yield Repair(f"reverse the inequality {node}", turned)
        return
    if probe is None or printed.is_Number:
        return  # any number can be edited into any other
    scopes = {path: tuple(edits.indices_at(printed, path)) for path, _ in places}
    in_scope = {
        scope: [*edits.with_indices(names, [*dict.fromkeys([*probe.indices, *scope])]), *scope]
        for scope in set(scopes.values())
    }
    templates = {
        path: concrete(edits.replaced_at(printed, path, Hole(HOLE, *scopes[path])))
        for path, node in places
        if isinstance(node, sp.Expr)
    }

    def single(propose: Callable[..., Iterator[sp.Basic]]) -> Iterator[Repair]:
        for path, template in templates.items():
            parent = edits.part_at(printed, path[:-1]) if path else None
            for new in propose(edits.part_at(printed, path), parent, in_scope[scopes[path]]):
                if probe.accepts(template, new):
                    yield _described(printed, path, new)

    yield from single(edits.simple_edits)
    for path, node in places:
        is_figure = node.is_Number and node.is_finite and path and node != -1
        if is_figure and (number := probe.solve(templates[path], float(node) or 1.0)) is not None:
            # SymPy would work out a huge power of a number digit by digit.
            is_exponent = edits.part_at(printed, path[:-1]).is_Pow and path[-1] == 1
            if probe.accepts(templates[path], number) and not (is_exponent and abs(number) > 1000):
                yield _described(printed, path, number)
    yield from single(edits.wider_edits)
    for text, candidate in islice(
        edits.rearrangements(printed, in_scope[()]), _MOST_REARRANGEMENTS
    ):
        if probe.accepts(concrete(candidate)):
            yield Repair(text, candidate)


def _described(printed: sp.Basic, path: edits.Path, new: sp.Basic) -> Repair:
    old = edits.part_at(printed, path)
    parent = edits.part_at(printed, path[:-1]) if path else None
    change = old, new
    if parent is not None and not old.args:
        change = parent, edits.replaced_at(parent, path[-1:], new)
    return Repair(_edit(old, new, parent, path), edits.replaced_at(printed, path, new), change)


def _edit(old: sp.Basic, new: sp.Basic, parent: sp.Basic | None, path: edits.Path) -> str:
    within = f" in {_brief(parent)}" if parent is not None else ""
    if parent is not None and parent.is_Pow and path[-1] == 1:
        return f"read the exponent {_brief(new)} for {_brief(old)}{within}"
    if isinstance(parent, sp.Tuple):
        return f"let {parent[0]} {'start' if path[-1] == 1 else 'end'} at {_brief(new)}, not {old}"
    if new == -old:
        return f"change the sign of {_brief(old) if path else 'the whole'}{within * old.is_Number}"
    if parent is not None and (parent.is_Add or parent.is_Mul) and new == parent.identity:
        what = f"term {_brief(old)}" if parent.is_Add else f"factor {_brief(old)}{within}"
        return f"drop the {what}"
    before, after = (set(sp.Mul.make_args(each)) for each in (old, new))
    term = _brief(old) if path else "the whole"
    if before < after:
        return f"multiply {term} by {_brief(sp.Mul(*after - before))}"
    if after < before:
        return f"drop the factor {_brief(sp.Mul(*before - after))} in {term}"
    if isinstance(old, sp.Abs) and new == old.args[0]:
        return f"read brackets for the bars in |{_brief(new)}|"
    is_short = edits.is_name(old) or old.is_Atom
    return f"read {_brief(new)} for {_brief(old)}{within * (is_short and type(old) is not Named)}"


def _brief(expression: sp.Basic) -> str:
    text = sp.sstr(expression, full_prec=False)
    return text if len(text) <= 70 else f"{text[:67]}..."
