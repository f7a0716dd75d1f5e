import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import gibbsmith as gs

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")

R = 8.31446261815324


def closed_form(x2, solids, alpha, beta=0.0):
    """The paper's (7), as corrected, for a liquid that stays in one phase."""
    x1 = 1 - x2
    ln_gamma = x2**2 * (alpha + beta * (1 - 2 * x1)), x1**2 * (alpha + 2 * beta * x2)
    with np.errstate(divide="ignore"):
        branches = [
            1 / (1 / s.Tm - R * (np.log(x) + excess) / s.Hfus)
            for s, x, excess in zip(solids, (x1, x2), ln_gamma, strict=True)
        ]
    return np.maximum(*branches)


def random_solids(random):
    Tm = random.uniform(260, 450, 2)
    return [gs.Solid(n, T, T * random.uniform(25, 150)) for n, T in zip("AB", Tm, strict=True)]


def rms(deviations):
    return np.sqrt(np.mean(deviations**2, axis=-1))


@pytest.mark.parametrize(("name", "expected"), [("ideal", 0.960), ("rsm", 0.737), ("eflcp", 0.735)])
def test_eicosane_with_naphthalene(measured, pair, name, expected):
    assert round(gs.fit_liquidus(*measured, pair, name).rms, 3) == expected


def test_parameters_errors_and_aicc_agree_with_scipy(measured, pair):
    x2, T = measured
    values, covariance = optimize.curve_fit(
        lambda x, a, b: closed_form(x, pair, a, b), x2, T, [0, 0]
    )
    fit = gs.fit_liquidus(x2, T, pair, "eflcp")
    np.testing.assert_allclose(list(fit.parameters.values()), values, atol=1e-5)
    np.testing.assert_allclose(fit.covariance, covariance, rtol=1e-3)
    assert fit.aicc == pytest.approx(26 * np.log(fit.rms**2) + 6 + 24 / 22)
    assert fit.solid.tolist() == ["eicosane"] * 8 + ["naphthalene"] * 18


def test_residuals_in_inverse_temperature_and_weights(measured, pair):
    x2, T = measured
    sigma = np.linspace(0.1, 1, T.size)
    (inverse,), _ = optimize.curve_fit(lambda x, a: 1e6 / closed_form(x, pair, a), x2, 1e6 / T, [0])
    (weighted,), _ = optimize.curve_fit(lambda x, a: closed_form(x, pair, a), x2, T, [0], sigma)
    for options, alpha in (({"residual": "1/T"}, inverse), ({"sigma": sigma}, weighted)):
        fit = gs.fit_liquidus(x2, T, pair, "rsm", **options)
        assert fit.parameters["alpha"] == pytest.approx(alpha, abs=1e-5)


@pytest.mark.parametrize(("seed", "alpha"), list(enumerate(np.linspace(-6, 3, 19))))
def test_the_global_minimum_is_found(seed, alpha):
    random = np.random.default_rng(seed)
    solids, x2 = random_solids(random), random.uniform(0.02, 0.98, 20)
    exact = gs.SolidLiquid(solids, "rsm", alpha=alpha).liquidus(x2)
    T = random.normal(exact, 0.3)
    fit = gs.fit_liquidus(x2, T, solids, "rsm")
    scan = rms(closed_form(x2, solids, np.linspace(-12, 2, 2801)[:, None]) - T).min()
    assert fit.rms <= min(scan, rms(exact - T)) + 1e-9
    assert abs(fit.parameters["alpha"] - alpha) < 4 * fit.stderr["alpha"]
    assert gs.fit_liquidus(x2, T, solids, "eflcp").rms <= fit.rms + 1e-9


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("nrtl", {"b12": -715, "b21": 750}),
        ("nrtl", {"b12": 770, "b21": -1160}),
        ("nrtl", {"b12": 500, "b21": 450}),
        ("wilson", {"b12": -600, "b21": 300}),
        ("qrsm", {"a": 2, "b": -2000}),
        ("vdas", {"lambda_1_1": -4, "lambda_1_2": 3, "lambda_1_3": -2}),
    ],
)
def test_strongly_nonideal_parameters_are_recovered(name, values):
    solids = [gs.Solid("A", 420, 16000), gs.Solid("B", 380, 21000)]
    x2 = np.linspace(0.04, 0.96, 16)
    T = gs.SolidLiquid(solids, name, values).liquidus(x2)
    assert gs.fit_liquidus(x2, T, solids, name).parameters == pytest.approx(values, rel=1e-5)


