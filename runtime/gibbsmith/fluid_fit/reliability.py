"""Where a fitted equation holds, and which of its properties the data determine."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._kernels import Kernels
from gibbsmith.errors import SolveError
from gibbsmith.fitting import Deviations, Prediction, Solution
from gibbsmith.fitting.points import Points
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fluid_fit.equation import Equation
from gibbsmith.fluid_fit.phases import shows_dome
from gibbsmith.fluid_fit.stability import instability, one_phase_grid
from gibbsmith.fluid_fit.window import Extent, extent_of

# Half-widths of relative 95 % intervals. Beyond the first in a twentieth of the range, a property
# comes with a warning. Beyond the second in half of the range, it is refused.
_LIMITS = {
    "p": (0.005, 0.05),
    "cv": (0.08, 0.3),
    "cp": (0.15, 0.5),
    "speed_of_sound": (0.05, 0.25),
    "isothermal_compressibility": (0.15, 0.5),
    "thermal_pressure_coefficient": (0.05, 0.3),
    "two_phase.cv": (0.1, 0.3),
    "saturation.p": (0.005, 0.05),
    "saturation.rho_liquid": (0.02, 0.12),
    "saturation.rho_vapor": (0.03, 0.2),
}
_FUNCTIONS = {name: name for name in _LIMITS if "." not in name} | {
    "p": "pressure",
    "cp": "cp_state",
    "speed_of_sound": "speed_of_sound_state",
    "isothermal_compressibility": "stiffness",  # its inverse, with the same relative error
}
_ENERGIES = ("helmholtz_energy", "chemical_potential", "entropy", "internal_energy", "enthalpy")
_MECHANICAL = ("p", "isothermal_compressibility", "thermal_pressure_coefficient", "dp_drho")
_MIXED = ("cp", "speed_of_sound", *_ENERGIES)  # these take both pressures and heat capacities
_BRANCHES = ("saturation.rho_liquid", "saturation.rho_vapor")
_CRITICAL_KEYS = {"Tc": "critical_point.T", "pc": "critical_point.p", "rhoc": "critical_point.rho"}
# Properties without limits of their own are as good as the worst of these.
_FOLLOWS = dict.fromkeys(_ENERGIES, ("cv", "p")) | {
    "dp_drho": ("isothermal_compressibility",),
    "vapor_fraction": _BRANCHES,
}
# A deviation that no good measurement explains, one that leaves no fit to speak of, and the
# properties that they put in doubt.
_POOR = {
    "p": (0.005, 0.08, (*_MECHANICAL, *_MIXED)),
    "cv": (0.1, 0.5, ("cv", *_MIXED)),
    "cv_two_phase": (0.15, math.inf, ("two_phase.cv",)),
    "p_sat": (0.02, 0.2, ("saturation.p",)),
    "rho_sat": (0.06, math.inf, _BRANCHES),
}
_FEW = 5
# (Tc/pc) dp/dT at the critical point, from neon to decane. Helium and alcohols lie outside.
_ORDINARY_SLOPES = (5.0, 8.6)
# Nearer to Tc than this, in T/Tc, relative errors grow without limit however good the fit.
_CORE = 2e-3


@dataclass
class Reliability:
    """The range, and by property the reason to refuse it or to warn of it."""

    extent: Extent
    undetermined: dict[str, str] = field(default_factory=dict)
    cautions: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)  # the undetermined ones, and why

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
    known: Collection[str],
    place: Callable[[int], str],
) -> Reliability:
    """Judge every property by the kinds of data, the misfit, and the parameters' covariance.

    ``known`` are the critical constants that were given, or stated in the data. ``place`` names
    a source.
    """
    equation = Equation(kernels, solution.values)
    verdict = Reliability(extent_of(points, equation))
    _by_kinds_of_data(verdict, points)
    names = {role: equation.roles[role] for role in _CRITICAL_KEYS}
    doubts = {
        role: solution.undetermined[name]
        for role, name in names.items()
        if name in solution.undetermined
    }
    if not shows_dome(points):
        # Tc and the dome then only shape a smooth surface, and land wherever that suits it.
        reason = "no data show where the coexistence curve is"
        verdict.refuse(_BRANCHES + ("two_phase.cv",) * ("cv_two_phase" not in deviations), reason)
        doubts |= {name: reason for name in ("Tc", "rhoc") if name not in known}
        if "Tc" not in known and "pc" not in known:
            doubts["pc"] = reason
    if not (points["p"] or points["p_sat"] or "pc" in known):
        doubts["pc"] = "no pressures were fitted"
    for name in doubts:
        verdict.refuse((_CRITICAL_KEYS[name],), f"the data do not determine {name}")
    verdict.parameters = solution.undetermined | {names[role]: doubts[role] for role in doubts}
    if reason := instability(equation, verdict.extent, bool(points["cv"])):
        verdict.caution((*_MECHANICAL, "cv", *_MIXED), reason)
    _by_misfit(verdict, deviations, place)
    for name, spread in _spreads(kernels, solution, verdict).items():
        usual, worst = np.quantile(spread, [0.5, 0.95], method="higher")
        if not usual < _LIMITS[name][1]:
            verdict.refuse((name,), f"the data leave {name} uncertain by {_percent(usual)}")
        elif not worst < _LIMITS[name][0]:
            reason = f"the data leave {name} uncertain by {_percent(worst)} or more in places"
            verdict.caution((name,), reason)
    if points["p"] and not points["rho_sat"]:
        _by_inferred_dome(verdict, equation, names["rhoc"] in solution.free)
    for name, leaders in _FOLLOWS.items():
        for leader in leaders:
            if leader in verdict.undetermined:
                verdict.refuse((name,), verdict.undetermined[leader])
            elif leader in verdict.cautions:
                verdict.caution((name,), verdict.cautions[leader])
    return verdict


def _by_kinds_of_data(verdict: Reliability, points: Mapping[str, Points]) -> None:
    if not points["cv"]:
        verdict.refuse(("cv", "two_phase.cv", *_MIXED), "no Cv data were fitted")
    if not (points["p"] or points["p_sat"]):
        verdict.refuse((*_MECHANICAL, *_MIXED, "saturation.p"), "no pressures were fitted")
    if not (points["p"] or points["cv"]):
        verdict.refuse(_MECHANICAL, "only saturation data were fitted, and no p-ρ-T data")
    if not points["p"]:
        reason = "no p-ρ-T data were fitted, so it rests on Cv and the vapour pressure alone"
        verdict.caution((*_MECHANICAL, "cp", "speed_of_sound"), reason)


def _by_inferred_dome(verdict: Reliability, equation: Equation, with_rhoc: bool) -> None:
    """Pressures alone leave the dome to the form and its priors, which suit ordinary fluids."""
    (rise,) = equation.call("thermal_pressure_coefficient", (1 + 1e-9) * equation.Tc, equation.rhoc)
    slope, (low, high) = rise * equation.Tc / equation.pc, _ORDINARY_SLOPES
    if not low < slope < high:
        verdict.caution(
            _BRANCHES + (_CRITICAL_KEYS["rhoc"],) * with_rhoc,
            f"no saturation densities were fitted, and with (Tc/pc) dp/dT = {slope:.2g} this is no "
            "ordinary fluid, so rhoc and the coexistence curve may be several per cent off",
        )


def _by_misfit(
    verdict: Reliability, deviations: Mapping[str, Deviations], place: Callable[[int], str]
) -> None:
    for name, each in deviations.items():
        poor, hopeless, affected = _POOR[name]
        misfit = np.nan_to_num(abs(each.relative), nan=np.inf, posinf=np.inf)
        for source in np.unique(each.source):
            own = misfit[each.source == source]
            # A quantile, so that a few slips of the pen, which the fit has set aside, do not count.
            typical = float(np.quantile(own, 0.68, method="lower"))
            if typical < poor or (own.size < _FEW < misfit.size):
                continue
            reason = f"the fit misses the {quantity(name).title} data of {place(source)} by about "
            reason += _percent(typical)
            if typical > hopeless and own.size > max(_FEW, misfit.size / 4):
                raise SolveError(
                    f"{reason}. Check the units, that all the data are of one pure fluid, and "
                    "any constants that were given; or narrow the window"
                )
            verdict.caution(affected, reason)


def _spreads(kernels: Kernels, solution: Solution, verdict: Reliability) -> dict[str, Array]:
    """The relative half-width of each property's 95 % interval, at points across the range."""
    fitted = Equation(kernels, solution.values)
    T, rho = one_phase_grid(fitted, verdict.extent.box, 16)
    clear = np.maximum(abs(T / fitted.Tc - 1), fitted.distance(T, rho)) > _CORE
    if clear.any():
        T, rho = T[clear], rho[clear]
    T_sat = np.linspace(
        min(verdict.extent.coldest, fitted.Tc * (1 - _CORE)), fitted.Tc * (1 - _CORE), 12
    )

    def relative(found: Prediction) -> Array:
        return np.asarray(abs(solution.propagate(*found).high / found[0] - 1))

    def of_branch(liquid: bool) -> Array:
        # The dome moves in T by its distance, and so in density by that over its slope.
        edge = fitted.saturation_density(T_sat, np.full(T_sat.shape, liquid))
        slope = fitted.call("distance", T_sat, edge)[1]
        return relative((slope * edge, fitted.boundary(T_sat, edge)[1]))

    with np.errstate(all="ignore"):
        found = {name: relative(fitted.jacobian(each, T, rho)) for name, each in _FUNCTIONS.items()}
        found |= {
            "two_phase.cv": relative(fitted.two_phase_cv(T_sat, np.full(T_sat.shape, fitted.rhoc))),
            "saturation.p": relative(fitted.vapor_pressure(T_sat)),
            "saturation.rho_liquid": of_branch(True),
            "saturation.rho_vapor": of_branch(False),
        }
    return {
        key: np.nan_to_num(each, nan=np.inf, posinf=np.inf)
        for key, each in found.items()
        if each.size
    }


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g} %" if share < 1 else "100 %"
