import pickle

import CoolProp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gibbsmith as gs
from gibbsmith.cli.main import run

NAME = "methane-ethane-isomorphic"
R = 8.31446261815324


@pytest.fixture(scope="module", autouse=True)
def without_compiling():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIBBSMITH_BACKEND", "numpy")
        yield


@pytest.fixture(scope="module")
def system(without_compiling):
    return gs.BinarySystem.load(NAME)


def saturation_table(name, molar=False):
    T = CoolProp.CoolProp.PropsSI("Tcrit", name) * np.linspace(0.7, 0.99, 12)
    key, column = ("Dmolar", "rho_molar") if molar else ("Dmass", "rho")
    sides = {"liquid": 0, "vapor": 1}
    table = {
        f"{column}_{side}": CoolProp.CoolProp.PropsSI(key, "T", T, "Q", Q, name)
        for side, Q in sides.items()
    }
    return table | {"T": T, "p": CoolProp.CoolProp.PropsSI("P", "T", T, "Q", 0, name)}


@pytest.fixture(scope="module")
def from_tables(without_compiling):
    locus = gs.BinarySystem.load("methane-ethane").locus
    return gs.IsomorphicSystem(locus, saturation_table("Methane"), saturation_table("Ethane", True))


@pytest.mark.parametrize("x", [0.2, 0.7])
def test_compositions_that_were_not_fitted_agree_with_coolprop(system, x):
    state = CoolProp.AbstractState("HEOS", "Methane&Ethane")
    state.set_mole_fractions([1 - x, x])
    state.build_phase_envelope("")
    mixture = system.mixture(x)
    hottest = mixture.cricondentherm()
    assert pytest.approx(max(state.get_phase_envelope_data().T), abs=0.8) == hottest.T
    T, p = hottest.T - 8, 0.95 * hottest.p
    state.update(CoolProp.PT_INPUTS, p, T)
    liquid = (
        (1 - state.Q()) * state.rhomolar() / state.saturated_liquid_keyed_output(CoolProp.iDmolar)
    )
    ours = mixture.state(T, p)
    assert ours.liquid_volume_fraction == pytest.approx(liquid, abs=0.03)
    assert ours.x_liquid == pytest.approx(state.mole_fractions_liquid()[1], abs=0.02)
    assert ours.x_vapor == pytest.approx(state.mole_fractions_vapor()[1], abs=0.02)


def test_the_phases_obey_gibbs_duhem(system):
    """With dp/RT = Σ ρi dln fi in both phases, f2/f1 must be the model's field ζ/(1 − ζ)."""
    field = np.array([0.6 - 1e-5, 0.6, 0.6 + 1e-5])
    p, *x, liquid, vapor, _ = system._coefficients.bound.call("phases", field, 250.0)
    densities = [
        [rho[1] * (1 - each[1]), rho[1] * each[1]]
        for rho, each in zip((liquid, vapor), x, strict=True)
    ]
    first, second = np.linalg.solve(densities, [(p[2] - p[0]) / (R * 250)] * 2)
    assert second - first == pytest.approx(2e-5 / (0.6 * 0.4), rel=1e-6)


def test_the_exponents_are_those_of_real_fluids(system):
    line = system.mixture(0.4).isoplere([[-1], [1]], [1e-13, 1e-12])
    width = np.diff(line.rho_molar, axis=0)[0]
    assert np.log10(width[1] / width[0]) == pytest.approx(0.325, abs=1e-4)


@pytest.mark.parametrize("omega", [-1, 0, 0.5])
def test_the_papers_model_is_its_leading_order(system, omega):
    mixture = system.mixture(0.4)
    ours, paper = (
        each.isoplere(omega, 1e-9) for each in (mixture, gs.BinaryMixture(**mixture.to_dict()))
    )
    assert pytest.approx(paper.T - mixture.Tc, rel=5e-3) == ours.T - mixture.Tc
    assert ours.dp_dT == pytest.approx(paper.dp_dT, rel=0.02)


@settings(max_examples=25, deadline=None)
@given(st.floats(0.02, 0.98), st.floats(-0.999, 0.999), st.floats(1e-5, 0.08))
def test_a_state_returns_to_its_isoplere_and_balances(system, x, omega, t):
    mixture = system.mixture(x)
    point = mixture.isoplere(omega, t)
    state, f = mixture.state(point.T, point.p), point.liquid_volume_fraction
    assert state.liquid_volume_fraction == pytest.approx(f, abs=1e-7)
    liquid, vapor = f * state.rho_molar_liquid, (1 - f) * state.rho_molar_vapor
    assert liquid * state.x_liquid + vapor * state.x_vapor == pytest.approx(x * point.rho_molar)


def test_it_has_the_interface_of_the_papers_model(system):
    paper = gs.BinarySystem.load("methane-ethane")
    for ours, theirs in ((system, paper), (system.mixture(0.5), paper.mixture(0.5))):
        assert not [name for name in dir(theirs) if name[0] != "_" and not hasattr(ours, name)]
    mixture = gs.BinaryMixture.load(NAME, x=0.5)
    assert mixture.dew_bubble_points(T=265.0).omega.tolist() == [-1, -1]
    assert mixture.dropout(265.0).liquid_volume_fraction[[0, -1]].tolist() == [0, 0]
    assert np.isfinite(mixture.envelope(points=11).dp_dT).all()
    assert system.psi(0.5) == pytest.approx(mixture.psi)
    assert pickle.loads(pickle.dumps(mixture)) == mixture


