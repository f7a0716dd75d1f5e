"""Time two ways of doing the same work, within one run."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    """Seconds per item for gibbsmith and for a peer, and the ratio that we aim at."""

    work: str
    ours: float
    peer_name: str = ""
    peer: float | None = None
    at_least: float | None = None
    unit: str = "s"  # or "B", where the two figures are sizes


def seconds_per_item(work: Callable[[], object], items: int = 1, repeats: int = 5) -> float:
    """The best of several runs after one to warm up, since noise only ever adds time."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times) / items
