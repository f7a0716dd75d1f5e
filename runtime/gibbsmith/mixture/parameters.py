"""A mixture's parameters: their units, their limits, and the generated kernels that take them."""

from collections.abc import Mapping
from typing import Any

from gibbsmith._inputs import as_number
from gibbsmith._kernels import Bound, Kernels
from gibbsmith.errors import InputError

KERNELS = Kernels.builtin("kulikov")
DEFAULTS: Mapping[str, float] = KERNELS.defaults
ADJUSTABLE: tuple[str, ...] = tuple(KERNELS.facts["adjustable"])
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
        name: as_number(name, value, UNITS.get(name, ""), positive=name in POSITIVE)
        for name, value in given.items()
        if name != "asymmetry_term"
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
    return values | {"asymmetry_term": bool(given["asymmetry_term"])}


def bind(values: Mapping[str, Any], backend: str | None = None) -> Bound:
    """The generated functions at these parameters. Entries that they do not take are ignored."""
    taken = {name: float(values[name]) for name in KERNELS.parameters if name in values}
    return KERNELS.bind(taken, backend=backend)
