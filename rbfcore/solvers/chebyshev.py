"""Many values of a very smooth function from a few exact ones.

A kernel value costs microseconds in extended precision. A flat interpolant is nearly a polynomial,
so its values on a small Chebyshev grid give all the others. Each point is accepted on its own:
those for which the polynomial is not good enough are evaluated exactly.
"""

from collections.abc import Callable

import numpy as np
from flint import arb
from numpy.polynomial.chebyshev import chebvander

from rbfcore import multiprecision as mp
from rbfcore.arrays import EPS, Array, in_chunks, tensor_grid
from rbfcore.polynomials import chebyshev_table

_BITS = 256
_PATCHES = 6
# The transforms cost side³ operations.
_MAX_SIDE = 80

Exact = Callable[[Array], Array]
"""Points (M, d) to arb values (M, q)."""
Tolerance = Callable[[Array], Array]
"""Values (M, q), in doubles, to the errors allowed in them."""


def evaluate_smooth(exact: Exact, points: Array, side: int, tolerance: Tolerance) -> Array:
    """`exact(points)` in doubles, through a grid of at least `side` points a side if that pays."""
    low, high = points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)
    budget = len(points) / 2 if (high > low).all() else 0
    while side <= _MAX_SIDE and side ** points.shape[1] < budget:
        series = _Series.through(exact, low, high, side)
        values, rounding = series.in_doubles(points)
        excess = np.quantile(_worst(series.truncation, tolerance(values)), 0.98)
        if excess <= 0.5:
            return _refined(series, exact, points, values, rounding, tolerance)
        budget -= side ** points.shape[1] / 2
        side += series.terms_to_gain(4 * excess)
    return exact(points).astype(float)


