"""The interface that the near-critical models of a binary mixture share."""

from typing import Any

from gibbsmith.isopleres import inverse, plots
from gibbsmith.isopleres.curves import MixtureCurves, checked_count
from gibbsmith.isopleres.results import Dropout, MixtureState


class NearCriticalMixture(MixtureCurves):
    """Adds what follows from the generated function ``tie_line``, and the drawing."""

    def state(self, T: Any, p: Any) -> MixtureState:
        """Whether the mixture has two phases at (T, p), and if so their shares and densities."""
        return inverse.state(self, T, p)

    def liquid_volume_fraction(self, T: Any, p: Any) -> Any:
        """The share of the volume that is liquid, from 0 on the dew line to 1 on the bubble line.

        One-phase states give NaN and a warning. ``state`` flags them without one.
        """
        return inverse.liquid_volume_fraction(self, T, p)

    def dropout(self, T: Any, *, points: int = 101) -> Dropout:
        """The liquid volume fraction across the two-phase part of an isotherm.

        If the model does not reach one of its ends, the curve stops short, with a warning.
        """
        return inverse.dropout(self, T, checked_count(points))

    def plot(self, plane: str = "p-T", *, omega: Any = plots.OMEGAS, ax: Any = None) -> Any:
        """Draw the dew-bubble curve and the isopleres ``omega``, in "p-T" or "T-rho"."""
        return plots.plot_isopleres(self, plane, omega, ax)
