"""A mixture whose components crystallise pure from one liquid."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from gibbsmith import _saved
from gibbsmith._files import PathLike
from gibbsmith._inputs import Array, require, unwrap
from gibbsmith.errors import InputError, RangeWarning, SolveError, warn
from gibbsmith.liquid import Liquid, models
from gibbsmith.liquid.compositions import checked_temperature, shown
from gibbsmith.liquid.tangent_plane import is_stable
from gibbsmith.solid_liquid import equilibria
from gibbsmith.solid_liquid.diagram import draw_diagram
from gibbsmith.solid_liquid.melt import Melt
from gibbsmith.solid_liquid.monotectics import split_notice
from gibbsmith.solid_liquid.phase_diagram import PhaseDiagram
from gibbsmith.solid_liquid.points import Branch, FirstSolid, Invariant
from gibbsmith.solid_liquid.solids import Solid, Solvent, Substance, find_solid
from gibbsmith.solid_liquid.triangle import draw_triangle

SAVED_KIND = "solid-liquid"
_ONE_LIQUID_ONLY = (
    "the liquid splits in two there, which is followed only for two components; "
    "liquidus(x, stable=False) gives the temperature for a liquid that stays in one phase"
)


class SolidLiquid(Melt):
    """Solids, and a model of the liquid that they melt to.

    ``SolidLiquid([decalin, nonadecane], "eflcp", alpha=2.42, beta=-1.92)``

    ``model`` is a `Liquid`, a built-in name such as "nrtl", or an ``@excess_gibbs`` function. Its
    parameters are keywords, or the mapping ``parameters``.

    A composition ``x`` is the fraction of component 2 in a binary. With more components its last
    axis holds every fraction. It is in moles unless ``basis="mass"``.
    """

    def __init__(
        self,
        /,
        solids: Sequence[Substance],
        model: Any = "ideal",
        parameters: Mapping[str, Any] | None = None,
        **values: Any,
    ) -> None:
        super().__init__(solids, model, {**(parameters or {}), **values})
        self._diagram = PhaseDiagram(self.solids, self._potential)

    @classmethod
    def load(cls, path: PathLike, model: Any = None) -> "SolidLiquid":
        """Open a saved system or fit. A file holds no code: pass a user's ``model`` again."""
        return _saved.load(path, SAVED_KIND, lambda saved: cls._rebuilt(saved, model))

    def save(self, path: PathLike) -> Path:
        """Write the system as JSON."""
        return _saved.save(path, SAVED_KIND, self._described(self._diagram))

    @staticmethod
    def _described(diagram: PhaseDiagram) -> dict[str, Any]:
        solids = [
            {key: v for key, v in asdict(each).items() if v is not None or "stderr" not in key}
            for each in diagram.solids
        ]
        hottest = max(crystal.Tm for crystal in diagram.phases.crystals.values())
        return {"components": solids, **models.describe(diagram.liquid, hottest)}

    @classmethod
    def _rebuilt(cls, saved: Mapping[str, Any], model: Any) -> "SolidLiquid":
        solids = [(Solid if "Tm" in each else Solvent)(**each) for each in saved["components"]]
        return cls(solids, Liquid(models.rebuild(saved, model, len(solids))))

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
        T = self._diagram.phases.crystals[k].branch(self._potential, k, x.reshape(len(x), -1))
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
        self._liquid._require_binary("solubility")
        k, T = self._solid_number(solid), checked_temperature(T)
        crystal = self._diagram.phases.crystals[k]
        name, state = crystal.solid.name, {"T": (T, "K")}
        require(crystal.Tm >= T, f"{name} is not solid above {crystal.Tm:g} K", **state)
        too_cold = f"the melting data of {name} cannot be used below {crystal.T_min:.4g} K"
        require(crystal.T_min <= T, too_cold, **state)
        x = equilibria.saturated_liquid(self._diagram.phases, k, T.ravel()).reshape(2, *T.shape)
        require(np.isfinite(x[k]), "no saturated liquid was found", SolveError, **state)
        if self._frozen(T).any():
            warn(
                f"below the eutectic, {self._diagram.eutectic().T:.6g} K, the saturated liquid is "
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
        state = {**shown(z), "T": (T, "K")}
        if len(z) == 2:
            amounts = equilibria.binary_solids(
                self._diagram.phases, flat_z, flat_T, self._frozen(flat_T)
            )
        else:
            amounts, liquid = equilibria.solids_and_liquid(self._diagram.phases, flat_z, flat_T)
            whole = (amounts == flat_z).all(axis=0) | is_stable(self._potential, liquid, flat_T)
            require(whole.reshape(T.shape), _ONE_LIQUID_ONLY, SolveError, **state)
        amounts = amounts.reshape(z.shape)
        require(np.isfinite(amounts).all(axis=0), "no liquid was found", SolveError, **state)
        frozen = np.divide(amounts, z, out=np.zeros(z.shape), where=z > 0)
        shares = frozen * self._compositions.on_basis(z, basis)
        if solid is not None:
            return unwrap(shares[self._solid_number(solid)])
        return unwrap(np.where((amounts == z).all(axis=0), 1.0, shares.sum(axis=0)))

    def eutectic(self) -> Invariant:
        """The lowest-melting mixture: ``.T`` in K, and ``.x`` with one entry per component."""
        if not self._diagram.all_freeze:
            raise InputError("there is no eutectic with a Solvent: it needs every Tm and Hfus")
        return self._diagram.eutectic()

    def monotectics(self) -> list[Invariant]:
        """The points at which a solid meets two liquids; none if the liquidus meets no gap."""
        self._liquid._require_binary("monotectics")
        return self._diagram.monotectics()

    def invariants(self) -> list[Invariant]:
        """The eutectic and, for a binary, monotectics and transitions, from cold to hot."""
        return self._diagram.invariants()

    def plot(self, ax: Any = None, *, basis: str = "mole", unstable: bool = False) -> Any:
        """Draw a binary's phase diagram; ``unstable`` adds the curve of an unsplit liquid.

        A ternary's is the triangle, with isotherms, cotectic lines and the eutectic.
        """
        if len(self.solids) == 2:
            return draw_diagram(self._diagram, ax, basis, unstable)
        return draw_triangle(self._diagram, ax, basis)

    def _frozen(self, T: Array) -> Any:
        """Where ``T`` is below the eutectic, if there is one."""
        coldest_Tm = min(crystal.Tm for crystal in self._diagram.phases.crystals.values())
        if (coldest_Tm <= T).all() or not self._diagram.has_eutectic:
            return np.zeros(T.shape, bool)
        return self._diagram.eutectic().T > T

    def _first_solid(self, x: Array, stable: bool) -> tuple[Array, Any, Any]:
        flat, lines = x.reshape(len(x), -1), self._diagram.tie_lines if stable else []
        found = equilibria.liquidus(self._diagram.phases, flat, lines)
        T, solid, plateau = (each.reshape(x.shape[1:]) for each in found)
        self._require_solved(T, x)
        state = shown(x)
        require(T > 0, "no solid forms at any temperature", **state)
        always = "a liquid that does not split is saturated at every temperature"
        require(np.inf > T, always, SolveError, **state)
        if stable and len(x) > 2:
            whole = is_stable(self._potential, flat, T.ravel()).reshape(T.shape)
            require(whole, _ONE_LIQUID_ONLY, SolveError, **state)
        for number, line in enumerate(lines):
            if (plateau == number).any():
                warn(split_notice(line))
        return T, solid, plateau >= 0

    def _require_solved(self, T: Array, x: Array) -> None:
        failed = f"model {self.model} gives no finite liquidus"
        require(~np.isnan(T), failed, SolveError, **shown(x))

    def _solid_number(self, solid: str | Substance | None) -> int:
        crystals = self._diagram.phases.crystals
        if solid is None:
            return max(reversed(crystals), key=lambda k: crystals[k].Tm)
        return find_solid(self.solids, solid)[0]
