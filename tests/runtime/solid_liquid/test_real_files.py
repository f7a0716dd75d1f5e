"""Published files with polymorphs, mislabelled sets and other traps, and made-up ones like them."""

import re
from dataclasses import replace

import numpy as np
import pytest

import gibbsmith as gs

quietly = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")


@pytest.fixture(scope="module")
def troubles(shared_data):
    return shared_data / "troubles" / "thermoml"


def best(system):
    return next(fit for fit in system["fits"] if fit["model"] == system["best"])


def melting(system, k):
    return system["components"][k]["Tm"], round(system["components"][k]["Hfus"])


def test_sets_that_contradict_their_solid_are_named_and_the_rest_fitted(fitted, cli, troubles):
    file = troubles / "j.jct.2011.04.023.xml"
    systems, err = fitted(file, "--model", "wilson")
    assert len(systems) == 6
    named = re.findall(r"set (\d+) contradicts its stated solid", err)
    assert list(map(int, named)) == [19, 21, 23, 25, 26, 27, 28, 29, 30]
    code, out, err = cli("fit-liquidus", file, "--solid", "toluene")
    assert (code, out) == (2, "")
    assert "as if that were the fraction of toluene" in err


@quietly
def test_with_their_fractions_reassigned_those_sets_fit(troubles):
    sets = gs.read(troubles / "j.jct.2011.04.023.xml")
    for i in (18, 24, 25):
        sets[i] = replace(sets[i], columns={"x2": sets[i]["x1"], "T": sets[i]["T"]})
    (data,) = gs.liquidus_data(sets, ["toluene"])
    fit = gs.compare_liquidus_models(data.x2, data.T, data.solids, ["rsm", "wilson"])[0]
    assert (fit.model.model, round(fit.rms, 1), data.T.size) == ("wilson", 2.0, 22)
    assert set(fit.solid) == {data.solids[1].name}
    with pytest.warns(gs.GibbsmithWarning, match="set 26 .* may be liquid-liquid"):
        assert gs.liquidus_data(sets, ["hexane"])[0].T.max() == 329.3


def test_each_crystal_form_is_its_own_system(fitted, troubles):
    systems, _ = fitted(troubles / "j.jct.2016.11.022.xml", "--model=wilson", "--model=eflcp")
    stable = systems["octadecanoic acid + ethanamide"]
    assert melting(stable, 1) == (353.77, 13649)
    assert "stable crystal" in stable["components"][1]["source"]
    assert (stable["best"], round(best(stable)["rms"], 2)) == ("wilson", 1.22)
    assert not any("splits" in message for message in stable["warnings"])
    other = systems["octadecanoic acid + ethanamide (metastable crystal)"]
    assert (melting(other, 1), len(other["points"]["T"])) == ((343.29, 11628), 25)


@pytest.mark.parametrize("label", ["solid 2", "solid"])
@quietly
def test_a_form_without_points_is_not_averaged_in(troubles, label):
    sets = gs.read(troubles / "j.jct.2016.11.022.xml")[:12]
    for i in (3, 5):
        sets[i] = replace(sets[i], phases=(label, "liquid"))
    (data,) = gs.liquidus_data(sets)
    assert (data.solids[1].Tm, round(data.solids[1].Hfus)) == (353.77, 13649)


@quietly
def test_transitions_are_not_taken_for_fusion(troubles):
    sets = gs.read(troubles / "je700662a.xml")
    amide, solvent = sets[12].components[0], gs.Component("solvent")
    columns = {"x2": np.array([0.5, 0.7]), "T": np.array([340.0, 355.0])}
    liquidus = gs.DataSet(columns, components=(solvent, amide), solid=amide)
    solid = gs.liquidus_data([*sets, liquidus])[0].solids[1]
    assert (solid.Hfus, solid.Hfus_stderr) == (18600, 700)
    np.testing.assert_allclose(solid.transitions, [(365.2, 1130), (211.8, 1900)])


def test_a_solidus_is_not_a_liquidus(fitted, troubles):
    file = troubles / "j.tca.2010.06.003.xml"
    systems, err = fitted(file, "--model=nrtl", "--model=qrsm")
    (found,) = systems.values()
    assert (len(found["points"]["T"]), found["best"]) == (26, "nrtl")
    assert round(best(found)["rms"], 1) == 7.5
    low, high = found["eutectic"]["T_interval"]
    assert low < 496.5 < high
    assert re.search("set 9 is a solidus.* mix", err)
    with pytest.raises(gs.DataError, match="solidus, not a liquidus"):
        gs.liquidus_data(gs.read(file)[8:])