def test_one_branch_in_mass_fractions_with_an_unknown_enthalpy():
    solvent = gs.Solvent("solvent", molar_mass=0.092)
    true, guessed = (gs.Solid("wax", 349, H, molar_mass=0.507) for H in (130e3, 88e3))
    w2 = np.geomspace(0.003, 0.5, 8)
    T = gs.SolidLiquid([solvent, true], "rsm", alpha=0.5).liquidus(w2, basis="mass")
    fit = gs.fit_liquidus(w2, T, [solvent, guessed], basis="mass", fit_enthalpy=["wax"])
    assert fit.parameters == pytest.approx({"alpha": 0.5, "Hfus(wax)": 130e3})
    (best, *_) = gs.compare_liquidus_models(
        w2, T, [solvent, guessed], ["rsm", "qrsm"], basis="mass"
    )
    assert any("heat of mixing" in message for message in best.warnings)


def test_the_intervals_of_the_eutectic_and_the_curve_cover_the_truth(pair):
    true, x2 = gs.SolidLiquid(pair, "eflcp", alpha=-1.5, beta=1), np.linspace(0.05, 0.95, 15)
    point, exact, random = true.eutectic(), true.liquidus(x2), np.random.default_rng(0)
    scores = []
    for _ in range(30):
        fit = gs.fit_liquidus(x2, random.normal(exact, 0.3), pair, "eflcp")
        found, band = fit.eutectic(), fit.band(x2[10])
        errors = found.T - point.T, found.x[1] - point.x[1], band.T - exact[10]
        scores.append(np.divide(errors, [found.T_stderr, found.x_stderr, band.stderr]))
    # Student's t with 13 degrees of freedom has an rms of 1.09.
    np.testing.assert_allclose(rms(np.transpose(scores)), 1.09, atol=0.35)
    assert band.high - band.T >= stats.t.ppf(0.975, 13) * band.stderr


def test_the_models_are_ranked_by_aicc(pair):
    x2 = np.linspace(0.03, 0.97, 25)
    T = np.random.default_rng(1).normal(closed_form(x2, pair, -2, 1.5), 0.05)
    fits = gs.compare_liquidus_models(x2, T, pair, ["ideal", "rsm", "eflcp"])
    assert [fit.model.model for fit in fits] == ["eflcp", "rsm", "ideal"]


def test_points_on_the_unstable_curve_are_recognised(pair):
    x2 = np.linspace(0.03, 0.97, 25)
    T = closed_form(x2, pair, 3.0)
    with pytest.warns(gs.GibbsmithWarning, match="stable=False"):
        gs.fit_liquidus(x2, T, pair, "rsm")
    assert gs.fit_liquidus(x2, T, pair, "rsm", stable=False).parameters == pytest.approx(
        {"alpha": 3}
    )


def test_held_and_freed_parameters(measured, pair):
    fit = gs.fit_liquidus(*measured, pair, "eflcp", fixed={"beta": 0})
    assert fit.parameters == pytest.approx({"alpha": 0.1095}, abs=5e-5)
    fit = gs.fit_liquidus(*measured, pair, "wilson", fixed={"b21": 0}, start={"a21": 0.1})
    assert list(fit.parameters) == ["b12", "a21"]


def test_what_cannot_be_trusted_is_said(measured, pair):
    x2, T = measured
    with pytest.warns(gs.GibbsmithWarning, match="order of the components"):
        gs.fit_liquidus(1 - x2, T, pair)
    with pytest.warns(gs.GibbsmithWarning, match="misses the points"):
        gs.fit_liquidus(x2, T + 30, pair)
    with pytest.warns(gs.GibbsmithWarning, match="do not determine alpha"):
        assert gs.fit_liquidus([0.6], [330], pair).stderr["alpha"] == np.inf
    one_branch = gs.fit_liquidus(x2[14:], T[14:], pair)
    with pytest.warns(gs.RangeWarning, match="below the coldest point"):
        assert one_branch.eutectic().extrapolated
    with pytest.warns(gs.RangeWarning, match="reach only"):
        one_branch.band(0.1)


