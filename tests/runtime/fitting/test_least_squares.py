import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gibbsmith.errors import DataError, InputError, SolveError
from gibbsmith.fitting import (
    Observations,
    Parameter,
    least_squares,
    plot_deviations,
    prediction,
    spread_starts,
)

X = np.linspace(1.0, 3.0, 12)
LINE = [Parameter("a", 0.0), Parameter("b", 0.0)]


def line(values, x=X):
    return [prediction((values["a"] + values["b"] * x, 1.0, x), ["a", "b"])]


def noisy_line(seed=0, sigma=0.1, x=X):
    return 2.0 + 3.0 * x + np.random.default_rng(seed).normal(0, sigma, x.size)


@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1.0, 1e9]))
def test_a_line_matches_textbook_regression_in_any_unit(seed, unit):
    y = noisy_line(seed) * unit
    fit, reference = least_squares(line, LINE, [Observations("y", y, unit)]), stats.linregress(X, y)
    assert fit.values["b"] == pytest.approx(reference.slope, rel=1e-6)
    assert fit.stderr["b"] == pytest.approx(reference.stderr, rel=1e-6)
    assert fit.stderr["a"] == pytest.approx(reference.intercept_stderr, rel=1e-6)
    half = stats.t.ppf(0.975, 10) * reference.stderr
    assert fit.interval("b") == pytest.approx((reference.slope - half, reference.slope + half))


def test_propagation_counts_the_correlation():
    fit = least_squares(line, LINE, [Observations("y", noisy_line(), 0.1)], noise="stated")
    at_centre = fit.propagate(0.0, {"a": 1.0, "b": X.mean()})
    assert at_centre.stderr == pytest.approx(0.1 / np.sqrt(X.size))
    assert fit.correlation[0, 1] == pytest.approx(-X.mean() / np.sqrt(np.mean(X**2)))
    assert fit.propagate(X, {"a": 1.0, "b": X}).stderr.shape == X.shape


def test_intervals_of_a_nonlinear_fit_cover_the_truth_95_times_in_100():
    def decay(values):
        shape = np.exp(-values["k"] * X)
        return [(values["a"] * shape, {"a": shape, "k": -values["a"] * X * shape})]

    random, covered = np.random.default_rng(1), []
    for _ in range(300):
        y = 5 * np.exp(-0.7 * X) + random.normal(0, 0.02, X.size)
        fit = least_squares(decay, [Parameter("a", 1), Parameter("k", 1)], [Observations("y", y)])
        low, high = fit.interval("k")
        covered.append(low < 0.7 < high)
    assert 0.92 < np.mean(covered) < 0.98


def test_a_prior_combines_with_the_data_by_inverse_variance():
    fit = least_squares(
        lambda values: [(values["a"], {"a": 1.0})],
        [Parameter("a", 0.0, prior=(0.0, 1.0))],
        [Observations("y", [5.0], 2.0)],
        noise="stated",
    )
    assert (fit.values["a"], fit.stderr["a"]) == pytest.approx((1.0, 0.8**0.5))
    assert "prior" in fit.undetermined["a"]


def test_fixed_and_bounded_parameters():
    data = [Observations("y", noisy_line())]
    fixed = least_squares(line, [Parameter("a", 2.0, fixed=True), LINE[1]], data)
    assert fixed.free == ("b",) and fixed.interval("a") == (2.0, 2.0)
    bounded = least_squares(line, [LINE[0], Parameter("b", 0.0, upper=2.5)], data)
    assert bounded.values["b"] == pytest.approx(2.5) and "bound" in bounded.undetermined["b"]
    nothing_free = [Parameter("a", 2.0, fixed=True), Parameter("b", 3.0, fixed=True)]
    assert least_squares(line, nothing_free, data).rms["y"] == pytest.approx(0.1, rel=0.5)


