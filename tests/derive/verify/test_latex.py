"""LaTeX is read as the expression that was meant, or refused at the place of the doubt."""

from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Rational, exp, log, sqrt

from gibbsmith import ModelError
from gibbsmith_derive import Claim, derivative, named
from gibbsmith_derive.verify.balls import Evaluation
from gibbsmith_derive.verify.latex import Vocabulary, read

NAMES = "R T v a b x y Tc rho rho_c x1 x2 k12 omega epsilon ΔH cv0 xi c_p^0 T_star x_bar lambda"
SYMBOLS = sp.symbols(NAMES, positive=True)
R, T, v, a, b, x, y, Tc, rho, rhoc, x1, x2, k12, omega, eps, dH, cv0, xi, cp0, Ts, xb, lam = SYMBOLS
KNOWN = Vocabulary(SYMBOLS, {})

SPELLINGS = {
    r"\frac{RT}{v-b}": R * T / (v - b),
    r"\dfrac{a}{v(v+b)+b(v-b)}": a / (v * (v + b) + b * (v - b)),
    r"p = \frac{R\,T}{v - b} - \frac{a}{v^2}\,,": R * T / (v - b) - a / v**2,
    r"$$ {RT \over v-b} $$": R * T / (v - b),
    "\\begin{align} p &= a \\nonumber \\\\ &\\quad + b. \\label{eq:p} \\end{align}": a + b,
    "a % the attraction\n + b": a + b,
    r"RT_c^2": R * Tc**2,
    r"RT^2_{\mathrm{c}}": R * Tc**2,
    r"T_{\rm c}/T": Tc / T,
    r"\rho/\rho_\text{c} - 1": rho / rhoc - 1,
    "ρ·R − ω": rho * R - omega,
    r"\frac12 x + \frac ab": x / 2 + a / b,
    r"\tfrac{1}{2}ab^2": a * b**2 / 2,
    r"\frac{{R{T_c}{}^2}}{a}{\left( {1 + x} \right)^2}": R * Tc**2 / a * (1 + x) ** 2,
    r"2^x 3^y": 2**x * 3**y,
    r"x^2y": x**2 * y,
    r"-x^2": -(x**2),
    r"x_1x_2(1-k_{12})": x1 * x2 * (1 - k12),
    r"x_1^2 k_{1,2}": x1**2 * k12,
    r"\left[1+\omega\left(1-\sqrt{T/T_c}\right)\right]^2": (1 + omega * (1 - sqrt(T / Tc))) ** 2,
    r"\Bigl\{ a + \big( b - x \big) \Bigr\}^{-1}": 1 / (a + b - x),
    r"\sqrt[3]{x} \sqrt2": x ** Rational(1, 3) * sqrt(2),
    r"2\sqrt{2}b": 2 * sqrt(2) * b,
    r"T^{3/2} + T^\frac{1}{2}": T ** Rational(3, 2) + sqrt(T),
    r"RT\ln x": R * T * log(x),
    r"x\ln x+(1-x)\ln(1-x)": x * log(x) + (1 - x) * log(1 - x),
    r"\ln\frac{v}{v-b}": log(v / (v - b)),
    r"\ln x \ln y": log(x) * log(y),
    r"\ln x^2 + \ln^2 x": 2 * log(x) + log(x) ** 2,
    r"\ln|x-y|": log(Abs(x - y)),
    r"ln(x) + \mathrm{exp}(y)": log(x) + exp(y),
    r"\log_{10} x + \lg y": log(x, 10) + log(y, 10),
    r"\exp\!\left(-\frac{\Delta H}{RT}\right)": exp(-dH / (R * T)),
    r"e^{-x} + \mathrm{e}^y": exp(-x) + exp(y),
    r"\left|x-y\right|^a \lvert a-b \rvert": Abs(x - y) ** a * Abs(a - b),
    r"a/(RT) + a/b/x": a / (R * T) + a / b / x,
    r"a \times b \cdot x * y": a * b * x * y,
    r"0.45724\,a + 1{,}5 b": 0.45724 * a + 1.5 * b,
    r"1.5\times10^{-3}T + 2e-3 a + 12\,000": 0.0015 * T + 0.002 * a + 12000,
    r"\varepsilon\xi\lambda\pi": eps * xi * lam * sp.pi,
    r"c_{v0} + c_p^0 + c_p^{\circ}": cv0 + 2 * cp0,
    r"T^* \bar{x} T^{\ast}": Ts**2 * xb,
    r"\sum_{i=1}^{2} x_i \ln x_i + a": x1 * log(x1) + x2 * log(x2) + a,
    r"\sum_i\sum_j x_ix_j": x1**2 + 2 * x1 * x2 + x2**2,
    r"\sum_{i} \sum_{j \neq i} x_i^2 x_j": x1**2 * x2 + x2**2 * x1,
    r"\sum_{i=1}^N \sum_{j>i} x_i^2 x_j": x1**2 * x2,
    r"\prod_{k=1}^{3} (x + k)": (x + 1) * (x + 2) * (x + 3),
    r"\max(x, y)": sp.Max(x, y),
}
# The place that the error points at is marked by a §.
REFUSED = {
    r"a§/RT": "ambiguous",
    r"1§/2x": "ambiguous",
    r"a§/v(v-b)": "ambiguous",
    r"\ln §xy": "ambiguous",
    r"\ln §x/y": "ambiguous",
    r"\ln §2x": "ambiguous",
    r"\ln(1+x)§^2": "of ln or of its argument",
    r"§\sin^{-1} x": "inverse",
    r"x^2§3": "ambiguous",
    r"x_1§2": "ambiguous",
    r"x^0§.5": "",
    r"2§\frac{1}{2}": "belong to the number",
    r"1.234§(5)": "belong to the number",
    r"a§(T)": "may hold an argument",
    r"§{a+b}x": "braces do not show",
    r"|a|b§|x|": "may be nested",
    r"R§q": "q is not a name",
    r"§T_r": "T_r is not a name",
    r"§x^{(1)}": "not a name",
    r"§x_i": "x_i is not a name",
    r"a §\pm b": "two equations",
    r"§\int x": r"\int is unknown",
    r"a §\\ b": "out of place",
    r"a + b §\quad (3)": "out of place",
    r"\frac{a}{b§": "ends too soon",
    r"\left(a+b\right§]": "another kind",
    r"a - §- b": "out of place",
    r"x^a§^b": "second script",
    r"p = a §= b": "a chain of equations",
    r"§\sum_{i=1}^{3} x_i": "runs from 1 to 2",
    r"\prod_i x_i §a": "ambiguous",
    r"§\frac{\partial a}{\partial T}": "is not known",
    r"§\frac{1}{x-x}": "divides by zero",
    r"9^{§9^{9^9}}": "too large",
    "§\frac{a}{b}": "raw string",
    "a§\rho": "raw string",
    "§__import__('os')": "out of place",
    "(" * 30 + "§(x" + ")" * 31: "nested",
}


