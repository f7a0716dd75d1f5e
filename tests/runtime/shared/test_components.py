"""The door to models of any number of components: parameters, arrays, and compiled solvers."""

import pickle
import subprocess
import sys

import numba
import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gibbsmith as gs
from gibbsmith._kernels import ComponentKernels
from gibbsmith._kernels.pointwise import evaluate

CUBIC = {"Tc": [190.6, 305.3, 425.1], "pc": [4.6e6, 4.87e6, 3.8e6], "acentric": [0.01, 0.1, 0.2]}
FEEDS = np.array([[0.2, 0.3, 0.5], [0.2, 0.8, 0.0], [1.0, 0.0, 0.0]])
NAMES = ("pressure", "ln_fugacity_coefficients", "density_limit")


def cubic(backend="numba", **changes):
    return ComponentKernels.builtin("peng-robinson").bind(CUBIC | changes, backend=backend)


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_states_broadcast_with_the_components_last(backend):
    bound, T = cubic(backend, kij=0.02), np.linspace(400, 500, 8).reshape(4, 2)[:, :1]
    (ln_phi,) = bound.call("ln_fugacity_coefficients", T, 2000.0, FEEDS)
    assert ln_phi.shape == (4, 3, 3)
    for row, feed in np.ndindex(4, 3):
        (alone,) = cubic("numpy", kij=0.02).call(NAMES[1], T[row, 0], 2000, FEEDS[feed].tolist())
        np.testing.assert_allclose(ln_phi[row, feed], alone, rtol=1e-13)
    assert {type(value) for value in bound.call("pressure", 300, 10, FEEDS[0])} == {float}
    assert bound.call("pressure", np.empty(0), 10, FEEDS[0])[0].shape == (0,)
    with pytest.raises(gs.InputError, match="does not fit 3 components"):
        bound.call("pressure", 300.0, 10.0, [0.5, 0.5])


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_the_pressure_ends_with_the_potential(backend):
    bound = cubic(backend)
    (limit,) = bound.call("density_limit", 300.0, 0.0, FEEDS[0])
    b = 0.07779607390388846 * 8.31446261815324 * np.divide(CUBIC["Tc"], CUBIC["pc"]) @ FEEDS[0]
    assert limit == pytest.approx(1 / b, rel=1e-14)
    p = bound.call("pressure", 300.0, limit * np.array([0.999, 1.001, 3.0]), FEEDS[0])[0]
    assert np.isnan(p).tolist() == [False, True, True]


@numba.njit
def replay(work, calls, feeds, out):
    for row, (slot, T, rho, feed) in enumerate(calls):
        evaluate(work, slot, 400.0 + T, 1000.0 * rho, feeds[feed], out[row])


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 4), min_size=1, max_size=25))
def test_what_a_workspace_remembers_never_changes_a_result(calls):
    bound, calls = cubic(), np.array(calls)
    found, fresh = np.zeros((2, len(calls), 3))
    replay(bound.workspace(NAMES), calls, FEEDS, found)
    for row in range(len(calls)):
        replay.py_func(cubic("numpy").workspace(NAMES), calls[row:][:1], FEEDS, fresh[row:])
    np.testing.assert_allclose(found, fresh, rtol=1e-11, atol=1e-15)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pc": [4e6, 5e6]}, r"pc must be 3 values, one for each component, but has shape \(2,\)"),
        ({"kij": [0.1, 0.2, 0.3]}, "kij must be a 3 x 3 matrix"),
        ({"kij": np.triu(np.full((3, 3), 0.1), 1)}, r"symmetric, but kij\[\d, \d\] = .* and kij"),
        ({"kij": np.full((3, 3), 0.1)}, r"kij\[0, 0\] = 0.1: a component with itself"),
        ({"Tc": [190, -3, 400]}, r"Tc\[1\] = -3: it must be positive"),
        ({"acentric": [0, 0, np.nan]}, r"acentric\[2\] = nan: it must be finite"),
        ({"kij": [[0, 1], [1]]}, "kij must be a real number or an array"),
        ({"acentrik": 0.1}, "did you mean acentric"),
    ],
)
def test_parameters_that_do_not_fit_are_named(changes, message):
    with pytest.raises(gs.ModelError, match=message):
        cubic("numpy", **changes)


def test_a_pressure_in_bar_is_converted_or_questioned():
    bars = [46.0, 48.7, 38.0]
    with pytest.warns(gs.GibbsmithWarning, match=r"pc\[0\] = 46 is beyond .* is it in Pa"):
        cubic("numpy", pc=bars)
    assert cubic("numpy", pc=pint.Quantity(bars, "bar")).parameters["pc"] == pytest.approx(
        CUBIC["pc"]
    )
    with pytest.raises(gs.ModelError, match="which is not Pa"):
        cubic("numpy", pc=pint.Quantity(bars, "K"))


def test_parameters_are_copied_and_survive_pickling():
    Tc = np.array(CUBIC["Tc"])
    bound = cubic(Tc=Tc, kij=0.03)
    before = bound.call("pressure", 300.0, 100.0, FEEDS[0])
    Tc[0] = 1.0
    assert pickle.loads(pickle.dumps(bound)).call("pressure", 300.0, 100.0, FEEDS[0]) == before
    assert bound.parameters["kij"].tolist() == (0.03 * (1 - np.eye(3))).tolist()


def test_built_in_models_are_listed_and_need_no_sympy():
    assert ComponentKernels.builtin_names("mixture_helmholtz") == [
        *("pc-saft", "peng-robinson", "soave-redlich-kwong")
    ]
    with pytest.raises(gs.ModelError, match=r"choose from .*nrtl"):
        ComponentKernels.builtin("rykov")
    program = (
        "from gibbsmith._kernels import ComponentKernels as K; import sys;"
        "K.builtin('nrtl').bind({'b': [[0, 1], [2, 0]]}).call('ln_gamma', [0.5, 0.5], 300.0);"
        "assert 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
