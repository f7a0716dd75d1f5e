"""Belyakov et al.: the dew-bubble curve of any mixture near its critical point."""

import random
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy import Abs, Rational

from gibbsmith_derive.models import belyakov as model
from gibbsmith_derive.models import kulikov_potential as binary
from gibbsmith_derive.models.belyakov import MONOMIALS, alpha, beta, h1, h2, phi1, phi2
from gibbsmith_derive.papers.kulikov import symbols as isoplere
from gibbsmith_derive.papers.shorthand import IN_A_FIGURE, called, magnitude
from gibbsmith_derive.verify import Claim
from gibbsmith_derive.verify.forms import substituted, symbols_of
from gibbsmith_derive.verify.paper import Paper

epsilon = sp.Symbol("epsilon", positive=True)
delta_rho = sp.Symbol("Δρ", real=True)
# ε is the size of φ1, which is the largest of the small quantities.
_ORDERS = {phi1: epsilon, phi2: epsilon**2, h2: -(epsilon**2), h1: epsilon ** Rational(5, 2)}
SIZES = {symbol: called(symbol.name, size) for symbol, size in _ORDERS.items()}


def paper() -> Paper:
    return Paper(
        "belyakov",
        [*_potential(), *_parametric(), *_explicit(), *_maxima(), *_measurements()],
        "M. Yu. Belyakov, E. E. Gorodetskii, V. D. Kulikov, A. R. Muratov, V. P. Voronov, "
        "B. A. Grigoriev and A. N. Volkov, Dew-bubble curves and the critical parameters of "
        "multicomponent mixtures (in Russian).",
        "Our copy often has p for ρ, which is read as meant. The paper gives no formulas for the "
        "coefficients of (6), (7) and (9), so their form is what is checked, with derived "
        "coefficients. (5)-(7) are checked for two components with seeded constants, in the "
        "limit of a small ε.",
    )


def _generic(*expressions: sp.Expr) -> dict[sp.Symbol, Rational]:
    """Seeded values for the constants of a mixture, among which no relation holds."""
    constants = (each for each in symbols_of(*expressions) if each not in (epsilon, *SIZES))
    return {each: Rational(random.Random(each.name).randrange(100, 900), 997) for each in constants}


def _potential() -> Iterator[Claim]:
    mixture = model.mixed_fields(2)
    reason = "The hypothesis that the scaling fields mix the physical ones linearly."
    tau, mu1, mu2 = sp.symbols("tau Δμ1 Δμ2")
    mixing = {h1: sp.symbols("a_1τ a11 a12"), h2: sp.symbols("a_2τ a21 a22")}
    printed = [sp.Eq(h, a[0] * tau + a[1] * mu1 + a[2] * mu2) for h, a in mixing.items()]
    yield Claim.definition("1", reason, printed, about="the scaling fields")

    # Any P(T, μ1, μ2, μ3) will do, since dP = s dT + Σ ρi dμi.
    T, *mus = physical = sp.symbols("T mu1:4", real=True)
    tau, *shifts = reduced = sp.symbols("tau Δμ1:4", real=True)
    Tc, R, rhoc = sp.symbols("T_c R rho_c", positive=True)
    P = sp.Function("P")(*physical)
    place = {T: Tc * (1 + tau), mus[0]: R * Tc * shifts[0]}
    place |= {mu: R * Tc * (shifts[0] + each) for mu, each in zip(mus[1:], shifts[1:], strict=True)}
    s, *partial = (P.diff(each).subs(place, simultaneous=True) for each in physical)
    rho = called("rho", sum(partial))
    fractions = [called(f"x{k}", partial[k - 1] / rho) for k in (2, 3)]
    P = P.subs(place, simultaneous=True)
    yield Claim(
        "2",
        [called("s", s) / (rhoc * R), rho / rhoc, *(rho / rhoc * x for x in fractions)],
        [called(f"(∂P/∂{each})", P.diff(each)) / (rhoc * R * Tc) for each in reduced],
        dict.fromkeys((*reduced, Tc, R, rhoc), (0, 2)),
        about="the coefficients of dτ and each dΔμ in dP, for three components",
    )

    Ps, Pr, dPs, dh1, dh2 = sp.symbols("P_s P_r dP_s dh1 dh2")
    reason = "It splits the pressure into a singular part and a regular one."
    yield Claim.definition("3", reason, sp.Eq(sp.Symbol("P"), Ps + Pr), about="the potential")
    printed = sp.Eq(dPs, phi1 * dh1 + phi2 * dh2)
    yield Claim.definition("4", "It introduces φ1 and φ2.", printed, about="the scaling densities")

    small = {
        field: called(field.name.replace("mu", "Δμ"), epsilon * field) for field in mixture.fields
    }
    derived = [
        (density - critical).xreplace(small)
        for density, critical in zip(mixture.densities, (1, *mixture.fractions), strict=True)
    ]
    yield Claim(
        "5",
        [line.xreplace(small) for line in _printed_densities()],
        derived,
        _generic(*derived),
        limit={epsilon: 0},
        order=epsilon**2,
        about="Δρ and Δ(ρ x2), where τ and each Δμ are of order ε",
    )


