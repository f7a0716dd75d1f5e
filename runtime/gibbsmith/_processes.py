"""Share a command's independent tasks among the processors."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import TypeVar

from gibbsmith._kernels.threads import thread_limit

Outcome = TypeVar("Outcome")


def in_processes(
    tasks: Mapping[str, Callable[[], Outcome]], step: Callable[[str], None]
) -> dict[str, Outcome]:
    """Each task's outcome, by its label. They start in the given order, so put long ones first.

    The tasks must pickle. A program that calls this needs a guard on ``__main__``.
    """
    done: dict[str, Outcome] = {}
    workers = min(thread_limit(), len(tasks))
    if workers > 1 and multiprocessing.parent_process() is None:
        # Where processes cannot be had, or one is killed, what is left is done here.
        with suppress(BrokenProcessPool, NotImplementedError, OSError):
            _in_pool(tasks, workers, step, done)
    for label, task in tasks.items():
        if label not in done:
            step(label)
            done[label] = task()
    return {label: done[label] for label in tasks}


def _in_pool(
    tasks: Mapping[str, Callable[[], Outcome]],
    workers: int,
    step: Callable[[str], None],
    done: dict[str, Outcome],
) -> None:
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker)
    try:
        labels = {pool.submit(task): label for label, task in tasks.items()}
        step(", ".join(list(tasks)[:workers]))
        for future in as_completed(labels):
            done[labels[future]] = future.result()
            step(", ".join([label for label in tasks if label not in done][:workers]))
    except BaseException:
        for process in multiprocessing.active_children():
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the command's to handle
    os.environ["GIBBSMITH_THREADS"] = "1"
