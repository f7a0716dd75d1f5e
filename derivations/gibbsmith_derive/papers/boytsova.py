"""Boytsova, Kondrasheva and Charykov: the liquidus of two alkanes in decalin."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy import Rational, log

from gibbsmith_derive import excess_gibbs, implicit
from gibbsmith_derive.excess_gibbs import ExcessGibbs
from gibbsmith_derive.melting import GAS_CONSTANT, fusion_gibbs_energy, liquidus_condition
from gibbsmith_derive.models import boytsova as models
from gibbsmith_derive.notation import expanded
from gibbsmith_derive.papers.shorthand import IN_A_FIGURE, called
from gibbsmith_derive.verify import Claim
from gibbsmith_derive.verify.paper import Paper

X1, X2, n1, n2, i, j = sp.symbols("X1 X2 n1 n2 i j", positive=True)
T, T1, T2, H1, H2, R = sp.symbols("T T1 T2 ΔH1 ΔH2 R", positive=True)
alpha, beta, lam = sp.symbols("alpha beta lambda_ij", real=True)
MELT = {X1: (0, 1), X2: 1 - X1, T: (200, 400), T1: (200, 400), T2: (200, 400), i: (1, 5), j: (1, 5)}
PRINTED_R, ICE_POINT = Rational("8.314"), Rational("273.15")


class Substance(NamedTuple):
    """The melting point and the enthalpy are those of Table 1."""

    name: str
    carbon: int
    hydrogen: int
    melting_point: int
    enthalpy: int

    @property
    def molar_mass(self) -> sp.Expr:
        return self.carbon * Rational("12.011") + self.hydrogen * Rational("1.008")

    def branch(self, x: Any, temperature: Any, ln_gamma: Any = 0) -> sp.Expr:
        fusion = fusion_gibbs_energy(temperature, sp.Integer(self.melting_point), self.enthalpy)
        return liquidus_condition(x, ln_gamma, temperature, fusion, PRINTED_R)


DECALIN = Substance("decalin", 10, 18, 262, 2209)
NONADECANE = Substance("nonadecane", 19, 40, 305, 42700)
HENEICOSANE = Substance("heneicosane", 21, 44, 313, 46600)
# Table 4: α of RSM, then α and β of EFLCP.
FITTED = {NONADECANE: ("1.17", "2.42", "-1.92"), HENEICOSANE: ("1.76", "2.93", "-2.31")}


def paper() -> Paper:
    return Paper(
        "boytsova",
        [*_activity(), *_liquidus(), *_eutectics(), *_tables()],
        "A. A. Boytsova, N. K. Kondrasheva and N. A. Charykov (2016), Phase equilibria of binary "
        "systems nonadecane-decalin and heneicosane-decalin (in Russian).",
        "Component 1 is decalin. A double sum is checked through its general term, and a liquidus "
        "equation as its left side minus its right. Molar masses are from C 12.011 and H 1.008.",
    )


def _of(model: ExcessGibbs, expression: sp.Expr, *values: Any) -> sp.Expr:
    """An expression of the model in the paper's symbols, with ``values`` for its parameters."""
    names = (*model.fractions, model.temperature, *model.parameters)
    return expanded(expression).xreplace(dict(zip(names, (X1, X2, T, *values), strict=True)))


def _ln_gamma(model: ExcessGibbs, *values: Any) -> list[sp.Expr]:
    return [_of(model, each, *values) for each in model.ln_gamma]


@excess_gibbs
def _general_term(x1: Any, x2: Any, T: Any, *, i: Any, j: Any, lam: Any) -> sp.Expr:
    return models.virial_sum(x1, x2, {(i, j): lam})


def _activity() -> Iterator[Claim]:
    n = n1 + n2
    moles = {n1: (0, 10), n2: (0, 10), i: (1, 5), j: (1, 5)}
    fractions = called("X1", n1 / n), called("X2", n2 / n)
    yield Claim(
        "1",
        [n * fractions[0] ** i * fractions[1] ** j * lam, n1**i * n2**j * lam / n ** (i + j - 1)],
        [n * models.virial_sum(n1 / n, n2 / n, {(i, j): lam})] * 2,
        moles,
        about="the two forms of the VD-AS potential",
        note="Our copy sets the denominator outside the sums, where i and j mean nothing. It is "
        "read here as part of each term.",
    )
    about = "the gas constant"
    yield Claim.number("R after 1", "8.31", GAS_CONSTANT, about=about)
    printed_unit = {R: "J/K"}
    yield Claim.dimensions(
        "unit of R", R, "J/(mol K)", printed_unit, about=f"{about}, given in J/K"
    )

    first, second = (sp.factor_terms(each) for each in _ln_gamma(_general_term, i, j, lam))
    printed = (i - (i + j - 1) * X1) * X1 ** (i - 1) * X2**j * lam
    yield Claim("2", printed, first, MELT, about="ln γ1 of VD-AS")
    printed = (j - (i + j - 1) * X1) * X1**i * X2 ** (j - 1) * lam
    yield Claim("3", printed, second, MELT, about="ln γ2 of VD-AS")
    printed = [alpha * X2**2, alpha * X1**2]
    yield Claim("4", printed, _ln_gamma(models.rsm, alpha), MELT, about="ln γ of RSM")

    two, three = models.vdas_series(2), models.vdas_series(3)
    l11, l12, l21 = sp.symbols("lambda11 lambda12 lambda21", real=True)
    yield Claim(
        "text before 1",
        [
            _of(models.rsm, models.rsm.potential, l11),
            _of(models.eflcp, models.eflcp.potential, l11 + l21, l12 - l21),
        ],
        [_of(two, two.potential, l11), _of(three, three.potential, l11, l12, l21)],
        MELT,
        about="the second virial coefficient gives RSM, and the third ones give EFLCP",
    )


