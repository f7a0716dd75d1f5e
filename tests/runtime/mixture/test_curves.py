"""Envelopes, isopleres, saturation and critical points, and a binary's diagrams."""

import numpy as np
import pytest
import teqp

import gibbsmith as gs
from mixture_checks import feeds, textbook
from mixture_checks.audit import isoplere_error


def assert_in_equilibrium(mix, points):
    ln_f = []
    for x, rho in ((points.x, points.rho_molar_liquid), (points.y, points.rho_molar_vapor)):
        p = mix.pressure(points.T, rho, z=x)
        assert (abs(p - points.p) < 1e-9 * rho * textbook.R * points.T).all()
        ln_f.append(x * p[:, None] * np.exp(mix.ln_fugacity_coefficients(points.T, rho, z=x)))
    np.testing.assert_allclose(*ln_f, rtol=1e-8)


def test_an_envelope_is_in_equilibrium_and_stable(hard):
    edge = hard.envelope(points=15)
    assert_in_equilibrium(hard, edge)
    ln_phi = textbook.peng_robinson(hard.parameters)
    assert (
        textbook.least_distance(ln_phi, edge.T, edge.p, np.tile(hard.z, (len(edge.T), 1))).min()
        > -1e-7
    )


def test_the_envelope_passes_through_the_critical_point(gas):
    edge, critical = gas.envelope(points=51), gas.critical_point()
    assert edge.omega.tolist() == [-1] * 50 + [0] + [1] * 50
    assert (edge.T[50], edge.p[50]) == pytest.approx((critical.T, critical.p), rel=1e-14)
    assert edge.closed and edge.p[[0, -1]] == pytest.approx(1e4)
    assert gas.envelope(p_min=2e6).p.min() == pytest.approx(2e6)
    assert gas.envelope(p_max=3e6).p.max() == pytest.approx(3e6)


def test_an_open_envelope_says_where_and_why(feed):
    assert not feed("hydrogen").envelope().closed
    assert "1e+09 Pa, where the pressure reaches" in feed("hydrogen").envelope().ends[1]
    with pytest.raises(gs.InputError, match="no cricondenbar: its p still rises"):
        feed("hydrogen").cricondenbar()
    assert "second liquid" in feed("sour gas, 6").envelope().ends[1]
    with pytest.raises(gs.InputError, match=r"no bubble point.*second liquid"):
        feed("sour gas, 6").bubble_point(T=110.0)


def test_the_dew_line_turns_a_corner_from_oil_to_water(feed):
    water = feed("wet").dew_point(p=[1e6, 3e7]).x[:, 0]
    assert water[0] < 0.1 and water[1] > 0.99


@pytest.mark.parametrize("name", feeds.FEEDS)
def test_flashing_an_isoplere_returns_its_fraction(feed, name):
    assert isoplere_error(feed(name)) < 1e-6


def test_an_isoplere_stops_at_a_third_phase_between_two_nodes(feed):
    line = feed("H2S-rich").isoplere(-0.5)
    assert "third phase" in line.ends[1]
    fractions = feed("H2S-rich").flash(line.T[1:-1], line.p[1:-1]).liquid_volume_fraction
    assert fractions == pytest.approx(0.25, abs=1e-5)


def test_an_isoplere_needs_no_critical_point(feed):
    mix = feed("no critical point")
    with pytest.raises(gs.InputError, match="no critical point"):
        mix.critical_point()
    line = mix.isoplere(-0.9)
    assert mix.liquid_volume_fraction(line.T[1:-1], line.p[1:-1]) == pytest.approx(0.05, abs=1e-5)


@pytest.mark.parametrize("omega", [-1, -0.6, 0, 0.5, 1])
def test_slopes_are_those_of_the_line(gas, omega):
    line = gas.isoplere(omega, np.add.outer([1e-4, 0.05, 0.7], [-1e-4, 0, 1e-4]))
    for slope, values in ((line.dp_dT, line.p), (line.drho_molar_dT, line.rho_molar)):
        differences = (values[:, 2] - values[:, 0]) / (line.T[:, 2] - line.T[:, 0])
        assert slope[1:, 1] == pytest.approx(differences[1:], rel=1e-3)
    assert line.dp_dT[0, 0] == pytest.approx(line.dp_dT[0, 2], rel=0.02)  # at the critical point


def test_maxima_are_the_highest_points(gas):
    for omega in (None, -0.7):
        line = gas.envelope(points=2001) if omega is None else gas.isoplere(omega, points=2001)
        assert 0 <= gas.cricondentherm(omega).T - line.T.max() < 1e-4
    assert 0 <= gas.cricondenbar().p - gas.envelope(points=2001).p.max() < 5
    with pytest.raises(gs.InputError, match="highest at the critical point"):
        gas.cricondentherm(0.5)
    assert (np.diff(gas.cricondentherm_line(points=6).T) < 0).all()


