"""A substance named in a file, and its molar mass from its formula."""

import re
from dataclasses import dataclass

# IUPAC conventional atomic weights in g/mol, with deuterium.
_ATOMIC_WEIGHTS = {
    "H": 1.008, "D": 2.014102, "He": 4.002602, "Li": 6.94, "Be": 9.012183, "B": 10.81,
    "C": 12.011, "N": 14.007, "O": 15.999, "F": 18.998403, "Ne": 20.1797, "Na": 22.989769,
    "Mg": 24.305, "Al": 26.981538, "Si": 28.085, "P": 30.973762, "S": 32.06, "Cl": 35.45,
    "Ar": 39.948, "K": 39.0983, "Ca": 40.078, "Ti": 47.867, "V": 50.9415, "Cr": 51.9961,
    "Mn": 54.938043, "Fe": 55.845, "Co": 58.933194, "Ni": 58.6934, "Cu": 63.546, "Zn": 65.38,
    "Ga": 69.723, "Ge": 72.630, "As": 74.921595, "Se": 78.971, "Br": 79.904, "Kr": 83.798,
    "Rb": 85.4678, "Sr": 87.62, "Zr": 91.224, "Mo": 95.95, "Ag": 107.8682, "Cd": 112.414,
    "In": 114.818, "Sn": 118.710, "Sb": 121.760, "Te": 127.60, "I": 126.90447, "Xe": 131.293,
    "Cs": 132.905452, "Ba": 137.327, "W": 183.84, "Hg": 200.592, "Pb": 207.2, "Bi": 208.9804,
    "U": 238.02891,
}  # fmt: skip
_ATOMS = re.compile(r"([A-Z][a-z]?)([1-9][0-9]{0,4})?")


@dataclass(frozen=True)
class Component:
    """A substance. ``molar_mass`` is in kg/mol, and None where the file does not tell."""

    name: str
    formula: str | None = None
    molar_mass: float | None = None
    synonyms: tuple[str, ...] = ()
    inchi_key: str | None = None
    cas: str | None = None

    def _is_called(self, name: str) -> bool:
        known = (self.name, self.formula, self.inchi_key, self.cas, *self.synonyms)
        return name.strip().casefold() in (text.casefold() for text in known if text)


def molar_mass_of(formula: str) -> float | None:
    """In kg/mol, for a plain formula such as C4H10O; None for any other text."""
    atoms = _ATOMS.findall(formula)
    if not atoms or _ATOMS.sub("", formula) or any(a not in _ATOMIC_WEIGHTS for a, _ in atoms):
        return None
    return round(sum(_ATOMIC_WEIGHTS[atom] * int(count or 1) for atom, count in atoms) / 1e3, 9)
