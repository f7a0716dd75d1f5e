"""The critical point of one measured curve. No other library does this, so there is no peer."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import gibbsmith as gs
from benchmarks.timing import Comparison, seconds_per_item

_EXAMPLE = Path(__file__).parents[2] / "examples" / "propanol_pentane_dew_bubble.csv"


def cases() -> Iterator[Comparison]:
    (data,) = gs.read(_EXAMPLE)
    curve = data.select(data["x2"] == 0.8)
    columns = [curve[name].tolist() for name in ("rho", "T", "p")]
    work = f"Critical point from {len(curve)} points"
    yield Comparison(work, seconds_per_item(lambda: gs.critical_point(*columns)))
    known = {"components": ["1-propanol", "pentane"], "z": [0.2, 0.8]}
    seconds = seconds_per_item(lambda: gs.critical_point(*columns, **known), repeats=3)
    yield Comparison(f"{work}, with its components", seconds)

    command = [sys.executable, "-c", f"import gibbsmith; gibbsmith.critical_point(*{columns})"]
    fresh = seconds_per_item(lambda: subprocess.run(command, check=True), repeats=3)
    yield Comparison(f"{work}, in a new process", fresh)
