"""Reference equations, by name and from fluid files."""

import json
import runpy
import sys

import CoolProp.CoolProp as CoolProp
import numpy as np
import pytest

import gibbsmith as gs


@pytest.fixture(scope="module")
def comparison(project_root):
    return runpy.run_path(project_root / "scripts" / "compare_coolprop.py")


def fluid_file(name):
    return json.loads(CoolProp.get_fluid_param_string(name, "JSON"))[0]


@pytest.mark.parametrize("name", ["R125", "n-Heptane"])
def test_a_sample_agrees_with_coolprop(comparison, name):
    fluid = gs.Fluid.load(f"coolprop:{name}")
    for each in comparison["differences"](name, fluid, 80):
        if not each.size < comparison["LIMITS"][each.kind]:
            # At heptane's triple point, CoolProp's vapour pressure has lost digits.
            assert (name, each.kind, each.name) == ("n-Heptane", "saturation", "p")
            assert each.ours == pytest.approx(float(comparison["exact"](fluid, each)), rel=1e-11)


def test_every_other_kind_of_term(tmp_path):
    """One made-up fluid has them all. CoolProp reads the same file."""
    content = fluid_file("R32")
    equation = content["EOS"][0]
    for key in ("SUPERANCILLARY", "critical_region_splines"):
        equation.pop(key, None)
    content["INFO"] |= {"NAME": "Patchwork", "CAS": "0-0-0", "ALIASES": [], "REFPROP_NAME": "N/A"}
    ideal = {
        "Power": {"n": [0.1], "t": [-1.5]},
        "PlanckEinsteinGeneralized": {"n": [0.3], "t": [-2.0], "c": [1.5], "d": [0.7]},
        "PlanckEinsteinFunctionT": {"n": [1.2], "v": [900.0], "Tcrit": 351.255},
        "CP0PolyT": {"c": [50.0], "t": [-1.0], "Tc": 351.255, "T0": 298.15},
        "GERG2004Sinh": {"n": [2.0], "theta": [1.3], "Tcrit": 351.255},
        "GERG2004Cosh": {"n": [-1.0], "theta": [0.8], "Tcrit": 351.255},
    }
    shape = {"n": [1e-3], "d": [2], "t": [1.5]}
    bell = {"eta": [-1.2], "epsilon": [0.4], "beta": [0.3], "gamma": [1.1], "b": [1.2]}
    residual = {
        "Exponential": shape | {"g": [0.9], "l": [2]},
        "DoubleExponential": shape | {"gd": [1.1], "ld": [2], "gt": [-0.3], "lt": [1]},
        "GaoB": shape | bell,
        "Associating": {"a": 2, "m": 1.0, "epsilonbar": 2.0, "vbarn": 0.1, "kappabar": 1e-3},
    }
    del equation["alpha0"][2:]
    equation["alpha0"] += [{"type": f"IdealGasHelmholtz{k}", **v} for k, v in ideal.items()]
    equation["alphar"] += [{"type": f"ResidualHelmholtz{k}", **v} for k, v in residual.items()]
    (path := tmp_path / "patchwork.json").write_text(json.dumps(content))
    CoolProp.add_fluids_as_JSON("HEOS", json.dumps([content]))
    T, rho = np.array([390.0, 410.0, 430.0]), np.array([5.0, 200.0, 500.0])
    state = gs.Fluid.load(path).state(T, rho)
    for key, name in (("P", "p"), ("CVMASS", "cv"), ("H", "enthalpy"), ("S", "entropy")):
        expected = CoolProp.PropsSI(key, "T", T, "D", rho, "Patchwork")
        np.testing.assert_allclose(getattr(state, name), expected, rtol=1e-11, err_msg=name)


def test_what_is_carried_over_and_saved(tmp_path, monkeypatch):
    fluid = gs.Fluid.load("CoolProp:r123")
    assert (fluid.name, fluid.molar_mass) == ("R123", CoolProp.PropsSI("M", "R123"))
    assert dict(fluid.range) == {"T": (166, 600), "p": (0, 76e6)}
    assert "Younglove" in fluid.sources[0]
    assert "IIR" in fluid.notes[0]
    assert fluid.saturation(273.15).liquid.enthalpy == pytest.approx(200e3, rel=1e-4)
    with pytest.warns(gs.RangeWarning, match="p = 80000000 Pa|p = 8e"):
        assert not fluid.state(400.0, p=8e7).in_range
    path = fluid.save(tmp_path / "saved.json")
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    assert gs.Fluid.load(path).state(400, 10).to_dict() == fluid.state(400, 10).to_dict()
    with pytest.raises(gs.GibbsmithError, match=r"\[coolprop\]"):
        gs.Fluid.load("coolprop:R123")


def test_a_saved_reference_equation_opens(project_root):
    fluid = gs.Fluid.load(project_root / "tests" / "saved" / "v1" / "fluid-reference.json")
    assert fluid.state(400, 10).p == pytest.approx(CoolProp.PropsSI("P", "T", 400, "D", 10, "R32"))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Air", "Air is a mixture"),
        ("R410A", "R410A is a mixture"),
        ("Methane&Ethane", "is a mixture"),
        ("Nitrogn", "did you mean Nitrogen"),
        ("", "no fluid named"),
    ],
)
def test_what_is_not_a_pure_fluid_is_refused(name, message):
    with pytest.raises(gs.DataError, match=message):
        gs.Fluid.load(f"coolprop:{name}")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"type": "ResidualHelmholtzNew"}, "unknown kind"),
        ({"d": [1]}, "differ in length"),
        ({"l": "__import__('os')"}, "must be a number"),
    ],
)
def test_a_damaged_fluid_file_is_named(tmp_path, change, message):
    content = fluid_file("R32")
    content["EOS"][0]["alphar"][0] |= change
    (path := tmp_path / "damaged.json").write_text(json.dumps(content))
    with pytest.raises(gs.DataError, match=message):
        gs.Fluid.load(path)


def test_props(cli):
    inputs = ("--p", "20 bar", "--enthalpy", "400 kJ/kg", "--json")
    found = json.loads(cli("props", "coolprop:R32", *inputs)[1])
    for key, name in (("Q", "vapor_fraction"), ("T", "T"), ("Dmolar", "rho_molar")):
        assert found[name] == pytest.approx(CoolProp.PropsSI(key, "P", 2e6, "H", 4e5, "R32"))