def agree(found, wanted):
    point = {symbol: Fraction(7 + 3 * k, 31 + k) for k, symbol in enumerate(SYMBOLS)}
    left, right = Evaluation(point, 30)(found).value, complex(wanted.subs(point).n(30))
    return abs(left - right) <= 1e-13 * (1 + abs(right))


@pytest.mark.parametrize("text", SPELLINGS)
def test_hand_style_spellings(text):
    assert agree(read(text, KNOWN).expression, SPELLINGS[text])


@pytest.mark.parametrize("marked", REFUSED)
def test_a_doubt_is_an_error_at_its_place(marked):
    with pytest.raises(ModelError) as caught:
        read(marked.replace("§", ""), KNOWN)
    assert REFUSED[marked] in str(caught.value)
    assert f"at character {marked.index('§') + 1}:" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "names"),
    [("RT", "R T RT"), ("T_c", "Tc T_c"), ("e^x", "e x"), ("a^r", "a r a_r"), ("2e-3", "e")],
)
def test_names_that_collide_are_never_chosen_between(text, names):
    with pytest.raises(ModelError, match="may be"):
        read(text, Vocabulary(sp.symbols(names, seq=True), {}))


@pytest.mark.parametrize("text", ["x+" * 3000 + "x", r"\ln " * 500 + "x", r"\sum_i " * 500 + "x"])
def test_length_and_depth_are_limited(text):
    with pytest.raises(ModelError, match=r"characters long|too deeply"):
        read(text, KNOWN)


