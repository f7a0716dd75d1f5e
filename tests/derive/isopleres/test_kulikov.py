"""The derivation against the paper's equations, and the generated code against differences."""

import numpy as np
import pytest
import sympy as sp

from gibbsmith._kernels import Kernels
from gibbsmith_derive.models import kulikov_potential as k

K2, K3, SLOPE = k.dTc_dx / k.Tc, k.drhoc_molar_dx / k.rhoc_molar, k.dpc_dx / k.dTc_dx
X_F = k.x * (1 - k.x) * K2**2
X_B = X_F * (k.dpdT_cxc - SLOPE) / (k.rhoc_molar * k.R)
TAU = -k.omega * X_B * k.phi1 + X_F * k.phi2 - (1 - K2 * k.D) * k.t


def derived(form, asymmetry_term=0):
    at_own_composition = getattr(k.derivation(), form).xreplace({k.shift: k.derivation().shift})
    return at_own_composition.xreplace({k.asymmetry_term: asymmetry_term})


@pytest.mark.parametrize(
    ("form", "printed"),
    [
        ("linear_T", k.Tc * (1 + TAU)),
        ("linear_p", k.pc + k.Tc * SLOPE * TAU + k.Tc * (SLOPE - k.dpdT_cxc) * k.t),
        (
            "linear_rho",
            k.rhoc_molar
            * (1 + k.omega * k.phi1 + k.a21 * k.phi2 + K3 / K2 * (TAU + k.t) - k.d1 * k.t),
        ),
    ],
)
def test_7_6_and_23_follow_from_the_potential(form, printed):
    assert sp.expand(derived(form) - printed) == 0


def test_the_dropped_term_is_what_keeps_the_composition_fixed():
    extra = derived("linear_T", 1) - derived("linear_T")
    assert sp.expand(extra + k.Tc * k.a21 * X_B * k.phi2) == 0
    assert sp.expand(derived("linear_x", 1)) == k.x
    assert sp.expand(derived("linear_x")) != k.x


def test_psi_is_28():
    assert sp.cancel(k.derivation().psi - (K3 + k.a21 / (k.x * (1 - k.x) * K2)) / K2) == 0


def test_the_generated_jacobian_matches_differences():
    kernels = Kernels.builtin("kulikov")
    names = ["t", "omega", *kernels.facts["adjustable"]]
    values = (0.02, -0.6, 262.5, 6.76e6, 9e3, 102, -2.1e6, -4300, 1.23e5, 10.4, 1.565, -0.665)
    point = dict(zip(names, (*values, 0.0325, -0.03, 0.7, 0.9, -1.3), strict=True))

    def call(function, t, omega, **parameters):
        bound = kernels.bind(parameters | {"x": 0.4, "asymmetry_term": 1}, "numpy")
        return np.array(bound.call(function, omega, t))

    jacobian = call("jacobian", **point).reshape(3, -1)
    for name, column in zip(names, jacobian.T, strict=True):
        step = 1e-4 * point[name]
        low, high = (call("isoplere", **point | {name: point[name] + s}) for s in (-step, step))
        assert column == pytest.approx((high - low)[:3] / (2 * step), rel=1e-5, abs=1e-9), name
