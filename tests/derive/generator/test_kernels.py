"""The Numba kernels' own exp and log, and their loops."""

import platform
import re

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from gibbsmith._kernels import Kernels
from gibbsmith_derive import implicit
from gibbsmith_derive.model import Function, Model

pytest.importorskip("numba")
x, e = sp.symbols("x e", real=True)
SPECIAL = [0.0, -0.0, 5e-324, 1e-310, 2.3e-308, 1.0, -1.0, -2.0, 1.7e308, np.inf, -np.inf, np.nan]
SPECIAL += [709.78, 709.79, -708.4, -744.4, -745.2, 1e-17, -1e300]


def functions():
    outputs = {"exp": sp.exp(x), "log": sp.log(x), "power": x**e}
    yield Function("elementary", (x, e), outputs)
    cube_root = implicit("u", lambda u: u**3 - x, guess=1, bounds=(0, 100))
    yield Function("cube_root", (x,), {"u": cube_root})

    def ninth_power(v):  # as a solve inside a solve
        return implicit("w", lambda w: sp.log(w) - 3 * sp.log(v), guess=1, bounds=(1e-9, 1e9)) ** 3

    nested = implicit("v", lambda v: ninth_power(v) - x * sp.exp(e), guess=1, bounds=(0.1, 10))
    yield Function("nested", (x, e), {"v": nested + e})


@pytest.fixture(scope="module")
def bound():
    return Kernels.from_model(Model("probe", "", (), functions)).bind({}, "numba")


def test_exp_and_log_are_within_an_ulp_or_so(bound):
    random = np.random.default_rng(0)
    for row, exact, values in (
        (0, mp.exp, np.concatenate([random.uniform(-700, 700, 1500), random.normal(size=1500)])),
        (
            1,
            mp.log,
            np.exp(np.concatenate([random.uniform(-740, 700, 999), random.normal(size=999)])),
        ),
    ):
        found = bound.call("elementary", values, 1.0)[row]
        with mp.workdps(30):
            errors = [float(abs(exact(v) - f)) for v, f in zip(values.tolist(), found, strict=True)]
        assert (errors / np.spacing(np.abs(found))).max() < 1.25


@pytest.mark.parametrize("exponent", [0.0, 2.0, 3.0, -1.0, 0.37, -1.5])
def test_zero_subnormals_infinity_and_nan(bound, exponent):
    values = np.tile(SPECIAL, 4)  # long enough for the vector loop
    exp, log, power = bound.call("elementary", values, exponent)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(exp, np.exp(values), rtol=3e-16, atol=5e-324)
        np.testing.assert_allclose(log, np.log(values), rtol=3e-16)
        real = np.isfinite(values) & ~((values == 0) & np.signbit(values))
        np.testing.assert_allclose(power[real], values[real] ** exponent, rtol=2e-13)


def test_a_zero_in_the_block_changes_no_other_result(bound):
    random = np.random.default_rng(1)
    values = np.concatenate([random.uniform(1e-3, 700, 800), np.geomspace(1e-299, 2, 800)])
    spoilt = np.where(np.arange(values.size) % 50, values, np.nan)
    spoilt[::100] = 0.0
    same = spoilt == values
    clean, mixed = (np.array(bound.call("elementary", each, -0.37)) for each in (values, spoilt))
    np.testing.assert_array_equal(clean[:, same], mixed[:, same])


@pytest.mark.parametrize("size", [7, 9, 160, 1003])
def test_points_that_converge_early_return_to_their_places(bound, size):
    random = np.random.default_rng(size)
    values, shift = np.exp(random.uniform(-6, 6, size)), random.uniform(-1, 1, size)
    values[::3], shift[::3] = 1.0, 0.0  # done at once
    values[1::7] = -1.0  # never done
    with np.errstate(invalid="ignore"):
        expected = (values * np.exp(shift)) ** (1 / 9) + shift
    np.testing.assert_allclose(bound.call("nested", values, shift)[0], expected, atol=1e-14)


def test_any_layout_and_length(bound):
    values = np.linspace(-1, 2e6, 4 * 1001).reshape(4, -1)[::2, ::-3]
    expected = np.where((values >= 0) & (values <= 1e6), np.cbrt(values), np.nan)
    np.testing.assert_allclose(bound.call("cube_root", values)[0], expected, rtol=1e-15)
    assert bound.call("cube_root", 27.0) == pytest.approx((3.0,))
    assert bound.call("cube_root", np.empty(0))[0].shape == (0,)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
@pytest.mark.parametrize("name", ["elementary", "cube_root"])
def test_the_loops_vectorise(bound, name):
    from gibbsmith._kernels.fusion.primitives import _entry

    cached = bound.kernels.module("numba").array_kernel(name)
    fresh = _entry(cached.py_func)  # code from the cache cannot be inspected
    fresh.compile(cached.signatures[0])
    assert re.search(r"divpd", fresh.inspect_asm(fresh.signatures[0]))
