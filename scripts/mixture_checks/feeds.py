"""Made-up natural gases and condensates, with rounded constants and typical kij."""

from typing import Any

import numpy as np

import gibbsmith as gs

# Tc in K, pc in MPa and the acentric factor.
CONSTANTS = {
    "N2": (126.19, 3.396, 0.037), "CO2": (304.13, 7.377, 0.224), "H2S": (373.1, 9.0, 0.1),
    "C1": (190.56, 4.599, 0.011), "C2": (305.32, 4.872, 0.099), "C3": (369.89, 4.251, 0.152),
    "iC4": (407.81, 3.629, 0.184), "nC4": (425.13, 3.796, 0.201), "iC5": (460.35, 3.378, 0.227),
    "nC5": (469.7, 3.368, 0.251), "nC6": (507.82, 3.044, 0.3), "nC7": (540.2, 2.736, 0.349),
    "nC8": (568.74, 2.484, 0.398), "nC10": (617.7, 2.103, 0.488), "nC16": (722.1, 1.48, 0.749),
    "H2": (33.15, 1.296, -0.219), "He": (5.2, 0.228, -0.384), "H2O": (647.1, 22.064, 0.344),
}  # fmt: skip
_WITH_ALKANES = {"N2": 0.06, "CO2": 0.12, "H2S": 0.07, "H2O": 0.48}
_PAIRS = {("CO2", "H2S"): 0.1, ("H2S", "N2"): 0.17, ("CO2", "H2O"): 0.1, ("H2O", "N2"): 0.4}
FEEDS = {
    "methane + ethane": {"C1": 85, "C2": 15},
    "sour gas, 6": {"N2": 3, "CO2": 5, "H2S": 4, "C1": 70, "C3": 12, "nC6": 6},
    "condensate, 14": {
        "N2": 1.5, "CO2": 3, "H2S": 2, "C1": 68, "C2": 8, "C3": 5, "iC4": 1, "nC4": 2,
        "iC5": 1, "nC5": 1, "nC6": 1.5, "nC7": 2, "nC8": 2, "nC10": 2,
    },
}  # fmt: skip


def parameters(names: Any) -> dict[str, Any]:
    Tc, pc, acentric = np.array([CONSTANTS[name] for name in names]).T
    kij = np.array([[_kij(*sorted((one, other))) for other in names] for one in names])
    return {"Tc": Tc, "pc": pc * 1e6, "acentric": acentric, "kij": kij}


def mixture(amounts: dict[str, float], model: Any = "peng-robinson", **more: Any) -> gs.Mixture:
    z = np.array(list(amounts.values()), dtype=float)
    given = parameters(amounts) | more
    return gs.Mixture.from_model(model, z=z / z.sum(), names=list(amounts), **given)


def states(mix: gs.Mixture, count: int, near_critical: float = 0.4) -> tuple[Any, Any]:
    """Seeded T and p: a share within 1 % of the critical point, the rest around the envelope."""
    random, near = np.random.default_rng(0), round(near_critical * count)
    critical, hottest, highest = mix.critical_point(), mix.cricondentherm(), mix.cricondenbar()
    T = random.uniform(0.7 * critical.T, 1.1 * hottest.T, count)
    p = random.uniform(1e5, 1.1 * highest.p, count)
    # Half of them crowd towards the point itself, down to a part in a million.
    reach = 0.01 * np.where(np.arange(near) % 2, 1.0, 10 ** random.uniform(-4, 0, near))
    T[:near] = critical.T * (1 + reach * random.uniform(-1, 1, near))
    p[:near] = critical.p * (1 + reach * random.uniform(-1, 1, near))
    return T, p


def _kij(one: str, other: str) -> float:
    special = [name for name in (one, other) if name in _WITH_ALKANES]
    return _WITH_ALKANES[special[0]] if len(special) == 1 else _PAIRS.get((one, other), 0.0)
