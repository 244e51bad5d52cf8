"""Many small systems [[A, P], [Pᵀ, 0]] at once, for stencils and for a partition's patches."""

import numpy as np

from rbfcore._util.arrays import EPS, Array
from rbfcore.errors import SingularError
from rbfcore.solvers.rounding import random_vectors


def bordered(blocks: Array, polynomials: Array) -> Array:
    """Assemble the matrices from A, of shape (B, n, n), and P, of shape (B, n, m)."""
    count, n, m = polynomials.shape
    matrices = np.empty((count, n + m, n + m))
    matrices[:, :n, :n], matrices[:, :n, n:] = blocks, polynomials
    matrices[:, n:, :n], matrices[:, n:, n:] = polynomials.mT, 0
    return matrices


def solve(matrices: Array, right: Array) -> Array:
    """Solve each system, even if one has an exactly zero pivot, which would fail the whole stack.

    The matrices are then moved by their own rounding. The random right-hand sides that callers
    include grow so large in a singular one that it is left with no verified digit.
    """
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        sizes = EPS * np.abs(matrices).max(axis=(1, 2), keepdims=True)
        if not sizes.all():
            raise SingularError from None
        return np.linalg.solve(matrices + sizes * random_vectors(*matrices.shape[1:]), right)
