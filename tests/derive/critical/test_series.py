import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from gibbsmith import ModelError
from gibbsmith_derive.calculus.series import Precision, Series

ONE = sp.S.One


def series(terms, highest, **nominal):
    precision = Precision(sp.S(highest), {sp.Symbol(k): sp.S(v) for k, v in nominal.items()})
    return Series.of([(sp.S(power), sp.S(value)) for power, value in terms.items()], precision)


def test_reversion_gives_the_catalan_numbers():
    reverted = series({1: 1, 2: -1}, 6).reverted()
    assert reverted.terms == {n + 1: sp.catalan(n) for n in range(6)}
    assert reverted.dropped == 7


def test_reversion_keeps_powers_symbolic():
    a, q = sp.symbols("a q")
    reverted = series({1: 1, 1 + q: a}, 2, q="2/5").reverted()
    assert reverted.terms == {1: 1, 1 + q: -a, 1 + 2 * q: sp.expand(a**2 * (1 + q))}
    assert reverted.dropped == 1 + 3 * q


@settings(max_examples=8)
@given(st.integers(6, 19), st.integers(1, 9), st.integers(1, 9))
def test_the_error_of_a_reversion_has_the_order_that_it_claims(tenths, a, b):
    power = 1 + sp.Rational(tenths, 10)
    forward = series({1: 1, power: -sp.Rational(a, 5), sp.Rational(9, 4): -sp.Rational(b, 5)}, 3)
    reverted, v = forward.reverted(), sp.Symbol("v", positive=True)
    there, back = (sp.lambdify(v, s.as_expression(v), "mpmath") for s in (forward, reverted))
    with mpmath.workdps(450):
        small, smaller = (abs(back(there(u)) - u) for u in map(mpmath.mpf, ("1e-80", "1e-81")))
        assert float(mpmath.log10(small / smaller)) == pytest.approx(float(reverted.dropped), 1e-3)


def test_a_product_is_no_better_than_its_factors():
    rough = Series.of([(ONE, ONE)], Precision(sp.S(9), {}), dropped=sp.Rational(3, 2))
    product = rough * series({2: 1, 3: 5}, 9)
    assert (product.terms, product.dropped) == ({3: 1}, sp.Rational(7, 2))


def test_powers_follow_the_binomial_series():
    root = series({2: 4, 3: 4}, 3) ** sp.Rational(1, 2)
    assert (root.terms, root.dropped) == ({1: 2, 2: 1, 3: -sp.Rational(1, 4)}, 4)
    square = series({1: 1, 2: 1}, 9) ** sp.S(2)
    assert (square.terms, square.dropped) == ({2: 1, 3: 2, 4: 1}, sp.oo)


def test_only_a_scaled_series_is_reverted():
    with pytest.raises(ModelError, match="first scale it"):
        series({1: 2, 2: 1}, 3).reverted()
