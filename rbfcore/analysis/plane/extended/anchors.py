"""The system without its side conditions, for complex multi-word matrices.

It factors the matrix κ = ZᵀAZ that eliminating the anchors leaves; see `assembly.anchors`.
"""

from fractions import Fraction
from functools import cached_property

import numpy as np

from rbfcore._util.arrays import Array
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic.complex import products
from rbfcore.arithmetic.complex.ldl import LDL, entries, row_starts
from rbfcore.arithmetic.complex.products import add_products
from rbfcore.arithmetic.multiword.layout import BITS, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix
from rbfcore.assembly.anchors import choose_anchors, spread_out
from rbfcore.assembly.system import System


class Anchors:
    """Eliminates the polynomials from a system.

    Sites go by `order`: first the anchors, then each far from those before it. That keeps the
    triangular factor and its inverse small.
    """

    def __init__(self, system: System) -> None:
        self._system, self.m, self.n = system, len(system.polynomials), len(system)
        self.order = _order(system)
        self.starts = row_starts(self.n)[self.m :] + self.m
        """Where κ's rows start in the lower triangle of A."""
        self._at_rest: dict[int, Matrix] = {}

    @cached_property
    def determinant(self) -> float:
        """The ratio det K / det κ."""
        block = self._system.polynomial_block[self.order[: self.m]]
        return (-1) ** self.m * np.linalg.det(block) ** 2

    @cached_property
    def _stretch(self) -> tuple[Array, Array]:
        """(ZᵀZ)^½ is the identity, but for these factors along these few directions."""
        if not self.m:
            return np.zeros(0), np.zeros((0, self.n))
        lagrange = self._lagrange_at_rest(64).doubles().reshape(-1, self.m)
        _, sizes, directions = np.linalg.svd(lagrange.T, full_matrices=False)
        return np.hypot(1, sizes), directions

    @property
    def greatest_stretch(self) -> float:
        return float(self._stretch[0].max(initial=1))

    def stretched(self, rows: Array, power: int) -> Array:
        """Multiply by S = (ZᵀZ)^½ or its inverse. ZS⁻¹ is orthonormal, so BᵀAB is S⁻¹κS⁻¹."""
        factors, directions = self._stretch
        return rows + (rows @ directions.T * (factors**power - 1)) @ directions if self.m else rows

    def lagrange(self, points: Array, bits: int) -> Matrix:
        """The anchors' Lagrange polynomials l at each point in turn, as one row."""
        system = self._system
        with mp.precision(bits + 128):
            anchors, own = (
                mp.to_matrix(system.polynomials.matrix(system.kernel.lift(mp.exact(each))).T)
                for each in (system.sites[self.order[: self.m]], points)
            )
            values = mp.to_array(anchors.solve(own, algorithm="approx"))
        return Matrix.from_exact(values.T.reshape(1, -1), weight_for(bits))

    def _lagrange_at_rest(self, bits: int) -> Matrix:
        if bits not in self._at_rest:
            self._at_rest[bits] = self.lagrange(self._system.sites[self.order[self.m :]], bits)
        return self._at_rest[bits]

    def reduce(self, triangle: Matrix) -> None:
        """Turn the other sites' part of A into κ = A − lEᵀ − Elᵀ, where E = A − lA/2."""
        m, n, starts = self.m, self.n, row_starts(self.n)
        if not m:
            return
        row = self._lagrange_at_rest(-BITS * triangle.weight)
        lagrange = products.spread(row, triangle.columns)
        half = products.spread(row.times(Fraction(1, 2), row.weight), triangle.columns)
        anchors, rows = np.arange(m), m * np.arange(n - m)
        mixed = products.take(triangle, (starts[m:, None] + anchors).ravel())
        for a in range(m):
            own = triangle, 0, entries(starts, a, anchors)
            add_products(mixed, rows + a, (half, rows, anchors), own, -1)
        i, j = np.tril_indices(n - m)
        for u, v in ((i, j), (j, i)):
            terms = (lagrange, m * u, anchors), (mixed, m * v, anchors)
            add_products(triangle, self.starts[i] + j, *terms, -1)

    def fit(self, factors: LDL, data: Array, exponent: int, weight: int) -> Matrix:
        """Solve for each column: first all their weights, then their polynomials at the anchors."""
        m, n, triangle = self.m, self.n, factors.triangle
        row = Matrix.from_doubles(data[self.order].T.reshape(1, -1), weight)
        x = products.spread(row, triangle.columns).aligned(exponent, weight)
        if not m:
            factors.solve(x, data.shape[1])
            return x.trimmed()
        lagrange = products.spread(self._lagrange_at_rest(-BITS * triangle.weight), x.columns)
        anchors, rest, every = np.arange(m), np.arange(n - m), np.arange(n)
        firsts = n * np.arange(data.shape[1])
        for first in firsts:
            add_products(
                x, first + m + rest, (lagrange, m * rest, anchors), (x, first, anchors), -1
            )
        factors.solve(x, len(firsts))
        found = products.take(x, [*range(n * len(firsts)), *(firsts[:, None] + anchors).flat])
        for column, first in enumerate(firsts):
            products.put(found, first + anchors, products.zeros(m, x.columns, exponent, weight))
            terms = (lagrange, anchors, m * rest), (x, first + m, rest)
            add_products(found, first + anchors, *terms, -1)
            for a in range(m):
                own = (triangle, 0, entries(row_starts(n), a, every)), (found, first, every)
                add_products(found, n * len(firsts) + column * m + a, *own, -1)
        return found.trimmed()

    def evaluate(self, fit: Matrix, point: Array, translates: Matrix) -> Array:
        """The fitted functions at a point with those translates, shape (q, lanes)."""
        m, n = self.m, self.n
        columns = np.arange(fit.rows // 2 // (n + m))
        total = products.zeros(len(columns), fit.columns, fit.top + translates.top + 4, fit.weight)
        add_products(
            total, columns, (translates, 0, np.arange(n)), (fit, n * columns, np.arange(n))
        )
        if m:
            lagrange = products.spread(self.lagrange(point, -BITS * translates.weight), fit.columns)
            at_anchors = fit, n * len(columns) + m * columns, np.arange(m)
            add_products(total, columns, (lagrange, 0, np.arange(m)), at_anchors)
        parts = total.doubles()
        return parts[::2] + 1j * parts[1::2]


def _order(system: System) -> Array:
    x = system.lifted
    first = [int(np.argmax(np.sum((x - x.mean(axis=0)) ** 2, axis=1)))]
    if len(system.polynomials) > 1:
        first = choose_anchors(system.polynomial_block)
    # In more than one dimension, Leja's order would take the whole boundary first.
    return spread_out(x, first, leja=system.sites.shape[1] == 1)
