"""The one way from data to measurements, and the driver with a kind that is a straight line."""

import numpy as np
import pytest
from pytest import approx

import gibbsmith as gs
from gibbsmith.fitting import LIQUID, VAPOR, Kind, Parameter, Predicted, observe, run

T = np.linspace(200, 300, 30)


@pytest.mark.parametrize(
    ("columns", "count", "quantities"),
    [
        ("p", 1, ["p_sat"]),
        ("p rho cv", 1, ["p", "cv"]),
        ("p cp speed_of_sound", 1, ["cp", "speed_of_sound"]),
        ("p rho_liquid rho_vapor h_vap", 1, ["h_vap", "rho_sat", "p_sat"]),
        ("p h_vap", 1, ["h_vap", "p_sat"]),
        ("cp_liquid", 1, ["cp"]),
        ("p x1", 2, ["p_sat"]),
        ("p x1 y1", 2, ["p_sat", "y"]),
        ("p x2 rho", 2, ["p"]),
        ("p x2 liquid_volume_fraction", 2, ["liquid_volume_fraction"]),
    ],
)
def test_columns_say_what_was_measured(columns, count, quantities):
    found = observe({"T": T} | dict.fromkeys(columns.split(), T / 400), count=count)
    assert list(found.points) == quantities
    assert not found.unused + found.warnings


def test_a_composition_is_the_liquids_or_the_vapours():
    for name, phase in (("x", LIQUID), ("y", VAPOR)):
        points = observe({"T": T, "p": 1e4 * T, name: [[0.2, 0.8]]}, count=2).points["p_sat"]
        assert set(points.phase) == {phase}
        assert points.x[0] == approx([0.2, 0.8])


@pytest.mark.parametrize("names", [["nitrogen", "ethane"], ["7727-37-9", "74-84-0"]])
def test_one_system_is_taken_in_the_models_order(shared_data, names):
    path = shared_data / "thermoml" / "methane_ethane_nitrogen_vle.xml"
    found = observe(path, names)
    given = gs.read(path)[7]
    assert found.points["y"].value == approx(given["y2"])
    assert found.points["y"].x[:, 0] == approx(given.mole_fraction("nitrogen"))
    assert "8 set(s) of other substances" in found.unused[0]
    with pytest.raises(gs.DataError, match="several systems"):
        observe(path, count=2)
    with pytest.raises(gs.DataError, match="no substance called 'water'"):
        observe(path, ["water", "ethane"])


def test_impossible_and_incomplete_rows_are_accounted_for():
    table = {"T": [300, -1, np.nan, 300], "p": 1e6, "x1": [0.1, 0.2, 0.3, 1.4], "x2": 0.9}
    found = observe(table, count=2)
    assert found.points["p_sat"].row.tolist() == [1]
    assert "(row 2)" in found.warnings[0]
    assert "sum to 1 (rows 2, 4)" in found.warnings[1]
    assert "empty cell beside them (row 3)" in found.unused[0]


class Lines(Kind):
    """p = a + b T, and rho_liquid = a + c T."""

    def parameters(self):
        return [Parameter(name, 1.0) for name in "abc"]

    def observe(self, data):
        return observe(data)

    def predict(self, values, points):
        slopes = {"p_sat": "b", "rho_sat": "c"}
        return {
            name: Predicted(
                values["a"] + values[slopes[name]] * each.T, {"a": 1.0, slopes[name]: each.T}
            )
            for name, each in points.items()
        }

    def model(self, values):
        return dict(values)


def fit_lines(random, noise=(0.004, 0.001), **stated):
    p, rho = (random.normal(x, s * x) for x, s in zip((50 + 2 * T, 50 + 3 * T), noise, strict=True))
    return run(Lines(None), observe({"T": T, "p": p, "rho_liquid": rho, **stated}))


def test_intervals_hold_although_equal_weights_suit_neither_quantity():
    random, true = np.random.default_rng(0), {"a": 50, "b": 2, "c": 3}
    fits = [fit_lines(random) for _ in range(150)]
    for name, value in true.items():
        held = [low < value < high for low, high in (fit.interval(name) for fit in fits)]
        assert 0.9 <= np.mean(held) <= 0.98


def test_stated_uncertainties_weigh_unless_the_misfit_dwarfs_them():
    def fitted(noise, **stated):
        return fit_lines(np.random.default_rng(1), noise, **stated)

    equal = fitted((0.003, 0.001))
    assert fitted((0.003, 0.001), u_p=3.3, u_rho_liquid=1.6).stderr["a"] < 0.7 * equal.stderr["a"]
    tiny = fitted((0.003, 0.001), u_p=1e-6, u_rho_liquid=1e-4)
    assert tiny.parameters == approx(equal.parameters, rel=1e-5)
    # A quantity that is missed far worse than the other does not spoil it.
    assert fitted((0.05, 0.001)).stderr["a"] < equal.stderr["a"]


def test_a_band_counts_the_correlations():
    fit = fit_lines(np.random.default_rng(2))
    band = fit.band(lambda model: model["a"] + model["b"] * T)
    gradient = np.array([T**0, T, 0 * T])
    assert band.stderr**2 == approx(np.einsum("in,ij,jn->n", gradient, fit.covariance, gradient))
    assert fit.cross_validate()["p_sat"].T.size == T.size - 2
    assert "<td>vapour pressure</td>" in fit._repr_html_()


class Plateau(Lines):
    """p = 1 + 1/a, which reaches the data only as a grows without limit."""

    def parameters(self):
        return [Parameter("a", 1.0, lower=0.0)]

    def predict(self, values, points):
        return {"p_sat": Predicted(1 + 1 / values["a"] + 0 * T, {"a": -1 / values["a"] ** 2})}


def test_a_parameter_that_runs_away_is_named():
    fit = run(Plateau(None), observe({"T": T, "p": 0.98 + 0.01 * np.sin(T)}))
    assert any("a has run away, from 1 to" in text for text in fit.warnings)
