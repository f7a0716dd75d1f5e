"""The flash against a textbook code and a search by brute force, and its known pitfalls."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gibbsmith as gs
from mixture_checks import feeds, textbook
from mixture_checks.audit import audit


def assert_sound(mix, T, p):
    found = audit(mix, T, p, textbook.peng_robinson(mix.parameters))
    assert (found["failed"], found["trivial"], found["missed"]) == (0, 0, 0)
    assert found["balance"] < 1e-12 and found["fugacities"] < 1e-8
    return found


@pytest.mark.parametrize("name", feeds.FEEDS)
def test_flashes_around_the_envelope_and_the_critical_point(feed, name):
    found = assert_sound(feed(name), *feeds.states(feed(name), 250))
    assert 50 < found["two phases"] < 200


def test_hard_feeds(hard):
    random, Tc = np.random.default_rng(0), hard.parameters["Tc"]
    T = random.uniform(0.4 * Tc @ hard.z, Tc.max(), 120)
    assert_sound(hard, T, 10 ** random.uniform(4, 7.7, 120))


@given(
    st.dictionaries(
        st.sampled_from(list(feeds.CONSTANTS)), st.floats(1e-6, 1), min_size=2, max_size=5
    ),
    st.floats(100, 600),
    st.floats(4, 7.7),
)
def test_any_feed(amounts, T, decades):
    assert_sound(feeds.mixture(amounts, backend="numba"), np.array([T]), np.array([10**decades]))


def test_the_audit_notices_a_missed_split(gas):
    ln_phi, T, p = textbook.peng_robinson(gas.parameters), np.array([218.6]), np.array([6.2e6])
    assert gas.flash(T, p).two_phase.all()
    assert textbook.least_distance(ln_phi, T, p, gas.z[None]) < -1e-9


@pytest.mark.parametrize("name", feeds.FEEDS)
def test_the_flash_and_the_envelope_agree_to_a_millionth(feed, name):
    edge = feed(name).envelope(points=41)
    T, p = (each[1:-1][edge.omega[1:-1] != 0] for each in (edge.T, edge.p))
    above, below = (feed(name).flash(T, p * (1 + side * 1e-6)).two_phase for side in (1, -1))
    assert (above != below).all()


def test_on_the_boundary_there_is_an_answer(gas):
    edge = gas.envelope(points=41)
    found = gas.flash(edge.T, edge.p)
    assert found.rho_molar == pytest.approx(edge.rho_molar, rel=1e-5)


def test_the_liquid_is_the_packed_phase_even_with_fewer_moles_in_a_litre(feed):
    found = feed("wide-boiling").flash(350.0, 4e7)
    assert found.rho_molar_vapor > found.rho_molar_liquid
    assert found.x[1] > 0.1 > found.y[1]


def test_a_zero_fraction_changes_nothing(feed):
    padded, plain = (
        m.flash(280.0, 4e6) for m in (feed("zeros"), feeds.mixture({"C1": 6, "C3": 4}))
    )
    assert padded.x == pytest.approx([plain.x[0], 0, plain.x[1], 0], rel=1e-10, abs=0)
    assert padded.vapor_fraction == pytest.approx(plain.vapor_fraction, rel=1e-10)


def test_a_trace_obeys_henrys_law(feed):
    z = [[0.6, 0, 0.4, trace] for trace in (1e-12, 1e-200)]
    found = feed("zeros").flash(280.0, 4e6, z=z)
    assert np.divide(*(found.y / np.maximum(found.x, 1e-300))[:, 3]) == pytest.approx(1)


def test_one_component_takes_its_stable_root(feed):
    boiling = feed("pure").bubble_point(T=300.0)
    found = feed("pure").flash(300.0, boiling.p * np.array([1 - 1e-9, 1 + 1e-9]))
    assert not found.two_phase.any()
    assert found.rho_molar == pytest.approx([boiling.rho_molar_vapor, boiling.rho_molar_liquid])


def test_a_third_phase_is_said(feed):
    with pytest.raises(gs.SolveError, match="third phase"):
        feed("wet").flash(280.0, 5e6)
    found = feed("wet").flash([280.0, 450.0], 5e6, on_error="nan")
    assert found.three_phase.tolist() == [True, False] and found.valid.tolist() == [False, True]
    assert np.isnan(found.x).all()
    # Beside a CO2-rich liquid, an H2S-rich one.
    assert feed("sour gas, 6").flash(108.0866, 400847.4, on_error="nan").three_phase


def test_a_binary_finds_the_right_pair_on_both_sides_of_its_three_phase_line(feed):
    mix = feed("H2S-rich")
    found = mix.flash(180.0, [2e6, 5e6])
    assert found.two_liquids.tolist() == [False, True]
    assert_sound(mix, np.full(60, 180.0), np.linspace(2.8e6, 3.4e6, 60))


def test_inputs_broadcast_and_scalars_give_scalars(gas):
    one = gas.flash(200.0, 3e6)
    assert type(one.vapor_fraction) is float and one.two_phase is True
    many = gas.flash([[200.0], [210.0]], 3e6, z=[[0.85, 0.15], [0.5, 0.5], [1, 0]])
    assert many.x.shape == (2, 3, 2) and many.x[0, 0] == pytest.approx(one.x)
    assert gas.flash([], 3e6).x.shape == (0, 2)
    assert list(many.to_dataframe())[-4:] == ["x1", "x2", "y1", "y2"]


def test_an_impossible_state_is_named_or_masked(gas):
    with pytest.raises(gs.InputError, match=r"element 1.*T must be positive"):
        gas.flash([200.0, -5.0], 3e6)
    found = gas.flash([200.0, np.nan, 200.0], [3e6, 3e6, 0.0], on_error="nan")
    assert found.valid.tolist() == [True, False, False]


def test_threads_and_the_interpreter_give_the_same_numbers(gas, monkeypatch):
    T, p = feeds.states(gas, 3000)
    monkeypatch.setenv("GIBBSMITH_THREADS", "1")
    alone = gas.flash(T, p)
    monkeypatch.setenv("GIBBSMITH_THREADS", "2")
    np.testing.assert_array_equal(gas.flash(T, p).x, alone.x)
    interpreted = gas.replace(backend="numpy").flash(T[-8:], p[-8:])
    np.testing.assert_allclose(interpreted.x, alone.x[-8:], rtol=1e-9)
