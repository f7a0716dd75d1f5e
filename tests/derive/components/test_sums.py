"""All that is derived from a user's sums, against mpmath's derivatives of the potential itself."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from gibbsmith._kernels import GAS_CONSTANT as R
from gibbsmith._kernels import ComponentKernels
from gibbsmith_derive.notation import expanded

X = np.array([0.35, 0.0, 0.65])
EACH = np.eye(3)


def exact(array):
    return np.vectorize(mp.mpf, otypes=[object])(array)[()]


def slopes_of(function, state):
    """``slope(move, move, ...)`` differentiates along each move: a dict of rates by argument."""

    def slope(*moves):
        # Central differences, whose step of 1e-15 leaves errors of 1e-30 among 80 digits.
        def value(moves, point):
            if not moves:
                return function(**point)
            sides = (
                value(moves[1:], point | {k: point[k] + exact(r) * h for k, r in moves[0].items()})
                for h in (mp.mpf("1e-15"), -mp.mpf("1e-15"))
            )
            return (next(sides) - next(sides)) / (2 * mp.mpf("1e-15"))

        with mp.workdps(80):
            return float(value(moves, {key: exact(each) for key, each in state.items()}))

    return slope


def check(model, parameters, states, expected, compiled):
    """``expected`` lists names, further arguments and results. Compiling all would take long."""
    kernels = ComponentKernels.from_model(model)
    for backend in ("numpy", "numba"):
        bound = kernels.bind(parameters, backend=backend)
        for name, more, options, values in expected:
            if backend == "numba" and name not in compiled:
                continue
            found = bound.call(name, *states, *more, **options)
            for output, one, other in zip(kernels.functions[name][1], found, values, strict=True):
                np.testing.assert_allclose(one, other, rtol=2e-11, atol=1e-13, err_msg=output)


def test_a_mixture_with_nested_sums_and_implicit_quantities(users):
    T, rho, parameters = 280.0, 21000.0, users.parameters_of(users.tangle, 3)
    a = users.in_mpmath(users.tangle, 3)

    def energy(T, V, amounts, **parameters):
        whole = amounts.sum()
        return whole * a(T, whole / V, amounts / whole, **parameters)

    F = slopes_of(energy, {"T": T, "V": 1 / rho, "amounts": X, **parameters})
    t, v, ns = {"T": 1.0}, {"V": 1 / rho}, [{"amounts": row} for row in EACH]
    Z = 1 - F(v)
    p, dp_drho = rho * R * T * Z, R * T * (1 + F(v, v))
    dp_dT = p / T - rho * R * T * F(v, t)
    mu = np.array([F(n) for n in ns])
    potentials = [F(), p, mu]
    hessian = [*potentials, dp_drho, [rho * R * T * (1 - F(v, n)) for n in ns]]
    hessian.append([[F(n, m) for m in ns] for n in ns])
    slopes = [*hessian, dp_dT, [F(n, t) for n in ns], [-F(n, v) / rho for n in ns]]
    u, work = -R * T**2 * F(t), R * T * (Z - 1)
    cv = -R * T * (2 * F(t) + T * F(t, t))
    residual = [Z, R * T * F(), u, u + work, u / T - R * F(), R * T * F() + work, cv]
    residual.append(cv + T * dp_dT**2 / (rho**2 * dp_drho) - R)
    dn = np.array([0.4, 0.0, -1.1])
    s = {"amounts": dn}
    ideal = [(-1) ** k * np.sum(dn[::2] ** k / X[::2] ** (k - 1)) for k in (2, 3)]
    d = {name: np.cos(7 * value) for name, value in parameters.items()}
    moved = [F(d), -rho * R * T * F(v, d), [F(n, d) for n in ns], -R * T * (T * F(t, d) + F(v, d))]
    expected = [
        ("density_limit", (), {}, [1e5 / (X @ parameters["n"])]),
        ("pressure", (), {}, [p, dp_drho, -R * T * (2 * F(v, v) + F(v, v, v)) / rho]),
        ("slopes", (), {}, slopes),
        ("ln_fugacity_coefficients", (), {}, [mu - np.log(Z)]),
        ("residual_properties", (), {}, residual),
        ("criticality", (dn,), {}, [F(s, s) + ideal[0], F(s, s, s) + ideal[1]]),
        ("parameter_slopes", (), {"direction": d}, moved),
    ]
    check(users.tangle, parameters, (T, rho, X), expected, ["ln_fugacity_coefficients"])


def liquid_slopes(users, T, parameters):
    g = users.in_mpmath(users.knot, 3)

    def energy(T, amounts, **parameters):
        return amounts.sum() * g(amounts / amounts.sum(), T, **parameters)

    return slopes_of(energy, {"T": T, "amounts": X, **parameters})


def test_a_liquid_with_branches_and_comparisons_of_indices(users):
    T, parameters = 320.0, users.parameters_of(users.knot, 3)
    G = liquid_slopes(users, T, parameters)
    t, ns = {"T": 1.0}, [{"amounts": row} for row in EACH]
    d = {name: np.cos(7 * value) for name, value in parameters.items()}
    ln_gamma, h = [G(n) for n in ns], -R * T**2 * G(t)
    slopes = [G(), ln_gamma, [G(n, t) for n in ns], [[G(n, m) for m in ns] for n in ns]]
    excess = [R * T * G(), h, h / T - R * G(), -R * T * (2 * G(t) + T * G(t, t))]
    moved = [G(d), [G(n, d) for n in ns], -R * T**2 * G(t, d)]
    expected = [
        ("ln_gamma", (), {}, [ln_gamma]),
        ("slopes", (), {}, slopes),
        ("excess_properties", (), {}, excess),
        ("parameter_slopes", (), {"direction": d}, moved),
    ]
    check(users.knot, parameters, (X, T), expected, ["slopes", "parameter_slopes"])


@pytest.mark.parametrize("name", ["peng_robinson", "multicomponent_wilson"])
def test_written_out_properties_are_the_generated_ones(name):
    from gibbsmith_derive.catalogue import builtin_models

    (model,) = (m for m in builtin_models(["cubic", "multicomponent"]) if m.name == name)
    pair = np.array([[0, 0.1], [0.1, 0]])
    given = {"Tc": [190, 305], "pc": [4.6e6, 4.9e6], "acentric": [0.01, 0.1], "kij": pair}
    state, function = {"T": 250.0, "rho_molar": 3e3, "x": [0.3, 0.7]}, "potentials"
    if name != "peng_robinson":
        given, state = {"b": [[0, 90], [-40, 0]], "a": pair}, {"x": [0.3, 0.7], "T": 250.0}
        function = "slopes"
    kernels = ComponentKernels.builtin(name)
    bound, written = kernels.bind(given, backend="numpy"), model.written_out(2)
    values = {
        symbol: value
        for key, array in {**bound.parameters, **state}.items()
        for symbol, value in zip(np.ravel(written.symbols[key]), np.ravel(array), strict=True)
        if symbol != 0
    }
    found = bound.call(function, *state.values())
    for output, numbers in zip(kernels.functions[function][1], found, strict=True):
        formulas = np.ravel(written.properties[output])
        numeric = [float(expanded(f).xreplace(sp.Dict(values))) for f in formulas]
        np.testing.assert_allclose(numeric, np.ravel(numbers), rtol=1e-11)
