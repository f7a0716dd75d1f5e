"""Measure gibbsmith beside its peers, as ratios within one run, and print a Markdown table.

    pip install -e '.[benchmark]'
    python scripts/benchmark.py [fluid] [generator] [scale] [mixture] [isopleres] [critical] ...

It names any ratio that is below its aim, and then exits with 1. Everything runs on one thread
unless a row says not.
"""

import os
import platform
import re
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.timing import Comparison

SUBJECTS = (
    "fluid",
    "generator",
    "scale",
    "mixture",
    "isopleres",
    "critical",
    "solid_liquid",
    "fit",
    "reading",
)


def main(subjects: list[str]) -> int:
    if unknown := set(subjects) - set(SUBJECTS):
        sys.exit(f"unknown subject {', '.join(unknown)}: choose from {', '.join(SUBJECTS)}")
    for name in ("GIBBSMITH_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ[name] = "1"
    packages = ("numpy", "numba", "sympy", "CoolProp", "teqp", "thermo", "thermopack")
    print(f"{_processor()}, Python {platform.python_version()}, ", end="")
    print(", ".join(f"{name} {version(name)}" for name in packages), end="\n\n")
    print("| Work | gibbsmith | Against | Its cost | Ratio |\n|---|--:|---|--:|--:|")
    misses = []
    for subject in subjects or SUBJECTS:
        for case in import_module(f"benchmarks.{subject}").cases():
            print(_row(case), flush=True)
            if case.peer and case.at_least and case.peer / case.ours < case.at_least:
                misses.append(f"below {case.at_least:g}×: {case.work}")
    if misses:
        print(*misses, sep="\n", file=sys.stderr)
    return int(bool(misses))


def _row(case: Comparison) -> str:
    cells = [case.work, _amount(case.ours, case.unit), case.peer_name, "", ""]
    if case.peer:
        ratio = case.peer / case.ours
        cells[3:5] = _amount(case.peer, case.unit), f"{ratio:.{2 if ratio < 10 else 0}f}×"
    return f"| {' | '.join(cells)} |"


def _amount(value: float, unit: str) -> str:
    for prefix, size in (("G", 1e9), ("M", 1e6), ("", 1), ("m", 1e-3), ("µ", 1e-6)):
        if value >= 0.9995 * size:
            return f"{value / size:.3g} {prefix}{unit}"
    return f"{value / 1e-9:.3g} n{unit}"


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    return f"{named[1] if named else platform.processor()}, {os.cpu_count()} cores"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
