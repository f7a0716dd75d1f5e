"""Inputs, errors, results and files."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pint
import pytest

import gibbsmith as gs
from gibbsmith_derive import helmholtz


@pytest.fixture
def fluid():
    return gs.Fluid.load("argon-published")


@pytest.fixture
def edited(fluid, tmp_path):
    def load(**changes):
        path = fluid.save(tmp_path / "edited.json")
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))
        return gs.Fluid.load(path)

    return load


def test_scalars_give_floats_and_arrays_broadcast(fluid):
    for T, rho in ((152, 600), (149.0, 500.0), (np.float32(152), np.array(600.0))):
        state = fluid.state(T=T, rho=rho)
        assert {type(getattr(state, name)) for name in state.units} == {float}
        assert type(state.phase) is str
    grid = fluid.state(T=[[149], [152]], rho=[300, 500, 800])
    assert {np.shape(getattr(grid, name)) for name in (*grid.units, "phase", "valid")} == {(2, 3)}
    assert grid.phase[0].tolist() == ["vapor", "two-phase", "liquid"]
    assert fluid.state(T=[], p=5e6).cv.shape == fluid.saturation(p=[]).T.shape == (0,)


def test_series_and_quantities(fluid):
    units = pint.UnitRegistry()
    state = fluid.state(T=units.Quantity(-121.15, "degC"), p=pd.Series([5153442.153]))
    assert state.rho == pytest.approx([600])
    assert fluid.state(T=152, rho=0.6 * units("g/cm^3")).p == pytest.approx(5153442.153)
    with pytest.raises(gs.InputError, match="rho is in bar"):
        fluid.state(T=152, rho=3 * units.bar)


def test_later_properties_do_not_see_changes_to_the_inputs(fluid):
    T = np.array([152.0, 153.0])
    state, expected = fluid.state(T, 600.0), fluid.state(T, 600.0).enthalpy
    T += 1
    assert (state.enthalpy == expected).all()


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_large_array_gives_the_same_as_its_parts(fluid, monkeypatch, threads):
    monkeypatch.setenv("GIBBSMITH_THREADS", threads)
    T, rho = np.linspace(150.5, 158, 300_000), np.tile([600.0, 800.0, 700.0], 100_000)
    whole, some = fluid.state(T, rho), fluid.state(T[::997], rho[::997])
    np.testing.assert_allclose(whole.cv[::997], some.cv, rtol=1e-12)
    assert "two-phase" in some.phase


@pytest.mark.parametrize(
    ("method", "inputs", "message"),
    [
        ("state", {"T": -3, "rho": 500}, "T = -3 K.*must be positive"),
        ("state", {"T": 152.0, "rho": 0.0}, "rho = 0 kg/m3.*must be positive"),
        ("state", {"T": np.inf, "rho": 500.0}, "T = inf"),
        ("state", {"T": 152.0, "p": -1.0}, "p = -1 Pa"),
        ("state", {"T": 152, "rho": [500, np.nan, -1]}, r"rho = nan kg/m3 \(element 1; 2 of 3"),
        ("state", {"T": [[152], [0]], "rho": [500, 600]}, r"element \(1, 0\)"),
        ("state", {"T": [152, 153], "rho": [1, 2, 3]}, "do not broadcast"),
        ("state", {"T": "152", "rho": 500}, "real number"),
        ("state", {"T": 152}, "either rho or p"),
        ("state", {"T": 152, "rho": 500, "p": 5e6}, "either rho or p"),
        ("state", {"T": 152, "rho": 500, "on_error": "ignore"}, "'raise' or 'nan'"),
        ("saturation", {"T": 151}, "T = 151 K.*above the critical temperature, 150.66 K"),
        ("saturation", {"p": [4.5e6, 5e6]}, "p = 5000000 Pa .*above the critical pressure"),
        ("saturation", {"T": 50}, "cannot be followed below"),
        ("saturation", {}, "either T or p"),
        ("spinodal", {"T": 151}, "above the critical temperature"),
    ],
)
def test_impossible_input_is_named(fluid, method, inputs, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        getattr(fluid, method)(**inputs)


def test_nan_with_a_mask(fluid):
    bad = [152, -1, np.nan, np.inf, 149]
    for result, name in (
        (fluid.state(bad, 600, on_error="nan"), "enthalpy"),
        (fluid.state(bad, p=5e6, on_error="nan"), "rho"),
        (fluid.saturation([148, 0, np.nan, 160, 149], on_error="nan"), "p"),
        (fluid.saturation(p=[4.5e6, 0, np.nan, 6e6, 4.6e6], on_error="nan"), "rho_vapor"),
        (fluid.spinodal([148, 0, np.nan, 160, 149], on_error="nan"), "p_liquid"),
    ):
        assert result.valid.tolist() == [True, False, False, False, True]
        assert (np.isfinite(getattr(result, name)) == result.valid).all()


def test_leaving_the_range_warns_once(fluid):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fluid.state(155, 500), fluid.saturation(149)
        assert not caught
        fluid.state([160, 161], 500), fluid.state(162.0, 500.0), fluid.saturation(140)
    assert [(w.category, w.filename) for w in caught] == [(gs.RangeWarning, __file__)]
    assert "T = 161 K is outside the range of argon-published, 145 to 158.15 K" in str(
        caught[0].message
    )
    with pytest.warns(gs.RangeWarning, match="rho = "):
        fluid.state(152.0, p=2e7)


def test_a_small_excursion_does_not_silence_a_large_one(fluid):
    with warnings.catch_warnings(record=True, action="always") as caught:
        states = [fluid.state(T, 500.0) for T in (159.0, 300.0, 160.0, 400.0, 150.0)]
    assert ["far outside" in str(warning.message) for warning in caught] == [False, True]
    assert [state.in_range for state in states] == [False] * 4 + [True]
    assert ["outside" in repr(state) for state in states] == [True] * 4 + [False]


def test_a_saved_fluid_needs_the_same_potential(reduced, vdw_model, tmp_path):
    @helmholtz
    def vdw(T, rho, *, R, a, b, cv0):
        return vdw_model(T, rho, R=R, a=1.001 * a, b=b, cv0=cv0)

    with pytest.raises(gs.ModelError, match="another potential than this vdw"):
        gs.Fluid.load(reduced.save(tmp_path / "saved.json"), vdw)


def test_results_show_units_and_convert(fluid):
    state = fluid.state([152, 153], 600)
    assert "] J/(kg K)" in repr(state)
    frame = state.to_dataframe()
    assert list(frame) == ["T", "rho", "p", "cv", "cp", "speed_of_sound", "phase"]
    assert frame.cv.tolist() == state.cv.tolist()
    assert fluid.saturation(149).to_dict()["rho_vapor"] == pytest.approx(344.6668858)


def test_caveats_reach_the_user(edited):
    fluid = edited(
        undetermined={"cv": "no Cv data", "saturation.p": "no vapour pressures"},
        cautions={"cp": "weakly determined"},
    )
    state, saturated = fluid.state(152.0, 600.0), fluid.saturation(149)
    for ask in (lambda: state.cv, lambda: saturated.p, lambda: fluid.saturation(p=4.5e6)):
        with pytest.raises(gs.DataError, match=r"is not known for this fluid: no (Cv|vapour)"):
            ask()
    with pytest.warns(gs.GibbsmithWarning, match="cp: weakly determined"):
        assert "cv" not in state.to_dict()
    assert list(saturated.to_dict()) == ["T", "rho_liquid", "rho_vapor", "valid"]


def test_saving_and_pickling_keep_every_digit(fluid, reduced, vdw_model, tmp_path):
    for original, model, T, rho in ((fluid, None, 149.0, 500.0), (reduced, vdw_model, 0.9, 1.0)):
        saved = original.save(tmp_path / "saved.json")
        for copy in (gs.Fluid.load(saved, model), pickle.loads(pickle.dumps(original))):
            assert copy.state(T, rho).to_dict() == original.state(T, rho).to_dict()
            assert (copy.range, copy.sources) == (original.range, original.sources)
        for result in (original.state(T, rho), original.saturation(T)):
            assert pickle.loads(pickle.dumps(result)).p == result.p
    with pytest.raises(gs.ModelError, match="your own model vdw"):
        gs.Fluid.load(saved)


def test_a_file_of_format_version_1_opens(project_root):
    fluid = gs.Fluid.load(project_root / "tests" / "saved" / "v1" / "fluid-rykov.json")
    assert fluid.state(152, 450).cv == pytest.approx(740.1221408, rel=1e-8)
    assert (fluid.range["T"], fluid.molar_mass, len(fluid.notes)) == ((145, 158.15), 0.039948, 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 2}, "upgrade gibbsmith"),
        ({"kind": "solid-liquid"}, "not a 'fluid' one"),
        ({"model": "os.system"}, "no built-in model"),
        ({"parameters": {"Tc": 1.0}}, "needs a value"),
        ({"parameters": 3}, "damaged"),
        ({"range": {"T": [2, 1]}}, "runs backwards"),
        ({"range": "wide"}, "damaged"),
        ({"range": {"T": "wide"}}, "range of T"),
    ],
)
def test_a_damaged_file_is_named(edited, changes, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        edited(**changes)


def test_plots_take_and_return_axes(fluid, reduced):
    for each in (fluid, reduced):
        ax = each.plot_isotherms()
        assert each.plot_isochores(ax=ax) is ax
        assert "saturation" in [line.get_label() for line in ax.lines]


def test_props(cli, tmp_path):
    code, text, _ = cli(
        "props", "argon-published", "--T", "-121.15 °C", "--rho", "0.6 g/cm3", "--json"
    )
    assert (code, json.loads(text)["cp"]) == (0, pytest.approx(42271.56823))
    code, text, _ = cli("props", "argon-published", "--T", 149, "--rho", 500, "--json")
    assert (json.loads(text)["cp"], json.loads(text)["phase"]) == ("Infinity", "two-phase")
    table, plot = tmp_path / "table.csv", tmp_path / "plot.svg"
    assert (
        "344.6669" in cli("props", "argon-published", "--T", 149, "--csv", table, "--plot", plot)[1]
    )
    assert pd.read_csv(table)["p, Pa"][0] == pytest.approx(4547130.989)
    assert plot.stat().st_size
    assert "145 to 158.15" in cli("props", "argon-published")[1]
    for arguments in (
        ["neon"],
        ["argon", "--rho", 5],
        ["argon", "--T", "hot"],
        ["argon", "--T", 0],
    ):
        code, text, error = cli("props", *arguments)
        assert (code, text, error.count("\n")) == (2, "", 1)
