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
from benchmarks.timing import Comparison, in_turns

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
    ours, peer = in_turns(
        (partial(_python, ["-m", "gibbsmith", "props", "argon", "--T", "149", "--rho", "800"]), 1),
        (partial(_python, ["-c", "import CoolProp"]), 1),
        repeats=3,
    )
    yield Comparison("`gibbsmith props`, warm", ours, "`import CoolProp`", peer, 1)
    for name in ("argon", "co2", "water"):
        with tempfile.TemporaryDirectory() as cache:
            arguments = ["-c", FIRST_RESULT, str(EXAMPLE), f"reference_{name}"]
            first, *later = (float(_python(arguments, GIBBSMITH_CACHE=cache)) for _ in range(4))
        work = f"`reference_{name}` to its first result"
        yield Comparison(f"{work}, first time", first, "the limit", 30, 1)
        yield Comparison(f"{work}, from the cache", min(later), "the limit", 2, 1)


def _python(arguments: list[str], **variables: str) -> str:
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, env=os.environ | variables, text=True)


def _large_arrays() -> Iterator[Comparison]:
    argon = gs.Fluid.load("argon")
    few = one_phase_states(argon, 10**6)
    many = [np.tile(values, 10) for values in few]
    large, small = in_turns((partial(argon.state, *many), 1), (partial(argon.state, *few), 1))
    yield Comparison("10⁷ states of `argon`", large, "12 times 10⁶ states", 12 * small, 1)
    tracemalloc.start()
    argon.state(*many)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    allowed = 2 * (2 + 4) * many[0].nbytes
    yield Comparison("Their peak memory", peak, "twice the inputs and outputs", allowed, 1, "B")
