import json

import pytest

from gibbsmith.data import limits


def test_example_is_summarised(cli, project_root):
    code, out, err = cli("inspect", project_root / "examples" / "hexafluorobenzene_densities.csv")
    assert (code, err) == (0, "")
    assert "9 points; hexafluorobenzene; liquid + vapor" in out
    assert "doi:10.1007/s10765-006-0092-8" in out
    assert "skipped: column 'No.'" in out


def test_json_has_every_value_and_every_gap(cli, write):
    path = write("Sensor;p\n20;1,5\n21;?\n")
    options = ("--column", "T=Sensor", "--unit", "T=°C", "--unit", "p=bar")
    code, out, _ = cli("inspect", path, "--json", *options)
    (data,) = json.loads(out)["data_sets"]
    assert (code, data["columns"]) == (0, {"T": [293.15, 294.15], "p": [1.5e5, None]})
    assert [item["row"] for item in data["skipped"]] == [3]


def test_text_from_the_file_cannot_drive_the_terminal(cli, write):
    _, out, err = cli(
        "inspect", write("# \x1b[2J\nT (K),system\n300,[red]a\x1b[0m\nx,[red]a\x1b[0m")
    )
    assert "\x1b" not in out + err and "[red]a" in out


BAD_FILES = {
    "it is empty": b" \n",
    "no rows of numbers": b"T (K),p (MPa)\n",
    "a PDF": b"%PDF-1.7",
    "not text": bytes(range(256)),
    "web page": b"<!DOCTYPE html><html></html>",
    "not ThermoML": b"<svg><g/></svg>",
    "a saved gibbsmith model": b'{"format": "gibbsmith-model", "format_version": 1}',
    "not valid JSON": b'{"Compound": [',
    "give --encoding": "Проба,Отсчёт\n1,2\n".encode("cp1251"),
    "not a readable workbook": b"PK\x03\x04 and no more",
    "rows, which is the limit": b"1\n" * (limits.ROWS + 1),
    "columns, which is the limit": b"1," * 2000,
    "characters in one line": b"1" * 200_000,
    "rows of text": b"some words\n" * (limits.TEXT_ROWS + 1),
    "64 levels of nesting": b"<a>" * 100_000,
    "levels of nesting": b"[" * 100_000,
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_bad_file_gives_one_message(cli, write, cause):
    code, out, err = cli("inspect", write(BAD_FILES[cause]))
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_huge_missing_and_folder_paths(cli, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    for name, cause in (("huge.csv", "bytes"), ("absent.csv", "no such file"), ("", "folder")):
        code, _, err = cli("inspect", tmp_path / name)
        assert code == 2 and cause in err


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--unit", "bar", "NAME=VALUE"),
        ("--unit", "p=K", "cannot be converted"),
        ("--column", "pressure=2", "is not a name"),
        ("--molar-mass", "39.948", "g/mol"),
        ("--encoding", "klingon", "not a text encoding"),
        ("--decimal", ";", "decimal mark"),
    ],
)
def test_mistyped_option_is_named(cli, write, option, value, cause):
    code, _, err = cli("inspect", write("T (K),p (MPa)\n300,1\n"), option, value)
    assert code == 2 and cause in err
