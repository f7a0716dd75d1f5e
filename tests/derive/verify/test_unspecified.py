"""Derivatives of unspecified functions, against those of a formula put in their place."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from gibbsmith_derive.notation import at, derivative, expanded, named
from gibbsmith_derive.verify.forms import plain

T, rho, Tc, rhoc, R, tau, delta = sp.symbols("T rho Tc rhoc R tau delta", positive=True)
f, g = sp.symbols("f g", cls=sp.Function)
F = R * T * (sp.log(rho) + f(Tc / T, rho / rhoc))
FORMULAS = {f: sp.Lambda((tau, delta), sp.exp(tau * delta) / tau), g: sp.Lambda(tau, sp.sin(tau))}
POINT = {T: sp.Rational(7, 5), rho: sp.Rational(3, 5), Tc: 2, rhoc: 3, R: 5}
ARGUMENTS = st.sampled_from([T, rho, Tc / T, rho / rhoc, T * rho, g(T), g(rho / T), sp.S.One])


def filled(expression):
    for function, formula in FORMULAS.items():
        expression = expression.replace(function, formula)
    return expression.doit()


@settings(max_examples=15)
@given(ARGUMENTS, ARGUMENTS, st.lists(st.sampled_from([T, rho]), min_size=1, max_size=4))
def test_any_derivative_is_that_of_a_formula(first, second, by):
    energy = T * f(first, second)
    wanted = filled(energy).diff(*by).subs(POINT).n(30)
    for opened in (expanded, plain):
        found = opened(derivative(energy, *by))
        assert found.free_symbols <= set(POINT)
        assert abs(filled(found).subs(POINT).n(30) - wanted) < 1e-25 * (1 + abs(wanted))


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (derivative(f(Tc / T, rho / rhoc), T, rho), "-Tc*f_δτ/(T**2*rhoc)"),
        (derivative(f(named("u", T * rho), rho), T), "rho*f_u(T*rho, rho)"),
        (derivative(f(2 * T, 3 * rho), T, rho), "6*f_12(2*T, 3*rho)"),
        (at(derivative(f(Tc / T, rho / rhoc), rho), rho, 0), "f_δ(Tc/T, 0)/rhoc"),
        (derivative(g(2 * T), T, T), "4*g′′(2*T)"),
        (derivative(g(T), T), "Derivative(g(T), T)"),
    ],
)
def test_how_they_print(expression, text):
    assert str(expanded(expression)) == text
