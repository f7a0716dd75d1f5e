"""Equations (1)-(11) and (13): the lines on which properties diverge, and the rival equation."""

from collections.abc import Iterator

import sympy as sp
from sympy import Abs, Rational

from gibbsmith_derive.helmholtz import properties
from gibbsmith_derive.models.rykov import gamma_and_delta
from gibbsmith_derive.notation import at, derivative, implicit
from gibbsmith_derive.papers.rykov.symbols import (
    ARGON,
    STATE,
    A,
    T,
    Tc,
    alpha,
    beta,
    delta,
    delta_rho,
    energy,
    fluid,
    gamma,
    part,
    pc,
    rho,
    rhoc,
    scaling_function,
    tau,
    x,
    x0,
    x1,
)
from gibbsmith_derive.papers.shorthand import called, magnitude
from gibbsmith_derive.verify import Claim
from gibbsmith_derive.verify.forms import plain, substituted

d = sp.Symbol("d", positive=True)  # (T - T_line)/Tc, for the line that is approached
DENSE = ARGON | {delta_rho: {Rational(1, 10), Rational(3, 10)}}
ONE_DENSITY = ARGON | {delta_rho: Rational(1, 5)}
NEAR = {d: 0}


def claims() -> Iterator[Claim]:
    yield from _lines()
    yield from _griffiths_form()
    yield from _rival()


def _lines() -> Iterator[Claim]:
    # The symmetric form, m = Δρ, on the liquid side.
    known = {name: plain(value) for name, value in fluid(rho / rhoc - 1).items()}
    tau_s = delta_rho ** (1 / beta)

    def along(label: str, value: sp.Expr, temperature: sp.Expr, density: sp.Expr) -> sp.Expr:
        state = {T: Tc * (1 + temperature), rho: rhoc * (1 + density)}
        return called(label, substituted(plain(value), state))

    def on_pseudocritical(label: str, value: sp.Expr) -> sp.Expr:
        return along(label, value, d - x1 * tau_s, delta_rho)

    def to_critical(label: str, value: sp.Expr) -> sp.Expr:
        return along(label, value, d, d)  # τs is then negligible beside τ

    on_isochore = fluid(sp.S.Zero)["cv"]
    derived = called("C_v", at(at(on_isochore, rho, rhoc), T, Tc * (1 + d)))
    about = "Cv on the critical isochore, where d = τ"
    yield Claim.scales_as("1", d**-alpha, derived, ARGON, limit=NEAR, about=about)
    derived = on_pseudocritical("C_v", known["cv"])
    about = "Cv on another isochore, where d = (T - T_Cv)/Tc"
    yield Claim.scales_as("2", d**-alpha, derived, DENSE, limit=NEAR, about=about)

    stiffness = substituted(known["dp_drho"], STATE)
    spinodal = implicit(
        "tau_spinodal",
        lambda root: substituted(stiffness, {tau: root}),
        guess=-(x0 + x1) / 2 * tau_s,
        bounds=(-x1 * tau_s, -x0 * tau_s),
    )
    T_KT, T_Cp = (called(name, Tc * (1 + spinodal)) for name in ("T_KT", "T_Cp"))
    T_Cv = called("T_Cv", Tc * (1 - x1 * tau_s))
    about = "K_T and Cp diverge on the spinodal, and Cv on another line"
    yield Claim("3", [sp.Ne(T_KT, T_Cv), sp.Ne(T_Cv, T_Cp)], domain=DENSE, about=about)
    rate = on_pseudocritical("(∂ln C_p/∂ln T)", T * derivative(known["cp"], T) / known["cp"])
    about = "where ∂ln Cv/∂ln T is infinite, so is ∂ln Cp/∂ln T"
    yield Claim.tends_to(
        "text before 4", sp.oo, magnitude(rate), ONE_DENSITY, limit=NEAR, about=about
    )

    dT_ds, dv_dp = T / known["cv"], -1 / (rho**2 * known["dp_drho"])
    derived = [to_critical("(∂T/∂s)_v", dT_ds), magnitude(to_critical("(∂v/∂p)_T", dv_dp))]
    yield Claim.tends_to("4", [0, sp.oo], derived, ARGON, limit=NEAR, about="the critical point")
    derived = [on_pseudocritical("(∂T/∂s)_v", dT_ds), on_pseudocritical("(∂v/∂p)_T", dv_dp)]
    about = "both vanish on the line of pseudocritical points"
    yield Claim.tends_to("5", [0, 0], derived, DENSE, limit=NEAR, about=about)
    yield Claim.tends_to(
        "text after 5",
        0,
        to_critical("(∂v/∂p)_T", dv_dp),
        ARGON,
        limit=NEAR,
        about="∂v/∂p = 0 at the critical point",
        note="It contradicts (4). The first equality of (5), ∂T/∂s = 0, does hold there.",
    )
    yield Claim.tends_to(
        "11",
        0,
        along("(∂rho/∂p)_T", 1 / known["dp_drho"], spinodal + d, delta_rho),
        ONE_DENSITY,
        limit=NEAR,
        about="∂ρ/∂p = 0 on the spinodal",
        note="It is ∂p/∂ρ that vanishes there. Our copy may have exchanged p and ρ.",
    )
    domain = ARGON | {T: (151, 158), rho: (550, 750)}
    yield Claim(
        "text before 12",
        called("(∂p/∂rho)_T", known["dp_drho"]),
        called("mu", known["chemical_potential"]),
        domain,
        hints=derivative(rho * called("F", energy(rho / rhoc - 1)), rho),
        about="the equality μ = ∂p/∂ρ",
    )


