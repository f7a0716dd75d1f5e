"""A computed dew-bubble curve, and noisy measurements of it."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from gibbsmith._inputs import Array

R = 8.31446261815324
# Every curve that is kept covers at least this much of rho / rhoc.
LEAST_RANGE = (0.6, 1.35)


@dataclass(frozen=True)
class Curve:
    """Points in order of density, and the critical point of the model that gave them."""

    label: str
    rho: Array
    T: Array
    p: Array
    rhoc: float
    Tc: float
    pc: float
    components: tuple[str, ...] = ()
    z: tuple[float, ...] = ()

    def measure(
        self,
        reduced: Array,
        random: np.random.Generator,
        T_noise: float = 0.02,
        p_noise: float = 2e3,
        rho_noise: float = 0.0,
        drift: float = 0.0,
        blunders: int = 0,
    ) -> dict[str, Array]:
        """Noisy points at ``reduced`` = rho / rhoc.

        ``rho_noise`` is relative. ``drift`` is a systematic error in T, in K, that changes slowly
        with density and takes p with it, as an error in spotting the transition does.
        ``blunders`` is the number of temperatures that are off by 0.5 to 5 K.
        """
        rho = reduced * self.rhoc
        T, p = CubicSpline(self.rho, [self.T, self.p], axis=1)(rho)
        errors = random.normal(size=(3, rho.size))
        waves = np.sin(
            np.outer(reduced, random.uniform(2, 12, 4)) + random.uniform(0, 2 * np.pi, 4)
        )
        shift = drift * waves.sum(axis=1) / np.sqrt(2)
        for index in random.choice(rho.size, blunders, replace=False) if blunders else ():
            T[index] += random.choice([-1, 1]) * random.uniform(0.5, 5)
        return {
            "rho": rho * (1 + rho_noise * errors[0]),
            "T": T + shift + T_noise * errors[1],
            "p": p * (1 + 6 * reduced * shift / T) + p_noise * errors[2],
        }

    @property
    def reduced_range(self) -> tuple[float, float]:
        return self.rho[0] / self.rhoc, self.rho[-1] / self.rhoc


def around_critical_point(
    label: str, rho: Array, T: Array, p: Array, critical: tuple[float, float, float]
) -> Curve | None:
    """The stretch through the critical point on which density rises; None if it is too short."""
    rhoc, Tc, pc = critical
    usable = (rho > 0.03 * rhoc) & (0.5 * Tc < T) & (p > 0.05 * pc) & (p < 3 * pc)
    rises = usable[1:] & usable[:-1] & (np.diff(rho) > 0)
    first = last = int(np.argmin(np.where(usable, np.abs(rho - rhoc), np.inf)))
    while first > 0 and rises[first - 1]:
        first -= 1
    while last < rises.size and rises[last]:
        last += 1
    if not (rho[first] < LEAST_RANGE[0] * rhoc and rho[last] > LEAST_RANGE[1] * rhoc):
        return None
    kept = slice(first, last + 1)
    return Curve(label, rho[kept], T[kept], p[kept], rhoc, Tc, pc)
