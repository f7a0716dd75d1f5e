"""The built-in models, and users' own of a few lines, against teqp and thermo."""

import numpy as np
import pytest
import teqp
import thermo
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import exp, log, sqrt

from gibbsmith._kernels import GAS_CONSTANT as R
from gibbsmith._kernels import ComponentKernels
from gibbsmith_derive import PerComponent, PerPair, excess_gibbs, mixture_helmholtz, total

BACKENDS = ("numpy", "numba")
SEEDS = st.integers(0, 10**6)


# fmt: off
@mixture_helmholtz
def my_pr(T, rho, x, *, Tc: PerComponent, pc: PerComponent, acentric: PerComponent, kij: PerPair):
    def a_pure(i):
        kappa = 0.37464 + 1.54226 * acentric[i] - 0.26992 * acentric[i] ** 2
        return 0.4572355289213822 * (R * Tc[i] * (1 + kappa * (1 - sqrt(T / Tc[i])))) ** 2 / pc[i]
    a = total(lambda i, j: x[i] * x[j] * (1 - kij[i, j]) * sqrt(a_pure(i) * a_pure(j)))
    b = total(lambda i: x[i] * 0.07779607390388846 * R * Tc[i] / pc[i])
    ratio = (1 + (1 + sqrt(2)) * b * rho) / (1 + (1 - sqrt(2)) * b * rho)
    return -log(1 - b * rho) - a / (sqrt(8) * b * R * T) * log(ratio)


@excess_gibbs
def my_nrtl(x, T, *, b: PerPair, a: PerPair = 0, alpha: PerPair = 0.3):
    def tau(i, j): return a[i, j] + b[i, j] / T
    def weight(j, i): return x[j] * exp(-alpha[j, i] * tau(j, i))
    return total(lambda i, j: x[i] * weight(j, i) * tau(j, i) / total(lambda k: weight(k, i)))
# fmt: on


def kernels_of(name):
    own = {"my_pr": my_pr, "my_nrtl": my_nrtl}
    return ComponentKernels.from_model(own[name]) if name in own else ComponentKernels.builtin(name)


def fractions(rng, size):
    """With a zero among them, if there is room."""
    x = rng.dirichlet(np.ones(size))
    x[rng.integers(size)] *= size == 1
    return x / x.sum()


def pairs(rng, size, scale, symmetric=False):
    matrix = rng.uniform(-scale, scale, (size, size)) * (1 - np.eye(size))
    return matrix + matrix.T if symmetric else matrix


def mixture(name, rng, size):
    kij = pairs(rng, size, 0.05, symmetric=True)
    if name == "pc-saft":
        m, sigma, depth = rng.uniform((1, 3, 90), (5, 4, 300), (size, 3)).T
        keys = "m", "sigma_Angstrom", "epsilon_over_k"
        rows = [dict(zip(keys, row, strict=True)) for row in zip(m, sigma, depth, strict=True)]
        rows = [row | {"name": "", "BibTeXKey": ""} for row in rows]
        peer = {"kind": "PCSAFT", "model": {"coeffs": rows, "kmat": kij.tolist()}}
        return {"m": m, "sigma": sigma * 1e-10, "epsilon_k": depth, "kij": kij}, peer
    # Above an acentric factor of 0.491, teqp changes to the Peng-Robinson kappa of 1978.
    Tc, pc, acentric = rng.uniform((30, 1e6, -0.1), (700, 9e6, 0.49), (size, 3)).T
    data = {"Tcrit / K": Tc, "pcrit / Pa": pc, "acentric": acentric, "kmat": kij}
    peer = {"kind": "SRK" if "soave" in name else "PR"}
    peer["model"] = {key: value.tolist() for key, value in data.items()}
    return {"Tc": Tc, "pc": pc, "acentric": acentric, "kij": kij}, peer


@pytest.mark.parametrize("name", ["peng-robinson", "soave-redlich-kwong", "pc-saft", "my_pr"])
def test_fugacities_match_teqp(name):
    kernels = kernels_of(name)

    @settings(max_examples=12)
    @given(SEEDS, st.sampled_from([1, 2, 6, 50]))
    def compare(seed, size):
        rng = np.random.default_rng(seed)
        parameters, peer = mixture(name, rng, size)
        peer, x, T = teqp.make_model(peer), fractions(rng, size), rng.uniform(200, 900)
        for backend in BACKENDS:
            bound = kernels.bind(parameters, backend=backend)
            (limit,) = bound.call("density_limit", T, 0.0, x)
            rho = limit * np.array([1e-6, 0.002, 0.3, 0.8])
            positive = [1 + peer.get_Ar01(T, each, x) > 0.01 for each in rho]
            expected = [np.log(peer.get_fugacity_coefficients(T, r * x)) for r in rho[:2]]
            expected += [peer.build_Psir_gradient_autodiff(T, r * x) / (R * T) for r in rho[2:]]
            (ln_phi,) = bound.call("ln_fugacity_coefficients", T, rho, x)
            ln_phi[2:] += np.log([abs(1 + peer.get_Ar01(T, r, x)) for r in rho[2:]])[:, None]
            expected = np.array(expected)[positive]
            np.testing.assert_allclose(ln_phi[positive], expected, rtol=0, atol=1e-9)

    compare()


