"""One factorisation of K in double precision, by the null-space method.

With P = QR and B the last columns of Q, the matrix BᵀAB is positive definite whenever the
polynomials match the kernel's order. So Cholesky applies to every such kernel, and the condition
number of BᵀAB, not of A, is the one that counts.

A and the Cholesky factor share one array of N + 1 columns: A's upper triangle is in the last N,
and the factor's lower triangle in the first N.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from rbfcore._util import memory
from rbfcore._util.arrays import EPS, Array
from rbfcore._util.cache import cached_property
from rbfcore.errors import KernelOverflowError
from rbfcore.solvers.linalg import dense
from rbfcore.solvers.linalg.lanczos import spectral_norm
from rbfcore.solvers.rounding import random_vectors

# Up to this order a full eigenvalue decomposition is quicker than Lanczos iterations.
_SMALL = 150


class Factorisation:
    """Solves with [[A + smoothing·I, P], [Pᵀ, 0]]. `assemble` fills an array with A."""

    def __init__(
        self,
        assemble: Callable[[Array], object],
        polynomial_block: Array,
        smoothing: float | Array,
        definite: bool,
    ) -> None:
        self.n, self.m = n, m = polynomial_block.shape
        both = np.empty((n, n + 1), order="F")
        self._upper = both[:, 1:]
        with np.errstate(all="ignore"):
            assemble(self._upper.T)
            self.largest = float(max(self._upper.max(), -self._upper.min()))
        if not np.isfinite(self.largest):
            raise KernelOverflowError(
                "The kernel's values overflow at these distances. Rescale the sites, or lower ε."
            )
        self._upper[np.arange(n), np.arange(n)] += smoothing
        self.singular = False
        """A pivot was exactly zero, and was replaced by one of rounding size."""
        if m:
            # Q = I − V T Vᵀ.
            packed, self._t, _ = lapack.dgeqrt(m, polynomial_block)
            self._r, self._t = np.triu(packed[:m]), np.triu(self._t)
            self._v = np.asfortranarray(np.tril(packed, -1) + np.eye(n, m))
        self._cholesky: Array | None = None
        self._lu: tuple[Array, Array] | None = None
        if definite or n == m:
            for j in range(n):
                both[j:, j] = both[j:, j + 1]
            self._cholesky = dense.cholesky(self._reduce(both[:, :n]))
        if self._cholesky is None:
            self._lu = self._factor_lu()

    def times(self, columns: Array) -> Array:
        """(A + smoothing·I) times columns."""
        if columns.shape[1] == 1:
            return blas.dsymv(1.0, self._upper, columns[:, 0])[:, None]
        return blas.dsymm(1.0, self._upper, columns)

    def solve(self, right: Array) -> Array:
        """K⁻¹ times columns of length N + m."""
        n, m = self.n, self.m
        if not m or not right.size:
            return self._solve_reduced(right)
        rotated = self._rotate(np.array(right[:n], order="F"), self._t.T)
        top = rotated[:m].copy()
        head = blas.dtrsm(1.0, self._r, right[n:], trans_a=1)
        both = self._solve_reduced(_less(rotated, self._edge, head), overwrite=True)
        both[:m] = head
        result = np.empty(right.shape, order="F")
        result[n:] = blas.dtrsm(1.0, self._r, top - blas.dgemm(1.0, self._edge, both, trans_a=1))
        result[:n] = self._rotate(both, self._t)
        return result

    @cached_property
    def inverse_norm(self) -> float:
        """‖(BᵀAB)⁻¹‖₂, to within a small factor, by inverse iteration."""
        vectors, growth = random_vectors(self.n, 2), 0.0
        vectors[: self.m] = 0
        for _ in range(3 if self.n > self.m else 0):
            vectors = self._solve_reduced(vectors / np.sqrt(np.sum(vectors**2)))
            growth = float(np.sqrt(np.sum(vectors**2)))
        return growth

    @cached_property
    def polynomial_condition(self) -> float:
        return float(np.linalg.cond(self._r)) if self.m > 1 else 1.0

    def condition(self) -> float:
        """cond₂ BᵀAB."""
        n, m = self.n, self.m
        if n == m:
            return 1.0
        if n - m <= _SMALL:
            sizes = np.abs(linalg.eigvalsh(self._reduced()[m:, m:], check_finite=False))
            return float(sizes.max() / max(sizes.min(), EPS**2 * sizes.max()))

        def norm(apply: Callable[[Array], Array]) -> float:
            def product(v: Array) -> Array:
                return apply(np.append(np.zeros(m), v)[:, None])[m:, 0]

            return spectral_norm(product, n - m)

        return norm(self._reduced_times) * norm(self._solve_reduced)

    def _reduce(self, lower: Array) -> Array:
        """Turn A's lower triangle into that of diag(I, BᵀAB), in place."""
        if not self.m:
            return lower
        m, v = self.m, self._v
        x = blas.dgemm(1.0, blas.dsymm(1.0, self._upper, v), self._t)
        w = _less(x, v, 0.5 * self._t.T @ blas.dgemm(1.0, v, x, trans_a=1))
        lower = blas.dsyr2k(-1.0, v, w, 1.0, lower, lower=1, overwrite_c=1)
        edge = np.tril(lower[:, :m])
        edge[:m] += np.tril(edge[:m], -1).T
        self._edge = np.asfortranarray(edge)
        for j in range(m):
            lower[j:, j] = 0
            lower[j, j] = 1
        return lower

    def _reduced(self) -> Array:
        """A fresh and full copy of diag(I, BᵀAB)."""
        memory.require(8 * self.n**2, f"A dense solve for {self.n:,} sites")
        full = self._reduce(np.array(self._upper.T, order="F"))
        for j in range(self.n - 1):
            full[j, j + 1 :] = full[j + 1 :, j]
        return full

    def _reduced_times(self, columns: Array) -> Array:
        if not self.m:
            return self.times(columns)
        return self._rotate(self.times(self._rotate(columns, self._t)), self._t.T)

    def _factor_lu(self) -> tuple[Array, Array]:
        factor, pivots, zero_pivot = dense.lu(self._reduced())
        if zero_pivot:
            self.singular = True
            zeros = np.flatnonzero(factor.diagonal() == 0)
            factor[zeros, zeros] = EPS * (self.largest or 1.0)
        return factor, pivots

    def _solve_reduced(self, right: Array, overwrite: bool = False) -> Array:
        if not right.size:
            return right
        if self._lu:
            return dense.lu_solve(*self._lu, right, overwrite)
        assert self._cholesky is not None
        return dense.cholesky_solve(self._cholesky, right, overwrite)

    def _rotate(self, columns: Array, t: Array) -> Array:
        """Q times columns, or Qᵀ with T transposed. They may be overwritten."""
        return _less(
            columns, self._v, blas.dgemm(1.0, t, blas.dgemm(1.0, self._v, columns, trans_a=1))
        )


def _less(c: Array, a: Array, b: Array) -> Array:
    """c − ab, in c's place. NumPy has a BLAS of its own, whose threads would fight SciPy's."""
    return blas.dgemm(-1.0, a, b, 1.0, c, overwrite_c=1)
