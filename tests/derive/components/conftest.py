"""Users' models that try the notation hard, and mpmath's derivatives of the same functions."""

import inspect
import itertools
import types

import mpmath as mp
import numpy as np
import pytest
from sympy import Abs, KroneckerDelta, Max, Piecewise, exp, log, sqrt, tanh

from gibbsmith_derive import (
    PerComponent,
    PerPair,
    excess_gibbs,
    implicit,
    mixture_helmholtz,
    named,
    total,
)


@mixture_helmholtz
def tangle(T, rho, x, *, n: PerComponent, w: PerComponent, k: PerPair, out, i=0.7):
    """Names that the generated code uses too, in text that must stay text: */ & $ % \\ é"""
    v = 1 / rho
    b = named("b", total(lambda i: x[i] * n[i]) * 1e-5)

    def local(j):
        return named("local", total(lambda m: x[m] * exp(k[m, j] * 300 / T - k[j, j] * b * rho)))

    def free(j):
        return implicit("X", lambda X: X + w[j] * b * rho * X**2 - 1, guess=1, bounds=(0, 1))

    y = implicit("y", lambda y: y + out * y**3 - total(lambda j: x[j] * w[j]) * b * rho, guess=0)
    triple = total(lambda i, j, m: x[i] * x[j] * x[m] * (w[i] * k[j, m] ** 2 + 1) ** (1 / 3))
    nested = total(lambda j: x[j] * log(local(j)) * (T / 300) ** w[j] + x[j] * log(free(j)))
    return -log((v - b) / v) + b * rho * (triple * (b * rho) ** i + nested) + y / total(lambda j: 1)


@excess_gibbs
def knot(x, T, *, A: PerPair, size: PerComponent, c=0.4):
    def pair(i, j):
        return Piecewise((A[i, j] * (x[i] - x[j]) ** 2, i < j), (A[j, i] * tanh(T / 300), True))

    mean = total(lambda i: x[i] * size[i])
    unlike = total(lambda i, j: x[i] * x[j] * (1 - KroneckerDelta(i, j)) * pair(i, j))
    return unlike + total(lambda i: x[i] * sqrt(1 + Abs(size[i] - mean) ** 3) * Max(c, size[i]) / T)


def parameters_of(model, size):
    rng = np.random.default_rng(size)
    return {s.name: rng.uniform(0.2, 1.5, (size,) * model.ranks[s]) for s in model.parameters}


def in_mpmath(model, size):
    """The model's own Python function, run on numbers with plain loops for its sums."""

    def summed(term):
        indices = itertools.product(range(size), repeat=len(inspect.signature(term).parameters))
        return mp.fsum(term(*at) for at in indices)

    plain = {"total": summed, "named": lambda _, value: value, "Abs": abs, "Max": max}
    plain |= {name: getattr(mp, name) for name in ("exp", "log", "sqrt", "tanh")}
    plain["implicit"] = lambda _, residual, guess, bounds=None: mp.findroot(residual, guess)
    plain["Piecewise"] = lambda *branches: next(value for value, holds in branches if holds)
    plain["KroneckerDelta"] = lambda i, j: int(i == j)
    return types.FunctionType(model.__wrapped__.__code__, plain)


@pytest.fixture(scope="session")
def users():
    return types.SimpleNamespace(
        tangle=tangle, knot=knot, parameters_of=parameters_of, in_mpmath=in_mpmath
    )
