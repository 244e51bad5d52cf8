"""Many values of a very smooth function from a few exact ones.

A flat interpolant is nearly a polynomial, so its values on a small Chebyshev grid give all the
others. Each point is accepted on its own: those for which the polynomial is not good enough are
evaluated exactly.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.polynomial.chebyshev import chebvander

from rbfcore._util import progress
from rbfcore._util.arrays import EPS, Array, in_chunks
from rbfcore._util.cache import cached, digest, memoize
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.multiword.layout import BITS
from rbfcore.arithmetic.multiword.matrix import Matrix, hstack, product
from rbfcore.arithmetic.multiword.program import Recorder
from rbfcore.solvers.extended.basis import Grid, Points, chebyshev_values

# Words in the values of one piece of work.
_PIECE = 1 << 21


class Function(NamedTuple):
    """Functions of points, whose values are wanted as floats, times 2^shift."""

    pieces: Callable[[Points, Callable[[Matrix], object]], list]
    """Evaluates them, one a row, and returns what a second function makes of each piece."""
    tolerance: Callable[[Array], Array]
    """A map from values of shape (M, q) to the errors allowed in them."""
    bits: int
    """How many bits the nodes of a grid must have."""
    shift: int = 0

    def __call__(self, points: Array) -> Array:
        return np.hstack(self.pieces(points, lambda piece: piece.doubles(self.shift))).T


def evaluate_smooth(exact: Function, points: Array, side: int, stage: str) -> Array:
    """`exact(points)`, through a grid of at least `side` points a side if that pays."""
    low, high = points.min(axis=0), points.max(axis=0)
    budget = len(points) / 1.5 if (high > low).all() else 0
    while (side := 4 * math.ceil(side / 4)) ** points.shape[1] < budget:
        with progress.stage(stage):
            series = _Series(exact, low, high, side)
        values, rounding = series.at(points)
        excess = np.quantile(_worst(series.truncation, exact.tolerance(values)), 0.98)
        if excess <= 0.5:
            with progress.stage(None):
                return _mended(exact, points, values, series.truncation + rounding)
        budget -= side ** points.shape[1] / 2
        side += series.terms_to_gain(4 * excess)
    with progress.stage(stage):
        return exact(points)


def _mended(exact: Function, points: Array, values: Array, error: Array) -> Array:
    """Check a few values, and compute those that are not good enough."""
    redo = _worst(error, exact.tolerance(values)) > 1
    fresh = np.flatnonzero(~redo)[:: max(len(points) // 12, 1)]
    redo[fresh] = True
    expected = values[fresh]
    values[redo] = exact(points[redo])
    with np.errstate(invalid="ignore"):
        if (_worst(np.abs(values[fresh] - expected), 2 * exact.tolerance(expected)) > 1).any():
            values[~redo] = exact(points[~redo])
    return values


def _worst(error: Array, allowed: Array) -> Array:
    """The largest ratio in each row."""
    with np.errstate(all="ignore"):
        ratio = np.where(error == 0, 0, error / allowed)
    return np.nan_to_num(ratio, nan=1e300, posinf=1e300).max(axis=1)


class _Tensor(NamedTuple):
    words: Array
    """The words, with shape (words, q, side, …, side)."""
    exponent: int

    def along(self, axis: int, matrix: Matrix) -> "_Tensor":
        """Apply the transpose of a matrix along one axis of the points."""
        moved = np.moveaxis(self.words, axis + 2, 0)
        flat = Matrix.from_words(moved.reshape(*moved.shape[:2], -1), self.exponent)
        found = product(matrix, flat, flat.weight)
        words = found.unpacked()[:, found.exponent - found.top :]
        return _Tensor(
            np.moveaxis(words.reshape(*words.shape[:2], *moved.shape[2:]), 0, axis + 2), found.top
        )

    def doubles(self, shift: int) -> Array:
        flat = Matrix.from_words(self.words.reshape(1, len(self.words), -1), self.exponent)
        return flat.doubles(shift).reshape(self.words.shape[1:])


class _Series:
    """A tensor Chebyshev series on a box."""

    def __init__(self, exact: Function, low: Array, high: Array, side: int) -> None:
        self._middle, self._slope = (low + high) / 2, 2 / (high - low)
        self._side, self._shift, dim = side, exact.shift, len(low)
        bits = 256 * math.ceil(exact.bits / 256 + 1)
        key = _Series, digest(self._middle), digest(self._slope), side, bits
        grid = cached(key, lambda: Grid(_nodes(self._middle, self._slope, side, bits), key))
        values = hstack(exact.pieces(grid, lambda piece: piece)).trimmed()
        self._weight = 2 * ((values.weight - values.exponent - 1) // 2)
        words = values.unpacked().transpose(1, 0, 2)
        self._series = _Tensor(words.reshape(*words.shape[:2], *[side] * dim), values.exponent)
        for axis in range(dim):
            self._series = self._series.along(axis, _transform(side, self._weight))
        self._doubles = np.moveaxis(self._series.doubles(exact.shift), 0, -1)
        degree, sizes = np.indices([side] * dim).max(axis=0), np.abs(self._doubles)
        self._shells = np.array([sizes[degree == k].sum(axis=0) for k in range(side)])
        # Two shells, because an even or odd function has every other one empty.
        self.truncation = self._shells[-2:].sum(axis=0)

    def terms_to_gain(self, factor: float) -> int:
        """How many more terms a side would bring the truncation error down by `factor`."""
        with np.errstate(all="ignore"):
            rate = np.log(self._shells[-6:-4].sum() / self.truncation.sum()) / 4
            terms = np.log(factor) / rate
        return int(np.clip(np.ceil(terms), 2, self._side)) if rate > 0 else self._side

    def at(self, points: Array) -> tuple[Array, Array]:
        """Values at the points, and bounds on their rounding errors.

        Double precision loses a function where it is far below its largest value. On a grid, the
        series is summed axis by axis, which is cheap enough in all its words.
        """
        axes, places, on_grid = cached((_grid_of, digest(points)), lambda: _grid_of(points))
        values = np.empty((len(points), self._doubles.shape[-1]))
        rounding = np.zeros(values.shape)
        if on_grid.any():
            values[on_grid] = self._on_grid(axes, places)
        if not on_grid.all():
            with np.errstate(all="ignore"):
                values[~on_grid] = self._in_doubles(points[~on_grid])
                # T_k turns the rounding of its argument into an error about k times as large.
                rounding[~on_grid] = 2 * EPS * (1 + np.arange(self._side)) @ self._shells
        return values, rounding

    def _on_grid(self, axes: list[Array], places: Array) -> Array:
        frames = zip(axes, self._middle.tolist(), self._slope.tolist(), strict=True)
        tables = [_table(*each, self._side, self._weight) for each in frames]
        words, exponent = self._series
        step, parts = _PIECE // (len(words) * math.prod(map(len, axes))) + 1, []
        for start in range(0, words.shape[1], step):
            part = _Tensor(words[:, start : start + step], exponent)
            for axis, table in enumerate(tables):
                part = part.along(axis, table)
            parts.append(part.doubles(self._shift)[:, *places])
        return np.vstack(parts).T

    def _in_doubles(self, points: Array) -> Array:
        side = self._side

        def total(u: Array) -> Array:
            values = chebvander(u[:, 0], side - 1) @ self._doubles.reshape(side, -1)
            for column in u.T[1:]:
                stacked = values.reshape(len(u), side, -1)
                values = (chebvander(column, side - 1)[:, None] @ stacked)[:, 0]
            return values

        unit = (points - self._middle) * self._slope
        return in_chunks(total, unit, self._doubles.size // side, min_rows=64)


def _grid_of(points: Array) -> tuple[list[Array], Array, Array]:
    """The axes of a grid that holds many of the points, their places in it, and which those are."""
    on_grid = np.ones(len(points), bool)
    if points.shape[1] > 1:
        for column in points.T:
            _, back, counts = np.unique(column, return_inverse=True, return_counts=True)
            on_grid &= counts[back] >= 8
    found = [np.unique(column, return_inverse=True) for column in points[on_grid].T]
    axes, places = [each[0] for each in found], np.array([each[1] for each in found])
    return axes, places, on_grid & (math.prod(map(len, axes)) <= 4 * len(points))


def _cosines(side: int, count: int) -> Array:
    return np.array([(arb(k) / (2 * side)).cos_pi() for k in range(count)])


def _nodes(middle: Array, slope: Array, side: int, bits: int) -> Array:
    """The zeros of T_side on each axis."""
    with mp.precision(bits):
        zeros = _cosines(side, 2 * side)[1::2]
        return mp.midpoints(mp.exact(middle[:, None]) + zeros / mp.exact(slope[:, None]))


@memoize
def _transform(side: int, weight: int) -> Matrix:
    """The matrix from the values at the zeros, by row, to the coefficients."""
    with mp.precision(64 - BITS * weight):
        entries = np.append(_cosines(side, 4 * side) * 2 / side, arb(1) / side)
    table = Matrix.from_exact(entries[None], weight)
    index = np.outer(2 * np.arange(side) + 1, np.arange(side)) % (4 * side)
    index[:, 0] = -1
    return Matrix.from_words(table.unpacked()[0][:, index].transpose(1, 0, 2), table.exponent)


def _table(x: Array, middle: float, slope: float, side: int, weight: int) -> Matrix:
    """Tₖ at each place, in row k."""

    def make() -> Matrix:
        factor, shift = math.frexp(slope)
        recorder = Recorder(BITS * (1 - weight), [np.abs(x).max() * 2.0**shift], [])
        u = (recorder.lanes[0] - math.ldexp(middle, shift)) * factor
        u.samples = np.ones(1)
        program = recorder.finish(chebyshev_values(u, side - 1))
        return program.run(Matrix.from_doubles(x[None], program.weight, shift), None, 0, weight)

    return cached((_table, digest(x), middle, slope, side, weight), make)
