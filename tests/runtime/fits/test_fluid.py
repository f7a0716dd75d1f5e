import json
import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx
from sympy import log, sqrt

import gibbsmith as gs
from gibbsmith._plotting import new_figure
from gibbsmith_derive import Parameter, helmholtz

TRUE = {"a": 490.0, "b": 1.42e-3, "m": 0.7, "cv0": 1500.0}
ROUGH = {"a": 400.0, "b": 1.6e-3, "m": 0.4, "cv0": 1000.0}
T_SAT = np.linspace(220, 355, 20)


def soave(T, rho, R, a, b, m, cv0):
    pull = a * (1 + m * (1 - sqrt(T / 370))) ** 2
    return R * T * log(rho / (1 - b * rho)) - pull / b * log(1 + b * rho) - cv0 * T * log(T)


@helmholtz
def cubic(T, rho, *, a, b: Parameter(unit="m^3/kg", lower=0), m, cv0, R=188.55):
    return soave(T, rho, R, a, b, m, cv0)


@helmholtz
def renamed(T, rho, *, a0, r2: Parameter(lower=0), Tc, d7, x0=188.55):
    return soave(T, rho, x0, a0, r2, Tc, d7)


@pytest.fixture(scope="module", autouse=True)
def numpy_back_end():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIBBSMITH_BACKEND", "numpy")
        yield


def fluid(**changes):
    return gs.Fluid.from_model(cubic, **TRUE | changes)


def columns(result, *names):
    return {name: getattr(result, name) for name in ("T", *names)}


@pytest.fixture(scope="module")
def saturation():
    dome = fluid().saturation(T_SAT)
    return [columns(dome, "p"), columns(dome, "rho_liquid")]


@pytest.fixture(scope="module")
def everything():
    true = fluid()
    T, p = (each.ravel() for each in np.meshgrid([250.0, 330, 375, 450], [1e5, 2.5e6, 5e6, 3e7]))
    dome, top, state = true.saturation(T_SAT[::3]), true.critical_point(), true.state(T, p=p)
    liquid, vapor = (true.state(dome.T, p=dome.p * (1 + s)) for s in (1e-13, -1e-13))
    return [
        columns(dome, "p", "rho_liquid", "rho_vapor")
        | {"h_vap": vapor.enthalpy - liquid.enthalpy, "cp_liquid": liquid.cp},
        columns(state, "p", "rho", "cv"),
        columns(state, "p", "cp", "speed_of_sound"),
        columns(true.state(T_SAT[::3], 200.0), "rho", "cv"),
        {"Tc": top.T, "pc": top.p, "rhoc": top.rho},
    ]


def test_a_cubic_is_recovered_from_a_start_whose_dome_misses_many_points(fit, saturation):
    start = fluid(**ROUGH)
    assert np.mean(start.critical_point().T < T_SAT) > 0.25
    found = fit(start, saturation, ["a", "b", "m"])
    assert found.parameters == approx({name: TRUE[name] for name in "abm"}, rel=1e-8)
    assert (found.points, found.converged, found.warnings) == (40, True, [])
    assert found.model.saturation(T_SAT).p == approx(saturation[0]["p"], rel=1e-8)


def test_names_change_nothing(fit, saturation):
    noisy = [saturation[0] | {"p": saturation[0]["p"] * (1 + 0.01 * np.sin(T_SAT))}, saturation[1]]
    other = dict(zip(("a0", "r2", "Tc", "d7"), ROUGH.values(), strict=True))
    one, two = fit(fluid(**ROUGH), noisy), fit(gs.Fluid.from_model(renamed, **other), noisy)
    assert list(one.parameters.values()) == approx(list(two.parameters.values()), rel=1e-9)
    assert list(two.undetermined) == ["d7"]


def test_every_quantity_is_fitted_at_once(fit, everything):
    found = fit(fluid(**ROUGH), everything)
    assert found.parameters == approx(TRUE, rel=1e-7)
    assert len(found.rms) == 11
    assert max(found.rms.values()) < 1e-7
    assert found.notes == found.warnings == []


