"""Claims about the van der Waals fluid, for ``gibbsmith verify my_paper.py``.

The equation is from J. D. van der Waals, Over de continuiteit van den gas- en vloeistoftoestand,
Leiden (1873). The "printed" forms are made up for this example, and (4) has a slip on purpose.
"""

from sympy import Rational, diff, log, oo, symbols

from gibbsmith_derive import Claim

T, rho, R, a, b, cv0 = symbols("T rho R a b cv0", positive=True)
domain = {T: (100, 600), rho: (0, 1 / b), R: (100, 500), a: (10, 200), b: (5e-4, 2e-3)}

# The potential, and what follows from it. Nothing on the derived side is typed in.
F = R * T * log(rho / (1 - b * rho)) - a * rho - cv0 * T * log(T)
p = rho**2 * diff(F, rho)
cv = -T * diff(F, T, 2)
critical = {rho: 1 / (3 * b), T: 8 * a / (27 * R * b)}

claims = [
    Claim.definition("1", "It is the model.", F, about="the Helmholtz energy"),
    Claim("2", R * T * rho / (1 - b * rho) - a * rho**2, p, domain, about="the pressure"),
    Claim("3", cv0, cv, domain, about="the isochoric heat capacity"),
    Claim("4", R * T / (1 - b * rho) ** 2 + 2 * a * rho, diff(p, rho), domain, about="dp/drho"),
    Claim(
        "5",
        R * T * rho + (R * T * b - a) * rho**2,
        p,
        domain,
        limit={rho: 0},
        about="the virial series",
    ),
    Claim.tends_to("6", oo, p, domain, limit={rho: 1 / b}, about="close packing"),
    Claim(
        "7",
        diff(p, rho) > 0,
        domain=domain | {T: (critical[T], 10 * critical[T])},
        about="the fluid is stable above Tc",
    ),
    Claim("8", Rational(3, 8), (p / (rho * R * T)).subs(critical), about="the critical Z"),
    Claim.number("Table 1", "0.375", (p / (rho * R * T)).subs(critical), about="the critical Z"),
    Claim.dimensions(
        "units of 2",
        R * T * rho / (1 - b * rho) - a * rho**2,
        "Pa",
        {R: "J/(kg K)", T: "K", rho: "kg/m^3", b: "m^3/kg", a: "Pa m^6/kg^2"},
    ),
]
