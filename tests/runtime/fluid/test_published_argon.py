"""The scaling equation with the paper's parameters, on both back ends."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import gibbsmith as gs

TC, PC, RHOC = 150.66, 4863400.0, 535.1
ALPHA, BETA = 0.11, 0.325


def potential(parameters):
    """The paper's (12), (18) and (19) in their own form, typed again for mpmath."""
    v = {name: mp.mpf(repr(value)) for name, value in parameters.items()}
    alpha, beta, Delta, x0 = v["alpha"], v["beta"], v["Delta"], v["x0"]
    gamma, delta, eps = 2 - alpha - 2 * beta, (2 - alpha) / beta - 1, v["x1"] / v["x2"]
    b2 = (gamma - 2 * beta) / (gamma * (1 - 2 * beta))
    k = ((b2 - 1) / x0) ** beta
    a_star = -k * gamma * (gamma - 1) / (2 * alpha * b2 * (2 - alpha) * (1 - alpha) * (1 - eps))

    def shape(x):
        pair = (x + v["x1"]) ** (2 - alpha) - eps * (x + v["x2"]) ** (2 - alpha)
        return a_star * pair + (x + v["x3"]) ** gamma / (2 * k)

    c = -shape(-x0) - x0 * mp.diff(shape, -x0) / (2 - alpha)

    def vapor_pressure(t):
        powers = (-t, t ** (2 - alpha), t ** (2 - alpha + Delta), t**2, -(t**3), -(t**5), -(t**7))
        series = 1 + sum(v[f"a{i}"] * power for i, power in enumerate(powers, 1))
        return mp.exp(-v["a0"] * t**2 / (1 - t)) * series

    def vapor_density(t):
        heat = v["a1"] * (1 + (t / x0) ** beta) + v["d3"] * t ** (beta + Delta)
        heat += v["d4"] * t ** (1 - alpha) + v["d5"] * t**2 - v["d6"] * t**3 + v["d7"] * t**4
        return -(1 - t) * mp.diff(vapor_pressure, t) / heat

    def energy(T, rho):
        tau, omega = T / v["Tc"] - 1, rho / v["rhoc"]
        d = abs(omega - 1)
        if omega > 1:
            t = x0 * d ** (1 / beta) - v["c1"] * d**delta - v["c2"] * d ** (3 / (2 * beta))
            t -= v["c3"] * d ** (delta - alpha / beta)
        else:
            start = d * x0**beta
            t = mp.findroot(lambda u: vapor_density(u ** (1 / beta)) - omega, (start, 0.9 * start))
            t **= 1 / beta
        singular = v["A"] * (t / x0) ** (2 - alpha) * (shape(tau * x0 / t) + c)
        regular = -1 - v["a1"] * tau + v["A2"] * tau**2
        return (
            v["pc"]
            * (singular + regular + omega * sum(v[f"B{i}"] * tau**i for i in range(2, 6)))
            / rho
        )

    return energy


@pytest.mark.parametrize(
    ("T", "rho", "expected", "phase"),
    [
        (152, 600, (5153442.153, 705.4492437, 42271.56823, 171.4959970), "supercritical"),
        (152, 450, (5093876.574, 740.1221408, 41140.57308, 174.9685980), "supercritical"),
        (148, 800, (4467332.643, 535.8747999, 4842.164628, 213.2543684), "liquid"),
        (149, 535.2, (4547130.989, 1981.008383, np.inf), "two-phase"),
    ],
)
def test_check_values(argon, T, rho, expected, phase):
    for state in (argon.state(T=T, rho=rho), argon.state(T=[T], rho=rho)):
        found = np.ravel([state.p, state.cv, state.cp, state.speed_of_sound])
        np.testing.assert_allclose(found[: len(expected)], expected, rtol=1e-8)
        assert state.phase == phase


def test_saturation_check_values(argon):
    for found in (argon.saturation(T=149), argon.saturation(p=4547130.989)):
        values = (found.T, found.p, found.rho_vapor, found.rho_liquid)
        assert values == pytest.approx((149, 4547130.989, 344.6668858, 736.6857051), rel=1e-8)


def test_random_states_match_differences_of_the_potential(argon):
    random = np.random.default_rng(1)
    states = argon.state(random.uniform(147, 158, 16), random.uniform(270, 830, 16))
    single = np.flatnonzero(states.phase != "two-phase")
    assert {"liquid", "vapor", "supercritical"} <= set(states.phase[single])
    with mp.workdps(60):
        F, h = potential(argon.parameters), mp.mpf("1e-12")
        for i in single:
            T, rho = mp.mpf(states.T[i]), mp.mpf(states.rho[i])
            f_r, f_rr, f_TT, f_Tr = (
                mp.diff(F, (T, rho), order, h=h) for order in ((0, 1), (0, 2), (2, 0), (1, 1))
            )
            cv, slope = -T * f_TT, 2 * rho * f_r + rho**2 * f_rr
            cp = cv + T * (rho * f_Tr) ** 2 / slope
            expected = [float(x) for x in (rho**2 * f_r, cv, cp, mp.sqrt(cp / cv * slope))]
            found = [states.p[i], states.cv[i], states.cp[i], states.speed_of_sound[i]]
            assert found == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("T", [150.661, 152.0, 158.0])
def test_the_critical_isochore_is_the_limit_from_both_sides(argon, T):
    states = argon.state(T, RHOC * np.array([1, 1 - 1e-10, 1 + 1e-10, 1 - 2e-16, 1 + 3e-16]))
    for values in (states.p, states.cv, states.cp, states.speed_of_sound):
        np.testing.assert_allclose(values, values[0], rtol=1e-7, equal_nan=False)


