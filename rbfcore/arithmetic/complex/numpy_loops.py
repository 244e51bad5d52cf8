"""These loops form complex products in NumPy, from the same pairs of words as `loops` does."""

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.layout import MAX_TERMS
from rbfcore.arithmetic.multiword.numpy_loops import normalise


def add_products(
    c: Array,
    c_spans: Array,
    targets: Array,
    a: Array,
    a_spans: Array,
    a_starts: Array,
    a_terms: Array,
    b: Array,
    b_spans: Array,
    b_starts: Array,
    b_terms: Array,
    sign: float,
    shift: int,
) -> bool:
    """Add sign·Σₖ a[a_starts[t] + a_terms[k]]·b[b_starts[t] + b_terms[k]] to c[targets[t]].

    Return False if the result outgrows c. `shift` is c's exponent minus those of the operands.
    """
    rows = (2 * targets[:, None] + np.arange(2)).ravel()
    total, spans, length = c[:, rows], c_spans[:, rows], c.shape[2]
    real, imaginary, pending = total[:, ::2], total[:, 1::2], 0
    for i, j in zip(a_terms, b_terms, strict=True):
        (x, a0), (y, b0) = _used(a, a_starts + i), _used(b, b_starts + j)
        if not x.size or not y.size:
            continue
        x, y = (x, y) if x.shape[2] <= y.shape[2] else (y, x)
        if (top := a0 + b0 + shift) < 0 or 2 * x.shape[2] > MAX_TERMS:
            return False
        if (pending := pending + 2 * x.shape[2]) > MAX_TERMS:
            normalise(total, spans)
            pending = 2 * x.shape[2]
        for word in range(min(x.shape[2], length - top)):
            product = sign * x[:, :, word, None] * y[:, :, : length - top - word]
            into = slice(top + word, top + word + product.shape[2])
            real[:, :, into] += product.real
            imaginary[:, :, into] += product.imag
    fits = normalise(total, spans)
    c[:, rows], c_spans[:, rows] = total, spans
    return fits


def _used(words: Array, entries: Array) -> tuple[Array, int]:
    """Return the words that these entries use, and the index of the first of them."""
    values = words[:, 2 * entries] + 1j * words[:, 2 * entries + 1]
    used = np.flatnonzero(values.any(axis=(0, 1, 3)))
    return (values[:, :, used[0] : used[-1] + 1], used[0]) if len(used) else (values[:, :, :0], 0)