def _griffiths_form() -> Iterator[Claim]:
    a = plain(scaling_function(x))
    h = (delta + 1) * a - x * a.diff(x) / beta
    singular = rho * (energy(rho / rhoc - 1) - energy(rho / rhoc - 1).xreplace({A: 0}))
    potential = plain(derivative(singular, rho)).xreplace(STATE) * rhoc / pc
    at_state = called("h(x)", h.xreplace({x: tau / Abs(delta_rho) ** (1 / beta)}))
    yield Claim(
        "6",
        delta_rho * Abs(delta_rho) ** (delta - 1) * at_state,
        called("Δμ", potential),
        ARGON | {tau: (0, 0.05), delta_rho: (-0.4, 0.4)},
        about="Griffiths's form, with h = (δ + 1) a - x a′/β",
    )
    amplitude = called("A", 2 * A * part("b_star"))
    yield Claim(
        "7",
        amplitude * ((x + x1) ** beta + sp.Symbol("C", real=True)),
        called("h(x)", h),
        ARGON | {"C": (-1, 0)},
        limit={x: sp.oo},
        order=x ** (gamma - 1),
        hints=gamma,
        about="h(x) far above the coexistence curve, where Δμ must become linear in Δρ",
        note="(9) is derived with the exponent γ.",
    )


