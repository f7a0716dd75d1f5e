import numpy as np
import pytest
from scipy.stats import norm

import gibbsmith as gs
from gibbsmith.critical import library, matching
from gibbsmith.critical.boundary import Boundary

RHO = np.linspace(140, 380, 25)
DISTANCE = RHO / 253 - 1


def test_the_scaling_fit_recovers_equation_9():
    terms = np.array([DISTANCE, DISTANCE**2, *np.abs(DISTANCE) ** (np.c_[[0.89, 1]] / 0.325)])
    T = 260 * (1 + [-0.08, -0.01, -0.12, -0.04] @ terms)
    p = 6e6 * (1 + [0.05, -0.2, -0.3, -0.2] @ terms)
    found = gs.critical_point_by_scaling(RHO, T, p)
    assert (found.rho, found.T, found.p) == pytest.approx((253, 260, 6e6), rel=1e-5)


def test_the_parametric_fit_recovers_the_isoplere_model(curve, truth):
    found = gs.critical_point_by_parametric(*curve)
    assert found.rho == pytest.approx(truth.rhoc_molar, rel=0.01)
    assert pytest.approx(truth.Tc, abs=0.2) == found.T


@pytest.mark.parametrize("degree", [4, 5, 7])
def test_the_polynomial_method_finds_both_maxima_and_their_gap(degree):
    T = 260 * (1 - 0.05 * DISTANCE - 0.03 * DISTANCE**2 - 0.25 * (RHO / 250 - 1) ** 4)
    p = 6e6 * (1 - 0.3 * DISTANCE**2 - (RHO / 256 - 1) ** 4)
    found = gs.critical_point_by_polynomial(RHO, T, p, degree=degree)
    assert found.nominal_interval == pytest.approx((250, 256), abs=1e-4)
    assert (found.rho, found.epsilon) == pytest.approx((253, 6 / 253), rel=5e-3)


@pytest.mark.parametrize("name", ["scaling", "polynomial", "parametric"])
def test_no_estimator_extrapolates(measure, name):
    with pytest.raises(gs.DataError, match="cannot be extrapolated"):
        getattr(gs, f"critical_point_by_{name}")(*measure(np.linspace(1.1, 1.6, 12)))


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_the_least_jump_of_cv(power):
    jump = 900 * np.abs(DISTANCE) ** power + np.random.default_rng(0).normal(10, 1, 25)
    found = gs.critical_point_by_jumps(RHO, cv_jump=jump)
    assert found.rho == pytest.approx(253, rel=0.02)
    assert found.nominal_interval[0] < 253 < found.nominal_interval[1]


def test_the_cricondentherm_is_not_taken_for_the_critical_point():
    T, slope = 265 - 4e-4 * (RHO - 180) ** 2, -8e-4 * (RHO - 180)
    jump = RHO**2 / T * (20 + 900 * np.abs(DISTANCE)) * slope
    assert RHO[np.abs(jump).argmin()] == 180
    assert gs.critical_point_by_jumps(RHO, T, dp_dT_jump=jump).rho == pytest.approx(253, rel=0.01)
    with pytest.raises(gs.InputError, match="give T"):
        gs.critical_point_by_jumps(RHO, dp_dT_jump=jump)


@pytest.mark.parametrize(
    ("jump", "message"),
    [(RHO, "do not span"), (np.where(RHO < 170, RHO, np.nan), "5 densities"), (None, "give cv")],
)
def test_jumps_that_say_nothing(jump, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        gs.critical_point_by_jumps(RHO, cv_jump=jump)


def test_the_evidence_is_the_gaussian_likelihood(curve):
    seen, shapes = matching.Observations.of(Boundary.of(*curve)), library.builtin_library()
    departure, rhoc = matching.DEPARTURES[1], 9100.0
    found = matching.log_evidence(seen, shapes, rhoc, [departure])[0]
    for k in np.argsort(found)[-3:]:
        fitted = matching.FittedCurve(seen, rhoc, departure, shapes.means[k], shapes.modes[k])
        mean, covariance = fitted._prior(seen.rho, seen.series)
        root = np.linalg.cholesky(covariance + seen.scatter)
        white = np.linalg.solve(root, seen.values - mean)
        expected = norm.logpdf(white).sum() - 50 * norm.logpdf(0) - np.log(np.diag(root)).sum()
        prior = np.log(departure.probability * shapes.weights[k])
        assert found[k] == pytest.approx(expected + prior, abs=1e-2)


def test_the_library_says_that_it_is_computed():
    with np.load(library.LIBRARY_FILE) as stored:
        assert "Computed, not measured" in str(stored["about"])
