"""The standard relations of a reduced Helmholtz equation, for ``gibbsmith verify``.

The residual part is left unspecified, so what holds here holds for every equation of this form.
"""

from sympy import Function, log

from gibbsmith_derive import Claim, derivative, helmholtz

ideal, residual = Function("alpha^0"), Function("alpha^r")


@helmholtz
def reduced(T, rho, *, R, Tc, rhoc):
    return R * T * (log(rho / rhoc) + ideal(Tc / T) + residual(Tc / T, rho / rhoc))


T, rho, known = reduced.T, reduced.rho, reduced.properties
domain = {T: (100, 600), rho: (0, 1200), "R": (100, 500), "Tc": (150, 400), "rhoc": (200, 600)}

# What the model does not have by name takes a line of calculus.
p, h = known["pressure"], known["enthalpy"]
joule_thomson = derivative(h, rho) / (
    derivative(h, rho) * derivative(p, T) - derivative(h, T) * derivative(p, rho)
)
Z = p / (rho * reduced.parameters[0] * T)

# In the texts τ is Tc/T, δ is rho/rhoc, and a subscript differentiates.
PRINTED = {
    "pressure": r"p = \rho RT \left( 1 + \delta \alpha^r_\delta \right)",
    "internal_energy": r"u = RT\tau \left( \alpha^0_\tau + \alpha^r_\tau \right)",
    "entropy": r"""s = R \left[ \tau (\alpha^0_\tau + \alpha^r_\tau)
        - \ln\delta - \alpha^0 - \alpha^r \right]""",
    "enthalpy": r"""h = RT \left[ 1 + \tau (\alpha^0_\tau + \alpha^r_\tau)
        + \delta \alpha^r_\delta \right]""",
    "cv": r"c_v = -R \tau^2 \left( \alpha^0_{\tau\tau} + \alpha^r_{\tau\tau} \right)",
    "cp": r"""c_p = R \left[ -\tau^2 (\alpha^0_{\tau\tau} + \alpha^r_{\tau\tau})
        + \frac{(1 + \delta \alpha^r_\delta - \delta\tau \alpha^r_{\delta\tau})^2}
               {1 + 2\delta \alpha^r_\delta + \delta^2 \alpha^r_{\delta\delta}} \right]""",
}
SOUND = r"""w^2 = RT \left[ 1 + 2\delta \alpha^r_\delta + \delta^2 \alpha^r_{\delta\delta}
    - \frac{(1 + \delta \alpha^r_\delta - \delta\tau \alpha^r_{\delta\tau})^2}
           {\tau^2 (\alpha^0_{\tau\tau} + \alpha^r_{\tau\tau})} \right]"""
THROTTLING = r"""\mu = -\frac{1}{\rho R}
    \frac{\delta \alpha^r_\delta + \delta^2 \alpha^r_{\delta\delta}
          + \delta\tau \alpha^r_{\delta\tau}}
         {(1 + \delta \alpha^r_\delta - \delta\tau \alpha^r_{\delta\tau})^2
          - \tau^2 (\alpha^0_{\tau\tau} + \alpha^r_{\tau\tau})
            (1 + 2\delta \alpha^r_\delta + \delta^2 \alpha^r_{\delta\delta})}"""
ENTROPY_SLOPE = r"""\left( \frac{\partial s}{\partial \rho} \right)_T
    = -\frac{R}{\rho} (1 + \delta \alpha^r_\delta - \delta\tau \alpha^r_{\delta\tau})"""
SECOND = r"B = \frac{\alpha^r_\delta(\tau, 0)}{\rho_c}"
THIRD = r"C = \frac{\alpha^r_{\delta\delta}(\tau, 0)}{\rho_c^2}"

claims = [
    *(Claim.of_model(name, text, reduced, name, domain) for name, text in PRINTED.items()),
    Claim("speed of sound", SOUND, known["speed_of_sound"] ** 2, domain),
    Claim("Joule-Thomson", THROTTLING, joule_thomson, domain),
    Claim("ds/drho", ENTROPY_SLOPE, derivative(known["entropy"], rho), domain),
    Claim.tends_to("B", SECOND, derivative(Z, rho), domain, limit={rho: 0}),
    Claim.tends_to("C", THIRD, derivative(Z, rho, rho) / 2, domain, limit={rho: 0}),
]
