import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Before NumPy loads: each worker has one core, and BLAS's idle threads would spin on the others.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def project_root():
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """Published data files whose terms do not let the project ship them."""
    folder = Path(os.environ.get("GIBBSMITH_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the published data files are absent: set GIBBSMITH_TEST_DATA to their folder")
    return folder


@pytest.fixture
def cli(capsys):
    """Run a command in this process: ``code, out, err = cli("props", "--T", 152, ...)``."""
    from gibbsmith.cli.main import run

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return (code, *capsys.readouterr())

    return call


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Leave the user's cache of generated models alone."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base  # among the workers
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(
            "GIBBSMITH_CACHE", os.environ.get("GIBBSMITH_TEST_CACHE", str(shared / "cache"))
        )
        yield