@pytest.mark.parametrize("changes", [{"a": 400.0}, {"a": 560.0, "b": 1.3e-3}])
def test_slopes_are_exact_also_where_the_trial_has_no_such_state(everything, check_slopes, changes):
    solved = check_slopes(fluid(**changes), everything, list(TRUE), rel=2e-4)
    assert not all(each.all() for each in solved.values())


def test_points_that_stay_out_of_reach_are_named(fit, saturation):
    found = fit(fluid(a=380.0, m=0.7), saturation, "m", bounds={"m": (0.6, 0.8)})
    assert "no vapour pressure at" in found.warnings[0]
    assert found.deviations["p_sat"].T.size == 20 > found.deviations["p_sat"].solved.sum()
    assert any("on its bound" in text for text in found.warnings)


def test_a_result_gives_bands_and_plots_and_saves_its_errors(fit, saturation, tmp_path):
    random = np.random.default_rng(0)
    noisy = [
        each | {k: v * random.normal(1, 0.003, 20) for k, v in list(each.items())[1:]}
        for each in saturation
    ]
    noisy[0]["p"][7] *= 1.3
    assert "(row 8)" in fit(fluid(), noisy, ["a", "b", "m"]).warnings[0]
    noisy[0]["p"][7] /= 1.3
    found = pickle.loads(pickle.dumps(fit(fluid(), noisy, ["a", "b", "m"])))
    band = found.band(lambda model: model.saturation(T_SAT).p)
    assert (abs(band.value - saturation[0]["p"]) < 3 * band.stderr).all()
    assert (band.high - band.low < 0.01 * band.value).all()
    assert found.to_dataframe().unit.tolist() == ["", "m^3/kg", ""]
    assert len(found.plot(ax=new_figure(1, 2)[1])) == 2
    path = found.save(tmp_path / "cubic.json")
    assert gs.Fluid.load(path, cubic).parameters == found.model.parameters
    assert json.loads(path.read_text())["fit"]["covariance"] == found.covariance.tolist()


def test_a_reference_equation_is_brought_back_to_coolprop(fit):
    published = gs.Fluid.load("coolprop:n-Decane")
    T, values = np.linspace(350, 600, 9), dict(published.parameters)
    keys = {"p": "P", "rho_liquid": "D"}
    data = {"T": T} | {name: PropsSI(key, "T", T, "Q", 0, "n-Decane") for name, key in keys.items()}
    start = gs.fit(published, data | {"p": 1.05 * data["p"]}, ["n1", "n2"]).model
    assert start.parameters["n1"] != approx(values["n1"], rel=1e-3)
    assert dict(fit(start, data, ["n1", "n2"]).model.parameters) == approx(values, rel=1e-6)


def test_a_scaling_equation_learns_the_cv_that_it_refused(fit, reference_cv):
    found = fit(gs.Fluid.load("propane"), reference_cv, ["B2", "B3"])
    assert found.rms["cv"] < 0.05
    with pytest.warns(gs.GibbsmithWarning, match="starting fluid"):
        assert found.model.state(378.0, 150.0).cv == approx(reference_cv["cv"][0], rel=0.05)


@pytest.fixture
def reference_cv():
    T, rho = np.array([378.0, 376, 374, 379, 377]), np.array([150.0, 180, 300, 250, 320])
    return {"T": T, "rho": rho, "cv": PropsSI("CVMASS", "T", T, "D", rho, "Propane")}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"free": ["aa"]}, "did you mean a"),
        ({"free": []}, "one or more"),
        ({"free": 3}, "one or more"),
        ({"bounds": {"a": 3}}, "must be a pair"),
        ({"quantities": "cv"}, "hold no 'cv', only p_sat"),
        ({"T_range": (500, None)}, "outside the range of T"),
        ({"weights": "equal"}, "weights must be"),
        ({"start": cubic}, "Fluid.from_model"),
        ({"data": {"T": 300.0, "p": 1e6}}, "cannot determine 4 parameters"),
        ({"data": {"T": T_SAT, "rho_molar_liquid": 1e4}}, "molar mass"),
    ],
)
def test_a_mistake_is_named(saturation, options, cause):
    with pytest.raises(gs.GibbsmithError, match=cause):
        gs.fit(**{"start": fluid(), "data": saturation} | options)
