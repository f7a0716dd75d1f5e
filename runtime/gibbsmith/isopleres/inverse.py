"""From temperature and pressure to the isoplere through them, which needs no iteration."""

from typing import Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array, as_array, as_number, broadcast, require_positive, unwrap
from gibbsmith.errors import InputError, RangeWarning, warn
from gibbsmith.isopleres.curves import (
    INPUT_PRECISION,
    MixtureCurves,
    in_range,
    some,
    warn_out_of_range,
)
from gibbsmith.isopleres.results import Dropout, MixtureState, StateWithTieLine
from gibbsmith.isopleres.tracing import ROUNDING, leading

# Beside the critical point an input's precision spans many isopleres, so its allowance is capped.
_MOST_SLACK = 1e-3
_AZEOTROPIC = 1e-10


class TieLine(NamedTuple):
    """The outputs of the generated function ``tie_line``."""

    omega: Any
    t: Any
    sensitivity: Any
    rho_molar: Any
    rho_molar_liquid: Any
    rho_molar_vapor: Any
    margin: Any
    x_liquid: Any = None  # the paper's model does not give these
    x_vapor: Any = None

    @property
    def two_phase(self) -> Any:
        slack = np.minimum(INPUT_PRECISION * self.sensitivity, _MOST_SLACK)
        return (self.t > 0) & (np.abs(self.omega) <= 1 + slack)

    @property
    def blurred(self) -> Any:
        """Whether rounding alone moves the fraction visibly, as it does close to an azeotrope."""
        error = ROUNDING * self.sensitivity
        return (error > _MOST_SLACK) & (np.abs(self.omega) <= 1 + error)

    @property
    def known_margin(self) -> Any:
        """Above the critical locus there is one phase, and nothing to be unphysical."""
        return np.where(self.t > 0, self.margin, 0.0)

    @property
    def fraction(self) -> Any:
        return np.clip((self.omega + 1) / 2, 0.0, 1.0)


def state(mixture: MixtureCurves, T: Any, p: Any) -> MixtureState:
    """The state, with flags in place of warnings."""
    T, p = checked(T, p)
    line = _tie_line(mixture, T, p)
    two_phase = line.two_phase
    trusted = in_range(mixture.t_max, line.t, line.known_margin) & ~line.blurred
    values = (line.fraction, line.rho_molar, line.rho_molar_liquid, line.rho_molar_vapor)
    phases = () if line.x_liquid is None else (line.x_liquid, line.x_vapor)
    masked = (np.where(two_phase, value, np.nan) for value in (*values, *phases))
    kind = StateWithTieLine if phases else MixtureState
    return kind(*map(unwrap, (T.copy(), p.copy(), trusted, two_phase, *masked)))


def liquid_volume_fraction(mixture: MixtureCurves, T: Any, p: Any) -> Any:
    """The fraction alone, with a warning for each kind of doubtful element."""
    T, p = checked(T, p)
    line = _tie_line(mixture, T, p)
    two_phase = line.two_phase
    warn_out_of_range(mixture, line.t, line.known_margin)
    if (blurred := line.blurred).any():
        warn(
            f"{some(blurred)} where the isopleres crowd so closely that the rounding of T and p "
            "changes the liquid volume fraction",
            RangeWarning,
        )
    if not two_phase.all():
        warn(
            f"{some(~two_phase)} outside the two-phase region, where the liquid volume fraction "
            "is NaN; state(T, p).two_phase flags such points"
        )
    return unwrap(np.where(two_phase, line.fraction, np.nan))


def dropout(mixture: MixtureCurves, T: Any, points: int) -> Dropout:
    """The isotherm between its boundary pressures, or from one of them to the end of the range."""
    _require_area(mixture)
    T = as_number("T", T, "K", positive=True)
    ends = mixture.dew_bubble_points(T=T)
    known = dict(zip(ends.p.tolist(), ends.liquid_volume_fraction.tolist(), strict=True))
    if len(known) < 2:
        if mixture.Tc <= T and (top := mixture._highest_value("T")) <= T * (1 + ROUNDING):
            raise InputError(f"no liquid forms at T = {T:.7g} K: the cricondentherm is {top:.7g} K")
        known |= _last_in_range(mixture, T, ends.p)
    # The fraction changes fastest beside the boundary, so the points crowd there.
    share = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
    p = (1 - share) * min(known) + share * max(known)
    fraction = liquid_volume_fraction(mixture, T, p[1:-1])
    return Dropout(T, p, np.concatenate([[known[min(known)]], fraction, [known[max(known)]]]))


def _last_in_range(mixture: MixtureCurves, T: float, boundary: Array) -> dict[float, float]:
    """The pressure and fraction where an isotherm that has one boundary leaves the range."""
    steps = np.geomspace(1e-6, 3, 1000)
    for direction in (-1, 1) if boundary.size else ():
        along = state(mixture, T, boundary[0] * np.exp(direction * steps))
        if count := leading(along.two_phase & along.in_range):
            return {along.p[count - 1]: along.liquid_volume_fraction[count - 1]}
    raise InputError(
        f"T = {T:.7g} K is too far from Tc = {mixture.Tc:.7g} K for the model to reach"
    )


def checked(T: Any, p: Any) -> tuple[Array, ...]:
    T, p = as_array("T", T, "K"), as_array("p", p, "Pa")
    require_positive("T", T, "K")
    require_positive("p", p, "Pa")
    return broadcast(T=T, p=p)


def _tie_line(mixture: MixtureCurves, T: Array, p: Array) -> TieLine:
    _require_area(mixture)
    return TieLine(*map(np.asarray, mixture._bound.call("tie_line", T, p)))


def collapse(mixture: MixtureCurves) -> str:
    """Why all the isopleres fall on one line in the p-T plane; empty if they do not."""
    along_coexistence = mixture.dpdT_cxc * mixture.dTc_dx
    if mixture.x in (0, 1):
        return f"x = {mixture.x:g} is a pure fluid"
    if abs(along_coexistence - mixture.dpc_dx) <= _AZEOTROPIC * abs(along_coexistence):
        return "the mixture is a critical azeotrope (dpc_dx = dpdT_cxc * dTc_dx)"
    return ""


def _require_area(mixture: MixtureCurves) -> None:
    if why := collapse(mixture):
        raise InputError(
            f"{why}: its dew and bubble lines coincide, so T and p do not fix its liquid fraction"
        )