def test_the_dropout_peaks_on_the_line_of_cricondentherms(gas):
    top = gas.cricondentherm(-0.8)
    fraction = gas.dropout(top.T, points=401).liquid_volume_fraction
    assert fraction[0] == fraction[-1] == 0 and fraction.max() == pytest.approx(0.1, abs=1e-4)
    assert gas.dropout(200.0).liquid_volume_fraction[[0, -1]].tolist() == [0, 1]
    for T in (gas.cricondentherm().T, 230.0):
        with pytest.raises(gs.InputError, match="does not cross"):
            gas.dropout(T)


def test_both_retrograde_roots_up_to_the_cricondentherm_and_none_beyond(gas):
    top = gas.cricondentherm()
    both = gas.dew_bubble_points(T=top.T - 1e-6)
    assert both.omega.tolist() == [-1, -1] and both.p[0] < top.p < both.p[1]
    assert_in_equilibrium(gas, both)
    assert [gas.dew_point(T=top.T - 1e-6, branch=b).p for b in ("lower", "upper")] == list(both.p)
    assert gas.dew_bubble_points(T=top.T + 1e-6).p.size == 0
    with pytest.raises(gs.InputError, match="no bubble point"):
        gas.bubble_point(T=222.0)
    assert gas.dew_point(T=[200.0, 230.0], on_error="nan").valid.tolist() == [True, False]


def test_saturation_by_T_and_by_p_agree_far_below_the_envelope(gas):
    T = np.linspace(50, 215, 12)
    for point in (gas.bubble_point, gas.dew_point):
        assert pytest.approx(T, rel=1e-10) == point(p=point(T=T).p).T


def test_many_compositions_and_the_pure_ends(gas):
    z = [[1, 0], [0.3, 0.7], [0, 1]]
    bubble, dew = gas.bubble_point(T=180.0, z=z), gas.dew_point(T=180.0, z=z)
    assert bubble.p[::2] == pytest.approx(dew.p[::2]) and bubble.p[1] > dew.p[1]
    assert gas.critical_point(z=z).T[::2] == pytest.approx(gas.parameters["Tc"], rel=1e-10)


def test_a_pure_fluid_is_highest_at_its_critical_point(feed):
    pure = feed("pure")
    assert (pure.cricondentherm().T, pure.cricondenbar().p) == pytest.approx((369.89, 4.251e6))
    assert np.ptp(pure.dropout(300.0).p) < 1e-3


@pytest.mark.parametrize("name", ["methane + ethane", "hydrogen", "wide-boiling"])
def test_critical_points_match_mpmath(feed, name):
    mix, ours = feed(name), feed(name).critical_point()
    exact = textbook.critical_point(mix.parameters, mix.z, ours.T + 0.1, ours.rho_molar + 10)
    assert [ours.T, ours.p, ours.rho_molar] == pytest.approx(exact, rel=1e-8)


def test_the_critical_locus_meets_teqps_conditions(gas):
    locus, given = gas.critical_locus(points=9), gas.parameters
    peer = teqp.canonical_PR(*(given[name] for name in ("Tc", "pc", "acentric")))
    assert locus.T[[0, -1]] == pytest.approx(given["Tc"])
    for T, amounts in zip(locus.T[1:-1], (locus.rho_molar[:, None] * locus.z)[1:-1], strict=True):
        assert abs(peer.get_criticality_conditions(T, amounts)).max() < 1e-8


def test_a_broken_locus_has_two_branches(feed):
    locus = feed("no critical point").critical_locus(points=9)
    assert "third phase" in locus.ends[1] and "upper limit" in locus.ends[3]


def test_diagrams(gas, feed):
    closed, cut, island = gas.pxy(180.0), gas.pxy(250.0), gas.txy(6e6)
    assert closed.x[[0, -1], 1].tolist() == [0, 1]
    assert cut.x[-1] == pytest.approx(cut.y[-1])
    assert pytest.approx(250.0, abs=1e-4) == gas.critical_point(z=cut.x[-1]).T
    assert ["critical point" in end for end in island.ends] == [True, True]
    for diagram in (closed, cut, island):
        assert_in_equilibrium(gas, diagram)
    across = feed("azeotrope").pxy(250.0)
    assert len(set(np.sign(across.x - across.y)[1:-1, 0])) == 2
    assert len(feed("H2S-rich").pxy(180.0, points=5).plot().lines) == 4
    with pytest.raises(gs.InputError, match="no composition with two phases"):
        gas.pxy(310.0)
    with pytest.raises(gs.InputError, match="two components"):
        feed("lean").pxy(200.0)
