"""s(x, ε) at many points and many complex z, without a kernel value for each pair.

A radial kernel is a smooth function of the squared distance r², so for all z at once it is a short
Chebyshev series in r². One real table of those polynomials then serves every z.
"""

import numpy as np
from scipy import fft

from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore.solvers.contour.complex_system import ComplexSystem, Solves

_NODES = 96
# Entries of the table that stay in the processor's cache.
_TABLE = 400_000


def samples(
    system: ComplexSystem,
    solves: Solves,
    points: Array,
    mixing: Array | None = None,
    tolerance: Array | float = 0.0,
) -> Array:
    """Evaluate s at each z, or the real part of its product with `mixing`, of shape (len(z), C).

    That product may be off by the `tolerance`, which is for each column of data.
    """
    kernel, n = system.system.kernel, len(system.system)

    def directly(lifted: Array) -> Array:
        values = system.evaluate(solves, lifted)
        return values if mixing is None else (values @ mixing).real

    width = len(solves.z) * solves.coefficients.shape[2]
    if kernel.unwrapped is not kernel.radial or len(points) < 16:
        return in_chunks(directly, points, width)
    farthest = in_chunks(
        lambda p: kernel.separations(p, system.system.lifted).max(axis=1), points, n
    )
    # Farther out the series is long, or its rounding is that of much larger values.
    size = np.abs(solves.z).max()
    limit = system.system.diameter**2 + 2 * kernel.radial.singular_radius**2 / size
    if kernel.radial.singularity:
        limit = 0.91 * kernel.radial.singular_radius**2 / size
    near = farthest <= limit
    series = (
        _Series.of(system, solves, farthest[near].max(), mixing, tolerance)
        if near.sum() >= 16
        else None
    )
    if not series:
        return in_chunks(directly, points, width)
    inner = in_chunks(series, points[near], 4 * n)
    if near.all():
        return inner
    values = np.empty((len(points), *inner.shape[1:]), inner.dtype)
    values[near], values[~near] = inner, in_chunks(directly, points[~near], width)
    return values


class _Series:
    """Σⱼ Σₖ weights[k, j]·Tₖ(2rⱼ²/top − 1), and the polynomial part."""

    def __init__(
        self, system: ComplexSystem, top: float, weights: Array, polynomial: Array
    ) -> None:
        self._system, self._top = system.system, top
        self._weights, self._polynomial = np.ascontiguousarray(weights), polynomial

    @classmethod
    def of(
        cls,
        system: ComplexSystem,
        solves: Solves,
        top: float,
        mixing: Array | None,
        tolerance: Array | float,
    ) -> "_Series | None":
        """Make the series, or return None if the kernel's is too long."""
        n, radial = len(system.system), system.system.kernel.radial
        squares = top * np.cos(np.pi * (np.arange(_NODES) + 0.5) / (2 * _NODES)) ** 2
        with np.errstate(all="ignore"):
            values = radial.evaluate(squares[:, None], solves.z, 1)
        largest = np.abs(values).max(axis=0)
        if not top or not np.isfinite(largest).all():
            return None
        terms = fft.dct(values, axis=0) / _NODES
        terms[0] /= 2
        count = _length(np.abs(terms) > EPS * radial.rounding * largest)
        if count > _NODES - 8:
            return None
        coefficients = solves.coefficients.transpose(1, 2, 0)
        weights = np.multiply(terms[:count, None, None], coefficients[:n], order="C")
        if mixing is None:
            return cls(system, top, weights, coefficients[n:])
        real = np.stack([mixing.real, -mixing.imag], axis=1).reshape(-1, mixing.shape[1])
        weights = (weights.view(float).reshape(-1, len(real)) @ real).reshape(
            *weights.shape[:3], -1
        )
        sizes = np.abs(weights).sum(axis=(1, 3))
        weights = weights[: _length(np.cumsum(sizes[::-1], axis=0)[::-1] > tolerance)]
        return cls(system, top, weights, (coefficients[n:] @ mixing).real)

    def __call__(self, points: Array) -> Array:
        system, weights = self._system, self._weights
        count, n = weights.shape[:2]
        flat, step = weights.view(float).reshape(count * n, -1), max(_TABLE // (count * n), 16)
        found, buffer = np.empty((len(points), flat.shape[1])), np.empty(count * n * step)
        for start in range(0, len(points), step):
            twice = system.kernel.separations(system.lifted, points[start : start + step])
            twice = twice * (4 / self._top) - 2
            table = buffer[: count * twice.size].reshape(count, *twice.shape)
            table[0], table[1] = 1, twice / 2
            for k in range(2, count):
                np.multiply(twice, table[k - 1], out=table[k])
                table[k] -= table[k - 2]
            found[start : start + step] = table.reshape(count * n, -1).T @ flat
        values = found.view(weights.dtype).reshape(len(points), *weights.shape[2:])
        return values + np.tensordot(system.polynomials.matrix(points), self._polynomial, 1)


def _length(needed: Array) -> int:
    """How many terms it takes to include each row that is needed anywhere."""
    return int(np.flatnonzero(needed.any(axis=1)).max(initial=1)) + 1
