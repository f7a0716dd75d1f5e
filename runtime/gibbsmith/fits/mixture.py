"""The fit of a mixture, or of one component, whatever its residual Helmholtz energy."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gibbsmith.fits.potentials import PotentialKind, as_densities, by_branch, split
from gibbsmith.fits.trial_mixture import TrialMixture
from gibbsmith.fitting import (
    LIQUID,
    VAPOR,
    Deviations,
    Fit,
    Observed,
    Parameter,
    Points,
    Predicted,
    Solution,
    as_data_sets,
    observe,
)
from gibbsmith.fitting.arrays import Entries
from gibbsmith.fitting.readings import OF_A_STATE
from gibbsmith.fitting.sources import named_in
from gibbsmith.mixture import Mixture

_FRACTION = "liquid_volume_fraction"


class MixtureKind(PotentialKind):
    """``start`` is a `Mixture`. Its feed stands in where the data give no composition."""

    def __init__(self, start: Mixture) -> None:
        super().__init__(start)
        bound = start._about.bound
        self._entries = Entries(bound.kernels, bound.parameters, self._only_the_sum_counts)
        self._free: Sequence[str] = ()
        self._memory: dict[Any, Any] = {}

    def _only_the_sum_counts(self, name: str) -> bool:
        """Whether the model would not notice if a matrix were lopsided."""
        own = self.start._about.bound
        bound, count = own.kernels.bind(own.parameters, own.components, "numpy"), own.components
        upper, x = (
            np.triu(np.sqrt(np.arange(count**2).reshape(count, count)), 1),
            np.arange(1, count + 1),
        )
        one, other = (
            bound.call("parameter_slopes", 300.0, 10.0, x / x.sum(), direction={name: each})[0]
            for each in (upper, upper.T)
        )
        return bool(np.isclose(one, other, rtol=1e-9, atol=0))

    def parameters(self) -> list[Parameter]:
        return self._entries.parameters()

    def entries(self, name: str, known: Sequence[str]) -> list[str]:
        return self._entries.named(
            name, self.components or self.start.names or ()
        ) or super().entries(name, known)

    def model(self, values: Mapping[str, float]) -> Any:
        return self.start.replace(**self._entries.arrays(values))

    def observe(self, data: Any) -> Observed:
        sets, start = as_data_sets(data), self.start
        names = self.components or list(self._names([c for each in sets for c in named_in(each)]))
        found = by_branch(
            observe(sets, names, count=len(start.z), molar=True, molar_masses=start.molar_mass)
        )
        points = {
            name: replace(each, x=np.where(np.isnan(each.x), start.z, each.x))
            for name, each in found.points.items()
        }
        if "p" in points:
            points["rho"] = as_densities(points.pop("p"))
        found = replace(found, points=_by_boundary(points))
        found = found.keeping(lambda name, _: name not in OF_A_STATE, "for want of an ideal gas")
        return found.keeping(
            lambda name, each: (name != "h_vap") | _pure(each), "of a mixture"
        ).keeping(lambda name, each: (name != "y") | ~_pure(each), "of a pure component")

    def _names(self, known: Sequence[Any]) -> Iterator[str]:
        """Each as the data call it, or else by its CAS number, since "C1" means nothing to them."""
        for i, name in enumerate(self.start.names or ()):
            number = re.search(r"CAS ([\d-]+)", "".join(self.start.matched[i : i + 1]))
            yield (
                number[1]
                if number and known and not any(c._is_called(name) for c in known)
                else name
            )

    def relevant(self, observed: Observed, free: Sequence[str]) -> Observed:
        self._free = free
        if not (free and all(map(self._entries.is_between_two, free))):
            return observed
        reason = "of a pure component, which the free parameters do not change"
        return observed.keeping(lambda _, each: ~_pure(each), reason)

    def starts(
        self, parameters: Sequence[Parameter], points: Mapping[str, Points]
    ) -> list[dict[str, float]]:
        """Also the model's defaults, since a poor kij can lie in a valley of its own."""
        defaults = self.start._about.bound.kernels.defaults
        stems = {each: each.name.partition("[")[0] for each in parameters if not each.fixed}
        other = {
            each.name: defaults[stem]
            for each, stem in stems.items()
            if defaults.get(stem, each.value) != each.value
        }
        return [other] if other else []

    def predict(
        self, values: dict[str, float], points: Mapping[str, Points], *, afresh: bool = False
    ) -> dict[str, Predicted]:
        directions = list(map(self._entries.direction, self._free))
        trial = TrialMixture(self.model(values), directions, self._memory, afresh)
        with np.errstate(all="ignore"):
            return {
                name: trial.match(name, each).predicted(self._free) for name, each in points.items()
            }

    def deviations(
        self, values: dict[str, float], points: Mapping[str, Points]
    ) -> dict[str, Deviations]:
        return {
            name: Deviations.of(name, points[name], each.value, each.solved)
            for name, each in self.predict(values, points, afresh=True).items()
        }

    def finish(self, fit: Fit, solution: Solution) -> Fit:
        system = [each.name for each in fit._observed.system]
        if len(system) > 1 and not (self.start.names or self.components):
            fit.notes.append(f"The model's components were taken to be {' + '.join(system)}.")
        return super().finish(fit, solution)


def _pure(points: Points) -> Any:
    return points.x.max(axis=1) == 1


def _by_boundary(points: Mapping[str, Points]) -> dict[str, Points]:
    """With a mixture's bubble and dew pressures apart. A full or empty cell gives one as well."""
    found, boundary = dict(points), [points.get("p_sat", Points.join([]))]
    if cells := found.get(_FRACTION):
        edge = np.isin(cells.value, (0, 1))
        sides = np.where(cells.value == 1, LIQUID, VAPOR)
        boundary.append(replace(cells.measuring("p"), phase=sides)[edge])
        found[_FRACTION] = cells[~edge]
    whole = Points.join(boundary)
    found["p_sat"] = replace(whole, phase=np.where(_pure(whole), 0, whole.phase))
    return split(found, "p_sat", {LIQUID: "p_bubble", VAPOR: "p_dew"}, "p_sat")
