"""One factorisation of K in doubles, by the null-space method.

With P = QR and B the last columns of Q, the matrix BᵀAB is positive definite whenever the
polynomials match the kernel's order. So Cholesky applies to every such kernel, and the condition
number of BᵀAB, not of A, is the one that counts.
"""

from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, eigsh

from rbfcore.arrays import EPS, Array
from rbfcore.solvers.base import random_vectors

# Up to this order a full eigenvalue decomposition is quicker than Lanczos iterations.
_SMALL = 150


class Factorisation:
    """Solves with [[A, P], [Pᵀ, 0]], for a symmetric A."""

    def __init__(self, kernel_block: Array, polynomial_block: Array, definite: bool) -> None:
        self.n, self.m = polynomial_block.shape
        self.kernel_block = kernel_block
        self.singular = False
        """A pivot was exactly zero, and was replaced by one of rounding size."""
        if self.m:
            (self._reflectors, self._tau), self._r = linalg.qr(polynomial_block, mode="raw")
        self._cholesky = self._lu = None
        if definite or self.n == self.m:
            factor, failed = lapack.dpotrf(self._reduce(), lower=1, overwrite_a=1, clean=0)
            self._cholesky = None if failed else factor
        if self._cholesky is None and self.n > self.m:
            self._lu = self._factor_lu()

    def solve(self, right: Array) -> Array:
        """K⁻¹ times columns of length N + m."""
        n, m = self.n, self.m
        if not m:
            return self._solve_reduced(right)
        rotated = self._rotate(right[:n], "T")
        head = linalg.solve_triangular(self._r, right[n:], trans="T", check_finite=False)
        tail = self._solve_reduced(rotated[m:] - self._edge[m:] @ head)
        both = np.vstack([head, tail])
        polynomial = linalg.solve_triangular(
            self._r, rotated[:m] - self._edge.T @ both, check_finite=False
        )
        return np.vstack([self._rotate(both, "N"), polynomial])

    @cached_property
    def inverse_norm(self) -> float:
        """‖(BᵀAB)⁻¹‖₂, to within a small factor, by inverse iteration."""
        vectors, growth = random_vectors(self.n - self.m, 2), 0.0
        for _ in range(3 if len(vectors) else 0):
            vectors = self._solve_reduced(vectors / np.linalg.norm(vectors))
            growth = float(np.linalg.norm(vectors))
        return growth

    @property
    def polynomial_condition(self) -> float:
        return float(np.linalg.cond(self._r)) if self.m else 1.0

    def condition(self) -> float:
        """cond₂ BᵀAB."""
        size = self.n - self.m
        if not size:
            return 1.0
        reduced = self._reduce()
        if size <= _SMALL:
            sizes = np.abs(linalg.eigvalsh(reduced, check_finite=False))
            return float(sizes.max() / max(sizes.min(), EPS**2 * sizes.max()))
        inverse = LinearOperator(reduced.shape, self._solve_reduced, dtype=float)
        return spectral_norm(reduced) * spectral_norm(inverse)

    def _reduce(self) -> Array:
        """A fresh copy of BᵀAB, laid out for LAPACK."""
        if not self.m:
            return self.kernel_block.T.copy(order="F")
        rotated = self._rotate(self._rotate(self.kernel_block.T, "T"), "N", side="R")
        self._edge = rotated[:, : self.m].copy()
        return np.asfortranarray(rotated[self.m :, self.m :])

    def _factor_lu(self) -> tuple[Array, Array]:
        factor, pivots, zero_pivot = lapack.dgetrf(self._reduce(), overwrite_a=1)
        if zero_pivot:
            self.singular = True
            zeros = np.flatnonzero(factor.diagonal() == 0)
            factor[zeros, zeros] = EPS * (np.abs(self.kernel_block).max() or 1.0)
        return factor, pivots

    def _solve_reduced(self, right: Array) -> Array:
        if not right.size:
            return right
        if self._cholesky is not None:
            return lapack.dpotrs(self._cholesky, right, lower=1)[0]
        return linalg.lu_solve(self._lu, right, check_finite=False)

    def _rotate(self, matrix: Array, transpose: str, side: str = "L") -> Array:
        work = 64 * max(matrix.shape)
        return lapack.dormqr(side, transpose, self._reflectors, self._tau, matrix, work)[0]


def spectral_norm(symmetric: Array | LinearOperator) -> float:
    """The largest eigenvalue in magnitude of a large symmetric matrix, to about four digits."""
    start = random_vectors(symmetric.shape[0], 1)[:, 0]
    return float(abs(eigsh(symmetric, k=1, v0=start, tol=1e-4, return_eigenvectors=False)[0]))
