"""Fits to values computed from reference equations, and to the equation's own with noise."""

import os

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith._kernels import Kernels
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.stability import instability
from gibbsmith.fluid_fit.window import Extent, Window

DOME = ("p", "rho_liquid", "rho_vapor")


def refuses(result, name, reason):
    with pytest.raises(gs.GibbsmithError, match=reason):
        getattr(result, name)


@pytest.mark.parametrize("name", ["CO2", "Water"])
def test_all_kinds_of_data_predict_the_speed_of_sound_which_was_not_fitted(
    fit, reference, rms, name
):
    true = reference(name)
    fitted = fit([true.grid("p", "cv"), true.saturation(*DOME)])
    table = true.grid("p", "speed_of_sound", tau=(0.005, 0.045), delta_rho=(-0.4, 0.4))
    state = fitted.model.state(table["T"], table["rho"])
    assert rms(state.p, table["p"]) < 3e-4
    assert rms(state.speed_of_sound, table["speed_of_sound"]) < 0.01
    assert fitted.parameters["Tc"] == pytest.approx(true.Tc, rel=1e-3)
    assert not fitted.model.undetermined


def test_pressures_alone_give_the_dome_but_no_cv_and_slips_are_named(fit, reference):
    true = reference("Ethane")
    table = true.grid("p")
    table["p"][30] *= 10
    table["T"][60] += 3
    fitted = fit(table)
    assert "(rows 31, 61)" in fitted.warnings[0]
    dome = true.saturation(*DOME, T=np.array([0.99 * true.Tc]))
    assert fitted.model.saturation(dome["T"]).rho_liquid == pytest.approx(dome["rho_liquid"], 5e-3)
    for name in ("cv", "cp", "speed_of_sound", "entropy"):
        refuses(fitted.model.state(1.01 * true.Tc, true.rhoc), name, "no Cv data")
    assert {"B2", "B3", "B4"} <= fitted.undetermined.keys()


def test_one_phase_cv_alone_gives_neither_pressure_nor_the_dome(fit, reference, rms):
    true = reference("Nitrogen")
    table = true.grid("cv", tau=(0.003, 0.05))
    fitted = fit(table, Tc=true.Tc, rhoc=true.rhoc)
    state = fitted.model.state(table["T"], table["rho"])
    assert rms(state.cv, table["cv"]) < 0.01
    refuses(state, "p", "no pressures")
    refuses(fitted.model.critical_point(), "p", "do not determine pc")
    with pytest.warns(gs.RangeWarning):
        refuses(fitted.model.saturation(0.99 * true.Tc), "rho_liquid", "coexistence curve")


def test_saturation_data_alone_give_saturation_alone(fit, reference):
    true = reference("R134a")
    fluid = fit(true.saturation(*DOME)).model
    dome = true.saturation(*DOME, T=true.Tc * np.array([0.965, 0.99]))
    for name in DOME:
        assert getattr(fluid.saturation(dome["T"]), name) == pytest.approx(dome[name], rel=1e-3)
    refuses(fluid.state(0.99 * true.Tc, 1.5 * true.rhoc), "p", "only saturation data")


def test_one_cv_value_does_not_determine_cv(fit, reference):
    true = reference("Ethane")
    point = true.states(np.array([1.02 * true.Tc]), np.array([true.rhoc]))
    fluid = fit([true.grid("p"), {key: point[key] for key in ("T", "rho", "cv")}]).model
    refuses(fluid.state(1.04 * true.Tc, true.rhoc), "cv", "uncertain by")


def test_a_critical_point_far_from_the_data_is_called_extrapolated(fit, reference):
    fitted = fit(reference("CO2").grid("p", tau=(0.02, 0.055)))
    assert any("extrapolated" in text for text in fitted.warnings)


def test_unlabelled_cv_is_sorted_into_one_and_two_phases(fit):
    argon = gs.Fluid.load("argon")
    rho = np.linspace(380, 700, 9)
    T = np.concatenate([np.arange(147, 151, 0.1), np.arange(151, 158)]) + 0.03
    T, rho = (each.ravel() for each in np.meshgrid(T, rho))
    state = argon.state(T, rho)
    noise = 1 + 0.01 * np.random.default_rng(0).standard_normal(T.size)
    fitted = fit({"T": T, "rho": rho, "cv": state.cv * noise})
    assert fitted.deviations["cv_two_phase"].T.size == (state.phase == "two-phase").sum()
    assert fitted.parameters["Tc"] == pytest.approx(argon.parameters["Tc"], abs=0.05)
    assert max(fitted.rms["cv"], fitted.rms["cv_two_phase"]) < 0.015


def test_the_papers_form_can_be_chosen_and_fits_worse(fit, reference):
    table = reference("Nitrogen").grid("p")
    paper = fit(table, "paper")
    assert paper.model.model == "rykov"
    assert 2 * fit(table).rms["p"] < paper.rms["p"] < 2e-3


