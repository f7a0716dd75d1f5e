"""What the fits of a pure fluid and of a mixture share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gibbsmith.errors import SolveError
from gibbsmith.fitting import LIQUID, VAPOR, Fit, Kind, Observed, Parameter, Points, Solution
from gibbsmith.fitting.deviations import shown
from gibbsmith.fitting.driver import outliers
from gibbsmith.fitting.quantities import quantity
from gibbsmith.fitting.sources import list_rows

# No point is called wild that lies within the first deviation. An rms beyond the second is poor.
_HARMLESS, _POOR = 0.05, 0.2


class PotentialKind(Kind):
    """A kind whose every property follows from one potential."""

    def solve(self, parameters: Sequence[Parameter], points: Mapping[str, Points]) -> Solution:
        values = {each.name: each.value for each in parameters}
        for name, found in self.predict(values, points).items():
            if (missing := ~np.isfinite(found.value)).any():
                T = points[name].T[missing]
                at = "" if np.isnan(T[0]) else f", the first at {T[0]:.6g} K"
                raise SolveError(
                    f"the starting model has no {quantity(name).title} at or near {T.size} of the "
                    f"points ({list_rows(points[name].row[missing])}{at}): check its parameters "
                    "and the units, or leave those points out"
                )
        return super().solve(parameters, points)

    def finish(self, fit: Fit, solution: Solution) -> Fit:
        harmless = dict.fromkeys(fit.rms, _HARMLESS)
        fit.warnings.extend([*outliers(fit, harmless, "and pull the fit", times=8.0), *_poor(fit)])
        return fit


def _poor(fit: Fit) -> Iterator[str]:
    for name, rms in fit.rms.items():
        if rms > _POOR:
            yield (
                f"the fitted model misses the {quantity(name).title} by {shown(name, rms)} rms: "
                "check the units and the substance, free other parameters, or start elsewhere"
            )


def split(
    points: Mapping[str, Points], name: str, into: Mapping[int, str], rest: str
) -> dict[str, Points]:
    """With one quantity's points under the name of their phase, or under ``rest``."""
    found = {key: each for key, each in points.items() if key != name}
    if name in points:
        whole = points[name]
        found |= {key: whole[whole.phase == phase] for phase, key in into.items()}
        found[rest] = whole[~np.isin(whole.phase, list(into))]
    return {key: each for key, each in found.items() if each}


def by_branch(observed: Observed) -> Observed:
    """With each saturated phase's densities as a quantity of their own."""
    sides = {LIQUID: "rho_liquid", VAPOR: "rho_vapor"}
    return replace(observed, points=split(observed.points, "rho_sat", sides, "rho_sat"))


def as_densities(points: Points) -> Points:
    """p-rho-T points, with the uncertainty of the pressure standing in for an unstated one."""
    from_p = points.u_p / points.p * points.rho
    return replace(
        points.measuring("rho"), u_value=np.where(points.u_rho > 0, points.u_rho, from_p)
    )
