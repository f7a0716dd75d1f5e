"""The scaling equation of Rykov, Kudryavtseva and Rykov, with a few more terms."""

from gibbsmith_derive import named, scaling_equation, with_coexistence
from gibbsmith_derive.models.rykov import Expr, scaling_field, scaling_term, singular_energy


@scaling_equation
def rykov_extended(
    T: Expr, rho: Expr, *,
    Tc: Expr, pc: Expr, rhoc: Expr,
    x0: Expr, e2: Expr, e3: Expr, e4: Expr, e5: Expr,
    A: Expr, q: Expr, r1: Expr, r2: Expr, r3: Expr, W1: Expr, W2: Expr,
    a1: Expr, A2: Expr, A3: Expr, B2: Expr, B3: Expr, B4: Expr,
    C10: Expr, C20: Expr, C30: Expr, C40: Expr, C50: Expr, C11: Expr, C21: Expr, C31: Expr,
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
