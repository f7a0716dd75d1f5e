"""Very large arrays, and the time to a first result in a new process."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np

import gibbsmith as gs
from benchmarks.argon import EXAMPLE, one_phase_states
from benchmarks.timing import Comparison, seconds_per_item

# From the model to a state below Tc, which needs the dome. Imports count, except CoolProp's.
FIRST_RESULT = """
import sys, time, runpy, CoolProp
start = time.perf_counter()
import gibbsmith
fluid = gibbsmith.Fluid.from_model(runpy.run_path(sys.argv[1])[sys.argv[2]])
fluid.state(T=0.9 * fluid.critical_point().T, rho=1.0).cp
print(time.perf_counter() - start)
"""


def cases() -> Iterator[Comparison]:
    yield from _large_arrays()
    commands = {
        "ours": ["-m", "gibbsmith", "props", "argon", "--T", "149", "--rho", "800"],
        "peer": ["-c", "import CoolProp"],
    }
    seconds = {
        side: seconds_per_item(partial(_python, arguments), repeats=3)
        for side, arguments in commands.items()
    }
    yield Comparison(
        "`gibbsmith props`, warm", seconds["ours"], "`import CoolProp`", seconds["peer"], 1
    )
    for name in ("argon", "co2", "water"):
        with tempfile.TemporaryDirectory() as cache:
            arguments = ["-c", FIRST_RESULT, str(EXAMPLE), f"reference_{name}"]
            for label, limit in (("first time", 30), ("from the cache", 2)):
                taken = float(_python(arguments, GIBBSMITH_CACHE=cache))
                work = f"`reference_{name}` to its first result, {label}"
                yield Comparison(work, taken, "the limit", limit, 1)


def _python(arguments: list[str], **variables: str) -> str:
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, env=os.environ | variables, text=True)


def _large_arrays() -> Iterator[Comparison]:
    argon = gs.Fluid.load("argon")
    few = one_phase_states(argon, 10**6)
    many = [np.tile(values, 10) for values in few]
    yield Comparison(
        "10⁷ states of `argon`",
        seconds_per_item(partial(argon.state, *many)),
        "12 times 10⁶ states",
        12 * seconds_per_item(partial(argon.state, *few), repeats=15),
        1,
    )
    tracemalloc.start()
    argon.state(*many)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    allowed = 2 * (2 + 4) * many[0].nbytes
    yield Comparison("Their peak memory", peak, "twice the inputs and outputs", allowed, 1, "B")
