from functools import cache

import pytest

from mixture_checks import feeds

HARD = {
    "wide-boiling": {"C1": 90, "nC16": 10},
    "lean": {"C1": 98.5, "C2": 1, "nC7": 0.5},
    "H2S-rich": {"C1": 50, "H2S": 50},
    "CO2 flood": {"CO2": 80, "C1": 5, "nC4": 3, "nC10": 5, "nC16": 7},
    "hydrogen": {"H2": 30, "C1": 40, "C3": 30},
    "helium": {"He": 5, "N2": 20, "C1": 75},
    "wet": {"H2O": 1, "C1": 89, "C3": 6, "nC7": 4},
    "azeotrope": {"CO2": 67, "C2": 33},
    "traces": {"C1": 1, "C2": 1e-9, "nC10": 1e-14},
    "zeros": {"C1": 60, "H2O": 0, "C3": 40, "nC16": 0},
    "pure": {"C3": 1},
    "no critical point": {"N2": 70, "C2": 30},
}


@pytest.fixture(scope="session")
def feed():
    """A Peng-Robinson mixture by name. It is compiled, whatever GIBBSMITH_BACKEND says."""
    return cache(lambda name: feeds.mixture((feeds.FEEDS | HARD)[name], backend="numba"))


@pytest.fixture(params=HARD)
def hard(request, feed):
    return feed(request.param)


@pytest.fixture
def gas(feed):
    return feed("methane + ethane")