def _printed_densities() -> list[sp.Expr]:
    tau, mu1, mu2 = model.mixed_fields(2).fields
    a11, a12, a21, a22 = sp.symbols("a11 a12 a21 a22", real=True)
    p1t, p2t, p11, p12, p22 = sp.symbols("p_tau_1 p_tau_2 p_1_1 p_1_2 p_2_2", real=True)
    return [
        a11 * phi1 + a21 * phi2 + p1t * tau + p11 * mu1 + p12 * mu2,
        a12 * phi1 + a22 * phi2 + p2t * tau + p12 * mu1 + p22 * mu2,
    ]


def _series(expression: sp.Expr, label: str) -> list[sp.Expr]:
    """The coefficients of MONOMIALS in ``expression``, by name."""
    coefficients = (model.coefficient(expression, monomial) for monomial in MONOMIALS)
    return [called(f"{label}{number}", value) for number, value in enumerate(coefficients, 1)]


def _summed(coefficients: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Add(
        *(c * each.xreplace(SIZES) for c, each in zip(coefficients, MONOMIALS, strict=True))
    )


def _refined(mixture: model.MixedFields) -> dict[sp.Symbol, sp.Expr]:
    """The fields after one more Newton step than the model takes, which shows what (7) drops."""
    (first, second), (rho, rho2) = mixture.scaling_fields, mixture.densities
    system = sp.Matrix([first - h1, second - h2, rho2 - mixture.fractions[0] * rho])
    slopes = system.jacobian(mixture.fields).xreplace(dict.fromkeys(mixture.fields, sp.S.Zero))
    step = slopes.adjugate() * system.xreplace(mixture.solution) / slopes.det(method="laplace")
    return {field: mixture.solution[field] - step[k] for k, field in enumerate(mixture.fields)}


def _parametric() -> Iterator[Claim]:
    mixture = model.mixed_fields(2)
    tau, *mus = mixture.fields
    domain = _generic(mixture.regular_pressure, *mixture.scaling_fields)
    near = {epsilon: 0}

    excess = sp.Dummy("excess", real=True)
    first, second = _printed_densities()
    equations = (first - excess, second - mixture.fractions[0] * excess)
    matrix, right = sp.linear_eq_to_matrix(equations, mus)
    solved = matrix.adjugate() * right / matrix.det()
    terms = {
        "1": (phi1, SIZES[phi1]),
        "2": (phi2, SIZES[phi2]),
        "τ": (tau, called("tau", mixture.tau.xreplace(SIZES))),
        "ρ": (excess, called("Δρ", mixture.delta_rho.xreplace(SIZES))),
    }
    yield Claim(
        "6",
        [
            sum(called(f"b_{k}{key}", mu.diff(by)) * size for key, (by, size) in terms.items())
            for k, mu in enumerate(solved, 1)
        ],
        [_summed(_series(mixture.solution[mu], f"m_{k}")) for k, mu in enumerate(mus, 1)],
        domain,
        limit=near,
        order=epsilon**2,
        about="Δμ1 and Δμ2, where φ1 = ε, φ2 = -h2 = ε² and h1 = ε^(5/2)",
    )

    refined = {field: substituted(value, _ORDERS) for field, value in _refined(mixture).items()}
    refined |= _ORDERS
    c_rho, c_tau = _series(mixture.delta_rho, "c_ρ"), _series(mixture.tau, "c_τ")
    c_p = _series(mixture.delta_p, "c̃_p")
    lines = {
        "7a": ("Δρ", c_rho, c_rho, mixture.densities[0] - 1),
        "7b": ("τ", c_tau, c_tau, tau),
        "7c": ("ΔP", [*c_p[:2], c_rho[2], *c_p[3:]], c_p, mixture.regular_pressure),
    }
    for label, (quantity, printed, meant, exact) in lines.items():
        rest = called("remainder", exact.xreplace(refined) - _summed(meant))
        yield Claim(
            label,
            _summed(printed),
            _summed(meant) + rest,
            domain,
            limit=near,
            order=epsilon**3,
            about=f"{quantity}, with φ1 = ε as in (6)",
            note="The third coefficient has lost its tilde, which makes it that of (7a)."
            if label == "7c"
            else "On the dew-bubble curve the dropped φ1³ is of order |h2|^0.975, so it is as "
            "large as the term in h2 that is kept.",
        )
    pure = _series(model.mixed_fields(1).tau, "c_τ")[:3]
    yield Claim("text after 7", [0, 0, 0], pure, about="c_τ1, c_τ2 and c_τ3 of a pure fluid")

    # The universal Ps is the one that the isoplere model uses, with unscaled amplitudes.
    depth, A = sp.Symbol("|h2|", positive=True), called("A", -binary.A0)
    amplitudes = {binary.a: 0, binary.a11: 1, binary.A1: 0, binary.B2: 0}
    Ps = binary.singular_pressure().xreplace(amplitudes)
    yield Claim(
        "8",
        [
            binary.omega * binary.B0 * depth**beta * (1 + binary.B1 * depth**binary.Delta),
            A / (1 - alpha) * depth ** (1 - alpha),
        ],
        [Ps.diff(h).xreplace({binary.h1: 0, binary.h2: -depth}) for h in (binary.h1, binary.h2)],
        {binary.omega: {-1, 1}, depth: (0, 1), **model.EXPONENTS},
        about="φ1 and φ2 at h1 = 0, as the derivatives (4) of the universal Ps; ω is the ± sign",
    )


def _explicit() -> Iterator[Claim]:
    reverted = model.explicit_curve()
    ours = {model.delta_rho: delta_rho}
    terms = {term.xreplace(ours): value for term, value in reverted.terms.items()}
    domain = _generic(*terms.values()) | model.EXPONENTS | {delta_rho: (-1, 1)}
    size, cusp = Abs(delta_rho), sp.expand((1 - alpha) / beta)
    kept = (delta_rho, delta_rho**2, size**cusp, size ** (1 / beta))
    near = {delta_rho: 0}
    for label, quantity, letter in (("9a", "τ", "τ"), ("9b", "ΔP", "p")):
        names = {term: called(f"C_{letter}{k}", terms[term]) for k, term in enumerate(kept, 1)}
        printed = sp.Add(*(C * term for term, C in names.items()))
        derived = sp.Add(*(names.get(term, value) * term for term, value in terms.items()))
        about = f"{quantity} on the dew-bubble curve, by reverting (7a)"
        yield Claim(label, printed, derived, domain, limit=near, order=size**3, about=about)
    yield Claim(
        "last term of 9",
        printed,
        derived,
        domain,
        limit=near,
        about="what (9) drops is smaller than all that it keeps",
        note="It drops a term in Δρ³ and keeps one in |Δρ|^(1/β), although 1/β = 3.08.",
    )

    curve = reverted.curve.xreplace(ours)
    regular = sum(value * term for term, value in terms.items() if term.is_polynomial(delta_rho))
    yield Claim.scales_as(
        "text after Fig. 2",
        size**cusp,
        called("y", curve) - called("y_reg", regular),
        domain,
        limit=near,
        about="the leading term that is not analytic, where y is T or P",
    )
    curvature = called("y″", reverted.curvature.xreplace(ours))
    at_critical = 2 * called("C2", terms[delta_rho**2])
    about = "the second derivative has a cusp"
    rise = curvature - at_critical
    yield Claim.scales_as(
        "text on Fig. 3", size ** (cusp - 2), rise, domain, limit=near, about=about
    )
    about = "the third derivative diverges"
    third = magnitude(curvature.diff(delta_rho))
    yield Claim.tends_to("text after Fig. 3", sp.oo, third, domain, limit=near, about=about)


def _maxima() -> Iterator[Claim]:
    """The sign of the cusp, with the coefficients of (7) that the isoplere model gives."""
    steps, reverted = binary.derivation(), model.explicit_curve()
    amplitude = reverted.terms[Abs(model.delta_rho) ** sp.expand((1 - alpha) / beta)]

    def coefficients(line: sp.Expr, symbols: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
        on_bubble_side = line.xreplace({binary.shift: steps.shift}).xreplace({binary.omega: 1})
        slopes = (on_bubble_side.diff(each) for each in (binary.phi1, binary.phi2))
        return dict(zip(symbols, slopes, strict=False))

    of_density = coefficients(steps.linear_rho / binary.rhoc_molar, model.c_rho)
    for letter, line in (("T", steps.linear_T / binary.Tc), ("P", steps.linear_p / binary.pc)):
        known = of_density | coefficients(line, model.c_y) | {model.A: -binary.A0}
        yield Claim(
            f"maximum of {letter}″",
            called(f"C_{letter}", isoplere.renamed(amplitude.xreplace(known))) < 0,
            domain=isoplere.LIKE_METHANE_ETHANE,
            about=f"the cusp of d²{letter}/dρ² is a maximum, as the polynomial method supposes",
            note="The paper's theory leaves the sign open. It is taken here from the isoplere "
            "model of a mixture like methane + ethane, where C_P has the sign of C_T dPc/dTc.",
        )
    rho, c = sp.Symbol("rho"), sp.symbols("c:4")
    cubic = sum(c_k * rho**k for k, c_k in enumerate(c))
    about = "below degree 4, a polynomial's second derivative is straight and has no maximum"
    yield Claim("degree of the polynomials", 0, sp.Derivative(cubic, rho, 4), about=about)


def _measurements() -> Iterator[Claim]:
    reason = "The expressions for the jumps are in the paper's references 7 and 8, not in it."
    about = "the jumps of the heat capacity and of ∂P/∂T vanish at the critical point"
    yield Claim.unreadable("text on the jumps", reason, about=about)
    yield Claim.unreadable("Table", IN_A_FIGURE, about="critical points of methane + pentane")
    yield Claim.number(
        "Table, densities",
        ["0.217 ± 0.005", "0.256 ± 0.005"],
        [0.215, 0.254],
        about="they agree with those that the text gives from the jumps, in g/cm³",
    )
    about = "the first mixture's mole fraction, against the Table's"
    yield Claim.number("text on Fig. 2", "0.0195", 0.0196, about=about)
    about = "the two maxima are 1.4 % and 2 % apart, and ρc is found to 1.5-2 %"
    yield Claim.unreadable("text on Fig. 4", IN_A_FIGURE, about=about)
    about = "the maxima and the least jumps lie at 0.320-0.323 g/cm³ for x = 0.0899"
    yield Claim.unreadable("text on Figs. 5-7", IN_A_FIGURE, about=about)
