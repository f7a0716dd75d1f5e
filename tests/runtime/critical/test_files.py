import json

import numpy as np
import pytest

import gibbsmith as gs
from gibbsmith.report.blocks import Plot, Table
from gibbsmith.report.critical import section


def table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="")
    return path


def test_one_curve_as_json_and_a_plot(cli, example, tmp_path):
    plot = tmp_path / "fit.svg"
    code, out, _ = cli("critical-point", example, "--x", 0.8, "--json", "--plot", plot)
    result = json.loads(out)
    assert code == 0 and result["reliable"] is True
    assert result["rho_interval"][0] < 240 < result["rho_interval"][1]
    assert result["estimates"]["polynomial"]["epsilon"] < 0.05
    assert "d²p/dρ²" in plot.read_text()


def test_the_locus_builds_a_binary_mixture(cli, example, tmp_path):
    locus, plot = tmp_path / "locus.csv", tmp_path / "all.svg"
    masses = ["--molar-mass", "60.096 g/mol", "--molar-mass", "72.149 g/mol"]
    code, out, _ = cli("critical-point", example, "--locus", locus, "--plot", plot, *masses)
    assert code == 0 and out.count(": reliable") == 2
    assert plot.read_text().count("d²T/dρ²") == 2
    amplitudes = {"dpdT_cxc": 7e4, "A0": 12, "B0": 1.7, "d1": -0.8, "a21": 0}
    pairs = {name: (value, value) for name, value in amplitudes.items()}
    mixture = gs.BinarySystem(gs.CriticalLocus.from_data(gs.read(locus)), **pairs).mixture(0.8)
    assert mixture.Tc == pytest.approx(476.15, abs=0.5)
    assert mixture.rhoc_molar == pytest.approx(240 / 0.06974, rel=0.05)


def test_a_refused_composition_does_not_lose_the_others(curve, tmp_path):
    x = np.where(np.arange(25) < 3, 0.2, 0.5)
    path = table(tmp_path / "two.csv", "x2,rho (mol/m3),T (K)", x, *curve[:2])
    with pytest.warns(gs.GibbsmithWarning, match="x2 = 0.2: too few points"):
        found = gs.critical_points(path)
    assert list(found.refused) == ["x2 = 0.2"]
    assert found.to_dataframe()["x"].tolist() == [0.5]
    assert found.plot().get_xlabel() == "ρ, mol/m³"
    with pytest.raises(gs.DataError, match="two compositions or more"):
        found.locus()


def test_jumps_are_read_from_a_file(curve, truth, tmp_path):
    jump = np.abs(curve[0] - truth.rhoc_molar)
    header = "rho (mol/m3),T (K),p (Pa),cv_jump (J/(kg K))"
    (found,) = gs.critical_points(table(tmp_path / "jumps.csv", header, *curve, jump))
    assert found.estimates["jumps"].rho == pytest.approx(truth.rhoc_molar, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--x", 0.3], "the data have 0.5, 0.8"),
        (["--degree", 2], "from 4 to 12"),
        (["--window", "0.1g/cm3", "0.15g/cm3"], "too few points"),
        (["--x", 0.8, "--locus", "unwritten.csv"], "--molar-mass"),
    ],
)
def test_mistakes_on_the_command_line(cli, example, options, message):
    code, out, err = cli("critical-point", example, *options)
    assert (code, out) == (2, "") and message in err


def test_a_file_without_densities(cli, curve, tmp_path):
    code, _, err = cli("critical-point", table(tmp_path / "pT.csv", "T (K),p (Pa)", *curve[1:]))
    assert code == 2 and "rho" in err


def test_arrays_are_sent_to_the_right_function(curve):
    with pytest.raises(gs.InputError, match="arrays go to critical_point"):
        gs.critical_points(curve)


def test_the_report_shows_the_measured_curves():
    blocks = section().blocks
    results = next(block for block in blocks if isinstance(block, Table))
    assert [(row[0], row[-1]) for row in results.rows] == [
        (x, "yes") for x in ("0.2", "0.5", "0.8", "0.9")
    ]
    assert sum(isinstance(block, Plot) for block in blocks) == 3


@pytest.mark.parametrize(("scales", "what"), [((1e-3, 1), "densities"), ((1, 1e-6), "pressures")])
def test_numbers_in_other_units_are_doubted(project_root, scales, what):
    (data,) = gs.read(project_root / "examples" / "propanol_pentane_dew_bubble.csv")
    curve = data.select(data["x2"] == 0.8)
    with pytest.warns(gs.GibbsmithWarning, match=f"are the {what} in other units"):
        point = gs.critical_point(curve["rho"] * scales[0], curve["T"], curve["p"] * scales[1])
    assert any(what in text for text in point.warnings)
