"""The state is the one of lowest Gibbs energy, where an isotherm has more than one loop."""

import runpy
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from CoolProp.CoolProp import PropsSI
from scipy.spatial import ConvexHull

import gibbsmith as gs
from gibbsmith.fluid import curve
from gibbsmith_derive import helmholtz


@helmholtz
def two_liquids(T, rho, *, bump, place):
    """Van der Waals's fluid in reduced units, with a barrier between two densities."""
    plain = 8 / 3 * T * sp.log(rho / (3 - rho)) - 3 * rho - 4 * T * sp.log(T)
    return plain + bump * sp.exp(-((rho - place) ** 2) * 16)


def tie_lines(fluid, T):
    """The ends of each long edge of the lower convex hull of the energy per volume."""
    rho = np.linspace(1e-5, 2.9, 30_000)
    energy = rho * fluid._equation.bound.call("helmholtz_energy", T, rho)[0]
    corners = np.sort(ConvexHull(np.column_stack([rho, energy])).vertices)
    return [(rho[a], rho[b]) for a, b in pairwise(corners) if b - a > 30]


@pytest.mark.parametrize(("bump", "place"), [(0.25, 2.2), (0.3, 1.9)])
def test_phases_are_those_of_the_convex_hull(bump, place):
    fluid, counts = gs.Fluid.from_model(two_liquids, bump=bump, place=place), set()
    rho = np.linspace(0.02, 2.7, 120)
    for T in np.linspace(0.55, 1.35, 9):
        ties, states = tie_lines(fluid, T), fluid.state(T, rho)
        counts.add(len(ties))
        inside = np.any([(a < rho) & (rho < b) for a, b in ties or [(0, 0)]], axis=0)
        clear = np.abs(rho[:, None] - np.append(ties, 0)).min(axis=1) > 1e-3
        assert ((states.phase == "two-phase") == inside)[clear].all(), T
        single = states.phase != "two-phase"
        np.testing.assert_allclose(fluid.state(T, p=states.p[single]).rho, rho[single], rtol=1e-8)
    assert 2 in counts


def test_both_transitions_come_back_from_enthalpy():
    fluid = gs.Fluid.from_model(two_liquids, bump=0.25, place=2.2)
    states = fluid.state([[0.7], [0.85]], np.linspace(0.1, 2.6, 26))
    back = fluid.state(p=states.p, enthalpy=states.enthalpy)
    np.testing.assert_allclose([back.T, back.rho], [states.T, states.rho], rtol=1e-7)
    assert (back.phase == states.phase).all()


def test_a_polymer_with_two_loops(shared_data):
    """The values are teqp's, by a convex hull."""
    fluid = runpy.run_path(shared_data / "troubles" / "states" / "polymer_with_two_loops.py")["f"]
    line = fluid.saturation(1070)
    assert (line.p, line.rho_liquid, line.rho_vapor) == pytest.approx(
        (1274.4, 219.34, 0.7676), 1e-4
    )
    assert fluid.state([1070, 450], p=[1500, 1e5]).rho == pytest.approx([219.40, 759.31], 2e-5)


def test_a_flat_critical_isotherm():
    chlorine = gs.Fluid.load("coolprop:Chlorine")
    line = chlorine.saturation(416.865)
    assert (line.rho_vapor, line.rho_liquid) == pytest.approx((549.63226, 592.85498), rel=1e-7)
    near = chlorine.critical_point().T * (1 - np.geomspace(1e-9, 1e-5, 60))
    assert (np.diff(chlorine.saturation(near).rho_liquid) > 0).all()


@pytest.mark.filterwarnings("ignore::gibbsmith.RangeWarning")
def test_water_in_the_cold():
    water = gs.Fluid.load("coolprop:Water")
    assert water.state(220.0, p=1.0).rho == pytest.approx(9.848968e-6, rel=1e-6)
    assert water.state(220.0, 9.848968e-6).p == pytest.approx(1, rel=1e-6)
    compressed = water.state(228.0, p=2e8)
    assert PropsSI("P", "T|liquid", 228, "D", compressed.rho, "Water") == pytest.approx(2e8)
    with pytest.raises(gs.SolveError, match="cannot be followed below"):
        water.state(220.0, 500.0)
    with pytest.warns(gs.GibbsmithWarning, match="density maximum"):
        assert 277 < water.state(p=1e5, rho=999.9).T < 282
    # Inside the dome its isotherms have wiggles of far lower Gibbs energy.
    T, p = np.meshgrid([280.0, 400.0, 600.0, 640.0], [1e3, 1e6, 1.5e7, 3e7])
    expected = PropsSI("D", "T", T.ravel(), "P", p.ravel(), "Water")
    np.testing.assert_allclose(water.state(T, p=p).rho.ravel(), expected, rtol=1e-8)


def test_an_overflowing_heat_capacity_is_not_valid():
    @helmholtz
    def gas(T, rho):
        return 300 * T * (sp.log(rho) - 1.5 * sp.log(T)) - sp.exp(T**2)

    states = gs.Fluid.from_model(gas).state([1.0, 26.55], 1.0, on_error="nan")
    assert states.valid.tolist() == [True, False]


def test_expansions_match_the_solver_and_are_built_only_when_read(vdw_model, monkeypatch):
    fluid = gs.Fluid.from_model(vdw_model, R=8 / 3, a=3.1, b=1 / 3, cv0=4)
    T = fluid.critical_point().T * np.random.default_rng(0).uniform(0.05, 0.99, 500)
    with monkeypatch.context() as patch:
        patch.setattr(curve, "expand", None)
        vapor, liquid, p = fluid._equation.dome.solve(T)
    line = fluid.saturation(T)
    np.testing.assert_allclose(fluid.saturation(p=p).T, T, rtol=1e-12)
    monkeypatch.setattr(curve.Curve, "solve", None)
    assert (fluid.saturation(T).p == line.p).all()
    np.testing.assert_allclose([line.p, line.rho_liquid, line.rho_vapor], [p, liquid, vapor], 2e-11)
