"""What a reviewer sees after a model change."""

import difflib
import random
import re

import numpy as np
import pytest
import sympy as sp

from gibbsmith_derive import helmholtz, named
from gibbsmith_derive.model import Function, Model, jacobian


def series(terms, *, with_names):
    def reference(T, rho, *, R, Tc, rhoc):
        tau, delta = Tc / T, rho / rhoc
        if with_names:
            tau, delta = named("tau", tau), named("delta", delta)
        residual = sum(
            n * delta**d * tau**t * (sp.exp(-(delta**c)) if c else 1) for n, d, t, c in terms
        )
        return R * T * (sp.log(delta) + 1.5 * sp.log(tau) + residual)

    return helmholtz(reference)


def made_up_terms():
    draw = random.Random(0)
    return [
        [round(draw.uniform(-2, 2), 6), draw.randint(1, 8), round(draw.uniform(0.1, 9), 3), i // 6]
        for i in range(24)
    ]


def changed_lines(before, after):
    lines = difflib.unified_diff(before.splitlines(), after.splitlines(), n=0)
    return [line for line in lines if line[0] in "+-" and line[:3] not in ("+++", "---")]


@pytest.mark.parametrize("with_names", [True, False])
def test_one_exponent_changes_few_lines_of_a_short_file(with_names):
    before = series(made_up_terms(), with_names=with_names).sources(["numpy", "c"])
    for term, exponent, step in ((3, 2, 0.137), (15, 1, 1)):
        terms = made_up_terms()
        terms[term][exponent] = round(terms[term][exponent] + step, 3)
        after = series(terms, with_names=with_names).sources(["numpy", "c"])
        for name in ("reference.py", "reference.c"):
            assert before[name].count("\n") < 2000
            assert 0 < len(changed_lines(before[name], after[name])) <= 80


def test_a_temporary_has_one_meaning_and_a_property_is_short(project_root):
    text = (project_root / "generated/gibbsmith_generated/rykov_extended.py").read_text()
    functions = dict(re.findall(r"^def (\w+)(.*?)(?=^def |\Z)", text, re.MULTILINE | re.DOTALL))
    for name, body in functions.items():
        assigned = re.findall(r"^ +([\w.]+) = ", body, re.MULTILINE)
        assert len(assigned) == len(set(assigned)), name
    assert "return -T*d.F_TT" in functions["cv"]
    assert "k.W1" in functions["_derivatives"]
    assert "k.W1" not in functions["state"] + functions["cv_jacobian"] + functions["density"]


def test_the_generated_package_is_short(project_root):
    files = (project_root / "generated").rglob("*.py")
    assert sum(path.read_text().count("\n") for path in files) < 25_000


@pytest.mark.parametrize("count", [10, 80])
def test_derivatives_by_parameters_take_a_few_evaluations(module_of, count):
    x, parameters = sp.Symbol("x", real=True), sp.symbols(f"a:{count}", real=True)
    value = x
    for parameter in parameters:  # a chain, in which each derivative passes through all the rest
        value = named("link", sp.sin(value + parameter))

    def functions():
        yield Function("value", (x,), {"value": value})
        yield jacobian("slopes", (x,), value, parameters)

    module = module_of(Model("chain", "", parameters, functions))
    assert len(module.slopes.program().steps) <= 3 * len(module.value.program().steps)
    values = np.linspace(0.1, 0.5, count)
    given = dict(zip(module.PARAMETERS, values, strict=True))
    inputs, y = [], 0.3
    for each in values:
        inputs.append(y + each)
        y = np.sin(inputs[-1])
    expected = np.cumprod(np.cos(inputs)[::-1])[::-1]
    np.testing.assert_allclose(module.slopes(0.3, **given), [y, *expected], rtol=1e-12)
