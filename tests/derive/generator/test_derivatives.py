"""Generated properties against differences of the potential, taken by mpmath."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from gibbsmith_derive import helmholtz, implicit, named
from gibbsmith_derive.helmholtz import DESCRIPTIONS


def by_differences(F, T, rho):
    """Textbook identities, which share nothing with the product's route through mu."""
    with mp.workdps(40):
        T, rho = mp.mpf(T), mp.mpf(rho)
        f, f_T, f_r, f_TT, f_Tr, f_rr = (
            mp.diff(F, (T, rho), order)
            for order in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))
        )
        p, p_T, p_r = rho**2 * f_r, rho**2 * f_Tr, 2 * rho * f_r + rho**2 * f_rr
        cv = -T * f_TT
        cp = cv + T * p_T**2 / (rho**2 * p_r)
        u = f - T * f_T
        values = (f, p, f + p / rho, -f_T, u, u + p / rho, cv, cp, mp.sqrt(cp / cv * p_r))
        values += (1 / (rho * p_r), p_T, p_r)
        expansivity = p_T / (rho * p_r)
        values += (expansivity, (T * expansivity - 1) / (rho * cp))
        return {name: float(value) for name, value in zip(DESCRIPTIONS, values, strict=True)}


def varied(T, rho, a, n, m):
    """Every kind of operation, for SymPy or for mpmath."""
    ideal = 200 * T * m.log(rho / (1 - rho / 2000)) - 300 * T * m.log(T)
    powers = a * rho**n / T**0.37 + rho**1.25 * T ** (n - 1) + (rho / 400) ** (T / 300)
    smooth = 900 * m.tanh(rho / T) + 50 * m.atan(T / rho) * m.cos(T / 100) + m.asinh(rho * T)
    return ideal + powers + smooth + m.exp(-rho / T) * abs(rho - 300) ** 2.5 / 1e3


@helmholtz
def varied_model(T, rho, *, a, n):
    return varied(T, rho, a, n, sp)


@pytest.fixture(scope="module")
def generated(module_of):
    return module_of(varied_model)


@given(st.floats(250, 600), st.floats(1, 900), st.floats(-5, 5), st.floats(0.5, 1.5))
def test_every_property(generated, T, rho, a, n):
    expected = by_differences(lambda T, rho: varied(T, rho, a, mp.mpf(n), mp), T, rho)
    for name, value in expected.items():
        assert getattr(generated, name)(T, rho, a=a, n=n) == pytest.approx(value, rel=1e-10), name


def test_derivatives_by_the_parameters(generated):
    def pressure(a, n):
        return 150**2 * mp.diff(lambda rho: varied(mp.mpf(300), rho, a, n, mp), 150)

    with mp.workdps(30):
        expected = [float(mp.diff(pressure, (2, 1.2), order)) for order in ((0, 0), (1, 0), (0, 1))]
    assert generated.pressure_jacobian(300, 150, a=2, n=1.2) == pytest.approx(expected, rel=1e-11)


def test_through_an_implicit_quantity(module_of):
    @helmholtz
    def associating(T, rho, *, K):
        strength = named("strength", K * rho * sp.exp(500 / T))
        X = implicit("X", lambda X: X + strength * X**2 - 1, guess=1, bounds=(0, 1))
        return 400 * T * (sp.log(rho) - 2 * sp.log(T) + sp.log(X) - X / 2)

    def closed_form(T, rho):
        X = 2 / (1 + mp.sqrt(1 + 4 * 0.01 * rho * mp.exp(500 / T)))
        return 400 * T * (mp.log(rho) - 2 * mp.log(T) + mp.log(X) - X / 2)

    module = module_of(associating)
    for name, value in by_differences(closed_form, 320, 700).items():
        assert getattr(module, name)(320, 700, K=0.01) == pytest.approx(value, rel=1e-11), name


def test_van_der_waals_from_a_file(cli, project_root, tmp_path):
    assert cli("generate", project_root / "examples" / "my_models.py", "--out", tmp_path)[0] == 0
    vdw, margules = {}, {}
    exec((tmp_path / "vdw.py").read_text(), vdw)
    exec((tmp_path / "margules.py").read_text(), margules)
    R, a, b, cv0 = (values := {"R": 208.1, "a": 85.0, "b": 8e-4, "cv0": 312.0}).values()
    T, rho = np.array([160.0, 300.0]), np.array([[5.0], [600.0]])
    slope = R * T / (1 - b * rho) ** 2 - 2 * a * rho
    cp = cv0 + T * (R / (1 - b * rho)) ** 2 / slope
    for name, expected in {
        "pressure": R * T * rho / (1 - b * rho) - a * rho**2,
        "cv": np.full((2, 2), cv0),
        "cp": cp,
        "speed_of_sound": np.sqrt(cp / cv0 * slope),
        "internal_energy": cv0 * T - a * rho,
    }.items():
        np.testing.assert_allclose(vdw[name](T, rho, **values), expected, rtol=1e-13, strict=True)
    assert margules["ln_gamma"](0.0, 1.0, 300.0, A=0.7, B=1.1) == pytest.approx((0.7, 0.0))
