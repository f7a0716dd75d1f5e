"""Values that no measurement can have."""

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.data.vocabulary import ENERGIES, FRACTION, QUANTITIES, split_phase

_MAY_BE_ZERO = ("p", "rho", "rho_molar", "H_transition", "h_vap", "h_vap_molar")
_ANY_SIGN = ("dp_dT", "dp_dT_jump", "cv_jump", "cv_jump_molar", *ENERGIES)


def blank_impossible(name: str, values: Array) -> list[tuple[int, str]]:
    """Set to NaN the SI values that the quantity cannot have; return their indices and why."""
    base = split_phase(name)[0]
    if FRACTION.fullmatch(base) or base == "liquid_volume_fraction":
        wrong, reason = (values < 0) | (values > 1), "a fraction must lie between 0 and 1"
    elif base == "omega":
        wrong, reason = abs(values) > 1, "omega must lie between -1 and 1"
    elif base in _MAY_BE_ZERO:
        wrong, reason = values < 0, f"{name} cannot be negative"
    elif base in QUANTITIES and base not in _ANY_SIGN:
        wrong, reason = values <= 0, f"{name} must be above 0 {QUANTITIES[base][0]}".rstrip()
    else:
        wrong, reason = np.zeros(len(values), dtype=bool), ""
    found = [(int(index), reason) for index in np.flatnonzero(wrong)]
    found += [(int(index), "too large") for index in np.flatnonzero(np.isinf(values) & ~wrong)]
    values[[index for index, _ in found]] = np.nan
    return found