def _rival() -> Iterator[Claim]:
    k, q, q_p = sp.symbols("k q q_p", positive=True)
    M, a_p, C_s = sp.symbols("M a_p C_s", real=True)
    # With numbers for exponents, SymPy sees that a power of zero is zero on the s-spinodal.
    numbers = {each: ARGON[each] for each in (alpha, beta)}
    g, dl = gamma_and_delta(*numbers.values())
    b, al, gam, delt = map(
        called, ("beta", "alpha", "gamma", "delta"), (ARGON[beta], ARGON[alpha], g, dl)
    )
    domain = {k: (1, 10), q: (0.1, 0.3), q_p: (0.4, 0.9), tau: (0, 0.05), delta_rho: (-0.4, 0.4)}
    domain |= {M: (1, 9), a_p: (0, 1), C_s: (1, 9), pc: (1e6, 9e6)}
    size = Abs(delta_rho)
    line = -q_p * size ** (1 / b)
    yield Claim.definition("8", "It names a line.", sp.Eq(tau, line), about="the s-spinodal")

    def binomial(at_density: sp.Expr, power: sp.Expr = gam) -> sp.Expr:
        return (tau + q_p * Abs(at_density) ** (1 / b)) ** power

    y = sp.Symbol("y", real=True)
    integral = sp.Integral(y * binomial(y), (y, 0, delta_rho))
    regular = 1 + (M - a_p) * tau
    thermal = C_s * tau ** (2 - al) / (2 - al)
    # The Helmholtz energy whose Δμ is (6) with (7), for A = k, x1 = q_p and C = -(q_p - q)^γ.
    per_volume = k * integral - k * (q_p - q) ** gam * size ** (delt + 1) / (delt + 1)
    F = plain(per_volume - regular - thermal).xreplace({delta_rho: rho - 1}) / rho
    known = properties(F, T, rho)
    pressure, dp_drho = (
        plain(known[name]).xreplace({rho: 1 + delta_rho}) for name in ("pressure", "dp_drho")
    )
    common = (
        regular
        - k
        * (q_p - q) ** gam
        * delta_rho
        * size ** (delt - 1)
        * (1 + delt / (delt + 1) * delta_rho)
        + k * binomial(delta_rho) * (delta_rho + delta_rho**2)
    )
    about = "p/pc of the rival equation, from (6) and (7)"
    yield Claim(
        "9", common - k * integral + thermal, called("p/p_c", pressure), domain, about=about
    )

    on_line = dp_drho.xreplace({tau: plain(line)})
    on_line = pc * sp.factor(on_line.xreplace({sp.sign(delta_rho): delta_rho / size}))
    front = -pc * k * (q_p - q) ** gam
    yield Claim(
        "10",
        front * size ** (delt - 1) * (1 + delta_rho),
        on_line,
        domain,
        about="its last form, read as ∂p/∂Δρ on the s-spinodal",
        note="The conclusion stands: the derivative is neither zero nor infinite.",
    )
    power = size ** (1 / b)
    middle = delt * power * (1 + delta_rho / (delt + 1)) + delta_rho * power / (delt + 1)
    restored = front * delt * size ** (delt - 1) * (1 + delta_rho)
    yield Claim(
        "10, middle form",
        front * middle,
        on_line,
        domain,
        hints=restored,
        about="the form before it",
    )
    about = "its right side is a ∂ρ/∂p, as its left side says"
    yield Claim.dimensions(
        "dimensions of 10",
        front * size ** (delt - 1) * (1 + delta_rho),
        "kg/m^3/Pa",
        {pc: "Pa"},
        about=about,
    )
    about = "on the s-spinodal ∂p/∂ρ vanishes only at the critical point, so it is no spinodal"
    yield Claim(
        "text after 11",
        sp.Eq(delta_rho, 0) | sp.Ne(called("(∂p/∂Δρ)", on_line), 0),
        domain=domain,
        about=about,
    )

    # The integral as a series in q_p, one term further than (13) goes.
    u, integrand = sp.Dummy(positive=True), plain(y * binomial(y))
    series: sp.Expr = sum(
        sp.integrate(integrand.diff(q_p, n).xreplace({q_p: 0, y: u}), u) * q_p**n / sp.factorial(n)
        for n in range(3)
    )
    expansion = pressure.replace(sp.Integral, lambda *_: series.xreplace({u: size}))
    truncated = tau * Abs(tau) ** (gam - 1) * delta_rho**2
    printed = common - k * truncated * (Rational(1, 2) + gam * b * power / ((1 + 2 * b) * tau))
    yield Claim(
        "13",
        printed,
        called("p/p_c", expansion),
        domain | {C_s: 0, q: 0, M: 6, a_p: 0.5, tau: (0.01, 0.05)},
        limit={q_p: 0},
        order=q_p**2,
        about="(9), with its integral expanded in powers of q_p",
        note="Checked for C_s = 0, because (13) also omits the last term of (9).",
    )
    above = sp.Symbol("tau", positive=True)
    yield Claim.tends_to(
        "text after 13",
        sp.oo,
        magnitude(derivative(called("p/p_c", printed.xreplace({tau: above})), above, above)),
        domain | {delta_rho: (0.01, 0.4)},
        limit={above: 0},
        about="(13) makes Cv diverge all along the critical isotherm, as ∂Cv/∂ρ = -T (∂²p/∂T²)/ρ²",
    )
