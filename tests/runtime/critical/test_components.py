"""The estimator that knows what is in the cell. The calibration script has the long checks."""

import json
import re

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith.cli.main import run

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")
CO2_METHANE = {"components": ["carbon dioxide", "74-82-8"], "z": [0.8, 0.2]}


def computed(shared_data, name):
    path = shared_data / "computed" / f"dew_bubble_{name}.csv"
    (data,) = gs.read(path)
    rhoc = float(re.search(r"([\d.]+) kg/m3", path.read_text())[1])
    return [data[name] for name in ("rho", "T", "p")], rhoc


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("co2_methane_0.2", CO2_METHANE),
        ("co2_nitrogen_0.1", {"components": ["CO2", "N2"], "z": [0.9, 0.1]}),
        ("methane_ethane_0.5", {"components": ["C1", "C2"], "z": [0.5, 0.5]}),
    ],
)
def test_curves_of_reference_equations(shared_data, name, known):
    columns, rhoc = computed(shared_data, name)
    point = gs.critical_point(*columns, **known)
    assert point.reliable and point.rho_interval[0] < rhoc < point.rho_interval[1]
    assert point.rho == pytest.approx(rhoc, rel=0.03)
    assert point.rho_molar and "components" in point.estimates


def test_a_mixture_of_the_users_own_finds_its_own_critical_point():
    mixture = gs.Mixture.from_model(
        "peng-robinson", z=[0.7, 0.3], Tc=[190, 370], pc=[4.6e6, 4.2e6], acentric=[0.01, 0.15]
    )
    true = mixture.replace(kij=0.03)
    line, rhoc = true.envelope(points=25), true.critical_point().rho_molar
    near = abs(line.rho_molar / rhoc - 1) < 0.6
    point = gs.critical_point(
        rho_molar=line.rho_molar[near], T=line.T[near], p=line.p[near], components=mixture
    )
    assert point.estimates["components"].rho == pytest.approx(rhoc, rel=0.01)


def test_components_that_cannot_have_given_the_curve_are_said_so(curve, point):
    rho, T, p = curve
    with pytest.warns(gs.GibbsmithWarning, match="cannot have given the curve"):
        found = gs.critical_point(
            rho_molar=rho, T=T, p=p, components=["propane", "butane"], z=[0.5, 0.5]
        )
    assert not found.reliable and found.rho == pytest.approx(point.rho)


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ({"components": ["methane", "unobtainium"], "z": [0.5, 0.5]}, "unobtainium"),
        ({"components": ["methane", "ethane"]}, "need z"),
        ({"z": [0.5, 0.5]}, "z needs components"),
        ({"components": ["methane", "ethane"], "z": [0.2, 0.3, 0.5]}, "z"),
    ],
)
def test_bad_components(curve, known, message):
    with pytest.raises(gs.GibbsmithError, match=message):
        gs.critical_point(*curve, **known)


def test_the_command_takes_them_from_thermoml_or_from_options(shared_data, example, capsys):
    thermoml = shared_data / "thermoml" / "propanol_pentane_dewbubble_Abdulagatov2017.xml"
    for source in ([thermoml], [example, "--component", "1-propanol", "--component", "pentane"]):
        assert run(["critical-point", *map(str, source), "--x", "0.8", "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        assert found["reliable"] and "components" in found["estimates"]
        assert found["rho"] == pytest.approx(240, rel=0.027)  # which the shape alone reaches


def test_a_grid_is_named_as_such(project_root):
    with pytest.raises(gs.DataError, match="p-ρ-T points on 7 isotherms"):
        gs.critical_points(project_root / "examples" / "propane_pvt.csv")
    rho, T = np.meshgrid(np.linspace(100, 400, 9), [300.0, 305, 310, 315, 320])
    T = T + np.linspace(0, 3, 9)
    with pytest.raises(gs.DataError, match="p-ρ-T points on 9 isochores"):
        gs.critical_point(rho.ravel(), T.ravel(), 50 * (rho * T).ravel())


def test_a_top_in_temperature_alone_is_not_a_whole_curve():
    reduced = np.linspace(0.6, 1.5, 25)
    with pytest.raises(gs.DataError, match="do not clearly span"):
        gs.critical_point(250 * reduced, 300 - 30 * (reduced - 1) ** 2, 5e6 * reduced)
