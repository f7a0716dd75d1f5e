"""What the estimators return."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from gibbsmith._inputs import Array
from gibbsmith._results import Result
from gibbsmith.critical.boundary import Boundary

Interval = tuple[float, float]
# Takes densities, and gives values by series: "T", and "p" if it was measured.
Curves = Callable[[Array], dict[str, Array]]

MASS_DENSITY, MOLAR_DENSITY = "kg/m^3", "mol/m^3"


class _InDensityUnit(Result):
    rho_unit: str

    @property
    def units(self) -> Mapping[str, str]:  # type: ignore[override]
        densities = ("rho", "rho_interval", "nominal_interval", "window")
        others = {"T": "K", "T_interval": "K", "p": "Pa", "p_interval": "Pa"}
        return dict.fromkeys(densities, self.rho_unit) | others | {"rho_molar": MOLAR_DENSITY}


@dataclass(frozen=True, repr=False, eq=False)
class CriticalEstimate(_InDensityUnit):
    """One estimator's own answer.

    Attributes:
        method: "shape", "components", "scaling", "polynomial", "parametric" or "jumps".
        rho: The critical density, in the unit of the densities given.
        T, p: None where the data do not give them.
        nominal_interval: The range of rho that the method claims for itself. For all but
            "shape" and "components" it leaves out the error of the method's form, and is often far
            too narrow.
        window: The densities that were used.
        epsilon: Of the polynomial method: the relative gap between the maxima of T'' and p''.
    """

    method: str
    rho: float
    T: float | None
    p: float | None
    nominal_interval: Interval
    window: Interval
    epsilon: float | None = None
    rho_unit: str = field(default=MASS_DENSITY, repr=False)
    _curves: Curves | None = None
    _curvatures: Curves | None = None


@dataclass(frozen=True, repr=False, eq=False)
class CriticalRecord(_InDensityUnit):
    """The fields of a ``CriticalPoint``, which documents them. The plots read these."""

    rho: float
    T: float
    p: float | None
    rho_interval: Interval
    T_interval: Interval
    p_interval: Interval | None
    reliable: bool
    reasons: list[str]
    warnings: list[str]
    window: Interval
    estimates: dict[str, CriticalEstimate]
    rho_unit: str
    _boundary: Boundary
    _outliers: Array
    rho_molar: float | None = None
    x: float | None = None
    label: str = ""

    def __repr__(self) -> str:
        values = (
            f"{name}={value:.6g} ({ends[0]:.6g} to {ends[1]:.6g}) {self.units[name]}, "
            for name, value, ends in [
                ("rho", self.rho, self.rho_interval),
                ("T", self.T, self.T_interval),
                ("p", self.p, self.p_interval),
            ]
            if ends
        )
        return f"CriticalPoint({''.join(values)}reliable={self.reliable}, warnings={self.warnings})"
