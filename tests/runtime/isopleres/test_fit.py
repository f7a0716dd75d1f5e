import pickle

import numpy as np
import pytest
from pytest import approx

import gibbsmith as gs
from gibbsmith.isopleres import BinaryMixture, critical_point_from_isoplere

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")


def boundary(mixture, count=16, offset=0.0):
    steps = np.linspace(-0.27, 0.27, count) + offset
    return mixture.isoplere(np.sign(steps), np.abs(steps) ** (1 / mixture.beta))


def coolprop_envelope(x):
    from CoolProp import AbstractState

    state = AbstractState("HEOS", "Methane&Ethane")
    state.set_mole_fractions([1 - x, x])
    state.build_phase_envelope("")
    data = state.get_phase_envelope_data()
    return map(np.array, (data.T, data.p, data.rhomolar_vap))


@pytest.mark.parametrize(("x", "densities"), [(0.5, True), (0.5, False), (0.15, False)])
def test_a_fit_to_coolprop_meets_its_cricondentherm_and_cricondenbar(x, densities):
    T, p, rho = coolprop_envelope(x)
    start = BinaryMixture.load("methane-ethane", x=x)
    near = np.abs(rho / start.rhoc_molar - 1) < 0.6
    fit = start.fit(T[near], p[near], rho_molar=rho[near] if densities else None)
    assert T.max() - start.cricondentherm().T > 1.5
    assert approx(T.max(), abs=0.3) == fit.model.cricondentherm().T
    assert fit.model.cricondenbar().p == approx(p.max(), rel=0.003)
    assert "liquid fractions" in fit.warnings[-1]
    assert ("densities" in fit.warnings[-1]) != densities


def test_points_far_from_the_critical_one_are_left_out():
    T, p, _ = coolprop_envelope(0.5)
    with pytest.warns(gs.RangeWarning, match="points are left out"):
        fit = BinaryMixture.load("methane-ethane", x=0.5).fit(T[p > 0], p[p > 0])
    assert approx(T.max(), abs=0.3) == fit.model.cricondentherm().T
    assert np.isfinite(fit.deviations["T"]).sum() == fit.points < fit.deviations["T"].size


def test_exact_points_give_back_their_parameters_and_the_critical_point(mix):
    true = {"Tc": 263.4, "pc": 6.8e6, "rhoc_molar": 9200, "B0": 1.3, "B1": 0.8, "A0": 12}
    points = boundary(mix.replace(**true))
    fit = mix.fit(points.T, points.p, rho_molar=points.rho_molar, free=list(true))
    assert fit.parameters == approx(true, rel=5e-3)  # the priors pull a little
    assert pickle.loads(pickle.dumps(fit)).model == fit.model
    assert fit.plot("T-rho").get_ylabel() == "Temperature, K"


def test_noisy_liquid_fractions_give_honest_errors(mix):
    true, random, misses = {"B0": 1.8, "A0": 8.0}, np.random.default_rng(0), []
    for _ in range(6):
        omega = random.uniform(-0.9, 0.9, 25)
        at = mix.replace(**true).isoplere(omega, random.uniform(0.002, 0.03, 25))
        fit = mix.fit(
            random.normal(at.T, 0.05),
            random.normal(at.p, 7e3),
            liquid_volume_fraction=random.normal(at.liquid_volume_fraction, 0.01),
            free=list(true),
        )
        misses += [(fit.parameters[name] - true[name]) / fit.stderr[name] for name in true]
    assert 0.4 < np.sqrt(np.mean(np.square(misses))) < 1.8
    assert "dew and bubble points" in fit.warnings[-1]


def test_points_of_another_mixture_are_a_poor_fit(mix):
    points = boundary(mix)
    with pytest.warns(gs.GibbsmithWarning, match="standard uncertainties from the fitted model"):
        mix.fit(points.T + 8, points.p * 1.05, free="B0")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"T": [], "p": []}, "no points"),
        ({"T": [260, 261], "p": [6e6, 6.1e6]}, "cannot determine 6 parameters"),
        ({"T": [260] * 9, "p": 6.5}, "too far from the critical point"),
        ({"T": [260, np.nan], "p": 6e6}, "positive and finite"),
        ({"T": 260, "p": 6e6, "liquid_volume_fraction": 35}, "between 0 and 1"),
        ({"T": 260, "p": 6e6, "free": ["x"]}, "cannot adjust x"),
        ({"T": 260, "p": 6e6, "sigma": 0.1}, "sigma must be a dict"),
        ({"T": 260, "p": 6e6, "sigma": {"T": 0}}, "uncertainty of T"),
    ],
)
def test_unusable_points_are_refused(mix, arguments, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        mix.fit(**arguments)


def intersect(half, edge, random, noise):
    return critical_point_from_isoplere(
        random.normal(half.T, noise),
        random.normal(half.p, 1e5 * noise),
        boundary_T=random.normal(edge.T, noise),
        boundary_p=random.normal(edge.p, 1e5 * noise),
        boundary_rho_molar=edge.rho_molar,
    )


@pytest.mark.parametrize("changes", [{}, {"dpc_dx": 7e6, "B1": 0.5}, {"dTc_dx": -80, "A1": 1}])
def test_the_half_full_isoplere_leads_to_the_critical_point(mix, changes):
    mix, random = mix.replace(**changes), np.random.default_rng(2)
    half = mix.isoplere(0, np.linspace(0.002, 0.02, 6))
    exact = intersect(half, boundary(mix), random, 0)
    assert abs(exact.T - mix.Tc) < exact.T_error < 0.2
    assert abs(exact.p - mix.pc) < exact.p_error < 2e4
    assert exact.rho_molar == approx(mix.rhoc_molar, rel=0.01)
    noisy = [intersect(half, boundary(mix, 16, shift), random, 0.01) for shift in np.r_[0:0.03:10j]]
    assert sum(abs(each.T - mix.Tc) < each.T_error < 0.6 for each in noisy) >= 9


def test_the_intersection_says_when_it_cannot_tell(mix):
    random, half = np.random.default_rng(0), mix.isoplere(0, [0.002, 0.01])
    with pytest.warns(gs.GibbsmithWarning, match="error is unknown"):
        assert intersect(half, boundary(mix), random, 0).T_error == np.inf
    with pytest.raises(gs.DataError, match="both sides"):
        intersect(half, mix.isoplere(-1, np.linspace(0.001, 0.02, 6)), random, 0)
