"""Sparse linear equations for values at nodes, some of which are given."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, onenormest, splu

from rbfcore._util.arrays import Array
from rbfcore.errors import InputError, SingularError
from rbfcore.solvers.linalg.lanczos import spectral_norm

# Up to this many unknowns, the whole inverse costs little more than an estimate of its norm.
_MAX_INVERTED = 400
# Up to this many, singular value decompositions are quicker than Lanczos's iteration.
_MAX_DECOMPOSED = 120
# Hager's estimate is a lower bound, which is almost always within this factor.
_ESTIMATE_FACTOR = 3


class SparseSystem:
    """The equations Mu = g, where u is given at the nodes `fixed`. They are factored once.

    Moving the given values to the right leaves a square matrix A, for the other nodes.

    Parameters
    ----------
    matrix : scipy.sparse.csr_array, shape (N − F, N)
        M, with one row for each unknown value.
    fixed : ndarray of int, shape (F,)
    """

    def __init__(self, matrix: sparse.csr_array, fixed: Array) -> None:
        self.matrix, self.fixed = matrix, fixed
        self.free = np.setdiff1d(np.arange(matrix.shape[1]), fixed)
        if len(self.free) != matrix.shape[0]:
            raise InputError(
                f"There are {matrix.shape[0]} equations for {len(self.free)} unknown values. Give "
                "one equation for each node whose value is not given."
            )
        self._square = matrix[:, self.free].tocsc()
        try:
            self._factors = splu(self._square)
        except RuntimeError:
            message = "The matrix of these stencils is singular. Change their size."
            raise SingularError(message) from None

    def solve(self, right_side: Array, fixed_values: Array) -> Array:
        """Return u at all nodes."""
        u = np.zeros(self.matrix.shape[1])
        u[self.fixed] = fixed_values
        # The second pass is a step of iterative refinement. It makes each equation's residual small
        # against that equation's own terms, however differently the rows are scaled (Skeel 1980).
        for _ in range(2):
            u[self.free] += self._factors.solve(right_side - self.matrix @ u)
        return u

    @cached_property
    def row_sizes(self) -> Array:
        """The sum of the magnitudes in each row of M."""
        return abs(self.matrix).sum(axis=1)

    @cached_property
    def amplification(self) -> float:
        """The factor by which relative errors in the rows of M can move u, to first order.

        If each row is off by δ times its size, then |δu| ≤ δ·|A⁻¹|·row_sizes·max|u|. The largest
        entry of |A⁻¹|·row_sizes is the 1-norm of diag(row_sizes)·A⁻ᵀ.
        """
        sizes, n = self.row_sizes, len(self.free)
        if n <= _MAX_INVERTED:
            return float((np.abs(self._factors.solve(np.eye(n))) @ sizes).max())
        scaled = LinearOperator(
            (n, n),
            matvec=lambda v: sizes * self._factors.solve(v.ravel(), "T"),
            rmatvec=lambda v: self._factors.solve(sizes * v.ravel()),
            dtype=float,
        )
        # With one column, the estimate draws no random numbers.
        return _ESTIMATE_FACTOR * float(onenormest(scaled, t=1))

    @cached_property
    def condition(self) -> float:
        """The condition number of A in the 2-norm, to about three digits."""
        square, solve, n = self._square, self._factors.solve, len(self.free)
        if n <= _MAX_DECOMPOSED:
            return float(np.linalg.norm(square.toarray(), 2) * np.linalg.norm(solve(np.eye(n)), 2))
        transposed = square.T
        largest = spectral_norm(lambda v: transposed @ (square @ v), n)
        return float(np.sqrt(largest * spectral_norm(lambda v: solve(solve(v), "T"), n)))
