"""Every example in the docs and in ``--help`` runs, in a folder with a copy of examples/.

A block that starts with ``# file: NAME`` is written to that file. In a shell block, the
lines that call gibbsmith are run.
"""

import importlib
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from gibbsmith.cli.main import COMMANDS

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
pytestmark = pytest.mark.filterwarnings("ignore::gibbsmith.GibbsmithWarning")


@pytest.fixture
def run_commands(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numpy")

    def run(text):
        lines = re.findall(r"^\s*gibbsmith (.*)", text.replace("\\\n", " "), re.MULTILINE)
        # The test of the wheel runs reproduce, which takes a while.
        for line in (line for line in lines if not line.startswith("reproduce")):
            code, _, error = cli(*shlex.split(line, comments=True))
            assert code == int("--strict" in line and code == 1), f"gibbsmith {line}\n{error}"
        return len(lines)

    yield run
    plt.close("all")
    for name, module in list(sys.modules.items()):
        if str(tmp_path) in str(vars(module).get("__file__") or vars(module).get("__path__")):
            del sys.modules[name]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=lambda p: p.name
)
def test_the_examples_of_a_page_run(page, run_commands):
    namespace = {"__name__": "__main__"}
    for language, text in BLOCK.findall(page.read_text()):
        if file := re.match(r"# file: (\S+)", text):
            Path(file[1]).write_text(text)
        elif language == "python":
            importlib.invalidate_caches()
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            run_commands(text)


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
