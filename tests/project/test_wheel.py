"""A wheel built from the sdist is whole, and runs the main job from another folder."""

import json
import os
import re
import subprocess
import sys
import zipfile

import pytest

import gibbsmith


@pytest.fixture(scope="module")
def installed(project_root, tmp_path_factory):
    """The wheel's files, as pip would lay them out."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, project_root]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_every_file_of_the_three_packages(installed, project_root):
    def files(folder):
        found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
        return {path.relative_to(folder) for path in found if path.is_file()}

    for root in ("derivations", "generated", "runtime"):
        (package,) = (project_root / root).glob("gibbsmith*")
        assert files(installed / package.name) == files(package)
        assert (installed / package.name / "py.typed").exists()
    assert len(list(installed.iterdir())) == 4


def test_reproduce(installed, tmp_path):
    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(installed)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True
        )
        assert (done.returncode, done.stderr) == (0, b"")  # quiet in a pipe
        return done.stdout.decode()

    assert run("-c", "import gibbsmith; print(gibbsmith.__file__)").startswith(str(installed))
    result = json.loads(run("-m", "gibbsmith", "reproduce", "--json"))
    page = (tmp_path / result["report"]).read_text(encoding="utf-8")
    assert page.count("<h2>") == len(result["sections"]) == 7
    assert page.count('<img src="data:image/png') >= 8
    assert "<math" in page
    assert not re.search(r'<script|(src|href)="(?!data:|#)', page)


def test_the_version_is_the_same_everywhere(cli, project_root):
    assert cli("--version")[1] == f"gibbsmith {gibbsmith.__version__}\n"
    assert f"\nversion: {gibbsmith.__version__}\n" in (project_root / "CITATION.cff").read_text()
