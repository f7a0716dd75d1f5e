"""Repairs, limits, conditions, numbers and dimensions, and claims that are written wrongly."""

import subprocess
import sys

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Rational, cos, exp, log, oo, sin, sqrt

from gibbsmith import GibbsmithError
from gibbsmith_derive import Claim
from gibbsmith_derive.verify.deadline import within
from gibbsmith_derive.verify.identities import is_identically_zero

x, y, t, a, b, c = sp.symbols("x y t a b c")
UNIT = {x: (0, 1), y: (0, 1), t: (0, 1)}
NEAR = {"domain": UNIT, "limit": {t: 0}}


@pytest.mark.parametrize(
    ("printed", "derived", "edit"),
    [
        (a * x - b * y, a * x + b * y, "change the sign of -b*y"),
        (a * x**2 + y, a * x**3 + y, "read the exponent 3 for 2"),
        (a * x + b * x**2, a * x + b * y**2, "read y for x"),
        (exp(-0.235 * x), exp(-0.253 * x), "read -0.253 for -0.235"),
        (a * x + b * y, a * x + b * y * c, "multiply b*y by c"),
        (a * Abs(x - y), a * (x - y), "brackets for the bars"),
        (a + b * x + c * x**2, c + b * x + a * x**2, "exchange a and c"),
        (2 * x + 7 * x**2 + 5 * x**3, 7 * x + 5 * x**2 + 2 * x**3, "in the order 7, 5, 2"),
        (sqrt(2) * (x + y) + a, sqrt(2) * (2 * x + y) + a, "multiply x by 2"),
        ([x, y], [y, x], "in the order 2, 1"),
    ],
)
def test_one_slip_is_found_and_shown(printed, derived, edit):
    assert edit in Claim("1", printed, derived, UNIT).check(0).repair["edit"]


def test_no_repair_is_made_up():
    assert Claim("1", sin(x) + y, exp(x * y) + log(x), UNIT, hints=x * y).check(0).repair is None


def test_an_approximation_shows_what_it_drops():
    found = Claim("1", a * t, a * sin(t), **NEAR).check(30)
    assert (found.verdict, found.dropped["term"]) == ("approximates", "-a*t**3/6")
    hurried = Claim("1", t, sin(t), **NEAR).check(0).dropped
    assert (hurried["exponent"], hurried["coefficient"]) == (3, pytest.approx(-1 / 6))


LIMITS = {
    "exact": (Claim("1", t * (1 + t), t + t**2, **NEAR), "holds"),
    "wrong last term": (Claim("1", t - t**3 / 3, sin(t), **NEAR), "differs"),
    "slightly wrong": (Claim("1", 1.000001 * t, sin(t), **NEAR), "differs"),
    "right order": (Claim("1", t, sin(t), **NEAR, order=t**3), "approximates"),
    "wrong order": (Claim("1", t, sin(t), **NEAR, order=t**4), "differs"),
    "slow correction": (Claim("1", 1, 1 + t**0.11, **NEAR), "approximates"),
    "one side only": (Claim("1", t, Abs(sin(t)), limit={t: 0}), "differs"),
    "at infinity": (Claim("1", x, sqrt(x**2 + 1), limit={x: oo}), "approximates"),
    "limit": (Claim.tends_to("1", 1, sin(t) / t, **NEAR), "holds"),
    "wrong limit": (Claim.tends_to("1", 1.000001, sin(t) / t, **NEAR), "differs"),
    "logarithm diverges": (Claim.tends_to("1", -oo, log(t), **NEAR), "holds"),
    "wrong infinity": (Claim.tends_to("1", oo, log(t), **NEAR), "differs"),
    "no limit": (Claim.tends_to("1", 0, sin(1 / t), **NEAR), "differs"),
    "power law": (Claim.scales_as("1", t**-0.11, 3 * t**-0.11 + 9, **NEAR), "approximates"),
    "wrong power": (Claim.scales_as("1", t**-0.11, t**-0.110001, **NEAR), "differs"),
    "hidden logarithm": (Claim.scales_as("1", t, t * log(t), **NEAR), "differs"),
    "inequality": (Claim("1", exp(x) > 1 + x, domain=UNIT), "holds"),
    "barely false": (Claim("1", (x - 0.3) ** 2 > 1e-14, domain=UNIT), "differs"),
    "sign rule": (Claim("1", a * b > 0, a / b > 0), "holds"),
    "wrong sign rule": (Claim("1", a > b, a / b > 1), "differs"),
    "rounded": (Claim.number("1", "3.142", sp.pi), "holds"),
    "cut short": (Claim.number("1", "3.141", sp.pi), "differs"),
    "zeros count": (Claim.number("1", "3.140", sp.pi), "differs"),
    "decimal comma": (Claim.number("1", "3,14", sp.pi), "holds"),
    "uncertain": (Claim.number("1", "3.0 ± 0.2", sp.pi), "holds"),
    "units": (Claim.dimensions("1", a * b + c, "J", {a: "N", b: "m", c: "kJ"}), "holds"),
    "mixed units": (Claim.dimensions("1", a + c, "J", {a: "N", c: "J"}), "differs"),
    "unit in exp": (Claim.dimensions("1", exp(a), "1", {a: "K"}), "differs"),
}


