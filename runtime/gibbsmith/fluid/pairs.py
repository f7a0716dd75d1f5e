"""States from arrays of any supported pair of inputs."""

from collections.abc import Callable, Collection
from math import inf
from typing import Any

import numpy as np

from gibbsmith._failures import Failures
from gibbsmith._inputs import Array
from gibbsmith.errors import InputError, SolveError
from gibbsmith.fluid import density, flash, lines
from gibbsmith.fluid.equation import Equation
from gibbsmith.fluid.evaluation import Evaluation, finish, first_pass

UNITS = {"T": "K", "rho": "kg/m^3", "p": "Pa", "enthalpy": "J/kg", "entropy": "J/(kg K)"}
UNITS |= {"rho_molar": "mol/m^3", "vapor_fraction": ""}
_PARTNERS = {
    "T": ("rho", "p", "rho_molar", "vapor_fraction"),
    "p": ("rho", "rho_molar", "enthalpy", "entropy", "vapor_fraction"),
}
_PAIRS = {frozenset((first, other)) for first in _PARTNERS for other in _PARTNERS[first]}
# What other libraries and textbooks call them.
_OTHER_NAMES = {"h": "enthalpy", "hmass": "enthalpy", "s": "entropy", "smass": "entropy"}
_OTHER_NAMES |= dict.fromkeys(("q", "x", "quality", "vf", "vapour_fraction"), "vapor_fraction")
_OTHER_NAMES |= dict.fromkeys(("d", "dmass", "density"), "rho")
_OTHER_NAMES |= dict.fromkeys(("dmolar", "rhomolar"), "rho_molar")
_OTHER_NAMES |= {"t": "T", "temperature": "T", "p": "p", "pressure": "p"}

# It takes the least and greatest of T, rho or p by keyword, and warns if they leave the range.
RangeCheck = Callable[..., None]


def check_names(names: Collection[str], phase: Any) -> None:
    """Raise unless the keywords are a supported pair, and the phase goes with it."""
    if phase is None and frozenset(names) in _PAIRS:
        return
    supported = (
        "a state needs T with either rho or p, or with vapor_fraction; or p with rho, enthalpy, "
        "entropy or vapor_fraction. rho_molar may stand for rho"
    )
    for name in names:
        if name not in UNITS:
            meant = _OTHER_NAMES.get(name.lower())
            hint = f"did you mean {meant}?" if meant else supported
            raise InputError(f"state does not take {name}: {hint}")
    if frozenset(names) not in _PAIRS:
        raise InputError(f"{supported}. This call gives {' and '.join(names) or 'nothing'}")
    if phase is not None and not (isinstance(phase, str) and phase in ("liquid", "vapor")):
        raise InputError(f"phase must be 'liquid' or 'vapor', not {phase!r:.60}")
    if phase and "vapor_fraction" in names:
        raise InputError("give either vapor_fraction or phase, not both")


def evaluate(
    equation: Equation,
    given: dict[str, Array],
    phase: str | None,
    failures: Failures,
    check_range: RangeCheck,
) -> Evaluation:
    """``given`` holds flat arrays, which are left unchanged."""
    if phase:
        equation.require_critical()
    if "rho_molar" in given:
        given = given | {"rho": given["rho_molar"] * equation.molar_mass("rho_molar")}
    if "T" in given and "rho" in given:
        return _at_density(equation, given["T"], given["rho"], phase, failures, check_range)
    for name, values in given.items():
        if name in ("enthalpy", "entropy") or (name, phase, "T" in given) == ("p", "liquid", True):
            failures.add(np.flatnonzero(~np.isfinite(values)), f"{name} must be finite")
        elif name != "vapor_fraction":
            extent = failures.check_positive(name, values)
            if name in ("T", "p"):
                check_range(**{name: extent})
    p, saturated = given.get("p", np.empty(0)), None
    if "vapor_fraction" in given:
        T, rho, p, saturated = _saturated(equation, given, failures)
    elif "T" not in given:
        name = next(name for name in ("rho", "enthalpy", "entropy") if name in given)
        T, rho, saturated = flash.solve(equation, name, given["p"], given[name], phase, failures)
    elif phase:
        T, rho = given["T"], density.on_branch(equation, given["T"], given["p"], phase, failures)
    else:
        T, rho = given["T"], density.densities(equation, given["T"], given["p"], failures)
    result = first_pass(equation, T, rho, failures, may_split=False)
    if not result.in_box:
        solved = failures.remaining(np.arange(T.size))
        check_range(T=extremes(T[solved]), rho=extremes(rho[solved]))
    finish(equation, result, saturated)
    np.copyto(result.values[0], p, where=failures.failed is None or ~failures.failed)
    return result


def _at_density(
    equation: Equation,
    T: Array,
    rho: Array,
    phase: str | None,
    failures: Failures,
    check_range: RangeCheck,
) -> Evaluation:
    result = first_pass(equation, T, rho, failures, may_split=not phase)
    if not result.in_box:
        check_range(T=failures.check_positive("T", T), rho=failures.check_positive("rho", rho))
    if phase:
        points = failures.remaining(np.arange(T.size))
        other = ~density.is_phase(equation, T[points], rho[points], phase)
        failures.add(points[other], density.beyond_spinodal(phase), SolveError)
    finish(equation, result)
    if not result.in_box:
        check_range(p=extremes(result.values[0]))
    return result


def _saturated(
    equation: Equation, given: dict[str, Array], failures: Failures
) -> tuple[Array, Array, Array, Array]:
    """T, rho, p, and the coexisting densities. A fraction of 0 or 1 is that phase alone."""
    fraction = given["vapor_fraction"]
    impossible = np.flatnonzero(~((fraction >= 0) & (fraction <= 1)))
    failures.add(impossible, "vapor_fraction must be from 0 to 1")
    T = given["T"] if "T" in given else lines.saturation_temperature(equation, given["p"], failures)
    vapor, liquid, p = line = lines.saturation_at(equation, T, failures)
    two = (fraction > 0) & (fraction < 1) & (vapor < liquid)
    with np.errstate(all="ignore"):
        mixed = 1 / (fraction / vapor + (1 - fraction) / liquid)
    rho = np.where(two, mixed, np.where(fraction > 0, vapor, liquid))
    rho[impossible] = np.nan
    return T, rho, given.get("p", p), np.where(two, line[:2], np.nan)


def extremes(values: Array) -> tuple[float, float]:
    """The least and the greatest, passing over NaN."""
    return np.fmin.reduce(values, None, initial=inf), np.fmax.reduce(values, None, initial=-inf)
