"""Time two ways of doing the same work, within one run."""

import time
from collections.abc import Callable
from dataclasses import dataclass

Work = Callable[[], object]


@dataclass(frozen=True)
class Comparison:
    """Seconds per item for gibbsmith and for a peer, and the ratio that we aim at."""

    work: str
    ours: float
    peer_name: str = ""
    peer: float | None = None
    at_least: float | None = None
    unit: str = "s"  # or "B", where the two figures are sizes


def seconds_per_item(work: Work, items: int = 1, repeats: int = 5) -> float:
    """The time of one piece of work that has no peer."""
    return in_turns((work, items), repeats=repeats)[0]


def in_turns(*sides: tuple[Work, int], repeats: int = 15) -> list[float]:
    """Seconds per item for each pair of work and its number of items.

    Noise only ever adds time, so each side gets its best run, after one to warm up. They take
    turns, so that a busy spell on the machine does not fall on one side alone.
    """
    times = [[_seconds(work) / items for work, items in sides] for _ in range(1 + repeats)]
    return [min(side) for side in zip(*times[1:], strict=True)]


def _seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
