"""A mixture's parameters: their units, their limits, and the generated kernels that take them."""

import math
from collections.abc import Mapping
from typing import Any

from gibbsmith._inputs import as_array, as_number
from gibbsmith._kernels import Bound, Kernels
from gibbsmith.errors import InputError, warn

KIND = "binary-mixture"  # of saved files
KERNELS = Kernels.builtin("kulikov")
DEFAULTS: Mapping[str, float] = KERNELS.defaults
ADJUSTABLE: tuple[str, ...] = tuple(KERNELS.facts["adjustable"])
T_MAX = 0.1
POSITIVE = ("Tc", "pc", "rhoc_molar", "dpdT_cxc", "B0", "beta", "Delta", "alpha", "t_max")
UNITS = {
    "Tc": "K",
    "pc": "Pa",
    "rhoc_molar": "mol/m³",
    "dTc_dx": "K",
    "dpc_dx": "Pa",
    "drhoc_molar_dx": "mol/m³",
    "dpdT_cxc": "Pa/K",
}


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters as floats in SI units, or an InputError that names the impossible one."""
    if given["asymmetry_term"] not in (True, False):
        raise InputError(f"asymmetry_term must be True or False, not {given['asymmetry_term']!r}")
    values = {
        name: _number(name, value) for name, value in given.items() if name != "asymmetry_term"
    }
    limits = {
        "x": (0 <= values["x"] <= 1, "a mole fraction lies between 0 and 1"),
        "A0": (values["A0"] >= 0, "the heat capacity's amplitude cannot be negative"),
        "beta": (values["beta"] + values["alpha"] < 1, "alpha + beta must be below 1"),
        "t_max": (values["t_max"] < 1, "it must be below 1"),
    }
    for name, (holds, reason) in limits.items():
        if not holds:
            raise InputError(f"{name} = {values[name]:.15g}: {reason}")
    _warn_if_implausible(values)
    return values | {"asymmetry_term": bool(given["asymmetry_term"])}


def pair(name: str, value: Any) -> tuple[float, float]:
    """One parameter of components 1 and 2."""
    if not isinstance(value, tuple | list):
        value = as_array(name, value, UNITS.get(name, "")).ravel()
    if len(value) != 2:
        raise InputError(f"{name} must be a pair: the values of components 1 and 2")
    return _number(name, value[0]), _number(name, value[1])


def pairs(given: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """Several parameters of components 1 and 2, by name."""
    return {name: pair(name, value) for name, value in given.items()}


def _number(name: str, value: Any) -> float:
    positive = name in POSITIVE
    if type(value) is float and (0 if positive else -math.inf) < value < math.inf:
        return value  # the general route would take as long as a whole envelope
    return as_number(name, value, UNITS.get(name, ""), positive=positive)


def _warn_if_implausible(values: Mapping[str, float]) -> None:
    """Catch MPa for Pa and kg/m³ for mol/m³, by two ratios that vary little among fluids."""
    Tc, pc = values["Tc"], values["pc"]
    compressibility = pc / values["rhoc_molar"] / DEFAULTS["R"] / Tc
    if not 0.03 < compressibility < 3:
        warn(
            f"pc / (rhoc_molar R Tc) is {compressibility:.3g}, and in real fluids about 0.3: "
            "are they in Pa, mol/m³ and K?"
        )
    elif not 0.3 < (steepness := values["dpdT_cxc"] * Tc / pc) < 100:
        warn(f"dpdT_cxc Tc / pc is {steepness:.3g}, and in real fluids about 6: is it in Pa/K?")
    if values["x"] in (0, 1) and values["D"]:
        warn(f"x = {values['x']:g} is a pure fluid, whose D must be 0, not {values['D']:g}")


def bind(values: Mapping[str, Any], backend: str | None = None) -> Bound:
    """The generated functions at these parameters. Entries that they do not take are ignored."""
    taken = {name: float(values[name]) for name in KERNELS.parameters if name in values}
    return KERNELS.bind(taken, backend=backend)
