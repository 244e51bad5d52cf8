"""This module has the matrices of multi-word numbers.

A `weight` is the exponent of a result's last word; `layout.weight_for` gives it from bits.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic.multiword.backend import loops_for
from rbfcore.arithmetic.multiword.layout import BITS, LANES
from rbfcore.arithmetic.multiword.numpy_loops import split

# A first word counts as 2^_HIGH, so that entries 2^1900 below the largest do not underflow.
_HIGH = 900
_SCALES = np.ldexp(1.0, _HIGH - BITS * np.arange(84))


class OutgrownError(ArithmeticError):
    """A result in place needs a higher exponent than it was given."""


class Matrix:
    """A matrix of fixed-point numbers with one exponent. `layout` describes its arrays."""

    def __init__(self, words: Array, spans: Array, exponent: int, columns: int) -> None:
        self.words, self.spans, self.exponent, self.columns = words, spans, exponent, columns

    def __getstate__(self) -> tuple[Array, int]:
        return self.unpacked().astype(np.int32), self.exponent

    def __setstate__(self, state: tuple[Array, int]) -> None:
        vars(self).update(vars(Matrix.from_words(*state)))

    @classmethod
    def zeros(cls, rows: int, columns: int, exponent: int, weight: int) -> "Matrix":
        exponent = max(exponent, weight)
        shape = -(-columns // LANES), rows, exponent - weight + 1, LANES
        buffer = np.zeros(math.prod(shape) + 8)
        # Vectors that straddle cache lines take twice as long to load.
        skip = -buffer.__array_interface__["data"][0] // 8 % 8
        words = buffer[skip : skip + len(buffer) - 8].reshape(shape)
        return cls(words, np.zeros((*shape[:2], 2), np.int32), exponent, columns)

    @classmethod
    def from_words(cls, words: Array, exponent: int) -> "Matrix":
        """Convert words of shape (rows, words, columns). Spare lanes repeat the last column."""
        rows, length, columns = words.shape
        matrix = cls.zeros(rows, columns, exponent, exponent - length + 1)
        whole, rest = divmod(columns, LANES)
        panels = words[..., : whole * LANES].reshape(rows, length, whole, LANES)
        matrix.words[:whole] = panels.transpose(2, 0, 1, 3)
        if rest:
            matrix.words[whole, ..., :rest] = words[..., -rest:]
            matrix.words[whole, ..., rest:] = words[..., -1:]
        return matrix.normalise()

    @classmethod
    def from_doubles(cls, values: Array, weight: int, shift: int = 0) -> "Matrix":
        """Convert values·2^shift from double precision."""
        size = math.frexp(np.abs(values).max(initial=0))[1] + shift
        exponent = max((size + 1) // BITS, weight)
        # No double has bits below 2⁻¹⁰⁷⁴.
        length = min(exponent - weight + 1, 96)
        words = split(np.ldexp(values, shift - BITS * exponent), length)
        used = np.flatnonzero(words.any(axis=(1, 2)))
        return cls.from_words(np.moveaxis(words[: used.max(initial=0) + 1], 0, 1), exponent)

    @classmethod
    def from_integers(cls, values: Array, weight: int) -> "Matrix":
        """Convert Python integers that count units of the last word."""
        words = words_of(values.ravel().tolist())
        words = words.reshape(*values.shape, words.shape[1])
        return cls.from_words(words.transpose(0, 2, 1), weight + words.shape[2] - 1)

    @classmethod
    def from_exact(cls, values: Array, weight: int, shift: int = 0) -> "Matrix":
        """Convert values·2^shift from an array of python-flint numbers or of fractions."""
        scaled = [_in_units(value, BITS * weight - shift) for value in values.flat]
        return cls.from_integers(np.array(scaled, object).reshape(values.shape), weight)

    @property
    def rows(self) -> int:
        return self.words.shape[1]

    @property
    def weight(self) -> int:
        return self.exponent - self.words.shape[2] + 1

    @property
    def top(self) -> int:
        """The exponent of the first word that is not zero."""
        first, end = self.spans[..., 0], self.spans[..., 1]
        return self.exponent - int(first[first < end].min(initial=self.words.shape[2] - 1))

    def normalise(self) -> "Matrix":
        if not loops_for(4 * self.words.size).normalise(self.words, self.spans):
            raise OutgrownError
        return self

    def unpacked(self) -> Array:
        """Return the words, as shape (rows, words, columns)."""
        panels, rows, length, _ = self.words.shape
        words = self.words.transpose(1, 2, 0, 3).reshape(rows, length, panels * LANES)
        return words[..., : self.columns]

    def integers(self) -> Array:
        """Return the entries as Python integers that count units of the last word."""
        numbers = self.unpacked().transpose(0, 2, 1).reshape(-1, self.words.shape[2])
        values = np.array([integer_of(words) for words in numbers], object)
        return values.reshape(self.rows, self.columns)

    def scaled(self) -> tuple[Array, int]:
        """Return double-precision entries of size up to 1, and the power of two to undo that."""
        values, shift = self._leading()
        size = math.frexp(np.abs(values).max(initial=0))[1]
        return np.ldexp(values, -size), shift + size

    def doubles(self, shift: int = 0) -> Array:
        """Return the entries times 2^shift in double precision. Those too large are infinite."""
        values, own = self._leading()
        with np.errstate(over="ignore"):
            return np.ldexp(values, own + shift)

    @cached_property
    def log2_size(self) -> float:
        """The log₂ of the largest magnitude. Read it only after the last change in place."""
        return float(self.log2_sizes().max(initial=-np.inf))

    def log2_sizes(self) -> Array:
        """Return log₂ of each column's largest magnitude."""
        values, shift = self._leading()
        with np.errstate(divide="ignore"):
            return np.log2(np.abs(values).max(axis=0, initial=0)) + shift

    def _leading(self) -> tuple[Array, int]:
        top = self.top
        words = self.words[:, :, self.exponent - top :][:, :, : len(_SCALES)]
        values = np.einsum("prwl,w->rpl", words, _SCALES[: words.shape[2]])
        values = values.reshape(self.rows, len(words) * LANES)[:, : self.columns]
        return values, BITS * top - _HIGH

    def aligned(self, exponent: int, weight: int) -> "Matrix":
        """Return a copy whose first and last words have these exponents."""
        if exponent < self.top and self.spans.any():
            raise OutgrownError
        other = Matrix.zeros(self.rows, self.columns, exponent, weight)
        other._add(self, 1)
        return other.normalise()

    def trimmed(self) -> "Matrix":
        """Return a copy without the leading words that are zero."""
        return self.aligned(self.top, self.weight)

    def take_rows(self, rows: Any) -> "Matrix":
        words, spans = (np.ascontiguousarray(each[:, rows]) for each in (self.words, self.spans))
        return Matrix(words, spans, self.exponent, self.columns)

    def take_columns(self, columns: Any) -> "Matrix":
        return Matrix.from_words(self.unpacked()[..., columns], self.exponent)

    def panels(self, start: int, stop: int) -> "Matrix":
        """Return a view of the columns in these panels."""
        columns = min(stop * LANES, self.columns) - start * LANES
        return Matrix(self.words[start:stop], self.spans[start:stop], self.exponent, columns)

    @property
    def T(self) -> "Matrix":
        return Matrix.from_words(self.unpacked().transpose(2, 1, 0), self.exponent)

    def __add__(self, other: "Matrix") -> "Matrix":
        return self._combined(other, 1)

    def __sub__(self, other: "Matrix") -> "Matrix":
        return self._combined(other, -1)

    def times(self, number: Fraction, weight: int) -> "Matrix":
        factor = Matrix.from_exact(np.array([[number]]), weight - max(self.top, 0) - 1)
        # Each row of each panel is a panel of one long row.
        panels, rows, length, _ = self.words.shape
        shape = panels * rows, 1
        words, spans = self.words.reshape(*shape, length, LANES), self.spans.reshape(*shape, 2)
        found = product(factor, Matrix(words, spans, self.exponent, panels * rows * LANES), weight)
        words = found.words.reshape(panels, rows, *found.words.shape[2:])
        return Matrix(words, found.spans.reshape(panels, rows, 2), found.exponent, self.columns)

    def _combined(self, other: "Matrix", sign: int) -> "Matrix":
        exponent, weight = max(self.top, other.top) + 1, min(self.weight, other.weight)
        total = Matrix.zeros(self.rows, self.columns, exponent, weight)
        total._add(self, 1)
        total._add(other, sign)
        return total.normalise()

    def _add(self, other: "Matrix", sign: int, rows: slice = slice(None)) -> None:
        """Add the words that both have, without carrying."""
        high, low = min(self.exponent, other.exponent), max(self.weight, other.weight)
        if high >= low:
            target = self.words[:, rows, self.exponent - high : self.exponent - low + 1]
            source = other.words[:, :, other.exponent - high : other.exponent - low + 1]
            (np.add if sign > 0 else np.subtract)(target, source, out=target)

    def subtract_product(
        self, a: "Matrix", b: "Matrix", transposed: bool = True, sign: float = 1.0
    ) -> "Matrix":
        """Subtract sign·aᵀb from this matrix in place, or sign·ab if not `transposed`."""
        work = self.words.size * b.rows * min(a.words.shape[2], b.words.shape[2]) // 2
        fits = loops_for(work).subtract(
            *(self.words, self.spans, a.words, a.spans, b.words, b.spans),
            *(np.full(b.rows, sign, float), not transposed, 0, self.rows, 0, b.rows),
            self.exponent - a.exponent - b.exponent,
        )
        if not fits:
            raise OutgrownError
        return self


