import pytest
import sympy as sp

import gibbsmith as gs
from gibbsmith_derive import helmholtz


@helmholtz
def vdw(T, rho, *, R, a, b, cv0):
    return R * T * sp.log(rho / (1 - b * rho)) - a * rho - cv0 * T * sp.log(T)


@pytest.fixture(scope="session")
def vdw_model():
    return vdw


@pytest.fixture(autouse=True)
def quick_back_end(monkeypatch):
    """Compiling takes seconds, so only the tests that ask for it run on Numba."""
    monkeypatch.setenv("GIBBSMITH_BACKEND", "numpy")


@pytest.fixture(scope="session", params=["numpy", "numba"])
def argon(request):
    pytest.importorskip(request.param)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIBBSMITH_BACKEND", request.param)
        return gs.Fluid.load("argon-published")


@pytest.fixture(scope="session")
def reduced():
    """The van der Waals fluid whose critical temperature, density and pressure are all 1."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIBBSMITH_BACKEND", "numpy")
        return gs.Fluid.from_model(vdw, R=8 / 3, a=3, b=1 / 3, cv0=4)
