import pytest

import gibbsmith as gs
from gibbsmith.data.analysis import read_analysis
from gibbsmith.data.options import ReadOptions

SAME_GAS = [
    "methane,0.9\ncarbon dioxide,0.1\nhelium,0",
    "Sample 12\n\nComponent;Mass %;Mol %\nmethane;76,6;90,000\ncarbon dioxide;23,4;10,000\n"
    "helium;n.d.;<0,01\nTotal;100;100\nMolar mass;;18,8",
    "No  Component  mol %\n1 methane 90\n2 carbon dioxide 10\n3 helium trace\nTotal: 100",
    "Name\tFormula\tM\tz\nmethane\tCH4\t16\t90 %\ncarbon dioxide\tCO2\t44\t10 %\nhelium\tHe\t4\t-",
    "Sample,methane,carbon dioxide,helium,Sum\nwell A,90,10,0,100",
]


@pytest.mark.parametrize("text", SAME_GAS)
def test_any_style_gives_the_same_gas(write, text):
    gas = read_analysis(write(text))
    assert (gas.names, gas.basis) == (("methane", "carbon dioxide", "helium"), "mole")
    assert gas.fractions == pytest.approx([0.9, 0.1, 0])


def test_mass_per_cent_is_not_taken_for_moles(write):
    with pytest.warns(gs.GibbsmithWarning, match="add up to 99"):
        assert read_analysis(write("Component,wt %\nmethane,90\nethane,9")).basis == "mass"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("methane,80\nethane,5", "adds up to 85"),
        ("methane,101\nethane,-1", "'ethane'"),
        ("Gas,A,B\nmethane,90,80\nethane,10,20", "several analyses"),
    ],
)
def test_a_doubtful_analysis_is_refused(write, text, message):
    with pytest.raises(gs.DataError, match=message):
        read_analysis(write(text))


def test_one_of_several_is_chosen(write):
    path = write("Gas,A,B\nmethane,90,80\nethane,10,20")
    assert read_analysis(path, ReadOptions(columns={"x": "B"})).fractions[0] == 0.8
