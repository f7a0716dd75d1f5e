import importlib
import re
import shlex
import shutil
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def run_commands(cli, project_root, tmp_path, monkeypatch):
    shutil.copytree(project_root / "examples", tmp_path / "examples")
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


@pytest.fixture
def run_page(run_commands):
    def run(page):
        namespace, blocks = {"__name__": "__main__"}, BLOCK.findall(page.read_text())
        for language, text in blocks:
            if file := re.match(r"# file: (\S+)", text):
                Path(file[1]).write_text(text)
            elif language == "python":
                importlib.invalidate_caches()
                exec(compile(text, page.name, "exec"), namespace)
            elif language == "sh":
                run_commands(text)
        return len(blocks)

    return run
