"""A user's scaling equation, which declares nothing of its parameters."""

import pytest

import gibbsmith as gs
from gibbsmith_derive import (
    named,
    scaling_equation,
    scaling_field,
    singular_energy,
    with_coexistence,
)


def potential(T, rho, Tc, pc, rhoc, x0, e2, A, r1, a1, A2, C1, C2, C3, alpha, beta):
    tau, d = named("tau", T / Tc - 1), named("d", rho / rhoc - 1)
    m = named("m", d * (1 + e2 * d))
    distance = tau + x0 * scaling_field(m, beta)
    shape = {"x1": r1 * x0, "x2": 7 * x0, "x3": 4 * x0}  # r1 cannot start from zero
    singular = A * singular_energy(tau, m, alpha=alpha, beta=beta, x0=x0, **shape)
    regular = distance**2 * d * (C1 + C2 * d + C3 * d**2) - 1 - a1 * tau + A2 * tau**2
    energy = pc * (singular + regular) / rho
    return with_coexistence(energy, distance=distance, critical_point=(Tc, rhoc))


@scaling_equation
def usual(T, rho, *, Tc, pc, rhoc, x0, e2, A, r1, a1, A2, C1, C2, C3, alpha=0.11, beta=0.325):
    return potential(T, rho, Tc, pc, rhoc, x0, e2, A, r1, a1, A2, C1, C2, C3, alpha, beta)


@scaling_equation
def misleading(T, rho, *, T0, p0, d0, w, a0, a6, q, r2, d7, a7, x0, A, e2=0.11, e3=0.325):
    return potential(T, rho, T0, p0, d0, w, a0, a6, q, r2, d7, a7, x0, A, e2, e3)


def test_it_converges_whatever_its_parameters_are_called(fit, project_root):
    files = sorted((project_root / "examples").glob("propane_*.csv"))
    one, other = fit(files, usual), fit(files, misleading)
    assert one.rms["p"] < 3e-4
    assert one.parameters["Tc"] == pytest.approx(gs.Fluid.load("propane").parameters["Tc"], abs=0.2)
    assert list(other.parameters.values()) == pytest.approx(list(one.parameters.values()), rel=1e-4)
    assert set(other.parameters) - set(other.stderr) == {"e2", "e3"}
    assert fit(files, misleading, Tc=369.8).parameters["T0"] == 369.8
