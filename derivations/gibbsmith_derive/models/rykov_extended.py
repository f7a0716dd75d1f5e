"""The scaling equation of Rykov, Kudryavtseva and Rykov, with a few more terms."""

from typing import Annotated

from gibbsmith_derive import named, scaling_equation, with_coexistence
from gibbsmith_derive.models.rykov import Expr, about, scaling_field, scaling_term, singular_energy


@scaling_equation
def rykov_extended(
    T: Expr, rho: Expr, *,
    Tc: Expr, pc: Expr, rhoc: Expr,
    x0: Expr,
    e2: Annotated[Expr, about(-0.05, 0.08)], e3: Annotated[Expr, about(-0.2, 0.2)],
    e4: Annotated[Expr, about(-0.1, 0.1)], e5: Annotated[Expr, about(0.2, 0.15, 0)],
    A: Annotated[Expr, about(22, 8, 0.5)], q: Annotated[Expr, about(1, 0.4, 0.1)],
    # The bounds keep the singular lines inside the dome. No data tell r2 from q and the other
    # ratios, and left free it spoils their errors.
    r1: Annotated[Expr, about(2.5, 1, 1.15, upper=6.5)],
    r2: Annotated[Expr, about(7, 2, 1.15, upper=20, held=True)],
    r3: Annotated[Expr, about(4, 2, 1.15, upper=20)],
    W1: Annotated[Expr, about(-5, 15)], W2: Annotated[Expr, about(-3, 12)],
    a1: Annotated[Expr, about(6.9, 1.3, 1)],
    A2: Annotated[Expr, about(26, 15)], A3: Annotated[Expr, about(-10, 40)],
    B2: Annotated[Expr, about(-30, 300)], B3: Annotated[Expr, about(0, 100)],
    B4: Annotated[Expr, about(0, 300)],
    C10: Annotated[Expr, about(2, 6)], C20: Annotated[Expr, about(3, 15)],
    C30: Annotated[Expr, about(4, 8)], C40: Annotated[Expr, about(5, 12)],
    C50: Annotated[Expr, about(0, 12)], C11: Annotated[Expr, about(-5, 60)],
    C21: Annotated[Expr, about(0, 60)], C31: Annotated[Expr, about(-10, 60)],
    alpha: Expr = 0.11, beta: Expr = 0.325, Delta: Expr = 0.5,
) -> Expr:  # fmt: skip
    """The paper's potential with an explicit coexistence curve and corrections to scaling.

    The order parameter m is a polynomial in rho/rhoc - 1, and tau_s = |m|**(1/beta) on both
    sides. r1, r2 and r3 are the paper's x1, x2 and x3 over x0. q multiplies a*, which frees the
    amplitude of cv from that of the compressibility. W1 and W2 are Wegner corrections. The terms
    Cji vanish with their gradient on saturation, so Maxwell's rule still holds exactly.
    """
    tau = named("tau", T / Tc - 1)
    d = named("delta_rho", rho / rhoc - 1)
    m = named("m", d * (1 + d * (e2 + d * (e3 + d * (e4 + d * e5)))))
    x1, x2, x3 = named("x1", r1 * x0), named("x2", r2 * x0), named("x3", r3 * x0)
    tau_s = scaling_field(m, beta)
    distance = named("distance", tau + x0 * tau_s)
    order = 2 - alpha + Delta

    # Both reuse the base of the paper's third binomial, so they cost no further logarithm.
    def corrections(tau: Expr, tau_s: Expr, m_squared: Expr) -> Expr:
        base = tau + x3 * tau_s
        thermal = base**order - order * x3 * tau_s * base ** (order - 1)
        return W1 * thermal + W2 * m_squared * base ** (order - 2 * beta)

    singular = A * singular_energy(tau, m, alpha=alpha, beta=beta, x0=x0, x1=x1, x2=x2, x3=x3, q=q)
    wegner = scaling_term(corrections, order, tau, m, beta=beta, x0=x0)
    in_density = C10 + d * (C20 + d * (C30 + d * (C40 + d * C50)))
    classical = distance**2 * d * (in_density + tau * (C11 + d * (C21 + d * C31)))
    mechanical = -1 + tau * (-a1 + tau * (A2 + tau * A3))
    caloric = tau**2 * (B2 + tau * (B3 + tau * B4))
    return with_coexistence(
        pc * (singular + wegner + classical + mechanical) / rho + pc * caloric / rhoc,
        distance=distance,
        critical_point=(Tc, rhoc),
        pseudocritical=tau + x1 * tau_s,
    )
