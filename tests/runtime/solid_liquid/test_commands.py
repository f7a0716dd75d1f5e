"""``liquidus`` and ``fit-liquidus`` on published and untidy files, and the report's section."""

import json
from dataclasses import replace

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith.report import solid_liquid
from gibbsmith.report.blocks import Plot, Table

PAPER = ["--solid", "decalin:Tm=262,Hfus=2209", "--solid", "nonadecane:Tm=305,Hfus=42.7kJ/mol"]
PAIR = ["--solid", "eicosane:Tm=311.6,Hfus=69030", "--solid", "naphthalene:Tm=354.69,Hfus=19550"]


def rms_by_model(system):
    return {fit["model"]: fit["rms"] for fit in system["fits"]}


def test_liquidus_prints_the_reactions_and_says_that_the_liquid_splits(cli, project_root, tmp_path):
    saved = project_root / "examples" / "decalin_nonadecane.json"
    code, out, err = cli("liquidus", saved, "--plot", tmp_path / "diagram.svg")
    assert code == 0
    for text in ("260.6629", "L ⇌ decalin + nonadecane", "L2 ⇌ L1 + nonadecane", "univariant"):
        assert text in out
    assert "splits in two" in err
    assert "<svg" in (tmp_path / "diagram.svg").read_text()


def test_liquidus_answers_in_json(cli):
    result = json.loads(cli("liquidus", *PAPER, "--x", "0.5", "--T", "6.85 degC", "--json")[1])
    assert result["eutectic"]["T"] == pytest.approx(253.6122, abs=1e-4)
    assert result["liquidus"][0]["T"] == pytest.approx(
        1 / (1 / 305 + 8.3144626 * np.log(2) / 42700)
    )
    ideal = np.exp(42700 / 8.3144626 * (1 / 305 - 1 / 280))
    assert result["solubility"][0]["x"] == pytest.approx(ideal)


