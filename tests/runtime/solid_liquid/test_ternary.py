"""Fits, predictions and diagrams of three components."""

import json
import pickle

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith._plotting import new_figure

quietly = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")

SOLIDS = [gs.Solid("A", 320, 20000), gs.Solid("B", 350, 19000), gs.Solid("C", 310, 12000)]
B = np.array([[0, 250, -200], [80, 0, 300], [350, -120, 0]], float)
TRUE = gs.SolidLiquid(SOLIDS, gs.Liquid.from_model("nrtl", b=B))
INNER = np.random.default_rng(0).dirichlet([1, 1, 1], 30)
SHARES = np.linspace(0.05, 0.95, 10)
START = gs.SolidLiquid(SOLIDS, "nrtl", b=0)


def binary(i, j):
    """A data set that names its components in the order given."""
    x = np.outer(1 - SHARES, np.eye(3)[i]) + np.outer(SHARES, np.eye(3)[j])
    components = tuple(gs.Component(SOLIDS[k].name) for k in (i, j))
    return gs.DataSet({"x2": SHARES, "T": TRUE.liquidus(x)}, components=components)


@pytest.fixture(scope="module")
def noisy_fit():
    T = np.random.default_rng(1).normal(TRUE.liquidus(INNER), 0.2)
    return gs.fit_liquidus(INNER, T, SOLIDS, "rsm")


def test_an_edge_of_a_ternary_is_its_binary():
    pair = gs.SolidLiquid(SOLIDS[:2], "nrtl", b12=B[0, 1], b21=B[1, 0])
    np.testing.assert_allclose(binary(0, 1)["T"], pair.liquidus(SHARES), rtol=1e-12)


def test_a_ternary_is_predicted_from_its_binaries_in_any_order():
    fit = gs.fit(START, [binary(1, 0), binary(0, 2), binary(2, 1)], free=["b"])
    assert isinstance(fit, gs.LiquidusFit)
    np.testing.assert_allclose(fit.model.parameters["b"], B, atol=1e-3)
    np.testing.assert_allclose(fit.model.liquidus(INNER), TRUE.liquidus(INNER), atol=1e-5)
    assert pytest.approx(TRUE.eutectic().T, abs=1e-5) == fit.eutectic().T


@quietly
def test_a_pair_without_points_is_named_and_left_alone():
    fit = gs.fit(START, [binary(0, 1), binary(0, 2)])
    assert sorted(fit.parameters) == ["b[0,1]", "b[0,2]", "b[1,0]", "b[2,0]"]
    assert any("no point holds B + C" in message for message in fit.warnings)


@pytest.mark.parametrize("name", ["b[0,1]", "b12", "b[A, B]"])
def test_one_entry_is_fitted_to_columns(name):
    start = gs.SolidLiquid(SOLIDS, TRUE.liquid, b12=0)
    fit = gs.fit(start, {"x1": INNER[:, 0], "x2": INNER[:, 1], "T": TRUE.liquidus(INNER)}, name)
    assert fit.parameters == pytest.approx({"b[0,1]": 250})


def test_a_binary_goes_through_the_common_fit_as_through_its_own(measured, pair):
    own = gs.fit_liquidus(*measured, pair, "wilson")
    start = gs.SolidLiquid(pair, "wilson", b12=900, b21=-2000)
    fit = gs.fit(start, dict(zip(("x2", "T"), measured, strict=True)), free="b")
    assert fit.parameters == pytest.approx(own.parameters, rel=1e-3)
    by_differences = fit.band(lambda system: system.eutectic().T)
    assert by_differences.stderr == pytest.approx(fit.eutectic().T_stderr, rel=1e-4)
    assert own.rms < fit.cross_validate("points")["liquidus"].rms < 2 * own.rms


@quietly
def test_the_errors_of_a_ternary_eutectic_agree_with_differences(noisy_fit):
    found, true = noisy_fit.eutectic(), TRUE.eutectic()
    by_differences = noisy_fit.band(lambda system: [*system.eutectic().x, system.eutectic().T])
    np.testing.assert_allclose([*found.x_stderr, found.T_stderr], by_differences.stderr, rtol=1e-3)
    low, high = np.transpose([*found.x_intervals, found.T_interval])
    assert ((low < [*true.x, true.T]) & (high > [*true.x, true.T])).all()


@quietly
def test_a_ternary_fit_is_saved_and_pickled(noisy_fit, tmp_path, project_root):
    opened = gs.LiquidusFit.load(noisy_fit.save(tmp_path / "fit.json"))
    for copy in (opened, pickle.loads(pickle.dumps(noisy_fit))):
        assert (copy.parameters, copy.rms) == (noisy_fit.parameters, noisy_fit.rms)
        assert copy.eutectic().T_interval == pytest.approx(noisy_fit.eutectic().T_interval)
    assert list(opened.to_dataframe())[:4] == ["x1", "x2", "x3", "T"]
    kept = gs.LiquidusFit.load(project_root / "tests" / "saved" / "v1" / "ternary-fit.json")
    assert (kept.x.shape, next(iter(kept.parameters))) == ((12, 3), "alpha[0,1]")


def test_the_triangle_has_true_isotherms_and_cotectic_lines():
    isotherms, *cotectics = TRUE.plot(new_figure()[1]).collections

    def compositions(path):
        across, up = path.vertices[path.codes != path.CLOSEPOLY].T
        third = up / np.sqrt(0.75)
        return np.transpose([1 - across - third / 2, across - third / 2, third])

    for level, path in zip(isotherms.levels, isotherms.get_paths(), strict=True):
        if len(path):
            np.testing.assert_allclose(TRUE.liquidus(compositions(path)), level, atol=0.7)
    assert len(cotectics) == 3
    for line in cotectics:
        x = compositions(line.get_paths()[0])
        branches = np.sort([TRUE.branch(solid, x).T for solid in SOLIDS], axis=0)
        assert np.median(branches[2] - branches[1]) < 0.05
        assert np.abs(x - TRUE.eutectic().x).max(axis=1).min() < 0.02


def test_the_command_fits_a_table_of_three_fractions(cli, tmp_path):
    true, table = (
        gs.SolidLiquid(SOLIDS, "rsm", alpha12=0.5, alpha13=-1, alpha23=0.2),
        tmp_path / "t.csv",
    )
    rows = np.c_[INNER[:, :2], true.liquidus(INNER)]
    np.savetxt(table, rows, delimiter=",", header="x1,x2,T (K)", comments="")
    solids = [f"--solid={s.name}:Tm={s.Tm},Hfus={s.Hfus}" for s in SOLIDS]
    assert "its 3 components" in cli("fit-liquidus", table, *solids[:2])[2]
    assert cli("fit-liquidus", table, *solids, "--model=rsm", "--out", tmp_path / "f.json")[0] == 0
    found = json.loads(cli("liquidus", tmp_path / "f.json", "--json")[1])
    assert found["eutectic"]["T"] == pytest.approx(true.eutectic().T)


def test_a_solubility_in_a_mixed_solvent_is_a_ternary(shared_data):
    sets = gs.read(shared_data / "thermoml" / "waxes_toluene_decalin_Jennings2005.xml")
    names = "carbon disulfide", "1-methylnaphthalene", "hexatriacontane"
    solids = [*map(gs.Solvent, names[:2]), names[2]]
    data = gs.liquidus_data(sets, solids, larger=True)[-1]
    w = gs.SolidLiquid(data.solids).mass_fraction(data.x[-6])
    assert (data.T.size, w[2], w[0] / (w[0] + w[1])) == pytest.approx((21, 0.0033, 0.6421))
