"""Seeded potentials in the forms that the generator rearranges, against mpmath."""

import random
from dataclasses import replace

import mpmath as mp
import pytest
import sympy as sp

from gibbsmith_derive import helmholtz, named
from gibbsmith_derive.model import Model

POINT, VALUES = (1.3, 0.7), {"a": 0.9, "b": 0.4, "c": 1.7}


def potential(seed, T, rho, a, b, c, m):
    """The same draws for SymPy and for mpmath."""
    draw = random.Random(seed)

    def maybe(name, value):
        return named(name, value) if draw.random() < 0.5 and m is sp else value

    def number(*choices):
        value = draw.choice(choices)
        return value if m is sp or isinstance(value, int) else mp.mpf(str(value))

    tau, delta, v = maybe("tau", c / T), maybe("delta", rho / a), maybe("v", 1 / rho)

    def term():
        power = delta ** number(-1, 1, 1, 2, 3, 1.37) * tau ** number(
            0, 1, 2, 0.5, 0.37, -1.2, 1.37
        )
        bell = -((delta - 1) ** 2) - b * (tau - 1) ** 2
        damping = draw.choice([0, 0, -delta, -(delta**2), -b * delta, tau - delta, bell])
        return (
            draw.choice([a, b, c, 2, -3, b**2]) * power * m.exp(damping) * draw.choice([1, tau**b])
        )

    def series():
        return maybe("part", sum(term() for _ in range(draw.randint(1, 4))))

    forms = [
        series,
        series,
        lambda: series() / rho,
        lambda: series() * series(),
        lambda: m.log(v - b) * T + a / (v * (v + b) + b * (v - b)),
        lambda: m.log((v + a) / (v - b)) / (v + c) ** number(1, 0.5, 2),
        lambda: m.log(m.sinh(c * tau) * delta / m.cosh(b * tau - 3)),
        lambda: m.log(a + b * m.exp(c * tau) + m.exp(delta)) + 1 / (1 - m.exp(b * tau)),
        lambda: m.log((1 - m.exp(tau)) * (delta - 3)) + m.log(m.exp(b * tau) - m.exp(-delta)),
        lambda: abs(delta - 1) ** c * series() + m.sqrt(1 + series() ** 2),
        lambda: (m.log(delta) + series()) * (1 + b * rho),
    ]
    parts = [draw.choice(forms)() for _ in range(2)]
    return T * (maybe("ideal", m.log(delta) + 2 * m.log(tau)) + parts[0]) + parts[1]


@pytest.mark.parametrize("seed", range(8))
def test_derivatives_by_states_and_parameters(module_of, seed):
    @helmholtz
    def drawn(T, rho, *, a, b, c):
        return potential(seed, T, rho, a, b, c, sp)

    def F(by_T, by_rho, by=(0, 0, 0)):
        point = [mp.mpf(str(x)) for x in (*POINT, *VALUES.values())]
        return mp.diff(lambda *x: potential(seed, *x, mp), point, (by_T, by_rho, *by))

    T, rho = POINT
    each = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    with mp.workdps(30):
        slope = 2 * rho * F(0, 1) + rho**2 * F(0, 2)
        curvature = 2 * F(0, 1) + 4 * rho * F(0, 2) + rho**2 * F(0, 3)
        expected = {
            "internal_energy": F(0, 0) - T * F(1, 0),
            "thermal_pressure_coefficient": rho**2 * F(1, 1),
            "stability": [rho**2 * F(0, 1), slope, curvature],
            "pressure_jacobian": [rho**2 * F(0, 1, by) for by in each],
            "cv_jacobian": [-T * F(2, 0, by) for by in each],
        }
    # Without ``by``, derivatives by parameters go through the table, as they do in C and Fortran.
    functions = [drawn.functions[name] for name in expected]
    functions += [replace(f, name=f"forward_{f.name}", by=()) for f in functions if f.by]
    model = Model("drawn", "", drawn.parameters, lambda: functions, may_vanish=drawn.may_vanish)
    module = module_of(model)
    for function in functions:
        right = expected[function.name.removeprefix("forward_")]
        right = [float(x) for x in right] if isinstance(right, list) else float(right)
        found = getattr(module, function.name)(*POINT, **VALUES)
        assert found == pytest.approx(right, rel=1e-9, abs=1e-10), function.name
