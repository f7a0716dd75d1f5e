"""An independent calculation of binary diagrams: no activities, only the least G on a grid."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq

import gibbsmith as gs

R = 8.31446261815324


def _nrtl(x1, x2, T, b12, b21):
    G12, G21 = np.exp(-0.3 * b12 / T), np.exp(-0.3 * b21 / T)
    return x1 * x2 / T * (b21 * G21 / (x1 + x2 * G21) + b12 * G12 / (x2 + x1 * G12))


EXCESS = {
    "rsm": lambda x1, x2, T, alpha: alpha * x1 * x2,
    "qrsm": lambda x1, x2, T, a, b: (a + b / T) * x1 * x2,
    "eflcp": lambda x1, x2, T, alpha, beta: x1 * x2 * (alpha + beta * x2),
    "nrtl": _nrtl,
    "wilson": lambda x1, x2, T, b12, b21: (
        -x1 * np.log(x1 + x2 * np.exp(b12 / T)) - x2 * np.log(x2 + x1 * np.exp(b21 / T))
    ),
}


class GridDiagram:
    """Gibbs energies are over RT, and counted from the pure liquids."""

    x = 1 / (1 + np.exp(np.outer([1, -1], np.linspace(-20, 20, 20001))))
    mixing = (x * np.log(x)).sum(axis=0)

    def __init__(self, solids, model, parameters):
        self.solids, self.model, self.parameters = solids, model, parameters

    def solid(self, k, T):
        s = self.solids[k]
        heats = [(s.Tm, s.Hfus), *((T_tr, H) for T_tr, H in s.transitions if T_tr > T)]
        by_heat_capacity = s.dCp / R * (s.Tm / T - 1 - np.log(s.Tm / T))
        return by_heat_capacity + sum(H / R * (1 / at - 1 / T) for at, H in heats)

    def liquid(self, T):
        return self.mixing + EXCESS[self.model](*self.x, T, **self.parameters)

    def saturated(self, k, T):
        """x2 where a line from solid k touches the liquid's curve from below."""
        slope = (self.liquid(T) - self.x[k] * self.solid(k, T)) / self.x[1 - k]
        return self.x[1, slope.argmin()]

    def eutectic(self):
        def above_solids(T):
            return self.liquid(T) - self.x[0] * self.solid(0, T) - self.x[1] * self.solid(1, T)

        Tm = min(solid.Tm for solid in self.solids)
        T = brentq(lambda T: above_solids(T).min(), 0.4 * Tm, 1.001 * Tm, xtol=1e-7)
        return T, self.x[1, above_solids(T).argmin()]


@pytest.fixture(scope="session")
def grid_diagram():
    return GridDiagram


@pytest.fixture(scope="session")
def pair():
    """Khimeche et al.'s melting data, Thermochim. Acta 444 (2006) 166."""
    return [
        gs.Solid("eicosane", 311.6, 69030, molar_mass=0.28255),
        gs.Solid("naphthalene", 354.69, 19550, molar_mass=0.12817),
    ]


@pytest.fixture(scope="session")
def measured(project_root):
    (data,) = gs.read(project_root / "examples" / "naphthalene_eicosane.csv")
    return data["x2"], data["T"]


@pytest.fixture
def fitted(cli):
    """The JSON of each binary by its components' names, and what went to stderr."""

    def run(*arguments):
        code, out, err = cli("fit-liquidus", *arguments, "--json")
        assert code == 0, err
        systems = json.loads(out)["systems"]
        return {" + ".join(c["name"] for c in s["components"]): s for s in systems}, err

    return run
