"""The isomorphic model of a binary system, as functions to generate.

Every expression is taken from ``isomorphic_potential``. Each of its coefficients is a polynomial
in ζ: NAME_1 and NAME_2 are the components' values, and NAME_x0, NAME_x1, ... multiply
ζ(1 − ζ)(2ζ − 1)^k. H and G have no pure values, and their terms multiply (2ζ − 1)^k alone.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import sympy as sp

from gibbsmith_derive.model import Function, Model, jacobian
from gibbsmith_derive.models import isomorphic_potential as m
from gibbsmith_derive.models.isomorphic_potential import omega, t, zeta
from gibbsmith_derive.notation import at, derivative, implicit, named
from gibbsmith_derive.table import Table

x = sp.Symbol("x", real=True)
T, p = sp.symbols("T p", positive=True)
_FIXED = {m.alpha: 0.11, m.beta: 0.325, m.Delta: 0.51, m.R: 8.31446261815324}
_LOCUS_TERMS = 8
# What simple fluids have, and by how much others differ. c2 and d2 multiply powers that no
# saturation curve tells from their neighbours, so they stay near the amplitudes of real fluids.
_PURE = {
    **{"c1": (-6.5, 3.0), "c2": (20.0, 3.0), "c3": (-20.0, 30.0), "c4": (0.0, 30.0)},
    **{"b1": (2.3, 1.0), "b2": (-5.0, 10.0), "b3": (3.0, 10.0), "b4": (0.0, 10.0)},
    **{"d1": (0.4, 1.0), "d2": (0.3, 0.05), "d3": (0.0, 3.0)},
}
# The terms that only the mixture's own data fix: how many of each there are, and their spread.
_MIXED = {"H": (3, 5.0), "G": (2, 15.0), "c1": (2, 2.0), "b1": (2, 1.0), "b3": (1, 4.0)}
_MIXED |= {"d1": (2, 2.0), "d3": (1, 10.0)}


def _name(coefficient: sp.Expr) -> str:
    return str(coefficient.func)


def _terms(coefficient: sp.Expr) -> list[sp.Symbol]:
    name = _name(coefficient)
    count = _LOCUS_TERMS if coefficient in m.LOCUS else _MIXED.get(name, (0,))[0]
    return [sp.Symbol(f"{name}_x{k}", real=True) for k in range(count)]


def _ends(coefficient: sp.Expr) -> list[sp.Symbol]:
    ends = () if coefficient in m.MIXING else (1, 2)
    return [sp.Symbol(f"{_name(coefficient)}_{end}", real=True) for end in ends]


_COEFFICIENTS = (*m.LOCUS, *m.SATURATION, *m.MIXING)
ADJUSTABLE = [symbol for each in _COEFFICIENTS for symbol in (*_ends(each), *_terms(each))]


def _polynomial(coefficient: sp.Expr) -> sp.Expr:
    series, centred = sp.S.Zero, named("centred", 2 * zeta - 1)
    for term in reversed(_terms(coefficient)):
        series = term + centred * series
    if ends := _ends(coefficient):
        series = (1 - zeta) * ends[0] + zeta * ends[1] + zeta * (1 - zeta) * series
    return named(_name(coefficient), series)


def _in_parameters(expression: sp.Expr) -> sp.Expr:
    polynomials = {each: _polynomial(each) for each in _COEFFICIENTS}
    slopes = {
        each.diff(zeta): named(f"{_name(each)}_slope", derivative(polynomial, zeta))
        for each, polynomial in polynomials.items()
    }
    return expression.xreplace(slopes | polynomials)


@cache
def _state() -> dict[str, sp.Expr]:
    """T, p, the mean density and the mean composition, in ζ, t and ω."""
    steps = m.derivation()
    rho = named("rho_molar", _in_parameters(steps.rho_molar))
    parts = {
        m.Q: named("Q", _in_parameters(steps.Q)),
        m.Q_critical: named("Q_critical", _in_parameters(m.on_locus(steps.Q))),
        m.rho: rho,
    }
    g_slope = named("g_slope", _in_parameters(steps.g_slope).xreplace(parts))
    enrichment = named("enrichment", steps.enrichment.xreplace(parts | {m.g_slope: g_slope}))
    table = Table(_in_parameters(m.potential().xreplace({m.h: sp.S.Zero})), (zeta, t, omega))
    entries = {
        **{"T": _in_parameters(steps.T), "p": _in_parameters(steps.p)},
        **{"rho_molar": rho, "enrichment": enrichment},
        **{_name(each): _polynomial(each) for each in m.LOCUS},
        "ln_p_slope": _in_parameters(m.amplitude(m.ln_reduced_pressure, t)),
    }
    state = {name: table.entry(name, value) for name, value in entries.items()}
    return state | {"x": m.composition(state["enrichment"])}


def _of_locus(name: str) -> sp.Expr:
    """An entry that depends on ζ alone."""
    return at(at(_state()[name], t, 0), omega, 0)


def _of_phase(name: str, side: Any) -> sp.Expr:
    return at(_state()[name], omega, side)


def _margin() -> sp.Expr:
    """The least of the quantities that must not be negative in a physical state."""
    liquid, vapor = (_of_phase("rho_molar", side) / _state()["rhoc"] for side in (1, -1))
    fractions = [_of_phase("x", side) for side in (1, -1)]
    # At t = 0 the two densities are equal, up to rounding.
    apart = liquid - vapor + sp.Float(1e-12)
    return sp.Min(vapor, apart, *fractions, *(1 - each for each in fractions), evaluate=False)


@cache
def _field_on_isoplere() -> sp.Expr:
    """ζ where the mean composition is x."""
    # x is a parabola in ζ but for the slow change of W, and on the dew line it may dip below 0
    # before it rises. Newton's method would follow the dip, so it gets the parabola's own root.
    W = _state()["enrichment"]
    root = 2 * x / (1 + W + sp.sqrt((1 + W) ** 2 - 4 * W * x))
    excess = zeta - sp.Piecewise((root, x * (1 - x) > 0), (x, True))
    return implicit("zeta", lambda u: at(excess, zeta, u), guess=x, bounds=(0, 1))


def _curve() -> dict[str, sp.Expr]:
    field = _field_on_isoplere()
    return {name: at(_state()[name], zeta, field) for name in ("T", "p", "rho_molar")}


def _isoplere() -> Function:
    curve = _curve()
    rate = {name: derivative(value, t) for name, value in curve.items()}
    slopes = {"dp_dT": rate["p"] / rate["T"], "drho_molar_dT": rate["rho_molar"] / rate["T"]}
    margin = at(_margin(), zeta, _field_on_isoplere())
    return Function(
        "isoplere",
        (x, omega, t),
        curve | slopes | {"dT_dt": rate["T"], "dp_dt": rate["p"], "margin": margin},
        "A point of an isoplere, its slopes, and a margin that is negative where it is unphysical.",
    )


def _tie_line() -> Function:
    """p(ζ) is solved for from ζ = x. That picks the mixture's own side of an azeotrope."""
    below = named("below", 1 - T / _of_locus("Tc"))
    inside = sp.Max(below, 0)
    # Above the locus there are no phases, and ln p only has to go on along its tangent.
    tangent = _of_locus("ln_p_slope") * sp.Min(below, 0)
    excess = sp.log(at(_of_phase("p", 0), t, inside) / p) + tangent
    field = implicit("zeta", lambda u: at(excess, zeta, u), guess=x, bounds=(0, 1))

    def there(expression: sp.Expr) -> sp.Expr:
        return at(at(expression, t, inside), zeta, field)

    liquid, vapor = ({k: there(_of_phase(k, side)) for k in ("rho_molar", "x")} for side in (1, -1))
    # The lever rule: each phase's surplus of component 2 per volume, which sum to nothing.
    dense, thin = (phase["rho_molar"] * (phase["x"] - x) for phase in (liquid, vapor))
    share = named("omega", (thin + dense) / (thin - dense))
    outputs = {
        "omega": share,
        "t": at(below, zeta, field),
        "sensitivity": sp.Abs(T * derivative(share, T)) + sp.Abs(p * derivative(share, p)),
        "rho_molar": ((1 + share) * liquid["rho_molar"] + (1 - share) * vapor["rho_molar"]) / 2,
        "rho_molar_liquid": liquid["rho_molar"],
        "rho_molar_vapor": vapor["rho_molar"],
        "margin": there(at(_margin(), omega, 0)),
        "x_liquid": liquid["x"],
        "x_vapor": vapor["x"],
    }
    doc = "The isoplere through (T, p), and the change of ω per relative change of T and p."
    return Function("tie_line", (x, T, p), outputs, doc)


