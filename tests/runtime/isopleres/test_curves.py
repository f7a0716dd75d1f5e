import pickle

import mpmath
import numpy as np
import pandas as pd
import pint
import pytest
from pytest import approx

from gibbsmith import GibbsmithWarning, InputError, RangeWarning

WEGNER = {"A1": 0.7, "B1": 0.9, "B2": -1.3}


@pytest.mark.parametrize(
    ("omega", "expected"),
    [
        (-1, (264.6480194, 6338856.954, 5757.756654, 155783.268, 439.348552)),
        (0, (257.9865881, 6476004.068, 9191.82042, 67025.80604, -41.17812608)),
        (0.5, (254.6558725, 6544577.625, 10908.8523, 49412.23483, -136.5367661)),
    ],
)
def test_check_values(mix, omega, expected):
    at = mix.isoplere(omega=omega, t=0.01)
    assert (at.T, at.p, at.rho_molar, at.dp_dT, at.drho_molar_dT) == approx(expected, rel=1e-8)
    assert type(at.T) is float


def test_check_values_of_the_special_points(mix):
    hottest, highest = mix.cricondentherm(), mix.cricondenbar()
    assert list(hottest.to_dict().values()) == approx(
        [-1, 0.003360379408, 265.5745418, 6570041.485, 6660.905902], rel=1e-8
    )
    assert list(highest.to_dict().values()) == approx(
        [1, 0.0006707020687, 259.3845271, 6798862.045, 10442.98284], rel=1e-8
    )
    assert mix.isoplere(1, highest.t).dp_dT == approx(0, abs=1e-6)


@pytest.mark.parametrize("omega", [-1, -0.3, 0, 0.85])
@pytest.mark.parametrize(
    "changes",
    [{}, {"asymmetry_term": True}, {"dTc_dx": -70, "alpha": 0.1096, "beta": 0.3265, "Delta": 0.52}],
)
def test_slopes_match_mpmath_with_wegner_terms(mix, printed, omega, changes):
    mix = mix.replace(**WEGNER, **changes)
    for t in (1e-9, 1e-4, 0.03):
        with mpmath.workdps(50):
            step = mpmath.mpf(t) / 10**15
            low, here, high = (np.array(printed(mix, omega, t + k * step)) for k in (-1, 0, 1))
            expected = [*here, *((high - low)[1:] / (high - low)[0])]
        at = mix.isoplere(omega, t)
        found = (at.T, at.p, at.rho_molar, at.dp_dT, at.drho_molar_dT)
        assert found == approx([float(each) for each in expected], rel=1e-11)


def test_the_compiled_kernels_agree_with_numpy(mix, monkeypatch):
    def results():
        fresh = mix.replace(**WEGNER)
        line = fresh.envelope()
        inside = fresh.liquid_volume_fraction([264.0, 255.0], 6.4e6)
        return np.r_[line.T, line.p, line.drho_molar_dT, fresh.cricondentherm().T, inside]

    plain = results()
    monkeypatch.delenv("GIBBSMITH_BACKEND")
    assert results() == approx(plain, rel=1e-10)


def test_the_envelope_is_smooth_through_the_critical_point(mix):
    line = mix.envelope()
    assert (line.T[200], line.p[200], line.rho_molar[200]) == (mix.Tc, mix.pc, mix.rhoc_molar)
    assert np.all(np.diff(line.rho_molar) > 0)
    for across, up in ((line.T, line.p), (line.rho_molar, line.T)):
        steps = np.diff(across)[190:210] / np.ptp(across) + 1j * np.diff(up)[190:210] / np.ptp(up)
        assert np.abs(np.angle(steps[1:] / steps[:-1])).max() < 0.03


def test_default_sampling_stops_where_the_model_stops_being_physical(mix):
    mix = mix.replace(B1=3.0)
    line = mix.isoplere(-1)
    assert 0.01 < line.t[-1] < mix.t_max
    assert 0 < line.rho_molar[-1] < 0.002 * mix.rhoc_molar
    with pytest.warns(RangeWarning, match="impossible"):
        mix.isoplere(-1, 1.01 * line.t[-1])


def test_a_point_beyond_the_range_warns(mix):
    with pytest.warns(RangeWarning, match="t_max = 0.1"):
        mix.isoplere(0, 0.11)


def test_inputs_broadcast_and_may_carry_units(mix):
    assert mix.isoplere([[-1], [1]], pd.Series([0, 0.01, 0.02])).dp_dT.shape == (2, 3)
    assert mix.isoplere([-1, 0, 1], points=7).T.shape == (3, 7)
    assert mix.isoplere([], []).T.shape == (0,)
    assert mix.cricondentherm([-1, -0.5]).T[1] == mix.cricondentherm(-0.5).T
    quantity = pint.UnitRegistry().Quantity
    assert mix.replace(pc=quantity(67.6, "bar")).pc == approx(mix.pc)
    assert mix.liquid_volume_fraction(quantity(-13.15, "degC"), quantity(6.5, "MPa")) == approx(
        mix.liquid_volume_fraction(260, 6.5e6)
    )
    assert list(mix.envelope().to_dataframe())[:4] == ["omega", "t", "T", "p"]


def test_a_used_mixture_pickles(mix):
    hottest = mix.cricondentherm().T
    copy = pickle.loads(pickle.dumps(mix))
    assert copy == mix
    assert hottest == copy.cricondentherm().T


