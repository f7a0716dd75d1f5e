import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import gibbsmith as gs
from gibbsmith._plotting import new_figure

pytestmark = pytest.mark.filterwarnings("ignore:the liquid splits", "ignore:below the eutectic")

R = 8.31446261815324
DECALIN = gs.Solid("decalin", Tm=262, Hfus=2209, molar_mass=0.13825)
NONADECANE = gs.Solid("nonadecane", Tm=305, Hfus=42700, molar_mass=0.26852)
HENEICOSANE = gs.Solid("heneicosane", Tm=313, Hfus=46600)
WAX = gs.Solid("wax", 325.92, 55530, dCp=60, transitions=[(322, 1070), (319, 23900)])
SALT, DONOR = gs.Solid("salt", 597, 4300), gs.Solid("donor", 406, 13900, dCp=20)
SPLITTING = {"alpha": 2.42, "beta": -1.92}


def solids(name):
    return st.builds(
        lambda Tm, entropy: gs.Solid(name, Tm, Tm * entropy),
        st.floats(220, 450),
        st.floats(20, 200),
    )


def model(name, **ranges):
    values = {key: st.floats(*ends) for key, ends in ranges.items()}
    return st.tuples(st.just(name), st.fixed_dictionaries(values))


MODELS = st.one_of(
    model("rsm", alpha=(-6, 3)),
    model("qrsm", a=(-2, 2), b=(-600, 400)),
    model("subregular", A12=(-6, 3), A21=(-6, 3)),
    model("nrtl", b12=(-400, 700), b21=(-400, 700)),
    model("wilson", b12=(-700, 150), b21=(-700, 150)),
)
SYSTEMS = st.builds(lambda a, b, m: gs.SolidLiquid([a, b], *m), solids("A"), solids("B"), MODELS)


@pytest.mark.parametrize(
    ("alkane", "name", "values", "T", "x"),
    [
        (NONADECANE, "ideal", {}, 253.6122, 0.0329818),
        (NONADECANE, "rsm", {"alpha": 1.17}, 258.1771, 0.0151685),
        (NONADECANE, "eflcp", SPLITTING, 260.6629, 0.0053095),
        (HENEICOSANE, "ideal", {}, 256.8813, 0.0200034),
        (HENEICOSANE, "eflcp", {"alpha": 2.93, "beta": -2.31}, 261.5882, 0.0016085),
    ],
)
def test_the_eutectics_of_the_papers_systems(alkane, name, values, T, x):
    point = gs.SolidLiquid([DECALIN, alkane], name, **values).eutectic()
    assert (round(point.T, 4), round(point.x[1], 7)) == (T, x)
    assert point.reaction == f"L ⇌ decalin + {alkane.name}"


@pytest.mark.parametrize(
    ("alkane", "alpha", "beta", "spinodal"),
    [(NONADECANE, 2.42, -1.92, (0.19, 0.39)), (HENEICOSANE, 2.93, -2.31, (0.13, 0.47))],
)
def test_both_of_the_papers_eflcp_liquids_split(grid_diagram, alkane, alpha, beta, spinodal):
    values = {"alpha": alpha, "beta": beta}
    system = gs.SolidLiquid([DECALIN, alkane], "eflcp", values)
    (point,) = system.monotectics()
    unstable, gap = system.spinodal(point.T), system.binodal(point.T)
    assert (round(unstable.low, 2), round(unstable.high, 2)) == spinodal
    grid = grid_diagram(system.solids, "eflcp", values)
    jump = [grid.saturated(1, point.T + step) for step in (-1e-4, 1e-4)]
    assert [gap.low, gap.high] == pytest.approx(jump, abs=1e-3)
    assert [point.x_other[1], point.x[1]] == pytest.approx(jump, abs=1e-3)
    assert system.is_stable([0.01, gap.low + 0.01, 0.9], 310).tolist() == [True, False, True]
    with pytest.warns(gs.GibbsmithWarning, match="splits in two"):
        assert system.liquidus([0.2, 0.4]).tolist() == [point.T, point.T]


def test_the_papers_unstable_curve_is_there_on_request():
    x2 = np.array([0.2, 0.3, 0.4])
    ln_activity = np.log(x2) + (2.42 - 2 * 1.92 * x2) * (1 - x2) ** 2
    found = gs.SolidLiquid([DECALIN, NONADECANE], "eflcp", SPLITTING).liquidus(x2, stable=False)
    np.testing.assert_allclose(found, 1 / (1 / 305 - R * ln_activity / 42700), rtol=1e-12)


