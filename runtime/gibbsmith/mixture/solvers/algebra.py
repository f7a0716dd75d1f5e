"""Small linear systems, solved in place. LAPACK's overhead would exceed the work."""

from gibbsmith._inputs import Array
from gibbsmith.mixture.solvers.compiling import compilable


@compilable
def copy(source: Array, target: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@compilable
def solve_downhill(hessian: Array, step: Array) -> bool:
    """Turn minus the gradient into Newton's step, by L D Lᵀ of the lower triangle.

    A negative pivot changes sign, so that the step always descends. Returns whether none did.
    """
    n, convex = len(step), True
    for i in range(n):
        pivot, rest = hessian[i, i], step[i]
        for j in range(i):
            entry = hessian[i, j]
            for k in range(j):
                entry -= hessian[i, k] * hessian[j, k]
            hessian[i, j] = entry
        for j in range(i):
            factor = hessian[i, j] * hessian[j, j]
            pivot -= factor * hessian[i, j]
            rest -= factor * step[j]
            hessian[i, j] = factor
        convex = convex and pivot > 0
        hessian[i, i], step[i] = 1 / max(abs(pivot), 1e-15), rest
    for i in range(n - 1, -1, -1):
        rest = step[i] * hessian[i, i]
        for j in range(i + 1, n):
            rest -= hessian[j, i] * step[j]
        step[i] = rest
    return convex


@compilable
def eliminate(system: Array) -> None:
    """Gaussian elimination. The columns beyond the square become the solutions."""
    n, width = system.shape
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if abs(system[i, k]) > abs(system[best, k]):
                best = i
        scale = 1 / system[best, k]
        for j in range(k, width):
            entry = system[best, j] * scale
            system[best, j] = system[k, j]
            system[k, j] = entry
        for i in range(k + 1, n):
            factor = system[i, k]
            if factor != 0:
                for j in range(k + 1, width):
                    system[i, j] -= factor * system[k, j]
    for j in range(n, width):
        for k in range(n - 1, 0, -1):
            for i in range(k):
                system[i, j] -= system[i, k] * system[k, j]
