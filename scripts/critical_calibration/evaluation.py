"""Measure the estimator's errors, coverage and refusals on simulated experiments."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from critical_calibration.curve import Curve
from gibbsmith.critical import CriticalPoint, critical_point
from gibbsmith.errors import DataError, GibbsmithWarning

Outcome = tuple[Curve, CriticalPoint | None]


@dataclass(frozen=True)
class Experiment:
    """How each curve of a family is measured. The two ends, in rho / rhoc, are drawn at random."""

    family: str
    conditions: str = "standard"
    curves: int = 50
    points: int = 25
    low: tuple[float, float] = (0.5, 0.85)
    high: tuple[float, float] = (1.15, 1.6)
    noise: Mapping[str, float] = field(default_factory=dict)
    pressure: bool = True
    components: bool = False

    def run(self, curves: Sequence[Curve], seed: int) -> Iterator[Outcome]:
        """Each curve with its estimate, or with None if the data were refused."""
        random = np.random.default_rng(seed)
        for curve in curves:
            ends = [random.uniform(*self.low), random.uniform(*self.high)]
            low, high = np.clip(ends, *curve.reduced_range)
            steps = np.cumsum([0, *random.uniform(0.3, 1.7, self.points - 1)])
            data = curve.measure(low + (high - low) * steps / steps[-1], random, **self.noise)
            try:
                with warnings.catch_warnings(action="ignore", category=GibbsmithWarning):
                    point = critical_point(
                        rho_molar=data["rho"],
                        T=data["T"],
                        p=data["p"] if self.pressure else None,
                        **(
                            {"components": curve.components, "z": curve.z}
                            if self.components
                            else {}
                        ),
                    )
            except DataError:
                point = None
            yield curve, point


_WIDE = {"low": (0.3, 0.4), "high": (1.6, 1.8)}
_LABORATORY = {"T_noise": 0.1, "p_noise": 1e4, "rho_noise": 0.003, "drift": 0.2}
_EXACT = {"T_noise": 0.0, "p_noise": 0.0}
_NOISY = {"T_noise": 0.2, "p_noise": 2e4}
_DEW_SIDE = {"low": (0.3, 0.55), "high": (0.75, 0.97)}
_BUBBLE_SIDE = {"low": (1.03, 1.2), "high": (1.5, 1.8)}
_UNSEEN = "CoolProp, unseen fluids"
EXPERIMENTS = (
    Experiment("isoplere", curves=200),
    Experiment("isoplere", "T only", pressure=False),
    Experiment("isoplere", "10 points", points=10),
    Experiment("isoplere", "10 times the noise", noise=_NOISY),
    Experiment("isoplere", "two wrong T", noise={"blunders": 2}),
    Experiment("methane + ethane isoplere"),
    Experiment("equation (9)"),
    Experiment("Leung-Griffiths"),
    Experiment("Leung-Griffiths", "wide, rough", noise=_LABORATORY, **_WIDE),
    Experiment(_UNSEEN, curves=150),
    Experiment(_UNSEEN, "wide, exact", curves=100, noise=_EXACT, **_WIDE),
    Experiment(_UNSEEN, "T only", pressure=False),
    Experiment(_UNSEEN, "10 points", points=10),
    Experiment(_UNSEEN, "10 times the noise", noise=_NOISY),
    Experiment("cubic", "wide, exact", noise=_EXACT, **_WIDE),
    Experiment("isoplere", "dew side only", **_DEW_SIDE),
    Experiment("isoplere", "bubble side only", **_BUBBLE_SIDE),
    Experiment(_UNSEEN, "dew side only", **_DEW_SIDE),
    Experiment(_UNSEEN, "bubble side only", **_BUBBLE_SIDE),
    Experiment(_UNSEEN, "dew side only, T only", pressure=False, **_DEW_SIDE),
)
_HELD_OUT = partial(Experiment, "held-out mixtures", components=True)
WITH_COMPONENTS = (
    _HELD_OUT("wide, exact", noise=_EXACT, **_WIDE),
    _HELD_OUT("standard"),
)

HEADER = (
    "Curves",
    "Data",
    "Count",
    "Refused",
    "Median error",
    "Worst",
    "Median half-width",
    "Covers ρc",
    "Covers Tc",
    "Covers pc",
    "Reliable",
    "Reliable, ρc missed",
)


def summary(experiment: Experiment, outcomes: Sequence[Outcome]) -> list[str]:
    """A row under HEADER. Errors and coverage are of the curves that were not refused."""
    answered = [(curve, point) for curve, point in outcomes if point]
    row = [experiment.family, experiment.conditions, len(outcomes), len(outcomes) - len(answered)]
    if not answered:
        return [*map(str, row), *"------00"]
    rho, low, high = np.array([[p.rho, *p.rho_interval] for _, p in answered]).T / [
        curve.rhoc for curve, _ in answered
    ]
    covers, reliable = (low <= 1) & (high >= 1), np.array([p.reliable for _, p in answered])
    covers_T = np.mean([p.T_interval[0] <= curve.Tc <= p.T_interval[1] for curve, p in answered])
    covers_p = [p.p_interval[0] <= c.pc <= p.p_interval[1] for c, p in answered if p.p_interval]
    percentages = [
        f"{100 * np.median(np.abs(rho - 1)):.1f} %",
        f"{100 * np.abs(rho - 1).max():.1f} %",
        f"{100 * np.median(high - low) / 2:.1f} %",
        f"{100 * covers.mean():.0f} %",
        f"{100 * covers_T:.0f} %",
        f"{100 * np.mean(covers_p):.0f} %" if covers_p else "-",
    ]
    return [*map(str, row), *percentages, str(reliable.sum()), str((reliable & ~covers).sum())]


def by_method(outcomes: Sequence[Outcome]) -> Iterator[list[str]]:
    """For each estimator: how often it answers, its median error, its own interval's coverage."""
    for method in ("shape", "parametric", "polynomial", "scaling"):
        found = [(c.rhoc, p.estimates[method]) for c, p in outcomes if p and method in p.estimates]
        error = np.median([abs(each.rho / rhoc - 1) for rhoc, each in found])
        covers = np.mean(
            [e.nominal_interval[0] <= rhoc <= e.nominal_interval[1] for rhoc, e in found]
        )
        yield [method, str(len(found)), f"{100 * error:.1f} %", f"{100 * covers:.0f} %"]
