"""What a new user meets: their own model in each command, notebooks, and shared options."""

import json
import runpy
import shlex
from contextlib import contextmanager

import numpy as np
import pytest
import typer.main
from sympy import symbols

import gibbsmith as gs
from gibbsmith.cli.main import _build_app
from gibbsmith.fitting.solution import Estimate
from gibbsmith.mixture.solvers import compiling
from gibbsmith.mixture.substances import match
from gibbsmith_derive import Claim

MODELS = """
from sympy import log
from gibbsmith_derive import PerComponent, helmholtz, mixture_helmholtz, total

@helmholtz
def mine(T, rho, *, a, b, R=188.55):
    return R * T * (log(rho / (1 - b * rho)) - 8 * log(T)) - a * rho

@mixture_helmholtz
def spheres(T, rho_molar, x, *, b: PerComponent):
    return -log(1 - rho_molar * total(lambda i: x[i] * b[i]))
"""


@pytest.fixture
def models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numpy")
    (tmp_path / "eos.py").write_text(MODELS)
    return runpy.run_path("eos.py")


def test_a_fluid_saved_from_ones_own_model_is_evaluated_and_exported(cli, models):
    gs.Fluid.from_model(models["mine"], a=400, b=2e-3).save("fitted.json")
    p = pytest.approx(188.55 * 400 * 100 / 0.8 - 400 * 100**2, rel=1e-12)
    state = "props", "fitted.json", "--T", 400, "--rho", 100, "--json"
    assert "--model FILE.py" in cli(*state)[2]
    assert json.loads(cli(*state, "--model", "eos.py:mine")[1])["p"] == p
    assert cli("generate", "fitted.json", "--model", "eos.py:mine", "--lang", "numpy")[0] == 0
    assert runpy.run_path("fitted.py")["pressure"](400.0, 100.0) == p


def test_a_mixture_saved_from_ones_own_model_is_flashed(cli, models):
    gs.Mixture.from_model(models["spheres"], z=[0.5, 0.5], b=[2e-5, 4e-5]).save("gas.json")
    state = "flash", "gas.json", "-T", 300, "-p", 1e6, "--json"
    assert "--model FILE.py" in cli(*state)[2]
    found = json.loads(cli(*state, "--model", "eos.py")[1])
    assert found["rho_molar"] == pytest.approx(1 / (8.314462618 * 300 / 1e6 + 3e-5))


@pytest.mark.parametrize(
    ("name", "cas"), [("Hexanes", "110-54-3"), ("Decanes", "124-18-5"), ("MCP", "96-37-7")]
)
def test_a_laboratorys_names_find_the_hydrocarbon(name, cas):
    pytest.importorskip("chemicals")
    assert match(name).cas == cas


def test_inspect_shows_a_gas_analysis_as_one(cli, tmp_path):
    file = tmp_path / "made_up.csv"
    file.write_text("Component,Mole %\nH2S,<0.01\nMethane,90\nEthane,10\nTotal,100\n")
    assert "an analysis" in cli("inspect", file)[1]
    found = json.loads(cli("inspect", file, "--json")[1])["analysis"]
    assert found == {
        "names": ["H2S", "Methane", "Ethane"],
        "fractions": [0, 0.9, 0.1],
        "basis": "mole",
    }


def test_the_advice_on_a_cut_can_be_pasted_into_a_shell():
    with pytest.raises(gs.DataError) as error:
        match("Heptanes plus")
    advice = str(error.value).partition("(")[2].partition(")")[0]
    assert shlex.split(advice) == ["--substance", "Heptanes plus=octane"]


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (r"Z \equiv \frac{pv}{RT} = \frac{v}{v-b}", "holds"),
        (r"Z \equiv \frac{pv}{RT} = \frac{v}{v+b}", "differs"),
    ],
)
def test_a_left_side_may_be_a_definition(text, verdict):
    v, b = symbols("v b", positive=True)
    assert Claim("1", text, v / (v - b), {v: (2, 3), b: (0, 1)}).check().verdict == verdict


def test_notebooks_show_tables_in_which_text_stays_text(tmp_path):
    (tmp_path / "data.csv").write_text("T (K),p (Pa)\n301.5,1e5\n302.5,2e5\n")
    x = symbols("x")
    for shown, expected in [
        (gs.Fluid.load("argon"), "<td>Tc</td>"),
        (Estimate(2.0, 0.25, 1.5, 2.5), "<td>low</td><td>1.5</td>"),
        (gs.SolidLiquid([gs.Solid("<b>", 300, 1e4), gs.Solid("c", 320, 2e4)]), "&lt;b&gt; + c"),
        (gs.Liquid.from_model("rsm", alpha=1.25), "1.25"),
        (gs.read(tmp_path / "data.csv")[0], "<td>301.5</td>"),
        (gs.CriticalPoints([], {"<b>": "too few"}, frozenset()), "<td>&lt;b&gt;</td>"),
        (Claim("<b>", x + x, 2 * x).check(), "<td>&lt;b&gt;</td><td>holds</td>"),
    ]:
        assert expected in shown._repr_html_()


def test_compiling_a_solver_shows_progress(monkeypatch):
    under_way = []

    @contextmanager
    def progress(task):
        under_way.append(task)
        yield
        under_way.pop()

    monkeypatch.setattr(compiling, "progress", progress)
    monkeypatch.setattr(compiling, "_ENTRIES", {})
    monkeypatch.setattr(compiling, "_compiled", lambda *_: lambda work, seen=(*under_way,): seen)
    assert "Compiling" in compiling.run(len, np.zeros(1))[0]


def test_commands_share_their_option_names():
    for command in typer.main.get_command(_build_app([])).commands.values():
        flags = {flag for option in command.params for flag in option.opts}
        assert "--json" in flags
        for one, other in ("--T", "-T"), ("--p", "-p"), ("--start", "--parameter"):
            assert one not in flags or other in flags, command.name
        assert "--locus" not in flags or "--csv" in flags
