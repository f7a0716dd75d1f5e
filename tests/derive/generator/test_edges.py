"""Right at the edges: huge exponents, zero density, kinks, and awkward names."""

import copy
import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy.codegen.cfunctions import expm1, log1p

import gibbsmith as gs
from gibbsmith_derive import helmholtz, implicit, named
from gibbsmith_derive.catalogue import models_among
from gibbsmith_derive.model import Function, Model, jacobian
from gibbsmith_derive.models.kulikov import kulikov
from gibbsmith_derive.models.rykov import rykov

GROWING = {
    "sinh": lambda x, m: m.log(m.sinh(x)),
    "cosh": lambda x, m: m.log(m.cosh(x)),
    "exp - 1": lambda x, m: m.log(m.exp(x) - 1),
    "1 + exp": lambda x, m: m.log(1 + 3 * m.exp(x)),
    "two exps": lambda x, m: m.log(m.exp(x / 2) - m.exp(-x / 2)),
    "2 sinh": lambda x, m: m.log(2 * m.sinh(x / 2)),
    "|sinh|": lambda x, m: m.log(abs(m.sinh(-x))),
    "ratio": lambda x, m: m.log(m.sinh(x) ** 2 / (x * m.cosh(2 * x))),
    "expm1": lambda x, m: m.log((expm1 if m is sp else mp.expm1)(x)),
    "log1p": lambda x, m: (log1p if m is sp else mp.log1p)(m.exp(x)),
    "Planck": lambda x, m: x / (m.exp(x) - 1),
    "x/sinh": lambda x, m: (x / m.sinh(x)) ** 2,
}


@pytest.mark.parametrize("kind", GROWING)
def test_a_growing_exponential_does_not_overflow(module_of, kind):
    def energy(T, rho, theta, m):
        return T * (m.log(rho) - 1.5 * m.log(T) + GROWING[kind](theta / T, m))

    @helmholtz
    def gas(T, rho, *, theta):
        return energy(T, rho, theta, sp)

    module = module_of(gas)
    for x in (1e-3, 0.7, 30.0, 364.0, 720.0, 5e4):
        with mp.workdps(50):
            F, F_T, F_TT = mp.diffs(lambda T, x=x: energy(T, 2, 10 * x, mp), 10, 2)
            by_theta = mp.diff(lambda T, theta: energy(T, 2, theta, mp), (10, 10 * x), (2, 1))
        found = [getattr(module, name)(10.0, 2.0, theta=10 * x) for name in ("entropy", "cv")]
        assert found == pytest.approx([float(-F_T), float(-10 * F_TT)], rel=1e-9), x
        assert module.helmholtz_energy(10.0, 2.0, theta=10 * x) == pytest.approx(float(F), 1e-12)
        slope = module.cv_jacobian(10.0, 2.0, theta=10 * x)[1]
        assert slope == pytest.approx(float(-10 * by_theta), rel=1e-6, abs=1e-9), x


@helmholtz
def einstein_gas(T, rho, *, R, theta):
    return R * T * (sp.log(rho) - 1.5 * sp.log(T) + sp.log(sp.sinh(theta / T)))


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_a_cold_einstein_gas(backend, monkeypatch):
    monkeypatch.setenv("GIBBSMITH_BACKEND", backend)
    state = gs.Fluid.from_model(einstein_gas, R=4124.0, theta=5100.0).state([14.0, 13.0], 0.01)
    np.testing.assert_allclose([state.cv, state.cp], [[6186] * 2, [10310] * 2], rtol=1e-11)
    assert state.speed_of_sound[0] == pytest.approx(310.20, abs=0.005)


def reduced(T, rho, R, a, name=named):
    tau, delta = name("tau", 150 / T), name("delta", rho / 500)
    bell = delta * tau * sp.exp(-2 * (delta - 1) ** 2 - (tau - 1) ** 2)
    residual = a * delta * tau**0.3 + delta**2.5 * tau + delta**2 * tau * sp.exp(-delta) + bell
    return R * T * (name("ideal", sp.log(delta) + 1.5 * sp.log(tau)) + residual)


def peng_robinson(T, rho, R, a):
    v, b = named("v", 1 / rho), 5e-4
    pull = a / b * sp.log((v + 2.414 * b) / (v - 0.414 * b)) + a / (v * (v + b) + b * (v - b))
    return -R * T * sp.log(v - b) - 1.5 * R * T * sp.log(T) - pull