@pytest.mark.parametrize("x", [0, 1])
def test_a_pure_fluid_has_one_vapour_pressure_line(mix, x):
    pure = mix.replace(x=x, D=0)
    line = pure.envelope()
    assert line.p == approx(mix.pc + mix.dpdT_cxc * (line.T - mix.Tc))
    assert line.dp_dT == approx(mix.dpdT_cxc)
    assert pure.isoplere([-1, 1], 0).drho_molar_dT.tolist() == [np.inf, -np.inf]
    assert (pure.cricondentherm().T, pure.cricondenbar().p) == (mix.Tc, mix.pc)
    assert pure.psi == -np.inf
    saturated = pure.dew_bubble_points(T=260)
    assert saturated.p == approx([mix.pc - 2.5 * mix.dpdT_cxc] * 2)
    assert min(saturated.rho_molar) < mix.rhoc_molar < max(saturated.rho_molar)
    with pytest.raises(InputError, match="pure fluid"):
        pure.liquid_volume_fraction(260, 6.4e6)
    with pytest.warns(GibbsmithWarning, match="D must be 0"):
        mix.replace(x=x)


def test_a_flat_critical_locus_is_the_limit_of_a_sloping_one(mix, printed):
    flat = mix.replace(dTc_dx=0)
    at = flat.isoplere(-0.5, 0.01)
    with mpmath.workdps(60):
        limit = printed(mix.replace(dTc_dx=1e-20), -0.5, mpmath.mpf(0.01))
    assert (at.T, at.p, at.rho_molar) == approx([float(each) for each in limit], rel=1e-13)
    assert flat.liquid_volume_fraction(at.T, at.p) == approx(0.25)
    assert mix.Tc == flat.cricondentherm().T
    assert flat.cricondenbar().p > mix.pc
    assert abs(flat.isoplere(1, 0).dp_dT) == np.inf
    assert flat.dropout(260).liquid_volume_fraction[[0, -1]].tolist() == [0, 1]


@pytest.mark.parametrize("dTc_dx", [102, -33.3, 0])
def test_a_critical_azeotrope_has_no_area(mix, dTc_dx):
    azeotrope = mix.replace(dTc_dx=dTc_dx, dpc_dx=dTc_dx * mix.dpdT_cxc)
    line = azeotrope.envelope()
    assert line.p == approx(mix.pc + mix.dpdT_cxc * (line.T - mix.Tc))
    assert line.dp_dT == approx(mix.dpdT_cxc)
    assert (azeotrope.cricondentherm().T, azeotrope.cricondenbar().p) == approx((mix.Tc, mix.pc))
    for ask in (lambda: azeotrope.state(260, 6.4e6), lambda: azeotrope.dropout(260)):
        with pytest.raises(InputError, match="azeotrope"):
            ask()


def test_an_azeotrope_stays_one_whatever_the_rounding(mix):
    for dTc_dx in np.random.default_rng(1).uniform(-150, 150, 12):
        azeotrope = mix.replace(dTc_dx=dTc_dx, dpc_dx=dTc_dx / 7 * mix.dpdT_cxc * 7)
        for top in (azeotrope.cricondentherm(), azeotrope.cricondenbar()):
            assert (top.T, top.p, top.rho_molar) == approx((262.5, 6.76e6, 9000), rel=1e-8)
        assert np.abs(azeotrope.isoplere([-1, 1], 0).dp_dT - mix.dpdT_cxc).max() < 1e-6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda mix: mix.isoplere(1.01), "between -1"),
        (lambda mix: mix.isoplere(np.nan, 0.01), "between -1"),
        (lambda mix: mix.cricondentherm(omega=-2), "between -1"),
        (lambda mix: mix.isoplere(0, -1e-3), "at least 0"),
        (lambda mix: mix.isoplere([0, 1], [0.1, 0.2, 0.3]), "broadcast"),
        (lambda mix: mix.envelope(points=2.5), "whole number"),
        (lambda mix: mix.cricondentherm(omega=0.5), "has no cricondentherm"),
        (lambda mix: mix.cricondenbar(omega=-1), "has no cricondenbar"),
        (lambda mix: mix.replace(B1=9, B2=90, dpc_dx=-3e7).cricondenbar(), "still rises"),
        (lambda mix: mix.replace(B0=1e300).envelope(), "no part of the isoplere"),
        (lambda mix: mix.replace(x=1.2), "mole fraction"),
        (lambda mix: mix.replace(Tc=np.inf), "positive and finite"),
        (lambda mix: mix.replace(d1="-0.6"), "real number"),
        (lambda mix: mix.replace(b0=1), "no parameter b0"),
        (lambda mix: mix.state(-5, 1e6), "positive"),
        (lambda mix: mix.dew_bubble_points(), "either T or p"),
        (lambda mix: mix.dropout(266), "cricondentherm is 265.57"),
        (lambda mix: mix.plot("T-s"), "plane"),
    ],
)
def test_mistakes_are_named(mix, call, message):
    with pytest.raises(InputError, match=message):
        call(mix)


@pytest.mark.parametrize("slip", [{"pc": 6.76}, {"rhoc_molar": 207.0}, {"dpdT_cxc": 0.123}])
def test_a_likely_slip_of_units_warns(mix, slip):
    with pytest.warns(GibbsmithWarning, match="in real fluids"):
        mix.replace(**slip)
