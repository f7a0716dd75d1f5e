"""The dew-bubble curve of any mixture near its critical point.

After Belyakov, Gorodetskii, Kulikov, Muratov, Voronov, Grigoriev and Volkov, "Dew-bubble curves
and the critical parameters of multicomponent mixtures". The numbers are the paper's equations.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement

import sympy as sp

from gibbsmith_derive.calculus.series import Precision, Series
from gibbsmith_derive.model import Function, Model, jacobian
from gibbsmith_derive.notation import implicit, named

alpha, beta, Delta = sp.symbols("alpha beta Delta", positive=True)
EXPONENTS = {alpha: sp.Rational(11, 100), beta: sp.Rational(13, 40), Delta: sp.Rational(1, 2)}

h1, h2, phi1, phi2 = sp.symbols("h1 h2 phi1 phi2", real=True)
# What (7) keeps, in the paper's order: all of the first order, and the largest of the second.
MONOMIALS = (phi1, phi2, phi1**2, h2, h1)

B0, A = sp.symbols("B0 A", positive=True)
B1 = sp.Symbol("B1", real=True)
# The coefficients of MONOMIALS in (7a), and in (7b) or (7c), which have one form.
c_rho = (sp.Symbol("c_rho1", positive=True), *sp.symbols("c_rho2:6", real=True))
c_y = sp.symbols("c1:6", real=True)
delta_rho = sp.Symbol("delta_rho", real=True)


@dataclass(frozen=True)
class MixedFields:
    """Equations (1)-(7) for a mixture of fixed composition. All are reduced by critical values.

    ``fields`` is τ and then each Δμ. ``densities`` is (5): ρ, then each ρx, in the fields.
    ``solution`` gives each field in MONOMIALS, and the last three entries are (7a-c).
    """

    fields: tuple[sp.Symbol, ...]
    fractions: tuple[sp.Symbol, ...]
    scaling_fields: tuple[sp.Expr, sp.Expr]
    regular_pressure: sp.Expr
    densities: tuple[sp.Expr, ...]
    solution: Mapping[sp.Symbol, sp.Expr]
    delta_rho: sp.Expr
    tau: sp.Expr
    delta_p: sp.Expr


@cache
def mixed_fields(components: int = 2) -> MixedFields:
    """Derive (5)-(7) from the pressure P = Ps(h1, h2) + Pr, in which dPs = φ1 dh1 + φ2 dh2."""
    labels = ["tau", *(str(i) for i in range(1, components + 1))]
    fields = (sp.Symbol("tau", real=True), *sp.symbols(f"mu1:{components + 1}", real=True))
    fractions = sp.symbols(f"x2:{components + 1}", positive=True)
    field_by_label = dict(zip(labels, fields, strict=True))
    first, second = (
        sp.Add(*(sp.Symbol(f"a{row}{name}", real=True) * f for name, f in field_by_label.items()))
        for row in (1, 2)
    )
    regular = _regular_pressure(field_by_label, fractions)
    rho, *partial = (
        phi1 * first.diff(mu) + phi2 * second.diff(mu) + regular.diff(mu) for mu in fields[1:]
    )
    fixed_composition = [each - x * rho for each, x in zip(partial, fractions, strict=True)]
    solution = _solve_for_fields([first - h1, second - h2, *fixed_composition], fields)
    return MixedFields(
        fields,
        fractions,
        (first, second),
        regular,
        (rho, *partial),
        solution,
        delta_rho=_truncated((rho - 1).xreplace(solution)),
        tau=solution[fields[0]],
        # Ps itself is of the order |h2|^(2-α), far below what is kept.
        delta_p=_truncated(regular.xreplace(solution)),
    )


def _regular_pressure(fields: Mapping[str, sp.Symbol], fractions: Sequence[sp.Symbol]) -> sp.Expr:
    """Pr - Pc to the third order. Its slopes are the critical entropy and densities, by (2)."""
    slopes = (sp.Symbol("s_c", real=True), 1, *fractions)
    pressure = sum(slope * field for slope, field in zip(slopes, fields.values(), strict=True))
    for order in (2, 3):
        for chosen in combinations_with_replacement(fields, order):
            repeats = sp.prod(sp.factorial(chosen.count(label)) for label in set(chosen))
            coefficient = sp.Symbol("p_" + "_".join(chosen), real=True)
            pressure += coefficient * sp.prod(fields[label] for label in chosen) / repeats
    return pressure


def _solve_for_fields(
    equations: Sequence[sp.Expr], fields: Sequence[sp.Symbol]
) -> dict[sp.Symbol, sp.Expr]:
    """Two Newton steps from the critical point, which are exact to the second order."""
    system, origin = sp.Matrix(equations), dict.fromkeys(fields, sp.S.Zero)
    slopes = system.jacobian(fields).xreplace(origin)
    inverse = slopes.adjugate(method="laplace") / slopes.det(method="laplace")
    linear = (-inverse * system.xreplace(origin)).applyfunc(_truncated)
    left = system.xreplace(dict(zip(fields, linear, strict=True)))
    quadratic = -inverse * left.applyfunc(lambda each: coefficient(each, phi1**2)) * phi1**2
    return dict(zip(fields, linear + quadratic, strict=True))


def coefficient(expression: sp.Expr, monomial: sp.Expr) -> sp.Expr:
    """The coefficient of one of MONOMIALS in a polynomial of φ1, φ2, h1 and h2."""
    variable, order = monomial.as_base_exp()
    origin = dict.fromkeys((phi1, phi2, h1, h2), sp.S.Zero)
    along = expression.xreplace({key: zero for key, zero in origin.items() if key != variable})
    return _taylor(along, variable, int(order))[order]


def _taylor(polynomial: sp.Expr, variable: sp.Symbol, order: int) -> list[sp.Expr]:
    """Its coefficients up to ``order``. SymPy's ``diff`` would spend seconds on the constants."""
    zeros = [sp.S.Zero] * order
    if polynomial == variable:
        return [sp.S.Zero, sp.S.One, *zeros]
    if not polynomial.has(variable):
        return [polynomial, *zeros]
    base, power = polynomial.as_base_exp()
    if not (polynomial.is_Add or polynomial.is_Mul or (power.is_Integer and power > 1)):
        raise ValueError(f"{polynomial} is no polynomial in {variable}")
    factors = [base] * int(power) if polynomial.is_Pow else polynomial.args
    result, *others = (_taylor(each, variable, order) for each in factors)
    for other in others:
        result = [
            result[n] + other[n]
            if polynomial.is_Add
            else sp.Add(*(result[k] * other[n - k] for k in range(n + 1)))
            for n in range(order + 1)
        ]
    return result