def product(a: Matrix, b: Matrix, weight: int, transposed: bool = True) -> Matrix:
    """Return aᵀb, or ab if not `transposed`."""
    rows = a.columns if transposed else a.rows
    total = Matrix.zeros(rows, b.columns, a.top + b.top + 2, weight)
    return total.subtract_product(a, b, transposed, -1.0)


def column_dots(a: Matrix, b: Matrix, weight: int, signs: Array | None = None) -> Matrix:
    """Return the row Σ signs[k]·a[k]·b[k], whose entries are the columns' dot products."""
    total = Matrix.zeros(1, a.columns, a.top + b.top + 2, weight)
    loops_for(a.words.size * b.words.shape[2]).dots(
        *(total.words, a.words, a.spans, b.words, b.spans),
        np.ones(a.rows) if signs is None else signs,
        total.exponent - a.exponent - b.exponent,
    )
    return total.normalise()


def vstack(parts: Sequence[Matrix]) -> Matrix:
    exponent, weight = max(each.top for each in parts), min(each.weight for each in parts)
    ends = np.cumsum([each.rows for each in parts]).tolist()
    whole = Matrix.zeros(ends[-1], parts[0].columns, exponent, weight)
    for each, end in zip(parts, ends, strict=True):
        whole._add(each, 1, slice(end - each.rows, end))
    return whole.normalise()


