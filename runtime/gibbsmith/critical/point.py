"""The combined estimate, as users get it."""

from dataclasses import dataclass
from typing import Any

from gibbsmith.critical.plots import plot_critical_point
from gibbsmith.critical.results import CriticalRecord


@dataclass(frozen=True, repr=False, eq=False)
class CriticalPoint(CriticalRecord):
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

    def plot(self, ax: Any = None) -> Any:
        """Draw the data, the fits, the window and the second derivatives.

        ``ax`` is a grid of axes with two rows, and a column for T and one for p if there is p.
        """
        return plot_critical_point(self, ax)
