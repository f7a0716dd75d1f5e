"""Dew-bubble curves with the critical exponents of real fluids, for random mixtures."""

import warnings

import numpy as np

from critical_calibration.curve import Curve, R, around_critical_point
from gibbsmith._inputs import Array
from gibbsmith.errors import RangeWarning
from gibbsmith.isopleres import BinaryMixture

ALPHA, BETA = 0.11, 0.325


def isoplere_curve(random: np.random.Generator) -> Curve | None:
    """The isoplere model's envelope for a random binary, with Wegner terms for half of them.

    Two in three follow the trends of real mixtures. The rest have unrelated slopes and amplitudes.
    """
    x, Tc = random.uniform(0.03, 0.97), random.uniform(190, 550)
    rhoc = random.uniform(7000, 11500) * (250 / Tc) ** random.uniform(0, 1.2)
    K2 = random.uniform(0.05, 0.7) if random.random() < 0.8 else random.uniform(0.7, 1.3)
    wegner, typical = random.random() < 0.5, random.random() < 2 / 3
    Zc = random.uniform(0.25, 0.42) if typical else np.exp(random.normal(np.log(0.32), 0.4))
    pc = Zc * rhoc * R * Tc
    mixture = BinaryMixture(
        x=x,
        Tc=Tc,
        pc=pc,
        rhoc_molar=rhoc,
        dTc_dx=K2 * Tc,
        dpc_dx=pc * random.normal(0, 0.3 + 1.3 * K2),
        drhoc_molar_dx=rhoc * (random.normal(-K2, 0.3) if typical else random.normal(-0.2, 0.5)),
        dpdT_cxc=(random.uniform(3.8, 8) if typical else random.uniform(2.5, 12)) * pc / Tc,
        A0=random.uniform(6, 18),
        B0=random.uniform(1.25, 2.0),
        d1=random.uniform(-1.1, -0.3),
        D=random.normal(0.02, 0.05),
        a21=random.normal(-0.03, 0.04),
        A1=wegner * random.normal(0, 0.6),
        B1=wegner * random.normal(0.2, 0.5),
        B2=wegner * random.normal(-0.1, 0.5),
    )
    return _envelope(mixture)


def methane_ethane_curve(random: np.random.Generator) -> Curve | None:
    """The isoplere model of methane + ethane, with each amplitude changed by up to 15 %."""
    mixture = BinaryMixture.load("methane-ethane", x=random.uniform(0.1, 0.9))
    names = ("dpdT_cxc", "A0", "B0", "d1", "dTc_dx", "dpc_dx", "drhoc_molar_dx")
    changes = {name: getattr(mixture, name) * random.uniform(0.85, 1.15) for name in names}
    return _envelope(mixture.replace(**changes))


def _envelope(mixture: BinaryMixture) -> Curve | None:
    s = np.linspace(-0.62, 0.62, 125)
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        line = mixture.isoplere(np.sign(s), np.abs(s) ** (1 / BETA))
    critical = (mixture.rhoc_molar, mixture.Tc, mixture.pc)
    return around_critical_point(repr(mixture), line.rho_molar, line.T, line.p, critical)


class _LeungGriffiths:
    """Each surface of constant fugacity fraction z behaves as a pure fluid with its own Tc.

    Unlike the isoplere model it follows the curved critical line, so it holds further out.
    """

    def __init__(self, random: np.random.Generator) -> None:
        spread = 0.9 * random.random() ** 1.7  # ln of the ratio of the critical temperatures
        normal = random.normal
        self.ln_Tc = (spread, normal(0.3 * spread**2, 0.015 + 0.08 * spread**2))
        bulge = (0.35 * spread + spread**2) * np.exp(normal(0, 0.3))
        self.ln_pc = (normal(-0.3 * spread, 0.25), normal(bulge, 0.03))
        self.ln_rhoc = (self.ln_pc[0] - spread + normal(0, 0.08), normal(0.25 * bulge, 0.04))
        acentric = random.uniform(0, 0.35)
        self.acentric = (acentric, acentric + normal(0.3 * spread, 0.1))
        self.Zc = normal(0.29 - 0.08 * acentric, 0.012)
        self.scatter = normal(0, 1, 9)

    @staticmethod
    def _along_line(change_and_bulge: tuple[float, float], z: Array) -> Array:
        return np.exp(change_and_bulge[0] * z + 4 * change_and_bulge[1] * z * (1 - z))

    def _acentric_at(self, z: Array) -> Array:
        return self.acentric[0] + z * (self.acentric[1] - self.acentric[0])

    def _pressure(self, z: Array, T: Array) -> Array:
        t = 1 - T / self._along_line(self.ln_Tc, z)
        slope = (5.9 + 5 * self._acentric_at(z)) * (1 + 0.06 * self.scatter[0])
        singular = (1.1 + 0.4 * self.scatter[1]) * np.abs(t) ** (2 - ALPHA) * (1 - 2.5 * t)
        return self._along_line(self.ln_pc, z) * np.exp((singular * 2.5 - slope * t) / (1 - t))

    def state(self, z: Array, s: Array) -> tuple[Array, Array, Array, Array]:
        """x, rho, T and p of the phase at s = ±|t|^β, in units of the light fluid's own."""
        t, acentric, scatter = np.abs(s) ** (1 / BETA), self._acentric_at(z), self.scatter
        wegner = 1 + (0.6 + 0.25 * scatter[2]) * (np.sqrt(t) - (1 + 0.2 * scatter[3]) * t)
        width = (1.47 + 0.75 * acentric + 0.08 * scatter[4]) * s * wegner
        diameter = (0.72 + 0.7 * acentric + 0.13 * scatter[5]) * t
        diameter += 0.05 * scatter[6] * (np.abs(s) ** 2 - 1.5 * t)
        Tc, rhoc = self._along_line(self.ln_Tc, z), self._along_line(self.ln_rhoc, z)
        rho, T = rhoc * (1 + width + diameter), Tc * (1 - t)
        # The Gibbs-Duhem relation gives the gap in composition between the phases.
        gap = self._pressure_by_z(z, T) / rho - self._pressure_by_z(z, Tc) / rhoc
        shift = self.Zc * gap * np.exp(0.2 * scatter[7]) + (4 + 3 * scatter[8]) * self.ln_Tc[0] * t
        return z + z * (1 - z) * shift, rho, T, self._pressure(z, T)

    def _pressure_by_z(self, z: Array, T: Array) -> Array:
        return (self._pressure(z + 1e-5, T) - self._pressure(z - 1e-5, T)) / (2e-5 * T)


def leung_griffiths_curve(random: np.random.Generator) -> Curve | None:
    """A random binary of the Leung-Griffiths kind; one in twelve is a pure fluid."""
    model, x = _LeungGriffiths(random), random.beta(1.0, 1.4) * (random.random() > 1 / 12)
    s = np.linspace(-0.66, 0.66, 133)
    low, high = np.zeros_like(s), np.ones_like(s)
    with np.errstate(all="ignore"):
        for _ in range(36):
            z = (low + high) / 2
            found, rho, T, p = model.state(z, s)
            low, high = np.where(found < x, z, low), np.where(found < x, high, z)
    # Where z jumps to another root, the model has left its range.
    rho[1:][np.abs(np.diff(z)) > 0.04] = -1
    Tc = random.uniform(150, 500)
    rho, T, p = rho * 250, T * Tc, p * random.uniform(3e6, 6e6)
    centre = s.size // 2
    return around_critical_point("Leung-Griffiths", rho, T, p, (rho[centre], T[centre], p[centre]))
