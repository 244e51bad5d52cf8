"""Solving with a multi-word matrix: by Cholesky's method if it is symmetric, or any other through
its normal equations. Those square the condition number, which only doubles the words."""

import math
from collections.abc import Callable

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.cholesky import Cholesky
from rbfcore.arithmetic.multiword.layout import BITS, LANES, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, product
from rbfcore.solvers.extended.basis import widening
from rbfcore.solvers.rounding import random_vectors

# A pivot with fewer bits than this could not give a result that is accepted.
_PIVOT_BITS = 40


class Symmetric:
    """`columns(start, stop)` gives those columns, down to row `stop` and right to 2^-bits."""

    def __init__(
        self, columns: Callable[[int, int], Matrix], n: int, bits: int, exponent: int = 0
    ) -> None:
        self.cholesky = Cholesky(columns, n, exponent, weight_for(bits), _PIVOT_BITS - bits)
        self.loss = -min(self.cholesky.pivots, default=0)
        """A lower bound on log₂ of the inverse's norm."""
        self.log2_determinant, self._bits = math.fsum(self.cholesky.pivots), bits

    def solve(self, right: Matrix, weight: int) -> Matrix:
        """Solve, with a residual in the word before that weight."""
        return widening(
            lambda exponent: self.cholesky.backward(self._forward(right, exponent, weight)),
            max(right.top, 0) + math.ceil(self._bits / BITS) - 1,
        )

    def halves(self, right: Matrix, weight: int) -> tuple[Matrix, Matrix, Array]:
        """X, Y and signs S with XᵀSY = rightᵀ·A⁻¹·right."""
        start = max(right.top, 0) + math.ceil(self.loss / 2 / BITS) + 1
        half = widening(lambda exponent: self._forward(right, exponent, weight), start)
        return half, half, self.cholesky.signs

    def _forward(self, right: Matrix, exponent: int, weight: int) -> Matrix:
        return self.cholesky.forward(right.aligned(exponent, weight))


class NormalEquations:
    """Least squares with a matrix that is right to 2^-bits, and so any regular square system."""

    def __init__(self, matrix: Matrix, bits: int, penalty: Matrix | None = None) -> None:
        self.matrix = matrix
        weight = weight_for(2 * bits)

        def columns(start: int, stop: int) -> Matrix:
            panel = start // LANES
            total = Matrix.zeros(stop, stop - start, 2 * matrix.top + 2, weight)
            total.subtract_product(matrix, matrix.panels(panel, panel + 1), sign=-1)
            if penalty:
                total += penalty.panels(panel, panel + 1).take_rows(slice(stop))
            return total

        size = max(
            2 * matrix.log2_size + math.log2(matrix.rows + 1), penalty.log2_size if penalty else 0
        )
        exponent = max(math.floor((size + 2) / BITS), 0)
        self.gram = Symmetric(columns, matrix.columns, 2 * bits, exponent)
        self.log2_determinant = self.gram.log2_determinant / 2
        trials = Matrix.from_doubles(random_vectors(matrix.columns, 3), -2)
        self.loss = (
            self.gram.solve(trials, weight_for(64 + 2 * bits - self.gram.loss)).log2_size / 2
        )

    def solve(self, right: Matrix, weight: int) -> Matrix:
        finer = weight - math.ceil(max(self.loss, 0) / BITS)
        return self.gram.solve(product(self.matrix, right, finer), finer)

    def halves(self, right: Matrix, weight: int) -> tuple[Matrix, Matrix, Array]:
        """Give X, Y and signs S with XᵀSY = rightᵀ·A⁻¹·right."""
        return right, self.solve(right, weight), np.ones(right.rows)
