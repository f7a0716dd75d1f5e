"""A mixture's components by name, with their constants from the ``chemicals`` package."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from gibbsmith.data.substances import identify
from gibbsmith.errors import DataError, InputError, warn

# As a gas analysis writes them. A general search would take C1 for carbon, and CO for cobalt.
_SHORT = {
    "n2": "nitrogen", "o2": "oxygen", "h2": "hydrogen", "he": "helium", "ne": "neon",
    "ar": "argon", "kr": "krypton", "xe": "xenon", "co": "carbon monoxide",
    "co2": "carbon dioxide", "h2s": "hydrogen sulfide", "h2o": "water",
    "ic4": "isobutane", "ibutane": "isobutane", "ic4h10": "isobutane", "nc4h10": "butane",
    "ic5": "isopentane", "ipentane": "isopentane", "ic5h12": "isopentane", "nc5h12": "pentane",
    "neoc5": "neopentane", "mcp": "methylcyclopentane", "mch": "methylcyclohexane",
}  # fmt: skip
_ALKANES = (
    "meth eth prop but pent hex hept oct non dec undec dodec tridec tetradec pentadec hexadec "
    "heptadec octadec nonadec eicos heneicos docos tricos tetracos pentacos hexacos heptacos "
    "octacos nonacos triacont"
)
for _carbons, _stem in enumerate(_ALKANES.split(), 1):
    # A laboratory's "hexanes" is its C6. A general search would take it for one branched isomer.
    _names = f"c{_carbons}", f"nc{_carbons}", f"c{_carbons}s", f"{_stem}anes"
    _SHORT |= dict.fromkeys(_names, f"{_stem}ane")
    _SHORT.setdefault(f"nc{_carbons}h{2 * _carbons + 2}", f"{_stem}ane")
# Cyrillic letters that look like Latin ones, and subscripts.
_LOOKALIKES = str.maketrans("сноне₀₁₂₃₄₅₆₇₈₉", "chohe0123456789")
_INSTEAD = "every component's constants (--parameter, or Mixture.from_model)"
_FUNCTION_OF = {"critical_temperature": "Tc", "critical_pressure": "Pc", "acentric_factor": "omega"}


class Substance(NamedTuple):
    """What a name was taken to mean."""

    name: str
    formula: str
    cas: str
    molar_mass: float

    def __str__(self) -> str:
        return f"{self.name} ({self.formula}, CAS {self.cas})"


def match(name: Any) -> Substance:
    """The substance of a name, formula, CAS number or shorthand such as nC4."""
    if not isinstance(name, str):
        raise InputError(f"a component's name must be text, not {name!r:.60}")
    plain = re.sub(r"[\s_-]", "", name.casefold()).translate(_LOOKALIKES)
    if plain.endswith(("+", "plus")):
        raise DataError(
            f"{name!r} is a cut, not a substance: name the alkane that stands for it "
            f"(--substance {shlex.quote(f'{name}=octane')}), or give {_INSTEAD}"
        )
    found = identify(_SHORT.get(plain, name.strip()), _INSTEAD, None)
    substance = Substance(found.common_name, found.formula, found.CASs, found.MW / 1000)
    if plain not in _SHORT and re.fullmatch(r"c([4-9]|\d\d)h\d+|c([2-9]|\d\d)h\d+\D.*", plain):
        warn(f"the formula {name} fits several substances, and is taken as {substance}")
    return substance


def constants(substances: list[Substance], wanted: Mapping[str, str]) -> dict[str, list[float]]:
    """The values of the parameters that a model declares to be constants of its components."""
    return {
        parameter: [_constant(each, meaning, parameter) for each in substances]
        for parameter, meaning in wanted.items()
    }


def _constant(substance: Substance, meaning: str, parameter: str) -> float:
    import chemicals

    if meaning == "molar_mass":
        return substance.molar_mass
    value = getattr(chemicals, _FUNCTION_OF[meaning])(substance.cas)
    if value is None:
        raise DataError(
            f"no {meaning.replace('_', ' ')} is tabulated for {substance}: give {parameter}"
        )
    return float(value)
