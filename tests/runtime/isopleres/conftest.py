import mpmath
import pytest

from gibbsmith.isopleres import BinaryMixture

CHECK = {
    **{"x": 0.5, "Tc": 262.5, "pc": 6.76e6, "rhoc_molar": 9000, "dpdT_cxc": 0.123e6},
    **{"dTc_dx": 102, "dpc_dx": -2.1e6, "drhoc_molar_dx": -4300},
    **{"A0": 10.4, "B0": 1.565, "d1": -0.665, "D": 0.0325, "a21": -0.03},
}


@pytest.fixture(autouse=True)
def _numpy_back_end(monkeypatch):
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numpy")


@pytest.fixture
def mix():
    """The mixture of the independent 50-digit check values."""
    return BinaryMixture(**CHECK)


@pytest.fixture(scope="session")
def printed():
    """T, p and ρ by the paper's (7), (6) and (23), at mpmath's working precision."""

    def curve(mixture, omega, t):
        m = type("Exact", (), {key: mpmath.mpf(value) for key, value in mixture.to_dict().items()})
        slope, K2, K3 = m.dpc_dx / m.dTc_dx, m.dTc_dx / m.Tc, m.drhoc_molar_dx / m.rhoc_molar
        X_F = m.x * (1 - m.x) * K2**2
        X_B = X_F * (m.dpdT_cxc - slope) / (m.rhoc_molar * mpmath.mpf("8.31446261815324"))
        phi1 = m.B0 * t**m.beta * (1 + m.B1 * t**m.Delta + m.B2 * t ** (2 * m.Delta))
        phi2 = -m.A0 * t ** (1 - m.alpha) * (1 + m.A1 * t**m.Delta) / (1 - m.alpha)
        tau = -omega * X_B * phi1 + X_F * phi2 - (1 - K2 * m.D) * t
        tau -= m.asymmetry_term * m.a21 * X_B * phi2
        return (
            m.Tc * (1 + tau),
            m.pc + m.Tc * slope * tau + m.Tc * (slope - m.dpdT_cxc) * t,
            m.rhoc_molar * (1 + omega * phi1 + m.a21 * phi2 + K3 / K2 * (tau + t) - m.d1 * t),
        )

    return curve
