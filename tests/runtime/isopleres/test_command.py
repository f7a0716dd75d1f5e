import json

import numpy as np
import pytest
from pytest import approx

import gibbsmith as gs
from gibbsmith.isopleres.fit import BinaryKind
from gibbsmith.report.blocks import Plot

BUILT_IN = ("isopleres", "methane-ethane", "--x", 0.5)
PURE = ("dpdT_cxc=0.144MPa/K,102000", "A0=8.97,11.83", "B0=1.52,1.61", "d1=-0.73,-0.6", "a21=0,0")


def repeated(option, values):
    return [word for value in values for word in (option, value)]


def test_the_special_points_are_printed_drawn_and_written(cli, tmp_path):
    table, picture = tmp_path / "curves.csv", tmp_path / "curves.png"
    code, out, err = cli(*BUILT_IN, "--T", "-9.15degC", "--csv", table, "--plot", picture)
    assert (code, err) == (0, "")
    assert "265.6312" in out
    assert out.count("dew point") == 2
    assert "qualitative" in out
    assert picture.read_bytes().startswith(b"\x89PNG")
    omega, t, T, *_ = np.loadtxt(table, delimiter=",", skiprows=1).T
    assert (
        T.tolist() == gs.BinaryMixture.load("methane-ethane", x=0.5).isoplere(omega, t).T.tolist()
    )


def test_a_mixture_can_be_given_by_its_parameters(cli, mix):
    values = [f"{name}={value}" for name, value in mix.to_dict().items() if name != "x"]
    state = ("--T", 254.6558725, "--p", "6.544577625MPa", "--omega", 0.5, "--json")
    result = json.loads(cli("isopleres", "--x", 0.5, *repeated("--parameter", values), *state)[1])
    assert result["cricondentherm"]["T"] == approx(265.5745418, rel=1e-9)
    assert result["state"]["liquid_volume_fraction"] == approx(0.75)
    assert result["isopleres"][0]["cricondentherm"] is None
    assert "has no cricondentherm" in result["isopleres"][0]["absent"][0]


def test_a_pure_component_gives_its_limits(cli, tmp_path):
    code, out, _ = cli("isopleres", "--x", 0, "--T", 188, "--json", "--plot", tmp_path / "a.svg")
    result = json.loads(out)
    assert (code, result["psi"]) == (0, "-Infinity")
    assert result["cricondenbar"]["p"] == result["critical_point"]["p"]


def test_a_measured_locus_is_fitted_and_saved(cli, project_root, tmp_path):
    examples = project_root / "examples"
    code, out, err = cli(
        *("isopleres", "--x", 0.5, "--locus", examples / "methane_ethane_critical_locus.csv"),
        *repeated("--pure", (*PURE, "rhoc_molar=10139,6857")),
        *("--fit", examples / "methane_ethane_dew_bubble.csv", "--out", tmp_path / "fitted.json"),
    )
    assert code == 0
    assert "outliers" in err
    assert "Fit to 16 points" in out
    hottest = gs.BinaryMixture.load(tmp_path / "fitted.json").cricondentherm()
    assert approx(267.35, abs=0.3) == hottest.T


@pytest.mark.parametrize(
    ("text", "fractions"),
    [
        ("T (K),p (bar)\n260,60\n261,\n", [np.nan]),
        ("T (K),p (bar),omega\n260,60,-0.5\n", [0.25]),
        ("T (K),p (bar),liquid volume fraction (%)\n260,60,30\n", [0.3]),
        ("T (K),p (bar),phase\n260,60,dew\n260,60,bubble\n", [0, 1]),
        ("T (K),dew pressure (bar),bubble pressure (bar)\n260,60,60\n", [0, 1]),
        ("x1,T (K),p (bar)\n0.7,260,60\n0.3,250,50\n", [np.nan]),
    ],
)
@pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")
def test_the_layouts_of_points_to_fit(tmp_path, text, fractions):
    (tmp_path / "points.csv").write_text(text)
    kind = BinaryKind(gs.BinaryMixture.load("methane-ethane", x=0.3))
    points = kind.measured(kind.observe(tmp_path / "points.csv").points)
    assert sorted(points.fraction) == approx(fractions, nan_ok=True)
    assert (set(points.T), set(points.p)) == ({260}, {6e6})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("isopleres",), "mole fraction"),
        (("isopleres", "methane-argon", "--x", 0.5), "nor a built-in"),
        (("isopleres", "--x", 50), "covers only"),
        ((*BUILT_IN, "--omega", 2), "between -1"),
        ((*BUILT_IN, "--T", "5bar"), "--T"),
        ((*BUILT_IN, "--parameter", "b0=1"), "expected NAME"),
        ((*BUILT_IN, "--out", "curves.csv"), "use --csv"),
        ((*BUILT_IN, "--free", "B0"), "goes with --fit"),
        (("isopleres", "--x", 0.5, "--parameter", "B0=1.5"), "name a MODEL"),
        (("isopleres", "--x", 0.5, "--locus", "any.csv"), "needs the components'"),
        (("isopleres", "--x", 0, "--T", 188, "--p", "4MPa"), "pure fluid"),
        ((*BUILT_IN[:3], 0.4, "--fit", "examples/methane_ethane_dew_bubble.csv"), "0.15, 0.5"),
        ((*BUILT_IN, "--fit", "examples/methane_ethane_critical_locus.csv"), "found no dew"),
    ],
)
def test_a_mistake_gives_one_message(cli, monkeypatch, project_root, arguments, message):
    monkeypatch.chdir(project_root)
    code, out, err = cli(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_the_report_redraws_the_figures_and_finds_the_papers_range_of_psi():
    from gibbsmith.report.isopleres import _methane_pentane, section

    captions = " ".join(block.caption for block in section().blocks if isinstance(block, Plot))
    assert all(name in captions for name in ("Fig. 1", "Figs. 2 and 3", "Fig. 4"))
    assert _methane_pentane().positive_psi_ranges()[0][0] == approx(8e-4, rel=0.2)


def test_titled_tables_with_a_phase_column_are_not_pooled(cli, tmp_path):
    curve = gs.BinaryMixture.load("methane-ethane", x=0.5).envelope(points=12)
    lines = []
    for title, shift in (("A + B", 0), ("A + C", 9)):
        lines += [title, "T (K),p (Pa),phase"]
        for T, p, omega in list(zip(curve.T, curve.p, curve.omega, strict=True))[4:-4]:
            lines.append(f"{T + shift},{p},{'dew' if omega < 0 else 'bubble'}")
    (path := tmp_path / "two.csv").write_text("\n".join(lines))
    command = ["isopleres", "methane-ethane", "--x", "0.5", "--fit", path, "--json"]
    code, _, err = cli(*command)
    assert code == 2
    assert "--system" in err
    fit = json.loads(cli(*command, "--system", "A + B")[1])["fit"]
    assert fit["points"] == 15
    assert fit["rms"]["T"] < 0.01
