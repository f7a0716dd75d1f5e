"""How often the 95 % intervals of gibbsmith.fit hold the truth, for each kind of model.

    python scripts/fit_coverage.py [RUNS] [KIND...]

Each run adds seeded noise to a model's own values and states no uncertainties. The noise differs
between the quantities, so the fit's weights are not the ideal ones.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import gibbsmith as gs
from benchmarks.cubic import TRUE, cubic

Noise = Callable[[Any, Any], Any]


class Case(NamedTuple):
    start: Any
    true: dict[str, float]
    data: Callable[[Noise], Any]
    prediction: Callable[[Any], Any]


def fluid() -> Case:
    true = gs.Fluid.from_model(cubic, **TRUE)
    dome = true.saturation(np.linspace(220, 355, 20))
    return Case(
        true,
        TRUE,
        lambda noisy: {
            "T": dome.T,
            "p": noisy(dome.p, 0.005 * dome.p),
            "rho_liquid": noisy(dome.rho_liquid, 0.002 * dome.rho_liquid),
        },
        lambda model: model.saturation(300.0).rho_vapor,
    )


def mixture() -> Case:
    constants: dict[str, Any] = {
        "Tc": [190.56, 369.89],
        "pc": [4.599e6, 4.251e6],
        "acentric": [0.011, 0.152],
    }
    true = gs.Mixture.from_model("peng-robinson", z=[0.3, 0.7], kij=0.04, **constants)
    x1, T = (each.ravel() for each in np.meshgrid(np.linspace(0.05, 0.5, 7), [230.0, 260, 290]))
    ties = true.bubble_point(T=T, z=np.column_stack([x1, 1 - x1]))
    return Case(
        true,
        {"kij": 0.04, "acentric[1]": 0.152},
        lambda noisy: {
            "T": T,
            "x1": x1,
            "p": noisy(ties.p, 0.01 * ties.p),
            "y1": noisy(ties.y[:, 0], 0.003),
        },
        lambda model: model.bubble_point(T=275.0).p,
    )


def binary_mixture() -> Case:
    true = gs.BinaryMixture.load("methane-ethane", x=0.5)
    steps = np.linspace(-0.27, 0.27, 24)
    edge = true.isoplere(np.sign(steps), abs(steps) ** (1 / true.beta))
    return Case(
        true,
        {"B0": true.B0, "A0": true.A0, "d1": true.d1},
        lambda noisy: {
            "T": noisy(edge.T, 0.05),
            "p": noisy(edge.p, 7e3),
            "rho_molar": noisy(edge.rho_molar, 50.0),
        },
        lambda model: model.isoplere(-1, 0.01).T,
    )


def solid_liquid() -> Case:
    solids = [gs.Solid("A", Tm=311.6, Hfus=69e3), gs.Solid("B", Tm=354.7, Hfus=19.5e3)]
    true, x2 = gs.SolidLiquid(solids, "rsm", {"alpha": 0.4}), np.linspace(0.03, 0.97, 24)
    T = true.liquidus(x2)
    return Case(
        true,
        {"alpha": 0.4},
        lambda noisy: {"x2": x2, "T": noisy(T, 0.2)},
        lambda model: model.liquidus(0.7),
    )


KINDS = {each.__name__: each for each in (fluid, mixture, binary_mixture, solid_liquid)}


def held(case: Case, runs: int) -> Iterator[list[bool]]:
    """For each run, whether each parameter's interval holds, and then the prediction's band."""
    predicted = case.prediction(case.start)
    for seed in range(runs):
        fit = gs.fit(case.start, case.data(np.random.default_rng(seed).normal), list(case.true))
        band, ends = fit.band(case.prediction), {name: fit.interval(name) for name in case.true}
        inside = [low <= case.true[name] <= high for name, (low, high) in ends.items()]
        yield [*inside, band.low <= predicted <= band.high]


def main(runs: str = "200", *kinds: str) -> None:
    warnings.simplefilter("ignore", gs.GibbsmithWarning)
    for name in kinds or KINDS:
        case = KINDS[name]()
        shares = 100 * np.mean(list(held(case, int(runs))), axis=0)
        cells = zip([*case.true, "a prediction"], shares, strict=True)
        print(f"{name}: {', '.join(f'{what} {share:.1f} %' for what, share in cells)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
