"""Fits of the scaling theory to T(rho) and p(rho): truncated, as in the paper, and parametric."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.critical.boundary import Boundary
from gibbsmith.critical.results import CriticalEstimate
from gibbsmith.critical.scatter import relative_scatter
from gibbsmith.errors import SolveError
from gibbsmith.fitting import Observations, Parameter, Prediction, least_squares, prediction

_TRIALS = 60
# Near an end of the data the singular terms act as plain polynomial ones, and give false minima.
_MARGIN = 0.12
_SINGULAR_IN_T = ("T_C3", "T_C4")
# Means and widths of the amplitudes of (7), with B0 = 1 and T and p relative to their medians.
# They span pure fluids (B0 = 1.4-2, A = 6-18) and mixtures up to a wide boiling range.
_SHARED_PRIORS = {"B1": (0, 0.2), "c_rho2": (0.1, 0.4), "c_rho3": (0, 0.05), "c_rho4": (-0.2, 0.3)}
_OWN_PRIORS = {
    "T": {"c1": (0, 0.5), "c2": (-0.1, 0.3), "c3": (0, 0.03), "c4": (0.24, 0.15)},
    "p": {"c1": (0, 1.5), "c2": (0, 1.5), "c3": (0, 0.2), "c4": (1.3, 1.0)},
}


@cache
def _kernels() -> Kernels:
    return Kernels.builtin("belyakov")


@cache
def _bound() -> Any:
    # The arrays are tiny, and the first call must not wait for a compiler.
    return _kernels().bind(_kernels().defaults, backend="numpy")


def _names(function: str, series: str) -> list[str]:
    """The function's constants. Those that T and p do not share carry the series' name."""
    constants = _kernels().functions[function][0][1:]
    return [n if n in ("rhoc", *_SHARED_PRIORS) else f"{series}_{n}" for n in constants]


def _call(function: str, series: str, rho: Any, values: Mapping[str, Any]) -> tuple[Any, ...]:
    return tuple(_bound().call(function, rho, *(values[n] for n in _names(function, series))))


@dataclass(frozen=True)
class _Fitted:
    function: str
    values: Mapping[str, float]
    scales: Mapping[str, float]

    def __call__(self, rho: Array) -> dict[str, Array]:
        return {
            name: scale * _call(self.function, name, rho, self.values)[0]
            for name, scale in self.scales.items()
        }


class _Points:
    """Each series relative to its median, with its scatter."""

    def __init__(self, boundary: Boundary) -> None:
        self.span, self.rho, self.scales, self.groups = boundary.span, {}, {}, []
        scatter = relative_scatter(boundary)
        for name, (points, values) in boundary.series().items():
            self.rho[name], self.scales[name] = boundary.rho[points], float(np.median(values))
            relative = values / self.scales[name]
            self.groups.append(Observations(name, relative, relative * scatter[name]))

    def fit(self, method: str, parameters: Sequence[Parameter]) -> CriticalEstimate:
        function = f"{method}_curve"

        def predict(values: dict[str, float]) -> list[Prediction]:
            return [
                prediction(_call(function, name, rho, values), _names(function, name))
                for name, rho in self.rho.items()
            ]

        solution = least_squares(
            predict, parameters, self.groups, noise_floor=1.0, tolerance=1e-4, max_steps=40
        )
        if not solution.converged:
            raise SolveError("its least-squares search did not converge")
        if doubt := solution.undetermined.get("rhoc"):
            raise SolveError(f"the data do not determine the critical density: {doubt}")
        values = solution.values
        critical = {name: scale * values[f"{name}_yc"] for name, scale in self.scales.items()}
        return CriticalEstimate(
            method,
            values["rhoc"],
            critical["T"],
            critical.get("p"),
            nominal_interval=solution.interval("rhoc"),
            window=self.span,
            _curves=_Fitted(function, values, self.scales),
            _curvatures=_Fitted("scaling_curvature", values, self.scales)
            if method == "scaling"
            else None,
        )


def truncated_fit(boundary: Boundary) -> CriticalEstimate:
    """Equation (9). It is linear once rhoc is given, so a scan of rhoc finds every minimum.

    A true cusp is a peak of T's second derivative, and at the false minima it points down. If it
    does so at all of them, the singular terms of T are held to the sign that a peak needs.
    """
    points = _Points(boundary)
    trials = np.interp(np.linspace(_MARGIN, 1 - _MARGIN, _TRIALS), (0, 1), points.span)[:, None]
    for held in ((), _SINGULAR_IN_T):
        fits = [_linear_fit(group, points.rho[group.name], trials, held) for group in points.groups]
        costs = np.sum([cost for cost, _ in fits], axis=0)
        linear = {name: values for _, found in fits for name, values in found.items()}
        dips = 1 + np.flatnonzero((costs[1:-1] < costs[:-2]) & (costs[1:-1] <= costs[2:]))
        at = np.column_stack([trials, np.tile(points.rho["T"], (_TRIALS, 1))])
        constants = {"rhoc": trials} | {name: values[:, None] for name, values in linear.items()}
        (bends,) = _call("scaling_curvature", "T", at, constants)
        dips = dips[(bends[:, 0] > np.quantile(bends, 0.6, axis=1))[dips]]
        if dips.size:
            best = dips[costs[dips].argmin()]
            parameters = [
                Parameter(name, values[best], upper=0 if name in held else np.inf, scale=1.0)
                for name, values in linear.items()
            ]
            rhoc = Parameter("rhoc", trials[best, 0], *points.span)
            return points.fit("scaling", [rhoc, *parameters])
    raise SolveError("no minimum of its misfit inside the window has a cusp that points up")


def _linear_fit(
    group: Observations, rho: Array, trials: Array, not_positive: Sequence[str]
) -> tuple[Array, dict[str, Array]]:
    """For each trial rhoc: the least χ² of one series, and the constants that give it."""
    names = _names("scaling_curve", group.name)[1:]
    terms = _call("scaling_curve", group.name, rho, {"rhoc": trials, **dict.fromkeys(names, 0.0)})
    design, target = np.stack(terms[2:], axis=-1) / group.sigma[:, None], group.values / group.sigma
    bounded = np.isin(names, not_positive)
    least, best = np.full(trials.size, np.inf), np.zeros((trials.size, len(names)))
    # At the minimum each bounded constant is either free or zero, and there are few such cases.
    for free in product(*((True, False) if each else (True,) for each in bounded)):
        amplitudes = np.linalg.pinv(design * free) @ target * free
        cost = (((design @ amplitudes[..., None])[..., 0] - target) ** 2).sum(axis=1)
        better = (cost < least) & (amplitudes[:, bounded] <= 0).all(axis=1)
        least[better], best[better] = cost[better], amplitudes[better]
    return least, dict(zip(names, best.T, strict=True))


def parametric_fit(boundary: Boundary, guess: float) -> CriticalEstimate:
    """Equations (7) and (8) as they stand. Priors hold the amplitudes that the data leave free."""
    points, priors = _Points(boundary), dict(_SHARED_PRIORS)
    for series in points.rho:
        priors |= {f"{series}_{name}": prior for name, prior in _OWN_PRIORS[series].items()}
    parameters = [
        Parameter("rhoc", guess, *points.span),
        *(Parameter(f"{series}_yc", 1.0) for series in points.rho),
        *(Parameter(name, prior[0], prior=prior) for name, prior in priors.items()),
    ]
    return points.fit("parametric", parameters)
