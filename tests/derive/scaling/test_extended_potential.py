"""The generated functions of the extended equation, against its potential and thermodynamics."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import gibbsmith as gs
from gibbsmith._kernels import Kernels
from gibbsmith_derive import helmholtz, scaling_equation
from gibbsmith_derive.models.rykov_extended import rykov_extended
from gibbsmith_derive.notation import expanded

ARGON = dict(gs.Fluid.load("argon").parameters)


def call(function, *states, **changes):
    return Kernels.builtin("rykov_extended").bind(ARGON | changes, "numpy").call(function, *states)


def branches(T, **changes):
    sides = ((300.0, 100.0, ARGON["rhoc"]), (700.0, ARGON["rhoc"], 1000.0))
    return [call("saturation_density", T, *side, **changes)[0] for side in sides]


@pytest.mark.parametrize(("T", "rho"), [(152, 600), (151, 420), (148, 800)])
def test_pressure_and_cv_match_differences_of_the_potential(T, rho):
    model = rykov_extended
    energy = sp.lambdify(
        (model.T, model.rho, *model.parameters), expanded(model.potential), "mpmath"
    )
    with mpmath.workdps(40):
        values = [mpmath.mpf(ARGON[symbol.name]) for symbol in model.parameters]
        p = rho**2 * mpmath.diff(lambda rho: energy(T, rho, *values), rho)
        cv = -T * mpmath.diff(lambda T: energy(T, rho, *values), T, 2)
    assert call("pressure", T, rho)[0] == pytest.approx(float(p), rel=1e-11)
    assert call("cv", T, rho)[0] == pytest.approx(float(cv), rel=1e-11)


ADDED = st.dictionaries(
    st.sampled_from(["q", "W1", "W2", "C10", "C20", "C50", "C11", "C31"]), st.floats(-30, 30)
)


@given(st.floats(146, 150.5), ADDED)
def test_no_added_term_breaks_maxwells_rule(T, changes):
    vapor, liquid = branches(T)
    for name in ("pressure", "chemical_potential"):
        on_vapor, on_liquid = (call(name, T, rho, **changes)[0] for rho in (vapor, liquid))
        assert on_vapor == pytest.approx(on_liquid, rel=1e-9, abs=1e-7)
    inside = call("two_phase_pressure_jacobian", T, **changes)[0]
    assert inside == pytest.approx(call("pressure", T, vapor, **changes)[0], rel=1e-10)


def test_two_phase_cv_is_the_slope_of_the_energy_by_the_lever_rule():
    def energy(T, rho=500.0):
        vapor, liquid = branches(T)
        share = (1 / rho - 1 / liquid) / (1 / vapor - 1 / liquid)
        of_vapor, of_liquid = (call("internal_energy", T, side)[0] for side in (vapor, liquid))
        return share * of_vapor + (1 - share) * of_liquid

    slope = (energy(149.001) - energy(148.999)) / 0.002
    assert call("two_phase_cv_jacobian", 149.0, 500.0)[0] == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "T"), [("pressure", 152.0), ("cv", 152.0), ("two_phase_cv", 149.0)]
)
def test_jacobians_match_differences(name, T):
    value, *derivatives = call(f"{name}_jacobian", T, 450.0)
    for (key, x), derivative in zip(ARGON.items(), derivatives, strict=True):
        up, down = (
            call(f"{name}_jacobian", T, 450.0, **{key: x * f})[0]
            for f in 1 + 1e-6 * np.array([1, -1])
        )
        assert x * derivative == pytest.approx((up - down) / 2e-6, rel=1e-5, abs=1e-8 * value), key


def test_a_model_that_cannot_be_fitted_is_told_what_it_lacks():
    def gas(T, rho, *, R):
        return R * T * sp.log(rho)

    def no_dome(T, rho, *, Tc, pc, rhoc, x0, beta):
        return pc * T / Tc * sp.log(rho / rhoc)

    with pytest.raises(gs.ModelError, match="hold an order parameter"):
        scaling_equation(gas)
    with pytest.raises(gs.ModelError, match="with_coexistence"):
        scaling_equation(no_dome)
    with pytest.raises(gs.ModelError, match="@scaling_equation"):
        gs.fit_eos({"T": [300.0], "p": [1e6]}, helmholtz(gas))
