"""The quantities that can be fitted, by the names that results use."""

from typing import NamedTuple

# A relative miss in temperature counts as one this many times larger in anything else. It is about
# the slope of a vapour pressure in logarithms.
TEMPERATURE_WEIGHT = 10.0


class Quantity(NamedTuple):
    """``relative`` says whether its deviations are counted as shares of the measured value."""

    title: str
    symbol: str
    unit: str
    relative: bool = True
    weight: float = 1.0


QUANTITIES = {
    "p": Quantity("p-ρ-T", "p", "Pa"),
    "rho": Quantity("density", r"\rho", "kg/m³"),
    "rho_molar": Quantity("density", r"\rho", "mol/m³"),
    "cv": Quantity("Cv", "c_v", "J/(kg K)"),
    "cv_two_phase": Quantity("two-phase Cv", "c_v", "J/(kg K)"),
    "cp": Quantity("Cp", "c_p", "J/(kg K)"),
    "speed_of_sound": Quantity("speed of sound", "w", "m/s"),
    "p_sat": Quantity("vapour pressure", "p_s", "Pa"),
    "rho_sat": Quantity("saturation density", r"\rho", "kg/m³"),
    "rho_liquid": Quantity("saturated liquid density", r"\rho", "kg/m³"),
    "rho_vapor": Quantity("saturated vapour density", r"\rho", "kg/m³"),
    "h_vap": Quantity("heat of vaporisation", r"\Delta h", "J/kg"),
    "Tc": Quantity("critical temperature", "T_c", "K", weight=TEMPERATURE_WEIGHT),
    "pc": Quantity("critical pressure", "p_c", "Pa"),
    "rhoc": Quantity("critical density", r"\rho_c", "kg/m³"),
    "p_bubble": Quantity("bubble pressure", "p", "Pa"),
    "p_dew": Quantity("dew pressure", "p", "Pa"),
    "y": Quantity("vapour mole fraction", "y", "", relative=False),
    "liquid_volume_fraction": Quantity("liquid volume fraction", "f", "", relative=False),
    "T": Quantity("temperature", "T", "K", relative=False),
    "liquidus": Quantity("liquidus temperature", "T", "K", relative=False),
}


def quantity(name: str) -> Quantity:
    """One that is not listed goes by its name, and has relative deviations."""
    return QUANTITIES.get(name) or Quantity(name, "q", "")