@pytest.mark.parametrize(
    ("x2", "T", "options", "message"),
    [
        ([], [], {}, "no points"),
        ([0.5, 0.6], [320], {}, "one value per point"),
        ([50, 60], [320, 330], {}, "between 0 and 1"),
        ([0.5, 0.6], [320, np.nan], {}, "T = nan"),
        ([0.5], [320], {"model": "eflcp"}, "cannot determine 2"),
        ([0.5, 0.6], [320, 330], {"sigma": 0}, "sigma"),
        ([0.5, 0.6], [320, 330], {"residual": "x"}, "residual"),
        ([0.5, 0.6], [320, 330], {"fixed": {"gamma": 1}}, "no parameter gamma"),
    ],
)
def test_mistakes_are_named(pair, x2, T, options, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        gs.fit_liquidus(x2, T, pair, **options)


def test_a_fit_survives_saving_and_pickling(measured, pair, tmp_path):
    fit = gs.fit_liquidus(*measured, pair, "wilson")
    for copy in (
        gs.LiquidusFit.load(fit.save(tmp_path / "f.json")),
        pickle.loads(pickle.dumps(fit)),
    ):
        assert copy.to_dict() == fit.to_dict()
        assert copy.eutectic().T_interval == fit.eutectic().T_interval
        np.testing.assert_array_equal(copy.to_dataframe()["residual"], fit.residuals)


def test_files_of_format_version_1_open(project_root):
    folder = project_root / "tests" / "saved" / "v1"
    fit = gs.LiquidusFit.load(folder / "liquidus-fit.json")
    assert (fit.parameters["alpha"], fit.rms) == pytest.approx((0.109518, 0.736778), abs=1e-6)
    assert (fit.eutectic().T, fit.eutectic().T_stderr) == pytest.approx(
        (306.9575, 0.0795), abs=1e-4
    )
    wax = gs.Solid(
        "pentacosane",
        325.92,
        55530,
        dCp=50,
        transitions=[(312.9, 1070), (309, 23900)],
        molar_mass=0.35268,
    )
    same = gs.SolidLiquid(
        [gs.Solvent("toluene", molar_mass=0.09214), wax], "nrtl", b12=200, b21=-50
    )
    system = gs.SolidLiquid.load(folder / "solid-liquid.json")
    assert (system.solids, system.solubility(300)) == (same.solids, same.solubility(300))
    with pytest.raises(gs.DataError, match="no fit"):
        gs.LiquidusFit.load(folder / "solid-liquid.json")


def test_the_refractive_index_line_and_its_inverse():
    x = np.linspace(0, 1, 11)
    n = np.random.default_rng(0).normal(1.4799 - 0.0335 * x, 5e-4)
    line, peer = gs.fit_refractive_index(x, n), stats.linregress(x, n)
    found = line.intercept, line.slope, line.stderr["slope"], line.r_squared
    assert found == pytest.approx((peer.intercept, peer.slope, peer.stderr, peer.rvalue**2))
    # The textbook error of a reading from a calibration line.
    scatter = np.sqrt(np.sum((n - peer.intercept - peer.slope * x) ** 2) / 9)
    x0 = (1.47 - peer.intercept) / peer.slope
    error = scatter / -peer.slope * np.sqrt(1 + 1 / 11 + (x0 - 0.5) ** 2 / np.sum((x - 0.5) ** 2))
    reading = line.composition(1.47)
    assert (reading.x, reading.stderr, line.index(x0)) == pytest.approx((x0, error, 1.47))
    with pytest.raises(gs.InputError, match="no mixture has this index"):
        line.composition(1.6)
    with pytest.raises(gs.DataError, match="does not tell the composition"):
        gs.fit_refractive_index([0, 0.5, 1], [1.44, 1.46, 1.441]).composition(1.45)
