"""Fluids whose critical point and saturation must be found by search."""

import runpy

import numpy as np
import pytest
import sympy as sp
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

import gibbsmith as gs
from gibbsmith_derive import excess_gibbs, helmholtz
from gibbsmith_derive.models.rykov_extended import rykov_extended


@given(st.floats(1.5, 3.5), st.floats(-1, 3), st.floats(-4, -1.5))
def test_the_critical_point_of_any_van_der_waals_fluid(vdw_model, log_R, log_Tc, log_b):
    R, Tc, b = 10.0**log_R, 10.0**log_Tc, 10.0**log_b
    a = 27 / 8 * R * b * Tc
    found = gs.Fluid.from_model(vdw_model, R=R, a=a, b=b, cv0=R).critical_point()
    assert (found.T, found.rho, found.p) == pytest.approx((Tc, 1 / (3 * b), a / (27 * b**2)), 1e-9)


def test_saturation_matches_the_parametric_solution(reduced):
    """J. Lekner, Am. J. Phys. 50, 161 (1982)."""
    y = np.geomspace(0.2, 15, 40)
    f = (y * np.cosh(y) - np.sinh(y)) / (np.sinh(y) * np.cosh(y) - y)
    g = 1 + 2 * f * np.cosh(y) + f**2
    p = 27 * f**2 * (1 - f**2) / g**2
    liquid, vapor = 3 * f * (np.exp(y) + f) / g, 3 * f * (np.exp(-y) + f) / g
    T = (liquid + vapor) * (3 - liquid) * (3 - vapor) / 8
    for found in (reduced.saturation(T), reduced.saturation(p=p)):
        values = (found.T, found.p, found.rho_liquid, found.rho_vapor)
        np.testing.assert_allclose(values, (T, p, liquid, vapor), rtol=1e-9)


def test_saturation_next_to_the_critical_point(reduced):
    tau = np.geomspace(1e-12, 1e-8, 30)
    found = reduced.saturation(1 - tau)
    np.testing.assert_allclose(found.rho_liquid - found.rho_vapor, 4 * np.sqrt(tau), rtol=1e-3)
    # The classical jump of cv, by 9R/2.
    np.testing.assert_allclose(reduced.state(1 - tau, 1.0).cv, 4 + 12, rtol=1e-3)
    assert reduced.saturation(1.0).rho_vapor == pytest.approx(1)
    assert reduced.state(1.0, 1.0).cp > 1e12


def test_the_spinodal(reduced):
    found = reduced.spinodal(np.linspace(0.2, 0.9999, 12))
    for rho in (found.rho_liquid, found.rho_vapor):
        np.testing.assert_allclose(rho * (3 - rho) ** 2 / 4, found.T, rtol=1e-12)
    with pytest.raises(gs.ModelError, match="no pseudocritical line"):
        reduced.pseudocritical(0.9)


@given(st.floats(0.15, 5), st.floats(-12, 5))
def test_the_root_with_the_least_gibbs_energy_is_chosen(reduced, T, log_p):
    p = 10.0**log_p
    roots = np.roots([3, -9, p + 8 * T, -3 * p])
    rho = roots[(roots.imag == 0) & (roots.real > 0) & (roots.real < 3)].real
    gibbs = 8 / 3 * T * np.log(rho / (3 - rho)) - 3 * rho + p / rho
    assert reduced.state(T, p=p).rho == pytest.approx(rho[gibbs.argmin()], rel=1e-5)


@pytest.mark.filterwarnings("ignore::gibbsmith.RangeWarning")
def test_there_is_no_state_beyond_close_packing(reduced):
    with pytest.raises(gs.SolveError, match=r"rho = 3\.5 .*not defined"):
        reduced.state(2.0, 3.5)


def test_an_ideal_gas_has_one_phase():
    @helmholtz
    def gas(T, rho, *, R):
        return R * T * sp.log(rho / T**1.5)

    fluid = gs.Fluid.from_model(gas, R=208.0)
    states = fluid.state([30.0, 300.0], p=[1e-3, 1e9])
    np.testing.assert_allclose(states.rho, states.p / (208 * states.T), rtol=1e-13)
    assert fluid.state(300, p=1e5).phase == "one-phase"
    with pytest.raises(gs.ModelError, match="no liquid-vapour critical point"):
        fluid.saturation(30.0)


def test_a_liquid_alone_has_no_gas_to_start_from():
    @helmholtz
    def liquid(T, rho):
        return 1e6 * sp.log(rho / 1000) ** 2 - 4000 * T * sp.log(T)

    fluid = gs.Fluid.from_model(liquid)
    assert fluid.state(300, p=fluid.state(300, 1010).p).rho == pytest.approx(1010, rel=1e-12)


