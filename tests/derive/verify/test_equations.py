"""Equations of every awkward kind: true ones must hold, and false ones must not."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Max, Piecewise, Rational, cos, exp, log, sin, sqrt
from sympy.physics import units

from gibbsmith_derive.notation import at, derivative, implicit, named
from gibbsmith_derive.verify import Claim

x, y, z, a, b = sp.symbols("x y z a b")
n, k = sp.symbols("n k", integer=True, positive=True)
f, g = sp.symbols("f g", cls=sp.Function)
UNIT = {x: (0, 1)}
CUBE = {x: (0, 1), y: (0, 1), z: (0, 1)}
ONE = sin(x) ** 2 + cos(x) ** 2  # a 1 that SymPy does not cancel
TINY = Rational(1, 10**200)
CUBE_ROOT = implicit("u", lambda u: u**3 - x, guess=1, bounds=(0, sp.oo))


def inside(value, centre, width):
    return (value > centre) & (value < centre + width)


TRUE = {
    "polynomial": ((x + 1) ** 2, x**2 + 2 * x + 1, UNIT),
    "zero": (0, ONE - 1, UNIT),
    "tiny scale": (TINY * ONE, TINY, UNIT),
    "huge scale": (exp(500 * x) * ONE, exp(500 * x), UNIT),
    "cancellation": ((1 - cos(x)) / x**2, 2 * sin(x / 2) ** 2 / x**2, {x: (1e-200, 1e-190)}),
    "Planck": (1 / (exp(x) - 1), (sp.coth(x / 2) - 1) / 2, {x: (0, 1e7)}),
    "pole": (1 / (2 * x - 1) + 1 / (2 * x + 1), 4 * x / (4 * x**2 - 1), {x: (-1, 1)}),
    "removable pole": ((x**2 - 1) / (x - 1), x + 1, {x: (0, 2)}),
    "decimals": (0.1 * x + 0.2 * x, 3 * x / 10, UNIT),
    "float exponent": (x ** (1 / 3), x ** Rational(1, 3), {x: (0, 1e6)}),
    "float derivative": (1.89 * 0.89 * x**-0.11, sp.diff(x ** (2 - 0.11), x, 2), UNIT),
    "float root": (2**0.5 * x, sqrt(2) * x, UNIT),
    "expanded floats": (sp.expand((x - 0.1) ** 10), (x - 0.1) ** 10, UNIT),
    "float zero": (0, sp.expand((x - 0.1) ** 3) - (x - 0.1) ** 3, UNIT),
    "float threshold": (Piecewise((1, x < 0.3), (2, True)), 1 + sp.Heaviside(10 * x - 3), UNIT),
    "logs, no domain": (log(a * b), log(a) + log(b), {}),
    "roots, no domain": (sqrt(a) * sqrt(b), sqrt(a * b), {}),
    "powers, no domain": ((a * x) ** b, a**b * x**b, UNIT),
    "bars, positive side": (Abs(x), x, UNIT),
    "derivative of bars": (3 * x * Abs(x), sp.diff(Abs(x) ** 3, x), {x: (-1, 1)}),
    "delta": (6 * Abs(x), derivative(Abs(x) ** 3, x, x), {x: (-1, 1)}),
    "same name": (2 * x, sp.diff(sp.Symbol("x", positive=True) ** 2), {"x": (0, 1)}),
    "dependent ends": (Abs(x - b), x - b, {x: (b, 2 * b), b: (1, 5)}),
    "listed values": (x**2, 1, {x: {-1, 1}}),
    "fixed value": (sin(x), 0, {x: sp.pi}),
    "interval": (Abs(x), -x, {x: sp.Interval(-sp.oo, 0)}),
    "narrow domain": (Abs(x - 10**20), x - 10**20, {x: (10**20, 10**20 + 1)}),
    "mostly unreal": (sqrt(x - 0.999) * ONE, sqrt(x - 0.999), UNIT),
    "integers": (cos(sp.pi * n) ** 2 * ONE, 1, {}),
    "sum": (n * (n + 1) / 2, sp.Sum(k, (k, 1, n)), {}),
    "series": (exp(x) - 1, sp.Sum(x**k / sp.factorial(k), (k, 1, sp.oo)), UNIT),
    "integral": (sp.erf(x) * sqrt(sp.pi) / 2, sp.Integral(exp(-(y**2)), (y, 0, x)), UNIT),
    "special function": (sp.gamma(x + 1), x * sp.gamma(x), {x: (0, 5)}),
    "tower": (exp(exp(exp(x))) * ONE, exp(exp(exp(x))), {}),
    "complex": (exp(sp.I * x), cos(x) + sp.I * sin(x), UNIT),
    "unspecified": (f(x) * g(x).diff(x) + g(x) * f(x).diff(x), sp.Derivative(f(x) * g(x), x), {}),
    "chain rule": (f(g(x)).diff(x) * ONE, derivative(f(g(x)), x), {}),
    "scaling form": (x * f(y / x).diff(x), -y * f(y / x).diff(y) * ONE, CUBE),
    "names": (6 * x, derivative(named("cube", x**3), x, x), UNIT),
    "at": (12, at(derivative(x**3, x), x, 2), {}),
    "implicit": (x ** Rational(-2, 3) / 3, derivative(CUBE_ROOT, x), {x: (0.1, 9)}),
    "equations": (sp.Eq(y, 2 * x), sp.Eq(y, x * (1 + ONE)), UNIT),
    "matrix": (sp.Matrix([y, x]), sp.Matrix([x * y]).jacobian([x, y]), {}),
    "other numbers": (Fraction(1, 4), np.float64(0.25), {}),
    "units": (units.meter * (x + 1), units.meter * x + units.meter, UNIT),
    "indefinite": (x**2 / 2, sp.Integral(x, x), UNIT),
    "root of a polynomial": (sp.CRootOf(x**5 - x - 1, 0) ** 5, sp.CRootOf(x**5 - x - 1, 0) + 1, {}),
    "huge power": (x ** (10**9) * ONE, x ** (10**9), UNIT),
    "indexed": (sp.IndexedBase("A")[n] * ONE, sp.IndexedBase("A")[n], {}),
}
FALSE = {
    "one part in a million": (x * (1 + 1e-6), x, UNIT),
    "one part in 10^12": (x * (1 + 1e-12), x, UNIT),
    "exponent": (x**0.325001, x**0.325, UNIT),
    "rounded constant": (0.333333 * x, x / 3, UNIT),
    "tiny offset": (ONE + TINY, 1, UNIT),
    "tiny float offset": (1.5 * x + 1e-30, 1.5 * x, UNIT),
    "tiny scale": (1e-60 * x, 2e-60 * x, UNIT),
    "beside a huge term": (10**40 * ONE + x, 10**40, UNIT),
    "tiny domain": (sin(x), x, {x: (1e-40, 1e-39)}),
    "far tail": (sp.tanh(x), 1, {x: (40, 50)}),
    "other side of zero": (Abs(x), x, {x: (-1e-9, 1)}),
    "no domain": (sqrt(a**2), a, {}),
    "log of a negative": (2 * log(x), log(x**2), {x: (-1, 1)}),
    "domain over assumption": (Abs(x), sp.Symbol("x", positive=True), {x: (-1, 1)}),
    "last sliver": (ONE + Max(0, x - 0.9999999), 1, UNIT),
    "window": (Piecewise((2, inside(x, 0.437, 1e-9)), (ONE, True)), 1, UNIT),
    "tent": (ONE + Max(0, 1e-8 - Abs(x - 0.61)), 1, UNIT),
    "hidden window": (Max(0, sp.expand((x - Rational(3, 7)) * (0.42858 - x))) + ONE, 1, UNIT),
    "peak": (ONE * (1 + exp(-1e14 * (x - 0.3) ** 2)), 1, UNIT),
    "peak in a plane": (ONE * (1 + exp(-1e14 * ((x - 0.3) ** 2 + (y - 0.8) ** 2))), 1, CUBE),
    "disc": (Piecewise((2, (x - 0.3) ** 2 + (y - 0.7) ** 2 < 1e-10), (1, True)), 1, CUBE),
    "box": (
        Piecewise(
            (2, inside(x, 0.2, 1e-5) & inside(y, 0.5, 1e-5) & inside(z, 0.9, 1e-5)), (1, True)
        ),
        1,
        CUBE,
    ),
    "diagonal": (Piecewise((2, Abs(x - y) < 1e-9), (1, True)), 1, CUBE),
    "corner": (Max(x + y + z, 0.001), x + y + z, CUBE),
    "far corner": (sp.Min(x * y * z, 0.999), x * y * z, CUBE),
    "one point": (Piecewise((2, sp.Eq(x, Rational(1, 4))), (1, True)), 1, UNIT),
    "one integer": (Piecewise((2, sp.Eq(n, 777)), (1, True)), 1, {n: (1, 1000)}),
    "far away": (sp.Min(x, 1e25), x, {}),
    "step": (sp.floor(x + 1e-7), 0, UNIT),
    "branch of atan": (sp.atan(sp.tan(x)), x, {x: (0, 1.5708)}),
    "missing branch": (Piecewise((x, x < 0.99)), x, UNIT),
    "zeros on a grid": (x + sin(1000 * sp.pi * x), x, UNIT),
    "division by zero": (x + sp.zoo, x, UNIT),
    "infinite": (sp.oo, 1, {}),
    "unspecified": (f(x).diff(x) * g(x).diff(x), sp.Derivative(f(x) * g(x), x), {}),
    "integral": (x**2 / 2 + 1e-6, sp.Integral(y, (y, 0, x)), UNIT),
    "implicit": (x ** Rational(-2, 3) / 2, derivative(CUBE_ROOT, x), {x: (0.1, 9)}),
    "equations": (sp.Eq(y, 2 * x), sp.Eq(y, 3 * x), UNIT),
    "long exponent": (named("c", Rational(189, 100)) ** Rational(10**6 + 1, 10**6), 1.89, {}),
    "number in an unused branch": (Piecewise((sqrt(x), x > 0.5), (x**-2.5, True)), exp(-x), UNIT),
    "second line": ([x, y], [x, 2 * y], {}),
}


@pytest.mark.parametrize("case", TRUE)
def test_a_true_equation_holds(case):
    assert Claim(case, *TRUE[case]).check(time_limit=0).verdict == "holds"


@pytest.mark.parametrize("case", FALSE)
def test_a_false_equation_differs(case):
    assert Claim(case, *FALSE[case]).check(time_limit=0).verdict == "differs"


def test_the_counterexample_can_be_checked_by_hand():
    printed, derived = x**2 * y + 1e-6 * x, x**2 * y
    found = Claim("1", printed, derived, CUBE).check().counterexample
    point = {sp.Symbol(name): value for name, value in found["point"].items()}
    assert found["printed"] == pytest.approx(float(printed.subs(point)), rel=1e-12)
    assert found["derived"] == pytest.approx(float(derived.subs(point)), rel=1e-12)
    assert found["difference"] == pytest.approx(1e-6 * point[x], rel=1e-12)


@settings(max_examples=15)
@given(st.floats(0.001, 0.999), st.integers(2, 10), st.integers(-30, 30))
def test_a_window_is_found_wherever_it_lies(start, narrowness, decade):
    scale = 10.0**decade
    window = inside(x, start * scale, scale * 10.0**-narrowness)
    printed = Piecewise((x * (1 + 1e-6), window), (x, True))
    found = Claim("1", printed, x, {x: (0, scale)}).check(0).counterexample
    assert window.subs(x, found["point"]["x"])
