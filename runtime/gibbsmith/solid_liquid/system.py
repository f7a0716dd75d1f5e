"""A mixture whose components crystallise pure from one liquid."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, require, unwrap
from gibbsmith.errors import InputError, RangeWarning, SolveError, warn
from gibbsmith.solid_liquid import documents, equilibria, gaps, invariants
from gibbsmith.solid_liquid.compositions import checked_temperature
from gibbsmith.solid_liquid.liquid import binary_fractions
from gibbsmith.solid_liquid.melt import Melt
from gibbsmith.solid_liquid.phases import Phases, crystals_of
from gibbsmith.solid_liquid.points import Branch, FirstSolid, Invariant
from gibbsmith.solid_liquid.solids import Substance, find_solid
from gibbsmith.solid_liquid.tangent_plane import is_stable

_ONE_LIQUID_ONLY = (
    "the liquid splits in two there, which is followed only for two components; "
    "liquidus(x, stable=False) gives the temperature for a liquid that stays in one phase"
)


class SolidLiquid(Melt):
    """Solids, and a model of the liquid that they melt to.

    ``SolidLiquid([decalin, nonadecane], "eflcp", alpha=2.42, beta=-1.92)``

    ``model`` is "ideal", "rsm", "qrsm", "subregular", "eflcp", "vdas", "nrtl", "wilson" or an
    ``@excess_gibbs`` function. Its parameters are keywords, or the mapping ``parameters``.

    A composition ``x`` is the fraction of component 2 in a binary. With more components its last
    axis holds every fraction. It is in moles unless ``basis="mass"``.
    """

    def __init__(
        self,
        /,
        solids: Sequence[Substance],
        model: Any = "ideal",
        parameters: Mapping[str, float] | None = None,
        **values: float,
    ) -> None:
        super().__init__(solids, model, {**(parameters or {}), **values})

    @classmethod
    def load(cls, path: PathLike, model: Any = None) -> "SolidLiquid":
        """Open a saved system or fit. A file holds no code: pass a user's ``model`` again."""
        return _saved.load(path, documents.KIND, lambda saved: documents.rebuild(cls, saved, model))

    def save(self, path: PathLike) -> Path:
        """Write the system as JSON."""
        return _saved.save(path, documents.KIND, documents.describe(self))

    def liquidus(self, x: Any, *, basis: str = "mole", stable: bool = True) -> Any:
        """The temperature in K at which the first solid appears on cooling.

        Where the liquid splits, it is the monotectic's, with a warning. ``stable=False`` gives
        the curve of a liquid that never splits.
        """
        return unwrap(self._first_solid(self._compositions.read(x, basis), stable)[0])

    def first_solid(self, x: Any, *, basis: str = "mole", stable: bool = True) -> FirstSolid:
        """The liquidus temperature, and the name of the solid that appears there."""
        T, solid, split = self._first_solid(self._compositions.read(x, basis), stable)
        names = np.array([each.name for each in self.solids], object)[solid]
        return FirstSolid(unwrap(T), unwrap(names), unwrap(split))

    def branch(self, solid: str | Substance, x: Any, *, basis: str = "mole") -> Branch:
        """One solid's branch of the liquidus, with its metastable and unstable parts."""
        k, x = self._solid_number(solid), self._compositions.read(x, basis)
        T = self._phases.crystals[k].branch(self._liquid, k, x.reshape(len(x), -1))
        T = T.reshape(x.shape[1:])
        self._require_solved(T, x)
        exists = (T > 0) & (np.inf > T)
        return Branch(unwrap(np.where(exists, T, np.nan)), unwrap(exists))

    def solubility(
        self, T: Any, solid: str | Substance | None = None, *, basis: str = "mole"
    ) -> Any:
        """The fraction of ``solid`` in the binary liquid that it saturates at ``T``.

        By default the solid is the one with the higher melting point.
        """
        self._require_binary("solubility")
        k, T = self._solid_number(solid), checked_temperature(T)
        crystal = self._phases.crystals[k]
        name, shown = crystal.solid.name, {"T": (T, "K")}
        require(crystal.Tm >= T, f"{name} is not solid above {crystal.Tm:g} K", **shown)
        too_cold = f"the melting data of {name} cannot be used below {crystal.T_min:.4g} K"
        require(crystal.T_min <= T, too_cold, **shown)
        x = equilibria.saturated_liquid(self._phases, k, T.ravel()).reshape(2, *T.shape)
        require(np.isfinite(x[k]), "no saturated liquid was found", SolveError, **shown)
        if self._frozen(T).any():
            warn(
                f"below the eutectic, {self._eutectic[0]:.6g} K, the saturated liquid is "
                "metastable: the other component would freeze too",
                RangeWarning,
            )
        return unwrap(self._compositions.on_basis(x, basis)[k])

    def solid_fraction(
        self, x: Any, T: Any, solid: str | Substance | None = None, *, basis: str = "mole"
    ) -> Any:
        """The share of a mixture that is solid at equilibrium: all solids, or only ``solid``."""
        z, T = self._compositions.read_with(x, T, basis)
        flat_z, flat_T = z.reshape(len(z), -1), T.ravel()
        shown = {**self._compositions.shown(z), "T": (T, "K")}
        if len(z) == 2:
            amounts = equilibria.binary_solids(self._phases, flat_z, flat_T, self._frozen(flat_T))
        else:
            amounts, liquid = equilibria.solids_and_liquid(self._phases, flat_z, flat_T)
            whole = (amounts == flat_z).all(axis=0) | is_stable(self._liquid, liquid, flat_T)
            require(whole.reshape(T.shape), _ONE_LIQUID_ONLY, SolveError, **shown)
        amounts = amounts.reshape(z.shape)
        require(np.isfinite(amounts).all(axis=0), "no liquid was found", SolveError, **shown)
        frozen = np.divide(amounts, z, out=np.zeros(z.shape), where=z > 0)
        shares = frozen * self._compositions.on_basis(z, basis)
        if solid is not None:
            return unwrap(shares[self._solid_number(solid)])
        return unwrap(np.where((amounts == z).all(axis=0), 1.0, shares.sum(axis=0)))

    def eutectic(self) -> Invariant:
        """The lowest-melting mixture: ``.T`` in K, and ``.x`` with one entry per component."""
        if not self._all_freeze:
            raise InputError("there is no eutectic with a Solvent: it needs every Tm and Hfus")
        return invariants.eutectic_point(self._phases, self._compositions, *self._eutectic)

    def monotectics(self) -> list[Invariant]:
        """The points at which a solid meets two liquids; none if the liquidus meets no gap."""
        self._require_binary("monotectics")
        phases, basis = self._phases, self._compositions
        return [invariants.monotectic_point(phases, basis, line) for line in self._monotectics]

    def invariants(self) -> list[Invariant]:
        """The eutectic and, for a binary, monotectics and transitions, from cold to hot."""
        points = [self.eutectic()] if self._has_eutectic else []
        if len(self.solids) == 2:
            coldest = points[0].T if points else 0.0
            points += self.monotectics()
            points += invariants.transition_points(self._phases, self._compositions, coldest)
        return sorted(points, key=lambda point: point.T)

    def plot(self, ax: Any = None, *, basis: str = "mole", unstable: bool = False) -> Any:
        """Draw the labelled phase diagram; ``unstable`` adds the curve of an unsplit liquid."""
        from gibbsmith.solid_liquid.diagram import draw_diagram

        self._require_binary("plot")
        return draw_diagram(self, ax, basis, unstable)

    @cached_property
    def _phases(self) -> Phases:
        return Phases(self._liquid, crystals_of(self.solids), len(self.solids))

    @property
    def _all_freeze(self) -> bool:
        return len(self._phases.crystals) == len(self.solids)

    @cached_property
    def _eutectic(self) -> tuple[float, Array]:
        return equilibria.eutectic(self._phases)

    @cached_property
    def _has_eutectic(self) -> bool:
        try:
            return self._all_freeze and bool(self._eutectic)
        except equilibria.NoEutectic:
            return False

    @cached_property
    def _monotectics(self) -> list[gaps.TieLine]:
        return gaps.monotectics(self._phases) if len(self.solids) == 2 else []

    def _frozen(self, T: Array) -> Any:
        """Where ``T`` is below the eutectic, if there is one."""
        coldest_Tm = min(crystal.Tm for crystal in self._phases.crystals.values())
        if (coldest_Tm <= T).all() or not self._has_eutectic:
            return np.zeros(T.shape, bool)
        return self._eutectic[0] > T

    def _first_solid(self, x: Array, stable: bool) -> tuple[Array, Any, Any]:
        flat, lines = x.reshape(len(x), -1), self._monotectics if stable else []
        found = equilibria.liquidus(self._phases, flat, lines)
        T, solid, plateau = (each.reshape(x.shape[1:]) for each in found)
        self._require_solved(T, x)
        shown = self._compositions.shown(x)
        require(T > 0, "no solid forms at any temperature", **shown)
        always = "a liquid that does not split is saturated at every temperature"
        require(np.inf > T, always, SolveError, **shown)
        if stable and len(x) > 2:
            whole = is_stable(self._liquid, flat, T.ravel()).reshape(T.shape)
            require(whole, _ONE_LIQUID_ONLY, SolveError, **shown)
        for number, line in enumerate(lines):
            if (plateau == number).any():
                warn(split_notice(line))
        return T, solid, plateau >= 0

    def _require_solved(self, T: Array, x: Array) -> None:
        failed = f"model {self.model} gives no finite liquidus"
        require(~np.isnan(T), failed, SolveError, **self._compositions.shown(x))

    def _solid_number(self, solid: str | Substance | None) -> int:
        crystals = self._phases.crystals
        if solid is None:
            return max(reversed(crystals), key=lambda k: crystals[k].Tm)
        return find_solid(self.solids, solid)[0]


def split_notice(line: gaps.TieLine) -> str:
    """What to tell a user about a monotectic."""
    low, high = binary_fractions(line.s)[1]
    return (
        f"the liquid splits in two between x2 = {low:.4g} and {high:.4g}, "
        f"where the liquidus is the monotectic at {line.T:.6g} K"
    )
