"""The dew-bubble curves that an equation of state gives for the user's components."""

from contextlib import suppress
from typing import Any

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith.errors import DataError, GibbsmithError, InputError
from gibbsmith.mixture import Mixture, substances

DEFAULT_MODEL = "peng-robinson"
# What is added to every kij. Between these, the curves are interpolated.
_SHIFTS = np.linspace(-0.12, 0.24, 10)
# ln(rho/rhoc). Past the ends of a traced curve, ln T and ln p go on straight.
_PLACES = np.linspace(-2.5, 1.3, 77)
_LEAST_RANGE = (-0.5, 0.15)
_LOWEST_PRESSURE = 5e4


def as_mixture(components: Any, z: Any) -> Mixture:
    """What a caller means by ``components`` and ``z``."""
    if isinstance(components, Mixture):
        return components if z is None else components.replace(z=z)
    if components is None:
        raise InputError("z needs components: their names, CAS numbers, or a Mixture")
    if z is None and (np.ndim(components) != 1 or len(components) != 1):
        raise InputError("components need z: the mole fraction of each, in the same order")
    return Mixture.from_names(components, DEFAULT_MODEL, z=[1.0] if z is None else z)


class Envelopes:
    """ln T and ln p against ln(rho/rhoc), and ln rhoc, as smooth functions of a shift of kij.

    ``volume_ratio`` is the logarithm of the components' mean critical volume in the model over
    the tabulated one, or None if that is not known.
    """

    def __init__(self, mixture: Mixture) -> None:
        from scipy.interpolate import RectBivariateSpline, make_interp_spline

        self.mixture, self.volume_ratio = mixture, _volume_ratio(mixture)
        shifts, rows = _traced(mixture)
        if shifts.size == 1:
            shifts, rows = shifts + np.array([-1e-9, 1e-9]), rows * 2
        self.shift_range, degree = (shifts[0], shifts[-1]), min(3, shifts.size - 1)
        curves, densities = map(np.array, zip(*rows, strict=True))
        self._series = [
            RectBivariateSpline(shifts, _PLACES, curves[:, i], kx=degree) for i in (0, 1)
        ]
        self._density = make_interp_spline(shifts, densities, k=degree)

    def logarithms(self, shift: Array, place: Array, series: Any) -> tuple[Array, Array, Array]:
        """ln T (series 0) or ln p (1) along the last axis, and its slopes by shift and place."""
        shift, place = np.broadcast_arrays(shift, place)
        found = np.empty((4, *place.shape))
        for number, spline in enumerate(self._series):
            here = shift[..., series == number], place[..., series == number]
            # A spline of degree 1 has no derivative by the shift, so that is a difference.
            ends = np.clip([here[0] - 1e-3, here[0] + 1e-3], *self.shift_range)
            rise = spline.ev(ends[1], here[1]) - spline.ev(ends[0], here[1])
            by_shift = rise / np.maximum(ends[1] - ends[0], 1e-3)
            found[:3, ..., series == number] = spline.ev(*here), by_shift, spline.ev(*here, dy=1)
        return found[0], found[1], found[2]

    def ln_rhoc(self, shift: Array) -> tuple[Array, Array]:
        """Of the molar critical density, with its slope."""
        return self._density(shift), self._density(shift, 1)

    def steepness(self, shift: Array) -> Array:
        """−dln T/dln rho at the critical point, which grows with the boiling range."""
        return np.asarray(-self._series[0].ev(shift, 0.0, dy=1))


def _traced(mixture: Mixture) -> tuple[Array, list[tuple[Array, float]]]:
    """The longest run of shifts at which the curve passes through a critical point."""
    pairs = 1 - np.eye(mixture.z.size)
    adjustable = "kij" in mixture.parameters and np.count_nonzero(mixture.z) > 1
    runs: list[dict[float, tuple[Array, float]]] = [{}]
    for shift in _SHIFTS if adjustable else [0.0]:
        kij = {"kij": mixture.parameters["kij"] + shift * pairs} if adjustable else {}
        try:
            runs[-1][shift] = _curve(mixture.replace(**kij))
        except GibbsmithError as error:
            runs.append({})
            failure = error
    if not (longest := max(runs, key=len)):
        raise DataError(
            f"by {mixture.model} they have no curve through a critical point ({failure})"
        )
    return np.array(list(longest)), list(longest.values())


def _curve(mixture: Mixture) -> tuple[Array, float]:
    from scipy.interpolate import CubicSpline

    ln_rhoc = float(np.log(mixture.critical_point().rho_molar))
    line = mixture.envelope(points=50, p_min=_LOWEST_PRESSURE)
    place = np.log(line.rho_molar) - ln_rhoc
    # The stretch through the critical point on which the density rises.
    centre, turns = np.abs(place).argmin(), np.flatnonzero(~(np.diff(place) > 1e-6))
    first = turns[turns < centre].max(initial=-1) + 1
    kept = slice(first, turns[turns >= centre].min(initial=place.size - 1) + 1)
    if place[kept][0] > _LEAST_RANGE[0] or place[kept][-1] < _LEAST_RANGE[1]:
        raise DataError("the curve ends or turns back close to it")
    spline = CubicSpline(place[kept], np.log([line.T[kept], line.p[kept]]), axis=1)
    nearest = np.clip(_PLACES, *place[kept][[0, -1]])
    return spline(nearest) + spline(nearest, 1) * (_PLACES - nearest), ln_rhoc


def _volume_ratio(mixture: Mixture) -> float | None:
    with suppress(GibbsmithError, ImportError):
        from chemicals import Vc

        tabulated = [Vc(substances.match(name).cas) for name in mixture.names or ()]
        if tabulated and all(tabulated):
            own = 1 / mixture.critical_point(z=np.eye(mixture.z.size)).rho_molar
            return float(np.log((mixture.z @ own) / (mixture.z @ tabulated)))
    return None
