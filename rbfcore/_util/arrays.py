"""Array types, and the checks that input passes on entry to the library."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbfcore.errors import InputError

Array: TypeAlias = NDArray[Any]
"""An array of real or complex numbers in double precision, or of python-flint's numbers."""

EPS = float(np.finfo(float).eps)

# So many matrix entries are built at a time, which is few enough to stay in the processor's cache.
_CHUNK_ENTRIES = 1 << 17


def as_finite(values: ArrayLike, name: str) -> Array:
    """Copy `values` into an array of floats. They must all be finite real numbers."""
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.array(values, dtype=float), np.nan)
        if np.asarray(values).dtype.kind in "cmM":
            raise TypeError("they are complex numbers or dates")
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must be real numbers in rows of equal length ({error})."
        ) from None
    if not np.isfinite(array).all():
        rows = np.unique(np.nonzero(~np.isfinite(np.atleast_1d(array)))[0])
        raise InputError(
            f"{name} must be finite, but there is NaN or infinity at index {listed(rows)}. "
            "Drop or fill those rows."
        )
    return array


def as_points(points: ArrayLike, name: str = "points", dim: int | None = None) -> Array:
    """Check points, and give them shape (N, d). A flat array is N points on a line."""
    array = as_finite(points, name)
    shape = array.shape
    if array.ndim < 2:
        array = array.reshape(-1, 1)
    if array.ndim > 2 or array.shape[1] == 0:
        raise InputError(f"{name} must have shape (N, d), one point a row, not {shape}.")
    if dim is not None and array.shape[1] != dim:
        raise InputError(
            f"{name} must have shape (M, {dim}), one point of dimension {dim} a row, not {shape}."
        )
    return array


def as_values(y: ArrayLike, n: int) -> Array:
    """Check the values at n sites, which have shape (n,) or (n, q)."""
    values = as_finite(y, "The values")
    if values.ndim not in (1, 2) or len(values) != n or not values.size:
        raise InputError(
            f"The values must have shape ({n},) or ({n}, q), one row for each site, "
            f"not {values.shape}."
        )
    return values


def as_columns(y: ArrayLike, n: int) -> Array:
    """Check the values at n sites, and give them shape (n, q)."""
    return as_values(y, n).reshape(n, -1)


def as_int(value: Any, name: str, least: int) -> int:
    """Check that `value` is a whole number of at least `least`, and convert it to an int."""
    try:
        if value == int(value) and value >= least:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}.")


def as_real(value: Any, name: str, least: float = -np.inf) -> float:
    """Check that `value` is a finite number of at least `least`, and convert it to a float."""
    if not isinstance(value, int | float | np.integer | np.floating) or not np.isfinite(value):
        raise InputError(f"{name} must be a finite real number, not {value!r}.")
    if value < least:
        limit = "not be negative" if least == 0 else f"be at least {least:g}"
        raise InputError(f"{name} must {limit}, but is {value:g}.")
    return float(value)


def as_smoothing(value: Any, n: int) -> float | Array:
    """Check a smoothing, which is one number or one for each of n sites."""
    if isinstance(value, str) or not hasattr(value, "__len__") or not n:
        return as_real(value, "smoothing", 0)
    each = as_finite(value, "The smoothing")
    if each.shape not in ((), (n,)):
        raise InputError(
            f"smoothing must be one number, or one for each site, of shape ({n},), "
            f"not {each.shape}."
        )
    as_real(each.min(), "smoothing", 0)
    return each if each.ndim else float(each)


def listed(items: Iterable[Any], most: int = 5) -> str:
    """List the first few items for a message, and count the rest."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def in_chunks(
    function: Callable[[Any], Array], points: Any, width: int, min_rows: int = 1
) -> Array:
    """Compute `function(points)` a few rows at a time. Each row takes `width` numbers."""
    rows = max(_CHUNK_ENTRIES // width, min_rows)
    first = function(points[:rows])
    if len(points) <= rows:
        return first
    result = np.empty((len(points), *first.shape[1:]), first.dtype)
    result[:rows] = first
    for start in range(rows, len(points), rows):
        result[start : start + rows] = function(points[start : start + rows])
    return result


def mean_size(values: Array, norm: float) -> float:
    """The mean magnitude for norm 1, the root mean square for 2, and the largest for ∞."""
    largest = float(np.abs(values).max())
    if not 0 < largest < math.inf or norm == math.inf:
        return largest
    return largest * float(np.mean(np.abs(values / largest) ** norm)) ** (1 / norm)


def tensor_grid(axes: Iterable[Array]) -> Array:
    """All combinations of the axes' values, as rows; the last coordinate varies fastest."""
    mesh = np.meshgrid(*axes, indexing="ij")
    return np.stack(mesh, axis=-1).reshape(-1, len(mesh))
