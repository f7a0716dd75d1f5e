"""Users' models with non-integer powers, beside ``sympy.lambdify``, and the exp and log floor."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numba
import numpy as np
import sympy as sp

import gibbsmith as gs
from benchmarks.argon import one_phase_states
from benchmarks.timing import Comparison, in_turns
from gibbsmith._kernels import Kernels
from gibbsmith._kernels.fusion import primitives
from gibbsmith_derive import helmholtz

POINTS = 1_000_000
PEER = "`lambdify(cse=True)`"


def near_critical(T, rho, *, R, A, B, C, x1, x2, x3, alpha, beta):
    """An ideal gas with the binomials of a scaling equation."""
    tau, square = T / 150 - 1, (rho / 500 - 1) ** 2
    field = square ** (1 / (2 * beta))
    binomials = A * (tau + x1 * field) ** (2 - alpha) + B * (tau + x2 * field) ** (2 - alpha)
    binomials += C * square * (tau + x3 * field) ** (2 - alpha - 2 * beta)
    return R * T * (sp.log(rho) - 1.5 * sp.log(T)) + R * binomials * 500 / rho


def power_series(T, rho, *, R):
    """The form of a short reference equation. Its coefficients describe no fluid."""
    tau, delta = 150 / T, rho / 500
    plain = ((0.85, 1, 0.25), (-2.4, 1, 1.125), (0.54, 1, 1.5), (0.07, 2, 1.375), (0.09, 3, 0.25))
    damped = ((0.22, 2, 0.62, 1), (-0.03, 5, 1.73, 1), (-0.29, 1, 3.61, 2), (-0.09, 4, 3.68, 2))
    residual = sum(n * delta**d * tau**t for n, d, t in plain)
    residual += sum(n * delta**d * tau**t * sp.exp(-(delta**c)) for n, d, t, c in damped)
    return R * T * (sp.log(rho) - 1.5 * sp.log(T) + residual)


def two_powers(T, rho, *, R, a, b, c):
    """About the smallest model that has non-integer powers at all."""
    ideal = R * T * (sp.log(rho / (1 - b * rho)) - 1.5 * sp.log(T))
    return ideal - a * rho**1.13 / T**0.37 + c * rho**2.4 / T**1.7


SCALING = {"x1": 0.5, "x2": 1.1, "x3": 0.7, "alpha": 0.11, "beta": 0.325}
MODELS = (
    (near_critical, "a scaling equation", {"R": 208.0, "A": -3.0, "B": 1.5, "C": 2.0, **SCALING}),
    (power_series, "nine power terms", {"R": 208.0}),
    (two_powers, "two power terms", {"R": 208.0, "a": 200.0, "b": 8e-4, "c": 1.0}),
)


def cases() -> Iterator[Comparison]:
    random = np.random.default_rng(0)
    T, rho = random.uniform(200, 400, POINTS), random.uniform(100, 700, POINTS)
    for function, label, parameters in MODELS:
        fluid = gs.Fluid.from_model(helmholtz(function), **parameters)
        plain: dict[str, Any] = {}
        exec(helmholtz(function).sources(["numpy"])[f"{function.__name__}.py"], plain)
        by_sympy = partial(_lambdified(function, parameters), T, rho)
        with warnings.catch_warnings(action="ignore", category=gs.GibbsmithWarning):
            state = fluid.state(T, rho)  # a made-up model may have no critical point
        found = (state.p, state.cv, state.cp, state.speed_of_sound)
        np.testing.assert_allclose(found, by_sympy(), rtol=1e-9)
        sides = (
            by_sympy,
            partial(fluid.state, T, rho),
            partial(plain["state"], T, rho, **parameters),
        )
        peer, ours, by_numpy = in_turns(*((side, POINTS) for side in sides))
        yield Comparison(f"The four properties, a user's model: {label}", ours, PEER, peer, 15)
        yield Comparison("The same with its NumPy module", by_numpy, PEER, peer, 3)
    yield _floor()


def _lambdified(function: Callable[..., Any], parameters: dict[str, float]) -> Callable[..., Any]:
    """With the parameters' values put in first, which is the faster way for lambdify."""
    T, rho = sp.symbols("T rho")  # as real symbols, they would leave it a DiracDelta
    F = function(T, rho, **parameters)
    p, cv = rho**2 * F.diff(rho), -T * F.diff(T, 2)
    thermal, slope = T * p.diff(T) ** 2 / rho**2, p.diff(rho)
    properties = [p, cv, cv + thermal / slope, sp.sqrt(slope + thermal / cv)]
    return sp.lambdify((T, rho), properties, cse=True)


def _floor() -> Comparison:
    """The cost of `argon` if its logarithms and exponentials were all that it had to do."""
    argon = gs.Fluid.load("argon")
    codes = [
        step.code for step in Kernels.builtin(argon.model).module("numpy").state.program().steps
    ]
    logs, exps = codes.count("log") + codes.count("log_base"), codes.count("exp")
    ours, log, exp = in_turns(
        (partial(argon.state, *one_phase_states(argon, POINTS)), POINTS),
        (_sweeps_alone(primitives._sweep_log), POINTS),
        (_sweeps_alone(primitives._sweep_exp), POINTS),
    )
    floor = f"its {logs} log and {exps} exp alone, in cache"
    return Comparison("The four properties, `argon`", ours, floor, logs * log + exps * exp)


def _sweeps_alone(sweep: Callable[..., None]) -> Callable[[], None]:
    """The kernels' own exp or log on ``POINTS`` numbers. NumPy's may be slower."""
    copy, aligned = primitives._copy, primitives._aligned

    @numba.njit
    def run(values, row, rows):
        work = aligned(values.size)
        for _ in range(POINTS // values.size):
            copy(work, 0, values, 0, values.size)
            sweep(work, row, rows, values.size)

    return partial(run, np.random.default_rng(0).uniform(0.1, 2, primitives.BLOCK), 0, 1)
