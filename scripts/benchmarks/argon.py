"""The argon states and the reference equations that several benchmarks share."""

import runpy
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import gibbsmith as gs

EXAMPLE = Path(__file__).parents[2] / "examples" / "reference_equations.py"


@cache
def reference_example() -> dict[str, Any]:
    return runpy.run_path(str(EXAMPLE))


def one_phase_states(fluid: gs.Fluid, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Uniform over 148.5-158 K and 330-740 kg/m3, less the dome, in random order."""
    random = np.random.default_rng(0)
    T, rho = random.uniform(148.5, 158, 2 * count), random.uniform(330, 740, 2 * count)
    single = np.isnan(fluid.state(T, rho).vapor_fraction)
    return T[single][:count].copy(), rho[single][:count].copy()
