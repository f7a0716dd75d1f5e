"""What a mixture returns. Components lie along the last axis of ``x``, ``y`` and ``z``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from gibbsmith._inputs import unwrap
from gibbsmith._plotting import COLOURS, axes_or_new, literal
from gibbsmith._results import Result
from gibbsmith.isopleres.results import UNITS, IsoplerePoints

_COMPOSITIONS = ("x", "y", "z")
AXES = {"T": ("Temperature, K", 1.0), "p": ("Pressure, MPa", 1e-6)}


class _Table(Result):
    """A result that shows as a table, with a column for each component: x1, x2, and so on."""

    def _columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        for name, value in self.to_dict().items():
            if name in _COMPOSITIONS:
                each = enumerate(np.moveaxis(value, -1, 0), 1)
                columns |= {f"{name}{i}": unwrap(column) for i, column in each}
            else:
                columns[name] = value
        return columns


@dataclass(frozen=True, repr=False, eq=False)
class Flash(_Table):
    """The equilibrium at given T and p. In one phase, the numbers after ``rho_molar`` are NaN.

    The liquid, ``x``, is the more tightly packed phase. Where ``two_liquids`` is true, the "vapour"
    is a liquid as well. Where ``three_phase`` is true no pair is stable, and ``valid`` is false.
    ``vapor_fraction`` counts moles.
    """

    units: ClassVar[Mapping[str, str]] = UNITS

    T: Any
    p: Any
    valid: Any
    two_phase: Any
    two_liquids: Any
    three_phase: Any
    rho_molar: Any
    vapor_fraction: Any
    liquid_volume_fraction: Any
    rho_molar_liquid: Any
    rho_molar_vapor: Any
    x: Any
    y: Any


@dataclass(frozen=True, repr=False, eq=False)
class Points(_Table, IsoplerePoints):
    """Two-phase states, each on the isoplere ``omega``, with the slopes along it.

    ``t`` is the share of the way along a line, and NaN for a point that was asked for alone.
    """

    rho_molar_liquid: Any
    rho_molar_vapor: Any
    x: Any
    y: Any
    valid: Any


@dataclass(frozen=True, repr=False, eq=False)
class Lines(Points):
    """Points along lines. ``ends`` says where and why each line ends.

    ``section`` numbers the smooth parts, which meet at critical points and corners, or not at all.
    """

    section: Any
    closed: bool
    ends: tuple[str, ...]


@dataclass(frozen=True, repr=False, eq=False)
class MixtureCriticalPoint(_Table):
    """The critical point of each feed ``z``."""

    units: ClassVar[Mapping[str, str]] = UNITS

    T: Any
    p: Any
    rho_molar: Any
    z: Any
    valid: Any


@dataclass(frozen=True, repr=False, eq=False)
class ResidualProperties(_Table):
    """Molar properties, less those of the ideal gas at the same T and density."""

    units: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("helmholtz_energy", "internal_energy", "enthalpy"), "J/mol"),
        **dict.fromkeys(("entropy", "cv", "cp"), "J/(mol K)"),
        "gibbs_energy": "J/mol",
    }

    Z: Any
    helmholtz_energy: Any
    internal_energy: Any
    enthalpy: Any
    entropy: Any
    gibbs_energy: Any
    cv: Any
    cp: Any


@dataclass(frozen=True, repr=False, eq=False)
class _BinaryLines(_Table):
    """Points along separate lines, numbered by ``section``. ``ends`` says why each ends."""

    units: ClassVar[Mapping[str, str]] = UNITS

    T: Any
    p: Any
    section: Any
    ends: tuple[str, ...]
    names: tuple[str, ...] = field(repr=False)

    def _draw(self, across: Any, up: str, ax: Any, **style: Any) -> None:
        for section in np.unique(self.section):
            rows = self.section == section
            ax.plot(across[rows], getattr(self, up)[rows] * AXES[up][1], **style)
            style.pop("label", None)
        ax.set_ylabel(AXES[up][0])


@dataclass(frozen=True, repr=False, eq=False)
class Locus(_BinaryLines):
    """A binary's critical points, from each pure component for as long as they are stable."""

    rho_molar: Any
    z: Any

    def plot(self, *, ax: Any = None) -> Any:
        """Draw pressure against temperature, and return the axes."""
        ax = axes_or_new(ax)
        self._draw(self.T, "p", ax, color="black", label="critical locus")
        ax.set_xlabel(AXES["T"][0])
        return ax


@dataclass(frozen=True, repr=False, eq=False)
class Diagram(_BinaryLines):
    """A binary's tie lines at one T or one p: the liquid ``x`` coexists with the vapour ``y``."""

    rho_molar_liquid: Any
    rho_molar_vapor: Any
    x: Any
    y: Any

    def plot(self, *, ax: Any = None) -> Any:
        """Draw both lines against the second component's mole fraction, and return the axes."""
        ax, up = axes_or_new(ax), "p" if np.ptp(self.T) == 0 else "T"
        self._draw(self.x[:, 1], up, ax, color=COLOURS[0], label="liquid")
        self._draw(self.y[:, 1], up, ax, color=COLOURS[1], linestyle="--", label="vapour")
        ax.set(xlabel=f"Mole fraction of {literal(self.names[1])}", xlim=(0, 1))
        ax.legend(fontsize="small")
        return ax
