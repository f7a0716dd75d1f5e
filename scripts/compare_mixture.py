"""Set the isoplere model of methane + ethane beside CoolProp, for docs/isopleres.md.

python scripts/compare_mixture.py            print the table
python scripts/compare_mixture.py --write    also renew the computed points that ship
"""

import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import CoolProp
import numpy as np
from scipy.interpolate import CubicSpline

from gibbsmith._files import write_atomically
from gibbsmith.errors import GibbsmithWarning, InputError
from gibbsmith.isopleres import BinaryMixture

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = ("examples", "runtime/gibbsmith/report/data")
COMPOSITIONS = (0.15, 0.5, 0.85)
WINDOW = 0.6  # the fitted points' densities lie within this share of the critical one


def coolprop(x: float) -> Any:
    state = CoolProp.AbstractState("HEOS", "Methane&Ethane")
    state.set_mole_fractions([1 - x, x])
    return state


def boundary(mixture: BinaryMixture) -> np.ndarray:
    """Rows of T, p and molar density on CoolProp's envelope, at rising density."""
    state = coolprop(mixture.x)
    state.build_phase_envelope("")
    data = state.get_phase_envelope_data()
    rows = np.transpose([data.T, data.p, data.rhomolar_vap])  # "vap" is the bulk phase throughout
    rows = rows[np.abs(rows[:, 2] / mixture.rhoc_molar - 1) < WINDOW]
    rows = rows[rows[:, 2].argsort()]
    # CoolProp adds its maxima almost on top of other points, which would upset a spline.
    return rows[np.diff(np.log(rows[:, 2]), prepend=0) > 0.005]


def interior(mixture: BinaryMixture, edge: np.ndarray) -> np.ndarray:
    """Rows of T, p, density and liquid volume fraction, from flashes on a grid."""
    state, rows = coolprop(mixture.x), []
    state.build_phase_envelope("")  # without it, the flash misses many two-phase states
    for T in np.linspace(mixture.Tc - 6, edge[:, 0].max(), 8, endpoint=False):
        for p in np.linspace(0.85, 1, 16, endpoint=False) * edge[:, 1].max():
            try:
                state.update(CoolProp.PT_INPUTS, p, T)
            except ValueError:
                continue
            if 0 < state.Q() < 1:
                outputs = (state.saturated_liquid_keyed_output, state.saturated_vapor_keyed_output)
                vapor, liquid = sorted(output(CoolProp.iDmolar) for output in outputs)
                if liquid > 1.05 * vapor:  # otherwise it found one phase twice
                    rho = state.rhomolar()
                    rows.append((T, p, rho, (rho - vapor) / (liquid - vapor)))
    return np.array(rows)


def describe(label: str, model: BinaryMixture, tops: np.ndarray, inside: np.ndarray) -> None:
    hottest = highest = "none"
    with suppress(InputError):
        T = model.cricondentherm().T
        hottest = f"{T:.2f} ({T - tops[0]:+.2f})"
    with suppress(InputError):
        p = model.cricondenbar().p
        highest = f"{p / 1e6:.3f} ({100 * (p / tops[1] - 1):+.2f} %)"
    state = model.state(inside[:, 0], inside[:, 1])
    error = (state.liquid_volume_fraction - inside[:, 3])[state.two_phase]
    print(
        f"| | {label} | {hottest} | {highest} | {np.sqrt(np.mean(error**2)):.3f} "
        f"| {np.sum(~state.two_phase)} of {len(inside)} |"
    )


def compare(x: float) -> np.ndarray:
    start = BinaryMixture.load("methane-ethane", x=x)
    edge = boundary(start)
    inside = interior(start, edge)
    tops = CubicSpline(edge[:, 2], edge[:, :2])(np.linspace(*edge[[0, -1], 2], 5000)).max(axis=0)
    print(f"| {x} | CoolProp | {tops[0]:.2f} | {tops[1] / 1e6:.3f} | | |")
    describe("as built in", start, tops, inside)
    fitted = start.fit(edge[:, 0], edge[:, 1], rho_molar=edge[:, 2]).model
    describe("fitted to the boundary", fitted, tops, inside)
    # Every other interior point is fitted, and the rest judge the result.
    T, p, _, fraction = inside[::2].T
    fitted = start.fit(T, p, liquid_volume_fraction=fraction).model
    describe("fitted to fractions", fitted, tops, inside[1::2])
    return edge


def main() -> None:
    warnings.simplefilter("ignore", GibbsmithWarning)
    print("| x | Model | Cricondentherm, K | Cricondenbar, MPa | Fraction, rms | Missed |")
    lines = [
        "# Dew and bubble points of methane (1) + ethane (2). Computed, not measured: the",
        f"# multi-fluid Helmholtz model in CoolProp {CoolProp.__version__}, doi:10.1021/ie4033999.",
        "x2,T (K),p (MPa),rho (mol/m3)",
    ]
    for x in COMPOSITIONS:
        lines += [f"{x},{T:.3f},{p / 1e6:.5f},{rho:.1f}" for T, p, rho in compare(x)]
    for folder in SHIPPED if "--write" in sys.argv else ():
        write_atomically(ROOT / folder / "methane_ethane_dew_bubble.csv", "\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
