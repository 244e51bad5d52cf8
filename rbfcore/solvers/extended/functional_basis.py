"""`Basis` for functionals too. Their coefficients are further rows below the coordinates."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
from flint import arb

from rbfcore._util.arrays import Array
from rbfcore._util.cache import memoize
from rbfcore.arithmetic import multiprecision as mp
from rbfcore.arithmetic import partials
from rbfcore.arithmetic.monomials import multi_indices
from rbfcore.arithmetic.multiword.derivatives import Sides, derivative_program
from rbfcore.arithmetic.multiword.layout import BITS, weight_for
from rbfcore.arithmetic.multiword.matrix import Matrix, product, vstack
from rbfcore.arithmetic.multiword.program import Program, Recorder
from rbfcore.arithmetic.partials import Index
from rbfcore.assembly.functionals import Functionals, chain_rule, differentiated, order_for
from rbfcore.assembly.polynomials import chebyshev_derivatives
from rbfcore.kernels.base import differences
from rbfcore.solvers.extended.basis import Basis, Points, log2_ceiling


class FunctionalBasis(Basis):
    def lift(self, points: Points | Functionals, step: Array | None = None) -> Matrix:
        if not isinstance(points, Functionals):
            return super().lift(points, step)
        return self.with_coefficients(super().lift(points.points, step), points.coefficients)

    def with_coefficients(self, lifted: Matrix, coefficients: Array) -> Matrix:
        """The functionals at lifted points, from a row of coefficients for each, or one for all."""
        order = order_for(self.dim, coefficients.shape[1])
        shifts = self.zoom * np.sum(multi_indices(self.dim, order), axis=1)
        table = np.broadcast_to(coefficients, (lifted.columns, len(shifts)))
        if self.kernel.lift_is_identity or not order:
            return vstack([lifted, Matrix.from_doubles(np.ldexp(table, shifts).T, self._weight)])
        chain = chain_rule(self.kernel, self.dim, order) * [Fraction(2) ** int(k) for k in shifts]
        sizes = np.frexp(np.abs(chain.astype(float)).max(axis=1))[1]
        chain = chain / np.array([[Fraction(2) ** int(k)] for k in sizes])
        own = Matrix.from_doubles(np.ldexp(table, sizes).T, self._weight)
        return vstack([lifted, product(Matrix.from_exact(chain, self._weight), own, self._weight)])

    def translates(
        self, lifted: Matrix, nodes: Matrix, bits: int, exponent: int = 0, count: int | None = None
    ) -> Matrix:
        if lifted.rows == nodes.rows == self.dim or not nodes.columns:
            return super().translates(lifted, nodes, bits, exponent, count)
        if ("used", nodes) not in self._nodes:
            self._nodes["used", nodes] = self._used(nodes)
        (lifted, in_x, a), (nodes, in_y, b) = self._used(lifted), self._nodes["used", nodes]
        sides = Sides(in_x, in_y, 4 * math.ceil(max(a, b) / 4))
        make = partial(derivative_program, self.kernel.radial, sides)
        return self._by_program(make, lifted, nodes, bits, exponent, count) or self._by_flint(
            partial(self._exactly, sides), lifted, nodes.take_columns(slice(count)), bits, exponent
        )

    def polynomials(self, lifted: Matrix, bits: int) -> Matrix:
        basis, weight = self.system.polynomials, weight_for(bits)
        if lifted.rows == self.dim or not len(basis):
            return super().polynomials(lifted, bits)
        lifted, indices, size = self._used(lifted)
        centre, slope, sizes = self._frame(lifted)
        powers = tuple(map(tuple, basis.powers.tolist()))
        program = _program(powers, indices, centre, slope, (*sizes, size), -BITS * (weight + 1))
        return program.run(lifted, None, program.exponent, weight)

    def _used(self, lifted: Matrix) -> tuple[Matrix, tuple[Index, ...], int]:
        """Drop the coefficients that are all zero, and give the others' derivatives and size."""
        dim = self.dim
        if lifted.rows == dim:
            lifted = vstack([lifted, Matrix.from_doubles(np.ones((1, lifted.columns)), 0)])
        sizes = np.abs(lifted.take_rows(slice(dim, None)).doubles()).max(axis=1)
        used = np.flatnonzero(sizes).tolist() or [0]
        indices = multi_indices(dim, order_for(dim, len(sizes)))
        rows = [*range(dim), *(dim + k for k in used)]
        return lifted.take_rows(rows), tuple(indices[k] for k in used), log2_ceiling(sizes.max())

    def _exactly(self, sides: Sides, x: Array, y: Array) -> Array:
        """`x` and `y` have a row for each functional, all scaled as the coordinates are."""
        dim, zoom = self.dim, arb(2) ** self.zoom
        in_x, in_y = (
            {k: c * zoom ** (1 - sum(k)) for k, c in zip(side, table, strict=True)}
            for side, table in ((sides.in_x, x.T[dim:, :, None]), (sides.in_y, y.T[dim:]))
        )
        gaps = [mp.midpoints(gap) for gap in differences(x[:, :dim], y[:, :dim])]
        terms = partials.on_both_sides(in_x, in_y)
        return differentiated(self.kernel, gaps, arb(self.kernel.epsilon) ** 2, terms)


@memoize
def _program(
    powers: tuple[Index, ...],
    indices: tuple[Index, ...],
    centre: tuple[Fraction, ...],
    slope: tuple[Fraction, ...],
    sizes: tuple[int, int, int],
    bits: int,
) -> Program:
    dim, degree, order = len(centre), max(map(sum, powers)), max(map(sum, indices))
    steep = log2_ceiling(float(max(slope))) + 2 * degree.bit_length()
    spare = 12 + degree * (sizes[1] + 1) + (order + 1) * steep + sizes[2]
    recorder = Recorder(
        bits + spare, [2.0 ** sizes[0]] * dim + [2.0 ** sizes[2]] * len(indices), []
    )
    tables = []
    for x, middle, factor in zip(recorder.lanes, centre, slope, strict=False):
        u = (x - middle) * factor
        u.samples = np.array([2.0 ** sizes[1]])
        tables.append(chebyshev_derivatives(u, degree, order, recorder.constant(1)))
    scaled = [
        a * math.prod(each**k for each, k in zip(slope, index, strict=True))
        for a, index in zip(recorder.lanes[dim:], indices, strict=True)
    ]
    outputs = []
    for row in powers:
        parts = [
            math.prod(
                (table[k][n] for table, k, n in zip(tables, index, row, strict=True)), start=a
            )
            for a, index in zip(scaled, indices, strict=True)
            if all(k <= n for k, n in zip(index, row, strict=True))
        ]
        outputs.append(sum(parts, recorder.lanes[0] * 0))
    return recorder.finish(outputs)
