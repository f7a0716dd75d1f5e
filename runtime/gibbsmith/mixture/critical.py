"""Critical points from their exact conditions (Heidemann and Khalil, doi:10.1002/aic.690260510).

The matrix of ∂ln f_i/∂n_j has a zero eigenvalue, and along its eigenvector the third derivative of
the Helmholtz energy vanishes.
"""

import numpy as np

from gibbsmith._inputs import Array
from gibbsmith._roots import find_roots
from gibbsmith.mixture.equation import Equation

STEP = 1e-7  # of the differences that steer Newton's method; the root does not depend on it


def softest(equation: Equation, T: Array, rho: Array, z: Array) -> tuple[Array, Array]:
    """The least eigenvalue, and its direction in the amounts. NaN outside the model's domain."""
    root = np.sqrt(z)
    scaled = root[..., None] * equation.bound.call("hessian", T, rho, z)[5] * root[..., None, :]
    finite = np.isfinite(scaled).all(axis=(-2, -1))
    values, vectors = np.linalg.eigh(np.where(finite[..., None, None], scaled, 0.0))
    return np.where(finite, 1 + values[..., 0], np.nan), root * vectors[..., 0]


def conditions(equation: Equation, T: Array, rho: Array, z: Array) -> Array:
    """Both conditions, as [state, neighbour, 2]. A state's neighbours share one orientation."""
    least, direction = softest(equation, T, rho, z)
    direction *= np.sign((direction * direction[:, :1]).sum(axis=-1, keepdims=True))
    return np.stack([least, equation.bound.call("criticality", T, rho, z, direction)[1]], axis=-1)


def refine(equation: Equation, T: Array, rho: Array, z: Array) -> tuple[Array, Array, Array]:
    """T, the density and p by Newton's method from a guess; NaN where it fails."""
    T, rho, z = np.array(T), np.array(rho), np.broadcast_to(z, (len(T), z.shape[-1]))
    left = np.flatnonzero(np.isfinite(T * rho))
    with np.errstate(all="ignore"):
        for _ in range(30):
            around = T[left, None] * (1, 1 + STEP, 1), rho[left, None] * (1, 1, 1 + STEP)
            found = conditions(equation, *around, z[left, None])
            (f, g), (f_T, g_T), (f_rho, g_rho) = found.transpose(1, 2, 0)
            f_T, g_T, f_rho, g_rho = f_T - f, g_T - g, f_rho - f, g_rho - g
            step = np.array([g * f_rho - f * g_rho, f * g_T - g * f_T])
            step *= STEP / (f_T * g_rho - f_rho * g_T)
            size = np.abs(step).max(axis=0)
            step /= np.maximum(1, 10 * size)
            T[left] *= 1 + step[0]
            rho[left] *= 1 + step[1]
            left = left[(size > 1e-6) | (np.abs(f) > 1e-5)]
            if not left.size:
                break
    T[left] = rho[left] = np.nan
    return T, rho, equation.bound.call("pressure", T, rho, z)[0]


def search(equation: Equation, z: Array) -> tuple[Array, Array, Array]:
    """Every root along the hottest limit of stability at each density, stable or not."""
    temperatures = np.geomspace(3000.0, 1.0, 50)
    limit = equation.bound.call("density_limit", 300.0, 1.0, z)[0]
    rho = np.linspace(0.02, 0.96, 48) * limit if limit < np.inf else np.geomspace(50.0, 1e5, 60)
    unstable = softest(equation, temperatures, rho[:, None], z)[0] < 0
    first = unstable.argmax(axis=1)
    rho, first = rho[first > 0], first[first > 0]
    T = find_roots(
        lambda T, rho: softest(equation, T, rho, z)[0],
        temperatures[first],
        temperatures[first - 1],
        rho,
    )
    T, rho = (np.column_stack([each[:-1], each[1:]]) for each in (T, rho))
    crossed = conditions(equation, T, rho, z)[..., 1].prod(axis=1) < 0
    T, rho, p = refine(equation, T[crossed].mean(axis=1), rho[crossed].mean(axis=1), z)
    return T[np.isfinite(p)], rho[np.isfinite(p)], p[np.isfinite(p)]


def is_stable(equation: Equation, T: float, rho: float, p: float, z: Array) -> bool:
    """Whether no other phase has a lower Gibbs energy."""
    return bool(p > 0 and equation.probe(T, p, rho * z[None, None]).unstable == 1)