@pytest.mark.parametrize("name", ["peng-robinson", "soave-redlich-kwong", "pc-saft"])
def test_second_derivatives_match_teqp_and_the_ideal_gas_is_finite(name):
    rng = np.random.default_rng(1)
    parameters, peer = mixture(name, rng, 4)
    peer, x, T, rho = teqp.make_model(peer), fractions(rng, 4), 400.0, 3000.0
    bound = kernels_of(name).bind(parameters, backend="numpy")
    *_, dmu_dn, _, dmu_dT, _ = bound.call("slopes", T, rho, x)
    np.testing.assert_allclose(dmu_dn, peer.build_Psir_Hessian_autodiff(T, rho * x) * rho / (R * T))
    mu = peer.build_Psir_gradient_autodiff(T, rho * x) / (R * T)
    expected = peer.build_d2PsirdTdrhoi_autodiff(T, rho * x) / (R * T) - mu / T
    np.testing.assert_allclose(dmu_dT, expected)
    cv = bound.call("residual_properties", T, rho, x)[6]
    assert cv == pytest.approx(-R * peer.get_Ar20(T, rho, x), rel=1e-10)
    assert bound.call("residual_properties", T, 0.0, x) == pytest.approx([1] + [0] * 7, abs=1e-14)
    moved = bound.call("parameter_slopes", T, rho, x, direction={"kij": parameters["kij"]})[2]
    sides = (parameters | {"kij": parameters["kij"] * scale} for scale in (1.5, 0.5))
    up, down = (
        kernels_of(name).bind(p, backend="numpy").call("potentials", T, rho, x) for p in sides
    )
    np.testing.assert_allclose(
        moved, up[2] - down[2], rtol=1e-10
    )  # exact, as mu is quadratic in kij
    assert not bound.call("hessian", T, 0.0, x)[-1].any()


@pytest.mark.parametrize("name", ["peng-robinson", "soave-redlich-kwong"])
def test_a_volume_shift_moves_the_volume_and_each_fugacity_alike_in_all_phases(name):
    rng = np.random.default_rng(2)
    parameters, _ = mixture(name, rng, 3)
    shift, x, T, rho = np.array([4e-6, -3e-6, 1e-6]), np.array([0.2, 0.5, 0.3]), 800.0, 4000.0
    plain = kernels_of(name).bind(parameters, backend="numpy")
    shifted = kernels_of(name).bind(parameters | {"volume_shift": shift}, backend="numpy")
    states = (T, rho, x), (T, 1 / (1 / rho - shift @ x), x)
    p = plain.call("pressure", *states[0])[0]
    assert shifted.call("pressure", *states[1])[0] == pytest.approx(p, rel=1e-13)
    before, after = map(
        lambda b, state: b.call("ln_fugacity_coefficients", *state)[0], (plain, shifted), states
    )
    np.testing.assert_allclose(after - before, -shift * p / (R * T), rtol=1e-10)


def liquid(name, rng, x, T):
    a, b = pairs(rng, 5, 0.5), pairs(rng, 5, 300)
    state = {"xs": x.tolist(), "T": T}
    if name == "wilson":
        return {"a": a, "b": b}, thermo.Wilson(**state, lambda_as=a.tolist(), lambda_bs=b.tolist())
    taus = {"tau_as": a.tolist(), "tau_bs": b.tolist()}
    if name == "uniquac":
        r, q = rng.uniform(1, 5, (2, 5))
        peer = thermo.UNIQUAC(**state, **taus, rs=r.tolist(), qs=q.tolist())
        return {"a": a, "b": b, "r": r, "q": q}, peer
    alpha = 0.3 + pairs(rng, 5, 0.05, symmetric=True)
    return {"a": a, "b": b, "alpha": alpha}, thermo.NRTL(**state, **taus, alpha_cs=alpha.tolist())


@pytest.mark.parametrize("name", ["nrtl", "wilson", "uniquac", "my_nrtl"])
def test_activity_coefficients_match_thermo(name):
    kernels = kernels_of(name)

    @settings(max_examples=12)
    @given(SEEDS)
    def compare(seed):
        rng = np.random.default_rng(seed)
        x, T = fractions(rng, 5), rng.uniform(250, 450)
        # thermo's UNIQUAC divides by each fraction.
        parameters, peer = liquid(name, rng, np.maximum(x, 1e-30), T)
        for backend in BACKENDS:
            bound = kernels.bind(parameters, backend=backend)
            (ln_gamma,) = bound.call("ln_gamma", x, T)
            np.testing.assert_allclose(np.exp(ln_gamma), peer.gammas(), rtol=1e-12)
        expected = [peer.GE(), peer.HE(), peer.SE(), peer.CpE()]
        bound = kernels.bind(parameters, backend="numpy")
        np.testing.assert_allclose(bound.call("excess_properties", x, T), expected, atol=1e-9)

    compare()


@pytest.mark.parametrize(
    ("binary", "vector", "given"),
    [
        ("nrtl", "nrtl", {"b12": 310.0, "b21": -120.0, "a12": 0.2}),
        ("wilson", "wilson", {"b12": 310.0, "b21": -120.0, "a12": 0.2}),
        ("qrsm", "regular-solution", {"a": 0.4, "b": 130.0}),
    ],
)
def test_two_components_give_the_binary_models(binary, vector, given):
    from gibbsmith._kernels import Kernels

    matrices = {"a": [[0, 0.2], [0, 0]], "b": [[0, 310], [-120, 0]]} if "b12" in given else given
    x1 = np.linspace(0, 1, 5)
    expected = Kernels.builtin(binary).bind(given, "numpy").call("ln_gamma", x1, 1 - x1, 300.0)
    bound = ComponentKernels.builtin(vector).bind(matrices, 2, "numpy")
    (found,) = bound.call("ln_gamma", np.c_[x1, 1 - x1], 300.0)
    np.testing.assert_allclose(found.T, expected, atol=1e-14)
