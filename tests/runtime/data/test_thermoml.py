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
