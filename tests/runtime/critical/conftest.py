import warnings

import numpy as np
import pytest

import gibbsmith as gs


@pytest.fixture(scope="session")
def measure():
    """Noisy dew and bubble points of an isoplere-model mixture, at the given rho / rhoc."""

    def points(reduced, mixture=None, seed=0, noise=1.0):
        from scipy.interpolate import CubicSpline

        mixture = mixture or gs.BinaryMixture.load("methane-ethane", x=0.5)
        s = np.linspace(-0.4, 0.45, 171)
        with warnings.catch_warnings(action="ignore", category=gs.RangeWarning):
            line = mixture.isoplere(np.sign(s), np.abs(s) ** (1 / 0.325))
        rho, random = np.asarray(reduced) * mixture.rhoc_molar, np.random.default_rng(seed)
        assert line.rho_molar[0] < rho.min() and rho.max() < line.rho_molar[-1]
        T, p = CubicSpline(line.rho_molar, [line.T, line.p], axis=1)(rho)
        return rho, random.normal(T, 0.02 * noise), random.normal(p, 2e3 * noise)

    return points


@pytest.fixture(scope="session")
def truth():
    return gs.BinaryMixture.load("methane-ethane", x=0.5)


@pytest.fixture(scope="session")
def curve(measure):
    return measure(np.linspace(0.6, 1.5, 25))


@pytest.fixture(scope="session")
def point(curve):
    return gs.critical_point(*curve)


@pytest.fixture(scope="session")
def example(project_root):
    return project_root / "examples" / "propanol_pentane_dew_bubble.csv"
