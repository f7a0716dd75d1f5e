"""Find seeded states again from (p, h), (p, s) and (p, rho), and print the worst error of each.

    python scripts/round_trips.py [NAME...]

It exits with 1 if a state does not come back to 1e-6.
"""

import sys
import warnings
from typing import Any

import numpy as np

import gibbsmith as gs


def seeded_states(fluid: gs.Fluid, count: int) -> Any:
    """A quarter within 0.1 % of Tc, a quarter inside the dome, and half all over one phase."""
    random, top, (cold, hot) = np.random.default_rng(1), fluid.critical_point(), fluid.range["T"]
    size = count // 4

    def around(middle: float, least: float, most: float) -> np.ndarray:
        return middle * (1 + random.choice([-1, 1], size) * 10 ** random.uniform(least, most, size))

    mixed = fluid.state(random.uniform(cold, top.T, size), vapor_fraction=random.random(size) ** 2)
    T = random.uniform(cold, min(hot, 2.5 * top.T), count - 2 * size)
    single = fluid.state(T, p=top.p * 10 ** random.uniform(-4, 0.7, T.size))
    T = np.concatenate([around(top.T, -8, -3), mixed.T, single.T])
    rho = np.concatenate([around(top.rho, -4, -0.3), mixed.rho, single.rho])
    return fluid.state(T, rho)


def worst_return(fluid: gs.Fluid, states: Any, name: str) -> float:
    """The largest relative error of T or rho. A state that is not found raises."""
    back = fluid.state(p=states.p, **{name: getattr(states, name)})
    errors = np.maximum(np.abs(back.T / states.T - 1), np.abs(back.rho / states.rho - 1))
    # Below a density maximum, p and rho belong to a warmer state too, and that is the one found.
    return float(errors[states.expansivity > 0 if name == "rho" else ...].max())


def main(names: list[str]) -> int:
    warnings.filterwarnings("ignore", ".*density maximum")
    worst = 0.0
    for name in names or ("Nitrogen", "CarbonDioxide", "Water"):
        fluid = gs.Fluid.load(f"coolprop:{name}")
        states = seeded_states(fluid, 100_000)
        for given in ("enthalpy", "entropy", "rho"):
            error = worst_return(fluid, states, given)
            print(f"{name}, from p and {given}: {error:.1e}", flush=True)
            worst = max(worst, error)
    return int(not worst < 1e-6)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