def test_a_critical_point_at_a_cusp(vdw_model):
    @helmholtz
    def cusped(T, rho):
        return vdw_model(T, rho, R=8 / 3, a=3, b=1 / 3, cv0=4) + abs(rho - 0.98) ** 2.5 / 10

    found = gs.Fluid.from_model(cusped).critical_point()
    assert (found.T, found.rho) == pytest.approx((0.98 * 2.02**2 / 4, 0.98), rel=1e-7)


def test_a_scaling_equation_that_does_not_declare_its_dome():
    declared = gs.Fluid.load("argon")

    @helmholtz
    def undeclared(T, rho):
        values = {name: sp.Float(value) for name, value in declared.parameters.items()}
        return rykov_extended(T, rho, **values).energy

    fluid, top = gs.Fluid.from_model(undeclared), declared.critical_point()
    assert fluid.critical_point().to_dict() == pytest.approx(top.to_dict(), rel=1e-6)
    T = top.T * (1 - np.geomspace(1e-6, 1e-2, 9))
    np.testing.assert_allclose(
        fluid.saturation(T).rho_vapor, declared.saturation(T).rho_vapor, 1e-8
    )


def test_pressure_needs_no_heat_capacity(vdw_model):
    state = gs.Fluid.from_model(vdw_model, R=8 / 3, a=3, b=1 / 3, cv0=-1).state(2.0, 1.0)
    assert state.p == pytest.approx(5)
    assert "cv" not in repr(state)
    with pytest.raises(gs.SolveError, match="no positive cv"):
        state.cp  # noqa: B018


def test_mistakes_in_the_parameters(vdw_model):
    @excess_gibbs
    def liquid(x1, x2, T):
        return x1 * x2

    for model, parameters, message in (
        (vdw_model, {"R": 1, "a": 1, "b": 1}, "needs a value for cv0"),
        (vdw_model, {"R": 1, "a": 1, "b": 1, "cv": 1}, "did you mean cv0"),
        (vdw_model, {"R": np.nan, "a": 1, "b": 1, "cv0": 1}, "R = nan"),
        (lambda T, rho: T, {}, "@helmholtz"),
        (liquid, {}, "not a Helmholtz energy"),
    ):
        with pytest.raises(gs.ModelError, match=message):
            gs.Fluid.from_model(model, **parameters)


@pytest.fixture(scope="module")
def reference(project_root):
    example = runpy.run_path(project_root / "examples" / "reference_equations.py")

    def fluid(name):
        def equation(T, rho):
            return example["helmholtz_energy"](coefficients, T, rho)

        coefficients = example["coefficients"](name)
        coefficients["alpha0"] = [
            g for g in coefficients["alpha0"] if g["type"] in example["TERMS"]
        ]
        return gs.Fluid.from_model(helmholtz(equation))

    return fluid


@pytest.mark.parametrize("name", ["Argon", "CO2", "Water"])
def test_reference_equations_agree_with_coolprop(reference, name):
    fluid, random = reference(name), np.random.default_rng(2)
    top, triple = fluid.critical_point(), PropsSI("Ttriple", name)
    assert (top.T, top.p) == pytest.approx([PropsSI(k, name) for k in ("Tcrit", "pcrit")], 1e-10)
    T = np.concatenate([random.uniform(triple + 1, 2 * top.T, 300), random.normal(top.T, 1, 100)])
    states = fluid.state(T, random.uniform(1e-3, 2.2, 400) * top.rho)
    single = states.phase != "two-phase"
    quality = PropsSI("Q", "T", T, "D", states.rho, name)
    assert (single == ((quality < 0) | (quality > 1))).all()
    for key, values in zip(
        ("P", "CVMASS", "CPMASS", "A", "HMASS", "SMASS"),
        (states.p, states.cv, states.cp, states.speed_of_sound, states.enthalpy, states.entropy),
        strict=True,
    ):
        expected = PropsSI(key, "T", T[single], "D", states.rho[single], name)
        np.testing.assert_allclose(values[single], expected, rtol=1e-9, err_msg=key)
    back = fluid.state(T[single], p=states.p[single])
    np.testing.assert_allclose(back.rho, states.rho[single], rtol=1e-9)
    assert_same_saturation(fluid, name)


def test_a_false_loop_is_not_taken_for_the_critical_point(reference):
    """Nitrogen's equation has a small one at 98 K."""
    assert_same_saturation(reference("Nitrogen"), "Nitrogen")


def assert_same_saturation(fluid, name):
    found = fluid.saturation(np.linspace(PropsSI("Ttriple", name), 0.999 * PropsSI("Tcrit", name)))
    for key, quality, values in (
        ("P", 0, found.p),
        ("D", 0, found.rho_liquid),
        ("D", 1, found.rho_vapor),
    ):
        np.testing.assert_allclose(
            values, PropsSI(key, "T", found.T, "Q", quality, name), rtol=1e-7
        )
