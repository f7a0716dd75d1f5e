"""``gibbsmith verify`` on a user's file."""

import json
import re
import subprocess
import sys
from html.parser import HTMLParser

import pytest

HEADER = "import sympy as sp\nfrom gibbsmith_derive import Claim\nx = sp.Symbol('x')\n"


@pytest.fixture
def paper(tmp_path):
    def write(body):
        path = tmp_path / "mine.py"
        path.write_text(HEADER + body, "utf-8")
        return path

    return write


def test_the_example(cli, project_root):
    example = project_root / "examples" / "my_paper.py"
    code, out, _ = cli("verify", example, "--json")
    found = {each["equation"]: each for each in json.loads(out)}
    assert code == 0
    assert {each["paper"] for each in found.values()} == {"my_paper"}
    others = {"1": "definition", "4": "differs", "5": "approximates"}
    assert {k: each["verdict"] for k, each in found.items() if each["verdict"] != "holds"} == others
    code, out, _ = cli("verify", example, "--strict")
    assert code == 1
    assert "Repair: change the sign of 2*a*rho." in out


def test_strict_passes_what_does_not_differ_and_json_stands_alone(cli, paper):
    file = paper("print('hello')\nclaims = [Claim('1', x, sp.sin(x), limit={x: 0})]")
    code, out, err = cli("verify", file, "--strict", "--json")
    assert (code, json.loads(out)[0]["verdict"], err) == (0, "approximates", "hello\n")


MIXED = """
claims = [
    Claim("1", r"\\frac{x}{<b>}", x), Claim("2", x, x, domian={}), 7, Claim.number("4", 1.5, x),
    Claim("5", sp.sqrt(-x**2 - 1), sp.sqrt(-x**2 - 2)), Claim("6", "2x", x + x),
]
"""


def test_a_malformed_claim_does_not_stop_the_rest(cli, paper, tmp_path):
    code, out, err = cli("verify", paper(MIXED), "--json", "--html", tmp_path / "page.html")
    found = json.loads(out)
    assert (code, [each["verdict"] for each in found]) == (0, ["malformed"] * 5 + ["holds"])
    assert "domian" in found[1]["evidence"]
    assert "not checked: '1', '2'" in err
    assert "<b>" not in (tmp_path / "page.html").read_text("utf-8")
    assert cli("verify", paper(MIXED), "--strict")[0] == 1


def test_what_changes_a_result_comes_first(cli, paper):
    body = "claims = [Claim('1', x - 1, x + 1), Claim.number('2', '2.9', sp.pi, about='pi')]"
    lead = cli("verify", paper(body))[1].partition("Evidence")[0]
    assert "Printed 2.9 for 3.14: 7.7 % too small." in lead
    assert "one small edit: 1" in lead


def test_each_claim_is_a_case_of_pytest(paper, tmp_path):
    file = paper(MIXED + "claims = [claims[0], claims[5], Claim('7', x, -x), Claim('8', x, -x)]")
    test = f"test = claim_tests({str(file)!r}, differs=['8'])"
    (tmp_path / "test_it.py").write_text(
        f"from gibbsmith_derive import claim_tests\n{test}", "utf-8"
    )
    command = [sys.executable, "-m", "pytest", "-v", "--disable-plugin-autoload", "test_it.py"]
    out = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    outcomes = dict(re.findall(r"::test\[(\d)\] (PASSED|FAILED)", out))
    assert outcomes == {"1": "FAILED", "6": "PASSED", "7": "FAILED", "8": "PASSED"}


def test_a_users_text_stays_text(cli, paper, tmp_path):
    text = "<b>bold</b> & [red]"
    file = paper(
        f"text = {text!r}\ny, f = sp.Symbol(text), sp.Function(text)\n"
        "claims = [Claim(text, x - y * f(x), x + y * f(x), about=text, note=text),\n"
        "          Claim.unreadable(text, text, y)]"
    )
    code, out, _ = cli("verify", file, "--html", tmp_path / "page.html")
    assert code == 0
    assert text in out
    tags, texts, parser = set(), [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed((tmp_path / "page.html").read_text("utf-8"))
    assert "math" in tags
    assert "b" not in tags
    assert text in texts


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("", "must define a list of claims"),
        ("claims = []", "must define a list of claims"),
        ("claims = [x]", "entry 1 of claims is of type Symbol"),
        ("claims = [", "line 4"),
        ("claims = [Claim('7b', x, y)]", "NameError"),
        ("claims = [Claim('7b', 'y', x)]", "claim '7b'"),
        ("raise SystemExit", "called exit()"),
    ],
)
def test_a_faulty_file_gives_one_message(cli, paper, body, message):
    code, out, err = cli("verify", paper(body))
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rykow"], "one of belyakov, kulikov, rykov, boytsova"),
        (["absent.py"], "cannot read"),
        (["paper.pdf"], "not a Python file"),
        (["--time-limit", "nan"], "zero or more seconds"),
        (["--html", "my_paper.py"], "ending in .html"),
    ],
)
def test_a_faulty_command_gives_one_message(cli, arguments, message):
    code, _, err = cli("verify", *arguments)
    assert code == 2
    assert message in err
