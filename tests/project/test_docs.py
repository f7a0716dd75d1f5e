"""Every example in the docs and in ``--help`` runs, in a folder with a copy of examples/.

A block that starts with ``# file: NAME`` is written to that file. In a shell block, the
lines that call gibbsmith are run.
"""

import re
import runpy
from pathlib import Path

import pytest

from gibbsmith.cli.main import COMMANDS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(python|sh)", p.read_text())], ids=lambda p: p.name
)
def test_the_examples_of_a_page_run(page, run_page, monkeypatch):
    if re.search(r"gs\.Mixture|components=\[", page.read_text()):  # its solvers compile only once
        monkeypatch.setenv("GIBBSMITH_BACKEND", "numba")
    assert run_page(page) > 0


@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_of_a_command_runs(command, cli, run_commands):
    code, text, _ = cli(command, "--help")
    assert (code, "--json" in text) == (0, True)
    assert run_commands(text.partition("Example:")[2].partition("Options:")[0]) > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_is_up_to_date():
    script = runpy.run_path(ROOT / "scripts" / "write_reference.py")
    assert script["PAGE"].read_text() == script["page"](), "run scripts/write_reference.py"
