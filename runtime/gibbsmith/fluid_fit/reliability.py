"""Where a fitted equation holds, and which of its properties the data determine."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.fitting import Solution
from gibbsmith.fluid_fit.deviations import Deviations
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.points import Points
from gibbsmith.fluid_fit.window import Window, extent

# Half-widths of relative 95 % intervals. Beyond the first in a twentieth of the range, a property
# comes with a warning. Beyond the second in half of the range, it is refused.
_LIMITS = {
    "p": (0.005, 0.05),
    "cv": (0.08, 0.3),
    "cp": (0.15, 0.5),
    "speed_of_sound": (0.05, 0.25),
    "isothermal_compressibility": (0.15, 0.5),
    "thermal_pressure_coefficient": (0.05, 0.3),
    "saturation.p": (0.005, 0.05),
    "saturation.rho_liquid": (0.02, 0.12),
    "saturation.rho_vapor": (0.03, 0.2),
}
_FUNCTIONS = {"p": "pressure"} | {name: name for name in list(_LIMITS)[1:6]}
_ENERGIES = ("helmholtz_energy", "chemical_potential", "entropy", "internal_energy", "enthalpy")
_MECHANICAL = ("p", "isothermal_compressibility", "thermal_pressure_coefficient", "dp_drho")
_MIXED = ("cp", "speed_of_sound", *_ENERGIES)  # these take both pressures and heat capacities
_BRANCHES = ("saturation.rho_liquid", "saturation.rho_vapor")
# Properties without limits of their own are as good as the worst of these.
_FOLLOWS = {name: ("cv", "p") for name in _ENERGIES} | {"dp_drho": ("isothermal_compressibility",)}
EVERYTHING = (*_LIMITS, *_FOLLOWS)
# An rms deviation that no good measurement explains, and the properties that it puts in doubt.
_POOR = {
    "p": (0.005, (*_MECHANICAL, *_MIXED)),
    "cv": (0.1, ("cv", *_MIXED)),
    "cv_two_phase": (0.15, ("cv",)),
    "p_sat": (0.02, ("saturation.p",)),
    "rho_sat": (0.06, _BRANCHES),
}
# Nearer to Tc than this, in T/Tc, relative errors grow without limit however good the fit.
_CORE = 2e-3


@dataclass
class Reliability:
    """The range, and by property the reason to refuse it or to warn of it."""

    box: Window
    saturation_T: tuple[float, float]
    undetermined: dict[str, str] = field(default_factory=dict)
    cautions: dict[str, str] = field(default_factory=dict)

    def refuse(self, names: tuple[str, ...], reason: str) -> None:
        for name in names:
            self.undetermined.setdefault(name, reason)
            self.cautions.pop(name, None)

    def caution(self, names: tuple[str, ...], reason: str) -> None:
        for name in names:
            if name not in self.undetermined:
                self.cautions.setdefault(name, reason)


def assess(
    kernels: Kernels,
    solution: Solution,
    points: Mapping[str, Points],
    deviations: Mapping[str, Deviations],
    pc_known: bool,
) -> Reliability:
    """Judge every property by the kinds of data, the misfit, and the parameters' covariance."""
    equation = Equation(kernels, solution.values)
    coldest = min(float(each.T.min()) for each in points.values() if each)
    verdict = Reliability(extent(points, equation), (min(coldest, equation.Tc), equation.Tc))
    _by_kinds_of_data(verdict, points, pc_known)
    if reason := instability(equation, verdict.box, bool(points["cv"])):
        verdict.caution(EVERYTHING[:6] + EVERYTHING[9:], reason)
    for name, each in deviations.items():
        # The median, so that a few slips of the pen, which the fit has set aside, do not count.
        typical = 1.48 * float(np.median(abs(each.relative)))
        if not typical < _POOR[name][0]:
            reason = f"the fit misses its data of {name} by about {_percent(typical)}"
            verdict.caution(_POOR[name][1], reason)
    for name, spread in _spreads(kernels, solution, verdict).items():
        usual, worst = np.quantile(spread, [0.5, 0.95], method="higher")
        if not usual < _LIMITS[name][1]:
            verdict.refuse((name,), f"the data leave {name} uncertain by {_percent(usual)}")
        elif not worst < _LIMITS[name][0]:
            reason = f"the data leave {name} uncertain by up to {_percent(worst)} in the range"
            verdict.caution((name,), reason)
    for name, leaders in _FOLLOWS.items():
        for leader in leaders:
            if leader in verdict.undetermined:
                verdict.refuse((name,), verdict.undetermined[leader])
            elif leader in verdict.cautions:
                verdict.caution((name,), verdict.cautions[leader])
    if "pc" in solution.undetermined:
        verdict.refuse(("critical_point.p",), "the data do not determine pc")
    return verdict


