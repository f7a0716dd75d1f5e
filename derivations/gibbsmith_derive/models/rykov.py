"""The nonparametric scaling equation of state of Rykov, Kudryavtseva and Rykov.

Numbers in brackets are the paper's equations. The functions here are plain SymPy, for other
potentials to build on.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import sympy as sp

from gibbsmith_derive.declarations import Parameter
from gibbsmith_derive.helmholtz import HelmholtzModel, with_coexistence
from gibbsmith_derive.model import Function, jacobian
from gibbsmith_derive.notation import at, derivative, implicit, named
from gibbsmith_derive.scaling import scaling_equation

Expr = Any  # a SymPy expression or a number


def about(typical: float, spread: float, lower: float | None = None, **more: Any) -> Parameter:
    """In reduced units fluids are much alike.

    The spreads cover fits to reference equations from helium to decane with room to spare, and
    only hold what the data leave loose.
    """
    return Parameter(typical=typical, spread=spread, lower=lower, **more)


def gamma_and_delta(alpha: Expr, beta: Expr) -> tuple[Expr, Expr]:
    """The other two exponents, by Griffiths's equalities."""
    return 2 - alpha - 2 * beta, (2 - alpha) / beta - 1


def schofield_amplitudes(alpha: Expr, beta: Expr, x0: Expr, epsilon: Expr) -> tuple[Expr, Expr]:
    """a* and b* of (18), which give the amplitudes of Schofield's linear model."""
    gamma, _ = gamma_and_delta(alpha, beta)
    b_squared = named("b_squared", (gamma - 2 * beta) / (gamma * (1 - 2 * beta)))
    k = named("k", ((b_squared - 1) / x0) ** beta)
    below = 2 * alpha * b_squared * (2 - alpha) * (1 - alpha) * (1 - epsilon)
    return named("a_star", -k * gamma * (gamma - 1) / below), named("b_star", 1 / (2 * k))


def singular_energy(
    tau: Expr, m: Expr, *,
    alpha: Expr, beta: Expr, x0: Expr, x1: Expr, x2: Expr, x3: Expr, q: Expr = 1,
) -> Expr:  # fmt: skip
    """tau_s**(2 - alpha) a(tau/tau_s) of (18) for A = 1, where tau_s = |m|**(1/beta).

    The power of tau_s is multiplied into each term, and m carries the sign of rho - rhoc, so
    that the form and its derivatives are finite on the critical isochore. ``q`` multiplies a*.
    """
    gamma, _ = gamma_and_delta(alpha, beta)
    epsilon = named("epsilon", x1 / x2)
    a_star, b_star = schofield_amplitudes(alpha, beta, x0, epsilon)

    def binomials(tau: Expr, tau_s: Expr, m_squared: Expr) -> Expr:
        pair = (tau + x1 * tau_s) ** (2 - alpha) - epsilon * (tau + x2 * tau_s) ** (2 - alpha)
        return q * a_star * pair + b_star * m_squared * (tau + x3 * tau_s) ** gamma

    # At the critical point itself the infinite terms of cv would cancel to NaN, so take the
    # limit along the critical isochore.
    limit = binomials(tau, 0, 0)
    return scaling_term(binomials, 2 - alpha, tau, m, beta=beta, x0=x0, limit=limit)


def scaling_term(
    shape: Callable[[Expr, Expr, Expr], Expr],
    order: Expr,
    tau: Expr,
    m: Expr,
    *,
    beta: Expr,
    x0: Expr,
    limit: Expr = 0,
) -> Expr:
    """``shape(tau, tau_s, m**2)``, homogeneous of this ``order``, made to keep Maxwell's rule.

    ``limit`` stands for it at the critical point. Above order 2, nothing is left of it there.
    """
    # c makes the chemical potential, the derivative by tau_s, vanish on saturation.
    size = sp.Dummy("tau_s", positive=True)
    slope = derivative(shape(-x0, size, size ** (2 * beta)), size)
    c = named("c", -at(slope, size, 1) / order)
    energy = shape(tau, scaling_field(m, beta), m**2) + c * abs(m) ** (order / beta)
    return sp.Piecewise((limit, sp.Eq(tau, 0) & sp.Eq(m, 0)), (energy, True))


