"""The system without its side conditions.

It factors the kernel κ that eliminating the anchors leaves; see `assembly.anchors`.

With φ the anchors' translates, h = (φ, l) is the head of a point. Then κ(x) = Φ(x, rest) − Eᵀh(x),
and the function with weights γ on κ and values f at the anchors is
γᵀΦ(x, rest) + ((0, f) − Eγ)ᵀh(x).
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from rbfcore._util.arrays import Array
from rbfcore._util.cache import cached, cached_property, digest
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.multiword.layout import BITS, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, column_dots, product, vstack
from rbfcore.assembly.anchors import choose_anchors, spread_out
from rbfcore.assembly.system import System
from rbfcore.solvers.extended.basis import widening
from rbfcore.solvers.extended.functional_basis import FunctionalBasis

# Pays for polynomials that nearly depend on each other, which `polynomial_basis` limits to 1e-13.
_SPARE = 2 * BITS


class Expansion(NamedTuple):
    """The coefficients of functions, one a column."""

    head: Matrix
    rest: Matrix

    def take_columns(self, columns: slice) -> "Expansion":
        return Expansion(*(each.take_columns(columns) for each in self))


class NullSpace:
    """Nodes go by `order`: the anchors, then each as far as can be from those before it."""

    def __init__(self, system: System, epsilon: float, bits: int, smoothing: float) -> None:
        self.basis = basis = FunctionalBasis(system, epsilon, bits)
        self.bits, self.weight, self.m = bits, weight_for(bits), len(system.polynomials)
        key = NullSpace, digest(system.lifted), digest(system.polynomials.powers)
        self._plain = system.functionals is None
        self.order = cached(key, lambda: _order(system)) if self._plain else _order(system)
        nodes, m = basis.lift(system.conditions[self.order]), self.m
        self.anchors, self.rest = nodes.take_columns(slice(m)), nodes.take_columns(slice(m, None))
        self.smoothing = Fraction(smoothing) / Fraction(2) ** basis.unit
        self._shares = None if system.shares is None else system.shares[self.order]
        self._assembled: dict[int, tuple[Array, int]] = {}
        self.growth = 0.0
        """log₂ of how much taking the polynomials away magnifies errors."""
        if m:
            self.to_lagrange = _inverse(
                basis.polynomials(self.anchors, bits + _SPARE), bits + _SPARE
            )
            own = basis.translates(self.anchors, self.anchors, bits)
            self._own = own + self._ridge(m, 0, m, 0) if smoothing else own
            head = self.head(self.rest, bits)
            translates, lagrange = head.take_rows(slice(m)), head.take_rows(slice(m, None))
            mixed = translates - product(self._own, lagrange, self.weight)
            self._mixing, self.lagrange = vstack([lagrange, mixed]), lagrange
            self.growth = 2 * max(lagrange.log2_sizes().max(initial=0), 0) + math.log2(m)

    def head(self, lifted: Matrix, bits: int) -> Matrix:
        if not lifted.columns:
            return Matrix.zeros(2 * self.m, 0, 0, 0)
        polynomials = self.basis.polynomials(lifted, bits + _SPARE)
        weight = weight_for(bits)
        if self.m > 1 or not self._plain:
            polynomials = product(self.to_lagrange, polynomials, weight)
        return vstack([self.basis.translates(lifted, self.anchors, bits), polynomials])

    def rows(
        self, lifted: Matrix, exponent: int, count: int | None = None, bits: int = 0
    ) -> tuple[Matrix, Matrix | None]:
        """κ between the points and the other nodes, or the first few of those; and the head."""
        rows = self.basis.translates(lifted, self.rest, bits or self.bits, exponent, count)
        if not self.m:
            return rows, None
        head = self.head(lifted, bits or self.bits)
        return rows.subtract_product(self._mixing, head), head

    def columns(self, start: int, stop: int, whole: bool = False) -> Matrix:
        """Assemble those columns of κ + smoothing·I: whole, or down to row `stop`."""
        lifted, count = self.rest.take_columns(slice(start, stop)), None if whole else stop
        rows = widening(lambda exponent: self.rows(lifted, exponent, count)[0], 0)
        rows = rows + self._ridge(rows.rows, start, stop, self.m) if self.smoothing else rows
        self._assembled[start] = rows.scaled()
        return rows

    def in_doubles(self) -> tuple[Array, int]:
        """The columns that have been asked for, as a symmetric matrix and a power of two."""
        n, shift = self.rest.columns, max(own for _, own in self._assembled.values())
        upper = np.zeros((n, n))
        for start, (values, own) in self._assembled.items():
            upper[: len(values), start : start + values.shape[1]] = np.ldexp(values, own - shift)
        return np.triu(upper) + np.triu(upper, 1).T, shift

    def diagonal(self, head: Matrix | None, lifted: Matrix) -> Matrix:
        """κ(x, x) = Φ(x, x) − 2lᵀφ + lᵀAl."""
        total = self._at_zero.take_columns(np.zeros(lifted.columns, int))
        if head:
            translates, lagrange = (
                head.take_rows(slice(self.m)),
                head.take_rows(slice(self.m, None)),
            )
            inner = translates + translates - product(self._own, lagrange, self.weight)
            total -= column_dots(lagrange, inner, self.weight)
        return total

    @cached_property
    def _at_zero(self) -> Matrix:
        node = (self.anchors if self.m else self.rest).take_columns([0])
        point = node.take_rows(slice(self.basis.dim))
        return self.basis.translates(point, point, self.bits)

    def reduced(self, values: Matrix, weight: int) -> Matrix:
        """Values at the nodes, less the polynomial through those at the anchors."""
        rest = values.take_rows(slice(self.m, None))
        if not self.m:
            return rest
        return rest - product(self.lagrange, values.take_rows(slice(self.m)), weight)

    def expansion(self, at_anchors: Matrix, weights: Matrix, weight: int) -> Expansion:
        if not self.m:
            return Expansion(at_anchors, weights.trimmed())
        head = vstack([Matrix.zeros(self.m, at_anchors.columns, weight, weight), at_anchors])
        head -= product(self._mixing, weights, weight, transposed=False)
        return Expansion(head, weights.trimmed())

    def weights(self, expansion: Expansion) -> Matrix:
        """The translates' coefficients, by `order`."""
        return vstack([expansion.head.take_rows(slice(self.m)), expansion.rest])

    def evaluate(self, lifted: Matrix, expansion: Expansion, accuracy: int) -> Matrix:
        """The functions, one a row, to 2^-accuracy."""
        bits, weight = self.bits_for(expansion, accuracy), weight_for(accuracy)
        total = product(expansion.rest, self.basis.translates(lifted, self.rest, bits), weight)
        if self.m:
            total += product(expansion.head, self.head(lifted, bits), weight)
        return total

    def bits_for(self, expansion: Expansion, accuracy: int) -> int:
        """The bits of the translates that outlast these coefficients' cancelling."""
        size = max(each.log2_size for each in expansion)
        return math.ceil(accuracy + max(size, 0) + math.log2(len(self.order)) / 2)

    def misfit(self, weights: Matrix) -> Matrix:
        """Each node's smoothing times its weights."""
        if self._shares is None:
            return weights.times(self.smoothing, self.weight)
        n, rows = weights.rows, weights.T
        ridge = self._smoothings(0, n)
        each = (rows.take_rows([k]) for k in range(rows.rows))
        return vstack([column_dots(ridge, row, self.weight) for row in each]).T

    def _smoothings(self, start: int, stop: int) -> Matrix:
        """The smoothings of these nodes as a row, or the one for all."""
        shares = [1] if self._shares is None else self._shares[start:stop].tolist()
        values = [self.smoothing * Fraction(share) for share in shares]
        return Matrix.from_exact(np.array([values]), self.weight)

    def _ridge(self, rows: int, start: int, stop: int, skipped: int) -> Matrix:
        value = self._smoothings(skipped + start, skipped + stop)
        words = np.eye(rows, stop - start, -start)[:, None] * value.unpacked()
        return Matrix.from_words(words, value.exponent)


def _order(system: System) -> Array:
    """Put the anchors first. Any one site determines a constant, so the middle one is taken."""
    x, m = system.lifted - system.lifted.mean(axis=0), len(system.polynomials)
    if m > 1 or (m and system.functionals):
        return spread_out(x, choose_anchors(system.polynomial_block))
    return spread_out(x, [int(np.argmin(np.sum(x**2, axis=1)))])


def _inverse(polynomials: Matrix, bits: int) -> Matrix:
    """The transposed inverse of a small matrix."""
    with mp.precision(bits + 2 * _SPARE):
        entries = mp.exact(polynomials.integers().T) * arb(2) ** (BITS * polynomials.weight)
        identity = mp.to_matrix(np.eye(polynomials.rows))
        inverse = mp.to_matrix(entries).solve(identity, algorithm="approx")
    return Matrix.from_exact(mp.to_array(inverse), weight_for(bits + _SPARE))