def _truncated(expression: sp.Expr) -> sp.Expr:
    return sp.Add(*(coefficient(expression, monomial) * monomial for monomial in MONOMIALS))


def on_boundary(coefficients: Sequence[sp.Expr], side: sp.Expr, s: sp.Expr) -> sp.Expr:
    """One of (7) with (8), where h1 = 0 and h2 = -s^(1/β). ``side`` is +1 for bubble points."""
    boundary = {
        h1: sp.S.Zero,
        h2: -(s ** (1 / beta)),
        phi1: side * B0 * s * (1 + B1 * s ** (Delta / beta)),
        phi2: A / (1 - alpha) * s ** ((1 - alpha) / beta),
    }
    return sum(c * each.xreplace(boundary) for c, each in zip(coefficients, MONOMIALS, strict=True))


@dataclass(frozen=True)
class ExplicitCurve:
    """Equation (9), as reversion gives it, for τ or ΔP alike.

    ``curve`` is the sum of ``terms``, which maps each function of ``delta_rho`` to its
    coefficient in c_rho, c_y and the amplitudes. The remainder is O(|Δρ|^dropped).
    ``curvature`` is its second derivative, whose least positive power of |Δρ| is ``cusp``.
    """

    terms: Mapping[sp.Expr, sp.Expr]
    dropped: sp.Expr
    curve: sp.Expr
    curvature: sp.Expr
    cusp: sp.Expr


@cache
def explicit_curve() -> ExplicitCurve:
    """Eliminate h2 between (7a) and (7b), up to the highest power that the paper keeps.

    The result has a term in Δρ³ that (9) lacks, although 3 is less than 1/β.
    """
    bubble, dew = _eliminate_h2(sp.S.One), _eliminate_h2(-sp.S.One)
    terms, curvature, size = {}, sp.S.Zero, sp.Abs(delta_rho)
    for power, value in bubble.terms.items():
        # Each term is even or odd in Δρ, and a whole power then needs no absolute value.
        parity = sp.cancel(dew.terms[power] / value)
        sign = {1: sp.S.One, -1: sp.sign(delta_rho)}[int(parity)]
        analytic = power.is_Integer and parity == (-1) ** power
        terms[delta_rho**power if analytic else sign * size**power] = sp.factor(value)
        u = sp.Dummy(positive=True)
        curvature += sp.factor(value) * sign * sp.powsimp((u**power).diff(u, 2)).subs(u, size)
    rank = bubble.precision.rank
    cusp = min((power - 2 for power in bubble.terms if rank(power) > 2), key=rank)
    curve = sp.Add(*(value * term for term, value in terms.items()))
    return ExplicitCurve(terms, bubble.dropped, curve, curvature, cusp)