def hstack(parts: Sequence[Matrix]) -> Matrix:
    """Join matrices side by side. All but the last must fill their panels."""
    if len(parts) == 1:
        return parts[0]
    exponent, weight = max(each.top for each in parts), min(each.weight for each in parts)
    whole = Matrix.zeros(parts[0].rows, sum(each.columns for each in parts), exponent, weight)
    start = 0
    for each in parts:
        whole.panels(start, start + len(each.words))._add(each, 1)
        start += len(each.words)
    return whole.normalise()


def words_of(integers: Sequence[int], length: int = 0) -> Array:
    """Return the words of each integer as a row, with at least one spare word for carries."""
    length = length or max((each.bit_length() for each in integers), default=0) // BITS + 2
    size = -(-length * BITS // 8)
    # Adding half of each word's range first, and taking it away word by word, balances them.
    half = ((1 << BITS * length) - 1) // ((1 << BITS) - 1) << (BITS - 1)
    data = b"".join([(each + half).to_bytes(size, "little") for each in integers])
    octets = np.frombuffer(data + bytes(4), np.uint8)
    # Four bytes from each place on, of which a word takes some bits.
    windows = np.ndarray((len(integers), size), "<u4", octets, strides=(size, 1))
    place, offset = np.divmod(BITS * np.arange(length)[::-1], 8)
    return (windows.take(place, axis=1) >> offset & (1 << BITS) - 1) - 2.0 ** (BITS - 1)


def integer_of(words: Array) -> int:
    total = 0
    for word in words.astype(np.int64).tolist():
        total = (total << BITS) + word
    return total


def _in_units(value: Any, exponent: int) -> int:
    """Return value·2^-exponent, rounded down."""
    if not hasattr(value, "man_exp"):
        return math.floor(Fraction(value) / Fraction(2) ** exponent)
    mantissa, own = map(int, value.mid().man_exp())
    return mantissa << (own - exponent) if own >= exponent else mantissa >> (exponent - own)
