"""No command replaces a file that it did not write."""

import os
import shutil
import subprocess
import sys
from importlib import import_module

import pytest
import typer

import gibbsmith as gs
from gibbsmith.cli.main import COMMANDS, _build_app
from gibbsmith.cli.overwriting import output_options

MINE = "T/K,p/MPa\n150,4.7\n"
PROPS = ("props", "argon-published", "--T", 149)
SOLIDS = ("liquidus", "--solid", "a:Tm=262,Hfus=2209", "--solid", "b:Tm=305,Hfus=42700")


def every_output_option():
    for name in COMMANDS:
        function = import_module(f"gibbsmith.cli.{name.replace('-', '_')}").command
        parameters = typer.main.get_command(_build_app([name])).commands[name].params
        # The refusal comes before any input is looked at, so what is required may be anything.
        required = [
            word
            for each in parameters
            if each.required
            for word in [each.opts[0]] * each.opts[0].startswith("-") + ["1"] * max(each.nargs, 1)
        ]
        for key in output_options(function):
            flag = next(each.opts[0] for each in parameters if each.name == key)
            yield pytest.param([name, *required, flag], id=f"{name} {flag}")


@pytest.mark.parametrize("line", list(every_output_option()))
def test_every_output_option_spares_a_foreign_file(cli, tmp_path, line):
    if line[0] == "generate":
        line, names = ["generate", "nrtl", "--lang", "c", "--out", tmp_path], ["nrtl.h"]
    else:
        endings = ["pdf", "png"] if "--plot" in line else ["csv", "json", "html", "txt"]
        names = [f"mine.{ending}" for ending in endings]
    for name in names:
        (tmp_path / name).write_text(MINE)
        code, _, error = cli(*line, *[tmp_path / name] * (line[-1] != tmp_path))
        assert (code, "add --force" in error) == (2, True), error
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == dict.fromkeys(
        names, MINE
    )


def test_the_options_are_found():
    found = {case.id for case in every_output_option()}
    assert {"reproduce --out", "verify --html", "critical-point --locus", "props --plot"} <= found
    assert not {"isopleres --locus", "isopleres --fit"} & found


@pytest.mark.parametrize(
    "line", [(*PROPS, "--csv", "a.csv"), (*PROPS, "--plot", "a.pdf"), (*SOLIDS, "--out", "a.model")]
)
def test_force_and_then_reruns(cli, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    (tmp_path / line[-1]).write_text(MINE)
    assert [cli(*line, *more)[0] for more in ([], ["--force"], [])] == [2, 0, 0]
    assert (tmp_path / line[-1]).read_bytes() != MINE.encode()


def test_a_table_is_ours_until_it_is_edited(cli, tmp_path):
    table, copy = tmp_path / "a.csv", tmp_path / "copy.csv"
    table.touch()
    assert cli(*PROPS, "--csv", table)[0] == 0
    shutil.copyfile(table, copy)
    assert cli("props", "argon-published", "--csv", copy)[0] == 0
    table.write_text(table.read_text() + "150,4.7\n")
    assert cli(*PROPS, "--csv", table)[0] == 2


def test_a_model_is_ours_without_a_record_and_a_mention_is_not(cli, tmp_path):
    gs.Fluid.load("argon").save(tmp_path / "saved.json")
    (tmp_path / "notes.json").write_text('{"made with": "gibbsmith-model"}')
    assert [cli(*SOLIDS, "--out", tmp_path / n)[0] for n in ("saved.json", "notes.json")] == [0, 2]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_force_never_replaces_an_input_under_another_name(cli, tmp_path, link):
    gs.Fluid.load("argon").save(model := tmp_path / "argon.json")
    link(model, tmp_path / "ARGON.csv")
    code, _, error = cli("props", model, "--csv", tmp_path / "ARGON.csv", "--force")
    assert (code, "one of the inputs" in error) == (2, True)


def test_force_never_replaces_a_read_only_file(cli, tmp_path):
    assert cli(*PROPS, "--csv", tmp_path / "a.csv")[0] == 0
    (tmp_path / "a.csv").chmod(0o444)
    assert "read-only" in cli(*PROPS, "--csv", tmp_path / "a.csv", "--force")[2]


def test_two_outputs_need_two_files(cli, tmp_path):
    assert (
        "two outputs" in cli(*PROPS, "--csv", tmp_path / "a.svg", "--plot", tmp_path / "a.svg")[2]
    )


@pytest.mark.skipif(not os.path.exists("/dev/stdout"), reason="needs the standard devices")
def test_devices_are_written(cli, tmp_path):
    assert cli(*SOLIDS, "--out", os.devnull)[0] == 0
    with (tmp_path / "log").open("w") as log:
        line = [sys.executable, "-m", "gibbsmith", *map(str, PROPS), "--csv", "/dev/stdout"]
        subprocess.run([*line, "--json"], stdout=log, check=True)
    text = (tmp_path / "log").read_text()
    assert text.startswith('"T, K"') and text.endswith("}\n")