def scaling_field(m: Expr, beta: Expr) -> Expr:
    """tau_s of (16): saturation is at tau = -x0 tau_s."""
    return named("tau_s", abs(m) ** (1 / beta))


def vapor_pressure(t: Expr, *, alpha: Expr, Delta: Expr, a: Sequence[Expr]) -> Expr:
    """p_s/pc of (19) at t = 1 - T/Tc, with a = a0 ... a7."""
    tau = -t
    powers = (tau, t ** (2 - alpha), t ** (2 - alpha + Delta), tau**2, tau**3, tau**5, tau**7)
    series = 1 + sum(a_i * power for a_i, power in zip(a[1:], powers, strict=True))
    return sp.exp(-a[0] * tau**2 / (1 + tau)) * series


def apparent_heat(t: Expr, *, alpha: Expr, beta: Expr, Delta: Expr, d: Sequence[Expr]) -> Expr:
    """r* rhoc/pc of (19) at t = 1 - T/Tc, with d = d1 ... d7."""
    tau = -t
    powers = (1, t**beta, t ** (beta + Delta), t ** (1 - alpha), tau**2, tau**3, tau**4)
    return sum(d_i * power for d_i, power in zip(d, powers, strict=True))


def liquid_order_parameter(
    delta_rho: Expr, *, alpha: Expr, beta: Expr, x0: Expr, c: Sequence[Expr]
) -> Expr:
    """m on the liquid branch of (19), with c = c1, c2, c3."""
    _, delta = gamma_and_delta(alpha, beta)
    exponents = (delta, 3 / (2 * beta), delta - alpha / beta)
    terms = (c_i * abs(delta_rho) ** (e - 1 / beta) for c_i, e in zip(c, exponents, strict=True))
    return delta_rho * (1 - sum(terms) / x0) ** beta


def vapor_order_parameter(
    delta_rho: Expr,
    *,
    alpha: Expr,
    beta: Expr,
    Delta: Expr,
    x0: Expr,
    a: Sequence[Expr],
    d: Sequence[Expr],
) -> Expr:
    """m on the vapour branch: the inverse of rho = T (dp_s/dT)/r* in (19)."""
    t = sp.Dummy("t", positive=True)
    clapeyron = -(1 - t) * derivative(vapor_pressure(t, alpha=alpha, Delta=Delta, a=a), t)
    heat = apparent_heat(t, alpha=alpha, beta=beta, Delta=Delta, d=d)
    # Liquid states solve it too, for a branch that they do not use: give them the easy root 0.
    depth = named("depth", sp.Max(-delta_rho, 0))
    # In u = t**beta the equation is nearly linear, and regular at the critical point.
    u = implicit(
        "u",
        lambda u: at(clapeyron - (1 - depth) * heat, t, abs(u) ** (1 / beta)),
        guess=depth * x0**beta,
        bounds=(0, 1),
    )
    return -u / x0**beta


def order_parameter(delta_rho: Expr, vapor: Expr, liquid: Expr) -> Expr:
    """m from its two branches, which both tend to delta_rho with slope 1."""
    # Within rounding error of rhoc the branches' curvature would be 0 times infinity.
    near = sp.Float(1e-14)
    branches = (vapor, delta_rho < -near), (liquid, delta_rho > near), (delta_rho, True)
    return named("m", sp.Piecewise(*branches))


