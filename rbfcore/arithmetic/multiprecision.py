"""python-flint numbers in NumPy object arrays."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from rbfcore._util.arrays import Array

# python-flint has one precision for the whole process, so threads take turns.
_LOCK = threading.RLock()

_to_arb = np.frompyfunc(arb, 1, 1)
_to_mid = np.frompyfunc(lambda value: arb(value).mid(), 1, 1)


@contextmanager
def precision(bits: float) -> Iterator[None]:
    """Work with `bits` of precision, alone among the threads."""
    with _LOCK:
        before, ctx.prec = ctx.prec, math.ceil(bits)
        try:
            yield
        finally:
            ctx.prec = before


def exact(values: Array) -> Array:
    """Convert floats to the arb numbers that equal them."""
    return _to_arb(values)


def midpoints(values: Array) -> Array:
    """arb numbers without their error radii, so that x − x is exactly zero."""
    return _to_mid(values)


def like(array: Array, value: float) -> Any:
    """`value` as a number of the array's kind, so that constants made from it are as accurate."""
    return arb(value) if array.dtype == object else value


def number(value: complex) -> Any:
    """An arb for a real value and an acb for any other: real arithmetic is four times faster."""
    return acb(value.real, value.imag) if value.imag else arb(value.real)


def to_matrix(values: Array) -> Any:
    """A two-dimensional array as an arb_mat, or as an acb_mat if it is complex."""
    kind = acb_mat if values.size and isinstance(values.flat[0], acb) else arb_mat
    return kind(*values.shape, values.ravel().tolist())


def to_array(matrix: Any) -> Array:
    """The entries of a python-flint matrix."""
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())


def log2_size(values: Array) -> float:
    """log₂ of the largest magnitude, which may lie far outside the range of double precision."""
    largest = max(abs(value.mid()) for value in values.flat)
    return float(largest.log()) / math.log(2) if largest != 0 else -math.inf


def normalised(values: Array) -> tuple[Array, Any]:
    """Floats of size about 1, and the arb power of two that scales them back to `values`."""
    size = log2_size(values)
    unit = arb(2) ** (round(size) if math.isfinite(size) else 0)
    return (values / unit).astype(float), unit
