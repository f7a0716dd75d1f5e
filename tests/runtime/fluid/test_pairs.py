"""States from each pair of inputs, metastable states, and derived properties."""

import runpy

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st

import gibbsmith as gs


@pytest.fixture(scope="module")
def r32():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIBBSMITH_BACKEND", "numpy")
        return gs.Fluid.load("coolprop:R32")


@pytest.fixture(scope="module")
def round_trips(project_root):
    return runpy.run_path(project_root / "scripts" / "round_trips.py")


@pytest.mark.parametrize("name", ["enthalpy", "entropy", "rho"])
def test_states_come_back(r32, round_trips, name):
    states = round_trips["seeded_states"](r32, 2000)
    assert round_trips["worst_return"](r32, states, name) < 1e-9


@settings(max_examples=20)
@given(st.floats(0.3, 4), st.floats(-6, 0.4), st.sampled_from(["enthalpy", "entropy"]))
def test_one_state_is_found_as_many_are(reduced, T, log_rho, name):
    state = reduced.state([T], [10.0**log_rho])
    one = reduced.state(p=state.p.item(), **{name: getattr(state, name).item()})
    assert (one.T, one.rho, one.phase) == (
        pytest.approx(T, rel=1e-8),
        pytest.approx(10.0**log_rho, rel=1e-7),
        state.phase[0],
    )
    found = (one.cv, one.vapor_fraction, one.internal_energy)
    expected = (state.cv[0], state.vapor_fraction[0], state.internal_energy[0])
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-9, nan_ok=True)