def test_models_from_a_file_and_series_of_higher_order(cli, project_root):
    mine = [project_root / "examples" / "my_models.py", "--parameter=A=1.17", "--parameter=B=1.17"]
    for model in (mine, ["vdas5", "--parameter=lambda_1_1=1.17"]):
        result = json.loads(cli("liquidus", *PAPER, "--model", *model, "--json")[1])
        assert result["eutectic"]["T"] == pytest.approx(258.1771, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (PAPER[:2], "two or more"),
        ([*PAPER, "--model", "rsm"], "needs a value for alpha"),
        ([*PAPER, "--x", "1.5"], "between 0 and 1"),
        ([*PAPER, "--parameter", "alpha"], "NAME=NUMBER"),
        ([*PAPER, "--solid", "wax:Tm=-3,Hfus=1e4"], "Tm of wax"),
        ([*PAPER, "--solid", "wax:Tm=300,H=1e4"], "cannot use 'H=1e4'"),
        ([*PAPER, "--solid", "B"], "give Tm and Hfus"),
        (["absent.json"], "not a file"),
    ],
)
def test_a_mistake_is_one_message(cli, arguments, message):
    code, out, err = cli("liquidus", *arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_a_fit_is_printed_drawn_saved_and_used(cli, project_root, tmp_path):
    file, saved = project_root / "examples" / "naphthalene_eicosane.csv", tmp_path / "fit.json"
    options = "--model", "rsm", "--out", saved, "--plot", tmp_path / "fit.png"
    code, out, _ = cli("fit-liquidus", file, *PAIR, *options)
    assert code == 0
    assert "alpha = 0.10952 ± 0.024" in out
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert "306.9575" in cli("liquidus", saved)[1]
    assert "does not name both components" in cli("fit-liquidus", file)[2]


@pytest.mark.parametrize(
    ("header", "fraction"),
    [
        ("x1;t, °C", lambda x, w: 1 - x),
        ("x(eicosane);t (°C)", lambda x, w: 1 - x),
        ("w naphthalene (%);T / °C", lambda x, w: 100 * w),
    ],
)
def test_tables_in_other_units_give_the_same_fit(fitted, pair, tmp_path, header, fraction):
    system, x2 = gs.SolidLiquid(pair, "rsm", alpha=0.4), np.linspace(0.05, 0.95, 10)
    rows = zip(fraction(x2, system.mass_fraction(x2)), system.liquidus(x2) - 273.15, strict=True)
    text = "\n".join([header, *(f"{x:.6f};{t:.5f}".replace(".", ",") for x, t in rows)])
    (tmp_path / "lab.csv").write_text(text, "utf-8")
    (found,) = fitted(tmp_path / "lab.csv", *PAIR, "--model", "rsm")[0].values()
    assert found["fits"][0]["parameters"]["alpha"] == pytest.approx(0.4, abs=1e-3)


def test_too_few_points_to_rank_do_not_favour_a_model_that_misses_them(fitted, pair, tmp_path):
    x2 = [0.5, 0.6, 0.7]
    T = gs.SolidLiquid(pair, "rsm", alpha=1.5).liquidus(x2)
    np.savetxt(tmp_path / "few.csv", np.c_[x2, T], delimiter=",", header="x2,T (K)", comments="")
    (found,) = fitted(tmp_path / "few.csv", *PAIR, "--model=ideal", "--model=rsm")[0].values()
    assert (found["fits"][0]["model"], found["best"]) == ("ideal", "rsm")


def test_melting_data_by_name_say_where_they_are_from():
    solid = gs.Solid.from_name("naphthalene", Tm=354.69)
    assert solid.Tm == 354.69
    assert (solid.Hfus, solid.molar_mass) == pytest.approx((19000, 0.12817), rel=0.01)
    assert "91-20-3" in solid.source


def test_naphthalene_with_alkanes_uses_the_files_own_melting_data(fitted, shared_data):
    systems, _ = fitted(shared_data / "thermoml" / "alkane_naphthalene_Khimeche2006.xml")
    assert len(systems) == 3
    found = rms_by_model(systems["naphthalene + eicosane"])
    assert [round(found[name], 3) for name in ("ideal", "rsm", "eflcp")] == [0.960, 0.737, 0.735]
    assert all(rms_by_model(each)[each["best"]] < 1.1 for each in systems.values())
    heaviest = systems["naphthalene + hexatriacontane"]
    assert heaviest["components"][1]["transitions"] == [[348.28, 24720], [347.33, 11730]]
    assert not any(fit["warnings"] for fit in heaviest["fits"] if fit["model"] == heaviest["best"])


def test_the_decalin_eutectics_are_within_half_a_kelvin(fitted, shared_data):
    file = shared_data / "thermoml" / "naphthalene_decalins_Tsuji2007.xml"
    systems, err = fitted(file)
    assert all(rms_by_model(each)[each["best"]] < 0.8 for each in systems.values())
    for isomer, T in (("trans", 241.98), ("cis", 225.74)):
        found = systems[f"naphthalene + {isomer}-decahydronaphthalene"]
        assert found["measured_eutectic_T"] == T
        assert found["eutectic"]["T"] == pytest.approx(T, abs=0.5)
    assert "so that Hfus was fitted" in err
    # A value that the user gave is never overruled.
    held, err = fitted(file, "--solid", "cis-decahydronaphthalene:Hfus=9490", "--model", "qrsm")
    assert next(iter(held.values()))["components"][1]["Hfus"] == 9490
    assert "misses the measured one" in err


def test_wax_solubilities_in_mass_fractions(fitted, shared_data):
    file = shared_data / "thermoml" / "waxes_toluene_decalin_Jennings2005.xml"
    systems, _ = fitted(file, "--model", "rsm", "--model", "qrsm")
    assert len(systems) == 14
    assert all(min(rms_by_model(each).values()) < 0.5 for each in systems.values())
    moles = 0.0145 / 338.66, 0.9855 / 92.14
    x2 = systems["toluene + tetracosane"]["points"]["x2"][0]
    assert x2 == pytest.approx(moles[0] / sum(moles), rel=1e-4)


def test_the_branch_of_a_compound_is_not_fitted_as_a_pure_solids(shared_data):
    sets = gs.read(shared_data / "thermoml" / "alkane_naphthalene_Khimeche2006.xml")
    sets[21] = replace(sets[21], phases=("liquid", "solid of intercomponent compound 1"))
    with pytest.warns(gs.GibbsmithWarning, match="forms a solid compound"):
        (data,) = gs.liquidus_data(sets, ["hexatriacontane"])
    assert data.T.size == 21 - len(sets[21])


def test_the_report_redraws_the_paper_and_fits_measurements():
    blocks = solid_liquid.section().blocks
    cells = {cell for b in blocks if isinstance(b, Table) for row in b.rows for cell in row}
    assert {"253.6122", "0.0016085", "0.190 to 0.388", "0.737"} <= cells
    assert sum(isinstance(block, Plot) for block in blocks) == 3


def tables(path, **by_title):
    """One table for each title, with the ideal liquidus of A and a solid that melts at Tm."""
    lines = []
    for title, (Tm, x2) in by_title.items():
        T = gs.SolidLiquid([gs.Solid("A", 300, 2e4), gs.Solid("B", Tm, 2e4)]).liquidus(x2)
        lines += [title, "x2,T (K)", *(f"{x},{each:.3f}" for x, each in zip(x2, T, strict=True))]
    path.write_text("\n".join(lines))
    return path


WHOLE = [0.1, 0.2, 0.5, 0.7, 0.9]
A_AND_B = ["--solid", "A:Tm=300,Hfus=2e4", "--solid", "B:Tm=335,Hfus=2e4", "--model", "ideal"]


@pytest.mark.parametrize(
    ("by_title", "points", "warning"),
    [
        ({"A + C": (355, WHOLE), "A + B": (335, WHOLE)}, 5, "not from 'A + C'"),
        ({"With C": (355, WHOLE), "With B": (335, WHOLE)}, 5, "not from 'With C'"),
        ({"First run": (335, WHOLE), "Second run": (335, WHOLE)}, 10, "'First run'; 'Second run'"),
        ({"Left": (335, WHOLE[:2]), "Right": (335, WHOLE[2:])}, 5, "'Left'; 'Right'"),
    ],
)
def test_only_the_tables_of_one_system_are_pooled(fitted, tmp_path, by_title, points, warning):
    systems, err = fitted(tables(tmp_path / "several.csv", **by_title), *A_AND_B)
    assert len(systems["A + B"]["points"]["T"]) == points
    assert rms_by_model(systems["A + B"])["ideal"] < 1e-3
    assert warning in " ".join(err.split())


@pytest.mark.parametrize(
    "by_title",
    [
        {"First wax": (335, WHOLE), "Second wax": (355, WHOLE)},
        {"A + C": (335, WHOLE[:2]), "A + D": (355, WHOLE[2:])},
    ],
)
def test_tables_of_different_systems_are_refused(cli, tmp_path, by_title):
    code, _, err = cli("fit-liquidus", tables(tmp_path / "several.csv", **by_title), *A_AND_B)
    assert code == 2
    assert "--sheet" in err


def test_the_measurements_are_never_overwritten(cli, tmp_path):
    path = tables(tmp_path / "one.csv", Liquidus=(335, WHOLE))
    before = path.read_text()
    for command in (
        ["fit-liquidus", path, *A_AND_B, "--out", path],
        ["isopleres", "methane-ethane", "--x", "0.5", "--fit", path, "--csv", path],
    ):
        code, _, err = cli(*command)
        assert (code, path.read_text()) == (2, before)
        assert "overwritten" in err
