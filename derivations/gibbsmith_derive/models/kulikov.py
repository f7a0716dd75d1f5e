"""The isoplere model of a binary mixture, as functions to generate.

Every expression is taken from ``kulikov_potential.derivation()``.
"""

from collections.abc import Iterator

import sympy as sp

from gibbsmith_derive.model import Function, Model
from gibbsmith_derive.models import kulikov_potential as k
from gibbsmith_derive.notation import derivative, named

ADJUSTABLE = (
    *(k.Tc, k.pc, k.rhoc_molar, k.dTc_dx, k.dpc_dx, k.drhoc_molar_dx, k.dpdT_cxc),
    *(k.A0, k.B0, k.d1, k.D, k.a21, k.A1, k.B1, k.B2),
)
_FIXED = {k.asymmetry_term: 0.0, k.alpha: 0.11, k.beta: 0.325, k.Delta: 0.51, k.R: 8.31446261815324}
# How far a fit may well move each from its start: wide, to hold only what the points leave open.
_DECLARED: dict[sp.Symbol, dict[str, float | str]] = {
    k.Tc: {"unit": "K", "lower": 0.0, "spread": 0.05, "times": "Tc"},
    k.pc: {"unit": "Pa", "lower": 0.0, "spread": 0.2, "times": "pc"},
    k.rhoc_molar: {"unit": "mol/m³", "lower": 0.0, "spread": 0.3, "times": "rhoc_molar"},
    k.dTc_dx: {"unit": "K", "spread": 0.3, "times": "Tc"},
    k.dpc_dx: {"unit": "Pa", "spread": 1.0, "times": "pc"},
    k.drhoc_molar_dx: {"unit": "mol/m³", "spread": 1.0, "times": "rhoc_molar"},
    k.dpdT_cxc: {"unit": "Pa/K", "lower": 0.0, "spread": 0.3, "times": "dpdT_cxc"},
    k.A0: {"lower": 0.0, "spread": 10.0},
    k.B0: {"lower": 0.0, "spread": 0.5},
    k.a21: {"spread": 0.2},
    k.B2: {"spread": 10.0},
}


def _in_two_phases(expression: sp.Expr, omega: sp.Expr, t: sp.Expr) -> sp.Expr:
    """A linear form of the derivation at the mixture's own composition, with named parts."""
    steps = k.derivation()
    place = {k.omega: omega, k.t: t}
    place[k.phi1] = named("phi1", steps.phi1.xreplace(place))
    place[k.phi2] = named("phi2", steps.phi2.xreplace(place))
    place[k.shift] = named("shift", steps.shift.xreplace(place))
    return expression.xreplace(place)


def _curve(omega: sp.Expr = k.omega, t: sp.Expr = k.t) -> dict[str, sp.Expr]:
    steps = k.derivation()
    forms = {"T": steps.linear_T, "p": steps.linear_p, "rho_molar": steps.linear_rho}
    return {name: _in_two_phases(form, omega, t) for name, form in forms.items()}


def _of_phase(form: sp.Expr, side: int, omega: sp.Expr, t: sp.Expr) -> sp.Expr:
    """A density of the liquid (+1) or the vapour (−1) at the fields of the whole mixture."""
    return _in_two_phases(form.xreplace({k.omega: sp.Integer(side)}), omega, t)


def _margin(omega: sp.Expr, t: sp.Expr) -> sp.Expr:
    """The least of the quantities that must not be negative in a physical state."""
    steps, curve = k.derivation(), _curve(omega, t)
    # A phase's composition is x plus its excess over the whole: exactly 0 or 1 in a pure fluid.
    excess = steps.linear_x.diff(k.omega)
    fractions = [_in_two_phases(k.x + (side - k.omega) * excess, omega, t) for side in (1, -1)]
    widening = sp.expand(k.t * steps.phi1.diff(k.t) / (k.B0 * k.t**k.beta)).xreplace({k.t: t})
    vapor = _of_phase(steps.linear_rho, -1, omega, t)
    positive = (curve["T"] / k.Tc, curve["p"] / k.pc, vapor / k.rhoc_molar, widening)
    return sp.Min(*positive, *fractions, *(1 - each for each in fractions), evaluate=False)


def _isoplere() -> Function:
    t = sp.Symbol("t", nonnegative=True)  # the critical point itself is allowed here
    curve = _curve(k.omega, t)
    rate = {name: derivative(value, t) for name, value in curve.items()}
    slopes = {"dp_dT": rate["p"] / rate["T"], "drho_molar_dT": rate["rho_molar"] / rate["T"]}
    # dT/dt = 0 is the cricondentherm's condition (22), and dp/dt = 0 the cricondenbar's (21).
    conditions = {"dT_dt": rate["T"], "dp_dt": rate["p"]}
    return Function(
        "isoplere",
        (k.omega, t),
        curve | slopes | conditions | {"margin": _margin(k.omega, t)},
        "A point of an isoplere, its slopes, and a margin that is negative where it is unphysical.",
    )


