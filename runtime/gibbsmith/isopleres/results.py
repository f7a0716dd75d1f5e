"""What a binary mixture returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from gibbsmith._plotting import axes_or_new
from gibbsmith._results import Result

UNITS = {
    "T": "K",
    "p": "Pa",
    "rho_molar": "mol/m³",
    "rho_molar_liquid": "mol/m³",
    "rho_molar_vapor": "mol/m³",
    "dp_dT": "Pa/K",
    "drho_molar_dT": "mol/(m³ K)",
}


@dataclass(frozen=True, repr=False, eq=False)
class MixturePoints(Result):
    """One point or many, each on the isoplere ``omega`` at the parameter ``t``.

    ``rho_molar`` is the mean density of both phases.
    """

    units: ClassVar[Mapping[str, str]] = UNITS

    omega: Any
    t: Any
    T: Any
    p: Any
    rho_molar: Any

    @property
    def liquid_volume_fraction(self) -> Any:
        """The share of the volume that is liquid: 0 at a dew point and 1 at a bubble point."""
        return (self.omega + 1) / 2


@dataclass(frozen=True, repr=False, eq=False)
class IsoplerePoints(MixturePoints):
    """Points with the slopes along their isoplere, which diverge at its cricondentherm."""

    dp_dT: Any
    drho_molar_dT: Any


@dataclass(frozen=True, repr=False, eq=False)
class MixtureState(Result):
    """The mixture at given T and p. Where ``two_phase`` is false, the numbers after it are NaN.

    ``in_range`` is false where the answer cannot be trusted: the state is too far from the critical
    point for the model, or its isopleres lie closer together than T and p can resolve.
    """

    units: ClassVar[Mapping[str, str]] = UNITS

    T: Any
    p: Any
    in_range: Any
    two_phase: Any
    liquid_volume_fraction: Any
    rho_molar: Any
    rho_molar_liquid: Any
    rho_molar_vapor: Any


@dataclass(frozen=True, repr=False, eq=False)
class StateWithTieLine(MixtureState):
    """A state that also has the mole fraction of component 2 in each phase."""

    x_liquid: Any
    x_vapor: Any


@dataclass(frozen=True, repr=False, eq=False)
class TieLines(Result):
    """Coexisting phases, with the mole fraction of component 2 in each.

    Where no composition has two phases, ``two_phase`` is false and the numbers after it are NaN.
    ``in_range`` is false where the state is too far from the critical locus for the model.
    """

    units: ClassVar[Mapping[str, str]] = UNITS

    T: Any
    p: Any
    in_range: Any
    two_phase: Any
    x_liquid: Any
    x_vapor: Any
    rho_molar_liquid: Any
    rho_molar_vapor: Any


@dataclass(frozen=True, repr=False, eq=False)
class Dropout(Result):
    """The liquid volume fraction along an isotherm, at rising pressure.

    Where the isotherm passes through the critical point, the fraction there is one half.
    """

    units: ClassVar[Mapping[str, str]] = UNITS

    T: float
    p: Any
    liquid_volume_fraction: Any

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the fraction against pressure, and return the axes."""
        ax = axes_or_new(ax)
        ax.plot(self.p / 1e6, self.liquid_volume_fraction, label=f"{self.T:.6g} K")
        ax.set(xlabel="Pressure, MPa", ylabel="Liquid volume fraction")
        ax.legend(fontsize="small")
        return ax
