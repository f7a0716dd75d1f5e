"""A liquidus as the common fit sees it: its parameters, its points, and its least squares."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.fitting import (
    Kind,
    Observed,
    Parameter,
    Points,
    Predicted,
    Solution,
    as_data_sets,
)
from gibbsmith.fitting.declarations import declared_as
from gibbsmith.liquid import Liquid
from gibbsmith.liquid.models import place_of, usually_fitted
from gibbsmith.solid_liquid import equilibria
from gibbsmith.solid_liquid.fit_search import Search
from gibbsmith.solid_liquid.fit_starts import neutral
from gibbsmith.solid_liquid.measured import LIQUIDUS, observed_for
from gibbsmith.solid_liquid.phase_diagram import PhaseDiagram
from gibbsmith.solid_liquid.phases import enthalpy_name
from gibbsmith.solid_liquid.solids import LEAST_ENTROPY_OF_FUSION, Solid, Substance
from gibbsmith.solid_liquid.system import SolidLiquid


class LiquidusProblem(Kind):
    """``residual`` is "T" or "1/T". Unless ``stable``, the liquid is taken never to split."""

    chosen: list[str] | None = None  # the parameters to fit, in place of the usual ones

    def __init__(
        self, start: SolidLiquid | PhaseDiagram, residual: str = "T", stable: bool = True
    ) -> None:
        super().__init__(start)
        self.diagram = start._diagram if isinstance(start, SolidLiquid) else start
        self.residual, self.stable = residual, stable
        self._last: tuple[Mapping[str, float], Any] = {}, None

    def parameters(self) -> list[Parameter]:
        phases, liquid = self.diagram.phases, self.diagram.liquid
        fitted, entries = usually_fitted(liquid.kernels), phases.entries
        coldest = min(crystal.Tm for crystal in phases.crystals.values())
        scales, found = neutral(phases, list(liquid.places), coldest)[1], []
        for entry, (name, _) in liquid.places.items():
            own = declared_as(liquid.kernels, name, entry, entries[entry], liquid.parameters)
            if name in liquid.kernels.facts.get("positive", ()):
                own = replace(own, lower=max(own.lower, 1e-6 * own.value))
            found.append(replace(own, fixed=name not in fitted, scale=scales.get(entry)))
        for crystal in phases.crystals.values():
            name, lower = enthalpy_name(crystal.solid), 1.01 * LEAST_ENTROPY_OF_FUSION * crystal.Tm
            found.append(Parameter(name, entries[name], lower, fixed=True, unit="J/mol"))
        return found

    def entries(self, name: str, known: Sequence[str]) -> list[str]:
        """Also "Hfus" for every solid's; and "b12", "b[0,1]" or "b[name,name]" for one another."""
        liquid, names = self.diagram.liquid, self.diagram.names
        if name in known:
            return [name]
        stem, bracket, inside = name.removesuffix("]").partition("[")
        for i, first in enumerate(names):
            for j, second in [("", ""), *((f",{j}", f",{each}") for j, each in enumerate(names))]:
                if bracket and inside.replace(", ", ",") == first + second:
                    name = f"{stem}[{i}{j}]"
        # A binary's own b12 and b21 stand for a matrix b.
        places = {
            entry: place if place[1] else place_of(entry, {entry[:-2]: 2}) or place
            for entry, place in liquid.places.items()
        }
        wanted = place_of(name, {own: len(index) for own, index in places.values()})
        for place in (wanted, (wanted[0], wanted[1][::-1])) if wanted else ():
            if found := [entry for entry in places if places[entry] == place]:
                return found
        found = [e for e in known if name in (places.get(e, ("",))[0], e.partition("(")[0])]
        return found or super().entries(name, known)

    def usual(self, observed: Observed) -> list[str]:
        if self.chosen is not None:
            return self.chosen
        apart = self.never_mixed(observed.points[LIQUIDUS].x) if observed.points else []
        return [name for name in super().usual(observed) if name not in apart]

    def never_mixed(self, x: Array) -> list[str]:
        """The entries of pairs that meet at none of the points."""
        return [
            entry
            for entry, (_, index) in self.diagram.liquid.places.items()
            if index and not (x[:, list(index)] > 0).all(axis=1).any()
        ]

    def observe(self, data: Any) -> Observed:
        return observed_for(as_data_sets(data), self.diagram.solids, self.components)

    def predict(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Predicted]:
        diagram = self.model(values)._diagram
        lines = diagram.tie_lines if self.stable else []
        T = equilibria.liquidus(diagram.phases, points[LIQUIDUS].x.T, lines)[0]
        return {LIQUIDUS: Predicted(np.where((T > 0) & (np.inf > T), T, np.nan), {})}

    def model(self, values: Mapping[str, float]) -> Any:
        """The same object for the same values, as a system finds its invariant points once."""
        if self._last[0] != values:
            solids = [_as_fitted(solid, values) for solid in self.diagram.solids]
            liquid = Liquid(self.diagram.liquid.with_entries(values))
            self._last = dict(values), SolidLiquid(solids, liquid)
        return self._last[1]

    def sigma(self, points: Points) -> Array:
        """The weights: stated uncertainties, if every point has one."""
        stated = self.weights != "relative" and (points.u_value > 0).all()
        return points.u_value if stated else np.ones(len(points))

    def solve(self, parameters: Sequence[Parameter], points: Mapping[str, Points]) -> Solution:
        """From the best of many starts, so that the model's own values need be no guess."""
        own, phases = points[LIQUIDUS], self.diagram.phases
        sigma, apart = self.sigma(own), self.never_mixed(own.x)
        search = Search(phases, parameters, own, sigma, self.stable, apart, self.residual == "1/T")
        solution = search.solve()
        # The search follows a gap from trial to trial, and so may not notice another.
        found = self.predict(solution.values, points)[LIQUIDUS].value
        if not np.allclose(search.compared(found), solution.calculated[LIQUIDUS], 1e-9, 0):
            search.follows_gap = False
            solution = search.solve()
        return solution


def _as_fitted(solid: Substance, values: Mapping[str, float]) -> Substance:
    if not isinstance(solid, Solid) or values[enthalpy_name(solid)] == solid.Hfus:
        return solid
    source = f"{solid.source}; then Hfus fitted" if solid.source else "Hfus fitted"
    return replace(solid, Hfus=values[enthalpy_name(solid)], source=source, Hfus_stderr=None)