@scaling_equation
def rykov(
    T: Expr, rho: Expr, *,
    Tc: Expr, pc: Expr, rhoc: Expr,
    A: Annotated[Expr, about(22, 8, 0.5)],
    # The bounds keep the singular lines inside the dome. x1 and x2 can change places.
    x1: Annotated[Expr, about(2.5, 1, 1.15, upper=6.5, times="x0")],
    x2: Annotated[Expr, about(6, 2, 1.15, upper=20, times="x0")],
    x3: Annotated[Expr, about(4, 2, 1.15, upper=20, times="x0")],
    A2: Annotated[Expr, about(26, 15)],
    B2: Annotated[Expr, about(-30, 300)], B3: Annotated[Expr, about(0, 100)],
    B4: Annotated[Expr, about(0, 300)], B5: Annotated[Expr, about(0, 1000)],
    x0: Expr, c1: Annotated[Expr, about(1, 3)],
    c2: Annotated[Expr, about(-3.2, 5)], c3: Annotated[Expr, about(2.3, 3)],
    # Terms of (19) that matter only far from Tc keep the paper's values for argon.
    a0: Annotated[Expr, about(6.6, 50, held=True)], a1: Annotated[Expr, about(6.9, 1.3, 1)],
    a2: Annotated[Expr, about(35, 20)], a3: Annotated[Expr, about(-15, 30)],
    a4: Annotated[Expr, about(-15, 20)], a5: Annotated[Expr, about(-3, 30)],
    a6: Annotated[Expr, about(-3.740174488012, 50, held=True)],
    a7: Annotated[Expr, about(4.537955958279, 50, held=True)],
    d3: Annotated[Expr, about(40, 30)], d4: Annotated[Expr, about(-28, 30)],
    d5: Annotated[Expr, about(7, 50)], d6: Annotated[Expr, about(50, 100)],
    d7: Annotated[Expr, about(65.7919625047, 66, held=True)],
    alpha: Expr = 0.11, beta: Expr = 0.325, Delta: Expr = 0.5,
) -> Expr:  # fmt: skip
    """The scaling equation of state of Rykov, Kudryavtseva and Rykov, their (12), (18) and (19).

    rho F/pc = tau_s**(2 - alpha) a(tau/tau_s) + sum(A_i tau**i) + (rho/rhoc) sum(B_i tau**i),
    where tau = T/Tc - 1, and saturation is at tau = -x0 tau_s(rho).
    """
    tau = named("tau", T / Tc - 1)
    delta_rho = named("delta_rho", rho / rhoc - 1)
    exponents = {"alpha": alpha, "beta": beta}
    # d1 puts the vapour branch through rhoc, and d2 gives it the liquid's amplitude.
    a, d = (a0, a1, a2, a3, a4, a5, a6, a7), (a1, a1 / x0**beta, d3, d4, d5, d6, d7)
    m = order_parameter(
        delta_rho,
        vapor_order_parameter(delta_rho, **exponents, Delta=Delta, x0=x0, a=a, d=d),
        liquid_order_parameter(delta_rho, **exponents, x0=x0, c=(c1, c2, c3)),
    )
    singular = A * singular_energy(tau, m, **exponents, x0=x0, x1=x1, x2=x2, x3=x3)
    mechanical = -1 - a1 * tau + A2 * tau**2
    caloric = B2 * tau**2 + B3 * tau**3 + B4 * tau**4 + B5 * tau**5
    tau_s = scaling_field(m, beta)
    return with_coexistence(
        pc * (singular + mechanical) / rho + pc * caloric / rhoc,
        distance=tau + x0 * tau_s,
        critical_point=(Tc, rhoc),
        pseudocritical=tau + sp.Min(x1, x2) * tau_s,
    )


def _ancillary_pressure(model: HelmholtzModel) -> Iterator[Function]:
    """p_s of (19) shapes the vapour branch, so it is fitted beside the potential's own."""
    known = {symbol.name: symbol for symbol in model.parameters}
    p_s = known["pc"] * vapor_pressure(
        abs(1 - model.T / known["Tc"]),
        alpha=known["alpha"],
        Delta=known["Delta"],
        a=[known[f"a{i}"] for i in range(8)],
    )
    yield jacobian("ancillary_pressure_jacobian", (model.T,), p_s, model.parameters)


rykov.extra.append(_ancillary_pressure)
