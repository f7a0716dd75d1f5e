"""``Liquid`` against thermo, against identities, and against a convex hull."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from sympy import exp, log

import gibbsmith as gs
from gibbsmith_derive import PerComponent, PerPair, excess_gibbs, total

RANDOM = np.random.default_rng(0)
APART = 1 - np.eye(5)
A, B = RANDOM.uniform(-0.5, 0.5, (5, 5)) * APART, RANDOM.uniform(-300, 500, (5, 5)) * APART
ALPHA = (lambda half: half + half.T)(RANDOM.uniform(0.1, 0.24, (5, 5)))
VOLUMES, AREAS = RANDOM.uniform(1, 5, (2, 5))
X = np.vstack([RANDOM.dirichlet(np.ones(5), 4), [0.5, 0, 0.2, 0, 0.3], [0, 0, 1, 0, 0]])


@excess_gibbs
def my_nrtl(x, T, *, b: PerPair, a: PerPair = 0, alpha: PerPair = 0.3):
    tau = lambda i, j: a[i, j] + b[i, j] / T  # noqa: E731
    G = lambda i, j: exp(-alpha[i, j] * tau(i, j))  # noqa: E731
    weight = lambda i: total(lambda k: x[k] * G(k, i))  # noqa: E731
    return total(lambda i, j: x[i] * x[j] * G(j, i) * tau(j, i) / weight(i))


@excess_gibbs
def flory(x, T, *, size: PerComponent):
    """0/0 where a fraction is zero."""
    phi = lambda i: x[i] * size[i] / total(lambda j: x[j] * size[j])  # noqa: E731
    return total(lambda i: x[i] * log(phi(i)) - x[i] * log(x[i]))


def with_peer(name):
    import thermo

    a, b, state = A.tolist(), B.tolist(), {"T": 300.0, "xs": X[0].tolist()}
    if name == "wilson":
        return {}, thermo.Wilson(**state, lambda_as=a, lambda_bs=b)
    if name == "uniquac":
        peer = thermo.UNIQUAC(**state, rs=VOLUMES.tolist(), qs=AREAS.tolist(), tau_as=a, tau_bs=b)
        return {"r": VOLUMES, "q": AREAS}, peer
    return {"alpha": ALPHA}, thermo.NRTL(**state, tau_as=a, tau_bs=b, alpha_cs=ALPHA.tolist())


@pytest.mark.parametrize("model", ["nrtl", "wilson", "uniquac", my_nrtl], ids=str)
def test_five_components_agree_with_thermo(model):
    more, peer = with_peer(model)
    liquid, T = gs.Liquid.from_model(model, a=A, b=B, **more), np.linspace(280, 400, len(X))
    # thermo's UNIQUAC divides by each fraction.
    x = np.maximum(X, 1e-30 * (model == "uniquac"))
    states = [peer.to_T_xs(*state) for state in zip(T.tolist(), x.tolist(), strict=True)]
    np.testing.assert_allclose(
        liquid.activity_coefficients(X, T), [each.gammas() for each in states], rtol=1e-12
    )
    for ours, theirs in {
        liquid.excess_gibbs_energy: lambda each: each.GE(),
        liquid.excess_enthalpy: lambda each: each.HE(),
        liquid.excess_entropy: lambda each: each.SE(),
        liquid.excess_heat_capacity: lambda each: each.CpE(),
        liquid.dln_gamma_dT: lambda each: np.divide(each.dgammas_dT(), each.gammas()),
        liquid.dln_gamma_dn: lambda each: (np.transpose(each.dgammas_dns()) / each.gammas()).T,
    }.items():
        np.testing.assert_allclose(ours(X[:4], T[:4]), list(map(theirs, states[:4])), rtol=1e-9)


def test_a_model_that_is_undefined_at_a_zero_fraction_gets_its_limit():
    ratios = VOLUMES / (X @ VOLUMES)[:, None]
    found = gs.Liquid.from_model(flory, size=VOLUMES).ln_gamma(X, 300)
    np.testing.assert_allclose(found, np.log(ratios) + 1 - ratios, atol=1e-12)


@pytest.mark.parametrize(
    ("model", "binary", "matrices"),
    [
        ("nrtl", {"b12": 310, "b21": -90}, {"b": [[0, 310], [-90, 0]]}),
        ("wilson", {"b12": -310, "b21": 90}, {"b": [[0, -310], [90, 0]]}),
        ("rsm", {"alpha": 1.2}, {"alpha": [[0, 1.2], [1.2, 0]]}),
        ("qrsm", {"a": 1, "b": -90}, {"a12": 1, "b12": -90}),
    ],
)
def test_the_names_for_a_binary_mean_the_same_as_matrices(model, binary, matrices):
    one, other = gs.Liquid.from_model(model, **binary), gs.Liquid.from_model(model, **matrices)
    x = [[0, 1], [0.3, 0.7]]
    for name in ("ln_gamma", "dln_gamma_dn", "dln_gamma_dT", "excess_enthalpy"):
        np.testing.assert_allclose(*(getattr(m, name)(x, 320) for m in (one, other)), atol=1e-12)


def test_single_entries_fill_their_matrices():
    entries = {f"b{i + 1}{j + 1}": B[i, j] for i in range(3) for j in range(3) if i != j}
    found = gs.Liquid.from_model("nrtl", **entries, alpha13=0.2).parameters
    np.testing.assert_array_equal(found["b"], B[:3, :3])
    assert found["alpha"][[0, 2, 0], [2, 0, 1]].tolist() == [0.2, 0.2, 0.3]


def test_inputs_broadcast_with_the_components_last():
    liquid = gs.Liquid.from_model("nrtl", b=B)
    assert liquid.ln_gamma(X, [[300], [310]]).shape == (2, 6, 5)
    assert liquid.dln_gamma_dn(X[0], [300, 310]).shape == (2, 5, 5)
    assert isinstance(liquid.excess_enthalpy(X[0], 300), float)
    assert liquid.split(np.empty((0, 5)), 300).first.shape == (0, 5)


LATTICE = np.array([(i, j, 60 - i - j) for i in range(61) for j in range(61 - i)]) / 60


def mixing(liquid, x):
    ideal = np.sum(x * np.log(np.where(x > 0, x, 1)), axis=-1)
    return ideal + liquid.excess_gibbs_energy(x, 300) / (8.31446261815324 * 300)


@given(
    st.lists(st.floats(-200, 900), min_size=6, max_size=6),
    st.lists(st.sampled_from([0, 1e-6, 0.2, 0.5, 1]), min_size=3, max_size=3).filter(any),
)
def test_a_split_has_the_least_gibbs_energy_of_any_on_a_lattice(entries, amounts):
    b, z = np.zeros((3, 3)), np.divide(amounts, sum(amounts))
    b[np.eye(3) == 0] = entries
    liquid = gs.Liquid.from_model("nrtl", b=b)
    found = liquid.split(z, 300, on_error="nan")
    hull = linprog(mixing(liquid, LATTICE), A_eq=LATTICE.T, b_eq=z)
    if not found.valid:  # three liquids
        corners = LATTICE[hull.x > 1e-9]
        assert np.abs(corners - np.roll(corners, 1, axis=0)).max(axis=1).min() > 0.05
        return
    pair, shares = (
        np.array([found.first, found.second]),
        [1 - found.second_fraction, found.second_fraction],
    )
    np.testing.assert_allclose(shares @ pair, z, rtol=1e-9)
    np.testing.assert_allclose(*pair * liquid.activity_coefficients(pair, 300), rtol=1e-8)
    assert shares @ mixing(liquid, pair) <= hull.fun + 1e-7
    assert found.two_phase == (not liquid.is_stable(z, 300)) == (np.ptp(pair, axis=0).max() > 1e-3)


@pytest.mark.parametrize("alpha", [2.001, 2.5, 20])
def test_a_regular_solution_splits_as_its_closed_form_says(alpha):
    liquid = gs.Liquid.from_model("rsm", alpha=alpha * APART[:2, :2])
    found, gap = liquid.split([0.5, 0.5], 300), liquid.binodal(300)
    x = found.first[1]
    assert np.log((1 - x) / x) / (1 - 2 * x) == pytest.approx(alpha, rel=1e-9)
    assert (found.second_fraction, gap.low) == pytest.approx((0.5, x), rel=1e-6)
    low = liquid.spinodal(300).low
    assert 2 * alpha * low * (1 - low) == pytest.approx(1)


def test_three_liquids_are_not_passed_off_as_two():
    liquid = gs.Liquid.from_model("regular-solution", a=4, components=3)
    with pytest.raises(gs.SolveError, match="may form three"):
        liquid.split([0.3, 0.3, 0.4], 300)
    found = liquid.split([[0.3, 0.3, 0.4], [0.5, 0.5, 0]], 300, on_error="nan")
    assert (found.valid.tolist(), found.two_phase.tolist()) == ([False, True], [False, True])


def test_a_liquid_is_saved_and_pickled(tmp_path, project_root):
    for model, again in (("wilson", None), (my_nrtl, my_nrtl)):
        liquid = gs.Liquid.from_model(model, b=B)
        opened = gs.Liquid.load(liquid.save(tmp_path / "liquid.json"), again)
        for copy in (opened, pickle.loads(pickle.dumps(liquid))):
            np.testing.assert_array_equal(copy.ln_gamma(X, 300), liquid.ln_gamma(X, 300))
    kept = gs.Liquid.load(project_root / "tests" / "saved" / "v1" / "liquid.json")
    assert (kept.model, kept.components, kept.parameters["b"][0, 1]) == ("nrtl", 3, 310)


@pytest.mark.parametrize(
    ("model", "values", "message"),
    [
        ("nrtl", {}, "needs a value for b12"),
        ("nrtl", {"b": 100}, "components="),
        ("nrtl", {"b": B, "alpha": ALPHA[:3, :3]}, "must be a . x . matrix"),
        ("nrtl", {"b": B + 1}, "with itself must have 0"),
        ("nrtl", {"b12": 1, "b21": 1, "b13": 1}, "b23, b31, b32"),
        ("nrtl", {"b": B, "b17": 1}, "no b17 with 5"),
        ("nrtl", {"B": B}, "no parameter B"),
        ("rsm", {"alpha": B}, "symmetric"),
        ("uniquac", {"b": B}, "needs a value for r, q"),
        ("eflcp", {"alpha": 1, "beta": 1, "components": 3}, "for 2 components, not 3"),
        (my_nrtl, {"b": B + 1}, "diagonal"),
        ("peng-robinson", {}, "no model"),
    ],
)
def test_mistakes_are_named(model, values, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        gs.Liquid.from_model(model, **values)
