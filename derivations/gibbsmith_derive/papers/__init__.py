"""What the four papers print, as claims against the models that feed the generator."""

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any

import sympy.core.random

from gibbsmith._processes import in_processes
from gibbsmith.errors import SolveError
from gibbsmith_derive.verify.deadline import within
from gibbsmith_derive.verify.paper import Paper

NAMES = ("belyakov", "kulikov", "rykov", "boytsova")
# Two halves of the work. The first two papers share a derivation, so they stay together.
_SHARES = (("belyakov", "kulikov"), ("rykov", "boytsova"))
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
    shares = tasks(names, time_limit)
    if len(shares) < 2:
        return _check(names, time_limit, step)
    return in_order(names, in_processes(shares, step).values())


def tasks(names: Sequence[str], time_limit: float) -> dict[str, Callable[[], Any]]:
    """The checks as independent tasks, by their labels."""
    shares = ([name for name in names if name in share] for share in _SHARES)
    return {" and ".join(share): partial(_check, share, time_limit) for share in shares if share}


def in_order(names: Sequence[str], outcomes: Iterable[Any]) -> list[dict[str, Any]]:
    """The papers in the outcomes of ``tasks``."""
    done = {paper["name"]: paper for outcome in outcomes for paper in outcome}
    return [done[name] for name in names]


def _check(
    names: Sequence[str], time_limit: float, step: Callable[[str], None] = lambda _: None
) -> list[dict[str, Any]]:
    with _collecting_rarely():
        return [load(name).check(time_limit, step) for name in names]


@contextmanager
def _collecting_rarely() -> Iterator[None]:
    """SymPy makes millions of small objects that are never garbage, and each scan costs time."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
