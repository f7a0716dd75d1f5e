"""A user's slips are explained, and models build on each other."""

import math

import numpy as np
import pytest
import sympy as sp

import gibbsmith as gs
from gibbsmith._kernels import ComponentKernels
from gibbsmith_derive import (
    PerComponent,
    PerPair,
    excess_gibbs,
    implicit,
    mixture_helmholtz,
    named,
    total,
)
from gibbsmith_derive.models.cubic import peng_robinson
from gibbsmith_derive.models.local_composition import wilson


def model_of(potential, **options):
    def model(T, rho, x, *, a: PerComponent, k: PerPair = 0, c=1):
        return potential(T, rho, x, a, k, c)

    return mixture_helmholtz(**options)(model)


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        (lambda T, r, x, a, k, c: r * a / T, r"a has one value per component: use it as a\[i\]"),
        (lambda T, r, x, a, k, c: sp.sqrt(a), "a has one value per component"),
        (lambda T, r, x, a, k, c: sum(x), "x has one value per component"),
        (lambda T, r, x, a, k, c: np.dot(x, a), "x has one value per component"),
        (lambda T, r, x, a, k, c: x, r"not all of x: use x\[i\] in a total"),
        (lambda T, r, x, a, k, c: x[0] * r, "x takes only the indices of a total"),
        (lambda T, r, x, a, k, c: total(lambda i: k[i]), r"k takes two indices, as in k\[i, j\]"),
        (lambda T, r, x, a, k, c: total(lambda i, j: k[i][j]), "k takes two indices"),
        (lambda T, r, x, a, k, c: total(lambda i: c[i]), "marked PerComponent or PerPair"),
        (lambda T, r, x, a, k, c: total(lambda i: [1, 2][i]), "cannot pick from a Python list"),
        (lambda T, r, x, a, k, c: total(lambda i: x), "not all of x"),
        (lambda T, r, x, a, k, c: total(r), "total takes a function of the indices"),
        (lambda T, r, x, a, k, c: total(lambda: r), "needs an index"),
        (lambda T, r, x, a, k, c: total(lambda i, j: 0 if i == j else r), "use sympy.Piecewise"),
        (lambda T, r, x, a, k, c: total(lambda i: math.exp(a[i])), "use sympy.exp"),
        (lambda T, r, x, a, k, c: total(lambda i: sp.gamma(a[i])), "gamma cannot be generated"),
        (
            lambda T, r, x, a, k, c: implicit(
                "u", lambda u: total(lambda i: x[i] * sp.exp(a[i] * u)) - 1 - r, guess=0
            ),
            "holds a sum whose terms depend on u",
        ),
    ],
)
def test_a_slip_in_the_potential_is_explained(potential, message):
    with pytest.raises(gs.ModelError, match=message):
        model_of(potential).sources(["numpy"])


@pytest.mark.parametrize(
    ("decorator", "function"),
    [
        (mixture_helmholtz, lambda T, rho, *, a: a),
        (mixture_helmholtz, lambda T, x, rho: rho),
        (mixture_helmholtz, lambda T, v, x: 1 / v),
        (mixture_helmholtz, lambda T, rho, x, a: a),
        (excess_gibbs, lambda T, x: 0),
    ],
)
def test_misplaced_states_are_explained(decorator, function):
    with pytest.raises(gs.ModelError, match="needs its states and then its parameters"):
        decorator(function)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"symmetric": ["a"]}, "'a' is no PerPair parameter"),
        ({"positive": ["b"]}, "'b' is no parameter"),
        ({"symetric": ["k"]}, "no option 'symetric'"),
        ({"constants": {"a": "Tc"}}, "critical_temperature"),
        ({"max_packing": 2}, "at most 1"),
    ],
)
def test_a_wrong_declaration_is_explained(options, message):
    with pytest.raises(gs.ModelError, match=message):
        model_of(lambda T, r, *_: r, **options)


def test_doubtful_values_of_an_undeclared_pair_draw_a_warning():
    def van_der_waals(T, rho, x, a, k, c):
        return -rho / T * total(lambda i, j: x[i] * x[j] * (1 - k[i, j]) * sp.sqrt(a[i] * a[j]))

    kernels = ComponentKernels.from_model(model_of(van_der_waals))
    with pytest.warns(gs.GibbsmithWarning, match="cannot tell the two apart"):
        kernels.bind({"a": [1, 2], "k": [[0, 0.1], [0, 0]]}, backend="numpy")
    with pytest.warns(gs.GibbsmithWarning, match="fills the whole matrix"):
        kernels.bind({"a": [1, 2], "k": 0.1}, backend="numpy")


def test_a_model_may_call_another_with_a_function_for_a_parameter():
    @mixture_helmholtz
    def warm(T, rho, x, *, Tc: "PerComponent", pc: PerComponent, slope: PerPair):
        return peng_robinson(
            T, rho, x, Tc=Tc, pc=pc, acentric=0.1, kij=lambda i, j: slope[i, j] * T
        )

    given, state = {"Tc": [190, 305], "pc": [4.6e6, 4.9e6]}, (250.0, 3000.0, [0.4, 0.6])
    slope = np.array([[0, 2e-4], [2e-4, 0]])
    own = ComponentKernels.from_model(warm).bind(given | {"slope": slope}, backend="numpy")
    built_in = ComponentKernels.builtin("peng-robinson")
    fixed = built_in.bind(given | {"acentric": 0.1, "kij": 250 * slope}, backend="numpy")
    np.testing.assert_allclose(*(b.call("potentials", *state)[2] for b in (own, fixed)), rtol=1e-13)
    assert own.call("slopes", *state)[6] != pytest.approx(fixed.call("slopes", *state)[6])


def test_a_fraction_cancels_through_a_name_and_between_logarithms():
    @excess_gibbs
    def flory(x, T, *, v: PerComponent):
        def share(i):
            return named("phi", x[i] * v[i] / total(lambda j: x[j] * v[j]))

        return total(lambda i: x[i] * (sp.log(share(i)) - sp.log(x[i])))

    x, v = np.array([0.0, 0.4, 0.6]), np.array([1.0, 2.0, 5.0])
    (found,) = (
        ComponentKernels.from_model(flory).bind({"v": v}, 3, "numpy").call("ln_gamma", x, 300)
    )
    np.testing.assert_allclose(found, np.log(v / (x @ v)) + 1 - v / (x @ v))


def test_a_notebook_shows_the_potential():
    assert r"b ={}& \sum_i x_{i}" in peng_robinson._repr_latex_()
    assert r"\Lambda_{12} ={}&" in wilson._repr_latex_()
