"""Show what long work is doing on a terminal, and stay quiet in a pipe."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Work that is over sooner than this, in seconds, shows nothing.
_DELAY = 0.5


class _Line:
    """One spinner, for all the tasks that are under way, the outermost first."""

    def __init__(self) -> None:
        self.tasks: dict[object, str] = {}
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._thread.start()

    def _show(self) -> None:
        if self._finished.wait(_DELAY):
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("") as status:
            while not self._finished.wait(0.1):
                status.update(Text(" · ".join(list(self.tasks.values()))))

    def close(self) -> None:
        self._finished.set()
        self._thread.join()


_LOCK = threading.Lock()
_lines: list[_Line] = []


@contextmanager
def progress(task: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that names the current step, beside a spinner on stderr. Tasks may nest."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda step: None
        return
    key = object()
    with _LOCK:
        _lines[:] = _lines or [_Line()]
        tasks = _lines[0].tasks
        tasks[key] = task
    try:
        yield lambda step: tasks.update({key: f"{task}: {step}"})
    finally:
        with _LOCK:
            del tasks[key]
            if not tasks:
                _lines.pop().close()
