"""Share a large array among threads. The kernels release the GIL."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from gibbsmith.errors import InputError

# Points per piece: its inputs and outputs stay in cache for the checks that follow the kernel.
PIECE = 15_000
# Below this, starting a thread costs more than it saves.
_POINTS_PER_THREAD = 8 * PIECE

Outcome = TypeVar("Outcome")


def thread_limit() -> int:
    """GIBBSMITH_THREADS, else the limit set for Numba or OpenMP, else the cores we may use."""
    setting = os.environ.get("GIBBSMITH_THREADS")
    if setting and not (setting.isdecimal() and int(setting) > 0):
        raise InputError(f"GIBBSMITH_THREADS must be a positive whole number, not {setting!r}")
    for name in ("GIBBSMITH_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        if os.environ.get(name, "").isdecimal():
            return max(int(os.environ[name]), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_pieces(size: int, work: Callable[[int, int], Outcome]) -> list[Outcome]:
    """``work(first, last)`` for each piece of ``range(size)``, with the outcomes in order."""
    if size <= PIECE:
        return [work(0, size)]

    def run(starts: range) -> list[Outcome]:
        return [work(first, min(first + PIECE, size)) for first in starts]

    starts = range(0, size, PIECE)
    threads = min(thread_limit(), size // _POINTS_PER_THREAD)
    if threads < 2:
        return run(starts)
    outcomes = run(starts[:1])  # alone, as it may have a kernel to compile
    share = -(-(len(starts) - 1) // threads)
    shares = [starts[first : first + share] for first in range(1, len(starts), share)]
    # A pool of its own for each call is cheap, and leaves no thread behind to upset a fork.
    with ThreadPoolExecutor(len(shares) - 1) as pool:
        others = pool.map(run, shares[1:])
        outcomes += run(shares[0])
        return outcomes + [outcome for rest in others for outcome in rest]
