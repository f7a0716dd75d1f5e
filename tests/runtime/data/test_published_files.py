"""Real files, against a second and much simpler way of reading each."""

import re

import numpy as np
import pandas as pd
import pytest

import gibbsmith as gs

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")
TO_SI = {"kPa": 1e3, "kPa/K": 1e3, "kJ/mol": 1e3}


def test_every_thermoml_value_arrives_in_order(shared_data):
    paths = sorted((shared_data / "thermoml").glob("*.xml"))
    assert paths
    for path in paths:
        blocks = path.read_text(encoding="latin-1").split("<PureOrMixtureData>")[1:]
        for block, data in zip(blocks, gs.read(path), strict=True):
            unit = re.search("<ePropName>([^<]*)", block)[1].partition(", ")[2]
            values = np.array(re.findall("<nPropValue>([^<]*)", block), float)
            np.testing.assert_allclose(data[data.measured[0]], values * TO_SI.get(unit, 1))
            names = [name for name in data.columns if name not in data.measured]
            variables = np.array(re.findall("<nVarValue>([^<]*)", block), float)
            for name, given in zip(names, variables.reshape(len(data), -1).T, strict=False):
                np.testing.assert_allclose(data[name], given * (1e3 if name == "p" else 1))
            assert data.components and data.phases and data.citation.authors


def test_json_and_xml_agree(shared_data):
    stem = shared_data / "thermoml" / "naphthalene_decalins_Tsuji2007"
    for one, other in zip(gs.read(f"{stem}.xml"), gs.read(f"{stem}.json"), strict=True):
        np.testing.assert_equal(one.to_dict() | {"source": ""}, other.to_dict() | {"source": ""})


def test_invalid_utf8_is_named(shared_data):
    with pytest.warns(gs.GibbsmithWarning, match="line 205 has bytes that are not valid UTF-8"):
        gs.read(shared_data / "thermoml" / "not_wellformed_j.fluid.2018.07.021.xml")


def test_schema_is_not_data(shared_data):
    with pytest.raises(gs.DataError, match="not ThermoML"):
        gs.read(shared_data / "thermoml" / "ThermoML.xsd")


@pytest.mark.parametrize(
    ("pattern", "name", "header", "factor", "offset"),
    [
        ("water*", "rho_molar_vapor", "Density (v, mol/l)", 1e3, 0),
        ("water*", "cv_molar_liquid", "Cv (l, J/mol*K)", 1, 0),
        ("eos_co2*", "T", "Temperature (C)", 1, 273.15),
        ("eos_co2*", "p", "Pressure (kPa)", 1e3, 0),
        ("eos_co2*", "rho", "Density (g/ml)", 1e3, 0),
        ("6_binary*", "x1", "z1", 1, 0),
        ("6_binary*", "pc", "Pc_MPa", 1e6, 0),
        ("dew_bubble*", "rho", "rho (kg/m3)", 1, 0),
        ("dew_bubble*", "p", "p (MPa)", 1e6, 0),
        ("methane_ethane*", "rhoc_molar", "rhoc (mol/m3)", 1, 0),
    ],
)
def test_table_agrees_with_pandas(shared_data, pattern, name, header, factor, offset):
    paths = list(shared_data.glob(f"*/{pattern}.csv"))
    assert paths
    for path in paths:
        frame = pd.read_csv(path, sep="\t" if "water" in pattern else ",", comment="#")
        values = np.concatenate([data[name] for data in gs.read(path)])
        np.testing.assert_allclose(values, frame[header] * factor + offset)


def test_workbook_agrees_with_pandas(shared_data):
    path = shared_data / "as-saved" / "argon.xlsx"
    info, vle, sle, sve = gs.read(path)
    assert (info["pc"][0], sle.phases, sve.phases) == (
        4.863e6,
        ("liquid", "solid"),
        ("solid", "vapor"),
    )
    expected = pd.read_excel(path, "vle", engine="openpyxl").to_numpy()[:, :4] * [1, 1e3, 1, 1]
    np.testing.assert_allclose([vle[n] for n in ("T", "p", "rho_vapor", "rho_liquid")], expected.T)
