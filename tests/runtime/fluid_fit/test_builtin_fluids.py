import numpy as np
import pytest

import gibbsmith as gs

pytestmark = pytest.mark.filterwarnings("ignore:.*(uncertain|rests on Cv)")


def test_argon_matches_its_reference_equation_at_states_that_were_not_fitted(reference, rms):
    argon, true, random = gs.Fluid.load("argon"), reference("Argon"), np.random.default_rng(7)
    table = true.states(random.uniform(148.5, 158, 3000), random.uniform(330, 740, 3000))
    state, clear = argon.state(table["T"], table["rho"]), abs(table["T"] / true.Tc - 1) > 2e-3
    assert rms(state.p, table["p"]) < 3e-4
    assert rms(state.cv[clear], table["cv"][clear]) < 0.025
    assert rms(state.speed_of_sound[clear], table["speed_of_sound"][clear]) < 0.01
    dome = true.saturation("rho_liquid", "rho_vapor", T=np.linspace(145, 150, 51))
    saturation = argon.saturation(dome["T"])
    assert saturation.rho_liquid == pytest.approx(dome["rho_liquid"], rel=5e-3)
    assert saturation.rho_vapor == pytest.approx(dome["rho_vapor"], rel=5e-3)
    assert "not measured" in argon.sources[0]


def test_argon_keeps_its_critical_exponents():
    argon = gs.Fluid.load("argon")
    top, t = argon.critical_point(), np.array([1e-8, 1e-9, 1e-10])
    above = argon.state(top.T * (1 + t), top.rho)
    steps = np.diff(above.cv)  # which leaves out the constant background
    assert np.log10(steps[1] / steps[0]) == pytest.approx(0.11, abs=1e-3)
    assert np.diff(np.log10(above.isothermal_compressibility)) == pytest.approx(1.24, abs=2e-3)
    dome = argon.saturation(top.T * (1 - t))
    assert np.diff(np.log10(dome.rho_liquid - dome.rho_vapor)) == pytest.approx(-0.325, abs=1e-3)


@pytest.mark.filterwarnings("error::gibbsmith.RangeWarning")
@pytest.mark.parametrize("name", ["argon", "propane", "diethyl-ether"])
def test_a_built_in_fluid_is_stable_throughout_its_range(name):
    fluid = gs.Fluid.load(name)
    T, rho = (np.linspace(*fluid.range[key], 150) for key in ("T", "rho"))
    state = fluid.state(T[:, None], rho)
    assert (state.dp_drho[state.phase != "two-phase"] > 0).all()
    assert (np.diff(state.p, axis=1) > -1e-3).all()
    assert "cv" in fluid.undetermined or (state.cv > 0).all()


def test_propane_has_no_cv_and_says_why():
    state = gs.Fluid.load("propane").state(372.0, 220.0)
    with pytest.raises(gs.GibbsmithError, match="no Cv data"):
        _ = state.cv


@pytest.mark.parametrize(
    ("name", "files", "quantity", "points", "limit"),
    [
        ("propane", "propane_pvt*", "p", 473, 2e-4),
        ("diethyl-ether", "diethylether*", "cv", 250, 0.03),
    ],
)
def test_published_files_are_fitted_as_they_are_and_give_the_built_in_fluid(
    shared_data, fit, rms, name, files, quantity, points, limit
):
    paths = sorted((shared_data / "thermoml").glob(files))
    fitted = fit(paths)
    # In both files, the first set with a density and this quantity is the one-phase one.
    data = next(each for each in gs.read(paths[0]) if "rho" in each and quantity in each)
    top = fitted.model.critical_point()
    data = data.select((abs(data["T"] / top.T - 1) < 0.05) & (abs(data["rho"] / top.rho - 1) < 0.4))
    assert len(data) == points
    for fluid in (fitted.model, gs.Fluid.load(name)):
        assert rms(getattr(fluid.state(data["T"], data["rho"]), quantity), data[quantity]) < limit
    assert gs.Fluid.load(name).parameters["Tc"] == pytest.approx(top.T, abs=5e-3)
    assert not [text for text in fitted.warnings if "unstable" in text]


def test_gas_and_saturation_data_find_a_critical_point_that_the_file_does_not_state(
    shared_data, fit, reference
):
    fitted, true = fit(next((shared_data / "thermoml").glob("R236ea*"))), reference("R236EA")
    assert fitted.parameters["Tc"] == pytest.approx(true.Tc, abs=0.5)
    assert fitted.parameters["rhoc"] == pytest.approx(true.rhoc, rel=0.02)


def test_a_fit_saved_in_format_1_still_opens(project_root):
    fluid = gs.Fluid.load(project_root / "tests" / "saved" / "v1" / "fitted_fluid.json")
    assert fluid.state(375.0, 200.0).p == pytest.approx(4615363.224260802, rel=1e-12)
    assert "McLinden" in fluid.sources[0]
    assert "cv" in fluid.undetermined