def _eliminate_h2(side: sp.Expr) -> Series:
    """τ or ΔP as a series in |Δρ|, on one side of the critical point."""
    s = sp.Dummy("s", positive=True)
    # Working further than is kept shows that the next Wegner terms cancel.
    precision = Precision(1 + (1 - alpha) / beta, EXPONENTS)

    def series(expression: sp.Expr) -> Series:
        terms = []
        for term in sp.Add.make_args(sp.expand(expression, power_exp=False)):
            constant, varying = term.as_independent(s, as_Add=False)
            terms.append((sp.powsimp(varying).as_base_exp()[1], constant))
        return Series.of(terms, precision)

    scale = c_rho[0] * B0
    s_by_density = series(side * on_boundary(c_rho, side, s) / scale).reverted()
    scaled = series(on_boundary(c_y, side, s)).after(s_by_density)
    terms = [(power, value / scale**power) for power, value in scaled.terms.items()]
    return Series.of(terms, Precision(1 / beta, EXPONENTS), scaled.dropped)


def _functions() -> Iterator[Function]:
    rho, rhoc = sp.symbols("rho rhoc", positive=True)
    distance = named("delta_rho", rho / rhoc - 1)
    critical_value = sp.Symbol("yc", real=True)

    # The paper's fit leaves out the cubic term, which is nearly collinear with the others.
    kept = [term for term in explicit_curve().terms if term != delta_rho**3]
    amplitudes = sp.symbols(f"C1:{len(kept) + 1}", real=True)
    shape = sp.Add(*(C * term for C, term in zip(amplitudes, kept, strict=True)))
    curve = critical_value + shape.xreplace({delta_rho: distance})
    fitted = (rhoc, critical_value, *amplitudes)
    doc = "T or p on the dew-bubble curve by equation (9), then its derivative by each constant."
    yield jacobian("scaling_curve", (rho, *fitted), curve, fitted, doc)

    u = sp.Dummy(positive=True)
    bends = [
        sp.powsimp(term.xreplace({delta_rho: u}).diff(u, 2)).xreplace({u: sp.Abs(distance)})
        for term in kept
    ]
    yield Function(
        "scaling_curvature",
        (rho, *fitted),
        {"curvature": sum(C * each for C, each in zip(amplitudes, bends, strict=True)) / rhoc**2},
        "The second derivative of scaling_curve by density. It has a cusp at rhoc.",
    )

    # B0, A and c_rho1 only rescale the other coefficients, so a fit cannot tell them apart.
    def along(coefficients: Sequence[sp.Expr], signed: sp.Expr) -> sp.Expr:
        size = sp.Dummy(positive=True)
        units = {B0: sp.S.One, c_rho[0]: sp.S.One, A: 1 - alpha}
        sides = [on_boundary(coefficients, side, size).xreplace(units) for side in (1, -1)]
        even = sp.expand((sides[0] + sides[1]) / 2, power_exp=False)
        odd_over_size = sp.expand((sides[0] - sides[1]) / (2 * size), power_exp=False)
        parts = (sp.powsimp(part) for part in (even, odd_over_size))
        even, odd_over_size = (part.xreplace({size: sp.Abs(signed)}) for part in parts)
        return even + signed * odd_over_size

    reach = 2 * sp.Abs(distance) + sp.Rational(1, 100)
    s = implicit("s", lambda s: along(c_rho, s) - distance, guess=distance, bounds=(-reach, reach))
    fitted = (rhoc, B1, *c_rho[1:4], critical_value, *c_y[:4])
    curve = critical_value + along(c_y, s)
    doc = (
        "T or p on the dew-bubble curve by equations (7) and (8), with no truncation, then its "
        "derivative by each constant. s is ±|h2|^β, and h2 is scaled so that B0 = 1."
    )
    yield jacobian("parametric_curve", (rho, *fitted), curve, fitted, doc)


belyakov = Model(
    name="belyakov",
    doc="The dew-bubble curve of a mixture near its critical point (Belyakov et al.).",
    parameters=(alpha, beta, Delta),
    derive=_functions,
    defaults={symbol.name: float(value) for symbol, value in EXPONENTS.items()},
)
