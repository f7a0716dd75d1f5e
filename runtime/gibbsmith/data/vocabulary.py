"""The names that data sets use, whatever the file called them.

Columns
    The keys of ``QUANTITIES``, and:

    - ``NAME_liquid`` and ``NAME_vapor``, where a table has a column for each coexisting phase,
      such as ``rho_liquid`` or ``cv_molar_vapor``;
    - ``x1, x2, ...``: mole fractions of ``components[0], components[1], ...`` in the set's phase,
      or overall. ``w1, w2, ...`` are mass fractions. ``x`` and ``w`` are those that the file
      does not number. In vapour-liquid data with both compositions, ``y1, y2, ...`` are the
      vapour's mole fractions;
    - any other ThermoML property, under its own name in lower case with underscores.

Phases
    "liquid", "vapor", "fluid" (unspecified, or supercritical), "two-phase" (the bulk value of
    liquid and vapour together) and "solid". Polymorphs are "solid 1" (stable at the melting
    point), "solid 2" and so on, or "metastable crystal". Rarer ThermoML phases keep their own
    name, in lower case.
    Vapour pressure, or a saturated phase, is a set whose ``phases`` hold "liquid" and "vapor".
    They start with "fluid" if it has a density and does not say of which branch.
"""

import re

# name: (SI unit, meaning)
QUANTITIES = {
    "T": ("K", "temperature"),
    "p": ("Pa", "pressure"),
    "rho": ("kg/m^3", "density"),
    "rho_molar": ("mol/m^3", "molar density"),
    "v": ("m^3/kg", "specific volume"),
    "v_molar": ("m^3/mol", "molar volume"),
    "cv": ("J/(kg K)", "isochoric heat capacity"),
    "cv_molar": ("J/(mol K)", "molar isochoric heat capacity"),
    "cp": ("J/(kg K)", "isobaric heat capacity"),
    "cp_molar": ("J/(mol K)", "molar isobaric heat capacity"),
    "speed_of_sound": ("m/s", "speed of sound"),
    "h_vap": ("J/kg", "specific enthalpy of vaporisation"),
    "h_vap_molar": ("J/mol", "molar enthalpy of vaporisation"),
    "enthalpy": ("J/kg", "specific enthalpy"),
    "enthalpy_molar": ("J/mol", "molar enthalpy"),
    "entropy": ("J/(kg K)", "specific entropy"),
    "entropy_molar": ("J/(mol K)", "molar entropy"),
    "internal_energy": ("J/kg", "specific internal energy"),
    "internal_energy_molar": ("J/mol", "molar internal energy"),
    "dp_dT": ("Pa/K", "slope of pressure along an isochore"),
    "cv_jump": ("J/(kg K)", "jump of cv at the phase boundary"),
    "cv_jump_molar": ("J/(mol K)", "jump of molar cv at the phase boundary"),
    "dp_dT_jump": ("Pa/K", "jump of dp/dT at the phase boundary"),
    "Tc": ("K", "critical temperature"),
    "pc": ("Pa", "critical pressure"),
    "rhoc": ("kg/m^3", "critical density"),
    "rhoc_molar": ("mol/m^3", "critical molar density"),
    "vc": ("m^3/kg", "critical specific volume"),
    "vc_molar": ("m^3/mol", "critical molar volume"),
    "liquid_volume_fraction": ("", "share of the volume that is liquid"),
    "omega": ("", "isoplere parameter, from -1 to 1"),
    "Tm": ("K", "melting temperature"),
    "Hfus": ("J/mol", "enthalpy of fusion"),
    "Hfus_mass": ("J/kg", "specific enthalpy of fusion"),
    "T_triple": ("K", "triple-point temperature"),
    "T_transition": ("K", "temperature of a solid-solid transition"),
    "H_transition": ("J/mol", "enthalpy of a solid-solid transition"),
    "T_eutectic": ("K", "eutectic temperature"),
    "refractive_index": ("", "refractive index"),
    "molar_mass": ("kg/mol", "molar mass"),
}
# Their zero is a convention, so they are read only on request.
ENERGIES = [name for name in QUANTITIES if name.startswith(("enthalpy", "entropy", "internal"))]

# A quantity per kilogram and per mole, and the power of M that takes the first to the second.
PER_MOLE = {
    "rho": ("rho_molar", -1),
    "rhoc": ("rhoc_molar", -1),
    "v": ("v_molar", 1),
    "vc": ("vc_molar", 1),
    "cv": ("cv_molar", 1),
    "cp": ("cp_molar", 1),
    "cv_jump": ("cv_jump_molar", 1),
    "h_vap": ("h_vap_molar", 1),
    "enthalpy": ("enthalpy_molar", 1),
    "entropy": ("entropy_molar", 1),
    "internal_energy": ("internal_energy_molar", 1),
    "Hfus_mass": ("Hfus", 1),
}
VOLUME_OF = {"rho": "v", "rho_molar": "v_molar", "rhoc": "vc", "rhoc_molar": "vc_molar"}
# Names that earlier releases gave to a column, which still find it.
FORMER_NAMES = {"molar_enthalpy_of_vaporization_or_sublimation": "h_vap_molar"}

# Columns of text that sort a table's rows into sets.
LABELS = ("phase", "system", "solid", "component1", "component2", "component3")

FRACTION = re.compile(r"([xyw])([1-9]\d?)?")


def is_solid(phase: str) -> bool:
    """Whether the phase is a crystal, stable or not."""
    return phase.startswith("solid") or phase == "metastable crystal"


def is_fluid(phase: str) -> bool:
    """Whether the phase is a real, isotropic fluid: no solid, glass, mesophase or ideal gas."""
    return not (is_solid(phase) or "crystal" in phase or phase in ("glass", "ideal gas"))


def split_phase(name: str) -> tuple[str, str]:
    """``rho_liquid`` as ``("rho", "_liquid")``, and ``rho`` as ``("rho", "")``."""
    for suffix in ("_liquid", "_vapor"):
        if name.endswith(suffix):
            return name.removesuffix(suffix), suffix
    return name, ""


def both_bases(name: str) -> tuple[str, ...]:
    """The quantity per kilogram and per mole, or the name alone if it has only one form."""
    pairs = ((mass, molar) for mass, (molar, _) in PER_MOLE.items())
    return next((pair for pair in pairs if name in pair), (name,))


def si_unit(name: str) -> str | None:
    """The unit of a column, or None if the name is not in the vocabulary."""
    base = split_phase(name)[0]
    if FRACTION.fullmatch(base):
        return ""
    return QUANTITIES[base][0] if base in QUANTITIES else None
