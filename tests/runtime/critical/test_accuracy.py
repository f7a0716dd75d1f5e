"""Short forms of the checks in docs/critical-point.md; the calibration script has the long ones."""

import re

import CoolProp
import numpy as np
import pytest

import gibbsmith as gs

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")


def covers(interval, value):
    return interval[0] <= value <= interval[1]


def test_isoplere_curves(measure):
    random, found = np.random.default_rng(5), []
    for seed in range(12):
        mixture = gs.BinaryMixture.load("methane-ethane", x=random.uniform(0.1, 0.9))
        names = ("A0", "B0", "d1", "dTc_dx", "dpc_dx", "dpdT_cxc")
        changed = {name: getattr(mixture, name) * random.uniform(0.9, 1.1) for name in names}
        mixture = mixture.replace(**changed)
        reduced = np.linspace(random.uniform(0.58, 0.8), random.uniform(1.2, 1.6), 25)
        point = gs.critical_point(*measure(reduced, mixture, seed))
        assert covers(point.T_interval, mixture.Tc) and covers(point.p_interval, mixture.pc)
        found.append(np.array([point.rho, *point.rho_interval]) / mixture.rhoc_molar)
    rho, low, high = np.transpose(found)
    assert np.median(np.abs(rho - 1)) <= 0.015
    assert np.mean((low <= 1) & (high >= 1)) >= 0.9
    assert np.median(high - low) / 2 <= 0.06


def test_measured_propanol_and_pentane(shared_data):
    found = gs.critical_points(
        shared_data / "thermoml" / "propanol_pentane_dewbubble_Abdulagatov2017.xml"
    )
    rhoc, Tc = np.array([262.99, 252, 240, 236]), [516.15, 493.15, 476.15, 472.15]
    assert [point.x for point in found] == pytest.approx([0.2, 0.5, 0.8, 0.9])
    assert all(covers(point.rho_interval, each) for point, each in zip(found, rhoc, strict=True))
    assert np.median(np.abs([point.rho for point in found] / rhoc - 1)) <= 0.04
    assert [point.T for point in found] == pytest.approx(Tc, abs=0.5)
    assert found.locus().at(0.5).pc == pytest.approx(4.3e6, rel=0.01)


@pytest.mark.parametrize(
    ("name", "reliable"),
    [
        ("methane_ethane_0.5", True),
        ("propane_butane_0.5", True),
        ("methane_propane_0.3", False),
        ("methane_pentane_0.0899", False),
    ],
)
def test_classical_curves(shared_data, name, reliable):
    path = shared_data / "computed" / f"dew_bubble_{name}.csv"
    rhoc = float(re.search(r"([\d.]+) kg/m3", path.read_text())[1])
    (point,) = gs.critical_points(path)
    assert point.reliable is reliable
    assert covers(point.rho_interval, rhoc) if reliable else point.reasons


def test_a_measured_pure_fluid(shared_data):
    path = shared_data / "thermoml" / "diethylether_saturation_Polikhronidi2011.xml"
    (point,) = gs.critical_points(path)
    assert covers(point.rho_interval, 265) and pytest.approx(466.845, abs=0.2) == point.T


def test_a_whole_envelope_from_coolprop():
    state = CoolProp.AbstractState("HEOS", "CarbonDioxide&Ethane")
    state.set_mole_fractions([0.5, 0.5])
    state.build_phase_envelope("none")
    data = state.get_phase_envelope_data()
    bulk, new = np.array(data.rhomolar_vap), np.array(data.rhomolar_liq)
    crossing = np.argmax(bulk > new)
    point = gs.critical_point(rho_molar=bulk, T=data.T, p=data.p)
    assert covers(point.rho_interval, bulk[crossing]) and covers(point.T_interval, data.T[crossing])
