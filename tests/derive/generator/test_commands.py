"""``generate`` and ``regenerate``."""

import json
import os
import shutil
import subprocess
import sys

import pytest

MODEL = """from gibbsmith_derive import helmholtz
from sympy import log
@helmholtz
def gas(T, rho, *, R):
    return R * T * log(rho)
"""


def test_an_edited_potential_is_stale_and_then_changes_the_results(project_root, tmp_path):
    roots = [tmp_path / name for name in ("derivations", "generated", "runtime")]
    for root in roots:
        shutil.copytree(project_root / root.name, root, ignore=shutil.ignore_patterns("*.nb?"))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, roots))}

    def gibbsmith(*arguments):
        command = [sys.executable, "-m", "gibbsmith", *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    source = roots[0] / "gibbsmith_derive" / "models" / "rykov.py"
    source.write_text(source.read_text().replace("+ A2 * tau**2", "+ 2 * A2 * tau**2"))
    check = gibbsmith("regenerate", "rykov", "--check")
    assert check.returncode == 1
    assert "+++ rykov.py (new)" in check.stdout
    assert gibbsmith("regenerate", "rykov").returncode == 0
    state = gibbsmith("props", "argon-published", "--T", "152", "--rho", "600", "--json")
    added = -4863400 * 9.5150545208853 * (152 / 150.66 - 1) ** 2
    assert json.loads(state.stdout)["p"] == pytest.approx(5153442.153 + added, rel=1e-9)


@pytest.mark.parametrize("seed", ["1", "12345"])
def test_the_output_does_not_depend_on_hashing(seed):
    command = [sys.executable, "-m", "gibbsmith", "regenerate", "--check"]
    done = subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True)
    assert done.returncode == 0, done.stdout[-2000:]


def test_generate_writes_each_language(cli, tmp_path):
    (tmp_path / "models.py").write_text(MODEL)
    out = tmp_path / "new" / "folder"
    languages = "numpy,c,Fortran, latex"
    code, text, _ = cli(
        "generate", tmp_path / "models.py", "--out", out, "--lang", languages, "--json"
    )
    assert code == 0
    assert sorted(json.loads(text)["written"]) == sorted(map(str, out.iterdir()))
    assert {path.suffix for path in out.iterdir()} == {".py", ".c", ".h", ".f90", ".tex"}
    assert "double gas_pressure(double T, double rho, double R);" in (out / "gas.h").read_text()


def test_generate_never_overwrites_a_users_file(cli, tmp_path):
    (tmp_path / "gas.py").write_text(MODEL)
    code, _, error = cli("generate", tmp_path / "gas.py", "--out", tmp_path)
    assert (code, (tmp_path / "gas.py").read_text()) == (2, MODEL)
    assert "is one of the inputs" in error


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MODEL, ["--lang", "cobol"], "unknown language 'cobol'"),
        ("x = 1", [], "no function marked"),
        ("def f(:", [], "line 1"),
        (MODEL.replace("sympy", "math"), [], "sympy"),
        (None, [], "cannot read"),
    ],
)
def test_generate_names_the_mistake(cli, tmp_path, text, options, message):
    if text is not None:
        (tmp_path / "models.py").write_text(text)
    code, _, error = cli("generate", tmp_path / "models.py", "--out", tmp_path / "out", *options)
    assert code == 2
    assert message in error
    assert not (tmp_path / "out").exists()
