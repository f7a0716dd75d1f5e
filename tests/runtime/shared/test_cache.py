"""The disk cache only ever saves time."""

import os
import subprocess
import sys

PROGRAM = """
import sys, sympy, gibbsmith
from gibbsmith_derive import helmholtz
factor = float(sys.argv[1])  # not in the model's own text

@helmholtz
def gas(T, rho):
    return factor * T * sympy.log(rho / T)

print(round(gibbsmith.Fluid.from_model(gas).state([3.0], 5.0).p[0], 9))
"""


def start(cache, factor, program=PROGRAM, **variables):
    environment = os.environ | {"GIBBSMITH_CACHE": str(cache), "GIBBSMITH_BACKEND": "", **variables}
    command = [sys.executable, "-W", "error", "-c", program, str(factor)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def result(process):
    return float(process.communicate()[0])


def test_concurrent_processes_a_changed_model_and_damage(tmp_path):
    processes = [start(tmp_path, factor) for factor in (2, 2, 4)]
    assert [result(process) for process in processes] == [30, 30, 60]
    assert len(list(tmp_path.glob("*/gas.py"))) == 2
    assert list(tmp_path.rglob("*.nbc"))
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert result(start(tmp_path, 2)) == 30
    logged = start(tmp_path, 2, NUMBA_DEBUG_CACHE="1").communicate()[0]
    assert "data loaded" in logged  # the damage was repaired, and not only got round
    assert "data saved" not in logged
    for path in tmp_path.glob("*/gas.py"):
        path.write_text(path.read_text().replace("4.0", "5.0"))
    assert result(start(tmp_path, 4, GIBBSMITH_BACKEND="numpy")) == 60


def test_a_cache_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert result(start(tmp_path / "file" / "cache", 2)) == 30


def test_a_disabled_compiler_is_got_round_or_named(tmp_path):
    assert result(start(tmp_path, 2, NUMBA_DISABLE_JIT="1")) == 30
    reporting = "import sys; sys.excepthook = lambda kind, error, trace: print(error)\n" + PROGRAM
    asked = start(tmp_path, 2, reporting, NUMBA_DISABLE_JIT="1", GIBBSMITH_BACKEND="numba")
    assert "NUMBA_DISABLE_JIT" in asked.communicate()[0]


def test_without_numba(tmp_path):
    hidden = "import sys; sys.modules['numba'] = None\n"
    assert result(start(tmp_path, 2, hidden + PROGRAM)) == 30
    assert not list(tmp_path.rglob("*.nbc"))
