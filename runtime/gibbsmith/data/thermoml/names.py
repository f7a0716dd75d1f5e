"""ThermoML's names of properties and phases, in the vocabulary of data sets."""

import re

from gibbsmith.data.vocabulary import is_solid, si_unit

_COLUMNS = {
    "Temperature": "T",
    "Boiling temperature at pressure P": "T",
    "Solid-liquid equilibrium temperature": "T",
    "Liquid-liquid equilibrium temperature": "T",
    "Pressure": "p",
    "Vapor or sublimation pressure": "p",
    "Phase boundary pressure": "p",
    "Mass density": "rho",
    "Amount density": "rho_molar",
    "Molar density": "rho_molar",
    "Specific volume": "v",
    "Molar volume": "v_molar",
    "Specific heat capacity at constant volume": "cv",
    "Molar heat capacity at constant volume": "cv_molar",
    "Specific heat capacity at constant pressure": "cp",
    "Molar heat capacity at constant pressure": "cp_molar",
    "Speed of sound": "speed_of_sound",
    "Thermal pressure coefficient": "dp_dT",
    "Critical temperature": "Tc",
    "Critical pressure": "pc",
    "Critical density": "rhoc",
    "Critical specific volume": "vc",
    "Critical molar volume": "vc_molar",
    "Eutectic temperature": "T_eutectic",
    "Refractive index (Na D-line)": "refractive_index",
    "Mole fraction": "x",
    "Mass fraction": "w",
    "Eutectic composition: mole fraction": "x",
    "Eutectic composition: mass fraction": "w",
}
# The SI form of each unit in the schema that is not SI already.
_TO_SI = {"kPa": "Pa", "kJ": "J", "dm3": "m3", "nm": "m", "MHz": "Hz"}
_PHASES = {
    "gas": "vapor",
    "solution": "liquid",
    "crystal of unknown type": "solid",
    "fluid (supercritical or subcritical phases)": "fluid",
}
# These have one value for all the phases in equilibrium.
SHARED_BY_PHASES = re.compile(r"T|p|Tc|pc|(rho|v)c(_molar)?|Tm|Hfus|h_vap_molar|[TH]_\w+")


def column_for(title: str, phases: tuple[str, ...], pure: bool) -> tuple[str, str, str]:
    """The column's name, the file's unit and the SI unit, for a title like "Pressure, kPa"."""
    quantity, _, unit = title.partition(", ")
    name = _COLUMNS.get(quantity) or _transition(quantity, phases, pure)
    if name:
        return name, unit, si_unit(name) or ""
    return snake_case(quantity), unit, re.sub(r"\w+", lambda m: _TO_SI.get(m[0], m[0]), unit)


def _transition(quantity: str, phases: tuple[str, ...], pure: bool) -> str | None:
    """ThermoML has one name for melting and for a change of crystal; the phases tell which."""
    solids = sum(map(is_solid, phases))
    # A liquid listed beside two crystals of one substance only fills up a "triple point".
    recrystallises = solids > 1 and (pure or "liquid" not in phases)
    melts = solids > 0 and "liquid" in phases and not recrystallises
    if quantity == "Molar enthalpy of vaporization or sublimation":
        return "h_vap_molar" if "liquid" in phases and not solids else None
    if quantity == "Molar enthalpy of transition or fusion":
        return "Hfus" if melts else "H_transition" if recrystallises else None
    if quantity in ("Normal melting temperature", "Triple point temperature"):
        if recrystallises:
            return "T_transition"
        if melts and solids == 1:
            return "T_triple" if "vapor" in phases and quantity.startswith("Triple") else "Tm"
    return None


def phase_for(title: str) -> str:
    """A phase's name in a data set: "Gas" is "vapor", and "Crystal 2" is "solid 2"."""
    name = title.casefold()
    return _PHASES.get(name) or re.sub("^crystal", "solid", name)


def snake_case(text: str) -> str:
    """Words as part of a column's name."""
    return "_".join(re.findall(r"[a-z0-9]+", text.casefold()))
