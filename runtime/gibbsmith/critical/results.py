"""What the estimators return."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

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
        method: "shape", "scaling", "polynomial", "parametric" or "jumps".
        rho: The critical density, in the unit of the densities given.
        T, p: None where the data do not give them.
        nominal_interval: The range of rho that the method claims for itself. For all but
            "shape" it leaves out the error of the method's form, and is often far too narrow.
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
class CriticalPoint(_InDensityUnit):
    """A mixture's critical point, with 95 % intervals that include the error of the model's form.

    Attributes:
        rho, T, p: The critical density, temperature and pressure.
        rho_interval, T_interval, p_interval: Their 95 % intervals, as (low, high).
            Without pressures, ``p`` and ``p_interval`` are None.
        reliable: False if the estimate or its interval should not be trusted.
        reasons: Why it is not reliable; empty if it is.
        warnings: The reasons, and then whatever else should be known.
        window: The densities that were used.
        estimates: Each estimator's own answer, by name. One that found none is left out.
        rho_unit: "kg/m^3", unless only molar densities were given: then "mol/m^3".
        rho_molar: The molar critical density, if it is known.
        x, label: Of a curve from a file: the mole fraction of a binary's component 2, and a name.
    """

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

    def plot(self, ax: Any = None) -> Any:
        """Draw the data, the fits, the window and the second derivatives.

        ``ax`` is a grid of axes with two rows, and a column for T and one for p if there is p.
        """
        from gibbsmith.critical.plots import plot_critical_point

        return plot_critical_point(self, ax)