def _branches(model: ExcessGibbs, *values: Any) -> list[sp.Expr]:
    solids = zip((X1, X2), _ln_gamma(model, *values), (T1, T2), (H1, H2), strict=True)
    return [
        liquidus_condition(x, ln_gamma, T, fusion_gibbs_energy(T, melting_point, enthalpy), R)
        for x, ln_gamma, melting_point, enthalpy in solids
    ]


def _liquidus() -> Iterator[Claim]:
    right1, right2 = H1 / R * (1 / T1 - 1 / T), H2 / R * (1 / T2 - 1 / T)
    printed = [log(X1) + alpha * X2**2 - right1, log(X2) + alpha * X1**2 - right2]
    yield Claim("5", printed, _branches(models.rsm, alpha), MELT, about="the liquidus of RSM")
    first = alpha * X2**2 + beta * X2**2 * (1 - 2 * X1)
    printed = [first, alpha * X1**2 + 2 * beta * X1**2 * X2]
    yield Claim("6", printed, _ln_gamma(models.eflcp, alpha, beta), MELT, about="ln γ of EFLCP")
    printed = [log(X1) + first - right1, log(X2) + alpha * X2**1 + 2 * beta * X1**2 * X2 - right2]
    derived = _branches(models.eflcp, alpha, beta)
    yield Claim("7", printed, derived, MELT, about="the liquidus of EFLCP")
    ideal = _branches(models.ideal)
    yield Claim("8", [log(X1) - right1, log(X2) - right2], ideal, MELT, about="Schröder's equation")
    printed = [log(X1) - H1 * (T - T1) / (R * T * T1), log(X2) - H2 * (T - T2) / (R * T * T2)]
    yield Claim("9", printed, ideal, MELT, about="the eutectic of an ideal melt, at T = Te")
    for alkane in (NONADECANE, HENEICOSANE):
        gas, heat, melts = (
            called(str(value), Rational(value))
            for value in ("8.314", alkane.enthalpy, alkane.melting_point)
        )
        one = called("2209", 2209) * (T - 262) / (gas * T * called("262", 262))
        yield Claim(
            f"system after 9, {alkane.name}",
            [log(X1) - one, log(X2) - heat * (T - alkane.melting_point) / (gas * T * T2 * melts)],
            [DECALIN.branch(X1, T), alkane.branch(X2, T)],
            MELT | {T2: alkane.melting_point},
            about="(9) with the numbers of Table 1",
        )


def _saturating(solid: Substance, temperature: sp.Expr) -> sp.Expr:
    """The mole fraction of ``solid`` in the ideal melt that it saturates."""
    return sp.exp(-solid.branch(1, temperature))


def _mass_percent(alkane: Substance, mole_percent: str) -> sp.Expr:
    x = Rational(mole_percent) / 100
    mass = x * alkane.molar_mass
    return called("w_alkane", 100 * mass / (mass + (1 - x) * DECALIN.molar_mass))


def _eutectics() -> Iterator[Claim]:
    printed = {
        NONADECANE: ("247.46", "-25.54", "5.8", "94.2", "3.65", "96.35"),
        HENEICOSANE: ("261.52", "-11.48", "2.9", "97.1", "2", "98"),
    }
    for alkane, (kelvin, celsius, moles, other_moles, mass, other_mass) in printed.items():
        Te = implicit(
            "T_e",
            lambda Te, alkane=alkane: _saturating(DECALIN, Te) + _saturating(alkane, Te) - 1,  # type: ignore[misc]
            guess=250,
            bounds=(100, DECALIN.melting_point),
        )
        percent = 100 * called("X2", _saturating(alkane, Te))
        label = f"eutectic of {alkane.name}"
        yield Claim.number(f"{label}, K", kelvin, Te, about="the temperature that solves (9)")
        yield Claim.number(
            f"{label}, mol %",
            [moles, other_moles],
            [percent, 100 - percent],
            about="the alkane and the decalin that solve (9)",
        )
        by_mass = _mass_percent(alkane, moles)
        yield Claim.number(
            f"{label}, mass %",
            [mass, other_mass],
            [by_mass, 100 - by_mass],
            about=f"the printed {moles} mol % as mass percentages",
        )
        yield Claim.number(
            f"{label}, °C",
            celsius,
            called(kelvin, Rational(kelvin)) - called("273.15", ICE_POINT),
            about=f"the printed {kelvin} K in °C",
            note="It agrees if 0 °C is taken as 273 K.",
        )