def test_parameters_that_act_only_together_are_flagged_but_their_sum_is_known():
    def redundant(values):
        return [(values["a"] + (values["b"] + values["c"]) * X, {"a": 1.0, "b": X, "c": X})]

    fit = least_squares(redundant, [*LINE, Parameter("c", 0.0)], [Observations("y", noisy_line())])
    assert set(fit.undetermined) == {"b", "c"} and fit.stderr["b"] == np.inf
    assert len(fit.warnings) == 2
    total = fit.propagate(fit.values["b"] + fit.values["c"], {"b": 1.0, "c": 1.0})
    assert total.stderr == pytest.approx(stats.linregress(X, noisy_line()).stderr)


def test_as_many_points_as_parameters_give_no_confidence_and_fewer_are_refused():
    fit = least_squares(lambda v: line(v, X[:2]), LINE, [Observations("y", [1.0, 2.0])])
    assert fit.interval("b") == (-np.inf, np.inf) and fit.aicc == np.inf
    with pytest.raises(DataError, match="cannot determine 2 parameters"):
        least_squares(line, LINE, [Observations("y", [1.0])])


def test_further_starts_find_the_global_minimum_and_the_same_one_each_time():
    def wave(values):
        return [(np.sin(values["k"] * X), {"k": X * np.cos(values["k"] * X)})]

    def fit(starts):
        data = [Observations("y", np.sin(7 * X))]
        return least_squares(wave, [Parameter("k", 1.0)], data, starts=starts)

    assert fit([]).values["k"] != pytest.approx(7.0, abs=0.1)
    first, second = (fit(spread_starts({"k": (0, 10)}, 8)) for _ in range(2))
    assert first.values["k"] == pytest.approx(7.0) and first.values == second.values


def test_each_group_gets_its_own_noise_level():
    x = np.linspace(1, 3, 200)
    groups = [
        Observations("fine", noisy_line(1, 0.1, x), 0.1),
        Observations("coarse", noisy_line(2, 2.0, x), 0.1),
    ]
    fit = least_squares(lambda v: line(v, x) * 2, LINE, groups, noise="by-group")
    assert fit.noise == pytest.approx({"fine": 1.0, "coarse": 20.0}, rel=0.15)


def test_a_robust_fit_is_not_pulled_by_a_wild_point():
    y = noisy_line()
    y[-1] += 30
    data = [Observations("y", y)]
    assert abs(least_squares(line, LINE, data).values["b"] - 3) > 3
    assert least_squares(line, LINE, data, robust=True).values["b"] == pytest.approx(3, abs=0.15)


def test_aicc_prefers_the_model_that_made_the_data():
    data = [Observations("y", noisy_line())]
    flat = least_squares(line, [LINE[0], Parameter("b", 0.0, fixed=True)], data)
    assert least_squares(line, LINE, data).aicc < flat.aicc - 10


def test_failures_are_named():
    with pytest.raises(SolveError, match="no finite value"):
        least_squares(lambda v: [(np.nan, {})], LINE, [Observations("y", X)])
    with pytest.raises(InputError, match="element 1"):
        Observations("y", [1.0, np.nan])
    with pytest.raises(InputError, match="uncertainty of y"):
        Observations("y", [1.0], 0.0)
    with pytest.raises(InputError, match="no room"):
        Parameter("a", 0.0, lower=1.0, upper=0.0)


def test_a_solution_pickles_without_its_model():
    fit = least_squares(lambda v: line(v), LINE, [Observations("y", noisy_line())])
    assert pickle.loads(pickle.dumps(fit)).interval("a") == fit.interval("a")


def test_series_labels_stay_text():
    from gibbsmith._plotting import new_figure, render

    figure, ax = new_figure()
    plot_deviations([1, 2, 3], [0, 1, 0], xlabel="x", ylabel="y", series=["$^$", "_b", "_b"], ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [r"\$^\$", "_b"]
    assert render(figure, "png").startswith(b"\x89PNG")