def _phases() -> Function:
    below = 1 - T / _of_locus("Tc")
    outputs = {"p": _of_phase("p", 0)}
    for name in ("x", "rho_molar"):
        outputs |= {f"{name}_liquid": _of_phase(name, 1), f"{name}_vapor": _of_phase(name, -1)}
    there = {
        name: at(each, t, below)
        for name, each in (outputs | {"margin": at(_margin(), omega, 0)}).items()
    }
    return Function("phases", (zeta, T), there, "The coexisting phases at T and the field ζ.")


def _functions() -> Iterator[Function]:
    yield _isoplere()
    yield _tie_line()
    yield _phases()
    critical = {name: at(_in_parameters(each), zeta, x) for name, each in m.linearised().items()}
    doc = "The critical point, and the parameters of the paper's model that agrees there."
    yield Function("linearised", (x,), critical, doc)
    measured = _curve() | {"y": at(_of_phase("x", -1), zeta, _field_on_isoplere())}
    doc = "A point of an isoplere, and the composition of its vapour."
    yield Function("point", (x, omega, t), measured, doc, internal=True)
    for name, value in measured.items():
        yield jacobian(f"{name}_jacobian", (x, omega, t), value, (omega, t, *ADJUSTABLE, *_FIXED))


def _declared() -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {symbol.name: {"held": True} for symbol in ADJUSTABLE}
    for coefficient in (*m.SATURATION, *m.MIXING):
        name = _name(coefficient)
        for end in _ends(coefficient):
            found[end.name] |= dict(zip(("typical", "spread"), _PURE[name], strict=True))
        for term in _terms(coefficient):
            found[term.name] = {"typical": 0.0, "spread": _MIXED[name][1], "held": False}
    return found


isomorphic = Model(
    name="isomorphic",
    doc="A binary system near its critical locus, as a family of pure fluids with true exponents.",
    parameters=(*ADJUSTABLE, *_FIXED),
    derive=_functions,
    defaults={term.name: 0.0 for each in _COEFFICIENTS for term in _terms(each)}
    | {symbol.name: value for symbol, value in _FIXED.items()},
    facts={
        "adjustable": [symbol.name for symbol in ADJUSTABLE],
        "declared": _declared(),
        "locus": list(map(_name, m.LOCUS)),
        "saturation": list(map(_name, m.SATURATION)),
    },
)
