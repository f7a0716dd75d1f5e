"""``flash``, and ``isopleres`` with a composition."""

import csv
import json

import pytest

GAS = ("--component", "methane=0.85", "--component", "ethane=0.15")
STATE = ("--T", "-73.15 °C", "--p", "3MPa")


@pytest.fixture(autouse=True)
def compiled(monkeypatch, tmp_path):
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numba")
    monkeypatch.chdir(tmp_path)


def test_every_way_to_give_a_composition(cli, tmp_path):
    (tmp_path / "mass.csv").write_text("Component;Mass %\nC1;75,144\nC2+;24,856\nTotal;100\n")
    constants = ("Tc=190.564,305.322", "pc=4599200,4872200", "acentric=0.01142,0.0995")
    for way in (
        (*GAS, "--out", "gas.json"),
        ("gas.json",),
        ("--component", "C1=85,C2=15"),
        ("--composition", "mass.csv", "--substance", "C2+=ethane"),
        ("--component", "light=85%,heavy=15%", *(f"--parameter={each}" for each in constants)),
    ):
        code, out, err = cli("flash", *way, *STATE, "--json")
        assert code == 0, err
        assert json.loads(out)["vapor_fraction"] == pytest.approx(0.7876, abs=1e-4)


def test_flash_prints_what_it_matched_and_writes_each_state(cli, tmp_path):
    code, out, _ = cli("flash", *GAS, *STATE, "--T", 250, "--csv", "a.csv")
    assert code == 0 and "CAS 74-82-8" in out and "Every kij is 0" in out
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [row["phases"] for row in rows] == ["liquid and vapour", "one phase"]
    tuned = json.loads(cli("flash", *GAS, *STATE, "--kij", "ethane, methane=0.02", "--json")[1])
    assert tuned["parameters"]["kij"] == [[0, 0.02], [0.02, 0]]


def test_isopleres_of_a_composition(cli, tmp_path):
    code, out, _ = cli("isopleres", *GAS, "--T", 222, "--csv", "a.csv", "--plot", "a.png", "--json")
    found = json.loads(out)
    assert code == 0 and found["closed"] and found["dew_bubble_points"]["omega"] == [-1, -1]
    assert found["critical_point"]["T"] == pytest.approx(218.6, abs=0.1)
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + 401 + 5 * 201


def test_isopleres_says_what_does_not_exist(cli):
    code, out, _ = cli("isopleres", "--component", "N2=0.7,C2=0.3", "--kij", "N2,C2=0.06")
    assert code == 0 and "no critical point" in out and "upper limit" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("flash", *STATE), "--component"),
        (("flash", "--component", "C1=0.8,C2=0.1", *STATE), "sum to 1"),
        (("flash", *GAS, "--kij", "methane,CO2=0.1", *STATE), "expected two of methane, ethane"),
        (("flash", "van-der-waals", *GAS, *STATE), "choose"),
        (("isopleres", "peng-robinson"), "--component"),
        (("isopleres", *GAS, "--x", 0.5), "scaling model"),
        (("isopleres", *GAS, "--omega", 2), "between -1"),
    ],
)
def test_mistakes(cli, arguments, message):
    code, _, error = cli(*arguments)
    assert code == 2 and message in error
