"""Peng-Robinson as a textbook has it, and a search of the tangent plane by brute force.

Neither shares a formula or a method with the generated code and its solvers.
"""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import numpy as np

R = 8.31446261815324
OMEGA_A, OMEGA_B = 0.4572355289213822, 0.07779607390388846
LnPhi = Callable[[Any, Any, Any], Any]


def _root_a_and_b(given: Mapping[str, Any], T: Any) -> tuple[Any, Any]:
    Tc, pc, w = given["Tc"], given["pc"], given["acentric"]
    kappa = 0.37464 + 1.54226 * w - 0.26992 * w**2
    root_a = abs(1 + kappa * (1 - (T / Tc) ** 0.5)) * R * Tc * (OMEGA_A / pc) ** 0.5
    return root_a, OMEGA_B * R * Tc / pc


def peng_robinson(given: Mapping[str, Any]) -> LnPhi:
    """ln φ(T, p, x) on the root of lower Gibbs energy, by Cardano's formulas."""

    def ln_phi(T: Any, p: Any, x: Any) -> Any:
        root_a, b = _root_a_and_b(given, T[..., None])
        pull = root_a * ((x * root_a) @ (1 - given["kij"]))
        a_mix, b_mix = (x * pull).sum(-1), x @ b
        A, B = a_mix * p / (R * T) ** 2, b_mix * p / (R * T)
        Z = _outer_roots(B - 1, A - 3 * B**2 - 2 * B, B**3 + B**2 - A * B)
        Z = np.where(Z > B, Z, Z[1])
        attraction = A / (8**0.5 * B) * np.log((Z + (1 + 2**0.5) * B) / (Z + (1 - 2**0.5) * B))
        gibbs = Z - np.log(Z - B) - attraction
        Z, attraction = (
            np.where(gibbs[0] < gibbs[1], *each)[..., None] for each in (Z, attraction)
        )
        size = b / b_mix[..., None]
        share = 2 * pull / a_mix[..., None] - size
        return size * (Z - 1) - np.log(Z - B[..., None]) - attraction * share

    return ln_phi


def _outer_roots(a: Any, b: Any, c: Any) -> Any:
    q, r = (a * a - 3 * b) / 9, (2 * a * a * a - 9 * a * b + 27 * c) / 54
    with np.errstate(all="ignore"):
        angle = np.arccos(r / (q * np.sqrt(q)))
        three = -2 * np.sqrt(q) * np.cos(np.array([angle, angle + 2 * np.pi]) / 3)
        big = -np.sign(r) * np.cbrt(abs(r) + np.sqrt(r * r - q * q * q))
        Z = np.where(np.isnan(angle), big + q / big, three) - a / 3
    for _ in range(2):
        Z = Z - (((Z + a) * Z + b) * Z + c) / ((3 * Z + 2 * a) * Z + b)
    return Z


def least_distance(ln_phi: LnPhi, T: Any, p: Any, x: Any, steps: int = 25) -> Any:
    """The lowest that any trial phase gets below the tangent plane of each phase ``x``.

    Trials start at each pure component, at random, and on both sides of ``x`` at many distances.
    """
    n, random = x.shape[1], np.random.default_rng(1)
    T, p, x = T[:, None], p[:, None], np.maximum(x, 1e-200)[:, None]
    own = ln_phi(T, p, x)
    plane, volatility = np.log(x) + own, (own - (x * own).sum(-1, keepdims=True)).clip(-30, 30)
    powers = np.outer([1, -1], np.geomspace(1e-3, 1, 8)).reshape(-1, 1)
    fixed = np.vstack([np.eye(n) + 1e-6, random.dirichlet(np.full(n, 0.5), 6)])
    w = np.concatenate([x * np.exp(powers * volatility), fixed + 0 * x], axis=1)
    least = np.zeros(len(x))
    for _ in range(steps):
        w = np.maximum(w / w.sum(-1, keepdims=True), 1e-250)
        better = plane - ln_phi(T, p, w)
        least = np.fmin(least, np.nanmin((w * (np.log(w) - better)).sum(-1), axis=1))
        w = np.exp(better - better.max(-1, keepdims=True))
    return least


def critical_point(given: Mapping[str, Any], z: Any, T: float, rho: float) -> list[float]:
    """T, p and the density near a guess, from Gibbs's two determinants in 60 digits."""
    n = len(z)

    def energy(T: Any, amounts: Any) -> Any:
        """A/(RTV) of these partial densities."""
        root_a, b = _root_a_and_b(given, T)
        a, b = (root_a * amounts) @ (1 - given["kij"]) @ (root_a * amounts), amounts @ b
        spread = mpmath.log((1 + (1 + 2**0.5) * b) / (1 + (1 - 2**0.5) * b))
        ideal = sum(each * (mpmath.log(each) - 1) for each in amounts)
        return ideal - sum(amounts) * mpmath.log(1 - b) - a * spread / (8**0.5 * b * R * T)

    def conditions(T: Any, rho: Any) -> list[Any]:
        at, h = z * rho, mpmath.mpf(10) ** -10 * rho
        unit, hessian = np.eye(n) * h, mpmath.zeros(n)
        for i, j in zip(*np.triu_indices(n), strict=True):
            corners = ((s * t, at + s * unit[i] + t * unit[j]) for s in (1, -1) for t in (1, -1))
            second = sum(sign * energy(T, corner) for sign, corner in corners) / (4 * h * h)
            hessian[int(i), int(j)] = hessian[int(j), int(i)] = second * rho
        u = np.array([*mpmath.lu_solve(hessian[:-1, :-1], -hessian[:-1, n - 1]), 1]) * h
        weights = ((2, 1), (1, -2), (-1, 2), (-2, -1))
        third = sum(weight * energy(T, at + s * u) for s, weight in weights) / h**3
        return [mpmath.det(hessian) / mpmath.det(hessian[:-1, :-1]), third * rho**2]

    with mpmath.workdps(60):
        found = mpmath.matrix([T, rho])
        for _ in range(4):
            here = mpmath.matrix(conditions(*found))
            moved = [conditions(*(found + mpmath.eye(2)[:, i] * 1e-6)) for i in range(2)]
            slopes = (mpmath.matrix(moved).T - here * mpmath.ones(1, 2)) / 1e-6
            found -= mpmath.lu_solve(slopes, here)
        T, rho = found
        p = R * T * (rho * mpmath.diff(lambda r: energy(T, z * r), rho) - energy(T, z * rho))
        return [float(T), float(p), float(rho)]