def test_the_back_ends_agree(reduced, vdw_model, monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numba")
    fast, random = gs.Fluid.from_model(vdw_model, **reduced.parameters), np.random.default_rng(0)
    states = reduced.state(random.uniform(0.5, 2, 20_000), random.uniform(0.01, 2.5, 20_000))
    np.testing.assert_allclose(fast.state(states.T, states.rho).cv, states.cv, rtol=1e-9)
    np.testing.assert_allclose(fast.state(p=states.p, entropy=states.entropy).T, states.T, 1e-9)
    assert fast.state(p=states.p[0], entropy=states.entropy[0]).rho == pytest.approx(states.rho[0])


def test_a_scaling_equation_comes_back():
    argon = gs.Fluid.load("argon")
    states = argon.state([149.5, 149.0, 150.66, 150.661, 156.0], [740, 500, 535.1, 540, 400])
    back = argon.state(p=states.p, entropy=states.entropy)
    np.testing.assert_allclose([back.T, back.rho], [states.T, states.rho], rtol=1e-7)


@pytest.mark.parametrize("shape", [float, np.atleast_1d])
@pytest.mark.parametrize("fraction", [0, 0.3, 1])
def test_a_vapor_fraction(r32, fraction, shape):
    for inputs, key, value in (("T", "T", 280.0), ("p", "P", 2e6)):
        state = r32.state(**{inputs: shape(value)}, vapor_fraction=fraction)
        expected = [PropsSI(k, key, value, "Q", fraction, "R32") for k in ("T", "P", "D", "H", "S")]
        found = np.ravel([state.T, state.p, state.rho, state.enthalpy, state.entropy])
        np.testing.assert_allclose(found, expected, rtol=1e-9)
        assert state.vapor_fraction == fraction
        assert state.phase == {0: "liquid", 1: "vapor"}.get(fraction, "two-phase")


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"p": 1e6, "enthalpy": -1e7}, "no stable state"),
        ({"p": 1e6, "enthalpy": 1e12}, "no stable state"),
        ({"p": 1e6, "entropy": np.nan}, "entropy must be finite"),
        ({"p": 1e6, "rho": 1e4}, "no stable state"),
        ({"p": -1.0, "enthalpy": 3e5}, "p must be positive"),
        ({"T": 280, "vapor_fraction": 1.2}, "from 0 to 1"),
        ({"T": 400, "vapor_fraction": 0.5}, "above the critical temperature"),
        ({"p": 1e7, "vapor_fraction": 0.5}, "above the critical pressure"),
        ({"p": 1e6, "h": 3e5}, "did you mean enthalpy"),
        ({"p": 1e6, "colour": 3}, "does not take colour"),
        ({"T": 280, "enthalpy": 3e5}, "gives T and enthalpy"),
        ({"T": 280, "p": 1e6, "phase": "gas"}, "'liquid' or 'vapor'"),
        ({"T": 280, "p": 5e6, "phase": "vapor"}, "beyond the spinodal"),
        ({"T": 280, "rho": 500, "phase": "liquid"}, "beyond the spinodal"),
        ({"p": 2e6, "enthalpy": 6e5, "phase": "liquid"}, "beyond the spinodal"),
    ],
)
def test_inputs_with_no_state_raise(r32, inputs, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        r32.state(**inputs)


def test_the_tabulated_critical_point_is_a_state(r32):
    T, p, rho = (PropsSI(key, "R32") for key in ("Tcrit", "pcrit", "rhocrit"))
    assert r32.state(T, p=p).rho == pytest.approx(rho, rel=1e-4)


def test_failures_are_masked(r32):
    found = r32.state(p=[1e6, 1e6, np.nan, 1e6], enthalpy=[3e5, -1e7, 3e5, 6e5], on_error="nan")
    assert found.valid.tolist() == [True, False, False, True]
    assert (
        np.isnan([found.T, found.entropy, found.derivative("p", "T", "rho")]) != found.valid
    ).all()


@settings(max_examples=6)
@given(st.floats(0.5, 0.9999), st.floats(0.01, 0.99))
def test_metastable_states_up_to_the_spinodal(reduced, T, share):
    line, limit = reduced.saturation(T), reduced.spinodal(T)
    for phase, end, pick in (("liquid", limit.p_liquid, max), ("vapor", limit.p_vapor, min)):
        p = line.p + share * (end - line.p)
        roots = np.roots([3, -9, p + 8 * T, -3 * p]).real
        state = reduced.state(T, p=p, phase=phase)
        assert (state.rho, state.phase) == (pytest.approx(pick(roots), rel=1e-7), phase)
        assert reduced.state(T, state.rho, phase=phase).p == pytest.approx(p, abs=1e-11)
        beyond = end + 0.01 * (end - line.p)
        assert not reduced.state(T, p=beyond, phase=phase, on_error="nan").valid


def test_a_metastable_state_comes_back(r32):
    for phase, p in (("liquid", 5e5), ("vapor", 1.2e6), ("liquid", 3e6)):
        state = r32.state(280, p=p, phase=phase)
        back = r32.state(p=p, enthalpy=state.enthalpy, phase=phase)
        assert (back.T, back.rho) == pytest.approx((280, state.rho), rel=1e-9)


def test_derived_properties_agree_with_coolprop(r32):
    T, rho = np.array([200.0, 300.0, 360.0, 400.0]), np.array([1300.0, 20.0, 420.0, 1e-3])
    state, M = r32.state(T, rho_molar=rho / r32.molar_mass), r32.molar_mass
    for key, values in {
        "Dmolar": state.rho_molar,
        "Z": state.compressibility_factor,
        "Bvirial": state.second_virial_coefficient * M,
        "isobaric_expansion_coefficient": state.expansivity,
        "d(T)/d(P)|Hmass": state.joule_thomson,
        "d(Smass)/d(Dmass)|Hmass": state.derivative("entropy", "rho", "enthalpy"),
        "d(Umass)/d(P)|Smass": state.derivative("internal_energy", "p", "entropy"),
        "d(Gmass)/d(Dmolar)|T": state.derivative("chemical_potential", "rho_molar", "T"),
    }.items():
        np.testing.assert_allclose(values, PropsSI(key, "T", T, "D", rho, "R32"), 1e-7, err_msg=key)
    residual, Z = PropsSI("alphar", "T", T, "D", rho, "R32"), state.compressibility_factor
    np.testing.assert_allclose(state.fugacity_coefficient, np.exp(residual + Z - 1) / Z, 1e-11)


def test_the_virial_coefficients_of_van_der_waals(reduced):
    state = reduced.state([0.9, 2.0], 1.0)
    np.testing.assert_allclose(state.second_virial_coefficient, 1 / 3 - 9 / 8 / state.T, 1e-13)
    np.testing.assert_allclose(state.third_virial_coefficient, 1 / 9, 1e-13)
    assert state.rho_molar == pytest.approx(8 / 3 / 8.31446261815324)
    line = reduced.saturation(0.9)
    for phase in (line.liquid, line.vapor):
        assert phase.fugacity_coefficient == pytest.approx(state.fugacity_coefficient[0], 1e-10)


def test_a_scaling_equation_has_no_ideal_gas():
    state = gs.Fluid.load("argon").state(152, 600)
    assert state.compressibility_factor == pytest.approx(
        PropsSI("Z", "T", 152, "D", 600, "Ar"), 1e-2
    )
    with pytest.raises(gs.ModelError, match="limit of zero density"):
        state.second_virial_coefficient  # noqa: B018


@pytest.mark.parametrize("enthalpy", [2e5, 4e5, 6e5])
def test_any_derivative_matches_differences(r32, enthalpy):
    state, steps = (
        r32.state(p=2e6, enthalpy=enthalpy),
        r32.state(p=[1.9999e6, 2.0001e6], enthalpy=enthalpy),
    )
    names = ["T", "rho", "entropy", "helmholtz_energy", "compressibility_factor"]
    if state.phase == "two-phase":
        with pytest.raises(gs.SolveError, match="two phases"):
            state.derivative("cv", "p", "enthalpy")
        assert state.derivative("enthalpy", "p", "T") == -np.inf
    else:
        names += ["cp", "speed_of_sound", "joule_thomson", "fugacity_coefficient"]
    for name in names:
        expected = np.diff(getattr(steps, name))[0] / 200
        assert state.derivative(name, "p", "enthalpy") == pytest.approx(expected, 1e-5), name
    assert state.joule_thomson == pytest.approx(state.derivative("T", "p", "enthalpy"), 1e-10)
    for wrong, message in ((("h", "p", "T"), "choose from"), (("cv", "T", "T"), "cannot vary")):
        with pytest.raises(gs.InputError, match=message):
            state.derivative(*wrong)


def test_saturation_has_both_phases(r32):
    T = np.array([200.0, 340.0])
    line = r32.saturation([*T, 400.0], on_error="nan")
    for phase, Q in ((line.liquid, 0), (line.vapor, 1)):
        np.testing.assert_allclose(phase.cp[:2], PropsSI("C", "T", T, "Q", Q, "R32"), rtol=1e-9)
        assert phase.valid.tolist() == [True, True, False]
    heat = PropsSI("H", "T", T, "Q", 1, "R32") - PropsSI("H", "T", T, "Q", 0, "R32")
    np.testing.assert_allclose(line.heat_of_vaporization, [*heat, np.nan], rtol=1e-9)
    assert r32.saturation(200.0).heat_of_vaporization == pytest.approx(heat[0], rel=1e-9)


def test_a_pandas_index_is_kept(r32):
    T = pd.Series([280.0, 300.0], index=["inlet", "outlet"])
    line = r32.saturation(T)
    for result in (r32.state(T, p=5e6), line, line.vapor, r32.spinodal(T)):
        assert result.to_dataframe().index.tolist() == ["inlet", "outlet"]
    for other in (pd.Series([5e6, 6e6]), [[5e6], [6e6]]):
        assert r32.state(T, p=other).to_dataframe().index[0] == 0
