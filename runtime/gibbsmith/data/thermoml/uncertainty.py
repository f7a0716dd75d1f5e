"""The standard uncertainty of a value, from whichever of ThermoML's forms states it."""

import math
from collections.abc import Iterator
from statistics import NormalDist
from xml.etree.ElementTree import Element

from gibbsmith.data.thermoml.elements import key_at, number_at

ASYMMETRIC = "its uncertainty is asymmetric, and the larger side is used"
NO_FACTOR = "an expanded uncertainty has no coverage factor or level of confidence, and is not used"

# The tags of an assessment of uncertainty, best first, and the stem of the names inside each.
_ASSESSMENTS = {
    "CombinedUncertainty": "Comb",
    "PropUncertainty": "",
    "VarUncertainty": "",
    "ConstrUncertainty": "",
}


def standard_uncertainty(entry: Element | None, declared: Element, remarks: set[str]) -> float:
    """The best that is stated for one value, or NaN. Doubts are added to ``remarks``."""
    for stated, assessment, stem in _statements(entry, declared):
        for form, factor in (("Std", 1.0), ("Expand", _coverage_factor(assessment, stem))):
            sides = [
                abs(number_at(stated, f"Asym{stem}{form}Uncert/n{side}Value"))
                for side in ("Positive", "Negative")
            ]
            symmetric = number_at(stated, f"n{stem}{form}UncertValue")
            larger = max((side for side in sides if side > 0), default=math.nan)
            spread = symmetric if symmetric > 0 else larger
            if not spread < math.inf:
                continue
            if math.isnan(factor):
                remarks.add(NO_FACTOR)
                continue
            if not symmetric > 0 and sides[0] != sides[1]:
                remarks.add(ASYMMETRIC)
            return spread / factor
    return math.nan


def _statements(
    entry: Element | None, declared: Element
) -> Iterator[tuple[Element, Element | None, str]]:
    """Each statement about a value, with the assessment that holds its coverage factor."""
    for tag, stem in _ASSESSMENTS.items():
        for stated in () if entry is None else entry.findall(tag):
            key = f"n{stem}UncertAssessNum"
            same = [e for e in declared.findall(tag) if key_at(e, key) == key_at(stated, key)]
            # A constraint's statements have no numbers: each holds its own factor.
            own = stated if entry is declared else same[0] if len(same) == 1 else None
            yield stated, own, stem


def _coverage_factor(assessment: Element | None, stem: str) -> float:
    factor = number_at(assessment, f"n{stem}CoverageFactor")
    level = number_at(assessment, f"n{stem}UncertLevOfConfid")
    if 0 < factor < math.inf:
        return factor
    if level == 95:  # NIST's convention, rather than 1.96
        return 2.0
    return NormalDist().inv_cdf(0.5 + level / 200) if 1 < level < 99.9999 else math.nan
