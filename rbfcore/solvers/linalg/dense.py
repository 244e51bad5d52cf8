"""Cholesky and LU factors, and solves with them, that can be followed and interrupted.

Neither Ctrl+C nor `watch` is heard during a call to LAPACK. So large problems are done in pieces,
by the block algorithms that LAPACK itself uses. Matrices are in Fortran's order.
"""

import numpy as np
from scipy.linalg import lapack

from rbfcore._util import progress
from rbfcore._util.arrays import Array
from rbfcore.solvers.linalg import block_blas
from rbfcore.solvers.linalg.block_blas import call

# Below this order one call to LAPACK takes less than about a second.
_LARGE = 4000
_BLOCK = 512
# The floating-point operations of one piece, which takes a fraction of a second.
_PIECE = 1e10


def cholesky(a: Array) -> Array | None:
    """Overwrite the lower triangle with its Cholesky factor. Return None if there is none."""
    n = len(a)
    if not _is_large(n):
        factor, failed = lapack.dpotrf(a, lower=1, overwrite_a=1, clean=0)
        return None if failed else factor
    failed = np.zeros(1, np.intc)
    with progress.stage("Solving"):
        for start, stop in _blocks(n):
            width, left = stop - start, a[start:stop, :start]
            diagonal, below = a[start:stop, start:stop], a[stop:, start:stop]
            call("dsyrk", "L", "N", width, start, -1.0, left, 1.0, diagonal)
            call("dpotrf", "L", width, diagonal, failed)
            if failed[0]:
                return None
            _subtract_product(below, a[stop:, :start], left, transpose_b=True)
            call("dtrsm", "R", "L", "T", "N", n - stop, width, 1.0, diagonal, below)
            progress.advance(_share_of_cholesky(stop / n) - _share_of_cholesky(start / n))
    return a


def lu(a: Array) -> tuple[Array, Array, bool]:
    """Overwrite a matrix with its LU factors. Return those, the pivots, and whether one is zero."""
    n = len(a)
    if not _is_large(n):
        factors, pivots, zero_pivot = lapack.dgetrf(a, overwrite_a=1)
        return factors, pivots, bool(zero_pivot)
    pivots, zero_pivot = np.zeros(n, np.intc), np.zeros(1, np.intc)
    with progress.stage("Solving"):
        for start, stop in _blocks(n):
            width, right = stop - start, a[start:stop, stop:]
            call("dgetrf", n - start, width, a[start:, start:stop], pivots[start:], zero_pivot)
            pivots[start:stop] += start
            call("dlaswp", start, a[:, :start], start + 1, stop, pivots, 1)
            call("dlaswp", n - stop, a[:, stop:], start + 1, stop, pivots, 1)
            diagonal = a[start:stop, start:stop]
            call("dtrsm", "L", "L", "N", "U", width, n - stop, 1.0, diagonal, right)
            _subtract_product(a[stop:, stop:], a[stop:, start:stop], right)
            progress.advance((1 - start / n) ** 3 - (1 - stop / n) ** 3)
    # SciPy counts rows from 0, and Fortran from 1.
    return a, pivots - 1, not a.diagonal().all()


def cholesky_solve(factor: Array, right: Array, overwrite: bool) -> Array:
    """Solve with a factor from `cholesky`."""
    if not _needs_pieces(right):
        return lapack.dpotrs(factor, right, lower=1, overwrite_b=overwrite)[0]
    result = np.array(right, float, order="F")
    _solve_lower(factor, result, unit_diagonal=False)
    _solve_upper(factor, result, stored_as_lower=True)
    return result


def lu_solve(factors: Array, pivots: Array, right: Array, overwrite: bool) -> Array:
    """Solve with the factors and pivots from `lu`."""
    if not _needs_pieces(right):
        # SciPy renumbers the pivots in place meanwhile, which other threads must not see.
        return lapack.dgetrs(factors, pivots.copy(), right, overwrite_b=overwrite)[0]
    result = np.array(right, float, order="F")
    call("dlaswp", result.shape[1], result, 1, len(result), (pivots + 1).astype(np.intc), 1)
    _solve_lower(factors, result, unit_diagonal=True)
    _solve_upper(factors, result, stored_as_lower=False)
    return result


def _is_large(order: int) -> bool:
    return order >= _LARGE and block_blas.is_available()


def _needs_pieces(right: Array) -> bool:
    """Say whether a solve is too long for one call. Each large solve looks for a cancellation."""
    if not _is_large(len(right)):
        return False
    progress.check_cancelled()
    return 2 * len(right) * right.size > _PIECE


def _blocks(n: int) -> list[tuple[int, int]]:
    return [(start, min(start + _BLOCK, n)) for start in range(0, n, _BLOCK)]


def _share_of_cholesky(columns: float) -> float:
    """Return the share of the work that this share of the columns takes, from the left."""
    return 3 * columns**2 - 2 * columns**3


def _solve_lower(a: Array, x: Array, unit_diagonal: bool) -> None:
    """Overwrite x with L⁻¹x, where L is the lower triangle of a."""
    kind = "U" if unit_diagonal else "N"
    for start, stop in _blocks(len(a)):
        part, diagonal = x[start:stop], a[start:stop, start:stop]
        call("dtrsm", "L", "L", "N", kind, *part.shape, 1.0, diagonal, part)
        _subtract_product(x[stop:], a[stop:, start:stop], part)


def _solve_upper(a: Array, x: Array, stored_as_lower: bool) -> None:
    """Overwrite x with U⁻¹x, where U is the upper triangle of a, or of its transpose."""
    for start, stop in reversed(_blocks(len(a))):
        part, diagonal = x[start:stop], a[start:stop, start:stop]
        if stored_as_lower:
            call("dtrsm", "L", "L", "T", "N", *part.shape, 1.0, diagonal, part)
            _subtract_product(x[:start], a[start:stop, :start], part, transpose_a=True)
        else:
            call("dtrsm", "L", "U", "N", "N", *part.shape, 1.0, diagonal, part)
            _subtract_product(x[:start], a[:start, start:stop], part)


def _subtract_product(
    c: Array, a: Array, b: Array, transpose_a: bool = False, transpose_b: bool = False
) -> None:
    """Overwrite c with c − ab, some rows at a time."""
    inner = a.shape[0] if transpose_a else a.shape[1]
    if not (c.size and inner):
        return
    flags = ["T" if transposed else "N" for transposed in (transpose_a, transpose_b)]
    step = max(int(_PIECE / (2 * inner * c.shape[1])), _BLOCK)
    for start in range(0, len(c), step):
        rows = slice(start, start + step)
        factor = a[:, rows] if transpose_a else a[rows]
        call("dgemm", *flags, *c[rows].shape, inner, -1.0, factor, b, 1.0, c[rows])
        progress.check_cancelled()
