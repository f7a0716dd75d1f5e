"""Evaluate an expression in Arb's ball arithmetic, which bounds the rounding error of every step.

The bound is what tells a real difference from cancellation, whatever the scale.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath
import sympy as sp
from flint import acb, arb, ctx, fmpq
from mpmath.libmp import NoConvergence

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import Named
from gibbsmith_derive.verify.forms import Root, concrete, differentiated, free_symbols
from gibbsmith_derive.verify.subscripted import Subscripted

# A Python float in a claim may have been through a few dozen operations already.
FLOAT_ROUNDING = 2.0**-47
_LONGEST_SUM = 20_000
_IN_ARB = (
    *("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh", "erf", "erfc"),
)
HOLE = sp.Dummy("hole", real=True)


class Hole(sp.Function):
    """``Hole(HOLE, *indices)``: a place, inside sums over ``indices``, to be filled in."""

    is_real = True


class Ball(NamedTuple):
    """An mpmath number, and how far from it the true one may be."""

    value: Any
    error: Any

    @property
    def is_nonzero(self) -> bool:
        """Whether it is clear of zero, with a margin for the errors that are only estimated."""
        return bool(abs(self.value) > 4 * self.error)

    def minus(self, other: "Ball") -> "Ball":
        return Ball(self.value - other.value, self.error + other.error)


Point = Mapping[sp.Symbol, Fraction | Ball]


class NoValue(ArithmeticError):
    """A pole, an overflow, or too little precision to tell."""


class _Step:
    """A node with its rule looked up. Equal nodes share one, which hashes far faster."""

    __slots__ = ("entries", "node", "parts", "rule", "symbols")

    def __init__(self, node: sp.Basic) -> None:
        self.node, self.symbols = node, free_symbols(node)
        self.rule = _RULES.get(node.func) or next(
            (rule for kind, rule in _RULES_BY_KIND if isinstance(node, kind)), Evaluation._truth
        )
        self.entries: dict[Any, _Step] = {}
        parts = node.args if self.rule in _OF_THEIR_ARGUMENTS else ()
        if isinstance(node, Subscripted):
            self.entries, parts = {k: _step(v) for k, v in node.entries.items()}, node.indices
        elif isinstance(node, sp.Sum | sp.Product | sp.Integral):  # the body, and the last limits
            *inner, (_, *ends) = node.limits
            parts = node.func(node.function, *inner) if inner else node.function, *ends
        self.parts: tuple[_Step, ...] = tuple(map(_step, parts))


_step = lru_cache(maxsize=100_000)(_Step)


@lru_cache(maxsize=64)
def _context(digits: int) -> Any:
    context = mpmath.MPContext()
    context.dps = digits
    return context


class Evaluation:
    """The values of expressions at one point, sharing what they have in common.

    Floats are read as the decimals that they print as, exact unless ``rounded_floats``.
    """

    def __init__(self, point: Point, digits: int, rounded_floats: bool = False) -> None:
        self.point, self.digits, self.rounded_floats = point, digits, rounded_floats
        self.mp = _context(digits)
        self.left_the_reals: list[sp.Basic] = []
        self.tied = False  # a branch was chosen on a value that is zero within its error
        self._known: dict[_Step, Any] = {}
        self._outer, self._changed = self, frozenset[sp.Symbol]()

    def changed(self, values: Mapping[sp.Symbol, Any]) -> "Evaluation":
        """At another point. What does not depend on ``values`` is still computed only once."""
        inner = Evaluation({**self.point, **values}, self.digits, self.rounded_floats)
        inner._outer, inner._changed = self, frozenset(values)
        return inner

    def __call__(self, node: sp.Basic) -> Any:
        """A Ball for a quantity, a bool for a condition."""
        usual, ctx.prec = ctx.prec, self.mp.prec
        try:
            result = self._of(node)
            return result if isinstance(result, bool) else self._as_ball(result)
        except (ZeroDivisionError, OverflowError, NoConvergence) as error:
            raise NoValue from error
        finally:
            ctx.prec = usual

    def _of(self, node: sp.Basic) -> Any:
        return self._value(_step(node))

    def _value(self, step: _Step) -> Any:
        result = self._known.get(step)
        if result is None:
            if self._changed and self._changed.isdisjoint(step.symbols):
                result = self._outer._value(step)
            else:
                result = step.rule(self, step)
            self._known[step] = result
        return result

    def _as_ball(self, number: Any) -> Ball:
        if isinstance(number, acb):
            real, imaginary = self._as_ball(number.real), self._as_ball(number.imag)
            return Ball(self.mp.mpc(real.value, imaginary.value), real.error + imaginary.error)
        if number.is_finite():
            value, error = (part.man_exp() for part in (number.mid(), number.rad()))
            return Ball(*(self.mp.mpf((int(man), int(exp))) for man, exp in (value, error)))
        if not abs(number) > 0:  # only an infinite limit of a range may pass
            raise NoValue
        return Ball(self.mp.mpf(float(number)), self.mp.zero)

    def _as_number(self, value: Any, error: Any = 0) -> Any:
        spread = arb(0, arb(self.mp.mpf(error)))
        if value.imag:
            return acb(arb(value.real) + spread, arb(value.imag) + spread)
        return arb(value.real) + spread

    def _checked(self, step: _Step, result: Any, is_sharp: bool = True) -> Any:
        """A wide ball would agree with anything, and so it counts as no value."""
        if not (is_sharp and result.is_finite()):
            raise NoValue
        if isinstance(result, acb):
            if result.imag.is_zero():
                return result.real
            self.left_the_reals.append(step.node)
        return result

    def _symbol(self, step: _Step) -> Any:
        value: Any = self.point.get(step.node)
        if value is None:  # an edit has moved an index out of its sum
            raise NoValue
        if isinstance(value, Fraction):
            return arb(value.numerator) / value.denominator
        return self._as_number(*value) if isinstance(value, Ball) else value

    def _hole(self, _: _Step) -> Any:
        filling = self.point[HOLE]
        return self._as_number(*filling) if isinstance(filling, Ball) else self._of(filling)

    def _float(self, step: _Step) -> Any:
        value = arb(decimal_text(step.node))
        is_exact = not self.rounded_floats or (value.is_integer() and abs(value) < 1e9)
        return value if is_exact else value * arb(1, FLOAT_ROUNDING)

    def _from_sympy(self, number: sp.Expr) -> Any:
        real, imaginary = number.evalf(self.digits + 5).as_real_imag()
        if not (real.is_Number and imaginary.is_Number):
            raise ModelError(f"{number.func.__name__} has no numerical value")
        if not (real.is_finite and imaginary.is_finite):
            raise NoValue
        return self.mp.mpc(real, imaginary) if imaginary else self.mp.mpf(real)

    def _add(self, step: _Step) -> Any:
        return sum(map(self._value, step.parts))

    def _multiply(self, step: _Step) -> Any:
        return math.prod(map(self._value, step.parts))

    def _power(self, step: _Step) -> Any:
        base, exponent = map(self._value, step.parts)
        if base.contains(0):
            if not exponent.real > 0:
                raise NoValue
            return arb(0, (abs(base).upper() ** exponent.real).upper())
        result = base**exponent
        if not result.is_finite():
            result = acb(base) ** exponent
        return self._checked(step, result, result.rel_accuracy_bits() > 1)

    def _exp(self, step: _Step) -> Any:
        result = self._value(step.parts[0]).exp()
        return self._checked(step, result, result.rel_accuracy_bits() > 1)

    def _log(self, step: _Step) -> Any:
        argument = self._value(step.parts[0])
        result = (argument if isinstance(argument, arb) and argument > 0 else acb(argument)).log()
        return self._checked(step, result, result.rad() < 0.3)

    def _function(self, step: _Step) -> Any:
        """Arb's, or else SymPy's, whose error is how far it moves when its arguments do."""
        node, name = step.node, step.node.func.__name__
        if node in (sp.oo, -sp.oo):
            return arb(float(node))
        if not node.args or isinstance(node, sp.CRootOf):
            value = self._from_sympy(node)
            return self._as_number(value, abs(value) * self.mp.eps)
        if not all(isinstance(argument, sp.Expr) for argument in node.args):
            raise ModelError(f"{name} has no numerical value here: write it out")
        numbers = list(map(self._of, node.args))
        if name in _IN_ARB and all(isinstance(number, arb) for number in numbers):
            result = getattr(arb, name)(*numbers)
            if result.is_finite():
                return self._checked(step, result, result.rad() < 0.01 * (1 + abs(result)))

        def call(values: Sequence[Any]) -> Any:
            if any(abs(value) > 1e4 for value in values):  # their series would take for ever
                raise NoValue
            try:
                return self._from_sympy(node.func(*map(self._to_sympy, values)))
            except ModelError:
                raise
            except (ValueError, AttributeError) as error:  # a pole, or a complex argument
                raise NoValue from error

        arguments = list(map(self._as_ball, numbers))
        values = [argument.value for argument in arguments]
        result = call(values)
        error = abs(result) * self.mp.eps
        for index, (value, spread) in enumerate(arguments):
            if spread > 0.01:
                raise NoValue
            if spread:
                moved = value + max(spread, 4 * abs(value) * self.mp.eps)
                error += 2 * abs(call([*values[:index], moved, *values[index + 1 :]]) - result)
        return self._checked(step, self._as_number(result, error))

    def _to_sympy(self, value: Any) -> sp.Expr:
        if value.imag:
            return self._to_sympy(value.real) + sp.I * self._to_sympy(value.imag)
        value = value.real
        return sp.Integer(int(value)) if self.mp.isint(value) else sp.Float(value, self.digits + 5)

    def _sign_of(self, number: Any, note_tie: bool = True) -> int:
        sign = (_real(number) > 0) - (_real(number) < 0)
        self.tied |= note_tie and not sign
        return sign

    def _relation(self, step: _Step) -> bool:
        gap = operator.sub(*map(self._value, step.parts))
        sign = self._sign_of(gap, note_tie=step.node.rel_op not in ("==", "!="))
        return step.node.rel_op in (("==", "<=", ">="), (">", ">=", "!="), ("<", "<=", "!="))[sign]

    def _truth(self, step: _Step) -> bool:
        truths = list(map(self._value, step.parts))
        join = {sp.And: all, sp.Or: any}.get(step.node.func)
        return join(truths) if join else bool(step.node.func(*truths) if truths else step.node)

    def _piecewise(self, step: _Step) -> Any:
        for value, condition in step.node.args:
            if self._of(condition):
                return self._of(value)
        raise NoValue

    def _extreme(self, step: _Step) -> Any:
        first, *others = (_real(self._value(part)) for part in step.parts)
        for other in others:
            first = first.max(other) if step.node.func is sp.Max else first.min(other)
        return first

    def _jump(self, step: _Step) -> Any:
        sign = self._sign_of(self._value(step.parts[0]))
        return arb({sp.sign: sign, sp.Heaviside: (1 + sign) / 2}.get(step.node.func, 0))

    def _whole_part(self, step: _Step) -> Any:
        number = _real(self._value(step.parts[0]))
        if not number.is_exact():
            self._sign_of(number.sin_pi())
        return number.mid().floor() if step.node.func is sp.floor else number.mid().ceil()

    def _subscripted(self, step: _Step) -> Any:
        key = tuple(round(float(self._value(index).real)) for index in step.parts)
        if key not in step.entries:
            raise NoValue
        return self._value(step.entries[key])

    def _outermost(self, step: _Step) -> tuple[Callable[[Any], Any], Any, Any]:
        """The body of a sum or an integral as a function of its last variable, and the limits."""
        if len(step.parts) != 3:
            raise ModelError(f"{step.node} needs limits: give them, or call .doit()")
        (body, low, high), variable = step.parts, step.node.limits[-1][0]

        def at(value: Any) -> Any:
            inner = self.changed({variable: arb(value)})
            inner.left_the_reals = self.left_the_reals if isinstance(value, int) else []
            return inner._value(body)

        return at, self._value(low), self._value(high)

    def _series(self, step: _Step) -> Any:
        term, first, last = self._outermost(step)
        first, last = float(first), float(last)
        is_sum = step.node.func is sp.Sum
        if (count := last - first) <= _LONGEST_SUM:
            terms = (term(round(first) + k) for k in range(round(count) + 1))
            return sum(terms, arb(0)) if is_sum else math.prod(terms, start=arb(1))
        # Extrapolation reports no error, so compare two splits of the same series.
        run, join = (self.mp.nsum, operator.add) if is_sum else (self.mp.nprod, operator.mul)
        if self.mp.isfinite(last) or not self.mp.isfinite(first):
            raise NoValue
        whole, rest = (
            run(lambda index: self._as_ball(term(index)).value, [start, last])
            for start in (first, first + 1)
        )
        head = self._as_ball(term(first))
        error = 1e3 * (abs(join(head.value, rest) - whole) + head.error)
        return self._as_number(whole, error + abs(whole) * self.mp.sqrt(4 * self.mp.eps))

    def _integral(self, step: _Step) -> Any:
        integrand, *ends = self._outermost(step)
        low, high = (self._as_ball(end).value for end in ends)
        relative_error = self.mp.sqrt(4 * self.mp.eps)

        def value(at: Any) -> Any:
            try:
                return self._as_ball(integrand(at)).value
            except NoValue:  # the nodes crowd into the ends, where an integrand may be singular
                if min(abs(at - low), abs(at - high)) > relative_error:
                    raise
                return self.mp.zero

        # Quadrature judges its error in absolute terms, so give it a function of order one.
        span = abs(high - low) if self.mp.isfinite(high - low) else 1
        scale = abs(self.mp.quad(lambda at: abs(value(at)), [low, high], maxdegree=2)) or span or 1
        total, error = self.mp.quad(lambda at: value(at) / scale, [low, high], error=True)
        if error > 1e-10:
            raise NoValue
        rounding = max(relative_error, 100 * FLOAT_ROUNDING * self.rounded_floats)
        return self._checked(step, self._as_number(total * scale, scale * (1e3 * error + rounding)))

    def _root(self, step: _Step) -> Any:
        """Newton's method, kept inside a shrinking bracket."""
        unknown, residual, *limits = step.node.args
        root, low, high = (_real(self._of(limit)).mid() for limit in limits)
        for _ in range(300):
            there = self.changed({unknown: root})
            miss = _real(there._of(residual))
            move = miss / _real(there._of(differentiated(residual, unknown))).mid()
            if not move.is_finite():
                break
            if miss.contains(0) or abs(move) <= abs(root) * arb((1, 2 - ctx.prec)):
                return root + arb(0, abs(move).upper())
            low, high = (low, root) if move > 0 else (root, high)
            root = (root - move).mid()
            root = root if low < root < high else ((low + high) / 2).mid()
        raise NoValue


