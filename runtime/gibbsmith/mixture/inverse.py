"""From temperature and pressure to the isoplere through them, which needs no iteration."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gibbsmith._inputs import Array, as_array, as_number, broadcast, require_positive, unwrap
from gibbsmith.errors import InputError, RangeWarning, warn
from gibbsmith.mixture.results import Dropout, MixtureState

if TYPE_CHECKING:
    from gibbsmith.mixture.binary_mixture import BinaryMixture

# A dew or bubble point copied with ten digits still counts as on the boundary. Beside the critical
# point that much spans many isopleres, so the allowance in ω is capped.
_INPUT_PRECISION = 1e-9
_MOST_SLACK = 1e-3
_AZEOTROPIC = 1e-10


class _TieLine(NamedTuple):
    """The outputs of the generated function ``tie_line``."""

    omega: Any
    t: Any
    sensitivity: Any
    rho_molar: Any
    rho_molar_liquid: Any
    rho_molar_vapor: Any
    margin: Any

    @property
    def two_phase(self) -> Any:
        slack = np.minimum(_INPUT_PRECISION * self.sensitivity, _MOST_SLACK)
        return (self.t > 0) & (np.abs(self.omega) <= 1 + slack)

    @property
    def fraction(self) -> Any:
        return np.clip((self.omega + 1) / 2, 0.0, 1.0)


def state(mixture: "BinaryMixture", T: Any, p: Any) -> MixtureState:
    """The state, with flags in place of warnings."""
    T, p = _checked(T, p)
    line = _tie_line(mixture, T, p)
    two_phase = line.two_phase
    in_range = _within(mixture, line.t, np.where(two_phase, line.margin, 0.0))
    values = (line.fraction, line.rho_molar, line.rho_molar_liquid, line.rho_molar_vapor)
    masked = (np.where(two_phase, value, np.nan) for value in values)
    return MixtureState(*map(unwrap, (T.copy(), p.copy(), in_range, two_phase, *masked)))


def liquid_volume_fraction(mixture: "BinaryMixture", T: Any, p: Any) -> Any:
    """The fraction alone, with a warning for each kind of doubtful element."""
    T, p = _checked(T, p)
    line = _tie_line(mixture, T, p)
    two_phase = line.two_phase
    warn_out_of_range(mixture, line.t, np.where(two_phase, line.margin, 0.0))
    if not two_phase.all():
        warn(
            f"{_some(~two_phase)} outside the two-phase region, where the liquid volume fraction "
            "is NaN; state(T, p).two_phase flags such points"
        )
    return unwrap(np.where(two_phase, line.fraction, np.nan))


def dropout(mixture: "BinaryMixture", T: Any, points: int) -> Dropout:
    """The isotherm between its lowest and highest boundary pressures."""
    _require_area(mixture)
    T = as_number("T", T, "K", positive=True)
    ends = mixture.dew_bubble_points(T=T)
    if ends.p.size < 2:
        if mixture.Tc > T:
            raise InputError(f"T = {T:.7g} K is too far below Tc for the model to reach")
        top = mixture.cricondentherm().T
        raise InputError(f"no liquid forms at T = {T:.7g} K: the cricondentherm is {top:.7g} K")
    # The fraction changes fastest beside the boundary, so the points crowd there.
    share = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
    p = (1 - share) * ends.p[0] + share * ends.p[-1]
    fraction = state(mixture, T, p).liquid_volume_fraction
    fraction[[0, -1]] = ends.liquid_volume_fraction[[0, -1]]
    return Dropout(T, p, fraction)


def warn_out_of_range(mixture: "BinaryMixture", t: Any, margin: Any) -> None:
    """Warn of points beyond ``t_max``, or where the model is no longer physical."""
    within = _within(mixture, t, margin)
    if within.all():
        return
    if np.all(margin >= 0):
        why = f"t reaches {np.max(t):.3g}, and the range ends at t_max = {mixture.t_max:.3g}"
    else:
        why = "its phases have an impossible temperature, pressure, density or composition there"
    warn(f"{_some(~within)} too far from the critical point for the model: {why}", RangeWarning)


def _within(mixture: "BinaryMixture", t: Any, margin: Any) -> Any:
    return np.logical_and(t <= mixture.t_max * (1 + _INPUT_PRECISION), margin >= 0)


def _some(chosen: Any) -> str:
    return f"{chosen.sum()} of {chosen.size} points lie" if chosen.size > 1 else "the point lies"


def _checked(T: Any, p: Any) -> tuple[Array, ...]:
    T, p = as_array("T", T, "K"), as_array("p", p, "Pa")
    require_positive("T", T, "K")
    require_positive("p", p, "Pa")
    return broadcast(T=T, p=p)


def _tie_line(mixture: "BinaryMixture", T: Array, p: Array) -> _TieLine:
    _require_area(mixture)
    return _TieLine(*map(np.asarray, mixture._bound.call("tie_line", T, p)))


def _require_area(mixture: "BinaryMixture") -> None:
    """Refuse a mixture whose isopleres all fall on one line in the p-T plane."""
    along_coexistence = mixture.dpdT_cxc * mixture.dTc_dx
    if mixture.x in (0, 1):
        kind = f"x = {mixture.x:g} is a pure fluid"
    elif abs(along_coexistence - mixture.dpc_dx) <= _AZEOTROPIC * abs(along_coexistence):
        kind = "the mixture is a critical azeotrope (dpc_dx = dpdT_cxc * dTc_dx)"
    else:
        return
    raise InputError(
        f"{kind}: its dew and bubble lines coincide, so T and p do not fix its liquid fraction"
    )
