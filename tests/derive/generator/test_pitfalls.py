"""Faults that other generators have had. Warnings from NumPy are errors in these tests."""

import math

import numpy as np
import pytest
import sympy as sp

from gibbsmith import ModelError
from gibbsmith_derive import helmholtz, implicit, named


def ideal(T, rho):
    return 200 * T * sp.log(rho) - 300 * T * sp.log(T)


@pytest.mark.parametrize("symbolic", [False, True])
def test_a_power_of_abs_is_finite_at_its_kink(module_of, symbolic):
    @helmholtz
    def kinked(T, rho, *, n):
        d = rho / 500 - 1
        power = n if symbolic else 2.7
        return ideal(T, rho) + T * abs(d) ** power + d * abs(d) ** (power - 1) + (d**2) ** 1.6

    assert "DiracDelta" not in kinked.sources(["numpy"])["kinked.py"]
    state = module_of(kinked).state(300.0, 500.0, n=2.7)
    assert state == pytest.approx((200 * 300 * 500, 300, 500, math.sqrt(200 * 300 * 5 / 3)))


@pytest.mark.parametrize("symbolic", [False, True])
def test_a_reduced_temperature_is_exactly_zero_at_tc(module_of, symbolic):
    @helmholtz
    def unnamed(T, rho, *, Tc):
        return (T / (Tc if symbolic else 190.564) - 1 + abs(rho / 162.66 - 1) ** 3.1) ** 0.01

    Tc = np.linspace(100, 600, 77) if symbolic else 190.564
    assert not module_of(unnamed).helmholtz_energy(Tc, 162.66, Tc=Tc).any()


def test_a_falling_base_is_finite_where_it_vanishes(module_of):
    @helmholtz
    def falling(T, rho, *, n):
        return ideal(T, rho) + (1 - rho / 500) ** n

    assert module_of(falling).dp_drho(300.0, 500.0, n=2.5) == pytest.approx(200 * 300)


def test_an_unused_branch_gives_no_warning(module_of):
    @helmholtz
    def branched(T, rho):
        return sp.Piecewise((sp.sqrt(rho - 500) ** 5, rho > 500), (sp.log(501 - rho), True))

    p = module_of(branched).pressure(300.0, np.array([1.0, 600.0]))
    np.testing.assert_allclose(p, [-1 / 500, 600**2 * 2.5 * 100**1.5])


def test_a_constant_result_keeps_the_shape(module_of):
    module = module_of(helmholtz(ideal))
    assert module.cv(np.ones((2, 1)), np.ones(3)).shape == (2, 3)
    assert module.cv(np.ones(0), 1.0).shape == (0,)
    assert isinstance(module.cv(300, 1), float)


def test_whole_numbers_go_in_as_reals(module_of):
    @helmholtz
    def inverse(T, rho, *, n):
        return rho**n / T

    assert module_of(inverse).helmholtz_energy(np.array([2]), np.array([2]), n=-2) == [0.125]


def test_parameters_may_have_any_name(module_of):
    @helmholtz
    def names(T, rho, *, gamma, beta, lambda_, E, S, N, t1, k1, np, pressure, exp, α):
        weights = (gamma, beta, lambda_, E, S, N, t1, k1, np, pressure, exp, α)
        return sum(2**i * weight**2 for i, weight in enumerate(weights)) * sp.exp(rho * T) * rho

    module = module_of(names)
    for i, name in enumerate(module.PARAMETERS):
        values = dict.fromkeys(module.PARAMETERS, 0.0) | {name: 3.0}
        assert module.pressure(1.0, 1.0, **values) == pytest.approx(9 * 2**i * 2 * math.e)


def test_a_docstring_stays_text(module_of):
    def model(T, rho):
        return ideal(T, rho)

    model.__doc__ = 'a """\nraise SystemExit\n""" \\'
    assert "raise SystemExit" in module_of(helmholtz(model)).__doc__


def test_a_root_that_does_not_exist_is_nan_and_not_the_last_guess(module_of):
    @helmholtz
    def rootless(T, rho):
        return implicit("u", lambda u: u**2 - (rho - 1), guess=1, bounds=(0, 10))

    found = module_of(rootless).helmholtz_energy(1.0, np.array([5.0, 0.5, 200.0]))
    np.testing.assert_allclose(found, [2, np.nan, np.nan])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda T, rho: rho * sp.Symbol("kappa"), "undeclared symbol kappa"),
        (lambda T, rho: rho * kappa, "kappa is undeclared"),  # noqa: F821
        (lambda T, rho: math.log(rho), r"math\.log needs a number.*sympy\.log"),
        (lambda T, rho: np.exp(rho), r"sympy\.exp"),
        (lambda T, rho: rho if rho > T else T, "Piecewise"),
        (lambda T, rho: "__import__('os').abort()", "must be a SymPy expression"),
        (lambda T, rho: None, "must be a SymPy expression"),
        (lambda T, rho: named("two words", rho), "cannot name a quantity"),
        (lambda T, rho: sp.besselj(0, rho), "besselj cannot be generated"),
        (lambda T, rho: sp.sqrt(-2) * rho, "complex number"),
    ],
)
def test_a_mistake_is_named(body, message):
    def model(T, rho):
        return body(T, rho)

    with pytest.raises(ModelError, match=message):
        helmholtz(model).sources(["numpy"])


@pytest.mark.parametrize("function", [lambda T, rho, R: R, lambda rho, T: T, lambda T, v: v])
def test_the_arguments_are_temperature_and_density(function):
    with pytest.raises(ModelError, match=r"temperature, then the density.*after a \*"):
        helmholtz(function)
