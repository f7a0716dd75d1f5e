"""What @excess_gibbs derives, against closed forms and mpmath's derivatives of the potential."""

import runpy

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import gibbsmith as gs
from gibbsmith._kernels import Kernels
from gibbsmith_derive import excess_gibbs
from gibbsmith_derive.melting import fusion_gibbs_energy, liquidus_condition
from gibbsmith_derive.models import boytsova, local_composition
from gibbsmith_derive.notation import expanded

R = 8.31446261815324
USERS_NRTL = """\
from sympy import exp
from gibbsmith_derive import excess_gibbs

@excess_gibbs
def my_nrtl(x1, x2, T, *, b12, b21, alpha):
    t12, t21 = b12 / T, b21 / T
    G12, G21 = exp(-alpha * t12), exp(-alpha * t21)
    return x1 * x2 * (t21 * G21 / (x1 + x2 * G21) + t12 * G12 / (x2 + x1 * G12))
"""
LOCAL = {"b12": 310.0, "b21": -140.0, "a12": 0.2, "a21": -0.1}
BUILTIN = [
    (boytsova.rsm, {"alpha": 1.17}),
    (boytsova.qrsm, {"a": -0.8, "b": 500.0}),
    (boytsova.subregular, {"A12": 0.4, "A21": -2.0}),
    (boytsova.eflcp, {"alpha": 2.42, "beta": -1.92}),
    (boytsova.vdas, {p.name: 0.4 * i - 1 for i, p in enumerate(boytsova.vdas.parameters)}),
    (local_composition.nrtl, LOCAL | {"alpha": 0.3}),
    (local_composition.wilson, LOCAL),
]


@excess_gibbs
def ternary(x1, x2, x3, T, *, a, b):
    return a * x1 * x2 + b / T * x2 * x3 * (x2 - x3) + x1 * x2 * x3 / (1 + x1)


def test_a_users_nrtl_in_under_ten_lines_matches_its_closed_form(cli, tmp_path):
    assert len(USERS_NRTL.splitlines()) < 10
    (tmp_path / "mine.py").write_text(USERS_NRTL)
    assert cli("generate", tmp_path / "mine.py", "--out", tmp_path / "out")[0] == 0
    module = runpy.run_path(str(tmp_path / "out" / "my_nrtl.py"))
    x2, T = np.linspace(0, 1, 11), np.linspace(280, 380, 11)
    x1, t12, t21 = 1 - x2, 400 / T, -150 / T
    G12, G21 = np.exp(-0.3 * t12), np.exp(-0.3 * t21)
    expected = [
        x2**2 * (t21 * (G21 / (x1 + x2 * G21)) ** 2 + t12 * G12 / (x2 + x1 * G12) ** 2),
        x1**2 * (t12 * (G12 / (x2 + x1 * G12)) ** 2 + t21 * G21 / (x1 + x2 * G21) ** 2),
    ]
    found = module["ln_gamma"](x1, x2, T, b12=400, b21=-150, alpha=0.3)
    np.testing.assert_allclose(found, expected, rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize(
    ("model", "values"),
    [*BUILTIN, (ternary, {"a": 1.3, "b": -400.0})],
    ids=lambda each: getattr(each, "name", ""),
)
def test_every_property_is_a_derivative_of_the_potential(model, values):
    count = len(model.fractions)
    kernels = Kernels.builtin(model.name) if count == 2 else Kernels.from_model(model)
    x, T = [0.3, 0.7] if count == 2 else [0.2, 0.5, 0.3], 310.0
    symbols = [*model.fractions, model.temperature, *model.parameters]
    g = sp.lambdify(symbols, expanded(model.potential), "mpmath")
    point = [*x, T, *(values[p.name] for p in model.parameters)]

    def total(*arguments):
        n = sum(arguments[:count])
        return n * g(*(amount / n for amount in arguments[:count]), *arguments[count:])

    def by(*variables):
        with mp.workdps(30):
            return float(mp.diff(total, point, [variables.count(i) for i in range(len(point))]))

    def check(name, expected):
        found = kernels.bind(values, backend="numpy").call(name, *x, T)
        np.testing.assert_allclose(found, np.ravel(expected), rtol=1e-10, atol=1e-12, err_msg=name)

    components, parameters = range(count), range(count + 1, len(point))
    check("ln_gamma", [by(k) for k in components])
    check("activity_coefficients", [np.exp(by(k)) for k in components])
    check("excess_gibbs_energy", R * T * by())
    check("excess_enthalpy", -R * T**2 * by(count))
    check("excess_entropy", -R * (by() + T * by(count)))
    check("ln_gamma_jacobian", [[by(k, p) for p in parameters] for k in components])
    hessian = np.array([[by(k, j) for j in components] for k in components])
    hessian += np.diag(1 / np.array(x)) - 1
    check("ln_activity_slopes", np.column_stack([hessian * x, [by(k, count) for k in components]]))
    exchange = np.vstack([np.eye(count - 1), -np.ones(count - 1)])
    check("stability", np.prod(x) * np.linalg.det(exchange.T @ hessian @ exchange))


def test_the_series_of_any_order_gives_the_papers_equation_2():
    model = boytsova.vdas_series(6)
    x1, x2 = model.fractions
    assert len(model.parameters) == 15
    printed = 0
    for parameter in model.parameters:
        i, j = map(int, parameter.name.split("_")[1:])
        printed += (i - (i + j - 1) * x1) * x1 ** (i - 1) * x2**j * parameter
    assert sp.expand((expanded(model.ln_gamma[0]) - printed).subs(x2, 1 - x1)) == 0


def test_equal_chemical_potentials_give_schroeders_equation():
    x, T, Tm, H, gas = sp.symbols("x T Tm H R", positive=True)
    condition = liquidus_condition(x, 0, T, fusion_gibbs_energy(T, Tm, H), gas)
    assert sp.simplify(condition - (sp.log(x) - H / gas * (1 / Tm - 1 / T))) == 0


@pytest.mark.parametrize(
    "function",
    [
        lambda x1, x2, *, A: A * x1 * x2,
        lambda T, x1, x2, *, A: A * x1 * x2,
        lambda x1, x2, x3, *, A: A * x1 * x2,
        lambda x1, x2, T, A: A * x1 * x2,
    ],
)
def test_misplaced_arguments_are_explained(function):
    with pytest.raises(gs.ModelError, match="one mole fraction per component"):
        excess_gibbs(function)


@pytest.mark.parametrize("order", [1, 2.5, "3"])
def test_an_impossible_order_is_refused(order):
    with pytest.raises(gs.ModelError, match="whole number"):
        boytsova.vdas_series(order)