def test_the_end_of_the_liquidus_overrules_a_melting_point(fitted, troubles):
    arguments = troubles / "j.fluid.2010.01.025.xml", "--solid=butan-1-ol:solvent", "--model=wilson"
    systems, err = fitted(*arguments)
    (found,) = systems.values()
    assert re.search("at 315.8 K, but its liquidus ends at 323.7 K", err)
    assert best(found)["parameters"] == pytest.approx({"b12": -336, "b21": 96}, abs=0.5)
    assert round(best(found)["rms"], 2) == 1.01
    name = found["components"][1]["name"]
    assert fitted(*arguments, f"--solid={name}:Tm=323.7")[1] == ""
    systems, err = fitted(*arguments, f"--solid={name}:Tm=315.8")
    assert melting(*systems.values(), 1)[0] == 315.8
    assert "ends at 323.7 K" in err


@pytest.mark.parametrize(
    ("solvent", "rms"),
    [("ethanol", 1.98), ("butan-1-ol", 2.69), ("trichloromethane", 1.70), ("acetonitrile", 1.49)],
)
@quietly
def test_neither_a_miss_nor_a_runaway_is_preferred(troubles, solvent, rms):
    (data,) = gs.liquidus_data(gs.read(troubles / "j.jct.2015.05.019.xml"), [solvent])
    models = ["ideal", "rsm", "qrsm", "eflcp"]
    first = gs.compare_liquidus_models(data.x2, data.T, data.solids, models)[0]
    assert (first.model.model, round(first.rms, 2)) == ("qrsm", rms)


def test_a_look_up_is_checked_against_the_formula(fitted, cli, troubles):
    file = troubles / "acs.jced.8b01048.xml"
    err = cli("fit-liquidus", file)[2]
    assert re.search("acetylcholine.* is C7H17NO3: give Tm", err)
    (found,) = fitted(file, "--solid", "choline acetate:Tm=354,Hfus=fit")[0].values()
    assert (found["best"], melting(found, 1)) == ("ideal", (354, 35456))


def test_a_hydrate_is_refused_as_one(cli, troubles):
    code, _, err = cli("fit-liquidus", troubles / "je5009069.xml")
    assert code == 2
    assert "compound of its components (a hydrate)" in err


def test_a_system_that_cannot_be_fitted_does_not_end_the_run(fitted, tmp_path):
    rows = ["A + B,0.5,320", "A + C,0.6,322", "A + C,0.7,330", "A + C,0.8,334", "A + C,0.9,338"]
    (tmp_path / "two.csv").write_text("\n".join(["system,x2,T (K)", *rows]))
    solids = (
        f"--solid={name}:Tm={Tm},Hfus=2e4" for name, Tm in zip("ABC", (300, 341, 341), strict=True)
    )
    systems, err = fitted(tmp_path / "two.csv", *solids, "--model=eflcp")
    assert list(systems) == ["A + C"]
    assert re.search(r"A \+ B is left out: .*cannot determine 2", err)


def test_a_column_for_each_solvent_is_a_system_of_the_named_solute(fitted, cli, troubles):
    file = troubles.parent / "tables" / "x_one_column_per_solvent.txt"
    systems, _ = fitted(file, "--solid=drug:Tm=420,Hfus=3e4", "--model=rsm")
    assert list(systems) == ["methanol + drug", "ethanol + drug", "acetone + drug"]
    assert systems["acetone + drug"]["points"]["x2"] == [0.05, 0.07]
    assert "give the one solute" in cli("fit-liquidus", file)[2]


def test_isomers_that_share_a_synonym_are_not_pooled():
    solute = gs.Component("drug")
    isomers = (
        gs.Component("xylene", inchi_key="A"),
        gs.Component("p-xylene", None, None, ("xylene",), "B"),
    )
    columns = {"x2": np.array([0.5, 1]), "T": np.array([340.0, 355.0])}
    sets = [gs.DataSet(columns, components=(each, solute), solid=solute) for each in isomers]
    assert [data.T.size for data in gs.liquidus_data(sets, [gs.Solid("drug", 355, 2e4)])] == [2, 2]
