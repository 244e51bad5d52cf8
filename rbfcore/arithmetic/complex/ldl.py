"""This module factors complex symmetric matrices as A = LDLᵀ, one in each lane, without pivoting.

Lanes cannot swap rows each in their own way. A leading minor that nearly vanishes makes L large,
which the caller sees, and pays for with more words.
"""

import math

import numpy as np

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.arithmetic.complex.products import (
    add_products,
    from_complex,
    put,
    rounded,
    take,
    zeros,
)
from rbfcore.arithmetic.multiword.layout import BITS
from rbfcore.arithmetic.multiword.matrix import Matrix

# Columns that are taken from the rest of the matrix together.
_BLOCK = 8


def row_starts(n: int) -> Array:
    """Return where the rows of a packed lower triangle start. Entry (i, j) is at start i + j."""
    return np.arange(n) * np.arange(1, n + 1) // 2


def entries(starts: Array, i: Array | int, j: Array) -> Array:
    """Return where the entries (i, j) of a symmetric matrix lie in its packed lower triangle."""
    return starts[np.maximum(i, j)] + np.minimum(i, j)


class LDL:
    """The factors overwrite a packed lower triangle: L below the diagonal, and D on it.

    Row i starts at `starts[i]`.
    """

    def __init__(self, triangle: Matrix, starts: Array) -> None:
        self.triangle, self.starts, n = triangle, starts, len(starts)
        self._reciprocals: list[Matrix] = []
        self.log_pivots = np.zeros((triangle.columns, n), complex)
        """The pivots' natural logarithms. The pivots leave the range of double precision."""
        for first in range(0, n, _BLOCK):
            block = np.arange(first, min(first + _BLOCK, n))
            terms, later = block - first, np.arange(block[-1] + 1, n)
            # The block's columns of LD, by rows.
            scaled = zeros(n * _BLOCK, triangle.columns, triangle.exponent, triangle.weight)
            for j in block.tolist():
                column, rows = starts[j:] + j, np.arange(j + 1, n)
                known = (triangle, starts[j:] + first, terms[: j - first])
                add_products(triangle, column, known, (scaled, _BLOCK * j, terms[: j - first]), -1)
                self._invert(j, take(triangle, column[0]))
                put(scaled, _BLOCK * rows + j - first, take(triangle, column[1:]))
                self._divide(triangle, column[1:], j)
            # A few columns at a time, so that their part of LD stays in the cache.
            for start in later[::_BLOCK]:
                i, j = np.nonzero(np.tri(n - start, min(_BLOCK, n - start))) + start
                known = triangle, starts[i] + first, terms
                add_products(triangle, starts[i] + j, known, (scaled, _BLOCK * j, terms), -1)
            progress.advance(0)

    def _divide(self, x: Matrix, entries: Array, j: int) -> None:
        """Divide these entries by the pivot j, in place."""
        own, y = take(x, entries), self._reciprocals[j]
        # The largest entry and the least pivot may be in different lanes.
        found = zeros(len(entries), x.columns, max(own.top + y.top + 1, x.exponent), x.weight)
        every = np.arange(len(entries))
        put(x, entries, add_products(found, every, (own, every, 0), (y, 0, 0)))

    def _invert(self, j: int, pivot: Matrix) -> None:
        """Invert a pivot by Newton's iteration y ← y + y(1 − dy), to as many words as it has."""
        values, shift = rounded(pivot)
        # A lane is lost if its pivot is all rounding, or underflows beside the others.
        floor = BITS * (pivot.weight + 1)
        lost = np.abs(values) < math.ldexp(1, max(floor - shift, -850))
        logs = np.log(np.where(lost, 1, values)) + np.where(lost, floor, shift) * math.log(2)
        self.log_pivots[:, j] = logs[:, 0]
        words, columns = pivot.top - pivot.weight + 2, pivot.columns
        weight = -pivot.top - words - 1
        y = from_complex(np.where(lost, 0, 1 / np.where(lost, 1, values)).T, weight, -shift)
        y = y.aligned(y.exponent + 1, weight)
        for _ in range(math.ceil(math.log2(max(words * BITS / 48, 1)))):
            error = zeros(1, columns, max(pivot.top + y.top, 0) + 1, -words - 1)
            error.words[:, 0, error.exponent] = 1
            add_products(error, 0, (pivot, 0, 0), (y, 0, 0), -1)
            add_products(y, 0, (take(y, 0), 0, 0), (error, 0, 0))
        self._reciprocals.append(y)

    def pivots(self) -> Matrix:
        return take(self.triangle, self.starts + np.arange(len(self.starts)))

    def lower(self) -> Array:
        """Return L in double precision, as shape (columns, n, n)."""
        values, shift = rounded(self.triangle, self.triangle.top + 5)
        n = len(self.starts)
        i, j = np.tril_indices(n, -1)
        lower = np.zeros((len(values), n * n), complex)
        lower[:, i * n + j] = values[:, self.starts[i] + j] * 2.0**shift
        lower[:, :: n + 1] = 1
        return lower.reshape(-1, n, n)

    def solve(self, x: Matrix, count: int) -> None:
        """Overwrite x with A⁻¹x. It holds `count` right-hand sides, each in its last n entries."""
        n, size, triangle = len(self.starts), x.rows // 2 // count, self.triangle
        firsts = size * np.arange(1, count + 1) - n
        for i in range(n):
            before = np.arange(i)
            add_products(x, firsts + i, (triangle, self.starts[i], before), (x, firsts, before), -1)
        for i in reversed(range(n)):
            after = np.arange(i + 1, n)
            self._divide(x, firsts + i, i)
            add_products(x, firsts + i, (triangle, i, self.starts[after]), (x, firsts, after), -1)
