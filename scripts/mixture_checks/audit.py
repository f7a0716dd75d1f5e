"""Count what is wrong with many flashes."""

from typing import Any

import numpy as np

import gibbsmith as gs
from mixture_checks.textbook import LnPhi, least_distance

_BATCH = 500


def audit(mix: gs.Mixture, T: Any, p: Any, ln_phi: LnPhi) -> dict[str, float]:
    """Counts of states, and the largest errors of the splits."""
    flash = mix.flash(T, p, on_error="nan")
    two, beta = flash.two_phase, flash.vapor_fraction[flash.two_phase, None]
    x, y, present = flash.x[two], flash.y[two], mix.z > 0
    tested = np.where(two[:, None], flash.x, mix.z)
    batches = np.array_split(np.flatnonzero(flash.valid), 1 + len(T) // _BATCH)
    least = np.concatenate([least_distance(ln_phi, T[i], p[i], tested[i]) for i in batches])
    ln_f = [np.log(w[:, present]) + ln_phi(T[two], p[two], w)[:, present] for w in (x, y)]
    contrast = abs(x - y).max(axis=1) + abs(flash.rho_molar_liquid / flash.rho_molar_vapor - 1)[two]
    return {
        "two phases": int(two.sum()),
        "three phases": int(flash.three_phase.sum()),
        "failed": int((~flash.valid & ~flash.three_phase).sum()),
        "trivial": int(((contrast < 1e-5) | (beta[:, 0] <= 0) | (beta[:, 0] >= 1)).sum()),
        "missed": int((least < np.where(two, -1e-8, -1e-11)[flash.valid]).sum()),
        "balance": float(abs((1 - beta) * x + beta * y - mix.z).max(initial=0)),
        "fugacities": float(abs(ln_f[0] - ln_f[1]).max(initial=0)),
    }


def isoplere_error(mix: gs.Mixture, omegas: Any = (-0.98, -0.8, -0.4, 0.0, 0.4, 0.9)) -> float:
    """How far flashes at isopleres' points, the critical one aside, are from their fractions."""
    lines = mix.isoplere(omegas)
    flash = mix.flash(lines.T[:, 1:], lines.p[:, 1:])
    return float(abs(flash.liquid_volume_fraction - lines.liquid_volume_fraction[:, 1:]).max())
