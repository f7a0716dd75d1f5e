"""Nothing is lost, and text stays text."""

import csv
import os
import subprocess
import sys

import pytest

import gibbsmith as gs
from gibbsmith._files import write_atomically
from gibbsmith.cli.output import write_csv
from gibbsmith.report.blocks import Heading, Paragraph, Section, Table
from gibbsmith.report.page import render


def test_ctrl_c_during_a_write_leaves_the_old_file(tmp_path, monkeypatch, cli):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    old = '"T, K","rho, kg/m3","p, Pa"\nold'
    path = write_atomically(tmp_path / "table.csv", old)
    monkeypatch.setattr(os, "fsync", interrupt)
    code, _, error = cli("props", "argon-published", "--csv", path, "--force")
    assert (code, "Traceback" in error) == (130, False)
    assert [file.read_text() for file in tmp_path.iterdir()] == [old]


@pytest.mark.parametrize(("name", "message"), [("missing/a.json", "is missing"), ("", "a folder")])
def test_an_unwritable_output_is_named(tmp_path, name, message):
    with pytest.raises(gs.DataError, match=message):
        gs.Fluid.load("argon-published").save(tmp_path / name)


@pytest.mark.parametrize(
    "content", [b"", b"\xff\x00\x01", b"[1]", b'{"format": "gibbs', b"[" * 10**5]
)
def test_a_file_that_is_no_model(tmp_path, content):
    (tmp_path / "model.json").write_bytes(content)
    with pytest.raises(gs.DataError, match=r"not a (gibbsmith )?model file"):
        gs.Fluid.load(tmp_path / "model.json")


def test_save_spares_a_table(tmp_path):
    measured = tmp_path / "measured.csv"
    measured.write_text("T/K,p/MPa\n150,4.7\n")
    with pytest.raises(gs.DataError, match="not a saved model"):
        gs.Fluid.load("argon").save(measured)
    assert measured.read_text() == "T/K,p/MPa\n150,4.7\n"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_on_stdout():
    command = [sys.executable, "-m", "gibbsmith", "props", "argon", "--json"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: [Errno 28] No space left on device\n")


def test_csv_cells_are_not_formulas(tmp_path):
    write_csv(tmp_path / "a.csv", ["=name"], [['@x,"y"'], [-1.5]])
    with (tmp_path / "a.csv").open() as stream:
        assert list(csv.reader(stream)) == [["'=name"], ['\'@x,"y"'], ["-1.5"]]


def test_the_report_escapes_text():
    text = '<script>"&'
    page = render([Section(text, [Heading(text), Paragraph(text), Table(text, [text], [[text]])])])
    assert "<script>" not in page
    assert page.count("&lt;script&gt;") == 6