def _leading_terms() -> Function:
    steps = k.derivation()
    forms = {"T": steps.linear_T, "p": steps.linear_p, "rho_molar": steps.linear_rho}
    growth = {"phi1": (k.phi1, k.B0), "phi2": (k.phi2, -k.A0), "t": (k.t, 1)}
    outputs = {
        f"{name}_by_{label}": sign * form.xreplace({k.shift: steps.shift}).diff(small)
        for name, form in forms.items()
        for label, (small, sign) in growth.items()
    }
    doc = "The terms of T, p and ρ that grow as t^β, t^(1−α) and t, each up to a positive factor."
    return Function("leading_terms", (k.omega,), outputs, doc)


def _tie_line() -> Function:
    """(5) and the definition of τ(μ) are linear in t and the shift, and (7) is linear in ω."""
    steps = k.derivation()
    T, p, dT, dp = sp.symbols("T p dT dp", real=True)
    equations = (steps.linear_T - k.Tc - dT, steps.linear_p - k.pc - dp)
    matrix, right = sp.linear_eq_to_matrix(equations, (k.t, k.shift))
    solved = (matrix.adjugate() * right / matrix.det()).xreplace({dT: T - k.Tc, dp: p - k.pc})
    t, shift = named("t", solved[0]), named("shift_from_T_p", solved[1])
    symmetric = _in_two_phases(steps.shift.xreplace({k.omega: sp.S.Zero}), sp.S.Zero, t)
    per_omega = _in_two_phases(steps.shift.diff(k.omega), sp.S.Zero, t)
    omega = named("omega", (shift - symmetric) / per_omega)
    outputs = {
        "omega": omega,
        "t": t,
        "sensitivity": sp.Abs(T * derivative(omega, T)) + sp.Abs(p * derivative(omega, p)),
        "rho_molar": _curve(omega, t)["rho_molar"],
        "rho_molar_liquid": _of_phase(steps.linear_rho, 1, omega, t),
        "rho_molar_vapor": _of_phase(steps.linear_rho, -1, omega, t),
        # Outside the envelope, what matters is whether the boundary beside the state is physical.
        "margin": _margin(named("nearest_omega", sp.Max(-1, sp.Min(1, omega))), t),
    }
    doc = "The isoplere through (T, p), and the change of ω per relative change of T and p."
    return Function("tie_line", (T, p), outputs, doc)


def _jacobian() -> Function:
    outputs = {
        f"d{name}_d{symbol.name}": derivative(value, symbol)
        for name, value in _curve().items()
        for symbol in (k.t, k.omega, *ADJUSTABLE)
    }
    doc = "The derivatives of T, p and ρ by t, ω and each adjustable parameter."
    return Function("jacobian", (k.omega, k.t), outputs, doc)


def _composition_functions() -> Iterator[Function]:
    steps = k.derivation()
    first, second = sp.symbols("first second", real=True)
    mixed = (1 - k.x) * first + k.x * second
    yield Function("mixed", (k.x, first, second), {"value": mixed}, "The linear mixing rule.")
    # D = d2 − x d1, where the paper takes d2 to be component 2's share of d1.
    D = sp.factor(k.x * second - k.x * mixed)
    yield Function("diameter_gap", (k.x, first, second), {"D": D}, "D, from the components' d1.")
    X_F = steps.linear_T.xreplace({k.shift: steps.shift}).diff(k.phi2).subs(k.a21, 0) / k.Tc
    yield Function(
        "psi",
        (k.x, k.Tc, k.rhoc_molar, k.dTc_dx, k.drhoc_molar_dx, k.a21),
        {"psi": steps.psi, "psi_X_F": sp.expand(sp.cancel(steps.psi * X_F))},
        "ψ of (28), and ψ X_F, which has the same sign and is finite everywhere.",
    )


kulikov = Model(
    name="kulikov",
    doc="Isopleres of a binary mixture near its critical point (Kulikov and Belyakov, 2018).",
    parameters=(k.x, *ADJUSTABLE, *_FIXED),
    derive=lambda: (_isoplere(), _leading_terms(), _tie_line(), _jacobian()),
    defaults={"A1": 0.0, "B1": 0.0, "B2": 0.0} | {key.name: value for key, value in _FIXED.items()},
    facts={
        "adjustable": [symbol.name for symbol in ADJUSTABLE],
        "declared": {each.name: {"spread": 3.0} | _DECLARED.get(each, {}) for each in ADJUSTABLE},
        "shape": [symbol.name for symbol in (k.A0, k.B0, k.D, k.B1, k.B2, k.A1)],
        # In T and p alone, a change of dpdT_cxc is exactly undone by changes of the amplitudes.
        "need_density": [symbol.name for symbol in (k.dpdT_cxc, k.d1, k.a21)],
    },
)

kulikov_composition = Model(
    name="kulikov_composition",
    doc="How the isoplere model depends on composition (Kulikov and Belyakov, 2018).",
    parameters=(),
    derive=_composition_functions,
)
