import mpmath
import numpy as np
import pytest
import sympy as sp

from gibbsmith_derive.models import belyakov as model
from gibbsmith_derive.models.belyakov import EXPONENTS, alpha, beta, delta_rho
from gibbsmith_generated import belyakov as generated

SCALING = (250.0, 1.0, -0.05, -0.02, -0.1, -0.06)
PARAMETRIC = (250.0, 0.1, 0.15, 0.02, -0.2, 1.0, -0.05, -0.1, 0.01, 0.24)
RHO = np.array([140.0, 230.0, 250.0, 255.0, 390.0])


def test_the_curve_has_the_powers_of_equation_9_and_a_cubic_term():
    size = sp.Abs(delta_rho)
    powers = [sp.expand((1 - alpha) / beta), 1 / beta]
    expected = {delta_rho, delta_rho**2, delta_rho**3, *(size**power for power in powers)}
    assert set(model.explicit_curve().terms) == expected


def test_the_second_derivative_has_a_cusp():
    curve = model.explicit_curve()
    assert sp.simplify(curve.cusp - ((1 - alpha) / beta - 2)) == 0
    assert 0 < curve.cusp.subs(EXPONENTS) < 1


@pytest.mark.parametrize("side", [1, -1])
def test_the_explicit_curve_meets_the_parametric_one_to_the_order_claimed(side):
    curve, s = model.explicit_curve(), sp.Symbol("s", positive=True)
    symbols = (*model.c_rho, *model.c_y, model.B0, model.B1, model.A)
    numbers = {each: sp.Rational(3 + i * i, 17) for i, each in enumerate(symbols)} | EXPONENTS
    density, y = (
        sp.lambdify(s, model.on_boundary(c, sp.S(side), s).xreplace(numbers), "mpmath")
        for c in (model.c_rho, model.c_y)
    )
    explicit = sp.lambdify(delta_rho, curve.curve.xreplace(numbers), "mpmath")
    with mpmath.workdps(200):
        small, smaller = (explicit(density(s)) - y(s) for s in map(mpmath.mpf, ("1e-30", "1e-31")))
        order = float(mpmath.log10(small / smaller))
    assert order == pytest.approx(float(curve.dropped.subs(EXPONENTS)), abs=1e-3)


def test_the_mixed_fields_solve_their_equations():
    mixture = model.mixed_fields(2)
    (x,), (rho, rho_x) = mixture.fractions, mixture.densities
    first, second = mixture.scaling_fields
    residuals = sp.Matrix([first - model.h1, second - model.h2, rho_x - x * rho])
    residuals = residuals.xreplace(mixture.solution)
    variables = {model.phi1, model.phi2, model.h1, model.h2}
    constants = sorted(residuals.free_symbols - variables, key=str)
    numbers = {each: sp.Rational(1 + i**3 % 11, 13) for i, each in enumerate(constants)}
    for residual in residuals.xreplace(numbers):
        assert [model.coefficient(residual, each) for each in model.MONOMIALS] == [0] * 5


@pytest.mark.parametrize(
    ("function", "constants"),
    [(generated.scaling_curve, SCALING), (generated.parametric_curve, PARAMETRIC)],
)
def test_generated_jacobians_match_differences(function, constants):
    for derivative, step in zip(function(RHO, *constants)[1:], np.eye(len(constants)), strict=True):
        above, below = (function(RHO, *(constants + sign * 1e-5 * step))[0] for sign in (1, -1))
        np.testing.assert_allclose(derivative, (above - below) / 2e-5, rtol=1e-5, atol=1e-9)


def test_generated_curvature_matches_differences_and_peaks_at_the_critical_density():
    values = generated.scaling_curve(RHO + np.array([[-0.01], [0], [0.01]]), *SCALING)[0]
    curvature = generated.scaling_curvature(RHO, *SCALING)
    np.testing.assert_allclose(curvature, np.diff(values, 2, axis=0)[0] / 1e-4, rtol=5e-3)
    assert RHO[curvature.argmax()] == SCALING[0]


def test_the_generated_parametric_curve_is_equations_7_and_8():
    rhoc, B1, rho2, rho3, rho4, yc, c1, c2, c3, c4 = PARAMETRIC
    t, side = np.array([0.05, 1e-4, 1e-4, 0.05]), np.array([-1, -1, 1, 1])
    phi1, phi2 = side * t**0.325 * (1 + B1 * t**0.5), t**0.89
    rho = rhoc * (1 + phi1 + rho2 * phi2 + rho3 * phi1**2 - rho4 * t)
    expected = yc + c1 * phi1 + c2 * phi2 + c3 * phi1**2 - c4 * t
    np.testing.assert_allclose(generated.parametric_curve(rho, *PARAMETRIC)[0], expected, 1e-12)
