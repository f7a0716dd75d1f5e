"""Curves of the multi-fluid reference equations, with their components, in two fixed sets.

A mixture is in the tuning set or in the held-out one by a checksum of its components' names, so
no composition of a held-out mixture is ever tuned on.
"""

import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from CoolProp.CoolProp import get_fluid_param_string

from critical_calibration.classical import FLUIDS, HELD_OUT, constants, multi_fluid, trace
from critical_calibration.coolprop import known_pairs
from critical_calibration.curve import Curve
from gibbsmith._inputs import Array

Recipe = tuple[list[str], Array]
_PUBLISHED = (*HELD_OUT, {"CarbonDioxide", "Methane"}, {"CarbonDioxide", "Nitrogen"})
_IMPURITIES = ("Nitrogen", "Argon", "Oxygen", "Methane", "CarbonMonoxide", "HydrogenSulfide")
_LIGHT = ("Methane", "Methane", "Ethane", "CarbonDioxide", "Nitrogen")
_RATIO_OF_WIDE, _LARGEST_RATIO = 1.6, 3.0
_LEAST_RANGE = (0.5, 1.5)


def is_held_out(names: list[str]) -> bool:
    return set(names) in _PUBLISHED or zlib.crc32("+".join(sorted(names)).encode()) % 5 < 2


def _ratio(names: list[str]) -> float:
    critical = [constants(name)[0] for name in names]
    return max(critical) / min(critical)


def _pair(pool: list[list[str]], random: np.random.Generator) -> Recipe | None:
    names, x = pool[random.integers(len(pool))], random.uniform(0.05, 0.95)
    return (names, np.array([1 - x, x])) if _ratio(names) < _RATIO_OF_WIDE else None


def _gas_binary(random: np.random.Generator) -> Recipe | None:
    return _pair([random.choice(list(FLUIDS), 2, replace=False).tolist()], random)


def _other_binary(random: np.random.Generator) -> Recipe | None:
    recipe = _pair(known_pairs(), random)
    return None if recipe is None or set(recipe[0]) <= set(FLUIDS) else recipe


def _wide_boiling(random: np.random.Generator) -> Recipe | None:
    names = [str(random.choice(_LIGHT)), str(random.choice(list(FLUIDS)))]
    x = random.uniform(0.05, 0.8)
    wide = constants(names[1])[0] >= _RATIO_OF_WIDE * constants(names[0])[0]
    return (names, np.array([1 - x, x])) if wide else None


def _rich_in_co2(random: np.random.Generator) -> Recipe:
    others = random.choice([*_IMPURITIES, "Ethane"], random.integers(1, 4), replace=False).tolist()
    share = random.uniform(0.03, 0.3)
    fractions = np.append(1 - share, share * random.dirichlet([2.0] * len(others)))
    return ["CarbonDioxide", *others], fractions


def _several(random: np.random.Generator) -> Recipe:
    names = random.choice(list(FLUIDS), random.integers(3, 6), replace=False).tolist()
    return names, random.dirichlet([2.0] * len(names))


def _natural_gas(random: np.random.Generator) -> Recipe:
    pool = [
        "Nitrogen",
        "CarbonDioxide",
        "Ethane",
        "n-Propane",
        "IsoButane",
        "n-Butane",
        "n-Pentane",
    ]
    others = random.choice(pool, random.integers(2, 5), replace=False).tolist()
    share = random.uniform(0.1, 0.5)
    weights = random.dirichlet([2.0] * len(others)) / [constants(n)[0] ** 2 for n in others]
    return ["Methane", *others], np.append(1 - share, share * weights / weights.sum())


GROUPS: dict[str, Callable[[np.random.Generator], Recipe | None]] = {
    "binaries of natural-gas fluids": _gas_binary,
    "other binaries": _other_binary,
    "wide-boiling binaries": _wide_boiling,
    "rich in CO₂": _rich_in_co2,
    "three to five components": _several,
    "natural gases": _natural_gas,
}


def _other_wide_boiling(random: np.random.Generator) -> Recipe | None:
    names = sorted(known_pairs()[random.integers(len(known_pairs()))], key=constants)
    x = random.uniform(0.05, 0.8)
    return (names, np.array([1 - x, x])) if _ratio(names) >= _RATIO_OF_WIDE else None


# The tuning set has few wide-boiling pairs of natural-gas fluids, so it gets others too.
TUNING_GROUPS = GROUPS | {"other wide-boiling binaries": _other_wide_boiling}


def reference_curves(group: str, count: int, *, held_out: bool, seed: int = 0) -> list[Curve]:
    """The first ``count`` curves of a group that can be traced from 0.5 to 1.5 rhoc."""
    random = np.random.default_rng([seed, held_out, list(TUNING_GROUPS).index(group)])
    curves: list[Curve] = []
    while len(curves) < count:
        recipe = TUNING_GROUPS[group](random)
        wanted = recipe and is_held_out(recipe[0]) == held_out
        if recipe and wanted and _ratio(recipe[0]) < _LARGEST_RATIO and (curve := traced(*recipe)):
            curves.append(curve)
    return curves


def traced(names: list[str], z: Array) -> Curve | None:
    """The curve of one mixture, or None where it cannot be followed far enough."""
    try:
        curve = trace("multi-fluid", multi_fluid(tuple(names)), names, z)
    except (RuntimeError, ValueError, np.linalg.LinAlgError):
        return None
    if not curve or np.any(np.clip(_LEAST_RANGE, *curve.reduced_range) != _LEAST_RANGE):
        return None
    numbers = tuple(get_fluid_param_string(name, "CAS") for name in names)
    return replace(curve, components=numbers, z=tuple(z.tolist()))