@pytest.mark.parametrize(
    ("components", "name", "values"),
    [
        ([SALT, DONOR], "rsm", {"alpha": -4.0}),
        ([SALT, DONOR], "nrtl", {"b12": -700.0, "b21": 300.0}),
        ([DONOR, WAX], "qrsm", {"a": -1.0, "b": 1400.0}),
        ([WAX, NONADECANE], "wilson", {"b12": -500.0, "b21": 100.0}),
        ([DONOR, WAX], "eflcp", {"alpha": -5.0, "beta": 7.0}),
    ],
)
def test_the_diagram_is_that_of_least_gibbs_energy(grid_diagram, components, name, values):
    system, grid = gs.SolidLiquid(components, name, values), grid_diagram(components, name, values)
    point, (T_eutectic, x_eutectic) = system.eutectic(), grid.eutectic()
    assert (point.T, point.x[1]) == pytest.approx((T_eutectic, x_eutectic), abs=1e-3)
    for k, solid in enumerate(components):
        T = np.linspace(point.T, solid.Tm, 8)[1:-1]
        x2 = np.array([grid.saturated(k, each) for each in T])
        own = system.solubility(T, solid)
        np.testing.assert_allclose(own, x2 if k else 1 - x2, atol=1e-3)
        first = system.first_solid(own if k else 1 - own)
        np.testing.assert_allclose(first.T, T, rtol=1e-9)
        assert set(first.solid) == {solid.name}
        halfway = (x2 + k) / 2
        np.testing.assert_allclose(system.solid_fraction(halfway, T), 0.5, atol=2e-3)


@pytest.mark.parametrize("Hfus", [80e3, 300e3])
def test_a_eutectic_at_a_trace_needs_no_guess(Hfus):
    point = gs.SolidLiquid([gs.Solid("solvent", 180, 6600), gs.Solid("wax", 370, Hfus)]).eutectic()
    assert point.x[1] < 2e-12
    assert point.x[1] == pytest.approx(np.exp(Hfus / R * (1 / 370 - 1 / 180)), rel=1e-9, abs=0)
    assert pytest.approx(180, abs=1e-9) == point.T


@given(SYSTEMS, st.floats(0.01, 0.99), st.floats(250, 450))
def test_gibbs_duhem(system, x2, T):
    slopes = np.diff(system.ln_gamma([x2 - 1e-5, x2 + 1e-5], T)).ravel() / 2e-5
    assert (1 - x2) * slopes[0] == pytest.approx(-x2 * slopes[1], rel=1e-5, abs=1e-7)


@given(SYSTEMS)
def test_the_pure_limits(system):
    np.testing.assert_allclose(np.diagonal(system.ln_gamma([0, 1], 300)), 0, atol=1e-14)
    Tm = [solid.Tm for solid in system.solids]
    assert system.liquidus([0, 1]).tolist() == Tm
    np.testing.assert_allclose(system.liquidus([1e-13, 1 - 1e-13]), Tm, rtol=1e-9)


@settings(max_examples=20)
@given(SYSTEMS, st.floats(0.001, 0.999))
def test_swapping_the_components_mirrors_the_diagram(system, x2):
    values = {key.translate(str.maketrans("12", "21")): v for key, v in system.parameters.items()}
    swapped = gs.SolidLiquid(system.solids[::-1], system.model, values)
    assert swapped.liquidus(1 - x2) == pytest.approx(system.liquidus(x2), rel=1e-9)
    assert pytest.approx(system.eutectic().T, rel=1e-9) == swapped.eutectic().T
    assert system.liquidus(x2) >= system.eutectic().T - 1e-7


@settings(max_examples=20)
@given(SYSTEMS, st.sampled_from([0, 1]))
def test_solubility_rises_with_temperature_to_one_at_the_melting_point(system, k):
    solid = system.solids[k]
    x = system.solubility(np.linspace(system.eutectic().T, solid.Tm, 12), solid)
    assert (np.diff(x) >= 0).all()
    assert x[-1] == 1
    assert system.solubility(solid.Tm - 1e-7, solid) == pytest.approx(1, abs=1e-6)


def test_cooling_follows_the_lever_rule_in_moles_and_in_mass():
    system = gs.SolidLiquid([DECALIN, NONADECANE])
    dissolved = np.exp(42700 / R * (1 / 305 - 1 / 280))
    moles = (0.5 - dissolved) / (1 - dissolved)
    assert system.solid_fraction(0.5, [300, 280, 250]) == pytest.approx([0, moles, 1])
    assert system.solid_fraction(0.5, 280, "decalin") == 0
    w = 0.26852 / (0.26852 + 0.13825)
    assert (system.mass_fraction(0.5), system.mole_fraction(w)) == pytest.approx((w, 0.5))
    assert system.solid_fraction(w, 280, basis="mass") == pytest.approx(2 * moles * w)
    assert system.liquidus(w, basis="mass") == pytest.approx(system.liquidus(0.5))
    assert system.solid_fraction([0, 1], 280).tolist() == [0, 1]


def test_a_branch_goes_on_below_the_eutectic():
    branch = gs.SolidLiquid([DECALIN, NONADECANE]).branch("decalin", [0.5, 1.0])
    assert branch.T[0] == pytest.approx(1 / (1 / 262 - R * np.log(0.5) / 2209))
    assert branch.exists.tolist() == [True, False]


