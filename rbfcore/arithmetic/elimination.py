"""This module solves many small systems by Crout's elimination, in machine code. It needs Numba.

Columns of L and rows of U are sums that stay in registers, four at a time, since loading their
terms is what takes the time. Rows are marked as used, not swapped.
"""

from typing import Any

import numba
import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.compiled.stored import stored
from rbfcore.arithmetic.multiword.vectors import WIDTH, broadcast, fma, full, load, store, times
from rbfcore.arithmetic.multiword.words import address, inline

_SIZE, _INDEX = (1 << 63) - 1, (1 << 20) - 1


@numba.njit(fastmath={"reassoc", "contract"}, error_model="numpy")
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total


@numba.njit
def _masked_largest(bits: Array, mask: Array) -> int:
    """Set the masked entries to zero, and return the index of the largest magnitude.

    Each entry carries its index in its low bits, so that the search needs no branch.
    """
    largest = 0
    for i in range(len(mask)):
        bits[i] = own = bits[i] & mask[i]
        own = own & _SIZE & ~_INDEX | i
        largest = own if own > largest else largest
    return largest & _INDEX


@inline
def _four_sums(out: int, a: int, factors: int, rows: int, k: int, step: int, which: Any) -> None:
    """Store one vector of a[i] + Σ factors[j, i]·rows[j] over j < k in `out`, for four i."""
    i, j, m, n = which
    p, q, r, s = load(a + i * step), load(a + j * step), load(a + m * step), load(a + n * step)
    for _ in range(k):
        row = load(rows)
        p, q = fma(broadcast(factors + 8 * i), row, p), fma(broadcast(factors + 8 * j), row, q)
        r, s = fma(broadcast(factors + 8 * m), row, r), fma(broadcast(factors + 8 * n), row, s)
        rows, factors = rows + step, factors + step
    store(out, p), store(out + step, q), store(out + 2 * step, r), store(out + 3 * step, s)


@inline
def _add_multiple(target: int, source: int, factor: float, start: int, stop: int) -> None:
    for at in range(8 * start, 8 * stop, 8 * WIDTH):
        store(target + at, fma(load(source + at), full(factor), load(target + at)))


@stored("void(f8[:, :, ::1], f8[::1], f8[:, :, ::1], f8[:, :, ::1])")
def solve_bordered(blocks: Array, factors: Array, borders: Array, right: Array) -> None:
    """Overwrite each row of right[b] with its solution for [[factor·A, Pᵀ], [P, 0]]; A = Aᵀ."""
    count, m, n = borders.shape
    size, columns = (n + m + 3) // 4 * 4, right.shape[1]
    # An odd number of cache lines keeps a column from falling into one set of the cache.
    stride = (size + columns + WIDTH - 1) // WIDTH * WIDTH + 8
    buffer = np.zeros(3 * size * stride + 8)
    skip, step = (8 - address(buffer) // 8 % 8) % 8, 8 * stride
    # `lower` holds −Lᵀ.
    three = buffer[skip : skip + 3 * size * stride].reshape(3, size, stride)
    a, lower, upper = three[0], three[1], three[2]
    at_a, at_lower, at_upper = address(a), address(lower), address(upper)
    bits, free, best = lower.view(np.int64), np.empty(size, np.int64), np.empty(4, np.int64)
    for i in range(n + m, size):
        a[i, i] = 1
    for b in range(count):
        factor = factors[b]
        for i in range(n):
            for j in range(n):
                a[i, j] = blocks[b, i, j] * factor
        for k in range(m):
            for j in range(n):
                a[n + k, j] = a[j, n + k] = borders[b, k, j]
        for c in range(columns):
            for i in range(n + m):
                a[i, size + c] = right[b, c, i]
        free[:] = -1
        for k in range(0, size, 4):
            for at in range(0, 8 * size, 8 * WIDTH):
                own, start = (k, k + 1, k + 2, k + 3), at_lower + at
                _four_sums(start + k * step, at_a + at, at_upper, start, k, step, own)
            for c in range(k, k + 4):
                column, pivot = at_lower + c * step, _masked_largest(bits[c], free)
                best[c - k] = pivot
                inverse, lower[c, pivot], free[pivot] = -1 / lower[c, pivot], 0, 0
                for at in range(column, column + 8 * size, 8 * WIDTH):
                    store(at, times(load(at), full(inverse)))
                for d in range(c + 1, k + 4):
                    _add_multiple(at_lower + d * step, column, lower[d, pivot], 0, size)
            first, own = k // WIDTH * WIDTH, (best[0], best[1], best[2], best[3])
            for at in range(8 * first, 8 * (size + columns), 8 * WIDTH):
                _four_sums(
                    at_upper + at + k * step, at_a + at, at_lower, at_upper + at, k, step, own
                )
            for c in range(k, k + 4):
                for d in range(k, c):
                    rows = at_upper + c * step, at_upper + d * step
                    _add_multiple(rows[0], rows[1], lower[d, best[c - k]], first, size + columns)
        for k in range(n + m - 1, -1, -1):
            for c in range(columns):
                total = _dot(upper[k, k + 1 : n + m], right[b, c, k + 1 :])
                right[b, c, k] = (upper[k, size + c] - total) / upper[k, k]
    buffer[0] = 0  # Addresses alone would not keep it alive.
