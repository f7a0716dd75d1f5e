"""Properties of any mixture: either sign of dTc/dx, dpc/dTc and K0, with Wegner terms on."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gibbsmith import GibbsmithWarning, InputError, RangeWarning
from gibbsmith.isopleres import BinaryMixture

R = 8.31446261815324
pytestmark = pytest.mark.filterwarnings("error::gibbsmith.GibbsmithWarning")


def either_sign(low, high):
    return st.floats(low, high) | st.floats(-high, -low)


@st.composite
def mixtures(draw):
    def between(low, high):
        return draw(st.floats(low, high))

    x, Tc, pc = between(0.02, 0.98), between(150, 600), between(3e6, 1e7)
    rho, dTc_dx = pc / (R * Tc * between(0.25, 0.35)), Tc * draw(either_sign(0.05, 0.4))
    steepness = between(5, 7) * pc / Tc
    return BinaryMixture(
        **{"x": x, "Tc": Tc, "pc": pc, "rhoc_molar": rho, "dTc_dx": dTc_dx, "dpdT_cxc": steepness},
        dpc_dx=dTc_dx * steepness * (1 - draw(either_sign(0.05, 1.4))),
        drhoc_molar_dx=rho * between(-0.5, 0.5),
        **{"A0": between(6, 14), "B0": between(1.3, 1.8), "d1": between(-1, -0.4)},
        **{"D": x * (1 - x) * between(-0.2, 0.2), "a21": between(-0.06, -0.01)},
        **{name: between(-0.6, 0.6) for name in ("A1", "B1", "B2")},
        asymmetry_term=draw(st.booleans()),
    )


omegas = st.sampled_from([-1.0, 0.0, 1.0]) | st.floats(-1, 1)


def X_F_and_X_B(mix):
    X_F = mix.x * (1 - mix.x) * (mix.dTc_dx / mix.Tc) ** 2
    return X_F, X_F * (mix.dpdT_cxc - mix.dpc_dx / mix.dTc_dx) / (mix.rhoc_molar * R)


@given(mixtures(), omegas)
def test_the_inverse_returns_the_fraction_and_obeys_the_lever_rule(mix, omega):
    line = mix.isoplere(omega, points=25)
    state = mix.state(line.T[1:], line.p[1:])
    assert state.two_phase.all()
    assert state.in_range.all()
    fraction = mix.liquid_volume_fraction(line.T[1:], line.p[1:])
    assert fraction == approx((omega + 1) / 2, abs=1e-7)
    assert np.all((fraction >= 0) & (fraction <= 1))
    assert np.all(state.rho_molar_liquid > state.rho_molar_vapor + 0.02 * mix.rhoc_molar)
    assert np.all(state.rho_molar_vapor >= 0)
    lever = fraction * state.rho_molar_liquid + (1 - fraction) * state.rho_molar_vapor
    assert lever == approx(line.rho_molar[1:], abs=1e-6 * mix.rhoc_molar)


@given(mixtures(), st.sampled_from([-1, 1]), st.floats(1e-4, 0.02))
def test_there_is_no_answer_just_outside_the_envelope(mix, side, t):
    edge, inside = mix.isoplere(side, t), mix.isoplere(0.99 * side, t)
    T, p = 2 * edge.T - inside.T, 2 * edge.p - inside.p
    assert not mix.state(T, p).two_phase
    with pytest.warns(GibbsmithWarning, match="outside the two-phase region"):
        assert np.isnan(mix.liquid_volume_fraction(T, p))


@given(mixtures())
def test_both_maxima_are_found_on_the_right_branch(mix):
    line = mix.envelope(points=2000)
    hottest, highest = mix.cricondentherm(), mix.cricondenbar()
    assert line.T.max() - 1e-12 <= hottest.T <= line.T.max() + 1e-4
    assert line.p.max() - 1e-8 <= highest.p <= line.p.max() + 10
    K0_sign = np.sign(X_F_and_X_B(mix)[1])
    assert hottest.omega == -K0_sign
    if abs(mix.dpc_dx) > 1e-6 * mix.pc:
        assert highest.omega == -K0_sign * np.sign(mix.dpc_dx / mix.dTc_dx)
    with pytest.raises(InputError, match="has no cricondentherm"):
        mix.cricondentherm(-hottest.omega)


@given(mixtures(), st.floats(0.01, 0.9999))
def test_a_retrograde_isotherm_has_two_boundary_points_and_one_peak(mix, share):
    hottest = mix.cricondentherm()
    T = mix.Tc + share * (hottest.T - mix.Tc)
    found = mix.dew_bubble_points(T=T)
    assert found.omega.tolist() == [hottest.omega] * 2
    assert found.T.tolist() == approx([T, T], rel=1e-13)
    assert min(found.t) < hottest.t < max(found.t)
    curve = mix.dropout(T)
    assert curve.p[[0, -1]].tolist() == found.p.tolist()
    new_phase = np.abs(curve.liquid_volume_fraction - hottest.liquid_volume_fraction)
    assert 0 < new_phase.max() < 0.5
    assert np.count_nonzero(np.diff(np.sign(np.diff(new_phase)))) == 1
    assert mix.dew_bubble_points(T=hottest.T + 1e-6).T.size == 0


@given(mixtures(), st.sampled_from(["T", "p"]))
def test_below_the_critical_point_there_is_one_dew_and_one_bubble_point(mix, quantity):
    target = {"T": 0.995 * mix.Tc, "p": 0.98 * mix.pc}[quantity]
    found = mix.dew_bubble_points(**{quantity: target})
    assert sorted(found.omega) == [-1, 1]
    assert getattr(found, quantity) == approx(target, rel=1e-13)


@given(mixtures(), either_sign(0.1, 1))
def test_the_limits_19_and_26_are_approached(mix, omega):
    X_F, X_B = X_F_and_X_B(mix)
    t = np.array([1e-18, 1e-24, 0])
    line, slope = mix.isoplere(omega, t), mix.dpc_dx / mix.dTc_dx
    approach = mix.rhoc_molar * R / (omega * mix.beta * mix.B0 * X_F) * t[0] ** (1 - mix.beta)
    assert line.dp_dT[0] - slope == approx(approach, rel=2e-3, abs=1e-9)
    assert line.dp_dT[2] == approx(slope, abs=1e-6)
    limit = mix.drhoc_molar_dx / mix.dTc_dx - mix.rhoc_molar / (mix.Tc * X_B)
    assert line.drho_molar_dT == approx(limit, rel=1e-3)
    assert line.drho_molar_dT[2] == approx(limit, rel=1e-10)


@given(mixtures())
def test_the_limit_27_is_approached_and_is_psi(mix):
    mix, scale = mix.replace(asymmetry_term=False), mix.rhoc_molar / mix.Tc
    limit = mix.drhoc_molar_dx / mix.dTc_dx + scale * mix.a21 / X_F_and_X_B(mix)[0]
    gaps = np.abs(mix.isoplere(0, [1e-60, 1e-80, 0]).drho_molar_dT - limit) / scale
    # The gap closes as t^α.
    assert gaps[1] == approx(gaps[0] * 1e-20**mix.alpha, rel=0.01, abs=1e-9)
    assert gaps[2] < 1e-9
    assert mix.psi == approx(limit / scale, abs=1e-9)


@settings(max_examples=10)
@given(mixtures())
def test_the_line_of_cricondentherms_marks_the_most_retrograde_phase(mix):
    line = mix.cricondentherm_line(points=5)
    assert (line.T[0], line.T[-1]) == (mix.cricondentherm().T, mix.Tc)
    fraction = mix.dropout(line.T[2], points=801).liquid_volume_fraction
    peak = fraction.max() if line.omega[2] < 0 else fraction.min()
    assert peak == approx(line.liquid_volume_fraction[2], abs=1e-4)


def test_the_line_of_cricondenbars_marks_the_most_vapour_on_an_isobar(mix):
    line = mix.cricondenbar_line(points=5)
    ends = mix.dew_bubble_points(p=line.p[2])
    fraction = mix.liquid_volume_fraction(np.linspace(*ends.T, 2001), line.p[2])
    assert fraction.min() == approx(line.liquid_volume_fraction[2], abs=1e-6)


def test_the_critical_isotherm_and_the_hottest_one(mix):
    assert mix.dew_bubble_points(T=mix.Tc).omega.tolist() == [-1, 0]
    assert mix.dropout(mix.Tc).liquid_volume_fraction[-2:] == approx(0.5, abs=0.01)
    hottest = mix.cricondentherm()
    assert mix.dew_bubble_points(T=hottest.T).p == approx([hottest.p])
    assert not mix.state(mix.Tc, mix.pc).two_phase


def test_dropout_stops_short_where_the_model_does(mix):
    wide = mix.replace(B1=5, B2=15)
    with pytest.warns(RangeWarning, match="dew point at 264 K is missing"):
        curve = wide.dropout(264)
    assert curve.liquid_volume_fraction[-1] == 0 < curve.liquid_volume_fraction[0]
    assert wide.state(264, curve.p).in_range.all()
    with pytest.warns(RangeWarning), pytest.raises(InputError, match="too far from Tc"):
        mix.dropout(100)


def test_states_that_cannot_be_trusted_are_flagged(mix):
    assert mix.state([260, 200, 300], [6.5e6, 2.3e6, 9e6]).in_range.tolist() == [True, False, True]
    with pytest.warns(RangeWarning, match="too far"):
        mix.liquid_volume_fraction(200, 2.3e6)
    nearly = mix.replace(dpc_dx=mix.dTc_dx * mix.dpdT_cxc * (1 - 1e-7))
    at = nearly.isoplere(0.2, 0.01)
    assert not nearly.state(at.T, at.p).in_range
    with pytest.warns(GibbsmithWarning) as caught:
        nearly.liquid_volume_fraction(at.T, at.p)
    assert "rounding" in str(caught[0].message)