def test_transitions_in_contact_with_the_liquid_are_invariant_points():
    points = gs.SolidLiquid([DECALIN, WAX]).invariants()
    assert [(p.kind, p.T) for p in points[1:]] == [("transition", 319), ("transition", 322)]
    assert points[0].reaction == "L ⇌ decalin + wax (form 3)"


def test_a_gap_that_closes_on_heating_has_the_regular_solutions_binodal():
    system = gs.SolidLiquid([DECALIN, NONADECANE], "qrsm", a=0, b=700)
    gap = system.binodal([300, 349.9, 351])
    assert gap.splits.tolist() == [True, True, False]
    for T, low in zip(gap.T[:2], gap.low, strict=False):
        exact = brentq(lambda x, T=T: np.log(x / (1 - x)) - 700 / T * (2 * x - 1), 1e-3, 0.499)
        assert low == pytest.approx(exact, abs=1e-8)


def test_a_liquid_that_never_freezes_whole_has_no_eutectic_but_a_diagram():
    system = gs.SolidLiquid([gs.Solid("A", 390, 4150), DECALIN], "wilson", b12=590, b21=-30)
    with pytest.raises(gs.SolveError, match="no eutectic"):
        system.eutectic()
    assert system.invariants() == []
    assert "liquidus, wilson" in system.plot(new_figure()[1]).get_legend_handles_labels()[1]


def test_the_compiled_kernel_of_large_arrays_agrees_with_numpy():
    system = gs.SolidLiquid([DECALIN, NONADECANE], "nrtl", b12=300, b21=-100)
    x2, T = np.linspace(0, 1, 100_001), np.linspace(250, 350, 100_001)
    few = system.activity_coefficients(x2[::1000], T[::1000])
    np.testing.assert_allclose(np.array(system.activity_coefficients(x2, T))[:, ::1000], few, 1e-13)


def test_shapes_quantities_and_pickling():
    import pandas as pd
    import pint

    units = pint.UnitRegistry()
    wax = gs.Solid("wax", units.Quantity(31.85, "degC"), units.Quantity(42.7, "kJ/mol"))
    system = pickle.loads(pickle.dumps(gs.SolidLiquid([DECALIN, wax], "rsm", alpha=1.17)))
    assert pytest.approx(258.1771, abs=1e-4) == system.eutectic().T
    assert type(system.liquidus(0.5)) is float
    assert system.solid_fraction(pd.Series([0.2, 0.5, 0.8]), [[270], [280]]).shape == (2, 3)
    assert system.liquidus([]).shape == (0,)


def test_the_diagram_is_labelled_and_a_name_stays_text():
    wax = gs.Solid(r"$\frac$", 305, 42700)
    figure, ax = new_figure()
    gs.SolidLiquid([DECALIN, wax], "eflcp", SPLITTING).plot(ax, unstable=True)
    figure.draw_without_rendering()
    assert {"L", "L1 + L2", "L + decalin"} <= {text.get_text() for text in ax.texts}
    assert "monotectic, 294.81 K" in ax.get_legend_handles_labels()[1]


IDEAL = gs.SolidLiquid([DECALIN, HENEICOSANE])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: gs.Solid("wax", 0, 1e4), "Tm of wax = 0 K"),
        (lambda: gs.Solid("wax", 300, -1), "Hfus of wax = -1"),
        (lambda: gs.Solid("wax", np.nan, 1e4), "Tm of wax"),
        (lambda: gs.Solid("wax", 300), "needs Hfus"),
        (lambda: gs.Solid("wax", 300, 1e4, transitions=[(310, 500)]), "not below Tm"),
        (lambda: gs.SolidLiquid([DECALIN]), "two or more"),
        (lambda: gs.SolidLiquid([DECALIN, DECALIN]), "name of its own"),
        (lambda: gs.SolidLiquid(IDEAL.solids, "unifac"), "no model 'unifac'"),
        (lambda: gs.SolidLiquid(IDEAL.solids, "eflcp", alpha=1), "needs a value for beta"),
        (lambda: gs.SolidLiquid(IDEAL.solids, "rsm", alpah=1), "did you mean alpha"),
        (lambda: gs.SolidLiquid(IDEAL.solids, "rsm", alpha=np.inf), "finite"),
        (lambda: gs.SolidLiquid(IDEAL.solids, lambda x1, x2, T: 0), "@excess_gibbs"),
        (lambda: IDEAL.liquidus([0.5, 1.2]), r"x2 = 1.2 \(element 1"),
        (lambda: IDEAL.liquidus(np.nan), "between 0 and 1"),
        (lambda: IDEAL.liquidus(0.5, basis="mass"), "molar_mass of heneicosane"),
        (lambda: IDEAL.solubility(320), "not solid above 313 K"),
        (lambda: IDEAL.solid_fraction(0.5, -1), "T = -1 K"),
        (lambda: gs.SolidLiquid([gs.Solvent("toluene"), WAX]).eutectic(), "Solvent"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        mistake()


def test_an_enthalpy_in_kilojoules_is_doubted():
    with pytest.warns(gs.GibbsmithWarning, match="kJ/mol"):
        gs.Solid("wax", 305, 42.7)