DILUTE = {
    "named volume": peng_robinson,
    "van der Waals": lambda T, rho, R, a: (
        R * T * sp.log(rho / (1 - 8e-4 * rho)) - a * rho - 1.5 * R * T * sp.log(T)
    ),
    "R outside": lambda T, rho, R, a: R * (T * sp.log(rho / T**1.5) - a * rho**1.7),
    "by volume": lambda T, rho, R, a: -R * T * sp.log((1 / rho - 8e-4) * T**1.5) - a * rho,
    "reduced": reduced,
    "unnamed": lambda T, rho, R, a: reduced(T, rho, R, a, lambda _, value: value),
}


@pytest.mark.parametrize("form", DILUTE)
def test_zero_density_gives_the_ideal_gas(module_of, form):
    @helmholtz
    def gas(T, rho, *, R, a):
        return DILUTE[form](T, rho, R, a)

    module, R, T = module_of(gas), 208.1, 300.0
    limits = {"pressure": 0, "cv": 1.5 * R, "cp": 2.5 * R, "dp_drho": R * T}
    limits |= {"internal_energy": 1.5 * R * T, "enthalpy": 2.5 * R * T, "expansivity": 1 / T}
    limits |= {"speed_of_sound": np.sqrt(5 / 3 * R * T), "thermal_pressure_coefficient": 0}
    limits |= {"compressibility_factor": 1, "fugacity_coefficient": 1}
    for name, limit in limits.items():
        assert getattr(module, name)(T, 0.0, R=R, a=0.85) == pytest.approx(limit, rel=1e-12), name
    at_zero, nearby = module.joule_thomson(T, np.array([0.0, 1e-16]), R=R, a=0.85)
    assert at_zero == pytest.approx(nearby, rel=1e-6, abs=1e-12)


@pytest.fixture(scope="module")
def both_modes(module_of):
    x, a, b, n = sp.symbols("x a b n", real=True)
    u = implicit("u", lambda u: u**3 + a * u - x, guess=0)
    w = implicit("w", lambda w: w + sp.sinh(b * w) - u, guess=0)
    branch = sp.Piecewise((sp.sqrt(x - a) * b, x > a), (sp.log(a - x + b) * n, True))
    kink = abs(x - a) ** (n + 1) + abs(x - a) ** 2.5 + abs(x - a) ** 1.37
    value = branch + kink + w * sp.atan(u * b) + a**n / sp.cosh(b)

    def functions():
        yield (reverse := jacobian("reverse", (x,), value, (a, b, n, x)))
        yield Function("forward", (x,), reverse.outputs)

    return module_of(Model("modes", "", (a, b, n), functions))


@given(st.floats(-3, 3), st.floats(0.5, 2), st.floats(0.1, 2), st.floats(0.5, 3))
def test_reverse_mode_agrees_with_the_chain_rule(both_modes, x, a, b, n):
    points = np.array([x, a])  # the second is on the kink
    found, expected = (f(points, a=a, b=b, n=n) for f in (both_modes.reverse, both_modes.forward))
    assert np.isfinite(expected).all()
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("model", [einstein_gas, rykov, kulikov], ids=lambda model: model.name)
def test_a_model_pickles_by_name(model):
    assert pickle.loads(pickle.dumps(model)) is model
    assert copy.copy(model).name == model.name


def test_a_long_name_gets_its_formula_sheet():
    long = sp.Symbol("a" * 63, real=True)
    model = Model("m", "", [long], lambda: [Function("f", (), {"f": named("b" * 70, long + 1)})])
    assert "a" * 63 in model.sources(["latex"])["m.tex"]


@pytest.mark.parametrize("other", ["M", "m_numba", "M_Numba"])
def test_models_whose_files_would_collide_are_refused(other):
    with pytest.raises(gs.ModelError, match="same file"):
        models_among([Model(name, "", (), list) for name in (other, "m")])


def test_a_call_names_what_is_wrong_with_it(module_of):
    module = module_of(einstein_gas)
    assert module.pressure(rho=2.0, T=3.0, R=5.0) == 30
    with pytest.raises(TypeError, match="needs the parameter 'theta'"):
        module.cv(3.0, 2.0, R=5.0)
    with pytest.raises(TypeError, match="Theta"):
        module.cv(3.0, 2.0, R=5.0, Theta=1.0)
