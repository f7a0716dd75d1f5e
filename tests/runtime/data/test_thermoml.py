import numpy as np
import pytest

import gibbsmith as gs

REPORT = """<?xml version="1.0"?>
<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">
<Citation><sTitle>A made-up report</sTitle><yrPubYr>2020</yrPubYr></Citation>
<Compound><RegNum><nOrgNum>7</nOrgNum></RegNum>
  <sCommonName>ethane</sCommonName><sFormulaMolec>C2H6</sFormulaMolec></Compound>
<Compound><RegNum><nOrgNum>3</nOrgNum></RegNum>
  <sCommonName>methane</sCommonName><sFormulaMolec>CH4</sFormulaMolec></Compound>
<PureOrMixtureData>
<Component><RegNum><nOrgNum>3</nOrgNum></RegNum></Component>
<Component><RegNum><nOrgNum>7</nOrgNum></RegNum></Component>
<Property><nPropNumber>1</nPropNumber>
  <Property-MethodID><PropertyGroup><VaporPBoilingTAzeotropTandP>
    <ePropName>Vapor or sublimation pressure, kPa</ePropName>
  </VaporPBoilingTAzeotropTandP></PropertyGroup></Property-MethodID>
  <PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID>
  <ePresentation>Direct value, X</ePresentation>
  <CombinedUncertainty><nCombUncertAssessNum>1</nCombUncertAssessNum>
    <nCombUncertLevOfConfid>95</nCombUncertLevOfConfid></CombinedUncertainty></Property>
<PhaseID><ePhase>Gas</ePhase></PhaseID><PhaseID><ePhase>Liquid</ePhase></PhaseID>
<Constraint><ConstraintID><ConstraintType><eTemperature>Temperature, K</eTemperature>
  </ConstraintType></ConstraintID><nConstraintValue>250</nConstraintValue></Constraint>
<Variable><nVarNumber>1</nVarNumber><VariableID><VariableType>
  <eComponentComposition>Mass fraction</eComponentComposition></VariableType>
  <RegNum><nOrgNum>7</nOrgNum></RegNum></VariableID>
  <VarPhaseID><eVarPhase>Liquid</eVarPhase></VarPhaseID></Variable>
<NumValues>
  <VariableValue><nVarNumber>1</nVarNumber><nVarValue>0.5</nVarValue></VariableValue>
  <PropertyValue><nPropNumber>1</nPropNumber><nPropValue>6000</nPropValue>
    <CombinedUncertainty><nCombUncertAssessNum>1</nCombUncertAssessNum>
    <nCombExpandUncertValue>10</nCombExpandUncertValue></CombinedUncertainty></PropertyValue>
</NumValues>
</PureOrMixtureData>
</DataReport>"""


@pytest.mark.parametrize(
    "content",
    [REPORT, "\n" + REPORT, REPORT.encode("utf-16"), REPORT.replace("Num>7<", "Num>c7<")],
    ids=["plain", "blank line", "utf-16", "named keys"],
)
def test_block_becomes_a_set(read_text, content):
    (data,) = read_text(content)
    assert [component.name for component in data.components] == ["methane", "ethane"]
    assert (data.phases, data.measured) == (("liquid", "vapor"), ("p",))
    assert (data["T"][0], data["p"][0], data.uncertainty("p")[0]) == (250, 6e6, 5e3)
    assert data.mole_fraction("ethane") == pytest.approx([16.043 / (16.043 + 30.070)])
    assert str(data.citation) == "A made-up report. (2020)"


def test_bad_value_is_reported(read_text):
    (data,) = read_text(REPORT.replace("6000", "6,000"), warns="row 1")
    assert np.isnan(data["p"][0])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Direct value, X", "Ratio with the reference state, X/X(REF)", "not a direct value"),
        ("pressure, kPa", "pressure, kg", "cannot be converted"),
        ("</DataReport>", "", "cut short"),
        ("<DataReport ", '<!DOCTYPE d [<!ENTITY a "1">]><DataReport ', "never expanded"),
        ("<Component><RegNum><nOrgNum>3", "<Component><RegNum><nOrgNum>4", "not among"),
    ],
)
def test_faulty_report_is_refused(read_text, old, new, message):
    with pytest.raises(gs.DataError, match=message):
        read_text(REPORT.replace(old, new))


def test_an_enthalpy_between_two_crystals_is_no_fusion_even_beside_a_liquid(shared_data):
    sets = gs.read(shared_data / "troubles" / "thermoml" / "je700662a.xml")
    assert [(data["H_transition"][0], "Hfus" in data) for data in sets[13:15]] == [
        (1200, False),
        (1900, False),
    ]


LEVEL = "<nCombUncertLevOfConfid>95</nCombUncertLevOfConfid>"
EXPANDED = "<nCombExpandUncertValue>10</nCombExpandUncertValue>"
DIRECT = "<ePresentation>Direct value, X</ePresentation>"


def test_each_uncertainty_of_a_constraint_takes_its_own_factor(read_text):
    stated = (
        "<ConstrUncertainty><nCoverageFactor>2</nCoverageFactor></ConstrUncertainty>"
        "<ConstrUncertainty><nCoverageFactor>3</nCoverageFactor>"
        "<nExpandUncertValue>0.3</nExpandUncertValue></ConstrUncertainty></Constraint>"
    )
    (data,) = read_text(REPORT.replace("</Constraint>", stated))
    assert data.uncertainty("T") == pytest.approx([0.1])


@pytest.mark.parametrize(("form", "expected"), [("Std", 8e3), ("Expand", 4e3)])
def test_an_asymmetric_uncertainty_gives_its_larger_side(read_text, form, expected):
    sides = "<nPositiveValue>2</nPositiveValue><nNegativeValue>-8</nNegativeValue>"
    tag = f"AsymComb{form}Uncert"
    (data,) = read_text(REPORT.replace(EXPANDED, f"<{tag}>{sides}</{tag}>"))
    assert data.uncertainty("p")[0] == expected
    assert "asymmetric" in data.notes[0]


def test_an_expanded_uncertainty_without_a_factor_is_listed(read_text):
    (data,) = read_text(REPORT.replace(LEVEL, ""), warns="no coverage factor")
    assert np.isnan(data.uncertainty("p")[0]) and len(data.skipped) == 1


def test_the_value_of_a_standard_state_is_not_the_mixtures(read_text):
    state = f"{DIRECT}<eStandardState>Infinite dilution solute</eStandardState>"
    with pytest.raises(gs.DataError, match=r"standard state.*Infinite dilution"):
        read_text(REPORT.replace(DIRECT, state))
    activity = REPORT.replace("Vapor or sublimation pressure, kPa", "Activity coefficient")
    (data,) = read_text(activity.replace(DIRECT, state))
    assert "Infinite dilution solute" in data.notes[0]


def test_a_heat_of_vaporisation_is_no_heat_of_sublimation(read_text):
    title = "Molar enthalpy of vaporization or sublimation"
    report = REPORT.replace("Vapor or sublimation pressure, kPa", f"{title}, kJ/mol")
    (data,) = read_text(report)
    assert data["h_vap_molar"][0] == data[title.lower().replace(" ", "_")][0] == 6e6
    assert "h_vap_molar" not in read_text(report.replace(">Liquid<", ">Metastable crystal<"))[0]


def test_a_component_is_known_by_its_registry_number(read_text):
    numbered = "<Compound><RegNum><nCASRNum>74840</nCASRNum>"
    (data,) = read_text(REPORT.replace("<Compound><RegNum>", numbered, 1))
    assert data.mole_fraction("74-84-0") == data.mole_fraction("ethane")
