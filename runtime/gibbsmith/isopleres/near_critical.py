"""The interface that the near-critical models of a binary mixture share."""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Any

import numpy as np

from gibbsmith._inputs import unwrap
from gibbsmith._roots import find_root
from gibbsmith.isopleres import composition, inverse, plots
from gibbsmith.isopleres.curves import MixtureCurves, checked_count
from gibbsmith.isopleres.locus import CriticalLocus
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


class NearCriticalSystem(ABC):
    """What follows from the critical locus and the curvature of the diameter."""

    locus: CriticalLocus

    @abstractmethod
    def _psi_arguments(self, x: Any) -> tuple[Any, dict[str, Any], Any]:
        """x, the critical point with its slopes, and a21."""

    def psi(self, x: Any) -> Any:
        """ψ(x): where it is positive, the isoplere ω = 0 leaves ρc towards lower density."""
        return unwrap(composition.psi(*self._psi_arguments(x)))

    def positive_psi_ranges(self) -> list[tuple[float, float]]:
        """The ranges of x in which ψ > 0. One that reaches an end of the locus is cut there."""

        def sign(x: Any) -> Any:
            return composition.finite_psi(*self._psi_arguments(x))

        low, high = self.locus.x_range
        # ψ changes sign in very dilute mixtures, so the grid is finer towards both ends.
        edge = np.geomspace(1e-9, 5e-4, 60)
        x = np.interp(
            np.unique([*edge, *np.linspace(0, 1, 1001), *(1 - edge)]), (0, 1), (low, high)
        )
        positive = sign(x) > 0
        changes = np.flatnonzero(positive[:-1] != positive[1:])
        roots = [find_root(sign, x[i], x[i + 1], "zero of psi", floor=1e-15) for i in changes]
        return list(pairwise([low, *roots, high]))[0 if positive[0] else 1 :: 2]

    def plot_psi(self, *, label: str | None = None, ax: Any = None) -> Any:
        """Draw ψ against x, and return the axes."""
        return plots.plot_psi(self.psi, self.locus.x_range, label, ax)