def test_instability_is_found_and_placed():
    kernels, values = Kernels.builtin("rykov_extended"), dict(gs.Fluid.load("argon").parameters)
    extent = Extent(Window(148.0, 160.0, 300.0, 800.0), 148.0)
    assert instability(Equation(kernels, values), extent, True) == ""
    assert "dp/drho" in instability(Equation(kernels, values | {"C40": -300.0}), extent, True)
    assert "cv is not" in instability(Equation(kernels, values | {"B2": 20.0}), extent, True)


def test_a_fit_to_unstable_data_is_made_stable_or_says_that_it_is_not(fit, reference):
    true = reference("CO2")
    table = true.grid("p", tau=(0.002, 0.03))
    table["p"] -= 0.05 * true.pc * np.exp(-((table["rho"] / true.rhoc - 1.2) ** 2) / 0.02)
    fitted = fit(table, Tc=true.Tc, rhoc=true.rhoc)
    box = Window(*fitted.model.range["T"], *fitted.model.range["rho"])
    equation = Equation(Kernels.builtin("rykov_extended"), fitted.parameters)
    unstable = instability(equation, Extent(box, true.Tc), False)
    assert bool(unstable) == any("unstable" in text for text in fitted.warnings)
    with pytest.warns(gs.GibbsmithWarning, match="unstable|misses|uncertain"):
        _ = fitted.model.state(1.01 * true.Tc, true.rhoc).p


def test_intervals_cover_the_true_parameters_about_95_times_in_100(fit):
    """GIBBSMITH_COVERAGE_RUNS=200 and pytest -s give the figures in the documentation."""
    argon = gs.Fluid.load("argon")
    state = argon.state(np.linspace(147, 159, 11)[:, None], np.linspace(290, 790, 13))
    one_phase, dome = state.phase != "two-phase", argon.saturation(np.linspace(145, 150.3, 12))
    tables = [
        {name: getattr(state, name)[one_phase] for name in ("T", "rho", "p", "cv")},
        {name: getattr(dome, name) for name in ("T", *DOME)},
    ]
    noise = {"p": 2e-4, "cv": 0.01, "rho_liquid": 2e-3, "rho_vapor": 2e-3}
    covered = []
    for seed in range(int(os.environ.get("GIBBSMITH_COVERAGE_RUNS", 12))):
        random = np.random.default_rng(seed)
        noisy = [
            {name: random.normal(x, noise.get(name, 0) * x) for name, x in table.items()}
            for table in tables
        ]
        fitted = fit(noisy)
        ends = {name: fitted.interval(name) for name in fitted.stderr}
        covered.append([low <= argon.parameters[n] <= high for n, (low, high) in ends.items()])
    print(np.mean(covered), dict(zip(ends, np.mean(covered, axis=0).tolist(), strict=True)))
    assert 0.9 < np.mean(covered) < 0.995


@pytest.mark.parametrize(("name", "doubted"), [("Methanol", True), ("Argon", False)])
def test_an_unusual_fluids_dome_is_doubted_if_only_pressures_show_it(fit, reference, name, doubted):
    true = reference(name)
    fitted = fit(true.grid("p"))
    assert (abs(fitted.parameters["rhoc"] / true.rhoc - 1) > 0.02) == doubted
    assert any("no ordinary fluid" in warning for warning in fitted.warnings) == doubted


def test_two_phase_cv_beside_its_jump_leads_to_no_false_minimum(fit, shared_data):
    path = shared_data / "troubles" / "thermoml" / "j.jct.2019.03.023.xml"
    free, held = fit(path), fit(path, Tc=508.72)
    assert free.parameters["Tc"] == pytest.approx(508.72, abs=0.05)
    assert free.parameters["rhoc"] == pytest.approx(268.8, abs=2.7)
    assert free.stderr["Tc"] > 2e-3
    for fitted in (free, held):
        assert [fitted.deviations[name].T.size for name in ("cv", "cv_two_phase")] == [254, 284]
        assert all(rms < 0.04 for rms in fitted.rms.values())
        assert not any("unstable" in text for text in fitted.warnings)


def test_one_flat_isotherm_beside_a_cold_gas_places_the_critical_point(fit, shared_data):
    fitted = fit(shared_data / "troubles" / "thermoml" / "je101178u.xml", substance="ethane")
    assert fitted.parameters["Tc"] == pytest.approx(305.32, abs=0.3)
    assert fitted.parameters["rhoc"] == pytest.approx(206.2, abs=1.0)
    with pytest.warns(gs.RangeWarning):
        state = fitted.model.state(300.0, 200.0)
    # One isotherm leaves the slope of the vapour pressure to its prior, and the fit says so.
    assert any("saturation.p uncertain" in text for text in fitted.warnings)
    assert (state.phase, state.p) == ("two-phase", pytest.approx(4.357e6, rel=0.02))