def _refined(
    series: "_Series",
    exact: Exact,
    points: Array,
    values: Array,
    rounding: Array,
    tolerance: Tolerance,
) -> Array:
    """Check the values, and mend those that are not good enough."""

    def doubtful() -> Array:
        return _worst(series.truncation + rounding, tolerance(values)) > 1

    # Where the function is far below its largest value, doubles lose it; smaller boxes help.
    if doubtful().sum() > series.coefficients.size / 2 and values.shape[1] <= 4:
        values, rounding = series.in_patches(points)
    redo = doubtful()
    fresh = np.flatnonzero(~redo)[:: max(len(points) // 12, 1)]
    redo[fresh] = True
    expected = values[fresh]
    values[redo] = exact(points[redo]).astype(float)
    if (_worst(np.abs(values[fresh] - expected), 2 * tolerance(expected)) > 1).any():
        values[~redo] = exact(points[~redo]).astype(float)
    return values


def _worst(error: Array, allowed: Array) -> Array:
    """The largest ratio in each row."""
    with np.errstate(all="ignore"):
        ratio = np.where(error == 0, 0, error / allowed)
    return np.nan_to_num(ratio, nan=1e300, posinf=1e300).max(axis=1)


class _Series:
    """A tensor Chebyshev series on a box, with arb coefficients of shape (side, …, side, q)."""

    def __init__(self, coefficients: Array, low: Array, high: Array) -> None:
        self.coefficients, self.low, self.high = coefficients, low, high
        self.side, self.dim = len(coefficients), len(low)
        self._doubles = coefficients.astype(float)
        degree = np.indices(coefficients.shape[:-1]).max(axis=0)
        self._shells = np.array(
            [np.abs(self._doubles[degree == k]).sum(axis=0) for k in range(self.side)]
        )
        # Two shells, because an even or odd function has every other one empty.
        self.truncation = self._shells[-2:].sum(axis=0)

    @classmethod
    def through(cls, exact: Exact, low: Array, high: Array, side: int) -> "_Series":
        with mp.precision(_BITS):
            nodes, transform = _transform(side)
            axes = [mp.midpoints(a + (arb(b) - a) * (nodes + 1) / 2) for a, b in _pairs(low, high)]
            values = exact(tensor_grid(axes)).reshape(*[side] * len(low), -1)
            for axis in range(len(low)):
                values = _along(axis, transform, values)
        return cls(values, low, high)

    def terms_to_gain(self, factor: float) -> int:
        """How many more terms a side would bring the truncation error down by `factor`."""
        with np.errstate(all="ignore"):
            rate = np.log(self._shells[-6:-4].sum() / self.truncation.sum()) / 4
            terms = np.log(factor) / rate
        return int(np.clip(np.ceil(terms), 2, self.side)) if rate > 0 else self.side

    def in_doubles(self, points: Array) -> tuple[Array, Array]:
        """Values at the points, and bounds on their rounding errors."""
        unit = 2 * (points - self.low) / (self.high - self.low) - 1

        def total(u: Array) -> Array:
            values = chebvander(u[:, 0], self.side - 1) @ self._doubles.reshape(self.side, -1)
            for column in u.T[1:]:
                stacked = values.reshape(len(u), self.side, -1)
                values = (chebvander(column, self.side - 1)[:, None] @ stacked)[:, 0]
            return values

        values = in_chunks(total, unit, self._doubles.size // self.side, min_rows=64)
        # T_k turns the rounding of its argument into an error about k times as large.
        rounding = 2 * EPS * (1 + np.arange(self.side)) @ self._shells
        return values, np.tile(rounding, (len(points), 1))

    def in_patches(self, points: Array) -> tuple[Array, Array]:
        """As `in_doubles`, after expanding the series afresh on each of many smaller boxes."""
        edges = np.linspace(self.low, self.high, _PATCHES + 1)
        with mp.precision(_BITS):
            nodes, transform = _transform(self.side)
            coefficients = self.coefficients
            for axis, (a, b) in enumerate(_pairs(self.low, self.high)):
                unit = 2 * (mp.exact(edges[:, axis]) - a) / (arb(b) - a) - 1
                blocks = [
                    transform * mp.to_matrix(chebyshev_table(mp.midpoints(at), self.side - 1))
                    for at in unit[:-1, None] + np.diff(unit)[:, None] * (nodes + 1) / 2
                ]
                stacked = mp.to_matrix(np.vstack([mp.to_array(block) for block in blocks]))
                coefficients = _along(axis, stacked, coefficients)
        patch = ((points[:, None] >= edges[1:-1]).sum(axis=1)).astype(int)
        values = np.empty((len(points), coefficients.shape[-1]))
        rounding = np.empty_like(values)
        for index in np.unique(patch, axis=0):
            inside, axes = (patch == index).all(axis=1), np.arange(self.dim)
            block = coefficients[tuple(slice(i * self.side, (i + 1) * self.side) for i in index)]
            local = _Series(block, edges[index, axes], edges[index + 1, axes])
            values[inside], rounding[inside] = local.in_doubles(points[inside])
        return values, rounding


def _pairs(low: Array, high: Array) -> list[tuple[float, float]]:
    return list(zip(low.tolist(), high.tolist(), strict=True))


def _transform(side: int) -> tuple[Array, object]:
    """The zeros of T_side, and the arb_mat that takes values there to coefficients."""
    nodes = mp.midpoints(np.array([(arb(2 * k + 1) / (2 * side)).cos_pi() for k in range(side)]))
    table = chebyshev_table(nodes, side - 1).T * (arb(2) / side)
    table[0] /= 2
    return nodes, mp.to_matrix(table)


def _along(axis: int, matrix: object, tensor: Array) -> Array:
    """An arb_mat applied along one axis of a tensor."""
    moved = np.moveaxis(tensor, axis, 0)
    product = mp.to_array(matrix * mp.to_matrix(moved.reshape(len(moved), -1)))
    return np.moveaxis(product.reshape(-1, *moved.shape[1:]), 0, axis)