def _real(number: Any) -> Any:
    if isinstance(number, acb) and number.imag != 0:
        raise NoValue
    return number.real


@lru_cache(maxsize=4096)
def decimal_text(number: sp.Float) -> str:
    """The decimal that the author typed: 0.1, not the binary fraction nearest to it."""
    typed_in_python = number._prec == 53 and 1e-300 < abs(float(number)) < 1e300
    return repr(float(number)) if typed_in_python else str(number)


def _absolute(evaluation: Evaluation, step: _Step) -> Any:
    return abs(evaluation._value(step.parts[0]))


_Rule = Callable[[Evaluation, _Step], Any]
_RULES: dict[Any, _Rule] = {
    sp.Add: Evaluation._add,
    sp.Mul: Evaluation._multiply,
    sp.Pow: Evaluation._power,
    sp.exp: Evaluation._exp,
    sp.log: Evaluation._log,
    sp.Abs: _absolute,
    sp.UnevaluatedExpr: Evaluation._add,
    **dict.fromkeys((sp.Min, sp.Max), Evaluation._extreme),
    **dict.fromkeys((sp.sign, sp.Heaviside, sp.DiracDelta), Evaluation._jump),
    **dict.fromkeys((sp.floor, sp.ceiling), Evaluation._whole_part),
}
_OF_THEIR_ARGUMENTS = {*_RULES.values(), Evaluation._relation, Evaluation._truth}
_RULES_BY_KIND: tuple[tuple[Any, _Rule], ...] = (
    (sp.Symbol, Evaluation._symbol),
    (sp.Rational, lambda _, step: arb(fmpq(step.node.p, step.node.q))),
    (sp.Float, Evaluation._float),
    (Named, lambda evaluation, step: evaluation._of(concrete(step.node))),
    (Hole, Evaluation._hole),
    (Subscripted, Evaluation._subscripted),
    (Root, Evaluation._root),
    (sp.Piecewise, Evaluation._piecewise),
    (sp.Integral, Evaluation._integral),
    (sp.Sum | sp.Product, Evaluation._series),
    (sp.Rel, Evaluation._relation),
    (sp.Expr, Evaluation._function),
)
