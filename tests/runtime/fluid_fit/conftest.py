import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import gibbsmith as gs


@pytest.fixture(scope="module", autouse=True)
def numpy_back_end():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIBBSMITH_BACKEND", "numpy")
        yield


@pytest.fixture(scope="session")
def fit():
    """``fit_eos`` without its warnings, which the tests read from the result."""

    def quietly(*arguments, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", gs.GibbsmithWarning)
            return gs.fit_eos(*arguments, **options)

    return quietly


class Reference:
    """Tables computed from a reference equation, about its critical point."""

    def __init__(self, fluid):
        self.fluid = fluid
        keys = ("Tcrit", "pcrit", "rhomass_critical")
        self.Tc, self.pc, self.rhoc = (PropsSI(key, fluid) for key in keys)

    def states(self, T, rho):
        one_phase = ~(abs(PropsSI("Q", "T", T, "D", rho, self.fluid) - 0.5) < 0.5)
        T, rho = T[one_phase], rho[one_phase]
        keys = {"p": "P", "cv": "CVMASS", "speed_of_sound": "A"}
        found = {name: PropsSI(key, "T", T, "D", rho, self.fluid) for name, key in keys.items()}
        return {"T": T, "rho": rho, **found}

    def grid(self, *names, tau=(-0.03, 0.05), delta_rho=(-0.45, 0.45)):
        T, rho = np.meshgrid(1 + np.linspace(*tau, 11), 1 + np.linspace(*delta_rho, 12))
        table = self.states(self.Tc * T.ravel(), self.rhoc * rho.ravel())
        return {name: table[name] for name in ("T", "rho", *names)}

    def saturation(self, *names, T=None):
        T = self.Tc * np.linspace(0.96, 0.997, 10) if T is None else T
        keys = {"p": ("P", 0), "rho_liquid": ("D", 0), "rho_vapor": ("D", 1)}
        return {"T": T} | {
            name: PropsSI(keys[name][0], "T", T, "Q", keys[name][1], self.fluid) for name in names
        }


@pytest.fixture(scope="session")
def reference():
    return Reference


@pytest.fixture(scope="session")
def rms():
    return lambda calculated, true: np.sqrt(np.mean((calculated / true - 1) ** 2))