def test_a_pure_end_is_the_pure_fluid(from_tables):
    for x, name in enumerate(("Methane", "Ethane")):
        point = from_tables.mixture(x).isoplere([1, -1], 0.1)
        expected = CoolProp.CoolProp.PropsSI(["P", "Dmolar"], "T", point.T, "Q", [0, 1], name)
        np.testing.assert_allclose([point.p, point.rho_molar], expected.T, rtol=5e-3)


def test_tie_lines(system):
    lines = system.isotherm(250.0, points=9)
    assert lines.in_range.all() and (lines.x_vapor <= lines.x_liquid).all()
    again = system.tie_line(250.0, lines.p[1:-1])
    np.testing.assert_allclose(again.x_vapor, lines.x_vapor[1:-1], rtol=1e-8)
    # Too thin, too dense, too hot, and too cold for the model.
    none = system.tie_line([250, 250, 320, 120], [1e5, 9e6, 5e6, 1e5])
    assert not none.two_phase[:3].any() and none.in_range.tolist() == [True, True, True, False]
    with pytest.raises(gs.InputError, match="no two phases"):
        system.isotherm(320.0)


def test_each_side_of_an_azeotrope_has_its_tie_line(system):
    alike = {
        name: system.parameters[name[:-1] + "2"]
        for name in system.parameters
        if name.endswith("_1")
    }
    flat = {name: 0.0 for name in system.parameters if "_x" in name}
    azeotropic = system.replace(**alike | flat | {"pc_x0": 4e6})
    p = azeotropic.mixture(0.2).dew_bubble_points(T=290.0).p.mean()
    with pytest.raises(gs.InputError, match="near=x"):
        azeotropic.tie_line(290.0, p)
    assert azeotropic.tie_line(290.0, p, near=[0.3, 0.7]).x_liquid.sum() == pytest.approx(1)
    assert azeotropic.mixture(0.8).state(290.0, p).two_phase


def test_a_fit_finds_the_terms_that_made_the_points(system):
    x = np.array([[0.2], [0.7]])
    lines = [
        system.mixture(each).isoplere([-1, -1, 0.3, 1], [0.08, 0.01, 0.02, 0.03]) for each in x.flat
    ]
    T, p, f = (
        np.array([getattr(each, name) for each in lines])
        for name in ("T", "p", "liquid_volume_fraction")
    )
    tie = system.tie_line(240.0, np.array([2e6, 4e6]))
    data = [
        {"x2": x, "T": T[:, [0, 1, 3]], "p": p[:, [0, 1, 3]]},
        {"x2": x, "T": T[:, 2:3], "p": p[:, 2:3], "liquid_volume_fraction": f[:, 2:3]},
        {"x2": tie.x_liquid, "y2": tie.x_vapor, "T": tie.T, "p": tie.p},
    ]
    fit = gs.fit(system.replace(H_x0=0.5, b1_x0=-1.0), data, free=["H_x0", "b1_x0"])
    assert set(fit.rms) == {"p_sat", "y", "liquid_volume_fraction"}
    for name, value in fit.parameters.items():
        assert value == pytest.approx(system.parameters[name], abs=0.01)


def test_a_mixture_fits_arrays_and_leaves_out_far_points(system):
    mixture = system.mixture(0.5)
    edge = mixture.isoplere([-1, -1, 1, 1], [0.05, 0.01, 0.01, 0.05])
    T, p = np.append(edge.T, 150), np.append(edge.p, 5e5)
    fit = mixture.replace(H_x0=1.0).fit(T, p, rho_molar=[*edge.rho_molar, 22000], free="H_x0")
    assert fit.model.x == 0.5 and "t_max" in str(fit.notes)
    assert fit.parameters["H_x0"] == pytest.approx(system.parameters["H_x0"], abs=0.02)


def test_saved_files_open_by_either_class(system, tmp_path, project_root):
    assert gs.BinaryMixture.load(system.mixture(0.3).save(tmp_path / "m.json")) == system.mixture(
        0.3
    )
    assert (
        gs.IsomorphicSystem.load(system.save(tmp_path / "s.json")).parameters == system.parameters
    )
    kept = gs.BinaryMixture.load(project_root / "tests/saved/v1/isomorphic-mixture.json")
    assert pytest.approx(267.3, abs=0.3) == kept.cricondentherm().T
    with pytest.raises(gs.InputError, match="give x"):
        gs.BinaryMixture.load(NAME)


def test_mistakes_in_building_are_named():
    locus = gs.BinarySystem.load("methane-ethane").locus
    propane, table = gs.Fluid.load("propane"), saturation_table("Methane")
    inner = gs.CriticalLocus(
        *(each[2:] for each in (locus.x, locus.Tc, locus.pc, locus.rhoc_molar))
    )
    for arguments, message in [
        ((locus, table, propane), "component 2 has Tc = 369"),
        ((locus, {"T": table["T"], "p": table["p"]}, table), "needs liquid densities"),
        ((inner, table, table), "does not reach x = 0"),
        (([1, 2], table, table), "must be a CriticalLocus"),
    ]:
        with pytest.raises(gs.GibbsmithError, match=message):
            gs.IsomorphicSystem(*arguments)


def test_missing_keywords_of_the_papers_model_are_listed():
    with pytest.raises(gs.GibbsmithError, match=r"needs pc, rhoc_molar, .*, a21, each by keyword"):
        gs.BinaryMixture(x=0.5, Tc=262.5)


def test_the_command_gives_tie_lines(capsys):
    options = ["--x", "0.5", "--omega", "0", "--T", "260", "--p", "6MPa"]
    assert run(["isopleres", NAME, *options]) == 0
    printed = capsys.readouterr().out
    assert "Their mole fractions x are 0.60" in printed and "qualitative" not in printed
