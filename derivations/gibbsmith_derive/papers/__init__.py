"""What the four papers print, as claims against the models that feed the generator."""

import gc
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

import sympy.core.random

from gibbsmith.errors import SolveError
from gibbsmith_derive.verify.deadline import within
from gibbsmith_derive.verify.paper import Paper

NAMES = ("belyakov", "kulikov", "rykov", "boytsova")
# Half of the work. The other two papers share a derivation, so they stay together.
_IN_A_SECOND_PROCESS = ("rykov", "boytsova")
_SECONDS_TO_DERIVE = 30


def load(name: str) -> Paper:
    """One of ``NAMES``. Its claims are derived here, and not yet checked."""
    module = import_module(f"{__name__}.{name}")
    # SymPy factors polynomials by a random method, which an unlucky draw stalls for good. The
    # result is the same for every draw that ends.
    for attempt in range(1, 5):
        sympy.core.random.seed(attempt)
        if paper := within(_SECONDS_TO_DERIVE * attempt, module.paper):
            return paper
    raise SolveError(f"SymPy did not finish deriving the claims of {name}")


def check(
    names: Sequence[str], time_limit: float, step: Callable[[str], None] = lambda _: None
) -> list[dict[str, Any]]:
    """``Paper.check`` of each, on two processors where there are two and both would have work."""
    apart = [name for name in names if name in _IN_A_SECOND_PROCESS]
    if len(apart) == len(names) or (os.cpu_count() or 1) < 2:
        apart = []
    with _collecting_rarely(), _second_process(apart, time_limit) as wait:
        done = {name: load(name).check(time_limit, step) for name in names if name not in apart}
        step(", ".join(apart))
        done |= {paper["name"]: paper for paper in wait()}
        # Whatever the second process failed at is done here, where its error can be seen.
        return [done.get(name) or load(name).check(time_limit, step) for name in names]


@contextmanager
def _second_process(names: Sequence[str], time_limit: float) -> Iterator[Callable[[], list[Any]]]:
    """Yield a function that waits for its papers, and returns none if it failed."""
    command = [sys.executable, "-P", "-m", __name__, str(time_limit), *names]
    process = None
    with ExitStack() as stack:
        if names:
            with suppress(OSError):
                process = subprocess.Popen(
                    command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
                )
                stack.enter_context(process)
                stack.callback(process.kill)

        def wait() -> list[Any]:
            output = process.communicate()[0] if process else b""
            try:
                return json.loads(output)
            except ValueError:
                return []

        yield wait


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """SymPy makes millions of small objects that are never garbage, and each scan costs time."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
