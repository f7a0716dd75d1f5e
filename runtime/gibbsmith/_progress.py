"""Show what long work is doing on a terminal, and stay quiet in a pipe."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(task: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that names the current step, beside a spinner on stderr."""
    if not sys.stderr.isatty():
        yield lambda step: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(task)) as status:
        yield lambda step: status.update(Text(f"{task}: {step}"))