@pytest.mark.parametrize("case", LIMITS)
def test_other_kinds_of_claim(case):
    claim, verdict = LIMITS[case]
    assert claim.check(0).verdict == verdict


def test_a_hard_simplification_falls_back_to_numbers():
    angles = sum(sin(k * x + y) ** 2 * cos(x + k * y) for k in range(1, 9))
    claim = Claim("1", angles * sp.tan(x / 2), angles * sin(x) / (1 + cos(x)), UNIT)
    found = claim.check(time_limit=0.1)
    assert (found.verdict, found.method) == ("holds", "high precision")
    assert Claim("1", sin(2 * x), 2 * sin(x) * cos(x), UNIT).check(60).method == "proof"


def test_endless_work_is_stopped_even_if_it_catches_errors():
    def stubborn():
        while True:
            try:
                sum(range(100))
            except Exception:
                continue

    assert within(0.05, stubborn) is None
    assert within(60, lambda: 7) == 7


LEAVES = st.sampled_from([x, y, Rational(3, 2), sp.Integer(-2), x**y, sqrt(x), Abs(x - y), log(y)])
FORMS = st.recursive(
    LEAVES,
    lambda inner: st.builds(
        lambda join, left, right: join(left, right),
        st.sampled_from([sp.Add, sp.Mul, lambda p, q: p / (q**2 + 1), lambda p, q: (p - q) ** 2]),
        inner,
        inner,
    ),
    max_leaves=5,
)


@settings(max_examples=20)
@given(FORMS, st.sampled_from([x, sqrt(x * y), exp(y), Abs(x - y) - x + y]))
def test_a_rewriting_holds_and_a_small_change_does_not(form, change):
    rewritten = sp.expand(form)
    assert Claim("1", rewritten, form, UNIT).check(0).verdict == "holds"
    assert not is_identically_zero(rewritten + change / 10**9 - form)
    assert Claim("1", rewritten + change / 10**9, form, UNIT).check(0).verdict == "differs"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Claim("1", x, "x + 1"), "must be a SymPy expression"),
        (lambda: Claim("1", x), "give derived"),
        (lambda: Claim(x, x, x), "starts with its label"),
        (lambda: Claim("1", [x, y], x), "2 printed lines and 1 derived"),
        (lambda: Claim("1", x > 0, x), "one of its sides is a condition"),
        (lambda: Claim("1", x, x, {x: (1, 0)}), "is empty"),
        (lambda: Claim("1", x, x, {x: (0, float("nan"))}), "needs real ends"),
        (lambda: Claim("1", x, x, [x]), "must be a dict"),
        (lambda: Claim("1", x, y, {x: (0, y), y: (0, x)}), "depend on each other"),
        (lambda: Claim("1", x, x, order=x), "needs its limit"),
        (lambda: Claim("1", x, x, limit={t: 0}), "neither side holds"),
        (lambda: Claim("1", sqrt(-x - 1), sqrt(-x - 2), UNIT), "no point of its domain"),
        (lambda: Claim.number("1", 1.5, x), "as text"),
        (lambda: Claim.dimensions("1", x, "furlongs per", {}), "is not a unit"),
        (lambda: Claim.definition("1", ""), "needs its reason"),
    ],
)
def test_a_wrongly_written_claim_is_an_error_and_not_a_verdict(make, message):
    with pytest.raises(GibbsmithError, match=message):
        make().check(0)


def test_the_checker_loads_only_when_it_is_asked_for():
    code = "import sys, gibbsmith_derive; sys.exit('gibbsmith_derive.verify' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
