"""The linear algebra of a Gaussian likelihood."""

import numpy as np

from gibbsmith._inputs import Array


def whiten(covariance: Array, columns: Array) -> tuple[Array, Array]:
    """L⁻¹ columns and ln det L, where L Lᵀ = covariance, which may be a stack of matrices.

    The Cholesky factor of the bordered matrix holds both, whatever large corner makes it definite.
    A triangular solve or an eigendecomposition would wake BLAS threads even at these small sizes,
    and on a busy machine the wait for them takes longer than all the work.
    """
    size, total = len(columns), sum(columns.shape)
    bordered = np.zeros((*covariance.shape[:-2], total, total))
    bordered[..., :size, :size], bordered[..., size:, :size] = covariance, columns.T
    bordered[..., size:, size:] = 1e30 * np.eye(total - size)
    root = np.linalg.cholesky(bordered).astype(float, copy=False)
    pivots = np.diagonal(root, axis1=-2, axis2=-1)[..., :size]
    return root[..., size:, :size].swapaxes(-1, -2), np.log(pivots).sum(axis=-1)
