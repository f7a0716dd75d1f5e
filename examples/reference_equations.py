"""Reference equations of state as ordinary models, from the coefficients that CoolProp holds.

Argon: Tegeler, Span and Wagner (1999). Carbon dioxide: Span and Wagner (1996). Water: Wagner and
Pruss (2002). They show how to write such a model yourself: ``Fluid.load("coolprop:Water")`` has
every fluid ready.

    python examples/reference_equations.py
    gibbsmith generate examples/reference_equations.py --out build --lang c
"""

import json

from CoolProp.CoolProp import get_fluid_param_string
from sympy import exp, log

from gibbsmith_derive import helmholtz, named


def power(tau, delta, n, d, t, l):  # noqa: E741 (the literature's name)
    return n * delta**d * tau**t * (exp(-(delta**l)) if l else 1)


def gaussian(tau, delta, n, d, t, eta, epsilon, beta, gamma):
    return n * delta**d * tau**t * exp(-eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2)


def non_analytic(tau, delta, n, a, b, beta, A, B, C, D):
    theta = named("theta", 1 - tau + A * abs(delta - 1) ** (1 / beta))
    distance = named("Delta", theta**2 + B * abs(delta - 1) ** (2 * a))
    return n * distance**b * delta * exp(-C * (delta - 1) ** 2 - D * (tau - 1) ** 2)


TERMS = {
    "IdealGasHelmholtzLead": lambda tau, delta, a1, a2: log(delta) + a1 + a2 * tau,
    "IdealGasHelmholtzEnthalpyEntropyOffset": lambda tau, delta, a1, a2: a1 + a2 * tau,
    "IdealGasHelmholtzLogTau": lambda tau, delta, a: a * log(tau),
    "IdealGasHelmholtzPlanckEinstein": lambda tau, delta, n, t: n * log(1 - exp(-t * tau)),
    "ResidualHelmholtzPower": power,
    "ResidualHelmholtzGaussian": gaussian,
    "ResidualHelmholtzNonAnalytic": non_analytic,
}


def coefficients(fluid):
    """The equation of a fluid, by CoolProp's name for it."""
    return json.loads(get_fluid_param_string(fluid, "JSON"))[0]["EOS"][0]


def helmholtz_energy(equation, T, rho):
    """In J/kg. Each group of terms has one coefficient of each kind, or a list of them."""
    molar_mass, reducing = equation["molar_mass"], equation["STATES"]["reducing"]
    tau = named("tau", reducing["T"] / T)
    delta = named("delta", rho / (reducing["rhomolar"] * molar_mass))
    total = 0
    for group in equation["alpha0"] + equation["alphar"]:
        columns = {
            key: value if isinstance(value, list) else [value]
            for key, value in group.items()
            if not isinstance(value, str)
        }
        for row in zip(*columns.values(), strict=True):
            total += TERMS[group["type"]](tau, delta, **dict(zip(columns, row, strict=True)))
    return equation["gas_constant"] / molar_mass * T * total


@helmholtz
def reference_argon(T, rho):
    return helmholtz_energy(coefficients("Argon"), T, rho)


@helmholtz
def reference_co2(T, rho):
    return helmholtz_energy(coefficients("CarbonDioxide"), T, rho)


@helmholtz
def reference_water(T, rho):
    return helmholtz_energy(coefficients("Water"), T, rho)


if __name__ == "__main__":
    import gibbsmith as gs

    water = gs.Fluid.from_model(reference_water)
    print(water.critical_point(), water.saturation(p=101325), water.state(300, p=1e5), sep="\n")