def _variance(*branches: sp.Expr) -> sp.Expr:
    """The unknowns x and T, less the number of independent conditions on them."""
    slopes = sp.Matrix(branches).xreplace({X1: 1 - X2}).jacobian([X2, T])
    return called("variance", 2 - slopes.xreplace({X2: Rational(1, 20), T: 250}).rank())


def _liquidus_of_alkane(x2: sp.Expr, ln_gamma: sp.Expr, label: str) -> sp.Expr:
    at_x2 = ln_gamma.xreplace({X1: 1 - x2, X2: x2})
    return implicit(label, lambda T: NONADECANE.branch(x2, T, at_x2), guess=260, bounds=(100, 400))


def _tables() -> Iterator[Claim]:
    solids = (NONADECANE, HENEICOSANE, DECALIN)
    celsius = [sp.Float(solid.melting_point - ICE_POINT) for solid in solids]
    yield Claim.number("Table 1", ["32", "40", "-11"], celsius, about="its melting points in °C")
    yield Claim.number(
        "Table 1, decalin",
        ["262", "262"],
        [called("T_trans", Rational("242.71")), called("T_cis", Rational("228.07"))],
        about="its melting point in K, against each isomer's",
        note="These two are measured, not derived: Tsuji et al. (2007), "
        "doi:10.1016/j.fluid.2007.01.029.",
    )
    for number, alkane in ((2, NONADECANE), (3, HENEICOSANE)):
        left, right = DECALIN.branch(X1, T), alkane.branch(X2, T)
        derived = [_variance(left), _variance(left, right), _variance(right)]
        about = "each branch is monovariant, and the eutectic invariant"
        yield Claim.number(f"Table {number}", ["1", "0", "1"], derived, about=about)

    yield Claim.unreadable("Table 4", IN_A_FIGURE, about="the fitted α and β, and their quality")
    variance = called("(−7.7·10⁻¹⁰)", Rational("-7.7e-10"))
    yield Claim("Table 4, variance", variance >= 0, about="σ² of EFLCP for nonadecane is a square")
    for model, columns in ((models.rsm, slice(1)), (models.eflcp, slice(1, 3))):
        factor = model.functions["stability"].outputs["stability"]
        yield Claim(
            f"Table 4, {model.name.upper()}",
            [
                called(f"Γ_{alkane.name}", _of(model, factor, *map(Rational, row[columns]))) > 0
                for alkane, row in FITTED.items()
            ],
            domain=MELT,
            about="the melt is one liquid, as Tables 2 and 3 assume: Γ = ∂ln(X1 γ1)/∂ln X1 > 0",
        )

    yield Claim.number(
        "Table 5",
        ["247.5", "-28", "81"],
        [
            sp.Float("247.46"),
            sp.Float(245 - ICE_POINT),
            100 * (sp.Float("5.8") / sp.Float("3.2") - 1),
        ],
        about="nonadecane: the text's Te, the measured 245.0 K in °C, and the deviation of X2 in %",
    )
    gap = called("247.5", Rational("247.5")) - called("245.0", 245)
    note = "The 1 is the relative deviation in per cent, as the text says."
    yield Claim.number("Table 5, ΔT", "1", gap, about="the absolute deviation in K", note=note)
    yield Claim.number("text before Table 5", "1", 100 * gap / 245, about="that deviation in %")
    about = "the measured 3.2 mol % of nonadecane as a mass percentage"
    yield Claim.number("Table 5, mass %", "2", _mass_percent(NONADECANE, "3.2"), about=about)
    yield Claim.number(
        "Table 5, heneicosane",
        "265.5",
        sp.Float("261.52"),
        about="the eutectic temperature, against the text's",
        note="A eutectic cannot lie above the 262 K at which Table 1 has decalin melt.",
    )
    measured_x, measured_T = Rational("0.032"), 245
    fitted = _ln_gamma(models.eflcp, *map(Rational, FITTED[NONADECANE][1:]))[1]
    by_eflcp = _liquidus_of_alkane(measured_x, fitted, "T_EFLCP")
    by_ideal = _liquidus_of_alkane(measured_x, sp.S.Zero, "T_ideal")
    yield Claim(
        "text after Table 5",
        abs(by_eflcp - measured_T) < abs(by_ideal - measured_T),
        about="EFLCP describes the alkane's branch better than the ideal melt does",
        note="Checked at the only measured point that is printed: the eutectic, 245.0 K at "
        "3.2 mol %. The others are in Fig. 1.",
    )
    yield Claim.unreadable("Figs. 1 and 2", IN_A_FIGURE, about="the measured liquidus")
    yield Claim.unreadable("Fig. 3", IN_A_FIGURE, about="the line n = 1.4799 - 0.0335 x")
    yield Claim.number(
        "text on Fig. 3",
        "0.987",
        sp.sqrt(called("0.9868", Rational("0.9868"))),
        about="the correlation coefficient R, from the caption's R² = 0.9868",
        note="The printed value is R² itself.",
    )
