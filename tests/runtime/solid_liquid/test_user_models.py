"""A user's model, with two components or more, does all that a built-in one does."""

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq, fsolve, minimize

import gibbsmith as gs
from gibbsmith_derive import excess_gibbs

R = 8.31446261815324
SOLIDS = [gs.Solid("A", 320, 20000), gs.Solid("B", 350, 19000), gs.Solid("C", 300, 12000)]
PAIRS = {"a12": -3.0, "a13": 1.0, "a23": -0.5}
INTERACTIONS = np.array([[0, -3, 1], [-3, 0, -0.5], [1, -0.5, 0]])


@excess_gibbs
def regular3(x1, x2, x3, T, *, a12, a13, a23):
    return a12 * x1 * x2 + a13 * x1 * x3 + a23 * x2 * x3


@excess_gibbs
def flory(x1, x2, T, *, chi, m=3):
    """As in textbooks, where it is undefined for a pure component."""
    phi1, phi2 = x1 / (x1 + m * x2), m * x2 / (x1 + m * x2)
    mixing = x1 * sp.log(phi1) + x2 * sp.log(phi2) + chi * x1 * phi2
    return mixing - x1 * sp.log(x1) - x2 * sp.log(x2)


def ln_saturation(T, solids=SOLIDS):
    return np.array([s.Hfus / R * (1 / s.Tm - 1 / T) for s in solids])


def ln_activity(x):
    return np.log(x) + INTERACTIONS @ x - x @ INTERACTIONS @ x / 2


def test_the_ternary_eutectic_saturates_every_solid():
    def conditions(unknowns):
        x, T = unknowns[:3], unknowns[3]
        return [*(ln_activity(x) - ln_saturation(T)), x.sum() - 1]

    point = gs.SolidLiquid(SOLIDS, regular3, **PAIRS).eutectic()
    np.testing.assert_allclose([*point.x, point.T], fsolve(conditions, [0.3, 0.3, 0.4, 260]), 1e-7)


def test_the_first_solid_is_the_one_with_the_highest_branch():
    x = np.random.default_rng(0).dirichlet([1, 1, 1], 30)
    Tm, H = np.transpose([(s.Tm, s.Hfus) for s in SOLIDS])
    branches = np.array([1 / (1 / Tm - R * ln_activity(each) / H) for each in x])
    first = gs.SolidLiquid(SOLIDS, regular3, **PAIRS).first_solid(x)
    np.testing.assert_allclose(first.T, branches.max(axis=1), rtol=1e-11)
    assert first.solid.tolist() == ["ABC"[k] for k in branches.argmax(axis=1)]


@pytest.mark.parametrize("T", [300, 275, 268])
def test_the_solids_of_a_ternary_minimise_its_gibbs_energy(T):
    z = np.array([0.1, 0.5, 0.4])

    def gibbs_energy(solid):
        liquid = z - solid
        return solid @ ln_saturation(T) + liquid @ ln_activity(liquid / liquid.sum())

    bounds = [(0, amount - 1e-9) for amount in z]
    least = minimize(gibbs_energy, z / 2, bounds=bounds, method="SLSQP", tol=1e-14)
    system = gs.SolidLiquid(SOLIDS, regular3, **PAIRS)
    assert [system.solid_fraction(z, T, s) for s in SOLIDS] == pytest.approx(least.x, abs=1e-5)
    assert 0 < system.solid_fraction(z, T) < 1


def test_the_ideal_model_takes_any_number_of_components():
    solids = [*SOLIDS, gs.Solid("D", 400, 40000), gs.Solid("E", 250, 9000)]
    T = brentq(lambda T: np.exp(ln_saturation(T, solids)).sum() - 1, 150, 250, xtol=1e-12)
    point = gs.SolidLiquid(solids).eutectic()
    np.testing.assert_allclose([point.T, *point.x], [T, *np.exp(ln_saturation(T, solids))], 1e-9)


def test_a_ternary_liquid_that_splits_gets_no_false_liquidus():
    system = gs.SolidLiquid(SOLIDS, regular3, a12=3, a13=0, a23=0)
    with pytest.raises(gs.SolveError, match="splits in two"):
        system.liquidus([0.45, 0.45, 0.1])
    with pytest.raises(gs.InputError, match="add up to 1"):
        system.liquidus([0.5, 0.4, 0.3])
    with pytest.raises(gs.ModelError, match="for 2 components, not 3"):
        gs.SolidLiquid(SOLIDS, "rsm", alpha=1)


def test_a_model_that_is_undefined_for_a_pure_component_gets_its_limit():
    system = gs.SolidLiquid(SOLIDS[:2], flory, chi=0.4)
    at_infinite_dilution = [[0, np.log(1 / 3) + 2 / 3 + 0.4], [np.log(3) - 2 + 1.2, 0]]
    np.testing.assert_allclose(system.ln_gamma([0, 1], 300), at_infinite_dilution, atol=1e-13)
    assert system.is_stable([0, 0.5, 1], 300).all()


def test_a_users_model_is_fitted_saved_and_opened(tmp_path):
    x2 = np.linspace(0, 1, 11)
    T = gs.SolidLiquid(SOLIDS[:2], flory, chi=0.4).liquidus(x2)
    fit = gs.fit_liquidus(x2, T, SOLIDS[:2], flory)
    assert fit.parameters == pytest.approx({"chi": 0.4})
    path = fit.save(tmp_path / "fit.json")
    np.testing.assert_allclose(gs.SolidLiquid.load(path, model=flory).liquidus(x2), T)
    with pytest.raises(gs.ModelError, match="holds no code"):
        gs.SolidLiquid.load(path)
    other = excess_gibbs(lambda x1, x2, T, *, chi, m: chi * m * x1 * x2)
    other.name = "other"
    with pytest.raises(gs.ModelError, match="other activity coefficients"):
        gs.LiquidusFit.load(path, model=other)


def test_an_excess_energy_must_vanish_for_a_pure_component():
    @excess_gibbs
    def offset(x1, x2, T):
        return x1 * x2 + x1 / 10

    with pytest.raises(gs.ModelError, match="pure A"):
        gs.SolidLiquid(SOLIDS[:2], offset)


def test_an_energy_in_joules_is_doubted():
    with pytest.warns(gs.GibbsmithWarning, match=r"ln γ = 900 .* in J/mol"):
        gs.SolidLiquid(SOLIDS, regular3, a12=900, a13=0, a23=0)


def test_a_limit_that_rounding_destroys_is_named():
    @excess_gibbs
    def by_difference(x1, x2, T):
        phi1 = x1 / (x1 + 3 * x2)
        return x1 * sp.log(phi1 / x1) + x2 * sp.log((1 - phi1) / x2)

    with pytest.raises(gs.ModelError, match="undefined next to pure A"):
        gs.SolidLiquid(SOLIDS[:2], by_difference)
