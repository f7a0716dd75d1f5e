"""Reading a long table, against NumPy's reader, which knows no headers, units or bad cells."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import gibbsmith as gs
from benchmarks.timing import Comparison, in_turns

ROWS = 100_000
# The work, the format of a row, and the ratio that we aim at.
TABLES = [
    ("A row of a plain table", "%.3f,%.5f,%.2f", 0.1),
    ("The same, with a column of text", "%.3f,%.5f,%.2f,liquid", None),
]


def cases() -> Iterator[Comparison]:
    values = np.random.default_rng(0).uniform((100, 1, 10), (400, 9, 900), (ROWS, 3))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for work, row, aim in TABLES:
            header = "T/K,p/MPa,rho/(kg/m3)" + ",phase" * (not aim)
            np.savetxt(path, values, fmt=row, header=header, comments="")
            peer = partial(np.loadtxt, path, delimiter=",", skiprows=1, usecols=range(3))
            ours, theirs = in_turns((partial(gs.read, path), ROWS), (peer, ROWS), repeats=3)
            yield Comparison(work, ours, "`np.loadtxt`", theirs, aim)