def test_the_critical_point(argon):
    for state in (argon.state(TC, RHOC), argon.state(TC, p=PC), argon.state([TC] * 20, RHOC)):
        found = np.broadcast_arrays(state.rho, state.p, state.cv, state.cp, state.speed_of_sound)
        assert (np.transpose(found) == (RHOC, PC, np.inf, np.inf, 0)).all()
    top = argon.saturation(p=PC)
    assert (top.T, top.rho_liquid, top.rho_vapor) == (TC, RHOC, RHOC)


def test_the_exponents_are_approached(argon):
    def slopes(values):
        return -np.diff(np.log(np.abs(values))) / np.log(8)

    small = 2.0 ** -np.arange(10, 38, 3)
    above, saturated = argon.state(TC * (1 + small), RHOC), argon.saturation(TC * (1 - small))
    isotherm = argon.state(TC, RHOC * (1 + np.array([1, 1 / 8, 1 / 64]) / 16))
    for measured, exponent, tolerance in (
        (-slopes(np.diff(above.cv)), ALPHA, 5e-4),
        (slopes(saturated.rho_liquid - saturated.rho_vapor), BETA, 5e-4),
        (-slopes(above.cp), 2 - ALPHA - 2 * BETA, 5e-4),
        (slopes(isotherm.p - PC), (2 - ALPHA) / BETA - 1, 0.02),
    ):
        assert abs(measured[-1] - exponent) < min(tolerance, abs(measured[0] - exponent))


def test_the_dome_has_no_kink_up_to_its_top(argon):
    T = TC * (1 - np.geomspace(1e-12, 1e-4, 200))
    saturated = argon.saturation(T)
    amplitude = argon.parameters["x0"] ** -BETA
    for rho in (saturated.rho_liquid, saturated.rho_vapor):
        scaled = np.abs(rho / RHOC - 1) / ((TC - T) / TC) ** BETA
        assert scaled[0] == pytest.approx(amplitude, rel=1e-3)
        assert np.abs(np.diff(scaled, 2)).max() < 1e-4


@pytest.mark.parametrize("below", [1e3, 1.0, 1e-4])
def test_saturation_just_below_the_critical_pressure(argon, below):
    saturated = argon.saturation(p=PC - below)
    assert saturated.rho_vapor < RHOC < saturated.rho_liquid
    assert PC - argon.saturation(saturated.T).p == pytest.approx(below, rel=1e-3)


def test_the_speed_of_sound_falls_to_zero_and_cp_stays_above_cv(argon):
    offsets = np.geomspace(1e-12, 1e-2, 41)
    T = TC * (1 + np.concatenate([-offsets, [0], offsets]))
    states = argon.state(T[:, None], RHOC * (1 + np.concatenate([-30 * offsets, 30 * offsets])))
    assert (states.cp > states.cv).all()
    assert (states.cv > 0).all()
    assert (np.diff(argon.state(TC * (1 + offsets), RHOC).speed_of_sound) > 0).all()


@given(st.floats(145, 158), st.floats(261, 839))
def test_pressure_leads_back_to_the_density(argon, T, rho):
    state = argon.state(T, rho)
    assume(state.phase != "two-phase" and abs(T - TC) > 1e-3)
    for back in (argon.state(T, p=state.p), argon.state([T], p=state.p)):
        assert back.rho == pytest.approx(rho, rel=1e-9)
        assert back.phase == state.phase


def test_either_side_of_the_saturation_pressure(argon):
    saturated = argon.saturation(np.linspace(145.5, 150.65, 30))
    for factor, expected in ((1 + 1e-13, saturated.rho_liquid), (1 - 1e-13, saturated.rho_vapor)):
        found = argon.state(saturated.T, p=saturated.p * factor)
        np.testing.assert_allclose(found.rho, expected, rtol=1e-8)
    with pytest.raises(gs.InputError, match="saturation pressure"):
        argon.state(saturated.T[3], p=saturated.p[3])


def test_two_phase_states_follow_from_the_lever_rule(argon):
    T, h = 148.0, 1e-3
    saturated, mixed = argon.saturation(T), argon.state(T + h * np.array([-1, 0, 1]), 450.0)
    phases = argon.state(T, [saturated.rho_vapor, saturated.rho_liquid])
    assert list(phases.phase) == ["vapor", "liquid"]
    shares = np.array([mixed.vapor_fraction[1], 1 - mixed.vapor_fraction[1]])
    assert shares @ (1 / phases.rho) == pytest.approx(1 / 450)
    assert shares @ phases.internal_energy == pytest.approx(mixed.internal_energy[1], rel=1e-12)
    assert np.gradient(mixed.internal_energy, h)[1] == pytest.approx(mixed.cv[1], rel=1e-7)


def test_the_spinodal_and_the_pseudocritical_line(argon):
    T = np.array([147.0, 150.0, 150.6599])
    saturated, spinodal, pseudo = argon.saturation(T), argon.spinodal(T), argon.pseudocritical(T)
    lines = (saturated, spinodal, pseudo)
    ordered = [line.rho_vapor for line in lines] + [line.rho_liquid for line in lines[::-1]]
    assert (np.diff(ordered, axis=0) > 0).all()
    assert ((spinodal.p_liquid < saturated.p) & (saturated.p < spinodal.p_vapor)).all()
    with mp.workdps(40):
        F, rho = potential(argon.parameters), mp.mpf(spinodal.rho_liquid[0])
        assert abs(mp.diff(lambda rho: rho * F(mp.mpf(147), rho), rho, 2)) < 1e-9
    # tau = -x1 tau_s there, so the same density is saturated at x0/x1 of the distance from Tc.
    ratio = argon.parameters["x0"] / argon.parameters["x1"]
    np.testing.assert_allclose(argon.saturation(TC - ratio * (TC - T)).rho_vapor, pseudo.rho_vapor)
