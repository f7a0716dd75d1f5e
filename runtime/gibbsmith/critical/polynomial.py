"""The paper's polynomial method: the second derivatives of T(rho) and p(rho) peak near rhoc."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial

from gibbsmith._inputs import Array
from gibbsmith.critical.boundary import FEWEST_DENSITIES, Boundary
from gibbsmith.critical.results import CriticalEstimate
from gibbsmith.errors import InputError, SolveError

_EDGES = 6
# A peak in the outer tenth of a window is an artefact of the window's end.
_MARGIN = 0.1


@dataclass(frozen=True)
class _Polynomials:
    by_series: dict[str, Polynomial]
    order: int = 0

    def __call__(self, rho: Array) -> dict[str, Array]:
        return {name: each.deriv(self.order)(rho) for name, each in self.by_series.items()}


def checked_degree(degree: int) -> int:
    if not isinstance(degree, int | np.integer) or not 4 <= degree <= 12:
        raise InputError(
            f"degree = {degree!r}: it must be a whole number from 4 to 12, since the second "
            "derivative needs a maximum"
        )
    return int(degree)


def in_window(boundary: Boundary, degree: int) -> CriticalEstimate:
    """Fit all these points. The maxima for T and p bracket the estimate."""
    boundary.require_enough(f"for degree {degree}, the window has", _fewest(degree))
    fits = {
        name: Polynomial.fit(boundary.rho[points], values, degree, w=boundary.count[points] ** 0.5)
        for name, (points, values) in boundary.series(_fewest(degree)).items()
    }
    peaks = [_peak(name, fit) for name, fit in fits.items()]
    rhoc = float(np.mean(peaks))
    return CriticalEstimate(
        "polynomial",
        rhoc,
        T=float(fits["T"](rhoc)),
        p=float(fits["p"](rhoc)) if "p" in fits else None,
        nominal_interval=(min(peaks), max(peaks)),
        window=boundary.span,
        epsilon=abs(peaks[0] - peaks[1]) / rhoc if "p" in fits else None,
        _curves=_Polynomials(fits),
        _curvatures=_Polynomials(fits, order=2),
    )


def best_window(boundary: Boundary, degree: int) -> CriticalEstimate:
    """Of the half of all windows with the least ε, the one whose estimate is their median.

    The single window of least ε is a poor choice: among many, some agree by chance.
    """
    boundary.require_enough(f"for degree {degree}, the window has", _fewest(degree))
    densities = np.unique(boundary.rho)
    trimmed = np.unique(np.linspace(0, densities.size // 4, _EDGES).round().astype(int))
    found = []
    for low, high in product(trimmed, trimmed):
        if densities.size - low - high >= _fewest(degree):
            try:
                found.append(in_window(boundary.within(*densities[[low, -1 - high]]), degree))
            except SolveError:
                continue
    if not found:
        raise SolveError("in no window do the second derivatives have a maximum")
    if rated := [each for each in found if each.epsilon is not None]:
        found = sorted(rated, key=lambda each: each.epsilon or 0.0)[: (len(rated) + 1) // 2]
    return sorted(found, key=lambda each: each.rho)[len(found) // 2]


def _fewest(degree: int) -> int:
    return max(degree + 2, FEWEST_DENSITIES)


def _peak(name: str, fit: Polynomial) -> float:
    low, high = fit.domain
    margin = _MARGIN * (high - low)
    second = fit.deriv(2)
    third = second.deriv()
    # A leading coefficient that is only rounding error would spoil the other roots.
    roots = third.trim(1e-8 * np.abs(third.coef).max()).roots()
    turns = roots[np.isreal(roots)].real
    peaks = turns[(turns > low + margin) & (turns < high - margin) & (third.deriv()(turns) < 0)]
    if not peaks.size:
        raise SolveError(
            f"the second derivative of {name} has no maximum well inside {low:.6g} to {high:.6g}"
        )
    return float(peaks[np.argmax(second(peaks))])
