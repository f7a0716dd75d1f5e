import pickle

import numpy as np
import pandas as pd
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gibbsmith as gs
from gibbsmith.critical.boundary import Boundary

REDUCED = np.linspace(0.6, 1.5, 25)


def test_every_estimator_shows_its_answer(point, truth):
    assert point.reliable is True and point.warnings == []
    assert set(point.estimates) == {"shape", "scaling", "polynomial", "parametric"}
    for name, estimate in point.estimates.items():
        tolerance = 0.1 if name == "scaling" else 0.015  # that fit is ill-conditioned
        assert estimate.rho == pytest.approx(truth.rhoc_molar, rel=tolerance)


def test_order_and_copies_change_nothing(curve, point):
    rows = np.random.default_rng(1).permutation([*range(25), 3, 3, 17])
    assert gs.critical_point(*(each[rows] for each in curve)).to_dict() == point.to_dict()


@pytest.mark.filterwarnings("ignore:.*in other units")
@settings(max_examples=3)
@given(st.floats(1e-4, 1e3))
def test_the_scale_of_density_does_not_matter(curve, point, factor):
    rho, T, p = curve
    assert gs.critical_point(rho * factor, T, p).rho == pytest.approx(point.rho * factor, rel=1e-3)


def test_quantities_and_series(curve, point):
    rho, T, p = curve
    quantity = pint.get_application_registry().Quantity
    found = gs.critical_point(
        rho_molar=quantity(rho / 1e3, "mol/L"), T=pd.Series(T), p=quantity(p / 1e5, "bar")
    )
    assert (found.rho_molar, found.p) == pytest.approx((point.rho, point.p), rel=1e-4)
    assert "mol/m^3" in repr(found)


def test_results_pickle_and_convert(point):
    assert pickle.loads(pickle.dumps(point)).to_dict() == point.to_dict()
    assert point.to_dataframe()["T"].tolist() == [point.T]


def test_temperature_alone(curve, truth):
    found = gs.critical_point(*curve[:2])
    assert found.p is None and found.p_interval is None
    assert found.rho_interval[0] < truth.rhoc_molar < found.rho_interval[1]


def test_many_repeated_points_with_some_pressures(measure, truth):
    rho, T, p = measure(np.repeat(REDUCED, 40))
    p[::2] = np.nan
    found = gs.critical_point(rho, T, p)
    assert (found.rho, found.p) == pytest.approx((truth.rhoc_molar, truth.pc), rel=0.01)


def test_averaged_neighbours_stay_on_the_curve():
    rho = np.random.default_rng(0).uniform(100, 400, 500)
    merged = Boundary.of(rho, 300 - 1e-3 * (rho - 250) ** 2).merged(20)
    assert merged.count.sum() == 500
    # Plain means would lie 0.02 K inside it.
    np.testing.assert_allclose(merged.T, 300 - 1e-3 * (merged.rho - 250) ** 2, atol=5e-4)


def test_more_noise_widens_the_intervals(measure, point):
    noisy = gs.critical_point(*measure(REDUCED, noise=10))
    for name in ("rho_interval", "T_interval", "p_interval"):
        assert np.ptp(getattr(noisy, name)) > np.ptp(getattr(point, name))


def test_typing_errors_are_named_and_left_out(curve, point):
    rho, T, p = (each.copy() for each in curve)
    T[[6, 15]] += [2, -10]
    found = gs.critical_point(rho, T, p)
    assert found.rho == pytest.approx(point.rho, rel=0.005)
    assert [f"{each:.6g}" in str(found.warnings) for each in rho[[6, 15]]] == [True, True]


def test_a_window_overrides_the_automatic_one(curve):
    rho = curve[0]
    found = gs.critical_point(*curve, window=(rho[3], rho[-5]), degree=4)
    assert found.window == found.estimates["polynomial"].window == (rho[3], rho[-5])


def test_jumps_narrow_the_interval(curve, point):
    found = gs.critical_point(*curve, cv_jump=900 * np.abs(REDUCED - 1))
    assert found.reliable and np.ptp(found.rho_interval) < np.ptp(point.rho_interval)


def test_jumps_that_contradict_the_curve_are_a_doubt(curve):
    with pytest.warns(gs.GibbsmithWarning, match="the jumps are least at"):
        assert not gs.critical_point(*curve, cv_jump=900 * np.abs(REDUCED - 1.3)).reliable


def test_a_plain_parabola_is_not_trusted():
    square = (REDUCED - 1) ** 2
    with pytest.warns(gs.GibbsmithWarning, match="parabola"):
        assert not gs.critical_point(250 * REDUCED, 300 - 30 * square, 5e6 - 3e6 * square).reliable


def test_two_mixtures_in_one_curve_are_not_trusted(curve):
    rho, T, p = curve
    with pytest.warns(gs.GibbsmithWarning, match="one composition"):
        assert not gs.critical_point(rho, T + 4 * (np.arange(25) % 2), p).reliable


@pytest.mark.parametrize(
    ("reduced", "message"),
    [
        (np.linspace(0.55, 0.92, 20), "add points at higher densities"),
        (np.linspace(1.08, 1.6, 20), "add points at lower densities"),
        (np.linspace(0.6, 1.5, 7), "too few points"),
        (np.repeat([0.7, 1.0, 1.3], 9), "3 different densities"),
    ],
)
def test_refusals(measure, reduced, message):
    with pytest.raises(gs.DataError, match=message):
        gs.critical_point(*measure(reduced))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rho": None}, "either rho or rho_molar"),
        ({"rho": 5.0}, "one value per point"),
        ({"rho": ["a"] * 25}, "real number"),
        ({"rho": REDUCED * 1e-200}, "no measurement has this size"),
        ({"T": np.full(25, np.nan)}, "positive and finite"),
        ({"T": REDUCED * 1e6}, "is it a pressure"),
        ({"T": np.full(25, 250.0)}, "isotherm"),
        ({"T": np.random.default_rng(0).normal(250, 1, 25)}, "do not trace a curve"),
        ({"p": np.full(25, 5e6)}, "isobar"),
        ({"p": [1.0, 2.0]}, "p has 2"),
        ({"cv_jump": [1.0]}, "cv_jump has 1"),
        ({"degree": 3}, "from 4 to 12"),
        ({"window": (9000, 5000)}, "a lowest and a highest"),
        ({"window": (1, 2)}, "too few points"),
    ],
)
def test_bad_input(curve, change, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        gs.critical_point(**dict(zip(("rho", "T", "p"), curve, strict=True)) | change)


@pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")
@settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(8, 16))
def test_a_random_walk_is_never_reliable(seed, count):
    random = np.random.default_rng(seed)
    rho, T, p = np.exp(random.normal(0, [[0.5], [0.05], [0.2]], (3, count)).cumsum(axis=1))
    try:
        found = gs.critical_point(250 * np.sort(rho), 300 * T, 5e6 * p)
    except gs.DataError:
        return
    assert not found.reliable
    assert rho.min() < found.rho / 250 < rho.max()