def _by_kinds_of_data(verdict: Reliability, points: Mapping[str, Points], pc_known: bool) -> None:
    if not points["cv"]:
        verdict.refuse(("cv", *_MIXED), "no Cv data were fitted")
    if not (points["p"] or points["p_sat"]):
        unknown = (*_MECHANICAL, *_MIXED, "saturation.p")
        critical = () if pc_known else ("critical_point.p",)
        verdict.refuse(unknown + critical, "no pressures were fitted")
    if not (points["p"] or points["cv"]):
        verdict.refuse(_MECHANICAL, "only saturation data were fitted, and no p-ρ-T data")
        if not points["rho_sat"]:
            verdict.refuse(_BRANCHES, "no densities were fitted")
    if not points["p"]:
        reason = "no p-ρ-T data were fitted, so it rests on Cv and the vapour pressure alone"
        verdict.caution((*_MECHANICAL, "cp", "speed_of_sound"), reason)


def one_phase_grid(equation: Equation, box: Window, size: int) -> tuple[Array, Array]:
    """States that fill the part of the box outside the dome, and crowd towards its edge."""
    rho = np.linspace(box.rho_min, box.rho_max, size)
    on_dome = equation.Tc * (1 - equation.distance(np.full(size, equation.Tc), rho))
    lowest = np.maximum(box.T_min, on_dome + 1e-6 * equation.Tc)
    rho, lowest = rho[lowest <= box.T_max], lowest[lowest <= box.T_max]
    T = lowest + (box.T_max - lowest) * np.linspace(0, 1, size)[:, None] ** 2
    return T.ravel(), np.broadcast_to(rho, T.shape).ravel()


def instability(equation: Equation, box: Window, with_cv: bool) -> str:
    """Where in the box the equation describes no real fluid, or "" if it does everywhere."""
    T, rho = one_phase_grid(equation, box, 80)
    slope = equation.call("distance", T, rho)[1]
    conditions = {
        "its coexistence curve turns back": slope * (rho - equation.rhoc) >= 0,
        "dp/drho is not positive": equation.call("dp_drho", T, rho)[0] > 0,
        "cv is not positive": (equation.call("cv", T, rho)[0] > 0) | (not with_cv),
    }
    for fault, holds in conditions.items():
        if not holds.all():
            T, rho = T[~holds], rho[~holds]
            where = Window(T.min(), T.max(), rho.min(), rho.max())
            return f"the fitted fluid is unstable in part of its range: {fault} within {where}"
    return ""


def _spreads(kernels: Kernels, solution: Solution, verdict: Reliability) -> dict[str, Array]:
    """The relative half-width of each property's 95 % interval, at points across the range."""
    fitted = Equation(kernels, solution.values)
    T, rho = one_phase_grid(fitted, verdict.box, 16)
    clear = np.maximum(abs(T / fitted.Tc - 1), fitted.distance(T, rho)) > _CORE
    if clear.any():
        T, rho = T[clear], rho[clear]
    T_sat = np.linspace(
        min(verdict.saturation_T[0], fitted.Tc * (1 - _CORE)), fitted.Tc * (1 - _CORE), 12
    )

    def evaluate(values: Mapping[str, float]) -> dict[str, Array]:
        at = Equation(kernels, values)
        found = {name: at.call(function, T, rho)[0] for name, function in _FUNCTIONS.items()}
        vapor = at.saturation_density(T_sat, np.full(T_sat.shape, False))
        return found | {
            "saturation.p": at.call("pressure", T_sat, vapor)[0],
            "saturation.rho_liquid": at.saturation_density(T_sat, np.full(T_sat.shape, True)),
            "saturation.rho_vapor": vapor,
        }

    return _propagated(evaluate, solution)


def _propagated(
    evaluate: Callable[[Mapping[str, float]], dict[str, Array]], solution: Solution
) -> dict[str, Array]:
    # Differences are ample for a verdict, and spare the generator a Jacobian for each property.
    centre = evaluate(solution.values)
    steps = {name: 1e-5 * error for name, error in solution.stderr.items() if error < math.inf}
    moved = {
        name: evaluate(solution.values | {name: solution.values[name] + step})
        for name, step in steps.items()
    }
    spreads = {}
    with np.errstate(all="ignore"):
        for key, value in centre.items():
            gradient = {name: (moved[name][key] - value) / step for name, step in steps.items()}
            spread = abs(solution.propagate(value, gradient).high / value - 1)
            if spread.size:
                spreads[key] = np.nan_to_num(spread, nan=np.inf, posinf=np.inf)
    return spreads


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g} %" if share < 1 else "more than its value"
