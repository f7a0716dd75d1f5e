"""Evaluate an expression in mpmath, with a bound on the rounding error of every step.

The bound is what tells a real difference from cancellation, whatever the scale.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import mpmath
import sympy as sp
from mpmath.libmp import NoConvergence

from gibbsmith.errors import ModelError
from gibbsmith_derive.notation import Named
from gibbsmith_derive.verify.forms import Root, concrete, differentiated

# A Python float in a claim may have been through a few dozen operations already.
FLOAT_ROUNDING = 2.0**-47
_LARGEST_ARGUMENT_BITS = 2000
_LONGEST_SUM = 20_000
_ELEMENTARY = (
    *("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "coth", "sech", "csch", "asinh", "acosh", "atanh", "erf", "erfc"),
)
_ORDERINGS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class Ball(NamedTuple):
    """An mpmath number, and how far from it the true one may be."""

    value: Any
    error: Any

    @property
    def is_nonzero(self) -> bool:
        """Whether it is clear of zero, with a margin because the bound is of first order."""
        return bool(abs(self.value) > 4 * self.error)

    def minus(self, other: "Ball") -> "Ball":
        return Ball(self.value - other.value, self.error + other.error)


Point = Mapping[sp.Symbol, Fraction | Ball]


class NoValue(ArithmeticError):
    """A pole, an overflow, or too little precision to tell."""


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
        self.rounding = self.mp.ldexp(1, 2 - self.mp.prec)
        self.known: dict[sp.Basic, Any] = {}
        self.logarithms: dict[sp.Basic, Any] = {}
        self.left_the_reals: list[sp.Basic] = []
        self.tied = False  # a branch was chosen on a value that is zero within its error

    def __call__(self, node: sp.Basic) -> Any:
        """A Ball for a quantity, a bool for a condition."""
        result = self.known.get(node)
        if result is None:
            try:
                result = self.known[node] = self._compute(node)
            except (ZeroDivisionError, OverflowError, NoConvergence) as error:
                raise NoValue from error
        return result

    def _compute(self, node: sp.Basic) -> Any:
        if node.is_Symbol:
            value = self.point[node]
            return value if isinstance(value, Ball) else self._ratio(*value.as_integer_ratio())
        if node.is_Rational:
            return self._ratio(node.p, node.q)
        if node.is_Add:
            return self._add([self(term) for term in node.args])
        if node.is_Mul:
            return self._multiply([self(factor) for factor in node.args])
        if node.is_Float:
            return self._float(node)
        if isinstance(node, Named):
            return self(concrete(node))
        if not isinstance(node, sp.Expr):
            return self._truth(node)
        if not node.args or isinstance(node, sp.CRootOf):
            return self._constant(node)
        rule = _RULES.get(node.func, Evaluation._function)
        result = rule(self, node)
        if not self.mp.isfinite(result.value) or not self.mp.isfinite(result.error):
            raise NoValue
        if self.mp.im(result.value):
            self.left_the_reals.append(node)
        return result

    def _rounded(self, value: Any, error: Any = 0) -> Ball:
        return Ball(value, abs(value) * self.rounding + error)

    def _exact(self, value: Any) -> Ball:
        return Ball(self.mp.mpf(value), self.mp.zero)

    def _ratio(self, numerator: int, denominator: int) -> Ball:
        if denominator == 1 and numerator.bit_length() < self.mp.prec:
            return self._exact(numerator)
        return self._rounded(self.mp.mpf(numerator) / denominator)

    def _float(self, node: sp.Float) -> Ball:
        value = self.mp.mpf(decimal_text(node))
        if self.mp.isint(value) and abs(value) < 1e9:
            return self._exact(value)
        return self._rounded(value, abs(value) * FLOAT_ROUNDING if self.rounded_floats else 0)

    def _constant(self, node: sp.Expr) -> Ball:
        if node in (sp.oo, -sp.oo):
            return self._exact(float(node))
        if not node.is_finite:
            raise NoValue
        return self._rounded(self._from_sympy(node))

    def _from_sympy(self, number: sp.Expr) -> Any:
        real, imaginary = number.evalf(self.digits + 5).as_real_imag()
        if not (real.is_Number and imaginary.is_Number):
            raise ModelError(f"{number.func.__name__} has no numerical value")
        if not (real.is_finite and imaginary.is_finite):
            raise NoValue
        return self.mp.mpc(real, imaginary) if imaginary else self.mp.convert(real)

    def _add(self, terms: Sequence[Ball]) -> Ball:
        total = self.mp.fsum(term.value for term in terms)
        size = self.mp.fsum((term.value for term in terms), absolute=True)
        return Ball(total, self.mp.fsum(term.error for term in terms) + size * self.rounding)

    def _multiply(self, factors: Sequence[Ball]) -> Ball:
        value, error = factors[0]
        for factor, spread in factors[1:]:
            error = (
                error * (abs(factor) + spread) + abs(value) * spread
                if spread
                else error * abs(factor)
            )
            value = value * factor
        return self._rounded(value, error)

    def _power(self, node: sp.Pow) -> Ball:
        base, exponent = self(node.base), self._argument(node.exp)
        if not base.is_nonzero:
            if self.mp.re(exponent.value) <= 0:
                raise NoValue
            return Ball(self.mp.zero, (5 * base.error) ** self.mp.re(exponent.value))
        spread = abs(exponent.value) * base.error / abs(base.value)
        if node.exp.is_Integer:
            return self._scaled(base.value ** int(node.exp), spread)
        exponent_error = exponent.error + abs(exponent.value) * self.rounding
        spread += exponent_error * (abs(self.mp.mag(base.value)) + 4)
        if self.mp.im(base.value) or self.mp.re(base.value) < 0:
            return self._scaled(base.value**exponent.value, spread)
        if node.base not in self.logarithms:  # derivatives hold many powers of one base
            self.logarithms[node.base] = self.mp.ln(base.value)
        return self._scaled(self.mp.exp(exponent.value * self.logarithms[node.base]), spread)

    def _scaled(self, value: Any, relative_error: Any) -> Ball:
        if relative_error > 0.3:
            raise NoValue
        return self._rounded(value, 1.5 * abs(value) * relative_error)

    def _exp(self, node: sp.exp) -> Ball:
        argument = self._argument(node.args[0])
        return self._scaled(self.mp.exp(argument.value), argument.error)

    def _log(self, node: sp.log) -> Ball:
        argument = self(node.args[0])
        if not argument.is_nonzero:
            raise NoValue
        return self._rounded(self.mp.ln(argument.value), 1.5 * argument.error / abs(argument.value))

    def _argument(self, node: sp.Expr) -> Ball:
        argument = self(node)
        if self.mp.mag(argument.value) > _LARGEST_ARGUMENT_BITS:
            raise NoValue
        return argument

    def _function(self, node: sp.Expr) -> Ball:
        """Any other function: its error is how far it moves when its arguments do."""
        name = node.func.__name__
        if not all(isinstance(argument, sp.Expr) for argument in node.args):
            raise ModelError(f"{name} has no numerical value here: write it out")

        def call(values: Sequence[Any]) -> Any:
            try:
                if name in _ELEMENTARY:
                    return getattr(self.mp, name)(*values)
                if any(abs(value) > 1e4 for value in values):  # their series would take for ever
                    raise NoValue
                return self._from_sympy(node.func(*map(self._to_sympy, values)))
            except ModelError:
                raise
            except (ValueError, AttributeError) as error:  # a pole, or a complex argument
                raise NoValue from error

        arguments = [self._argument(argument) for argument in node.args]
        values = [argument.value for argument in arguments]
        result, error = call(values), self.mp.zero
        for index, (value, spread) in enumerate(arguments):
            if spread > 0.01 * max(1, abs(value)) or (spread > 0.01 and name in _ELEMENTARY[:6]):
                raise NoValue
            if spread:
                error += 2 * abs(
                    call([*values[:index], value + spread, *values[index + 1 :]]) - result
                )
        return self._rounded(result, error)

    def _to_sympy(self, value: Any) -> sp.Expr:
        if self.mp.im(value):
            return self._to_sympy(value.real) + sp.I * self._to_sympy(value.imag)
        value = self.mp.re(value)
        return sp.Integer(int(value)) if self.mp.isint(value) else sp.Float(value, self.digits + 5)

    def _real(self, ball: Ball) -> Any:
        if abs(self.mp.im(ball.value)) > 4 * ball.error:
            raise NoValue
        return self.mp.re(ball.value)

    def _sign_of(self, ball: Ball, note_tie: bool = True) -> int:
        if ball.is_nonzero:
            return 1 if self._real(ball) > 0 else -1
        self.tied |= note_tie
        return 0

    def _truth(self, node: sp.Basic) -> bool:
        if node.is_Relational:
            gap = self(node.lhs).minus(self(node.rhs))
            sign = self._sign_of(gap, note_tie=node.rel_op not in ("==", "!="))
            return _ORDERINGS[node.rel_op](sign, 0)
        return bool(node.func(*map(self, node.args)) if node.args else node)

    def _piecewise(self, node: sp.Piecewise) -> Ball:
        for value, condition in node.args:
            if self(condition):
                return self(value)
        raise NoValue

    def _extreme(self, node: sp.Expr) -> Ball:
        balls = [self(argument) for argument in node.args]
        choose = max if node.func is sp.Max else min
        best = choose(balls, key=self._real)
        rivals = [ball for ball in balls if not ball.minus(best).is_nonzero]
        return Ball(best.value, 5 * max(ball.error for ball in rivals))

    def _abs(self, node: sp.Abs) -> Ball:
        value, error = self(node.args[0])
        return Ball(abs(value), error)

    def _step(self, node: sp.Expr) -> Ball:
        sign = self._sign_of(self(node.args[0]))
        if node.func is sp.DiracDelta:
            return self._exact(0)
        return self._exact(sign if node.func is sp.sign else (1 + sign) / 2)

    def _whole_part(self, node: sp.Expr) -> Ball:
        ball = self._argument(node.args[0])
        value = self._real(ball)
        if ball.error:
            self._sign_of(Ball(value - self.mp.nint(value), ball.error))
        return self._exact(self.mp.floor(value) if node.func is sp.floor else self.mp.ceil(value))

    def _at(self, symbol: sp.Symbol, value: Any) -> "Evaluation":
        point = {**self.point, symbol: Ball(value, self.mp.zero)}
        return Evaluation(point, self.digits, self.rounded_floats)

    def _outermost(self, node: sp.Expr) -> tuple[Callable[[Any], Ball], Ball, Ball]:
        """The body of a sum or an integral as a function of its last variable, and the limits."""
        *inner, outer = node.limits
        if len(outer) != 3:
            raise ModelError(f"{node} needs limits: give them, or call .doit()")
        body = node.func(node.function, *inner) if inner else node.function
        return lambda value: self._at(outer[0], value)(body), self(outer[1]), self(outer[2])

    def _series(self, node: sp.Expr) -> Ball:
        term, first, last = self._outermost(node)
        is_sum = node.func is sp.Sum
        if last.value - first.value <= _LONGEST_SUM:
            indices = range(int(self.mp.nint(first.value)), int(self.mp.nint(last.value)) + 1)
            terms = [term(self.mp.mpf(index)) for index in indices]
            return self._add(terms) if is_sum else self._multiply([self._exact(1), *terms])
        # Extrapolation reports no error, so compare two splits of the same series.
        run, join = (self.mp.nsum, operator.add) if is_sum else (self.mp.nprod, operator.mul)
        if self.mp.isfinite(last.value) or not self.mp.isfinite(first.value):
            raise NoValue
        whole = run(lambda index: term(index).value, [first.value, last.value])
        rest = run(lambda index: term(index).value, [first.value + 1, last.value])
        head = term(first.value)
        error = 1e3 * (abs(join(head.value, rest) - whole) + head.error)
        return self._rounded(whole, error + abs(whole) * self.mp.sqrt(self.rounding))

    def _integral(self, node: sp.Integral) -> Ball:
        integrand, low, high = self._outermost(node)
        relative_errors = [self.mp.sqrt(self.rounding)]

        def value(at: Any) -> Any:
            try:
                return integrand(at).value
            except NoValue:  # the nodes crowd into the ends, where an integrand may be singular
                if min(abs(at - low.value), abs(at - high.value)) > relative_errors[0]:
                    raise
                return self.mp.zero

        if self.rounded_floats:
            relative_errors.append(100 * FLOAT_ROUNDING)
        # Quadrature judges its error in absolute terms, so give it a function of order one.
        ends = [end.value for end in (low, high) if self.mp.isfinite(end.value)]
        span = abs(ends[1] - ends[0]) if len(ends) == 2 else 1
        rough = self.mp.quad(lambda at: abs(value(at)), [low.value, high.value], maxdegree=2)
        scale = abs(rough) or span or 1
        total, error = self.mp.quad(
            lambda at: value(at) / scale, [low.value, high.value], error=True
        )
        if error > 1e-10:
            raise NoValue
        return Ball(total * scale, scale * (1e3 * error + max(relative_errors)))

    def _root(self, node: Root) -> Ball:
        """Newton's method, kept inside a shrinking bracket."""
        unknown, residual = node.args[:2]
        root, low, high = (self._real(self(limit)) for limit in node.args[2:])
        for _ in range(300):
            there = self._at(unknown, root)
            miss, slope = there(residual), self._real(there(differentiated(residual, unknown)))
            step = self._real(miss) / slope
            if not miss.is_nonzero or abs(step) <= abs(root) * self.rounding:
                return self._rounded(root, abs(step) + miss.error / abs(slope))
            low, high = (low, root) if step > 0 else (root, high)
            root = root - step if low < root - step < high else (low + high) / 2
        raise NoValue


def decimal_text(number: sp.Float) -> str:
    """The decimal that the author typed: 0.1, not the binary fraction nearest to it."""
    typed_in_python = number._prec == 53 and 1e-300 < abs(float(number)) < 1e300
    return repr(float(number)) if typed_in_python else str(number)


_RULES: dict[Any, Callable[[Evaluation, Any], Ball]] = {
    sp.Pow: Evaluation._power,
    sp.exp: Evaluation._exp,
    sp.log: Evaluation._log,
    sp.Abs: Evaluation._abs,
    sp.UnevaluatedExpr: lambda evaluation, node: evaluation(node.args[0]),
    sp.Piecewise: Evaluation._piecewise,
    sp.Integral: Evaluation._integral,
    Root: Evaluation._root,
    **dict.fromkeys((sp.Min, sp.Max), Evaluation._extreme),
    **dict.fromkeys((sp.sign, sp.Heaviside, sp.DiracDelta), Evaluation._step),
    **dict.fromkeys((sp.floor, sp.ceiling), Evaluation._whole_part),
    **dict.fromkeys((sp.Sum, sp.Product), Evaluation._series),
}