LEAVES = st.sampled_from([*SYMBOLS, *map(sp.S, (2, -3, 10, 0.25, 1.5e-7, "2/3", "pi", "E"))])
JOINS = [
    *(sp.Add, sp.Mul, lambda p, q: p - q, lambda p, q: p / (q**2 + 1), lambda p, q: p * q**-2),
    *(lambda p, q: p * log(Abs(q) + 2), lambda p, q: exp(-(p**2)) * q, lambda p, q: sqrt(p) + q),
    *(lambda p, q: (Abs(p) + 1) ** sp.tanh(q), lambda p, q: sp.sin(p) ** 2 * sp.cbrt(q)),
]
FORMS = st.recursive(
    LEAVES,
    lambda inner: st.builds(lambda join, p, q: join(p, q), st.sampled_from(JOINS), inner, inner),
    max_leaves=6,
).filter(lambda form: not form.has(sp.zoo, sp.nan, sp.I, sp.re, sp.im))
STYLES = st.fixed_dictionaries(
    {
        "ln_notation": st.booleans(),
        "fold_short_frac": st.booleans(),
        "fold_frac_powers": st.booleans(),
        "fold_func_brackets": st.booleans(),
        "mul_symbol": st.sampled_from([None, "dot", "times", r"\,"]),
    }
)


def test_what_is_printed_is_read_back_or_refused():
    outcomes = []

    @settings(max_examples=150)
    @given(FORMS, STYLES)
    def round_trip(form, style):
        try:
            found = read(sp.latex(form, **style), KNOWN).expression
        except ModelError:
            found = None
        outcomes.append(found is not None)
        assert found is None or agree(found, form)

    round_trip()
    assert sum(outcomes) > 0.7 * len(outcomes)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([*"xT_^{}()|/+-2.,=' ", r"\frac", r"\ln ", r"\sum_i", r"\partial "]))
)
def test_any_text_is_read_or_refused(parts):
    try:
        assert isinstance(read("".join(parts), KNOWN).expression, sp.Basic)
    except ModelError as error:
        assert "at character" in str(error)


f, g = sp.symbols("f g", cls=sp.Function)
F = R * T * (log(rho) + f(Tc / T, rho / rhoc))
A, n, i = sp.IndexedBase("A"), *sp.symbols("n i", integer=True, positive=True)
ATTRACTION = named("a", b * sqrt(T))


@pytest.mark.parametrize(
    ("text", "derived", "where"),
    [
        (
            r"-\frac{R}{\rho}(1+\delta f_\delta-\delta\tau f_{\delta\tau})",
            -derivative(F, T, rho),
            {},
        ),
        (
            r"\frac{RT}{\rho}[1+\delta\left(\frac{\partial f}{\partial\delta}\right)_\tau]",
            F.diff(rho),
            {},
        ),
        (
            r"-\frac{\tau}{T\rho_c}\frac{\partial^2 f}{\partial\delta\,\partial\tau}",
            derivative(f(Tc / T, rho / rhoc), T, rho),
            {},
        ),
        (r"y \phi_u", derivative(f(x * y, b), x), {r"\phi": f(x * y, b), "u": x * y}),
        (r"g(x) + x g'(x)", derivative(x * g(x), x), {}),
        (r"a(T) + T \frac{da}{dT}", derivative(T * ATTRACTION, T), {}),
        (r"\sum_{k=1}^{n} k A_k x^{k-1}", sp.Sum(A[i] * x**i, (i, 1, n)).diff(x), {}),
        (r"\sum_{k=0}^{n-1} A_{k+1}", sp.Sum(A[i], (i, 1, n)), {}),
        (r"2 B x_i", [2 * x1 * a * b, 2 * x2 * a * b], {"B": "a b"}),
        (r"\sum_j m_{ij} x_j", [a * x1 + b * x2, x1], {"m": [[a, b], [1, 0]]}),
        (r"e^x > 1 + x", None, {"x": x}),
        (r"(x + 1)^2 = x^2 + 2x + 1", None, {"x": x}),
    ],
)
def test_the_claim_gives_the_names(text, derived, where):
    found = Claim("1", text, derived, where=where).check(0)
    assert (found.verdict, found.latex) == ("holds", text)
    assert "was read as" in found.evidence


def test_a_derivative_at_another_constant_is_refused():
    with pytest.raises(ModelError, match="not another variable"):
        Claim(
            "1", r"\left(\frac{\partial s}{\partial T}\right)_p", x, where={"s": x * T, "p": T / x}
        )


def test_log_is_refused_where_ten_may_be_its_base():
    assert "natural logarithm" in Claim("1", r"\log x", log(x)).check(0).evidence
    with pytest.raises(ModelError, match="base of"):
        Claim("1", r"\log x", log(x, 10))
