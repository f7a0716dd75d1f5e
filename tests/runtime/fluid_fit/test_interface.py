import json
import pickle

import numpy as np
import pandas as pd
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gibbsmith as gs
from gibbsmith._plotting import new_figure
from gibbsmith.fitting.points import Points, lines_through
from gibbsmith.fitting.scatter import widening
from gibbsmith.report.fluid_fit import section


@pytest.fixture(scope="module")
def files(project_root):
    return sorted((project_root / "examples").glob("propane_*.csv"))


@pytest.fixture(scope="module")
def propane(fit, files):
    return fit(files)


def test_the_command_saves_exactly_the_fluid_that_python_fits(cli, files, propane, tmp_path):
    out, plot = tmp_path / "propane.json", tmp_path / "deviations.png"
    code, text, errors = cli("fit-eos", *files, "--out", out, "--plot", plot, "--json")
    assert code == 0
    assert "no Cv data" in errors
    assert json.loads(text)["parameters"] == propane.parameters
    loaded = gs.Fluid.load(out)
    assert loaded.state(372.0, 200.0).p == propane.model.state(372.0, 200.0).p
    assert loaded.range == propane.model.range
    assert "McLinden" in loaded.sources[0]
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_command_holds_bounds_and_narrows_as_asked(cli, files):
    options = ["--Tc", "96.65 degC", "--bound", "x0=0.21:", "--max-tau", 0.02, "--fix", "q=1"]
    code, text, _ = cli("fit-eos", *files, *options)
    assert code == 0
    assert "Window: 362.4 to 377.2 K" in text
    rows = {line.split()[0]: line.split() for line in text.splitlines() if line.strip()}
    assert rows["Tc"][3:] == ["369.8", "-", "held"]
    assert rows["q"][-1] == "held"
    assert float(rows["x0"][1].strip("()")) >= 0.21


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--pc", "4.25"], "check the unit"),
        (["--rhoc", "0.22"], "check the unit"),
        (["--Tc", "96.7"], "lie in the window"),
        (["--Tc", "-3"], "positive"),
        (["--Tc", "370", "--fix", "Tc=369"], "twice"),
        (["--fix", "Q=1"], "no parameter 'Q'"),
        (["--bound", "x0=0.3"], "LOW:HIGH"),
        (["--bound", "x0=0.3:0.1"], "no room"),
        (["--max-tau", "nan"], "max_tau"),
        (["--T-range", "380", "370"], "a lower and a higher"),
        (["--model", "vdw"], "extended or paper"),
    ],
)
def test_a_mistake_gives_one_message(cli, files, options, cause):
    code, text, errors = cli("fit-eos", *files, *options)
    assert (code, text) == (2, "")
    assert cause in errors


def test_a_data_file_is_never_overwritten(cli, files, tmp_path):
    copy = tmp_path / "data.csv"
    copy.write_bytes(files[0].read_bytes())
    assert cli("fit-eos", copy, "--out", copy)[0] == 2
    assert copy.read_bytes() == files[0].read_bytes()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "nothing to fit"),
        (3.0, "expected a path"),
        ({"T": [300.0], "pressure": [1e6]}, "unknown column 'pressure'"),
        ({"T": [300.0, 301.0], "p": [1e6] * 3}, "broadcast"),
        ({"T": np.arange(300.0, 310), "p": np.arange(4e6, 5e6, 1e5)}, "where the critical point"),
        ({"T": [300.0], "p": [1e6], "rho_molar": [1e3]}, "molar mass"),
    ],
)
def test_unusable_data_are_refused_by_cause(data, cause):
    with pytest.raises(gs.GibbsmithError, match=cause):
        gs.fit_eos(data)


def test_data_of_no_fluid_are_refused(fit, files):
    table = dict(gs.read(files[0])[0].columns)
    table["p"] = table["p"] * np.random.default_rng(0).uniform(0.5, 1.5, table["p"].size)
    with pytest.raises(gs.SolveError, match="misses the p-ρ-T data"):
        fit(table, Tc=369.8, rhoc=220.0)


def test_frames_quantities_and_molar_columns_give_the_same_fit(fit, files, propane):
    states, vapor = (gs.read(file)[0] for file in files)
    frame = pd.DataFrame({"T": states["T"], "p": states["p"], "rho_molar": states["rho"] / 0.044})
    in_bar = {"T": vapor["T"], "p": pint.Quantity(vapor["p"] / 1e5, "bar")}
    same = fit([frame, in_bar], molar_mass=0.044)
    assert same.parameters["rhoc"] == pytest.approx(propane.parameters["rhoc"], rel=1e-5)
    assert same.model.molar_mass == 0.044


def test_a_fit_shows_itself_pickles_and_draws(propane):
    assert "Tc=369.7" in repr(propane)
    assert pickle.loads(pickle.dumps(propane)).interval("Tc") == propane.interval("Tc")
    assert np.sqrt(np.diag(propane.covariance)) == pytest.approx(list(propane.stderr.values()))
    assert not propane.to_dataframe().set_index("parameter").determined["B2"]
    ax = new_figure()[1]
    assert propane.plot("p", ax) is ax
    drawn = np.concatenate([line.get_ydata() for line in ax.lines[1:]])
    assert np.sort(drawn) == pytest.approx(np.sort(100 * propane.deviations["p"].relative))
    with pytest.raises(gs.InputError, match="only of p, rho, p_sat"):
        propane.plot("cv")


def test_isochores_that_are_left_out_are_predicted_worse_but_well(propane):
    unseen, seen = propane.cross_validate("isochores")["p"], propane.deviations["p"]
    assert seen.rms < unseen.rms < 3e-4
    assert seen.rho.min() < unseen.rho.min() < unseen.rho.max() < seen.rho.max()


@given(st.lists(st.floats(100, 110), min_size=1, max_size=40))
def test_the_points_of_a_line_lie_within_its_resolution(values):
    values = np.array(values)
    numbers = lines_through(values, 1e-2)
    assert (np.diff(numbers[np.argsort(values)]) >= 0).all()
    assert all(np.ptp(np.log(values[numbers == n])) <= 1e-2 for n in set(numbers))


def test_errors_are_widened_for_a_pattern_and_not_for_noise():
    points = Points.of(T=300.0, rho=np.linspace(100, 300, 200))
    assert widening(points, np.random.default_rng(0).standard_normal(200)) == 1
    assert widening(points, np.sin(points.rho / 20)) > 4


def test_the_report_shows_the_extended_form_ahead_of_the_papers():
    tables = [block for block in section().blocks if hasattr(block, "rows")]
    rows = [row for table in tables for row in table.rows]
    assert len(rows) == 5
    assert all(float(extended) < float(paper) for _, _, paper, extended in rows)
