"""Dew-bubble curves as CoolProp traces them, for any pair of fluids that it has parameters for."""

from functools import cache

import CoolProp.CoolProp as CoolProp
import numpy as np
from scipy.interpolate import CubicSpline

from critical_calibration.classical import FLUIDS, HELD_OUT, REFRIGERANTS
from critical_calibration.curve import Curve, around_critical_point


def _fluids() -> list[str]:
    return sorted(CoolProp.get_global_param_string("fluids_list").split(","))


@cache
def known_pairs() -> list[list[str]]:
    """The pairs of fluids that have parameters."""
    by_number = {CoolProp.get_fluid_param_string(name, "CAS"): name for name in _fluids()}
    listed = CoolProp.get_global_param_string("mixture_binary_pairs_list").split(",")
    pairs = [[by_number.get(number, "") for number in pair.split("&")] for pair in sorted(listed)]
    return [pair for pair in pairs if all(pair)]


@cache
def _pairs(unseen: bool) -> list[list[str]]:
    """The pairs with one of the fluids that are kept for testing, or the pairs without."""
    for_testing = set([name for name in _fluids() if name not in (*FLUIDS, *REFRIGERANTS)][::4])
    known = [pair for pair in known_pairs() if set(pair) not in HELD_OUT]
    return [pair for pair in known if unseen != for_testing.isdisjoint(pair)]


def coolprop_curve(random: np.random.Generator, *, unseen: bool) -> Curve | None:
    """A random binary; None where the envelope does not pass cleanly through a critical point."""
    pairs = _pairs(unseen)
    names, x = pairs[random.integers(len(pairs))], random.uniform(0.05, 0.95)
    lighter, heavier = sorted(CoolProp.PropsSI("Tcrit", name) for name in names)
    if heavier > 2 * lighter:
        return None
    try:
        state = CoolProp.AbstractState("HEOS", "&".join(names))
        state.set_mole_fractions([1 - x, x])
        state.build_phase_envelope("none")
    except ValueError:
        return None
    data = state.get_phase_envelope_data()
    points = np.array([data.rhomolar_vap, data.T, data.p]).T
    # The log of the ratio of the two phases' densities passes through zero at the critical point.
    # Very near it, the solver's own error shows.
    ratio = np.log(points[:, 0] / data.rhomolar_liq)
    kept = (np.abs(ratio) < 4) & (np.abs(ratio) > 0.1)
    ratio, points = ratio[kept], points[kept]
    steps = np.diff(ratio)
    if ratio.size < 15 or ratio[0] > -2.5 or ratio[-1] < 2.5 or steps.min() <= 0:
        return None
    if steps[np.abs(ratio[1:]) < 1.5].max(initial=0) > 0.6:
        return None
    along = CubicSpline(ratio, points)
    label = f"CoolProp: {1 - x:.3f} {names[0]}, {x:.3f} {names[1]}"
    return around_critical_point(label, *along(np.linspace(ratio[0], ratio[-1], 61)).T, along(0))
