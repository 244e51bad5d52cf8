"""This module makes and reads complex multi-word arrays, and forms their sums of products."""

from typing import Any

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.compiled import policy
from rbfcore.arithmetic.complex import numpy_loops
from rbfcore.arithmetic.multiword import backend
from rbfcore.arithmetic.multiword import numpy_loops as real_numpy_loops
from rbfcore.arithmetic.multiword.layout import BITS
from rbfcore.arithmetic.multiword.matrix import Matrix, OutgrownError

Terms = tuple[Matrix, Any, Any]
"""An array, the entry at which each sum starts, and how far from that each term is."""

LOOPS = policy.MachineCode("rbfcore.arithmetic.complex.loops", numpy_loops)


def _loops_for(work: float) -> Any:
    # Once Numba runs the real loops, this one more costs little.
    if not LOOPS.module and backend.loops_for(work) is not real_numpy_loops:
        LOOPS.request(worth_waiting=True)
    return LOOPS.module or numpy_loops


def add_products(c: Matrix, targets: Any, a: Terms, b: Terms, sign: float = 1.0) -> Matrix:
    """Add a sum of products to each of those entries of c, in place. Single numbers broadcast."""
    targets = np.array(targets, np.intp, ndmin=1)
    counts = np.size(a[2]), np.size(b[2])
    if 0 in counts or not len(targets):
        return c
    count, operands = max(counts), []
    for x, starts, terms in (a, b):
        offsets = np.full(len(targets), starts, np.intp), np.full(count, terms, np.intp)
        operands += [x.words, x.spans, *offsets]
    work = 2 * len(targets) * count * c.columns * c.words.shape[2] ** 2
    shift = c.exponent - a[0].exponent - b[0].exponent
    if not _loops_for(work).add_products(c.words, c.spans, targets, *operands, sign, shift):
        raise OutgrownError
    return c


def zeros(entries: int, columns: int, exponent: int, weight: int) -> Matrix:
    return Matrix.zeros(2 * entries, columns, exponent, weight)


def from_complex(values: Array, weight: int, shift: int = 0) -> Matrix:
    """Convert values·2^shift, where `values` has shape (entries, columns)."""
    parts = np.stack([values.real, values.imag], axis=1)
    return Matrix.from_doubles(parts.reshape(-1, values.shape[1]), weight, shift)


def spread(row: Matrix, columns: int) -> Matrix:
    """Convert a row of real numbers to complex entries that are the same in every column."""
    spread = zeros(row.columns, columns, row.exponent, row.weight)
    spread.words[:, ::2] = row.unpacked()[0].T[:, :, None]
    return spread.normalise()


def take(x: Matrix, entries: Any) -> Matrix:
    rows = _rows(entries)
    return Matrix(x.words.take(rows, axis=1), x.spans.take(rows, axis=1), x.exponent, x.columns)


def put(x: Matrix, entries: Any, values: Matrix) -> None:
    """Set these entries. The values must have the same last word as x, and a first no lower."""
    extra, rows = values.exponent - x.exponent, _rows(entries)
    if values.top > x.exponent:
        raise OutgrownError
    x.words[:, rows], x.spans[:, rows] = (
        values.words[:, :, extra:],
        np.maximum(values.spans - extra, 0),
    )


def _rows(entries: Any) -> Array:
    return (2 * np.array(entries, int, ndmin=1)[:, None] + np.arange(2)).ravel()


def rounded(x: Matrix, words: int = 40) -> tuple[Array, int]:
    """Round to double precision. Return shape (columns, entries), and the power of two."""
    top = x.top
    leading = x.words[:, :, x.exponent - top :][:, :, :words]
    values = np.ldexp(1.0, -BITS * np.arange(leading.shape[2])) @ leading
    values = np.ascontiguousarray(values.transpose(0, 2, 1))
    return values.reshape(-1, x.rows)[: x.columns].view(complex), BITS * top
